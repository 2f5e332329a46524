//! The two-stage stochastic programme: one set of commitments for a design, and the best flows in each of some futures.
//!
//! It is solved by the multi-cut L-shaped method in a box-shaped trust region. Each future's flows are chosen knowing all
//! of that future, which no response can match, so its result only starts a search. Its gain is never reported.

mod master;
mod recourse;
mod solve;

pub(crate) use recourse::Penalties;
pub(crate) use solve::{Scenario, TwoStage};
