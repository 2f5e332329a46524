//! The `fixed` response laid out for batches: only the flows that the plan uses, in the order of the rule's steps.

use std::ops::Range;

use crate::model::schema::Column;
use crate::model::{Model, Period};
use crate::network::Network;
use crate::plan::{Flow, Plan};
use crate::policy::position::{Places, Position, Takings};
use crate::policy::query::{Binder, Query, Sum, Value};
use crate::policy::terms::{CentreTerms, DemandTerms, StockTerms, SupplyTerms, bind_capacity};
use crate::simd::double::{F64x16, ONE, ZERO};

#[derive(Default)]
struct Stage {
    /// Of the sites and the outsourcing, and the penalties on all demand, which each delivery then takes back.
    firm_costs: Sum,
    /// Each with what the plan buys there.
    sources: Vec<(SupplyTerms, f64)>,
    capacities: Vec<Value>,
    purchases: Vec<Purchase>,
    outputs: Vec<Output>,
    /// Each stock with its share of an output.
    transfers: Vec<(usize, f64)>,
    /// Each stock with its product and quantity.
    outsourcing: Vec<(usize, usize, f64)>,
    stocks: Vec<StockTerms>,
    centres: Vec<CentreTerms>,
    /// By product.
    all_demand: Vec<Sum>,
    /// By stock, its positions among the demands.
    served_from: Vec<Range<usize>>,
    demands: Vec<Demand>,
    /// Required demand that the plan does not serve at all.
    unserved: Vec<Value>,
}

struct Purchase {
    source: usize,
    plant: usize,
    output: usize,
    quantity: f64,
    raw_volume: f64,
    cost: Sum,
    product_yield: Value,
}

struct Output {
    transfers: Range<usize>,
    /// Of a unit, spread over the transfers.
    cost: Sum,
}

/// What one lane is to meet of a demand. Those that share a stock, their draws and the share of them that the plan meets
/// are cut alike in every run, and so are played as one.
struct Demand {
    terms: DemandTerms,
    planned: f64,
    cost: Value,
    /// The share of the largest required demand among them, by which the rule is judged.
    required: f64,
}

impl Demand {
    #[inline(always)]
    fn asks(&self, slots: &[F64x16]) -> F64x16 {
        self.terms.quantity.of(slots).min(self.planned)
    }

    #[inline(always)]
    fn book(&self, sent: F64x16, slots: &[F64x16], takings: &mut Takings) {
        let cost = self.cost;
        let penalty = self.terms.penalty;
        let is_certain = cost.slot == Value::UNIT && penalty.slot == Value::UNIT;
        takings.costs +=
            sent * if is_certain { (cost.base - penalty.base).into() } else { cost.of(slots) - penalty.of(slots) };
        takings.sales += sent * self.terms.price.of(slots);
        if self.required > 0.0 {
            let quantity = self.terms.quantity.times(self.required).of(slots);
            takings.fall_short(quantity - sent * self.required, quantity);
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
        let pairs = [
            (&mut self.terms.price, other.terms.price),
            (&mut self.terms.penalty, other.terms.penalty),
            (&mut self.cost, other.cost),
        ];
        pairs.into_iter().for_each(|(mean, value)| mean.base = mean.base * own + value.base * theirs);
        self.required = (self.required * own).max(other.required * theirs);
        self.terms.quantity.base = quantity;
        self.planned += other.planned;
    }
}

pub(super) struct FixedLayout {
    stages: Vec<Stage>,
    volumes: Vec<f64>,
}

pub(super) struct Workspace {
    by_source: Vec<F64x16>,
    sold: Vec<F64x16>,
    by_plant: Vec<F64x16>,
    by_output: Vec<F64x16>,
    /// By product.
    asked: Vec<F64x16>,
}

impl FixedLayout {
    pub fn new(model: &Model, plan: &Plan, places: &Places, binder: &mut dyn Binder) -> Self {
        let stages = model.calendar().periods().map(|period| stage(model, plan, places, period, binder)).collect();
        Self { stages, volumes: model.products().map(|product| model.volume(product)).collect() }
    }

