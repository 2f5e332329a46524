//! Sixteen single-precision numbers that go through vector instructions together: one for each of sixteen plants,
//! centres, customers or prices. As with [`crate::policy::lanes`], results do not depend on the processor.

use std::ops::{Add, AddAssign, Div, Mul, Sub};

use crate::policy::lanes::lane_by_lane;

pub(super) const WIDTH: usize = 16;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(align(64))]
pub(super) struct Pack(pub [f32; WIDTH]);

pub(super) const ZERO: Pack = Pack([0.0; WIDTH]);

/// The cost of what cannot be had. Finite, so that a flow of 0 at this cost is 0.
pub(super) const NEVER: f32 = 1e24;

/// How many packs hold `count` numbers.
pub(super) fn packs_for(count: usize) -> usize {
    count.div_ceil(WIDTH)
}

/// `values` in packs, the last one filled up with `padding`.
pub(super) fn packed(values: impl Iterator<Item = f32>, padding: f32) -> Vec<Pack> {
    let mut packs = Vec::new();
    for (position, value) in values.enumerate() {
        if position % WIDTH == 0 {
            packs.push(Pack::from(padding));
        }
        *packs.lane_mut(position) = value;
    }
    packs
}

/// A run of packs as one run of numbers.
pub(super) trait Packs {
    fn lane(&self, position: usize) -> f32;
    fn lane_mut(&mut self, position: usize) -> &mut f32;
}

impl Packs for [Pack] {
    #[inline(always)]
    fn lane(&self, position: usize) -> f32 {
        self[position / WIDTH].0[position % WIDTH]
    }

    #[inline(always)]
    fn lane_mut(&mut self, position: usize) -> &mut f32 {
        &mut self[position / WIDTH].0[position % WIDTH]
    }
}

impl From<f32> for Pack {
    #[inline(always)]
    fn from(value: f32) -> Self {
        Self([value; WIDTH])
    }
}

impl Pack {
    #[inline(always)]
    pub fn zip(mut self, other: impl Into<Self>, f: impl Fn(f32, f32) -> f32) -> Self {
        let other = other.into();
        for lane in 0..WIDTH {
            self.0[lane] = f(self.0[lane], other.0[lane]);
        }
        self
    }

    #[inline(always)]
    fn map(self, f: impl Fn(f32) -> f32) -> Self {
        self.zip(0.0, |value, _| f(value))
    }

    #[inline(always)]
    pub fn min(self, other: impl Into<Self>) -> Self {
        self.zip(other, |a, b| if a < b { a } else { b })
    }

    #[inline(always)]
    pub fn max(self, other: impl Into<Self>) -> Self {
        self.zip(other, |a, b| if a > b { a } else { b })
    }

    /// This where `mask` is not 0, and elsewhere 0.
    #[inline(always)]
    pub fn only(self, mask: Self) -> Self {
        self.zip(mask, |a, mask| if mask != 0.0 { a } else { 0.0 })
    }

    #[inline(always)]
    pub fn total(self) -> f32 {
        // Hidden from the compiler, which would otherwise do all that leads up to the sum two numbers at a time.
        let Self(all) = std::hint::black_box(self);
        let four: [f32; 4] =
            std::hint::black_box(std::array::from_fn(|at| (all[at] + all[at + 8]) + (all[at + 4] + all[at + 12])));
        (four[0] + four[2]) + (four[1] + four[3])
    }

    /// Two to the power of each, for exponents up to 0. Under 2^-20 it is exactly 0.
    #[inline(always)]
    pub fn exp2(self) -> Self {
        // Adding this leaves the nearest whole number in the lowest bits.
        const ROUNDER: f32 = 12_582_912.0;
        let whole = self + ROUNDER;
        let part = self - (whole - ROUNDER);
        let series = (((part * 0.009_666_4 + 0.055_921_976) * part + 0.240_223_5) * part + 0.693_121) * part + 1.0;
        let power =
            series.zip(whole, |series, whole| f32::from_bits(series.to_bits().wrapping_add(whole.to_bits() << 23)));
        power.zip(self, |power, exponent| if exponent > -20.0 { power } else { 0.0 })
    }

    /// For numbers of 1 and more.
    #[inline(always)]
    pub fn log2(self) -> Self {
        const ROOT_OF_HALF: u32 = 0x3f35_04f3;
        let whole = self.map(|value| (value.to_bits().wrapping_sub(ROOT_OF_HALF) >> 23) as i32 as f32);
        let part =
            self.map(|value| f32::from_bits((value.to_bits().wrapping_sub(ROOT_OF_HALF) & 0x7f_ffff) + ROOT_OF_HALF));
        let ratio = (part - 1.0) / (part + 1.0);
        let square = ratio * ratio;
        whole + ratio * ((square * 0.598_973_9 + 0.961_470_6) * square + 2.885_391_2)
    }
}

macro_rules! arithmetic {
    ($($op:ident $method:ident;)*) => {$(
        impl<T: Into<Pack>> $op<T> for Pack {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: T) -> Self {
                self.zip(other, |a, b| a.$method(b))
            }
        }
    )*};
}

arithmetic! { Add add; Sub sub; Mul mul; Div div; }

impl AddAssign for Pack {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        lane_by_lane();
        *self = *self + other;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn powers_and_logarithms_are_right_to_five_digits() {
        for step in 0..2000 {
            let exponent = step as f32 / -100.01;
            assert!((Pack::from(exponent).exp2().0[3] / exponent.exp2() - 1.0).abs() < 1e-5, "{exponent}");
            let value = 1.0 + step as f32 / 7.0;
            assert!((Pack::from(value).log2().0[3] - value.log2()).abs() < 1e-5, "{value}");
        }
        assert_eq!([0.0, -21.0, -NEVER, f32::NEG_INFINITY].map(|x| Pack::from(x).exp2().0[0]), [1.0, 0.0, 0.0, 0.0]);
    }
}
