//! A sheet's cells, whatever kind of file they came from.

use std::borrow::Cow;
use std::ops::RangeInclusive;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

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
    /// A value of a kind that no table holds, in words.
    Unreadable(&'static str),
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
            Self::Blank | Self::Uncalculated | Self::Merged | Self::Unreadable(_) => "".into(),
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
            Self::Unreadable(what) => Err(place()
                .says(format!("this cell holds {what}"))
                .with_help("save the column as text, or leave it out with `use`")),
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
    /// How many cells it has in its file, whatever the `range`.
    pub width: u32,
}

impl Line {
    pub fn new(number: u32, cells: Vec<Cell>) -> Self {
        Self { number, width: cells.len() as u32, cells }
    }

    /// That of its first cell that is not blank.
    pub fn first_text(&self) -> Cow<'_, str> {
        self.filled().next().map_or("".into(), |(_, cell)| cell.text())
    }

    /// Where its cell in a column is blank, takes that of another row.
    pub fn fill_blank(&mut self, column: usize, from: &Self) {
        if let Some(cell) = self.cells.get_mut(column).filter(|cell| cell.is_blank()) {
            *cell = from.cell(column).clone();
        }
    }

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

#[derive(Clone, Debug)]
pub(crate) struct Grid {
    /// The file, and the sheet where it has several.
    pub place: Place,
    pub lines: Vec<Line>,
    /// Each column's number in the sheet, from 1.
    pub columns: Vec<u32>,
    /// That of a text file.
    pub separator: Option<u8>,
    /// The rows and columns, from 1, of blank cells that some text is merged across.
    pub covered: FxHashSet<(u32, u32)>,
    /// Those of formulas whose stored 0 may be a stand-in for their result.
    pub unsure_zeros: Vec<(u32, u32)>,
}

pub(super) fn too_many_cells(place: &Place) -> Diagnostic {
    place.says(format!("has more than {} cells, which is the limit", amount(MOST_CELLS as f64)))
}

impl Grid {
    pub(super) fn new(place: Place, lines: Vec<Line>, columns: Vec<u32>) -> Self {
        Self { place, lines, columns, separator: None, covered: FxHashSet::default(), unsure_zeros: Vec::new() }
    }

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
            let mut line = Line::new(row[0].0.0, vec![Cell::Blank; columns.len()]);
            for ((_, column), cell) in row {
                line.cells[columns.partition_point(|other| other < column)] = std::mem::take(cell);
            }
            line
        };
        let lines = rows.into_iter().map(line).collect();
        Ok(Self::new(place, lines, columns))
    }

    /// Only the cells within some blocks.
    pub(super) fn within(self, blocks: &Blocks) -> Reading<Self> {
        let is_within =
            |(row, column): (u32, u32)| blocks.iter().any(|block| block.0.contains(&row) && block.1.contains(&column));
        let columns = &self.columns;
        let widths: FxHashMap<u32, u32> = self.lines.iter().map(|line| (line.number, line.width)).collect();
        let cells = self
            .lines
            .into_iter()
            .flat_map(|line| columns.iter().map(move |&column| (line.number, column)).zip(line.cells));
        let mut grid = Self::of_cells(self.place, cells.filter(|(at, _)| is_within(*at)).collect())?;
        grid.lines.iter_mut().for_each(|line| line.width = widths[&line.number]);
        let unsure_zeros = self.unsure_zeros.into_iter().filter(|&at| is_within(at)).collect();
        Ok(Self { separator: self.separator, covered: self.covered, unsure_zeros, ..grid })
    }

    pub fn place_of(&self, line: &Line, column: usize) -> Place {
        self.place.at_cell(line.number, self.columns[column])
    }
}
