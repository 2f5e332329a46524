//! The rows below a sheet's header: which of them are data, how their numbers are written, and whether each is whole.

use super::figures::{Figures, is_dash, is_figure, without_flag};
use super::filters::doubt_titles;
use super::grid::{Cell, Grid, Line};
use super::header::{Header, Role};
use super::long_rows::check_long_rows;
use super::margins::{footer, is_units, passed_over, rows_with_figures};
use super::options::Options;
use super::setting::Setting;
use crate::Diagnostic;
use crate::input::findings::Reading;
use crate::input::rows::Layout;
use crate::model::SheetNote;
use crate::model::schema::Column;
use crate::text::column_letters;

/// The columns of a table that hold no amount.
const NAMES: [&str; 4] = ["material", "level", "built", "due"];
/// The columns that `scale` leaves alone.
const FLAGS: [&str; 3] = ["existing", "open", "in_profit"];
/// The columns that it leaves alone unless they are the `value`: a sheet of loans in thousands has plain rates and terms.
const TERMS: [&str; 6] = ["rate", "term", "grace", "after", "share", "must_take"];

pub(super) struct Body<'a> {
    pub grid: &'a Grid,
    pub header: &'a Line,
    pub roles: Vec<(usize, Role)>,
    pub options: &'a Options<'a>,
    pub layout: &'a Layout,
    pub setting: Setting<'a>,
    /// The row below the header that gives units, if there is one.
    pub units_row: Option<&'a Line>,
    /// The roles whose plain figures are percentages.
    pub in_percent: Vec<usize>,
    /// The word that the cells under times or names give.
    pub value: Option<&'static str>,
    /// By role, for those that hold numbers.
    pub figures: Vec<Option<Figures>>,
    pub note: SheetNote,
}

fn rows_in_words(lines: &[Line]) -> String {
    match lines {
        [first, .., last] => format!("rows {} to {}", first.number, last.number),
        _ => format!("row {}", lines.first().map_or(0, |line| line.number)),
    }
}

