//! The overdraft against the credit limit and the borrowing base, and the course of each loan.

use super::statement::{OverAYear, Statement};
use crate::finance::loans::LoanTerms;
use crate::model::{LoanId, Period};
use crate::plan::Flow;
use crate::programme::Evaluation;
use crate::simulate::LedgerLine;

/// What sets the credit of a period.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ceiling {
    CreditLimit,
    BorrowingBase,
}

impl Ceiling {
    pub fn name(self) -> &'static str {
        match self {
            Self::CreditLimit => "credit limit",
            Self::BorrowingBase => "borrowing base",
        }
    }
}

impl LedgerLine {
    /// How much more could have been paid at the period's start. Below 0 where cash runs out.
    pub(crate) fn headroom(&self) -> f64 {
        self.low_cash + self.credit
    }

    /// The lower of the two. `None` where credit is unlimited.
    pub(crate) fn ceiling(&self) -> Option<Ceiling> {
        let lower = if self.base <= self.credit { Ceiling::BorrowingBase } else { Ceiling::CreditLimit };
        self.credit.is_finite().then_some(lower)
    }
}

impl Evaluation {
    /// Headroom of less than this counts as none.
    pub(crate) fn least_headroom(&self) -> f64 {
        1e-6 * self.outcome.lowest_cash.abs().max(self.model.finance().budget())
    }

    /// The period with the least headroom. Of several, it is the one with the least cash.
    pub(crate) fn tightest_line(&self) -> &LedgerLine {
        let ledger = &self.outcome.ledger;
        let lowest = &ledger[self.outcome.tightest_period.index()];
        let least = ledger.iter().map(LedgerLine::headroom).fold(f64::INFINITY, f64::min);
        let is_tight = |line: &&LedgerLine| line.headroom() <= least + self.least_headroom();
        if is_tight(&lowest) {
            return lowest;
        }
        ledger.iter().filter(is_tight).min_by(|a, b| a.low_cash.total_cmp(&b.low_cash)).unwrap_or(lowest)
    }

    pub(crate) fn credit_limits(&self) -> Vec<f64> {
        self.each_period(|line| self.model.at(line.period).credit_limit())
    }

    /// Each figure is that of a period's start, once all that falls due is paid.
    pub(super) fn debt_statement(&self) -> Statement {
        let mut debt = self.statement("Debt and credit");
        let mut add = |name, label, figures| debt.add(name, label, OverAYear::Last, figures);
        add("credit_limit", "Credit limit", self.credit_limits());
        add("borrowing_base", "Borrowing base", self.each_period(|line| line.base));
        add("credit", "Credit", self.each_period(|line| line.credit));
        add("low_cash", "Lowest cash", self.each_period(|line| line.low_cash));
        add("overdraft", "Overdraft", self.each_period(|line| (-line.low_cash).max(0.0)));
        add("loans", "Loans", self.each_period(|line| line.balance.loans + line.repaid));
        debt.total("debt", "All debt", &["overdraft", "loans"]);
        debt.total("headroom", "Headroom", &["credit", "low_cash"]);
        debt
    }

    /// What is drawn of a loan in each period.
    pub(crate) fn drawn(&self, loan: LoanId) -> Vec<f64> {
        let in_period = |line: &LedgerLine| {
            let own = self.outcome.flows(line.period).iter().filter(|&(flow, _)| flow == Flow::Borrowing(loan));
            own.fold(0.0, |total, (_, sum)| total + sum)
        };
        self.each_period(in_period)
    }

    /// One loan's part of the ledger's borrowing, repayments and interest. Repayments are below 0.
    pub(super) fn loan_schedule(&self, loan: LoanId) -> Statement {
        let calendar = self.model.calendar();
        let terms = LoanTerms::of(&self.model, loan);
        let drawn = self.drawn(loan);
        let mut repaid = vec![0.0; drawn.len()];
        let mut interest = vec![0.0; drawn.len()];
        let sums = calendar.periods().zip(drawn.iter().copied()).chain([(Period::FIRST, terms.owed)]);
        for (period, sum) in sums.filter(|&(_, sum)| sum > 0.0) {
            for service in terms.schedule(period, calendar.last()) {
                repaid[service.period.index()] -= sum * service.repaid;
                interest[service.period.index()] += sum * service.interest;
            }
        }
        let mut opening = Vec::new();
        let mut owed = terms.owed;
        for (drawn, repaid) in drawn.iter().zip(&repaid) {
            opening.push(owed);
            owed = (owed + drawn + repaid).max(0.0);
        }
        let mut schedule = self.statement("Loan");
        schedule.add("opening", "Owed at the start", OverAYear::First, opening);
        schedule.flow("drawn", "Drawn", drawn);
        schedule.flow("repaid", "Repaid", repaid);
        schedule.total("closing", "Owed at the end", &["opening", "drawn", "repaid"]);
        schedule.flow("interest", "Interest", interest);
        schedule
    }
}
