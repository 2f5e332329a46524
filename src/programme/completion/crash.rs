//! Values near the optimum, from which the simplex method needs few pivots.
//!
//! In a works each pivot is slow, since stocks and cash tie every period to every other. A step of the first-order
//! method costs less than a pivot, and moves every column.

use super::linear::Linear;
use crate::programme::first_order::{Pdhg, STEPS_IN_A_ROUND, SparseProgramme, likely_size};
use crate::programme::limit::Variable;

/// With fewer columns than this, the simplex method is quick enough alone.
const LEAST_COLUMNS: usize = 5_000;
/// The steps to take, as a multiple of the square root of the number of columns. More steps save fewer pivots than they
/// cost.
const STEPS_FOR_SIZE: f64 = 20.0;

/// Whether a solve from nothing should start from [`rough_values`]. A simple chain is solved quicker by sifting alone.
pub(super) fn is_worthwhile(linear: &Linear) -> bool {
    linear.is_of_a_works && linear.columns.len() >= LEAST_COLUMNS
}

/// The likely size of each column, in its own unit. `ranges` are in those units too.
pub(super) fn sizes(linear: &Linear, ranges: &[(f64, f64)]) -> Vec<f64> {
    use Variable::*;
    let is_money = |variable| matches!(variable, Cash(_) | Debt(_) | Overdraft(_) | FundingGap | Tax(_) | Losses(_));
    let columns = linear.columns.iter().zip(ranges);
    columns.map(|(column, &(_, upper))| likely_size(1.0, upper, is_money(column.variable))).collect()
}

/// Each is in its column's range, but the rows hold only roughly.
pub(super) fn rough_values(programme: &SparseProgramme) -> Vec<f64> {
    let steps = STEPS_FOR_SIZE * (programme.costs.len() as f64).sqrt();
    let mut method = Pdhg::new(programme);
    for _ in 0..steps as usize / STEPS_IN_A_ROUND {
        method.run_round();
    }
    let values = method.point().values.into_iter().zip(&programme.column_ranges);
    values.map(|(value, &(lower, upper))| if value.is_finite() { value.min(upper).max(lower) } else { lower }).collect()
}
