//! The errors and warnings of contracts, payment terms, loans and tax.

use super::declare::Tables;
use super::findings::Findings;
use super::lints::{declared_at, given_at};
use super::node::Node;
use super::payment_terms::party;
use super::rows::Row;
use crate::error::Diagnostic;
use crate::finance::loans::LoanTerms;
use crate::model::money::Party;
use crate::model::schema::{Column, Key};
use crate::model::{LoanId, Model, Period, SupplierId};
use crate::network::Stock;
use crate::text::{listed, percent};

pub(super) fn check(model: &Model, tables: &Tables, finance: Option<&Node>, findings: &mut Findings) {
    if let Some((conflict, node)) = model.deposits_above_debt().zip(finance) {
        let given = node.map("").ok().and_then(|entries| entries.iter().find(|entry| &*entry.key == "deposit_rate"));
        findings.error(
            given.map_or(&node.place, |entry| &entry.value.place).says(conflict.message).with_help(conflict.help),
        );
    }
    for loan in model.loans().filter(|loan| model.once(Column::LoanTerm, [loan.0, 0, 0, 0]).is_nan()) {
        let says = |place: &crate::error::Place| place.says(format!("the loan {} has no `term`", model.name_of(loan)));
        let help = "give the number of periods from drawing a sum to its last repayment";
        findings.errors.extend(declared_at(model, tables, Key::Loan, loan.0).map(|place| says(place).with_help(help)));
    }
}

pub(super) fn warnings(model: &Model, tables: &Tables, terms: &[Row]) -> Vec<Diagnostic> {
    let mut warnings: Vec<Diagnostic> =
        model.suppliers().filter_map(|supplier| waits_a_year(model, supplier, terms)).collect();
    warnings.extend(stores_without_a_value(model, tables));
    warnings.extend(model.loans().filter_map(|loan| doubt_of_loan(model, tables, loan)));
    warnings.extend(area_terms_without_a_crop(model, tables));
    warnings
}

/// What is bought just after the season in which the first share is due is not paid for until that season comes again.
fn waits_a_year(model: &Model, supplier: SupplierId, terms: &[Row]) -> Option<Diagnostic> {
    let calendar = model.calendar();
    let is_on_sale =
        |period: &Period| model.materials().any(|material| model.at(*period).availability(supplier, material) > 0.0);
    let first_due = |period: Period| model.instalments(Party::Supplier(supplier), period).map(|(_, due)| due).min();
    let jumps = |period: &Period| {
        let before = period.previous().filter(is_on_sale).and_then(first_due);
        is_on_sale(period)
            && before.zip(first_due(*period)).is_some_and(|(before, now)| now.index() > before.index() + 1)
    };
    let parts = &model.catalogue.supplier_terms[supplier.index()];
    let period = calendar.periods().filter(|_| parts.iter().any(|part| part.due.is_some())).find(jumps)?;
    let row = terms
        .iter()
        .find(|row| row.values[0].is_some() && party(row, &model.catalogue).ok() == Some(Party::Supplier(supplier)))?;
    let message = format!(
        "{} is still on sale in {}, after the season in which its first share is `due`, so that bill waits {} periods",
        model.name_of(supplier),
        calendar.label(period),
        first_due(period)?.index() - period.index()
    );
    Some(row.place.says(message).with_help("make `due` a season after the last on sale, or use `after`"))
}

fn stores_without_a_value(model: &Model, tables: &Tables) -> Option<Diagnostic> {
    let finance = model.finance();
    let advance = finance.advances().is_some_and(|[on_stock, _]| on_stock > 0.0);
    let effect = match (finance.tax_rate() > 0.0, advance) {
        (true, true) => "in a year's profit or in the borrowing base",
        (true, false) => "in a year's profit, and so for tax",
        (false, true) => "in the borrowing base",
        (false, false) => return None,
    };
    let can_hold = |stock: Stock| match stock {
        Stock::Centre(dc, product) => {
            let has_room = |level| model.calendar().periods().any(|period| model.at(period).storage(dc, level) > 0.0);
            let is_delivered = |customer: crate::CustomerId| {
                model
                    .field(Column::DeliveryCost)
                    .series([dc.0, customer.0, product.0, 0])
                    .iter()
                    .any(|cost| !cost.is_nan())
            };
            model.usable_levels(dc.into()).into_iter().any(has_room) && model.customers().any(is_delivered)
        }
        _ => stock.keeper(model).is_some(),
    };
    // A row that writes 0 means it.
    let is_left_out = |stock: Stock| {
        let column = if matches!(stock, Stock::Plant(..)) { Column::PlantResidualValue } else { Column::ResidualValue };
        given_at(model, tables, column, [Some(stock.place().1), Some(stock.item().0), None, None]).is_none()
    };
    let lacks_a_value = |item: &crate::ItemId| {
        Stock::of_item(model, *item)
            .any(|stock| stock.residual_value(model) == 0.0 && can_hold(stock) && is_left_out(stock))
    };
    let items: Vec<_> = model.items().filter(lacks_a_value).take(50).collect();
    let names = listed(items.iter().map(|&item| model.name_of(item)), 4);
    let place = declared_at(model, tables, Key::Item, items.first()?.0)?;
    let warning =
        place.says(format!("a store of {names} has no `residual_value`, so those goods count for nothing {effect}"));
    Some(warning.with_help("give what a unit in store is worth, such as its cost, or write 0 if that is meant"))
}

fn doubt_of_loan(model: &Model, tables: &Tables, loan: LoanId) -> Option<Diagnostic> {
    let terms = LoanTerms::of(model, loan);
    let name = model.name_of(loan);
    let seasons = model.calendar().seasons() as i32;
    let yearly = (1.0 + terms.rate).powi(seasons) - 1.0;
    if terms.rate >= 1.0 || (seasons > 1 && terms.rate >= 0.03 && yearly >= 0.2) {
        let message =
            format!("the `rate` of {name} is {} a period, which is {} a year", percent(terms.rate), percent(yearly));
        let place = given_at(model, tables, Column::LoanRate, [Some(loan.0), None, None, None])?;
        return Some(place.says(message).with_help("give the rate for one period, such as `0.5%` a month"));
    }
    let can_be_drawn = model.calendar().periods().any(|period| model.at(period).loan_limit(loan) > 0.0);
    let place = declared_at(model, tables, Key::Loan, loan.0).filter(|_| !can_be_drawn && terms.owed == 0.0)?;
    Some(
        place
            .says(format!("nothing can be drawn of the loan {name}, and nothing is owed"))
            .with_help("give it a `limit` or a `total`"),
    )
}

fn area_terms_without_a_crop(model: &Model, tables: &Tables) -> Option<Diagnostic> {
    let has_a_crop = model.values_of(Column::Crop).any(|crop| !crop.is_nan());
    let column = [Column::MaxArea, Column::AreaCost, Column::Land]
        .into_iter()
        .find(|&column| !has_a_crop && model.departs_from_default(column))?;
    let warning = given_at(model, tables, column, [None; 4])?
        .says(format!("`{}` does nothing, since no source has a `crop`", column.spec().name));
    Some(warning.with_help("give `crop` in `supply`: the harvest from a unit of area"))
}
