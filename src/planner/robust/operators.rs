//! The genetic operators on a plan's genes. Estimates and programmes propose designs, but only simulation ranks them.

use std::sync::Arc;

use rand::RngExt;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::adjusted::{hedged_model, with_signed_areas};
use super::commitments;
use super::evaluator::{RiskEvaluator, RobustCandidate};
use super::genes::Genes;
use super::hedges::HedgeLimits;
use super::offspring::OffspringPool;
use crate::plan::{Buffers, Design};
use crate::planner::context::SearchContext;
use crate::planner::genetic::{GeneticOperators, Random};
use crate::planner::local_search::LocalSearch;
use crate::planner::variation;

/// The probability that a child of one parent differs from it in its areas or loans alone, where the model has any.
const COMMITMENT_MUTATION_RATE: f64 = 0.45;
/// The probability that the incumbent replaces the parent that was selected.
const INCUMBENT_PARENT_RATE: f64 = 0.4;
/// How many times a child may be mutated again in search of a candidate that has not been tried.
const MAX_DUPLICATE_RETRIES: usize = 20;

pub(super) struct RobustOperators<'a> {
    pub evaluator: &'a RiskEvaluator<'a>,
    pub context: &'a SearchContext<'a>,
    pub pool: &'a OffspringPool,
    pub limits: HedgeLimits,
    pub goal: usize,
}

impl RobustOperators<'_> {
    /// Evaluates each incumbent without each of its hedges in turn, so that a useless hedge is dropped.
    pub fn simplify(&self) {
        let mut seen = FxHashSet::default();
        let mut simpler = Vec::new();
        for incumbent in &self.evaluator.incumbents {
            let all = incumbent.genes.hedges.simpler().map(|hedges| Genes { hedges, ..incumbent.genes.clone() });
            simpler.extend(all.filter(|genes| seen.insert(genes.key())).map(|genes| (genes, &incumbent.basis)));
        }
        simpler.into_par_iter().for_each(|(genes, basis)| self.pool.evaluate(self.evaluator, genes, basis));
    }

    /// A candidate's areas and loans, for a design that may not be its own.
    fn commitments_for(&self, design: &Design, candidate: &RobustCandidate) -> Vec<f64> {
        let Genes { design: own, commitments, .. } = &candidate.genes;
        let model = self.evaluator.search.model;
        commitments::carried_over(&self.evaluator.offers, model, commitments, [own, design], &candidate.basis)
    }

    fn mutate_hedges(&self, genes: &mut Genes, parent: &RobustCandidate, random: &mut Random) {
        genes.hedges = self.limits.mutated(genes.hedges, parent.scores[self.goal].excess > 0.0, random);
    }

    fn mutate_commitments(&self, genes: &mut Genes, random: &mut Random) {
        let offers = &self.evaluator.offers;
        genes.commitments = commitments::mutated(offers, &genes.commitments, self.limits.usual_costs, random);
    }

    fn crossed(&self, parent: &RobustCandidate, mate: &RobustCandidate, random: &mut Random) -> Genes {
        let is_fitted = random.random_bool(0.5);
        let share = random.random();
        let hedges = self.limits.between(parent.genes.hedges, mate.genes.hedges, share);
        let mut design = variation::cross(self.context, &parent.genes.design, &mate.genes.design, random);
        if is_fitted {
            design = self.fitted(design, hedges.buffers(), random);
        }
        let [own, theirs] = [parent, mate].map(|candidate| self.commitments_for(&design, candidate));
        let commitments = commitments::rounded(&self.evaluator.offers, commitments::between(&own, &theirs, share));
        Genes { design, hedges, commitments }
    }

    /// `mutation` is the probability for each site.
    fn mutated(&self, parent: &RobustCandidate, mutation: f64, random: &mut Random) -> Genes {
        let mut genes = parent.genes.clone();
        if !self.evaluator.offers.is_empty() && random.random_bool(COMMITMENT_MUTATION_RATE) {
            self.mutate_commitments(&mut genes, random);
            return genes;
        }
        match random.random_range(0..100) {
            0..35 => self.mutate_hedges(&mut genes, parent, random),
            35..85 => genes.design = self.neighbour(parent, random).unwrap_or(genes.design),
            _ => {
                if random.random_bool(0.5) {
                    self.mutate_hedges(&mut genes, parent, random);
                }
                variation::mutate(self.context, &mut genes.design, mutation, random);
                genes.design = self.fitted(genes.design, genes.hedges.buffers(), random);
            }
        }
        genes.commitments = self.commitments_for(&genes.design, parent);
        genes
    }

    /// A design one move away, chosen for the forecast or for one of the futures in which the parent did badly.
    fn neighbour(&self, parent: &RobustCandidate, random: &mut Random) -> Option<Design> {
        let plan = parent.evaluation.plan();
        let model = if random.random_bool(0.5) {
            hedged_model(self.evaluator.search.model, plan.buffers(), 1.0)
        } else {
            // Tournament selection of a bad future: the worst of 1 to 32.
            let count = 1 << random.random_range(0..6);
            let drawn = (0..count).map(|_| random.random_range(0..parent.runs.len()));
            let future =
                self.evaluator.future(drawn.min_by(|&a, &b| parent.runs[a].gain.total_cmp(&parent.runs[b].gain))?);
            let signed = with_signed_areas(&future, &self.evaluator.offers, &parent.genes.commitments);
            hedged_model(&signed, Buffers { supply_margin: 0.0, ..plan.buffers() }, 1.0)
        };
        let context = self.context.with_model(&model);
        let mut local_search = LocalSearch::new(&context);
        let here = local_search.estimator.estimate(plan.design().clone(), None, f64::NEG_INFINITY);
        local_search.sample_neighbour(&here, random)
    }

    /// Improves a design by local search in a model that is hedged by these buffers, or at random by a little more.
    fn fitted(&self, design: Design, buffers: Buffers, random: &mut Random) -> Design {
        let mut extra = |most: f64| if random.random_bool(0.4) { random.random_range(0.0..most) } else { 0.0 };
        let cautious = Buffers { supply_margin: buffers.supply_margin + extra(0.2), ..buffers };
        let context = self.context.with_model(&hedged_model(self.evaluator.search.model, cautious, 1.0 + extra(0.1)));
        let mut local_search = LocalSearch::new(&context);
        let start = local_search.estimator.estimate(design, None, f64::NEG_INFINITY);
        local_search.improve(start).design
    }
}

