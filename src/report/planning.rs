//! What a search found, as text, JSON and tables.

use std::fmt;

use serde::Serialize;

use super::columns::cells;
use super::design_words::{differences, sites};
use super::evaluation_json::Document;
use super::json::pretty;
use super::phrases::{paragraphs, section};
use super::table::{Report, Table};
use crate::error::Result;
use crate::planner::{Ending, Milestone, Planned};
use crate::text::{counted, grouped, percent};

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
    risk: Option<serde_json::Value>,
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
        let evaluation = self.evaluation();
        paragraphs([
            self.verdict(),
            self.assessment.as_ref().map_or(String::new(), |assessment| assessment.summary(evaluation)),
            super::columns::aligned(&self.facts(), 2),
            format!("Sites\n{}", sites(evaluation.model(), evaluation.plan().design(), MOST_SITE_LINES)),
            paragraphs(self.notes().map(|(heading, lines)| section(&heading, &lines))),
            evaluation.ledger_and_violations(),
        ])
    }

    fn verdict(&self) -> String {
        let evaluation = self.evaluation();
        if let Some(assessment) = self.assessment.as_ref().filter(|_| evaluation.outcome().is_feasible()) {
            return assessment.verdict();
        }
        match (evaluation.outcome().is_feasible(), self.optimal, self.is_hopeless) {
            (true, true, _) => "Found the best plan: it works, and no other gains more.\n".into(),
            (true, false, _) => "Found a plan that works.\n".into(),
            (false, _, true) => {
                format!("No plan can work; this is the least bad that was found.\n{}", evaluation.verdict())
            }
            (false, _, false) => format!("Found no plan that works; this is the least bad.\n{}", evaluation.verdict()),
        }
    }

    fn facts(&self) -> Vec<Vec<String>> {
        let mut facts = self.evaluation.headlines();
        let money = self.evaluation.money();
        if let Some(bound) = self.bound.filter(|_| !self.optimal) {
            let gap = self.gap().map_or(String::new(), |gap| format!("; the gap is {}", percent(gap)));
            facts.insert(1, cells!["Bound", format!("no plan gains more than {}{gap}", money.with_unit(bound))]);
        }
        facts.extend(self.why_no_bound.as_ref().map(|why| cells!["No bound", why]));
        if let Some(assessment) = &self.assessment {
            facts[0][1] += " on the forecast";
            facts.extend(assessment.facts());
        }
        facts.push(cells!["Search", self.search_in_words()]);
        facts.extend(super::phrases::changes(self.evaluation.model()).map(|changes| cells!["Changes", changes]));
        facts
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
        Some(differences(self.start.as_ref()?, &self.evaluation))
    }

    /// How the plan differs from the start, and from the one that ignores risk.
    fn notes(&self) -> impl Iterator<Item = (String, Vec<String>)> {
        let against_blind = self.assessment.as_ref().map(|assessment| assessment.against_blind(&self.evaluation));
        self.against_start().into_iter().chain(against_blind)
    }

    fn against_start(&self) -> Option<(String, Vec<String>)> {
        let start = self.start.as_ref()?;
        let mut lines = self.differences()?;
        let before = start.outcome();
        let after = self.evaluation.outcome();
        let money = self.evaluation.money();
        if lines.is_empty() {
            let has_same_flows = start.plan().flows == self.evaluation.plan().flows;
            lines.push(
                if has_same_flows { "Nothing better was found." } else { "Keeps the sites, and changes the flows." }
                    .into(),
            );
        }
        let worth = match (before.is_feasible(), after.is_feasible()) {
            (true, _) if self.assessment.is_some() => "the start".into(),
            (true, _) => {
                format!("which gains {}: {} more", money.with_unit(before.gain), money.bare(after.gain - before.gain))
            }
            (false, true) => "which does not work".into(),
            (false, false) => "which does not work either".into(),
        };
        Some((format!("Against {}, {worth}", start.plan().name()), lines))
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
            risk: self.assessment.as_ref().map(|assessment| assessment.document(&self.evaluation)),
            evaluation: self.evaluation.document(),
        })
    }

    /// The tables of the plan's evaluation, and `convergence`; after a robust search also `risk`, `planning_value`, any
    /// `commitments` and `frontier`, and those of its stress test.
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
        self.assessment.iter().try_for_each(|assessment| assessment.add_tables(&self.evaluation, &mut report))?;
        Ok(report.with_cover(|cover| {
            let title = if self.assessment.is_some() {
                "a robust plan".into()
            } else {
                format!("the plan that {} found", self.method)
            };
            cover.title = format!("{}: {title}", cover.model.name());
            let is_doubtful =
                self.is_acceptable() && self.assessment.as_ref().is_some_and(|risk| risk.often_breaks_a_rule());
            cover.is_good = (!is_doubtful).then(|| self.is_acceptable());
            cover.verdict = self.verdict();
            cover.facts = self.facts();
            cover.seed = Some(self.seed);
            let money = self.evaluation.money();
            cover.notes.extend(self.assessment.as_ref().map(|assessment| assessment.value_in_words(money)));
            cover.notes.extend(self.notes());
        }))
    }
}
