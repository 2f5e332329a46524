//! The goods of a batch of runs, and what the period in hand has come to so far.

use crate::simd::double::{F64x16, ZERO};

#[derive(Default)]
pub(super) struct State {
    pub slots: Vec<F64x16>,
    /// By position: the flows of this period, and those that are on the way.
    pub quantities: Vec<F64x16>,
    /// By stock: what a store holds, or what a customer is waiting for.
    pub held: Vec<F64x16>,
    /// By stock: the most that it has had or wanted, which its tolerance follows.
    pub largest: Vec<F64x16>,
    /// By stock, for this period: what came whatever was decided, and what is left before any is discarded.
    pub arrived: Vec<F64x16>,
    pub left_over: Vec<F64x16>,
    /// For each store with a shelf life in turn: what came in lately, less its shrink, the latest first.
    pub lots: Vec<F64x16>,
    /// By source, for this year.
    pub left: Vec<F64x16>,
    pub bought: Vec<F64x16>,
    /// So far, by resource that has a limit over the whole horizon.
    pub used: Vec<F64x16>,
    /// So far, by product.
    pub demand: Vec<F64x16>,
    /// By limit of this period: what may be used of it.
    pub rooms: Vec<F64x16>,
    /// By cut of the step in hand.
    pub factors: Vec<F64x16>,
    pub totals: Totals,
}

/// Over the periods so far.
#[derive(Clone, Copy, Default)]
pub(super) struct Totals {
    pub served: F64x16,
    pub waste: F64x16,
    /// Above 0 where the rule has been broken.
    pub lacks_demand: F64x16,
    pub lacks_stock: F64x16,
}

impl State {
    /// Before the first period. What is not reset here is written before it is read.
    pub fn reset(&mut self) {
        for values in [&mut self.held, &mut self.largest, &mut self.lots, &mut self.used, &mut self.demand] {
            values.fill(ZERO);
        }
        self.totals = Totals::default();
    }
}
