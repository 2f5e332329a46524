//! A year beside a month, where the model's year does not start in January.
//!
//! With a July start, `2028` beside `Jan` may be January 2028, or the January of the crop year 2028, which is a year later.

use super::times::Label;
use super::zero_rows::{is_all_zeros, keep_only_names};
use crate::Diagnostic;
use crate::error::Place;
use crate::input::node::Node;
use crate::input::rows::Row;
use crate::model::when::{Span, When};
use crate::model::{Calendar, Period};

/// The periods that some years and seasons stand for, taken one way. `None` where one is outside the calendar.
type Periods = Option<Vec<Period>>;

struct Readings {
    as_crop_years: Periods,
    as_true_years: Periods,
}

impl Readings {
    /// `None` where the two agree, or neither fits.
    fn of(times: &[(i32, usize)], calendar: &Calendar) -> Option<Self> {
        let in_crop_year = |&(year, season): &(i32, usize)| {
            let year = When::of_year(calendar.find_year(&year.to_string())?);
            When { seasons: Some(Span::one(season)), ..year }.period(calendar)
        };
        let as_crop_years: Periods = times.iter().map(in_crop_year).collect();
        let as_true_years: Periods = times.iter().map(|&(year, season)| calendar.period_in(year, season)).collect();
        (as_crop_years != as_true_years).then_some(Self { as_crop_years, as_true_years })
    }

    /// Whether the periods lie closer together as true years.
    fn favour_true_years(&self) -> bool {
        self.as_true_years.is_some() && spread(&self.as_true_years) < spread(&self.as_crop_years)
    }

    /// Whether the rows run in order only as crop years.
    fn favour_crop_years(&self) -> bool {
        !self.favour_true_years() && steps_back(&self.as_crop_years) < steps_back(&self.as_true_years)
    }
}

fn spread(periods: &Periods) -> usize {
    let Some(periods) = periods else { return usize::MAX };
    periods.iter().max().zip(periods.iter().min()).map_or(0, |(last, first)| last.index() - first.index())
}

fn steps_back(periods: &Periods) -> usize {
    periods.as_ref().map_or(usize::MAX, |periods| periods.windows(2).filter(|pair| pair[1] < pair[0]).count())
}

/// Gives each row its true date, where the sheet shows that its years run from January to December. `says_month` is false
/// where its column is headed `season`, as the model's own files have it.
pub(super) fn settle_years(
    rows: &mut [Row],
    sheet: &Place,
    says_month: bool,
    calendar: &Calendar,
) -> Option<Diagnostic> {
    if !calendar.has_crop_years() {
        return None;
    }
    let time_of = |row: &Row| {
        let [Some(year), Some(season), None] = &row.time else { return None };
        let number = year.as_text()?.parse().ok().filter(|_| year.place.source == sheet.source)?;
        Some((number, calendar.find_season(season.as_text()?)?))
    };
    if calendar.dates().is_some() {
        pass_over_zeros_outside(rows, time_of, calendar);
    }
    let (positions, times): (Vec<usize>, Vec<(i32, usize)>) =
        rows.iter().enumerate().filter_map(|(at, row)| Some((at, time_of(row)?))).unzip();
    let readings = Readings::of(&times, calendar).filter(|readings| !readings.favour_crop_years())?;
    let periods = readings.as_true_years.as_ref()?;
    let example = periods.iter().position(|&period| calendar.true_year(period) != calendar.year(period)).unwrap_or(0);
    let place = rows[positions[example]].time[0].as_ref()?.place.clone();
    let (year, season) = times[example];
    let season = calendar.season_name(season);

    let is_dated = calendar.dates().is_some();
    let must_be_true_years = readings.as_crop_years.is_none();
    if is_dated || must_be_true_years || (says_month && readings.favour_true_years()) {
        for (&at, period) in positions.iter().zip(periods) {
            let place = rows[at].place.clone();
            rows[at].time = [None, None, Some(Node::of_text(&period.number().to_string(), place))];
        }
        let warning = place.says(format!(
            "the years here are read as calendar years, so {season} {year} is the period `{}`",
            calendar.label(periods[example])
        ));
        let help = "dates such as `2028-01` settle it; if crop years are meant, head the months' column `season`";
        return (!is_dated).then(|| warning.with_help(help));
    }
    (says_month || readings.favour_true_years()).then(|| read_as_crop_year(&place, year, &season))
}

/// Where only zeros lie outside the calendar as true years, they are no sign that crop years are meant.
fn pass_over_zeros_outside(rows: &mut [Row], time_of: impl Fn(&Row) -> Option<(i32, usize)>, calendar: &Calendar) {
    let is_outside = |row: &Row| time_of(row).is_some_and(|(year, season)| calendar.period_in(year, season).is_none());
    // A 0 may be meant for a crop year, to override a more general row. So the other rows must need true years.
    let needs_true_years = |row: &Row| {
        time_of(row).is_some_and(|(year, season)| {
            let is_after_new_year =
                calendar.period_in(year, season).is_some_and(|period| calendar.year(period) != year);
            calendar.find_year(&year.to_string()).is_none() || (is_after_new_year && !is_all_zeros(row))
        })
    };
    if rows.iter().any(needs_true_years) && rows.iter().filter(|row| is_outside(row)).all(is_all_zeros) {
        rows.iter_mut().filter(|row| is_outside(row)).for_each(keep_only_names);
    }
}

/// `2028 Jan` is a label of the model's own, and so has a crop year. Right after `2027 Dec`, it was probably not meant so.
pub(super) fn doubt_labels(labels: &[Label], calendar: &Calendar) -> Option<Diagnostic> {
    if calendar.dates().is_some() {
        return None;
    }
    let time_of = |text: &str| {
        let (year, season) = text.split_once(' ')?;
        Some((year.parse().ok()?, calendar.find_season(season)?))
    };
    let (places, times): (Vec<&Place>, Vec<(i32, usize)>) =
        labels.iter().filter_map(|(text, place)| Some((place, time_of(text)?))).unzip();
    let periods = Readings::of(&times, calendar).filter(Readings::favour_true_years)?.as_true_years?;
    let example = periods.iter().position(|&period| calendar.true_year(period) != calendar.year(period))?;
    Some(read_as_crop_year(places[example], times[example].0, &calendar.season_name(times[example].1)))
}

fn read_as_crop_year(place: &Place, year: i32, season: &str) -> Diagnostic {
    let warning = place
        .says(format!("{year} is read as the crop year that starts in {year}, so its {season} is in {}", year + 1));
    warning.with_help("if calendar years are meant, write dates such as `2028-01`, or give the calendar a `start`")
}
