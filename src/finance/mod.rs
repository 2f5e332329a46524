//! Money: the kinds of cost, and what sites cost and are worth.

mod costs;
pub(crate) mod sites;

pub use costs::{Cost, Costs};
