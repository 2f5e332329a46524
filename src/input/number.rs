//! Numbers as people type them: `12.5`, `1e6`, `1_000`, `15%`.

use std::ops::RangeInclusive;

use super::findings::Reading;
use super::node::Node;
use crate::model::schema::{ColumnSpec, Range};

pub(crate) fn parse_number(text: &str) -> Option<f64> {
    let text = text.trim();
    if let Some(percentage) = text.strip_suffix('%') {
        // Moving the exponent rounds once, so that `0.7%` is exactly 0.007.
        let percentage = percentage.trim_end();
        return plain_number(&format!("{percentage}e-2")).or_else(|| Some(plain_number(percentage)? / 100.0));
    }
    plain_number(text)
}

fn plain_number(text: &str) -> Option<f64> {
    let between_digits = |(at, _): (usize, &str)| {
        text[..at].ends_with(|c: char| c.is_ascii_digit()) && text[at + 1..].starts_with(|c: char| c.is_ascii_digit())
    };
    let value: f64 = match text.parse() {
        Ok(value) => value,
        Err(_) if text.match_indices('_').all(between_digits) => text.replace('_', "").parse().ok()?,
        Err(_) => return None,
    };
    // Adding 0 turns -0 into 0.
    value.is_finite().then_some(value + 0.0)
}

/// Any finite number.
pub(crate) fn number(node: &Node, what: &str) -> Reading<f64> {
    node.as_text().and_then(parse_number).ok_or_else(|| node.unexpected(&format!("`{what}`"), "a number"))
}

pub(crate) fn whole_number(node: &Node, what: &str, allowed: RangeInclusive<i64>) -> Reading<i64> {
    let whole = node.as_text().and_then(parse_number).filter(|value| value.fract() == 0.0).map(|value| value as i64);
    whole.filter(|whole| allowed.contains(whole)).ok_or_else(|| {
        node.unexpected(&format!("`{what}`"), &format!("a whole number from {} to {}", allowed.start(), allowed.end()))
    })
}

const TRUE: [&str; 7] = ["true", "yes", "wahr", "vrai", "verdadero", "vero", "waar"];
const FALSE: [&str; 6] = ["false", "no", "falsch", "faux", "falso", "onwaar"];

/// Whether [`cell_value`] takes some text that is no number, in one column or another.
pub(crate) fn is_word_for_a_value(text: &str) -> bool {
    ["none", "unlimited"].into_iter().chain(TRUE).chain(FALSE).any(|word| text.eq_ignore_ascii_case(word))
}

/// One value of a column: a number in its range, or a word that stands for one.
pub(crate) fn cell_value(node: &Node, spec: ColumnSpec) -> Reading<f64> {
    let text = node.as_text().unwrap_or_default();
    let is = |word: &str| text.eq_ignore_ascii_case(word);
    let value = match parse_number(text) {
        None if is("none") => return Ok(spec.default_value()),
        None if is("unlimited") => Some(f64::INFINITY),
        None if spec.range == Range::Flag && TRUE.into_iter().any(is) => Some(1.0),
        None if spec.range == Range::Flag && FALSE.into_iter().any(is) => Some(0.0),
        number => number,
    };
    value.filter(|&value| spec.range.holds(value)).ok_or_else(|| {
        let error = node.unexpected(&format!("`{}`", spec.name), spec.range.expected());
        match value {
            Some(value)
                if matches!(spec.range, Range::Share | Range::Part)
                    && value > 1.0
                    && value <= 100.0
                    && !text.ends_with('%') =>
            {
                error.with_help(format!("for {value} per cent, write `{value}%`"))
            }
            Some(f64::INFINITY) if spec.name == "quantity" => {
                error.with_help("for a customer that takes any amount, write `up_to: unlimited` in `demand`")
            }
            Some(value) if value < 0.0 => error.with_help("costs and quantities are written without a minus sign"),
            None if text.starts_with(['[', '{']) => {
                error.with_help("in a sheet, give each season or period a row or a column of its own")
            }
            None if text.contains(',') && node.place.column == 0 => {
                error.with_help("write a decimal point, and no thousands separator")
            }
            _ => error,
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_of_a_number_is_read() {
        for (text, value) in
            [("12.5", 12.5), ("1e6", 1e6), ("1_000", 1000.0), ("0.7%", 0.007), ("1e1 %", 0.1), ("7500.", 7500.0)]
        {
            assert_eq!(parse_number(text), Some(value), "{text}");
        }
    }

    #[test]
    fn what_only_looks_like_a_number_is_not_one() {
        for text in ["", "%", "nan", "inf", "1e999", "1,000", "_1", "1__0", "0x10", "5 t"] {
            assert_eq!(parse_number(text), None, "{text}");
        }
    }
}
