//! Founders whose designs suit more cautious versions of the model.

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::adjusted::hedged_model;
use super::commitments::carried_over;
use super::evaluator::RiskEvaluator;
use super::genes::Genes;
use super::hedges::HedgeLimits;
use super::offspring::OffspringPool;
use crate::planner::context::SearchContext;
use crate::planner::local_search::{LocalSearch, greedy_design};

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

/// Where each move of a local search takes a solve of the programme, there is one of each kind.
const FEW_INITIAL_HEDGES: [InitialHedges; 4] = [
    InitialHedges { reserve: 0.0, stock: 0.0, margin: 0.0, demand: 1.1 },
    InitialHedges { reserve: 0.1, stock: 0.0, margin: 0.0, demand: 1.0 },
    InitialHedges { reserve: 0.0, stock: 0.1, margin: 0.0, demand: 1.0 },
    InitialHedges { reserve: 0.0, stock: 0.0, margin: 0.2, demand: 1.0 },
];

/// Evaluates `base` with each of the initial hedges, and with the designs that local search finds to suit them.
pub(super) fn evaluate_hedged_designs(
    evaluator: &RiskEvaluator<'_>,
    pool: &OffspringPool,
    limits: HedgeLimits,
    base: &Genes,
    is_search_slow: bool,
) {
    let search = evaluator.search;
    let all: &[InitialHedges] = if is_search_slow { &FEW_INITIAL_HEDGES } else { &INITIAL_HEDGES };
    // `par_bridge` starts them in order, which matters if the time runs out before the last.
    all.iter().par_bridge().filter(|_| !search.is_cut_short()).for_each(|initial| {
        let hedges = limits.at_shares(initial.reserve, initial.stock, initial.margin);
        let context = SearchContext::of(&hedged_model(search.model, hedges.buffers(), initial.demand), search);
        let mut local_search = LocalSearch::new(&context);
        let as_it_is = local_search.estimator.estimate(base.design.clone(), None, f64::NEG_INFINITY);
        let mut estimates = vec![local_search.improve(as_it_is.clone()), as_it_is];
        if !is_search_slow {
            estimates.push(LocalSearch::new(&context).improve(greedy_design(&context)));
        }
        let mut seen = FxHashSet::default();
        estimates.retain(|estimate| seen.insert(estimate.design.clone()));
        for estimate in estimates.into_iter().take_while(|_| !search.is_cut_short()) {
            let guess = local_search.estimator.guess_basis(&estimate);
            let designs = [&base.design, &estimate.design];
            let commitments = carried_over(&evaluator.offers, search.model, &base.commitments, designs, &guess);
            pool.evaluate(evaluator, Genes { design: estimate.design, hedges, commitments }, &guess);
        }
    });
}
