//! A table's rows, from its list in YAML and the sheets that it names.

use super::findings::Findings;
use super::node::{Kind, Node};
use super::rows::{Layout, Row};
use super::sheet::{Extent, Setting, gaps, read_sheet};

/// The rows of a table: a list of rows and sheets, or one sheet.
pub(crate) fn gather(table: &Node, layout: &Layout, setting: Setting<'_>, findings: &mut Findings) -> Vec<Row> {
    let is_sheet = |node: &Node| match &node.kind {
        Kind::Text(_) => !node.is_blank(),
        Kind::Map(entries) => entries.iter().any(|entry| &*entry.key == "file"),
        Kind::List(_) => false,
    };
    let items = match &table.kind {
        Kind::List(items) => items,
        _ if is_sheet(table) => std::slice::from_ref(table),
        _ => {
            let error = table.unexpected(&format!("`{}`", layout.name), "a list of rows, or the path of a sheet");
            findings.error(error.with_help("start each row with `- `, or write `[]` for no rows"));
            &[]
        }
    };
    let words = layout.words();
    let what = format!("a row of `{}`", layout.name);
    let mut rows = Vec::with_capacity(items.len());
    let mut sheets = Vec::new();
    for item in items {
        if item
            .as_text()
            .is_some_and(|text| !text.is_empty() && !text.contains('.') && !setting.folder.join(text).exists())
        {
            let help = format!("write a row in braces: `{{{}: {}}}`", words[0], item.as_text().unwrap_or_default());
            findings.error(item.unexpected(&what, "a row, or the path of a sheet").with_help(help));
        } else if is_sheet(item) {
            let Some(sheet) = read_sheet(item, layout, setting, findings) else { continue };
            let start = rows.len();
            rows.extend(sheet.rows);
            sheets.push(Extent { place: sheet.place, rows: start..rows.len(), headed: sheet.headed });
        } else if let Some(record) = item.record(&what, &words, findings) {
            rows.push(Row::of_record(&item.place, layout, &record));
        }
    }
    findings.warnings.extend(sheets.iter().flat_map(|sheet| gaps(sheet, &rows, layout, setting)));
    rows
}
