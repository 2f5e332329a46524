//! The genetic operators on a design with its hedges. The Lagrangian estimate proposes designs, but only simulation
//! ranks them.

use std::hash::BuildHasher;
use std::sync::{Arc, Mutex, PoisonError};

use rand::RngExt;
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::adjusted::hedged_model;
use super::evaluator::{RiskEvaluator, RobustCandidate};
use super::hedges::{HedgeLimits, Hedges};
use crate::error::{Error, Result};
use crate::plan::{Buffers, Design, Plan};
use crate::planner::context::SearchContext;
use crate::planner::genetic::{GeneticOperators, Random};
use crate::planner::local_search::{LocalSearch, greedy_design};
use crate::planner::variation;
use crate::programme::{Basis, Evaluation};

/// The hedges of some initial members, as shares of their [`HedgeLimits`].
#[derive(Clone, Copy)]
struct InitialHedges {
    reserve: f64,
    stock: f64,
    margin: f64,
    /// A factor on the demand that their designs are made for.
    demand: f64,
}

const INITIAL_HEDGES: [InitialHedges; 10] = [
    InitialHedges { reserve: 0.06, stock: 0.0, margin: 0.0, demand: 1.0 },
    InitialHedges { reserve: 0.15, stock: 0.0, margin: 0.0, demand: 1.0 },
    InitialHedges { reserve: 0.03, stock: 0.0, margin: 0.0, demand: 1.0 },
    InitialHedges { reserve: 0.06, stock: 0.1, margin: 0.0, demand: 1.1 },
    InitialHedges { reserve: 0.1, stock: 0.0, margin: 0.2, demand: 1.0 },
    InitialHedges { reserve: 0.3, stock: 0.0, margin: 0.0, demand: 1.0 },
    InitialHedges { reserve: 0.0, stock: 0.0, margin: 0.0, demand: 1.08 },
    InitialHedges { reserve: 0.01, stock: 0.05, margin: 0.0, demand: 1.0 },
    InitialHedges { reserve: 0.15, stock: 0.2, margin: 0.4, demand: 1.0 },
    InitialHedges { reserve: 0.0, stock: 0.25, margin: 0.0, demand: 1.15 },
];

/// The probability that the incumbent replaces the parent that was selected.
const INCUMBENT_PARENT_RATE: f64 = 0.4;
/// How many times a child's hedges may be mutated in search of a candidate that has not been tried.
const MAX_DUPLICATE_RETRIES: usize = 20;

struct EvaluatedChild {
    key: u64,
    result: Result<Option<Arc<RobustCandidate>>>,
}

impl EvaluatedChild {
    /// A sort key that does not depend on the order in which threads finish.
    fn order(&self) -> (u64, Option<u64>) {
        let objective = match &self.result {
            Ok(Some(candidate)) => Some(candidate.scores[0].objective.to_bits()),
            _ => None,
        };
        (self.key, objective)
    }
}

/// Holds a generation's children until it ends, so that no result depends on which thread came first.
#[derive(Default)]
pub(super) struct OffspringPool {
    /// The keys of the children of earlier generations.
    tried: FxHashSet<u64>,
    children: Mutex<Vec<EvaluatedChild>>,
}

impl OffspringPool {
    /// Takes the feasible children. One whose numbers defeat the solver or the simulator is dropped.
    /// Any other error ends the search.
    pub fn take(&mut self) -> Result<Vec<Arc<RobustCandidate>>> {
        let mut children = std::mem::take(self.children.get_mut().unwrap_or_else(PoisonError::into_inner));
        children.sort_by_key(EvaluatedChild::order);
        self.tried.extend(children.iter().map(|child| child.key));
        let mut feasible = Vec::new();
        for child in children {
            match child.result {
                Ok(Some(candidate)) => feasible.push(candidate),
                Ok(None) | Err(Error::Input(_)) => {}
                Err(error) => return Err(error),
            }
        }
        Ok(feasible)
    }
}

fn key(design: &Design, hedges: Hedges) -> u64 {
    FxBuildHasher.hash_one((design, hedges.genes().map(f64::to_bits)))
}

pub(super) struct RobustOperators<'a> {
    pub evaluator: &'a RiskEvaluator<'a>,
    pub context: &'a SearchContext<'a>,
    pub pool: &'a OffspringPool,
    pub limits: HedgeLimits,
    pub goal: usize,
}

