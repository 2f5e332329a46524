//! A Parquet file as a sheet whose first row holds the columns' names.

mod arrow_schema;
mod cells;

use std::panic::{AssertUnwindSafe, catch_unwind};

use bytes::Bytes;
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::DataType;
use parquet::errors::{ParquetError, Result};
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::schema::types::ColumnDescriptor;

use super::grid::{Cell, Grid, Line, MOST_CELLS, too_many_cells};
use super::unpacking::damaged;
use crate::error::Place;
use crate::input::findings::Reading;
use arrow_schema::{ArrowType, arrow_types};
use cells::{ColumnType, UNKNOWN_KIND};

type File = SerializedFileReader<Bytes>;

pub(super) fn read(bytes: &[u8], place: Place) -> Reading<Grid> {
    let file = File::new(Bytes::copy_from_slice(bytes)).map_err(|error| damaged(&place, error))?;
    let metadata = file.metadata().file_metadata();
    let fields = metadata.schema().get_fields();
    let height = count_rows(&file).ok_or_else(|| damaged(&place, "its count of rows is wrong"))?;
    if height.saturating_mul(fields.len().max(1)) > MOST_CELLS {
        return Err(too_many_cells(&place));
    }
    let arrow_types = arrow_types(metadata);
    let mut columns = Vec::new();
    for (position, field) in fields.iter().enumerate() {
        let arrow_type = arrow_types.get(field.name()).copied();
        // The decoders may panic on a damaged page.
        let cells = catch_unwind(AssertUnwindSafe(|| read_column(&file, position, arrow_type)));
        columns.push(cells.unwrap_or_else(|_| Err(ParquetError::General("a column cannot be decoded".into()))));
    }
    // A column that cannot be read is a fault only if the table uses it, or if no other can be read either.
    if let Some(Err(cause)) = columns.first()
        && columns.iter().all(Result::is_err)
    {
        return Err(damaged(&place, cause));
    }
    let mut lines: Vec<Line> = (1..=height as u32 + 1).map(|number| Line::new(number, Vec::new())).collect();
    for (field, cells) in fields.iter().zip(columns) {
        lines[0].cells.push(title(field.name()));
        let cells = cells.unwrap_or_else(|_| vec![UNKNOWN_KIND; height]);
        for (line, cell) in lines[1..].iter_mut().zip(cells) {
            line.cells.push(cell);
        }
    }
    lines.retain(|line| line.filled().next().is_some());
    Ok(Grid::new(place, lines, (1..=fields.len() as u32).collect()))
}

fn count_rows(file: &File) -> Option<usize> {
    let mut height: usize = 0;
    for group in file.metadata().row_groups() {
        height = height.checked_add(group.num_rows().try_into().ok()?)?;
    }
    Some(height)
}

/// Pandas names a column of several levels `('2027', 'spring')`.
fn title(name: &str) -> Cell {
    match name.strip_prefix("('").and_then(|rest| rest.strip_suffix("')")) {
        Some(levels) => Cell::of_text(&levels.replace("', '", " ")),
        None => Cell::of_text(name),
    }
}

/// A cell for each row of the column at a position in the header.
fn read_column(file: &File, position: usize, arrow_type: Option<ArrowType>) -> Result<Vec<Cell>> {
    let schema = file.metadata().file_metadata().schema_descr();
    // A nested column is stored as several leaves, any of which shows the rows that are blank.
    let leaf = (0..schema.num_columns())
        .find(|&leaf| schema.get_column_root_idx(leaf) == position)
        .ok_or_else(|| ParquetError::General("a column has no values".into()))?;
    let descriptor = schema.column(leaf);
    let root = schema.get_column_root(leaf);
    let is_nested = root.is_group() || descriptor.max_rep_level() > 0;
    let column_type = ColumnType::of(&descriptor, arrow_type);
    let mut cells = Vec::new();
    for group in 0..file.num_row_groups() {
        let group = file.get_row_group(group)?;
        let rows = group.metadata().num_rows() as usize;
        let chunk = Chunk { descriptor: &descriptor, rows, is_nested, is_optional: root.is_optional() };
        cells.extend(match group.get_column_reader(leaf)? {
            ColumnReader::BoolColumnReader(reader) => chunk.read(reader, cells::of_bool),
            ColumnReader::Int32ColumnReader(reader) => chunk.read(reader, |value| column_type.of_int32(value)),
            ColumnReader::Int64ColumnReader(reader) => chunk.read(reader, |value| column_type.of_int64(value)),
            ColumnReader::Int96ColumnReader(reader) => chunk.read(reader, |value| column_type.of_int96(value)),
            ColumnReader::FloatColumnReader(reader) => chunk.read(reader, cells::of_float32),
            ColumnReader::DoubleColumnReader(reader) => chunk.read(reader, Cell::Number),
            ColumnReader::ByteArrayColumnReader(reader) => {
                chunk.read(reader, |value| column_type.of_bytes(value.data()))
            }
            ColumnReader::FixedLenByteArrayColumnReader(reader) => {
                chunk.read(reader, |value| column_type.of_bytes(value.data()))
            }
        }?);
    }
    Ok(cells)
}

/// One column of one row group.
struct Chunk<'a> {
    descriptor: &'a ColumnDescriptor,
    rows: usize,
    is_nested: bool,
    is_optional: bool,
}

impl Chunk<'_> {
    fn read<T: DataType>(&self, mut reader: ColumnReaderImpl<T>, cell: impl Fn(T::T) -> Cell) -> Result<Vec<Cell>> {
        let mut definitions = Vec::new();
        let mut repetitions = Vec::new();
        let mut values = Vec::new();
        let (_, _, levels) =
            reader.read_records(self.rows, Some(&mut definitions), Some(&mut repetitions), &mut values)?;
        let mut values = values.into_iter();
        let mut cells = Vec::new();
        for at in 0..levels {
            // A repetition level above 0 is a further item of the same row's list.
            if self.descriptor.max_rep_level() > 0 && repetitions[at] > 0 {
                continue;
            }
            if self.is_optional && definitions[at] == 0 {
                cells.push(Cell::Blank);
            } else if self.is_nested {
                cells.push(UNKNOWN_KIND);
            } else {
                cells.extend(values.next().map(&cell));
            }
        }
        if cells.len() != self.rows {
            return Err(ParquetError::General("a column has too few values".into()));
        }
        Ok(cells)
    }
}
