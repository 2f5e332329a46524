//! The linear programme that works out the flows of a design.

mod build;
mod builder;
mod crash;
mod evaluation;
mod linear;
mod money;
mod priced;
mod reach;
mod sales;
mod sifting;
mod slacks;
mod solve;
mod task;
pub(super) mod two_stage;
mod untaken;

pub(crate) use evaluation::evaluate_from;
pub use evaluation::{Evaluation, evaluate};
pub(crate) use linear::Breach;
pub(crate) use priced::{Precision, Priced, price_design};
pub(crate) use sifting::{Accuracy, Basis};
pub(crate) use solve::Workings;
pub(crate) use task::Task;
