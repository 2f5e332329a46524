//! What a report says in words: its verdict, its main facts, and what it was made from.

use std::path::PathBuf;

use super::phrases::Money;
use crate::answer::statement::Interval;
use crate::model::Model;

/// Which charts a page has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Evaluation,
    Comparison,
    Sweep,
    Stress,
}

#[derive(Clone, Debug)]
pub(super) struct Cover {
    pub kind: Kind,
    pub title: String,
    pub model: Model,
    /// One or more lines.
    pub verdict: String,
    /// Whether the verdict is good, where it is plainly good or bad.
    pub is_good: Option<bool>,
    /// Each a label and its text.
    pub facts: Vec<Vec<String>>,
    /// Each a heading and its lines.
    pub notes: Vec<(String, Vec<String>)>,
    /// The size of its largest sums, which decides their decimals.
    pub largest: f64,
    /// By period, for the charts of cash. The model of a stress test has no tables to take them from.
    pub credit_limits: Vec<f64>,
    pub sources: Vec<PathBuf>,
    pub changes: Vec<String>,
    pub seed: Option<u64>,
}

impl Cover {
    pub fn new(kind: Kind, title: &str, model: &Model, verdict: String) -> Self {
        Self {
            kind,
            title: format!("{}: {title}", model.name()),
            model: model.clone(),
            verdict,
            is_good: None,
            facts: Vec::new(),
            notes: Vec::new(),
            largest: 0.0,
            credit_limits: vec![model.finance().credit_limit(); model.calendar().period_count()],
            sources: model.sources().to_vec(),
            changes: changes_in_full(model),
            seed: None,
        }
    }

    pub fn money(&self) -> Money<'_> {
        Money::for_sums_up_to(self.largest, &self.model)
    }

    /// The heading of each period or year.
    pub fn labels(&self, interval: Interval) -> Vec<String> {
        let calendar = self.model.calendar();
        match interval {
            Interval::Period => calendar.periods().map(|period| calendar.label(period)).collect(),
            Interval::Year => (0..calendar.years()).map(|year| calendar.year_label(year)).collect(),
        }
    }

    pub fn add_sources(&mut self, sources: &[PathBuf]) {
        for source in sources {
            if !self.sources.contains(source) {
                self.sources.push(source.clone());
            }
        }
    }

    /// What it takes to make the report again.
    pub fn provenance(&self) -> [(&'static str, String); 4] {
        let or_none = |items: &[String], mark| if items.is_empty() { "none".into() } else { items.join(mark) };
        let sources: Vec<String> = self.sources.iter().map(|path| path.display().to_string()).collect();
        [
            ("Version", format!("harvestflow {}", env!("CARGO_PKG_VERSION"))),
            ("Inputs", or_none(&sources, ", ")),
            ("Changes", or_none(&self.changes, "; ")),
            ("Seed", self.seed.map_or("none: nothing here is random".into(), |seed| seed.to_string())),
        ]
    }
}

/// Each change, with the what-if that it is part of.
pub(super) fn changes_in_full(model: &Model) -> Vec<String> {
    let named =
        |change: &crate::Change| change.what_if.as_ref().map_or(change.to_string(), |name| format!("{name}: {change}"));
    model.changes().iter().map(named).collect()
}
