//! The tables in which a plan gives its flows.

use crate::model::Model;
use crate::model::calendar::Step;
use crate::model::schema::{Blank, Column, ColumnSpec, Key, Range};

/// One of a plan's tables of flows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum FlowTable {
    /// Supplier to plant, to be made into a product at once.
    Purchases,
    /// Plant to centre.
    Transfers,
    /// Bought in at a centre.
    Outsourcing,
    /// Centre to customer.
    Deliveries,
    /// Thrown away. Left out, they are worked out where there is a `disposal_cost`, and are none elsewhere.
    Discards,
    /// Supplier to plant, for its recipes or its stores.
    Intake,
    /// Runs of recipes.
    Production,
    /// Plant to plant.
    BetweenPlants,
    /// Plant to customer.
    Direct,
    /// The areas that are signed for.
    Contracts,
    /// The sums that are drawn of loans.
    Borrowing,
}

impl FlowTable {
    /// From the field to the customer.
    pub(crate) const ALL: [Self; 11] = {
        use FlowTable::*;
        [
            Contracts,
            Borrowing,
            Purchases,
            Intake,
            Production,
            BetweenPlants,
            Transfers,
            Outsourcing,
            Deliveries,
            Direct,
            Discards,
        ]
    };

    /// The tables that a model has a use for, and that are worked out where a plan leaves them out.
    pub(crate) fn of_model(model: &Model) -> Vec<Self> {
        let has_a_value = |column| model.values_of(column).any(|value| !value.is_nan());
        let is_used = |table: &Self| match table {
            Self::Purchases | Self::Transfers | Self::Outsourcing | Self::Deliveries => true,
            Self::Intake => model.materials().any(|material| model.item_of(material).is_some()),
            Self::Production => model.recipes().len() > 0,
            Self::BetweenPlants => model.plants().len() > 1 && has_a_value(Column::MoveCost),
            Self::Direct => has_a_value(Column::DirectCost),
            Self::Contracts => has_a_value(Column::Crop),
            Self::Borrowing => model.loans().len() > 0,
            Self::Discards => has_a_value(Column::DisposalCost) || has_a_value(Column::PlantDisposalCost),
        };
        Self::ALL.into_iter().filter(is_used).collect()
    }

    /// Its name in a plan file.
    pub fn name(self) -> &'static str {
        self.layout().0
    }

    /// The column that gives how much.
    pub(crate) fn column(self) -> ColumnSpec {
        let (name, step) = if self == Self::Contracts { ("area", Step::Year) } else { ("quantity", Step::Period) };
        ColumnSpec { name, step, range: Range::Amount, blank: Blank::Default(0.0) }
    }

    pub(crate) fn keys(self) -> &'static [Key] {
        self.layout().1
    }

    fn layout(self) -> (&'static str, &'static [Key]) {
        use Key::*;
        match self {
            Self::Purchases => ("purchases", &[Supplier, Plant, Product]),
            Self::Transfers => ("transfers", &[Plant, Dc, Product]),
            Self::Outsourcing => ("outsourcing", &[Dc, Product]),
            Self::Deliveries => ("deliveries", &[Dc, Customer, Product]),
            Self::Discards => ("discards", &[Plant, Dc, Product, Material]),
            Self::Intake => ("intake", &[Supplier, Plant, Material]),
            Self::Production => ("production", &[Plant, Recipe]),
            Self::BetweenPlants => ("between_plants", &[From, To, Item]),
            Self::Direct => ("direct", &[Plant, Customer, Product]),
            Self::Contracts => ("contracts", &[Supplier, Material]),
            Self::Borrowing => ("borrowing", &[Loan]),
        }
    }
}
