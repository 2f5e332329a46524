//! What a stress test found.

use rayon::prelude::*;

use super::drivers;
use super::runs::{Played, Run};
use super::setup::{Entrant, Setup};
use super::statistics::{Share, Spread, Worse, mean_with_interval, quantiles};
use crate::model::{Model, Period};
use crate::network::Rule;

const WORST_RUNS: usize = 5;

/// The shares at which figures by period are given.
pub(crate) const FAN: [f64; 5] = [0.05, 0.25, 0.5, 0.75, 0.95];

/// How one plan fared with one response.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Resilience {
    /// The plan's name.
    pub plan: String,
    /// The response's name.
    pub response: String,
    /// The plan's gain with no shock.
    pub planned_gain: f64,
    /// Whether the plan breaks no rule with no shock. If it does, its planned gain is on paper only.
    pub planned_feasible: bool,
    /// The gain.
    pub gain: Spread,
    /// The lowest cash.
    pub lowest_cash: Spread,
    /// The funding gap.
    pub funding_gap: Spread,
    /// The fill rate.
    pub fill_rate: Spread,
    /// The waste.
    pub waste: Spread,
    /// The numbers of the few runs with the least gain, the worst first.
    pub worst_runs: Vec<u64>,
    pub(crate) broken: [Share; Rule::BREAKABLE.len()],
    broken_any: Share,
    /// The period in which cash most often first runs out.
    pub(crate) usual_crisis: Option<Period>,
    /// The funding gaps that 95% and 99% of the runs stay within.
    pub(crate) cover: [f64; 2],
    /// Whether the runs would be the same with more credit, so that those sums would cover them.
    pub(crate) ignores_credit: bool,
    /// By shock, its share of the variance of gain; empty where there are too few runs to tell.
    pub(crate) drivers: Vec<f64>,
    /// By period: the [`FAN`] of low cash and of stock.
    pub(crate) by_period: Vec<[[f64; FAN.len()]; 2]>,
    runs: Vec<Vec<Run>>,
}

impl Resilience {
    /// From one or more runs.
    fn of(entrant: Entrant, Played { runs, traces }: Played) -> Self {
        let all = || runs.iter().flatten();
        let count = runs.iter().map(Vec::len).sum();
        let values = |of: fn(&Run) -> f64| {
            let mut values = Vec::with_capacity(count);
            runs.iter().for_each(|piece| values.extend(piece.iter().map(of)));
            values
        };
        type Figure = (fn(&Run) -> f64, Worse);
        let figures: [Figure; 5] = [
            (|run| run.gain, Worse::Lower),
            (|run| run.lowest_cash, Worse::Lower),
            (|run| run.funding_gap, Worse::Higher),
            (|run| run.fill_rate, Worse::Lower),
            (|run| run.waste, Worse::Higher),
        ];
        let spreads = || figures.into_par_iter().map(|(of, worse)| Spread::of(values(of), worse)).collect::<Vec<_>>();
        let (spreads, tally) = rayon::join(spreads, || Tally::of(all(), count));
        let fan = |period: usize, figure: usize| {
            quantiles(&mut traces.iter().map(|trace| trace[period][figure]).collect::<Vec<_>>(), FAN)
        };
        let Entrant { plan, response, planned_gain, planned_feasible } = entrant;
        Self {
            gain: spreads[0],
            lowest_cash: spreads[1],
            funding_gap: spreads[2],
            fill_rate: spreads[3],
            waste: spreads[4],
            worst_runs: tally.worst.into_iter().map(|(_, run)| run).collect(),
            broken: tally.broken.map(|broken| Share::of(broken, count)),
            broken_any: Share::of(tally.broken_any, count),
            usual_crisis: (0..tally.crises.len())
                .rev()
                .max_by_key(|&period| tally.crises[period])
                .map(Period::from_index),
            cover: tally.cover,
            ignores_credit: false,
            drivers: Vec::new(),
            by_period: (0..traces.first().map_or(0, Vec::len)).map(|period| [fan(period, 0), fan(period, 1)]).collect(),
            plan,
            response,
            planned_gain,
            planned_feasible,
            runs,
        }
    }

