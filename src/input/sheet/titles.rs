//! Which row of a sheet holds its columns' titles.

use super::figures::is_figure;
use super::grid::{Cell, Grid, Line};
use crate::model::Calendar;
use crate::model::names::fold;

/// A header is looked for among so many rows.
const MOST_ROWS_ABOVE: usize = 50;

/// The form in which headers are compared.
pub(crate) fn bare(text: &str) -> String {
    fold(text).chars().filter(|&c| !c.is_whitespace() && !matches!(c, '_' | '-')).collect()
}

pub(super) fn first_with_most<T: Ord>(grid: &Grid, score: impl Fn(&Line) -> T) -> usize {
    (0..grid.lines.len().min(MOST_ROWS_ABOVE)).rev().max_by_key(|&at| score(&grid.lines[at])).unwrap_or(0)
}

/// The position of the first row that has most of these titles, or failing those of the row above the numbers.
pub(crate) fn row_with_titles(grid: &Grid, titles: &[&str]) -> usize {
    let titles: Vec<String> = titles.iter().map(|title| bare(title)).collect();
    let score = |line: &Line| {
        let cells: Vec<String> = line.filled().map(|(_, cell)| bare(&cell.text())).collect();
        (titles.iter().filter(|title| cells.contains(title)).count(), cells.len())
    };
    Some(first_with_most(grid, score))
        .filter(|&at| score(&grid.lines[at]).0 > 0)
        .unwrap_or_else(|| row_above_numbers(grid))
}

/// The row with words over most of the columns of numbers. Where the titles are numbers too, the first that is fullest.
fn row_above_numbers(grid: &Grid) -> usize {
    let lines = &grid.lines[..grid.lines.len().min(4 * MOST_ROWS_ABOVE)];
    let has_numbers: Vec<bool> =
        (0..grid.columns.len()).map(|column| lines.iter().any(|line| is_figure(line.cell(column)))).collect();
    let over_numbers = |line: &Line, words: bool| {
        line.filled().filter(|&(column, cell)| has_numbers[column] && !(words && is_figure(cell))).count()
    };
    let (at, fullest) = (
        first_with_most(grid, |line| over_numbers(line, true)),
        first_with_most(grid, |line| over_numbers(line, false)),
    );
    let most = over_numbers(&lines[at], true);
    if 2 * most <= over_numbers(&lines[fullest], false) && most < over_numbers(&lines[fullest], false) {
        return fullest;
    }
    let is_as_good = |line: &&Line| {
        over_numbers(line, true) == most && !line.filled().any(|(_, cell)| is_figure(cell) || cell.text() == "none")
    };
    at + lines[at + 1..lines.len().max(at + 2) - 1]
        .iter()
        .take_while(is_as_good)
        .count()
        .min(usize::from(lines[at].filled().count() <= 2))
}

/// `2027`, `Year 2027`, `FY2027` or `FY27`, as the text of a year.
pub(super) fn year_in(cell: &Cell) -> Option<String> {
    let text = fold(&cell.text());
    let (digits, is_short) =
        text.strip_prefix("fy").map_or((text.trim_start_matches("year"), false), |rest| (rest, true));
    digits.trim().parse::<u16>().ok().map(|year| (year + if is_short && year < 100 { 2000 } else { 0 }).to_string())
}

/// Where years stand above seasons, the keys' titles may be in the row of the years, or in a row below the seasons.
/// This moves them into the row of the seasons.
pub(super) fn join_titles(grid: &mut Grid, calendar: &Calendar) {
    let is_of_seasons = |line: &Line| {
        let seasons =
            line.filled().filter(|(_, cell)| calendar.find_season(&cell.text()).is_some() && !is_figure(cell)).count();
        seasons > 1 && line.filled().count() <= seasons + 1
    };
    let has_years = |line: &Line| line.filled().any(|(_, cell)| year_in(cell).is_some());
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
