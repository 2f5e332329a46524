//! Quantities by price: a supply or a demand curve, in a few steps.

use crate::simd::double::{F64x16, ZERO};

/// More steps tell prices apart more finely, and each costs time whenever a curve is read.
const MOST_STEPS: usize = 6;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Step {
    pub price: f64,
    pub quantity: f64,
}

/// In rising order of price.
#[derive(Clone, Debug, Default)]
pub(super) struct Steps(Vec<Step>);

impl Steps {
    /// Divides the range of prices into equal bands, and joins the steps of each at their mean price.
    pub fn new(steps: &[Step]) -> Self {
        let steps = steps.iter().filter(|step| step.quantity > 0.0);
        let lowest = steps.clone().map(|step| step.price).fold(f64::INFINITY, f64::min);
        let highest = steps.clone().map(|step| step.price).fold(f64::NEG_INFINITY, f64::max);
        let mut bands = [Step::default(); MOST_STEPS];
        for step in steps {
            let position = if highest > lowest { (step.price - lowest) / (highest - lowest) } else { 0.0 };
            let band = &mut bands[((position * MOST_STEPS as f64) as usize).min(MOST_STEPS - 1)];
            band.quantity += step.quantity;
            band.price += (step.price - band.price) * (step.quantity / band.quantity);
        }
        Self(bands.into_iter().filter(|band| band.quantity > 0.0).collect())
    }

    /// The same quantities, none at a price above `most`.
    pub fn capped(mut self, most: f64) -> Self {
        for step in &mut self.0 {
            step.price = step.price.min(most);
        }
        self
    }

    #[inline(always)]
    pub fn highest_price(&self) -> f64 {
        self.0.last().map_or(f64::NEG_INFINITY, |step| step.price)
    }

    /// The quantity whose price is below `price`.
    #[inline(always)]
    pub fn below(&self, price: F64x16) -> F64x16 {
        let mut quantity = ZERO;
        for step in &self.0 {
            let excess = price - step.price;
            if !excess.any_positive() {
                break;
            }
            quantity += F64x16::from(step.quantity).only(excess);
        }
        quantity
    }

    /// The quantity whose price is above `price`.
    #[inline(always)]
    pub fn above(&self, price: F64x16) -> F64x16 {
        let mut quantity = ZERO;
        for step in &self.0 {
            quantity += F64x16::from(step.quantity).only(F64x16::from(step.price) - price);
        }
        quantity
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn close_prices_are_joined_and_far_ones_are_told_apart() {
        let given = [(10.0, 1.0), (70.0, 5.0), (12.0, 3.0), (40.0, 0.0)];
        let steps = Steps::new(&given.map(|(price, quantity)| Step { price, quantity }));
        assert_eq!(steps.0, [Step { price: 11.5, quantity: 4.0 }, Step { price: 70.0, quantity: 5.0 }]);
        assert_eq!([11.0, 12.0, 71.0].map(|price| steps.below(price.into()).0[0]), [0.0, 4.0, 9.0]);
        assert_eq!([11.0, 12.0, 70.0].map(|price| steps.above(price.into()).0[0]), [9.0, 5.0, 0.0]);
    }
}
