//! What the plan does and leaves undone in one period, at forecast prices. Earlier periods value their stock by it.

use std::collections::BTreeSet;

use super::course::PlannedCourse;
use super::steps::Step;
use crate::model::{DcId, Model, Period, PlantId, ProductId, SupplierId};
use crate::network::{Resource, Stock};
use crate::plan::{Design, Flow};
use crate::policy::position::Places;

pub(super) struct PeriodFacts {
    pub period: Period,
    pub is_short_of_cash: bool,
    /// Whether it is short now or within a year, so that only cash beyond the plan's is spent on more stock.
    pub keeps_its_cash: bool,
    /// What a unit of money costs for the period: nothing where the plan has no debt.
    pub interest_rate: f64,
    pub stocks: Vec<StockFacts>,
    /// By product: what its share of the spare supply and capacity could make.
    pub spare_output: Vec<f64>,
}

/// Each price is that of a unit at the centre.
#[derive(Default)]
pub(super) struct StockFacts {
    pub is_open: bool,
    pub has_room: bool,
    /// At the period's end.
    pub held: f64,
    pub holding_cost: f64,
    pub shrink: f64,
    pub residual_value: f64,
    /// The least from any of the design's plants. Less this, prices at different centres can be compared.
    pub transfer_cost: f64,
    pub made: Vec<Step>,
    pub outsourced: f64,
    pub outsourcing_price: Option<f64>,
    /// The cost on the cheapest path that has supply and capacity to spare.
    pub cheapest_unused: f64,
    /// The paths that have, and that would pay, each with its yield.
    pub unused_paths: Vec<(SupplierId, PlantId, f64)>,
    pub delivered: f64,
    /// The optional demand that is served, and the demand that is turned away and is nearest to here, by margin.
    pub optional: Vec<Step>,
    pub declined: Vec<Step>,
    /// What the optional deliveries cost, less the penalties that they spare.
    pub cost_of_optional: f64,
    pub cost_of_required: f64,
}

impl PeriodFacts {
    /// All but what follows from the paths.
    pub fn new(model: &Model, design: &Design, course: &PlannedCourse<'_>, places: &Places, period: Period) -> Self {
        let today = model.at(period);
        let reference = course.reference;
        let of_stock = |(dc, product): (DcId, ProductId)| {
            let plants = model.plants().filter(|&plant| design.level(plant).is_some());
            let transfer_cost = plants.filter_map(|plant| today.transfer_cost(plant, dc, product)).reduce(f64::min);
            let is_open = design.open_level(dc, period).is_some();
            let may_outsource = is_open && model.outsource_max(product) > 0.0;
            StockFacts {
                is_open,
                has_room: course.spare(Resource::Storage(dc), period) > 0.0 || model.volume(product) == 0.0,
                held: reference.stock(period, dc, product),
                holding_cost: today.holding_cost(dc, product),
                shrink: today.shrink(dc, product),
                residual_value: model.residual_value(dc, product),
                transfer_cost: transfer_cost.unwrap_or(0.0),
                outsourced: reference.flows(period).get(Flow::Outsourcing(dc, product)),
                outsourcing_price: today.outsourcing_price(dc, product).filter(|_| may_outsource),
                cheapest_unused: f64::INFINITY,
                ..StockFacts::default()
            }
        };
        let is_in_debt = reference.ledger[period.index()].low_cash < 0.0;
        let mut facts = Self {
            period,
            is_short_of_cash: course.is_short_of_cash(period),
            keeps_its_cash: course.cash_kept(period).is_some(),
            interest_rate: if is_in_debt { model.finance().interest_rate() } else { 0.0 },
            stocks: places.stocks().map(of_stock).collect(),
            spare_output: Vec::new(),
        };
        facts.add_sales(model, course, places);
        facts
    }

    fn add_sales(&mut self, model: &Model, course: &PlannedCourse<'_>, places: &Places) {
        let period = self.period;
        let today = model.at(period);
        for (flow, quantity) in course.reference.flows(period).iter() {
            let Flow::Delivery(dc, customer, product) = flow else { continue };
            let stock = &mut self.stocks[places.stock(dc, product)];
            let cost = today.delivery_cost(dc, customer, product).unwrap_or(0.0);
            stock.delivered += quantity;
            match today.shortage_penalty(customer, product) {
                Some(penalty) => {
                    stock.optional.push(Step { price: today.sale_price(customer, product) + penalty - cost, quantity });
                    stock.cost_of_optional += quantity * (cost - penalty);
                }
                None => stock.cost_of_required += quantity * cost,
            }
        }
        for stock in Stock::at_customers(model) {
            let Stock::Demand(customer, product) = stock else { continue };
            let demand = today.demand(customer, product);
            let quantity = demand - course.reference.goods[period.index()].level[stock];
            let Some(penalty) = today.shortage_penalty(customer, product).filter(|_| quantity > 1e-9 * demand) else {
                continue;
            };
            let can_send = |dc: &&DcId| course.spare(Resource::Throughput(**dc), period) > 0.0;
            let lanes = places.centres.iter().filter(can_send);
            let costs = lanes.filter_map(|&dc| Some((dc, today.delivery_cost(dc, customer, product)?)));
            if let Some((dc, cost)) = costs.min_by(|(_, a), (_, b)| a.total_cmp(b)) {
                let price = today.sale_price(customer, product) + penalty - cost;
                self.stocks[places.stock(dc, product)].declined.push(Step { price, quantity });
            }
        }
    }

    pub fn of_product(&self, model: &Model, product: ProductId) -> impl Iterator<Item = &StockFacts> + Clone + use<'_> {
        self.stocks.iter().skip(product.index()).step_by(model.products().len())
    }

    /// Products share what is spare in proportion to their demand over the horizon. Without cash, nothing is spare.
    pub fn share_out_spare_capacity(&mut self, model: &Model, course: &PlannedCourse<'_>) {
        let paths = |product| self.of_product(model, product).flat_map(|stock| &stock.unused_paths);
        let best_yield = |product| paths(product).map(|&(.., product_yield)| product_yield).fold(0.0, f64::max);
        let yields: Vec<f64> = model.products().map(best_yield).collect();
        let raw_demand = |product: ProductId| match yields[product.index()] {
            0.0 => 0.0,
            product_yield => course.demand(product, 0..model.calendar().period_count()) / product_yield,
        };
        let raw_demands: Vec<f64> = model.products().map(raw_demand).collect();
        let load: f64 = model.products().map(|product| raw_demands[product.index()] * model.raw_volume(product)).sum();
        let spare_output = |product: ProductId| {
            let own = raw_demands[product.index()];
            if own == 0.0 || self.is_short_of_cash {
                return 0.0;
            }
            let material = model.material(product);
            let rivals = model.products().filter(|&other| model.material(other) == material);
            let all: f64 = rivals.map(|other| raw_demands[other.index()]).sum();
            let suppliers: BTreeSet<SupplierId> = paths(product).map(|&(supplier, ..)| supplier).collect();
            let plants: BTreeSet<PlantId> = paths(product).map(|&(_, plant, _)| plant).collect();
            let supply: f64 =
                suppliers.iter().map(|&supplier| course.spare_supply(supplier, material, self.period)).sum();
            let capacity: f64 = plants.iter().map(|&plant| course.spare(Resource::Capacity(plant), self.period)).sum();
            (supply / all).min(capacity / load) * own * yields[product.index()]
        };
        self.spare_output = model.products().map(spare_output).collect();
    }
}
