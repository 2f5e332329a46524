//! Vectors of double precision, with an element for each of a batch of runs.

use super::{Vector, WIDTH, keep_loop_scalar};

pub(crate) type F64x16 = Vector<f64>;

pub(crate) const ZERO: F64x16 = Vector([0.0; WIDTH]);
pub(crate) const ONE: F64x16 = Vector([1.0; WIDTH]);

impl F64x16 {
    #[inline(always)]
    pub fn sum_of(values: &[Self]) -> Self {
        let mut total = ZERO;
        for &value in values {
            total += value;
        }
        total
    }

    /// 1 where this is above `other`, and elsewhere 0.
    #[inline(always)]
    pub fn above(self, other: impl Into<Self>) -> Self {
        self.zip(other, |a, b| if a > b { 1.0 } else { 0.0 })
    }

    /// This where it is above `floor`, and elsewhere 0.
    #[inline(always)]
    pub fn if_above(self, floor: impl Into<Self>) -> Self {
        self.zip(floor, |a, b| if a > b { a } else { 0.0 })
    }

    /// This where `mask` is above 0, and elsewhere 0, even if this is infinite or NaN.
    #[inline(always)]
    pub fn only(self, mask: Self) -> Self {
        self.zip(mask, |a, mask| if mask > 0.0 { a } else { 0.0 })
    }

    /// This where `mask` is above 0, and elsewhere `other`.
    #[inline(always)]
    pub fn where_else(mut self, mask: Self, other: impl Into<Self>) -> Self {
        let other = other.into();
        for at in 0..WIDTH {
            self.0[at] = if mask.0[at] > 0.0 { self.0[at] } else { other.0[at] };
        }
        self
    }

    /// The factor, at most 1, that brings this within `limit`.
    #[inline(always)]
    pub fn cut_to(self, limit: Self) -> Self {
        keep_loop_scalar();
        (limit / self).min(1.0)
    }

    #[inline(always)]
    pub fn any_positive(self) -> bool {
        // As integers, since that is the form that compilers turn into vector instructions.
        self.0.iter().fold(0, |most, value| i64::max(most, value.to_bits() as i64)) > 0
    }
}
