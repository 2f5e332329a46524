//! The rules as mathematical programmes: a linear one that completes a plan, and a mixed-integer one that also decides
//! the design. A window is the first of these for a few periods. All make their columns with [`effect::Effect`] and their
//! rows from [`Limit`], so they state the same rules.

mod commitments;
mod completion;
mod design;
mod effect;
mod first_order;
mod given;
mod limit;
mod simplex;
mod solver;
mod units;
mod window;

pub(crate) use commitments::Offers;
pub(crate) use completion::two_stage::{Penalties, Scenario, TwoStage};
pub(crate) use completion::{Accuracy, Basis, Breach, Precision, Priced, Task, Workings, evaluate_from, price_design};
pub use completion::{Evaluation, evaluate};
pub(crate) use design::{Label, Scaling, WholeProgramme};
pub(crate) use limit::{Limit, Variable};
pub(crate) use solver::{Conclusion, Standing};
pub(crate) use units::money_unit;
pub(crate) use window::{Hedge, Sample, Windows};
