//! The `year`, `season` and `period` of a row or a target, each of which may be a range.

use super::dates::read_dates;
use super::findings::Reading;
use super::node::Node;
use crate::error::{Diagnostic, Place};
use crate::model::calendar::Step;
use crate::model::dates::Length;
use crate::model::names::suggestion;
use crate::model::when::{Span, When};
use crate::model::{Calendar, Period};

/// A row's `year`, `season` and `period`.
pub(super) type TimeKeys = [Option<Node>; 3];

/// The periods that the keys of the row at `place` name.
pub(super) fn read_when(time: &TimeKeys, place: &Place, calendar: &Calendar) -> Reading<When> {
    let [year, season, period] = time.each_ref().map(Option::as_ref);
    let seasons = season.map(|node| read_seasons(node, calendar)).transpose()?;
    let periods = period.map(|node| read_periods(node, calendar)).transpose()?;
    if let Some((node, period)) = period.zip(periods.and_then(Span::single).map(Period::from_index)) {
        // Beside a period, a year only repeats it, and may do so as a date would.
        let true_year = |node: &&Node| node.as_text() == Some(&calendar.true_year(period).to_string());
        let years = year.filter(|node| !true_year(node)).map(|node| read_years(node, calendar)).transpose()?;
        if (When { years, seasons, periods }).covers(Step::Period, period.index(), calendar) {
            return Ok(When::of_period(period, calendar));
        }
        let label = calendar.label(period);
        let message = format!("period {} is {label}, but the row names another year or season", period.number());
        return Err(node.place.says(message).with_help("give either `period`, or `year` and `season`"));
    }
    let years = year.map(|node| read_years(node, calendar)).transpose()?;
    let when = When { years, seasons, periods };
    match when.steps(Step::Period, calendar).next() {
        Some(_) => Ok(when),
        None => Err(place.says("no period of the calendar has the `year`, `season` and `period` given here")),
    }
}

/// A warning where a year and a season together may not be the periods that were meant.
pub(super) fn doubt_of_time(time: &TimeKeys, when: When, calendar: &Calendar) -> Option<Diagnostic> {
    let [Some(year), Some(season), None] = time else { return None };
    let year = year.as_text().filter(|_| when.years.and_then(Span::single).is_some())?;
    if !calendar.has_double_years() && !when.has_a_range() {
        return None;
    }
    let periods: Vec<Period> = when.steps(Step::Period, calendar).map(Period::from_index).collect();
    if let Some(pair) = periods.windows(2).find(|pair| pair[1].previous() != Some(pair[0])) {
        let [start, end] = [pair[1], pair[0]].map(|period| calendar.label(period));
        let warning = season.place.says(format!(
            "{} wraps round within one year: it is the periods up to {end}, and those from {start}",
            season.found()
        ));
        return Some(warning.with_help("for a span that runs on into the next year, give a range as `period`"));
    }
    let typed: i32 = year.parse().ok().filter(|_| calendar.has_double_years())?;
    let later = *periods.iter().find(|&&period| calendar.true_year(period) != typed)?;
    let own = calendar.year_text(calendar.year_index(later));
    let warning = season.place.says(format!(
        "the year {typed} is {own}, so its {} is {}",
        calendar.season(later),
        calendar.label(later)
    ));
    Some(warning.with_help(format!("if that is meant, write `year: {own}`; otherwise give the date as `period`")))
}

fn read_years(node: &Node, calendar: &Calendar) -> Reading<Span> {
    node.as_text().and_then(|text| calendar.find_years(text)).ok_or_else(|| {
        let [first, last] = [0, calendar.years() - 1].map(|year| calendar.year_text(year));
        with_help_for_a_range(node.unexpected("`year`", &format!("a year from {first} to {last}")), node)
    })
}

fn read_seasons(node: &Node, calendar: &Calendar) -> Reading<Span> {
    let name = node.name("season")?;
    calendar.find_seasons(name).ok_or_else(|| {
        let is_unknown = |end: &&str| calendar.find_season(end).is_none();
        let unknown = name.split("..").map(str::trim).find(is_unknown).filter(|end| !end.is_empty()).unwrap_or(name);
        let error = node.place.says(format!("there is no season `{unknown}`"));
        error.with_help(suggestion(unknown, calendar.season_names().iter()))
    })
}

fn read_periods(node: &Node, calendar: &Calendar) -> Reading<Span> {
    let span = node.as_text().and_then(|text| find_periods(text, calendar));
    span.ok_or_else(|| with_help_for_a_range(no_period(node, "period", calendar), node))
}

pub(crate) fn read_period(node: &Node, what: &str, calendar: &Calendar) -> Reading<Period> {
    node.as_text().and_then(|text| find_period(text, calendar)).ok_or_else(|| no_period(node, what, calendar))
}

/// A period, or a range such as `1..6` or `2027 Sep..2028 Feb`.
pub(crate) fn find_periods(text: &str, calendar: &Calendar) -> Option<Span> {
    Span::read(text, |period| find_period(period, calendar).map(Period::index)).filter(|span| !span.wraps())
}

/// By its number or its label; or in a dated calendar, by a date that lies in it.
fn find_period(text: &str, calendar: &Calendar) -> Option<Period> {
    calendar.period(text).or_else(|| {
        let dates = calendar.dates().filter(|_| !text.contains("..") && text.parse::<u32>().is_err())?;
        let date = read_dates(&[text]).ok()?[0]?;
        calendar.period_on(if dates.length == Length::Week { date.day()? } else { date.first_day()? })
    })
}

fn no_period(node: &Node, what: &str, calendar: &Calendar) -> Diagnostic {
    let [first, last] = [Period::FIRST, calendar.last()].map(|period| calendar.label(period));
    let labels = match calendar.dates() {
        Some(_) => format!("a date from `{first}` to `{last}`"),
        None => format!("a label such as `{last}`"),
    };
    node.unexpected(&format!("`{what}`"), &format!("a period from 1 to {}, or {labels}", calendar.period_count()))
}

fn with_help_for_a_range(error: Diagnostic, node: &Node) -> Diagnostic {
    match node.as_text() {
        Some(text) if text.contains("..") => error.with_help("a range is two of those, the earlier first"),
        _ => error,
    }
}
