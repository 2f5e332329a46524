//! Founders whose areas and loans come from the two-stage programme, at as many levels of caution as the limits call for.

use std::sync::Arc;
use std::time::Instant;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::adjusted::hedged_model;
use super::commitments::{between, rounded};
use super::evaluator::{RiskEvaluator, RobustCandidate};
use super::genes::Genes;
use super::goal::GoalScore;
use super::hedges::{HedgeLimits, Hedges};
use super::offspring::OffspringPool;
use crate::error::Result;
use crate::plan::Design;
use crate::programme::{Basis, Evaluation, Penalties, Scenario, TwoStage};

/// The programme's sample has this much work divided by the model's size, within these limits.
const SAMPLE_WORK: usize = 250_000;
const LEAST_SCENARIOS: usize = 12;
const MOST_SCENARIOS: usize = 96;
/// The share of the remaining time that one programme may take.
const TIME_FOR_A_PROGRAMME: f64 = 0.2;
/// Where rounding takes a solution over the edge of what works on the forecast, it is moved this far back to its start.
const RETREAT: f64 = 0.02;
/// How many times the gap between a plan within the limits and a bolder one is cut into thirds.
const BLENDING_ROUNDS: usize = 2;

/// How the programme weighs bad futures.
#[derive(Clone, Copy)]
struct Caution {
    penalties: Penalties,
    /// Cash that no future may count on, as a share of its [`HedgeLimits`]. It makes up for the programme's foresight.
    reserve: f64,
    tail_weight: f64,
}

impl Caution {
    const fn of(shortfall: f64, funding_gap: f64, reserve: f64) -> Self {
        Self { penalties: Penalties { shortfall, funding_gap }, reserve, tail_weight: 0.0 }
    }
}

/// A response keeps the rules where it can, at some cost. The best plan for the mean is near one of these two.
const BOLD: Caution = Caution::of(0.05, 0.5, 0.0);
const MODERATE: Caution = Caution::of(0.5, 2.0, 0.0);
/// These are tried in turn for as long as the last founder fails its customers too often,
const FOR_DEMAND: [Caution; 3] =
    [Caution::of(3.0, 2.0, 0.0), Caution::of(16.0, 8.0, 0.0), Caution::of(128.0, 64.0, 0.0)];
/// and these for as long as it runs out of cash too often.
const FOR_CASH: [Caution; 3] = [Caution::of(0.05, 8.0, 0.0), Caution::of(0.05, 8.0, 0.1), Caution::of(0.05, 32.0, 0.3)];

type Candidates = Vec<Arc<RobustCandidate>>;

pub(super) struct Founders {
    scenarios: Vec<Scenario>,
    limits: HedgeLimits,
    /// The designs that the programme has been solved for.
    solved: FxHashSet<Design>,
    /// The caution that has done best by the first goal, with its founder's fitness.
    best: Option<(Caution, f64)>,
    /// Those that no population has taken in yet.
    found: Candidates,
}

impl Founders {
    /// `size` is about how many flows the model has.
    pub fn new(evaluator: &RiskEvaluator<'_>, limits: HedgeLimits, size: usize) -> Self {
        let count = (SAMPLE_WORK / size.max(1)).clamp(LEAST_SCENARIOS, MOST_SCENARIOS);
        let scenarios = if evaluator.offers.is_empty() { Vec::new() } else { evaluator.scenarios(count) };
        Self { scenarios, limits, solved: FxHashSet::default(), best: None, found: Vec::new() }
    }

    pub fn take(&mut self) -> Candidates {
        std::mem::take(&mut self.found)
    }

    /// Evaluates any start as it is. Then finds areas and loans for its design, and for that of the plan that ignores risk.
    pub fn add_first(
        &mut self,
        evaluator: &mut RiskEvaluator<'_>,
        pool: &mut OffspringPool,
        start: Option<&Evaluation>,
    ) -> Result<()> {
        let blind = evaluator.incumbents[0].clone();
        // It has been played already.
        pool.register(blind.genes.key(), Ok(None));
        self.found.push(blind.clone());
        if let Some(plan) = start.map(Evaluation::plan) {
            pool.register(0, evaluator.evaluate(plan.clone(), Hedges::of(plan.buffers()), &Basis::default()));
        }
        let started = self.collect(evaluator, pool)?;
        if evaluator.offers.is_empty() {
            return Ok(());
        }
        self.add_for_every_goal(evaluator, pool, &blind)?;
        started.iter().try_for_each(|start| self.add_for_design(evaluator, pool, start))
    }

