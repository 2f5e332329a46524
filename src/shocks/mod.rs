//! What is uncertain about a model, and the numbers that each run draws for it.

pub(crate) mod copula;
pub(crate) mod distribution;
pub(crate) mod draws;
pub(crate) mod reach;
pub(crate) mod sample;
mod set;
pub(crate) mod shock;

pub use set::Shocks;
