//! A parsed document: text, lists and maps, each with its place.

use std::rc::Rc;

use super::findings::{Findings, Reading};
use super::not_modelled::help_for;
use crate::error::{Diagnostic, Place};
use crate::model::names::suggestion;

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub place: Place,
    pub kind: Kind,
}

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    /// Exactly as typed: `007` is not 7, and `NO` is not false.
    Text(Rc<str>),
    List(Rc<[Node]>),
    Map(Rc<[Entry]>),
}

#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub key: Rc<str>,
    pub place: Place,
    pub value: Node,
}

impl Node {
    pub fn of_text(text: &str, place: Place) -> Self {
        Self { place, kind: Kind::Text(text.into()) }
    }

    pub fn as_text(&self) -> Option<&str> {
        match &self.kind {
            Kind::Text(text) => Some(text.trim()),
            _ => None,
        }
    }

    pub fn is_blank(&self) -> bool {
        matches!(self.as_text(), Some("" | "~" | "null"))
    }

    /// What it is, for a message.
    pub fn found(&self) -> String {
        match (&self.kind, self.as_text()) {
            (_, Some("")) => "blank".into(),
            (_, Some(text)) if text.chars().count() > 60 => format!("`{}…`", text.chars().take(60).collect::<String>()),
            (_, Some(text)) => format!("`{text}`"),
            (Kind::List(_), _) => "a list".into(),
            _ => "a map".into(),
        }
    }

    pub fn unexpected(&self, what: &str, expected: &str) -> Diagnostic {
        self.place.says(format!("{what} is {}; expected {expected}", self.found()))
    }

    /// Text that is not empty.
    pub fn name(&self, what: &str) -> Reading<&str> {
        self.as_text().filter(|text| !text.is_empty()).ok_or_else(|| self.unexpected(&format!("`{what}`"), "a name"))
    }

    pub fn list(&self, what: &str) -> Reading<&[Node]> {
        match &self.kind {
            Kind::List(items) => Ok(items),
            _ => Err(self.unexpected(what, "a list")),
        }
    }

    /// The items of a list, or else this alone.
    pub fn one_or_more(&self) -> &[Node] {
        self.list("").unwrap_or(std::slice::from_ref(self))
    }

    pub fn map(&self, what: &str) -> Reading<&[Entry]> {
        match &self.kind {
            Kind::Map(entries) => Ok(entries),
            _ => Err(self.unexpected(what, "a map, such as `{key: value}`")),
        }
    }

    /// A map whose keys must be among `known`.
    pub fn record<'a>(&'a self, what: &str, known: &[&'static str], findings: &mut Findings) -> Option<Record<'a>> {
        let entries = findings.keep(self.map(what))?;
        let mut record = Record { entries: Vec::with_capacity(entries.len()) };
        for entry in entries.iter().filter(|entry| &*entry.key != "note") {
            if let Some(&key) = known.iter().find(|&&key| *key == *entry.key) {
                record.entries.push((key, entry));
                continue;
            }
            findings.error(unknown_key(entry, what, known));
            // Read on as if it were the key that it resembles, so that one slip does not bring a train of errors.
            let meant = crate::model::names::nearest(&entry.key, known.iter().copied())
                .filter(|_| help_for(&entry.key).is_none());
            let unused = |key: &&str| entries.iter().all(|entry| *entry.key != **key);
            record.entries.extend(meant.filter(unused).map(|key| (key, entry)));
        }
        Some(record)
    }
}

fn unknown_key(entry: &Entry, what: &str, known: &[&'static str]) -> Diagnostic {
    let error = entry.place.says(format!("{what} has no `{}`", entry.key));
    error.with_help(match entry.value.as_text() {
        Some("") if entry.key.contains(':') => "put a space after the colon".into(),
        Some("") if entry.key.starts_with(|c: char| c.is_ascii_digit()) => {
            "a comma ends a value here: write 1200 or 1_200, and 1.5 with a point".into()
        }
        Some("") => "a comma ends a value here: put a name that has one in quotes".into(),
        _ => help_for(&entry.key).unwrap_or_else(|| suggestion(&entry.key, known.iter().copied())),
    })
}

/// The entries of a map, by their known keys.
pub(crate) struct Record<'a> {
    entries: Vec<(&'static str, &'a Entry)>,
}

impl<'a> Record<'a> {
    pub fn get(&self, key: &str) -> Option<&'a Node> {
        self.entries.iter().find(|(known, _)| *known == key).map(|(_, entry)| &entry.value)
    }

    /// The value, unless it is left out or blank.
    pub fn given(&self, key: &str) -> Option<&'a Node> {
        self.get(key).filter(|node| !node.is_blank())
    }

    /// Free text.
    pub fn text(&self, key: &str, findings: &mut Findings) -> Option<String> {
        let node = self.given(key)?;
        findings.keep(node.as_text().map(str::to_owned).ok_or_else(|| node.unexpected(&format!("`{key}`"), "text")))
    }
}
