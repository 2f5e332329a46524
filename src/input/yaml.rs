//! YAML into [`Node`]s.
//!
//! `serde_yaml` turns `007` into 7 unless it is asked for a string, and can be asked only by a reader that knows a scalar
//! is next. So a first pass learns the document's outline, and a second reads every scalar as text. That text is
//! borrowed from the source, and its address gives its line.

use std::cell::Cell;
use std::fmt;
use std::path::Path;

use rustc_hash::FxHashMap;
use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use super::findings::{Findings, Reading};
use super::node::{Entry, Kind, Node};
use super::text_file::{Decoded, read_text};
use crate::error::Place;

/// The newest format of model, plan and shocks files.
pub(crate) const FORMAT: u32 = 1;

/// Aliases may expand a document to this many values, or to one for each of its bytes if that is more.
const MOST_EXPANDED: usize = 1_000_000;
/// So many bytes of text count as one more value.
const BYTES_IN_A_VALUE: usize = 32;
/// The parser's own limit.
const MOST_NESTING: usize = 128;

/// Reads a file whose `format`, if it has one, this version knows.
pub(crate) fn read_document(path: &Path, findings: &mut Findings) -> Option<Node> {
    let Decoded { text, guess } = findings.keep(read_text(path))?;
    findings.warnings.extend(guess);
    findings.sources.push(path.to_owned());
    document(&text, &path.to_string_lossy(), findings)
}

pub(crate) fn document(text: &str, source: &str, findings: &mut Findings) -> Option<Node> {
    let root = findings.keep(parse(text, &Place::whole(source).at_line(1)))?;
    if let Kind::Map(entries) = &root.kind
        && let Some(format) = entries.iter().find(|entry| &*entry.key == "format").map(|entry| &entry.value)
    {
        findings.keep(match format.as_text().and_then(|text| text.parse::<f64>().ok()) {
            Some(version) if version == f64::from(FORMAT) => Ok(()),
            Some(version) if version > f64::from(FORMAT) => Err(format
                .place
                .says(format!("format {version} was written by a newer version; this one reads format {FORMAT}"))
                .with_help("upgrade harvestflow")),
            _ => Err(format.unexpected("`format`", "1")),
        })?;
    }
    Some(root)
}

/// Parses text that starts at `start`. A start on line 0 is a flag, which has no lines.
pub(crate) fn parse(text: &str, start: &Place) -> Reading<Node> {
    let syntax_error = |error: serde_yaml::Error| {
        let line = error.location().filter(|_| start.line > 0).map_or(0, |at| at.line() as u32);
        let cause = error.to_string();
        if cause.starts_with("recursion limit") || cause.contains(": recursion limit") {
            return too_deep(&start.at_line(line));
        } else if cause.contains(TOO_FAR) || cause.contains("repetition limit") {
            return start.at_line(line).says(format!("{TOO_FAR}; the limit is a million values, or one for each byte"));
        }
        let help = match text.lines().nth((line as usize).saturating_sub(1)) {
            Some(line) if line.contains('\t') => "indent with spaces, not tabs",
            _ => {
                "check the brackets and indentation here and just above, and put text that has `:`, `,`, `#` or `[` in quotes"
            }
        };
        start.at_line(line).says(format!("this is not valid YAML: {error}")).with_help(help)
    };
    refuse_deep_nesting(text, start)?;
    let budget = Cell::new(MOST_EXPANDED.max(text.len()));
    let outline = Outliner(&budget).deserialize(serde_yaml::Deserializer::from_str(text)).map_err(syntax_error)?;
    if matches!(outline, Outline::Scalar)
        && text.lines().all(|line| matches!(line.trim().chars().next(), None | Some('#')))
    {
        return Ok(Node::of_text("", start.clone()));
    }
    let line_starts = text.match_indices('\n').map(|(at, _)| at + 1).collect();
    let source = Source { text, start, line_starts, last_line: Cell::new(start.line) };
    let root = Reader { outline: &outline, source: &source }.deserialize(serde_yaml::Deserializer::from_str(text));
    let root = root.map_err(syntax_error)?;
    refuse_doubled_keys(&root)?;
    Ok(root)
}

