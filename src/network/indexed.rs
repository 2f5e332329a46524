//! A value for each stock, or for each resource.

use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

use super::resource::Resource;
use super::stock::Stock;
use crate::model::Model;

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
}

/// What has a position of its own among all of its kind.
pub(crate) trait Positioned: Copy {
    fn count(counts: &Counts) -> usize;
    fn position(self, counts: &Counts) -> usize;
}

impl Positioned for Stock {
    fn count(counts: &Counts) -> usize {
        (counts.plants + counts.dcs + counts.customers) * counts.products
    }

    #[inline]
    fn position(self, counts: &Counts) -> usize {
        let place = match self {
            Self::Output(plant, _) => plant.index(),
            Self::Centre(dc, _) => counts.plants + dc.index(),
            Self::Demand(customer, _) => counts.plants + counts.dcs + customer.index(),
        };
        place * counts.products + self.product().index()
    }
}

impl Positioned for Resource {
    fn count(counts: &Counts) -> usize {
        counts.suppliers * counts.materials + counts.plants + 2 * counts.dcs + counts.products
    }

    #[inline]
    fn position(self, counts: &Counts) -> usize {
        let first_capacity = counts.suppliers * counts.materials;
        let first_storage = first_capacity + counts.plants;
        let first_throughput = first_storage + counts.dcs;
        let first_outsourcing = first_throughput + counts.dcs;
        match self {
            Self::Supply(supplier, material) => supplier.index() * counts.materials + material.index(),
            Self::Capacity(plant) => first_capacity + plant.index(),
            Self::Storage(dc) => first_storage + dc.index(),
            Self::Throughput(dc) => first_throughput + dc.index(),
            Self::Outsourcing(product) => first_outsourcing + product.index(),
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
