//! Tables as people save them, in CSV, workbooks and Parquet, through one reader.
//!
//! A file becomes a [`Grid`] of cells. Its header is found, what surrounds the table is passed over, and each layout is
//! unfolded into the rows that YAML would have given.

mod body;
mod dates;
mod delimited;
mod figures;
mod grid;
mod header;
mod margins;
mod options;
mod parquet;
mod source;
mod times;
mod titles;
mod totals;
mod unfold;
mod unpacking;
mod workbook;

use std::path::Path;

pub(super) use dates::{Date, read_dates};
pub(super) use figures::Figures;
pub(super) use grid::{Cell, Grid, Line};
pub(crate) use options::{SHEET_OPTIONS, SOURCE_OPTIONS};
pub(super) use source::Source;
pub(super) use times::day_or_month;
pub(super) use titles::{bare, row_with_titles};

use super::findings::Findings;
use super::node::Node;
use super::rows::{Layout, Row};
use crate::model::Calendar;
use crate::model::network::Network;
use options::Options;

/// What a sheet is read for.
#[derive(Clone, Copy)]
pub(crate) struct Setting<'a> {
    /// That of the file that names it.
    pub folder: &'a Path,
    pub calendar: &'a Calendar,
    /// The names, where they are known by now.
    pub network: Option<&'a Network>,
}

/// The rows of the sheet that `item` names: a path, or `{file: …}` with options.
pub(crate) fn read_sheet(
    item: &Node,
    layout: &Layout,
    setting: Setting<'_>,
    findings: &mut Findings,
) -> Option<Vec<Row>> {
    let options = Options::read(item, layout, findings)?;
    let mut grid = options.source.open(setting.folder, layout.name, findings)?;
    titles::join_titles(&mut grid, setting.calendar);
    let header = header::read(&grid, &options, layout, setting.calendar, findings)?;
    unfold::rows(&grid, &header, &options, layout, setting, findings)
}
