//! An evaluation as JSON. Its fields are a contract: add to them, and rename none.

use serde::Serialize;
use serde_json::{Map, Value, json};

use crate::model::Model;
use crate::programme::Evaluation;
use crate::simulate::{Cost, LedgerLine, Violation};

#[derive(Serialize)]
pub(super) struct Document<'a> {
    model: &'a str,
    plan: &'a str,
    changes: Vec<String>,
    worked_out: Vec<&'static str>,
    response: Option<&'a str>,
    feasible: bool,
    final_value: f64,
    gain: f64,
    closing_cash: f64,
    receivables: f64,
    book_value: f64,
    stock_value: f64,
    lowest_cash: f64,
    tightest_period: u32,
    funding_gap: f64,
    fill_rate: f64,
    waste: f64,
    violations: Vec<Value>,
    periods: Vec<Value>,
}

pub(super) fn pretty(document: &impl Serialize) -> String {
    // These documents have only text keys, so they cannot fail to serialise.
    serde_json::to_string_pretty(document).unwrap_or_default() + "\n"
}

impl Evaluation {
    /// The headline figures, every violation and the whole ledger, as one JSON document.
    pub fn to_json(&self) -> String {
        pretty(&self.document())
    }

    pub(super) fn document(&self) -> Document<'_> {
        let (model, outcome) = (self.model(), self.outcome());
        Document {
            model: model.name(),
            plan: self.plan().name(),
            changes: model.changes().iter().map(ToString::to_string).collect(),
            worked_out: self.worked_out().iter().map(|table| table.name()).collect(),
            response: self.response(),
            feasible: outcome.is_feasible(),
            final_value: outcome.final_value,
            gain: outcome.gain,
            closing_cash: outcome.closing_cash,
            receivables: outcome.receivables,
            book_value: outcome.book_value,
            stock_value: outcome.stock_value,
            lowest_cash: outcome.lowest_cash,
            tightest_period: outcome.tightest_period.number(),
            funding_gap: outcome.funding_gap,
            fill_rate: outcome.fill_rate,
            waste: outcome.waste,
            violations: outcome.violations.iter().map(|broken| violation(broken, model)).collect(),
            periods: outcome.ledger.iter().map(|line| period(line, model)).collect(),
        }
    }
}

fn object<'a>(fields: impl IntoIterator<Item = (&'a str, Value)>) -> Value {
    Value::Object(fields.into_iter().map(|(name, value)| (name.to_owned(), value)).collect::<Map<_, _>>())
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
    ];
    let sums = [("opening_cash", line.opening_cash)].into_iter().chain(costs).chain(after);
    object(when.into_iter().chain(sums.map(|(name, sum)| (name, json!(sum)))))
}
