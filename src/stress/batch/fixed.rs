//! The `fixed` response laid out for batches: only the flows that the plan uses, in the order of the rule's steps.

use std::ops::Range;

use crate::model::schema::Column;
use crate::model::{Model, Period};
use crate::network::Network;
use crate::plan::{Flow, Plan};
use crate::policy::position::{PeriodTotals, Places, Position};
use crate::policy::query::{Binder, Query, Sum, Value};
use crate::policy::terms::{CentreTerms, DemandTerms, StockTerms, SupplyTerms, bind_capacity};
use crate::simd::double::{F64x16, ONE, ZERO};

#[derive(Default)]
struct FixedPeriod {
    /// The costs of the sites and the outsourcing, plus the penalties on all demand. Each delivery refunds its penalty.
    firm_costs: Sum,
    sources: Vec<PlannedSource>,
    capacities: Vec<Value>,
    purchases: Vec<Purchase>,
    outputs: Vec<PlantOutput>,
    transfers: Vec<TransferShare>,
    outsourcing: Vec<PlannedOutsourcing>,
    stocks: Vec<StockTerms>,
    centres: Vec<CentreTerms>,
    /// By product.
    all_demand: Vec<Sum>,
    /// By stock, its positions among the demands.
    served_from: Vec<Range<usize>>,
    demands: Vec<PlannedDelivery>,
    /// Required demand that the plan does not serve at all.
    unserved: Vec<Value>,
}

struct PlannedSource {
    terms: SupplyTerms,
    /// All that the plan buys there.
    planned: f64,
}

/// The share of a plant's output that goes to one stock.
struct TransferShare {
    stock: usize,
    share: f64,
}

struct PlannedOutsourcing {
    stock: usize,
    product: usize,
    quantity: f64,
}

/// What the plan sends a customer from one stock.
#[derive(Clone)]
struct PlannedLane {
    stock: usize,
    planned: f64,
    cost: Value,
}

/// How many of a stock's latest deliveries are searched for one to merge with.
const MERGE_WINDOW: usize = 32;

struct Purchase {
    source: usize,
    plant: usize,
    output: usize,
    quantity: f64,
    raw_volume: f64,
    cost: Sum,
    product_yield: Value,
}

struct PlantOutput {
    transfers: Range<usize>,
    /// Of a unit, spread over the transfers.
    cost: Sum,
}

/// The part of a demand that one lane is to meet. Deliveries from one stock are merged if they have the same shocks and
/// the plan meets the same share of each, since every run then cuts them alike.
struct PlannedDelivery {
    terms: DemandTerms,
    planned: f64,
    cost: Value,
    /// The largest required demand among those merged, as a share of their total; 0 if none is required.
    /// The demand rule is checked on that one.
    required: f64,
}

impl PlannedDelivery {
    #[inline(always)]
    fn requested(&self, slots: &[F64x16]) -> F64x16 {
        self.terms.quantity.of(slots).min(self.planned)
    }

    #[inline(always)]
    fn book(&self, sent: F64x16, slots: &[F64x16], totals: &mut PeriodTotals) {
        let cost = self.cost;
        let penalty = self.terms.penalty;
        let is_certain = cost.slot == Value::UNIT && penalty.slot == Value::UNIT;
        let net_cost = if is_certain { (cost.base - penalty.base).into() } else { cost.of(slots) - penalty.of(slots) };
        totals.costs += sent * net_cost;
        totals.sales += sent * self.terms.price.of(slots);
        if self.required > 0.0 {
            let quantity = self.terms.quantity.times(self.required).of(slots);
            totals.fall_short(quantity - sent * self.required, quantity);
        }
    }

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

pub(super) struct FixedTables {
    stages: Vec<FixedPeriod>,
    volumes: Vec<f64>,
}

pub(super) struct FixedScratch {
    /// By source: the share of the planned purchases that it can supply, and what it has sold.
    source_share: Vec<F64x16>,
    sold: Vec<F64x16>,
    /// By plant: first its load, and then the share of that load that fits its capacity.
    plant_share: Vec<F64x16>,
    /// By output.
    made: Vec<F64x16>,
    /// By product.
    asked: Vec<F64x16>,
}

impl FixedTables {
    pub fn new(model: &Model, plan: &Plan, places: &Places, binder: &mut dyn Binder) -> Self {
        let stages = model.calendar().periods().map(|period| stage(model, plan, places, period, binder)).collect();
        Self { stages, volumes: model.products().map(|product| model.volume(product)).collect() }
    }

    pub fn workspace(&self) -> FixedScratch {
        let zeros = |count: fn(&FixedPeriod) -> usize| vec![ZERO; self.stages.iter().map(count).max().unwrap_or(0)];
        FixedScratch {
            source_share: zeros(|stage| stage.sources.len()),
            sold: zeros(|stage| stage.sources.len()),
            plant_share: zeros(|stage| stage.capacities.len()),
            made: zeros(|stage| stage.outputs.len()),
            asked: vec![ZERO; self.volumes.len()],
        }
    }

