//! How much of the spread in gain each shock explains.
//!
//! Gain is regressed on each shock's mean draw by year and by series, and on the squares of the former. Correlated shocks
//! explain some of the same spread, so each is credited with what it adds, averaged over orders of entry.

use std::ops::Range;

use crate::model::Calendar;
use crate::shocks::Shocks;
use crate::shocks::draws::{Drawer, of_batch_run};
use crate::shocks::shock::Shock;
use crate::simd::WIDTH;

/// More runs would hardly move the shares.
pub(super) const MOST_RUNS: usize = 8192;

/// A regression needs about this many runs for each term, or it explains noise.
const RUNS_FOR_A_TERM: usize = 40;
const MOST_GROUPS: usize = 12;

fn terms(shock: &Shock, calendar: &Calendar, draws: &[f64], in_detail: bool, terms: &mut Vec<f64>) {
    let draws = &draws[shock.draws(calendar)];
    let series = shock.series_count();
    let spans = if in_detail { calendar.years().min(shock.step.count(calendar)).min(MOST_GROUPS) } else { 1 };
    for span in draws.chunks((draws.len() / series).div_ceil(spans) * series) {
        let mean = span.iter().sum::<f64>() / span.len() as f64;
        terms.extend([mean, mean * mean]);
    }
    if in_detail && series <= MOST_GROUPS {
        terms.extend((1..series).map(|n| draws.iter().skip(n).step_by(series).sum::<f64>()));
    }
}

/// The terms of a regression over so many runs.
pub(super) struct Regression<'a> {
    shocks: &'a Shocks,
    in_detail: bool,
    /// By term: its shock. Empty where there are too few runs to tell anything.
    pub owners: Vec<usize>,
}

impl<'a> Regression<'a> {
    pub fn new(shocks: &'a Shocks, runs: usize) -> Self {
        let owners = |in_detail| {
            let zeros = vec![0.0; shocks.draw_count()];
            let mut owners = Vec::new();
            let mut row = Vec::new();
            for (n, shock) in shocks.shocks.iter().enumerate() {
                terms(shock, &shocks.made_for.1, &zeros, in_detail, &mut row);
                owners.resize(row.len(), n);
            }
            owners
        };
        let in_detail = owners(true).len() * RUNS_FOR_A_TERM <= runs.min(MOST_RUNS);
        let owners = Some(owners(in_detail)).filter(|owners| owners.len() * 5 <= runs.min(MOST_RUNS));
        Self { shocks, in_detail, owners: owners.unwrap_or_default() }
    }

    /// The terms of each of these runs that counts, one run after another. Runs are counted from 0.
    pub fn rows(&self, seed: u64, runs: Range<usize>) -> Vec<f64> {
        let end = if self.owners.is_empty() { 0 } else { runs.end.min(MOST_RUNS) };
        let mut drawer = Drawer::new(self.shocks, seed);
        let mut rows = Vec::new();
        for first in (runs.start..end).step_by(WIDTH) {
            let batch = drawer.draw(first as u64 + 1);
            for draws in (0..WIDTH.min(end - first)).map(|run| of_batch_run(batch, run)) {
                self.shocks
                    .shocks
                    .iter()
                    .for_each(|shock| terms(shock, &self.shocks.made_for.1, &draws, self.in_detail, &mut rows));
            }
        }
        rows
    }
}

/// For each list of gains, by run from the first: the share of the variance of each of `count` shocks.
pub(super) fn shares(count: usize, owners: &[usize], rows: &[f64], gains: &[Vec<f64>]) -> Vec<Vec<f64>> {
    if owners.is_empty() {
        return vec![Vec::new(); gains.len()];
    }
    let runs = gains[0].len();
    let size = owners.len() + gains.len();
    let mut sums = vec![0.0; size];
    let mut products = vec![vec![0.0; size]; size];
    let mut first = Vec::new();
    let mut row = Vec::new();
    for (run, terms) in rows.chunks(owners.len()).enumerate() {
        row.clear();
        row.extend(terms);
        row.extend(gains.iter().map(|gains| gains[run]));
        if run == 0 {
            first.clone_from(&row);
        }
        row.iter_mut().zip(&first).for_each(|(value, first)| *value -= first);
        for (i, products) in products.iter_mut().enumerate() {
            sums[i] += row[i];
            products[..=i].iter_mut().zip(&row).for_each(|(product, other)| *product += row[i] * other);
        }
    }
    let covariance = |i: usize, j: usize| products[i.max(j)][i.min(j)] - sums[i] * sums[j] / runs as f64;
    let covariances: Vec<Vec<f64>> = (0..size).map(|i| (0..size).map(|j| covariance(i, j)).collect()).collect();

    let mut shares = vec![vec![0.0; count]; gains.len()];
    for (start, backwards) in (0..count).flat_map(|start| [(start, false), (start, true)]) {
        let mut rest = covariances.clone();
        for shock in (0..count).map(|n| (start + if backwards { count - n } else { n }) % count) {
            for term in (0..owners.len()).filter(|&term| owners[term] == shock) {
                let pivot = rest[term].clone();
                if pivot[term] <= 1e-9 * covariances[term][term] {
                    continue;
                }
                for (gain, shares) in
                    (owners.len()..).zip(&mut shares).filter(|(gain, _)| covariances[*gain][*gain] > 0.0)
                {
                    shares[shock] += pivot[gain].powi(2) / pivot[term] / covariances[gain][gain] / (2 * count) as f64;
                }
                for (row, weight) in rest.iter_mut().zip(&pivot) {
                    row.iter_mut().zip(&pivot).for_each(|(value, other)| *value -= weight * other / pivot[term]);
                }
            }
        }
    }
    shares
}
