//! The planner that makes one greedy design and stops.

use super::context::SearchContext;
use super::local_search::{greedy_design, offer_checked};
use super::method::Planner;
use super::search::Search;
use crate::error::Result;
use crate::model::Model;
use crate::plan::Plan;

/// One quick construction, with no randomness: a baseline, and where the other planners start.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Greedy;

impl Planner for Greedy {
    fn plan(&self, model: &Model, search: &Search<'_>) -> Result<Plan> {
        let context = SearchContext::of(model, search);
        offer_checked(&context, greedy_design(&context))?;
        search.result()
    }
}
