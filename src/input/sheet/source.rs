//! Which cells a sheet's options name: the file, the sheet and the range. A file's first bytes tell its kind.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use encoding_rs::Encoding;

use super::figures::Mark;
use super::grid::{Blocks, Grid};
use super::unpacking::damaged;
use super::{delimited, parquet, workbook};
use crate::error::{Diagnostic, Place};
use crate::input::findings::{Findings, Reading};
use crate::input::node::Node;
use crate::input::text_file::{Decoded, decode, read_bytes};

#[derive(Clone)]
pub(crate) struct Source<'a> {
    file: &'a str,
    place: &'a Place,
    sheet: Option<&'a str>,
    range: Option<Blocks>,
    encoding: Option<&'static Encoding>,
    pub(crate) decimal: Option<Mark>,
}

/// The number of the column `AB`, from 1.
pub(super) fn column_number(letters: &str) -> Option<u32> {
    let is_sound = (1..=3).contains(&letters.len()) && letters.bytes().all(|byte| byte.is_ascii_uppercase());
    is_sound.then(|| letters.bytes().fold(0, |number, letter| 26 * number + u32::from(letter - b'A') + 1))
}

/// `B3:H20`, `B:H` or `B3:H`; several are joined by commas.
fn blocks(node: &Node) -> Reading<Blocks> {
    let corner = |typed: &str, open_row: u32| {
        let typed = typed.trim().replace('$', "").to_ascii_uppercase();
        let (letters, digits) = typed.split_at(typed.find(|c: char| c.is_ascii_digit()).unwrap_or(typed.len()));
        Some((
            if digits.is_empty() { open_row } else { digits.parse().ok().filter(|&row| row > 0)? },
            column_number(letters)?,
        ))
    };
    let block = |typed: &str| {
        let (from, to) = typed.split_once(':')?;
        let from = corner(from, 1)?;
        let to = corner(to, u32::MAX)?;
        (from.0 <= to.0 && from.1 <= to.1).then_some((from.0..=to.0, from.1..=to.1))
    };
    let typed: Option<Vec<&str>> = node.one_or_more().iter().map(Node::as_text).collect();
    let blocks = typed.and_then(|typed| {
        typed.iter().flat_map(|typed| typed.split([',', ';'])).map(block).collect::<Option<Blocks>>()
    });
    blocks
        .filter(|blocks| (1..=100).contains(&blocks.len()))
        .ok_or_else(|| node.unexpected("`range`", "cells from top left to bottom right, such as `B3:H20`"))
}

fn encoding(node: &Node) -> Reading<&'static Encoding> {
    let label = node.name("encoding")?.to_ascii_lowercase();
    let label = match label.strip_prefix("cp").unwrap_or(&label) {
        "932" => "shift_jis",
        "936" => "gbk",
        "949" => "euc-kr",
        "950" => "big5",
        _ => &label,
    };
    Encoding::for_label_no_replacement(label.as_bytes())
        .ok_or_else(|| node.unexpected("`encoding`", "a name such as `utf-8`, `windows-1252` or `shift_jis`"))
}

impl<'a> Source<'a> {
    /// `option` gives the other [`super::SOURCE_OPTIONS`].
    pub fn read(file: &'a Node, option: impl Fn(&str) -> Option<&'a Node>) -> Reading<Self> {
        Ok(Self {
            file: file.name("file")?,
            place: &file.place,
            sheet: option("sheet").map(|sheet| sheet.name("sheet")).transpose()?,
            range: option("range").map(blocks).transpose()?,
            encoding: option("encoding").map(encoding).transpose()?,
            decimal: option("decimal").map(Mark::read).transpose()?,
        })
    }

