//! Results that no change to the code may move. `tests/record_golden.py` records them.

use std::path::Path;

use serde_json::{Map, Value};

use crate::harness::Folder;
use crate::released::{copy, differences};

/// A CSV file as a list of cells for each column.
fn columns(folder: &Folder, name: &str) -> Value {
    let mut reader = csv::Reader::from_path(folder.path(name)).unwrap();
    let header = reader.headers().unwrap().clone();
    let rows: Vec<csv::StringRecord> = reader.records().map(Result::unwrap).collect();
    let cell = |text: &str| text.parse::<f64>().map_or_else(|_| Value::from(text), Value::from);
    let column = |(at, name): (usize, &str)| (name.to_owned(), rows.iter().map(|row| cell(&row[at])).collect());
    Value::Object(header.iter().enumerate().map(column).collect::<Map<_, _>>())
}

#[test]
fn json_and_tables_are_as_recorded() {
    let folder = Folder::new();
    copy(Path::new("tests/data"), &folder.path(""));
    let results = folder.read("golden/results.jsonl");
    assert_eq!(results.lines().count(), 15);
    for (number, line) in results.lines().enumerate() {
        let recorded: Value = serde_json::from_str(line).unwrap();
        let command = recorded["command"].as_str().unwrap();
        let now = folder.run(&format!("{command} --json --report out{number} --format csv")).json();
        let mut found = differences(&recorded["json"], &now, "all", "");
        for (name, table) in recorded["tables"].as_object().into_iter().flatten() {
            let now = columns(&folder, &format!("out{number}/{name}"));
            found.extend(differences(table, &now, "all", "").into_iter().map(|found| format!("{name}: {found}")));
        }
        assert!(found.is_empty(), "{command}: {found:#?}");
    }
}
