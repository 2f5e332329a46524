//! The planner that solves the whole mixed-integer programme.

use super::context::SearchContext;
use super::hybrid::Hybrid;
use super::local_search::{LocalSearch, greedy_design, offer_checked};
use super::method::Planner;
use super::proof;
use super::search::Search;
use crate::error::Result;
use crate::model::Model;
use crate::plan::Plan;
use crate::programme::WholeProgramme;

/// How many nodes of the search tree count as a generation.
const NODES_IN_A_GENERATION: u64 = 100;

/// Branch and cut on the whole mixed-integer programme. Given time, it proves its plan the best.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Exact;

impl Planner for Exact {
    fn plan(&self, model: &Model, search: &Search<'_>) -> Result<Plan> {
        let context = SearchContext::of(model, search);
        let fixed = search.start_design();
        // Only such a model can be refused, and that should not wait for the search.
        let whole = context
            .guide
            .solves_the_programme()
            .then(|| WholeProgramme::new(model, search.kept(), &fixed))
            .transpose()?;
        // A good plan at the start prunes most of the tree.
        offer_checked(&context, LocalSearch::new(&context).improve(greedy_design(&context)))?;
        if whole.is_none() {
            proof::find_bound(search, &context.guide);
        }
        search.record().has_sought_a_bound = true;
        if search.is_cut_short() {
            return search.result();
        }
        let whole = whole.map_or_else(|| WholeProgramme::new(model, search.kept(), &fixed), Ok)?;
        let mut generations = 0;
        proof::branch_and_cut(search, whole, proof::Designs::Offered, |nodes| {
            while generations < nodes / NODES_IN_A_GENERATION {
                generations += 1;
                search.end_generation();
            }
            search.should_stop()
        })?;
        if search.record().is_hopeless {
            // Every plan breaks a rule, and branch and cut cannot find the one that breaks the least.
            return Hybrid::default().plan(model, search);
        }
        search.result()
    }
}
