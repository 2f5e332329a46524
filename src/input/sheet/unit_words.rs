//! The words of units, such as `kt`, `EUR/t` and `t/year`.

use crate::model::names::fold;

/// Units of one kind, each with its spellings.
pub(super) const MASSES: [&str; 5] = ["t tonne tonnes ton tons", "kg kilo kilos kilograms", "g grams", "lb lbs", "kt"];
pub(super) const CURRENCIES: [&str; 4] = ["€ eur euro euros", "$ usd dollars", "£ gbp", "chf"];
/// Spans of time, with how many make a year.
pub(super) const SPANS: [(&str, usize); 5] =
    [("year yr a annum", 1), ("quarter", 4), ("month mo", 12), ("week wk", 52), ("day d", 365)];
const FRACTIONS_AND_LOTS: [&str; 14] =
    ["c", "ct", "cent", "cents", "p", "pence", "mm", "mil", "mrd", "teur", "lakh", "crore", "hundreds", "dozen"];

/// `Quantity` and `t`, from `Quantity (t)`, `Quantity [t]`, `Quantity, t` or `Quantity in t`.
pub(super) fn split_unit(title: &str) -> Option<(&str, &str)> {
    let bracketed = || title.strip_suffix([')', ']'])?.split_once(['(', '[']);
    let signed = || title.strip_suffix(['%', '€', '$', '£']).map(|word| (word, &title[word.len()..]));
    let (word, unit) = bracketed().or(title.split_once(" in ")).or(title.split_once(", ")).or_else(signed)?;
    Some((word.trim(), unit.trim()))
}

pub(super) fn words_of(unit: &str) -> Vec<String> {
    let spaced = fold(unit).replace('€', " € ").replace('$', " $ ").replace('£', " £ ");
    let words = spaced.split(|c: char| !c.is_alphabetic() && !"€$£".contains(c));
    words.filter(|word| !word.is_empty()).map(str::to_owned).collect()
}

pub(super) fn is_spelled_out_multiple(word: &str) -> bool {
    ["thousand", "million", "billion", "tausend"].iter().any(|multiple| word.starts_with(multiple))
}

/// Such as `000`, `kt`, `$m` and `%`.
pub(super) fn is_a_multiple(unit: &str) -> bool {
    let unit = fold(unit).replace("m3", "").replace("m2", "");
    let is_year = |digits: &str| digits.len() == 4 && digits.starts_with("20") && digits != "2000";
    let has_a_number = unit.split(|c: char| !c.is_ascii_digit()).any(|digits| !digits.is_empty() && !is_year(digits));
    let multiplies = |word: &str| {
        let prefixed = word.strip_prefix(['k', 'm']);
        matches!(word, "k" | "m" | "mn" | "mio" | "bn" | "tsd")
            || is_spelled_out_multiple(word)
            || prefixed.is_some_and(|rest| matches!(rest, "t" | "eur" | "usd" | "gbp" | "units"))
    };
    has_a_number || unit.contains(['%', '‰']) || words_of(&unit).iter().any(|word| multiplies(word))
}

pub(super) fn is_percent(unit: &str) -> bool {
    matches!(fold(unit).as_str(), "%" | "in %" | "percent" | "per cent" | "pct")
}

pub(super) fn scales(unit: &str) -> bool {
    is_a_multiple(unit) || is_percent(unit) || words_of(unit).iter().any(|word| FRACTIONS_AND_LOTS.contains(&&**word))
}

/// The position among `kinds` of the first unit that some words have.
pub(super) fn kind_among(words: &[String], kinds: &[&str]) -> Option<usize> {
    words.iter().find_map(|word| kinds.iter().position(|kind| kind.split(' ').any(|spelling| spelling == word)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_that_scale_are_told_from_those_that_do_not() {
        for unit in ["000", "'000 t", "kt", "k€", "$m", "%", "thousands", "EUR/100 kg", "Mio. EUR", "cents/lb"] {
            assert!(scales(unit), "{unit}");
        }
        for unit in ["t", "kg", "EUR/t", "m³", "cases", "2027 prices", "t/month"] {
            assert!(!scales(unit), "{unit}");
        }
    }
}
