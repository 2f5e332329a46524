//! Changes from flags, from a model's `what_ifs`, and from files.

use std::collections::BTreeMap;
use std::path::Path;

use super::findings::{Findings, Reading};
use super::node::{Entry, Kind, Node};
use super::number::{number, whole_number};
use super::target::{by_period, check_operation, read_target};
use super::value::ValueReader;
use super::yaml;
use crate::error::Place;
use crate::model::change::{Operation, Target};
use crate::model::names::{fold, suggestion};
use crate::model::{Change, Model};
use crate::yaml_text::{yaml_list, yaml_value};

pub(super) const OPERATIONS: [&str; 5] = ["set", "create", "scale", "add", "shift"];

/// A change as a person types it: `TARGET=VALUE`, such as `supply.price[year=2028]=1.2`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ChangeText {
    /// Gives the selected cells a value, but makes no source or lane.
    Set(String),
    /// Gives the selected cells a value, making a source or lane where there is none.
    Create(String),
    /// Multiplies the selected values.
    Scale(String),
    /// Adds to the selected values.
    Add(String),
    /// Moves the values of each selected year later by some periods.
    Shift(String),
    /// The name of one of the model's what-ifs, or the path of a file with a list of changes.
    WhatIf(String),
}

pub(crate) fn read(typed: &ChangeText, model: &Model, findings: &mut Findings) -> Vec<Change> {
    let (operation, text) = match typed {
        ChangeText::Set(text) => ("set", text),
        ChangeText::Create(text) => ("create", text),
        ChangeText::Scale(text) => ("scale", text),
        ChangeText::Add(text) => ("add", text),
        ChangeText::Shift(text) => ("shift", text),
        ChangeText::WhatIf(name) => return what_if(name, model, findings),
    };
    read_at(operation, text, Place::whole(&format!("--{operation} {text}")), model, findings).into_iter().collect()
}

/// `TARGET=VALUE`.
pub(super) fn read_at(
    operation: &str,
    text: &str,
    place: Place,
    model: &Model,
    findings: &mut Findings,
) -> Option<Change> {
    let parts = text.rsplit_once('=').filter(|(target, _)| !target.contains('[') || target.trim_end().ends_with(']'));
    let Some((target, value)) = parts else {
        findings.error(place.says("expected TARGET=VALUE").with_help("for example `supply.price[year=2028]=1.2`"));
        return None;
    };
    let is_compound = value.trim_start().starts_with(['[', '{']);
    let value =
        if is_compound { findings.keep(yaml::parse(value, &place))? } else { Node::of_text(value, place.clone()) };
    change(&Node::of_text(target, place), &[], (operation, &value), model, findings)
}

fn what_if(name: &str, model: &Model, findings: &mut Findings) -> Vec<Change> {
    if let Some((_, changes)) = model.about.what_ifs.iter().find(|(known, _)| fold(known) == fold(name)) {
        return changes.clone();
    }
    if !Path::new(name).exists() {
        let error =
            Place::whole(&format!("--what-if {name}")).says("the model has no such what-if, and there is no such file");
        findings.error(error.with_help(suggestion(name, model.what_ifs())));
        return Vec::new();
    }
    let Some(root) = yaml::read_document(Path::new(name), findings) else { return Vec::new() };
    let list = match &root.kind {
        Kind::Map(_) => {
            root.record("a what-if file", &["format", "changes"], findings).and_then(|record| record.get("changes"))
        }
        _ => Some(&root),
    };
    list_of_changes(name, list.unwrap_or(&root), model, findings)
}

pub(crate) fn what_ifs(node: Option<&Node>, model: &Model, findings: &mut Findings) -> Vec<(String, Vec<Change>)> {
    let mut what_ifs: Vec<(String, Vec<Change>)> = Vec::new();
    for entry in node.and_then(|node| findings.keep(node.map("`what_ifs`"))).unwrap_or_default() {
        if what_ifs.iter().any(|(name, _)| fold(name) == fold(&entry.key)) {
            findings.error(entry.place.says(format!("the what-if `{}` is given twice", entry.key)));
        } else if &*entry.key != "note" || entry.value.as_text().is_none() {
            what_ifs.push((entry.key.to_string(), list_of_changes(&entry.key, &entry.value, model, findings)));
        }
    }
    what_ifs
}

/// The changes of each what-if as they were typed. [`what_ifs`] reports any fault in them.
pub(crate) fn what_if_rows(node: Option<&Node>) -> BTreeMap<String, Vec<String>> {
    let entries = node.and_then(|node| node.map("`what_ifs`").ok()).unwrap_or_default();
    let rows = |entry: &Entry| entry.value.list("a what-if").unwrap_or_default().iter().map(as_yaml).collect();
    entries.iter().map(|entry| (entry.key.to_string(), rows(entry))).collect()
}

