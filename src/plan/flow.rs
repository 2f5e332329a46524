//! The ways in which goods move.

use crate::model::schema::Key;
use crate::model::{CustomerId, DcId, Model, PlantId, ProductId, Site, SupplierId};

/// One way for goods to move, to which a plan or a policy gives a quantity.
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
}

impl Flow {
    /// The product that moves, or that the raw material is bought for.
    pub fn product(self) -> ProductId {
        match self {
            Self::Purchase(_, _, product) | Self::Transfer(_, _, product) | Self::Delivery(_, _, product) => product,
            Self::Outsourcing(_, product) | Self::PlantDiscard(_, product) | Self::DcDiscard(_, product) => product,
        }
    }

    /// The table of a plan that holds it.
    pub fn table(self) -> FlowTable {
        match self {
            Self::Purchase(..) => FlowTable::Purchases,
            Self::Transfer(..) => FlowTable::Transfers,
            Self::Outsourcing(..) => FlowTable::Outsourcing,
            Self::Delivery(..) => FlowTable::Deliveries,
            Self::PlantDiscard(..) | Self::DcDiscard(..) => FlowTable::Discards,
        }
    }

    /// Its names, in the order of its table's keys.
    pub(crate) fn keys(self) -> impl Iterator<Item = (Key, u32)> + Clone {
        let (from, to) = match self {
            Self::Purchase(supplier, plant, _) => ((Key::Supplier, supplier.0), Some((Key::Plant, plant.0))),
            Self::Transfer(plant, dc, _) => ((Key::Plant, plant.0), Some((Key::Dc, dc.0))),
            Self::Delivery(dc, customer, _) => ((Key::Dc, dc.0), Some((Key::Customer, customer.0))),
            Self::Outsourcing(dc, _) | Self::DcDiscard(dc, _) => ((Key::Dc, dc.0), None),
            Self::PlantDiscard(plant, _) => ((Key::Plant, plant.0), None),
        };
        [Some(from), to, Some((Key::Product, self.product().0))].into_iter().flatten()
    }

    /// The plants and centres among its names.
    pub(crate) fn sites(self) -> impl Iterator<Item = Site> + Clone {
        self.keys().filter_map(|(key, number)| match key {
            Key::Plant => Some(Site::Plant(PlantId(number))),
            Key::Dc => Some(Site::Dc(DcId(number))),
            _ => None,
        })
    }

    pub(crate) fn fits(self, model: &Model) -> bool {
        self.keys().all(|(key, number)| (number as usize) < model.catalogue.names(key).len())
    }
}

/// One of a plan's tables of flows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum FlowTable {
    /// Supplier to plant.
    Purchases,
    /// Plant to centre.
    Transfers,
    /// Bought in at a centre.
    Outsourcing,
    /// Centre to customer.
    Deliveries,
    /// Thrown away. Never worked out: left out, there are none.
    Discards,
}

impl FlowTable {
    pub(crate) const ALL: [Self; 5] =
        [Self::Purchases, Self::Transfers, Self::Outsourcing, Self::Deliveries, Self::Discards];

    /// The tables that are worked out where a plan leaves them out.
    pub(crate) const COMPLETABLE: [Self; 4] = [Self::Purchases, Self::Transfers, Self::Outsourcing, Self::Deliveries];

    /// Its name in a plan file.
    pub fn name(self) -> &'static str {
        match self {
            Self::Purchases => "purchases",
            Self::Transfers => "transfers",
            Self::Outsourcing => "outsourcing",
            Self::Deliveries => "deliveries",
            Self::Discards => "discards",
        }
    }

    pub(crate) fn keys(self) -> &'static [Key] {
        match self {
            Self::Purchases => &[Key::Supplier, Key::Plant, Key::Product],
            Self::Transfers | Self::Discards => &[Key::Plant, Key::Dc, Key::Product],
            Self::Outsourcing => &[Key::Dc, Key::Product],
            Self::Deliveries => &[Key::Dc, Key::Customer, Key::Product],
        }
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
