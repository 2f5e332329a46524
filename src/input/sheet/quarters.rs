//! Quarters by their numbers, as in `Q3` and `Qtr 3`.
//!
//! In a year that starts in July, `2027 Q3` may be July to September 2027, or the year's third quarter, half a year later.

use super::titles::bare;
use super::zero_rows::{is_all_zeros, keep_only_names};
use crate::Diagnostic;
use crate::input::node::Node;
use crate::input::rows::Row;
use crate::model::dates::Length;
use crate::model::names::fold;
use crate::model::{Calendar, Period};

/// From 0, for `Q1`, `Qtr 1`, `Quarter 1` or `1st quarter`.
pub(super) fn quarter_in(text: &str) -> Option<usize> {
    if text.len() > 12 || !text.contains(['q', 'Q']) {
        return None;
    }
    let text = bare(text).replace('.', "");
    let number = ["quarter", "quartal", "qtr", "q"]
        .iter()
        .find_map(|word| text.strip_prefix(word).or(text.strip_suffix(word)))?;
    [["1", "1st"], ["2", "2nd"], ["3", "3rd"], ["4", "4th"]].iter().position(|spellings| spellings.contains(&number))
}

/// The season of a quarter, where the calendar has four that are numbered or named as quarters.
pub(super) fn quarter_of_the_calendar(text: &str, calendar: &Calendar) -> Option<usize> {
    let quarter = quarter_in(text).filter(|_| calendar.seasons() == 4)?;
    let is_it = |name: &str| quarter_in(name) == Some(quarter) || name.parse() == Ok(quarter + 1);
    calendar.season_names().iter().position(is_it)
}

/// Whether the calendar has real quarters, and its year starts later than January.
pub(super) fn has_two_first_quarters(calendar: &Calendar) -> bool {
    calendar.has_double_years() && calendar.dates().is_some_and(|dates| dates.length == Length::Quarter)
}

#[derive(Clone, Copy)]
enum CountedFrom {
    January,
    StartOfTheYear,
}

/// A row's quarter, and its year if it gives one.
struct Typed {
    row: usize,
    year: Option<String>,
    quarter: usize,
}

impl CountedFrom {
    fn season(self, quarter: usize, calendar: &Calendar) -> Option<usize> {
        let dates = calendar.dates()?;
        match self {
            Self::January => (0..4).find(|&season| quarter_in(&dates.short_label(season)) == Some(quarter)),
            Self::StartOfTheYear => Some(quarter),
        }
    }

    fn period(self, typed: &Typed, calendar: &Calendar) -> Option<Period> {
        let year = typed.year.as_ref()?;
        let season = self.season(typed.quarter, calendar)?;
        match self {
            Self::January => calendar.period_in(year.parse().ok()?, season),
            Self::StartOfTheYear => Some(Period::from_index(4 * calendar.find_year(year)? + season)),
        }
    }
}

/// Gives each row with a numbered quarter its period. Quarters count from January, as in the calendar's labels, unless
/// the years are the model's own (`2027/28`, `FY2027`) or the rows lie within the calendar only if they are.
pub(super) fn settle_quarters(rows: &mut [Row], has_own_years: bool, calendar: &Calendar) -> Option<Diagnostic> {
    if !has_two_first_quarters(calendar) {
        return None;
    }
    let typed_in = |(at, row): (usize, &Row)| {
        let [year, Some(season), None] = &row.time else { return None };
        let season = fold(season.as_text()?);
        let quarter = quarter_in(&season).or_else(|| quarter_in(&format!("q{season}")))?;
        Some(Typed { row: at, year: year.as_ref().and_then(Node::as_text).map(str::to_owned), quarter })
    };
    let all: Vec<Typed> = rows.iter().enumerate().filter_map(typed_in).collect();
    let dated: Vec<&Typed> =
        all.iter().filter(|typed| typed.year.is_some() && !is_all_zeros(&rows[typed.row])).collect();
    let fits = |counted: CountedFrom| dated.iter().all(|typed| counted.period(typed, calendar).is_some());
    let example = *dated.first()?;
    let is_marked = has_own_years || example.year.as_ref()?.contains('/');
    let from_january = !is_marked && fits(CountedFrom::January);
    if !from_january && !fits(CountedFrom::StartOfTheYear) {
        return None;
    }
    let counted = if from_january { CountedFrom::January } else { CountedFrom::StartOfTheYear };
    let is_beyond_doubt = is_marked || (from_january && !fits(CountedFrom::StartOfTheYear));
    let warning = rows[example.row].place.says(format!(
        "Q{} of {} is read as the period `{}`, since the quarters are counted from {}",
        example.quarter + 1,
        example.year.as_ref()?,
        calendar.label(counted.period(example, calendar)?),
        if from_january { "January" } else { "the start of the model's year" }
    ));

    for typed in &all {
        let row = &mut rows[typed.row];
        let node = |text: String| Some(Node::of_text(&text, row.place.clone()));
        match (counted.period(typed, calendar), &typed.year) {
            (Some(period), _) => row.time = [None, None, node(period.number().to_string())],
            (None, None) => row.time[1] = node(calendar.season_name(counted.season(typed.quarter, calendar)?)),
            (None, Some(_)) => keep_only_names(row),
        }
    }
    let help = format!("dates such as `2028-01` settle it, and so do years such as `{}`", calendar.year_text(0));
    (!is_beyond_doubt).then(|| warning.with_help(help))
}
