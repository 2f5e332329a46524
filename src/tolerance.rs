//! How far a rule may be passed, to allow for rounding.
//!
//! Rounding error grows with the terms of a sum, and not with its result. So the tolerance is a share of a rule's largest
//! term. No fixed amount enters it, and a verdict is the same in any currency and any unit of quantity.

use crate::model::{ItemId, Model};
use crate::simd::Number;

/// The share of its largest term by which a rule may be passed.
pub(crate) const TOLERANCE: f64 = 1e-6;

/// A rule on goods counts as having a term of at least this share of the product's usual quantity. A speck that a
/// solver or a spreadsheet leaves in place of 0 then breaks no rule.
const SMALLEST_TERM: f64 = 0.01;

/// Whether `used` is over `limit` by more than rounding. `term` is the largest term that went into either.
#[inline]
pub(crate) fn exceeds(used: f64, limit: f64, term: f64) -> bool {
    breach(used, limit, term) > 0.0
}

/// As [`exceeds`], for a run or a batch of runs: 1 where it does, and elsewhere 0.
#[inline(always)]
pub(crate) fn breach<N: Number>(used: N, limit: N, term: N) -> N {
    let largest = used.combine(limit, |a, b| if a.abs() > b.abs() { a.abs() } else { b.abs() }).larger(term);
    (used - limit).combine(largest * TOLERANCE.into(), |excess, allowed| if excess > allowed { 1.0 } else { 0.0 })
}

/// The smallest terms of one model's rules on goods.
#[derive(Clone, Debug)]
pub(crate) struct SmallestTerms {
    by_item: Vec<f64>,
    /// That of the product with the smallest quantities.
    pub of_any_product: f64,
}

impl SmallestTerms {
    pub fn of(model: &Model) -> Self {
        let by_item: Vec<f64> = model.usual_quantities().into_iter().map(|usual| SMALLEST_TERM * usual).collect();
        let of_any_product = by_item[..model.products().len()].iter().copied().reduce(f64::min).unwrap_or(0.0);
        Self { by_item, of_any_product }
    }

    #[inline]
    pub fn of_item(&self, item: ItemId) -> f64 {
        self.by_item[item.index()]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_verdict_does_not_depend_on_the_unit() {
        for unit in [1e-9, 1.0, 1e12] {
            assert!(exceeds(1.00001 * unit, unit, 0.0));
            assert!(!exceeds(1.0000001 * unit, unit, 0.0));
        }
    }

    #[test]
    fn what_is_left_of_large_terms_has_their_tolerance() {
        assert!(exceeds(0.0, -0.004, 0.0));
        assert!(!exceeds(0.0, -0.004, 1e13));
    }
}
