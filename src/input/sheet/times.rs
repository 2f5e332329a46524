//! The part of the calendar that a header or a cell stands for: a season, a year, a period, a range, or a date.

use super::quarters::quarter_of_the_calendar;
use super::titles::{bare, word_among};
use super::unit_words::split_unit;
use crate::error::{Diagnostic, Place};
use crate::input::dates::{Date, is_date, read_dates};
use crate::input::findings::Reading;
use crate::input::rows::Layout;
use crate::input::times::find_periods;
use crate::model::dates::{Length, SHORT_MONTHS, Week, month_named};
use crate::model::names::fold;
use crate::model::when::{Span, When};
use crate::model::{Calendar, Period};

/// Some text, and where it stands.
pub(super) type Label = (String, Place);

/// What the plain numbers under a header such as `month` count.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Numbering {
    Months,
    Weeks,
}

impl Numbering {
    pub fn titled(title: &str) -> Option<Self> {
        match bare(title).as_str() {
            "month" | "months" | "monat" | "mois" | "mes" | "mese" | "maand" => Some(Self::Months),
            "week" | "weeks" | "isoweek" | "kw" => Some(Self::Weeks),
            _ => None,
        }
    }

    /// Whether some text is one of its numbers, or no number at all.
    pub fn fits(self, text: &str) -> bool {
        text.parse::<usize>().is_err() || self.name(text).is_some()
    }

    /// `Mar` or `W3` for 3.
    pub fn name(self, text: &str) -> Option<String> {
        let number: usize = text.parse().ok()?;
        match self {
            Self::Months => SHORT_MONTHS.get(number.checked_sub(1)?).map(|&month| month.to_owned()),
            Self::Weeks => (1..=53).contains(&number).then(|| format!("W{number}")),
        }
    }
}

/// The key that a pivot table's field stands for, by its name.
pub(super) fn key_of_level(name: &str, layout: &Layout) -> Option<&'static str> {
    let keys: Vec<&'static str> = layout.key_words().collect();
    let is_a_season = || Numbering::titled(name).is_some() || bare(name) == "quarter";
    word_among(name, &keys).or_else(|| is_a_season().then_some("season"))
}

pub(super) fn as_key(key: &str, text: &str, calendar: &Calendar) -> Option<When> {
    match key {
        "year" => Some(When { years: Some(calendar.find_years(text)?), ..When::default() }),
        "season" => calendar.find_seasons(text).map(When::of_seasons),
        _ if text.contains("..") => Some(When::of_periods(find_periods(text, calendar)?, calendar)),
        _ => Some(When::of_period(calendar.period(text)?, calendar)),
    }
}

/// `autumn`, `2027 autumn`, `autumn 2027`, `2027-Q1`, `year 2`, `period 5`, `P5`, `Jul..Sep` or `2027/28`.
fn by_name(text: &str, calendar: &Calendar) -> Option<When> {
    let text = fold(text);
    let after = |word: &str, key: &str| as_key(key, text.strip_prefix(word)?.trim_start_matches([' ', '_']), calendar);
    let joined = || {
        let parts = text
            .char_indices()
            .filter(|(_, c)| " -_/".contains(*c))
            .take(4)
            .map(|(at, _)| (&text[..at], &text[at + 1..]));
        let whole = |year: &str, season: &str| {
            Some(When::of_period(calendar.period(&format!("{year} {season}"))?, calendar))
                .filter(|_| year.starts_with(|c: char| c.is_ascii_digit()))
        };
        // In another order than a label's, a month and a year are a date.
        parts.filter(|_| !is_date(&text)).find_map(|(first, second)| whole(first, second).or(whole(second, first)))
    };
    as_key("season", &text, calendar)
        .or_else(|| as_key("period", &text, calendar))
        .or_else(|| as_key("year", &text, calendar))
        .or_else(|| after("year", "year"))
        .or_else(|| after("fy", "year"))
        .or_else(|| after("period", "period"))
        .or_else(|| after("p", "period"))
        .or_else(joined)
        .or_else(|| quarter_of_the_calendar(&text, calendar).map(|season| When::of_seasons(Span::one(season))))
}

