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
        if let Some(cover) = self.cover.as_ref().filter(|_| formats.contains(&Format::Html)) {
            files.add(folder.as_ref().join("report.html"), super::html::page(cover, self));
        }
        if formats.contains(&Format::Xlsx) {
            files.add(folder.as_ref().join("report.xlsx"), super::workbook::workbook(self)?);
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
}
