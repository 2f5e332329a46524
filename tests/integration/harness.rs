//! The worked example with a small patch, and a folder to run the command in.

use std::path::{Path, PathBuf};
use std::process::Command;

use harvestflow::{ChangeText, Evaluation, Model, evaluate, parse_model, parse_plan, read_changes};

pub const MODEL: &str = include_str!("../../models/juice.yaml");
pub const PLAN: &str = include_str!("../../plans/juice.yaml");
pub const DESIGN: &str = include_str!("../../plans/juice-design.yaml");

pub fn patched(text: &str, from: &str, to: &str) -> String {
    assert!(text.contains(from), "no `{from}` to patch");
    text.replacen(from, to, 1)
}

pub fn model(text: &str) -> Model {
    parse_model(text, "models/juice.yaml").unwrap_or_else(|error| panic!("{error}"))
}

pub fn model_error(text: &str) -> String {
    parse_model(text, "models/juice.yaml").map(drop).unwrap_err().to_string()
}

pub fn plan_error(text: &str) -> String {
    parse_plan(text, "plan.yaml", &model(MODEL)).map(drop).unwrap_err().to_string()
}

/// Each change is `operation target=value`.
pub fn try_changes(model: &Model, changes: &[&str]) -> harvestflow::Result<Model> {
    let typed = changes.iter().map(|change| match change.split_once(' ').unwrap() {
        ("set", text) => ChangeText::Set(text.into()),
        ("create", text) => ChangeText::Create(text.into()),
        ("scale", text) => ChangeText::Scale(text.into()),
        ("add", text) => ChangeText::Add(text.into()),
        ("shift", text) => ChangeText::Shift(text.into()),
        ("what-if", text) => ChangeText::WhatIf(text.into()),
        other => panic!("{other:?}"),
    });
    model.with_changes(&read_changes(&typed.collect::<Vec<_>>(), model)?)
}

pub fn juice(changes: &[&str]) -> Model {
    try_changes(&model(MODEL), changes).unwrap_or_else(|error| panic!("{error}"))
}

pub fn run(model: &Model, plan: &str) -> Evaluation {
    let plan = parse_plan(plan, "plan.yaml", model).unwrap_or_else(|error| panic!("{error}"));
    evaluate(model, &plan).unwrap_or_else(|error| panic!("{error}"))
}

/// Each violation as `rule period amount`.
pub fn broken(evaluation: &Evaluation) -> Vec<String> {
    let line = |v: &harvestflow::Violation| {
        format!("{} {} {}", v.rule().name(), v.period().number(), (v.amount() * 100.0).round() / 100.0)
    };
    evaluation.outcome().violations.iter().map(line).collect()
}

#[track_caller]
pub fn close(got: f64, expected: f64) {
    assert!((got - expected).abs() <= 1e-7 * expected.abs() + 0.005, "{got}, expected {expected}");
}

#[track_caller]
pub fn mentions(text: &str, words: &[&str]) {
    for word in words {
        assert!(text.contains(word), "no `{word}` in:\n{text}");
    }
}

/// A temporary folder with copies of `models` and `plans`. In `simple` are the released ones, which are simple chains.
pub struct Folder(tempfile::TempDir);

pub struct Ran {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Ran {
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.out).unwrap_or_else(|_| panic!("no JSON in:\n{}{}", self.out, self.err))
    }
}

impl Folder {
    pub fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        for name in ["models", "plans"] {
            folder.copy_in(name, name);
            folder.copy_in(&format!("tests/data/format-1/{name}"), &format!("simple/{name}"));
        }
        folder
    }

    fn copy_in(&self, from: &str, to: &str) {
        std::fs::create_dir_all(self.path(to)).unwrap();
        for file in std::fs::read_dir(from).unwrap().map(Result::unwrap) {
            std::fs::copy(file.path(), self.path(to).join(file.file_name())).unwrap();
        }
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        std::fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// The command in this folder. Arguments are split at spaces outside single quotes.
    pub fn command(&self, arguments: &str) -> Command {
        let pieces = arguments.split('\'').enumerate();
        let words =
            pieces.flat_map(|(n, piece)| if n % 2 == 1 { vec![piece] } else { piece.split_whitespace().collect() });
        let mut command = Command::new(env!("CARGO_BIN_EXE_harvestflow"));
        command.current_dir(self.0.path()).args(words);
        command
    }

    pub fn run(&self, arguments: &str) -> Ran {
        let output = assert_cmd::Command::from_std(self.command(arguments)).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Ran { status: output.status.code().unwrap(), out: text(output.stdout), err: text(output.stderr) }
    }

    /// A CSV file's rows, by header.
    pub fn table(&self, name: &str) -> Vec<std::collections::HashMap<String, String>> {
        csv::Reader::from_path(self.path(name)).unwrap().deserialize().map(Result::unwrap).collect()
    }

    pub fn column_sum(&self, name: &str, column: &str) -> f64 {
        self.table(name).iter().map(|row| row[column].parse::<f64>().unwrap()).sum()
    }
}

#[track_caller]
pub fn number(value: &serde_json::Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("`{value}` is no number"))
}

#[track_caller]
pub fn items(value: &serde_json::Value) -> &[serde_json::Value] {
    value.as_array().filter(|items| !items.is_empty()).unwrap_or_else(|| panic!("`{value}` has no items"))
}
