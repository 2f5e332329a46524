//! Money: the kinds of cost, the ledger, and what sites cost and are worth.

mod costs;
pub(crate) mod ledger;
pub(crate) mod sites;

pub use costs::{Cost, Costs};
