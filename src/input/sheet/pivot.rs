//! The headers of pivot tables, as Excel, LibreOffice and pandas write them.

use super::figures::{is_figure, is_value};
use super::filters::apply_filters;
use super::grid::{Cell, Grid, Line};
use super::margins::{passed_over, rows_with_figures};
use super::measures::{doubt_measure, measure_in};
use super::nested_fields::separate;
use super::options::Options;
use super::setting::Setting;
use super::times::{Numbering, is_time, key_of_level};
use super::titles::{MOST_ROWS_ABOVE, bare, has_figures, word_among, year_in};
use crate::Diagnostic;
use crate::input::node::Node;
use crate::input::rows::{Layout, TIME_KEYS};
use crate::model::Calendar;

/// What Excel writes above the names down the side, in seven languages.
const ROW_LABELS: [&str; 7] = [
    "rowlabels",
    "zeilenbeschriftungen",
    "étiquettesdelignes",
    "etiquetasdefila",
    "etichettediriga",
    "rijlabels",
    "rótulosdelinha",
];
fn is_row_labels(cell: &Cell) -> bool {
    matches!(cell, Cell::Text(text) if ROW_LABELS.contains(&bare(text).as_str()))
}

/// A header whose position is known without a search, and the levels of a pivot table above it.
pub(super) struct Known {
    pub at: usize,
    pub levels: Vec<Level>,
}

/// A row above the header that gives one more key of each column.
pub(super) struct Level {
    pub key: &'static str,
    line: Line,
    /// The first column after the names down the side.
    start: usize,
}

impl Level {
    /// A name holds until the next, since a workbook merges its repeats.
    pub fn over(&self, column: usize, grid: &Grid) -> Option<Node> {
        let has_a_name = |&other: &usize| !matches!(self.line.cell(other), Cell::Blank | Cell::Merged);
        let named = (self.start..=column).rev().find(has_a_name)?;
        let cell = self.line.cell(named);
        let year = year_in(cell).filter(|_| self.key == "year");
        Some(Node::of_text(&year.unwrap_or_else(|| cell.text().into_owned()), grid.place_of(&self.line, named)))
    }
}

/// Where a sheet is a pivot table, leaves it with one header row, and fills in the options that its titles give.
pub(super) fn flatten(
    grid: &mut Grid,
    options: &mut Options<'_>,
    layout: &Layout,
    setting: Setting<'_>,
    warnings: &mut Vec<Diagnostic>,
) -> Option<Known> {
    if let Some(top) = top_of_a_pivot_table(grid) {
        options.is_a_pivot_table = true;
        apply_filters(grid, top, options, layout, setting.calendar, warnings);
    }
    let corners = grid.lines.iter().take(MOST_ROWS_ABOVE).filter_map(|line| Some(line.filled().next()?.1));
    let measure = corners.clone().find_map(|cell| word_among(measure_in(&cell.text())?, &layout.columns));
    let header = corners.clone().position(is_row_labels);
    options.value = options.value.or(measure.filter(|_| options.picked.is_empty()));
    if let Some(top) = top_of_a_pivot_table(grid).filter(|_| options.picked.is_empty()) {
        warnings.extend(doubt_measure(grid, &grid.lines[top], options, layout));
    }
    let Some(header) = header else { return join_levels(grid, options, layout) };
    if options.picked.is_empty() {
        separate_fields(grid, header, options, layout, setting, warnings);
        if options.rows.is_none() {
            options.rows = key_down_the_side(grid, header, options, layout, setting.calendar, warnings);
        }
    }
    Some(Known { at: header, levels: Vec::new() })
}

/// The position of the first row with `Row Labels` or a measure such as `Sum of Tonnes`, unless figures come before it.
fn top_of_a_pivot_table(grid: &Grid) -> Option<usize> {
    let is_a_mark = |cell: &Cell| is_row_labels(cell) || measure_in(&cell.text()).is_some();
    let is_a_filter_or_has_words =
        |line: &&Line| line.filled().count() <= 2 || !line.filled().any(|(_, cell)| is_figure(cell));
    let mut lines = grid.lines.iter().take(MOST_ROWS_ABOVE).take_while(is_a_filter_or_has_words);
    let marked = lines.position(|line| line.filled().any(|(_, cell)| is_a_mark(cell)) && !has_figures(line));
    marked.or_else(|| {
        grid.lines.iter().take(MOST_ROWS_ABOVE).position(|line| line.filled().any(|(_, cell)| is_row_labels(cell)))
    })
}

