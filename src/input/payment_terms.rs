//! The table `payment_terms`, in which each row is one part of a supplier's or a customer's bills.

use super::findings::{Findings, Reading};
use super::number::cell_value;
use super::rows::{Layout, Row, find_name};
use crate::model::calendar::Step;
use crate::model::catalogue::{Catalogue, Instalment};
use crate::model::field::Field;
use crate::model::money::Party;
use crate::model::names::{Names, suggestion};
use crate::model::schema::{Blank, Column, ColumnSpec, Key, NONE, Range};
use crate::model::{Calendar, CustomerId, SupplierId};
use crate::text::percent;

pub(super) const NAME: &str = "payment_terms";

const SHARE: ColumnSpec =
    ColumnSpec { name: "share", step: Step::Once, range: Range::Share, blank: Blank::Default(1.0) };
const AFTER: ColumnSpec =
    ColumnSpec { name: "after", step: Step::Once, range: Range::Duration, blank: Blank::Default(0.0) };

/// Shares such as three thirds, typed to two decimals of a per cent, may miss 1 by this much.
const ROUNDING: f64 = 1.001e-4;

pub(super) fn layout() -> Layout {
    Layout { name: NAME, keys: &[Key::Supplier, Key::Customer], columns: vec!["due", AFTER.name, SHARE.name] }
}

struct Part<'a> {
    row: &'a Row,
    instalment: Instalment,
    after: f64,
}

pub(super) fn party(row: &Row, catalogue: &Catalogue) -> Reading<Party> {
    match [0, 1].map(|position| row.keys[position].as_ref().filter(|_| row.name(position).is_some())) {
        [Some(name), None] => Ok(Party::Supplier(SupplierId(find_name(name, Key::Supplier, catalogue)?))),
        [None, Some(name)] => Ok(Party::Customer(CustomerId(find_name(name, Key::Customer, catalogue)?))),
        _ => {
            let error = row.place.says("a row of `payment_terms` must name either a `supplier` or a `customer`");
            Err(error.with_help("for all customers alike, give `finance.payment_delay`"))
        }
    }
}

fn part<'a>(row: &'a Row, calendar: &Calendar) -> Reading<Part<'a>> {
    if let Some(time) = row.time.iter().flatten().next() {
        let error = time
            .place
            .says("payment terms hold for the whole horizon, so a row cannot name a `year`, `season` or `period`");
        return Err(error.with_help("for a payment that waits for a season, write `due`"));
    }
    let due = |node: &super::node::Node| {
        let name = node.name("due")?;
        let unknown = || {
            node.place
                .says(format!("there is no season `{name}`"))
                .with_help(suggestion(name, calendar.season_names().iter()))
        };
        calendar.find_season(name).filter(|_| calendar.seasons_recur()).ok_or_else(unknown)
    };
    let value = |position: usize, spec: ColumnSpec| {
        row.values[position].as_ref().map_or(Ok(spec.default_value()), |node| cell_value(node, spec))
    };
    let due = row.values[0].as_ref().filter(|node| node.as_text() != Some("none")).map(due).transpose()?;
    Ok(Part { row, instalment: Instalment { share: value(2, SHARE)?, due }, after: value(1, AFTER)? })
}

/// Puts each party's instalments into the catalogue, and returns the columns of how many periods after they fall due.
pub(super) fn read(
    rows: &[Row],
    catalogue: &mut Catalogue,
    calendar: &Calendar,
    findings: &mut Findings,
) -> [(Column, Field); 2] {
    let empty = |key| (0..catalogue.names(key).len()).map(|_| Vec::new()).collect::<Vec<Vec<Part<'_>>>>();
    let mut of_suppliers = empty(Key::Supplier);
    let mut of_customers = empty(Key::Customer);
    let before = findings.errors.len();
    for row in rows {
        match (findings.keep(party(row, catalogue)), findings.keep(part(row, calendar))) {
            (Some(Party::Supplier(supplier)), Some(part)) => of_suppliers[supplier.index()].push(part),
            (Some(Party::Customer(customer)), Some(part)) => of_customers[customer.index()].push(part),
            _ => {}
        }
    }
    let rows_are_sound = findings.errors.len() == before;
    for parts in of_suppliers.iter_mut().chain(&mut of_customers).filter(|parts| !parts.is_empty()) {
        // No result may depend on the order of rows.
        parts.sort_by(|a, b| {
            a.after
                .total_cmp(&b.after)
                .then(a.instalment.due.cmp(&b.instalment.due))
                .then(a.instalment.share.total_cmp(&b.instalment.share))
        });
        let total: f64 = parts.iter().map(|part| part.instalment.share).sum();
        if (total - 1.0).abs() <= ROUNDING {
            parts.iter_mut().for_each(|part| part.instalment.share /= total);
        } else if rows_are_sound {
            let row = parts[0].row;
            let name = row.name(0).or(row.name(1)).unwrap_or_default();
            let error = row.place.says(format!("the shares of {name} come to {}; expected 100%", percent(total)));
            findings.error(
                error.with_help("give each part of its bills a row with a `share`; one that is left out is 100%"),
            );
        }
    }
    let most_parts = of_suppliers.iter().chain(&of_customers).map(Vec::len).max().unwrap_or(0).max(1);
    let numbers: Vec<String> = (1..=most_parts).map(|number| number.to_string()).collect();
    catalogue.names[Key::Instalment as usize] = Names::in_order(numbers.iter().map(String::as_str));
    let instalments = |parties: &[Vec<Part<'_>>]| {
        parties.iter().map(|parts| parts.iter().map(|part| part.instalment).collect()).collect()
    };
    catalogue.supplier_terms = instalments(&of_suppliers);
    catalogue.customer_terms = instalments(&of_customers);
    [(Column::SupplierAfter, of_suppliers), (Column::CustomerAfter, of_customers)]
        .map(|(column, parties)| (column, field(column, &parties, catalogue)))
}

fn field(column: Column, parties: &[Vec<Part<'_>>], catalogue: &Catalogue) -> Field {
    if parties.iter().all(Vec::is_empty) {
        return Field::constant(NONE, 1);
    }
    let mut field = Field::mostly(NONE, catalogue.shape(column.table().keys(), |_| true), 1);
    for (party, parts) in (0..).zip(parties) {
        for (number, part) in (0..).zip(parts) {
            let slot = field.store(&[part.after]);
            field.put([party, number, 0, 0], slot);
        }
    }
    field
}
