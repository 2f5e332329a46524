//! YAML into [`Node`]s, built from a parser's events. Every scalar stays text, so `007` is not 7.
//!
//! The parser is a port of libyaml. Stricter ones refuse what people type: tabs within brackets, `}# note`, `{note: -}`.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use libyaml_safer::{EventData, Parser};
use rustc_hash::{FxHashMap, FxHashSet};

use super::findings::{Findings, Reading};
use super::node::{Entry, Kind, Node};
use super::text_file::{Decoded, read_text};
use crate::error::{Diagnostic, Place};

/// The newest format of model, plan and shocks files.
pub(crate) const FORMAT: u32 = 1;

/// Aliases may expand a document to this many values, or to one for each of its bytes if that is more.
const MOST_EXPANDED: usize = 1_000_000;
/// So many bytes of text count as one more value.
const BYTES_IN_A_VALUE: usize = 32;
const MOST_NESTING: usize = 128;

const HELP: &str =
    "check the brackets and indentation here and just above, and put text that has `:`, `,`, `#` or `[` in quotes";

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
    // The parser panics on a block of text that ends the file with no line end.
    let text = format!("{}\n", text.strip_prefix('\u{feff}').unwrap_or(text));
    let mut bytes = text.as_bytes();
    let mut parser = Parser::new();
    parser.set_input_string(&mut bytes);
    let mut builder = Builder::new(start, MOST_EXPANDED.max(text.len()));
    loop {
        // It panics on a few malformed tags too, such as `[!,`.
        let parsed = catch_unwind(AssertUnwindSafe(|| parser.parse()))
            .map_err(|_| builder.last_place.says("this is not valid YAML, here or just below").with_help(HELP))?;
        let event = parsed.map_err(|error| syntax_error(&error, &text, start))?;
        if matches!(event.data, EventData::StreamEnd) {
            return Ok(builder.root.unwrap_or_else(|| Node::of_text("", start.clone())));
        }
        builder.take(event.data, on_line(start, event.start_mark.line as usize))?;
    }
}

/// The parser counts lines from 0.
fn on_line(start: &Place, line: usize) -> Place {
    if start.line == 0 { start.clone() } else { start.at_line(line as u32 + 1) }
}

fn syntax_error(error: &libyaml_safer::Error, text: &str, start: &Place) -> Diagnostic {
    let has_control_character = |line: &str| {
        line.contains(|c: char| (c.is_control() && !"\t\r\u{85}".contains(c)) || "\u{fffe}\u{ffff}".contains(c))
    };
    let Some(mark) = error.problem_mark() else {
        let line = text.lines().position(has_control_character).unwrap_or(0);
        return on_line(start, line).says(format!("this is not valid YAML: {}", error.problem()));
    };
    let line = (mark.line as usize).min(text.trim_end().lines().count().saturating_sub(1));
    let mut message = format!("this is not valid YAML: {}", error.problem());
    if line == mark.line as usize {
        message += &format!(" at column {}", mark.column + 1);
    }
    if let (Some(context), Some(opening)) =
        (error.context().filter(|context| !context.is_empty()), error.context_mark())
    {
        message += &format!(", {context} at line {} column {}", opening.line + 1, opening.column + 1);
    }
    let has_a_tab = text.lines().nth(line).is_some_and(|line| line.contains('\t'));
    on_line(start, line).says(message).with_help(if has_a_tab { "indent with spaces, not tabs" } else { HELP })
}

fn too_deep(place: &Place) -> Diagnostic {
    place.says(format!("lists and maps are nested more than {MOST_NESTING} deep, which is the limit"))
}

/// A finished value, with what a copy of it counts towards the limits.
#[derive(Clone)]
struct Value {
    node: Node,
    size: usize,
    depth: usize,
}

/// A list or a map whose end has not come yet.
struct Collection {
    place: Place,
    is_map: bool,
    anchor: Option<String>,
    /// Those of a map are its keys and its values, in turn.
    items: Vec<Node>,
    size: usize,
    depth: usize,
}

struct Builder {
    open: Vec<Collection>,
    /// The latest value of each name. `None` until that value's end has come.
    anchors: FxHashMap<String, Option<Value>>,
    /// How many more values the document may have.
    values_left: usize,
    /// That of the last text.
    last_place: Place,
    /// Where the document that is being read starts.
    document: Place,
    root: Option<Node>,
}

impl Builder {
    fn new(start: &Place, values_left: usize) -> Self {
        Self {
            open: Vec::new(),
            anchors: FxHashMap::default(),
            values_left,
            last_place: start.clone(),
            document: start.clone(),
            root: None,
        }
    }

