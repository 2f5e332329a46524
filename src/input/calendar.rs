//! A model's `calendar`: years of seasons, or real months, quarters or weeks from a `start`.

use chrono::{Datelike, NaiveDate};

use super::dates::read_dates;
use super::findings::{Findings, Reading};
use super::node::{Kind, Node, Record};
use super::number::whole_number;
use crate::model::Calendar;
use crate::model::dates::{Dates, Length, Week};
use crate::model::names::Names;
use crate::text::amount;

const MOST_PERIODS: i64 = 10_000;
pub(super) const CALENDAR_KEYS: [&str; 5] = ["years", "seasons", "first_year", "start", "step"];

pub(crate) fn calendar(node: Option<&Node>, findings: &mut Findings) -> Option<Calendar> {
    let Some(node) = node else { return Some(Calendar::numbered(1, 1, 1)) };
    let record = node.record("`calendar`", &CALENDAR_KEYS, findings)?;
    let years = record.get("years").map_or(Ok(1), |node| whole_number(node, "years", 1..=MOST_PERIODS));
    let years = findings.keep(years).map(|years| years as usize);
    let calendar = match record.get("start") {
        Some(start) => {
            let dates = findings.keep(dates(start, &record))?;
            Calendar::dated(years?, dates)
        }
        None => of_seasons(years, &record, findings)?,
    };
    if calendar.period_count() > MOST_PERIODS as usize {
        let periods = amount(calendar.period_count() as f64);
        let most = amount(MOST_PERIODS as f64);
        findings.error(node.place.says(format!("the calendar has {periods} periods; the limit is {most}")));
        return None;
    }
    Some(calendar)
}

fn of_seasons(years: Option<usize>, record: &Record<'_>, findings: &mut Findings) -> Option<Calendar> {
    if let Some(step) = record.get("step") {
        findings.error(step.place.says("the calendar has a `step`, and no `start`").with_help("add `start: 2027-09`"));
        return None;
    }
    let first_year = record.get("first_year").map_or(Ok(1), |node| whole_number(node, "first_year", 0..=9999));
    let first_year = findings.keep(first_year).map(|year| year as i32);
    match record.get("seasons") {
        Some(list @ Node { kind: Kind::List(items), .. }) => {
            let seasons = findings.keep(season_names(list, items))?;
            Some(Calendar::named(years?, first_year?, seasons))
        }
        count => {
            let seasons = findings.keep(count.map_or(Ok(1), |node| whole_number(node, "seasons", 1..=MOST_PERIODS)))?;
            Some(Calendar::numbered(years?, first_year?, seasons as usize))
        }
    }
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

fn dates(start: &Node, record: &Record<'_>) -> Reading<Dates> {
    for key in ["seasons", "first_year"] {
        if let Some(node) = record.get(key) {
            let error = node.place.says(format!("a calendar with a `start` takes no `{key}`"));
            return Err(error.with_help("its `step` is `month`, `quarter` or `week`, and gives the seasons"));
        }
    }
    let length = match record.get("step") {
        Some(step) => (step.as_text().and_then(Length::named))
            .ok_or_else(|| step.unexpected("`step`", "`month`, `quarter` or `week`"))?,
        None => Length::Month,
    };
    let expected = match length {
        Length::Week => "the day that the first week starts on, such as `2027-09-06`",
        Length::Month | Length::Quarter => "a month, such as `2027-09`, or its first day",
    };
    let day = start.as_text().and_then(|text| first_day(text, length)).filter(|day| day.year() >= 1000);
    Ok(Dates { start: day.ok_or_else(|| start.unexpected("`start`", expected))?, length })
}

fn first_day(text: &str, length: Length) -> Option<NaiveDate> {
    let date = || read_dates(&[text]).ok()?[0].filter(|_| text.parse::<u32>().is_err());
    match length {
        Length::Week => Week::read(text).map_or_else(|| date()?.day(), Week::monday),
        Length::Month | Length::Quarter => date().filter(|date| date.day.is_none_or(|day| day == 1))?.first_day(),
    }
}
