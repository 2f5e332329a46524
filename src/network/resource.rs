//! The limits that flows and stores share.

use smallvec::{SmallVec, smallvec};

use super::provider::Provider;
use super::rule::Rule;
use crate::model::grid::each_pair;
use crate::model::schema::Key;
use crate::model::{
    DcId, ItemId, LevelId, MaterialId, Model, Period, PlantId, ProductId, QualityId, ResourceId, Site, SupplierId,
};

/// Something that activities or stores use, up to a limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Resource {
    Supply(SupplierId, MaterialId),
    Capacity(PlantId),
    Storage(DcId),
    Throughput(DcId),
    Outsourcing(ProductId),
    /// One that the model's `resources` declares.
    Declared(PlantId, ResourceId),
    ItemStorage(PlantId, ItemId),
    PlantStorage(PlantId),
    /// The mix that goes into an item. Ingredients on the good side of the limit allow those on the bad side.
    QualityMin(PlantId, ItemId, QualityId),
    QualityMax(PlantId, ItemId, QualityId),
    /// All stores of an item, which must hold enough.
    MinimumStock(ItemId),
}

/// What a unit of a flow, or a unit in a store, does to a resource.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Use {
    pub resource: Resource,
    pub amount: f64,
    /// What it adds to the limit.
    pub allows: f64,
    /// What it counts for while the resource's site is closed or unbuilt.
    pub without_provider: f64,
}

impl Use {
    #[inline]
    pub fn of(resource: Resource, amount: f64) -> Self {
        Self { resource, amount, allows: 0.0, without_provider: amount }
    }

    /// What it uses beyond what it allows. An ingredient that is just at a mix's limit comes to exactly 0.
    #[inline]
    pub fn net(&self) -> f64 {
        let net = self.amount - self.allows;
        if net.abs() <= 1e-12 * self.allows { 0.0 } else { net }
    }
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
    /// No less than this in the period.
    AtLeast(f64),
}

