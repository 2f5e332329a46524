//! Values near the optimum, and a basis guessed from them, from which the simplex method needs few pivots.
//!
//! In a works each pivot is slow, since stocks and cash tie every period to every other. A step of the first-order
//! method costs less than a pivot, and moves every column. Its first steps show which columns are likely to be used,
//! and the later ones leave the others out.

use super::linear::Linear;
use crate::programme::first_order::{Pdhg, Point, STEPS_IN_A_ROUND, SparseProgramme, likely_size};
use crate::programme::limit::Variable;
use crate::programme::solver::Standing;

/// With fewer columns than this, the simplex method is quick enough alone.
const LEAST_COLUMNS: usize = 5_000;

/// The steps to take with every column, as a multiple of the square root of the number of columns.
const FIRST_STEPS: f64 = 3.0;
/// How often the likely columns are chosen anew, and the steps to take with them each time, in the same measure. More
/// steps save fewer pivots than they cost.
const STAGES: usize = 3;
const STEPS_IN_A_STAGE: f64 = 6.0;
/// The same from the solution of a similar programme. There the stages end once the cost has settled.
const FIRST_STEPS_FROM_NEAR: f64 = 1.0;
const MOST_STAGES_FROM_NEAR: usize = 8;
const STEPS_IN_A_STAGE_FROM_NEAR: f64 = 3.0;
/// How many unused columns are kept for each that is used: in a stage, and for the simplex method.
const SPARES_IN_A_STAGE: f64 = 0.3;
const SPARES_AT_THE_END: f64 = 1.0;
/// A value that is nearer to a bound than this share of its column's size counts as at the bound.
const AT_A_BOUND: f64 = 1e-6;

/// Whether a solve from nothing should start from a [`RoughSolution`]. A simple chain is solved quicker by sifting alone.
pub(super) fn is_worthwhile(linear: &Linear) -> bool {
    linear.is_of_a_works && linear.columns.len() >= LEAST_COLUMNS
}

/// The likely size of each column, in its own unit. `ranges` are in those units too.
pub(super) fn sizes(linear: &Linear, ranges: &[(f64, f64)]) -> Vec<f64> {
    use Variable::*;
    let is_money = |variable| matches!(variable, Cash(_) | Debt(_) | Overdraft(_) | FundingGap | Tax(_) | Losses(_));
    let columns = linear.columns.iter().zip(ranges);
    columns.map(|(column, &(_, upper))| likely_size(1.0, upper, is_money(column.variable))).collect()
}

fn run(mut method: Pdhg, whole: &SparseProgramme, steps_for_size: f64) -> Point {
    let steps = steps_for_size * (whole.costs.len() as f64).sqrt();
    for _ in 0..steps as usize / STEPS_IN_A_ROUND {
        method.run_round();
    }
    method.point()
}

/// Each value is in its column's range, but the rows hold only roughly.
pub(super) struct RoughSolution<'a> {
    programme: &'a SparseProgramme,
    pub point: Point,
}

impl<'a> RoughSolution<'a> {
    pub fn of(programme: &'a SparseProgramme) -> Self {
        let mut rough = Self { programme, point: run(Pdhg::new(programme), programme, FIRST_STEPS) };
        for _ in 0..STAGES {
            rough.take_a_stage(STEPS_IN_A_STAGE, |method, point, part| method.resume(point, &part.column_ranges));
        }
        rough
    }

    /// From the solution of a similar programme. `is_enough` is told the likely cost, and how far that last moved.
    pub fn from_near(
        programme: &'a SparseProgramme,
        values: &[f64],
        prices: &[f64],
        mut is_enough: impl FnMut(f64, f64) -> bool,
    ) -> Self {
        let mut method = Pdhg::new(programme);
        method.start_near(values, prices);
        let mut rough = Self { programme, point: run(method, programme, FIRST_STEPS_FROM_NEAR) };
        let mut cost = rough.likely_cost();
        for _ in 0..MOST_STAGES_FROM_NEAR {
            rough.take_a_stage(STEPS_IN_A_STAGE_FROM_NEAR, |method, point, _| {
                method.start_near(&point.values, &point.prices)
            });
            let before = std::mem::replace(&mut cost, rough.likely_cost());
            if is_enough(cost, (cost - before).abs()) {
                break;
            }
        }
        rough
    }

