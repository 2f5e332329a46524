//! Answers to "why?", "what if?" and "how much would it take?". Each figure is the simulator's, from a run of its own.

pub(crate) mod accounts;
mod best;
pub(crate) mod bottlenecks;
pub(crate) mod compare;
pub(crate) mod debt;
pub(crate) mod explain;
mod joint_costs;
mod meeting;
pub(crate) mod pack;
pub(crate) mod statement;
mod statements;
pub(crate) mod sweep;

pub use compare::{Comparison, compare};
pub use explain::{Explanation, explain};
pub use meeting::Meeting;
pub use sweep::{Sweep, sweep};
