//! The cash ledger, for one run or for a batch of runs.
//!
//! Costs and sales are *booked* in the period in which they arise, and *paid* in the period in which they fall due: bills
//! at its start, and sales at its end.

use crate::simd::Number;
use crate::tolerance::breach;

/// What falls due in each period. The last entry is for all that falls due after the horizon.
#[derive(Clone, Debug)]
pub(crate) struct Schedule<N> {
    amounts: Vec<N>,
    /// Nothing falls due from this entry on.
    end: usize,
}

impl<N: Number> Schedule<N> {
    pub fn new(periods: usize) -> Self {
        Self { amounts: vec![0.0.into(); periods + 1], end: 0 }
    }

    #[inline(always)]
    pub fn add(&mut self, period: usize, amount: N) {
        let entry = period.min(self.amounts.len() - 1);
        self.amounts[entry] = self.amounts[entry] + amount;
        self.end = self.end.max(entry + 1);
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        self.amounts[..self.end].fill(0.0.into());
        self.end = 0;
    }

    /// 0 for a period after the horizon.
    #[inline(always)]
    pub fn due_in(&self, period: usize) -> N {
        if period + 1 < self.amounts.len() { self.amounts[period] } else { 0.0.into() }
    }

    /// All that falls due in this period or later.
    #[inline(always)]
    pub fn due_from(&self, period: usize) -> N {
        let mut total = N::from(0.0);
        for &amount in &self.amounts[period.min(self.amounts.len() - 1).min(self.end)..self.end] {
            total = total + amount;
        }
        total
    }
}

/// A period's cash movements, apart from the sales that fall due.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Payments<N> {
    /// At its start.
    pub paid: N,
    pub borrowed: N,
    /// At its end: other income, less the interest and repayments of loans.
    pub at_the_end: N,
}

impl<N: Number> Payments<N> {
    #[inline(always)]
    pub fn of_costs(paid: N) -> Self {
        Self { paid, borrowed: 0.0.into(), at_the_end: 0.0.into() }
    }
}

/// The bank's terms in a period.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Credit<N> {
    pub limit: N,
    pub interest_rate: N,
    pub deposit_rate: N,
}

/// How a period's cash came out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Settled<N> {
    pub opening_cash: N,
    pub low_cash: N,
    /// From customers, at its end.
    pub received: N,
    /// On the overdraft, less that on deposits.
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
    /// From customers.
    pub receipts: Schedule<N>,
    /// The largest term of the cash balance so far, which its tolerance follows.
    largest_payment: N,
}

impl<N: Number> Ledger<N> {
    #[inline(always)]
    pub fn new(budget: N, periods: usize) -> Self {
        Self {
            cash: budget,
            lowest_cash: f64::INFINITY.into(),
            funding_gap: 0.0.into(),
            receipts: Schedule::new(periods),
            largest_payment: 0.0.into(),
        }
    }

    /// Starts again, with no new allocation.
    #[inline(always)]
    pub fn reset(&mut self, budget: N) {
        self.cash = budget;
        self.lowest_cash = f64::INFINITY.into();
        self.funding_gap = 0.0.into();
        self.receipts.clear();
        self.largest_payment = 0.0.into();
    }

    /// Makes a period's payments. Its own sales must be among the receipts.
    #[inline(always)]
    pub fn settle(&mut self, period: usize, payments: Payments<N>, credit: Credit<N>) -> Settled<N> {
        let opening_cash = self.cash;
        let funds = opening_cash + payments.borrowed;
        let low_cash = funds - payments.paid;
        self.largest_payment = self.largest_payment.larger(payments.paid).larger(payments.borrowed);
        let is_short = breach(payments.paid, funds + credit.limit, self.largest_payment.larger(credit.limit));
        let lacking =
            (low_cash.negated() - credit.limit).combine(is_short, |gap, short| if short > 0.0 { gap } else { 0.0 });
        self.funding_gap = self.funding_gap.larger(lacking);
        self.lowest_cash = self.lowest_cash.smaller(low_cash);

        let received = self.receipts.due_in(period);
        let zero = N::from(0.0);
        let interest =
            credit.interest_rate * low_cash.negated().larger(zero) - credit.deposit_rate * low_cash.larger(zero);
        self.cash = low_cash + received - interest + payments.at_the_end;
        Settled { opening_cash, low_cash, received, interest, is_short }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::Vector;

    const CREDIT: Credit<f64> = Credit { limit: 50.0, interest_rate: 0.1, deposit_rate: 0.0 };

    #[test]
    fn a_sale_is_booked_at_once_and_received_when_it_falls_due() {
        let mut ledger = Ledger::new(100.0, 2);
        ledger.receipts.add(1, 200.0);
        let first = ledger.settle(0, Payments::of_costs(130.0), CREDIT);
        assert_eq!([first.low_cash, first.received, first.interest, first.is_short], [-30.0, 0.0, 3.0, 0.0]);
        assert_eq!([ledger.cash, ledger.receipts.due_from(1)], [-33.0, 200.0]);

        ledger.receipts.add(7, 40.0);
        let second = ledger.settle(1, Payments::of_costs(27.0), CREDIT);
        assert_eq!([second.low_cash, second.received, second.interest, second.is_short], [-60.0, 200.0, 6.0, 1.0]);
        assert_eq!([ledger.cash, ledger.receipts.due_from(2), ledger.receipts.due_in(7)], [134.0, 40.0, 0.0]);
        assert_eq!([ledger.lowest_cash, ledger.funding_gap], [-60.0, 10.0]);
    }

    #[test]
    fn a_loan_comes_before_the_bills_and_cash_earns_interest() {
        let mut ledger = Ledger::new(10.0, 1);
        let payments = Payments { paid: 100.0, borrowed: 130.0, at_the_end: -7.0 };
        let settled = ledger.settle(0, payments, Credit { deposit_rate: 0.05, ..CREDIT });
        assert_eq!([settled.low_cash, settled.interest, settled.is_short, ledger.cash], [40.0, -2.0, 0.0, 35.0]);
    }

    #[test]
    fn unlimited_credit_is_never_short() {
        let mut ledger = Ledger::new(0.0, 1);
        let settled = ledger.settle(0, Payments::of_costs(1e15), Credit { limit: f64::INFINITY, ..CREDIT });
        assert_eq!([settled.is_short, ledger.funding_gap], [0.0, 0.0]);
    }

    #[test]
    fn each_run_of_a_batch_is_as_it_would_be_alone() {
        let costs = |run: usize, period: usize| 7.3 * (run * period) as f64;
        let mut batch = Ledger::new(Vector::from(100.0), 4);
        for period in 0..4 {
            batch.receipts.add(period + 2, 31.0.into());
            let credit = Credit { limit: 50.0.into(), interest_rate: 0.1.into(), deposit_rate: 0.0.into() };
            batch.settle(period, Payments::of_costs(Vector(std::array::from_fn(|run| costs(run, period)))), credit);
        }
        for run in 0..crate::simd::WIDTH {
            let mut alone = Ledger::new(100.0, 4);
            for period in 0..4 {
                alone.receipts.add(period + 2, 31.0);
                alone.settle(period, Payments::of_costs(costs(run, period)), CREDIT);
            }
            assert_eq!([batch.cash.0[run], batch.funding_gap.0[run]], [alone.cash, alone.funding_gap]);
        }
        assert!(batch.funding_gap.0[0] == 0.0 && batch.funding_gap.0[15] > 0.0);
    }
}
