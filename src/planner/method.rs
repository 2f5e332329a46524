//! The interface that every planning method implements.

use super::search::Search;
use crate::error::Result;
use crate::model::Model;
use crate::plan::Plan;

/// A way of making plans. Run one with [`Planning`](crate::Planning).
pub trait Planner {
    /// Makes a plan. Flow tables that it leaves out are worked out.
    ///
    /// A planner that takes a while should [`Search::offer`] its candidates as it goes, and return once
    /// [`Search::should_stop`] says so. The result is the best of all that were offered or returned.
    ///
    /// # Errors
    /// Where it cannot plan for this model or with these settings.
    fn plan(&self, model: &Model, search: &Search<'_>) -> Result<Plan>;
}
