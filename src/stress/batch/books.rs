//! The cash ledger and the final value, for a batch of runs.

use super::factors::Factors;
use crate::finance::ledger::{Credit, Ledger, Payments};
use crate::model::ItemId;
use crate::policy::adaptive::rule::{Liquidity, ProductTerms};
use crate::policy::position::{PeriodTotals, Position};
use crate::policy::query::Value;
use crate::simd::WIDTH;
use crate::simd::double::{F64x16, ONE, ZERO};
use crate::stress::runs::Run;
use crate::tolerance::{SmallestTerms, TOLERANCE, breach};

/// What the books of every batch are kept by.
pub(super) struct Terms {
    pub factors: Factors,
    pub products: ProductTerms,
    pub smallest: SmallestTerms,
    pub seasons: usize,
    pub periods: usize,
    pub budget: Value,
    pub credit_limit: Value,
    pub interest_rate: Value,
    pub payment_delay: usize,
    pub book_value: f64,
    /// By stock.
    pub initial: Vec<Value>,
    pub residual: Vec<Value>,
    /// By year and source.
    pub harvests: Vec<Vec<Value>>,
}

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
    pub fn empty(position: Position, periods: usize) -> Self {
        Self {
            slots: Vec::new(),
            position,
            ledger: Ledger::new(ZERO, periods),
            out_of_cash: ZERO,
            served: ZERO,
            waste: ZERO,
            shortage: ZERO,
        }
    }

    #[inline(always)]
    pub fn open(&mut self, terms: &Terms, draws: &[F64x16]) {
        terms.factors.work_out(draws, &mut self.slots);
        for (stock, initial) in self.position.stock.iter_mut().zip(&terms.initial) {
            *stock = initial.of(&self.slots);
        }
        self.position.outsourced.fill(ZERO);
        self.position.demand.fill(ZERO);
        self.ledger.reset(terms.budget.of(&self.slots));
        self.out_of_cash = ZERO;
        self.served = ZERO;
        self.waste = ZERO;
        self.shortage = ZERO;
    }

    #[inline(always)]
    pub fn begin(&mut self, terms: &Terms, period: usize) -> Liquidity {
        if period.is_multiple_of(terms.seasons) {
            for (left, harvest) in self.position.left.iter_mut().zip(&terms.harvests[period / terms.seasons]) {
                *left = harvest.of(&self.slots);
            }
        }
        let funds = self.ledger.cash + terms.credit_limit.of(&self.slots);
        Liquidity { funds, due: self.ledger.receipts.due_in(period), is_paid_at_once: terms.payment_delay == 0 }
    }

    /// Returns the period's low cash.
    #[inline(always)]
    pub fn settle(&mut self, terms: &Terms, period: usize, totals: &PeriodTotals) -> F64x16 {
        let credit = Credit {
            limit: terms.credit_limit.of(&self.slots),
            interest_rate: terms.interest_rate.of(&self.slots),
            deposit_rate: ZERO,
        };
        self.ledger.receipts.add(period + terms.payment_delay, totals.sales);
        let settled = self.ledger.settle(period, Payments::of_costs(totals.costs), credit);
        self.out_of_cash += (settled.is_short * (period + 1) as f64).only(ONE - self.out_of_cash);
        self.shortage = self.shortage.max(totals.shortage);
        self.served += totals.served;
        self.waste += totals.waste;
        settled.low_cash
    }

    #[inline(always)]
    pub fn close(&self, terms: &Terms) -> [Run; WIDTH] {
        let Self { slots, position, ledger, .. } = self;
        let mut gain =
            ledger.cash + ledger.receipts.due_from(terms.periods) + terms.book_value - terms.budget.of(slots);
        for (&stock, value) in position.stock.iter().zip(&terms.residual) {
            gain += stock * value.of(slots);
        }
        let demand = F64x16::sum_of(&position.demand);
        let mut too_much = ZERO;
        let mut too_little = ZERO;
        for (n, (&bought, &demand)) in position.outsourced.iter().zip(&position.demand).enumerate() {
            let term = terms.smallest.of_item(ItemId(n as u32)).into();
            too_much += breach(bought, demand * terms.products.outsource_max[n], term);
            too_little += breach(demand * terms.products.outsource_min[n], bought, term);
        }
        let fill_rate = (self.served / demand).only(demand) + (ONE - demand.above(0.0));
        std::array::from_fn(|run| Run {
            gain: gain.0[run],
            lowest_cash: ledger.lowest_cash.0[run],
            funding_gap: ledger.funding_gap.0[run],
            fill_rate: fill_rate.0[run],
            waste: self.waste.0[run],
            out_of_cash: self.out_of_cash.0[run] as u32,
            lacks_demand: self.shortage.0[run] > TOLERANCE * terms.smallest.of_any_product,
            outsources_too_much: too_much.0[run] > 0.0,
            outsources_too_little: too_little.0[run] > 0.0,
            lacks_stock: false,
        })
    }
}
