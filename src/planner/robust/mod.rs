//! Plans for an uncertain future: a genetic algorithm over designs and buffers, whose fitness comes from Monte Carlo
//! simulation. A frontier is found by the epsilon-constraint method, with one population for each goal.

mod adjusted;
mod assessment;
mod evaluator;
mod evolution;
mod goal;
mod hedges;
mod operators;
mod settings;

pub(crate) use assessment::Assessment;
pub use settings::{Objective, Robust};
