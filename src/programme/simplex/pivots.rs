//! The revised simplex method with bounded variables: the dual method to a feasible basis, then the primal to the optimum.

use super::inverse::{Etas, TINY};
use super::problem::{Numbers, Pattern};
use super::start::Start;
use crate::programme::limit::Bounds;
use crate::programme::solver::SOLVER_TOLERANCE;
use crate::simd::vectorised;

/// A smaller reduced cost counts as 0.
const COST_TOLERANCE: f64 = 1e-8;
const SMALLEST_PIVOT: f64 = 1e-8;
/// A changed column keeps its place in the basis where its pivot there is at least this.
const SAFE_PIVOT: f64 = 1e-2;
/// How far the solution may be outside a row's bounds when it is checked, as a share of the row's level or of 1.
const CHECK_TOLERANCE: f64 = 1e-8;
/// Where a row that has lost its bounds is held while it is not basic.
const FAR: f64 = 1e5;
/// A solve is given up after this many pivots for each row, since it may be cycling.
const MOST_PIVOTS_A_ROW: usize = 3;

/// Working space, which one solve after another can use.
#[derive(Debug, Default)]
pub(in crate::programme) struct Simplex {
    etas: Etas,
    /// By position in the basis: its variable, with that variable's level, bounds and Devex weight.
    basic: Vec<usize>,
    levels: Vec<f64>,
    lowers: Vec<f64>,
    uppers: Vec<f64>,
    weights: Vec<f64>,
    /// By variable. Until the end, a basic one has the value 0.
    values: Vec<f64>,
    /// By variable: 1 if it may rise, -1 if it may fall, and 0 if it is basic or fixed.
    directions: Vec<f64>,
    reduced_costs: Vec<f64>,
    /// The entering column of the tableau.
    column: Vec<f64>,
    /// Its leaving row: each variable that can move and has an entry there, with that entry.
    in_row: Vec<(usize, f64)>,
    /// While that row is added up: its entries by variable, and the variables that have one. Otherwise all 0.
    row: Vec<f64>,
    touched: Vec<usize>,
    /// A combination of positions, and the same times the inverse.
    combination: Vec<(usize, f64)>,
    multipliers: Vec<f64>,
}

impl Simplex {
    /// The best values of the columns. `changed` are those whose entries differ from the start's.
    /// `None` where there is no optimum, or rounding has spoilt it.
    pub fn solve(&mut self, pattern: &Pattern, start: &Start, numbers: &Numbers, changed: &[usize]) -> Option<&[f64]> {
        let mut solve = Solve { pattern, start, numbers, work: self };
        solve.open(changed);
        solve.restore_feasibility()?;
        solve.optimise()?;
        solve.close()?;
        Some(&self.values[..pattern.columns()])
    }
}

struct Solve<'a> {
    pattern: &'a Pattern,
    start: &'a Start,
    numbers: &'a Numbers,
    work: &'a mut Simplex,
}

vectorised! {
    fn forward(etas: &Etas, column: &mut [f64]) {
        etas.forward(column);
    }

    fn backward(etas: &Etas, row: &mut [f64]) {
        etas.backward(row);
    }

    /// Moves the basic variables for a step of the entering one.
    fn take_step(levels: &mut [f64], column: &[f64], step: f64) {
        for (level, entry) in levels.iter_mut().zip(column) {
            *level -= step * entry;
        }
    }

    fn note_pivot(etas: &mut Etas, weights: &mut [f64], column: &[f64], position: usize) {
        let own = weights[position] / (column[position] * column[position]);
        for (weight, entry) in weights.iter_mut().zip(column) {
            let passed_on = entry * entry * own;
            *weight = if passed_on > *weight { passed_on } else { *weight };
        }
        weights[position] = own.max(1e-4);
        etas.push(position, column);
    }
}

