//! What every JSON document is made with.

use serde::Serialize;
use serde_json::{Map, Value};

pub(super) fn pretty(document: &impl Serialize) -> String {
    // These documents have only text keys, so they cannot fail to serialise.
    serde_json::to_string_pretty(document).unwrap_or_default() + "\n"
}

pub(super) fn object<'a>(fields: impl IntoIterator<Item = (&'a str, Value)>) -> Value {
    Value::Object(fields.into_iter().map(|(name, value)| (name.to_owned(), value)).collect::<Map<_, _>>())
}

/// Adds the fields of one object to another's.
pub(super) fn merge(object: &mut Value, more: Value) {
    if let (Value::Object(fields), Value::Object(more)) = (object, more) {
        fields.extend(more);
    }
}
