//! The files that a report is written as.

use std::path::Path;

use super::csv_file::csv_file;
use super::parquet_file::parquet_file;
use super::table::Report;
use crate::error::{Error, Result};
use crate::output::Files;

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

fn internal(error: impl std::fmt::Display) -> Error {
    Error::Internal(format!("a report table could not be made: {error}"))
}

impl Report {
    /// Adds each table to `files`, in `folder`, in each format.
    ///
    /// # Errors
    /// Where a name is too long for a workbook's cell, and on an internal fault.
    pub fn add_to(&self, files: &mut Files, folder: impl AsRef<Path>, formats: &[Format]) -> Result<()> {
        if self.cover.is_some() && formats.contains(&Format::Html) {
            files.add(folder.as_ref().join("report.html"), self.page());
        }
        if formats.contains(&Format::Xlsx) {
            files.add(folder.as_ref().join("report.xlsx"), self.workbook()?);
        }
        for (name, frame) in &self.tables {
            if formats.contains(&Format::Csv) {
                files.add(folder.as_ref().join(format!("{name}.csv")), csv_file(frame).map_err(internal)?);
            }
            if formats.contains(&Format::Parquet) {
                files.add(folder.as_ref().join(format!("{name}.parquet")), parquet_file(frame).map_err(internal)?);
            }
        }
        Ok(())
    }

    /// The text of `report.html`.
    pub(crate) fn page(&self) -> String {
        self.cover.as_ref().map_or_else(String::new, |cover| super::html::page(cover, self))
    }

    /// What that page shows, as HTML for another page to hold.
    pub(crate) fn page_content(&self) -> String {
        self.cover.as_ref().map_or_else(String::new, |cover| super::html::content(cover, self).into_string())
    }

    /// The bytes of `report.xlsx`.
    pub(crate) fn workbook(&self) -> Result<Vec<u8>> {
        super::workbook::workbook(self)
    }
}
