//! Warnings of a price that is left blank beside others that are given.

use super::declare::Tables;
use super::findings::Findings;
use super::lints::declared_at;
use super::rows::scoped;
use super::settle::Settler;
use super::value::ValueReader;
use crate::error::Diagnostic;
use crate::model::Model;
use crate::model::field::Field;
use crate::model::schema::{Blank, Column, ColumnSpec, Key, Table};
use crate::text::listed;

pub(super) fn warnings(model: &Model, tables: &Tables) -> Vec<Diagnostic> {
    given_away(model, tables).into_iter().chain(never_on_sale(model, tables)).collect()
}

/// The price of demand is 0 where no row gives one. A model with no prices at all is a plain cost problem.
fn given_away(model: &Model, tables: &Tables) -> Option<Diagnostic> {
    let cells = || model.customers().flat_map(|customer| model.products().map(move |product| (customer, product)));
    let prices = || cells().flat_map(|(c, k)| model.field(Column::SalePrice).series([c.0, k.0, 0, 0]));
    if !prices().any(|&price| price > 0.0) || !prices().any(|&price| price == 0.0) {
        return None;
    }
    let given = given_prices(model, tables)?;
    let calendar = model.calendar();
    let mut unpriced = Vec::new();
    for (customer, product) in cells() {
        let cell = [customer.0, product.0, 0, 0];
        let is_blank = |period: &crate::Period| given.get(cell, period.index()).is_nan();
        let mut wanted = calendar.periods().filter(|&period| {
            model.at(period).demand(customer, product) > 0.0 || model.at(period).up_to(customer, product) > Some(0.0)
        });
        let Some(first) = wanted.find(is_blank) else { continue };
        let is_never_given = given.series(cell).iter().all(|price| price.is_nan());
        let when = if is_never_given { String::new() } else { format!(", first in {}", calendar.label(first)) };
        unpriced.push((customer, format!("{} ({}{when})", model.name_of(customer), model.name_of(product))));
    }
    let place = declared_at(model, tables, Key::Customer, unpriced.first()?.0.0)?;
    let names = listed(unpriced.iter().map(|(_, name)| name), 4);
    let warning = place.says(format!("the `price` is blank for {names}, so that demand is delivered for nothing"));
    Some(warning.with_help("give its price, or write 0 if that is meant"))
}

/// The prices of demand, with NaN where no row gives one.
fn given_prices(model: &Model, tables: &Tables) -> Option<Field> {
    let table = Table::Demand;
    let calendar = model.calendar();
    let catalogue = &*model.catalogue;
    let spec = Column::SalePrice.spec();
    let position = table.columns().position(|column| column == Column::SalePrice)?;
    let values = ValueReader { calendar, profiles: &model.about.profiles };
    let without_default = ColumnSpec { blank: Blank::Absent, ..spec };
    let settler = Settler { table: table.name(), keys: table.keys(), spec: without_default, catalogue, calendar };
    // Whatever these rows have to report was reported when they were first read.
    let mut repeated = Findings::default();
    let rows = scoped(tables.rows(table), table.keys(), catalogue, calendar, &mut repeated);
    let statements = settler.statements(&rows, position, &mut repeated, |node| values.series(node, spec));
    Some(settler.field(&statements, &mut repeated))
}

/// A supplier with no price is no source. Where a row says `none`, that is meant.
fn never_on_sale(model: &Model, tables: &Tables) -> Option<Diagnostic> {
    let position = Table::Supply.columns().position(|column| column == Column::SupplyPrice)?;
    let suppliers = model.catalogue.names(Key::Supplier);
    let mut has_a_price = vec![false; suppliers.len()];
    for row in tables.rows(Table::Supply).iter().filter(|row| row.values[position].is_some()) {
        // A row that names no supplier speaks of them all.
        has_a_price[suppliers.find(row.name(0)?)? as usize] = true;
    }
    let unpriced: Vec<_> = model.suppliers().filter(|supplier| !has_a_price[supplier.index()]).collect();
    let first = unpriced.first().filter(|_| has_a_price.contains(&true))?;
    let names = listed(unpriced.iter().map(|&supplier| model.name_of(supplier)), 4);
    let warning = declared_at(model, tables, Key::Supplier, first.0)?
        .says(format!("the `price` is blank for {names}, so nothing can be bought there"));
    Some(warning.with_help("give its price, or write `none` if that is meant"))
}
