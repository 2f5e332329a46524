//! The places where goods are balanced, and how each one balances.

use super::resource::Resource;
use crate::model::grid::each_pair;
use crate::model::schema::Key;
use crate::model::{CustomerId, DcId, Model, Period, PlantId, ProductId, Site};

/// One product in one place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Stock {
    Output(PlantId, ProductId),
    Centre(DcId, ProductId),
    Demand(CustomerId, ProductId),
}

/// What becomes of the goods that come into a stock in one period.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Balance {
    /// All of them must leave in the same period.
    PassedOn,
    Stored(Store),
    Sold(Sale),
}

/// The terms on which goods are kept from one period to the next.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Store {
    /// The share of the last period's stock that is still there.
    pub kept: f64,
    /// For a unit at the period's end.
    pub holding_cost: f64,
    /// What a unit at the period's end takes `volume` of.
    pub room: Resource,
    pub volume: f64,
    pub initial: f64,
    pub residual_value: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Sale {
    pub demand: f64,
    pub price: f64,
    /// For a unit that is not met. `None` means that the demand must be met.
    pub penalty: Option<f64>,
}

impl Stock {
    /// Every stock, upstream first.
    pub fn all(model: &Model) -> impl Iterator<Item = Self> + Clone + use<> {
        Self::at_sites(model).chain(Self::at_customers(model))
    }

    pub fn at_sites(model: &Model) -> impl Iterator<Item = Self> + Clone + use<> {
        let at_plants = each_pair(model.plants(), model.products(), Self::Output);
        at_plants.chain(each_pair(model.dcs(), model.products(), Self::Centre))
    }

    pub fn at_customers(model: &Model) -> impl Iterator<Item = Self> + Clone + use<> {
        each_pair(model.customers(), model.products(), Self::Demand)
    }

    #[inline]
    pub fn is_demand(self) -> bool {
        matches!(self, Self::Demand(..))
    }

    /// What its goods take up, if it is a store.
    #[inline]
    pub fn room(self, _: &Model) -> Option<Resource> {
        match self {
            Self::Centre(dc, _) => Some(Resource::Storage(dc)),
            Self::Output(..) | Self::Demand(..) => None,
        }
    }

    #[inline]
    pub fn balance(self, model: &Model, period: Period) -> Balance {
        let today = model.at(period);
        match self {
            Self::Output(..) => Balance::PassedOn,
            Self::Centre(dc, product) => Balance::Stored(Store {
                kept: 1.0 - today.shrink(dc, product),
                holding_cost: today.holding_cost(dc, product),
                room: Resource::Storage(dc),
                volume: model.volume(product),
                initial: model.initial_stock(dc, product),
                residual_value: model.residual_value(dc, product),
            }),
            Self::Demand(customer, product) => Balance::Sold(Sale {
                demand: today.demand(customer, product),
                price: today.sale_price(customer, product),
                penalty: today.shortage_penalty(customer, product),
            }),
        }
    }

    /// Its terms, if it keeps goods.
    #[inline]
    pub fn store(self, model: &Model, period: Period) -> Option<Store> {
        match self.balance(model, period) {
            Balance::Stored(store) => Some(store),
            Balance::PassedOn | Balance::Sold(_) => None,
        }
    }

    /// Its terms, if it is a customer's.
    #[inline]
    pub fn sale(self, model: &Model, period: Period) -> Option<Sale> {
        match self.balance(model, period) {
            Balance::Sold(sale) => Some(sale),
            Balance::PassedOn | Balance::Stored(_) => None,
        }
    }

    #[inline]
    pub fn product(self) -> ProductId {
        let (Self::Output(_, product) | Self::Centre(_, product) | Self::Demand(_, product)) = self;
        product
    }

    /// Another product in the same place.
    pub fn with_product(self, product: ProductId) -> Self {
        match self {
            Self::Output(plant, _) => Self::Output(plant, product),
            Self::Centre(dc, _) => Self::Centre(dc, product),
            Self::Demand(customer, _) => Self::Demand(customer, product),
        }
    }

    /// `None` for a customer's.
    #[inline]
    pub fn site(self) -> Option<Site> {
        match self {
            Self::Output(plant, _) => Some(plant.into()),
            Self::Centre(dc, _) => Some(dc.into()),
            Self::Demand(..) => None,
        }
    }

    /// The name of its place.
    pub fn place(self) -> (Key, u32) {
        match self {
            Self::Output(plant, _) => (Key::Plant, plant.0),
            Self::Centre(dc, _) => (Key::Dc, dc.0),
            Self::Demand(customer, _) => (Key::Customer, customer.0),
        }
    }

    pub fn keys(self) -> [(Key, u32); 2] {
        [self.place(), (Key::Product, self.product().0)]
    }
}
