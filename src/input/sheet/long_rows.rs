//! Rows of a text file that have more cells than its header, as an unquoted `1,200` makes.

use super::figures::is_figure;
use super::grid::{Grid, Line};
use crate::Diagnostic;
use crate::input::findings::Reading;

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
    if !lines.iter().any(|line| is_long(&line)) {
        return Ok(None);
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
    Ok(warning)
}

fn has_a_split_number(line: &Line) -> bool {
    line.cells.windows(2).any(|pair| is_figure(&pair[0]) && is_figure(&pair[1]))
}
