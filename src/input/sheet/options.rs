//! The options of a sheet: `{file: freight.xlsx, rows: dc, columns: customer, value: cost}`.

use super::source::Source;
use super::titles::bare;
use crate::error::Place;
use crate::input::findings::{Findings, Reading};
use crate::input::node::Node;
use crate::input::number::number;
use crate::input::rows::{Layout, TIME_KEYS};
use crate::model::names::suggestion;

/// Those that say which cells to read, and how their numbers are written.
pub(crate) const SOURCE_OPTIONS: [&str; 5] = ["file", "sheet", "range", "encoding", "decimal"];
/// Those that say what the cells mean. Any key may be given too.
pub(crate) const SHEET_OPTIONS: [&str; 6] = ["use", "rows", "columns", "value", "scale", "blank"];

/// What a blank key stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Blank {
    All,
    Above,
}

impl Blank {
    fn read(node: &Node) -> Reading<Self> {
        match node.as_text() {
            Some("all") => Ok(Self::All),
            Some("above") => Ok(Self::Above),
            _ => Err(node.unexpected("`blank`", "`all` or `above`")),
        }
    }
}

#[derive(Clone)]
pub(super) struct Options<'a> {
    pub place: &'a Place,
    pub source: Source<'a>,
    /// Each word, with the header of its column.
    pub picked: Vec<(&'static str, &'a Node)>,
    /// The keys down the side and across the top.
    pub rows: Option<&'static str>,
    pub columns: Option<&'static str>,
    pub value: Option<&'static str>,
    pub scale: Option<f64>,
    pub blank: Option<Blank>,
    /// No option says so: the sheet shows it, by `Row Labels` or a measure such as `Sum of Tonnes`.
    pub is_a_pivot_table: bool,
    /// The keys that hold for the whole sheet.
    pub keys: Vec<(&'static str, Node)>,
}

fn word_among(typed: &str, place: &Place, option: &str, words: &[&'static str]) -> Reading<&'static str> {
    words.iter().copied().find(|word| bare(word) == bare(typed)).ok_or_else(|| {
        place
            .says(format!("`{option}` cannot be `{typed}` in this table"))
            .with_help(suggestion(typed, words.iter().copied()))
    })
}

impl<'a> Options<'a> {
    pub fn read(item: &'a Node, layout: &Layout, findings: &mut Findings) -> Option<Self> {
        let keys: Vec<&str> = layout.key_words().collect();
        let before = findings.errors.len();
        let known = [&SOURCE_OPTIONS[..], &SHEET_OPTIONS, &keys].concat();
        let record = match item.as_text() {
            Some(_) => None,
            None => Some(item.record(&format!("a sheet of `{}`", layout.name), &known, findings)?),
        };
        let option = |word: &str| record.as_ref()?.get(word);
        let word = |name: &str, words: &[&'static str]| {
            option(name).map(|node| word_among(node.name(name)?, &node.place, name, words)).transpose()
        };
        let read = || {
            let picked = option("use").map_or(Ok(&[][..]), |node| node.map("`use`"))?.iter();
            let picked =
                picked.map(|entry| Ok((word_among(&entry.key, &entry.place, "use", &layout.words())?, &entry.value)));
            let scale = option("scale").map(|node| {
                Some(number(node, "scale")?)
                    .filter(|&scale| scale != 0.0)
                    .ok_or_else(|| node.unexpected("`scale`", "a factor other than 0"))
            });
            let options = Self {
                place: &item.place,
                source: Source::read(option("file").unwrap_or(item), option)?,
                picked: picked.collect::<Reading<_>>()?,
                rows: word("rows", &keys)?,
                columns: word("columns", &keys)?,
                value: word("value", &layout.columns)?,
                scale: scale.transpose()?,
                blank: option("blank").map(Blank::read).transpose()?,
                is_a_pivot_table: false,
                keys: keys.iter().filter_map(|&key| Some((key, option(key)?.clone()))).collect(),
            };
            match options.rows.filter(|_| options.rows == options.columns) {
                Some(key) => Err(item.place.says(format!("`rows` and `columns` are both `{key}`"))),
                None => Ok(options),
            }
        };
        findings.keep(read()).filter(|_| findings.errors.len() == before)
    }

    /// The key across the top, unless it is one of time.
    pub fn names_across(&self) -> Option<&'static str> {
        self.columns.filter(|key| !TIME_KEYS.contains(key))
    }

    /// Whether an option gives a key, be it for the whole sheet or as one of its sides or columns.
    pub fn gives(&self, key: &str) -> bool {
        let mut words = self.keys.iter().map(|given| given.0).chain(self.picked.iter().map(|pick| pick.0));
        words.any(|word| word == key) || self.rows == Some(key) || self.columns == Some(key)
    }

    /// The column that the body of a matrix, or of a table by time, holds.
    pub fn value_of(&self, layout: &Layout) -> Reading<&'static str> {
        let likely = layout
            .columns
            .iter()
            .copied()
            .find(|column| layout.only_column() == Some(column) || matches!(*column, "quantity" | "open"));
        self.value.or(likely).ok_or_else(|| {
            let error =
                self.place.says(format!("the sheet does not say which column of `{}` its numbers are", layout.name));
            error.with_help(format!("add `value:`; {}", suggestion("", layout.columns.iter().copied())))
        })
    }
}
