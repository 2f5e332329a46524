//! Checks the most promising designs exactly, with the linear programme and the simulator.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::operators::DesignOperators;
use crate::error::Result;
use crate::plan::Design;
use crate::planner::context::SearchContext;
use crate::planner::genetic::Population;
use crate::planner::guide::{Estimate, Estimator};
use crate::planner::local_search::LocalSearch;
use crate::planner::score::OutcomeScore;

/// The work allowed for a batch of evaluations, as designs times the model's size.
const BATCH_WORK: usize = 150_000;
/// The most designs in a batch.
const MAX_BATCH: usize = 16;
/// The designs in a batch on a tiny model.
const TINY_MODEL_BATCH: usize = 64;

pub(super) struct Verifier<'a> {
    context: &'a SearchContext<'a>,
    /// Whether each design was feasible.
    verified: FxHashMap<Design, bool>,
    best: Option<OutcomeScore>,
}

impl<'a> Verifier<'a> {
    pub fn new(context: &'a SearchContext<'a>) -> Self {
        Self { context, verified: FxHashMap::default(), best: None }
    }

    /// How many designs it can afford to evaluate at once.
    fn batch_size(&self) -> usize {
        if self.trusts_no_estimate() {
            TINY_MODEL_BATCH
        } else {
            (BATCH_WORK / self.context.guide.size()).clamp(1, MAX_BATCH)
        }
    }

    /// Estimates can be far out on unusual models, and on a tiny one an exact evaluation costs next to nothing.
    fn trusts_no_estimate(&self) -> bool {
        self.context.guide.is_tiny()
    }

    /// Evaluates the members that may be the best, and then the near ties around each new best design.
    /// Returns whether the best design changed.
    pub fn verify(
        &mut self,
        population: &mut Population<Estimate>,
        operators: &mut DesignOperators<'_>,
    ) -> Result<bool> {
        let Some(first) = population.members.first() else { return Ok(false) };
        let may_be_best = |member: &&Estimate| {
            self.trusts_no_estimate() || !first.seems_feasible || member.fitness >= first.fitness - first.uncertainty
        };
        let leaders: Vec<Estimate> =
            population.members.iter().filter(may_be_best).take(self.batch_size()).cloned().collect();
        let mut new_best = self.evaluate_batch(leaders)?;
        let has_improved = new_best.is_some();
        let has_near_ties = !self.context.guide.solves_the_programme() || self.trusts_no_estimate();
        while let Some(best) = new_best.take().filter(|_| has_near_ties && !self.context.search.is_cut_short()) {
            let mut local_search = LocalSearch::new(self.context);
            local_search.estimator.refine();
            local_search.patience *= 2;
            let mut refined = local_search.estimate(best.design.clone(), Some(&best), f64::NEG_INFINITY);
            if self.verified.get(&best.design) == Some(&false) {
                refined.mark_infeasible(&self.context.guide);
            }
            let local_optimum = local_search.improve(refined);
            let near_ties = if self.trusts_no_estimate() {
                local_search.near_ties(&best, true)
            } else if self.batch_size() == 1 {
                Vec::new()
            } else {
                local_search.near_ties(&local_optimum, false)
            };
            new_best = self.evaluate_batch([vec![local_optimum], near_ties].concat())?;
        }
        for member in population.members.iter_mut().filter(|member| self.verified.get(&member.design) == Some(&false)) {
            operators.memory.infeasible.insert(member.design.clone());
            member.mark_infeasible(&self.context.guide);
        }
        population.select_survivors(operators);
        Ok(has_improved)
    }

    /// Evaluates the first few designs that it has not seen, and returns the one that is now the best, if any is.
    fn evaluate_batch(&mut self, mut estimates: Vec<Estimate>) -> Result<Option<Estimate>> {
        let SearchContext { search, guide, .. } = self.context;
        estimates.retain(|estimate| !self.verified.contains_key(&estimate.design));
        estimates.truncate(self.batch_size());
        let evaluate = |(position, estimate): (usize, &Estimate)| {
            if position > 0 && search.is_cut_short() {
                return None;
            }
            search.evaluate_design(&estimate.design, Estimator::new(guide).guess_basis(estimate)).transpose()
        };
        let results: Vec<_> = estimates.par_iter().enumerate().map(evaluate).collect();
        let mut new_best = None;
        for (estimate, result) in estimates.into_iter().zip(results) {
            let evaluation = match result {
                None => continue,
                Some(Err(error)) if error.is_numerical() => {
                    self.verified.insert(estimate.design, false);
                    continue;
                }
                Some(result) => result?,
            };
            let works = evaluation.outcome().is_feasible();
            self.verified.insert(estimate.design.clone(), works);
            guide.stop_rough_solves_if_wrong(&estimate, works);
            search.keep_if_best(&evaluation);
            let score = OutcomeScore::of(evaluation.outcome());
            if self.best.is_none_or(|best| score.beats(best)) {
                self.best = Some(score);
                new_best = Some(estimate);
            }
        }
        Ok(new_best)
    }
}
