//! A Parquet file as a sheet whose first row holds the columns' names.

use std::io::Cursor;
use std::panic::{AssertUnwindSafe, catch_unwind};

use polars::prelude::{AnyValue, Column, DataFrame, ParquetReader, PolarsResult, SerReader};

use super::grid::{Cell, Grid, Line, MOST_CELLS, too_many_cells};
use super::unpacking::damaged;
use crate::error::Place;
use crate::input::findings::Reading;

const UNKNOWN_KIND: Cell = Cell::Unreadable("a kind of value that is no text, number or date");

fn cell(value: AnyValue<'_>) -> Cell {
    let of_bytes =
        |bytes: &[u8]| str::from_utf8(bytes).map_or(Cell::Unreadable("bytes that are no text"), Cell::of_text);
    match value {
        AnyValue::Null => Cell::Blank,
        AnyValue::Float64(number) => Cell::Number(number),
        // By its digits, so that 0.1 stays 0.1.
        AnyValue::Float32(number) => number.to_string().parse().map_or(Cell::Blank, Cell::Number),
        // Impala, Hive and others store text as bytes.
        AnyValue::Binary(bytes) => of_bytes(bytes),
        AnyValue::BinaryOwned(bytes) => of_bytes(&bytes),
        AnyValue::Datetime(time, unit, Some(zone)) if matches!(zone.as_str(), "UTC" | "Etc/UTC" | "+00:00") => {
            cell(AnyValue::Datetime(time, unit, None))
        }
        AnyValue::Datetime(_, _, Some(_)) => Cell::Unreadable("a time in another zone than UTC"),
        other if other.dtype().is_nested() => UNKNOWN_KIND,
        other => match (other.get_str(), other.to_string()) {
            (Some(text), _) => Cell::of_text(text),
            (None, shown) if other.dtype().is_decimal() => {
                shown.parse().map_or_else(|_| Cell::of_text(&shown), Cell::Number)
            }
            (None, shown) => Cell::of_text(&shown),
        },
    }
}

/// Pandas names a column of several levels `('2027', 'spring')`.
fn title(name: &str) -> Cell {
    match name.strip_prefix("('").and_then(|rest| rest.strip_suffix("')")) {
        Some(levels) => Cell::of_text(&levels.replace("', '", " ")),
        None => Cell::of_text(name),
    }
}

/// The cells of all the columns, or of those at some positions. Polars panics on kinds that it was built without.
fn columns(bytes: &[u8], positions: Option<Vec<usize>>) -> Result<Vec<Vec<Cell>>, String> {
    let cells = |column: &Column| column.as_materialized_series().rechunk().iter().map(cell).collect();
    let read = || -> PolarsResult<Vec<Vec<Cell>>> {
        let frame: DataFrame = ParquetReader::new(Cursor::new(bytes)).with_projection(positions).finish()?;
        Ok(frame.columns().iter().map(cells).collect())
    };
    match catch_unwind(AssertUnwindSafe(read)) {
        Ok(read) => read.map_err(|error| error.to_string()),
        Err(_) => Err("it has a kind of column that the reader does not know".into()),
    }
}

pub(super) fn read(bytes: &[u8], place: Place) -> Reading<Grid> {
    let mut reader = ParquetReader::new(Cursor::new(bytes));
    let height = reader.num_rows().map_err(|error| damaged(&place, error))?;
    let schema = reader.schema().map_err(|error| damaged(&place, error))?;
    if height.saturating_mul(schema.len()) > MOST_CELLS {
        return Err(too_many_cells(&place));
    }
    // A column that cannot be read is a fault only if the table uses it.
    let columns = columns(bytes, None).or_else(|cause| {
        let each: Vec<Option<Vec<Cell>>> =
            (0..schema.len()).map(|at| columns(bytes, Some(vec![at])).ok()?.pop()).collect();
        if each.iter().all(Option::is_none) {
            return Err(damaged(&place, cause));
        }
        Ok(each.into_iter().map(|cells| cells.unwrap_or_else(|| vec![UNKNOWN_KIND; height])).collect())
    })?;
    let mut lines: Vec<Line> = (1..=height as u32 + 1).map(|number| Line::new(number, Vec::new())).collect();
    for (name, cells) in schema.iter_names().zip(columns) {
        lines[0].cells.push(title(name));
        lines[1..].iter_mut().zip(cells).for_each(|(line, cell)| line.cells.push(cell));
    }
    lines.retain(|line| line.filled().next().is_some());
    Ok(Grid::new(place, lines, (1..=schema.len() as u32).collect()))
}