    fn take(&mut self, event: EventData, place: Place) -> Reading<()> {
        match event {
            EventData::DocumentStart { .. } => {
                self.document = place;
                Ok(())
            }
            EventData::Scalar { anchor, tag, value, .. } => {
                refuse_own_tag(tag, &place)?;
                self.add_text(&value, place, anchor)
            }
            EventData::Alias { anchor } => self.add_copy(&anchor, &place),
            EventData::SequenceStart { anchor, tag, .. } => {
                refuse_own_tag(tag, &place)?;
                self.start_collection(false, place, anchor)
            }
            EventData::MappingStart { anchor, tag, .. } => {
                refuse_own_tag(tag, &place)?;
                self.start_collection(true, place, anchor)
            }
            EventData::SequenceEnd | EventData::MappingEnd => self.end_collection(),
            EventData::StreamStart { .. } | EventData::StreamEnd | EventData::DocumentEnd { .. } => Ok(()),
        }
    }

    fn count(&mut self, values: usize, place: &Place) -> Reading<()> {
        self.values_left = self.values_left.checked_sub(values).ok_or_else(|| {
            place.says("its aliases expand too far; the limit is a million values, or one for each byte")
        })?;
        Ok(())
    }

    fn add_text(&mut self, text: &str, place: Place, anchor: Option<String>) -> Reading<()> {
        let size = 1 + text.len() / BYTES_IN_A_VALUE;
        self.count(size, &place)?;
        self.last_place.line = place.line;
        self.add(Value { node: Node::of_text(text, place), size, depth: 0 }, anchor)
    }

    fn add_copy(&mut self, anchor: &str, place: &Place) -> Reading<()> {
        let value = match self.anchors.get(anchor) {
            Some(Some(value)) => value.clone(),
            Some(None) => return Err(place.says(format!("`*{anchor}` stands inside the value that it names"))),
            None => {
                let error =
                    place.says(format!("this is not valid YAML: no anchor `&{anchor}` comes before `*{anchor}`"));
                return Err(error.with_help("put text that starts with `*` in quotes"));
            }
        };
        if self.open.len() + value.depth > MOST_NESTING {
            return Err(too_deep(place));
        }
        self.count(value.size, place)?;
        self.add(value, None)
    }

    fn start_collection(&mut self, is_map: bool, place: Place, anchor: Option<String>) -> Reading<()> {
        if self.open.len() == MOST_NESTING {
            return Err(too_deep(&place));
        }
        self.count(1, &place)?;
        self.anchors.extend(anchor.clone().map(|name| (name, None)));
        self.open.push(Collection { place, is_map, anchor, items: Vec::new(), size: 1, depth: 1 });
        Ok(())
    }

    fn end_collection(&mut self) -> Reading<()> {
        let Some(Collection { place, is_map, anchor, items, size, depth }) = self.open.pop() else { return Ok(()) };
        let kind = if is_map { Kind::Map(entries(items)?.into()) } else { Kind::List(items.into()) };
        // An anchor of the same name within it is the later one.
        let anchor = anchor.filter(|name| matches!(self.anchors.get(name), Some(None)));
        self.add(Value { node: Node { place, kind }, size, depth }, anchor)
    }

    fn add(&mut self, value: Value, anchor: Option<String>) -> Reading<()> {
        self.anchors.extend(anchor.map(|name| (name, Some(value.clone()))));
        if let Some(parent) = self.open.last_mut() {
            parent.size += value.size;
            parent.depth = parent.depth.max(value.depth + 1);
            parent.items.push(value.node);
        } else if value.node.as_text() == Some("") {
            // A stray `---` makes an empty document, which says nothing.
        } else if self.root.is_none() {
            self.root = Some(value.node);
        } else {
            let error = self.document.says("a second YAML document starts here, and a file may hold only one");
            return Err(error.with_help("delete the `---`, or move what follows it to a file of its own"));
        }
        Ok(())
    }
}

/// A standard tag such as `!!str` changes nothing. One such as `!include` asks for something that we do not do.
fn refuse_own_tag(tag: Option<String>, place: &Place) -> Reading<()> {
    match tag.filter(|tag| tag.starts_with('!')) {
        Some(tag) => Err(place
            .says(format!("the YAML tag `{tag}` has no meaning here"))
            .with_help("delete it, or put text that starts with `!` in quotes")),
        None => Ok(()),
    }
}

