//! The ways in which goods move.

use smallvec::{SmallVec, smallvec};

use super::table::FlowTable;
use crate::model::schema::Key;
use crate::model::{
    CustomerId, DcId, ItemId, LoanId, MaterialId, Model, PlantId, ProductId, RecipeId, Site, SupplierId,
};

/// One way for goods to move, or a contract or a loan, to which a plan or a policy gives a quantity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Flow {
    /// Raw material bought from a supplier, for a plant to make into a product.
    Purchase(SupplierId, PlantId, ProductId),
    /// Finished goods sent from a plant to a centre.
    Transfer(PlantId, DcId, ProductId),
    /// Finished goods bought in at a centre.
    Outsourcing(DcId, ProductId),
    /// Finished goods sent from a centre to a customer.
    Delivery(DcId, CustomerId, ProductId),
    /// Output thrown away at a plant.
    PlantDiscard(PlantId, ProductId),
    /// Stock thrown away at a centre.
    DcDiscard(DcId, ProductId),
    /// A listed material bought from a supplier, for a plant's recipes or its store.
    Intake(SupplierId, PlantId, MaterialId),
    /// Runs of a recipe at a plant.
    Run(PlantId, RecipeId),
    /// An item sent from the first plant to the second.
    Move(PlantId, PlantId, ItemId),
    /// Finished goods sent straight from a plant to a customer.
    Direct(PlantId, CustomerId, ProductId),
    /// A listed material thrown away at a plant.
    MaterialDiscard(PlantId, MaterialId),
    /// The area that is contracted for a year, given in that year's first period. See [`Policy::sign`](crate::Policy::sign).
    Contract(SupplierId, MaterialId),
    /// The sum that is drawn of a loan.
    Borrowing(LoanId),
}

impl Flow {
    /// The product that moves, or that the raw material is bought for. A flow that names no product gives an id that is
    /// equal to no product's: see [`Flow::item`].
    pub fn product(self) -> ProductId {
        match self {
            Self::Purchase(.., product) | Self::Transfer(.., product) | Self::Delivery(.., product) => product,
            Self::Outsourcing(_, product) | Self::PlantDiscard(_, product) | Self::DcDiscard(_, product) => product,
            Self::Direct(.., product) => product,
            Self::Intake(..) | Self::Run(..) | Self::Move(..) | Self::MaterialDiscard(..) => ProductId::NONE,
            Self::Contract(..) | Self::Borrowing(_) => ProductId::NONE,
        }
    }

    /// The item that moves, or that the raw material is bought for. `None` for a run, a contract and a loan.
    #[inline]
    pub fn item(self, model: &Model) -> Option<ItemId> {
        match self {
            Self::Run(..) | Self::Contract(..) | Self::Borrowing(_) => None,
            Self::Move(.., item) => Some(item),
            Self::Intake(.., material) | Self::MaterialDiscard(_, material) => model.item_of(material),
            _ => Some(self.product().into()),
        }
    }

    /// The table of a plan that holds it.
    pub fn table(self) -> FlowTable {
        match self {
            Self::Purchase(..) => FlowTable::Purchases,
            Self::Transfer(..) => FlowTable::Transfers,
            Self::Outsourcing(..) => FlowTable::Outsourcing,
            Self::Delivery(..) => FlowTable::Deliveries,
            Self::PlantDiscard(..) | Self::DcDiscard(..) | Self::MaterialDiscard(..) => FlowTable::Discards,
            Self::Intake(..) => FlowTable::Intake,
            Self::Run(..) => FlowTable::Production,
            Self::Move(..) => FlowTable::BetweenPlants,
            Self::Direct(..) => FlowTable::Direct,
            Self::Contract(..) => FlowTable::Contracts,
            Self::Borrowing(_) => FlowTable::Borrowing,
        }
    }

    /// Its names, in the order of its table's keys.
    #[inline]
    pub(crate) fn keys(self) -> impl Iterator<Item = (Key, u32)> + Clone {
        use Key::*;
        let keys: SmallVec<[(Key, u32); 3]> = match self {
            Self::Purchase(a, b, c) => smallvec![(Supplier, a.0), (Plant, b.0), (Product, c.0)],
            Self::Transfer(a, b, c) => smallvec![(Plant, a.0), (Dc, b.0), (Product, c.0)],
            Self::Outsourcing(a, b) | Self::DcDiscard(a, b) => smallvec![(Dc, a.0), (Product, b.0)],
            Self::Delivery(a, b, c) => smallvec![(Dc, a.0), (Customer, b.0), (Product, c.0)],
            Self::PlantDiscard(a, b) => smallvec![(Plant, a.0), (Product, b.0)],
            Self::Intake(a, b, c) => smallvec![(Supplier, a.0), (Plant, b.0), (Material, c.0)],
            Self::Run(a, b) => smallvec![(Plant, a.0), (Recipe, b.0)],
            Self::Move(a, b, c) => smallvec![(From, a.0), (To, b.0), (Item, c.0)],
            Self::Direct(a, b, c) => smallvec![(Plant, a.0), (Customer, b.0), (Product, c.0)],
            Self::MaterialDiscard(a, b) => smallvec![(Plant, a.0), (Material, b.0)],
            Self::Contract(a, b) => smallvec![(Supplier, a.0), (Material, b.0)],
            Self::Borrowing(a) => smallvec![(Loan, a.0)],
        };
        keys.into_iter()
    }

    /// The plants and centres among its names.
    pub(crate) fn sites(self) -> impl Iterator<Item = Site> + Clone {
        self.keys().filter_map(|(key, number)| match key.kind() {
            Key::Plant => Some(Site::Plant(PlantId(number))),
            Key::Dc => Some(Site::Dc(DcId(number))),
            _ => None,
        })
    }

    /// Whether the model has its names, and lists any material that it moves.
    pub(crate) fn fits(self, model: &Model) -> bool {
        self.keys().all(|(key, number)| {
            (number as usize) < model.catalogue.names(key).len()
                && (key != Key::Material
                    || matches!(self, Self::Contract(..))
                    || model.item_of(MaterialId(number)).is_some())
        })
    }
}

/// What moves in one period.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Flows(pub(crate) Vec<(Flow, f64)>);

impl Flows {
    /// Adds a quantity to a flow. It must be finite and not negative, or the simulation ends with an error.
    #[inline]
    pub fn add(&mut self, flow: Flow, quantity: f64) {
        if quantity != 0.0 {
            self.0.push((flow, quantity));
        }
    }

    /// Each flow with its quantity.
    pub fn iter(&self) -> impl Iterator<Item = (Flow, f64)> + Clone {
        self.0.iter().copied()
    }

    /// Those of one table.
    pub(crate) fn only(&self, table: FlowTable) -> Self {
        Self(self.iter().filter(|(flow, _)| flow.table() == table).collect())
    }

    /// The quantity of one flow, once they are merged.
    pub(crate) fn get(&self, flow: Flow) -> f64 {
        self.0.binary_search_by_key(&flow, |&(flow, _)| flow).map_or(0.0, |position| self.0[position].1)
    }

    /// Sorts the flows, and leaves one entry for each.
    pub(crate) fn merge(&mut self) {
        if self.0.is_sorted_by(|a, b| a.0 < b.0) {
            return;
        }
        self.0.sort_by_key(|&(flow, _)| flow);
        self.0.dedup_by(|next, kept| {
            let same = next.0 == kept.0;
            if same {
                kept.1 += next.1;
            }
            same
        });
    }
}
