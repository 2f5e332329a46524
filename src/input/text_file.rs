//! A user's file as text. Every reader of text starts here.

use std::io::{ErrorKind, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8};

use super::findings::Reading;
use crate::error::Place;

const MOST_BYTES: u64 = 256 << 20;

/// The file's text with `\n` line ends. `named_at` is where its name was given, if that was in another file.
pub(crate) fn read_text(path: &Path, named_at: Option<&Place>) -> Reading<String> {
    let shown = path.to_string_lossy();
    let place = Place::whole(&shown);
    let mut bytes = Vec::new();
    if let Err(error) = std::fs::File::open(path).and_then(|file| file.take(MOST_BYTES + 1).read_to_end(&mut bytes)) {
        let cause = match error.kind() {
            ErrorKind::NotFound => "there is no such file".into(),
            ErrorKind::IsADirectory => "it is a folder, not a file".into(),
            _ => error.to_string(),
        };
        return Err(match named_at {
            Some(at) => at
                .says(format!("cannot read {shown}: {cause}"))
                .with_help("a path is relative to the file that names it"),
            None => place.says(format!("cannot be read: {cause}")),
        });
    }
    if bytes.len() as u64 > MOST_BYTES {
        return Err(place.says(format!("is larger than the limit of {} MB", MOST_BYTES >> 20)));
    }
    decode(&bytes, &place)
}

fn decode(bytes: &[u8], place: &Place) -> Reading<String> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or((UTF_8, 0));
    let (text, malformed) = encoding.decode_without_bom_handling(&bytes[mark..]);
    let text = if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.into_owned() };
    match text.find(|c| c == '\0' || (malformed && c == char::REPLACEMENT_CHARACTER)) {
        Some(at) => Err(place
            .at_line(1 + text[..at].matches('\n').count() as u32)
            .says(format!("this line is not {} text", encoding.name()))
            .with_help("save the file with the encoding UTF-8 (in Excel, as \"CSV UTF-8\")")),
        None => Ok(text),
    }
}
