//! Sixteen numbers that go through vector instructions together.
//!
//! Every operation works element by element in plain IEEE arithmetic. So an element's result depends neither on its
//! neighbours nor on which instructions the processor has.

pub(crate) mod double;
mod number;
pub(crate) mod single;

pub(crate) use number::Number;

use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Sub, SubAssign};

pub(crate) const WIDTH: usize = 16;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(align(64))]
pub(crate) struct Vector<T>(pub [T; WIDTH]);

/// `f32` or `f64`.
pub(crate) trait Element:
    Copy + Default + PartialOrd + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
}

impl Element for f32 {}
impl Element for f64 {}

impl<T: Element> From<T> for Vector<T> {
    #[inline(always)]
    fn from(value: T) -> Self {
        Self([value; WIDTH])
    }
}

/// Marks the loop around an update of a [`Vector`]. Left alone, the compiler may vectorise across the loop's turns
/// instead, with gathers and shuffles that take several times as long.
#[inline(always)]
pub(crate) fn keep_loop_scalar() {
    std::hint::black_box(());
}

impl<T: Element> Vector<T> {
    #[inline(always)]
    pub fn zip(mut self, other: impl Into<Self>, f: impl Fn(T, T) -> T) -> Self {
        let other = other.into();
        for at in 0..WIDTH {
            self.0[at] = f(self.0[at], other.0[at]);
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
        impl<T: Element, Other: Into<Self>> $op<Other> for Vector<T> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Other) -> Self {
                self.zip(other, |a, b| a.$method(b))
            }
        }

        $(impl<T: Element, Other: Into<Self>> $assign<Other> for Vector<T> {
            #[inline(always)]
            fn $assign_method(&mut self, other: Other) {
                keep_loop_scalar();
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
