//! The `fixed` response laid out for batches: only the flows that the plan uses, in the order of the rule's steps.

mod layout;
mod plain_centre;
mod production;

use std::ops::Range;

use crate::policy::position::{PeriodTotals, Position};
use crate::policy::query::{Sum, Value};
use crate::policy::terms::{CentreTerms, DemandTerms, StockTerms};
use crate::simd::double::{F64x16, ONE, ZERO};
use crate::simd::keep_loop_scalar;
use plain_centre::PlainCentre;
use production::{Production, ProductionScratch};

#[derive(Default)]
struct FixedPeriod {
    /// The costs of the sites and the outsourcing, plus the penalties on all demand. Each delivery refunds its penalty.
    firm_costs: Sum,
    production: Production,
    /// By stock.
    carried: Vec<Carried>,
    /// The stocks whose shrink is shocked.
    shocked_shrinks: Vec<(usize, Value)>,
    stocks: Vec<StockTerms>,
    centres: Vec<CentreTerms>,
    /// By centre, where it can take the shorter way.
    plain_centres: Vec<Option<PlainCentre>>,
    /// By stock, its positions among the demands.
    served_from: Vec<Range<usize>>,
    demands: Vec<PlannedDelivery>,
    /// Required demand that the plan does not serve at all.
    unserved: Vec<Value>,
}

/// What happens to a stock alike in every run, before the plants' goods arrive.
struct Carried {
    /// 1 where the shrink is shocked.
    kept: f64,
    outsourced: f64,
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
    /// By product, over the whole horizon.
    all_demand: Vec<Sum>,
    all_outsourced: Vec<f64>,
}

pub(super) struct FixedScratch {
    production: ProductionScratch,
    /// By product.
    asked: Vec<F64x16>,
    /// By delivery of one centre.
    sent: Vec<F64x16>,
}

impl FixedTables {
    pub fn workspace(&self) -> FixedScratch {
        FixedScratch {
            production: ProductionScratch::for_all(self.stages.iter().map(|stage| &stage.production)),
            sent: vec![ZERO; self.stages.iter().map(|stage| stage.demands.len()).max().unwrap_or(0)],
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
        stage.carry(slots, &mut position.stock);
        stage.production.play(slots, position, &mut work.production, &mut totals);
        if period + 1 == self.stages.len() {
            for (product, demand) in self.all_demand.iter().enumerate() {
                position.demand[product] = demand.of(slots);
                position.outsourced[product] = self.all_outsourced[product].into();
            }
        }
        for quantity in &stage.unserved {
            totals.fall_short(quantity.of(slots), quantity.of(slots));
        }
        let count = self.volumes.len();
        for (centre, stock) in position.stock.chunks_exact_mut(count).enumerate() {
            if let Some(plain) = &stage.plain_centres[centre] {
                plain_centre::play(plain, slots, stock, &mut work.sent, &mut totals);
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
    /// Shrinks each stock, and adds what is outsourced.
    #[inline(always)]
    fn carry(&self, slots: &[F64x16], stocks: &mut [F64x16]) {
        for &(stock, shrink) in &self.shocked_shrinks {
            stocks[stock] *= ONE - shrink.of(slots);
        }
        for (stock, carried) in stocks.iter_mut().zip(&self.carried) {
            keep_loop_scalar();
            *stock = *stock * carried.kept + carried.outsourced;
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
