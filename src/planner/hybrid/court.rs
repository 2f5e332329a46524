//! Where estimates give way to the linear programme and the simulator.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::breeding::Designs;
use super::climber::Climber;
use crate::error::Result;
use crate::plan::Design;
use crate::planner::estimate::{Estimate, Estimator};
use crate::planner::genetic::Population;
use crate::planner::greedy::Ground;
use crate::planner::merit::Merit;

pub(super) struct Court<'a> {
    ground: &'a Ground<'a>,
    /// Whether each design was feasible.
    judged: FxHashMap<Design, bool>,
    best: Option<Merit>,
}

impl<'a> Court<'a> {
    pub fn new(ground: &'a Ground<'a>) -> Self {
        Self { ground, judged: FxHashMap::default(), best: None }
    }

    /// How many designs it can afford to judge in one sitting.
    fn sitting(&self) -> usize {
        if self.trusts_no_estimate() { 64 } else { (150_000 / self.ground.tables.size()).clamp(1, 16) }
    }

    /// Estimates can be far out on odd models, and on a tiny one a judgement costs next to nothing.
    fn trusts_no_estimate(&self) -> bool {
        self.ground.tables.is_tiny()
    }

    /// Judges the members that may be the best, and then the close calls around a new best. Returns whether there was one.
    pub fn hear(&mut self, population: &mut Population<Estimate>, designs: &mut Designs<'_>) -> Result<bool> {
        let Some(first) = population.members.first() else { return Ok(false) };
        let may_be_best = |member: &&Estimate| {
            self.trusts_no_estimate() || !first.seems_feasible || member.fitness >= first.fitness - first.doubt
        };
        let leaders: Vec<Estimate> =
            population.members.iter().filter(may_be_best).take(self.sitting()).cloned().collect();
        let mut champion = self.judge(leaders)?;
        let has_improved = champion.is_some();
        while let Some(best) = champion.take().filter(|_| !self.ground.search.is_cut_short()) {
            let mut climber = Climber::new(self.ground);
            climber.estimator.sharpen();
            climber.patience *= 2;
            let mut sharp = climber.estimate(best.design.clone(), Some(&best), f64::NEG_INFINITY);
            if self.judged.get(&best.design) == Some(&false) {
                sharp.refute(&self.ground.tables);
            }
            let summit = climber.climb(sharp);
            let calls = match self.sitting() {
                _ if self.trusts_no_estimate() => climber.close_calls(&best, true),
                1 => Vec::new(),
                _ => climber.close_calls(&summit, false),
            };
            champion = self.judge([vec![summit], calls].concat())?;
        }
        for member in population.members.iter_mut().filter(|member| self.judged.get(&member.design) == Some(&false)) {
            designs.known.refuted.insert(member.design.clone());
            member.refute(&self.ground.tables);
        }
        population.cull(designs);
        Ok(has_improved)
    }

    /// Judges the first few designs that it has not seen, and returns the one that is now the best, if any is.
    fn judge(&mut self, mut estimates: Vec<Estimate>) -> Result<Option<Estimate>> {
        let Ground { search, tables, .. } = self.ground;
        estimates.retain(|estimate| !self.judged.contains_key(&estimate.design));
        estimates.truncate(self.sitting());
        let judge = |(position, estimate): (usize, &Estimate)| {
            let has_time = position == 0 || !search.is_cut_short();
            has_time
                .then(|| search.judge(&estimate.design, Estimator::new(tables).guess_basis(estimate)).transpose())
                .flatten()
        };
        let verdicts: Vec<_> = estimates.par_iter().enumerate().map(judge).collect();
        let mut champion = None;
        for (estimate, verdict) in estimates.into_iter().zip(verdicts) {
            let evaluation = match verdict {
                None => continue,
                Some(Err(error)) if error.is_numerical() => {
                    self.judged.insert(estimate.design, false);
                    continue;
                }
                Some(verdict) => verdict?,
            };
            self.judged.insert(estimate.design.clone(), evaluation.outcome().is_feasible());
            search.keep_if_best(&evaluation);
            let merit = Merit::of(evaluation.outcome());
            if self.best.is_none_or(|best| merit.beats(best)) {
                self.best = Some(merit);
                champion = Some(estimate);
            }
        }
        Ok(champion)
    }
}
