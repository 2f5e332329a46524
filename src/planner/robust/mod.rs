//! Plans for an uncertain future: a genetic algorithm over designs, buffers, contracts and loans, whose fitness comes from
//! Monte Carlo simulation. A frontier is found by the epsilon-constraint method, with one population for each goal.

mod adjusted;
mod assessment;
mod caution;
mod commitments;
mod effort;
mod evaluator;
mod evolution;
mod foresight;
mod founders;
mod genes;
mod goal;
mod hedged_designs;
mod hedges;
mod offspring;
mod operators;
mod settings;

pub(crate) use assessment::Assessment;
pub(crate) use foresight::Foresight;
pub use settings::{Objective, Robust};