impl Solve<'_> {
    #[inline]
    fn bounds(&self, variable: usize) -> Bounds {
        match variable.checked_sub(self.pattern.columns()) {
            None => Bounds { lower: 0.0, upper: self.numbers.uppers[variable] },
            Some(row) => self.numbers.rows[row],
        }
    }

    #[inline]
    fn set_at_bound(&mut self, variable: usize, at_upper: bool) {
        let Bounds { lower, upper } = self.bounds(variable);
        let at_upper = if at_upper { upper.is_finite() || lower.is_infinite() } else { lower.is_infinite() };
        let value = if at_upper { upper } else { lower };
        self.work.values[variable] = if value.is_finite() { value } else { FAR };
        self.work.directions[variable] = match at_upper {
            _ if lower == upper => 0.0,
            true => -1.0,
            false => 1.0,
        };
    }

    #[inline]
    fn set_basic(&mut self, variable: usize, position: usize) {
        let Bounds { lower, upper } = self.bounds(variable);
        let work = &mut *self.work;
        work.basic[position] = variable;
        work.lowers[position] = lower;
        work.uppers[position] = upper;
        work.values[variable] = 0.0;
        work.directions[variable] = 0.0;
    }

    fn open(&mut self, changed: &[usize]) {
        let start = self.start;
        let rows = start.basic.len();
        let variables = start.positions.len();
        let work = &mut *self.work;
        work.etas.reset(rows);
        work.basic.resize(rows, 0);
        work.weights.clone_from(&start.weights);
        for by_position in [&mut work.levels, &mut work.lowers, &mut work.uppers, &mut work.column] {
            by_position.resize(rows, 0.0);
        }
        work.multipliers.resize(rows, 0.0);
        work.touched.resize(self.pattern.rows.len() + rows + 1, 0);
        for by_variable in [&mut work.values, &mut work.directions, &mut work.reduced_costs, &mut work.row] {
            by_variable.resize(variables, 0.0);
        }
        for variable in 0..variables {
            match start.positions[variable] {
                Some(position) => self.set_basic(variable, position as usize),
                None => self.set_at_bound(variable, start.is_at_upper[variable]),
            }
        }
        for &column in changed {
            if let Some(position) = start.positions[column] {
                self.replace(column, position as usize);
            }
        }
        self.work_out_levels();
    }

    /// Puts a basic column's new entries in place of its old ones, or a row's variable where that would be near singular.
    fn replace(&mut self, column: usize, position: usize) {
        self.work_out_column(column);
        if self.work.column[position].abs() < SAFE_PIVOT {
            self.work_out_multipliers(position);
            let sizes = self.work.multipliers.iter().map(|multiplier| multiplier.abs()).enumerate();
            let row = sizes.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(row, _)| row);
            self.work_out_column(self.pattern.columns() + row);
            self.set_at_bound(column, false);
            self.set_basic(self.pattern.columns() + row, position);
        }
        self.work.etas.push(position, &self.work.column);
    }

    fn work_out_levels(&mut self) {
        let work = &mut *self.work;
        let (of_columns, of_rows) = work.values.split_at(self.pattern.columns());
        let sums = &mut work.multipliers;
        sums.copy_from_slice(of_rows);
        for (column, &value) in of_columns.iter().enumerate().filter(|&(_, &value)| value != 0.0) {
            self.numbers.entries(self.pattern, column).for_each(|(row, element)| sums[row] -= element * value);
        }
        work.levels.fill(0.0);
        for (row, &sum) in sums.iter().enumerate().filter(|&(_, &sum)| sum != 0.0) {
            self.start.inverse_columns.add_line(row, sum, &mut work.levels);
        }
        forward(&work.etas, &mut work.levels);
    }

    fn work_out_reduced_costs(&mut self) {
        let costs = &self.numbers.costs;
        let work = &mut *self.work;
        // Few of the basic costs differ from the start's, so only the differences go through the inverse.
        let basic_costs = &mut work.column;
        for (cost, &variable) in basic_costs.iter_mut().zip(&work.basic) {
            *cost = costs.get(variable).copied().unwrap_or(0.0);
        }
        backward(&work.etas, basic_costs);
        let (of_columns, of_rows) = work.reduced_costs.split_at_mut(costs.len());
        of_rows.copy_from_slice(&self.start.duals);
        for (position, (cost, first_cost)) in basic_costs.iter().zip(&self.start.basic_costs).enumerate() {
            if cost != first_cost {
                self.start.inverse_rows.add_line(position, cost - first_cost, of_rows);
            }
        }
        for column in (0..costs.len()).filter(|&column| work.directions[column] != 0.0) {
            let entries = self.numbers.entries(self.pattern, column);
            of_columns[column] = entries.fold(costs[column], |cost, (row, element)| cost - of_rows[row] * element);
        }
    }

    fn work_out_column(&mut self, variable: usize) {
        let work = &mut *self.work;
        let inverse = &self.start.inverse_columns;
        work.column.fill(0.0);
        match variable.checked_sub(self.pattern.columns()) {
            Some(row) => inverse.add_line(row, -1.0, &mut work.column),
            None => {
                for (row, element) in self.numbers.entries(self.pattern, variable) {
                    inverse.add_line(row, element, &mut work.column);
                }
            }
        }
        forward(&work.etas, &mut work.column);
    }

    /// One row of the inverse.
    fn work_out_multipliers(&mut self, position: usize) {
        let work = &mut *self.work;
        work.etas.backward_from_unit(position, &mut work.combination);
        work.multipliers.fill(0.0);
        for &(position, factor) in work.combination.iter().filter(|(_, factor)| factor.abs() > TINY) {
            self.start.inverse_rows.add_line(position, factor, &mut work.multipliers);
        }
    }

    fn work_out_row(&mut self, position: usize) {
        self.work_out_multipliers(position);
        let columns = self.pattern.columns();
        let Simplex { row, touched, in_row, multipliers, directions, .. } = &mut *self.work;
        // The lists grow with no branch, which would often be mispredicted.
        let mut count = 0;
        for (at, &multiplier) in multipliers.iter().enumerate().filter(|(_, value)| value.abs() > TINY) {
            row[columns + at] = -multiplier;
            touched[count] = columns + at;
            count += 1;
            for &(column, entry) in self.start.by_row.line(at) {
                let sum = &mut row[column as usize];
                touched[count] = column as usize;
                count += usize::from(*sum == 0.0);
                *sum += multiplier * self.numbers.elements[entry as usize];
            }
        }
        in_row.resize(count + 1, (0, 0.0));
        let mut kept = 0;
        for &variable in &touched[..count] {
            let entry = std::mem::take(&mut row[variable]);
            in_row[kept] = (variable, entry);
            kept += usize::from((entry * directions[variable]).abs() > TINY);
        }
        in_row.truncate(kept);
    }

    /// Exchanges two variables, once the tableau's row and column are worked out.
    fn pivot(&mut self, entering: usize, position: usize, leaves_at_upper: bool) -> Option<()> {
        let work = &mut *self.work;
        let pivot = work.column[position];
        let &(_, by_the_row) = work.in_row.iter().find(|&&(variable, _)| variable == entering)?;
        let agree = (pivot - by_the_row).abs() <= 1e-6 * pivot.abs();
        if !agree || work.etas.len() > MOST_PIVOTS_A_ROW * work.basic.len() + 50 {
            return None;
        }
        let leaving = work.basic[position];
        let dual_step = work.reduced_costs[entering] / pivot;
        for &(variable, entry) in &work.in_row {
            work.reduced_costs[variable] -= dual_step * entry;
        }
        work.reduced_costs[leaving] = -dual_step;

        let bound = if leaves_at_upper { work.uppers[position] } else { work.lowers[position] };
        let step = (work.levels[position] - bound) / pivot;
        take_step(&mut work.levels, &work.column, step);
        work.levels[position] = work.values[entering] + step;
        note_pivot(&mut work.etas, &mut work.weights, &work.column, position);
        self.set_at_bound(leaving, leaves_at_upper);
        self.set_basic(entering, position);
        Some(())
    }

    /// The dual method. A reduced cost of the wrong sign counts as 0 for now.
    fn restore_feasibility(&mut self) -> Option<()> {
        self.work_out_reduced_costs();
        let work = &mut *self.work;
        for (cost, direction) in work.reduced_costs.iter_mut().zip(&work.directions) {
            *cost = direction * (*cost * direction).max(0.0);
        }
        while let Some(position) = self.most_infeasible() {
            let is_too_high = self.work.levels[position] > self.work.uppers[position];
            self.work_out_row(position);
            let entering = self.dual_ratio_test(if is_too_high { 1.0 } else { -1.0 })?;
            let work = &mut *self.work;
            if work.reduced_costs[entering] * work.directions[entering] < 0.0 {
                work.reduced_costs[entering] = 0.0;
            }
            self.work_out_column(entering);
            self.pivot(entering, position, is_too_high)?;
        }
        Some(())
    }

    fn most_infeasible(&self) -> Option<usize> {
        let work = &*self.work;
        let mut best = None;
        let mut best_score = 0.0;
        for (position, ((level, lower), upper)) in work.levels.iter().zip(&work.lowers).zip(&work.uppers).enumerate() {
            let below = lower - level;
            let above = level - upper;
            let excess = if below > above { below } else { above };
            if excess > SOLVER_TOLERANCE && excess * excess > best_score * work.weights[position] {
                best_score = excess * excess / work.weights[position];
                best = Some(position);
            }
        }
        best
    }

    /// Harris's test: of the variables whose ratio is least to within the tolerance, the one with the largest pivot.
    /// `sign` is 1 where the leaving variable must fall, and -1 where it must rise.
    fn dual_ratio_test(&self, sign: f64) -> Option<usize> {
        let work = &*self.work;
        let pivot_and_room = |(variable, entry): (usize, f64)| {
            let direction = work.directions[variable];
            let room = work.reduced_costs[variable] * direction;
            (sign * entry * direction, if room > 0.0 { room } else { 0.0 })
        };
        let mut longest = f64::INFINITY;
        for &candidate in &work.in_row {
            let (pivot, room) = pivot_and_room(candidate);
            if room + COST_TOLERANCE / 2.0 < longest * pivot && pivot > SMALLEST_PIVOT {
                longest = (room + COST_TOLERANCE / 2.0) / pivot;
            }
        }
        let mut best = None;
        let mut largest = SMALLEST_PIVOT;
        for &candidate in &work.in_row {
            let (pivot, room) = pivot_and_room(candidate);
            if room <= longest * pivot && pivot > largest {
                largest = pivot;
                best = Some(candidate.0);
            }
        }
        best
    }

    /// The primal method, with Dantzig's rule.
    fn optimise(&mut self) -> Option<()> {
        self.work_out_reduced_costs();
        while let Some(entering) = self.most_gainful() {
            self.work_out_column(entering);
            let direction = self.work.directions[entering];
            let Bounds { lower, upper } = self.bounds(entering);
            let range =
                if direction > 0.0 { upper - self.work.values[entering] } else { self.work.values[entering] - lower };
            match self.primal_ratio_test(direction, range) {
                Some(position) => {
                    self.work_out_row(position);
                    self.pivot(entering, position, direction * self.work.column[position] < 0.0)?;
                }
                None if range.is_finite() => {
                    take_step(&mut self.work.levels, &self.work.column, direction * range);
                    self.set_at_bound(entering, direction > 0.0);
                }
                None => return None,
            }
        }
        Some(())
    }

    fn most_gainful(&self) -> Option<usize> {
        let mut best = None;
        let mut least = -COST_TOLERANCE;
        for (variable, (cost, direction)) in self.work.reduced_costs.iter().zip(&self.work.directions).enumerate() {
            if cost * direction < least {
                least = cost * direction;
                best = Some(variable);
            }
        }
        best
    }

    /// Harris's test again. `None` where nothing leaves before the entering variable has crossed its `range`.
    fn primal_ratio_test(&self, direction: f64, range: f64) -> Option<usize> {
        let work = &*self.work;
        let blocking = (0..work.column.len()).filter(|&position| work.column[position].abs() > SMALLEST_PIVOT);
        let size = |position: usize| work.column[position].abs();
        let room = |position: usize| match direction * work.column[position] > 0.0 {
            true => (work.levels[position] - work.lowers[position]).max(0.0),
            false => (work.uppers[position] - work.levels[position]).max(0.0),
        };
        let ratios = blocking.clone().map(|position| (room(position) + SOLVER_TOLERANCE / 2.0) / size(position));
        let longest = ratios.fold(f64::INFINITY, f64::min);
        if range <= longest {
            return None;
        }
        blocking
            .filter(|&position| room(position) <= longest * size(position))
            .max_by(|&a, &b| size(a).total_cmp(&size(b)))
    }

    /// Gives the basic variables their values, and checks every row against the programme's own entries.
    fn close(&mut self) -> Option<()> {
        let work = &mut *self.work;
        for (position, &variable) in work.basic.iter().enumerate() {
            work.values[variable] = work.levels[position];
        }
        let levels = &mut work.multipliers;
        levels.fill(0.0);
        for (column, &value) in
            work.values[..self.pattern.columns()].iter().enumerate().filter(|(_, value)| **value != 0.0)
        {
            self.numbers.entries(self.pattern, column).for_each(|(row, element)| levels[row] += element * value);
        }
        let holds = |(level, bounds): (&f64, &Bounds)| {
            let tolerance = CHECK_TOLERANCE * level.abs().max(1.0);
            bounds.lower - tolerance <= *level && *level <= bounds.upper + tolerance
        };
        levels.iter().zip(&self.numbers.rows).all(holds).then_some(())
    }
}
