//! The pack for the bank: all of an evaluation's statements.

use super::debt::Ceiling;
use super::statement::Statement;
use crate::model::LoanId;
use crate::programme::Evaluation;

#[derive(Clone, Debug)]
pub(crate) struct Pack {
    pub income: Statement,
    pub cash_flow: Statement,
    pub balance_sheet: Statement,
    pub cover: Statement,
    pub debt: Statement,
    /// By period: the lower of the credit limit and the borrowing base.
    pub ceilings: Vec<Option<Ceiling>>,
    /// By period: whether all of that credit is used.
    pub binds: Vec<bool>,
    /// The position of the period with the least headroom.
    pub tightest: usize,
    pub loans: Vec<(LoanId, Statement)>,
}

impl Pack {
    pub fn of(evaluation: &Evaluation) -> Self {
        let ledger = &evaluation.outcome.ledger;
        let income = evaluation.income_statement();
        Self {
            cash_flow: evaluation.cash_flow_statement(&income),
            balance_sheet: evaluation.balance_sheet(&income),
            cover: evaluation.cover_ratios(&income),
            income,
            debt: evaluation.debt_statement(),
            ceilings: ledger.iter().map(|line| line.ceiling()).collect(),
            binds: ledger.iter().map(|line| line.headroom() <= evaluation.least_headroom()).collect(),
            tightest: evaluation.tightest_line().period.index(),
            loans: evaluation.model.loans().map(|loan| (loan, evaluation.loan_schedule(loan))).collect(),
        }
    }

    /// The name of what binds in the period at this position, or nothing.
    pub fn what_binds(&self, at: usize) -> &'static str {
        self.ceilings[at].filter(|_| self.binds[at]).map_or("", Ceiling::name)
    }

    /// Those on which something is ever owed.
    pub fn loans_in_use(&self) -> impl Iterator<Item = &(LoanId, Statement)> {
        self.loans.iter().filter(|(_, schedule)| schedule.shown().iter().any(|line| !line.is_worked_out()))
    }
}
