//! The words that mark a row or a column as a summary of others, and whether its figures bear them out.

use super::titles::bare;
use crate::model::names::fold;

/// A firm may be called one of these.
const TOTALS: [&str; 9] = ["total", "totals", "sum", "summe", "gesamt", "somme", "totale", "totaal", "suma"];
/// No firm is called one of these.
const GRAND_TOTALS: [&str; 12] = [
    "grandtotal",
    "subtotal",
    "totalresult",
    "gesamtergebnis",
    "gesamtsumme",
    "zwischensumme",
    "totalgénéral",
    "soustotal",
    "totalgeneral",
    "totalgeral",
    "totalecomplessivo",
    "eindtotaal",
];
/// Beside `Total` or `Average`, these name no firm and no group.
const FILLERS: [&str; 18] = [
    "all",
    "annual",
    "customers",
    "customer",
    "demand",
    "monthly",
    "month",
    "of",
    "overall",
    "per",
    "quantity",
    "sales",
    "t",
    "tonnes",
    "units",
    "volume",
    "weighted",
    "year",
];
const AVERAGES: [&str; 9] =
    ["average", "avg", "mean", "durchschnitt", "mittelwert", "moyenne", "promedio", "gemiddelde", "média"];

const SPREADS: [&str; 5] = ["stdev", "stddev", "stdevp", "stddevp", "standardabweichung"];
/// Words for a summary that are also the names of firms, places or people.
const NAMES_TOO: [&str; 11] = ["sum", "suma", "somme", "avg", "mean", "média", "all", "min", "max", "count", "std"];

/// What a label says of its row or its column.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Summary {
    /// `Grand Total`, `Subtotal`.
    GrandTotal,
    /// `Total`, `Total 2027`.
    Total,
    /// `North total` or `Total Drinks`, with its other words.
    TotalOf(String),
    /// `All`, under which pandas puts sums or means.
    All,
    Average,
    /// `North average` or `Average Joe`.
    AverageOf,
    Median,
    Least,
    Most,
    /// `Std. deviation` or `Variance`, which no firm is called.
    Spread,
    /// `Count` or `Std`, which nothing here checks.
    Other,
}

impl Summary {
    pub fn of(label: &str) -> Option<Self> {
        // Every row's names come here, and many are codes such as `c17`.
        if label.len() > 120 || label.chars().filter(|c| c.is_alphabetic()).nth(2).is_none() {
            return None;
        }
        let label = fold(label);
        let words: Vec<&str> = label.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()).collect();
        let is_total =
            |word: &str| TOTALS.contains(&word) || GRAND_TOTALS.contains(&word) || word.starts_with("gesamt");
        let telling: Vec<&str> = words.iter().copied().filter(|word| !FILLERS.contains(word)).collect();
        if words.len() <= 2 && GRAND_TOTALS.contains(&words.concat().as_str()) {
            return Some(Self::GrandTotal);
        }
        match telling[..] {
            [word] if is_total(word) => return Some(Self::Total),
            _ if telling.iter().any(|word| is_total(word)) => {
                let others: Vec<&str> = label.split_whitespace().filter(|word| !is_total(trimmed(word))).collect();
                return Some(Self::TotalOf(others.join(" ")));
            }
            _ => {}
        }
        match trimmed(&label) {
            "all" | "overall" | "all customers" => Some(Self::All),
            _ => Self::of_statistic(&words, label.contains(|c: char| c.is_ascii_digit())),
        }
    }

    /// `Max`, `Avg per store` or `North average`. With a number, as in `Max 2`, a short word is a name.
    fn of_statistic(words: &[&str], has_digits: bool) -> Option<Self> {
        let before_per = words.iter().copied().take_while(|word| !matches!(*word, "per" | "by" | "pro" | "par"));
        let telling: Vec<&str> = before_per.filter(|word| !FILLERS.contains(word)).collect();
        // `Mean Bean Cafe` is a name.
        let says_average = |word: &&str| AVERAGES.contains(word) && !matches!(*word, "mean" | "média");
        match telling[..] {
            [word] if AVERAGES.contains(&word) => Some(Self::Average),
            _ if words.iter().any(|word| SPREADS.contains(word)) => Some(Self::Spread),
            _ if words.windows(2).any(|pair| matches!(pair, ["std" | "st" | "standard", "dev" | "deviation"])) => {
                Some(Self::Spread)
            }
            [.., "deviation" | "variance"] => Some(Self::Spread),
            _ if words.iter().any(says_average) => Some(Self::AverageOf),
            [.., "mean"] => Some(Self::AverageOf),
            _ if has_digits => None,
            [.., "median"] => Some(Self::Median),
            ["min"] | [.., "minimum"] => Some(Self::Least),
            ["max"] | [.., "maximum"] => Some(Self::Most),
            ["count" | "std"] => Some(Self::Other),
            _ => None,
        }
    }

    /// Whether it has a word such as `Total`.
    pub fn says_total(&self) -> bool {
        matches!(self, Self::GrandTotal | Self::Total | Self::TotalOf(_))
    }

    /// Whether a figure is this summary of its parts. The totals of a pivot table may be means.
    pub fn fits(&self, parts: &[f64], figure: f64) -> bool {
        let mut sorted = parts.to_vec();
        sorted.sort_by(f64::total_cmp);
        let (Some(&least), Some(&most)) = (sorted.first(), sorted.last()) else { return false };
        let is_about = |value: f64| (value - figure).abs() <= 0.5 * last_place(figure) + 1e-9 * value.abs();
        let is_mean = is_about(parts.iter().sum::<f64>() / parts.len() as f64);
        match self {
            Self::Total | Self::TotalOf(_) => adds_up_when_rounded(parts, figure),
            Self::GrandTotal | Self::All => adds_up_when_rounded(parts, figure) || is_mean,
            Self::Average | Self::AverageOf => is_mean,
            Self::Median => is_about(sorted[(parts.len() - 1) / 2].midpoint(sorted[parts.len() / 2])),
            Self::Least => is_about(least),
            Self::Most => is_about(most),
            Self::Spread | Self::Other => false,
        }
    }
}

