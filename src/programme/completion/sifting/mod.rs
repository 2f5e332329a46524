//! Solves a [`Linear`] programme by sifting, which is column generation from a known list of columns.
//!
//! A plan uses few of the lanes that it could. So the solver starts with the likely columns, and the others come in as
//! their reduced costs show that they would help, until none would. That is the optimum of the whole programme.

mod rough;
mod start;
#[cfg(test)]
mod tests;

pub(crate) use rough::Accuracy;
pub(super) use rough::solve_roughly;
pub(crate) use start::Basis;

use std::sync::Arc;

use super::crash;
use super::linear::{Breach, Column, Linear, Row};
use crate::programme::limit::Limit;
use crate::programme::solver::{Batch, Clp, Method, SOLVER_TOLERANCE, Status};
use crate::programme::units::CoefficientRange;
use rough::RoughStart;

/// A scaled reduced cost or dual price under this counts as 0.
const PRICE_TOLERANCE: f64 = 1e-8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Failure {
    Unbounded,
    Numerical,
}

/// With more columns than this, a solve from nothing takes up to a fifth less time if its costs are not perturbed.
const LARGE: usize = 20_000;

const OUT: u32 = u32::MAX;

/// Of a column's scaled unit, with a penalty if it is a breach. The first of `rules` is the dearest.
fn penalised_cost(column: &Column, money_unit: f64, rules: [Breach; 5]) -> f64 {
    let penalty = |breach| 8.0 * (5 - rules.iter().position(|&other| other == breach).unwrap_or(4)) as f64;
    column.cost * column.unit / money_unit + column.breach.map_or(0.0, penalty)
}

pub(super) struct Sifter<'a> {
    linear: &'a Linear,
    clp: Clp,
    /// The coefficients of `linear.entries`, scaled.
    elements: Vec<f64>,
    row_units: Vec<f64>,
    row_bounds: Vec<(f64, f64)>,
    bounds: Vec<(f64, f64)>,
    costs: Vec<f64>,
    /// The rows and columns that the solver has, in its order.
    rows_in: Vec<u32>,
    columns_in: Vec<u32>,
    /// Each row's and column's position in the solver, or [`OUT`].
    row_at: Vec<u32>,
    column_at: Vec<u32>,
    /// For a row that is still out: the one column that uses it, and its coefficient.
    only_user: Vec<Option<(u32, f64)>>,
    method: Method,
    /// Whether this is the last attempt, in which a breach that was rounded to nothing may be let through.
    may_loosen: bool,
    /// By row, from a guessed basis.
    likely_prices: Option<Vec<f64>>,
    /// Whether the next solve is to start from rough values.
    needs_a_crash: bool,
    rough_start: Option<Arc<RoughStart>>,
}

impl<'a> Sifter<'a> {
    pub fn new(linear: &'a Linear, start: Option<&Basis>, careful: bool) -> Self {
        let mut sifter = Self::scaled(linear, start, careful);
        if careful {
            sifter.clp.rescale();
        } else if start.is_none() && !sifter.needs_a_crash && linear.columns.len() > LARGE {
            sifter.clp.perturb_late();
        }
        sifter.load(start.filter(|basis| basis.rough.is_none()), careful);
        sifter
    }

