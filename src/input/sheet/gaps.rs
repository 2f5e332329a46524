//! Times that a sheet leaves out, as one that ends in November does. They get the column's default, which for demand is 0.

use std::ops::Range;

use rustc_hash::FxHashSet;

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
        if !covered.contains(&true) || !covered.contains(&false) {
            continue;
        }
        // A column that is there but blank shows that its time was thought of.
        if !is_demand {
            sheet.headed.iter().flat_map(|when| when.steps(Step::Period, calendar)).for_each(|t| covered[t] = true);
        }
        let share = covered.iter().filter(|&&is_covered| is_covered).count() as f64 / covered.len() as f64;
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
