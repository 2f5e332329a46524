//! The simplex method with bounded variables: the dual method to a feasible basis, and then the primal to the optimum.

use super::problem::{Numbers, Pattern};
use super::start::Start;
use super::tableau::{Simplex, Tableau};
use super::vectors::{SMALLEST_PIVOT, dual_ratio_test, most_gainful, most_infeasible, subtract_multiple};
use crate::programme::limit::Bounds;
use crate::programme::solver::SOLVER_TOLERANCE;

impl Simplex {
    /// The best values of the columns. `changed` are those whose entries differ from the start's.
    /// `None` where there is no optimum, or rounding has spoilt it.
    pub fn solve(&mut self, pattern: &Pattern, start: &Start, numbers: &Numbers, changed: &[usize]) -> Option<&[f64]> {
        let mut tableau = Tableau { pattern, start, numbers, work: self };
        tableau.open(changed);
        restore_feasibility(&mut tableau)?;
        optimise(&mut tableau)?;
        tableau.close()?;
        Some(&self.values[..pattern.columns()])
    }
}

/// The dual method. A reduced cost of the wrong sign counts as 0 for now.
fn restore_feasibility(tableau: &mut Tableau<'_>) -> Option<()> {
    tableau.work_out_reduced_costs();
    let work = &mut *tableau.work;
    for (cost, direction) in work.reduced_costs.iter_mut().zip(&work.directions) {
        *cost = direction * (*cost * direction).max(0.0);
    }
    loop {
        let work = &mut *tableau.work;
        let leaving = most_infeasible(&work.levels, &work.lowers, &work.uppers, &work.weights, &mut work.scores);
        let Some(position) = leaving else { return Some(()) };
        let is_too_high = work.levels[position] > work.uppers[position];
        tableau.work_out_row(position);

        let work = &mut *tableau.work;
        let sign = if is_too_high { 1.0 } else { -1.0 };
        let entering = dual_ratio_test(&work.row, sign, &work.reduced_costs, &work.directions, &mut work.scores)?;
        if work.reduced_costs[entering] * work.directions[entering] < 0.0 {
            work.reduced_costs[entering] = 0.0;
        }
        tableau.work_out_column(entering);
        tableau.pivot(entering, position, is_too_high)?;
    }
}

/// The primal method, with Dantzig's rule.
fn optimise(tableau: &mut Tableau<'_>) -> Option<()> {
    tableau.work_out_reduced_costs();
    loop {
        let work = &mut *tableau.work;
        let Some(entering) = most_gainful(&work.reduced_costs, &work.directions, &mut work.scores) else {
            return Some(());
        };
        let direction = work.directions[entering];
        let value = work.values[entering];
        let Bounds { lower, upper } = tableau.bounds(entering);
        let range = if direction > 0.0 { upper - value } else { value - lower };
        tableau.work_out_column(entering);
        match primal_ratio_test(tableau.work, direction, range) {
            Some(position) => {
                tableau.work_out_row(position);
                tableau.pivot(entering, position, direction * tableau.work.column[position] < 0.0)?;
            }
            None if range.is_finite() => {
                subtract_multiple(&mut tableau.work.levels, direction * range, &tableau.work.column);
                tableau.set_at_bound(entering, direction > 0.0);
            }
            None => return None,
        }
    }
}

/// Harris's test. `None` where nothing leaves before the entering variable has crossed its `range`.
fn primal_ratio_test(work: &Simplex, direction: f64, range: f64) -> Option<usize> {
    let size = |position: usize| work.column[position].abs();
    let room = |position: usize| match direction * work.column[position] > 0.0 {
        true => (work.levels[position] - work.lowers[position]).max(0.0),
        false => (work.uppers[position] - work.levels[position]).max(0.0),
    };
    let blocking = (0..work.column.len()).filter(|&position| size(position) > SMALLEST_PIVOT);
    let ratios = blocking.clone().map(|position| (room(position) + SOLVER_TOLERANCE / 2.0) / size(position));
    let longest = ratios.fold(f64::INFINITY, f64::min);
    if range <= longest {
        return None;
    }
    let first_to_block = blocking.filter(|&position| room(position) <= longest * size(position));
    first_to_block.max_by(|&a, &b| size(a).total_cmp(&size(b)))
}
