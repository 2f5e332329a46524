//! Tables as people save them, in CSV, workbooks and Parquet, through one reader.
//!
//! A file becomes a [`Grid`] of cells. Its header is found, what surrounds the table is passed over, and each layout is
//! unfolded into the rows that YAML would have given.

mod blanks;
mod body;
mod crop_years;
mod delimited;
mod figures;
mod filters;
mod gaps;
mod grid;
mod groups;
mod header;
mod header_row;
mod header_times;
mod long_rows;
mod margins;
mod measures;
mod nested_fields;
mod options;
mod parquet;
mod pivot;
mod quarters;
mod setting;
mod source;
mod summaries;
mod summary_row;
mod times;
mod titles;
mod total_columns;
mod totals;
mod unfold;
mod unit_words;
mod units;
mod unpacking;
mod workbook;
mod zero_rows;

pub(super) use figures::{Figures, without_flag};
pub(super) use gaps::{Extent, gaps};
pub(super) use grid::{Cell, Grid, Line};
pub(super) use long_rows::check_long_rows;
pub(super) use margins::{passed_over, rows_with_figures};
pub(crate) use options::{SHEET_OPTIONS, SOURCE_OPTIONS};
pub(super) use setting::Setting;
pub(super) use source::Source;
pub(super) use summaries::Summary;
pub(super) use times::day_or_month;
pub(super) use titles::{bare, row_with_titles};

use super::findings::Findings;
use super::node::Node;
use super::rows::{Layout, Row};
use crate::error::Place;
use crate::model::when::When;
use options::Options;

/// What a sheet gives to its table.
pub(crate) struct Sheet {
    pub place: Place,
    pub rows: Vec<Row>,
    /// The times across its top.
    pub headed: Vec<When>,
}

/// The rows of the sheet that `item` names: a path, or `{file: …}` with options.
pub(crate) fn read_sheet(item: &Node, layout: &Layout, setting: Setting<'_>, findings: &mut Findings) -> Option<Sheet> {
    let options = Options::read(item, layout, findings)?;
    let grid = options.source.open(setting.folder, layout.name, findings)?;
    let mut sheet = Sheet { place: grid.place.clone(), rows: Vec::new(), headed: Vec::new() };
    for (grid, options) in findings.keep(measures::one_table_each(grid, options, layout, setting.calendar))? {
        let part = read_table(grid, options, layout, setting, findings)?;
        sheet.rows.extend(part.rows);
        sheet.headed.extend(part.headed);
    }
    Some(sheet)
}

fn read_table(
    mut grid: Grid,
    mut options: Options<'_>,
    layout: &Layout,
    setting: Setting<'_>,
    findings: &mut Findings,
) -> Option<Sheet> {
    let calendar = setting.calendar;
    let pivot = pivot::flatten(&mut grid, &mut options, layout, setting, &mut findings.warnings);
    let known = match pivot {
        Some(pivot) => Some(pivot),
        None => {
            titles::join_titles(&mut grid, calendar);
            let header = header_row::supply_missing_header(&mut grid, &options, layout, &mut findings.warnings);
            header.map(|at| pivot::Known { at, levels: Vec::new() })
        }
    };
    let header = header::read(&grid, known, &options, layout, calendar, findings)?;
    let rows = unfold::rows(&grid, &header, &options, layout, setting, findings)?;
    let headed = header.times().map(|(_, when)| when).collect();
    Some(Sheet { place: grid.place, rows, headed })
}
