//! A finished table: named columns of one length, each of one type.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::error::{Error, Result};

#[derive(Clone, Debug)]
pub(super) struct DataFrame {
    height: usize,
    columns: Vec<Column>,
}

#[derive(Clone, Debug)]
pub(super) struct Column {
    pub name: String,
    pub values: Values,
}

#[derive(Clone, Debug)]
pub(super) enum Values {
    Text(Texts),
    /// NaN is a blank, which takes half the memory of an `Option`.
    Number(Vec<f64>),
    Whole(Vec<Option<i64>>),
    Flag(Vec<bool>),
}

/// One cell of a column.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Value<'a> {
    Blank,
    Text(&'a str),
    Number(f64),
    Whole(i64),
    Flag(bool),
}

/// A dictionary-encoded column of text, since a few names may fill a million rows.
#[derive(Clone, Debug, Default)]
pub(super) struct Texts {
    dictionary: Vec<Arc<str>>,
    code_of: FxHashMap<Arc<str>, u32>,
    /// For each row, a position in the dictionary, or `BLANK`.
    codes: Vec<u32>,
}

impl DataFrame {
    pub fn new(height: usize, columns: Vec<Column>) -> Result<Self> {
        for (at, column) in columns.iter().enumerate() {
            if columns[..at].iter().any(|earlier| earlier.name == column.name) {
                return Err(Error::Internal(format!("a report table has two columns named `{}`", column.name)));
            }
        }
        Ok(Self { height, columns })
    }

    pub fn height(&self) -> usize {
        self.height
    }

    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    pub fn column(&self, name: &str) -> Option<&Column> {
        self.columns.iter().find(|column| column.name == name)
    }

    /// With some columns in front, each a name and the text of all its rows.
    pub fn labelled(self, labels: &[(&str, Option<&str>)]) -> Result<Self> {
        let mut columns = Vec::new();
        for &(name, label) in labels {
            let texts = std::iter::repeat_n(label, self.height).collect();
            columns.push(Column { name: name.into(), values: Values::Text(texts) });
        }
        columns.extend(self.columns);
        Self::new(self.height, columns)
    }

    /// Gives each of two tables, as 0, the columns of numbers that only the other has, and puts `other`'s in this one's
    /// order. A what-if can bring in a line of the accounts, such as tax.
    pub fn share_sums_with(&mut self, other: &mut Self) {
        self.add_sums_of(other);
        other.add_sums_of(self);
        other.columns.sort_by_key(|column| self.columns.iter().position(|own| own.name == column.name));
    }

    fn add_sums_of(&mut self, other: &Self) {
        for column in &other.columns {
            if matches!(column.values, Values::Number(_)) && self.column(&column.name).is_none() {
                self.columns.push(Column { name: column.name.clone(), values: Values::Number(vec![0.0; self.height]) });
            }
        }
    }

    /// Adds the rows of a table that has the same columns.
    pub fn append(&mut self, below: Self) -> Result<()> {
        let mismatch = || Error::Internal("report tables with different columns could not be joined".into());
        if !self.columns.iter().map(|column| &column.name).eq(below.columns.iter().map(|column| &column.name)) {
            return Err(mismatch());
        }
        for (column, more) in self.columns.iter_mut().zip(below.columns) {
            match (&mut column.values, more.values) {
                (Values::Text(texts), Values::Text(more)) => texts.extend((0..below.height).map(|row| more.get(row))),
                (Values::Number(numbers), Values::Number(more)) => numbers.extend(more),
                (Values::Whole(numbers), Values::Whole(more)) => numbers.extend(more),
                (Values::Flag(flags), Values::Flag(more)) => flags.extend(more),
                _ => return Err(mismatch()),
            }
        }
        self.height += below.height;
        Ok(())
    }
}

impl Column {
    pub fn get(&self, row: usize) -> Value<'_> {
        match &self.values {
            Values::Text(texts) => texts.get(row).map_or(Value::Blank, Value::Text),
            Values::Number(numbers) if numbers[row].is_nan() => Value::Blank,
            Values::Number(numbers) => Value::Number(numbers[row]),
            Values::Whole(numbers) => numbers[row].map_or(Value::Blank, Value::Whole),
            Values::Flag(flags) => Value::Flag(flags[row]),
        }
    }
}

impl Texts {
    const BLANK: u32 = u32::MAX;

    /// Each distinct text, once.
    pub fn dictionary(&self) -> impl Iterator<Item = &str> {
        self.dictionary.iter().map(|text| &**text)
    }

    /// The position of a row's text in the dictionary, unless it is blank.
    pub fn code(&self, row: usize) -> Option<usize> {
        let code = self.codes[row];
        (code != Self::BLANK).then_some(code as usize)
    }

    pub fn get(&self, row: usize) -> Option<&str> {
        self.code(row).map(|code| &*self.dictionary[code])
    }

    fn intern(&mut self, text: &str) -> u32 {
        if let Some(&code) = self.code_of.get(text) {
            return code;
        }
        let code = self.dictionary.len() as u32;
        let text: Arc<str> = text.into();
        self.dictionary.push(Arc::clone(&text));
        self.code_of.insert(text, code);
        code
    }
}

impl<T: AsRef<str>> Extend<Option<T>> for Texts {
    fn extend<I: IntoIterator<Item = Option<T>>>(&mut self, texts: I) {
        for text in texts {
            let code = text.map_or(Self::BLANK, |text| self.intern(text.as_ref()));
            self.codes.push(code);
        }
    }
}

impl<T: AsRef<str>> FromIterator<Option<T>> for Texts {
    fn from_iter<I: IntoIterator<Item = Option<T>>>(texts: I) -> Self {
        let mut column = Self::default();
        column.extend(texts);
        column
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names(texts: &[Option<&str>]) -> DataFrame {
        let column = Column { name: "name".into(), values: Values::Text(texts.iter().copied().collect()) };
        DataFrame::new(texts.len(), vec![column]).unwrap()
    }

    #[test]
    fn appended_rows_keep_their_text_and_share_the_dictionary() {
        let mut frame = names(&[Some("a"), None]);
        frame.append(names(&[Some("b"), Some("a")])).unwrap();
        let column = &frame.columns()[0];
        let cells: Vec<Value<'_>> = (0..frame.height()).map(|row| column.get(row)).collect();
        assert_eq!(cells, [Value::Text("a"), Value::Blank, Value::Text("b"), Value::Text("a")]);
        assert!(matches!(&column.values, Values::Text(texts) if texts.dictionary().count() == 2));
    }

    #[test]
    fn tables_with_different_columns_are_not_joined() {
        let labelled = names(&[]).labelled(&[("plan", None)]).unwrap();
        assert!(names(&[]).append(labelled).is_err());
    }
}
