//! What Parquet's own types leave out: a timestamp's zone, and that an integer is a duration or a period of pandas.
//!
//! Pandas, pyarrow and polars keep these in an Arrow schema in the file's metadata, as a FlatBuffer in base 64. The Arrow
//! crates take long to build, so the few fields that matter are read here. Their numbers are those of Arrow's
//! `Message.fbs` and `Schema.fbs`.

use base64::prelude::{BASE64_STANDARD, Engine};
use parquet::file::metadata::FileMetaData;
use rustc_hash::FxHashMap;

const MESSAGE_HEADER: usize = 2;
const SCHEMA_FIELDS: usize = 1;
const FIELD_NAME: usize = 0;
const FIELD_TYPE_TAG: usize = 2;
const FIELD_TYPE: usize = 3;
const FIELD_METADATA: usize = 6;
const ENTRY_KEY: usize = 0;
const ENTRY_VALUE: usize = 1;
const TIMESTAMP_ZONE: usize = 1;
const DURATION_UNIT: usize = 0;

const TIMESTAMP_TAG: u8 = 10;
const DURATION_TAG: u8 = 18;

#[derive(Clone, Copy)]
pub(super) enum ArrowType {
    TimestampInOtherZone,
    Duration { per_second: i64 },
    Period(Frequency),
}

/// The length of a period of pandas, which is stored as a count from 1970.
#[derive(Clone, Copy)]
pub(super) enum Frequency {
    Day,
    Week,
    Month,
    Quarter,
    Year,
    Other,
}

/// The columns that have such a type, by name. A schema that is missing or damaged gives none.
pub(super) fn arrow_types(metadata: &FileMetaData) -> FxHashMap<String, ArrowType> {
    let entry = metadata.key_value_metadata().into_iter().flatten().find(|entry| entry.key == "ARROW:schema");
    let message = entry.and_then(|entry| BASE64_STANDARD.decode(entry.value.as_ref()?).ok());
    message.and_then(|message| read_schema(&message)).unwrap_or_default()
}

fn read_schema(message: &[u8]) -> Option<FxHashMap<String, ArrowType>> {
    // A message starts with a marker and its length, or in old files with its length alone.
    let start = if message.starts_with(&[0xff; 4]) { 8 } else { 4 };
    let root = Pointer { buffer: message.get(start..)?, at: 0 }.follow()?;
    let fields = root.field(MESSAGE_HEADER)?.follow()?.field(SCHEMA_FIELDS)?.follow()?;
    let mut types = FxHashMap::default();
    for position in 0..fields.length()? {
        let field = fields.advanced(4 + 4 * position)?.follow()?;
        if let Some(arrow_type) = read_frequency(field).map(ArrowType::Period).or_else(|| read_type(field)) {
            types.insert(field.field(FIELD_NAME)?.text()?.to_owned(), arrow_type);
        }
    }
    Some(types)
}

fn read_frequency(field: Pointer<'_>) -> Option<Frequency> {
    let entries = field.field(FIELD_METADATA)?.follow()?;
    let value_of = |key: &str| {
        let mut entries = (0..entries.length()?).map_while(|position| entries.advanced(4 + 4 * position)?.follow());
        entries.find(|entry| entry.field(ENTRY_KEY).and_then(Pointer::text) == Some(key))?.field(ENTRY_VALUE)?.text()
    };
    if value_of("ARROW:extension:name")? != "pandas.period" {
        return None;
    }
    let details: serde_json::Value = serde_json::from_str(value_of("ARROW:extension:metadata")?).ok()?;
    Some(match details["freq"].as_str()? {
        "D" => Frequency::Day,
        "W-SUN" => Frequency::Week,
        "M" | "ME" => Frequency::Month,
        "Q-DEC" | "QE-DEC" => Frequency::Quarter,
        "Y-DEC" | "YE-DEC" | "A-DEC" => Frequency::Year,
        _ => Frequency::Other,
    })
}

fn read_type(field: Pointer<'_>) -> Option<ArrowType> {
    let [tag] = field.field(FIELD_TYPE_TAG)?.bytes()?;
    let details = field.field(FIELD_TYPE)?.follow()?;
    match tag {
        TIMESTAMP_TAG => {
            let zone = details.field(TIMESTAMP_ZONE)?.text()?;
            let is_utc = matches!(zone, "" | "UTC" | "Etc/UTC" | "+00:00");
            (!is_utc).then_some(ArrowType::TimestampInOtherZone)
        }
        DURATION_TAG => {
            // Milliseconds are the default, which is not stored.
            let unit = details.field(DURATION_UNIT).and_then(Pointer::bytes).map_or(1, u16::from_le_bytes);
            let per_second = *[1, 1_000, 1_000_000, 1_000_000_000].get(usize::from(unit))?;
            Some(ArrowType::Duration { per_second })
        }
        _ => None,
    }
}

/// A position in a FlatBuffer. Reading outside the buffer gives `None`.
#[derive(Clone, Copy)]
struct Pointer<'a> {
    buffer: &'a [u8],
    at: usize,
}

impl<'a> Pointer<'a> {
    fn advanced(self, by: usize) -> Option<Self> {
        Some(Self { at: self.at.checked_add(by)?, ..self })
    }

    fn bytes<const N: usize>(self) -> Option<[u8; N]> {
        self.buffer.get(self.at..)?.first_chunk().copied()
    }

    fn short(self) -> Option<usize> {
        self.bytes().map(|bytes| u16::from_le_bytes(bytes).into())
    }

    /// That of the vector or string here.
    fn length(self) -> Option<usize> {
        self.bytes().map(|bytes| u32::from_le_bytes(bytes) as usize)
    }

    /// Where the offset here points.
    fn follow(self) -> Option<Self> {
        self.advanced(self.length()?)
    }

    /// The string that the offset here points to.
    fn text(self) -> Option<&'a str> {
        let string = self.follow()?;
        let bytes = self.buffer.get(string.advanced(4)?.at..)?.get(..string.length()?)?;
        str::from_utf8(bytes).ok()
    }

    /// A field of the table here, unless it is left out. A table points back to its vtable, which has its own size, the
    /// table's size, and then each field's offset.
    fn field(self, number: usize) -> Option<Self> {
        let back = i32::from_le_bytes(self.bytes()?) as isize;
        let vtable = Self { at: self.at.checked_add_signed(back.checked_neg()?)?, ..self };
        let entry = 4 + 2 * number;
        if entry >= vtable.short()? {
            return None;
        }
        match vtable.advanced(entry)?.short()? {
            0 => None,
            offset => self.advanced(offset),
        }
    }
}