    /// With nothing in the solver yet.
    fn scaled(linear: &'a Linear, start: Option<&Basis>, careful: bool) -> Self {
        let mut sizes = vec![CoefficientRange::EMPTY; linear.rows.len()];
        let mut elements = Vec::with_capacity(linear.entries.len());
        for (index, column) in linear.columns.iter().enumerate() {
            for &(row, coefficient) in &linear.entries[linear.span(index)] {
                let element = coefficient * column.unit;
                sizes[row as usize].include(element);
                elements.push(element);
            }
        }
        let row_unit = |(row, range): (&Row, CoefficientRange)| {
            if row.limit.is_money() { linear.money_unit } else { range.unit() }
        };
        let row_units: Vec<f64> = linear.rows.iter().zip(sizes).map(row_unit).collect();
        elements.iter_mut().zip(&linear.entries).for_each(|(element, &(row, _))| *element /= row_units[row as usize]);
        Self {
            linear,
            clp: Clp::new(),
            elements,
            row_bounds: linear
                .rows
                .iter()
                .zip(&row_units)
                .map(|(row, unit)| (row.lower / unit, row.upper / unit))
                .collect(),
            row_units,
            bounds: linear.columns.iter().map(|column| (0.0, column.upper / column.unit)).collect(),
            costs: vec![0.0; linear.columns.len()],
            rows_in: Vec::new(),
            columns_in: Vec::new(),
            row_at: vec![OUT; linear.rows.len()],
            column_at: vec![OUT; linear.columns.len()],
            only_user: vec![None; linear.rows.len()],
            method: Method::Dual,
            may_loosen: careful,
            needs_a_crash: start.is_none_or(|basis| basis.rough.is_some()) && !careful && crash::is_worthwhile(linear),
            rough_start: start.and_then(|basis| basis.rough.clone()),
            likely_prices: start.filter(|basis| !basis.prices.is_empty()).map(|basis| {
                linear.rows.iter().map(|row| basis.prices.get(&row.limit).copied().unwrap_or(0.0)).collect()
            }),
        }
    }

    #[inline]
    fn entries(&self, column: usize) -> impl Iterator<Item = (usize, f64)> {
        let span = self.linear.span(column);
        self.linear.entries[span.clone()]
            .iter()
            .zip(&self.elements[span])
            .map(|(&(row, _), &element)| (row as usize, element))
    }

    fn bring_rows(&mut self, rows: &[usize]) {
        let mut batch = Batch::new();
        for &row in rows {
            let user = self.only_user[row].map(|(column, element)| (self.column_at[column as usize], element));
            batch.push(
                self.row_bounds[row],
                0.0,
                user.filter(|&(at, _)| at != OUT).map(|(at, element)| (at as usize, element)),
            );
            self.row_at[row] = self.rows_in.len() as u32;
            self.rows_in.push(row as u32);
        }
        self.clp.add_rows(&batch);
    }

    fn bring_columns(&mut self, columns: &[usize]) {
        let mut now_needed = Vec::new();
        for &column in columns {
            for position in self.linear.span(column) {
                let row = self.linear.entries[position].0 as usize;
                match self.only_user[row] {
                    _ if self.row_at[row] != OUT => {}
                    Some(_) => now_needed.push(row),
                    None => self.only_user[row] = Some((column as u32, self.elements[position])),
                }
            }
        }
        now_needed.sort_unstable();
        now_needed.dedup();
        self.bring_rows(&now_needed);
        let mut batch = Batch::new();
        for &column in columns {
            let entries = self.entries(column).filter(|&(row, _)| self.row_at[row] != OUT);
            batch.push(
                self.bounds[column],
                self.costs[column],
                entries.map(|(row, element)| (self.row_at[row] as usize, element)),
            );
            self.column_at[column] = self.columns_in.len() as u32;
            self.columns_in.push(column as u32);
        }
        self.clp.add_columns(&batch);
    }

    /// Each row's dual price; 0 for one that is out.
    fn duals(&self) -> Vec<f64> {
        let mut duals = vec![0.0; self.linear.rows.len()];
        self.rows_in.iter().zip(self.clp.duals()).for_each(|(&row, &dual)| duals[row as usize] = dual);
        duals
    }

    #[inline]
    fn reduced_cost(&self, column: usize, duals: &[f64]) -> f64 {
        self.entries(column).fold(self.costs[column], |cost, (row, element)| cost - duals[row] * element)
    }

