//! Money: the kinds of cost, the ledger, loans, tax, and what sites cost and are worth.

mod costs;
pub(crate) mod items;
pub(crate) mod ledger;
pub(crate) mod loans;
pub(crate) mod sites;
pub(crate) mod tax;

pub use costs::{Cost, Costs};
