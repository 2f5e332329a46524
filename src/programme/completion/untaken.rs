//! Keeps the untaken part of a harvest exact.
//!
//! It is the larger of 0 and what is left of the share that must be taken, but a linear programme only knows that it is at
//! least each. Where a bill that falls due late saves tax that falls due soon, the programme would make it larger.

use super::linear::Linear;
use super::sifting::Sifter;
use crate::programme::limit::{Limit, Variable};

/// An untaken amount that a solution makes larger than it is.
pub(super) struct Overstated {
    column: usize,
    row: usize,
    /// Whether the solution buys all that must be taken.
    is_all_taken: bool,
}

impl Overstated {
    /// Holds the programme to the side of the maximum that the solution's purchases are on.
    pub fn fix(&self, linear: &mut Linear) {
        if self.is_all_taken {
            linear.columns[self.column].upper = 0.0;
        } else {
            linear.rows[self.row].upper = linear.rows[self.row].lower;
        }
    }
}

pub(super) fn overstated(linear: &Linear, sifter: &Sifter<'_>) -> Vec<Overstated> {
    let is_untaken = |&(column, _): &(usize, f64)| matches!(linear.columns[column].variable, Variable::Untaken(..));
    let untaken: Vec<(usize, f64)> = sifter.solution().filter(is_untaken).collect();
    if untaken.is_empty() {
        return Vec::new();
    }
    let activities = sifter.activities();
    let check = |(column, value): (usize, f64)| {
        let mut rows = linear.entries[linear.span(column)].iter().map(|&(row, _)| row as usize);
        let row = rows.find(|&row| matches!(linear.rows[row].limit, Limit::MustTake(..)))?;
        let surplus = activities[row] - linear.rows[row].lower;
        let is_fixed = linear.columns[column].upper == 0.0 || linear.rows[row].upper.is_finite();
        let is_overstated = surplus.min(value) > 1e-7 * linear.columns[column].unit;
        (is_overstated && !is_fixed).then_some(Overstated { column, row, is_all_taken: surplus >= value })
    };
    untaken.into_iter().filter_map(check).collect()
}
