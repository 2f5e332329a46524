//! Planners: each turns a model into a plan, which the simulator then judges like one made by hand.

mod estimate;
mod exact;
mod genetic;
mod greedy;
mod hybrid;
mod merit;
mod planned;
mod planning;
mod proof;
mod robust;
mod search;
mod space;
mod three_stage;

pub use exact::Exact;
pub use genetic::Genetics;
pub use greedy::Greedy;
pub use hybrid::Hybrid;
pub use planned::Planned;
pub use planning::Planning;
pub(crate) use robust::Assessment;
pub use robust::{Objective, Robust};
pub(crate) use search::Ending;
pub use search::{Milestone, Search};
pub use three_stage::ThreeStage;

use crate::error::Result;
use crate::model::Model;
use crate::plan::Plan;

/// A way of making plans. Run one with [`Planning`].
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
