//! A report's tidy tables, as polars data frames and as files.

use std::path::{Path, PathBuf};

use polars::prelude::{Column, CsvWriter, DataFrame, ParquetWriter, SerWriter};

use super::cover::Cover;
use crate::error::{Error, Result};
use crate::model::{Calendar, Period};
use crate::output::Files;
use crate::simulate::outcome::Headline;
use crate::text::guarded;

/// A kind of file that a report can be written as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// One CSV file for each table.
    Csv,
    /// One Parquet file for each table.
    Parquet,
    /// `report.xlsx`, with a sheet for each table.
    Xlsx,
    /// `report.html`, a page of charts that needs no other file and no network.
    Html,
}

/// Named tables, each with one row for each observation.
#[derive(Clone, Debug, Default)]
pub struct Report {
    pub(super) cover: Option<Cover>,
    pub(super) tables: Vec<(&'static str, DataFrame)>,
}

fn internal(error: polars::error::PolarsError) -> Error {
    Error::Internal(format!("a report table could not be made: {error}"))
}

impl Report {
    pub(super) fn new(cover: Cover) -> Self {
        Self { cover: Some(cover), tables: Vec::new() }
    }

    pub(super) fn with_cover(mut self, change: impl FnOnce(&mut Cover)) -> Self {
        self.cover.as_mut().map(change);
        self
    }

    /// Adds to the input files that the page and the workbook list.
    #[must_use]
    pub fn made_from(self, sources: &[PathBuf]) -> Self {
        self.with_cover(|cover| cover.add_sources(sources))
    }

    pub(super) fn add<R>(&mut self, name: &'static str, table: Table<'_, R>) -> Result<()> {
        self.tables.push((name, DataFrame::new(table.rows.len(), table.columns).map_err(internal)?));
        Ok(())
    }

    /// Puts another report's tables below those of the same names, with some labels in front.
    pub(super) fn stack(&mut self, other: Self, labels: &[(&str, Option<&str>)]) -> Result<()> {
        for (name, frame) in other.tables {
            let labels = labels.iter().map(|&(column, label)| Column::new(column.into(), vec![label; frame.height()]));
            let frame = DataFrame::new(frame.height(), labels.chain(frame.columns().iter().cloned()).collect())
                .map_err(internal)?;
            match self.tables.iter_mut().find(|(other, _)| *other == name) {
                Some((_, above)) => above.vstack_mut(&frame).map(drop).map_err(internal)?,
                None => self.tables.push((name, frame)),
            }
        }
        Ok(())
    }

    /// Adds each table to `files`, in `folder`, in each format.
    ///
    /// # Errors
    /// Where a name is too long for a workbook's cell, and on an internal fault.
    pub fn add_to(&self, files: &mut Files, folder: impl AsRef<Path>, formats: &[Format]) -> Result<()> {
        if let Some(cover) = self.cover.as_ref().filter(|_| formats.contains(&Format::Html)) {
            files.add(folder.as_ref().join("report.html"), super::html::page(cover, self));
        }
        if formats.contains(&Format::Xlsx) {
            files.add(folder.as_ref().join("report.xlsx"), super::workbook::workbook(self)?);
        }
        for (name, frame) in &self.tables {
            if formats.contains(&Format::Csv) {
                let mut bytes = Vec::new();
                CsvWriter::new(&mut bytes).finish(&mut without_formulas(frame).map_err(internal)?).map_err(internal)?;
                files.add(folder.as_ref().join(format!("{name}.csv")), marked_as_utf8(bytes));
            }
            if formats.contains(&Format::Parquet) {
                let mut bytes = Vec::new();
                ParquetWriter::new(&mut bytes).finish(&mut frame.clone()).map_err(internal)?;
                files.add(folder.as_ref().join(format!("{name}.parquet")), bytes);
            }
        }
        Ok(())
    }
}

/// Excel reads a CSV file in the local code page unless it starts with a byte-order mark. Plain ASCII needs none, and
/// some programs would take it for part of the first column's name.
fn marked_as_utf8(bytes: Vec<u8>) -> Vec<u8> {
    if bytes.is_ascii() { bytes } else { ["\u{feff}".as_bytes(), &bytes].concat() }
}

fn without_formulas(frame: &DataFrame) -> polars::error::PolarsResult<DataFrame> {
    let guard = |column: &Column| match column.str() {
        Ok(texts) if texts.iter().flatten().any(|text| guarded(text) != text) => {
            let texts: Vec<Option<String>> = texts.iter().map(|text| Some(guarded(text?).into_owned())).collect();
            Column::new(column.name().clone(), texts)
        }
        _ => column.clone(),
    };
    DataFrame::new(frame.height(), frame.columns().iter().map(guard).collect())
}

/// A table being made, a column at a time, from some rows.
pub(super) struct Table<'a, R> {
    rows: &'a [R],
    columns: Vec<Column>,
}

