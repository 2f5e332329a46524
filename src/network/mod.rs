//! The one statement of the rules on goods: a model as stocks, activities and resources.
//!
//! - A [`Stock`] is a place where goods of one product are balanced in each period.
//! - An [`Activity`] is what a unit of a flow takes from stocks and gives to them, what it uses, and what it costs.
//! - A [`Resource`] is something that activities and stores use, up to a limit.
//!
//! The simulator, both programmes, the `fixed` response and the shortage search walk these, and know nothing of
//! suppliers or centres. Every number is read from the model when it is asked for, so changes and shocks need no rebuild.

mod activity;
mod indexed;
mod resource;
mod rule;
mod stock;

pub(crate) use activity::{Activity, export_word};
pub(crate) use indexed::{ByResource, ByStock};
pub(crate) use resource::{Allowance, Resource, Yearly};
pub use rule::Rule;
pub(crate) use stock::{Balance, Sale, Stock, Store};

use crate::model::{LevelId, Model, Period, Site};
use crate::plan::{Design, Flow};

/// A model with a design, which gives each site its level.
#[derive(Clone, Copy)]
pub(crate) struct Network<'a> {
    pub model: &'a Model,
    pub design: &'a Design,
}

impl<'a> Network<'a> {
    pub fn new(model: &'a Model, design: &'a Design) -> Self {
        Self { model, design }
    }

    #[inline]
    pub fn activity(self, flow: Flow, period: Period) -> Activity {
        Activity::of(flow, self.model, period, |site| self.level(site))
    }

    /// A resource's limit while its site is open.
    #[inline]
    pub fn allowance(self, resource: Resource, period: Period) -> Allowance {
        resource.allowance(self.model, period, |site| self.level(site))
    }

    #[inline]
    pub fn is_open(self, site: Site, period: Period) -> bool {
        self.design.open_level(site, period).is_some()
    }

    /// The site that provides a resource, if that site is closed or unbuilt.
    #[inline]
    pub fn closed_site(self, resource: Resource, period: Period) -> Option<Site> {
        resource.site().filter(|&site| !self.is_open(site, period))
    }

    /// Whether an activity has its lane, and every site that it takes from or gives to is open.
    pub fn can_run(self, activity: &Activity, period: Period) -> bool {
        let mut sites = activity.takes.iter().chain(&activity.gives).filter_map(|(stock, _)| stock.site());
        activity.has_lane && sites.all(|site| self.is_open(site, period))
    }

    #[inline]
    fn level(self, site: Site) -> LevelId {
        self.design.level_on_the_books(self.model, site)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::finance::Cost;
    use crate::random_model::RandomCase;
    use crate::{parse_model, parse_plan};

    const CIDER: &str = "products: [{product: cider, material: apples, raw_volume: 2, volume: 3}]
supply: [{supplier: Orchard, price: 10, availability: 0.8, annual_capacity: 100, period_capacity: 50}]
inbound: [{cost: 1}]
plants: [{plant: Press, level: small, capacity: 30, investment: 5}, {plant: Press, level: tall, capacity: 90, investment: 9}]
processing: [{yield: 0.5, cost: 2}, {level: tall, yield: 0.7}]
dcs: [{dc: Cellar, existing: true, storage: 40}]
deliveries: []
demand: [{customer: Pubs, quantity: 7, price: 60}]";

    #[test]
    fn a_purchase_has_the_terms_of_its_plants_level() {
        let model = parse_model(CIDER, "model.yaml").unwrap();
        let plan = parse_plan("plants: [{plant: Press, level: tall}]", "plan.yaml", &model).unwrap();
        let network = Network::new(&model, plan.design());
        let (supplier, plant) = (model.find("Orchard").unwrap(), model.find("Press").unwrap());
        let cider = model.find("cider").unwrap();
        let supply = Resource::Supply(supplier, model.material(cider));

        let purchase = network.activity(Flow::Purchase(supplier, plant, cider), Period::FIRST);
        assert_eq!(purchase.gives[..], [(Stock::Output(plant, cider), 0.7)]);
        assert_eq!(purchase.uses[..], [(supply, 1.0), (Resource::Capacity(plant), 2.0)]);
        assert_eq!(purchase.costs[..], [(Cost::RawMaterial, 10.0), (Cost::Inbound, 1.0), (Cost::Processing, 2.0)]);
        assert_eq!(network.allowance(Resource::Capacity(plant), Period::FIRST), Allowance::EachPeriod(90.0));
        let Allowance::EachYear(harvest) = network.allowance(supply, Period::FIRST) else { panic!() };
        assert_eq!(
            [harvest.available(100.0), harvest.available(20.0), harvest.left_after(20.0, 8.0)],
            [50.0, 16.0, 10.0]
        );
    }

    #[test]
    fn nothing_runs_without_its_lane_or_at_an_unbuilt_site() {
        let model = parse_model(CIDER, "model.yaml").unwrap();
        let design = Design::existing(&model);
        let network = Network::new(&model, &design);
        for flow in Stock::all(&model).flat_map(|stock| stock.inflows(&model)) {
            assert!(!network.can_run(&network.activity(flow, Period::FIRST), Period::FIRST), "{flow:?}");
        }
    }

    /// The walks rely on this: each finds a flow at the stock that it fills, after the stocks that it draws on.
    #[test]
    fn every_inflow_gives_to_its_stock_and_takes_from_earlier_ones() {
        for seed in 0..20 {
            let model = parse_model(&RandomCase::new(seed).model(), "model.yaml").unwrap();
            let design = Design::existing(&model);
            let mut is_passed = ByStock::filled(&model, false);
            for stock in Stock::all(&model) {
                for flow in stock.inflows(&model) {
                    let activity = Network::new(&model, &design).activity(flow, Period::FIRST);
                    assert_eq!(activity.gives[0].0, stock);
                    assert!(activity.takes.iter().all(|&(source, _)| is_passed[source]), "{flow:?}");
                }
                assert!(!std::mem::replace(&mut is_passed[stock], true), "two stocks share a position");
            }
            let mut is_seen = ByResource::filled(&model, false);
            assert!(Resource::all(&model).all(|resource| !std::mem::replace(&mut is_seen[resource], true)));
        }
    }
}
