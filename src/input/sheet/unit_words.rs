//! The words of units, such as `kt`, `EUR/t` and `t/year`.

use crate::model::names::fold;

/// Units of one kind, each with its spellings.
pub(super) const MASSES: [&str; 5] = ["t tonne tonnes ton tons", "kg kilo kilos kilograms", "g grams", "lb lbs", "kt"];
pub(super) const VOLUMES: [&str; 5] =
    ["l litre litres liter liters ltr", "hl hectolitre hectolitres hectoliters", "ml", "cbm", "gal gallon gallons"];
pub(super) const PACKS: [&str; 9] = [
    "case cases cs",
    "box boxes",
    "carton cartons",
    "crate crates",
    "pallet pallets",
    "bottle bottles",
    "can cans jar jars",
    "bag bags sack sacks",
    "drum drums barrel barrels keg kegs",
];
pub(super) const CURRENCIES: [&str; 4] = ["€ eur euro euros", "$ usd dollars", "£ gbp", "chf"];
/// Spans of time, with how many make a year.
const SPANS: [(&str, usize); 5] =
    [("year yr annum jahr", 1), ("quarter qtr", 4), ("month mo monat", 12), ("week wk woche", 52), ("day tag", 365)];
/// Words that are written out before a unit is looked at.
const ABBREVIATIONS: [(&str, &str); 9] = [
    ("pa annual annually yearly", "year"),
    ("quarterly", "quarter"),
    ("monthly pcm", "month"),
    ("weekly", "week"),
    ("daily", "day"),
    ("tpa tpy", "t year"),
    ("tpm", "t month"),
    ("tpd", "t day"),
    ("ktpa ktpy mtpa mtpy", "kt year"),
];
/// Words beside a unit that leave the meaning of its figures as it is.
const PLAIN_WORDS: &str = "a an per in of each unit units piece pieces pc pcs item items qty metric raw period season \
    net plan planned budget forecast est estimate estimated expected yes no true false share fraction";
const FRACTIONS_AND_LOTS: [&str; 14] =
    ["c", "ct", "cent", "cents", "p", "pence", "mm", "mil", "mrd", "teur", "lakh", "crore", "hundreds", "dozen"];

/// `Quantity` and `t`, from `Quantity (t)`, `Quantity [t]`, `Quantity, t` or `Quantity in t`.
pub(super) fn split_unit(title: &str) -> Option<(&str, &str)> {
    let bracketed = || title.strip_suffix([')', ']'])?.split_once(['(', '[']);
    let signed = || title.strip_suffix(['%', '€', '$', '£']).map(|word| (word, &title[word.len()..]));
    let (word, unit) = bracketed().or(title.split_once(" in ")).or(title.split_once(", ")).or_else(signed)?;
    Some((word.trim(), unit.trim()))
}

fn is_among(word: &str, spellings: &str) -> bool {
    spellings.split(' ').any(|spelling| spelling == word)
}

/// With abbreviations written out: `t` and `year` for each of `tpa`, `t p.a.` and `t/y`.
pub(super) fn words_of(unit: &str) -> Vec<String> {
    let unit = fold(unit).replace("m3", " cbm ").replace('/', " per ");
    let spaced = unit.replace('€', " € ").replace('$', " $ ").replace('£', " £ ");
    let mut words: Vec<String> = Vec::new();
    for word in spaced.split(|c: char| !c.is_alphabetic() && !"€$£".contains(c)).filter(|word| !word.is_empty()) {
        let in_full = match (words.last().map(String::as_str), word) {
            (Some("p"), "a") => {
                words.pop();
                "year"
            }
            (Some("per"), "a" | "y") => "year",
            (Some("per"), "d") => "day",
            _ => ABBREVIATIONS.iter().find(|short| is_among(word, short.0)).map_or(word, |short| short.1),
        };
        words.extend(in_full.split(' ').map(str::to_owned));
    }
    words
}

/// How many make a year of the span of time that a unit is for: 12 for `t/month`.
pub(super) fn spans_in_a_year(unit: &str) -> Option<usize> {
    kind_among(&words_of(unit), &SPANS.map(|span| span.0)).map(|span| SPANS[span].1)
}

/// Whether each word is that of a unit, or one that changes nothing. `own` are the model's labels for its units.
pub(super) fn is_plain_unit(unit: &str, own: &[&str]) -> bool {
    let own_words: Vec<String> = own.iter().flat_map(|own| words_of(own)).collect();
    let spans = SPANS.map(|span| span.0);
    let lists = [&MASSES[..], &VOLUMES, &PACKS, &CURRENCIES, &spans, &[PLAIN_WORDS]].concat();
    // Such as `SEK`.
    let is_a_currency_code = |word: &str| word.len() == 3 && unit.contains(&word.to_ascii_uppercase());
    let is_plain = |word: &String| {
        lists.iter().any(|list| is_among(word, list)) || own_words.contains(word) || is_a_currency_code(word)
    };
    words_of(unit).iter().all(is_plain) && !unit.split(|c: char| !c.is_ascii_digit()).any(is_a_year)
}

pub(super) fn is_a_year(digits: &str) -> bool {
    digits.len() == 4 && digits.starts_with("20") && digits != "2000"
}

pub(super) fn is_spelled_out_multiple(word: &str) -> bool {
    ["thousand", "million", "billion", "tausend"].iter().any(|multiple| word.starts_with(multiple))
}

/// Such as `000`, `kt`, `$m` and `%`.
pub(super) fn is_a_multiple(unit: &str) -> bool {
    let unit = fold(unit).replace("m3", "").replace("m2", "");
    let has_a_number = unit.split(|c: char| !c.is_ascii_digit()).any(|digits| !digits.is_empty() && !is_a_year(digits));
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
    words.iter().find_map(|word| kinds.iter().position(|kind| is_among(word, kind)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_that_scale_are_told_from_those_that_do_not() {
        for unit in ["000", "'000 t", "kt", "k€", "$m", "%", "thousands", "EUR/100 kg", "Mio. EUR", "cents/lb", "ktpa"]
        {
            assert!(scales(unit), "{unit}");
        }
        for unit in ["t", "kg", "EUR/t", "m³", "cases", "2027 prices", "t/month", "t p.a."] {
            assert!(!scales(unit), "{unit}");
        }
    }
}