    /// The cells, of which there is at least one. `table` is the sheet to take where none is named.
    pub fn open(&self, folder: &Path, table: &str, findings: &mut Findings) -> Option<Grid> {
        let grid = self.cells(folder, table, findings).and_then(|grid| match &self.range {
            Some(blocks) => grid.within(blocks),
            None => Ok(grid),
        });
        let grid = findings.keep(grid)?;
        if let Some(&(row, column)) = grid.unsure_zeros.first() {
            let warning = "this cell holds a formula that is read as 0, and may never have been calculated";
            let help = "open the workbook in a spreadsheet program, recalculate it, and save it again";
            findings.warnings.push(grid.place.at_cell(row, column).says(warning).with_help(help));
        }
        let empty =
            if self.range.is_some() { "has nothing in that `range`" } else { "is empty; expected a header row" };
        findings.keep(if grid.lines.is_empty() { Err(grid.place.says(empty)) } else { Ok(grid) })
    }

    fn cells(&self, folder: &Path, table: &str, findings: &mut Findings) -> Reading<Grid> {
        let mut splits = self.file.match_indices('#').map(|(at, _)| (&self.file[..at], &self.file[at + 1..]));
        let split = splits.clone().find(|(file, _)| folder.join(file).is_file()).or(splits.next_back());
        let (file, sheet) = match split.filter(|_| !folder.join(self.file).exists()) {
            Some(_) if self.sheet.is_some() => {
                return Err(self.place.says("the sheet is named twice: after `#`, and by `sheet`"));
            }
            Some((file, sheet)) => (file, Some(sheet)),
            None => (self.file, self.sheet),
        };
        // A path that was typed on Windows.
        let path =
            Some(folder.join(file.replace('\\', "/"))).filter(|path| path.exists() && !folder.join(file).exists());
        let path = path.unwrap_or_else(|| folder.join(file));
        let place = Place::whole(&path.to_string_lossy());
        findings.warnings.extend(check_locks(&path, &place)?);
        delimited::check_size(&path, &place)?;
        let bytes = read_bytes(&path, Some(self.place))?;
        findings.sources.push(path);
        // Other people's parsers may panic on a damaged file.
        let guarded = |read: &mut dyn FnMut() -> Reading<Grid>| {
            catch_unwind(AssertUnwindSafe(read)).unwrap_or_else(|_| {
                Err(damaged(&place, "it has a part, or a kind of column, that the reader does not know"))
            })
        };
        if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(workbook::COMPOUND_FILE) {
            return guarded(&mut || workbook::read(&bytes, &place, sheet.map(|name| (name, self.place)), table));
        } else if let Some(sheet) = sheet {
            return Err(self.place.says(format!("{place} is not a workbook, so it has no sheet `{sheet}`")));
        } else if bytes.starts_with(b"PAR1") && bytes.ends_with(b"PAR1") {
            return guarded(&mut || parquet::read(&bytes, place.clone()));
        }
        let help = "name its code page, as in `encoding: windows-1250`, or save it as \"CSV UTF-8\"";
        let Decoded { text, guess } = decode(bytes, self.encoding, &place, help)?;
        if ["<html", "<!doc", "<?xml", "<tabl"]
            .iter()
            .any(|tag| text.trim_start().get(..5).is_some_and(|start| start.eq_ignore_ascii_case(tag)))
        {
            return Err(damaged(&place, "it is a web page or XML"));
        }
        findings.warnings.extend(guess);
        delimited::read(&text, place)
    }
}

/// Excel and LibreOffice keep a small file beside one that they have open. That is worth a warning.
fn check_locks(path: &Path, place: &Place) -> Reading<Option<Diagnostic>> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    if let Some(workbook) = name.strip_prefix("~$") {
        return Err(place
            .says("is the lock that Excel keeps while a workbook is open")
            .with_help(format!("name `{workbook}` itself")));
    }
    let is_open =
        [format!("~${name}"), format!(".~lock.{name}#")].iter().any(|lock| path.with_file_name(lock).exists());
    let warning = place.says("is open and locked in Excel or LibreOffice, so it was read as it was last saved");
    Ok(is_open.then(|| warning.with_help("save it there, if you have changed it")))
}
