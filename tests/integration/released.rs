//! What was stored with the released version, or written against it, still works. See `tests/data/format-1/README.md`.

use std::path::Path;

use serde_json::Value;

use crate::harness::{Folder, mentions};

const STORED: &str = "tests/data/format-1";

/// Sentences, which may be reworded.
const PROSE: [&str; 4] = ["message", "description", "warnings", "changes"];

/// Where `now` lacks something of `released`. `figures` is as in the stored results, and `key` is the field's name.
pub fn differences(released: &Value, now: &Value, figures: &str, key: &str) -> Vec<String> {
    let must_stay = match figures {
        "all" => !PROSE.contains(&key),
        "gain" => matches!(key, "gain" | "feasible"),
        _ => false,
    };
    let agrees = match (released, now) {
        (Value::Object(released), Value::Object(now)) => {
            let of_field = |(key, value): (&String, &Value)| match now.get(key) {
                Some(now) => differences(value, now, figures, key),
                None => vec![format!("`{key}` is gone")],
            };
            return released.iter().flat_map(of_field).collect();
        }
        (Value::Array(released), Value::Array(now)) if released.len() == now.len() || !must_stay => {
            return released.iter().zip(now).flat_map(|(item, now)| differences(item, now, figures, key)).collect();
        }
        (Value::Number(released), Value::Number(now)) => {
            let [released, now] = [released, now].map(|number| number.as_f64().unwrap());
            !must_stay || (released - now).abs() <= 1e-7 * released.abs() + 1e-4
        }
        (Value::String(_), Value::String(_)) | (Value::Bool(_), Value::Bool(_)) | (Value::Null, _) => {
            !must_stay || released == now
        }
        _ => false,
    };
    if agrees { Vec::new() } else { vec![format!("`{key}` was {released}, and is {now}")] }
}

pub fn copy(from: &Path, to: &Path) {
    std::fs::create_dir_all(to).unwrap();
    for entry in std::fs::read_dir(from).unwrap().map(Result::unwrap) {
        if entry.path().is_dir() {
            copy(&entry.path(), &to.join(entry.file_name()));
        } else {
            std::fs::copy(entry.path(), to.join(entry.file_name())).unwrap();
        }
    }
}

#[test]
fn stored_files_and_shards_give_their_figures_fields_and_columns() {
    let folder = Folder::new();
    copy(Path::new(STORED), &folder.path(""));
    let results = folder.read("results.jsonl");
    assert_eq!(results.lines().count(), 20);
    for (number, line) in results.lines().enumerate() {
        let released: Value = serde_json::from_str(line).unwrap();
        let command = released["command"].as_str().unwrap();
        let tables = released["tables"].as_object().unwrap();
        let report = if tables.is_empty() { String::new() } else { format!("--report out{number} --format csv") };
        let ran = folder.run(&format!("{command} {report} --json"));
        assert_eq!(released["status"], ran.status, "{command}: {}", ran.err);
        let found = differences(&released["json"], &ran.json(), released["figures"].as_str().unwrap(), "");
        assert!(found.is_empty(), "{command}: {found:#?}");
        for (name, header) in tables {
            let now = folder.read(&format!("out{number}/{name}")).lines().next().unwrap().to_owned() + ",";
            assert!(now.starts_with(&format!("{},", header.as_str().unwrap())), "{command}: {name} has {now}");
        }
    }
}

#[test]
fn a_released_shard_is_neither_merged_with_todays_nor_kept_in_place_of_one() {
    let folder = Folder::new();
    copy(Path::new(STORED), &folder.path(""));
    let test = "stress models/juice.yaml plans/juice.yaml plans/juice-design.yaml --response fixed,adaptive \
        --scale supply.price=1.1 --runs 12";
    let play = |number: usize| folder.run(&format!("{test} --shard {number}/2 --report shards/{number}"));
    mentions(&play(2).err, &["the version of harvestflow", "stale-shard.bin"]);
    let mixed = folder.run("merge shards/1 shards/2");
    assert_eq!((mixed.status, mixed.out.as_str()), (2, ""));
    mentions(&mixed.err, &["version 0.1.0", concat!("version ", env!("CARGO_PKG_VERSION"))]);
    play(1);
    assert_eq!(folder.run("merge shards/1 shards/2").out, folder.run(test).out);
}

#[test]
fn the_comparison_notices_a_lost_field_a_changed_type_and_a_moved_figure() {
    let released = serde_json::json!({"gain": 1.0, "results": [{"waste": 2.0}]});
    let count = |now: Value, figures| differences(&released, &now, figures, "").len();
    assert_eq!(count(serde_json::json!({"gain": 1.0, "results": [{"waste": 2.0, "new": 0}]}), "all"), 0);
    assert_eq!(count(serde_json::json!({"gain": 1.1, "results": [{"waste": 2.1}]}), "all"), 2);
    assert_eq!(count(serde_json::json!({"gain": 1.1, "results": [{"waste": 2.1}]}), "gain"), 1);
    assert_eq!(count(serde_json::json!({"gain": "1", "results": [{}]}), "none"), 2);
}

#[test]
fn every_released_command_has_all_its_flags() {
    let folder = Folder::new();
    for line in std::fs::read_to_string(Path::new(STORED).join("flags.txt")).unwrap().lines() {
        let (command, flags) = line.split_once(": ").unwrap();
        let help = folder.run(&format!("{command} -h")).out.replace([',', '\n'], " ");
        for flag in flags.split(' ') {
            mentions(&help, &[&format!(" {flag} ")]);
        }
    }
}
