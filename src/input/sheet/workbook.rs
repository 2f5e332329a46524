//! One sheet of an xlsx, xls or ods workbook.

use std::io::Cursor;

use calamine::{Data, Dimensions, Ods, Reader, SheetType, SheetVisible, Sheets, Xls, XlsError, Xlsx, XlsxError};

use super::figures::{is_figure, is_value};
use super::grid::{Cell, Grid, MOST_CELLS, too_many_cells};
use super::unpacking::{Packed, Unread, damaged, inspect};
use crate::error::Place;
use crate::input::findings::Reading;
use crate::model::names::{fold, suggestion};
use crate::text::listed;

/// How the old binary workbooks start, and new ones that have a password.
pub(super) const COMPOUND_FILE: &[u8] = b"\xd0\xcf\x11\xe0";

/// One warning tells of all the cells that text is merged across, so no more than these are kept.
const MOST_COVERED: usize = 100_000;

struct Book<'a> {
    sheets: Sheets<Cursor<&'a [u8]>>,
    unread: Vec<Unread>,
    awaits_calculation: bool,
}

fn open<'a>(bytes: &'a [u8], place: &Place) -> Reading<Book<'a>> {
    let protected = || place.says("is protected by a password").with_help("save a copy with no password");
    if bytes.starts_with(COMPOUND_FILE) {
        return match (Xlsx::new(Cursor::new(bytes)), Xls::new(Cursor::new(bytes))) {
            (Err(XlsxError::Password), _) | (_, Err(XlsError::Password)) => Err(protected()),
            (_, book) => {
                let sheets = Sheets::Xls(book.map_err(|error| damaged(place, error))?);
                Ok(Book { sheets, unread: Vec::new(), awaits_calculation: false })
            }
        };
    }
    match inspect(bytes, place)? {
        Packed::Xlsx { awaits_calculation } => {
            let sheets = Sheets::Xlsx(Xlsx::new(Cursor::new(bytes)).map_err(|error| damaged(place, error))?);
            Ok(Book { sheets, unread: Vec::new(), awaits_calculation })
        }
        Packed::Ods(unread) => {
            let sheets = Sheets::Ods(Ods::new(Cursor::new(bytes)).map_err(|error| damaged(place, error))?);
            Ok(Book { sheets, unread, awaits_calculation: false })
        }
    }
}

/// With no sheet `wanted`: the one that is named after the `table`, or else the only one that holds a table.
pub(super) fn read(bytes: &[u8], place: &Place, wanted: Option<(&str, &Place)>, table: &str) -> Reading<Grid> {
    let mut book = open(bytes, place)?;
    let names = book.sheets.sheet_names();
    let named =
        |name: &str| names.iter().find(|known| *known == name).or(names.iter().find(|known| fold(known) == fold(name)));
    match (wanted, named(wanted.map_or(table, |wanted| wanted.0))) {
        (_, Some(name)) => return sheet(&mut book, name, place),
        (Some((name, at)), None) => {
            return Err(at
                .says(format!("{place} has no sheet `{name}`"))
                .with_help(suggestion(name, names.iter().map(String::as_str))));
        }
        (None, None) => {}
    }
    let is_shown =
        |sheet: &&calamine::Sheet| sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible;
    let shown: Vec<String> =
        book.sheets.sheets_metadata().iter().filter(is_shown).map(|sheet| sheet.name.clone()).collect();
    let mut grids = shown.iter().map(|name| sheet(&mut book, name, place)).collect::<Reading<Vec<_>>>()?;
    grids.retain(|grid| !grid.lines.is_empty());
    if grids.len() > 1 {
        grids.retain(|grid| grid.lines.iter().filter(|line| line.filled().count() > 1).count() > 1);
    }
    match <[Grid; 1]>::try_from(grids) {
        Ok([only]) => Ok(only),
        Err(_) if shown.len() <= 1 => Err(place.says("is empty; expected a header row")),
        Err(_) => Err(place
            .says(format!(
                "has the sheets {}, and none is named `{table}`",
                listed(shown.iter().map(|name| format!("`{name}`")), 12)
            ))
            .with_help(format!("choose one with `sheet:`, or write `{place}#{}`", shown[0]))),
    }
}

fn cell(data: &Data) -> Cell {
    match data {
        Data::Empty => Cell::Blank,
        Data::Int(number) => Cell::Number(*number as f64),
        Data::Float(number) => Cell::Number(*number),
        Data::Bool(flag) => Cell::of_text(&flag.to_string()),
        Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => Cell::of_text(text),
        Data::DateTime(date) => {
            let (year, month, day, ..) = date.to_ymd_hms_milli();
            Cell::of_text(&format!("{year:04}-{month:02}-{day:02}"))
        }
        Data::Error(error) => Cell::Error(error.to_string().into()),
    }
}