pub(super) fn is_time(text: &str, calendar: &Calendar) -> bool {
    by_name(text, calendar).is_some() || is_date(text) || week_in(text, calendar).is_some()
}

/// `Jan` from the header `Jan (t)`.
pub(super) fn without_unit<'a>(title: &'a str, calendar: &Calendar) -> &'a str {
    let has_a_unit = title.ends_with([')', ']']) && !is_time(title, calendar);
    split_unit(title).filter(|_| has_a_unit).map_or(title, |(time, _)| time)
}

/// Without its year, `W1` is a week only in a calendar of weeks. Elsewhere it may be a warehouse.
fn week_in(text: &str, calendar: &Calendar) -> Option<Week> {
    Week::read(text).filter(|week| week.year.is_some() || has_weeks(calendar))
}

fn has_weeks(calendar: &Calendar) -> bool {
    matches!(calendar.seasons(), 52 | 53)
}

fn outside((text, place): &Label, calendar: &Calendar) -> Diagnostic {
    let [first, last] = [Period::FIRST, calendar.last()].map(|period| calendar.label(period));
    let settings = if calendar.dates().is_some() { "`start` and `years`" } else { "`first_year` and `years`" };
    place
        .says(format!("`{text}` is outside the calendar, which runs from {first} to {last}"))
        .with_help(format!("check {settings}, or leave it out with `range`"))
}

/// A season, in one year from January to December or in all.
fn in_true_year(year: Option<i32>, season: usize, label: &Label, calendar: &Calendar) -> Reading<When> {
    let Some(year) = year else { return Ok(When::of_seasons(Span::one(season))) };
    let period = calendar.period_in(year, season).ok_or_else(|| outside(label, calendar))?;
    Ok(When::of_period(period, calendar))
}

/// Weeks need seasons that are named after weeks, or else numbered from the first week of the year.
fn of_week(week: Week, label: &Label, calendar: &Calendar) -> Reading<When> {
    let (text, place) = label;
    let number_of = |name: &str| Week::read(name).map(|week| week.number).or(name.parse().ok());
    let season = if calendar.seasons_recur() {
        calendar.season_names().iter().position(|name| number_of(name) == Some(week.number))
    } else {
        Some(week.number as usize - 1)
    };
    match season.filter(|_| has_weeks(calendar)) {
        Some(season) => in_true_year(week.year, season, label, calendar),
        None => Err(place
            .says(format!("`{text}` is in week {} of its year, and the calendar has no such week", week.number))
            .with_help("for real weeks, write a calendar such as `{start: 2027-01-04, step: week}`")),
    }
}

fn of_date(date: Date, label: &Label, calendar: &Calendar) -> Reading<When> {
    let (text, place) = label;
    let Some(dates) = calendar.dates() else {
        return match date.day().filter(|_| has_weeks(calendar)) {
            Some(day) => of_week(Week::of(day), label, calendar),
            None => in_true_year(date.year, season_of_month(date.month, label, calendar)?, label, calendar),
        };
    };
    if dates.length == Length::Week && date.day().is_none() {
        let error = place.says(format!("`{text}` is no single day or week, and the calendar's periods are weeks"));
        return Err(error.with_help(format!("write a date, or a week such as `{}`", calendar.label(calendar.last()))));
    }
    match date.day().or(date.first_day()) {
        Some(day) => Ok(When::of_period(calendar.period_on(day).ok_or_else(|| outside(label, calendar))?, calendar)),
        None => Ok(When::of_seasons(Span::one(dates.months_until(date.month) * calendar.seasons() / 12))),
    }
}

