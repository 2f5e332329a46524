//! An objective with limits on risk, and how a plan scores against them in a sample of futures.

use crate::network::Rule;
use crate::stress::{Run, mean_and_sd};

/// The safety margin inside each limit, in standard errors: the normal distribution's 99th percentile. Fresh futures
/// then find a plan outside the limit about once in a hundred times.
const SAFETY_Z: f64 = 2.33;

/// The most that this margin takes of a limit on risk. With few runs it would otherwise leave nothing.
const LARGEST_MARGIN: f64 = 0.5;

/// By how many standard errors an optimistic prediction is better than the likely one.
const OPTIMISM_Z: f64 = 2.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Goal {
    /// The objective's weight on the mean of the worst 5% of gains (CVaR). The rest is on the mean of all.
    pub tail_weight: f64,
    pub max_cash_risk: f64,
    pub max_demand_risk: f64,
    pub min_fill_rate: f64,
    /// What is taken off the gain of a run that fails required demand, times the share of demand that it leaves unmet.
    pub shortfall_charge: f64,
}

/// How a plan does by one goal.
#[derive(Clone, Copy, Debug)]
pub(super) struct GoalScore {
    pub objective: f64,
    cash_risk: f64,
    demand_risk: f64,
    fill_rate: f64,
    /// By how much it is outside the limits, once they are tightened by the safety margin.
    pub excess: f64,
    /// The part of that which is cash risk.
    cash_excess: f64,
}

impl GoalScore {
    pub fn lacks_cash(&self) -> bool {
        self.cash_excess > 0.0
    }

    /// Whether it is outside the limit on demand risk, or that on the fill rate.
    pub fn fails_customers(&self) -> bool {
        self.excess > self.cash_excess
    }
}

/// A score over all futures, predicted from the first few.
pub(super) struct Prediction {
    pub likely: GoalScore,
    pub optimistic: GoalScore,
}

/// One value for each run. The mean of each field is the same field of a [`GoalScore`].
struct Samples {
    objective: Vec<f64>,
    cash_risk: Vec<f64>,
    demand_risk: Vec<f64>,
    fill_rate: Vec<f64>,
}

struct Moments {
    mean: f64,
    sd: f64,
}

impl Moments {
    fn of(values: &[f64]) -> Self {
        let (mean, sd) = mean_and_sd(values.iter().copied());
        Self { mean, sd }
    }

    fn of_differences(own: &[f64], theirs: &[f64]) -> Self {
        let (mean, sd) = mean_and_sd(own.iter().zip(theirs).map(|(own, theirs)| own - theirs));
        Self { mean, sd }
    }
}

impl Goal {
    fn samples(&self, runs: &[Run]) -> Samples {
        let charged = |run: &Run| {
            let unmet = if run.breaks(Rule::Demand) { 1.0 - run.fill_rate } else { 0.0 };
            run.gain - self.shortfall_charge * unmet
        };
        let mut gains: Vec<f64> = runs.iter().map(charged).collect();
        let tail = runs.len().div_ceil(20);
        let (_, &mut value_at_risk, _) = gains.select_nth_unstable_by(tail - 1, f64::total_cmp);
        let objective = |run: &Run| {
            let gain = charged(run);
            // Rockafellar and Uryasev's formula, which writes CVaR as a mean over all runs.
            let cvar_term = value_at_risk - (value_at_risk - gain).max(0.0) * runs.len() as f64 / tail as f64;
            gain + self.tail_weight * (cvar_term - gain)
        };
        Samples {
            objective: runs.iter().map(objective).collect(),
            cash_risk: runs.iter().map(|run| f64::from(run.breaks(Rule::Cash))).collect(),
            demand_risk: runs.iter().map(|run| f64::from(run.breaks(Rule::Demand))).collect(),
            fill_rate: runs.iter().map(|run| run.fill_rate).collect(),
        }
    }

    /// The score of these means of the fields of [`Samples`].
    fn score_of(
        &self,
        [objective, cash_risk, demand_risk, fill_rate]: [f64; 4],
        fill_sd: f64,
        standard_error: f64,
    ) -> GoalScore {
        let margin = SAFETY_Z * standard_error;
        let over = |risk: f64, limit: f64| {
            let most = limit - (margin * (limit * (1.0 - limit)).sqrt()).min(LARGEST_MARGIN * limit);
            (risk.min(1.0) - most).max(0.0)
        };
        let least_fill = (self.min_fill_rate + margin * fill_sd).min(1.0) - 1e-9;
        let lacking_fill = if self.min_fill_rate > 0.0 { (least_fill - fill_rate).max(0.0) } else { 0.0 };
        let cash_excess = over(cash_risk, self.max_cash_risk);
        let excess = cash_excess + over(demand_risk, self.max_demand_risk) + lacking_fill;
        GoalScore { objective, cash_risk, demand_risk, fill_rate, excess, cash_excess }
    }

