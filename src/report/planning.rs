//! What a search found, as text, JSON and tables.

use std::fmt;

use serde::Serialize;

use super::columns::cells;
use super::design_words::{differences, sites};
use super::evaluation_json::{Document, pretty};
use super::table::{Report, Table};
use crate::error::Result;
use crate::planner::{Ending, Milestone, Planned};
use crate::text::{counted, grouped, percent, printable};

const MOST_SITE_LINES: usize = 16;

impl fmt::Display for Milestone {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.feasible {
            true => write!(out, "generation {}, best gain {}", self.generation, grouped(self.gain, 0)),
            false => write!(out, "generation {}, no plan that works yet", self.generation),
        }
    }
}

#[derive(Serialize)]
struct PlanDocument<'a> {
    method: &'a str,
    seed: u64,
    seconds: f64,
    generations: u64,
    stopped_by: &'static str,
    optimal: bool,
    bound: Option<f64>,
    gap: Option<f64>,
    start: Option<StartDocument>,
    #[serde(flatten)]
    evaluation: Document<'a>,
}

#[derive(Serialize)]
struct StartDocument {
    feasible: bool,
    gain: f64,
    differences: Vec<String>,
}

impl Planned {
    /// The verdict, the search, the sites, what changed from the start, and the plan's ledger.
    pub fn summary(&self) -> String {
        let (evaluation, outcome) = (self.evaluation(), self.evaluation().outcome());
        let (model, money) = (evaluation.model(), evaluation.money());
        let verdict = match (outcome.is_feasible(), self.optimal, self.is_hopeless) {
            (true, true, _) => "Found the best plan: it works, and no other gains more.\n".into(),
            (true, false, _) => "Found a plan that works.\n".into(),
            (false, _, true) => {
                format!("No plan can work; this is the least bad that was found.\n{}", evaluation.verdict())
            }
            (false, _, false) => format!("Found no plan that works; this is the least bad.\n{}", evaluation.verdict()),
        };
        let mut facts = evaluation.headlines();
        if let Some(bound) = self.bound.filter(|_| !self.optimal) {
            let gap = self.gap().map_or(String::new(), |gap| format!("; the gap is {}", percent(gap)));
            facts.insert(1, cells!["Bound", format!("no plan gains more than {}{gap}", money.with_unit(bound))]);
        }
        facts.extend(self.why_no_bound.map(|why| cells!["No bound", why]));
        facts.push(cells!["Search", self.search_in_words()]);
        facts.extend(super::phrases::changes(model).map(|changes| cells!["Changes", changes]));
        let parts = [
            verdict,
            super::columns::aligned(&facts, 2),
            format!("Sites\n{}", sites(model, evaluation.plan().design(), MOST_SITE_LINES)),
            self.against_start(),
            evaluation.ledger_and_violations(),
        ];
        parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n")
    }

    fn search_in_words(&self) -> String {
        let generations = if self.generations > 0 {
            format!(", {}", counted(self.generations as usize, "generation"))
        } else {
            String::new()
        };
        let ending = match self.ending {
            Ending::Interrupted => "; interrupted",
            Ending::Seconds => "; stopped at the time limit",
            Ending::Finished | Ending::Generations => "",
        };
        let model = self.evaluation.model().name();
        format!("{} for {model}, seed {}{generations}, {:.1} s{ending}", self.method, self.seed, self.seconds)
    }

    fn differences(&self) -> Option<Vec<String>> {
        Some(differences(
            self.evaluation.model(),
            self.start.as_ref()?.plan().design(),
            self.evaluation.plan().design(),
        ))
    }

    fn against_start(&self) -> String {
        let (Some(start), Some(mut lines)) = (&self.start, self.differences()) else { return String::new() };
        let (before, after, money) = (start.outcome(), self.evaluation.outcome(), self.evaluation.money());
        if lines.is_empty() {
            let has_same_flows = start.plan().flows == self.evaluation.plan().flows;
            lines.push(
                if has_same_flows { "Nothing better was found." } else { "Keeps the sites, and changes the flows." }
                    .into(),
            );
        }
        let worth = match (before.is_feasible(), after.is_feasible()) {
            (true, _) => {
                format!("which gains {}: {} more", money.with_unit(before.gain), money.bare(after.gain - before.gain))
            }
            (false, true) => "which does not work".into(),
            (false, false) => "which does not work either".into(),
        };
        let lines: String = lines.iter().map(|line| format!("  {}\n", printable(line))).collect();
        format!("Against {}, {worth}\n{lines}", printable(start.plan().name()))
    }

    /// The plan's evaluation, with the method, its time and its bound, as one JSON document.
    pub fn to_json(&self) -> String {
        let start = self.start.as_ref().map(|start| start.outcome()).zip(self.differences());
        pretty(&PlanDocument {
            method: &self.method,
            seed: self.seed,
            seconds: self.seconds,
            generations: self.generations,
            stopped_by: match self.ending {
                Ending::Finished => "itself",
                Ending::Seconds => "seconds",
                Ending::Generations => "generations",
                Ending::Interrupted => "interrupt",
            },
            optimal: self.optimal,
            bound: self.bound,
            gap: self.gap(),
            start: start.map(|(outcome, differences)| StartDocument {
                feasible: outcome.is_feasible(),
                gain: outcome.gain,
                differences,
            }),
            evaluation: self.evaluation.document(),
        })
    }

    /// The tables of the plan's evaluation, and `convergence`.
    ///
    /// # Errors
    /// Only on an internal fault.
    pub fn report(&self) -> Result<Report> {
        let mut report = self.evaluation.report()?;
        let convergence = Table::of(&self.milestones)
            .whole("generation", |milestone| milestone.generation as i64)
            .number("seconds", |milestone| milestone.seconds)
            .number("gain", |milestone| milestone.gain)
            .flag("feasible", |milestone| milestone.feasible);
        report.add("convergence", convergence)?;
        Ok(report)
    }
}
