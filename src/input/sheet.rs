//! Long CSV tables: a header row, then a column for each key and value.

use std::path::Path;

use super::findings::{Findings, Reading};
use super::node::Node;
use super::rows::{Layout, Row};
use super::text_file::read_text;
use crate::error::Place;
use crate::model::names::{fold, suggestion};
use crate::text::unguarded;

/// A CSV file's header and its other rows that are not empty, trimmed.
pub(super) struct CsvFile {
    pub header_place: Place,
    pub header: csv::StringRecord,
    pub rows: Vec<(Place, csv::StringRecord)>,
    pub separator: u8,
}

impl CsvFile {
    /// `file` is its path, relative to `folder`.
    pub fn read(file: &Node, folder: &Path, findings: &mut Findings) -> Option<Self> {
        let path = folder.join(findings.keep(file.name("file").and_then(|name| refuse_workbook(name, &file.place)))?);
        let text = findings.keep(read_text(&path, Some(&file.place)))?;
        let (place, separator) = (Place::whole(&path.to_string_lossy()), separator(&text));
        findings.sources.push(path);
        let mut rows = findings.keep(records(&text, separator, &place))?.into_iter();
        let (header_place, header) =
            findings.keep(rows.next().ok_or_else(|| place.says("is empty; expected a header row")))?;
        Some(Self { header_place, header, rows: rows.collect(), separator })
    }
}

/// The rows of the sheet that `item` names: a path, or `{file: …}` with keys that hold for all of it.
pub(crate) fn read_sheet(item: &Node, layout: &Layout, folder: &Path, findings: &mut Findings) -> Option<Vec<Row>> {
    let known: Vec<&str> = ["file"].into_iter().chain(layout.key_words()).collect();
    let options = match item.as_text() {
        Some(_) => None,
        None => Some(item.record(&format!("a sheet of `{}`", layout.name), &known, findings)?),
    };
    let option = |word: &str| options.as_ref().and_then(|options| options.get(word));
    let CsvFile { header_place, header, rows, separator } =
        CsvFile::read(option("file").unwrap_or(item), folder, findings)?;
    let columns = columns(&header, layout, &header_place, findings)?;
    if let Some(word) = columns.iter().flatten().find(|word| option(word).is_some()) {
        findings
            .error(item.place.says(format!("`{word}` is given both here and as a column of {}", header_place.source)));
    }
    let rows = rows.into_iter().filter_map(|(place, cells)| {
        findings.keep(check_cells(&cells, &columns, layout, separator, &place))?;
        Some(Row::new(place.clone(), layout, |word| match columns.iter().position(|column| *column == Some(word)) {
            Some(position) => cells
                .get(position)
                .filter(|cell| !cell.is_empty())
                .map(|cell| Node::of_text(unguarded(cell), place.clone())),
            None => option(word).cloned(),
        }))
    });
    Some(rows.collect())
}

fn refuse_workbook<'a>(name: &'a str, place: &Place) -> Reading<&'a str> {
    let file = name.split('#').next().unwrap_or(name).to_ascii_lowercase();
    if [".xlsx", ".xlsm", ".xls", ".ods", ".parquet"].iter().any(|ending| file.ends_with(ending)) {
        return Err(place
            .says(format!("`{name}` is not a CSV file"))
            .with_help("save the sheet as CSV, and name that file"));
    }
    Ok(name)
}

/// Headers are single words, so the first line's commonest separator is the file's.
fn separator(text: &str) -> u8 {
    let header = text.lines().find(|line| !line.trim().is_empty()).unwrap_or_default();
    [b'\t', b';', b',']
        .into_iter()
        .max_by_key(|&mark| header.bytes().filter(|&byte| byte == mark).count())
        .unwrap_or(b',')
}

/// The rows that are not empty, trimmed.
fn records(text: &str, separator: u8, place: &Place) -> Reading<Vec<(Place, csv::StringRecord)>> {
    let mut builder = csv::ReaderBuilder::new();
    builder.has_headers(false).flexible(true).trim(csv::Trim::All).delimiter(separator);
    let mut records = Vec::new();
    for record in builder.from_reader(text.as_bytes()).into_records() {
        let record = record.map_err(|error| place.says(format!("is not valid CSV: {error}")))?;
        if record.iter().any(|cell| !cell.is_empty()) {
            // A record's position is that of the empty lines before it.
            let (line, start) = record.position().map_or((0, 0), |at| (at.line() as usize, at.byte() as usize));
            let skipped = text.as_bytes()[start..].iter().take_while(|&&byte| byte == b'\n').count();
            records.push((place.at_line((line + skipped) as u32), record));
        }
    }
    Ok(records)
}

/// The word that each header stands for; `None` for one that is blank.
fn columns(
    header: &csv::StringRecord,
    layout: &Layout,
    place: &Place,
    findings: &mut Findings,
) -> Option<Vec<Option<&'static str>>> {
    let bare = |text: &str| fold(text).replace([' ', '_'], "");
    let (words, before) = (layout.words(), findings.errors.len());
    let mut columns = Vec::new();
    for title in header {
        let word = words.iter().copied().chain(["note"]).find(|word| bare(word) == bare(title));
        if word.is_none() && !title.is_empty() {
            let error = place.says(format!("`{}` has no key or column `{title}`", layout.name));
            findings.error(error.with_help(suggestion(title, words.iter().copied())));
        } else if word.is_some_and(|word| word != "note") && columns.contains(&word) {
            findings.error(place.says(format!("the column `{title}` is given twice")));
        }
        columns.push(word);
    }
    (findings.errors.len() == before).then_some(columns)
}

fn check_cells(
    cells: &csv::StringRecord,
    columns: &[Option<&str>],
    layout: &Layout,
    separator: u8,
    place: &Place,
) -> Reading<()> {
    for (position, cell) in cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty()) {
        let Some(word) = columns.get(position).copied().flatten() else {
            let error = place.says(format!("`{cell}` stands in column {}, which has no header", position + 1));
            return Err(error.with_help("write numbers with no comma, and put a name that has one in quotes"));
        };
        if cell.contains('\n') && word != "note" {
            return Err(place.says(format!("`{word}` runs over several lines")).with_help("close the quotation mark"));
        }
        // Where semicolons separate cells, a point is as likely to separate thousands as decimals.
        if separator == b';' && layout.columns.contains(&word) && could_be_thousands(cell) {
            let error = place.says(format!("`{cell}` could be a decimal or a number of thousands"));
            return Err(error.with_help(format!("write {} or {cell}0", cell.replace('.', ""))));
        }
    }
    if cells.len() < columns.iter().rposition(|word| word.is_some_and(|word| word != "note")).map_or(0, |last| last + 1)
    {
        let error =
            place.says(format!("this row has {} cells; expected {}, as in the header", cells.len(), columns.len()));
        return Err(error.with_help("keep the separator of a blank cell"));
    }
    Ok(())
}

pub(super) fn could_be_thousands(cell: &str) -> bool {
    cell.split_once('.').is_some_and(|(whole, fraction)| {
        let digits = whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit());
        digits && (1..=3).contains(&whole.len()) && !whole.starts_with('0') && fraction.len() == 3
    })
}
