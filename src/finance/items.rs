//! The costs and the income that no plan can avoid.

use crate::model::{Model, Period};

/// All of a model's cash items in one period.
#[derive(Default)]
pub(crate) struct CashItems {
    pub costs: f64,
    pub income: f64,
    pub costs_outside_profit: f64,
    pub income_outside_profit: f64,
}

impl CashItems {
    pub fn of(model: &Model, period: Period) -> Self {
        let today = model.at(period);
        let mut all = Self::default();
        for item in model.cash_items() {
            all.costs += today.cash_cost(item);
            all.income += today.cash_income(item);
            if !model.is_in_profit(item) {
                all.costs_outside_profit += today.cash_cost(item);
                all.income_outside_profit += today.cash_income(item);
            }
        }
        all
    }
}