/// A map's own entries, and then those that `<<` brings in and the map does not give itself.
fn entries(keys_and_values: Vec<Node>) -> Reading<Vec<Entry>> {
    let mut own = Vec::with_capacity(keys_and_values.len() / 2);
    let mut inherited = Vec::new();
    let mut items = keys_and_values.into_iter();
    while let (Some(key), Some(value)) = (items.next(), items.next()) {
        let Kind::Text(text) = key.kind else {
            return Err(key.unexpected("a key", "text").with_help("check the brackets and colons here"));
        };
        if &*text == "<<" {
            inherited.extend(merged(&value)?);
        } else {
            own.push(Entry { key: text, place: key.place, value });
        }
    }
    if !inherited.is_empty() {
        let given: FxHashSet<&str> = own.iter().map(|entry| &*entry.key).collect();
        inherited.retain(|entry: &Entry| !given.contains(&*entry.key));
        own.append(&mut inherited);
    }
    refuse_doubled_keys(&own)?;
    Ok(own)
}

/// The entries of a map, or of a list of maps. Where two maps have a key, the earlier one wins.
fn merged(value: &Node) -> Reading<Vec<Entry>> {
    let mut seen = FxHashSet::default();
    let mut entries = Vec::new();
    for source in value.one_or_more() {
        let Kind::Map(inherited) = &source.kind else {
            return Err(source.unexpected("what `<<` merges", "a map or a list of maps, such as `<<: [*a, *b]`"));
        };
        entries.extend(inherited.iter().filter(|entry| !seen.contains(&entry.key)).cloned());
        seen.extend(inherited.iter().map(|entry| &entry.key));
    }
    Ok(entries)
}

fn refuse_doubled_keys(entries: &[Entry]) -> Reading<()> {
    let mut seen = FxHashMap::with_capacity_and_hasher(entries.len(), Default::default());
    for entry in entries {
        // Blank values are the pieces of `1,000,000`, which get a better message later.
        if let Some(first) = seen.insert(&entry.key, &entry.place)
            && !entry.value.is_blank()
        {
            let error = entry.place.says(format!("`{}` is given twice, here and at {first}", entry.key));
            return Err(error.with_help("keep one, or join the two"));
        }
    }
    Ok(())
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

    fn spelled(text: &str) -> String {
        crate::input::changes::spelled(&parsed(text).unwrap_or_else(|error| panic!("{text:?}: {error}")))
    }

    #[test]
    fn an_alias_means_the_latest_anchor_of_its_name() {
        assert_eq!(spelled("[&q 1, &p 2, *q, &q 3, &p 4, *q, *p, &r 5, *q]"), "[1, 2, 1, 3, 4, 3, 4, 5, 3]");
        assert_eq!(spelled("[&a [&a 1], *a]"), "[[1], 1]");
    }

    #[test]
    fn of_several_merged_maps_the_first_wins() {
        let text = "[&a {x: 1}, &b {x: 2, y: 2, z: 2}, {<<: [*a, *b], z: 3}]";
        assert!(spelled(text).ends_with("{z: 3, x: 1, y: 2}]"));
    }

    #[test]
    fn what_people_type_is_read_though_the_standard_forbids_it() {
        for (text, read) in [
            ("a: [\n\t{b: 1},\n{c: -}]# note", "{a: [{b: 1}, {c: -}]}"),
            ("\u{feff}a: !!str 1\nb: 'x'#note", "{a: 1, b: x}"),
            ("---\na: |\n  text", "{a: text}"),
            ("a: 1\n---\n# nothing more\n", "{a: 1}"),
        ] {
            assert_eq!(spelled(text), read);
        }
    }

    #[test]
    fn each_fault_has_its_line() {
        for (text, line, words) in [
            ("a: 1\n\n---\nb: 2\n", 3, "second YAML document"),
            ("a: 1\nb: *c\n", 2, "no anchor `&c`"),
            ("a: 1\nb: &c [*c]\n", 2, "inside the value"),
            ("a: 1\nb: !include c\n", 2, "`!include`"),
            ("a: 1\nb: {<<: 3}\n", 2, "a map or a list of maps"),
            ("a: 1\nb: \u{7}\n", 2, "not valid YAML"),
            ("a: 1\nb: [1,\n\n", 2, "not valid YAML"),
            ("a: 1\nb: [!,\n", 2, "not valid YAML"),
        ] {
            let error = parsed(text).unwrap_err();
            assert!(error.line() == Some(line) && error.message().contains(words), "{text:?}: {error}");
        }
    }
}
