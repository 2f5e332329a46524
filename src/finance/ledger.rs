//! The cash ledger, for one run or for a batch of runs.
//!
//! Costs and sales are *booked* in the period in which they arise. The ledger knows when each is *paid*: costs at that
//! period's start, and sales at the end of the period in which they fall due.

use crate::model::{Finance, Period};
use crate::simd::Number;
use crate::tolerance::breach;

/// The first period in which the revenue of a sale can be spent. It may lie past the horizon.
pub(crate) fn spendable_from(sold_in: Period, finance: &Finance) -> Period {
    Period::from_index(sold_in.index() + finance.payment_delay() + 1)
}

/// What a period books.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Booked<N> {
    pub costs: N,
    pub sales: N,
}

/// The bank's terms in a period.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Credit<N> {
    pub limit: N,
    pub interest_rate: N,
}

/// What a period pays and receives.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Settled<N> {
    pub opening_cash: N,
    /// At its start.
    pub paid: N,
    pub low_cash: N,
    /// At its end.
    pub received: N,
    pub interest: N,
    /// 1 where more is paid than cash and credit allow, and elsewhere 0.
    pub is_short: N,
}

#[derive(Clone, Debug)]
pub(crate) struct Ledger<N> {
    pub cash: N,
    pub lowest_cash: N,
    /// The most credit that any period has lacked.
    pub funding_gap: N,
    /// The largest term of the cash balance so far, which its tolerance follows.
    largest_payment: N,
    /// As booked in each period so far.
    sales: Vec<N>,
    payment_delay: usize,
}

impl<N: Number> Ledger<N> {
    #[inline(always)]
    pub fn new(budget: N, payment_delay: usize) -> Self {
        Self {
            cash: budget,
            lowest_cash: f64::INFINITY.into(),
            funding_gap: 0.0.into(),
            largest_payment: 0.0.into(),
            sales: Vec::new(),
            payment_delay,
        }
    }

    /// Starts again, with no new allocation.
    #[inline(always)]
    pub fn reset(&mut self, budget: N) {
        let mut sales = std::mem::take(&mut self.sales);
        sales.clear();
        *self = Self { sales, ..Self::new(budget, self.payment_delay) };
    }

    /// What the sales booked so far bring in at the end of the period at this position.
    #[inline(always)]
    pub fn due(&self, period: usize) -> N {
        let sold_in = period.checked_sub(self.payment_delay);
        sold_in.and_then(|period| self.sales.get(period)).copied().unwrap_or(0.0.into())
    }

    /// Books the next period, and makes its payments.
    #[inline(always)]
    pub fn settle(&mut self, booked: Booked<N>, credit: Credit<N>) -> Settled<N> {
        let opening_cash = self.cash;
        let paid = booked.costs;
        let low_cash = opening_cash - paid;
        self.largest_payment = self.largest_payment.larger(paid);
        let is_short = breach(paid, opening_cash + credit.limit, self.largest_payment.larger(credit.limit));
        let lacking =
            (low_cash.negated() - credit.limit).combine(is_short, |gap, short| if short > 0.0 { gap } else { 0.0 });
        self.funding_gap = self.funding_gap.larger(lacking);
        self.lowest_cash = self.lowest_cash.smaller(low_cash);

        let period = self.sales.len();
        self.sales.push(booked.sales);
        let received = self.due(period);
        let interest = credit.interest_rate * low_cash.negated().larger(0.0.into());
        self.cash = low_cash + received - interest;
        Settled { opening_cash, paid, low_cash, received, interest, is_short }
    }

    /// Sales that are booked and not yet received.
    #[inline(always)]
    pub fn receivables(&self) -> N {
        let mut total = N::from(0.0);
        for &sales in self.sales.iter().rev().take(self.payment_delay) {
            total = total + sales;
        }
        total
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::Vector;

    const CREDIT: Credit<f64> = Credit { limit: 50.0, interest_rate: 0.1 };

    #[test]
    fn a_sale_is_booked_at_once_and_received_after_its_delay() {
        let mut ledger = Ledger::new(100.0, 1);
        let first = ledger.settle(Booked { costs: 130.0, sales: 200.0 }, CREDIT);
        assert_eq!([first.low_cash, first.received, first.interest, first.is_short], [-30.0, 0.0, 3.0, 0.0]);
        assert_eq!([ledger.cash, ledger.receivables(), ledger.due(1)], [-33.0, 200.0, 200.0]);

        let second = ledger.settle(Booked { costs: 27.0, sales: 40.0 }, CREDIT);
        assert_eq!([second.low_cash, second.received, second.interest, second.is_short], [-60.0, 200.0, 6.0, 1.0]);
        assert_eq!([ledger.cash, ledger.receivables()], [134.0, 40.0]);
        assert_eq!([ledger.lowest_cash, ledger.funding_gap], [-60.0, 10.0]);
    }

    #[test]
    fn unlimited_credit_is_never_short() {
        let mut ledger = Ledger::new(0.0, 0);
        let settled = ledger.settle(Booked { costs: 1e15, sales: 0.0 }, Credit { limit: f64::INFINITY, ..CREDIT });
        assert_eq!([settled.is_short, ledger.funding_gap], [0.0, 0.0]);
    }

    #[test]
    fn each_run_of_a_batch_is_as_it_would_be_alone() {
        let costs = |run: usize, period: usize| 7.3 * (run * period) as f64;
        let mut batch = Ledger::new(Vector::from(100.0), 2);
        for period in 0..4 {
            let booked = Booked { costs: Vector(std::array::from_fn(|run| costs(run, period))), sales: 31.0.into() };
            batch.settle(booked, Credit { limit: CREDIT.limit.into(), interest_rate: CREDIT.interest_rate.into() });
        }
        for run in 0..crate::simd::WIDTH {
            let mut alone = Ledger::new(100.0, 2);
            for period in 0..4 {
                alone.settle(Booked { costs: costs(run, period), sales: 31.0 }, CREDIT);
            }
            assert_eq!([batch.cash.0[run], batch.funding_gap.0[run]], [alone.cash, alone.funding_gap]);
        }
        assert!(batch.funding_gap.0[0] == 0.0 && batch.funding_gap.0[15] > 0.0);
    }
}
