//! A report's tables as one workbook.

use std::ops::Range;

use rust_xlsxwriter::{Workbook, Worksheet, XlsxError};

use super::data_frame::{DataFrame, Value};
use super::table::Report;
use crate::error::Result;
use crate::output::workbook::{add_sheet, finish};

/// Below its header. A longer table goes on in `runs 2`, `runs 3`….
const ROWS_IN_A_SHEET: usize = 1_048_575;

pub(super) fn workbook(report: &Report) -> Result<Vec<u8>> {
    finish(|book| {
        about(book, report)?;
        if let Some((cover, pack)) = report.cover.as_ref().zip(report.pack.as_ref()) {
            super::pack_sheets::add(book, cover, pack)?;
        }
        for (name, frame) in &report.tables {
            for part in 0..frame.height().div_ceil(ROWS_IN_A_SHEET).max(1) {
                let name = if part == 0 { (*name).to_owned() } else { format!("{name} {}", part + 1) };
                let headers: Vec<&str> = frame.columns().iter().map(|column| column.name.as_str()).collect();
                let start = part * ROWS_IN_A_SHEET;
                let end = frame.height().min(start + ROWS_IN_A_SHEET);
                fill(add_sheet(book, &name, &headers)?, frame, start..end)?;
            }
        }
        Ok(())
    })
}

fn about(book: &mut Workbook, report: &Report) -> std::result::Result<(), XlsxError> {
    let Some(cover) = &report.cover else { return Ok(()) };
    let sheet = add_sheet(book, "about", &["Report", &cover.title])?;
    let verdict = cover.verdict.lines().map(|line| ("Verdict", line.to_owned()));
    let facts = cover.facts.iter().map(|fact| (fact[0].as_str(), fact[1].clone()));
    let notes =
        cover.notes.iter().flat_map(|(heading, lines)| lines.iter().map(|line| (heading.as_str(), line.clone())));
    for (row, (label, text)) in (1..).zip(verdict.chain(facts).chain(notes).chain(cover.provenance())) {
        sheet.write_string(row, 0, label)?.write_string(row, 1, text)?;
    }
    sheet.set_column_width(0, 24)?.set_column_width(1, 120).map(drop)
}

fn fill(sheet: &mut Worksheet, frame: &DataFrame, rows: Range<usize>) -> std::result::Result<(), XlsxError> {
    for (at, column) in (0..).zip(frame.columns()) {
        let mut width = column.name.len().max(11);
        for (row, value) in (1..).zip(rows.clone().map(|row| column.get(row))) {
            match value {
                Value::Number(number) => drop(sheet.write_number(row, at, number)?),
                Value::Whole(number) => drop(sheet.write_number(row, at, number as f64)?),
                Value::Flag(flag) => drop(sheet.write_boolean(row, at, flag)?),
                Value::Text(text) => {
                    width = width.max(text.chars().count());
                    sheet.write_string(row, at, text)?;
                }
                Value::Blank => {}
            }
        }
        sheet.set_column_width(at, width.min(80) as f64 + 2.0)?;
    }
    Ok(())
}
