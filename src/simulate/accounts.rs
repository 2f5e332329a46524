//! What a run records of money: a line for each period, and an account for each item.

use crate::finance::Costs;
use crate::model::Period;

/// One period of the cash ledger.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LedgerLine {
    /// The period.
    pub period: Period,
    /// Cash at its start.
    pub opening_cash: f64,
    /// What is booked in it. That is paid at its start, unless a supplier's terms say otherwise.
    pub costs: Costs,
    /// Cash once all that falls due at its start is paid.
    pub low_cash: f64,
    /// What is sold in it.
    pub sales: f64,
    /// What customers pay at its end.
    pub received: f64,
    /// Interest on its overdraft and its loans, less that on deposits.
    pub interest: f64,
    /// Cash at its end.
    pub closing_cash: f64,
    /// The tax that is booked in it.
    pub tax: f64,
    /// All that falls due at its start: costs, cash items and tax.
    pub paid: f64,
    /// What is drawn of loans at its start.
    pub borrowed: f64,
    /// What is repaid of loans at its end.
    pub repaid: f64,
    /// What cash items bring at its end.
    pub other_income: f64,
    /// How far below zero cash may go in it: the credit limit, or the borrowing base where that is less.
    pub credit: f64,
    /// Infinite where the model has none.
    pub(crate) base: f64,
    /// The part of `paid` that is tax.
    pub(crate) tax_paid: f64,
    /// The parts of its other costs and other income that are not in profit.
    pub(crate) costs_outside_profit: f64,
    pub(crate) income_outside_profit: f64,
    pub(crate) balance: BalanceSheet,
}

impl LedgerLine {
    /// What is owed during the period: the overdraft, and the loans before that period's repayments.
    pub(crate) fn debt(&self) -> f64 {
        (-self.low_cash).max(0.0) + self.balance.loans + self.repaid + 0.0
    }
}

/// What the business has and owes at a period's end, apart from cash. Goods are at their residual value.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct BalanceSheet {
    pub receivables: f64,
    pub stock: f64,
    pub on_the_way: f64,
    pub book_value: f64,
    /// To suppliers.
    pub payables: f64,
    pub tax_payable: f64,
    pub loans: f64,
}

/// What one item earned and cost over a run. The runs of recipes belong to no one item.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct ItemAccount {
    pub demand: f64,
    pub served: f64,
    /// With what open markets take.
    pub sold: f64,
    pub made: f64,
    pub discarded: f64,
    pub sales: f64,
    pub costs: Costs,
    pub stock_value: f64,
}
