//! Pessimistic copies of a model. Planning in one favours plans that have room to spare in the real model.

use crate::model::change::{Operation, Selection, Target};
use crate::model::finance::FinanceKey;
use crate::model::schema::Column;
use crate::model::{Change, Model};
use crate::plan::{Buffers, Flow};
use crate::programme::Offers;

/// The limits that a supply margin lowers. A smaller `crop` would only be made up for by a larger area.
const SUPPLY_LIMITS: [Column; 4] = [Column::AnnualCapacity, Column::PeriodCapacity, Column::MaxArea, Column::Land];

/// Whether the credit is the same sum in every period, so that a unit of it can stand in for a unit of the budget.
pub(super) fn has_plain_credit(model: &Model) -> bool {
    model.finance().advances().is_none() && !model.has_credit_by_period()
}

/// The model without the cash and the supply that the buffers hold back, and with its demand times a factor.
pub(super) fn hedged_model(model: &Model, buffers: Buffers, demand: f64) -> Model {
    let finance = model.finance();
    let mut changes = Vec::new();
    let reserve = buffers.cash_reserve;
    let (of_credit, of_budget) = if has_plain_credit(model) {
        let of_credit = reserve.min(finance.credit_limit());
        (of_credit, (reserve - of_credit).min(finance.budget()))
    } else {
        // Less cash leaves less room under whichever limit binds in a period, the borrowing base too.
        (0.0, reserve)
    };
    for (key, held) in [(FinanceKey::CreditLimit, of_credit), (FinanceKey::Budget, of_budget)] {
        if held > 0.0 {
            changes.push(Change::made(Target::Finance(key), Operation::Add(-held), model));
        }
    }
    let supply = SUPPLY_LIMITS.map(|column| (column, 1.0 - buffers.supply_margin));
    for (column, factor) in supply.into_iter().chain([(Column::Demand, demand)]) {
        if factor != 1.0 && column.table().keys().iter().all(|&key| model.catalogue.names(key).len() > 0) {
            changes.push(Change::scaling(column, factor, model));
        }
    }
    model.with_checked_changes(changes.iter())
}

/// A future in which no more land can be had than was signed for, since its weather comes too late for that.
pub(super) fn with_signed_areas(future: &Model, offers: &Offers, commitments: &[f64]) -> Model {
    let calendar = future.calendar();
    let mut changes = Vec::new();
    for (offer, &area) in offers.list.iter().zip(commitments) {
        if let Flow::Contract(supplier, material) = offer.flow {
            let mut by_year = vec![None; calendar.years()];
            by_year[calendar.year_index(offer.period)] = Some(area);
            let cells = [Some(supplier.0), Some(material.0), None, None];
            let selection = Selection { cells, ..Selection::of_column(Column::MaxArea) };
            changes.push(Change::made(Target::Cells(selection), Operation::Set(by_year), future));
        }
    }
    future.with_checked_changes(changes.iter())
}

/// The model with the same funds, of which this much more is borrowed. Its credit must be plain.
pub(super) fn indebted_model(model: &Model, debt: f64) -> Model {
    let terms = [(FinanceKey::CreditLimit, debt), (FinanceKey::Budget, -debt)];
    model.with_checked_changes(
        terms.map(|(key, more)| Change::made(Target::Finance(key), Operation::Add(more), model)).iter(),
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Plan, evaluate, parse_model};

    /// Hay is grown in the first season, on up to 100 acres at 10 each, and sold in the second.
    fn farm(finance: &str) -> Model {
        let text = format!(
            "calendar: {{seasons: 2}}\nfinance: {finance}\nproducts: [{{product: hay}}]\n\
            supply: [{{supplier: Farm, price: [0, none], crop: 1, max_area: 100, area_cost: 10}}]\n\
            plants: [{{plant: Barn, existing: true, capacity: unlimited}}]\n\
            dcs: [{{dc: Loft, existing: true, storage: unlimited}}]\nstock: [{{residual_value: 10}}]\n\
            demand: [{{customer: Stable, quantity: [0, 500], price: 30, shortage_penalty: 0}}]"
        );
        parse_model(&text, "model.yaml").unwrap()
    }

    fn best_area(model: &Model) -> f64 {
        Offers::of(model).taken_by(evaluate(model, &Plan::existing(model)).unwrap().plan())[0].round()
    }

    #[test]
    fn a_reserve_is_held_back_from_every_kind_of_credit() {
        let cases = [
            ("{budget: 100, credit_limit: 400}", [50.0, 30.0]),
            ("{budget: 100, credit_limit: [400, 300]}", [40.0, 20.0]),
            ("{budget: 300, advance_on_receivables: 50%}", [30.0, 10.0]),
        ];
        for (finance, [bold, careful]) in cases {
            let model = farm(finance);
            let hedged = hedged_model(&model, Buffers { cash_reserve: 200.0, ..Buffers::default() }, 1.0);
            assert_eq!([best_area(&model), best_area(&hedged)], [bold, careful], "{finance}");
        }
    }

    #[test]
    fn neither_a_margin_nor_a_bad_future_is_made_up_for_by_more_land() {
        let model = farm("{budget: 5000}");
        assert_eq!(best_area(&hedged_model(&model, Buffers { supply_margin: 0.2, ..Buffers::default() }, 1.0)), 80.0);
        assert_eq!(best_area(&with_signed_areas(&model, &Offers::of(&model), &[35.0])), 35.0);
    }
}
