//! Targets: `table.column` or `finance.key`, narrowed by keys, as in `supply.price[supplier=Hill Farm,year=2028]`.

use super::findings::{Findings, Reading};
use super::node::{Entry, Kind, Node};
use super::payment_terms;
use super::rows::{Row, layout};
use crate::error::Place;
use crate::model::Model;
use crate::model::calendar::Step;
use crate::model::change::{Selection, Target};
use crate::model::finance::FinanceKey;
use crate::model::names::suggestion;
use crate::model::schema::{Column, Range, Table};
use crate::model::when::When;

/// A target, and how it reads with all its keys in brackets. `beside` are keys given outside the brackets,
/// and `others` the further words that a slip among those may have meant.
pub(crate) fn read_target(
    node: &Node,
    beside: &[Entry],
    others: &[&'static str],
    model: &Model,
    findings: &mut Findings,
) -> Option<(Target, String)> {
    let place = &node.place;
    let (path, mut keys) = findings.keep(node.name("target").and_then(|text| split(text, place)))?;
    keys.extend_from_slice(beside);
    if let Some(twice) = keys.iter().enumerate().find(|(n, key)| keys[..*n].iter().any(|other| other.key == key.key)) {
        findings.error(place.says(format!("`{}` is given twice", twice.1.key)));
        return None;
    }
    let narrowing: Vec<String> =
        keys.iter().map(|key| format!("{}={}", key.key, key.value.as_text().unwrap_or_default())).collect();
    let text = if keys.is_empty() { path.to_owned() } else { format!("{path}[{}]", narrowing.join(",")) };
    let (table, column) = path.split_once('.').map_or((path, None), |(table, column)| (table, Some(column)));
    let is_by_period =
        table == "finance" && column == Some("credit_limit") && (!keys.is_empty() || model.has_credit_by_period());
    if table == "finance" && !is_by_period {
        return findings
            .keep(finance_key(column.unwrap_or_default(), &keys, place))
            .map(|key| (Target::Finance(key), text));
    }
    let (table, columns) = match table {
        "finance" => (Table::Finance, vec![Column::CreditLimit]),
        payment_terms::NAME => findings.keep(terms_columns(column, &keys, place))?,
        _ => findings.keep(columns(table, column, place))?,
    };
    let layout = layout(table);
    let before = findings.errors.len();
    let keys = Node { place: place.clone(), kind: Kind::Map(keys.into()) };
    let record = keys.record(
        &format!("the target `{path}`"),
        &layout.key_words().chain(others.iter().copied()).collect::<Vec<_>>(),
        findings,
    )?;
    let scope =
        Row::of_record(place, &layout, &record).scope(table.keys(), &model.catalogue, model.calendar(), findings)?;
    findings.keep(check_time(&columns, scope.when, place))?;
    let selection = Selection { columns, cells: scope.cells, when: scope.when };
    (findings.errors.len() == before).then_some((Target::Cells(selection), text))
}

/// The path and the keys in brackets. A comma separates keys only where `word=` follows, so a name may hold one.
fn split<'a>(text: &'a str, place: &Place) -> Reading<(&'a str, Vec<Entry>)> {
    let Some((path, rest)) = text.split_once('[') else { return Ok((text, Vec::new())) };
    let malformed =
        || place.says(format!("`{text}` is not a target")).with_help("write `table.column[key=name,key=name]`");
    let mut rest = rest.strip_suffix(']').ok_or_else(malformed)?;
    let mut keys = Vec::new();
    while !rest.trim().is_empty() {
        let (key, after) = rest.split_once('=').ok_or_else(malformed)?;
        let after = after.trim_start();
        let quoted =
            after.chars().next().filter(|c| matches!(c, '"' | '\'')).and_then(|quote| after[1..].split_once(quote));
        let starts_key = |at: &usize| {
            after[at + 1..]
                .split_once('=')
                .is_some_and(|(word, _)| word.trim().chars().all(|c| c.is_alphabetic() || c == '_'))
        };
        let (name, tail) = quoted.unwrap_or_else(|| {
            after.split_at(after.match_indices(',').map(|(at, _)| at).find(starts_key).unwrap_or(after.len()))
        });
        keys.push(Entry { key: key.trim().into(), place: place.clone(), value: Node::of_text(name, place.clone()) });
        rest = tail.trim_start().strip_prefix(',').unwrap_or(tail);
    }
    Ok((path.trim(), keys))
}

