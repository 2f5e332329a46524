//! A report's table as a Parquet file.

use std::ops::Range;
use std::sync::Arc;

use parquet::basic::{Compression, LogicalType, Repetition, Type as PhysicalType, ZstdLevel};
use parquet::data_type::{BoolType, ByteArray, ByteArrayType, DataType, DoubleType, Int64Type};
use parquet::errors::Result;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::{SerializedColumnWriter, SerializedFileWriter};
use parquet::schema::types::Type;

use super::data_frame::{Column, DataFrame, Values};

/// A row group's column is copied as it is written, so this bounds the extra memory.
const ROWS_IN_A_GROUP: usize = 1 << 18;

pub(super) fn parquet_file(frame: &DataFrame) -> Result<Vec<u8>> {
    let fields = frame.columns().iter().map(field).collect::<Result<_>>()?;
    let schema = Type::group_type_builder("root").with_fields(fields).build()?;
    let mut file = SerializedFileWriter::new(Vec::new(), Arc::new(schema), Arc::new(properties(frame)))?;
    for start in (0..frame.height()).step_by(ROWS_IN_A_GROUP) {
        let rows = start..frame.height().min(start + ROWS_IN_A_GROUP);
        let mut group = file.next_row_group()?;
        for column in frame.columns() {
            if let Some(writer) = group.next_column()? {
                write_column(writer, column, rows.clone())?;
            }
        }
        group.close()?;
    }
    file.into_inner()
}

fn field(column: &Column) -> Result<Arc<Type>> {
    let of_type = |physical| Type::primitive_type_builder(&column.name, physical);
    let builder = match column.values {
        Values::Text(_) => of_type(PhysicalType::BYTE_ARRAY).with_logical_type(Some(LogicalType::String)),
        Values::Number(_) => of_type(PhysicalType::DOUBLE),
        Values::Whole(_) => of_type(PhysicalType::INT64),
        Values::Flag(_) => of_type(PhysicalType::BOOLEAN),
    };
    builder.with_repetition(Repetition::OPTIONAL).build().map(Arc::new)
}

/// Only text gets a dictionary: numbers seldom repeat, and looking each one up is slow.
fn properties(frame: &DataFrame) -> WriterProperties {
    let mut builder = WriterProperties::builder()
        .set_compression(Compression::ZSTD(ZstdLevel::default()))
        .set_dictionary_enabled(false);
    for column in frame.columns() {
        if matches!(column.values, Values::Text(_)) {
            builder = builder.set_column_dictionary_enabled(column.name.as_str().into(), true);
        }
    }
    builder.build()
}

fn write_column(writer: SerializedColumnWriter<'_>, column: &Column, rows: Range<usize>) -> Result<()> {
    match &column.values {
        Values::Text(texts) => {
            let dictionary: Vec<ByteArray> = texts.dictionary().map(ByteArray::from).collect();
            let cells = rows.map(|row| texts.code(row).map(|code| dictionary[code].clone()));
            write_cells::<ByteArrayType>(writer, cells)
        }
        Values::Number(numbers) => {
            let cells = numbers[rows].iter().map(|&number| (!number.is_nan()).then_some(number));
            write_cells::<DoubleType>(writer, cells)
        }
        Values::Whole(numbers) => write_cells::<Int64Type>(writer, numbers[rows].iter().copied()),
        Values::Flag(flags) => write_cells::<BoolType>(writer, flags[rows].iter().copied().map(Some)),
    }
}

/// Parquet stores only the values that are there, and for each row a definition level, which is 0 for a blank.
fn write_cells<T: DataType>(
    mut writer: SerializedColumnWriter<'_>,
    cells: impl Iterator<Item = Option<T::T>>,
) -> Result<()> {
    let mut values = Vec::new();
    let mut levels = Vec::new();
    for cell in cells {
        levels.push(i16::from(cell.is_some()));
        values.extend(cell);
    }
    writer.typed::<T>().write_batch(&values, Some(&levels), None)?;
    writer.close()
}
