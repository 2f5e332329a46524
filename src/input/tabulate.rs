//! The tables of an example's YAML, laid out as sheets.
//!
//! A value that varies gets a column for each year or period. Its row then names more keys, and wins over more rows, so
//! this suits only files in which no other row overrides such a value.

use std::collections::BTreeSet;

use super::findings::{Findings, Reading};
use super::node::{Entry, Node};
use super::number::number;
use super::value::ValueReader;
use super::yaml;
use crate::error::Result;
use crate::model::Model;
use crate::model::calendar::Step;
use crate::model::schema::{Column, ColumnSpec};

pub(crate) enum Cell {
    Text(String),
    Number(f64),
    /// A number that was written with a per cent sign.
    Share(f64),
}

/// Cells, each with its header.
type Cells = Vec<(String, Cell)>;

pub(crate) struct Sheet {
    pub table: String,
    /// The column whose figures stand under the times. A long sheet has none.
    pub value: Option<String>,
    pub rows: Vec<Cells>,
}

impl Sheet {
    pub fn name(&self) -> String {
        self.value.as_ref().map_or_else(|| self.table.clone(), |value| format!("{} {value}", self.table))
    }

    /// Whether a row leaves out a key that another row names.
    pub fn has_blank_keys(&self) -> bool {
        let keys = |cells: &Cells| -> BTreeSet<String> {
            cells.iter().map(|(name, _)| name.clone()).filter(|name| is_key(&self.table, name)).collect()
        };
        self.rows.windows(2).any(|pair| keys(&pair[0]) != keys(&pair[1]))
    }
}

/// The sheets for the text of a model, or of a plan for it.
pub(crate) fn tabulate(text: &str, model: &Model) -> Result<Vec<Sheet>> {
    let mut findings = Findings::default();
    let values = ValueReader { calendar: &model.calendar, profiles: &model.about.profiles };
    let root = yaml::document(text, "the example", &mut findings);
    let sheets = root.and_then(|root| findings.keep(sheets_of(&root, values)));
    findings.conclude(sheets)
}

fn sheets_of(root: &Node, values: ValueReader) -> Reading<Vec<Sheet>> {
    let mut sheets: Vec<Sheet> = Vec::new();
    for Entry { key: table, value: rows, .. } in root.map("the file")? {
        for row in rows.list(table).unwrap_or_default() {
            for (value, cells) in split_row(table, row.map("a row")?, values)? {
                match sheets.iter_mut().find(|sheet| *sheet.table == **table && sheet.value == value) {
                    Some(sheet) => sheet.rows.push(cells),
                    None => sheets.push(Sheet { table: table.to_string(), value, rows: vec![cells] }),
                }
            }
        }
    }
    Ok(sheets)
}

/// One row for each value that varies. The first of them also takes the values that do not.
fn split_row(table: &str, row: &[Entry], values: ValueReader) -> Reading<Vec<(Option<String>, Cells)>> {
    let plain = |with_values: bool| -> Cells {
        let kept = row.iter().filter(|entry| with_values || is_key(table, &entry.key));
        kept.filter_map(|entry| Some((entry.key.to_string(), cell(&entry.value)?))).collect()
    };
    let mut rows = Vec::new();
    for entry in row.iter().filter(|entry| entry.value.as_text().is_none()) {
        let mut cells = plain(rows.is_empty());
        cells.extend(by_time(table, entry, values)?);
        rows.push((Some(entry.key.to_string()), cells));
    }
    if rows.is_empty() {
        rows.push((None, plain(true)));
    }
    Ok(rows)
}

fn is_key(table: &str, name: &str) -> bool {
    name != "note" && spec_of(table, name).is_none()
}

fn spec_of(table: &str, name: &str) -> Option<ColumnSpec> {
    let column = Column::ALL.iter().find(|column| column.table().name() == table && column.spec().name == name);
    column.map(|column| column.spec())
}

fn cell(node: &Node) -> Option<Cell> {
    let text = node.as_text()?;
    Some(match number(node, "a cell") {
        Ok(share) if text.ends_with('%') => Cell::Share(share),
        Ok(amount) => Cell::Number(amount),
        Err(_) => Cell::Text(text.to_owned()),
    })
}

/// A value's figures: under the years or the periods.
fn by_time(table: &str, entry: &Entry, values: ValueReader) -> Reading<Cells> {
    let calendar = values.calendar;
    // A plan's `open` is no column of a model. It is yes or no, as `existing` is, and no where it is left out.
    let is_open = &*entry.key == "open";
    let open = is_open.then(|| ColumnSpec { step: Step::Period, ..Column::PlantExisting.spec() });
    let spec = open.or(spec_of(table, &entry.key)).ok_or_else(|| entry.value.unexpected(&entry.key, "one value"))?;
    let series = values.series(&entry.value, spec)?;
    let times: Vec<String> = match spec.step {
        Step::Year => (0..calendar.years()).map(|year| calendar.year_text(year)).collect(),
        _ => calendar.periods().map(|period| calendar.label(period)).collect(),
    };
    let figure = |value: Option<f64>| value.or(is_open.then_some(0.0)).map_or(Cell::Text(String::new()), Cell::Number);
    Ok(times.into_iter().zip(series.into_iter().map(figure)).collect())
}
