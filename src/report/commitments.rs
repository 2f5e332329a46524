//! The areas and loans of a robust plan, beside those of the plan that ignores risk.

use serde::Serialize;
use serde_json::{Value, json};

use super::columns::{aligned, cells};
use super::phrases::Money;
use super::table::{Report, Table};
use crate::error::Result;
use crate::plan::Flow;
use crate::programme::{Evaluation, Offers};
use crate::text::amount;

/// The most rows that a summary shows. The report has them all.
const MOST_ROWS: usize = 24;

/// An offer that either plan takes.
#[derive(Default, Serialize)]
struct Row<'a> {
    kind: &'static str,
    supplier: Option<&'a str>,
    material: Option<&'a str>,
    loan: Option<&'a str>,
    period: u32,
    /// The year of an area, or the period of a loan.
    when: String,
    robust: f64,
    risk_blind: f64,
}

pub(super) struct Commitments<'a> {
    rows: Vec<Row<'a>>,
}

impl<'a> Commitments<'a> {
    pub fn of(own: &'a Evaluation, blind: &Evaluation) -> Self {
        let model = own.model();
        let calendar = model.calendar();
        let offers = Offers::of(model);
        let amounts = offers.taken_by(own.plan()).into_iter().zip(offers.taken_by(blind.plan()));
        let mut rows = Vec::new();
        for (offer, (robust, risk_blind)) in offers.list.iter().zip(amounts) {
            let row = Row { period: offer.period.number(), robust, risk_blind, ..Row::default() };
            rows.push(match offer.flow {
                _ if robust == 0.0 && risk_blind == 0.0 => continue,
                Flow::Contract(supplier, material) => Row {
                    kind: "area",
                    supplier: Some(model.name_of(supplier)),
                    material: Some(model.name_of(material)),
                    when: calendar.year_label(calendar.year_index(offer.period)),
                    ..row
                },
                Flow::Borrowing(loan) => {
                    Row { kind: "loan", loan: Some(model.name_of(loan)), when: calendar.label(offer.period), ..row }
                }
                _ => continue,
            });
        }
        Self { rows }
    }

    /// Empty where neither plan signs for anything.
    pub fn summary(&self, money: Money<'_>) -> String {
        if self.rows.is_empty() {
            return String::new();
        }
        let line = |row: &Row<'_>| match row.supplier.zip(row.material) {
            Some((supplier, material)) => {
                cells![
                    format!("area of {material} with {supplier}"),
                    row.when,
                    amount(row.robust),
                    amount(row.risk_blind)
                ]
            }
            None => {
                let what = format!("draw on {}", row.loan.unwrap_or_default());
                cells![what, row.when, money.with_unit(row.robust), money.with_unit(row.risk_blind)]
            }
        };
        let mut lines = vec![cells!["", "", "robust", "risk-blind"]];
        lines.extend(self.rows.iter().take(MOST_ROWS).map(line));
        let more = match self.rows.len().saturating_sub(MOST_ROWS) {
            0 => String::new(),
            count => format!("  and {count} more; `--report DIR` lists them all\n"),
        };
        format!("What to sign for\n{}{more}", aligned(&lines, 2))
    }

    pub fn document(&self) -> Value {
        json!(self.rows)
    }

    pub fn add_table(&self, report: &mut Report) -> Result<()> {
        let table = Table::of(&self.rows)
            .text("kind", |row| row.kind)
            .text("supplier", |row| row.supplier)
            .text("material", |row| row.material)
            .text("loan", |row| row.loan)
            .whole("period", |row| i64::from(row.period))
            .text("when", |row| row.when.as_str())
            .number("robust", |row| row.robust)
            .number("risk_blind", |row| row.risk_blind);
        report.add("commitments", table)
    }
}
