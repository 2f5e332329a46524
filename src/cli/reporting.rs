//! The flags that ask for a report.

use std::path::PathBuf;

use harvestflow::{Files, Format, Report, Result};

/// The tables of each kind of report, so that their files can be checked before there is anything to put in them.
pub mod tables {
    pub const EVALUATION: &[&str] = &[
        "ledger",
        "violations",
        "purchases",
        "transfers",
        "outsourcing",
        "deliveries",
        "discards",
        "stock",
        "site_use",
        "site_costs",
        "supplier_use",
        "service",
        "profit",
        "gain",
        "profit_and_loss",
        "finance",
        "seasons",
        "sites",
        "network",
        "intake",
        "production",
        "between_plants",
        "direct",
        "contracts",
        "borrowing",
        "plant_stock",
        "resource_use",
        "recipe_use",
        "quality",
        "process",
        "income_by_period",
        "income_by_year",
        "cash_flow_by_period",
        "cash_flow_by_year",
        "balance_sheet_by_period",
        "balance_sheet_by_year",
        "cover_by_year",
        "debt",
        "loan_schedule",
    ];
    pub const EXPLANATION: &[&str] = &["bottlenecks", "shortages", "tornado"];
    pub const STRESS: &[&str] = &["statistics", "drivers", "runs", "quantiles"];
}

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
    /// Tries out the files of a report with these tables, and some `others`, before the work that fills them.
    pub fn check(&self, tables: &[&str], others: &[PathBuf], sources: &[PathBuf]) -> Result<()> {
        let mut names = std::collections::BTreeSet::new();
        for format in &self.format {
            match format {
                FormatName::Csv => names.extend(tables.iter().map(|table| format!("{table}.csv"))),
                FormatName::Parquet => names.extend(tables.iter().map(|table| format!("{table}.parquet"))),
                FormatName::Xlsx => names.extend(["report.xlsx".to_owned()]),
                FormatName::Html => names.extend(["report.html".to_owned()]),
            }
        }
        let mut paths = others.to_vec();
        if let Some(folder) = &self.report {
            paths.extend(names.iter().map(|name| folder.join(name)));
        }
        Files::check_targets(&paths, sources)
    }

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
        super::signals::stop_in_good_order();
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
