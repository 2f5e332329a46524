//! The kinds of cost.

use std::ops::{Index, IndexMut};

/// A kind of cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Cost {
    /// Building a site, paid a period before it stands.
    Investment,
    /// Opening and closing sites.
    OpenClose,
    /// Keeping sites open.
    Fixed,
    /// Buying raw material.
    RawMaterial,
    /// Bringing it to plants.
    Inbound,
    /// Processing it, and the runs of recipes with their resources.
    Processing,
    /// Buying finished goods.
    Outsourcing,
    /// Moving goods from plants to centres and to other plants.
    Transfer,
    /// Moving goods to customers.
    Delivery,
    /// Holding stock.
    Holding,
    /// Penalties for demand that is unmet or kept waiting.
    Shortage,
    /// Throwing goods away.
    Disposal,
    /// Contracted area, and harvest that must be paid for and is not taken.
    Contracts,
    /// The model's cash items.
    OtherCosts,
}

impl Cost {
    /// Every kind, in the ledger's order.
    pub const ALL: &[Self] = {
        use Cost::*;
        &[
            Investment,
            OpenClose,
            Fixed,
            RawMaterial,
            Inbound,
            Processing,
            Outsourcing,
            Transfer,
            Delivery,
            Holding,
            Shortage,
            Disposal,
            Contracts,
            OtherCosts,
        ]
    };

    /// In a report's tables, the columns of these come before the totals, and those of the others after them.
    pub(crate) const FIRST_COLUMNS: &[Self] = Self::ALL.split_at(Self::Disposal as usize).0;
    pub(crate) const LAST_COLUMNS: &[Self] = Self::ALL.split_at(Self::Disposal as usize).1;

    /// Its name in JSON and in reports.
    pub fn name(self) -> &'static str {
        match self {
            Self::Investment => "investment",
            Self::OpenClose => "open_close",
            Self::Fixed => "fixed",
            Self::RawMaterial => "raw_material",
            Self::Inbound => "inbound",
            Self::Processing => "processing",
            Self::Outsourcing => "outsourcing",
            Self::Transfer => "transfer",
            Self::Delivery => "delivery",
            Self::Holding => "holding",
            Self::Shortage => "shortage",
            Self::Disposal => "disposal",
            Self::Contracts => "contracts",
            Self::OtherCosts => "other_costs",
        }
    }

    pub(crate) fn is_of_a_site(self) -> bool {
        matches!(self, Self::Investment | Self::OpenClose | Self::Fixed)
    }
}

/// An amount for each kind of [`Cost`], by which it is indexed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Costs([f64; Cost::ALL.len()]);

impl Costs {
    /// All kinds together.
    pub fn total(&self) -> f64 {
        self.0.iter().fold(0.0, |total, cost| total + cost)
    }
}

impl Index<Cost> for Costs {
    type Output = f64;

    fn index(&self, cost: Cost) -> &f64 {
        &self.0[cost as usize]
    }
}

impl IndexMut<Cost> for Costs {
    fn index_mut(&mut self, cost: Cost) -> &mut f64 {
        &mut self.0[cost as usize]
    }
}
