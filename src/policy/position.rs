//! The goods and the totals of a batch of runs.

use super::terms::StockTerms;
use crate::model::{DcId, Model, ProductId};
use crate::plan::Design;
use crate::simd::double::{F64x16, ONE, ZERO};
use crate::tolerance::TOLERANCE;

/// The centres that can ever hold goods, and the products: a stock is numbered by its place among their pairs.
#[derive(Clone, Debug)]
pub(crate) struct Places {
    pub centres: Vec<DcId>,
    pub products: usize,
}

impl Places {
    pub fn of(model: &Model, design: &Design) -> Self {
        let matters =
            |&dc: &DcId| design.level(dc).is_some() || model.products().any(|p| model.initial_stock(dc, p) > 0.0);
        Self { centres: model.dcs().filter(matters).collect(), products: model.products().len() }
    }

    pub fn count(&self) -> usize {
        self.centres.len() * self.products
    }

    pub fn centre(&self, dc: DcId) -> usize {
        self.centres.partition_point(|&other| other < dc)
    }

    pub fn stock(&self, dc: DcId, product: ProductId) -> usize {
        self.centre(dc) * self.products + product.index()
    }

    pub fn stocks(&self) -> impl Iterator<Item = (DcId, ProductId)> + Clone {
        self.centres.iter().flat_map(|&dc| (0..self.products as u32).map(move |product| (dc, ProductId(product))))
    }
}

/// What one period hands to the next, for a batch of runs.
#[derive(Clone, Debug)]
pub(crate) struct Position {
    /// By stock, before this period's shrink.
    pub stock: Vec<F64x16>,
    /// By source.
    pub left: Vec<F64x16>,
    /// By product, so far.
    pub outsourced: Vec<F64x16>,
    /// By product, so far.
    pub demand: Vec<F64x16>,
}

impl Position {
    pub fn empty(model: &Model, places: &Places) -> Self {
        let zeros = |count| vec![ZERO; count];
        let sources = model.suppliers().len() * model.materials().len();
        Self {
            stock: zeros(places.count()),
            left: zeros(sources),
            outsourced: zeros(places.products),
            demand: zeros(places.products),
        }
    }
}

/// What one period came to, for a batch of runs.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PeriodTotals {
    pub costs: F64x16,
    pub sales: F64x16,
    pub served: F64x16,
    pub waste: F64x16,
    /// The largest lack of a required demand, among those that are more than rounding beside that demand.
    pub shortage: F64x16,
}

impl PeriodTotals {
    pub const NONE: Self = Self { costs: ZERO, sales: ZERO, served: ZERO, waste: ZERO, shortage: ZERO };

    /// Notes that `unmet` of a required `demand` is not met.
    #[inline(always)]
    pub fn fall_short(&mut self, unmet: F64x16, demand: F64x16) {
        self.shortage = self.shortage.max(unmet.if_above(demand * TOLERANCE));
    }

    /// Cuts one centre's new stock to its storage, and books what is discarded and the holding of the rest.
    #[inline(always)]
    pub fn store(
        &mut self,
        stock: &mut [F64x16],
        terms: &[StockTerms],
        volumes: &[f64],
        storage: F64x16,
        slots: &[F64x16],
    ) {
        let mut stored = ZERO;
        for (stock, &volume) in stock.iter().zip(volumes) {
            stored += *stock * volume;
        }
        if (stored - storage).any_positive() {
            let kept = stored.cut_to(storage);
            for stock in &mut *stock {
                self.waste += *stock * (ONE - kept);
                *stock *= kept;
            }
        }
        let mut costs = self.costs;
        for (&stock, terms) in stock.iter().zip(terms) {
            costs += stock * terms.holding(slots);
        }
        self.costs = costs;
    }
}
