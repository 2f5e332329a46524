//! The basis that every solve starts from.
//!
//! Each row has a variable for its level, numbered after the columns. Its column is -1 in that row, so that every row
//! sums to 0.

use super::inverse::{Etas, Sparse, TINY};
use super::problem::{Numbers, Pattern};
use crate::programme::solver::Standing;

/// A column that would need a smaller pivot is left out of the basis.
const SMALLEST_PIVOT: f64 = 1e-7;

#[derive(Clone, Debug)]
pub(in crate::programme) struct Start {
    /// By position in the basis: its variable.
    pub(super) basic: Vec<usize>,
    /// By variable: its position, if it is basic.
    pub(super) positions: Vec<Option<u32>>,
    pub(super) is_at_upper: Vec<bool>,
    pub(super) inverse_columns: Sparse,
    pub(super) inverse_rows: Sparse,
    /// By position, and by row.
    pub(super) basic_costs: Vec<f64>,
    pub(super) duals: Vec<f64>,
    /// By position: the squared length of its row of the inverse.
    pub(super) weights: Vec<f64>,
    /// By row: each of its columns, with the position of that entry in the pattern.
    pub(super) by_row: Sparse<u32>,
}

impl Start {
    pub fn new(pattern: &Pattern, numbers: &Numbers, basis: &[Standing]) -> Self {
        let rows = numbers.rows.len();
        let columns = pattern.columns();
        let (basic, inverse_columns) = invert(pattern, numbers, basis);
        let inverse_rows = inverse_columns.transposed(rows);
        let mut positions = vec![None; columns + rows];
        for (position, &variable) in basic.iter().enumerate() {
            positions[variable] = Some(position as u32);
        }
        let mut by_column = Sparse::new();
        for column in 0..columns {
            by_column.push(pattern.span(column).map(|entry| (pattern.rows[entry], entry as u32)));
        }
        let squared_length = |position| inverse_rows.line(position).iter().map(|(_, value)| value * value).sum();
        let basic_costs: Vec<f64> =
            basic.iter().map(|&variable| numbers.costs.get(variable).copied().unwrap_or(0.0)).collect();
        let mut duals = vec![0.0; rows];
        for (position, &cost) in basic_costs.iter().enumerate() {
            inverse_rows.add_line(position, cost, &mut duals);
        }
        Self {
            basic_costs,
            duals,
            weights: (0..rows).map(squared_length).collect(),
            is_at_upper: basis.iter().map(|&standing| standing == Standing::AtUpper).collect(),
            by_row: by_column.transposed(rows),
            basic,
            positions,
            inverse_columns,
            inverse_rows,
        }
    }
}

/// Gauss-Jordan elimination with partial pivoting, from the basis of the rows' own variables. Returns the variable in each
/// position, and the columns of the inverse.
fn invert(pattern: &Pattern, numbers: &Numbers, basis: &[Standing]) -> (Vec<usize>, Sparse) {
    let rows = numbers.rows.len();
    let columns = pattern.columns();
    let mut basic: Vec<usize> = (columns..columns + rows).collect();
    let mut to_leave: Vec<usize> = (0..rows).filter(|row| basis[columns + row] != Standing::Basic).collect();
    let mut etas = Etas::default();
    etas.reset(rows);
    let mut dense = vec![0.0; rows];
    for column in (0..columns).filter(|&column| basis[column] == Standing::Basic) {
        dense.fill(0.0);
        numbers.entries(pattern, column).for_each(|(row, element)| dense[row] = -element);
        etas.forward(&mut dense);
        let size = |at: usize| dense[to_leave[at]].abs();
        let largest = (0..to_leave.len()).max_by(|&a, &b| size(a).total_cmp(&size(b)));
        if let Some(at) = largest.filter(|&at| size(at) > SMALLEST_PIVOT) {
            let position = to_leave.swap_remove(at);
            etas.push(position, &dense);
            basic[position] = column;
        }
    }
    let mut inverse = Sparse::new();
    for row in 0..rows {
        dense.fill(0.0);
        dense[row] = -1.0;
        etas.forward(&mut dense);
        inverse.push((0..).zip(dense.iter().copied()).filter(|(_, value)| value.abs() > TINY));
    }
    (basic, inverse)
}