impl RobustOperators<'_> {
    /// Evaluates any start as it is, and a few designs that suit each of the [`INITIAL_HEDGES`].
    pub fn evaluate_initial_members(&self, blind: &Evaluation, start: Option<&Evaluation>) {
        let search = self.evaluator.search;
        if let Some(start) = start {
            self.register(
                0,
                self.evaluator.evaluate(start.plan().clone(), Hedges::of(start.plan().buffers()), &Basis::default()),
            );
        }
        // `par_bridge` starts them in order, which matters if the time runs out before the last.
        INITIAL_HEDGES.into_iter().par_bridge().filter(|_| !search.is_cut_short()).for_each(|initial| {
            let InitialHedges { reserve, stock, margin, demand } = initial;
            let hedges = self.limits.at_shares(reserve, stock, margin);
            let context = SearchContext::of(&hedged_model(search.model, hedges.buffers(), demand), search);
            let mut local_search = LocalSearch::new(&context);
            let as_it_is = local_search.estimator.estimate(blind.plan().design().clone(), None, f64::NEG_INFINITY);
            let mut estimates = vec![
                local_search.improve(as_it_is.clone()),
                as_it_is,
                LocalSearch::new(&context).improve(greedy_design(&context)),
            ];
            let mut seen = FxHashSet::default();
            estimates.retain(|estimate| seen.insert(estimate.design.clone()));
            for estimate in estimates.into_iter().take_while(|_| !search.is_cut_short()) {
                let guess = local_search.estimator.guess_basis(&estimate);
                self.evaluate_child(estimate.design, hedges, &guess);
            }
        });
    }

    /// Evaluates each incumbent without each of its hedges in turn, so that a useless hedge is dropped.
    pub fn simplify(&self) {
        let mut seen = FxHashSet::default();
        let mut simpler = Vec::new();
        for incumbent in &self.evaluator.incumbents {
            let design = incumbent.evaluation.plan().design();
            let is_new =
                |&hedges: &Hedges| !self.pool.tried.contains(&key(design, hedges)) && seen.insert(key(design, hedges));
            simpler.extend(incumbent.hedges.simpler().filter(is_new).map(|hedges| (design, hedges, &incumbent.basis)));
        }
        let in_time = simpler.into_par_iter().filter(|_| !self.evaluator.search.is_cut_short());
        in_time.for_each(|(design, hedges, basis)| self.evaluate_child(design.clone(), hedges, basis));
    }

    fn evaluate_child(&self, design: Design, hedges: Hedges, start: &Basis) {
        let key = key(&design, hedges);
        self.register(
            key,
            self.evaluator.evaluate(Plan::from_design("", self.evaluator.search.model, design), hedges, start),
        );
    }

    fn register(&self, key: u64, result: Result<Option<RobustCandidate>>) {
        let child = EvaluatedChild { key, result: result.map(|candidate| candidate.map(Arc::new)) };
        self.pool.children.lock().unwrap_or_else(PoisonError::into_inner).push(child);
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
            hedged_model(&future, Buffers { supply_margin: 0.0, ..plan.buffers() }, 1.0)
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
        let mut design = parent.evaluation.plan().design().clone();
        let mut hedges = parent.hedges;
        let mutated =
            |hedges, random: &mut Random| self.limits.mutated(hedges, parent.scores[self.goal].excess > 0.0, random);
        match (mate, random.random_range(0..100)) {
            (Some(mate), chance) => {
                hedges = self.limits.between(hedges, mate.hedges, random.random());
                design = variation::cross(self.context, &design, mate.evaluation.plan().design(), random);
                if chance < 50 {
                    design = self.fitted(design, hedges.buffers(), random);
                }
            }
            (None, 0..35) => hedges = mutated(hedges, random),
            (None, 35..85) => design = self.neighbour(parent, random).unwrap_or(design),
            (None, _) => {
                if random.random_bool(0.5) {
                    hedges = mutated(hedges, random);
                }
                variation::mutate(self.context, &mut design, mutation, random);
                design = self.fitted(design, hedges.buffers(), random);
            }
        }
        for _ in 0..MAX_DUPLICATE_RETRIES {
            if !self.pool.tried.contains(&key(&design, hedges)) && !self.evaluator.search.is_cut_short() {
                self.evaluate_child(design, hedges, &parent.basis);
                break;
            }
            hedges = mutated(hedges, random);
        }
        None
    }

    fn fitness(&self, member: &Self::Member) -> f64 {
        self.evaluator.fitness(self.goal, member)
    }

    fn are_alike(&self, a: &Self::Member, b: &Self::Member) -> bool {
        a.evaluation.plan().design() == b.evaluation.plan().design()
    }
}
