//! The result of a search.

use super::robust::Assessment;
use super::search::{Ending, Milestone, Search};
use crate::programme::Evaluation;
use crate::stress::{Resilience, StressResult};

/// The plan that a search found, as the simulator judged it.
#[doc(alias = "PlanningResult")]
#[derive(Clone, Debug)]
pub struct Planned {
    pub(crate) evaluation: Evaluation,
    pub(crate) start: Option<Evaluation>,
    pub(crate) method: String,
    pub(crate) seed: u64,
    pub(crate) seconds: f64,
    pub(crate) generations: u64,
    pub(crate) optimal: bool,
    pub(crate) bound: Option<f64>,
    /// Why there is no bound, if one was sought and the plan is feasible.
    pub(crate) why_no_bound: Option<String>,
    /// Whether it is proven that every plan breaks a rule.
    pub(crate) is_hopeless: bool,
    pub(crate) ending: Ending,
    pub(crate) milestones: Vec<Milestone>,
    /// Only after a robust search.
    pub(crate) assessment: Option<Assessment>,
}

impl Planned {
    /// The result of a search that has ended, with no bound.
    pub(super) fn of(search: &Search<'_>, evaluation: Evaluation, start: Option<Evaluation>) -> Self {
        let record = search.record();
        Self {
            evaluation,
            start,
            method: search.name.into(),
            seed: search.seed,
            seconds: search.began.elapsed().as_secs_f64(),
            generations: record.generation,
            optimal: false,
            bound: None,
            why_no_bound: None,
            is_hopeless: false,
            ending: record.limit_met.unwrap_or(Ending::Finished),
            milestones: record.milestones.clone(),
            assessment: None,
        }
    }

    /// The best plan, or the least bad where none was feasible, and its outcome.
    pub fn evaluation(&self) -> &Evaluation {
        &self.evaluation
    }

    /// How long the search took.
    pub fn seconds(&self) -> f64 {
        self.seconds
    }

    /// Whether it is proven that no plan gains more.
    pub fn is_optimal(&self) -> bool {
        self.optimal
    }

    /// A gain that no feasible plan exceeds, where one is known and this plan is feasible.
    pub fn bound(&self) -> Option<f64> {
        self.bound
    }

    /// How far a feasible plan's gain may be from the best, as a share of the larger of it and the bound.
    pub fn gap(&self) -> Option<f64> {
        let bound = self.bound?;
        let outcome = self.evaluation.outcome();
        Some(if self.optimal { 0.0 } else { (bound - outcome.gain) / bound.abs().max(outcome.gain.abs()) })
    }

    /// The best plan as the search went on.
    pub fn milestones(&self) -> &[Milestone] {
        &self.milestones
    }

    /// Whether the plan breaks no rule. After a robust search, it must also meet the limits on risk in fresh futures.
    pub fn is_acceptable(&self) -> bool {
        self.evaluation.outcome().is_feasible() && self.assessment.as_ref().is_none_or(Assessment::meets_limits)
    }

    /// After a robust search: a stress test in fresh futures of the plan, the plan that ignores risk, and any start.
    pub fn stress(&self) -> Option<&StressResult> {
        self.assessment.as_ref().map(|assessment| &assessment.stress)
    }

    /// After a robust search for a frontier: its plans from bold to safe, and how each fares in those futures.
    pub fn frontier(&self) -> impl Iterator<Item = (&Evaluation, &Resilience)> {
        self.assessment.iter().flat_map(|assessment| &assessment.frontier).map(|(plan, result)| (plan, result))
    }
}
