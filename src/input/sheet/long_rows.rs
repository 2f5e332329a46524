//! Rows of a text file whose cells have moved to the right, as an unquoted `1,200` makes them.

use super::figures::is_figure;
use super::grid::{Grid, Line};
use super::titles::bare;
use crate::Diagnostic;
use crate::input::findings::Reading;

/// How the headers of columns start that hold no figures.
const WORDS_COLUMNS: [&str; 5] = ["note", "remark", "comment", "description", "memo"];

/// An error where a row's figures have moved out of the columns that are `read`, and a warning where they may have.
pub(crate) fn check_long_rows(
    grid: &Grid,
    header: &Line,
    lines: &[&Line],
    read: &[usize],
) -> Reading<Option<Diagnostic>> {
    let (Some(_), Some(&last_read)) = (grid.separator, read.iter().max()) else { return Ok(None) };
    // A column that is picked by its letter needs no header.
    let width = header.width.max(grid.columns[last_read]);
    let is_long = |line: &&&Line| line.width > width;
    let absorbed = absorbed_number(grid, header, lines, last_read);
    if !lines.iter().any(|line| is_long(&line)) {
        return Ok(absorbed);
    }
    let shortest = lines.iter().map(|line| line.width).min().unwrap_or(0);
    let sound: Vec<&&Line> = lines.iter().filter(|line| !is_long(line)).collect();
    let holds_figures: Vec<bool> =
        (0..grid.columns.len()).map(|column| sound.iter().any(|line| is_figure(line.cell(column)))).collect();
    let mut warning = None;
    for line in lines.iter().filter(is_long) {
        let says = |ending: &str| {
            let message = format!("this row has {} cells, and the header has {}{ending}", line.width, header.width);
            grid.place.at_line(line.number).says(message).with_help("put a number or a name that has a comma in quotes")
        };
        let is_beyond = |column: usize| grid.columns[column] > width;
        let spills = line.filled().any(|(column, _)| is_beyond(column));
        let is_pushed_out = |column: usize| is_beyond(column) || (column > last_read && !holds_figures[column]);
        if spills && line.filled().any(|(column, cell)| is_figure(cell) && is_pushed_out(column)) {
            return Err(says(""));
        }
        // Some programs end every row with a separator.
        if spills || (line.width > shortest && has_a_split_number(line)) {
            warning.get_or_insert_with(|| says(", so its cells may be in the wrong columns"));
        }
    }
    Ok(warning.or(absorbed))
}

fn has_a_split_number(line: &Line) -> bool {
    line.cells.windows(2).any(|pair| is_figure(&pair[0]) && is_figure(&pair[1]))
}

/// A row need not be too long: an empty column after the last that is read has room for the `200` of `1,200`.
fn absorbed_number(grid: &Grid, header: &Line, lines: &[&Line], last_read: usize) -> Option<Diagnostic> {
    let spare = last_read + 1;
    if grid.separator != Some(b',') || grid.columns.get(spare) != Some(&(grid.columns[last_read] + 1)) {
        return None;
    }
    let split_in = |line: &Line| (0..spare).rev().find(|&column| is_split_after(line, column));
    let with_figures = || lines.iter().filter(|line| is_figure(line.cell(spare)));
    let (line, column) = with_figures().find_map(|line| Some((line, split_in(line)?)))?;
    let title = bare(&header.cell(spare).text());
    let is_for_words = title.is_empty() || WORDS_COLUMNS.iter().any(|start| title.starts_with(start));
    let are_all_split = with_figures().all(|line| split_in(line).is_some());
    let is_sparse = with_figures().count() < lines.len();
    let tail = line.cell(column + 1).text();
    let is_suspect =
        is_for_words || tail.starts_with('0') || (are_all_split && (is_sparse || line.width > header.width));
    is_suspect.then(|| {
        let head = line.cell(column).text();
        let warning =
            grid.place_of(line, column).says(format!("`{head},{tail}` is read as two cells, so this one is {head}"));
        warning.with_help("if it is one number, put it in quotes; if not, leave the later columns out with `range`")
    })
}

/// Whether a cell and the next could be the thousands of a number and its rest.
fn is_split_after(line: &Line, column: usize) -> bool {
    let head = line.cell(column).text();
    let tail = line.cell(column + 1).text();
    let thousands = head.trim_start_matches(['$', '€', '£']);
    let rest = tail.split('.').next().unwrap_or_default();
    let are_digits = thousands.bytes().chain(rest.bytes()).all(|byte| byte.is_ascii_digit());
    are_digits && (1..=3).contains(&thousands.len()) && !thousands.starts_with('0') && rest.len() == 3
}
