//! Where the sifter starts from: an earlier basis, a guessed one, or rough values.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::rough::RoughStart;
use super::{OUT, Sifter};
use crate::programme::completion::crash;
use crate::programme::first_order::SparseProgramme;
use crate::programme::limit::{Limit, Variable};
use crate::programme::solver::{Method, SOLVER_TOLERANCE, Standing};

/// A place to start from: an earlier solution's basis, by meaning, so that it serves any similar programme.
#[derive(Clone, Debug, Default)]
pub(crate) struct Basis {
    /// The columns that are not at 0.
    columns: FxHashMap<Variable, Standing>,
    /// The rows that are not basic.
    rows: FxHashMap<Limit, Standing>,
    /// For a guess: what a unit more in each basic row is likely to cost.
    pub(super) prices: FxHashMap<Limit, f64>,
    /// In place of all those, after a solve that was only rough.
    pub(super) rough: Option<Arc<RoughStart>>,
}

/// A basis can also be guessed: the cheapest paths at some likely prices, with the priced rows left basic.
impl Basis {
    pub(super) fn of_rough(start: Arc<RoughStart>) -> Self {
        Self { rough: Some(start), ..Self::default() }
    }

    pub fn column(&mut self, variable: Variable, standing: Standing) {
        self.columns.insert(variable, standing);
    }

    pub fn tighten(&mut self, limit: Limit) {
        self.rows.insert(limit, Standing::AtUpper);
    }

    pub fn price(&mut self, limit: Limit, price: f64) {
        self.prices.insert(limit, price);
    }
}

impl Sifter<'_> {
    pub(super) fn load(&mut self, start: Option<&Basis>, everything: bool) {
        let linear = self.linear;
        let is_tight = |row: usize| start.is_some_and(|basis| basis.rows.contains_key(&linear.rows[row].limit));
        let rows: Vec<usize> =
            (0..linear.rows.len()).filter(|&row| !linear.rows[row].needs_two || is_tight(row)).collect();
        self.bring_rows(&rows);
        let was_used = |variable| start.is_some_and(|basis| basis.columns.contains_key(variable));
        let columns = linear
            .columns
            .iter()
            .enumerate()
            .filter(|(_, column)| everything || column.eager || was_used(&column.variable));
        self.bring_columns(&columns.map(|(index, _)| index).collect::<Vec<_>>());
        let Some(basis) = start else { return };
        let columns = self.columns_in.iter().map(|&index| &linear.columns[index as usize]).map(|column| {
            let standing = basis.columns.get(&column.variable).copied();
            standing
                .filter(|&standing| standing != Standing::AtUpper || column.upper.is_finite())
                .unwrap_or(Standing::AtLower)
        });
        let rows = self
            .rows_in
            .iter()
            .map(|&row| basis.rows.get(&linear.rows[row as usize].limit).copied().unwrap_or(Standing::Basic));
        self.clp.set_basis(columns.chain(rows));
    }

    pub(super) fn start_from_rough_values(&mut self) {
        let whole = self.whole();
        let rough = self.rough_solution(&whole, |_, _| true);
        let mut columns = rough.likely_columns();
        columns.retain(|&column| self.column_at[column] == OUT);
        self.bring_columns(&columns);
        self.clp.set_values(self.columns_in.iter().map(|&column| rough.value(column as usize)));
        self.clp.set_basis(rough.basis(&self.columns_in, &self.rows_in).into_iter());
        self.method = Method::PrimalFromValues;
    }

    /// All rows and columns, scaled.
    pub(super) fn whole(&self) -> SparseProgramme {
        let mut rows = vec![Vec::new(); self.row_bounds.len()];
        for column in 0..self.costs.len() {
            self.entries(column).for_each(|(row, element)| rows[row].push((column, element)));
        }
        SparseProgramme {
            costs: self.costs.clone(),
            column_ranges: self.bounds.clone(),
            sizes: crash::sizes(self.linear, &self.bounds),
            row_ranges: self.row_bounds.clone(),
            rows,
        }
    }

    /// With the likely prices added to the costs, a guessed basis is optimal, but for the priced rows not being just full. The dual
    /// method mends those in a few steps each, and ends near the true optimum.
    pub(super) fn approach(&mut self, prices: &[f64]) {
        let linear = self.linear;
        let priced = |&index: &u32| {
            let column = &linear.columns[index as usize];
            let index = index as usize;
            let priced_use: f64 =
                linear.entries[linear.span(index)].iter().map(|&(row, amount)| prices[row as usize] * amount).sum();
            match column.variable {
                Variable::Cash(_) | Variable::Debt(_) => 0.0,
                Variable::Overdraft(_) => self.costs[index],
                _ => self.costs[index] + priced_use * column.unit / linear.money_unit,
            }
        };
        let filled = |&row: &u32| match (self.row_bounds[row as usize], prices[row as usize]) {
            ((_, upper), price) if price > 0.0 && upper.is_finite() => (upper, upper),
            (bounds, _) => bounds,
        };
        self.clp.set_costs(self.columns_in.iter().map(priced));
        self.clp.set_row_bounds(self.rows_in.iter().map(filled));
        // Whatever comes of it is only a start.
        self.clp.solve(self.method);
        self.method = Method::Primal;
        self.clp.set_row_bounds(self.rows_in.iter().map(|&row| self.row_bounds[row as usize]));
    }

    pub fn basis(&self) -> Basis {
        let mut basis = Basis::default();
        let mut basics = self.clp.basics();
        for ((&column, &value), is_basic) in self.columns_in.iter().zip(self.clp.values()).zip(&mut basics) {
            if is_basic || value > SOLVER_TOLERANCE {
                let standing = if is_basic { Standing::Basic } else { Standing::AtUpper };
                basis.columns.insert(self.linear.columns[column as usize].variable, standing);
            }
        }
        for ((&row, &activity), is_basic) in self.rows_in.iter().zip(self.clp.activities()).zip(basics) {
            let (lower, upper) = self.row_bounds[row as usize];
            if !is_basic {
                let standing = if upper - activity < activity - lower { Standing::AtUpper } else { Standing::AtLower };
                basis.rows.insert(self.linear.rows[row as usize].limit, standing);
            }
        }
        basis
    }
}
