//! Times that a sheet leaves out, as one that ends in November does. They get the column's default, which for demand is 0.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::setting::Setting;
use crate::Diagnostic;
use crate::error::Place;
use crate::input::node::Node;
use crate::input::rows::{Layout, Row};
use crate::model::calendar::Step;
use crate::model::names::fold;
use crate::model::schema::MOST_KEYS;
use crate::model::when::When;
use crate::model::{Calendar, Period};
use crate::text::listed;

/// No more names than this are held against all the other rows of their table.
const MOST_SUSPECTS: usize = 1000;

/// What one sheet gave to its table.
pub(crate) struct Extent {
    pub place: Place,
    /// The positions of its rows among the table's.
    pub rows: Range<usize>,
    /// The times across its top.
    pub headed: Vec<When>,
}

/// A warning for each column that a sheet gives for many periods, and the table for no others.
pub(crate) fn gaps(sheet: &Extent, table: &[Row], layout: &Layout, setting: Setting<'_>) -> Vec<Diagnostic> {
    let calendar = setting.calendar;
    let own = &table[sheet.rows.clone()];
    let is_by_time = !sheet.headed.is_empty();
    // A plan's long tables leave out what is 0.
    if (setting.catalogue.is_some() && !is_by_time) || own.iter().all(|row| row.time.iter().all(Option::is_none)) {
        return Vec::new();
    }
    let mut warnings = Vec::new();
    for (position, &column) in layout.columns.iter().enumerate() {
        let is_demand = layout.name == "demand" && column == "quantity";
        let mut covered = vec![false; calendar.period_count()];
        mark(&mut covered, own.iter(), position, calendar);
        if !is_by_time {
            warnings.extend(gaps_of_single_names(own, table, (position, column), &covered, calendar));
        }
        if !covered.contains(&true) || !covered.contains(&false) {
            continue;
        }
        // A column that is there but blank shows that its time was thought of.
        if !is_demand {
            sheet.headed.iter().flat_map(|when| when.steps(Step::Period, calendar)).for_each(|t| covered[t] = true);
        }
        let share = count(&covered) as f64 / covered.len() as f64;
        let lacks_whole_years = covered.chunks(calendar.seasons()).all(|year| year.iter().all(|&own| own == year[0]));
        // A harvest is on sale for a part of the year on purpose, and so may some demand be.
        let is_suspect = match (is_demand, is_by_time) {
            (true, true) => true,
            (true, false) | (false, true) => share > 0.5 || (lacks_whole_years && calendar.seasons() > 1),
            (false, false) => share >= 0.75,
        };
        let others = table[..sheet.rows.start].iter().chain(&table[sheet.rows.end..]);
        let names = names_in(own);
        mark(&mut covered, others.filter(|row| could_share_cells(row, &names)), position, calendar);
        if is_suspect && covered.contains(&false) {
            let warning = sheet.place.says(format!(
                "the sheet gives no `{column}` for {}, and nor does any other row of `{}`",
                missing_times(&covered, calendar),
                layout.name
            ));
            warnings.push(warning.with_help("add what is missing; or where nothing is meant, add it with `none`"));
        }
    }
    warnings
}

/// The rows that give one column for the same names, such as one customer and one product.
struct Series<'a> {
    names: [Option<String>; MOST_KEYS],
    rows: Vec<&'a Row>,
}

/// In the order of their first rows.
fn series_in(rows: &[Row], position: usize) -> Vec<Series<'_>> {
    let mut positions = FxHashMap::default();
    let mut all: Vec<Series<'_>> = Vec::new();
    for row in rows.iter().filter(|row| row.values[position].is_some()) {
        let names: [Option<&str>; MOST_KEYS] = std::array::from_fn(|key| row.name(key));
        let at = *positions.entry(names).or_insert(all.len());
        if at == all.len() {
            all.push(Series { names: names.map(|name| name.map(fold)), rows: Vec::new() });
        }
        all[at].rows.push(row);
    }
    all
}

