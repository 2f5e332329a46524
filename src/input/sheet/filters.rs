//! A key that stands above a table, as the filter `product | Paste` does above a pivot table.

use super::figures::is_figure;
use super::grid::{Grid, Line};
use super::options::Options;
use super::times::{Numbering, key_of_level};
use super::titles::bare;
use crate::Diagnostic;
use crate::input::node::Node;
use crate::input::rows::Layout;
use crate::model::Calendar;
use crate::model::names::fold;

/// What a filter shows when it lets everything through.
const EVERYTHING: [&str; 7] = ["(all)", "all", "(alle)", "(tous)", "(todas)", "(tutto)", "(tudo)"];

struct Filter {
    field: String,
    choice: String,
    /// That of the choice.
    column: usize,
}

impl Filter {
    /// Two cells side by side, or one such as `Product: Paste`.
    fn of(line: &Line) -> Option<Self> {
        let cells: Vec<_> = line.filled().take(3).map(|(column, cell)| (column, cell.text())).collect();
        let (field, choice, column) = match &cells[..] {
            [(first, field), (column, choice)] if first + 1 == *column => {
                (field.trim_end_matches(':'), &**choice, *column)
            }
            [(column, text)] => text.split_once(':').map(|(field, choice)| (field, choice.trim(), *column))?,
            _ => return None,
        };
        Some(Self { field: field.to_owned(), choice: choice.to_owned(), column })
    }

    fn narrows(&self) -> bool {
        !self.choice.is_empty() && !EVERYTHING.contains(&bare(&self.choice).as_str())
    }

    fn is_among(&self, options: &Options<'_>) -> bool {
        options.keys.iter().any(|(_, node)| node.as_text().is_some_and(|name| fold(name) == fold(&self.choice)))
    }

    /// Its choice as a value of a key, unless it is `(Multiple Items)` or a time that the calendar lacks.
    fn value(&self, key: &str, calendar: &Calendar) -> Option<String> {
        let named = Numbering::titled(&self.field).and_then(|numbering| numbering.name(&self.choice));
        let choice = named.unwrap_or_else(|| self.choice.clone());
        let is_sound = match key {
            "year" => calendar.find_year(&choice).is_some(),
            "season" => calendar.find_season(&choice).is_some(),
            "period" => calendar.period(&choice).is_some(),
            _ => !choice.starts_with('(') && bare(&choice) != "multiple",
        };
        is_sound.then_some(choice)
    }

    fn passed_over(&self, grid: &Grid, line: &Line, key: Option<&str>) -> Diagnostic {
        let Self { field, choice, column } = self;
        let start = format!("`{field}: {choice}` above the table is passed over");
        let message = match key {
            Some(key) => format!("{start}, so the figures hold for every {key}"),
            None => start,
        };
        let key = key.unwrap_or("product");
        let help = format!(
            "an option such as `{key}: NAME` narrows the sheet; `range` leaves the row out without this warning"
        );
        grid.place_of(line, *column).says(message).with_help(help)
    }
}

/// Takes the filters out of the rows above a pivot table, which starts at the position `top`, and adds them to the options.
pub(super) fn apply_filters(
    grid: &mut Grid,
    top: usize,
    options: &mut Options<'_>,
    layout: &Layout,
    calendar: &Calendar,
    warnings: &mut Vec<Diagnostic>,
) {
    let titles = grid.lines[top..].iter().take(3).flat_map(Line::filled);
    let in_the_table: Vec<&str> = titles.filter_map(|(_, cell)| key_of_level(&cell.text(), layout)).collect();
    for at in (0..top).rev() {
        let line = &grid.lines[at];
        let Some(filter) = Filter::of(line) else { continue };
        let key = key_of_level(&filter.field, layout);
        let is_a_title = key.is_none() && line.filled().count() == 1;
        if is_a_title || key.is_some_and(|key| in_the_table.contains(&key)) {
            continue;
        }
        if filter.narrows() && !filter.is_among(options) {
            match key.and_then(|key| Some((key, filter.value(key, calendar)?))) {
                _ if key.is_some_and(|key| options.gives(key)) => continue,
                Some((key, value)) => {
                    options.keys.push((key, Node::of_text(&value, grid.place_of(line, filter.column))))
                }
                None => warnings.push(filter.passed_over(grid, line, key)),
            }
        }
        grid.lines.remove(at);
    }
}

/// Above any other table, such a row may be only a title, so it is not applied. One with a figure has a warning already.
pub(super) fn doubt_titles(
    grid: &Grid,
    above: &[Line],
    layout: &Layout,
    is_given: impl Fn(&str) -> bool,
) -> Vec<Diagnostic> {
    let doubt = |line: &Line| {
        let filter = Filter::of(line).filter(|filter| filter.narrows() && !is_figure(line.cell(filter.column)))?;
        // `Period: Jan to Dec` and `Date: 3 May` describe the sheet.
        let is_a_name = |key: &&str| layout.keys.iter().any(|own| own.name() == *key);
        let key = key_of_level(&filter.field, layout).filter(|key| is_a_name(key) && !is_given(key))?;
        Some(filter.passed_over(grid, line, Some(key)))
    };
    above.iter().filter_map(doubt).collect()
}
