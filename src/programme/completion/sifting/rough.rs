//! A solve by the first-order method alone, which is enough to rank the designs of a large works.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Basis, Sifter, penalised_cost};
use crate::programme::completion::crash::RoughSolution;
use crate::programme::completion::linear::{Breach, Column, Linear, Row};
use crate::programme::completion::priced::Solution;
use crate::programme::first_order::SparseProgramme;
use crate::programme::limit::{Limit, Variable};

/// Breaches that add up to less than this, in their own units, are taken for the method's error.
const NEGLIGIBLE_BREACH: f64 = 0.01;

/// A gain that is under the cutoff by this many times its last change is believed, even with a breach.
const FAR: f64 = 10.0;

/// When a rough solve may end.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Accuracy {
    /// Once the gain moves by no more than this.
    pub tolerance: f64,
    /// Once the gain is under this by more than it last moved.
    pub cutoff: f64,
}

/// Rough values and prices that are not 0, by meaning and in the model's own units.
#[derive(Debug)]
pub(super) struct RoughStart {
    values: FxHashMap<Variable, f64>,
    prices: FxHashMap<Limit, f64>,
}

/// `None` where the method runs away, as it does if the gain has no limit.
pub(in crate::programme::completion) fn solve_roughly(
    linear: &Linear,
    start: Option<&Basis>,
    rules: [Breach; 5],
    accuracy: Accuracy,
) -> Option<Solution> {
    let mut sifter = Sifter::scaled(linear, start, false);
    sifter.costs = linear.columns.iter().map(|column| penalised_cost(column, linear.money_unit, rules)).collect();
    let whole = sifter.whole();
    // From nothing, the method takes enough steps to settle.
    let mut has_ended = true;
    let mut is_far_too_low = false;
    let rough = sifter.rough_solution(&whole, |cost, change| {
        let shortfall = accuracy.cutoff - (linear.base_gain - cost * linear.money_unit);
        let change = change * linear.money_unit;
        has_ended = change <= accuracy.tolerance || change < shortfall;
        is_far_too_low = FAR * change < shortfall;
        has_ended
    });
    let cost = Some(rough.likely_cost()).filter(|cost| cost.is_finite())?;

    let used = (0..linear.columns.len()).filter(|&column| rough.value(column) > 0.0);
    let is_breach = |&column: &usize| linear.columns[column].breach.is_some_and(|breach| rules.contains(&breach));
    let breaches: f64 = used.clone().filter(is_breach).map(|column| rough.value(column)).sum();
    let breaks_a_rule = breaches > NEGLIGIBLE_BREACH;
    let values = used.map(|column| (column, rough.value(column) * linear.columns[column].unit));
    let priced = rough.point.prices.iter().enumerate().filter(|&(_, &dual)| dual != 0.0);
    let prices: Vec<(Limit, f64)> = priced.map(|(row, &dual)| sifter.price(row, dual)).collect();
    let start = RoughStart {
        values: values.clone().map(|(column, value)| (linear.columns[column].variable, value)).collect(),
        prices: prices.iter().copied().collect(),
    };
    Some(Solution {
        penalised_cost: cost * linear.money_unit,
        breaks_a_rule,
        is_doubtful: !has_ended || (breaks_a_rule && !is_far_too_low),
        basis: Basis::of_rough(Arc::new(start)),
        prices,
        activities: linear.activities(values),
    })
}

impl Sifter<'_> {
    /// From an earlier rough solution, if there is one. `is_enough` is as for [`RoughSolution::from_near`].
    pub(super) fn rough_solution<'p>(
        &self,
        whole: &'p SparseProgramme,
        is_enough: impl FnMut(f64, f64) -> bool,
    ) -> RoughSolution<'p> {
        let Some(start) = &self.rough_start else { return RoughSolution::of(whole) };
        let linear = self.linear;
        let value = |column: &Column| start.values.get(&column.variable).map_or(0.0, |value| value / column.unit);
        let price = |(row, unit): (&Row, &f64)| {
            start.prices.get(&row.limit).map_or(0.0, |price| -price * unit / linear.money_unit)
        };
        let values: Vec<f64> = linear.columns.iter().map(value).collect();
        let prices: Vec<f64> = linear.rows.iter().zip(&self.row_units).map(price).collect();
        RoughSolution::from_near(whole, &values, &prices, is_enough)
    }
}
