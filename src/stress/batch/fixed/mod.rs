//! The `fixed` response laid out for batches: only the flows that the plan uses, in the order of the rule's steps.

mod layout;
mod plain_centre;

use std::ops::Range;

use crate::policy::position::{PeriodTotals, Position};
use crate::policy::query::{Sum, Value};
use crate::policy::terms::{CentreTerms, DemandTerms, StockTerms, SupplyTerms};
use crate::simd::double::{F64x16, ONE, ZERO};
use plain_centre::PlainCentre;

#[derive(Default)]
struct FixedPeriod {
    /// The costs of the sites and the outsourcing, plus the penalties on all demand. Each delivery refunds its penalty.
    firm_costs: Sum,
    sources: Vec<PlannedSource>,
    /// By plant. Empty where no run can have less capacity than the plan uses.
    capacities: Vec<Value>,
    purchases: Vec<Purchase>,
    outputs: Vec<PlantOutput>,
    transfers: Vec<TransferShare>,
    outsourcing: Vec<PlannedOutsourcing>,
    stocks: Vec<StockTerms>,
    centres: Vec<CentreTerms>,
    /// By centre, where it can take the shorter way.
    plain_centres: Vec<Option<PlainCentre>>,
    /// By product: that of the whole horizon in its last period, and none before.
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
    /// Whether a later period buys from the same harvest.
    is_bought_again: bool,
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
            match terms.shrink {
                Value { base, slot: Value::UNIT } => *stock *= 1.0 - base,
                shrink => *stock *= ONE - shrink.of(slots),
            }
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
            if let Some(plain) = &stage.plain_centres[centre] {
                plain_centre::play(plain, slots, stock, &mut totals);
                continue;
            }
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
        for (n, PlannedSource { terms, planned, .. }) in self.sources.iter().enumerate() {
            work.source_share[n] = (terms.can_sell(position.left[terms.source], slots) * (1.0 / planned)).min(1.0);
            work.sold[n] = ZERO;
        }
        let is_limited = !self.capacities.is_empty();
        work.plant_share[..self.capacities.len()].fill(ZERO);
        work.made[..self.outputs.len()].fill(ZERO);
        for purchase in self.purchases.iter().filter(|_| is_limited) {
            work.plant_share[purchase.plant] +=
                work.source_share[purchase.source] * (purchase.quantity * purchase.raw_volume);
        }
        for (load, capacity) in work.plant_share.iter_mut().zip(&self.capacities) {
            *load = load.cut_to(capacity.of(slots));
        }
        let mut costs = totals.costs;
        for purchase in &self.purchases {
            let mut bought = work.source_share[purchase.source] * purchase.quantity;
            if is_limited {
                bought *= work.plant_share[purchase.plant];
            }
            work.sold[purchase.source] += bought;
            work.made[purchase.output] += bought * purchase.product_yield.of(slots);
            costs += bought * purchase.cost.of(slots);
        }
        totals.costs = costs;
        for (source, &sold) in self.sources.iter().zip(&work.sold).filter(|(source, _)| source.is_bought_again) {
            let terms = &source.terms;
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
