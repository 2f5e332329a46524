//! Plans for an uncertain future: a genetic algorithm over designs and buffers, with the stress simulator as its
//! evaluate.

mod assessment;
mod breeding;
mod caution;
mod goal;
mod jury;
mod lens;

pub(crate) use assessment::Assessment;

use super::context::SearchContext;
use super::genetic::{GeneticSettings, Genetics, Population};
use super::search::Search;
use super::variation;
use crate::error::{Diagnostic, Result};
use crate::model::Model;
use crate::programme::Evaluation;
use crate::shocks::Shocks;
use crate::stress::unpriced_demand;
use crate::text::percent;
use breeding::{Breeder, Nursery};
use caution::Reach;
use goal::Goal;
use jury::Jury;

/// More futures than this would leave a search no time for candidates.
const MOST_RUNS: usize = 1_000_000;

/// After this many generations with no new plan that works, there is taken to be none left.
const MAX_FRUITLESS_GENERATIONS: u32 = 50;

/// What a robust search makes as large as it can.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Objective {
    /// The mean gain.
    Mean,
    /// The mean gain in the worst 5% of futures.
    Cvar5,
}

/// The settings of a search for a plan that survives bad years. Run it with
/// [`Planning::run_robust`](super::Planning::run_robust).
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
    shocks: &'a Shocks,
    objective: Objective,
    max_cash_risk: f64,
    min_fill_rate: Option<f64>,
    runs: Option<usize>,
    wants_frontier: bool,
    genetics: Genetics,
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

    /// What to make as large as the limits allow.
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

    /// How many fresh futures the result is assessed on. The search has twice as many of its own.
    /// Otherwise 10,000, or 1,000 where the shocks need the plain simulator.
    pub fn runs(self, runs: usize) -> Self {
        Self { runs: Some(runs), ..self }
    }

    /// Also seeks a handful of plans from bold to safe.
    pub fn with_frontier(self, wants_frontier: bool) -> Self {
        Self { wants_frontier, ..self }
    }

    /// With these settings in place of its own.
    pub fn genetics(self, genetics: Genetics) -> Self {
        Self { genetics, ..self }
    }

    fn settings(&self, mutation: f64) -> Result<GeneticSettings> {
        self.genetics.or(GeneticSettings { population: 12, crossover: 0.15, mutation, stall: 15 })
    }

    pub(super) fn check(&self, model: &Model) -> Result<()> {
        self.settings(0.0)?;
        let limits = [("cash risk", Some(self.max_cash_risk)), ("fill rate", self.min_fill_rate)];
        let error = if let Some((what, Some(share))) =
            limits.into_iter().find(|limit| limit.1.is_some_and(|share| !(0.0..=1.0).contains(&share)))
        {
            Diagnostic::new(format!("the limit on {what} is {}; expected 0% to 100%", percent(share)))
        } else if let Some(runs) = self.runs.filter(|runs| !(100..=MOST_RUNS).contains(runs)) {
            Diagnostic::new(format!("the number of runs is {runs}; a robust search needs 100 to 1,000,000"))
        } else if let Some(fault) = unpriced_demand(model).filter(|_| self.min_fill_rate.is_none()) {
            fault.with_help("say how much must be met, as in `--min-fill-rate 99%`, or give it a `shortage_penalty`")
        } else {
            return Ok(());
        };
        Err(error.into())
    }

    /// That which was asked for, and then those of the frontier.
    fn goals(&self) -> Vec<Goal> {
        let limit = self.max_cash_risk;
        let min_fill_rate = self.min_fill_rate.unwrap_or(0.0);
        let asked = (f64::from(self.objective == Objective::Cvar5), limit);
        let strict = limit.min(0.05) / 5.0;
        let frontier = [(0.0, 1.0), (0.0, 0.2), (0.0, 0.05), (0.0, strict), (0.25, strict), (1.0, strict)];
        let others = frontier.into_iter().filter(|&other| self.wants_frontier && other != asked);
        let goal = |(tail_weight, max_cash_risk)| Goal { tail_weight, max_cash_risk, min_fill_rate };
        [asked].into_iter().chain(others).map(goal).collect()
    }

    /// The best plan, from the one that ignores risk.
    pub(super) fn run(
        &self,
        search: &Search<'_>,
        blind: Evaluation,
        start: Option<&Evaluation>,
    ) -> Result<(Evaluation, Assessment)> {
        let mut jury = Jury::new(search, self, &blind, start.is_some())?;
        if jury.sits() {
            self.evolve(&mut jury, &blind, start)?;
        }
        Assessment::of(self, &jury, blind, start)
    }

    /// Each goal has a population, which takes in the others' children too. They breed in turn, a generation each.
    fn evolve(&self, jury: &mut Jury<'_>, blind: &Evaluation, start: Option<&Evaluation>) -> Result<()> {
        let search = jury.search;
        let goals = jury.goals.len();
        let context = SearchContext::of(search.model, search)?;
        let settings = self.settings(variation::default_mutation_rate(&context, blind.plan().design()))?;
        let population = |goal| Population::new(search.seed(), &format!("robust {goal}"), settings);
        let mut populations: Vec<_> = (0..goals).map(population).collect();
        let mut stalls = vec![0; goals];
        let ends_on_a_stall = self.genetics.ends_on_a_stall(search);
        let mut nursery = Nursery::default();
        let reach = Reach::of(blind);
        Breeder { jury, context: &context, nursery: &nursery, reach, goal: 0 }.found(blind, start);
        let mut breeder = None::<usize>;
        let mut fruitless_generations = 0;
        loop {
            let mut newborn = nursery.take_newborn()?;
            fruitless_generations = if newborn.is_empty() { fruitless_generations + 1 } else { 0 };
            if let Some(goal) = breeder {
                stalls[goal] += 1;
            }
            while !newborn.is_empty() {
                for (goal, population) in populations.iter_mut().enumerate() {
                    if jury.crown(goal, &newborn) {
                        stalls[goal] = 0;
                    }
                    population.members.extend(newborn.iter().chain([&jury.champions[goal]]).cloned());
                    population.select_survivors(&Breeder { jury, context: &context, nursery: &nursery, reach, goal });
                }
                Breeder { jury, context: &context, nursery: &nursery, reach, goal: 0 }.simplify();
                newborn = nursery.take_newborn()?;
            }
            jury.report();
            let mut waiting = (0..goals).filter(|&goal| !ends_on_a_stall || stalls[goal] < settings.stall);
            let next = waiting.clone().find(|&goal| Some(goal) > breeder);
            if next.is_none() && breeder.is_some() {
                search.end_generation();
            }
            breeder = next.or_else(|| waiting.next());
            let Some(goal) =
                breeder.filter(|_| !search.should_stop() && fruitless_generations < MAX_FRUITLESS_GENERATIONS)
            else {
                return Ok(());
            };
            populations[goal].breed(&Breeder { jury, context: &context, nursery: &nursery, reach, goal });
        }
    }
}
