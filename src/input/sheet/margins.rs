//! What stands around a table and is no part of it: an index column, a row of units and a footer.

use super::figures::is_figure;
use super::grid::{Cell, Grid, Line};
use super::summaries::{is_total, mentions_total};
use super::titles::has_figures;
use super::unit_words::is_a_multiple;
use crate::Diagnostic;
use crate::model::catalogue::Catalogue;
use crate::model::names::fold;
use crate::model::schema::Key;
use crate::text::listed;

const FOOTERS: [&str; 12] = [
    "source",
    "note",
    "prepared",
    "all figures",
    "figures",
    "quelle",
    "exported",
    "generated",
    "printed",
    "*",
    "#",
    "©",
];

/// Whether a column is the unnamed row numbers that a data frame writes. Numbers that could be years are not; nor are
/// those that are all that names a row, unless they count from 0.
pub(super) fn is_index(grid: &Grid, header: usize, column: usize, wants_a_key: bool) -> bool {
    let title = grid.lines[header].cell(column).text();
    if !title.is_empty() && !title.starts_with("Unnamed: ") {
        return false;
    }
    let is_data = |line: &&Line| {
        line.filled().count() > 1 && !is_remark(line) && !line.filled().any(|(_, cell)| mentions_total(&cell.text()))
    };
    let rows = grid.lines[header + 1..].iter().filter(is_data);
    let Some(numbers) = rows.clone().map(|line| line.cell(column).text().parse().ok()).collect::<Option<Vec<u64>>>()
    else {
        return false;
    };
    let is_name =
        |(_, cell): (usize, &Cell)| matches!(cell, Cell::Text(text) if !is_figure(cell) && fold(text) != "none");
    !numbers.iter().all(|number| (1900..2200).contains(number))
        && (rows.clone().any(|line| line.filled().any(is_name)) || (numbers.first() == Some(&0) && !wants_a_key))
}

fn first_words(line: &Line) -> String {
    fold(&line.first_text())
}

fn has_a_remarks_mark(text: &str) -> bool {
    FOOTERS.iter().any(|mark| {
        text.strip_prefix(mark).is_some_and(|rest| rest.trim_start_matches('s').starts_with([':', ' ', '*']))
    })
}

/// Such as `Source: the sales office`.
fn is_remark(line: &Line) -> bool {
    let text = first_words(line);
    has_a_remarks_mark(&text) && text.contains(':')
}

/// Such as `(t)` and `[EUR]`. One that scales its numbers, such as `(000)` or `(%)`, must not be passed over.
pub(super) fn is_units(line: &Line) -> bool {
    line.filled().all(|(_, cell)| {
        let text = cell.text();
        text.starts_with(['(', '[']) && text.ends_with([')', ']']) && !is_figure(cell) && !is_a_multiple(&text)
    })
}

/// How many of the last rows are remarks. A row that holds only a name is data, so a remark must read like one: it has a
/// remark's first word, or else is a sentence after an empty row.
pub(super) fn footer(lines: &[Line], keys: &[Key], catalogue: Option<&Catalogue>) -> usize {
    let is_name = |text: &str| {
        catalogue.is_some_and(|catalogue| keys.iter().any(|&key| catalogue.names(key).find(text).is_some()))
    };
    let is_words = |line: &&Line| {
        let mut cells = line.filled().map(|(_, cell)| cell);
        cells.next().is_some_and(|first| matches!(first, Cell::Text(text) if !is_figure(first) && !is_name(text)))
            && (!cells.any(is_figure) || is_remark(line))
    };
    let first = lines.len() - lines.iter().rev().take_while(is_words).count();
    let opens_a_footer = |&at: &usize| {
        let text = first_words(&lines[at]);
        let is_marked = has_a_remarks_mark(&text);
        let before = &lines[at - 1];
        let is_apart =
            (lines[at].number > before.number + 1 || is_total(&first_words(before))) && lines[at].filled().count() == 1;
        (is_marked && (is_apart || text.contains(':') || !text.starts_with(char::is_alphabetic)))
            || (is_apart
                && (text.contains(": ")
                    || text.split(' ').count() >= 5
                    || (text.contains(' ') && text.ends_with('.') && text.len() > 24)))
    };
    (first.max(1)..lines.len()).find(opens_a_footer).map_or(0, |at| lines.len() - at)
}

/// One warning for some rows that hold figures and are not read. Each has its number and a name.
pub(crate) fn passed_over(grid: &Grid, rows: Vec<(u32, String)>, why: &str) -> Option<Diagnostic> {
    let place = grid.place.at_line(rows.first()?.0);
    let names = listed(rows.iter().map(|(number, name)| format!("{number} ({name})")), 6);
    let message = match rows.len() {
        1 => format!("row {names} is passed over {why}"),
        _ => format!("rows {names} are passed over {why}"),
    };
    Some(place.says(message).with_help("if that is right, `range` leaves a row out without this warning"))
}

/// Those of some rows that hold a figure, as [`passed_over`] takes them.
pub(crate) fn rows_with_figures<'a>(lines: impl IntoIterator<Item = &'a Line>) -> Vec<(u32, String)> {
    let named = |line: &Line| (line.number, format!("`{}`", line.first_text().chars().take(40).collect::<String>()));
    lines.into_iter().filter(|line| has_figures(line)).map(named).collect()
}
