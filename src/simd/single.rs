//! Vectors of single precision, with an element for each of sixteen plants, centres, customers or prices.

use super::{Vector, WIDTH};

pub(crate) type F32x16 = Vector<f32>;

pub(crate) const ZERO: F32x16 = Vector([0.0; WIDTH]);

/// How many vectors hold `count` numbers.
pub(crate) fn vectors_for(count: usize) -> usize {
    count.div_ceil(WIDTH)
}

/// `values` in vectors, the last one filled up with `padding`.
pub(crate) fn packed(values: impl Iterator<Item = f32>, padding: f32) -> Vec<F32x16> {
    let mut vectors = Vec::new();
    for (position, value) in values.enumerate() {
        if position % WIDTH == 0 {
            vectors.push(F32x16::from(padding));
        }
        *vectors.element_mut(position) = value;
    }
    vectors
}

/// A run of vectors as one run of numbers.
pub(crate) trait Elements {
    fn element(&self, position: usize) -> f32;
    fn element_mut(&mut self, position: usize) -> &mut f32;
}

impl Elements for [F32x16] {
    #[inline(always)]
    fn element(&self, position: usize) -> f32 {
        self[position / WIDTH].0[position % WIDTH]
    }

    #[inline(always)]
    fn element_mut(&mut self, position: usize) -> &mut f32 {
        &mut self[position / WIDTH].0[position % WIDTH]
    }
}

impl F32x16 {
    #[inline(always)]
    fn map(self, f: impl Fn(f32) -> f32) -> Self {
        self.zip(0.0, |value, _| f(value))
    }

    /// This where `mask` is not 0, and elsewhere 0.
    #[inline(always)]
    pub fn where_nonzero(self, mask: Self) -> Self {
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn powers_and_logarithms_are_right_to_five_digits() {
        for step in 0..2000 {
            let exponent = step as f32 / -100.01;
            assert!((F32x16::from(exponent).exp2().0[3] / exponent.exp2() - 1.0).abs() < 1e-5, "{exponent}");
            let value = 1.0 + step as f32 / 7.0;
            assert!((F32x16::from(value).log2().0[3] - value.log2()).abs() < 1e-5, "{value}");
        }
        assert_eq!([0.0, -21.0, -1e24, f32::NEG_INFINITY].map(|x| F32x16::from(x).exp2().0[0]), [1.0, 0.0, 0.0, 0.0]);
    }
}
