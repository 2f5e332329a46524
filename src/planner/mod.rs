//! Planners: each turns a model into a plan, which the simulator then evaluates like one made by hand.
//!
//! From the bottom up: `search` holds the limits and the best plan, `space` the possible designs, and `guide`
//! estimates their gain, by `lagrangian` or by `duals`. `context` bundles these for `local_search` and `variation`. The methods (`greedy`, `hybrid`,
//! `exact`, `robust`, `three_stage`) build on those, and `planning` runs them.

mod context;
mod duals;
mod exact;
mod genetic;
mod greedy;
mod guide;
mod hybrid;
mod lagrangian;
mod local_search;
mod method;
mod planned;
mod planning;
mod proof;
mod robust;
mod score;
mod search;
mod space;
mod three_stage;
mod timetable;
mod variation;

pub use exact::Exact;
pub use genetic::Genetics;
pub use greedy::Greedy;
pub use hybrid::Hybrid;
pub use method::Planner;
pub use planned::Planned;
pub use planning::Planning;
pub(crate) use robust::{Assessment, Foresight};
pub use robust::{Objective, Robust};
pub(crate) use search::Ending;
pub use search::{Milestone, Search};
pub use three_stage::ThreeStage;
