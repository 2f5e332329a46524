//! The small commented files that a new user starts from.

use std::path::{Path, PathBuf};

use super::files::Files;
use super::workbook::{add_sheet, finish};
use crate::error::{Place, Result};
use crate::input::{FileKind, json_schema};

const SHOCKS: &str = include_str!("../input/built-in-shocks.yaml");

/// Writes a model, a plan and a shocks file into a folder, and returns their paths. Their schemas go into `schemas`,
/// where that lacks them.
///
/// # Errors
/// Where the folder already has a file of one of their names, or cannot be written.
pub fn write_starter(folder: impl AsRef<Path>) -> Result<Vec<PathBuf>> {
    write(folder.as_ref(), [include_str!("starter/model.yaml"), include_str!("starter/plan.yaml"), SHOCKS], Vec::new())
}

/// As [`write_starter`], with the tables in one workbook for the model and one for the plan.
///
/// # Errors
/// As [`write_starter`].
pub fn write_starter_sheets(folder: impl AsRef<Path>) -> Result<Vec<PathBuf>> {
    let workbooks = vec![
        ("model.xlsx".into(), workbook(include_str!("starter/model-sheets.txt"))?),
        ("plan.xlsx".into(), workbook(include_str!("starter/plan-sheets.txt"))?),
    ];
    write(
        folder.as_ref(),
        [include_str!("starter/model-sheets.yaml"), include_str!("starter/plan-sheets.yaml"), SHOCKS],
        workbooks,
    )
}

/// Each paragraph of `text` is a sheet: its name, its rows with commas between their cells, and a note for below them.
fn workbook(text: &str) -> Result<Vec<u8>> {
    finish(|book| {
        for paragraph in text.split("\n\n") {
            let [name, header, rows @ .., note] = &paragraph.lines().collect::<Vec<_>>()[..] else { continue };
            let sheet = add_sheet(book, name, &header.split(',').collect::<Vec<_>>())?;
            for (row, cells) in (1..).zip(rows) {
                for (column, cell) in (0..).zip(cells.split(',')).filter(|(_, cell)| !cell.is_empty()) {
                    match cell.parse::<f64>() {
                        Ok(number) => sheet.write_number(row, column, number)?,
                        Err(_) => sheet.write_string(row, column, cell)?,
                    };
                }
            }
            sheet.write_string(rows.len() as u32 + 2, 0, *note)?;
        }
        Ok(())
    })
}

/// The `texts` are those of the model, the plan and the shocks.
pub(super) fn write(folder: &Path, texts: [&str; 3], workbooks: Vec<(String, Vec<u8>)>) -> Result<Vec<PathBuf>> {
    let kinds = [("model", FileKind::Model), ("plan", FileKind::Plan), ("shocks", FileKind::Shocks)];
    let yaml = kinds.iter().zip(texts).map(|((name, _), text)| {
        (format!("{name}.yaml"), format!("# yaml-language-server: $schema=schemas/{name}.json\n{text}").into_bytes())
    });
    let schemas = kinds.map(|(name, kind)| (format!("schemas/{name}.json"), json_schema(kind).into_bytes()));
    let mut files = Files::default();
    let mut paths = Vec::new();
    for (name, contents) in yaml.chain(workbooks) {
        let path = folder.join(name);
        if path.symlink_metadata().is_ok() {
            return Err(Place::whole(&path.to_string_lossy())
                .says("exists already")
                .with_help("name a new folder")
                .into());
        }
        files.add(&path, contents);
        paths.push(path);
    }
    for (name, contents) in schemas.into_iter().filter(|(name, _)| folder.join(name).symlink_metadata().is_err()) {
        files.add(folder.join(name), contents);
    }
    files.write(&[])?;
    Ok(paths)
}
