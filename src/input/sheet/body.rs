//! The rows below a sheet's header: which of them are data, how their numbers are written, and whether each is whole.

use super::Setting;
use super::figures::Figures;
use super::grid::{Cell, Grid, Line};
use super::header::{Header, Role};
use super::margins::{adds_up, footer, is_units};
use super::options::Options;
use crate::input::findings::Reading;
use crate::input::rows::Layout;
use crate::model::{Calendar, SheetNote};
use crate::text::column_letters;

/// The columns of a table that hold no amount.
const NAMES: [&str; 3] = ["material", "level", "built"];

pub(super) struct Body<'a> {
    pub grid: &'a Grid,
    pub header: &'a Line,
    pub roles: &'a [(usize, Role)],
    pub options: &'a Options<'a>,
    pub layout: &'a Layout,
    pub calendar: &'a Calendar,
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
    pub fn without_margins(&mut self, header: &Header, setting: Setting<'_>) -> Vec<&'a Line> {
        let (above, mut lines) = (&self.grid.lines[..header.top], &self.grid.lines[header.at + 1..]);
        let is_over_amounts = lines.first().is_some_and(|first| {
            self.roles.iter().any(|role| self.amounts(&role.1).is_some() && !first.cell(role.0).is_blank())
        });
        let passed_over = &mut self.note.passed_over;
        passed_over.extend((!above.is_empty()).then(|| format!("{} above the header", rows_in_words(above))));
        if let Some((units, rest)) =
            lines.split_first().filter(|(first, rest)| !rest.is_empty() && is_over_amounts && is_units(first))
        {
            passed_over.push(format!("the units in row {}", units.number));
            lines = rest;
        }
        let (lines, remarks) = lines.split_at(lines.len() - footer(lines, self.layout.keys, setting.network));
        passed_over.extend((!remarks.is_empty()).then(|| format!("the footer in {}", rows_in_words(remarks))));
        for (column, role) in self.roles {
            let what = match role {
                Role::Index => "index",
                Role::Totals => "totals",
                _ => continue,
            };
            passed_over.push(format!("the {what} in column {}", column_letters(self.grid.columns[*column])));
        }
        // With `use`, a row may have nothing in the columns that are read.
        let is_read = |line: &&Line| {
            self.roles
                .iter()
                .any(|(column, role)| !matches!(role, Role::Ignored | Role::Index) && !line.cell(*column).is_blank())
        };
        lines.iter().filter(is_read).collect()
    }

    /// The word for whose numbers a role stands.
    pub fn amounts(&self, role: &Role) -> Option<&'static str> {
        match role {
            Role::Word(word) => Some(*word).filter(|word| self.layout.columns.contains(word)),
            Role::Time(_) | Role::Name(..) | Role::Totals => self.value,
            _ => None,
        }
        .filter(|word| !NAMES.contains(word))
    }

    /// All the cells of one word count as one column.
    pub fn learn_figures(&mut self, lines: &[&'a Line], warnings: &mut Vec<crate::Diagnostic>) -> Reading<()> {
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
        self.figures[role]?.read(line.cell(self.roles[role].0), || self.grid.place.clone()).ok()?
    }

    pub fn check(&self, line: &Line) -> Reading<()> {
        let mut width = 0;
        for (position, (column, role)) in self.roles.iter().enumerate() {
            let (cell, place) = (line.cell(*column), || self.grid.place_of(line, *column));
            match role {
                Role::Nothing if !cell.is_blank() => {
                    let error = place().says(format!("`{}` stands in a column that has no header", cell.text()));
                    return Err(error.with_help(match self.grid.separator {
                        Some(b',') => "put a number or a name that has a comma in quotes",
                        _ => "give the column a header, or leave it out with `range` or `use`",
                    }));
                }
                Role::Totals => {
                    let parts = (0..self.roles.len())
                        .filter(|&part| matches!(self.roles[part].1, Role::Time(_) | Role::Name(..)));
                    let parts: Vec<f64> = parts.filter_map(|part| self.number(line, part)).collect();
                    if self.number(line, position).is_some_and(|total| total != 0.0 && !adds_up(&parts, total)) {
                        let error = place().says("this column is headed as totals, but this is not the sum of its row");
                        return Err(error.with_help("mend it, or leave the column out with `range`"));
                    }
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

    /// A pivot table leaves a name blank where it repeats, but to us a blank means all.
    pub fn blank_under_a_name(&self, lines: &[&Line]) -> Option<crate::Diagnostic> {
        let keys = self.roles.iter().filter_map(|(column, role)| match role {
            Role::Word(word) if self.layout.key_words().any(|key| key == *word) => Some((*column, *word)),
            _ => None,
        });
        let (column, key) = keys.clone().min()?;
        let has_keys = |line: &Line| keys.clone().all(|other| other.0 == column || !line.cell(other.0).is_blank());
        let is_pivoted = keys.clone().count() > 1
            && !lines.first()?.cell(column).is_blank()
            && lines.iter().all(|line| has_keys(line));
        let line = lines.iter().find(|line| is_pivoted && line.cell(column).is_blank())?;
        let warning =
            self.grid.place_of(line, column).says(format!("a blank `{key}` means all, and not the one above"));
        Some(warning.with_help("repeat the name; or if all is meant, move the row to the top"))
    }
}
