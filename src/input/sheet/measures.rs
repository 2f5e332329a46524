//! What the figures of a pivot table are: `Sum of Tonnes` in Excel, or the top level of pandas's columns.

use super::figures::is_figure;
use super::grid::{Grid, Line};
use super::options::Options;
use super::times::{is_time, key_of_level};
use super::titles::{MOST_ROWS_ABOVE, is_a_year, word_among};
use super::unit_words::words_of;
use crate::Diagnostic;
use crate::input::findings::Reading;
use crate::input::rows::Layout;
use crate::model::Calendar;

const SUMS: [&str; 8] =
    ["sum of ", "sum - ", "summe von ", "somme de ", "suma de ", "somma di ", "som van ", "soma de "];
/// These are in the unit of their field, and are usual for prices.
const TYPICAL_VALUES: [&str; 8] =
    ["average of ", "average - ", "mittelwert von ", "moyenne de ", "max of ", "max - ", "min of ", "min - "];
/// These are not in the unit of their field.
const COUNTS_AND_SPREADS: [&str; 12] = [
    "count of ",
    "count - ",
    "distinct count of ",
    "anzahl von ",
    "nombre de ",
    "cuenta de ",
    "conteggio di ",
    "aantal van ",
    "contagem de ",
    "stddev of ",
    "var of ",
    "product of ",
];
const MONEY: [&str; 11] = ["price", "revenue", "turnover", "cost", "margin", "profit", "€", "$", "£", "eur", "usd"];

fn after<'a>(title: &'a str, starts: &[&str]) -> Option<&'a str> {
    starts.iter().find_map(|start| {
        let (first, rest) = title.split_at_checked(start.len())?;
        first.eq_ignore_ascii_case(start).then_some(rest)
    })
}

/// The `Tonnes` of `Sum of Tonnes`.
pub(super) fn measure_in(title: &str) -> Option<&str> {
    after(title, &SUMS).or_else(|| after(title, &TYPICAL_VALUES)).or_else(|| after(title, &COUNTS_AND_SPREADS))
}

/// A warning where the measure that a row names is not what its figures are read as.
pub(super) fn doubt_measure(grid: &Grid, line: &Line, options: &Options<'_>, layout: &Layout) -> Option<Diagnostic> {
    let value = options.value_of(layout).ok()?;
    line.filled().find_map(|(column, cell)| {
        let title = cell.text();
        let field = measure_in(&title)?;
        let place = grid.place_of(line, column);
        if after(&title, &COUNTS_AND_SPREADS).is_some() {
            let warning =
                place.says(format!("`{title}` is not the sum of `{field}`, but its figures are read as `{value}`"));
            return Some(warning.with_help("in the pivot table's Value Field Settings, choose Sum"));
        }
        let is_money = words_of(field).iter().any(|word| MONEY.contains(&word.as_str()));
        let is_guessed = options.value.is_none() && value == "quantity" && word_among(field, &layout.columns).is_none();
        // As the header of a column, it has this warning already.
        let is_the_corner = line.filled().next()?.0 == column;
        (is_guessed && is_the_corner && (is_money || after(&title, &SUMS).is_none())).then(|| {
            place
                .says(format!("`{title}` is read as `{value}`"))
                .with_help("the option `value` says which column it is")
        })
    })
}

/// A pivot table of both quantities and prices is two tables side by side, which share their keys. Any other sheet is one.
pub(super) fn one_table_each<'a>(
    mut grid: Grid,
    options: Options<'a>,
    layout: &Layout,
    calendar: &Calendar,
) -> Reading<Vec<(Grid, Options<'a>)>> {
    let mut pairs = grid.lines.windows(2).take(MOST_ROWS_ABOVE).enumerate();
    let found = pairs.find_map(|(at, pair)| Some((at, measures_over(&pair[0], &pair[1], layout, calendar)?)));
    let Some((at, measures)) = found.filter(|_| options.picked.is_empty()) else { return Ok(vec![(grid, options)]) };
    grid.lines.remove(at);
    let scaled = options.value_of(layout).ok();
    let mut tables = Vec::new();
    for &word in layout.columns.iter().filter(|&&word| measures.contains(&Some(word))) {
        let columns = grid.columns.iter().zip(&measures).filter(|(_, measure)| measure.is_none_or(|own| own == word));
        let blocks = columns.map(|(&column, _)| (1..=u32::MAX, column..=column)).collect();
        let scale = options.scale.filter(|_| scaled.is_none_or(|scaled| scaled == word));
        tables.push((grid.clone().within(&blocks)?, Options { value: Some(word), scale, ..options.clone() }));
    }
    tables.retain(|(grid, _)| !grid.lines.is_empty());
    Ok(tables)
}

/// Where a row names several of the table's columns above a level of keys, the one that stands over each of its cells.
fn measures_over(line: &Line, below: &Line, layout: &Layout, calendar: &Calendar) -> Option<Vec<Option<&'static str>>> {
    let start = line.filled().next()?.0;
    let mut measures = vec![None; below.cells.len().max(line.cells.len())];
    for (column, cell) in line.filled() {
        measures[column..].fill(Some(word_among(&cell.text(), &layout.columns)?));
    }
    let first = below.cell(start);
    let is_a_level = match below.filled().next()? {
        (column, name) if column < start => key_of_level(&name.text(), layout).is_some() && !first.is_blank(),
        _ if is_figure(first) => first.text().len() == 4 && is_a_year(first, calendar),
        _ => is_time(&first.text(), calendar),
    };
    let are_several = measures[start..].iter().any(|measure| *measure != measures[start]);
    (start > 0 && is_a_level && are_several).then_some(measures)
}
