//! The flags that ask for a report.

use std::path::PathBuf;

use harvestflow::{Files, Format, Report, Result};

#[derive(Clone, Copy, clap::ValueEnum)]
enum FormatName {
    Csv,
    Parquet,
    Xlsx,
    Html,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub struct Reporting {
    /// Write a page and the tables into this folder
    #[arg(long, value_name = "DIR")]
    pub report: Option<PathBuf>,
    /// The report's formats, separated by commas
    #[arg(long, value_delimiter = ',', default_value = "csv,html", requires = "report")]
    format: Vec<FormatName>,
}

impl Reporting {
    /// Writes some files, and with them the report if one is asked for. `sources` are the files that were read.
    pub fn write(&self, mut files: Files, sources: &[PathBuf], report: impl FnOnce() -> Result<Report>) -> Result<()> {
        if let Some(folder) = &self.report {
            let format = |name: &FormatName| match name {
                FormatName::Csv => Format::Csv,
                FormatName::Parquet => Format::Parquet,
                FormatName::Xlsx => Format::Xlsx,
                FormatName::Html => Format::Html,
            };
            report()?.made_from(sources).add_to(
                &mut files,
                folder,
                &self.format.iter().map(format).collect::<Vec<_>>(),
            )?;
        }
        super::progress::note_interrupts();
        files.write(sources)
    }

    /// Says where the page is.
    pub fn announce(&self, json: bool) {
        let has_page = self.format.iter().any(|format| matches!(format, FormatName::Html));
        if let Some(folder) = self.report.as_ref().filter(|_| has_page && !json) {
            super::printing::note(&format!("The report's page is {}.", folder.join("report.html").display()));
        }
    }
}
