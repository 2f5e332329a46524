//! Reads a report's table a column at a time. A column that it lacks is blank.

use crate::report::data_frame::{DataFrame, Value};
use crate::text::printable;

/// Some rows of a table.
#[derive(Clone)]
pub(super) struct Frame<'a> {
    table: Option<&'a DataFrame>,
    rows: Vec<usize>,
}

impl<'a> Frame<'a> {
    pub fn of(table: Option<&'a DataFrame>) -> Self {
        Self { table, rows: (0..table.map_or(0, DataFrame::height)).collect() }
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    pub fn names(&self) -> Vec<&'a str> {
        self.table.iter().flat_map(|table| table.columns()).map(|column| column.name.as_str()).collect()
    }

    fn values(&self, name: &str) -> impl Iterator<Item = Value<'a>> {
        let column = self.table.and_then(|table| table.column(name));
        self.rows.iter().map(move |&row| column.map_or(Value::Blank, |column| column.get(row)))
    }

    /// A blank is NaN, and true is 1.
    pub fn numbers(&self, name: &str) -> Vec<f64> {
        let number = |value| match value {
            Value::Number(number) => number,
            Value::Whole(number) => number as f64,
            Value::Flag(flag) => f64::from(flag),
            Value::Text(text) => text.parse().unwrap_or(f64::NAN),
            Value::Blank => f64::NAN,
        };
        self.values(name).map(number).collect()
    }

    pub fn flags(&self, name: &str) -> Vec<bool> {
        self.numbers(name).into_iter().map(|flag| flag == 1.0).collect()
    }

    fn raw_texts(&self, name: &str) -> Vec<&'a str> {
        let text = |value| match value {
            Value::Text(text) => text,
            _ => "",
        };
        self.values(name).map(text).collect()
    }

    pub fn texts(&self, name: &str) -> Vec<String> {
        self.raw_texts(name).into_iter().map(|text| printable(text).into_owned()).collect()
    }

    /// The rows that have the same text in some columns, with that text, in the order in which they first come.
    pub fn groups(&self, names: &[&str]) -> Vec<(Vec<String>, Self)> {
        let columns: Vec<Vec<&str>> = names.iter().map(|name| self.raw_texts(name)).collect();
        let mut groups: Vec<(Vec<&str>, Self)> = Vec::new();
        let mut last: usize = 0;
        for (at, &row) in self.rows.iter().enumerate() {
            let matches =
                |group: &(Vec<&str>, Self)| group.0.iter().zip(&columns).all(|(text, column)| *text == column[at]);
            if !groups.get(last).is_some_and(matches) {
                last = groups.iter().position(matches).unwrap_or(groups.len());
            }
            if last == groups.len() {
                groups.push((
                    columns.iter().map(|column| column[at]).collect(),
                    Self { table: self.table, rows: Vec::new() },
                ));
            }
            groups[last].1.rows.push(row);
        }
        groups
            .into_iter()
            .map(|(key, rows)| (key.into_iter().map(|text| printable(text).into_owned()).collect(), rows))
            .collect()
    }
}
