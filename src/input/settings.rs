//! The parts of a model that are not tables, besides its calendar: finance and profiles.

use super::findings::{Findings, Reading};
use super::node::Node;
use super::number::{cell_value, number};
use super::value::ValueReader;
use crate::model::field::{Field, Shape};
use crate::model::finance::FinanceKey;
use crate::model::names::fold;
use crate::model::schema::{Column, NONE};
use crate::model::{Calendar, Finance};

pub(crate) fn finance(node: Option<&Node>, findings: &mut Findings) -> Finance {
    let mut finance = Finance::default();
    let Some(node) = node else { return finance };
    let Some(record) = node.record("`finance`", &FinanceKey::ALL.map(|key| key.spec().name), findings) else {
        return finance;
    };
    for key in FinanceKey::ALL {
        let is_single = |node: &&Node| key != FinanceKey::CreditLimit || node.as_text().is_some();
        let value = record
            .given(key.spec().name)
            .filter(is_single)
            .and_then(|node| findings.keep(cell_value(node, key.spec())));
        finance.set(key, value.filter(|value| !value.is_nan()));
    }
    if record
        .given("budget")
        .is_none_or(|budget| budget.as_text().is_some_and(|text| text.eq_ignore_ascii_case("none")))
    {
        let help = "give the cash at the start, or leave `finance` out for a plain cost problem";
        findings.error(node.place.says("`finance` has no `budget`").with_help(help));
    }
    finance
}

/// The column of `credit_limit`, which has values only where that is given by period.
pub(crate) fn credit_limits(finance: Option<&Node>, values: ValueReader<'_>, findings: &mut Findings) -> Field {
    let spec = Column::CreditLimit.spec();
    let periods = values.calendar.period_count();
    let entries = finance.and_then(|node| node.map("").ok()).unwrap_or_default();
    let by_period = entries.iter().find(|entry| &*entry.key == spec.name && entry.value.as_text().is_none());
    let Some(series) = by_period.and_then(|entry| findings.keep(values.series(&entry.value, spec))) else {
        return Field::constant(NONE, periods);
    };
    let mut field = Field::empty(Shape::SINGLE, periods);
    let slot = field.store(&series.into_iter().map(|limit| limit.unwrap_or(NONE)).collect::<Vec<_>>());
    field.push(slot);
    field
}

pub(crate) fn profiles(node: Option<&Node>, calendar: &Calendar, findings: &mut Findings) -> Vec<(String, Vec<f64>)> {
    let mut profiles: Vec<(String, Vec<f64>)> = Vec::new();
    for entry in node.and_then(|node| findings.keep(node.map("`profiles`"))).unwrap_or_default() {
        if &*entry.key == "note" && entry.value.as_text().is_some() {
            continue;
        }
        if profiles.iter().any(|(name, _)| fold(name) == fold(&entry.key)) {
            findings.error(entry.place.says(format!("the profile `{}` is given twice", entry.key)));
        }
        // A faulty profile stands as a flat one, so that its users report nothing more.
        let values = findings.keep(profile(&entry.key, &entry.value, calendar));
        profiles.push((entry.key.to_string(), values.unwrap_or_else(|| vec![1.0; calendar.seasons()])));
    }
    profiles
}

fn profile(name: &str, node: &Node, calendar: &Calendar) -> Reading<Vec<f64>> {
    let what = format!("the profile `{name}`");
    let factor = |item: &Node| match number(item, name)? {
        value if value < 0.0 => Err(item.unexpected(&format!("a value of {what}"), "0 or more")),
        value => Ok(value),
    };
    let values: Vec<f64> = node.list(&what)?.iter().map(factor).collect::<Reading<_>>()?;
    if values.len() != calendar.years() {
        let reader = ValueReader { calendar, profiles: &[] };
        reader.check_length(node, &what, values.len(), crate::model::calendar::Step::Period)?;
    }
    Ok(values)
}
