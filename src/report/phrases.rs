//! Wording that several summaries share.

use crate::answer::accounts::OutsideProfit;
use crate::model::Model;
use crate::network::Rule;
use crate::text::{grouped, listed, printable};

/// Sums of one summary, all with the decimals that suit the largest.
#[derive(Clone, Copy)]
pub(super) struct Money<'a> {
    decimals: usize,
    unit: Option<&'a str>,
}

impl<'a> Money<'a> {
    pub fn for_sums_up_to(largest: f64, model: &'a Model) -> Self {
        // In a model that counts in millions, sums under 1 matter.
        let decimals = match largest.abs() {
            size if size >= 1000.0 => 0,
            size if !(1e-9..10.0).contains(&size) => 2,
            size => (3.0 - size.log10().floor()) as usize,
        };
        Self { decimals, unit: model.about.money_unit.as_deref() }
    }

    pub fn decimals(self) -> usize {
        self.decimals
    }

    pub fn bare(self, sum: f64) -> String {
        grouped(sum, self.decimals)
    }

    pub fn with_unit(self, sum: f64) -> String {
        self.labelled(self.bare(sum))
    }

    /// A sum that decides a verdict, and so must not show as 0.
    pub fn shortfall(self, sum: f64) -> String {
        self.labelled(if sum < 1.0 { crate::text::amount(sum) } else { self.bare(sum) })
    }

    /// A sum to be raised, rounded up to three digits: `1.41M`.
    pub fn rounded_up(self, sum: f64) -> String {
        let step = 10f64.powf(sum.log10().floor() - 2.0);
        let sum = (sum / step).ceil() * step;
        self.labelled(if sum >= 1e6 {
            format!("{}M", crate::text::amount(sum / 1e6))
        } else {
            crate::text::amount(sum)
        })
    }

    pub fn signed(self, sum: f64) -> String {
        let text = self.bare(sum);
        if sum > 0.0 && self.shows(sum) { format!("+{text}") } else { text }
    }

    /// Whether a sum would show as more than 0.
    pub fn shows(self, sum: f64) -> bool {
        self.bare(sum).contains(|c| matches!(c, '1'..='9'))
    }

    pub fn labelled(self, text: String) -> String {
        self.unit.map_or(text.clone(), |unit| format!("{text} {}", printable(unit)))
    }
}

/// Puts a column of profits after the column `Gain` of a table with a header row, unless they are the same as the gains.
pub(super) fn add_profits(rows: &mut [Vec<String>], profits: impl IntoIterator<Item = f64>, money: Money<'_>) {
    let Some(gain) = rows[0].iter().position(|title| title == "Gain") else { return };
    let profits: Vec<String> = profits.into_iter().map(|profit| money.bare(profit)).collect();
    if rows[1..].iter().zip(&profits).any(|(row, profit)| row[gain] != *profit) {
        for (row, cell) in rows.iter_mut().zip(["Profit".to_owned()].into_iter().chain(profits)) {
            row.insert(gain + 1, cell);
        }
    }
}

/// What the gain also counts: `5 of opening stock and -3 of loans owed at the start`. `None` where it is the profit.
pub(super) fn outside_profit(outside: OutsideProfit, money: Money<'_>) -> Option<String> {
    let parts = [
        (outside.opening_stock, "opening stock"),
        (outside.opening_loans, "loans owed at the start"),
        (outside.cash_items, "cash items outside profit"),
    ];
    let shown = parts.into_iter().filter(|&(sum, _)| money.shows(sum));
    let words: Vec<String> = shown.map(|(sum, what)| format!("{} of {what}", money.bare(sum))).collect();
    (!words.is_empty()).then(|| listed(words, 3))
}

/// Whether the opening stock is all that shows of it.
pub(super) fn is_only_stock(outside: OutsideProfit, money: Money<'_>) -> bool {
    !money.shows(outside.opening_loans) && !money.shows(outside.cash_items)
}

/// The changes made to a model, with a what-if's under its name.
pub(super) fn changes(model: &Model) -> Option<String> {
    let groups = model.changes().chunk_by(|a, b| a.what_if.is_some() && a.what_if == b.what_if);
    let named: Vec<String> = groups
        .map(|group| group[0].what_if.as_ref().map_or(group[0].to_string(), |name| format!("what-if {name}")))
        .collect();
    (!named.is_empty()).then(|| listed(named, 6))
}

/// A line of the accounts in words.
pub(super) fn line_name(line: &str) -> String {
    match line {
        "open_close" => "opening and closing".into(),
        "fixed" => "fixed costs".into(),
        "inbound" | "transfer" | "delivery" => format!("{line} freight"),
        "shortage" => "shortage penalties".into(),
        "stock_value" => "closing stock".into(),
        "stock_change" => "change in stock".into(),
        "contracts" => "growers' contracts".into(),
        "outside_profit" => "cash items outside profit".into(),
        "opening_loans" => "loans owed at the start".into(),
        other => other.replace('_', " "),
    }
}

/// `works`, or `breaks supply and cash`.
pub(super) fn works_or_breaks(broken: &[Rule]) -> String {
    if broken.is_empty() {
        "works".into()
    } else {
        format!("breaks {}", listed(broken.iter().map(|rule| rule.name()), 3))
    }
}

/// How flows met a change, given by [`crate::Meeting`]'s name for it.
pub(super) fn flows_met(meeting: &str) -> String {
    match meeting {
        "as written" => "as written: those that the plan gives stay, and the rest are worked out".into(),
        "redone" => "redone: the best for the plan's design, with any changes foreseen".into(),
        "hindsight" => "the best in hindsight, with everything foreseen".into(),
        response => format!("decided period by period by the response `{response}`, with nothing foreseen"),
    }
}

/// A number that is to be typed again: all its digits, in groups.
pub(super) fn exactly(value: f64) -> String {
    let text = crate::text::significant(value, 7).to_string();
    grouped(crate::text::significant(value, 7), text.split_once('.').map_or(0, |(_, decimals)| decimals.len()))
}

/// The parts that are not empty, with a blank line between each two.
pub(super) fn paragraphs(parts: impl IntoIterator<Item = String>) -> String {
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n")
}

/// A heading and its lines, indented; nothing where there are no lines.
pub(super) fn section(heading: &str, lines: &[String]) -> String {
    let body: String = lines.iter().map(|line| format!("  {}\n", printable(line))).collect();
    if lines.is_empty() { body } else { format!("{}\n{body}", printable(heading)) }
}
