//! Which row is a sheet's header, and what to do where a row of data could be taken for it.

use rustc_hash::FxHashSet;

use super::figures::{is_figure, is_value};
use super::grid::{Cell, Grid, Line};
use super::header::{Reader, is_week_or_quarter};
use super::measures::measure_in;
use super::options::Options;
use super::source::column_number;
use super::summaries::Summary;
use super::times::{is_time, without_unit};
use super::titles::{MOST_ROWS_ABOVE, first_with_most, has_figures, row_with_titles, year_in};
use crate::Diagnostic;
use crate::input::rows::Layout;

impl Reader<'_> {
    pub fn header_row(&self, warnings: &mut Vec<Diagnostic>) -> usize {
        let titles: Vec<&str> = self.options.picked.iter().filter_map(|pick| pick.1.as_text()).collect();
        if self.options.names_across().is_some() || !titles.is_empty() {
            return row_with_titles(self.grid, &titles);
        }
        // The names down the side may be numbers, which are no times.
        let first_columns = self.grid.lines.iter().filter_map(|line| Some(line.filled().next()?.0));
        let side = first_columns.min().filter(|_| self.options.rows.is_some());
        let best = first_with_most(self.grid, |at| self.likeness_to_a_header(at, side));
        let line = &self.grid.lines[best];
        let figures: Vec<usize> = line
            .filled()
            .filter(|&(column, cell)| Some(column) != side && is_figure(cell))
            .map(|(column, _)| column)
            .collect();
        let are_times = figures.iter().all(|&column| is_time(&line.cell(column).text(), self.calendar));
        if figures.is_empty() || (are_times && self.count_words(line) > 0) {
            return best;
        }
        if let Some(above) = self.grid.lines[..best].iter().position(|above| self.has_times_over(above, &figures)) {
            return above;
        }
        let has_a_name = line.filled().any(|(column, _)| column < figures[0]);
        let is_in_doubt = has_a_name && !self.is_below_years(best);
        let with_words = self.grid.lines[..best].iter().rposition(|above| has_words_over(above, &figures));
        // Times run in order. Under a row of words, numbers that do not are its data.
        if let Some(above) = with_words.filter(|_| is_in_doubt) {
            let has_data_between = self.grid.lines[above + 1..best].iter().any(has_figures);
            if has_data_between || !are_times || !runs_in_order(line, &figures) {
                return above;
            }
        }
        if are_times && is_in_doubt && (with_words.is_some() || !counts_up(line, &figures)) {
            warnings.push(taken_for_the_header(self.grid, line));
        }
        best
    }

    /// How many of the table's words a row has, and then how many times.
    fn likeness_to_a_header(&self, at: usize, side: Option<usize>) -> (usize, usize) {
        let line = &self.grid.lines[at];
        let words = self.count_words(line);
        let mut times = 0;
        let mut summaries = 0;
        let mut others = 0;
        for (column, cell) in line.filled() {
            let text = cell.text();
            if Some(column) != side && is_time(without_unit(&text, self.calendar), self.calendar) {
                times += 1;
            } else if Some(column) != side && (Summary::of(&text).is_some() || text == "(blank)") {
                summaries += 1;
            } else {
                others += 1;
            }
        }
        // A row of data may hold numbers that could be periods, beside its names.
        let has_too_many_names = words == 0 && others > usize::from(self.options.rows.is_some());
        let repeats_a_time = has_repeats(line.filled().map(|(_, cell)| cell).filter(|cell| is_figure(cell)));
        if times == 0 || has_too_many_names || (repeats_a_time && !self.is_below_years(at)) {
            return (words, 0);
        }
        (words, times + summaries)
    }

    fn count_words(&self, line: &Line) -> usize {
        // The row above a pivot table's header names its fields.
        if line.filled().next().is_some_and(|(_, cell)| measure_in(&cell.text()).is_some()) {
            return 0;
        }
        let count = |word: &dyn Fn(&Cell) -> Option<&'static str>| {
            line.filled().filter(|(_, cell)| word(cell).is_some_and(|word| word != "note")).count()
        };
        // Alone, `Price (EUR)` or `Week` is part of the sheet's title.
        match count(&|cell| self.word(cell)) {
            0 | 1 => count(&|cell| self.exact_word(&cell.text()).filter(|_| !is_week_or_quarter(cell))),
            words => words,
        }
    }

    fn is_below_years(&self, at: usize) -> bool {
        let is_year = |cell: &Cell| year_in(cell).is_some_and(|year| self.calendar.find_year(&year).is_some());
        let Some(above) = at.checked_sub(1).map(|above| &self.grid.lines[above]) else { return false };
        let mut cells = above.filled().skip_while(|(_, cell)| !is_year(cell)).peekable();
        cells.peek().is_some() && cells.all(|(_, cell)| is_year(cell) || !is_figure(cell))
    }

    /// Whether a row has a different time over most of these columns, be it in the calendar or not.
    fn has_times_over(&self, line: &Line, columns: &[usize]) -> bool {
        let is_a_time =
            |cell: &&Cell| is_time(without_unit(&cell.text(), self.calendar), self.calendar) || is_like_a_year(cell);
        let cells = columns.iter().map(|&column| line.cell(column));
        let times = cells.clone().filter(is_a_time);
        let summaries = cells.clone().filter(|cell| Summary::of(&cell.text()).is_some()).count();
        let count = times.clone().count();
        let has_data = cells.clone().any(|cell| is_figure(cell) && !is_a_time(&cell));
        2 * count > columns.len() - summaries && !has_data && !has_repeats(times)
    }
}

