//! The limits that flows and stores share.

use smallvec::{SmallVec, smallvec};

use super::rule::Rule;
use crate::model::grid::each_pair;
use crate::model::schema::Key;
use crate::model::{DcId, LevelId, MaterialId, Model, Period, PlantId, ProductId, Site, SupplierId};

/// Something that activities or stores use, up to a limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Resource {
    Supply(SupplierId, MaterialId),
    Capacity(PlantId),
    Storage(DcId),
    Throughput(DcId),
    Outsourcing(ProductId),
}

/// How much of a resource may be used.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Allowance {
    EachPeriod(f64),
    EachYear(Yearly),
    /// Over the whole horizon, between two shares of all demand for a product.
    ShareOfDemand {
        product: ProductId,
        least: f64,
        most: f64,
    },
}

/// An amount for the year, such as a harvest, as it is offered in one period.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Yearly {
    pub amount: f64,
    /// The share of what is left that is on offer. Using a unit takes 1 / `availability` from what is left.
    pub availability: f64,
    /// The most in this period, however much is left.
    pub period_limit: f64,
}

impl Yearly {
    /// What may be used in this period, when so much is left.
    #[inline]
    pub fn available(self, left: f64) -> f64 {
        if self.availability == 0.0 { 0.0 } else { (left * self.availability).min(self.period_limit) }
    }

    /// Using what is not on offer uses up nothing.
    #[inline]
    pub fn left_after(self, left: f64, used: f64) -> f64 {
        if self.availability > 0.0 && left.is_finite() { (left - used / self.availability).max(0.0) } else { left }
    }
}

impl Resource {
    pub fn all(model: &Model) -> impl Iterator<Item = Self> + Clone + use<> {
        each_pair(model.suppliers(), model.materials(), Self::Supply)
            .chain(model.plants().map(Self::Capacity))
            .chain(model.dcs().map(Self::Storage))
            .chain(model.dcs().map(Self::Throughput))
            .chain(model.products().map(Self::Outsourcing))
    }

    /// Its limit while its site is open. `level` gives that site's level.
    #[inline]
    pub fn allowance(self, model: &Model, period: Period, level: impl Fn(Site) -> LevelId) -> Allowance {
        let today = model.at(period);
        match self {
            Self::Supply(supplier, material) => Allowance::EachYear(Yearly {
                amount: model.annual_capacity(supplier, material, period),
                availability: today.availability(supplier, material),
                period_limit: today.period_capacity(supplier, material),
            }),
            Self::Capacity(plant) => Allowance::EachPeriod(today.capacity(plant, level(plant.into()))),
            Self::Storage(dc) => Allowance::EachPeriod(today.storage(dc, level(dc.into()))),
            Self::Throughput(dc) => Allowance::EachPeriod(today.throughput(dc, level(dc.into()))),
            Self::Outsourcing(product) => Allowance::ShareOfDemand {
                product,
                least: model.outsource_min(product),
                most: model.outsource_max(product),
            },
        }
    }

    /// Its limit, if no site provides it, so that it is the same under every design.
    #[inline]
    pub fn allowance_without_site(self, model: &Model, period: Period) -> Option<Allowance> {
        self.site().is_none().then(|| self.allowance(model, period, |_| LevelId(0)))
    }

    /// Its terms, if it is an amount for the year.
    #[inline]
    pub fn yearly(self, model: &Model, period: Period) -> Option<Yearly> {
        match self.allowance_without_site(model, period)? {
            Allowance::EachYear(yearly) => Some(yearly),
            Allowance::EachPeriod(_) | Allowance::ShareOfDemand { .. } => None,
        }
    }

    /// The site that provides it. While that site is closed there is none of it, and using it breaks
    /// [`Rule::of_closed`] in place of its own rule.
    #[inline]
    pub fn site(self) -> Option<Site> {
        match self {
            Self::Capacity(plant) => Some(plant.into()),
            Self::Storage(dc) | Self::Throughput(dc) => Some(dc.into()),
            Self::Supply(..) | Self::Outsourcing(_) => None,
        }
    }

    /// The rule that is broken by using too much.
    pub fn rule(self) -> Rule {
        match self {
            Self::Supply(..) => Rule::Supply,
            Self::Capacity(_) => Rule::PlantCapacity,
            Self::Storage(_) => Rule::DcStorage,
            Self::Throughput(_) => Rule::DcThroughput,
            Self::Outsourcing(_) => Rule::OutsourceMax,
        }
    }

    /// What exports and the causes of shortages call its limit.
    pub fn word(self) -> &'static str {
        match self {
            Self::Supply(..) => "supply",
            Self::Capacity(_) => "capacity",
            Self::Storage(_) => "storage",
            Self::Throughput(_) => "throughput",
            Self::Outsourcing(_) => "outsource_max",
        }
    }

    pub fn keys(self) -> SmallVec<[(Key, u32); 2]> {
        match self {
            Self::Supply(supplier, material) => smallvec![(Key::Supplier, supplier.0), (Key::Material, material.0)],
            Self::Capacity(plant) => smallvec![(Key::Plant, plant.0)],
            Self::Storage(dc) | Self::Throughput(dc) => smallvec![(Key::Dc, dc.0)],
            Self::Outsourcing(product) => smallvec![(Key::Product, product.0)],
        }
    }
}
