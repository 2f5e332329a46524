//! The first population: a few designs, with areas and loans at as many levels of caution as the limits call for.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::caution::{BOLD, Caution, FIRM, FOR_CASH, FOR_DEMAND, MODERATE, SampleOfFutures};
use super::commitments::{best_on_the_forecast, between, rounded};
use super::evaluator::{RiskEvaluator, RobustCandidate};
use super::genes::Genes;
use super::goal::GoalScore;
use super::hedged_designs::{evaluate_few_hedges, evaluate_hedged_designs, few_hedged_designs};
use super::hedges::{HedgeLimits, Hedges};
use super::offspring::OffspringPool;
use crate::error::Result;
use crate::plan::Design;
use crate::programme::{Basis, Evaluation};

/// How many times the gap between a plan within the limits and a bolder one is cut into thirds.
const BLENDING_ROUNDS: usize = 2;

type Candidate = Arc<RobustCandidate>;

pub(super) struct Founders {
    sample: SampleOfFutures,
    limits: HedgeLimits,
    /// The designs that the programme has been solved for.
    solved: FxHashSet<Design>,
    /// The caution that has done best by the first goal.
    best_caution: Caution,
    /// Those that no population has taken in yet.
    found: Vec<Candidate>,
}

impl Founders {
    /// `size` is about how many flows the model has.
    pub fn new(evaluator: &RiskEvaluator<'_>, limits: HedgeLimits, size: usize) -> Self {
        let sample = SampleOfFutures::new(evaluator, limits, size);
        Self { sample, limits, solved: FxHashSet::default(), best_caution: MODERATE, found: Vec::new() }
    }

    pub fn take(&mut self) -> Vec<Candidate> {
        std::mem::take(&mut self.found)
    }

    /// Founds the population from the plan that ignores risk and any start. The last founders are left in the pool.
    pub fn add_first(
        &mut self,
        evaluator: &mut RiskEvaluator<'_>,
        pool: &mut OffspringPool,
        start: Option<&Evaluation>,
        is_local_search_slow: bool,
    ) -> Result<()> {
        let blind = evaluator.incumbents[0].clone();
        // It has been played already.
        pool.register(blind.genes.key(), Ok(None));
        self.found.push(blind.clone());
        if let Some(plan) = start.map(Evaluation::plan) {
            pool.register(0, evaluator.evaluate(plan.clone(), Hedges::of(plan.buffers()), &Basis::default()));
        }
        let started = self.collect(evaluator, pool)?;
        if evaluator.offers.is_empty() && !is_local_search_slow {
            evaluate_hedged_designs(evaluator, pool, self.limits, &blind.genes.design);
            return Ok(());
        }
        for candidate in [&blind].into_iter().chain(&started) {
            self.add_for_design(evaluator, pool, candidate)?;
        }
        for design in few_hedged_designs(evaluator.search, self.limits, &blind.genes.design) {
            self.add_new_design(evaluator, pool, design)?;
        }
        if !evaluator.offers.is_empty() {
            self.add_other_cautions(evaluator, pool)?;
            (0..BLENDING_ROUNDS).try_for_each(|_| self.add_blends(evaluator, pool))?;
        }
        evaluate_few_hedges(evaluator, pool, self.limits, &evaluator.incumbents[0]);
        Ok(())
    }

    /// Finds areas and loans for a candidate's design, if that is new, at the caution that has done best.
    pub fn add_for_design(
        &mut self,
        evaluator: &mut RiskEvaluator<'_>,
        pool: &mut OffspringPool,
        candidate: &Candidate,
    ) -> Result<()> {
        if self.solved.insert(candidate.genes.design.clone()) && !evaluator.offers.is_empty() {
            self.add(evaluator, pool, candidate, self.best_caution)?;
        }
        Ok(())
    }

    fn add_new_design(
        &mut self,
        evaluator: &mut RiskEvaluator<'_>,
        pool: &mut OffspringPool,
        design: Design,
    ) -> Result<()> {
        let start = evaluator.incumbents[0].basis.clone();
        if !evaluator.search.is_cut_short()
            && self.solved.insert(design.clone())
            && let Some(commitments) = best_on_the_forecast(&evaluator.offers, evaluator.search.model, &design, &start)
        {
            let genes = Genes { design, hedges: Hedges::default(), commitments };
            pool.evaluate(evaluator, self.sample.fitted(evaluator, genes, self.best_caution, &start), &start);
        }
        self.collect(evaluator, pool).map(drop)
    }

    /// Solves the programme for the fittest design again, for each goal that its areas and loans may not suit.
    fn add_other_cautions(&mut self, evaluator: &mut RiskEvaluator<'_>, pool: &mut OffspringPool) -> Result<()> {
        let fittest = self.found.iter().max_by(|a, b| evaluator.fitness(0, a).total_cmp(&evaluator.fitness(0, b)));
        let Some(moderate) = fittest.cloned() else { return Ok(()) };
        let firm = self.add(evaluator, pool, &moderate, FIRM)?;
        if firm.scores[0].objective < moderate.scores[0].objective && moderate.scores[0].excess == 0.0 {
            self.add(evaluator, pool, &moderate, BOLD)?;
        }
        let mut last = firm;
        for caution in FOR_DEMAND {
            if last.scores.iter().any(GoalScore::fails_customers) {
                last = self.add(evaluator, pool, &last, caution)?;
            }
        }
        last = moderate.clone();
        for caution in FOR_CASH {
            if last.scores.iter().any(GoalScore::lacks_cash) {
                last = self.add(evaluator, pool, &last, caution)?;
            }
        }
        let mut tail_weights: Vec<f64> = evaluator.goals.iter().map(|goal| goal.tail_weight).collect();
        tail_weights.sort_by(f64::total_cmp);
        tail_weights.dedup();
        for tail_weight in tail_weights.into_iter().filter(|&weight| weight > 0.0) {
            self.add(evaluator, pool, &moderate, MODERATE.with_tail_weight(tail_weight))?;
        }
        Ok(())
    }

    /// Solves the programme from a candidate, and evaluates the result. Returns that, or else the candidate.
    fn add(
        &mut self,
        evaluator: &mut RiskEvaluator<'_>,
        pool: &mut OffspringPool,
        from: &Candidate,
        caution: Caution,
    ) -> Result<Candidate> {
        pool.evaluate(evaluator, self.sample.fitted(evaluator, from.genes.clone(), caution, &from.basis), &from.basis);
        let Some(founder) = self.collect(evaluator, pool)?.pop() else { return Ok(from.clone()) };
        if Arc::ptr_eq(&founder, &evaluator.incumbents[0]) {
            self.best_caution = caution;
        }
        Ok(founder)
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
    fn collect(&mut self, evaluator: &mut RiskEvaluator<'_>, pool: &mut OffspringPool) -> Result<Vec<Candidate>> {
        let candidates = pool.take()?;
        for goal in 0..evaluator.goals.len() {
            evaluator.update_incumbent(goal, &candidates);
        }
        evaluator.report();
        self.found.extend(candidates.iter().cloned());
        Ok(candidates)
    }
}
