//! Wording that several summaries share.

use crate::model::Model;
use crate::text::{grouped, listed, printable};

/// Sums of one summary, all with the decimals that suit the largest.
#[derive(Clone, Copy)]
pub(super) struct Money<'a> {
    decimals: usize,
    unit: Option<&'a str>,
}

impl<'a> Money<'a> {
    pub fn for_sums_up_to(largest: f64, model: &'a Model) -> Self {
        Self { decimals: if largest.abs() < 1000.0 { 2 } else { 0 }, unit: model.about.money_unit.as_deref() }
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

    fn labelled(self, text: String) -> String {
        self.unit.map_or(text.clone(), |unit| format!("{text} {}", printable(unit)))
    }
}

/// The changes made to a model, with a what-if's under its name.
pub(super) fn changes(model: &Model) -> Option<String> {
    let groups = model.changes().chunk_by(|a, b| a.what_if.is_some() && a.what_if == b.what_if);
    let named: Vec<String> = groups
        .map(|group| group[0].what_if.as_ref().map_or(group[0].to_string(), |name| format!("what-if {name}")))
        .collect();
    (!named.is_empty()).then(|| listed(named, 6))
}
