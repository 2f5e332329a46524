//! A Parquet file as a sheet whose first row holds the columns' names.

use std::io::Cursor;

use polars::prelude::{AnyValue, ParquetReader, SerReader};

use super::grid::{Cell, Grid, Line, MOST_CELLS, too_many_cells};
use super::unpacking::damaged;
use crate::error::Place;
use crate::input::findings::Reading;

fn cell(value: AnyValue<'_>) -> Cell {
    match value {
        AnyValue::Null => Cell::Blank,
        AnyValue::Float64(number) => Cell::Number(number),
        // By its digits, so that 0.1 stays 0.1.
        AnyValue::Float32(number) => number.to_string().parse().map_or(Cell::Blank, Cell::Number),
        other => match (other.get_str(), other.to_string()) {
            (Some(text), _) => Cell::of_text(text),
            (None, shown) if other.dtype().is_decimal() => {
                shown.parse().map_or_else(|_| Cell::of_text(&shown), Cell::Number)
            }
            (None, shown) => Cell::of_text(&shown),
        },
    }
}

pub(super) fn read(bytes: Vec<u8>, place: Place) -> Reading<Grid> {
    let mut reader = ParquetReader::new(Cursor::new(bytes));
    let size = reader.num_rows().and_then(|rows| Ok(rows.saturating_mul(reader.schema()?.len())));
    if size.map_err(|error| damaged(&place, error))? > MOST_CELLS {
        return Err(too_many_cells(&place));
    }
    let frame = reader.finish().map_err(|error| damaged(&place, error))?;
    let mut lines: Vec<Line> =
        (1..=frame.height() as u32 + 1).map(|number| Line { number, cells: Vec::new() }).collect();
    for column in frame.columns() {
        lines[0].cells.push(Cell::of_text(column.name()));
        let series = column.as_materialized_series().rechunk();
        lines[1..].iter_mut().zip(series.iter()).for_each(|(line, value)| line.cells.push(cell(value)));
    }
    lines.retain(|line| line.filled().next().is_some());
    Ok(Grid { place, lines, columns: (1..=frame.width() as u32).collect(), separator: None })
}