fn sheet(book: &mut Book<'_>, name: &str, file: &Place) -> Reading<Grid> {
    let place = Place::whole(&format!("{file}#{name}"));
    let mut cells = Vec::new();
    let numbered = |(row, column): (u32, u32)| (row.saturating_add(1), column.saturating_add(1));
    let position = book.sheets.sheet_names().iter().position(|other| other == name);
    let unread = position.and_then(|at| book.unread.get(at)).cloned().unwrap_or_default();
    let awaits_calculation = book.awaits_calculation;
    let book = &mut book.sheets;
    let mut zeros = Vec::new();
    let mut has_results = false;
    cells.extend(unread.uncalculated.iter().map(|&at| (at, Cell::Uncalculated)));
    // Cell by cell, since a range would take memory for all the blanks up to a stray far cell.
    if let Sheets::Xlsx(book) = book {
        let mut reader = book.worksheet_cells_reader(name).map_err(|error| damaged(&place, error))?;
        while let Some(found) = reader.next_cell_with_formula_metadata().map_err(|error| damaged(&place, error))? {
            match Data::from(found.value) {
                Data::Empty if found.formula.is_some() => cells.push((numbered(found.pos), Cell::Uncalculated)),
                Data::Empty => {}
                data => {
                    let cell = cell(&data);
                    let is_zero =
                        cell == Cell::Number(0.0) || matches!(data, Data::DateTime(date) if date.as_f64() == 0.0);
                    if found.formula.is_some() && awaits_calculation && is_zero {
                        zeros.push(cells.len());
                    } else if found.formula.is_some() {
                        has_results = true;
                    }
                    cells.push((numbered(found.pos), cell));
                }
            }
        }
    } else {
        let range = book.worksheet_range(name).map_err(|error| damaged(&place, error))?;
        let (top, left) = range.start().unwrap_or_default();
        cells.extend(
            range
                .used_cells()
                .map(|(row, column, data)| (numbered((top + row as u32, left + column as u32)), cell(data))),
        );
    }
    let merged = match book {
        Sheets::Xlsx(book) => book.merge_cells_by_sheet_name(name).map_err(|error| damaged(&place, error))?,
        Sheets::Xls(book) => book.merge_cells_by_sheet_name(name).map_err(|error| damaged(&place, error))?,
        _ => Vec::new(),
    };
    // XlsxWriter, which pandas uses, stores 0 for each formula unless it is told the result.
    let mut unsure_zeros = Vec::new();
    for zero in zeros {
        if has_results {
            unsure_zeros.push(cells[zero].0);
        } else {
            cells[zero].1 = Cell::Uncalculated;
        }
    }
    let mut grid = Grid { unsure_zeros, ..Grid::of_cells(place, cells)? };
    let mut filled = 0;
    for [start, end] in
        merged.into_iter().map(|Dimensions { start, end }| [start, end].map(numbered)).chain(unread.merged)
    {
        filled += spread(&mut grid, start, end);
        if filled > MOST_CELLS {
            return Err(too_many_cells(&grid.place));
        }
    }
    Ok(grid)
}

/// A merged cell stands in every row that it covers, since a blank key would mean all. Across columns, a word such as `none`
/// holds for each, a number is in doubt, and other text is a title. Returns how many cells it covers.
fn spread(grid: &mut Grid, start: (u32, u32), end: (u32, u32)) -> usize {
    let (Ok(top), Ok(left)) =
        (grid.lines.binary_search_by_key(&start.0, |line| line.number), grid.columns.binary_search(&start.1))
    else {
        return 0;
    };
    let value = grid.lines[top].cells[left].clone();
    let right = grid.columns.partition_point(|&column| column <= end.1).max(left + 1);
    let beside = match &value {
        _ if is_figure(&value) => Cell::Merged,
        Cell::Text(_) if !is_value(&value) => Cell::Blank,
        other => other.clone(),
    };
    let mut count = 0;
    for line in grid.lines[top..].iter_mut().take_while(|line| line.number <= end.0) {
        line.cells[left] = value.clone();
        if !beside.is_blank() {
            line.cells[left + 1..right].fill(beside.clone());
        } else if !value.is_blank() && right > left + 1 && grid.covered.len() < MOST_COVERED {
            grid.covered.extend(grid.columns[left + 1..right].iter().map(|&column| (line.number, column)));
        }
        count += right - left;
    }
    count
}
