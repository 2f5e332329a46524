//! The cash ledger and the final value, for a batch of runs.

use super::Batches;
use crate::finance::ledger::{Booked, Credit, Ledger};
use crate::model::ProductId;
use crate::policy::adaptive::Liquidity;
use crate::policy::position::{PeriodTotals, Position};
use crate::simd::WIDTH;
use crate::simd::double::{F64x16, ONE, ZERO};
use crate::stress::runs::Run;
use crate::tolerance::{TOLERANCE, breach};

#[derive(Clone)]
pub(super) struct Books {
    pub slots: Vec<F64x16>,
    pub position: Position,
    ledger: Ledger<F64x16>,
    /// The number of the first period that broke the cash rule, or 0.
    out_of_cash: F64x16,
    served: F64x16,
    waste: F64x16,
    shortage: F64x16,
}

impl Books {
    pub fn empty(position: Position, payment_delay: usize) -> Self {
        Self {
            slots: Vec::new(),
            position,
            ledger: Ledger::new(ZERO, payment_delay),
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
        self.ledger.reset(batches.budget.of(&self.slots));
        self.out_of_cash = ZERO;
        self.served = ZERO;
        self.waste = ZERO;
        self.shortage = ZERO;
    }

    #[inline(always)]
    pub fn begin(&mut self, batches: &Batches, period: usize) -> Liquidity {
        if period.is_multiple_of(batches.seasons) {
            for (left, harvest) in self.position.left.iter_mut().zip(&batches.harvests[period / batches.seasons]) {
                *left = harvest.of(&self.slots);
            }
        }
        let funds = self.ledger.cash + batches.credit_limit.of(&self.slots);
        Liquidity { funds, due: self.ledger.due(period), is_paid_at_once: batches.payment_delay == 0 }
    }

    /// Returns the period's low cash.
    #[inline(always)]
    pub fn settle(&mut self, batches: &Batches, period: usize, totals: &PeriodTotals) -> F64x16 {
        let credit = Credit {
            limit: batches.credit_limit.of(&self.slots),
            interest_rate: batches.interest_rate.of(&self.slots),
        };
        let settled = self.ledger.settle(Booked { costs: totals.costs, sales: totals.sales }, credit);
        self.out_of_cash += (settled.is_short * (period + 1) as f64).only(ONE - self.out_of_cash);
        self.shortage = self.shortage.max(totals.shortage);
        self.served += totals.served;
        self.waste += totals.waste;
        settled.low_cash
    }

    #[inline(always)]
    pub fn close(&self, batches: &Batches) -> [Run; WIDTH] {
        let Self { slots, position, ledger, .. } = self;
        let mut gain = ledger.cash + ledger.receivables() + batches.book_value - batches.budget.of(slots);
        for (&stock, value) in position.stock.iter().zip(&batches.residual) {
            gain += stock * value.of(slots);
        }
        let demand = F64x16::sum_of(&position.demand);
        let mut too_much = ZERO;
        let mut too_little = ZERO;
        for (n, (&bought, &demand)) in position.outsourced.iter().zip(&position.demand).enumerate() {
            let term = batches.smallest.of_product(ProductId(n as u32)).into();
            too_much += breach(bought, demand * batches.products.outsource_max[n], term);
            too_little += breach(demand * batches.products.outsource_min[n], bought, term);
        }
        let fill_rate = (self.served / demand).only(demand) + (ONE - demand.above(0.0));
        std::array::from_fn(|run| Run {
            gain: gain.0[run],
            lowest_cash: ledger.lowest_cash.0[run],
            funding_gap: ledger.funding_gap.0[run],
            fill_rate: fill_rate.0[run],
            waste: self.waste.0[run],
            out_of_cash: self.out_of_cash.0[run] as u32,
            lacks_demand: self.shortage.0[run] > TOLERANCE * batches.smallest.of_any_product,
            outsources_too_much: too_much.0[run] > 0.0,
            outsources_too_little: too_little.0[run] > 0.0,
        })
    }
}