impl<'a> Body<'a> {
    pub fn without_margins(&mut self, header: &Header, warnings: &mut Vec<Diagnostic>) -> Vec<&'a Line> {
        let above = &self.grid.lines[..header.top];
        let mut lines = &self.grid.lines[header.at + 1..];
        let is_over_amounts = lines.first().is_some_and(|first| {
            self.roles.iter().any(|role| self.amounts(&role.1).is_some() && !first.cell(role.0).is_blank())
        });
        let notes = &mut self.note.passed_over;
        notes.extend((!above.is_empty()).then(|| format!("{} above the header", rows_in_words(above))));
        if let Some((units, rest)) =
            lines.split_first().filter(|(first, rest)| !rest.is_empty() && is_over_amounts && is_units(first))
        {
            notes.push(format!("the units in row {}", units.number));
            self.units_row = Some(units);
            lines = rest;
        }
        let (lines, remarks) = lines.split_at(lines.len() - footer(lines, self.layout.keys, self.setting.catalogue));
        notes.extend((!remarks.is_empty()).then(|| format!("the footer in {}", rows_in_words(remarks))));
        let indexes = self.roles.iter().filter(|role| matches!(role.1, Role::Index));
        notes.extend(indexes.map(|role| format!("the index in column {}", column_letters(self.grid.columns[role.0]))));
        warnings.extend(passed_over(self.grid, rows_with_figures(above), "above the header"));
        let is_given = |key: &str| {
            let is_above = header.above.iter().flatten().any(|given| given.0 == key);
            self.options.gives(key) || is_above || self.key_columns().iter().any(|given| given.1 == key)
        };
        warnings.extend(doubt_titles(self.grid, above, self.layout, is_given));
        warnings.extend(passed_over(self.grid, rows_with_figures(remarks), "as a footer"));
        // The corner of a matrix is free for a title.
        let has_a_free_corner = self.roles.iter().all(|role| role.0 != 0 || self.amounts(&role.1).is_none());
        let corner = has_a_free_corner.then(|| Line::new(self.header.number, vec![self.header.cell(0).clone()]));
        warnings.extend(
            [above, corner.as_slice(), remarks].into_iter().find_map(|margin| self.scale_in_the_margin(margin)),
        );
        // With `use`, a row may have nothing in the columns that are read.
        let is_read = |line: &&Line| {
            self.roles
                .iter()
                .any(|(column, role)| !matches!(role, Role::Ignored | Role::Index) && !line.cell(*column).is_blank())
        };
        // Excel adds this row where a pivot table's source has empty rows.
        let is_filler = |line: &&Line| line.first_text() == "(blank)" && line.filled().count() == 1;
        lines.iter().filter(is_read).filter(|line| !is_filler(line)).collect()
    }

    /// The word for whose numbers a role stands.
    pub fn amounts(&self, role: &Role) -> Option<&'static str> {
        match role {
            Role::Word(word) => Some(*word).filter(|word| self.layout.columns.contains(word)),
            Role::Time(_) | Role::Name(..) | Role::Summary(_) => self.value,
            _ => None,
        }
        .filter(|word| !NAMES.contains(word))
    }

    /// The columns that hold keys, from left to right.
    pub fn key_columns(&self) -> Vec<(usize, &'static str)> {
        let key_of = |(column, role): &(usize, Role)| match *role {
            Role::Word(word) if self.layout.key_words().any(|key| key == word) => Some((*column, word)),
            _ => None,
        };
        let mut keys: Vec<_> = self.roles.iter().filter_map(key_of).collect();
        keys.sort_unstable();
        keys
    }

    /// Whether the model is known to have this name.
    pub fn is_declared(&self, name: &str) -> bool {
        let has_it = |catalogue: &crate::model::catalogue::Catalogue| {
            self.layout.keys.iter().any(|&key| catalogue.names(key).find(name).is_some())
        };
        self.setting.catalogue.is_some_and(has_it)
    }

    /// The sheet's `scale`, if it has one that applies to this word.
    pub fn scale_of(&self, word: &str) -> Option<f64> {
        let is_the_value = self.value.or(self.options.value).map_or(!TERMS.contains(&word), |value| value == word);
        self.options.scale.filter(|_| is_the_value && !FLAGS.contains(&word))
    }

    /// All the cells of one word count as one column.
    pub fn learn_figures(&mut self, lines: &[&'a Line], warnings: &mut Vec<Diagnostic>) -> Reading<()> {
        let cells = |word: &str| {
            let columns: Vec<usize> =
                self.roles.iter().filter(|role| self.amounts(&role.1) == Some(word)).map(|role| role.0).collect();
            columns.into_iter().flat_map(|column| lines.iter().map(move |&line| (line, column)))
        };
        let words = &self.layout.columns;
        let each = words
            .iter()
            .map(|word| Figures::of(self.grid, cells(word), self.options.source.decimal))
            .collect::<Reading<Vec<_>>>()?;
        warnings.extend(words.iter().zip(&each).filter_map(|(word, figures)| figures.doubt(self.grid, cells(word))));
        let of_role = |role: &(usize, Role)| {
            Some(each[words.iter().position(|&word| Some(word) == self.amounts(&role.1))?].beside(&each))
        };
        self.figures = self.roles.iter().map(of_role).collect();
        Ok(())
    }

    pub fn number(&self, line: &Line, role: usize) -> Option<f64> {
        let cell = line.cell(self.roles[role].0);
        let number = self.figures[role]?.read(cell, || self.grid.place.clone()).ok()?;
        number.or_else(|| is_dash(cell).then_some(0.0))
    }

    pub fn check_long_rows(&self, lines: &[&Line]) -> Reading<Option<Diagnostic>> {
        let is_read = |role: &&(usize, Role)| matches!(role.1, Role::Word(_) | Role::Time(_) | Role::Name(..));
        let read: Vec<usize> = self.roles.iter().filter(is_read).map(|role| role.0).collect();
        // A cell in a column that has no header gets its own message.
        let has_no_stray_cell = |line: &&Line| {
            self.roles.iter().all(|(column, role)| !matches!(role, Role::Nothing) || line.cell(*column).is_blank())
        };
        let lines: Vec<&Line> = lines.iter().copied().filter(has_no_stray_cell).collect();
        check_long_rows(self.grid, self.header, &lines, &read)
    }

    /// For each column, a warning of its first cell that is read in one way and may have been meant in another.
    pub fn doubtful_cells(&self, lines: &[&Line]) -> Vec<Diagnostic> {
        let mut warnings = Vec::new();
        let mut doubted = Vec::new();
        for (column, role) in &self.roles {
            let word = match role {
                Role::Word(word) => Some(*word),
                Role::Time(_) | Role::Name(..) => self.value,
                _ => None,
            };
            let Some(word) = word.filter(|word| !doubted.contains(word)) else { continue };
            let is_amount = self.amounts(role).is_some();
            if let Some(warning) = lines.iter().find_map(|line| self.doubtful_cell(line, *column, word, is_amount)) {
                warnings.push(warning);
                doubted.push(word);
            }
        }
        warnings
    }

    fn doubtful_cell(&self, line: &Line, column: usize, word: &str, is_amount: bool) -> Option<Diagnostic> {
        let cell = line.cell(column);
        let place = || self.grid.place_of(line, column);
        if cell.is_blank() && self.grid.covered.contains(&(line.number, self.grid.columns[column])) {
            let warning =
                place().says(format!("the text before this cell is merged across it, so `{word}` is read as blank"));
            return Some(warning.with_help("unmerge them, and fill in each"));
        }
        let Cell::Text(text) = cell else { return None };
        if is_amount && is_dash(cell) && !self.is_zero_when_blank(word) {
            let warning = place().says(format!("the dash `{text}` is read as a `{word}` of 0, and not as `none`"));
            return Some(warning.with_help("write 0 or `none`"));
        }
        if self.layout.name == "demand" && word == "price" && is_dash(cell) && !self.has_no_quantity(line) {
            let warning =
                place().says(format!("the dash `{text}` is read as a `price` of 0, so the goods are given away"));
            return Some(warning.with_help("give the price, or write 0 if that is meant"));
        }
        let figure = without_flag(text);
        (is_amount && figure.len() < text.len() && is_figure(&Cell::of_text(figure))).then(|| {
            let warning = place().says(format!("`{text}` is read as {figure}, with a flag that is passed over"));
            warning.with_help("if the letters are a unit, take them out and give the sheet a `scale`")
        })
    }

    /// Whether a row has columns for quantities, and only 0 in them.
    fn has_no_quantity(&self, line: &Line) -> bool {
        let roles = (0..self.roles.len()).filter(|&role| self.amounts(&self.roles[role].1) == Some("quantity"));
        let quantities: Vec<f64> = roles.filter_map(|role| self.number(line, role)).collect();
        !quantities.is_empty() && quantities.iter().all(|&quantity| quantity == 0.0)
    }

    /// Where it is not, a dash could stand for no lane or no limit as well as for 0.
    fn is_zero_when_blank(&self, word: &str) -> bool {
        let is_it = |column: &&Column| column.table().name() == self.layout.name && column.spec().name == word;
        Column::ALL.iter().find(is_it).is_none_or(|column| column.spec().default_value() == 0.0)
    }

    pub fn check(&self, line: &Line) -> Reading<()> {
        let mut width = 0;
        for (column, role) in &self.roles {
            let cell = line.cell(*column);
            let place = || self.grid.place_of(line, *column);
            match role {
                Role::Nothing if !cell.is_blank() => {
                    let error = place().says(format!("`{}` stands in a column that has no header", cell.text()));
                    return Err(error.with_help(match self.grid.separator {
                        Some(b',') => "put a number or a name that has a comma in quotes",
                        _ => "give the column a header, or leave it out with `range` or `use`",
                    }));
                }
                Role::Word(_) | Role::Time(_) | Role::Name(..)
                    if matches!(cell, Cell::Text(text) if text.contains('\n')) && self.grid.separator.is_some() =>
                {
                    return Err(place()
                        .says("this cell runs over several lines")
                        .with_help("close the quotation mark"));
                }
                Role::Word(_) | Role::Time(_) | Role::Name(..) => width = width.max(column + 1),
                _ => {}
            }
        }
        if line.cells.len() < width {
            let error = self
                .grid
                .place
                .at_line(line.number)
                .says(format!("this row has {} cells; expected {width}, as in the header", line.cells.len()));
            return Err(error.with_help("keep the separator of a blank cell"));
        }
        Ok(())
    }
}
