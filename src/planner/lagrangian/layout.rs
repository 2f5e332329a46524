//! The position of each price (Lagrange multiplier) among all prices, and its bounds.

use std::ops::Range;

use crate::simd::WIDTH;
use crate::simd::single::{Elements, F32x16, ZERO, vectors_for};

/// A position whose price is always 0: that of a limit which does not exist.
pub(super) const NO_LIMIT: usize = 0;

/// For each price: the limit that it is the price of, its bounds, and how far it usually moves.
#[derive(Clone, Debug, Default)]
pub(super) struct PricedLimits {
    pub limit: Vec<F32x16>,
    pub lower: Vec<F32x16>,
    pub upper: Vec<F32x16>,
    /// The change in price that takes about one unit off the limit's use. L-BFGS uses it as a diagonal preconditioner.
    pub step: Vec<F32x16>,
    /// Added to the price: [`NEVER`] where the limit is 0, which saves searching for a price that stops all use.
    pub prohibitive: Vec<F32x16>,
}

impl PricedLimits {
    /// `price_scale` is the change in price that would move much of the limit's use elsewhere.
    pub fn set(&mut self, position: usize, limit: f64, range: PriceRange, price_scale: f64) {
        let is_priced = limit.is_finite() && limit != 0.0;
        let if_priced = |value: f32| if is_priced { value } else { 0.0 };
        *self.limit.element_mut(position) = if_priced(limit as f32);
        *self.lower.element_mut(position) = if_priced(range.lower);
        *self.upper.element_mut(position) = if_priced(range.upper);
        *self.step.element_mut(position) = if_priced((price_scale / limit.abs()) as f32);
        *self.prohibitive.element_mut(position) = if limit == 0.0 { NEVER } else { 0.0 };
    }
}

/// The cost of what cannot be had. Finite, so that a flow of 0 at this cost is 0.
pub(super) const NEVER: f32 = 1e24;

#[derive(Clone, Copy)]
pub(super) struct PriceRange {
    pub lower: f32,
    pub upper: f32,
}

impl PriceRange {
    pub const fn up_to(upper: f32) -> Self {
        Self { lower: 0.0, upper }
    }
}

/// The range of most prices.
pub(super) const NON_NEGATIVE: PriceRange = PriceRange::up_to(1e15);

/// A limit that is to be given a price. See [`PricedLimits::set`].
pub(super) struct ScaledLimit {
    pub limit: f64,
    pub price_scale: f64,
}

/// The prices lie in sections. Each `usize` field is the index of a section's first vector.
#[derive(Clone, Debug, Default)]
pub(super) struct PriceLayout {
    /// By period: the share of the interest rate that money earns, 1 in debt and 0 out of it.
    pub interest: usize,
    /// By period: the value of one more unit of credit.
    pub credit: usize,
    /// By product.
    pub outsource_max: usize,
    pub outsource_min: usize,
    /// By product, then centre.
    pub initial: usize,
    /// By period, then site.
    pub capacity: usize,
    pub storage: usize,
    pub throughput: usize,
    /// By vector: the period in whose money its prices are given, so that they keep in step with the value of money.
    pub money_of: Vec<u32>,
    pub limits: PricedLimits,
}

impl PriceLayout {
    /// Adds room for `count` prices, and returns its vectors.
    pub fn section(&mut self, count: usize, money_of: usize) -> Range<usize> {
        let start = self.money_of.len();
        let end = start + vectors_for(count);
        self.money_of.resize(end, money_of as u32);
        let PricedLimits { limit, lower, upper, step, prohibitive } = &mut self.limits;
        for values in [limit, lower, upper, step, prohibitive] {
            values.resize(end, ZERO);
        }
        start..end
    }

    /// Adds room for `count` prices in each period, and returns the first vector.
    pub fn by_period(&mut self, count: usize, periods: usize) -> usize {
        let start = self.money_of.len();
        for period in 0..periods {
            self.section(count, period);
        }
        start
    }

    /// Adds a section for these limits, and returns their positions. One that is 0 or infinite gets [`NO_LIMIT`].
    pub fn add_limits(&mut self, limits: &[ScaledLimit], money_of: usize) -> Vec<usize> {
        let is_priced = |limit: f64| limit.is_finite() && limit > 0.0;
        let count = limits.iter().filter(|scaled| is_priced(scaled.limit)).count();
        let mut next = self.section(count, money_of).start * WIDTH;
        let mut positions = Vec::with_capacity(limits.len());
        for scaled in limits {
            if is_priced(scaled.limit) {
                self.limits.set(next, scaled.limit, NON_NEGATIVE, scaled.price_scale);
                positions.push(next);
                next += 1;
            } else {
                positions.push(NO_LIMIT);
            }
        }
        positions
    }

    /// How many vectors all the prices take.
    pub fn vectors(&self) -> usize {
        self.money_of.len()
    }
}
