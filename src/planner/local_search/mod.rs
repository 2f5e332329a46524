//! Local search over designs, guided by the Lagrangian estimate.

mod improve;
mod moves;
mod neighbours;

pub(super) use improve::{LocalSearch, SearchMemory, greedy_design};
pub(super) use moves::Edit;
