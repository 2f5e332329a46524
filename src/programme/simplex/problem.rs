//! A scaled linear programme, as a pattern that stays and numbers that change.

use std::ops::Range;

use crate::programme::limit::Bounds;
use crate::programme::solver::{Batch, Clp, Method, Standing, Status};

/// The rows in which each column has an entry.
#[derive(Clone, Debug, Default)]
pub(in crate::programme) struct Pattern {
    /// By column: where its entries end.
    ends: Vec<u32>,
    pub rows: Vec<u32>,
}

impl Pattern {
    /// Adds a column. No row may come twice.
    pub fn push(&mut self, rows: impl IntoIterator<Item = u32>) {
        self.rows.extend(rows);
        self.ends.push(self.rows.len() as u32);
    }

    pub fn columns(&self) -> usize {
        self.ends.len()
    }

    /// The positions of a column's entries.
    #[inline]
    pub fn span(&self, column: usize) -> Range<usize> {
        column.checked_sub(1).map_or(0, |before| self.ends[before] as usize)..self.ends[column] as usize
    }
}

/// Costs are minimised, and each column runs from 0 to its upper bound.
#[derive(Clone, Debug, Default)]
pub(in crate::programme) struct Numbers {
    pub rows: Vec<Bounds>,
    pub costs: Vec<f64>,
    pub uppers: Vec<f64>,
    /// By position in the pattern.
    pub elements: Vec<f64>,
}

impl Numbers {
    /// With no new allocation.
    pub fn copy_from(&mut self, other: &Self) {
        self.rows.clone_from(&other.rows);
        self.costs.clone_from(&other.costs);
        self.uppers.clone_from(&other.uppers);
        self.elements.clone_from(&other.elements);
    }

    #[inline]
    pub(super) fn entries<'a>(&'a self, pattern: &'a Pattern, column: usize) -> impl Iterator<Item = (usize, f64)> {
        let span = pattern.span(column);
        pattern.rows[span.clone()].iter().zip(&self.elements[span]).map(|(&row, &element)| (row as usize, element))
    }
}

#[derive(Clone, Debug)]
pub(in crate::programme) struct Solution {
    pub values: Vec<f64>,
    /// What a unit more in each row adds to the cost.
    pub duals: Vec<f64>,
    /// Of every column, and then of every row.
    pub basis: Vec<Standing>,
}

/// `None` where Clp finds no optimum.
pub(in crate::programme) fn solve_with_clp(
    pattern: &Pattern,
    numbers: &Numbers,
    start: Option<&[Standing]>,
) -> Option<Solution> {
    if numbers.rows.is_empty() || pattern.columns() == 0 {
        return None;
    }
    let mut clp = Clp::new();
    let mut rows = Batch::new();
    for bounds in &numbers.rows {
        rows.push((bounds.lower, bounds.upper), 0.0, []);
    }
    clp.add_rows(&rows);
    let mut columns = Batch::new();
    for column in 0..pattern.columns() {
        let entries = numbers.entries(pattern, column).filter(|&(_, element)| element != 0.0);
        columns.push((0.0, numbers.uppers[column]), numbers.costs[column], entries);
    }
    clp.add_columns(&columns);
    if let Some(start) = start {
        clp.set_basis(start.iter().copied());
    }
    if clp.solve(Method::Dual) != Status::Optimal && clp.solve(Method::Primal) != Status::Optimal {
        return None;
    }
    let of_columns = numbers.uppers.iter().map(|&upper| Bounds { lower: 0.0, upper });
    let bounds = of_columns.chain(numbers.rows.iter().copied());
    let levels = clp.values().iter().chain(clp.activities());
    let standing = |((bounds, &level), is_basic): ((Bounds, &f64), bool)| match is_basic {
        true => Standing::Basic,
        false if bounds.upper - level < level - bounds.lower => Standing::AtUpper,
        false => Standing::AtLower,
    };
    let basis = bounds.zip(levels).zip(clp.basics()).map(standing).collect();
    Some(Solution { values: clp.values().to_vec(), duals: clp.duals().to_vec(), basis })
}
