//! The places where goods are balanced, and how each one balances.

use smallvec::{SmallVec, smallvec};

use super::provider::Provider;
use super::resource::{Resource, Use};
use super::rule::Rule;
use crate::model::grid::each_pair;
use crate::model::money::Party;
use crate::model::schema::{Column, Key};
use crate::model::{CustomerId, DcId, ItemId, Model, Period, PlantId, ProductId, Site};

/// One item in one place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Stock {
    Plant(PlantId, ItemId),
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
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Sale {
    pub demand: f64,
    pub price: f64,
    /// For a unit that is not met. `None` means that the demand must be met.
    pub penalty: Option<f64>,
    /// The most that is taken, where that is more than is wanted. Otherwise 0.
    pub up_to: f64,
    /// For a unit that waits until the next period. `None` means that nothing waits.
    pub backorder_cost: Option<f64>,
}

impl Sale {
    /// Whether leaving it unmet breaks a rule.
    #[inline]
    pub fn is_required(&self) -> bool {
        self.backorder_cost.or(self.penalty).is_none()
    }

    /// The most that is taken, when so much is wanted.
    #[inline]
    pub fn most(&self, wanted: f64) -> f64 {
        wanted.max(self.up_to)
    }
}

impl Stock {
    pub fn all(model: &Model) -> impl Iterator<Item = Self> + Clone + use<> {
        Self::at_sites(model).chain(Self::at_customers(model))
    }

    /// Those of the plants, and then those of the centres.
    pub fn at_sites(model: &Model) -> impl Iterator<Item = Self> + Clone + use<> {
        let at_plants = each_pair(model.plants(), model.items(), Self::Plant);
        at_plants.chain(each_pair(model.dcs(), model.products(), Self::Centre))
    }

    pub fn at_customers(model: &Model) -> impl Iterator<Item = Self> + Clone + use<> {
        each_pair(model.customers(), model.products(), Self::Demand)
    }

    /// Those of one item at every site.
    pub fn of_item(model: &Model, item: ItemId) -> impl Iterator<Item = Self> + Clone + use<> {
        let at_centres =
            each_pair(model.product_of(item).into_iter(), model.dcs(), |product, dc| Self::Centre(dc, product));
        model.plants().map(move |plant| Self::Plant(plant, item)).chain(at_centres)
    }

    #[inline]
    pub fn is_demand(self) -> bool {
        matches!(self, Self::Demand(..))
    }

