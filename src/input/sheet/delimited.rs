//! Text with commas, semicolons or tabs between its cells.

use std::io::Read;
use std::path::Path;

use super::grid::{Cell, Grid, Line, MOST_CELLS, too_many_cells};
use crate::error::Place;
use crate::input::findings::Reading;
use crate::text::unguarded;

/// Counts a large file's cells without holding it, so that one with too many is refused in little memory.
pub(super) fn check_size(path: &Path, place: &Place) -> Reading<()> {
    let is_large = |file: &std::fs::File| file.metadata().is_ok_and(|metadata| metadata.len() > MOST_CELLS as u64);
    let Some(file) = std::fs::File::open(path).ok().filter(is_large) else { return Ok(()) };
    let mut file = file.take(crate::input::text_file::MOST_BYTES);
    let mut piece = vec![0; 1 << 20];
    let mut cells = 0;
    while let Ok(length @ 1..) = file.read(&mut piece) {
        cells += piece[..length].iter().filter(|byte| matches!(byte, b',' | b';' | b'\t' | b'\n')).count();
    }
    if cells > MOST_CELLS { Err(too_many_cells(place)) } else { Ok(()) }
}

fn reader(text: &str, separator: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(separator).from_reader(text.as_bytes())
}

/// The mark that splits most of the first lines. A comma loses a tie, since it is also found within numbers and names.
fn separator(text: &str) -> u8 {
    // A tab beside a comma only pads it.
    let head = text[..text.floor_char_boundary(1 << 16)].replace(",\t", ",");
    let splits =
        |mark: u8| reader(&head, mark).into_records().take(100).flatten().filter(|record| record.len() > 1).count();
    let (count, mark) =
        [b',', b';', b'\t'].into_iter().map(|mark| (splits(mark), mark)).max_by_key(|pair| pair.0).unwrap_or((0, b','));
    let is_in_one_name = count <= 1 && !head.trim_start().lines().next().unwrap_or_default().contains(char::from(mark));
    if is_in_one_name { b',' } else { mark }
}

fn cell(raw: &str) -> Cell {
    // After a space, the parser takes a quotation mark for text.
    let quoted = raw.strip_prefix(' ').and_then(|rest| rest.trim().strip_prefix('"')?.strip_suffix('"'));
    Cell::of_text(unguarded(quoted.unwrap_or(raw).trim()))
}

pub(super) fn read(text: &str, place: Place) -> Reading<Grid> {
    // Excel's own way of naming the separator.
    let first = text.lines().next().unwrap_or_default().trim_matches(['"', ' ']);
    let named =
        first.strip_prefix("sep=").and_then(|mark| <[u8; 1]>::try_from(mark.as_bytes()).ok()).map(|[mark]| mark);
    let separator = named.unwrap_or_else(|| separator(text));
    let mut lines = Vec::new();
    let mut reader = reader(text, separator);
    let mut record = csv::StringRecord::new();
    while reader.read_record(&mut record).map_err(|error| place.says(format!("is not valid CSV: {error}")))? {
        // A record's position is that of the empty lines before it.
        let (number, start) = record.position().map_or((0, 0), |at| (at.line() as usize, at.byte() as usize));
        let skipped = text.as_bytes()[start..].iter().take_while(|&&byte| byte == b'\n').count();
        let is_last = reader.position().byte() as usize >= text.len();
        if is_last
            && record.iter().next_back().is_some_and(|cell| cell.trim_end().contains('\n'))
            && !text.trim_end().ends_with('"')
        {
            return Err(place.at_line((number + skipped) as u32).says("a quotation mark on this line is never closed"));
        }
        let line = Line::new((number + skipped) as u32, record.iter().map(cell).collect());
        if line.filled().next().is_some() && (named.is_none() || line.number > 1) {
            lines.push(line);
        }
    }
    let width = lines.iter().map(|line| line.cells.len()).max().unwrap_or(0);
    if lines.len().saturating_mul(width) > MOST_CELLS {
        return Err(too_many_cells(&place));
    }
    Ok(Grid { separator: Some(separator), ..Grid::new(place, lines, (1..=width as u32).collect()) })
}
