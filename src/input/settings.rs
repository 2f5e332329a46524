//! The parts of a model that are not tables: calendar, finance and profiles.

use super::findings::{Findings, Reading};
use super::node::{Kind, Node};
use super::number::{cell_value, number, whole_number};
use crate::model::finance::FinanceKey;
use crate::model::names::{Names, fold};
use crate::model::{Calendar, Finance};
use crate::text::amount;

const MOST_PERIODS: i64 = 10_000;

pub(crate) fn calendar(node: Option<&Node>, findings: &mut Findings) -> Option<Calendar> {
    let Some(node) = node else { return Some(Calendar::numbered(1, 1, 1)) };
    let record = node.record("`calendar`", &["years", "seasons", "first_year"], findings)?;
    let mut whole =
        |key, allowed| findings.keep(record.get(key).map_or(Ok(1), |node| whole_number(node, key, allowed)));
    let (years, first_year) = (whole("years", 1..=MOST_PERIODS), whole("first_year", 0..=9999));
    let (years, first_year) = (years.map(|years| years as usize), first_year.map(|year| year as i32));
    let calendar = match record.get("seasons") {
        Some(list @ Node { kind: Kind::List(items), .. }) => {
            let seasons = findings.keep(season_names(list, items))?;
            Calendar::named(years?, first_year?, seasons)
        }
        count => {
            let seasons = findings.keep(count.map_or(Ok(1), |node| whole_number(node, "seasons", 1..=MOST_PERIODS)))?;
            Calendar::numbered(years?, first_year?, seasons as usize)
        }
    };
    if calendar.period_count() > MOST_PERIODS as usize {
        let (periods, most) = (amount(calendar.period_count() as f64), amount(MOST_PERIODS as f64));
        findings.error(node.place.says(format!("the calendar has {periods} periods; the limit is {most}")));
        return None;
    }
    Some(calendar)
}

fn season_names(list: &Node, items: &[Node]) -> Reading<Names> {
    let typed: Vec<&str> = items.iter().map(|item| item.name("seasons")).collect::<Reading<_>>()?;
    let names = Names::in_order(typed.iter().copied());
    match typed.iter().enumerate().find(|&(position, name)| names.find(name) != Some(position as u32)) {
        Some((_, name)) => Err(list.place.says(format!("the season `{name}` is given twice"))),
        None if typed.is_empty() => Err(list.place.says("`seasons` is an empty list; expected a count or some names")),
        None => Ok(names),
    }
}

pub(crate) fn finance(node: Option<&Node>, findings: &mut Findings) -> Finance {
    let mut finance = Finance::default();
    let Some(node) = node else { return finance };
    let Some(record) = node.record("`finance`", &FinanceKey::ALL.map(|key| key.spec().name), findings) else {
        return finance;
    };
    for key in FinanceKey::ALL {
        let value = record.given(key.spec().name).and_then(|node| findings.keep(cell_value(node, key.spec())));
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
        let reader = super::value::ValueReader { calendar, profiles: &[] };
        reader.check_length(node, &what, values.len(), crate::model::calendar::Step::Period)?;
    }
    Ok(values)
}
