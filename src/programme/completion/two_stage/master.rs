//! The first stage: the commitments that are best by the cuts so far.
//!
//! Its columns are the commitments, then a gain for each future, then the value at risk and each future's shortfall from
//! it, by which Rockafellar and Uryasev write the mean of the worst futures as a linear programme.

use super::recourse::Cut;
use crate::programme::commitments::Offers;
use crate::programme::solver::{Batch, Clp, Method, Status};

/// The share of the futures that the tail of the objective takes in. A small sample says too little of its worst 5%.
const TAIL: f64 = 0.1;
/// A scaled slope under this is the solver's rounding.
const NEGLIGIBLE_SLOPE: f64 = 1e-10;

const FREE: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);
const NOT_NEGATIVE: (f64, f64) = (0.0, f64::INFINITY);

/// A blend of the mean gain and the mean of the worst gains.
pub(super) struct MeanAndTail {
    /// By future. They add up to 1.
    pub chances: Vec<f64>,
    pub tail_weight: f64,
}

impl MeanAndTail {
    pub fn of(&self, cuts: &[Cut]) -> f64 {
        let mut gains: Vec<(f64, f64)> = cuts.iter().map(|cut| cut.value).zip(self.chances.iter().copied()).collect();
        gains.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut tail_left = TAIL;
        let mut sum = 0.0;
        for (gain, chance) in gains {
            let in_tail = chance.min(tail_left);
            tail_left -= in_tail;
            sum += gain * ((1.0 - self.tail_weight) * chance + self.tail_weight * in_tail / TAIL);
        }
        sum
    }
}

/// The master's best commitments, with the most that their objective can be.
pub(super) struct Proposal {
    pub amounts: Vec<f64>,
    pub bound: f64,
}

pub(super) struct Master<'a> {
    clp: Clp,
    offers: &'a Offers,
    /// By offer: the unit of its column, and of the trust region.
    widths: Vec<f64>,
    money_unit: f64,
    /// By column.
    costs: Vec<f64>,
    /// Those of the columns after the commitments.
    other_bounds: Vec<(f64, f64)>,
}

impl<'a> Master<'a> {
    pub fn new(offers: &'a Offers, widths: Vec<f64>, objective: &MeanAndTail, money_unit: f64) -> Self {
        let MeanAndTail { chances, tail_weight } = objective;
        let mut others: Vec<_> = chances.iter().map(|chance| (FREE, -(1.0 - tail_weight) * chance)).collect();
        others.push((FREE, -tail_weight));
        others.extend(chances.iter().map(|chance| (NOT_NEGATIVE, tail_weight * chance / TAIL)));
        let all = widths.iter().map(|_| (NOT_NEGATIVE, 0.0)).chain(others.iter().copied());
        let mut columns = Batch::new();
        all.clone().for_each(|(bounds, cost)| columns.push(bounds, cost, []));
        let costs = all.map(|(_, cost)| cost).collect();

        let mut rows = Batch::new();
        let value_at_risk = widths.len() + chances.len();
        for future in 0..chances.len() {
            let gain = widths.len() + future;
            let shortfall = value_at_risk + 1 + future;
            rows.push(NOT_NEGATIVE, 0.0, [(gain, 1.0), (value_at_risk, -1.0), (shortfall, 1.0)]);
        }
        for limit in &offers.shared_limits {
            let unit = limit.offers.iter().map(|&at| widths[at]).fold(0.0, f64::max);
            let entries = limit.offers.iter().map(|&at| (at, widths[at] / unit));
            rows.push((f64::NEG_INFINITY, limit.most / unit), 0.0, entries);
        }
        let mut clp = Clp::new();
        clp.add_columns(&columns);
        clp.add_rows(&rows);
        let other_bounds = others.into_iter().map(|(bounds, _)| bounds).collect();
        Self { clp, offers, widths, money_unit, costs, other_bounds }
    }

    /// Holds each future's gain under its cut, which was made at these amounts.
    pub fn add_optimality_cuts(&mut self, cuts: &[Cut], amounts: &[f64]) {
        let mut rows = Batch::new();
        for (future, cut) in cuts.iter().enumerate() {
            self.push_cut(&mut rows, cut, amounts, Some(self.widths.len() + future));
        }
        self.clp.add_rows(&rows);
    }

    /// Rules out the commitments for which a cut of the feasibility programme is below 0.
    pub fn add_feasibility_cut(&mut self, cut: &Cut, amounts: &[f64]) {
        let mut rows = Batch::new();
        self.push_cut(&mut rows, cut, amounts, None);
        self.clp.add_rows(&rows);
    }

    /// The row: the column `gain`, or else 0, is at most the cut's plane.
    fn push_cut(&self, rows: &mut Batch, cut: &Cut, amounts: &[f64], gain: Option<usize>) {
        let mut at_zero = cut.value;
        let mut entries = Vec::new();
        for (at, slope) in cut.slopes.iter().enumerate() {
            let scaled = slope * self.widths[at] / self.money_unit;
            if scaled.abs() > NEGLIGIBLE_SLOPE {
                at_zero -= slope * amounts[at];
                entries.push((at, -scaled));
            }
        }
        entries.extend(gain.map(|column| (column, 1.0)));
        rows.push((f64::NEG_INFINITY, at_zero / self.money_unit), 0.0, entries);
    }

    /// The best commitments within `radius` widths of `centre`. `None` where the solver fails.
    pub fn propose(&mut self, centre: &[f64], radius: f64) -> Option<Proposal> {
        let region = |at: usize| {
            let middle = centre[at] / self.widths[at];
            ((middle - radius).max(0.0), (middle + radius).min(self.offers.list[at].most / self.widths[at]))
        };
        self.clp.set_column_bounds((0..centre.len()).map(region).chain(self.other_bounds.iter().copied()));
        if self.clp.solve(Method::Dual) != Status::Optimal && self.clp.solve(Method::Primal) != Status::Optimal {
            return None;
        }
        let values = self.clp.values();
        let cost: f64 = values.iter().zip(&self.costs).map(|(value, cost)| value * cost).sum();
        let mut amounts: Vec<f64> = values.iter().zip(&self.widths).map(|(value, width)| value * width).collect();
        self.offers.cut_to_limits(&mut amounts);
        Some(Proposal { amounts, bound: -cost * self.money_unit })
    }
}
