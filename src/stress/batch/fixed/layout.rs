//! Makes the tables of `fixed` for a simple chain.

use rustc_hash::FxHashSet;

use super::plain_centre::PlainCentre;
use super::{
    FixedPeriod, FixedTables, PlannedDelivery, PlannedOutsourcing, PlannedSource, PlantOutput, Purchase, TransferShare,
};
use crate::model::schema::Column;
use crate::model::{Model, Period};
use crate::network::Network;
use crate::plan::{Flow, Plan};
use crate::policy::position::Places;
use crate::policy::query::{Binder, Query, Sum, Value};
use crate::policy::terms::{CentreTerms, DemandTerms, StockTerms, SupplyTerms, bind_capacity};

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
        let mut stages: Vec<_> = calendar.periods().map(|period| stage(model, plan, places, period, binder)).collect();
        let mut all_demand = vec![Sum::default(); places.products];
        for stage in &mut stages {
            stage.plain_centres =
                (0..places.centres.len()).map(|centre| PlainCentre::new(stage, centre, &volumes)).collect();
            for (all, today) in all_demand.iter_mut().zip(std::mem::take(&mut stage.all_demand)) {
                today.0.into_iter().for_each(|term| all.add(term));
            }
        }
        if let Some(last) = stages.last_mut() {
            last.all_demand = all_demand;
        }
        for year in stages.chunks_mut(calendar.seasons()) {
            let mut bought_later = FxHashSet::default();
            for source in year.iter_mut().rev().flat_map(|stage| &mut stage.sources) {
                source.is_bought_again = !bought_later.insert(source.terms.source);
            }
        }
        Self { stages, volumes }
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

/// The position of `item`, which is added if it is new.
fn position_of<T: PartialEq>(items: &mut Vec<T>, item: T) -> usize {
    items.iter().position(|other| *other == item).unwrap_or_else(|| {
        items.push(item);
        items.len() - 1
    })
}

fn stage(model: &Model, plan: &Plan, places: &Places, period: Period, binder: &mut dyn Binder) -> FixedPeriod {
    let design = plan.design();
    let network = Network::new(model, design);
    let possible = |&(flow, _): &(Flow, f64)| {
        flow.sites().all(|site| design.open_level(site, period).is_some())
            && network.can_run(&network.activity(flow, period))
    };
    let flows: Vec<(Flow, f64)> = plan.flows(period).iter().filter(possible).collect();
    let mut stage = FixedPeriod {
        firm_costs: binder.sum(Query::SiteCosts, period),
        stocks: places.stocks().map(|(dc, product)| StockTerms::bind(binder, dc, product, period)).collect(),
        centres: places.centres.iter().map(|&dc| CentreTerms::bind(binder, design, dc, period)).collect(),
        ..FixedPeriod::default()
    };
    let mut sources = Vec::new();
    let mut plants = Vec::new();
    let mut outputs = Vec::new();
    for &(flow, quantity) in &flows {
        let product = flow.product();
        let material = model.material(flow.product());
        if let Flow::Purchase(supplier, plant, _) = flow {
            let level = design.level_on_the_books(model, plant);
            let mut cost = Sum::default();
            for part in binder.raw_costs(supplier, (plant, level), (product, material), period) {
                cost.add(part);
            }
            stage.purchases.push(Purchase {
                source: position_of(&mut sources, (supplier, material)),
                plant: position_of(&mut plants, plant),
                output: position_of(&mut outputs, (plant, product)),
                quantity,
                raw_volume: model.raw_volume(product),
                cost,
                product_yield: binder.cell(Column::Yield, [supplier.0, plant.0, level.0, product.0], period),
            });
        } else if let Flow::Outsourcing(dc, _) = flow {
            let price = stage.stocks[places.stock(dc, product)].outsourcing_price;
            stage.firm_costs.add(price.times(quantity));
            stage.outsourcing.push(PlannedOutsourcing {
                stock: places.stock(dc, product),
                product: product.index(),
                quantity,
            });
        }
    }
    for (supplier, material) in sources {
        let terms = SupplyTerms::bind(binder, model, supplier, material, period);
        stage.sources.push(PlannedSource { terms, planned: 0.0, is_bought_again: true });
    }
    for purchase in &stage.purchases {
        stage.sources[purchase.source].planned += purchase.quantity;
    }
    stage.capacities = plants.into_iter().map(|plant| bind_capacity(binder, design, plant, period)).collect();
    let mut loads = vec![0.0; stage.capacities.len()];
    for purchase in &stage.purchases {
        loads[purchase.plant] += purchase.quantity * purchase.raw_volume;
    }
    if stage.capacities.iter().zip(loads).all(|(capacity, load)| capacity.is_always_at_least(load)) {
        stage.capacities.clear();
    }
    for (plant, product) in outputs {
        let planned = flows.iter().filter_map(|&(flow, quantity)| match flow {
            Flow::Transfer(from, dc, of) if from == plant && of == product => Some((dc, quantity)),
            _ => None,
        });
        let total = planned.clone().map(|(_, quantity)| quantity).sum::<f64>();
        let first = stage.transfers.len();
        let mut cost = Sum::default();
        for (dc, quantity) in planned {
            let lane = binder.cell(Column::TransferCost, [plant.0, dc.0, product.0, 0], period);
            cost.add(lane.times(quantity / total));
            stage.transfers.push(TransferShare { stock: places.stock(dc, product), share: quantity / total });
        }
        stage.outputs.push(PlantOutput { transfers: first..stage.transfers.len(), cost });
    }
    add_demands(&mut stage, model, &flows, places, period, binder);
    stage
}

fn add_demands(
    stage: &mut FixedPeriod,
    model: &Model,
    flows: &[(Flow, f64)],
    places: &Places,
    period: Period,
    binder: &mut dyn Binder,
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
    stage.all_demand.resize_with(places.products, Sum::default);
    let mut by_stock: Vec<Vec<PlannedDelivery>> = (0..places.count()).map(|_| Vec::new()).collect();
    for (customer, product) in
        model.customers().flat_map(|customer| model.products().map(move |product| (customer, product)))
    {
        let terms = DemandTerms::bind(binder, customer, product, period);
        let is_required = model.at(period).shortage_penalty(customer, product).is_none();
        stage.all_demand[product.index()].add(terms.quantity);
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
