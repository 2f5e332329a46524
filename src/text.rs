//! Numbers and names as a person reads them.

use std::borrow::Cow;

/// Spells out control and direction-changing characters, so that a name cannot drive a terminal.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    let unsafe_char = |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if !text.contains(unsafe_char) {
        return Cow::Borrowed(text);
    }
    text.chars().map(|c| if unsafe_char(c) { c.escape_default().to_string() } else { c.to_string() }).collect()
}

/// `1234567.891` with 2 decimals is `1,234,567.89`.
pub(crate) fn grouped(value: f64, decimals: usize) -> String {
    if value.is_infinite() {
        return "unlimited".into();
    }
    let digits = format!("{:.decimals$}", value.abs());
    let (whole, fraction) = digits.split_at(digits.find('.').unwrap_or(digits.len()));
    let is_zero = digits.bytes().all(|b| matches!(b, b'0' | b'.'));
    let mut text = String::from(if value < 0.0 && !is_zero { "-" } else { "" });
    for (n, digit) in whole.chars().enumerate() {
        if n > 0 && (whole.len() - n) % 3 == 0 {
            text.push(',');
        }
        text.push(digit);
    }
    text + fraction
}

fn trimmed(value: f64, decimals: usize) -> String {
    let text = grouped(value, decimals);
    if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.').into() } else { text }
}

fn usual_decimals(value: f64) -> usize {
    match value.abs() {
        size if !(1e-9..1000.0).contains(&size) => 0,
        size if size >= 1.0 => 2,
        size => (2.0 - size.log10().floor()) as usize,
    }
}

/// A quantity or sum, with as many decimals as its size deserves.
pub(crate) fn amount(value: f64) -> String {
    trimmed(value, usual_decimals(value))
}

/// Two amounts, with enough decimals to tell them apart.
pub(crate) fn distinct_amounts(a: f64, b: f64) -> (String, String) {
    (0..8)
        .map(|more| (trimmed(a, usual_decimals(a) + more), trimmed(b, usual_decimals(b) + more)))
        .find(|(a, b)| a != b)
        .unwrap_or_else(|| (amount(a), amount(b)))
}

/// A share as a percentage, which is 0% or 100% only where the share really is.
pub(crate) fn percent(share: f64) -> String {
    let ends = |text: &str| text == "0" || text == "100";
    let exact = share.abs() < 1e-9 || (share - 1.0).abs() < 1e-9;
    let text = (1..8).map(|decimals| trimmed(share * 100.0, decimals)).find(|text| exact || !ends(text));
    format!("{}%", text.unwrap_or_else(|| trimmed(share * 100.0, 0)))
}

/// `1 plant`, `2 plants`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count as f64, 0), if count == 1 { "" } else { "s" })
}

/// `a, b and c`, cut short after `most` items.
pub(crate) fn listed<S: AsRef<str>>(items: impl IntoIterator<Item = S>, most: usize) -> String {
    let mut items: Vec<String> = items.into_iter().map(|item| item.as_ref().to_owned()).collect();
    if items.len() > most + 1 {
        let more = items.len() - most;
        items.truncate(most);
        items.push(format!("{more} more"));
    }
    match items.split_last() {
        None => "none".into(),
        Some((last, [])) => last.clone(),
        Some((last, rest)) => format!("{} and {last}", rest.join(", ")),
    }
}

/// `value` to this many significant digits.
pub(crate) fn significant(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

/// A spreadsheet's name for the column with this number, from 1: `A`, `Z`, `AA`.
pub(crate) fn column_letters(number: u32) -> String {
    number
        .checked_sub(1)
        .map_or(String::new(), |rest| format!("{}{}", column_letters(rest / 26), char::from(b'A' + (rest % 26) as u8)))
}

fn is_formula_like(text: &str) -> bool {
    text.trim_start_matches('\'').starts_with(['=', '+', '-', '@', '\t', '\r'])
}

/// Text for a CSV cell: what a spreadsheet would run as a formula gets an apostrophe in front.
pub(crate) fn guarded(text: &str) -> Cow<'_, str> {
    if is_formula_like(text) { Cow::Owned(format!("'{text}")) } else { Cow::Borrowed(text) }
}

/// Undoes [`guarded`].
pub(crate) fn unguarded(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| is_formula_like(rest)).unwrap_or(cell)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn amounts_suit_their_size() {
        assert_eq!(amount(-26639.8), "-26,640");
        assert_eq!(amount(52.2), "52.2");
        assert_eq!(amount(0.000123456), "0.000123");
        assert_eq!(amount(-1e-12), "0");
        assert_eq!(grouped(1234567.891, 2), "1,234,567.89");
    }

    #[test]
    fn close_amounts_are_told_apart() {
        assert_eq!(distinct_amounts(1000.02, 1000.0), ("1,000.02".into(), "1,000".into()));
        assert_eq!(percent(0.99999), "99.999%");
        assert_eq!(percent(1.0), "100%");
    }

    #[test]
    fn formulas_are_guarded_and_come_back() {
        assert_eq!(guarded("=SUM(A1)"), "'=SUM(A1)");
        for text in ["=SUM(A1)", "'=x", "'s-Hertogenbosch", "plain"] {
            assert_eq!(unguarded(&guarded(text)), text);
        }
    }

    #[test]
    fn escapes_cannot_reach_a_terminal() {
        assert_eq!(printable("a\u{1b}[2Jb\n"), "a\\u{1b}[2Jb\\n");
    }
}
