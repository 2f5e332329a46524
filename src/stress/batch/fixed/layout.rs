//! Makes the tables of `fixed` for a simple chain.

use rustc_hash::FxHashSet;

use super::plain_centre::PlainCentre;
use super::production::Production;
use super::{Carried, FixedPeriod, FixedTables, PlannedDelivery};
use crate::model::schema::Column;
use crate::model::{Model, Period};
use crate::network::Network;
use crate::plan::{Flow, Plan};
use crate::policy::position::Places;
use crate::policy::query::{Binder, Query, Sum, Value};
use crate::policy::terms::{CentreTerms, DemandTerms, StockTerms};

/// What the plan sends a customer from one stock.
#[derive(Clone)]
struct PlannedLane {
    stock: usize,
    planned: f64,
    cost: Value,
}

/// How many of a stock's latest deliveries are searched for one to merge with.
const MERGE_WINDOW: usize = 32;

impl FixedTables {
    pub fn new(model: &Model, plan: &Plan, places: &Places, binder: &mut dyn Binder) -> Self {
        let calendar = model.calendar();
        let volumes: Vec<f64> = model.products().map(|product| model.volume(product)).collect();
        let mut stages = Vec::new();
        let mut all_demand = vec![Sum::default(); places.products];
        let mut all_outsourced = vec![0.0; places.products];
        for period in calendar.periods() {
            let mut stage = stage(model, plan, places, period, binder, &mut all_demand);
            stage.plain_centres =
                (0..places.centres.len()).map(|centre| PlainCentre::new(&stage, centre, &volumes)).collect();
            for ((_, product), carried) in places.stocks().zip(&stage.carried) {
                all_outsourced[product.index()] += carried.outsourced;
            }
            stages.push(stage);
        }
        for year in stages.chunks_mut(calendar.seasons()) {
            let mut bought_later = FxHashSet::default();
            for source in year.iter_mut().rev().flat_map(|stage| &mut stage.production.sources) {
                source.is_bought_again = !bought_later.insert(source.terms.source);
            }
        }
        Self { stages, volumes, all_demand, all_outsourced }
    }
}

impl PlannedDelivery {
    fn is_like(&self, other: &Self) -> bool {
        let slots = |demand: &Self| {
            [demand.terms.quantity, demand.terms.price, demand.terms.penalty, demand.cost].map(|value| value.slot)
        };
        let own = self.planned / self.terms.quantity.base;
        let theirs = other.planned / other.terms.quantity.base;
        slots(self) == slots(other) && (own - theirs).abs() <= 1e-10 * own
    }

    fn merge(&mut self, other: &Self) {
        let quantity = self.terms.quantity.base + other.terms.quantity.base;
        let own = self.terms.quantity.base / quantity;
        let theirs = other.terms.quantity.base / quantity;
        let mean = |a: Value, b: Value| a.base * own + b.base * theirs;
        self.terms.price.base = mean(self.terms.price, other.terms.price);
        self.terms.penalty.base = mean(self.terms.penalty, other.terms.penalty);
        self.cost.base = mean(self.cost, other.cost);
        self.required = (self.required * own).max(other.required * theirs);
        self.terms.quantity.base = quantity;
        self.planned += other.planned;
    }
}

fn stage(
    model: &Model,
    plan: &Plan,
    places: &Places,
    period: Period,
    binder: &mut dyn Binder,
    all_demand: &mut [Sum],
) -> FixedPeriod {
    let design = plan.design();
    let network = Network::new(model, design);
    let possible = |&(flow, _): &(Flow, f64)| {
        flow.sites().all(|site| design.open_level(site, period).is_some())
            && network.can_run(&network.activity(flow, period))
    };
    let flows: Vec<(Flow, f64)> = plan.flows(period).iter().filter(possible).collect();
    let mut stage = FixedPeriod {
        production: Production::new(model, design, &flows, places, period, binder),
        firm_costs: binder.sum(Query::SiteCosts, period),
        stocks: places.stocks().map(|(dc, product)| StockTerms::bind(binder, dc, product, period)).collect(),
        centres: places.centres.iter().map(|&dc| CentreTerms::bind(binder, design, dc, period)).collect(),
        ..FixedPeriod::default()
    };
    for (stock, terms) in stage.stocks.iter().enumerate() {
        let certain = terms.shrink.certain();
        stage.carried.push(Carried { kept: 1.0 - certain.unwrap_or(0.0), outsourced: 0.0 });
        if certain.is_none() {
            stage.shocked_shrinks.push((stock, terms.shrink));
        }
    }
    for &(flow, quantity) in &flows {
        if let Flow::Outsourcing(dc, product) = flow {
            let stock = places.stock(dc, product);
            stage.firm_costs.add(stage.stocks[stock].outsourcing_price.times(quantity));
            stage.carried[stock].outsourced += quantity;
        }
    }
    add_demands(&mut stage, model, &flows, places, period, binder, all_demand);
    stage
}

fn add_demands(
    stage: &mut FixedPeriod,
    model: &Model,
    flows: &[(Flow, f64)],
    places: &Places,
    period: Period,
    binder: &mut dyn Binder,
    all_demand: &mut [Sum],
) {
    let mut deliveries = crate::model::grid::Grid::filled(model, Vec::new());
    for &(flow, quantity) in flows {
        if let Flow::Delivery(dc, customer, product) = flow {
            let cost = binder.cell(Column::DeliveryCost, [dc.0, customer.0, product.0, 0], period);
            deliveries[(customer, product)].push(PlannedLane {
                stock: places.stock(dc, product),
                planned: quantity,
                cost,
            });
        }
    }
    let mut by_stock: Vec<Vec<PlannedDelivery>> = (0..places.count()).map(|_| Vec::new()).collect();
    for (customer, product) in
        model.customers().flat_map(|customer| model.products().map(move |product| (customer, product)))
    {
        let terms = DemandTerms::bind(binder, customer, product, period);
        let is_required = model.at(period).shortage_penalty(customer, product).is_none();
        all_demand[product.index()].add(terms.quantity);
        let lanes = &deliveries[(customer, product)];
        let total: f64 = lanes.iter().map(|lane| lane.planned).sum();
        stage.firm_costs.add(binder.product(terms.quantity, terms.penalty, period));
        let has_demand = terms.quantity.base > 0.0;
        if !has_demand {
            continue;
        }
        if lanes.is_empty() && is_required {
            stage.unserved.push(terms.quantity);
        }
        for &PlannedLane { stock, planned, cost } in lanes {
            let quantity = terms.quantity.times(planned / total);
            let demand = PlannedDelivery {
                terms: DemandTerms { quantity, ..terms },
                planned,
                cost,
                required: f64::from(is_required),
            };
            match by_stock[stock].iter_mut().rev().take(MERGE_WINDOW).find(|other| other.is_like(&demand)) {
                Some(like) => like.merge(&demand),
                None => by_stock[stock].push(demand),
            }
        }
    }
    for demands in by_stock {
        stage.served_from.push(stage.demands.len()..stage.demands.len() + demands.len());
        stage.demands.extend(demands);
    }
}