/// Gives a column of their own to the products or the times that stand under `Row Labels` among other names.
fn separate_fields(
    grid: &mut Grid,
    header: usize,
    options: &mut Options<'_>,
    layout: &Layout,
    setting: Setting<'_>,
    warnings: &mut Vec<Diagnostic>,
) {
    let calendar = setting.calendar;
    let is_open = |key: &str| options.rows == Some(key) || !options.gives(key);
    let is_a_time = |name: &str| {
        name.parse::<u32>().is_err() && (calendar.find_season(name).is_some() || calendar.period(name).is_some())
    };
    let mut heads = None;
    if layout.key_words().any(|key| key == "product") && is_open("product") {
        heads =
            separate(grid, header, "product", |name| setting.is_a_product(name)).map(|heads| (heads, &["product"][..]));
    }
    // Years above their seasons are no names.
    let has_numbers =
        || grid.lines[header + 1..].iter().any(|line| line.filled().next().is_some_and(|first| is_figure(first.1)));
    if heads.is_none() && is_open("season") && is_open("period") && !has_numbers() {
        heads = separate(grid, header, "period", is_a_time).map(|heads| (heads, &TIME_KEYS[..]));
    }
    let Some((heads, keys)) = heads else { return };
    options.rows = options.rows.filter(|key| !keys.contains(key));
    warnings.extend(passed_over(grid, rows_with_figures(&heads), "as the totals of a group"));
}

/// `Row Labels` does not say what they are.
fn key_down_the_side(
    grid: &Grid,
    header: usize,
    options: &Options<'_>,
    layout: &Layout,
    calendar: &Calendar,
    warnings: &mut Vec<Diagnostic>,
) -> Option<&'static str> {
    let (column, title) = grid.lines[header].filled().next()?;
    let first = grid.lines.get(header + 1)?.cell(column);
    if !is_figure(first) && is_time(&first.text(), calendar) {
        return Some("period");
    }
    let has_a_column = |key: &str| grid.lines[header].filled().any(|(_, cell)| bare(&cell.text()) == key);
    let is_free = |key: &&str| !options.gives(key) && !has_a_column(key);
    let free: Vec<&'static str> = layout.keys.iter().map(|key| key.name()).filter(is_free).collect();
    if let [key, other, ..] = free[..] {
        let warning = grid.place_of(&grid.lines[header], column).says(format!("`{}` are read as {key}s", title.text()));
        warnings.push(warning.with_help(format!("the option `rows: {key}` or `rows: {other}` settles it")));
    }
    free.first().copied()
}

/// Pandas gives each level of its columns a row, which starts with the level's name. The titles of the keys down the side
/// follow in a row of their own.
fn join_levels(grid: &mut Grid, options: &mut Options<'_>, layout: &Layout) -> Option<Known> {
    let keys: Vec<&'static str> = layout.key_words().collect();
    let (last, start, has_titles) = (0..grid.lines.len().min(MOST_ROWS_ABOVE))
        .find_map(|at| last_level(grid, at, options, &keys).map(|(start, has_titles)| (at, start, has_titles)))?;
    let name = level_name(&grid.lines[last], start)?;
    name_numbers(&mut grid.lines[last], start, &name);
    let key = word_among(&name, &keys).or((bare(&name) == "quarter").then_some("season"));
    options.columns = options.columns.or(key.filter(|&key| Some(key) != options.rows));

    let titles = has_titles.then(|| grid.lines.remove(last + 1));
    for (column, cell) in grid.lines[last].cells.iter_mut().enumerate().take(start) {
        *cell = titles.as_ref().map_or(Cell::Blank, |titles| titles.cell(column).clone());
    }

    let mut header = Known { at: last, levels: Vec::new() };
    let has_names_across = options.columns.is_some_and(|key| !TIME_KEYS.contains(&key));
    for at in (0..last).rev() {
        let Some(name) = level_name(&grid.lines[at], start) else { break };
        // The margin's title is in the top level alone.
        let level = grid.lines[at].clone();
        for (column, _) in level.filled().filter(|(column, cell)| *column >= start && cell.text() == "All") {
            grid.lines[header.at].fill_blank(column, &level);
        }
        name_numbers(&mut grid.lines[at], start, &name);
        match key_of_level(&name, layout) {
            // Years above seasons are read as in any other sheet.
            Some("year") if at + 1 == header.at && !has_names_across => {}
            Some(key) => {
                header.levels.push(Level { key, line: grid.lines.remove(at), start });
                header.at -= 1;
            }
            None => options.value = options.value.or(only_value(&grid.lines[at], layout)),
        }
    }
    Some(header)
}