    /// The best column of each group, where one that is out would improve the solution.
    fn entering(&self) -> Vec<usize> {
        let duals = self.duals();
        let mut entering: Vec<(usize, f64)> = Vec::new();
        for column in
            (0..self.costs.len()).filter(|&column| self.column_at[column] == OUT && self.bounds[column].1 > 0.0)
        {
            let cost = self.reduced_cost(column, &duals);
            let group = |column: usize| self.linear.columns[column].group;
            match entering.last_mut() {
                _ if cost > -PRICE_TOLERANCE => {}
                Some((best, best_cost)) if group(*best) == group(column) => {
                    if cost < *best_cost {
                        *best = column;
                        *best_cost = cost;
                    }
                }
                _ => entering.push((column, cost)),
            }
        }
        entering.into_iter().map(|(column, _)| column).collect()
    }

    /// Minimises `cost`, which is given for a column's scaled unit.
    fn minimise(&mut self, cost: impl Fn(&Column) -> f64) -> Result<(), Failure> {
        self.costs = self.linear.columns.iter().map(cost).collect();
        if let Some(prices) = self.likely_prices.take() {
            self.approach(&prices);
        }
        self.clp.set_costs(self.columns_in.iter().map(|&column| self.costs[column as usize]));
        if std::mem::take(&mut self.needs_a_crash) {
            self.start_from_rough_values();
        }
        loop {
            let mut status = self.clp.solve(self.method);
            self.method = Method::Primal;
            if status != Status::Optimal {
                status = self.clp.solve(Method::Primal);
            }
            if status == Status::Failed && self.may_loosen {
                self.may_loosen = false;
                self.clp.loosen();
                status = self.clp.solve(Method::Primal);
            }
            match status {
                Status::Optimal => {}
                Status::Unbounded => return Err(Failure::Unbounded),
                Status::Failed => return Err(Failure::Numerical),
            }
            let mut entering = self.entering();
            if entering.is_empty() {
                return Ok(());
            }
            // While supply is poor, every customer seems worth turning away or serving from afar. So it is mended first.
            let is_upstream = |&column: &usize| !self.entries(column).any(|(row, _)| self.linear.rows[row].needs_two);
            if entering.iter().filter(|column| is_upstream(column)).count() > self.linear.columns.len() / 500 {
                entering.retain(is_upstream);
            }
            self.bring_columns(&entering);
        }
    }

    /// Keeps every later solution optimal for the last objective, by holding all that has a price where it is.
    fn hold_optimum(&mut self) {
        let duals = self.duals();
        for column in 0..self.costs.len() {
            let (lower, upper) = self.bounds[column];
            self.bounds[column] = match self.reduced_cost(column, &duals) {
                cost if cost > PRICE_TOLERANCE => (lower, lower),
                cost if cost < -PRICE_TOLERANCE && upper.is_finite() => (upper, upper),
                _ => (lower, upper),
            };
        }
        for ((lower, upper), dual) in self.row_bounds.iter_mut().zip(duals) {
            if dual < -PRICE_TOLERANCE && upper.is_finite() {
                *lower = *upper;
            } else if dual > PRICE_TOLERANCE && lower.is_finite() {
                *upper = *lower;
            }
        }
        self.clp.set_row_bounds(self.rows_in.iter().map(|&row| self.row_bounds[row as usize]));
    }

    pub fn has_breach(&self, breach: Breach) -> bool {
        let mut values = self.columns_in.iter().zip(self.clp.values());
        values.any(|(&column, &value)| {
            self.linear.columns[column as usize].breach == Some(breach) && value > SOLVER_TOLERANCE
        })
    }

    /// Minimises cost with a penalty on each breach, the first of `rules` the dearest. Returns that cost, in money.
    pub fn solve_with_penalties(&mut self, rules: [Breach; 5]) -> Result<f64, Failure> {
        let money_unit = self.linear.money_unit;
        self.minimise(|column| penalised_cost(column, money_unit, rules))?;
        let costs =
            self.columns_in.iter().zip(self.clp.values()).map(|(&column, value)| self.costs[column as usize] * value);
        Ok(costs.sum::<f64>() * money_unit)
    }