/// Months need seasons that are named after months, or else numbered from January.
fn season_of_month(month: u32, (text, place): &Label, calendar: &Calendar) -> Reading<usize> {
    let names = calendar.season_names();
    let seasons = calendar.seasons();
    let months: Option<Vec<u32>> = names.iter().map(month_named).collect();
    let is_numbered = names
        .iter()
        .zip(1..)
        .all(|(name, number): (&str, u32)| fold(name).trim_start_matches(['q', 'm']).parse() == Ok(number));
    let season = match months {
        Some(months) => months.iter().position(|&other| other == month),
        None => (is_numbered && 12 % seasons == 0).then(|| (month as usize - 1) * seasons / 12),
    };
    season.ok_or_else(|| {
        let error =
            place.says(format!("`{text}` is a month or a date, and the calendar does not say which season that is in"));
        error.with_help(format!(
            "write the season's name or a label such as `{}`, or give the calendar a `start`",
            calendar.label(calendar.last())
        ))
    })
}

pub(crate) fn day_or_month((text, place): &Label) -> Diagnostic {
    place
        .says(format!("`{text}` could have its day or its month first"))
        .with_help("write the year first, as in `2027-01-31`, or the month's name")
}

/// What each label stands for, if anything. A plain number is read as the `key` says.
pub(super) fn read_times(labels: &[Label], key: &str, calendar: &Calendar) -> Reading<Vec<Option<When>>> {
    let named = |text: &str| {
        as_key(key, text, calendar).or_else(|| text.parse::<u32>().is_err().then(|| by_name(text, calendar))?)
    };
    let mut named: Vec<Option<When>> = labels.iter().map(|label| named(&label.0)).collect();
    // Among other dates, `2011/12` is December and not a crop year.
    if calendar.has_double_years() && labels.iter().zip(&named).any(|(label, when)| when.is_none() && is_date(&label.0))
    {
        for (label, when) in labels.iter().zip(&mut named) {
            when.take_if(|when| !when.splits_years() && is_date(&label.0));
        }
    }
    let others: Vec<&str> =
        labels.iter().zip(&named).map(|(label, when)| if when.is_some() { "" } else { &label.0 }).collect();
    let dates = read_dates(&others).map_err(|at| day_or_month(&labels[at]))?;
    let when = |((named, date), label): ((Option<When>, Option<Date>), &Label)| {
        if named.is_some() {
            return Ok(named);
        }
        let when = match (week_in(&label.0, calendar), date) {
            (Some(week), _) => of_week(week, label, calendar)?,
            (None, Some(date)) => of_date(date, label, calendar)?,
            (None, None) => return Ok(None),
        };
        Ok(Some(When { seasons: when.seasons.filter(|_| calendar.seasons() > 1), ..when }))
    };
    named.into_iter().zip(dates).zip(labels).map(when).collect()
}

/// Whether the plain numbers among some headers are years, seasons or periods: whichever they are all of.
pub(super) fn numbers_are(labels: &[Label], is_yearly: bool, calendar: &Calendar) -> Reading<&'static str> {
    let numbers: Vec<&Label> =
        labels.iter().filter(|label| label.0.parse::<u32>().is_ok() && !is_date(&label.0)).collect();
    let Some((_, place)) = numbers.first().filter(|_| !is_yearly) else {
        return Ok(if is_yearly { "year" } else { "period" });
    };
    let kinds = [("period", calendar.period_count()), ("year", calendar.years()), ("season", calendar.seasons())];
    let fitting = |key: &str| numbers.iter().filter(|label| as_key(key, &label.0, calendar).is_some()).count();
    let most = kinds.iter().map(|kind| fitting(kind.0)).max().unwrap_or(0);
    let mut kinds: Vec<_> = kinds.into_iter().filter(|kind| fitting(kind.0) == most).collect();
    // With one year, or one season, two of them are the same thing.
    if kinds[0].0 == "period" {
        kinds.retain(|kind| kind.0 == "period" || kind.1 != calendar.period_count());
    }
    if kinds.iter().any(|kind| kind.1 == most) {
        kinds.retain(|kind| kind.1 == most);
    }
    match kinds[..] {
        [(first, _), (second, _), ..] if most > 0 => Err(place
            .says(format!("the numbers in this header could be {first}s or {second}s"))
            .with_help(format!("give the sheet the option `columns: {first}` or `columns: {second}`"))),
        _ => Ok(kinds[0].0),
    }
}
