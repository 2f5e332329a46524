//! A report's tidy tables, and how they are made.

use std::path::PathBuf;

use super::cover::Cover;
use super::data_frame::{Column, DataFrame, Values};
use crate::answer::pack::Pack;
use crate::error::Result;
use crate::model::{Calendar, Period};
use crate::simulate::outcome::Headline;

/// Named tables, each with one row for each observation.
#[derive(Clone, Debug, Default)]
pub struct Report {
    pub(super) cover: Option<Cover>,
    pub(super) tables: Vec<(&'static str, DataFrame)>,
    /// That of a single evaluation, which the page and the workbook lay out as statements.
    pub(super) pack: Option<Pack>,
}

impl Report {
    pub(super) fn new(cover: Cover) -> Self {
        Self { cover: Some(cover), tables: Vec::new(), pack: None }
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
        self.tables.push((name, DataFrame::new(table.rows.len(), table.columns)?));
        Ok(())
    }

    /// Puts another report's tables below those of the same names, with some labels in front.
    pub(super) fn stack(&mut self, other: Self, labels: &[(&str, Option<&str>)]) -> Result<()> {
        for (name, frame) in other.tables {
            let mut frame = frame.labelled(labels)?;
            match self.tables.iter_mut().find(|(other, _)| *other == name) {
                Some((_, above)) => {
                    above.share_sums_with(&mut frame);
                    above.append(frame)?;
                }
                None => self.tables.push((name, frame)),
            }
        }
        Ok(())
    }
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

    fn with_column(mut self, name: &str, values: Values) -> Self {
        self.columns.push(Column { name: name.into(), values });
        self
    }

    pub fn text<'b, T: Into<Option<&'b str>>>(self, name: &str, value: impl Fn(&'a R) -> T) -> Self {
        let texts = self.rows.iter().map(|row| value(row).into()).collect();
        self.with_column(name, Values::Text(texts))
    }

    /// What is unlimited or undefined is left blank.
    pub fn number<T: Into<Option<f64>>>(self, name: &str, value: impl Fn(&R) -> T) -> Self {
        let finite = |row| match value(row).into() {
            // Adding 0 turns -0 into 0.
            Some(number) if number.is_finite() => number + 0.0,
            _ => f64::NAN,
        };
        let numbers = self.rows.iter().map(finite).collect();
        self.with_column(name, Values::Number(numbers))
    }

    pub fn whole<T: Into<Option<i64>>>(self, name: &str, value: impl Fn(&R) -> T) -> Self {
        let numbers = self.rows.iter().map(|row| value(row).into()).collect();
        self.with_column(name, Values::Whole(numbers))
    }

    pub fn flag(self, name: &str, value: impl Fn(&R) -> bool) -> Self {
        let flags = self.rows.iter().map(value).collect();
        self.with_column(name, Values::Flag(flags))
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
    pub fn words(self, name: &str, value: impl Fn(&R) -> String) -> Self {
        let texts = self.rows.iter().map(|row| Some(value(row))).collect();
        self.with_column(name, Values::Text(texts))
    }

    /// The column `year`, from positions in the calendar. A year such as `2027/28` makes it a column of text.
    pub fn year(self, calendar: &Calendar, year: impl Fn(&R) -> Option<usize>) -> Self {
        if !calendar.has_double_years() {
            return self.whole("year", |row| year(row).map(|year| i64::from(calendar.year_number(year))));
        }
        let texts = self.rows.iter().map(|row| year(row).map(|year| calendar.year_text(year))).collect();
        self.with_column("year", Values::Text(texts))
    }

    /// The columns `period`, `year` and `season`.
    pub fn when(self, calendar: &Calendar, period: impl Fn(&R) -> Period) -> Self {
        self.whole("period", |row| i64::from(period(row).number()))
            .year(calendar, |row| Some(calendar.year_index(period(row))))
            .text("season", |row| calendar.season(period(row)))
    }
}
