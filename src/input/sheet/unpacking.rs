//! Looks into a zipped workbook before it is opened: what kind it is, and whether it unpacks to a size that we can hold.

use std::io::{BufReader, Cursor, Read};

use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use super::grid::{MOST_CELLS, too_many_cells};
use crate::error::{Diagnostic, Place};
use crate::input::findings::Reading;

const MOST_UNPACKED: u64 = 256 << 20;

pub(super) enum Packed {
    Xlsx {
        /// Whether its writer left the formulas for the next program to calculate.
        awaits_calculation: bool,
    },
    /// By sheet.
    Ods(Vec<Unread>),
}

/// What the workbook library does not tell of an OpenDocument sheet. Rows and columns are from 1.
#[derive(Clone, Default)]
pub(super) struct Unread {
    /// The first and the last cell of each.
    pub merged: Vec<[(u32, u32); 2]>,
    pub uncalculated: Vec<(u32, u32)>,
    /// Up to its last value.
    size: (u32, u32),
}

pub(super) fn damaged(place: &Place, cause: impl std::fmt::Display) -> Diagnostic {
    place
        .says(format!("is damaged, or is not a kind of table that can be read: {cause}"))
        .with_help("save it again as .xlsx or CSV")
}

pub(super) fn inspect(bytes: &[u8], place: &Place) -> Reading<Packed> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(|error| damaged(place, error))?;
    let too_large = || place.says(format!("unpacks to more than {} MB, which is the limit", MOST_UNPACKED >> 20));
    if archive.decompressed_size().is_some_and(|size| size > u128::from(MOST_UNPACKED)) {
        return Err(too_large());
    }
    // An archive may understate its sizes.
    let mut left = MOST_UNPACKED;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(|error| damaged(place, error))?;
        let size =
            std::io::copy(&mut part.take(left + 1), &mut std::io::sink()).map_err(|error| damaged(place, error))?;
        left = left.checked_sub(size).ok_or_else(too_large)?;
    }
    let awaits_calculation = archive.by_name("xl/workbook.xml").is_ok_and(awaits_calculation);
    let Ok(content) = archive.by_name("content.xml") else { return Ok(Packed::Xlsx { awaits_calculation }) };
    // In OpenDocument, a few bytes can repeat a cell over a whole sheet.
    let sheets = survey(content);
    let cells = sheets
        .iter()
        .fold(0u64, |cells, sheet| cells.saturating_add(u64::from(sheet.size.0) * u64::from(sheet.size.1)));
    if cells > MOST_CELLS as u64 { Err(too_many_cells(place)) } else { Ok(Packed::Ods(sheets)) }
}

fn awaits_calculation(workbook: impl Read) -> bool {
    let mut xml = quick_xml::Reader::from_reader(BufReader::new(workbook));
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        match xml.read_event_into(&mut buffer) {
            Ok(Event::Start(tag) | Event::Empty(tag)) if tag.local_name().as_ref() == "calcPr" => {
                return matches!(attribute(&tag, "fullCalcOnLoad").as_deref(), Some("1" | "true"))
                    || matches!(attribute(&tag, "calcOnSave").as_deref(), Some("0" | "false"));
            }
            Ok(Event::Eof) | Err(_) => return false,
            Ok(_) => {}
        }
    }
}

fn attribute(tag: &BytesStart<'_>, name: &str) -> Option<String> {
    Some(tag.try_get_attribute(name).ok()??.value.to_string())
}

fn survey(content: impl Read) -> Vec<Unread> {
    let mut xml = quick_xml::Reader::from_reader(BufReader::new(content));
    let mut buffer = Vec::new();
    let count = |tag: &BytesStart<'_>, name| {
        attribute(tag, name).and_then(|count| count.parse::<u32>().ok()).unwrap_or(1).max(1)
    };
    let mut sheets: Vec<Unread> = Vec::new();
    let mut at: (u32, u32) = (0, 0);
    let mut empty_result = None;
    loop {
        buffer.clear();
        let tag = match xml.read_event_into(&mut buffer) {
            Ok(Event::Start(tag) | Event::Empty(tag)) => tag,
            Ok(Event::Eof) | Err(_) => return sheets,
            // Such a formula shows something, though it has stored no value.
            Ok(Event::Text(text)) if empty_result == Some(at) && !text.xml10_content().trim().is_empty() => {
                sheets.last_mut().into_iter().for_each(|sheet| sheet.uncalculated.push(at));
                empty_result = None;
                continue;
            }
            Ok(_) => continue,
        };
        match (tag.name().as_ref(), sheets.last_mut()) {
            ("table:table", _) => {
                at = sheets.push_mut(Unread::default()).size;
                empty_result = None;
            }
            // For a result of "", LibreOffice writes an empty paragraph and no type.
            ("text:p", Some(sheet)) if sheet.uncalculated.last() == Some(&at) => {
                empty_result = sheet.uncalculated.pop()
            }
            ("table:table-row", _) => at = (at.0.saturating_add(count(&tag, "table:number-rows-repeated")), 0),
            ("table:table-cell" | "table:covered-table-cell", Some(sheet)) => {
                at.1 = at.1.saturating_add(count(&tag, "table:number-columns-repeated"));
                let [rows, columns] =
                    ["table:number-rows-spanned", "table:number-columns-spanned"].map(|span| count(&tag, span) - 1);
                sheet.merged.extend(
                    (rows.max(columns) > 0).then_some([at, (at.0.saturating_add(rows), at.1.saturating_add(columns))]),
                );
                if attribute(&tag, "office:value-type").is_some() {
                    sheet.size = (at.0, sheet.size.1.max(at.1));
                } else if attribute(&tag, "table:formula").is_some() && attribute(&tag, "calcext:value-type").is_none()
                {
                    sheet.uncalculated.push(at);
                }
            }
            _ => {}
        }
    }
}
