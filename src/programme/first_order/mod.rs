//! A first-order method for linear programmes that are too large for the simplex method to solve in good time.
//!
//! It soon comes near the optimum, and never reaches it. That is enough for a bound, which any prices give,
//! and for a start from which the simplex method finishes quickly.

mod matrix;
mod pdhg;
mod propagation;
mod scaling;
mod sparse;
mod tree;

pub(super) use pdhg::{Pdhg, Point, STEPS_IN_A_ROUND};
pub(super) use propagation::propagate;
pub(super) use scaling::likely_size;
pub(super) use sparse::SparseProgramme;
pub(super) use tree::{Decision, Tree};