/// In a level that is called `month`, 9 is September. Where the numbers go past 12, they are periods.
fn name_numbers(line: &mut Line, start: usize, level: &str) {
    let Some(numbering) = Numbering::titled(level) else { return };
    let cells = &mut line.cells[start..];
    if cells.iter().all(|cell| numbering.fits(&cell.text())) {
        for cell in cells {
            if let Some(named) = numbering.name(&cell.text()) {
                *cell = Cell::of_text(&named);
            }
        }
    }
}

/// The one cell before `start`, which may be blank, of a row that goes on from there.
fn level_name(line: &Line, start: usize) -> Option<String> {
    let mut names = line.filled().filter(|&(column, _)| column < start);
    let name = names.next().map_or(String::new(), |(_, cell)| cell.text().into_owned());
    (names.next().is_none() && !line.cell(start).is_blank()).then_some(name)
}

/// The column of the table that a row names above all of its own, as `price,price,price` does.
fn only_value(line: &Line, layout: &Layout) -> Option<&'static str> {
    let mut words = line.filled().map(|(_, cell)| word_among(&cell.text(), &layout.columns));
    let first = words.next()??;
    words.all(|word| word == Some(first)).then_some(first)
}

/// Where the row at `at` is the lowest level: its first column of values, and whether a row of titles follows.
fn last_level(grid: &Grid, at: usize, options: &Options<'_>, keys: &[&'static str]) -> Option<(usize, bool)> {
    let line = &grid.lines[at];
    let next = grid.lines.get(at + 1)?;
    let is_key = |title: &str| word_among(title, keys).is_some();
    let is_picked = |title: &str| options.picked.iter().any(|pick| pick.1.as_text().map(bare) == Some(bare(title)));
    let is_a_level = |line: &Line, start: usize| {
        level_name(line, start)
            .is_some_and(|name| is_key(&name) || Numbering::titled(&name).is_some() || bare(&name) == "quarter")
    };
    let is_below_a_level = |start: usize| {
        at > 0 && is_a_level(&grid.lines[at - 1], start) && is_a_level(line, start) && options.rows.is_some()
    };
    let has_values = |line: &Line, start: usize| line.filled().any(|(column, cell)| column >= start && is_value(cell));

    let start = next.filled().next_back()?.0 + 1;
    let are_titles = next.filled().all(|(_, cell)| is_key(&cell.text()) || is_picked(&cell.text()));
    if (are_titles || is_below_a_level(start))
        && level_name(line, start).is_some()
        && grid.lines.get(at + 2).is_some_and(|first| has_values(first, start))
    {
        return Some((start, true));
    }
    // An index that has no name has no row of titles.
    let (column, name) = line.filled().next()?;
    let start = column + 1;
    // `Year,2027` alone is a title.
    let is_last = is_below_a_level(start)
        && grid.lines[at - 1].filled().count() > 2
        && !is_a_level(next, start)
        && has_values(next, start);
    (is_last && word_among(&name.text(), keys) != options.rows && !is_key(&line.cell(start).text()))
        .then_some((start, false))
}
