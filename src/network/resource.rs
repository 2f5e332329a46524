//! The limits that flows and stores share.

use smallvec::{SmallVec, smallvec};

use super::provider::Provider;
use super::rule::Rule;
use crate::model::grid::each_pair;
use crate::model::schema::Key;
use crate::model::{
    DcId, ItemId, LevelId, LoanId, MaterialId, Model, Period, PlantId, ProductId, QualityId, ResourceId, Site,
    SupplierId,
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
    Area(SupplierId, MaterialId),
    Land(SupplierId),
    LoanLimit(LoanId),
    LoanTotal(LoanId),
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
    /// No more than this over the whole horizon.
    InAll(f64),
}

/// A share of some demand. An unlimited share is unlimited even where there is none.
pub(crate) fn share_of(demand: f64, share: f64) -> f64 {
    if share.is_infinite() { share } else { share * demand }
}

/// An amount for the year, such as a harvest, as it is offered in one period.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Yearly {
    /// Where it grows on a contracted area, this is what the largest area would give.
    pub amount: f64,
    /// From a unit of area.
    pub crop: Option<f64>,
    /// The share of what is left that is on offer. Using a unit takes 1 / `availability` from what is left.
    pub availability: f64,
    /// The most in this period, however much is left.
    pub period_limit: f64,
}

impl Yearly {
    /// The year's amount, once this area is signed for.
    #[inline]
    pub fn harvest(self, area: f64) -> f64 {
        self.crop.map_or(self.amount, |crop| area * crop)
    }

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

/// A share of a harvest. What is not taken of it is billed in the year's last period on sale, at that period's price.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Commitment {
    pub supplier: SupplierId,
    pub share: f64,
    pub closes_in: Period,
    pub price: f64,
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
            .chain(each_pair(model.suppliers(), model.materials(), Self::Area))
            .chain(model.suppliers().map(Self::Land))
            .chain(model.loans().flat_map(|loan| [Self::LoanLimit(loan), Self::LoanTotal(loan)]))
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
            Self::Supply(supplier, material) => {
                let crop = model.crop(supplier, material, period);
                let most_area = || model.max_area(supplier, material, period).min(model.land(supplier, period));
                Allowance::EachYear(Yearly {
                    amount: match crop {
                        None => model.annual_capacity(supplier, material, period),
                        Some(crop) => {
                            if crop > 0.0 {
                                crop * most_area()
                            } else {
                                0.0
                            }
                        }
                    },
                    crop,
                    availability: today.availability(supplier, material),
                    period_limit: today.period_capacity(supplier, material),
                })
            }
            Self::Area(supplier, material) => Allowance::EachPeriod(model.max_area(supplier, material, period)),
            Self::Land(supplier) => Allowance::EachPeriod(model.land(supplier, period)),
            Self::LoanLimit(loan) => Allowance::EachPeriod(today.loan_limit(loan)),
            Self::LoanTotal(loan) => Allowance::InAll(model.loan_total(loan)),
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
            Allowance::EachPeriod(_)
            | Allowance::ShareOfDemand { .. }
            | Allowance::AtLeast(_)
            | Allowance::InAll(_) => None,
        }
    }

    /// What must be paid for of a yearly amount in the year of this period, be it taken or not.
    #[inline]
    pub fn commitment(self, model: &Model, period: Period) -> Option<Commitment> {
        let Self::Supply(supplier, material) = self else { return None };
        let share = Some(model.must_take(supplier, material, period)).filter(|&share| share > 0.0)?;
        let closes_in =
            model.year_of(period).rfind(|&period| model.at(period).availability(supplier, material) > 0.0)?;
        // A shock can take the limit off a harvest, and no share of that can be owed.
        let is_limited = model.crop(supplier, material, period).is_some()
            || model.annual_capacity(supplier, material, period).is_finite();
        let price = model.at(closes_in).supply_price(supplier, material).filter(|_| is_limited)?;
        Some(Commitment { supplier, share, closes_in, price })
    }

    /// The limit of one that a site provides, at a level of that site.
    pub fn size(self, model: &Model, period: Period, level: LevelId) -> f64 {
        match self.allowance(model, period, |_| level) {
            Allowance::EachPeriod(limit) | Allowance::InAll(limit) => limit,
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
            Self::Area(..) | Self::Land(_) | Self::LoanLimit(_) | Self::LoanTotal(_) => None,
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
            Self::Area(..) => Rule::Area,
            Self::Land(_) => Rule::Land,
            Self::LoanLimit(_) => Rule::LoanLimit,
            Self::LoanTotal(_) => Rule::LoanTotal,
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
            Self::Land(supplier) => smallvec![(Key::Supplier, supplier.0)],
            Self::LoanLimit(loan) | Self::LoanTotal(loan) => smallvec![(Key::Loan, loan.0)],
            Self::Supply(supplier, material) | Self::Area(supplier, material) => {
                smallvec![(Key::Supplier, supplier.0), (Key::Material, material.0)]
            }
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