impl Series<'_> {
    fn could_share_cells(&self, other: &Self) -> bool {
        self.names.iter().zip(&other.names).all(|(own, other)| own.is_none() || other.is_none() || own == other)
    }

    /// The periods that it lacks, if they are few beside those that it has. It should have those that its sheet
    /// has, and in each of its years the seasons that it has in another.
    fn lacks(&self, position: usize, in_the_sheet: &[bool], calendar: &Calendar) -> Option<Vec<bool>> {
        let mut own = vec![false; in_the_sheet.len()];
        mark(&mut own, self.rows.iter().copied(), position, calendar);
        let seasons = calendar.seasons();
        let has_season: Vec<bool> =
            (0..seasons).map(|season| own[season..].iter().step_by(seasons).any(|&has| has)).collect();
        let has_year: Vec<bool> = own.chunks(seasons).map(|year| year.contains(&true)).collect();
        // A sheet that has most periods gets a warning of its own for the rest.
        let is_seasonal = 2 * count(in_the_sheet) <= in_the_sheet.len();
        let is_expected =
            |t: usize| in_the_sheet[t] || (is_seasonal && has_season[t % seasons] && has_year[t / seasons]);
        let lacking: Vec<bool> = (0..own.len()).map(|t| !own[t] && is_expected(t)).collect();
        (lacking.contains(&true) && 3 * count(&lacking) <= count(&own)).then_some(lacking)
    }
}

fn count(periods: &[bool]) -> usize {
    periods.iter().filter(|&&is_marked| is_marked).count()
}

/// In a long table, a row that is missing leaves no blank cell to be seen. This warns of the first name that lacks some.
fn gaps_of_single_names(
    own: &[Row],
    table: &[Row],
    (position, column): (usize, &str),
    in_the_sheet: &[bool],
    calendar: &Calendar,
) -> Option<Diagnostic> {
    let own_series = series_in(own, position);
    let candidates = own_series.iter().filter(|series| series.rows.len() > 2);
    let suspects = candidates.filter_map(|series| Some((series, series.lacks(position, in_the_sheet, calendar)?)));
    let mut all_series = None;
    let mut found = suspects.take(MOST_SUSPECTS).filter_map(|(series, lacking)| {
        let all_series = all_series.get_or_insert_with(|| series_in(table, position));
        let sharing = all_series.iter().filter(|other| other.could_share_cells(series));
        let mut covered: Vec<bool> = lacking.iter().map(|lacks| !lacks).collect();
        mark(&mut covered, sharing.flat_map(|other| other.rows.iter().copied()), position, calendar);
        covered.contains(&false).then_some((series.rows[0], covered))
    });
    let (row, covered) = found.next()?;
    let names: Vec<&str> = (0..MOST_KEYS).filter_map(|key| row.name(key)).collect();
    let whose = if names.is_empty() { String::new() } else { format!(" of {}", names.join(", ")) };
    let others = if found.next().is_some() { ", and other names have such gaps too" } else { "" };
    let warning =
        row.place.says(format!("no row gives the `{column}`{whose} for {}{others}", missing_times(&covered, calendar)));
    Some(warning.with_help("add what is missing; or where nothing is meant, add it with `none`"))
}

/// Marks the periods for which some rows give the column at `position`.
fn mark<'a>(covered: &mut [bool], rows: impl Iterator<Item = &'a Row>, position: usize, calendar: &Calendar) {
    let mut seen = FxHashSet::default();
    for row in rows.filter(|row| row.values[position].is_some()) {
        if seen.insert(row.time.each_ref().map(|node| node.as_ref().and_then(Node::as_text)))
            && let Ok(when) = row.when(calendar)
        {
            when.steps(Step::Period, calendar).for_each(|period| covered[period] = true);
        }
    }
}

/// For each key, the names that some rows give. `None` stands for a row that gives none.
fn names_in(rows: &[Row]) -> [FxHashSet<Option<String>>; MOST_KEYS] {
    std::array::from_fn(|key| rows.iter().map(|row| row.name(key).map(fold)).collect())
}

fn could_share_cells(row: &Row, names: &[FxHashSet<Option<String>>]) -> bool {
    names.iter().enumerate().all(|(key, names)| {
        row.name(key).is_none() || names.contains(&None) || names.contains(&row.name(key).map(fold))
    })
}

/// As seasons, where every year lacks the same ones.
fn missing_times(covered: &[bool], calendar: &Calendar) -> String {
    let first_year = &covered[..calendar.seasons()];
    let is_yearly = covered.chunks(first_year.len()).all(|year| year == first_year);
    let by_season = is_yearly && calendar.has_named_seasons() && calendar.seasons_recur();
    let shown = if by_season { first_year } else { covered };
    let name = |period: Period| if by_season { calendar.season(period).to_owned() } else { calendar.label(period) };
    listed(calendar.periods().zip(shown).filter(|(_, is_covered)| !**is_covered).map(|(period, _)| name(period)), 4)
}