fn trimmed(text: &str) -> &str {
    text.trim_matches(|c: char| !c.is_alphanumeric())
}

/// Whether a label is `Total` or the like, and no more.
pub(super) fn is_total(label: &str) -> bool {
    let is_listed = |word: &str| TOTALS.contains(&word) || GRAND_TOTALS.contains(&word);
    label.len() < 30 && is_listed(bare(label).trim_end_matches(':'))
}

/// Whether a label is one word that could as well be a name, as `Suma` and `Max` could.
pub(super) fn may_be_a_name(label: &str) -> bool {
    let label = fold(label);
    let word = trimmed(&label);
    let is_a_compound = word.starts_with("gesamt") && !word.contains(' ') && !is_total(word);
    NAMES_TOO.contains(&word) || is_a_compound
}

/// Whether a label reads as `North total` or `Subtotal North` does, and not as `Total Drinks`.
pub(super) fn is_worded_as_a_subtotal(label: &str) -> bool {
    let label = fold(label);
    let last = label.split_whitespace().next_back().map_or("", trimmed);
    (is_total(last) && !may_be_a_name(last))
        || label.split_whitespace().any(|word| GRAND_TOTALS.contains(&&*bare(word)))
}

pub(super) fn mentions_total(label: &str) -> bool {
    Summary::of(label).is_some_and(|summary| summary.says_total())
}

/// What a figure may have been rounded to: 1 for 12, and 0.01 for 12.35.
fn last_place(figure: f64) -> f64 {
    let places = [1.0, 0.1, 0.01, 1e-3, 1e-4];
    places.into_iter().find(|place| (figure / place - (figure / place).round()).abs() < 1e-6).unwrap_or(0.0)
}

/// Whether a figure is the sum of its parts, to within a hundredth of it.
pub(super) fn adds_up(parts: &[f64], total: f64) -> bool {
    let sum: f64 = parts.iter().sum();
    !parts.is_empty() && (sum - total).abs() <= (0.5 * parts.len() as f64).min(0.01 * sum.abs()) + 1e-9 * sum.abs()
}

/// The same for a figure that is labelled as a total. Small figures may be further off, since each was rounded.
pub(super) fn adds_up_when_rounded(parts: &[f64], total: f64) -> bool {
    let place = parts.iter().copied().map(last_place).fold(1.0, f64::min);
    let slack = 0.5 * (place * parts.len() as f64 + last_place(total));
    adds_up(parts, total) || (parts.len() > 1 && (parts.iter().sum::<f64>() - total).abs() <= slack)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_are_told_from_names() {
        for (label, summary) in [
            ("TOTAL:", Some(Summary::Total)),
            ("Total sales 2027", Some(Summary::Total)),
            ("Sub-total", Some(Summary::GrandTotal)),
            ("Total général", Some(Summary::GrandTotal)),
            ("Store 7 Total", Some(Summary::TotalOf("store 7".into()))),
            ("Monthly average", Some(Summary::Average)),
            ("Avg per store", Some(Summary::Average)),
            ("North average", Some(Summary::AverageOf)),
            ("Std. deviation", Some(Summary::Spread)),
            ("Pepsi Max", None),
            ("Variance Coffee", None),
            ("Max", Some(Summary::Most)),
            ("Max 2", None),
            ("Mean Bean Cafe", None),
            ("Summer Foods", None),
        ] {
            assert_eq!(Summary::of(label), summary, "{label}");
        }
    }
}
