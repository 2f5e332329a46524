//! An example's tables moved out of its YAML and into a workbook.

use rust_xlsxwriter::{Format, Workbook, XlsxError};

use super::workbook::{add_sheet, finish};
use crate::error::Result;
use crate::input::tabulate::{Cell, Sheet, tabulate};
use crate::model::Model;

/// The text with the names of sheets in place of its tables' rows, and the workbook, to be saved as `file`.
pub(super) fn into_workbook(text: &str, model: &Model, file: &str) -> Result<(String, Vec<u8>)> {
    let sheets = tabulate(text, model)?;
    let book = finish(|book| sheets.iter().try_for_each(|sheet| write_sheet(book, sheet)))?;
    Ok((refer_to_sheets(text, &sheets, file), book))
}

fn write_sheet(book: &mut Workbook, sheet: &Sheet) -> std::result::Result<(), XlsxError> {
    let headers = headers(sheet);
    let page = add_sheet(book, &sheet.name(), &headers)?;
    let share = Format::new().set_num_format("0.00%");
    for (row, cells) in (1..).zip(&sheet.rows) {
        for (column, header) in (0..).zip(&headers) {
            match cells.iter().find(|(name, _)| name == header).map(|(_, cell)| cell) {
                Some(Cell::Text(text)) => page.write_string(row, column, text)?,
                Some(Cell::Number(number)) => page.write_number(row, column, *number)?,
                Some(Cell::Share(number)) => page.write_number_with_format(row, column, *number, &share)?,
                None => continue,
            };
        }
    }
    page.autofit();
    Ok(())
}

/// Every header of the rows. A new one goes before the next in its row that is known, so keys stay left of values.
fn headers(sheet: &Sheet) -> Vec<&str> {
    let mut headers: Vec<&str> = Vec::new();
    for cells in &sheet.rows {
        let mut at = headers.len();
        for (name, _) in cells.iter().rev() {
            match headers.iter().position(|header| header == name) {
                Some(known) => at = known,
                None => headers.insert(at, name),
            }
        }
    }
    headers
}

/// Comments and settings stay. A table is a line with its name, and the indented lines below it. The `profiles` go,
/// since the sheets hold the figures that they give.
fn refer_to_sheets(text: &str, sheets: &[Sheet], file: &str) -> String {
    let mut lines = Vec::new();
    let mut is_moved = false;
    for line in text.lines() {
        if !line.starts_with(' ') {
            let own: Vec<&Sheet> = sheets.iter().filter(|sheet| line.strip_suffix(':') == Some(&sheet.table)).collect();
            is_moved = !own.is_empty() || line == "profiles:";
            match own[..] {
                [] => {}
                [sheet] => lines.push(format!("{line} {}", reference(sheet, file))),
                _ => {
                    lines.push(line.to_owned());
                    lines.extend(own.iter().map(|sheet| format!("  - {}", reference(sheet, file))));
                }
            }
        }
        if !is_moved {
            lines.push(line.to_owned());
        }
    }
    lines.dedup_by(|line, above| line.is_empty() && above.is_empty());
    lines.join("\n") + "\n"
}

fn reference(sheet: &Sheet, file: &str) -> String {
    let mut options: Vec<String> = Vec::new();
    options.extend(sheet.value.as_ref().map(|value| format!("sheet: {}, value: {value}", sheet.name())));
    options.extend(sheet.has_blank_keys().then(|| "blank: all".to_owned()));
    if options.is_empty() { file.to_owned() } else { format!("{{file: {file}, {}}}", options.join(", ")) }
}
