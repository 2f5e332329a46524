//! Which row of a sheet holds its columns' titles.

use super::figures::{is_figure, is_value};
use super::grid::{Cell, Grid, Line};
use super::source::column_number;
use crate::model::Calendar;
use crate::model::names::fold;

/// A header is looked for among so many rows.
pub(super) const MOST_ROWS_ABOVE: usize = 50;

/// The form in which headers are compared.
pub(crate) fn bare(text: &str) -> String {
    fold(text).chars().filter(|&c| !c.is_whitespace() && !matches!(c, '_' | '-')).collect()
}

/// The position of the first row with the highest score.
pub(super) fn first_with_most<T: Ord>(grid: &Grid, score: impl Fn(usize) -> T) -> usize {
    (0..grid.lines.len().min(MOST_ROWS_ABOVE)).rev().max_by_key(|&at| score(at)).unwrap_or(0)
}

/// The position of the first row that has most of these titles, or failing those of the row above the numbers.
pub(crate) fn row_with_titles(grid: &Grid, titles: &[&str]) -> usize {
    let is_a_letter = |title: &str| column_number(title).is_some_and(|number| grid.columns.contains(&number));
    let words: Vec<String> = titles.iter().filter(|title| !is_a_letter(title)).map(|title| bare(title)).collect();
    let titles: Vec<String> = titles.iter().map(|title| bare(title)).collect();
    let above_numbers = row_above_numbers(grid);
    let score = |at: usize| {
        let line = &grid.lines[at];
        let cells: Vec<String> = line.filled().map(|(_, cell)| bare(&cell.text())).collect();
        // Among the data, `A` is a name and not the header of column A.
        let is_data = at > above_numbers && has_figures(line);
        let titles = if is_data { &words } else { &titles };
        (titles.iter().filter(|title| cells.contains(title)).count(), cells.len())
    };
    Some(first_with_most(grid, score)).filter(|&at| score(at).0 > 0).unwrap_or(above_numbers)
}

/// The row with words over most of the columns of numbers. Where the titles are numbers too, the first that is fullest.
fn row_above_numbers(grid: &Grid) -> usize {
    let lines = &grid.lines[..grid.lines.len().min(4 * MOST_ROWS_ABOVE)];
    let has_numbers: Vec<bool> =
        (0..grid.columns.len()).map(|column| lines.iter().any(|line| is_figure(line.cell(column)))).collect();
    // The names down the side may be numbers, and the corner above them blank.
    let side = lines.iter().filter_map(|line| Some(line.filled().next()?.0)).min().unwrap_or(0);
    let has_others = has_numbers.iter().skip(side + 1).any(|&has_numbers| has_numbers);
    let counts = |column: usize| has_numbers[column] && (column != side || !has_others);
    let cells = |at: usize| lines[at].filled().filter(|&(column, _)| counts(column)).count();
    // `NO` alone may be Norway, so words for values count as such only beside a figure.
    let words = |at: usize| {
        let is_mixed = has_figures(&lines[at]);
        lines[at].filled().filter(|&(column, cell)| counts(column) && !(is_mixed && is_value(cell))).count()
    };
    let at = first_with_most(grid, words);
    let fullest = first_with_most(grid, cells);
    let most = words(at);
    if (2 * most <= cells(fullest) && most < cells(fullest))
        || (fullest < at && cells(fullest) == cells(at) && has_figures(&lines[at]))
    {
        return fullest;
    }
    // A short title may stand right above a short header.
    let is_as_good = |next: usize| {
        words(next) == most && !lines[next].filled().any(|(_, cell)| is_figure(cell) || cell.text() == "none")
    };
    at + usize::from(at + 2 < lines.len() && lines[at].filled().count() <= 2 && is_as_good(at + 1))
}

pub(super) fn has_figures(line: &Line) -> bool {
    line.filled().any(|(_, cell)| is_figure(cell))
}

/// `2027`, `Year 2027`, `FY2027` or `FY27`, as the text of a year.
pub(super) fn year_in(cell: &Cell) -> Option<String> {
    let text = fold(&cell.text());
    let (digits, is_short) =
        text.strip_prefix("fy").map_or((text.trim_start_matches("year"), false), |rest| (rest, true));
    digits.trim().parse::<u16>().ok().map(|year| (year + if is_short && year < 100 { 2000 } else { 0 }).to_string())
}

/// One that is written as a year, in the calendar or not; or one of the calendar's own, such as `2027/28`.
pub(super) fn is_a_year(cell: &Cell, calendar: &Calendar) -> bool {
    year_in(cell).is_some() || calendar.find_year(&cell.text()).is_some()
}

/// Where years stand above seasons, the keys' titles may be in the row of the years, or in a row below the seasons.
/// This moves them into the row of the seasons.
pub(super) fn join_titles(grid: &mut Grid, calendar: &Calendar) {
    let is_of_seasons = |line: &Line| {
        let seasons =
            line.filled().filter(|(_, cell)| calendar.find_season(&cell.text()).is_some() && !is_figure(cell)).count();
        seasons > 1 && line.filled().count() <= seasons + 1
    };
    let has_years = |line: &Line| line.filled().any(|(_, cell)| is_a_year(cell, calendar));
    let Some(at) = (1..grid.lines.len().min(MOST_ROWS_ABOVE))
        .find(|&at| has_years(&grid.lines[at - 1]) && is_of_seasons(&grid.lines[at]))
    else {
        return;
    };
    let first = grid.lines[at].filled().next().map_or(0, |(column, _)| column);
    let is_titles = |line: &Line| line.filled().all(|(column, cell)| column < first && !is_figure(cell));
    let from = if grid.lines[at - 1].filled().any(|(column, _)| column < first) { at - 1 } else { at + 1 };
    if from > at && !grid.lines.get(from).is_some_and(is_titles) {
        return;
    }
    for column in 0..first.min(grid.lines[from].cells.len()) {
        grid.lines[at].cells[column] = std::mem::take(&mut grid.lines[from].cells[column]);
    }
    if from > at {
        grid.lines.remove(from);
    }
}

/// The word that a title spells.
pub(super) fn word_among(title: &str, words: &[&'static str]) -> Option<&'static str> {
    let title = bare(title);
    words.iter().copied().find(|word| bare(word) == title)
}
