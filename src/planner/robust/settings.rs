//! What the user asks of a robust search.

use super::goal::Goal;
use crate::error::{Diagnostic, Result};
use crate::model::Model;
use crate::planner::genetic::{GeneticSettings, Genetics};
use crate::shocks::Shocks;
use crate::stress::unpriced_demand;
use crate::text::percent;

/// More futures than this would leave a search no time for candidates.
const MOST_RUNS: usize = 1_000_000;

/// What a robust search maximises.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Objective {
    /// The mean gain.
    Mean,
    /// The mean gain in the worst 5% of futures.
    Cvar5,
}

/// The settings of a search for a plan that survives bad years. Run it with
/// [`Planning::run_robust`](crate::Planning::run_robust).
///
/// ```
/// use harvestflow::{Planning, Robust, Rule, built_in_shocks, read_model};
///
/// let model = read_model("models/juice.yaml")?;
/// let shocks = built_in_shocks(&model)?;
/// let planned = Planning::new(&model).generations(2).run_robust(&Robust::new(&shocks).max_cash_risk(0.1).runs(1000))?;
/// let robust = &planned.stress().unwrap().results()[0];
/// assert!(robust.broken(Rule::Cash).share <= 0.1);
/// println!("{:?}", planned.evaluation().plan().buffers());
/// # Ok::<(), harvestflow::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Robust<'a> {
    pub(super) shocks: &'a Shocks,
    pub(super) objective: Objective,
    pub(super) max_cash_risk: f64,
    pub(super) min_fill_rate: Option<f64>,
    pub(super) runs: Option<usize>,
    pub(super) wants_frontier: bool,
    pub(super) genetics: Genetics,
}

impl<'a> Robust<'a> {
    /// The best mean gain under these shocks, with a cash risk of at most 5%.
    pub fn new(shocks: &'a Shocks) -> Self {
        Self {
            shocks,
            objective: Objective::Mean,
            max_cash_risk: 0.05,
            min_fill_rate: None,
            runs: None,
            wants_frontier: false,
            genetics: Genetics::default(),
        }
    }

    /// What to maximise within the limits.
    pub fn objective(self, objective: Objective) -> Self {
        Self { objective, ..self }
    }

    /// The greatest share of futures in which cash may run out.
    pub fn max_cash_risk(self, max_cash_risk: f64) -> Self {
        Self { max_cash_risk, ..self }
    }

    /// The least share of demand to be met, on average over the futures.
    pub fn min_fill_rate(self, share: f64) -> Self {
        Self { min_fill_rate: Some(share), ..self }
    }

    /// How many fresh futures the result is assessed on. The search itself uses twice as many others.
    /// The default is 10,000, or 1,000 if the shocks cannot be simulated in batches.
    pub fn runs(self, runs: usize) -> Self {
        Self { runs: Some(runs), ..self }
    }

    /// Also seeks a handful of plans from bold to safe.
    pub fn with_frontier(self, wants_frontier: bool) -> Self {
        Self { wants_frontier, ..self }
    }

    /// Overrides the default settings of the genetic algorithm.
    pub fn genetics(self, genetics: Genetics) -> Self {
        Self { genetics, ..self }
    }

    pub(super) fn settings(&self, mutation: f64) -> Result<GeneticSettings> {
        self.genetics.or(GeneticSettings { population: 12, crossover: 0.15, mutation, stall: 15 })
    }

    pub(in crate::planner) fn check(&self, model: &Model) -> Result<()> {
        self.settings(0.0)?;
        for (what, limit) in [("cash risk", Some(self.max_cash_risk)), ("fill rate", self.min_fill_rate)] {
            if let Some(share) = limit.filter(|share| !(0.0..=1.0).contains(share)) {
                let message = format!("the limit on {what} is {}; expected 0% to 100%", percent(share));
                return Err(Diagnostic::new(message).into());
            }
        }
        if let Some(runs) = self.runs.filter(|runs| !(100..=MOST_RUNS).contains(runs)) {
            let message = format!("the number of runs is {runs}; a robust search needs 100 to 1,000,000");
            return Err(Diagnostic::new(message).into());
        }
        if let Some(fault) = unpriced_demand(model).filter(|_| self.min_fill_rate.is_none()) {
            let help = "say how much must be met, as in `--min-fill-rate 99%`, or give it a `shortage_penalty`";
            return Err(fault.with_help(help).into());
        }
        Ok(())
    }

    /// The goal that was asked for, and then those of any frontier, from bold to safe.
    pub(super) fn goals(&self) -> Vec<Goal> {
        let asked = Goal {
            tail_weight: f64::from(self.objective == Objective::Cvar5),
            max_cash_risk: self.max_cash_risk,
            min_fill_rate: self.min_fill_rate.unwrap_or(0.0),
        };
        let mut goals = vec![asked];
        if self.wants_frontier {
            let strict = self.max_cash_risk.min(0.05) / 5.0;
            let frontier = [
                Goal { tail_weight: 0.0, max_cash_risk: 1.0, ..asked },
                Goal { tail_weight: 0.0, max_cash_risk: 0.2, ..asked },
                Goal { tail_weight: 0.0, max_cash_risk: 0.05, ..asked },
                Goal { tail_weight: 0.0, max_cash_risk: strict, ..asked },
                Goal { tail_weight: 0.25, max_cash_risk: strict, ..asked },
                Goal { tail_weight: 1.0, max_cash_risk: strict, ..asked },
            ];
            goals.extend(frontier.into_iter().filter(|&goal| goal != asked));
        }
        goals
    }
}
