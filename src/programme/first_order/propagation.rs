//! Narrows the columns' ranges to what the rows imply.

use super::sparse::{Range, SparseProgramme};

/// Each pass carries a limit at least one row further. The ranges are valid after any number of passes.
const MOST_PASSES: usize = 12;
/// A range is narrowed only by more than this share of its width, so that the passes end.
const LEAST_PROGRESS: f64 = 1e-2;
/// What is allowed for rounding, as a share of the sum of a row's terms.
const ROUNDING: f64 = 1e-12;

/// Narrows `ranges`, and loses no solution.
pub(in crate::programme) fn propagate(programme: &SparseProgramme, ranges: &mut [Range]) {
    let mut order: Vec<usize> = (0..programme.rows.len()).collect();
    for _ in 0..MOST_PASSES {
        let mut has_narrowed = false;
        for &row in &order {
            let (lower, upper) = programme.row_ranges[row];
            has_narrowed |= narrow(&programme.rows[row], 1.0, upper, ranges);
            has_narrowed |= narrow(&programme.rows[row], -1.0, -lower, ranges);
        }
        if !has_narrowed {
            break;
        }
        // The rows are in order of time, and limits are carried both ways in it.
        order.reverse();
    }
}

/// Narrows the ranges by a row which, times `sign`, is at most `limit`. Returns whether any changed.
fn narrow(entries: &[(usize, f64)], sign: f64, limit: f64, ranges: &mut [Range]) -> bool {
    if limit.is_infinite() {
        return false;
    }
    let least_term =
        |coefficient: f64, (lower, upper): Range| coefficient * if coefficient > 0.0 { lower } else { upper };
    let mut room = limit + ROUNDING * limit.abs();
    let mut unlimited_terms = 0;
    for &(column, coefficient) in entries {
        let term = least_term(sign * coefficient, ranges[column]);
        if term.is_finite() {
            room += ROUNDING * term.abs() - term;
        } else {
            unlimited_terms += 1;
        }
    }
    if unlimited_terms > 1 {
        return false;
    }
    let mut has_narrowed = false;
    for &(column, coefficient) in entries {
        let coefficient = sign * coefficient;
        let (lower, upper) = ranges[column];
        let term = least_term(coefficient, ranges[column]);
        if term.is_finite() && unlimited_terms > 0 {
            continue;
        }
        let end = ((room + if term.is_finite() { term } else { 0.0 }) / coefficient).clamp(lower, upper);
        let narrowed = if coefficient > 0.0 { (lower, end) } else { (end, upper) };
        if narrowed.1 - narrowed.0 < (1.0 - LEAST_PROGRESS) * (upper - lower) {
            ranges[column] = narrowed;
            has_narrowed = true;
        }
    }
    has_narrowed
}