fn finance_key(name: &str, keys: &[Entry], place: &Place) -> Reading<FinanceKey> {
    let key = FinanceKey::ALL.into_iter().find(|key| key.spec().name == name).ok_or_else(|| {
        place
            .says(format!("`finance` has no `{name}`"))
            .with_help(suggestion(name, FinanceKey::ALL.map(|key| key.spec().name)))
    })?;
    match keys.first() {
        Some(entry) => {
            Err(place.says(format!("`finance.{name}` is a single value, and cannot be narrowed by `{}`", entry.key)))
        }
        None => Ok(key),
    }
}

/// The terms of the suppliers, of the customers, or of both.
fn terms_columns(column: Option<&str>, keys: &[Entry], place: &Place) -> Reading<(Table, Vec<Column>)> {
    if column != Some("after") {
        return Err(place
            .says("of `payment_terms`, only `after` can be changed")
            .with_help("write `payment_terms.after`"));
    }
    let names = |key: &str| keys.iter().any(|entry| &*entry.key == key);
    Ok(match (names("supplier"), names("customer")) {
        (false, false) => (Table::Finance, vec![Column::SupplierAfter, Column::CustomerAfter]),
        (true, _) => (Table::SupplierTerms, vec![Column::SupplierAfter]),
        (false, true) => (Table::CustomerTerms, vec![Column::CustomerAfter]),
    })
}

/// `credit_limit` as a value a period, for a change or a shock that needs that. Any other target stays as it is.
pub(super) fn by_period(target: Target) -> Target {
    match target {
        Target::Finance(FinanceKey::CreditLimit) => Target::Cells(Selection::of_column(Column::CreditLimit)),
        other => other,
    }
}

/// One column, or for a bare table all those that have a value a period.
fn columns(table: &str, column: Option<&str>, place: &Place) -> Reading<(Table, Vec<Column>)> {
    let found = Table::ALL.into_iter().find(|known| known.name() == table).ok_or_else(|| {
        let finance = FinanceKey::ALL.map(|key| format!("finance.{}", key.spec().name));
        let paths: Vec<String> = finance.into_iter().chain(Column::ALL.iter().map(|column| column.path())).collect();
        let meant = paths
            .iter()
            .filter(|path| column.is_none() && path.ends_with(&format!(".{table}")))
            .map(|path| format!("`{path}`"));
        let help = match meant.collect::<Vec<_>>() {
            meant if meant.is_empty() => suggestion(table, Table::ALL.map(Table::name).into_iter().chain(["finance"])),
            meant => format!("did you mean {}?", meant.join(" or ")),
        };
        place.says(format!("a model has no table `{table}`")).with_help(help)
    })?;
    let changeable = found.columns().filter(|column| column.spec().range != Range::Flag);
    let Some(name) = column else { return Ok((found, changeable.filter(|c| c.spec().step == Step::Period).collect())) };
    let column = changeable.clone().find(|column| column.spec().name == name).ok_or_else(|| {
        let known = changeable.map(|column| column.spec().name);
        place.says(format!("`{table}` has no column `{name}` that can be changed")).with_help(suggestion(name, known))
    })?;
    Ok((found, vec![column]))
}

fn check_time(columns: &[Column], when: When, place: &Place) -> Reading<()> {
    let &[column] = columns else { return Ok(()) };
    let fault = match column.spec().step {
        Step::Once if when != When::default() => {
            "is a single value, and cannot be narrowed by `year`, `season` or `period`"
        }
        Step::Year if when.splits_years() => "is a value a year, and cannot be narrowed by `season` or `period`",
        _ => return Ok(()),
    };
    Err(place.says(format!("`{}` {fault}", column.path())))
}

/// Whether `operation` can act on this target. Only a shift takes a bare table, and only whole years of periods shift.
pub(crate) fn check_operation(target: &Target, text: &str, operation: &str, place: &Place) -> Reading<()> {
    let is_bare = !text.split('[').next().unwrap_or_default().contains('.');
    let by_period = |selection: &Selection| selection.columns.first().is_some_and(|c| c.spec().step == Step::Period);
    match (operation, target) {
        ("shift", Target::Cells(selection)) if selection.when.splits_years() => {
            Err(place.says("a shift moves whole years, and takes no `season` or `period`"))
        }
        ("shift", Target::Cells(selection)) if by_period(selection) => Ok(()),
        ("shift", _) => Err(place.says(format!("`{text}` has no value a period, so there is nothing to shift"))),
        (_, Target::Cells(selection)) if is_bare => {
            let example = selection.columns.first().map_or_else(|| Column::Volume.path(), |column| column.path());
            Err(place.says(format!("`{operation}` needs a column")).with_help(format!("name one, as in `{example}`")))
        }
        _ => Ok(()),
    }
}
