//! Local search over designs, guided by estimates of their gain.

mod failures;
mod improve;
mod memory;
mod moves;
mod neighbours;
mod solved_moves;

pub(super) use improve::{LocalSearch, greedy_design, offer_checked};
pub(super) use memory::SearchMemory;
pub(super) use moves::Edit;