    /// Keeps each breach to the least, in the order given and then that of the buffers, and then maximises gain.
    pub fn solve(&mut self, rules: [Breach; 5]) -> Result<(), Failure> {
        let is_possible = |&breach: &Breach| self.linear.columns.iter().any(|column| column.breach == Some(breach));
        let order: Vec<Breach> = rules.into_iter().chain(Breach::OF_BUFFERS.into_iter().filter(is_possible)).collect();
        let linear = self.linear;
        let money_unit = self.linear.money_unit;
        // Most designs break no rule. Then one solve that makes each breach dear finds the optimum, and proves it.
        match self.solve_with_penalties(rules) {
            Ok(_) if !order.iter().any(|&breach| self.has_breach(breach)) => return Ok(()),
            Err(Failure::Numerical) => return Err(Failure::Numerical),
            _ => {}
        }
        for breach in order {
            let units = linear.columns.iter().filter(|column| column.breach == Some(breach)).map(|column| column.unit);
            let (least, most) =
                units.fold((f64::INFINITY, 0.0f64), |(least, most), unit| (least.min(unit), most.max(unit)));
            if self.has_breach(breach) {
                let unit = least.max(most / 1e6);
                self.minimise(|column| if column.breach == Some(breach) { column.unit / unit } else { 0.0 })?;
            }
            if self.has_breach(breach) {
                self.hold_optimum();
            } else {
                let of_breach =
                    self.bounds.iter_mut().zip(&linear.columns).filter(|(_, column)| column.breach == Some(breach));
                of_breach.for_each(|(bounds, _)| *bounds = (0.0, 0.0));
            }
            self.clp.set_column_bounds(self.columns_in.iter().map(|&column| self.bounds[column as usize]));
        }
        self.minimise(|column| column.cost * column.unit / money_unit)
    }

    /// Holds some columns that the solver has at these values, in the solves that follow.
    pub fn fix(&mut self, values: impl Iterator<Item = (usize, f64)>) {
        for (column, value) in values {
            let scaled = value / self.linear.columns[column].unit;
            self.bounds[column] = (scaled, scaled);
        }
        self.clp.set_column_bounds(self.columns_in.iter().map(|&column| self.bounds[column as usize]));
        self.method = Method::Dual;
    }

    /// What a unit more of each of some fixed columns would add to the gain; 0 for one that the programme lacks.
    pub fn marginal_gains(&self, columns: &[Option<usize>]) -> Vec<f64> {
        let duals = self.duals();
        let gain =
            |column| -self.reduced_cost(column, &duals) * self.linear.money_unit / self.linear.columns[column].unit;
        columns.iter().map(|column| column.map_or(0.0, gain)).collect()
    }

    /// Each column that is not 0, with its value.
    pub fn solution(&self) -> impl Iterator<Item = (usize, f64)> {
        let values =
            self.columns_in.iter().zip(self.clp.values()).filter(|&(_, &value)| value > SOLVER_TOLERANCE / 10.0);
        values.map(|(&column, value)| (column as usize, value * self.linear.columns[column as usize].unit))
    }

    /// What the columns come to in each row.
    pub fn activities(&self) -> Vec<f64> {
        self.linear.activities(self.solution())
    }

    /// What a unit more in each row would add to the gain, where that is anything.
    pub fn prices(&self) -> Vec<(Limit, f64)> {
        let priced = self.rows_in.iter().zip(self.clp.duals()).filter(|(_, dual)| dual.abs() > PRICE_TOLERANCE);
        priced.map(|(&row, &dual)| self.price(row as usize, dual)).collect()
    }

    /// A row's dual value in the model's own units.
    fn price(&self, row: usize, dual: f64) -> (Limit, f64) {
        (self.linear.rows[row].limit, -dual * self.linear.money_unit / self.row_units[row])
    }
}