/// Children are not returned. They go to the pool, from which every goal's population takes them.
impl GeneticOperators for RobustOperators<'_> {
    type Member = Arc<RobustCandidate>;

    fn initial_member(&self, _: usize, _: &mut Random) -> Option<Self::Member> {
        Some(self.evaluator.incumbents[self.goal].clone())
    }

    fn child(
        &self,
        parent: &Self::Member,
        mate: Option<&Self::Member>,
        mutation: f64,
        random: &mut Random,
    ) -> Option<Self::Member> {
        if self.evaluator.search.is_cut_short() {
            return None;
        }
        let parent =
            if random.random_bool(INCUMBENT_PARENT_RATE) { &self.evaluator.incumbents[self.goal] } else { parent };
        let mut genes = match mate {
            Some(mate) => self.crossed(parent, mate, random),
            None => self.mutated(parent, mutation, random),
        };
        for _ in 0..MAX_DUPLICATE_RETRIES {
            if !self.pool.has_tried(&genes) && genes.key() != parent.genes.key() {
                self.pool.evaluate(self.evaluator, genes, &parent.basis);
                break;
            }
            if self.evaluator.offers.is_empty() {
                self.mutate_hedges(&mut genes, parent, random);
            } else {
                self.mutate_commitments(&mut genes, random);
            }
        }
        None
    }

    fn fitness(&self, member: &Self::Member) -> f64 {
        self.evaluator.fitness(self.goal, member)
    }

    fn are_alike(&self, a: &Self::Member, b: &Self::Member) -> bool {
        a.genes.design == b.genes.design
            && commitments::are_alike(&self.evaluator.offers, &a.genes.commitments, &b.genes.commitments)
    }
}