fn has_repeats<'a>(mut cells: impl Iterator<Item = &'a Cell>) -> bool {
    let mut seen = FxHashSet::default();
    cells.any(|cell| !seen.insert(cell.text()))
}

/// Whether a row has a different word over each of several columns, and no figure there.
fn has_words_over(line: &Line, columns: &[usize]) -> bool {
    let cells = columns.iter().map(|&column| line.cell(column));
    columns.len() > 1 && cells.clone().all(|cell| !cell.is_blank() && !is_value(cell)) && !has_repeats(cells)
}

/// Whether these cells rise by 1, or are dates written as rising numbers.
fn runs_in_order(line: &Line, columns: &[usize]) -> bool {
    let numbers: Vec<u32> = columns.iter().filter_map(|&column| line.cell(column).text().parse().ok()).collect();
    numbers.windows(2).all(|pair| pair[1] > pair[0] && (pair[1] - pair[0] == 1 || pair[0] > 40_000))
}

fn is_like_a_year(cell: &Cell) -> bool {
    cell.text().parse().is_ok_and(|year: u32| (1900..2200).contains(&year))
}

/// Whether these cells are years, or run 1, 2, 3.
fn counts_up(line: &Line, columns: &[usize]) -> bool {
    let cells = columns.iter().map(|&column| line.cell(column));
    cells.clone().all(is_like_a_year) || cells.zip(1..).all(|(cell, number)| cell.text().parse() == Ok(number))
}

fn taken_for_the_header(grid: &Grid, line: &Line) -> Diagnostic {
    let warning = grid.place.at_line(line.number).says("this row is taken for the header, though it holds figures");
    warning.with_help("if it is data, put a header row above it")
}

/// Where `use` picks every column by its letter, a sheet may start with its data. This gives it a blank header, and
/// returns that row's position.
pub(super) fn supply_missing_header(
    grid: &mut Grid,
    options: &Options<'_>,
    layout: &Layout,
    warnings: &mut Vec<Diagnostic>,
) -> Option<usize> {
    let mut amounts = Vec::new();
    for (word, title) in &options.picked {
        let column = grid.columns.binary_search(&column_number(title.as_text()?)?).ok()?;
        if layout.columns.contains(word) {
            amounts.push(column);
        }
    }
    let reaches_amounts = |line: &Line| amounts.iter().any(|&column| !line.cell(column).is_blank());
    let at = grid.lines.iter().take(MOST_ROWS_ABOVE).position(reaches_amounts)?;
    let first = &grid.lines[at];
    let is_data = amounts.iter().map(|&column| first.cell(column)).all(|cell| cell.is_blank() || is_value(cell));
    let is_a_title = first.filled().count() < 2
        || grid.lines.get(at + 1).is_some_and(|next| {
            amounts.iter().any(|&column| !next.cell(column).is_blank() && !is_value(next.cell(column)))
        });
    if !is_data || is_a_title || options.columns.is_some() {
        return None;
    }
    let figures: Vec<usize> = first.filled().filter(|(_, cell)| is_figure(cell)).map(|(column, _)| column).collect();
    if !figures.is_empty() && counts_up(first, &figures) {
        warnings.push(taken_for_the_header(grid, first));
        return Some(at);
    }
    let warning = grid.place.at_line(first.number).says("the sheet has no header, so this row is read as data");
    warnings.push(warning.with_help("put a header row above it; or if this is the header, pick the columns by it"));
    let header = Line { number: first.number, cells: vec![Cell::Blank; first.cells.len()], width: first.width };
    grid.lines.insert(at, header);
    Some(at)
}
