//! A value for each stock, or for each resource.

use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

use super::resource::Resource;
use super::stock::Stock;
use crate::model::{ItemId, Model, PlantId};

pub(crate) type ByStock<T = f64> = Indexed<Stock, T>;
pub(crate) type ByResource<T = f64> = Indexed<Resource, T>;

/// How many names of each kind a model has.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Counts {
    suppliers: usize,
    materials: usize,
    plants: usize,
    dcs: usize,
    customers: usize,
    products: usize,
    items: usize,
    resources: usize,
    qualities: usize,
    loans: usize,
}

/// What has a position of its own among all of its kind.
pub(crate) trait Positioned: Copy {
    fn count(counts: &Counts) -> usize;
    fn position(self, counts: &Counts) -> usize;
}

impl Positioned for Stock {
    fn count(counts: &Counts) -> usize {
        counts.plants * counts.items + (counts.dcs + counts.customers) * counts.products
    }

    #[inline]
    fn position(self, counts: &Counts) -> usize {
        let after_plants = |place: usize| counts.plants * counts.items + place * counts.products;
        let first_of_place = match self {
            Self::Plant(plant, _) => plant.index() * counts.items,
            Self::Centre(dc, _) => after_plants(dc.index()),
            Self::Demand(customer, _) => after_plants(counts.dcs + customer.index()),
        };
        first_of_place + self.item().index()
    }
}

impl Counts {
    /// A plant's capacity and storage, its declared resources, and for each item its store and two limits on each quality.
    #[inline]
    fn resources_of_a_plant(&self) -> usize {
        2 + self.resources + self.items * (1 + 2 * self.qualities)
    }
}

impl Positioned for Resource {
    fn count(counts: &Counts) -> usize {
        let of_sites = counts.plants * counts.resources_of_a_plant() + 2 * counts.dcs;
        counts.suppliers * (2 * counts.materials + 1) + 2 * counts.loans + counts.products + counts.items + of_sites
    }

    #[inline]
    fn position(self, counts: &Counts) -> usize {
        let first_area = counts.suppliers * counts.materials;
        let first_land = 2 * first_area;
        let first_of_loans = first_land + counts.suppliers;
        let first_outsourcing = first_of_loans + 2 * counts.loans;
        let first_minimum = first_outsourcing + counts.products;
        let first_of_dcs = first_minimum + counts.items;
        let of_plant = |plant: PlantId| first_of_dcs + 2 * counts.dcs + plant.index() * counts.resources_of_a_plant();
        let of_item =
            |plant, item: ItemId| of_plant(plant) + 2 + counts.resources + item.index() * (1 + 2 * counts.qualities);
        match self {
            Self::Supply(supplier, material) => supplier.index() * counts.materials + material.index(),
            Self::Area(supplier, material) => first_area + supplier.index() * counts.materials + material.index(),
            Self::Land(supplier) => first_land + supplier.index(),
            Self::LoanLimit(loan) => first_of_loans + 2 * loan.index(),
            Self::LoanTotal(loan) => first_of_loans + 2 * loan.index() + 1,
            Self::Outsourcing(product) => first_outsourcing + product.index(),
            Self::MinimumStock(item) => first_minimum + item.index(),
            Self::Storage(dc) => first_of_dcs + 2 * dc.index(),
            Self::Throughput(dc) => first_of_dcs + 2 * dc.index() + 1,
            Self::Capacity(plant) => of_plant(plant),
            Self::PlantStorage(plant) => of_plant(plant) + 1,
            Self::Declared(plant, resource) => of_plant(plant) + 2 + resource.index(),
            Self::ItemStorage(plant, item) => of_item(plant, item),
            Self::QualityMin(plant, item, quality) => of_item(plant, item) + 1 + 2 * quality.index(),
            Self::QualityMax(plant, item, quality) => of_item(plant, item) + 2 + 2 * quality.index(),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Indexed<K, T> {
    counts: Counts,
    values: Vec<T>,
    kind: PhantomData<K>,
}

impl<K: Positioned, T: Clone> Indexed<K, T> {
    pub fn filled(model: &Model, value: T) -> Self {
        let counts = Counts {
            suppliers: model.suppliers().len(),
            materials: model.materials().len(),
            plants: model.plants().len(),
            dcs: model.dcs().len(),
            customers: model.customers().len(),
            products: model.products().len(),
            items: model.items().len(),
            resources: model.resources().len(),
            qualities: model.qualities().len(),
            loans: model.loans().len(),
        };
        Self { values: vec![value; K::count(&counts)], counts, kind: PhantomData }
    }

    pub fn fill(&mut self, value: T) {
        self.values.fill(value);
    }
}

impl<K: Positioned, T> Index<K> for Indexed<K, T> {
    type Output = T;

    #[inline]
    fn index(&self, key: K) -> &T {
        &self.values[key.position(&self.counts)]
    }
}

impl<K: Positioned, T> IndexMut<K> for Indexed<K, T> {
    #[inline]
    fn index_mut(&mut self, key: K) -> &mut T {
        &mut self.values[key.position(&self.counts)]
    }
}
