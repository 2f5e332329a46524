//! Parquet's stored values as cells, by the type that their column declares.

use chrono::{DateTime, Datelike, NaiveDate, NaiveTime};
use parquet::basic::{ConvertedType, LogicalType, TimeUnit};
use parquet::data_type::Int96;
use parquet::schema::types::ColumnDescriptor;

use super::arrow_schema::{ArrowType, Frequency};
use crate::input::sheet::grid::Cell;

pub(super) const UNKNOWN_KIND: Cell = Cell::Unreadable("a kind of value that is no text, number or date");
const OTHER_ZONE: Cell = Cell::Unreadable("a time in another zone than UTC");

const MILLIS: i64 = 1_000;
const MICROS: i64 = 1_000_000;
const NANOS: i64 = 1_000_000_000;

/// What a column's integers or bytes stand for. Times are counted in ticks, of which there are `per_second`.
#[derive(Clone, Copy)]
pub(super) enum ColumnType {
    /// Signed integers, or text.
    Plain,
    Unsigned,
    Decimal {
        scale: i32,
    },
    Date,
    TimeOfDay {
        per_second: i64,
    },
    Timestamp {
        per_second: i64,
    },
    TimestampInOtherZone,
    Duration {
        per_second: i64,
    },
    Period(Frequency),
    Unknown,
}

impl ColumnType {
    pub fn of(column: &ColumnDescriptor, arrow_type: Option<ArrowType>) -> Self {
        match (arrow_type, column.logical_type_ref()) {
            (Some(ArrowType::TimestampInOtherZone), _) => Self::TimestampInOtherZone,
            (Some(ArrowType::Duration { per_second }), _) => Self::Duration { per_second },
            (Some(ArrowType::Period(frequency)), _) => Self::Period(frequency),
            (_, Some(LogicalType::Timestamp(stamp))) => Self::Timestamp { per_second: per_second(&stamp.unit) },
            (_, Some(LogicalType::Time(time))) => Self::TimeOfDay { per_second: per_second(&time.unit) },
            (_, Some(LogicalType::Float16)) => Self::Unknown,
            // Old files have only a converted type, and the reader works one out for new files.
            _ => match column.converted_type() {
                ConvertedType::UINT_8 | ConvertedType::UINT_16 | ConvertedType::UINT_32 | ConvertedType::UINT_64 => {
                    Self::Unsigned
                }
                ConvertedType::DECIMAL => Self::Decimal { scale: column.type_scale() },
                ConvertedType::DATE => Self::Date,
                ConvertedType::TIME_MILLIS => Self::TimeOfDay { per_second: MILLIS },
                ConvertedType::TIME_MICROS => Self::TimeOfDay { per_second: MICROS },
                ConvertedType::TIMESTAMP_MILLIS => Self::Timestamp { per_second: MILLIS },
                ConvertedType::TIMESTAMP_MICROS => Self::Timestamp { per_second: MICROS },
                ConvertedType::INTERVAL => Self::Unknown,
                _ => Self::Plain,
            },
        }
    }

    pub fn of_int32(self, value: i32) -> Cell {
        match self {
            Self::Unsigned => self.of_int64(value.cast_unsigned().into()),
            _ => self.of_int64(value.into()),
        }
    }

    /// An integer becomes text, which keeps every digit of a long code.
    pub fn of_int64(self, value: i64) -> Cell {
        let text = match self {
            Self::Plain => Some(value.to_string()),
            Self::Unsigned => Some(value.cast_unsigned().to_string()),
            Self::Decimal { scale } => return decimal(value.into(), scale),
            Self::Date => date(value),
            Self::TimeOfDay { per_second } => time_of_day(value, per_second),
            Self::Timestamp { per_second } => timestamp(value, per_second),
            Self::TimestampInOtherZone => return OTHER_ZONE,
            Self::Duration { per_second } => Some(duration(value, per_second)),
            Self::Period(frequency) => period(value, frequency),
            Self::Unknown => None,
        };
        text.map_or(UNKNOWN_KIND, |text| Cell::of_text(&text))
    }

    /// The timestamps of Spark and Impala.
    pub fn of_int96(self, value: Int96) -> Cell {
        match self {
            Self::TimestampInOtherZone => OTHER_ZONE,
            _ => Self::Timestamp { per_second: NANOS }.of_int64(value.to_nanos()),
        }
    }