impl<'a, R> Table<'a, R> {
    pub fn of(rows: &'a [R]) -> Self {
        Self { rows, columns: Vec::new() }
    }

    pub fn text<'b, T: Into<Option<&'b str>>>(mut self, name: &str, value: impl Fn(&'a R) -> T) -> Self {
        let values: Vec<Option<&str>> = self.rows.iter().map(|row| value(row).into()).collect();
        self.columns.push(Column::new(name.into(), values));
        self
    }

    /// What is unlimited or undefined is left blank.
    pub fn number<T: Into<Option<f64>>>(mut self, name: &str, value: impl Fn(&R) -> T) -> Self {
        let finite = |row| value(row).into().filter(|value| value.is_finite()).map(|value| value + 0.0);
        self.columns.push(Column::new(name.into(), self.rows.iter().map(finite).collect::<Vec<_>>()));
        self
    }

    pub fn whole<T: Into<Option<i64>>>(mut self, name: &str, value: impl Fn(&R) -> T) -> Self {
        self.columns.push(Column::new(name.into(), self.rows.iter().map(|row| value(row).into()).collect::<Vec<_>>()));
        self
    }

    pub fn flag(mut self, name: &str, value: impl Fn(&R) -> bool) -> Self {
        self.columns.push(Column::new(name.into(), self.rows.iter().map(value).collect::<Vec<_>>()));
        self
    }

    /// The main ones of the headline figures, under their names in JSON.
    pub fn headline(self, of: impl Fn(&R) -> Headline) -> Self {
        self.flag("feasible", |row| of(row).feasible)
            .number("gain", |row| of(row).gain)
            .number("final_value", |row| of(row).final_value)
            .number("lowest_cash", |row| of(row).lowest_cash)
            .whole("tightest_period", |row| i64::from(of(row).tightest_period))
            .number("funding_gap", |row| of(row).funding_gap)
            .number("fill_rate", |row| of(row).fill_rate)
            .number("waste", |row| of(row).waste)
    }

    /// A column of text that is made for it.
    pub fn words(mut self, name: &str, value: impl Fn(&R) -> String) -> Self {
        self.columns.push(Column::new(name.into(), self.rows.iter().map(value).collect::<Vec<_>>()));
        self
    }

    /// The column `year`, from positions in the calendar. A year such as `2027/28` makes it a column of text.
    pub fn year(mut self, calendar: &Calendar, year: impl Fn(&R) -> Option<usize>) -> Self {
        if !calendar.has_double_years() {
            return self.whole("year", |row| year(row).map(|year| i64::from(calendar.year_number(year))));
        }
        let texts: Vec<Option<String>> = self.rows.iter().map(|row| Some(calendar.year_text(year(row)?))).collect();
        self.columns.push(Column::new("year".into(), texts));
        self
    }

    /// The columns `period`, `year` and `season`.
    pub fn when(self, calendar: &Calendar, period: impl Fn(&R) -> Period) -> Self {
        self.whole("period", |row| i64::from(period(row).number()))
            .year(calendar, |row| Some(calendar.year_index(period(row))))
            .text("season", |row| calendar.season(period(row)))
    }
}
