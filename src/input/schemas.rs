//! JSON Schemas of the three kinds of file, from the reader's own lists of words. They serve an editor's completion, and
//! allow some things that the reader refuses.

use serde_json::{Map, Value, json};

use super::calendar::CALENDAR_KEYS;
use super::history::HISTORY_OPTIONS;
use super::rows::{Layout, TIME_KEYS, layout};
use super::sheet::{SHEET_OPTIONS, SOURCE_OPTIONS};
use super::{changes, design_rows, distributions, payment_terms, plan_file};
use crate::model::dates::Length;
use crate::model::finance::FinanceKey;
use crate::model::schema::{Column, Key, Table};
use crate::plan::{Buffers, FlowTable};

/// A kind of YAML file that harvestflow reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FileKind {
    /// What the world is like.
    Model,
    /// What the business decides.
    Plan,
    /// What is uncertain.
    Shocks,
}

/// The text of a JSON Schema for one kind of file.
pub fn json_schema(kind: FileKind) -> String {
    let (title, properties) = match kind {
        FileKind::Model => ("model", model()),
        FileKind::Plan => ("plan", plan()),
        FileKind::Shocks => ("shocks file", shocks()),
    };
    let common = [("format", json!({"const": super::yaml::FORMAT})), ("name", scalar()), ("description", scalar())];
    let mut schema = record(common.into_iter().chain(properties));
    schema["$schema"] = json!("http://json-schema.org/draft-07/schema#");
    schema["title"] = json!(format!("A harvestflow {title}"));
    schema["definitions"] = json!({"scalar": {"type": ["string", "number", "boolean", "null"]}, "value": value()});
    format!("{schema:#}\n")
}

type Properties = Vec<(&'static str, Value)>;

fn scalar() -> Value {
    json!({"$ref": "#/definitions/scalar"})
}

fn list(items: Value) -> Value {
    json!({"type": "array", "items": items})
}

fn map(values: Value) -> Value {
    json!({"type": "object", "additionalProperties": values})
}

fn one_or_more(item: Value) -> Value {
    json!({"anyOf": [item, list(item.clone())]})
}

fn record(properties: impl IntoIterator<Item = (&'static str, Value)>) -> Value {
    let properties: Map<String, Value> =
        properties.into_iter().chain([("note", json!({}))]).map(|(key, value)| (key.into(), value)).collect();
    json!({"type": "object", "properties": properties, "additionalProperties": false})
}

fn scalars(words: impl IntoIterator<Item = &'static str>) -> Properties {
    words.into_iter().map(|word| (word, scalar())).collect()
}

fn value() -> Value {
    let mut by_season = record(scalars(["base", "profile", "growth"]));
    by_season["additionalProperties"] = scalar();
    json!({"anyOf": [{"enum": ["none", "unlimited"]}, scalar(), list(scalar()), by_season]})
}

fn source_option(option: &'static str) -> (&'static str, Value) {
    let schema = match option {
        "decimal" => json!({"enum": ["point", "comma", "dot", ".", ","]}),
        "range" => one_or_more(scalar()),
        "names" => map(scalar()),
        "where" => map(one_or_more(scalar())),
        _ => scalar(),
    };
    (option, schema)
}

fn table(layout: &Layout) -> (&'static str, Value) {
    let keys = || scalars(layout.key_words());
    let row = record(
        keys().into_iter().chain(layout.columns.iter().map(|&column| (column, json!({"$ref": "#/definitions/value"})))),
    );
    let option = |option| match option {
        "use" => (option, record(scalars(layout.words()))),
        "rows" | "columns" => (option, json!({"enum": layout.key_words().collect::<Vec<_>>()})),
        "blank" => (option, json!({"enum": ["all", "above"]})),
        "value" => (option, json!({"enum": layout.columns})),
        _ => (option, scalar()),
    };
    let mut sheet =
        record(SOURCE_OPTIONS.map(source_option).into_iter().chain(SHEET_OPTIONS.map(option)).chain(keys()));
    sheet["required"] = json!(["file"]);
    let path = json!({"type": "string"});
    (layout.name, json!({"anyOf": [list(json!({"anyOf": [row, sheet, path]})), sheet, path]}))
}

/// A target, and every key that may narrow one.
fn targeted() -> (Value, Properties) {
    let finance = FinanceKey::ALL.map(|key| format!("finance.{}", key.spec().name));
    let paths: Vec<String> = finance.into_iter().chain(Column::ALL.iter().map(|column| column.path())).collect();
    (
        json!({"type": "string", "examples": paths}),
        scalars(Key::ALL.into_iter().chain([Key::From, Key::To]).map(Key::name).chain(TIME_KEYS)),
    )
}

fn calendar() -> Value {
    record(CALENDAR_KEYS.map(|key| match key {
        "seasons" => (key, one_or_more(scalar())),
        "step" => (key, json!({"enum": Length::ALL.map(Length::name)})),
        _ => (key, scalar()),
    }))
}

fn model() -> Properties {
    let (target, keys) = targeted();
    let operations = changes::OPERATIONS.map(|word| (word, json!({"$ref": "#/definitions/value"})));
    let change = record([("target", target)].into_iter().chain(operations).chain(keys));
    let named = |values: Value| map(json!({"anyOf": [list(values), {"type": "string"}]}));
    let mut finance = record(scalars(FinanceKey::ALL.map(|key| key.spec().name)));
    finance["properties"]["credit_limit"] = json!({"$ref": "#/definitions/value"});
    let settings = [
        ("calendar", calendar()),
        ("finance", finance),
        ("units", record(scalars(["money", "quantity"]))),
        ("profiles", named(scalar())),
        ("what_ifs", named(change)),
    ];
    settings
        .into_iter()
        .chain(Table::ALL.map(|of| table(&layout(of))))
        .chain([table(&payment_terms::layout())])
        .collect()
}

fn plan() -> Properties {
    let layouts =
        [Key::Plant, Key::Dc].map(design_rows::layout).into_iter().chain(FlowTable::ALL.map(plan_file::flow_layout));
    let buffers = ("buffers", record(scalars(Buffers::SPECS.map(|spec| spec.name))));
    layouts.map(|layout| table(&layout)).chain([buffers]).collect()
}

fn shocks() -> Properties {
    let distribution = record(distributions::KINDS.map(|(kind, parameters)| match kind {
        "discrete" => (kind, map(scalar())),
        "history" => (kind, record(SOURCE_OPTIONS.into_iter().chain(HISTORY_OPTIONS).map(source_option))),
        _ => (kind, record(scalars(parameters.iter().copied()))),
    }));
    let (target, keys) = targeted();
    let settings = [("target", one_or_more(target)), ("per", one_or_more(scalar()))].into_iter().chain(scalars([
        "name",
        "correlation",
        "persistence",
    ]));
    let actions = ["scale", "add", "set", "shift"].map(|action| (action, distribution.clone()));
    let link = record([("between", list(scalar())), ("value", scalar())]);
    vec![("shocks", list(record(settings.chain(actions).chain(keys)))), ("correlations", list(link))]
}
