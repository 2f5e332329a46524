//! The loops over whole vectors that each pivot makes. None has a branch, so all go through vector instructions.

use super::inverse::Etas;
use crate::programme::solver::SOLVER_TOLERANCE;
use crate::simd::{Number, vectorised};

/// A smaller reduced cost counts as 0.
pub(super) const COST_TOLERANCE: f64 = 1e-8;
pub(super) const SMALLEST_PIVOT: f64 = 1e-8;
/// No Devex weight is less.
const LEAST_WEIGHT: f64 = 1e-4;

/// The position of the first of the highest scores, if that is above `least`.
#[inline(always)]
fn best(scores: &[f64], least: f64) -> Option<usize> {
    let highest = highest(scores, least);
    if highest > least { scores.iter().position(|&score| score == highest) } else { None }
}

#[inline(always)]
fn highest(scores: &[f64], least: f64) -> f64 {
    let (chunks, rest) = scores.as_chunks::<8>();
    let mut highest = [least; 8];
    for chunk in chunks {
        for at in 0..8 {
            highest[at] = chunk[at].larger(highest[at]);
        }
    }
    highest.iter().chain(rest).fold(least, |highest, &score| score.larger(highest))
}

vectorised! {
    pub(super) fn forward(etas: &Etas, column: &mut [f64]) {
        etas.forward(column);
    }

    pub(super) fn backward(etas: &Etas, row: &mut [f64]) {
        etas.backward(row);
    }

    pub(super) fn subtract_multiple(from: &mut [f64], factor: f64, entries: &[f64]) {
        for (value, entry) in from.iter_mut().zip(entries) {
            *value -= factor * entry;
        }
    }

    /// Adds a pivot to the inverse, and updates the Devex weights.
    pub(super) fn note_pivot(etas: &mut Etas, weights: &mut [f64], column: &[f64], position: usize) {
        let own = weights[position] / (column[position] * column[position]);
        for (weight, entry) in weights.iter_mut().zip(column) {
            *weight = (entry * entry * own).larger(*weight);
        }
        weights[position] = own.max(LEAST_WEIGHT);
        etas.push(position, column);
    }

    /// The position whose level is furthest outside its bounds, for its weight.
    pub(super) fn most_infeasible(levels: &[f64], lowers: &[f64], uppers: &[f64], weights: &[f64], scores: &mut [f64]) -> Option<usize> {
        let count = levels.len();
        let [lowers, uppers, weights] = [&lowers[..count], &uppers[..count], &weights[..count]];
        let scores = &mut scores[..count];
        for at in 0..count {
            let excess = (lowers[at] - levels[at]).larger(levels[at] - uppers[at]);
            let score = excess * excess / weights[at];
            scores[at] = if excess > SOLVER_TOLERANCE { score } else { 0.0 };
        }
        best(scores, 0.0)
    }

    /// The variable whose move saves most for each unit.
    pub(super) fn most_gainful(reduced_costs: &[f64], directions: &[f64], scores: &mut [f64]) -> Option<usize> {
        for ((score, cost), direction) in scores.iter_mut().zip(reduced_costs).zip(directions) {
            *score = -cost * direction;
        }
        best(scores, COST_TOLERANCE)
    }

    /// Harris's test: of the variables whose ratio is least to within the tolerance, the one with the largest pivot.
    /// `sign` is 1 where the leaving variable must fall, and -1 where it must rise.
    pub(super) fn dual_ratio_test(row: &[f64], sign: f64, reduced_costs: &[f64], directions: &[f64], scores: &mut [f64]) -> Option<usize> {
        let count = row.len();
        let [reduced_costs, directions] = [&reduced_costs[..count], &directions[..count]];
        let scores = &mut scores[..count];
        for at in 0..count {
            let pivot = sign * row[at] * directions[at];
            let inverse_ratio = pivot / ((reduced_costs[at] * directions[at]).larger(0.0) + COST_TOLERANCE / 2.0);
            scores[at] = if pivot > SMALLEST_PIVOT { inverse_ratio } else { 0.0 };
        }
        // A hair longer, so that rounding cannot shut out the very variable that sets it.
        let longest = (1.0 + 1e-12) / highest(scores, 0.0);
        for at in 0..count {
            let pivot = sign * row[at] * directions[at];
            scores[at] = if reduced_costs[at] * directions[at] <= longest * pivot { pivot } else { 0.0 };
        }
        best(scores, SMALLEST_PIVOT)
    }
}
