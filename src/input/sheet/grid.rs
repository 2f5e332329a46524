//! A sheet's cells, whatever kind of file they came from.

use std::borrow::Cow;
use std::ops::RangeInclusive;
use std::rc::Rc;

use crate::error::{Diagnostic, Place};
use crate::input::findings::Reading;
use crate::text::amount;
use crate::yaml_text::yaml_number;

/// In one sheet: its rows times its columns, without those that are empty.
pub(super) const MOST_CELLS: usize = 50_000_000;

/// What spreadsheets show in place of a result, in English and in the languages whose files we most often meet.
const ERRORS: [&str; 15] = [
    "#N/A", "#REF!", "#DIV/0!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!", "#NV", "#WERT!",
    "#BEZUG!", "#VALEUR!", "#N/D", "#N/B",
];

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Cell {
    #[default]
    Blank,
    /// Trimmed, and not empty.
    Text(Rc<str>),
    Number(f64),
    /// A formula's error, as the spreadsheet shows it.
    Error(Rc<str>),
    /// A formula whose result was not saved.
    Uncalculated,
    /// Covered by a number that is merged across columns.
    Merged,
}

impl Cell {
    pub fn of_text(text: &str) -> Self {
        match text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}')) {
            "" => Self::Blank,
            text if text.starts_with('#') && (ERRORS.contains(&text) || text.starts_with("####")) => {
                Self::Error(text.into())
            }
            text => Self::Text(text.into()),
        }
    }

    pub fn is_blank(&self) -> bool {
        *self == Self::Blank
    }

    pub fn text(&self) -> Cow<'_, str> {
        match self {
            Self::Blank | Self::Uncalculated | Self::Merged => "".into(),
            Self::Text(text) | Self::Error(text) => (&**text).into(),
            Self::Number(number) if number.is_finite() => yaml_number(*number).into(),
            Self::Number(number) => number.to_string().into(),
        }
    }

    /// Refuses a cell that holds no result.
    pub fn check(&self, place: impl FnOnce() -> Place) -> Reading<()> {
        match self {
            Self::Error(shown) => Err(place()
                .says(format!("this cell holds the error {shown}"))
                .with_help("mend its formula, or type the value")),
            Self::Uncalculated => Err(place()
                .says("this cell holds a formula whose result was never saved")
                .with_help("open the workbook in a spreadsheet program, and save it again")),
            Self::Merged => Err(place()
                .says("a number is merged across this column and the one before, and could be each one's or their sum")
                .with_help("unmerge them, and fill in each")),
            _ => Ok(()),
        }
    }
}

/// A row that is not empty.
#[derive(Clone, Debug)]
pub(crate) struct Line {
    /// From 1.
    pub number: u32,
    /// By the grid's columns. A row of a text file may end early.
    pub cells: Vec<Cell>,
}

impl Line {
    pub fn cell(&self, column: usize) -> &Cell {
        self.cells.get(column).unwrap_or(&Cell::Blank)
    }

    /// The cells that are not blank, with their columns.
    pub fn filled(&self) -> impl DoubleEndedIterator<Item = (usize, &Cell)> + Clone {
        self.cells.iter().enumerate().filter(|(_, cell)| !cell.is_blank())
    }
}

/// Some blocks of a sheet: the numbers of their rows, and of their columns.
pub(super) type Blocks = Vec<(RangeInclusive<u32>, RangeInclusive<u32>)>;

#[derive(Debug)]
pub(crate) struct Grid {
    /// The file, and the sheet where it has several.
    pub place: Place,
    pub lines: Vec<Line>,
    /// Each column's number in the sheet, from 1.
    pub columns: Vec<u32>,
    /// That of a text file.
    pub separator: Option<u8>,
}

pub(super) fn too_many_cells(place: &Place) -> Diagnostic {
    place.says(format!("has more than {} cells, which is the limit", amount(MOST_CELLS as f64)))
}

impl Grid {
    /// From cells with their rows and columns, both from 1.
    pub(super) fn of_cells(place: Place, mut cells: Vec<((u32, u32), Cell)>) -> Reading<Self> {
        cells.retain(|(_, cell)| !cell.is_blank());
        cells.sort_by_key(|(at, _)| *at);
        let mut columns: Vec<u32> = cells.iter().map(|((_, column), _)| *column).collect();
        columns.sort_unstable();
        columns.dedup();
        let rows = cells.chunk_by_mut(|a, b| a.0.0 == b.0.0).collect::<Vec<_>>();
        if rows.len().saturating_mul(columns.len()) > MOST_CELLS {
            return Err(too_many_cells(&place));
        }
        let line = |row: &mut [((u32, u32), Cell)]| {
            let mut line = Line { number: row[0].0.0, cells: vec![Cell::Blank; columns.len()] };
            for ((_, column), cell) in row {
                line.cells[columns.partition_point(|other| other < column)] = std::mem::take(cell);
            }
            line
        };
        Ok(Self { place, lines: rows.into_iter().map(line).collect(), columns, separator: None })
    }

    /// Only the cells within some blocks.
    pub(super) fn within(self, blocks: &Blocks) -> Reading<Self> {
        let is_within =
            |(row, column): (u32, u32)| blocks.iter().any(|block| block.0.contains(&row) && block.1.contains(&column));
        let columns = &self.columns;
        let cells = self
            .lines
            .into_iter()
            .flat_map(|line| columns.iter().map(move |&column| (line.number, column)).zip(line.cells));
        Ok(Self {
            separator: self.separator,
            ..Self::of_cells(self.place, cells.filter(|(at, _)| is_within(*at)).collect())?
        })
    }

    pub fn place_of(&self, line: &Line, column: usize) -> Place {
        self.place.at_cell(line.number, self.columns[column])
    }
}
