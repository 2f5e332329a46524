//! An evaluation as JSON. Its fields are a contract: add to them, and rename none.

use serde::Serialize;
use serde_json::{Value, json};

use super::json::{object, pretty};
use crate::answer::accounts::Year;
use crate::finance::Cost;
use crate::model::Model;
use crate::plan::Buffers;
use crate::programme::Evaluation;
use crate::simulate::outcome::Headline;
use crate::simulate::{LedgerLine, Violation};

#[derive(Serialize)]
pub(super) struct Document<'a> {
    model: &'a str,
    plan: &'a str,
    changes: Vec<String>,
    worked_out: Vec<&'static str>,
    response: Option<&'a str>,
    buffers: Buffers,
    #[serde(flatten)]
    headline: Headline,
    finance: Value,
    violations: Vec<Value>,
    periods: Vec<Value>,
}

impl Evaluation {
    /// The headline figures, every violation and the whole ledger, as one JSON document.
    pub fn to_json(&self) -> String {
        pretty(&self.document())
    }

    pub(super) fn finance_json(&self) -> Value {
        let year = |year: &Year| {
            let lines = year.lines.iter().map(|&(line, sum)| (line, json!(sum)));
            let calendar = self.model().calendar();
            let when = [
                ("year", json!(calendar.year_number(year.position))),
                ("label", json!(calendar.year_label(year.position))),
            ];
            object(when.into_iter().chain(lines).chain([("profit", json!(year.profit))]))
        };
        json!({
            "peak_debt": self.peak_debt(),
            "payback_period": self.payback_period().map(crate::Period::number),
            "npv": self.npv(),
            "irr": self.irr(),
            "yearly_irr": self.yearly(self.irr()),
            "npv_after_opening_stock": self.npv_after_opening_stock(),
            "irr_after_opening_stock": self.irr_after_opening_stock(),
            "yearly_irr_after_opening_stock": self.yearly(self.irr_after_opening_stock()),
            "opening_stock_value": self.outcome().opening_stock_value,
            "years": self.years().iter().map(year).collect::<Vec<_>>(),
        })
    }

    pub(super) fn document(&self) -> Document<'_> {
        let model = self.model();
        let outcome = self.outcome();
        Document {
            model: model.name(),
            plan: self.plan().name(),
            changes: model.changes().iter().map(ToString::to_string).collect(),
            worked_out: self.worked_out().iter().map(|table| table.name()).collect(),
            response: self.response(),
            buffers: self.plan().buffers(),
            headline: outcome.headline(),
            finance: self.finance_json(),
            violations: outcome.violations.iter().map(|broken| violation(broken, model)).collect(),
            periods: outcome.ledger.iter().map(|line| period(line, model)).collect(),
        }
    }
}

fn violation(violation: &Violation, model: &Model) -> Value {
    let first = [("rule", json!(violation.rule().name())), ("period", json!(violation.period().number()))];
    let keys = violation.keys(model).map(|(key, name)| (key, json!(name)));
    object(
        first
            .into_iter()
            .chain(keys)
            .chain([("amount", json!(violation.amount())), ("message", json!(violation.message()))]),
    )
}

fn period(line: &LedgerLine, model: &Model) -> Value {
    let when = [("period", json!(line.period.number())), ("label", json!(model.calendar().label(line.period)))];
    let costs = Cost::ALL.iter().map(|&cost| (cost.name(), line.costs[cost]));
    let after = [
        ("low_cash", line.low_cash),
        ("sales", line.sales),
        ("received", line.received),
        ("interest", line.interest),
        ("closing_cash", line.closing_cash),
        ("tax", line.tax),
        ("paid", line.paid),
        ("borrowed", line.borrowed),
        ("repaid", line.repaid),
        ("other_income", line.other_income),
        // JSON has no infinity, so unlimited credit is null.
        ("credit", line.credit),
    ];
    let sums = [("opening_cash", line.opening_cash)].into_iter().chain(costs).chain(after);
    object(when.into_iter().chain(sums.map(|(name, sum)| (name, json!(sum)))))
}