fn as_yaml(node: &Node) -> String {
    match &node.kind {
        Kind::Text(text) => yaml_value(text).into_owned(),
        Kind::List(items) => yaml_list(items.iter().map(as_yaml)),
        Kind::Map(entries) => {
            let entries = entries.iter().map(|entry| format!("{}: {}", yaml_value(&entry.key), as_yaml(&entry.value)));
            format!("{{{}}}", entries.collect::<Vec<_>>().join(", "))
        }
    }
}

fn list_of_changes(name: &str, node: &Node, model: &Model, findings: &mut Findings) -> Vec<Change> {
    let items = findings.keep(node.list(&format!("the what-if `{name}`"))).unwrap_or_default();
    let read = |item: &Node| {
        let entries = findings.keep(item.map("a change"))?;
        let (target, operation, beside) = findings.keep(parts(entries, &OPERATIONS, &["note"], &item.place))?;
        let change = change(target, &beside, (&operation.key, &operation.value), model, findings)?;
        Some(Change { what_if: Some(name.to_owned()), ..change })
    };
    items.iter().filter_map(read).collect()
}

/// The target, the one operation and the narrowing keys of a change or a shock. Keys among `others` are passed over.
pub(crate) fn parts<'a>(
    entries: &'a [Entry],
    operations: &[&str],
    others: &[&str],
    place: &Place,
) -> Reading<(&'a Node, &'a Entry, Vec<Entry>)> {
    let target = entries.iter().find(|entry| &*entry.key == "target");
    let target = target
        .ok_or_else(|| place.says("this has no `target`").with_help("add one, such as `target: supply.price`"))?;
    let (given, rest): (Vec<&Entry>, Vec<&Entry>) = entries.iter().partition(|entry| operations.contains(&&*entry.key));
    let [operation] = given[..] else {
        return Err(place.says(format!(
            "this has {} of `{}`; expected exactly one",
            given.len(),
            operations.join("`, `")
        )));
    };
    let beside = rest.into_iter().filter(|entry| &*entry.key != "target" && !others.contains(&&*entry.key));
    Ok((&target.value, operation, beside.cloned().collect()))
}

fn change(
    target: &Node,
    beside: &[Entry],
    (word, value): (&str, &Node),
    model: &Model,
    findings: &mut Findings,
) -> Option<Change> {
    let place = target.place.clone();
    let (target, text) = read_target(target, beside, &[], model, findings)?;
    let target = if value.as_text().is_none() { by_period(target) } else { target };
    findings.keep(check_operation(&target, &text, word, &place))?;
    let operation = findings.keep(operation(word, value, &target, model))?;
    let value = spelled(value);
    let description = match operation {
        Operation::Set(_) => format!("set {text} to {value}"),
        Operation::Create(_) => format!("create {text} at {value}"),
        Operation::Add(_) => format!("add {value} to {text}"),
        Operation::Scale(_) | Operation::Shift(_) => format!("{word} {text} by {value}"),
    };
    Some(Change { target, operation, place, description, what_if: None })
}

pub(super) fn spelled(node: &Node) -> String {
    match &node.kind {
        Kind::Text(text) => text.trim().into(),
        Kind::List(items) => format!("[{}]", items.iter().map(spelled).collect::<Vec<_>>().join(", ")),
        Kind::Map(entries) => {
            format!(
                "{{{}}}",
                entries.iter().map(|e| format!("{}: {}", e.key, spelled(&e.value))).collect::<Vec<_>>().join(", ")
            )
        }
    }
}

fn operation(word: &str, value: &Node, target: &Target, model: &Model) -> Reading<Operation> {
    let spec = match target {
        Target::Finance(key) => key.spec(),
        Target::Cells(selection) => selection.columns[0].spec(),
    };
    let values = ValueReader { calendar: model.calendar(), profiles: &model.about.profiles };
    Ok(match word {
        "set" => Operation::Set(values.series(value, spec)?),
        "create" => Operation::Create(values.series(value, spec)?),
        "scale" => match number(value, word)? {
            factor if factor < 0.0 => {
                return Err(value.unexpected("`scale`", "0 or more").with_help("for a fifth less, scale by 0.8"));
            }
            factor => Operation::Scale(factor),
        },
        "add" => Operation::Add(number(value, word)?),
        _ => Operation::Shift(whole_number(value, word, -10_000..=10_000)?),
    })
}
