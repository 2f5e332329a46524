//! The one statement of the rules on goods: a model as stocks, activities and resources.
//!
//! - A [`Stock`] is a place where goods of one item are balanced in each period.
//! - An [`Activity`] is what a unit of a flow takes from stocks and gives to them, what it uses, and what it costs,
//!   when it leaves and when it arrives.
//! - A [`Resource`] is something that activities and stores use, up to a limit.
//!
//! The simulator, both programmes, the `fixed` response and the shortage search walk these, and know nothing of
//! suppliers or centres. Every number is read from the model when it is asked for, so changes and shocks need no rebuild.

mod activity;
mod indexed;
mod provider;
mod resource;
mod rule;
mod stock;

pub(crate) use activity::{Activity, Stage, export_word, flows_without_goods, lead_time};
pub(crate) use indexed::{ByResource, ByStock};
pub(crate) use provider::Provider;
pub(crate) use resource::{Allowance, Commitment, Resource, Use, Yearly, share_of};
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

    /// The activity of a flow that arrives in this period, if it can have left by `first`.
    #[inline]
    pub fn arriving_in(self, flow: Flow, period: Period, first: Period) -> Option<Activity> {
        let start = period.0.checked_sub(lead_time(flow, self.model, |site| self.level(site))).map(Period)?;
        (start >= first).then(|| self.activity(flow, start))
    }

    /// The site that provides a resource, if that site is closed or unbuilt.
    #[inline]
    pub fn missing_provider(self, resource: Resource, period: Period) -> Option<Provider> {
        resource.provider().filter(|provider| !provider.is_there(self.design, period))
    }

    /// The site of a store, if it is closed or unbuilt, so that goods there break a rule.
    #[inline]
    pub fn missing_keeper(self, stock: Stock, period: Period) -> Option<Provider> {
        stock.keeper(self.model).filter(|keeper| !keeper.is_there(self.design, period))
    }

    /// Whether an activity has its lane, every site whose resources it uses, and every store that it fills.
    #[inline]
    pub fn can_run(self, activity: &Activity) -> bool {
        activity.has_lane
            && activity.uses().all(|(used, period)| self.missing_provider(used.resource, period).is_none())
            && activity.gives.iter().all(|&(stock, _)| self.missing_keeper(stock, activity.end.period).is_none())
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
    use crate::random_works::RandomWorks;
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
        let cider: crate::ProductId = model.find("cider").unwrap();
        let supply = Resource::Supply(supplier, model.material(cider));

        let purchase = network.activity(Flow::Purchase(supplier, plant, cider), Period::FIRST);
        assert_eq!(purchase.gives[..], [(Stock::Plant(plant, cider.into()), 0.7)]);
        assert_eq!(purchase.start.uses[..], [Use::of(supply, 1.0)]);
        assert_eq!(purchase.end.uses[..], [Use::of(Resource::Capacity(plant), 2.0)]);
        assert_eq!(purchase.start.costs[..], [(Cost::RawMaterial, 10.0), (Cost::Inbound, 1.0)]);
        assert_eq!(purchase.end.costs[..], [(Cost::Processing, 2.0)]);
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
        let flows = Stock::all(&model).flat_map(|stock| stock.inflows(&model));
        let can_run = flows.filter(|&flow| network.can_run(&network.activity(flow, Period::FIRST)));
        assert_eq!(can_run.map(export_word).collect::<Vec<_>>(), ["transfer"]);
    }

    /// The programmes rely on this: they find each flow once, at the stock that it fills.
    #[test]
    fn every_flow_is_the_main_inflow_of_one_stock_and_all_have_their_own_positions() {
        for seed in 0..20 {
            let model = parse_model(&RandomWorks::new(seed).model(), "model.yaml").unwrap();
            let design = Design::existing(&model);
            let mut is_passed = ByStock::filled(&model, false);
            let mut flows = std::collections::BTreeSet::new();
            for stock in Stock::all(&model) {
                for flow in stock.main_inflows(&model) {
                    let activity = Network::new(&model, &design).activity(flow, Period::FIRST);
                    assert!(activity.gives.first().is_none_or(|&(main, _)| main == stock), "{flow:?}");
                    assert!(flows.insert(flow), "{flow:?}");
                }
                assert!(!std::mem::replace(&mut is_passed[stock], true), "two stocks share a position");
            }
            assert!(Stock::all(&model).flat_map(|stock| stock.inflows(&model)).all(|flow| flows.contains(&flow)));
            let mut is_seen = ByResource::filled(&model, false);
            assert!(Resource::all(&model).all(|resource| !std::mem::replace(&mut is_seen[resource], true)));
        }
    }
}
