//! The part of the calendar that a header or a cell stands for: a season, a year, a period, a month or a date.

use super::dates::{Date, is_date, month_named, read_dates};
use crate::error::{Diagnostic, Place};
use crate::input::findings::Reading;
use crate::model::Calendar;
use crate::model::calendar::When;
use crate::model::names::fold;

/// Some text, and where it stands.
pub(super) type Label = (String, Place);

fn of_period(text: &str, calendar: &Calendar) -> Option<When> {
    let period = calendar.period(text)?;
    Some(When { year: Some(calendar.year_index(period)), season: Some(calendar.season_index(period)) })
}

fn as_key(key: &str, text: &str, calendar: &Calendar) -> Option<When> {
    match key {
        "year" => Some(When { year: Some(calendar.find_year(text)?), season: None }),
        "season" => Some(When { year: None, season: Some(calendar.find_season(text)?) }),
        _ => of_period(text, calendar),
    }
}

/// `autumn`, `2027 autumn`, `autumn 2027`, `2027-Q1`, `year 2`, `period 5` or `P5`.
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
            Some(When { year: Some(calendar.find_year(year)?), season: Some(calendar.find_season(season)?) })
        };
        // In another order than a label's, a month and a year are a date.
        parts.filter(|_| !is_date(&text)).find_map(|(first, second)| whole(first, second).or(whole(second, first)))
    };
    as_key("season", &text, calendar)
        .or_else(|| of_period(&text, calendar))
        .or_else(|| after("year", "year"))
        .or_else(|| after("fy", "year"))
        .or_else(|| after("period", "period"))
        .or_else(|| after("p", "period"))
        .or_else(joined)
}

pub(super) fn is_time(text: &str, calendar: &Calendar) -> bool {
    by_name(text, calendar).is_some() || calendar.find_year(text).is_some() || is_date(text)
}

/// A year of months may start in any month. It takes the number of the year in which it starts.
fn of_date(date: Date, (text, place): &Label, calendar: &Calendar) -> Reading<When> {
    let (names, seasons) = (calendar.season_names(), calendar.seasons());
    let months: Option<Vec<u32>> = names.iter().map(month_named).collect();
    let is_numbered = names
        .iter()
        .zip(1..)
        .all(|(name, number): (&str, u32)| fold(name).trim_start_matches(['q', 'm']).parse() == Ok(number));
    let (season, is_next_year) = match months {
        Some(months) => (months.iter().position(|&month| month == date.month), date.month < months[0]),
        None => ((is_numbered && 12 % seasons == 0).then(|| (date.month as usize - 1) * seasons / 12), false),
    };
    let season = season.ok_or_else(|| {
        let error =
            place.says(format!("`{text}` is a month or a date, and the calendar does not say which season that is in"));
        error.with_help(format!(
            "write the season's name or a label such as `{}`, or name the seasons after months",
            calendar.label(calendar.last())
        ))
    })?;
    let year = date.year.map(|year| {
        calendar.find_year(&(year - i32::from(is_next_year)).to_string()).ok_or_else(|| {
            let [first, last] = [crate::Period::FIRST, calendar.last()].map(|period| calendar.label(period));
            place
                .says(format!("`{text}` is outside the calendar, which runs from {first} to {last}"))
                .with_help("check `first_year` and `years`, or leave it out with `range`")
        })
    });
    Ok(When { year: year.transpose()?, season: Some(season) })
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
    let named: Vec<Option<When>> = labels.iter().map(|label| named(&label.0)).collect();
    let others: Vec<&str> =
        labels.iter().zip(&named).map(|(label, when)| if when.is_some() { "" } else { &label.0 }).collect();
    let dates = read_dates(&others).map_err(|at| day_or_month(&labels[at]))?;
    let when = |((named, date), label): ((Option<When>, Option<Date>), &Label)| {
        let when = date.map(|date| of_date(date, label, calendar)).transpose()?;
        Ok(named.or(when.map(|when| When { season: when.season.filter(|_| calendar.seasons() > 1), ..when })))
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
