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
    Median,
    Least,
    Most,
    /// A count or a spread, which nothing here checks.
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
            [word] if AVERAGES.contains(&word) => return Some(Self::Average),
            _ if telling.iter().any(|word| is_total(word)) => {
                let others: Vec<&str> = label.split_whitespace().filter(|word| !is_total(trimmed(word))).collect();
                return Some(Self::TotalOf(others.join(" ")));
            }
            _ => {}
        }
        match trimmed(&label) {
            _ if label.contains(|c: char| c.is_ascii_digit()) => None,
            "all" | "overall" | "all customers" => Some(Self::All),
            "median" => Some(Self::Median),
            "min" | "minimum" => Some(Self::Least),
            "max" | "maximum" => Some(Self::Most),
            "count" | "std" | "stdev" | "std dev" | "standard deviation" => Some(Self::Other),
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
            Self::Average => is_mean,
            Self::Median => is_about(sorted[(parts.len() - 1) / 2].midpoint(sorted[parts.len() / 2])),
            Self::Least => is_about(least),
            Self::Most => is_about(most),
            Self::Other => false,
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
            ("Max", Some(Summary::Most)),
            ("Max 2", None),
            ("Mean Bean Cafe", None),
            ("Summer Foods", None),
        ] {
            assert_eq!(Summary::of(label), summary, "{label}");
        }
    }
}
