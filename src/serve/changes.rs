//! The changes that the page makes to the model, as flags and as a what-if file.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::error::{Diagnostic, Result};
use crate::input::{ChangeText, read_changes};
use crate::model::{Change, Model};
use crate::yaml_text::yaml_value;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Operation {
    Set,
    Create,
    Scale,
    Add,
    Shift,
}

impl Operation {
    fn name(self) -> &'static str {
        match self {
            Self::Set => "set",
            Self::Create => "create",
            Self::Scale => "scale",
            Self::Add => "add",
            Self::Shift => "shift",
        }
    }
}

/// A change from a slider, or from the list of targets.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct TargetChange {
    pub operation: Operation,
    pub target: String,
    /// The conditions, such as a supplier or a year.
    pub keys: BTreeMap<String, String>,
    pub value: String,
}

impl TargetChange {
    /// `supply.price[year=2028]`.
    fn whole_target(&self) -> String {
        if self.keys.is_empty() {
            return self.target.clone();
        }
        let conditions: Vec<String> =
            self.keys.iter().map(|(key, name)| format!("{key}={}", condition(name))).collect();
        format!("{}[{}]", self.target, conditions.join(","))
    }

    fn argument(&self) -> String {
        format!("{}={}", self.whole_target(), self.value.trim())
    }

    fn text(&self) -> ChangeText {
        match self.operation {
            Operation::Set => ChangeText::Set(self.argument()),
            Operation::Create => ChangeText::Create(self.argument()),
            Operation::Scale => ChangeText::Scale(self.argument()),
            Operation::Add => ChangeText::Add(self.argument()),
            Operation::Shift => ChangeText::Shift(self.argument()),
        }
    }

    /// For a change that has been read without a fault. A list or a map is YAML already.
    fn yaml(&self) -> String {
        let value = self.value.trim();
        let is_yaml = value.starts_with(['[', '{']);
        // A comment at its end would swallow a closing brace on the same line.
        let line_break = if is_yaml && value.contains('#') { "\n    " } else { "" };
        let value = if is_yaml { value.into() } else { yaml_value(value) };
        let keys: String =
            self.keys.iter().map(|(key, name)| format!("{}: {}, ", yaml_value(key), yaml_value(name))).collect();
        format!("{{target: {}, {keys}{}: {value}{line_break}}}", yaml_value(&self.target), self.operation.name())
    }
}

/// A name inside a target's brackets, in quotes where it could be taken for more than one condition.
fn condition(name: &str) -> String {
    if !name.contains(',') && !name.starts_with(['"', '\'']) {
        return name.into();
    }
    let quote = ['"', '\''].into_iter().find(|&quote| !name.contains(quote));
    quote.map_or_else(|| name.into(), |quote| format!("{quote}{name}{quote}"))
}

/// The model's what-ifs are made first, and then the others.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Changes {
    what_ifs: Vec<String>,
    others: Vec<TargetChange>,
}

impl Changes {
    pub fn is_empty(&self) -> bool {
        self.what_ifs.is_empty() && self.others.is_empty()
    }

    pub fn read(&self, model: &Model) -> Result<Vec<Change>> {
        // The reader would take any other name for the path of a file.
        if let Some(unknown) = self.what_ifs.iter().find(|&name| !model.what_ifs().any(|known| known == name)) {
            return Err(Diagnostic::new(format!("the model has no what-if `{unknown}`")).into());
        }
        let named = self.what_ifs.iter().cloned().map(ChangeText::WhatIf);
        let texts: Vec<ChangeText> = named.chain(self.others.iter().map(TargetChange::text)).collect();
        read_changes(&texts, model)
    }

    /// Each flag of the command line, with its value.
    pub fn flags(&self) -> impl Iterator<Item = (&'static str, String)> {
        let named = self.what_ifs.iter().map(|name| ("what-if", name.clone()));
        named.chain(self.others.iter().map(|change| (change.operation.name(), change.argument())))
    }

    /// The text of a what-if file. It spells out the model's what-ifs, since a file cannot name one.
    pub fn to_yaml(&self, model: &Model) -> Result<String> {
        if self.is_empty() {
            return Err(Diagnostic::new("there is no change to save").into());
        }
        model.with_changes(&self.read(model)?)?;
        let named = self.what_ifs.iter().filter_map(|name| model.about.what_if_rows.get(name)).flatten().cloned();
        let rows = named.chain(self.others.iter().map(TargetChange::yaml));
        let rows: String = rows.map(|row| format!("  - {row}\n")).collect();
        Ok(format!("format: 1\nchanges:{}\n{rows}", if rows.is_empty() { " []" } else { "" }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::parse_model;

    const MODEL: &str = r#"calendar: {years: 1, seasons: [dry, wet]}
products: [{product: jam}]
dcs: [{dc: shed, existing: true, storage: 10}]
outsourcing: [{price: 1}]
demand: [{customer: 'Smith, year=2 "Ltd"', quantity: 10, price: 5}, {customer: Jones, quantity: 3, price: 5}]
what_ifs:
  wet year: [{target: demand.quantity, customer: Jones, set: {wet: 7}, note: "a: b"}]"#;

    fn demands(model: &Model) -> Vec<f64> {
        let product = model.products().next().unwrap();
        let of_customer = |customer| model.calendar().periods().map(move |t| model.at(t).demand(customer, product));
        model.customers().flat_map(of_customer).collect()
    }

    fn demands_by_saved_file(changes: &Changes, model: &Model) -> Vec<f64> {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(file.path(), changes.to_yaml(model).unwrap()).unwrap();
        let from_file = read_changes(&[ChangeText::WhatIf(file.path().to_string_lossy().into())], model).unwrap();
        demands(&model.with_changes(&from_file).unwrap())
    }

    #[test]
    fn the_flags_and_the_saved_file_make_the_same_changes() {
        let model = parse_model(MODEL, "model.yaml").unwrap();
        let keys = [("customer".to_owned(), r#"Smith, year=2 "Ltd""#.to_owned())].into();
        let doubled =
            TargetChange { operation: Operation::Scale, target: "demand.quantity".into(), keys, value: "2".into() };
        let changes = Changes { what_ifs: vec!["wet year".into()], others: vec![doubled] };
        let by_flags = model.with_changes(&changes.read(&model).unwrap()).unwrap();
        assert_eq!(demands(&by_flags), [3.0, 7.0, 20.0, 20.0]);
        assert_eq!(demands_by_saved_file(&changes, &model), demands(&by_flags));
    }

    #[test]
    fn a_list_that_ends_in_a_comment_is_saved_as_a_file_that_can_be_read() {
        let model = parse_model(MODEL, "model.yaml").unwrap();
        let value = "[1, 2] # a guess".into();
        let target = "demand.quantity".into();
        let change = TargetChange { operation: Operation::Set, target, keys: BTreeMap::new(), value };
        let changes = Changes { what_ifs: Vec::new(), others: vec![change] };
        assert_eq!(demands_by_saved_file(&changes, &model), [1.0, 2.0, 1.0, 2.0]);
    }

    #[test]
    fn a_what_if_is_never_taken_for_a_path() {
        let model = parse_model(MODEL, "model.yaml").unwrap();
        let changes = Changes { what_ifs: vec!["Cargo.toml".into()], others: Vec::new() };
        assert_eq!(changes.read(&model).unwrap_err().to_string(), "the model has no what-if `Cargo.toml`");
    }
}
