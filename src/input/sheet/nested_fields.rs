//! Two keys in the one column of a compact pivot table, such as customers below each product.

use super::figures::{Figures, is_figure};
use super::grid::{Cell, Grid, Line};
use super::summaries::{adds_up_when_rounded, mentions_total};

/// Where the names in the first column are groups of one kind with members of another, moves those that pass `is_of_key`
/// to a new column headed `key`. Returns the groups' own rows, which are taken out of the grid.
pub(super) fn separate(
    grid: &mut Grid,
    header: usize,
    key: &str,
    is_of_key: impl Fn(&str) -> bool,
) -> Option<Vec<Line>> {
    let side = grid.lines[header].filled().next()?.0;
    let name = |line: &Line| line.cell(side).text().into_owned();
    let is_data = |line: &Line| {
        let name = name(line);
        !name.is_empty() && name != "(blank)" && !mentions_total(&name)
    };
    let data: Vec<&Line> = grid.lines[header + 1..].iter().filter(|line| is_data(line)).collect();
    let heads_are_of_key = is_of_key(&name(data.first()?));
    let is_a_head = |line: &Line| is_data(line) && is_of_key(&name(line)) == heads_are_of_key;
    let mut groups = data.chunk_by(|_, next| !is_a_head(next));
    if !groups.all(|group| group.len() > 1 && summarises(grid, group[0], &group[1..], side)) {
        return None;
    }

    let mut heads: Vec<Line> = Vec::new();
    let body = grid.lines.split_off(header + 1);
    for line in &mut grid.lines {
        insert_after(line, side, Cell::Blank);
    }
    grid.lines[header].cells[side + 1] = Cell::of_text(key);
    // The new column has the place of the one that it comes from.
    grid.columns.insert(side + 1, grid.columns[side]);
    for mut line in body {
        if is_a_head(&line) {
            heads.push(line);
            continue;
        }
        let group = heads.last().filter(|_| is_data(&line)).map_or(Cell::Blank, |head| head.cell(side).clone());
        let is_a_member = !group.is_blank();
        insert_after(&mut line, side, group);
        if is_a_member && !heads_are_of_key {
            line.cells.swap(side, side + 1);
        }
        grid.lines.push(line);
    }
    Some(heads)
}

fn insert_after(line: &mut Line, column: usize, cell: Cell) {
    if column < line.cells.len() {
        line.cells.insert(column + 1, cell);
    }
}

/// Whether each figure of a group's own row is the sum of its members', or lies among them as a mean does.
fn summarises(grid: &Grid, head: &Line, members: &[&Line], side: usize) -> bool {
    head.filled().filter(|&(column, cell)| column > side && is_figure(cell)).all(|(column, _)| {
        let cells = members.iter().copied().chain([head]).map(|line| (line, column));
        let Ok(figures) = Figures::of(grid, cells, None) else { return true };
        let number = |line: &Line| figures.read(line.cell(column), || grid.place.clone()).ok().flatten();
        let parts: Vec<f64> = members.iter().filter_map(|line| number(line)).collect();
        number(head).is_none_or(|figure| {
            let lies_among = parts.iter().any(|&part| part <= figure) && parts.iter().any(|&part| part >= figure);
            lies_among || adds_up_when_rounded(&parts, figure)
        })
    })
}
