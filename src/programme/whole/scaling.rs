//! The programme restated in units near each column's and row's usual size.
//!
//! A solver's tolerances are absolute. Given sums in trillions or goods in thousandths, it takes rounding for a broken
//! limit, prunes the branch that holds the optimum, and reports what is left as proven.

use super::{Column, Meaning, Whole};
use crate::programme::linear::CoefficientRange;
use crate::programme::solver::Batch;
use crate::programme::units::Units;

/// The objective counts a usual sum of money as this many units, since Cbc ignores improvements of under 1e-5 units.
const OBJECTIVE_UNITS: f64 = 1024.0;

/// To be minimised. Whole-number columns keep their values.
pub(super) struct Scaled {
    pub columns: Batch,
    pub rows: Batch,
    /// The gain that a unit of the objective loses.
    pub objective_unit: f64,
}

impl Scaled {
    pub fn of(whole: &Whole<'_>) -> Self {
        let units = Units::of(whole.model);
        let column_units: Vec<Option<f64>> =
            whole.columns.iter().map(|column| column_unit(column, whole, &units)).collect();
        let row_units = row_units(whole, &column_units, units.money);
        let objective_unit = units.money / OBJECTIVE_UNITS;

        let mut rows = Batch::new();
        for (row, unit) in whole.rows.iter().zip(&row_units) {
            rows.push((row.lower / unit, row.upper / unit), 0.0, []);
        }
        let mut columns = Batch::new();
        for (column, unit) in whole.columns.iter().zip(column_units) {
            let unit = unit.unwrap_or(1.0);
            let entries = column.entries.iter().map(|&(row, coefficient)| (row, coefficient * unit / row_units[row]));
            columns.push((column.lower / unit, column.upper / unit), -column.gain * unit / objective_unit, entries);
        }
        Self { columns, rows, objective_unit }
    }
}

/// `None` for a column that is a decision on a site, and runs from 0 to 1.
fn column_unit(column: &Column, whole: &Whole<'_>, units: &Units) -> Option<f64> {
    match column.meaning {
        Meaning::Flow(flow, period) => Some(units.of_flow(whole.model, flow, period)),
        Meaning::Goods(product) => Some(units.of_product(product)),
        Meaning::Money => Some(units.money),
        Meaning::Stands(..) | Meaning::Open(..) | Meaning::SiteEvent => None,
    }
}

/// A row takes the unit of its goods, and not that of the capacity which an open site brings to it.
fn row_units(whole: &Whole<'_>, column_units: &[Option<f64>], money_unit: f64) -> Vec<f64> {
    let mut ranges = vec![CoefficientRange::EMPTY; whole.rows.len()];
    for (column, unit) in whole.columns.iter().zip(column_units) {
        let Some(unit) = unit else { continue };
        for &(row, coefficient) in &column.entries {
            ranges[row].include(coefficient * unit);
        }
    }
    let mut units: Vec<f64> = ranges.into_iter().map(CoefficientRange::unit).collect();
    for &row in &whole.cash {
        units[row] = money_unit;
    }
    units
}