    #[inline]
    pub fn balance(self, model: &Model, period: Period) -> Balance {
        let today = model.at(period);
        match self {
            Self::Plant(plant, item) if model.is_store(plant, item) => Balance::Stored(Store {
                kept: 1.0 - today.get(Column::PlantShrink, [plant.0, item.0, 0, 0]),
                holding_cost: today.get(Column::PlantHoldingCost, [plant.0, item.0, 0, 0]),
            }),
            Self::Plant(..) => Balance::PassedOn,
            Self::Centre(dc, product) => Balance::Stored(Store {
                kept: 1.0 - today.shrink(dc, product),
                holding_cost: today.holding_cost(dc, product),
            }),
            Self::Demand(customer, product) => Balance::Sold(Sale {
                demand: today.demand(customer, product),
                price: today.sale_price(customer, product),
                penalty: today.shortage_penalty(customer, product),
                up_to: today.up_to(customer, product).unwrap_or(0.0),
                backorder_cost: today.backorder_cost(customer, product).filter(|_| period < model.calendar().last()),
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
        match self.is_demand().then(|| self.balance(model, period))? {
            Balance::Sold(sale) => Some(sale),
            Balance::PassedOn | Balance::Stored(_) => None,
        }
    }

    /// If it is a store: the site that must be there for it to hold goods.
    #[inline]
    pub fn keeper(self, model: &Model) -> Option<Provider> {
        match self {
            Self::Plant(plant, item) => model.is_store(plant, item).then_some(Provider::Standing(plant.into())),
            Self::Centre(dc, _) => Some(Provider::Open(dc.into())),
            Self::Demand(..) => None,
        }
    }

    /// What a unit that it holds at a period's end uses.
    #[inline]
    pub fn held_uses(self, model: &Model) -> SmallVec<[Use; 3]> {
        let minimum = Use::of(Resource::MinimumStock(self.item()), 1.0);
        match self {
            Self::Plant(plant, item) => smallvec![
                Use::of(Resource::ItemStorage(plant, item), 1.0),
                Use { without_provider: 1.0, ..Use::of(Resource::PlantStorage(plant), model.item_volume(item)) },
                minimum,
            ],
            Self::Centre(dc, product) => smallvec![Use::of(Resource::Storage(dc), model.volume(product)), minimum],
            Self::Demand(..) => smallvec![],
        }
    }

    /// What it holds before the first period.
    pub fn initial(self, model: &Model) -> f64 {
        match self {
            Self::Plant(plant, item) => model.initial_plant_stock(plant, item),
            Self::Centre(dc, product) => model.initial_stock(dc, product),
            Self::Demand(..) => 0.0,
        }
    }

    /// What a unit here is worth at the end.
    #[inline]
    pub fn residual_value(self, model: &Model) -> f64 {
        match self {
            Self::Plant(plant, item) => model.plant_residual_value(plant, item),
            Self::Centre(dc, product) => model.residual_value(dc, product),
            Self::Demand(..) => 0.0,
        }
    }

    /// What was ordered before the horizon, and comes in this period.
    #[inline]
    pub fn arriving(self, model: &Model, period: Period) -> f64 {
        let today = model.at(period);
        match self {
            Self::Plant(plant, item) => {
                let arriving = today.get(Column::PlantArriving, [plant.0, item.0, 0, 0]);
                if arriving > 0.0 && model.existing_level(plant.into()).is_some() { arriving } else { 0.0 }
            }
            Self::Centre(dc, product) => today.get(Column::Arriving, [dc.0, product.0, 0, 0]),
            Self::Demand(..) => 0.0,
        }
    }

    /// The same over the whole horizon.
    pub fn all_arriving(self, model: &Model) -> f64 {
        let column = if matches!(self, Self::Plant(..)) { Column::PlantArriving } else { Column::Arriving };
        if self.is_demand() || model.field(column).series([self.place().1, self.item().0, 0, 0]) == [0.0] {
            return 0.0;
        }
        model.calendar().periods().map(|period| self.arriving(model, period)).sum()
    }

    /// For how many periods a store may keep goods, where that is less than the horizon.
    #[inline]
    pub fn shelf_life(self, model: &Model) -> Option<usize> {
        let life = match self {
            Self::Plant(plant, item) => model.plant_shelf_life(plant, item).filter(|_| model.is_store(plant, item)),
            Self::Centre(dc, product) => model.shelf_life(dc, product),
            Self::Demand(..) => None,
        };
        life.filter(|&life| life < model.calendar().period_count())
    }

    /// The cost of throwing a unit away. `None` where a completion throws nothing away.
    #[inline]
    pub fn disposal_cost(self, model: &Model, period: Period) -> Option<f64> {
        match self {
            Self::Plant(plant, item) => model.at(period).optional(Column::PlantDisposalCost, [plant.0, item.0, 0, 0]),
            Self::Centre(dc, product) => model.at(period).optional(Column::DisposalCost, [dc.0, product.0, 0, 0]),
            Self::Demand(..) => None,
        }
    }

    /// The rule that is broken by taking more than a store has.
    pub fn store_rule(self) -> Rule {
        if matches!(self, Self::Plant(..)) { Rule::PlantStock } else { Rule::Stock }
    }

    #[inline]
    pub fn item(self) -> ItemId {
        match self {
            Self::Plant(_, item) => item,
            Self::Centre(_, product) | Self::Demand(_, product) => product.into(),
        }
    }

    /// `None` for a customer's.
    #[inline]
    pub fn site(self) -> Option<Site> {
        match self {
            Self::Plant(plant, _) => Some(plant.into()),
            Self::Centre(dc, _) => Some(dc.into()),
            Self::Demand(..) => None,
        }
    }

    /// `None` for a site's.
    #[inline]
    pub fn customer(self) -> Option<Party> {
        if let Self::Demand(customer, _) = self { Some(Party::Customer(customer)) } else { None }
    }

    /// The name of its place.
    pub fn place(self) -> (Key, u32) {
        match self {
            Self::Plant(plant, _) => (Key::Plant, plant.0),
            Self::Centre(dc, _) => (Key::Dc, dc.0),
            Self::Demand(customer, _) => (Key::Customer, customer.0),
        }
    }

    pub fn keys(self) -> [(Key, u32); 2] {
        [self.place(), (Key::Item, self.item().0)]
    }
}