    pub fn of_bytes(self, bytes: &[u8]) -> Cell {
        match self {
            Self::Decimal { scale } => big_endian(bytes).map_or(UNKNOWN_KIND, |digits| decimal(digits, scale)),
            // Impala, Hive and others store text as bytes.
            Self::Plain => str::from_utf8(bytes).map_or(Cell::Unreadable("bytes that are no text"), Cell::of_text),
            _ => UNKNOWN_KIND,
        }
    }
}

pub(super) fn of_bool(value: bool) -> Cell {
    Cell::of_text(&value.to_string())
}

/// By its digits, so that 0.1 stays 0.1.
pub(super) fn of_float32(value: f32) -> Cell {
    value.to_string().parse().map_or(Cell::Blank, Cell::Number)
}

fn per_second(unit: &TimeUnit) -> i64 {
    match unit {
        TimeUnit::MILLIS => MILLIS,
        TimeUnit::MICROS => MICROS,
        TimeUnit::NANOS => NANOS,
    }
}

/// A signed integer in two's complement, unless it is too large.
fn big_endian(bytes: &[u8]) -> Option<i128> {
    let (first, rest) = bytes.split_first()?;
    let mut value = i128::from(first.cast_signed());
    for &byte in rest {
        value = value.checked_mul(256)? + i128::from(byte);
    }
    Some(value)
}

/// Parsed from text, since dividing would round twice.
fn decimal(digits: i128, scale: i32) -> Cell {
    format!("{digits}e{}", -i64::from(scale)).parse().map_or(UNKNOWN_KIND, Cell::Number)
}

fn date(days: i64) -> Option<String> {
    NaiveDate::from_epoch_days(days.try_into().ok()?).map(|date| date.to_string())
}

/// As `2027-03`, `2027-W09` or `2027 Q1`.
fn period(count: i64, frequency: Frequency) -> Option<String> {
    let year = |in_a_year: i64| count.div_euclid(in_a_year).checked_add(1970);
    match frequency {
        Frequency::Day => date(count),
        Frequency::Week => {
            // Week 1 is the one with 1 January 1970.
            let week = NaiveDate::from_epoch_days(count.checked_sub(1)?.checked_mul(7)?.try_into().ok()?)?.iso_week();
            Some(format!("{}-W{:02}", week.year(), week.week()))
        }
        Frequency::Month => Some(format!("{}-{:02}", year(12)?, count.rem_euclid(12) + 1)),
        Frequency::Quarter => Some(format!("{} Q{}", year(4)?, count.rem_euclid(4) + 1)),
        Frequency::Year => Some(year(1)?.to_string()),
        Frequency::Other => None,
    }
}

/// The nanoseconds past the last whole second.
fn nanoseconds(ticks: i64, per_second: i64) -> u32 {
    (ticks.rem_euclid(per_second) * (NANOS / per_second)) as u32
}

fn time_of_day(ticks: i64, per_second: i64) -> Option<String> {
    let seconds = ticks.div_euclid(per_second).try_into().ok()?;
    let time = NaiveTime::from_num_seconds_from_midnight_opt(seconds, nanoseconds(ticks, per_second))?;
    Some(time.to_string())
}

fn timestamp(ticks: i64, per_second: i64) -> Option<String> {
    let time = DateTime::from_timestamp(ticks.div_euclid(per_second), nanoseconds(ticks, per_second))?;
    Some(time.naive_utc().to_string())
}

/// With its units, as in `1d 2h`, so that it is never taken for a quantity.
fn duration(ticks: i64, per_second: i64) -> String {
    let mut parts = Vec::new();
    let mut seconds = ticks / per_second;
    for (size, unit) in [(86_400, "d"), (3_600, "h"), (60, "m"), (1, "s")] {
        if seconds / size != 0 {
            parts.push(format!("{}{unit}", seconds / size));
        }
        seconds %= size;
    }
    match ticks % per_second * (NANOS / per_second) {
        0 if parts.is_empty() => parts.push("0s".into()),
        0 => {}
        nanos if nanos % 1_000_000 == 0 => parts.push(format!("{}ms", nanos / 1_000_000)),
        nanos if nanos % 1_000 == 0 => parts.push(format!("{}µs", nanos / 1_000)),
        nanos => parts.push(format!("{nanos}ns")),
    }
    parts.join(" ")
}
