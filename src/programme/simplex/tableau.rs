//! The present basis of a solve, and the rows and columns of its tableau, which are worked out as they are needed.

use super::inverse::{Etas, TINY};
use super::problem::{Numbers, Pattern};
use super::start::Start;
use super::vectors::{backward, forward, note_pivot, subtract_multiple};
use crate::programme::limit::Bounds;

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
    pub(super) levels: Vec<f64>,
    pub(super) lowers: Vec<f64>,
    pub(super) uppers: Vec<f64>,
    pub(super) weights: Vec<f64>,
    /// By variable. Until the end, a basic one has the value 0.
    pub(super) values: Vec<f64>,
    /// By variable: 1 if it may rise, -1 if it may fall, and 0 if it is basic or fixed.
    pub(super) directions: Vec<f64>,
    pub(super) reduced_costs: Vec<f64>,
    /// The entering column and the leaving row of the tableau.
    pub(super) column: Vec<f64>,
    pub(super) row: Vec<f64>,
    /// For choosing among positions or variables.
    pub(super) scores: Vec<f64>,
    /// A combination of positions, and the same times the inverse.
    combination: Vec<(usize, f64)>,
    multipliers: Vec<f64>,
}

pub(super) struct Tableau<'a> {
    pub pattern: &'a Pattern,
    pub start: &'a Start,
    pub numbers: &'a Numbers,
    pub work: &'a mut Simplex,
}

impl Tableau<'_> {
    #[inline]
    pub fn bounds(&self, variable: usize) -> Bounds {
        match variable.checked_sub(self.pattern.columns()) {
            None => Bounds { lower: 0.0, upper: self.numbers.uppers[variable] },
            Some(row) => self.numbers.rows[row],
        }
    }

    #[inline]
    pub fn set_at_bound(&mut self, variable: usize, at_upper: bool) {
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

    pub fn open(&mut self, changed: &[usize]) {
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
        work.scores.resize(variables, 0.0);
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

    pub fn work_out_reduced_costs(&mut self) {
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

    pub fn work_out_column(&mut self, variable: usize) {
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

    pub fn work_out_row(&mut self, position: usize) {
        self.work_out_multipliers(position);
        let work = &mut *self.work;
        work.row.fill(0.0);
        let (of_columns, of_rows) = work.row.split_at_mut(self.pattern.columns());
        let elements = &self.numbers.elements[..];
        for (row, &multiplier) in work.multipliers.iter().enumerate().filter(|(_, value)| value.abs() > TINY) {
            of_rows[row] = -multiplier;
            for &(column, entry) in self.start.by_row.line(row) {
                of_columns[column as usize] += multiplier * elements[entry as usize];
            }
        }
    }

    /// Exchanges two variables, once the tableau's row and column are worked out.
    pub fn pivot(&mut self, entering: usize, position: usize, leaves_at_upper: bool) -> Option<()> {
        let work = &mut *self.work;
        let pivot = work.column[position];
        let agree = (pivot - work.row[entering]).abs() <= 1e-6 * pivot.abs();
        if !agree || work.etas.len() > MOST_PIVOTS_A_ROW * work.basic.len() + 50 {
            return None;
        }
        let leaving = work.basic[position];
        let dual_step = work.reduced_costs[entering] / pivot;
        subtract_multiple(&mut work.reduced_costs, dual_step, &work.row);
        work.reduced_costs[leaving] = -dual_step;

        let bound = if leaves_at_upper { work.uppers[position] } else { work.lowers[position] };
        let step = (work.levels[position] - bound) / pivot;
        subtract_multiple(&mut work.levels, step, &work.column);
        work.levels[position] = work.values[entering] + step;
        note_pivot(&mut work.etas, &mut work.weights, &work.column, position);
        self.set_at_bound(leaving, leaves_at_upper);
        self.set_basic(entering, position);
        Some(())
    }

    /// Gives the basic variables their values, and checks that every row holds by the programme's own entries.
    pub fn close(&mut self) -> Option<()> {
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
