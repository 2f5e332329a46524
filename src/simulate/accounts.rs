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
    /// What is paid at its start.
    pub costs: Costs,
    /// Cash once the costs are paid.
    pub low_cash: f64,
    /// What is sold in it.
    pub sales: f64,
    /// What customers pay at its end.
    pub received: f64,
    /// Interest on its debt.
    pub interest: f64,
    /// Cash at its end.
    pub closing_cash: f64,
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
