//! The sizes of the columns, and the diagonal preconditioner that follows from them.

use super::sparse::SparseProgramme;

/// A column's unit is about one customer's order. Most flows and stocks serve several.
const UNITS_OF_GOODS: f64 = 8.0;
/// Cash, debt and tax add up all products, and many periods.
const UNITS_OF_MONEY: f64 = 256.0;

/// How large a column with this unit and this upper limit is likely to be. It affects only the speed.
pub(in crate::programme) fn likely_size(unit: f64, upper: f64, is_money: bool) -> f64 {
    let size = unit * if is_money { UNITS_OF_MONEY } else { UNITS_OF_GOODS };
    if upper > 0.0 { size.min(upper) } else { size }
}

/// Factors for the columns and for the rows, with which the matrix has a norm of at most 1.
pub(super) fn scales(programme: &SparseProgramme) -> (Vec<f64>, Vec<f64>) {
    let mut columns = programme.sizes.clone();
    let row_scale = |entries: &Vec<(usize, f64)>| {
        let squares: f64 = entries.iter().map(|&(column, element)| (element * columns[column]).powi(2)).sum();
        if squares > 0.0 { squares.sqrt().recip() } else { 1.0 }
    };
    let mut rows: Vec<f64> = programme.rows.iter().map(row_scale).collect();
    // Pock and Chambolle's scaling: each is divided by the square root of the sum of its entries' sizes.
    let mut column_sums = vec![0.0; columns.len()];
    let mut row_sums = vec![0.0; rows.len()];
    for (row, entries) in programme.rows.iter().enumerate() {
        for &(column, element) in entries {
            let size = (element * columns[column] * rows[row]).abs();
            column_sums[column] += size;
            row_sums[row] += size;
        }
    }
    for (scale, sum) in columns.iter_mut().zip(column_sums).chain(rows.iter_mut().zip(row_sums)) {
        if sum > 0.0 {
            *scale /= f64::sqrt(sum);
        }
    }
    (columns, rows)
}
