//! Founders whose designs suit more cautious versions of the model.

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::adjusted::hedged_model;
use super::evaluator::{RiskEvaluator, RobustCandidate};
use super::genes::Genes;
use super::hedges::{HedgeLimits, Hedges};
use super::offspring::OffspringPool;
use crate::plan::Design;
use crate::planner::context::SearchContext;
use crate::planner::local_search::{LocalSearch, greedy_design};
use crate::planner::search::Search;

/// The hedges of some founders, as shares of their [`HedgeLimits`].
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

/// Where each move of a local search takes a solve of the programme, designs are made only for these,
const FOR_FEW_DESIGNS: [InitialHedges; 3] = [
    InitialHedges { reserve: 0.12, stock: 0.0, margin: 0.0, demand: 1.0 },
    InitialHedges { reserve: 0.3, stock: 0.0, margin: 0.0, demand: 1.0 },
    InitialHedges { reserve: 0.0, stock: 0.0, margin: 0.0, demand: 1.1 },
];

/// and the best plan is tried with these.
const FEW_HEDGES: [InitialHedges; 3] = [
    InitialHedges { reserve: 0.05, stock: 0.0, margin: 0.0, demand: 1.0 },
    InitialHedges { reserve: 0.0, stock: 0.05, margin: 0.0, demand: 1.0 },
    InitialHedges { reserve: 0.0, stock: 0.0, margin: 0.15, demand: 1.0 },
];

impl InitialHedges {
    fn within(self, limits: HedgeLimits) -> Hedges {
        limits.at_shares(self.reserve, self.stock, self.margin)
    }

    fn context<'a>(self, search: &'a Search<'a>, limits: HedgeLimits) -> SearchContext<'a> {
        SearchContext::of(&hedged_model(search.model, self.within(limits).buffers(), self.demand), search)
    }
}

/// Evaluates `base` with each of the initial hedges, and the designs that local search finds to suit them.
/// The model must have no areas or loans.
pub(super) fn evaluate_hedged_designs(
    evaluator: &RiskEvaluator<'_>,
    pool: &OffspringPool,
    limits: HedgeLimits,
    base: &Design,
) {
    let search = evaluator.search;
    // `par_bridge` starts them in order, which matters if the time runs out before the last.
    INITIAL_HEDGES.into_iter().par_bridge().filter(|_| !search.is_cut_short()).for_each(|initial| {
        let context = initial.context(search, limits);
        let mut local_search = LocalSearch::new(&context);
        let as_it_is = local_search.estimator.estimate(base.clone(), None, f64::NEG_INFINITY);
        let mut estimates = vec![
            local_search.improve(as_it_is.clone()),
            as_it_is,
            LocalSearch::new(&context).improve(greedy_design(&context)),
        ];
        let mut seen = FxHashSet::default();
        estimates.retain(|estimate| seen.insert(estimate.design.clone()));
        for estimate in estimates.into_iter().take_while(|_| !search.is_cut_short()) {
            let guess = local_search.estimator.guess_basis(&estimate);
            let genes = Genes { design: estimate.design, hedges: initial.within(limits), commitments: Vec::new() };
            pool.evaluate(evaluator, genes, &guess);
        }
    });
}

/// A few designs for less cash or more demand. The first is made from nothing, and the others from `base`.
pub(super) fn few_hedged_designs(search: &Search<'_>, limits: HedgeLimits, base: &Design) -> Vec<Design> {
    let design = |(position, initial): (usize, InitialHedges)| {
        let context = initial.context(search, limits);
        let mut local_search = LocalSearch::new(&context);
        let start = if position == 0 {
            greedy_design(&context)
        } else {
            local_search.estimator.estimate(base.clone(), None, f64::NEG_INFINITY)
        };
        local_search.improve(start).design
    };
    FOR_FEW_DESIGNS.into_par_iter().enumerate().filter(|_| !search.is_cut_short()).map(design).collect()
}

/// Evaluates a candidate with each kind of buffer that the model has a use for.
pub(super) fn evaluate_few_hedges(
    evaluator: &RiskEvaluator<'_>,
    pool: &OffspringPool,
    limits: HedgeLimits,
    base: &RobustCandidate,
) {
    let all = FEW_HEDGES.into_par_iter().map(|initial| initial.within(limits));
    all.filter(|hedges| hedges.buffers().are_any())
        .for_each(|hedges| pool.evaluate(evaluator, Genes { hedges, ..base.genes.clone() }, &base.basis));
}