const TOO_FAR: &str = "its aliases expand too far";

fn too_deep(place: &Place) -> crate::Diagnostic {
    place.says(format!("lists and maps are nested more than {MOST_NESTING} deep, which is the limit"))
}

/// The parser would scan it all before it refused, in a time that grows with the square of the depth.
/// This count ignores quotes and comments, so it leaves the close calls to the parser.
fn refuse_deep_nesting(text: &str, start: &Place) -> Reading<()> {
    let (mut depth, mut markers, mut line) = (0usize, 0, start.line);
    for byte in text.bytes() {
        match byte {
            b'[' | b'{' => depth += 1,
            b']' | b'}' => depth = depth.saturating_sub(1),
            b'\n' if line > 0 => line += 1,
            _ => {}
        }
        markers = match byte {
            b'-' | b'?' => markers + 1,
            b' ' => markers,
            _ => 0,
        };
        if depth.max(markers) > 20 * MOST_NESTING {
            return Err(too_deep(&start.at_line(line)));
        }
    }
    Ok(())
}

fn refuse_doubled_keys(node: &Node) -> Reading<()> {
    match &node.kind {
        Kind::Text(_) => Ok(()),
        Kind::List(items) => items.iter().try_for_each(refuse_doubled_keys),
        Kind::Map(entries) => {
            let mut seen = FxHashMap::default();
            entries.iter().try_for_each(|entry| match seen.insert(&entry.key, &entry.place) {
                // Blank values are the pieces of `1,000,000`, which get a better message later.
                Some(first) if !entry.value.is_blank() => Err(entry
                    .place
                    .says(format!("`{}` is given twice, here and at {first}", entry.key))
                    .with_help("keep one, or join the two")),
                _ => refuse_doubled_keys(&entry.value),
            })
        }
    }
}

enum Outline {
    Scalar,
    List(Vec<Outline>),
    Map(Vec<Outline>),
}

/// The first pass. Holds how many more values the document may have.
#[derive(Clone, Copy)]
struct Outliner<'a>(&'a Cell<usize>);

impl Outliner<'_> {
    fn spend<E: de::Error>(self, values: usize) -> Result<(), E> {
        self.0.set(self.0.get().checked_sub(values).ok_or_else(|| E::custom(TOO_FAR))?);
        Ok(())
    }
}

impl<'de> DeserializeSeed<'de> for Outliner<'_> {
    type Value = Outline;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Outline, D::Error> {
        self.spend(1)?;
        deserializer.deserialize_any(self)
    }
}

macro_rules! scalars {
    ($($visit:ident($($value:ty)?)),*) => {$(
        fn $visit<E>(self $(, _: $value)?) -> Result<Outline, E> {
            Ok(Outline::Scalar)
        }
    )*};
}

impl<'de> Visitor<'de> for Outliner<'_> {
    type Value = Outline;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("text, a list or a map, with no `!` tag")
    }

    scalars!(visit_bool(bool), visit_i64(i64), visit_u64(u64), visit_i128(i128), visit_u128(u128));
    scalars!(visit_f64(f64), visit_unit(), visit_none());

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Outline, E> {
        self.spend(text.len() / BYTES_IN_A_VALUE).map(|()| Outline::Scalar)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Outline, A::Error> {
        std::iter::from_fn(|| items.next_element_seed(self).transpose()).collect::<Result<_, _>>().map(Outline::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Outline, A::Error> {
        let values = std::iter::from_fn(|| entries.next_entry_seed(self, self).transpose());
        values.map(|entry| entry.map(|(_, value)| value)).collect::<Result<_, _>>().map(Outline::Map)
    }
}

struct Source<'a> {
    text: &'a str,
    start: &'a Place,
    line_starts: Vec<usize>,
    /// Stands in for text that is not borrowed: blank, escaped or over several lines.
    last_line: Cell<u32>,
}

impl Source<'_> {
    fn place_of(&self, piece: &str) -> Place {
        let offset = (piece.as_ptr() as usize).wrapping_sub(self.text.as_ptr() as usize);
        if self.start.line > 0 && offset < self.text.len() && !piece.is_empty() {
            self.last_line.set(1 + self.line_starts.partition_point(|&start| start <= offset) as u32);
        }
        self.start.at_line(self.last_line.get())
    }
}

