//! The flags that ask for a report.

use std::path::PathBuf;

use harvestflow::{Files, Format, Report, Result};

#[derive(Clone, Copy, clap::ValueEnum)]
enum FormatName {
    Csv,
    Parquet,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub struct Reporting {
    /// Write the tables into this folder
    #[arg(long, value_name = "DIR")]
    pub report: Option<PathBuf>,
    /// The report's formats, separated by commas
    #[arg(long, value_delimiter = ',', default_value = "csv", requires = "report")]
    format: Vec<FormatName>,
}

impl Reporting {
    /// Makes the report and adds it to `files`, if one is asked for.
    pub fn add_to(&self, files: &mut Files, report: impl FnOnce() -> Result<Report>) -> Result<()> {
        let Some(folder) = &self.report else { return Ok(()) };
        let format = |name: &FormatName| match name {
            FormatName::Csv => Format::Csv,
            FormatName::Parquet => Format::Parquet,
        };
        report()?.add_to(files, folder, &self.format.iter().map(format).collect::<Vec<_>>())
    }
}