/// A share of some demand. An unlimited share is unlimited even where there is none.
pub(crate) fn share_of(demand: f64, share: f64) -> f64 {
    if share.is_infinite() { share } else { share * demand }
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
        let at_plants = each_pair(model.plants(), model.items(), |plant, item| (plant, item));
        let mixes = each_pair(at_plants, model.qualities(), |at_plant, quality| (at_plant, quality));
        Self::all_yearly(model)
            .chain(model.plants().map(Self::Capacity))
            .chain(model.dcs().map(Self::Storage))
            .chain(model.dcs().map(Self::Throughput))
            .chain(model.products().map(Self::Outsourcing))
            .chain(each_pair(model.plants(), model.resources(), Self::Declared))
            .chain(each_pair(model.plants(), model.items(), Self::ItemStorage))
            .chain(model.plants().map(Self::PlantStorage))
            .chain(mixes.clone().map(|((plant, item), quality)| Self::QualityMin(plant, item, quality)))
            .chain(mixes.map(|((plant, item), quality)| Self::QualityMax(plant, item, quality)))
            .chain(model.items().map(Self::MinimumStock))
    }

    /// Those that are an amount for the year.
    pub fn all_yearly(model: &Model) -> impl Iterator<Item = Self> + Clone + use<> {
        each_pair(model.suppliers(), model.materials(), Self::Supply)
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
            Self::Declared(plant, resource) => {
                Allowance::EachPeriod(today.resource_capacity(plant, level(plant.into()), resource))
            }
            Self::ItemStorage(plant, item) => Allowance::EachPeriod(today.item_storage(plant, item)),
            Self::PlantStorage(plant) => Allowance::EachPeriod(today.plant_storage(plant, level(plant.into()))),
            Self::QualityMin(..) | Self::QualityMax(..) => Allowance::EachPeriod(0.0),
            Self::MinimumStock(item) => Allowance::AtLeast(today.minimum_stock(item)),
        }
    }

    /// Its limit, if no site provides it, so that it is the same under every design.
    #[inline]
    pub fn allowance_without_site(self, model: &Model, period: Period) -> Option<Allowance> {
        self.provider().is_none().then(|| self.allowance(model, period, |_| LevelId(0)))
    }

    /// Its terms, if it is an amount for the year.
    #[inline]
    pub fn yearly(self, model: &Model, period: Period) -> Option<Yearly> {
        match self.allowance_without_site(model, period)? {
            Allowance::EachYear(yearly) => Some(yearly),
            Allowance::EachPeriod(_) | Allowance::ShareOfDemand { .. } | Allowance::AtLeast(_) => None,
        }
    }

    /// The limit of one that a site provides, at a level of that site.
    pub fn size(self, model: &Model, period: Period, level: LevelId) -> f64 {
        match self.allowance(model, period, |_| level) {
            Allowance::EachPeriod(limit) => limit,
            Allowance::EachYear(yearly) => yearly.available(yearly.amount),
            Allowance::ShareOfDemand { .. } | Allowance::AtLeast(_) => f64::INFINITY,
        }
    }

    /// The site that provides it, for a period at a time. Without that site there is none of it, and using it breaks
    /// [`Provider::rule`] in place of its own rule.
    #[inline]
    pub fn provider(self) -> Option<Provider> {
        match self {
            Self::Capacity(plant) | Self::Declared(plant, _) => Some(Provider::Open(plant.into())),
            Self::Storage(dc) | Self::Throughput(dc) => Some(Provider::Open(dc.into())),
            Self::PlantStorage(plant) => Some(Provider::Standing(plant.into())),
            Self::Supply(..) | Self::Outsourcing(_) | Self::ItemStorage(..) | Self::MinimumStock(_) => None,
            Self::QualityMin(..) | Self::QualityMax(..) => None,
        }
    }

    /// The plant, item and quality of a limit on a mix.
    pub fn mix(self) -> Option<(PlantId, ItemId, QualityId)> {
        match self {
            Self::QualityMin(plant, item, quality) | Self::QualityMax(plant, item, quality) => {
                Some((plant, item, quality))
            }
            _ => None,
        }
    }

    pub fn is_a_mix(self) -> bool {
        self.mix().is_some()
    }

    /// The rule that is broken by passing its limit.
    pub fn rule(self) -> Rule {
        match self {
            Self::Supply(..) => Rule::Supply,
            Self::Capacity(_) => Rule::PlantCapacity,
            Self::Storage(_) => Rule::DcStorage,
            Self::Throughput(_) => Rule::DcThroughput,
            Self::Outsourcing(_) => Rule::OutsourceMax,
            Self::Declared(..) => Rule::Resource,
            Self::ItemStorage(..) => Rule::ItemStorage,
            Self::PlantStorage(_) => Rule::PlantStorage,
            Self::QualityMin(..) => Rule::QualityMin,
            Self::QualityMax(..) => Rule::QualityMax,
            Self::MinimumStock(_) => Rule::MinimumStock,
        }
    }

    /// What exports and the causes of shortages call its limit.
    pub fn word(self) -> &'static str {
        match self {
            Self::Capacity(_) => "capacity",
            Self::Storage(_) => "storage",
            Self::Throughput(_) => "throughput",
            _ => self.rule().name(),
        }
    }

    pub fn keys(self) -> SmallVec<[(Key, u32); 3]> {
        match self {
            Self::Supply(supplier, material) => smallvec![(Key::Supplier, supplier.0), (Key::Material, material.0)],
            Self::Capacity(plant) | Self::PlantStorage(plant) => smallvec![(Key::Plant, plant.0)],
            Self::Storage(dc) | Self::Throughput(dc) => smallvec![(Key::Dc, dc.0)],
            Self::Outsourcing(product) => smallvec![(Key::Product, product.0)],
            Self::Declared(plant, resource) => smallvec![(Key::Plant, plant.0), (Key::Resource, resource.0)],
            Self::ItemStorage(plant, item) => smallvec![(Key::Plant, plant.0), (Key::Item, item.0)],
            Self::QualityMin(plant, item, quality) | Self::QualityMax(plant, item, quality) => {
                smallvec![(Key::Plant, plant.0), (Key::Item, item.0), (Key::Quality, quality.0)]
            }
            Self::MinimumStock(item) => smallvec![(Key::Item, item.0)],
        }
    }
}
