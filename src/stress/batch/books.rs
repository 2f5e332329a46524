//! The cash ledger and the final value, for a batch of runs.

use super::Batches;
use crate::model::ProductId;
use crate::policy::adaptive::Purse;
use crate::policy::position::{Position, Takings};
use crate::simd::WIDTH;
use crate::simd::double::{F64x16, ONE, ZERO};
use crate::simulate::tolerance::TOLERANCE;
use crate::stress::runs::Run;

#[derive(Clone)]
pub(super) struct Books {
    pub slots: Vec<F64x16>,
    pub position: Position,
    /// By period so far.
    sales: Vec<F64x16>,
    cash: F64x16,
    lowest: F64x16,
    largest_costs: F64x16,
    /// The number of the first period that broke the cash rule, or 0.
    out_of_cash: F64x16,
    served: F64x16,
    waste: F64x16,
    shortage: F64x16,
}

/// 1 where a rule is broken, as the simulator's function of this name has it. `used` is not negative.
#[inline(always)]
fn exceeds(used: F64x16, limit: F64x16, term: F64x16) -> F64x16 {
    (used - limit).above(used.max(limit).max(ZERO - limit).max(term) * TOLERANCE)
}

impl Books {
    pub fn empty(position: Position) -> Self {
        Self {
            slots: Vec::new(),
            position,
            sales: Vec::new(),
            cash: ZERO,
            lowest: ZERO,
            largest_costs: ZERO,
            out_of_cash: ZERO,
            served: ZERO,
            waste: ZERO,
            shortage: ZERO,
        }
    }

    #[inline(always)]
    pub fn open(&mut self, batches: &Batches, draws: &[F64x16]) {
        batches.factors.work_out(draws, &mut self.slots);
        for (stock, initial) in self.position.stock.iter_mut().zip(&batches.initial) {
            *stock = initial.of(&self.slots);
        }
        self.position.outsourced.fill(ZERO);
        self.position.demand.fill(ZERO);
        self.sales.clear();
        self.cash = batches.budget.of(&self.slots);
        self.lowest = f64::INFINITY.into();
        [self.largest_costs, self.out_of_cash, self.served, self.waste, self.shortage] = [ZERO; 5];
    }

    /// What the sales so far bring in at the end of a period.
    #[inline(always)]
    fn due(&self, batches: &Batches, period: usize) -> F64x16 {
        self.sales.get(period.wrapping_sub(batches.payment_delay)).copied().unwrap_or(ZERO)
    }

    #[inline(always)]
    pub fn begin(&mut self, batches: &Batches, period: usize) -> Purse {
        if period.is_multiple_of(batches.seasons) {
            for (left, harvest) in self.position.left.iter_mut().zip(&batches.harvests[period / batches.seasons]) {
                *left = harvest.of(&self.slots);
            }
        }
        let funds = self.cash + batches.credit_limit.of(&self.slots);
        Purse { funds, due: self.due(batches, period), is_paid_at_once: batches.payment_delay == 0 }
    }

    /// Returns the period's low cash.
    #[inline(always)]
    pub fn settle(&mut self, batches: &Batches, period: usize, funds: F64x16, takings: &Takings) -> F64x16 {
        let low = self.cash - takings.costs;
        self.largest_costs = self.largest_costs.max(takings.costs);
        let term = self.largest_costs.max(batches.credit_limit.of(&self.slots));
        self.out_of_cash += (exceeds(takings.costs, funds, term) * (period + 1) as f64).only(ONE - self.out_of_cash);
        self.sales.push(takings.sales);
        self.cash = low + self.due(batches, period) - batches.interest_rate.of(&self.slots) * (ZERO - low).max(0.0);
        self.lowest = self.lowest.min(low);
        self.shortage = self.shortage.max(takings.shortage);
        self.served += takings.served;
        self.waste += takings.waste;
        low
    }

    #[inline(always)]
    pub fn close(&self, batches: &Batches) -> [Run; WIDTH] {
        let Self { slots, position, sales, .. } = self;
        let receivables = F64x16::sum_of(&sales[sales.len().saturating_sub(batches.payment_delay)..]);
        let mut gain = self.cash + receivables + batches.book_value - batches.budget.of(slots);
        for (&stock, value) in position.stock.iter().zip(&batches.residual) {
            gain += stock * value.of(slots);
        }
        let demand = F64x16::sum_of(&position.demand);
        let mut too_much = ZERO;
        let mut too_little = ZERO;
        for (n, (&bought, &demand)) in position.outsourced.iter().zip(&position.demand).enumerate() {
            let term = batches.smallest.of_product(ProductId(n as u32)).into();
            too_much += exceeds(bought, demand * batches.products.outsource_max[n], term);
            too_little += exceeds(demand * batches.products.outsource_min[n], bought, term);
        }
        let funding_gap = (ZERO - self.lowest - batches.credit_limit.of(slots)).only(self.out_of_cash);
        let fill_rate = (self.served / demand).only(demand) + (ONE - demand.above(0.0));
        std::array::from_fn(|run| Run {
            gain: gain.0[run],
            lowest_cash: self.lowest.0[run],
            funding_gap: funding_gap.0[run],
            fill_rate: fill_rate.0[run],
            waste: self.waste.0[run],
            out_of_cash: self.out_of_cash.0[run] as u32,
            lacks_demand: self.shortage.0[run] > TOLERANCE * batches.smallest.of_any_product,
            outsources_too_much: too_much.0[run] > 0.0,
            outsources_too_little: too_little.0[run] > 0.0,
        })
    }
}
