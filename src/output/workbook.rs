//! What every workbook that we write has in common.

use rust_xlsxwriter::{DocProperties, ExcelDateTime, Format, Workbook, Worksheet, XlsxError};

use crate::error::{Diagnostic, Error, Result};

/// A sheet with a bold header that stays in view.
pub(crate) fn add_sheet<'a>(
    book: &'a mut Workbook,
    name: &str,
    headers: &[&str],
) -> std::result::Result<&'a mut Worksheet, XlsxError> {
    let sheet = book.add_worksheet().set_name(name)?;
    let bold = Format::new().set_bold();
    for (at, header) in (0..).zip(headers) {
        sheet
            .write_string_with_format(0, at, *header, &bold)?
            .set_column_width(at, header.len().max(11) as f64 + 2.0)?;
    }
    sheet.set_freeze_panes(1, 0)
}

/// The bytes of a workbook that `fill` makes. Its date is fixed, so that the same input gives the same bytes.
pub(crate) fn finish(fill: impl FnOnce(&mut Workbook) -> std::result::Result<(), XlsxError>) -> Result<Vec<u8>> {
    let mut book = Workbook::new();
    let made = ExcelDateTime::from_ymd(2000, 1, 1).and_then(|date| {
        book.set_properties(&DocProperties::new().set_creation_datetime(&date));
        fill(&mut book)?;
        book.save_to_buffer()
    });
    made.map_err(|error| match error {
        XlsxError::MaxStringLengthExceeded => {
            Diagnostic::new("a name is longer than the 32,767 characters of a workbook's cell")
                .with_help("use `--format csv`")
                .into()
        }
        other => Error::Internal(format!("a workbook could not be made: {other}")),
    })
}