    /// Takes steps with the likely columns alone.
    fn take_a_stage(&mut self, steps_for_size: f64, start: impl Fn(&mut Pdhg, &Point, &SparseProgramme)) {
        let likely = self.columns_with_spares(SPARES_IN_A_STAGE);
        let part = self.programme.with_only(&likely);
        self.point.values = likely.iter().map(|&column| self.point.values[column]).collect();
        let mut method = Pdhg::new(&part);
        start(&mut method, &self.point, &part);
        self.point = run(method, self.programme, steps_for_size);
        let values = std::mem::replace(&mut self.point.values, vec![0.0; self.programme.costs.len()]);
        for (column, value) in likely.into_iter().zip(values) {
            self.point.values[column] = value;
        }
    }

    /// Those that are used, and so many for each of the unused ones with the least reduced costs.
    fn columns_with_spares(&self, spares: f64) -> Vec<usize> {
        let reduced_costs = self.programme.reduced_costs(&self.point.prices);
        let columns = (0..reduced_costs.len()).filter(|&column| self.programme.column_ranges[column].1 > 0.0);
        let (mut kept, mut unused): (Vec<usize>, Vec<usize>) = columns.partition(|&column| self.value(column) > 0.0);
        unused.sort_by(|&a, &b| reduced_costs[a].total_cmp(&reduced_costs[b]));
        unused.truncate((spares * kept.len() as f64) as usize);
        kept.extend(unused);
        kept.sort_unstable();
        kept
    }

    /// The cost of the values, with what they miss each row by at its price. This is far nearer to the optimum than
    /// their cost alone.
    pub fn likely_cost(&self) -> f64 {
        let SparseProgramme { rows, row_ranges, .. } = self.programme;
        let mut cost = self.programme.cost_of(&self.point.values);
        for ((entries, &(lower, upper)), &price) in rows.iter().zip(row_ranges).zip(&self.point.prices) {
            if price != 0.0 {
                let activity: f64 = entries.iter().map(|&(column, element)| element * self.point.values[column]).sum();
                cost += price * (if price > 0.0 { lower } else { upper } - activity);
            }
        }
        cost
    }

    /// The columns for the simplex method to start with.
    pub fn likely_columns(&self) -> Vec<usize> {
        self.columns_with_spares(SPARES_AT_THE_END)
    }

    pub fn value(&self, column: usize) -> f64 {
        let (lower, upper) = self.programme.column_ranges[column];
        let value = self.point.values[column];
        if value.is_finite() { value.min(upper).max(lower) } else { lower }
    }

    /// The standings of these columns, and then of these rows. Each row that binds makes room for a basic column: first
    /// those that are furthest from their bounds, and then those whose reduced costs are nearest to 0.
    pub fn basis(&self, columns: &[u32], rows: &[u32]) -> Vec<Standing> {
        let mut standings: Vec<Standing> = columns.iter().map(|&column| self.nearer_bound(column as usize)).collect();
        standings.extend(rows.iter().map(|&row| self.row_standing(row as usize)));
        let binding = standings[columns.len()..].iter().filter(|&&standing| standing != Standing::Basic).count();
        let reduced_costs = self.programme.reduced_costs(&self.point.prices);
        let mut candidates = Vec::new();
        for (position, &column) in columns.iter().enumerate() {
            let column = column as usize;
            let (lower, upper) = self.programme.column_ranges[column];
            let value = self.value(column);
            let room = (value - lower).min(upper - value) / self.programme.sizes[column];
            if lower < upper {
                candidates.push((position, if room > AT_A_BOUND { room } else { -reduced_costs[column].abs() }));
            }
        }
        candidates.sort_by(|a, b| b.1.total_cmp(&a.1));
        for &(position, _) in candidates.iter().take(binding) {
            standings[position] = Standing::Basic;
        }
        standings
    }

    fn nearer_bound(&self, column: usize) -> Standing {
        let (lower, upper) = self.programme.column_ranges[column];
        if self.value(column) > (lower + upper) / 2.0 { Standing::AtUpper } else { Standing::AtLower }
    }

    fn row_standing(&self, row: usize) -> Standing {
        let (lower, upper) = self.programme.row_ranges[row];
        let price = self.point.prices[row];
        if price == 0.0 && lower < upper {
            Standing::Basic
        } else if upper.is_infinite() || (price > 0.0 && lower.is_finite()) {
            Standing::AtLower
        } else {
            Standing::AtUpper
        }
    }
}