/// The second pass.
#[derive(Clone, Copy)]
struct Reader<'a> {
    outline: &'a Outline,
    source: &'a Source<'a>,
}

impl<'de> DeserializeSeed<'de> for Reader<'_> {
    type Value = Node;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Node, D::Error> {
        match self.outline {
            Outline::Scalar => deserializer.deserialize_str(self),
            Outline::List(_) => deserializer.deserialize_seq(self),
            Outline::Map(_) => deserializer.deserialize_map(self),
        }
    }
}

impl<'a> Reader<'a> {
    fn children(self) -> impl Iterator<Item = Self> {
        let outlines: &[Outline] = match self.outline {
            Outline::Scalar => &[],
            Outline::List(outlines) | Outline::Map(outlines) => outlines,
        };
        outlines.iter().map(move |outline| Self { outline, ..self })
    }
}

impl<'de> Visitor<'de> for Reader<'_> {
    type Value = Node;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("text")
    }

    fn visit_str<E>(self, text: &str) -> Result<Node, E> {
        Ok(Node::of_text(text, self.source.place_of(text)))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut access: A) -> Result<Node, A::Error> {
        let items = self.children().filter_map(|child| access.next_element_seed(child).transpose());
        let items: Vec<Node> = items.collect::<Result<_, _>>()?;
        let place = items.first().map_or_else(|| self.source.place_of(""), |first| first.place.clone());
        Ok(Node { place, kind: Kind::List(items.into()) })
    }

    fn visit_map<A: MapAccess<'de>>(self, mut access: A) -> Result<Node, A::Error> {
        let (mut entries, mut merged) = (Vec::new(), Vec::new());
        for child in self.children() {
            let key_reader = Reader { outline: &Outline::Scalar, ..self };
            let Some((Node { place, kind: Kind::Text(key) }, value)) = access.next_entry_seed(key_reader, child)?
            else {
                break;
            };
            match (&*key, &value.kind) {
                ("<<", Kind::Map(inherited)) => merged.extend(inherited.iter().cloned()),
                _ => entries.push(Entry { key, place, value }),
            }
        }
        let place = entries.first().map_or_else(|| self.source.place_of(""), |first| first.place.clone());
        merged.retain(|inherited: &Entry| entries.iter().all(|own| own.key != inherited.key));
        entries.append(&mut merged);
        Ok(Node { place, kind: Kind::Map(entries.into()) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parsed(text: &str) -> Reading<Node> {
        parse(text, &Place::whole("test").at_line(1))
    }

    #[test]
    fn scalars_keep_their_spelling_and_their_line() {
        let root = parsed("# names\n- 007\n- NO\n\n- 1e3\n- 'Parma, IT'\n- null\n").unwrap();
        let items: Vec<_> = root.list("").unwrap().iter().map(|n| (n.as_text().unwrap(), n.place.line)).collect();
        assert_eq!(items, [("007", 2), ("NO", 3), ("1e3", 5), ("Parma, IT", 6), ("null", 7)]);
    }

    #[test]
    fn a_merge_key_brings_in_what_the_map_does_not_say() {
        let root = parsed("- &base {a: 1, b: 2}\n- {<<: *base, b: 3}").unwrap();
        let entries = root.list("").unwrap()[1].map("").unwrap();
        let pairs: Vec<_> = entries.iter().map(|e| (&*e.key, e.value.as_text().unwrap())).collect();
        assert_eq!(pairs, [("b", "3"), ("a", "1")]);
    }

    #[test]
    fn a_doubled_key_names_both_lines() {
        let error = parsed("a: 1\nb: 2\na: 3\n").unwrap_err().to_string();
        assert!(error.contains("test:3") && error.contains("test:1"), "{error}");
    }
}