    #[inline(always)]
    pub fn play(
        &self,
        period: usize,
        slots: &[F64x16],
        position: &mut Position,
        work: &mut FixedScratch,
    ) -> PeriodTotals {
        let stage = &self.stages[period];
        let mut totals = PeriodTotals { costs: stage.firm_costs.of(slots), ..PeriodTotals::NONE };
        for (stock, terms) in position.stock.iter_mut().zip(&stage.stocks) {
            *stock *= ONE - terms.shrink.of(slots);
        }
        stage.produce(slots, position, work, &mut totals);
        for &PlannedOutsourcing { stock, product, quantity } in &stage.outsourcing {
            position.stock[stock] += quantity;
            position.outsourced[product] += quantity;
        }
        for (so_far, today) in position.demand.iter_mut().zip(&stage.all_demand) {
            *so_far += today.of(slots);
        }
        for quantity in &stage.unserved {
            totals.fall_short(quantity.of(slots), quantity.of(slots));
        }
        let count = self.volumes.len();
        for (centre, stock) in position.stock.chunks_exact_mut(count).enumerate() {
            totals = stage.deliver(centre, slots, &self.volumes, stock, &mut work.asked, totals);
            totals.store(
                stock,
                &stage.stocks[centre * count..],
                &self.volumes,
                stage.centres[centre].storage.of(slots),
                slots,
            );
        }
        totals
    }
}

impl FixedPeriod {
    #[inline(always)]
    fn produce(&self, slots: &[F64x16], position: &mut Position, work: &mut FixedScratch, totals: &mut PeriodTotals) {
        for (n, PlannedSource { terms, planned }) in self.sources.iter().enumerate() {
            work.source_share[n] = (terms.can_sell(position.left[terms.source], slots) * (1.0 / planned)).min(1.0);
            work.sold[n] = ZERO;
        }
        work.plant_share[..self.capacities.len()].fill(ZERO);
        work.made[..self.outputs.len()].fill(ZERO);
        for purchase in &self.purchases {
            work.plant_share[purchase.plant] +=
                work.source_share[purchase.source] * (purchase.quantity * purchase.raw_volume);
        }
        for (load, capacity) in work.plant_share.iter_mut().zip(&self.capacities) {
            *load = load.cut_to(capacity.of(slots));
        }
        for purchase in &self.purchases {
            let bought = work.source_share[purchase.source] * work.plant_share[purchase.plant] * purchase.quantity;
            work.sold[purchase.source] += bought;
            work.made[purchase.output] += bought * purchase.product_yield.of(slots);
            totals.costs += bought * purchase.cost.of(slots);
        }
        for (PlannedSource { terms, .. }, &sold) in self.sources.iter().zip(&work.sold) {
            position.left[terms.source] = terms.left_after(position.left[terms.source], sold, slots);
        }
        for (output, &made) in self.outputs.iter().zip(&work.made) {
            totals.costs += made * output.cost.of(slots);
            if output.transfers.is_empty() {
                totals.waste += made;
            }
            for &TransferShare { stock, share } in &self.transfers[output.transfers.clone()] {
                position.stock[stock] += made * share;
            }
        }
    }

    /// Cuts one centre's deliveries to demand, then to what is on hand, then to throughput.
    #[inline(always)]
    fn deliver(
        &self,
        centre: usize,
        slots: &[F64x16],
        volumes: &[f64],
        stock: &mut [F64x16],
        asked: &mut [F64x16],
        mut totals: PeriodTotals,
    ) -> PeriodTotals {
        let served_from = &self.served_from[centre * volumes.len()..];
        let mut passed = ZERO;
        for (((asked, on_hand), demands), &volume) in asked.iter_mut().zip(&*stock).zip(served_from).zip(volumes) {
            let mut sum = ZERO;
            for demand in &self.demands[demands.clone()] {
                sum += demand.requested(slots);
            }
            *asked = sum;
            passed += sum.min(*on_hand) * volume;
        }
        let passes = passed.cut_to(self.centres[centre].throughput.of(slots));
        for ((&asked, on_hand), demands) in asked.iter().zip(stock).zip(served_from) {
            let sent = asked.min(*on_hand) * passes;
            *on_hand -= sent;
            totals.served += sent;
            match &self.demands[demands.clone()] {
                [] => {}
                [only] => only.book(sent, slots, &mut totals),
                several => {
                    let cut = asked.cut_to(sent);
                    for demand in several {
                        demand.book(demand.requested(slots) * cut, slots, &mut totals);
                    }
                }
            }
        }
        totals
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
        stage.sources.push(PlannedSource { terms, planned: 0.0 });
    }
    for purchase in &stage.purchases {
        stage.sources[purchase.source].planned += purchase.quantity;
    }
    stage.capacities = plants.into_iter().map(|plant| bind_capacity(binder, design, plant, period)).collect();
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
