//! What the user asks of a robust search.

use super::effort::Effort;
use super::goal::Goal;
use crate::error::{Diagnostic, Result};
use crate::model::Model;
use crate::planner::genetic::{GeneticSettings, Genetics};
use crate::programme::Evaluation;
use crate::shocks::Shocks;
use crate::stress::unpriced_demand;
use crate::text::percent;

/// More futures than this would leave a search no time for candidates.
const MOST_RUNS: usize = 1_000_000;

/// Where required demand has no price, the search charges this many times the average cost of a unit for each that is not
/// met. Otherwise it would prefer a plan that saves money by failing its customers.
const UNPRICED_SHORTFALL_CHARGE: f64 = 100.0;
/// The limit on demand risk of the bolder of the frontier's two goals that have one of their own.
const FRONTIER_DEMAND_RISK: f64 = 0.1;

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
    pub(super) max_demand_risk: Option<f64>,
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
            max_demand_risk: None,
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

    /// The greatest share of futures in which some required demand may go unmet. There is no limit by default.
    pub fn max_demand_risk(self, share: f64) -> Self {
        Self { max_demand_risk: Some(share), ..self }
    }

    /// The least share of demand to be met, on average over the futures.
    pub fn min_fill_rate(self, share: f64) -> Self {
        Self { min_fill_rate: Some(share), ..self }
    }

    /// How many fresh futures the result is assessed on. The search itself uses twice as many others.
    /// The default is 10,000, or 1,000 if the futures cannot be simulated in batches, and then fewer if time is short.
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

    /// What would make the results on this model mislead.
    pub fn warnings(&self, model: &Model) -> Vec<Diagnostic> {
        let help = "the search counts a shortfall against a plan, but the gains do not: give it a `shortage_penalty`";
        let unpriced = unpriced_demand(model).filter(|_| self.min_fill_rate.is_none());
        unpriced.map(|fault| fault.with_help(help)).into_iter().collect()
    }

    pub(super) fn settings(&self, effort: Effort, mutation: f64) -> Result<GeneticSettings> {
        let population = if self.wants_frontier { effort.frontier_population } else { effort.population };
        self.genetics.or(GeneticSettings { population, crossover: 0.15, mutation, stall: effort.stall })
    }

    pub(in crate::planner) fn check(&self) -> Result<()> {
        self.settings(Effort::BATCHED, 0.0)?;
        let limits = [
            ("cash risk", Some(self.max_cash_risk)),
            ("demand risk", self.max_demand_risk),
            ("fill rate", self.min_fill_rate),
        ];
        for (what, limit) in limits {
            if let Some(share) = limit.filter(|share| !(0.0..=1.0).contains(share)) {
                let message = format!("the limit on {what} is {}; expected 0% to 100%", percent(share));
                return Err(Diagnostic::new(message).into());
            }
        }
        if let Some(runs) = self.runs.filter(|runs| !(100..=MOST_RUNS).contains(runs)) {
            let message = format!("the number of runs is {runs}; a robust search needs 100 to 1,000,000");
            return Err(Diagnostic::new(message).into());
        }
        Ok(())
    }

    /// The goal that was asked for, and then those of any frontier. `blind` is the plan that ignores risk.
    pub(super) fn goals(&self, blind: &Evaluation) -> Vec<Goal> {
        let is_unpriced = self.min_fill_rate.is_none() && unpriced_demand(blind.model()).is_some();
        let costs: f64 = blind.outcome().ledger.iter().map(|line| line.costs.total()).sum();
        let asked = Goal {
            tail_weight: f64::from(self.objective == Objective::Cvar5),
            max_cash_risk: self.max_cash_risk,
            max_demand_risk: self.max_demand_risk.unwrap_or(1.0),
            min_fill_rate: self.min_fill_rate.unwrap_or(0.0),
            shortfall_charge: if is_unpriced { UNPRICED_SHORTFALL_CHARGE * costs } else { 0.0 },
        };
        let mut goals = vec![asked];
        if self.wants_frontier {
            let mean = Goal { tail_weight: 0.0, ..asked };
            let strict = self.max_cash_risk.min(0.05) / 5.0;
            let demand_risk = asked.max_demand_risk.min(FRONTIER_DEMAND_RISK);
            let frontier = [
                Goal { max_cash_risk: 1.0, max_demand_risk: 1.0, ..mean },
                Goal { max_cash_risk: 0.2, ..mean },
                Goal { max_cash_risk: 0.05, ..mean },
                Goal { max_cash_risk: strict, ..mean },
                Goal { tail_weight: 0.25, max_cash_risk: strict, ..asked },
                Goal { tail_weight: 1.0, max_cash_risk: strict, ..asked },
                Goal { max_demand_risk: demand_risk, ..mean },
                Goal { max_demand_risk: demand_risk / 5.0, ..mean },
            ];
            for goal in frontier {
                if !goals.contains(&goal) {
                    goals.push(goal);
                }
            }
        }
        goals
    }
}
