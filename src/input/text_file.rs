//! A user's file as bytes, and as text. Every reader starts here.

use std::io::{ErrorKind, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::findings::Reading;
use crate::error::{Diagnostic, Place};

pub(super) const MOST_BYTES: u64 = 256 << 20;
/// A pipe's size shows only once that much of it is in memory.
const MOST_PIPED_BYTES: u64 = 128 << 20;

/// `named_at` is where the file's name was given, if that was in another file.
pub(crate) fn read_bytes(path: &Path, named_at: Option<&Place>) -> Reading<Vec<u8>> {
    let place = Place::whole(&path.to_string_lossy());
    let mut bytes = Vec::new();
    let too_large = |most: u64| place.says(format!("is larger than the limit of {} MB", most >> 20));
    let file = std::fs::File::open(path).map_err(|error| unreadable(&error, &place, named_at))?;
    let size = file.metadata().ok().filter(|metadata| metadata.is_file()).map(|metadata| metadata.len());
    let most = if size.is_some() { MOST_BYTES } else { MOST_PIPED_BYTES };
    if size > Some(most) {
        return Err(too_large(most));
    }
    bytes.reserve(size.unwrap_or(most) as usize + 1);
    file.take(most + 1).read_to_end(&mut bytes).map_err(|error| unreadable(&error, &place, named_at))?;
    if bytes.len() as u64 > most { Err(too_large(most)) } else { Ok(bytes) }
}

fn unreadable(error: &std::io::Error, file: &Place, named_at: Option<&Place>) -> Diagnostic {
    // Windows calls these a sharing violation and a lock violation.
    let is_locked =
        error.kind() == ErrorKind::ResourceBusy || (cfg!(windows) && matches!(error.raw_os_error(), Some(32 | 33)));
    let (cause, help) = match error.kind() {
        _ if is_locked => {
            ("another program, such as Excel, has locked it".into(), Some("close it there, and try again"))
        }
        ErrorKind::NotFound => {
            ("there is no such file".into(), named_at.map(|_| "a path is relative to the file that names it"))
        }
        ErrorKind::IsADirectory => ("it is a folder, not a file".into(), None),
        _ => (error.to_string(), None),
    };
    let error = named_at.map_or_else(
        || file.says(format!("cannot be read: {cause}")),
        |at| at.says(format!("cannot read {file}: {cause}")),
    );
    help.into_iter().fold(error, Diagnostic::with_help)
}

/// A file's text, with `\n` line ends.
pub(crate) struct Decoded {
    pub text: String,
    /// Where its code page was guessed: a warning that shows what came of that.
    pub guess: Option<Diagnostic>,
}

pub(crate) fn read_text(path: &Path) -> Reading<Decoded> {
    let bytes = read_bytes(path, None)?;
    let place = Place::whole(&path.to_string_lossy());
    if bytes.starts_with(b"PK\x03\x04") {
        let help = "a YAML file names its workbooks; `harvestflow init DIR --sheets` shows how";
        return Err(place.says("is a workbook or an archive; expected text").with_help(help));
    }
    decode(bytes, None, &place, "save the file with the encoding UTF-8")
}

/// A byte-order mark decides, and then the encoding that is `given`. `help` says how to settle a doubt.
pub(crate) fn decode(bytes: Vec<u8>, given: Option<&'static Encoding>, place: &Place, help: &str) -> Reading<Decoded> {
    let known = Encoding::for_bom(&bytes).or(given.or_else(|| evident(&bytes)).map(|encoding| (encoding, 0)));
    let (encoding, mark) = known.unwrap_or_else(|| (code_page(&bytes), 0));
    let (text, malformed) = match (encoding == UTF_8 && mark == 0, String::from_utf8(bytes)) {
        (true, Ok(text)) => (text, false),
        (_, text) => {
            let bytes = text.map_or_else(|error| error.into_bytes(), String::into_bytes);
            let (text, malformed) = encoding.decode_without_bom_handling(&bytes[mark..]);
            (text.into_owned(), malformed)
        }
    };
    let text = if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text };
    let line_of = |at: usize| place.at_line(1 + text[..at].matches('\n').count() as u32);
    if let Some(at) = text.find('\0').or_else(|| text.find(char::REPLACEMENT_CHARACTER).filter(|_| malformed)) {
        return Err(line_of(at).says(format!("this line is not {} text", encoding.name())).with_help(help));
    }
    let guess = known.is_none().then(|| text.find(|c: char| !c.is_ascii())).flatten().map(|at| {
        let is_edge = |c: char| c.is_ascii() && !c.is_ascii_alphanumeric();
        let start = text[..at].rfind(is_edge).map_or(0, |edge| edge + 1);
        let word: String = text[start..].chars().take_while(|&c| !is_edge(c)).take(40).collect();
        let warning = line_of(at)
            .says(format!("the file is not UTF-8, and was read as {}, which gives `{word}`", encoding.name()));
        warning.with_help(format!("if that is wrong, {help}"))
    });
    Ok(Decoded { text, guess })
}

/// UTF-16 shows in its zero bytes. A file that is mostly UTF-8 is that, with a fault.
fn evident(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = &bytes[..bytes.len().min(400)];
    let zeros = |from: usize| head.iter().skip(from).step_by(2).filter(|&&byte| byte == 0).count();
    if zeros(0).max(zeros(1)) > head.len() / 4 {
        return Some(if zeros(1) > zeros(0) { UTF_16LE } else { UTF_16BE });
    } else if std::str::from_utf8(bytes).is_ok() {
        return Some(UTF_8);
    }
    let (sound, faulty) = bytes.utf8_chunks().fold((0, 0), |(sound, faulty), chunk| {
        (
            sound + chunk.valid().chars().filter(|c| !c.is_ascii()).count(),
            faulty + usize::from(!chunk.invalid().is_empty()),
        )
    });
    (sound >= faulty).then_some(UTF_8)
}

fn code_page(bytes: &[u8]) -> &'static Encoding {
    let mut detector = chardetng::EncodingDetector::new(chardetng::Iso2022JpDetection::Deny);
    let telling = bytes.split_inclusive(|&byte| byte == b'\n').filter(|line| !line.is_ascii());
    for line in telling.take(2000) {
        detector.feed(&line[..line.len().min(10_000)], false);
    }
    detector.feed(b"\n", true);
    detector.guess(None, chardetng::Utf8Detection::Deny)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_locked_file_has_its_own_message() {
        let error = unreadable(&ErrorKind::ResourceBusy.into(), &Place::whole("book.xlsx"), None);
        assert_eq!(
            error.to_string(),
            "book.xlsx: cannot be read: another program, such as Excel, has locked it\n  help: close it there, and try again"
        );
    }
}