    pub fn workspace(&self) -> Workspace {
        let by = |count: fn(&Stage) -> usize| vec![ZERO; self.stages.iter().map(count).max().unwrap_or(0)];
        let [by_source, sold] = std::array::from_fn(|_| by(|stage| stage.sources.len()));
        let by_plant = by(|stage| stage.capacities.len());
        let by_output = by(|stage| stage.outputs.len());
        Workspace { by_source, sold, by_plant, by_output, asked: vec![ZERO; self.volumes.len()] }
    }

    #[inline(always)]
    pub fn play(&self, period: usize, slots: &[F64x16], position: &mut Position, work: &mut Workspace) -> Takings {
        let stage = &self.stages[period];
        let mut takings = Takings { costs: stage.firm_costs.of(slots), ..Takings::NONE };
        for (stock, terms) in position.stock.iter_mut().zip(&stage.stocks) {
            *stock *= ONE - terms.shrink.of(slots);
        }
        stage.produce(slots, position, work, &mut takings);
        for &(stock, product, quantity) in &stage.outsourcing {
            position.stock[stock] += quantity;
            position.outsourced[product] += quantity;
        }
        for (so_far, today) in position.demand.iter_mut().zip(&stage.all_demand) {
            *so_far += today.of(slots);
        }
        for quantity in &stage.unserved {
            takings.fall_short(quantity.of(slots), quantity.of(slots));
        }
        let count = self.volumes.len();
        for (centre, stock) in position.stock.chunks_exact_mut(count).enumerate() {
            takings = stage.deliver(centre, slots, &self.volumes, stock, &mut work.asked, takings);
            takings.store(
                stock,
                &stage.stocks[centre * count..],
                &self.volumes,
                stage.centres[centre].storage.of(slots),
                slots,
            );
        }
        takings
    }
}

impl Stage {
    #[inline(always)]
    fn produce(&self, slots: &[F64x16], position: &mut Position, work: &mut Workspace, takings: &mut Takings) {
        for (n, (terms, planned)) in self.sources.iter().enumerate() {
            work.by_source[n] = (terms.can_sell(position.left[terms.source], slots) * (1.0 / planned)).min(1.0);
            work.sold[n] = ZERO;
        }
        work.by_plant[..self.capacities.len()].fill(ZERO);
        work.by_output[..self.outputs.len()].fill(ZERO);
        for purchase in &self.purchases {
            work.by_plant[purchase.plant] +=
                work.by_source[purchase.source] * (purchase.quantity * purchase.raw_volume);
        }
        for (load, capacity) in work.by_plant.iter_mut().zip(&self.capacities) {
            *load = load.cut_to(capacity.of(slots));
        }
        for purchase in &self.purchases {
            let bought = work.by_source[purchase.source] * work.by_plant[purchase.plant] * purchase.quantity;
            work.sold[purchase.source] += bought;
            work.by_output[purchase.output] += bought * purchase.product_yield.of(slots);
            takings.costs += bought * purchase.cost.of(slots);
        }
        for ((terms, _), &sold) in self.sources.iter().zip(&work.sold) {
            position.left[terms.source] = terms.left_after(position.left[terms.source], sold, slots);
        }
        for (output, &made) in self.outputs.iter().zip(&work.by_output) {
            takings.costs += made * output.cost.of(slots);
            if output.transfers.is_empty() {
                takings.waste += made;
            }
            for &(stock, share) in &self.transfers[output.transfers.clone()] {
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
        mut takings: Takings,
    ) -> Takings {
        let served_from = &self.served_from[centre * volumes.len()..];
        let mut passed = ZERO;
        for (((asked, on_hand), demands), &volume) in asked.iter_mut().zip(&*stock).zip(served_from).zip(volumes) {
            let mut sum = ZERO;
            for demand in &self.demands[demands.clone()] {
                sum += demand.asks(slots);
            }
            *asked = sum;
            passed += sum.min(*on_hand) * volume;
        }
        let passes = passed.cut_to(self.centres[centre].throughput.of(slots));
        for ((&asked, on_hand), demands) in asked.iter().zip(stock).zip(served_from) {
            let sent = asked.min(*on_hand) * passes;
            *on_hand -= sent;
            takings.served += sent;
            match &self.demands[demands.clone()] {
                [] => {}
                [only] => only.book(sent, slots, &mut takings),
                several => {
                    let cut = asked.cut_to(sent);
                    for demand in several {
                        demand.book(demand.asks(slots) * cut, slots, &mut takings);
                    }
                }
            }
        }
        takings
    }
}

/// The position of `item`, which is added if it is new.
fn position_of<T: PartialEq>(items: &mut Vec<T>, item: T) -> usize {
    items.iter().position(|other| *other == item).unwrap_or_else(|| {
        items.push(item);
        items.len() - 1
    })
}

fn stage(model: &Model, plan: &Plan, places: &Places, period: Period, binder: &mut dyn Binder) -> Stage {
    let design = plan.design();
    let network = Network::new(model, design);
    let possible = |&(flow, _): &(Flow, f64)| network.can_run(&network.activity(flow, period), period);
    let flows: Vec<(Flow, f64)> = plan.flows(period).iter().filter(possible).collect();
    let mut stage = Stage {
        firm_costs: binder.sum(Query::SiteCosts, period),
        stocks: places.stocks().map(|(dc, product)| StockTerms::bind(binder, dc, product, period)).collect(),
        centres: places.centres.iter().map(|&dc| CentreTerms::bind(binder, design, dc, period)).collect(),
        ..Stage::default()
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
            binder
                .raw_costs(supplier, (plant, level), (product, material), period)
                .into_iter()
                .for_each(|part| cost.add(part));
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
            stage.outsourcing.push((places.stock(dc, product), product.index(), quantity));
        }
    }
    stage.sources = sources
        .into_iter()
        .map(|(supplier, material)| (SupplyTerms::bind(binder, model, supplier, material, period), 0.0))
        .collect();
    stage.purchases.iter().for_each(|purchase| stage.sources[purchase.source].1 += purchase.quantity);
    stage.capacities = plants.into_iter().map(|plant| bind_capacity(binder, design, plant, period)).collect();
    for (plant, product) in outputs {
        let planned = flows.iter().filter_map(|&(flow, quantity)| match flow {
            Flow::Transfer(from, dc, of) if (from, of) == (plant, product) => Some((dc, quantity)),
            _ => None,
        });
        let total = planned.clone().map(|(_, quantity)| quantity).sum::<f64>();
        let first = stage.transfers.len();
        let mut cost = Sum::default();
        for (dc, quantity) in planned {
            let lane = binder.cell(Column::TransferCost, [plant.0, dc.0, product.0, 0], period);
            cost.add(lane.times(quantity / total));
            stage.transfers.push((places.stock(dc, product), quantity / total));
        }
        stage.outputs.push(Output { transfers: first..stage.transfers.len(), cost });
    }
    add_demands(&mut stage, model, &flows, places, period, binder);
    stage
}

fn add_demands(
    stage: &mut Stage,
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
            deliveries[(customer, product)].push((places.stock(dc, product), quantity, cost));
        }
    }
    stage.all_demand.resize_with(places.products, Sum::default);
    let mut by_stock: Vec<Vec<Demand>> = (0..places.count()).map(|_| Vec::new()).collect();
    for (customer, product) in
        model.customers().flat_map(|customer| model.products().map(move |product| (customer, product)))
    {
        let terms = DemandTerms::bind(binder, customer, product, period);
        let is_required = model.at(period).shortage_penalty(customer, product).is_none();
        stage.all_demand[product.index()].add(terms.quantity);
        let lanes = &deliveries[(customer, product)];
        let total: f64 = lanes.iter().map(|&(_, planned, _)| planned).sum();
        stage.firm_costs.add(binder.product(terms.quantity, terms.penalty, period));
        stage.unserved.extend((lanes.is_empty() && is_required && terms.quantity.base > 0.0).then_some(terms.quantity));
        for &(stock, planned, cost) in lanes.iter().filter(|_| terms.quantity.base > 0.0) {
            let quantity = terms.quantity.times(planned / total);
            let demand =
                Demand { terms: DemandTerms { quantity, ..terms }, planned, cost, required: f64::from(is_required) };
            match by_stock[stock].iter_mut().rev().take(32).find(|other| other.is_like(&demand)) {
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