    /// The score in all of the search's futures. `standard_error` is that of the difference between a mean over those
    /// futures and one over fresh ones, for a figure whose standard deviation is 1.
    pub fn score(&self, runs: &[Run], standard_error: f64) -> GoalScore {
        let samples = self.samples(runs);
        let all = [&samples.objective, &samples.cash_risk, &samples.demand_risk, &samples.fill_rate];
        self.score_of(all.map(|values| Moments::of(values).mean), Moments::of(&samples.fill_rate).sd, standard_error)
    }

    /// Predicts the score from the first few futures, with a rival as a control variate: it is the rival's score in
    /// all futures, plus the mean difference between the two in these.
    pub fn predict(&self, runs: &[Run], rival_runs: &[Run], rival: GoalScore, standard_error: f64) -> Prediction {
        let own = self.samples(runs);
        let theirs = self.samples(&rival_runs[..runs.len()]);
        let objective_lead = Moments::of_differences(&own.objective, &theirs.objective);
        let cash_lead = Moments::of_differences(&own.cash_risk, &theirs.cash_risk);
        let demand_lead = Moments::of_differences(&own.demand_risk, &theirs.demand_risk);
        let fill_lead = Moments::of_differences(&own.fill_rate, &theirs.fill_rate);
        let fill_sd = Moments::of(&own.fill_rate).sd;
        let score = |optimism: f64| {
            let objective = rival.objective + objective_lead.mean + optimism * objective_lead.sd;
            let cash_risk = rival.cash_risk + cash_lead.mean - optimism * cash_lead.sd;
            let demand_risk = rival.demand_risk + demand_lead.mean - optimism * demand_lead.sd;
            let fill_rate = rival.fill_rate + fill_lead.mean + optimism * fill_lead.sd;
            self.score_of([objective, cash_risk, demand_risk, fill_rate], fill_sd, standard_error)
        };
        Prediction { likely: score(0.0), optimistic: score(OPTIMISM_Z / (runs.len() as f64).sqrt()) }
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
            lacks_stock: false,
        };
        (0..1000).map(run).collect()
    }

    const GOAL: Goal =
        Goal { tail_weight: 1.0, max_cash_risk: 0.05, max_demand_risk: 1.0, min_fill_rate: 1.0, shortfall_charge: 0.0 };

    #[test]
    fn the_objective_is_the_mean_or_that_of_the_worst_twentieth() {
        let runs = runs(f64::from, |_| false);
        assert!((GOAL.score(&runs, 0.01).objective - 24.5).abs() < 1e-9);
        assert!((Goal { tail_weight: 0.0, ..GOAL }.score(&runs, 0.01).objective - 499.5).abs() < 1e-9);
    }

    #[test]
    fn a_risk_just_inside_the_limit_is_too_near_it() {
        let excess = |broken: u32| GOAL.score(&runs(f64::from, |n| n < broken), 0.01).excess;
        assert!(excess(44) == 0.0 && excess(46) > 0.0);
    }

    #[test]
    fn failing_a_customer_counts_against_its_own_limit_and_is_charged_for() {
        let mut runs = runs(|_| 100.0, |_| false);
        for run in &mut runs[..100] {
            run.lacks_demand = true;
            run.fill_rate = 0.5;
        }
        let goal = Goal { tail_weight: 0.0, min_fill_rate: 0.0, shortfall_charge: 40.0, ..GOAL };
        let free = goal.score(&runs, 0.01);
        let limited = Goal { max_demand_risk: 0.1, ..goal }.score(&runs, 0.01);
        assert!((free.objective - 98.0).abs() < 1e-9 && free.excess == 0.0);
        assert!(limited.fails_customers() && !limited.lacks_cash());
    }

    #[test]
    fn a_few_futures_tell_a_constant_lead_exactly() {
        let rival = runs(f64::from, |_| false);
        let own = runs(|n| f64::from(n) + 7.0, |_| false);
        let Prediction { likely, optimistic } = GOAL.predict(&own[..60], &rival, GOAL.score(&rival, 0.01), 0.01);
        assert!((likely.objective - 31.5).abs() < 1e-9 && (optimistic.objective - 31.5).abs() < 1e-9);
    }
}
