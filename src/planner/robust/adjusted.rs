//! Pessimistic copies of a model. Planning in one favours plans that have room to spare in the real model.

use crate::model::change::{Operation, Target};
use crate::model::finance::FinanceKey;
use crate::model::schema::Column;
use crate::model::{Change, Model};
use crate::plan::Buffers;

/// The model without the cash and the supply that the buffers hold back, and with its demand times a factor.
pub(super) fn hedged_model(model: &Model, buffers: Buffers, demand: f64) -> Model {
    let finance = model.finance();
    let mut changes = Vec::new();
    let of_credit = buffers.cash_reserve.min(finance.credit_limit());
    let of_budget = (buffers.cash_reserve - of_credit).min(finance.budget());
    for (key, held) in [(FinanceKey::CreditLimit, of_credit), (FinanceKey::Budget, of_budget)] {
        if held > 0.0 {
            changes.push(Change::made(Target::Finance(key), Operation::Add(-held), model));
        }
    }
    let supply = 1.0 - buffers.supply_margin;
    for (column, factor) in
        [(Column::AnnualCapacity, supply), (Column::PeriodCapacity, supply), (Column::Demand, demand)]
    {
        if factor != 1.0 && column.table().keys().iter().all(|&key| model.catalogue.names(key).len() > 0) {
            changes.push(Change::scaling(column, factor, model));
        }
    }
    model.with_checked_changes(changes.iter())
}

/// The model with the same funds, of which this much more is borrowed.
pub(super) fn indebted_model(model: &Model, debt: f64) -> Model {
    let terms = [(FinanceKey::CreditLimit, debt), (FinanceKey::Budget, -debt)];
    model.with_checked_changes(
        terms.map(|(key, more)| Change::made(Target::Finance(key), Operation::Add(more), model)).iter(),
    )
}
