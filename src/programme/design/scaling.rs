//! Units near each column's and row's usual size, in which a solver is given the programme.
//!
//! A solver's tolerances are absolute. Given sums in trillions or goods in thousandths, it takes rounding for a broken
//! limit, prunes the branch that holds the optimum, and reports what is left as proven.

use super::programme::{Row, WholeProgramme};
use crate::programme::units::CoefficientRange;

/// A unit for each column and row. That of a decision on a site is 1.
pub(crate) struct Scaling {
    pub columns: Vec<f64>,
    rows: Vec<f64>,
    /// That of a sum of money.
    pub money: f64,
}

impl Scaling {
    /// `round` gives the unit for a size.
    pub fn of(whole: &WholeProgramme<'_>, round: fn(f64) -> f64) -> Self {
        let money = round(whole.units.money);
        let mut columns = Vec::with_capacity(whole.columns.len());
        let mut ranges = vec![CoefficientRange::EMPTY; whole.rows.len()];
        for column in &whole.columns {
            // A row takes the unit of its goods, and not that of the capacity which an open site brings to it.
            let Some(size) = column.unit else {
                columns.push(1.0);
                continue;
            };
            let unit = round(size);
            columns.push(unit);
            for &(row, coefficient) in &column.entries {
                ranges[row].include(coefficient * unit);
            }
        }
        let unit_of = |(row, range): (&Row, CoefficientRange)| if row.is_money { money } else { round(range.unit()) };
        let rows = whole.rows.iter().zip(ranges).map(unit_of).collect();
        Self { columns, rows, money }
    }

    /// Restates a programme in these units. Its objective is still the gain, in the model's own money.
    pub fn apply(&self, whole: &mut WholeProgramme<'_>) {
        for (row, unit) in whole.rows.iter_mut().zip(&self.rows) {
            row.lower /= unit;
            row.upper /= unit;
        }
        for (column, unit) in whole.columns.iter_mut().zip(&self.columns) {
            column.lower /= unit;
            column.upper /= unit;
            column.gain *= unit;
            for (row, coefficient) in &mut column.entries {
                *coefficient *= unit / self.rows[*row];
            }
        }
    }
}
