//! What a robust search is after, and how near some runs show a plan to be.

use crate::simulate::Rule;
use crate::stress::{Run, mean_and_sd};

/// The normal score by which a plan keeps inside a limit: fresh futures then find it outside about once in a hundred
/// times.
const CAUTION: f64 = 2.33;

/// By how many standard errors a candidate is given the benefit of the doubt.
const DOUBT: f64 = 2.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Goal {
    /// How far the objective is the mean of the worst 5%, and not the mean of all.
    pub tail_weight: f64,
    pub max_cash_risk: f64,
    pub min_fill_rate: f64,
}

/// How a plan does by one goal.
#[derive(Clone, Copy, Debug)]
pub(super) struct Standing {
    pub objective: f64,
    pub cash_risk: f64,
    pub fill_rate: f64,
    /// By how much it is outside the limits, with the margins of caution.
    pub excess: f64,
}

impl Goal {
    /// For each run, its part in the objective, the cash risk and the fill rate. Each is the mean of its parts.
    fn parts(&self, runs: &[Run]) -> [Vec<f64>; 3] {
        let mut gains: Vec<f64> = runs.iter().map(|run| run.gain).collect();
        let tail = runs.len().div_ceil(20);
        let edge = *gains.select_nth_unstable_by(tail - 1, f64::total_cmp).1;
        let objective = |run: &Run| {
            let in_the_tail = edge - (edge - run.gain).max(0.0) * runs.len() as f64 / tail as f64;
            run.gain + self.tail_weight * (in_the_tail - run.gain)
        };
        [
            runs.iter().map(objective).collect(),
            runs.iter().map(|run| f64::from(run.breaks(Rule::Cash))).collect(),
            runs.iter().map(|run| run.fill_rate).collect(),
        ]
    }

    /// `noise` is the standard error of a difference between the search's futures and fresh ones, for a figure with a
    /// standard deviation of 1.
    fn with(&self, [objective, cash_risk, fill_rate]: [f64; 3], fill_sd: f64, noise: f64) -> Standing {
        let limit = self.max_cash_risk;
        let margin = CAUTION * noise;
        let most_risk = (limit - margin * (limit * (1.0 - limit)).sqrt()).max(0.0);
        let least_fill = (self.min_fill_rate + margin * fill_sd).min(1.0) - 1e-9;
        let excess = (cash_risk.min(1.0) - most_risk).max(0.0)
            + (least_fill - fill_rate).max(0.0) * f64::from(self.min_fill_rate > 0.0);
        Standing { objective, cash_risk, fill_rate, excess }
    }

    /// From all of the search's futures.
    pub fn standing(&self, runs: &[Run], noise: f64) -> Standing {
        let figures = self.parts(runs).map(|parts| mean_and_sd(parts.into_iter()));
        self.with(figures.map(|(mean, _)| mean), figures[2].1, noise)
    }

    /// The likely standing from the first few futures, and the best that it could still be. Most of the luck of those
    /// futures is shared with a rival, whose standing in them all is known.
    pub fn forecast(&self, runs: &[Run], (theirs, known): (&[Run], Standing), noise: f64) -> [Standing; 2] {
        let own = self.parts(runs);
        let theirs = self.parts(&theirs[..runs.len()]);
        let known = [known.objective, known.cash_risk, known.fill_rate];
        let better = [1.0, -1.0, 1.0];
        let leads = [0, 1, 2].map(|at| mean_and_sd(own[at].iter().zip(&theirs[at]).map(|(own, theirs)| own - theirs)));
        let (_, fill_sd) = mean_and_sd(own[2].iter().copied());
        [0.0, DOUBT / (runs.len() as f64).sqrt()].map(|doubt| {
            self.with([0, 1, 2].map(|at| known[at] + leads[at].0 + better[at] * doubt * leads[at].1), fill_sd, noise)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn runs(gain: impl Fn(u32) -> f64, broke: impl Fn(u32) -> bool) -> Vec<Run> {
        let run = |n| Run {
            gain: gain(n * 37 % 1000),
            lowest_cash: 0.0,
            funding_gap: 0.0,
            fill_rate: 1.0,
            waste: 0.0,
            out_of_cash: broke(n).into(),
            lacks_demand: false,
            outsources_too_much: false,
            outsources_too_little: false,
        };
        (0..1000).map(run).collect()
    }

    const GOAL: Goal = Goal { tail_weight: 1.0, max_cash_risk: 0.05, min_fill_rate: 1.0 };

    #[test]
    fn the_objective_is_the_mean_or_that_of_the_worst_twentieth() {
        let runs = runs(f64::from, |_| false);
        assert!((GOAL.standing(&runs, 0.01).objective - 24.5).abs() < 1e-9);
        assert!((Goal { tail_weight: 0.0, ..GOAL }.standing(&runs, 0.01).objective - 499.5).abs() < 1e-9);
    }

    #[test]
    fn a_risk_just_inside_the_limit_is_too_near_it() {
        let excess = |broken: u32| GOAL.standing(&runs(f64::from, |n| n < broken), 0.01).excess;
        assert!(excess(44) == 0.0 && excess(46) > 0.0);
    }

    #[test]
    fn a_few_futures_tell_a_constant_lead_exactly() {
        let rival = runs(f64::from, |_| false);
        let own = runs(|n| f64::from(n) + 7.0, |_| false);
        let [likely, hoped] = GOAL.forecast(&own[..60], (&rival, GOAL.standing(&rival, 0.01)), 0.01);
        assert!((likely.objective - 31.5).abs() < 1e-9 && (hoped.objective - 31.5).abs() < 1e-9);
    }
}
