//! Local search over designs, guided by estimates of their gain.

mod improve;
mod moves;
mod neighbours;
mod solved_moves;

pub(super) use improve::{LocalSearch, SearchMemory, greedy_design};
pub(super) use moves::Edit;
