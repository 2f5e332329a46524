//! Names and numbers as YAML.

use std::borrow::Cow;

/// A name as YAML that reads back as the same text, inside braces too, in any YAML reader.
pub(crate) fn yaml_text(name: &str) -> Cow<'_, str> {
    let harmless =
        name.starts_with(char::is_alphabetic) && name.chars().all(|c| c.is_alphanumeric() || " _-./()".contains(c));
    let keywords = ["y", "n", "yes", "no", "on", "off", "true", "false", "null"];
    let is_keyword = keywords.iter().any(|word| name.eq_ignore_ascii_case(word));
    if harmless && !is_keyword && !name.ends_with(' ') {
        return Cow::Borrowed(name);
    }
    let escaped = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        '\u{2028}' | '\u{2029}' | '\u{feff}' | '\u{fffe}' | '\u{ffff}' => format!("\\u{:04x}", c as u32),
        _ if c.is_control() => format!("\\u{:04x}", c as u32),
        _ => c.to_string(),
    };
    Cow::Owned(format!("\"{}\"", name.chars().map(escaped).collect::<String>()))
}

/// As [`yaml_text`], for text that may also be a number or a percentage, which needs no quotes.
pub(crate) fn yaml_value(text: &str) -> Cow<'_, str> {
    let digits = text.strip_prefix('-').unwrap_or(text);
    let is_number = digits.starts_with(|c: char| c.is_ascii_digit())
        && digits.chars().all(|c| c.is_ascii_digit() || "._%e".contains(c));
    if is_number { Cow::Borrowed(text) } else { yaml_text(text) }
}

/// The shortest text that reads back as the same number.
pub(crate) fn yaml_number(value: f64) -> String {
    match value {
        f64::INFINITY => "unlimited".into(),
        _ if value != 0.0 && !(1e-6..1e16).contains(&value.abs()) => format!("{value:e}"),
        _ => value.to_string(),
    }
}

/// `[1, 2, 3]`.
pub(crate) fn yaml_list(items: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", items.into_iter().collect::<Vec<_>>().join(", "))
}

/// A table of one row a line. Each row is given without its braces.
pub(crate) fn yaml_table(name: &str, rows: impl IntoIterator<Item = String>) -> String {
    let rows: String = rows.into_iter().map(|row| format!("  - {{{row}}}\n")).collect();
    format!("{name}:{}\n{rows}", if rows.is_empty() { " []" } else { "" })
}
