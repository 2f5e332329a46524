//! One number or a vector of them, for arithmetic that is written once for a run and for a batch of runs.

use std::ops::{Add, Mul, Sub};

use super::double::F64x16;

pub(crate) trait Number:
    Copy + From<f64> + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self>
{
    /// `f` of each element of this and the same element of `other`.
    fn combine(self, other: Self, f: impl Fn(f64, f64) -> f64) -> Self;

    #[inline(always)]
    fn larger(self, other: Self) -> Self {
        self.combine(other, |a, b| if a > b { a } else { b })
    }

    #[inline(always)]
    fn smaller(self, other: Self) -> Self {
        self.combine(other, |a, b| if a < b { a } else { b })
    }

    #[inline(always)]
    fn negated(self) -> Self {
        Self::from(0.0) - self
    }
}

impl Number for f64 {
    #[inline(always)]
    fn combine(self, other: Self, f: impl Fn(f64, f64) -> f64) -> Self {
        f(self, other)
    }
}

impl Number for F64x16 {
    #[inline(always)]
    fn combine(self, other: Self, f: impl Fn(f64, f64) -> f64) -> Self {
        self.zip(other, f)
    }
}
