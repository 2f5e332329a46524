//! One number for each of a batch of runs, so that the batch goes through vector instructions.
//!
//! Every operation works lane by lane in plain IEEE arithmetic. So a run's result depends neither on its neighbours nor
//! on which instructions the processor has.

use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Sub, SubAssign};

pub(crate) const WIDTH: usize = 16;

#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(crate) struct Lanes(pub [f64; WIDTH]);

pub(crate) const ZERO: Lanes = Lanes([0.0; WIDTH]);
pub(crate) const ONE: Lanes = Lanes([1.0; WIDTH]);

impl From<f64> for Lanes {
    #[inline(always)]
    fn from(value: f64) -> Self {
        Self([value; WIDTH])
    }
}

/// Marks the loop around an update of [`Lanes`] or the like. Left alone, the compiler may vectorise across the loop's turns instead,
/// with gathers and shuffles that take several times as long.
#[inline(always)]
pub(crate) fn lane_by_lane() {
    std::hint::black_box(());
}

impl Lanes {
    #[inline(always)]
    pub fn total(values: &[Self]) -> Self {
        let mut total = ZERO;
        for &value in values {
            total += value;
        }
        total
    }

    #[inline(always)]
    pub fn zip(mut self, other: impl Into<Self>, f: impl Fn(f64, f64) -> f64) -> Self {
        let other = other.into();
        for lane in 0..WIDTH {
            self.0[lane] = f(self.0[lane], other.0[lane]);
        }
        self
    }

    /// `other` where this is NaN.
    #[inline(always)]
    pub fn min(self, other: impl Into<Self>) -> Self {
        self.zip(other, |a, b| if a < b { a } else { b })
    }

    /// `other` where this is NaN.
    #[inline(always)]
    pub fn max(self, other: impl Into<Self>) -> Self {
        self.zip(other, |a, b| if a > b { a } else { b })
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

    /// The factor, at most 1, that brings this within `limit`.
    #[inline(always)]
    pub fn cut_to(self, limit: Self) -> Self {
        lane_by_lane();
        (limit / self).min(1.0)
    }

    #[inline(always)]
    pub fn any_positive(self) -> bool {
        // As integers, since that is the form that compilers turn into vector instructions.
        self.0.iter().fold(0, |most, lane| i64::max(most, lane.to_bits() as i64)) > 0
    }
}

/// Compiles a function, with all that is inlined into it, for each kind of vector instructions, and chooses at run time.
macro_rules! vectorised {
    ($($function:item)*) => {$(
        #[multiversion::multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
        $function
    )*};
}
pub(crate) use vectorised;

macro_rules! arithmetic {
    ($($op:ident $method:ident $($assign:ident $assign_method:ident)?;)*) => {$(
        impl<T: Into<Lanes>> $op<T> for Lanes {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: T) -> Self {
                self.zip(other, |a, b| a.$method(b))
            }
        }

        $(impl<T: Into<Lanes>> $assign<T> for Lanes {
            #[inline(always)]
            fn $assign_method(&mut self, other: T) {
                lane_by_lane();
                *self = (*self).$method(other);
            }
        })?
    )*};
}

arithmetic! {
    Add add AddAssign add_assign;
    Sub sub SubAssign sub_assign;
    Mul mul MulAssign mul_assign;
    Div div;
}
