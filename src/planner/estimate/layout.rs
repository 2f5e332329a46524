//! Where each price lies in the vector of prices, and what is known of it whatever the design.

use std::ops::Range;

use crate::simd::WIDTH;
use crate::simd::single::{Elements, F32x16, ZERO, vectors_for};

/// A position whose price is always 0: that of a limit which does not exist.
pub(super) const NO_LIMIT: usize = 0;

/// For each price: the limit that it is the price of, its bounds, and how far it usually moves.
#[derive(Clone, Debug, Default)]
pub(super) struct Limits {
    pub limit: Vec<F32x16>,
    pub lower: Vec<F32x16>,
    pub upper: Vec<F32x16>,
    /// The change in price that takes one unit off the limit's use.
    pub step: Vec<F32x16>,
    /// [`NEVER`] where the limit is 0, so that no price need be found that high.
    pub barred: Vec<F32x16>,
}

impl Limits {
    /// `blur` is the change in price that moves much of the limit's use elsewhere.
    pub fn set(&mut self, position: usize, limit: f64, (lower, upper): (f32, f32), blur: f64) {
        let is_priced = limit.is_finite() && limit != 0.0;
        let if_priced = |value: f32| if is_priced { value } else { 0.0 };
        *self.limit.element_mut(position) = if_priced(limit as f32);
        *self.lower.element_mut(position) = if_priced(lower);
        *self.upper.element_mut(position) = if_priced(upper);
        *self.step.element_mut(position) = if_priced((blur / limit.abs()) as f32);
        *self.barred.element_mut(position) = if limit == 0.0 { NEVER } else { 0.0 };
    }
}

/// The cost of what cannot be had. Finite, so that a flow of 0 at this cost is 0.
pub(super) const NEVER: f32 = 1e24;

/// The bounds of most prices.
pub(super) const FROM_ZERO: (f32, f32) = (0.0, 1e15);

/// Each field but the last two is where a section starts, in packs.
#[derive(Clone, Debug, Default)]
pub(super) struct Layout {
    /// By period: the share of the interest rate that money earns, 1 in debt and 0 out of it.
    pub interest: usize,
    /// By period: the worth of one more unit of credit.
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
    /// By pack: the period in whose money its prices are given, so that they keep in step with the worth of money.
    pub money_of: Vec<u32>,
    pub limits: Limits,
}

impl Layout {
    /// Adds room for `count` prices, and returns its packs.
    pub fn section(&mut self, count: usize, money_of: usize) -> Range<usize> {
        let start = self.money_of.len();
        let end = start + vectors_for(count);
        self.money_of.resize(end, money_of as u32);
        let Limits { limit, lower, upper, step, barred } = &mut self.limits;
        [limit, lower, upper, step, barred].into_iter().for_each(|values| values.resize(end, ZERO));
        start..end
    }

    /// Adds room for `count` prices in each period, and returns the first pack.
    pub fn by_period(&mut self, count: usize, periods: usize) -> usize {
        let start = self.money_of.len();
        for period in 0..periods {
            self.section(count, period);
        }
        start
    }

    /// Adds a section for these limits, each with its blur, and returns their positions.
    pub fn of_limits(&mut self, limits: &[(f64, f64)], money_of: usize) -> Vec<usize> {
        let is_priced = |limit: f64| limit.is_finite() && limit > 0.0;
        let mut next =
            self.section(limits.iter().filter(|(limit, _)| is_priced(*limit)).count(), money_of).start * WIDTH;
        let place = |&(limit, blur): &(f64, f64)| {
            if !is_priced(limit) {
                return NO_LIMIT;
            }
            self.limits.set(next, limit, FROM_ZERO, blur);
            next += 1;
            next - 1
        };
        limits.iter().map(place).collect()
    }

    pub fn packs(&self) -> usize {
        self.money_of.len()
    }
}