    fn add_for_every_goal(
        &mut self,
        evaluator: &mut RiskEvaluator<'_>,
        pool: &mut OffspringPool,
        from: &Arc<RobustCandidate>,
    ) -> Result<()> {
        let bold = self.add(evaluator, pool, from, BOLD)?;
        let moderate = self.add(evaluator, pool, &bold, MODERATE)?;
        let mut last = moderate.clone();
        for caution in FOR_DEMAND {
            if last.scores.iter().any(GoalScore::fails_customers) {
                last = self.add(evaluator, pool, &last, caution)?;
            }
        }
        last = bold;
        for caution in FOR_CASH {
            if last.scores.iter().any(GoalScore::lacks_cash) {
                last = self.add(evaluator, pool, &last, caution)?;
            }
        }
        let mut tail_weights: Vec<f64> = evaluator.goals.iter().map(|goal| goal.tail_weight).collect();
        tail_weights.sort_by(f64::total_cmp);
        tail_weights.dedup();
        for tail_weight in tail_weights.into_iter().filter(|&weight| weight > 0.0) {
            self.add(evaluator, pool, &moderate, Caution { tail_weight, ..MODERATE })?;
        }
        (0..BLENDING_ROUNDS).try_for_each(|_| self.add_blends(evaluator, pool))
    }

    /// Finds areas and loans for a candidate's design, if that is new, at the caution that has done best.
    pub fn add_for_design(
        &mut self,
        evaluator: &mut RiskEvaluator<'_>,
        pool: &mut OffspringPool,
        candidate: &Arc<RobustCandidate>,
    ) -> Result<()> {
        if let Some((caution, _)) = self.best.filter(|_| !self.solved.contains(&candidate.genes.design)) {
            self.add(evaluator, pool, candidate, caution)?;
        }
        Ok(())
    }

    /// Solves the programme from a candidate, and evaluates the result. Returns that, or else the candidate.
    fn add(
        &mut self,
        evaluator: &mut RiskEvaluator<'_>,
        pool: &mut OffspringPool,
        from: &Arc<RobustCandidate>,
        caution: Caution,
    ) -> Result<Arc<RobustCandidate>> {
        if evaluator.search.is_cut_short() {
            return Ok(from.clone());
        }
        self.solved.insert(from.genes.design.clone());
        let reserve = self.limits.at_shares(caution.reserve, 0.0, 0.0);
        let exact = self.solve(evaluator, &from.genes, caution, reserve);
        let with = |commitments| Genes { commitments, ..from.genes.clone() };
        let retreated = between(&exact, &from.genes.commitments, RETREAT);
        let choices = [rounded(&evaluator.offers, exact.clone()), rounded(&evaluator.offers, retreated), exact];
        if let Some(genes) = choices.into_iter().map(with).find(|genes| evaluator.works(genes, &from.basis)) {
            pool.evaluate(evaluator, genes, &from.basis);
        }
        let founder = self.collect(evaluator, pool)?.pop().unwrap_or_else(|| from.clone());
        let fitness = evaluator.fitness(0, &founder);
        if self.best.is_none_or(|(_, best)| fitness > best) {
            self.best = Some((caution, fitness));
        }
        Ok(founder)
    }

    fn solve(&self, evaluator: &RiskEvaluator<'_>, from: &Genes, caution: Caution, reserve: Hedges) -> Vec<f64> {
        let search = evaluator.search;
        let began = Instant::now();
        let seconds = search.seconds_left().map_or(f64::INFINITY, |left| TIME_FOR_A_PROGRAMME * left);
        let hedged = |scenario: &Scenario| Scenario {
            model: hedged_model(&scenario.model, reserve.buffers(), 1.0),
            chance: scenario.chance,
        };
        let programme = TwoStage {
            forecast: search.model,
            offers: &evaluator.offers,
            design: &from.design,
            scenarios: &self.scenarios.iter().map(hedged).collect::<Vec<_>>(),
            penalties: caution.penalties,
            tail_weight: caution.tail_weight,
        };
        programme.solve(&from.commitments, &|| began.elapsed().as_secs_f64() > seconds || search.is_cut_short())
    }

    /// Where a limit binds, the best plan lies between the first goal's incumbent and the nearest founder that gains more.
    fn add_blends(&mut self, evaluator: &mut RiskEvaluator<'_>, pool: &mut OffspringPool) -> Result<()> {
        let incumbent = evaluator.incumbents[0].clone();
        let own = incumbent.scores[0];
        let is_bolder = |score: GoalScore| score.objective > own.objective && score.excess > own.excess;
        let bolder = self
            .found
            .iter()
            .filter(|founder| founder.genes.design == incumbent.genes.design && is_bolder(founder.scores[0]));
        let Some(nearest) = bolder.min_by(|a, b| a.scores[0].excess.total_cmp(&b.scores[0].excess)) else {
            return Ok(());
        };
        [1.0 / 3.0, 2.0 / 3.0].into_par_iter().for_each(|share| {
            let blend = between(&incumbent.genes.commitments, &nearest.genes.commitments, share);
            let genes = Genes { commitments: rounded(&evaluator.offers, blend), ..incumbent.genes.clone() };
            pool.evaluate(evaluator, genes, &incumbent.basis);
        });
        self.collect(evaluator, pool).map(drop)
    }

    /// Takes the pool's candidates. They become incumbents at once, so that later ones race against the best.
    fn collect(&mut self, evaluator: &mut RiskEvaluator<'_>, pool: &mut OffspringPool) -> Result<Candidates> {
        let candidates = pool.take()?;
        for goal in 0..evaluator.goals.len() {
            evaluator.update_incumbent(goal, &candidates);
        }
        self.found.extend(candidates.iter().cloned());
        Ok(candidates)
    }
}