    /// The share of runs that break a rule.
    pub fn broken(&self, rule: Rule) -> Share {
        Rule::BREAKABLE
            .iter()
            .position(|&other| other == rule)
            .map_or(Share { share: 0.0, low: 0.0, high: 0.0 }, |n| self.broken[n])
    }

    /// The share of runs that break at least one rule.
    pub(crate) fn broken_any(&self) -> Share {
        self.broken_any
    }

    /// Every run, from run 1.
    pub fn runs(&self) -> impl Iterator<Item = &Run> + Clone {
        self.runs.iter().flatten()
    }

    /// By how much this gains more than `other` in the same future: the mean, and its 95% interval.
    pub(crate) fn gain_over(&self, other: &Self) -> [f64; 3] {
        mean_with_interval(self.runs().zip(other.runs()).map(|(own, other)| own.gain - other.gain))
    }
}

#[derive(Default)]
struct Tally {
    broken: [usize; Rule::BREAKABLE.len()],
    broken_any: usize,
    /// By period.
    crises: Vec<usize>,
    worst: Vec<(f64, u64)>,
    cover: [f64; 2],
}

impl Tally {
    fn of<'a>(runs: impl Iterator<Item = &'a Run>, count: usize) -> Self {
        let mut tally = Self::default();
        let mut gaps = Vec::new();
        for (run, number) in runs.zip(1..) {
            tally
                .broken
                .iter_mut()
                .zip(Rule::BREAKABLE)
                .for_each(|(count, rule)| *count += usize::from(run.breaks(rule)));
            tally.broken_any += usize::from(Rule::BREAKABLE.into_iter().any(|rule| run.breaks(rule)));
            if let Some(period) = run.out_of_cash() {
                tally.crises.resize(tally.crises.len().max(period.index() + 1), 0);
                tally.crises[period.index()] += 1;
                gaps.push(run.funding_gap);
            }
            if tally.worst.get(WORST_RUNS - 1).is_none_or(|&(gain, _)| run.gain < gain) {
                tally.worst.insert(tally.worst.partition_point(|&(gain, _)| gain <= run.gain), (run.gain, number));
                tally.worst.truncate(WORST_RUNS);
            }
        }
        tally.cover = [count / 20, count / 100].map(|uncovered| match uncovered < gaps.len() {
            true => *gaps.select_nth_unstable_by(uncovered, |a, b| b.total_cmp(a)).1,
            false => 0.0,
        });
        tally
    }
}

/// Each plan and response over the same futures.
#[derive(Clone, Debug)]
pub struct StressResult {
    pub(crate) setup: Setup,
    /// With the setup's names, calendar and terms, and none of its numbers.
    pub(crate) model: Model,
    pub(crate) runs: usize,
    pub(crate) results: Vec<Resilience>,
}

impl StressResult {
    /// From what each entrant played, from the first run on. `owners` and `terms` are those of the drivers' regression.
    pub(super) fn of(setup: Setup, played: Vec<Played>, owners: &[usize], terms: &[f64]) -> Self {
        let mut results: Vec<_> = setup
            .entrants
            .iter()
            .zip(played)
            .map(|(entrant, played)| Resilience::of(entrant.clone(), played))
            .collect();
        let gains: Vec<Vec<f64>> =
            results.iter().map(|result| result.runs().take(drivers::MOST_RUNS).map(|run| run.gain).collect()).collect();
        let shares = drivers::shares(setup.shocks.len(), owners, terms, &gains);
        results.iter_mut().zip(shares).for_each(|(result, shares)| result.drivers = shares);
        for (result, &ignores_credit) in results.iter_mut().zip(&setup.derived.ignores_credit) {
            result.ignores_credit = ignores_credit;
        }
        Self { model: setup.outline(), runs: results[0].runs.iter().map(Vec::len).sum(), results, setup }
    }

    /// How many futures were played.
    pub fn runs(&self) -> usize {
        self.runs
    }

    /// Whether the test was stopped before all the runs that were asked for.
    pub fn is_partial(&self) -> bool {
        self.runs < self.setup.runs
    }

    /// One for each plan and response, in the order added.
    pub fn results(&self) -> &[Resilience] {
        &self.results
    }
}
