//! When to build, open and close one site, by dynamic programming over its states.

use super::space::Choice;
use crate::finance::sites::payment_period;
use crate::model::Period;

/// An alternative that trails the best by this many temperatures gets no weight.
const NEGLIGIBLE_LAG: f64 = 30.0;

/// The ways into a period's state: the site was open, was closed, or is built in that period.
const FROM_OPEN: usize = 0;
const FROM_CLOSED: usize = 1;
const FROM_UNBUILT: usize = 2;

/// A site's timetable. At a temperature above 0 it is a distribution over timetables, and holds expected values.
#[derive(Clone, Debug)]
pub(super) struct Timetable {
    /// Net of all costs.
    pub value: f64,
    /// By period: the probability that the site is open.
    pub open: Vec<f64>,
    /// By period: the site's costs and investment.
    pub paid: Vec<f64>,
    pub book_value: f64,
}

/// For one period: the share of each way into each state.
struct Transitions {
    to_open: [f64; 3],
    to_closed: [f64; 3],
}

/// Returns the smoothed maximum (log-sum-exp) of some values, and replaces each by its softmax weight.
pub(super) fn softmax(values: &mut [f64], temperature: f64) -> f64 {
    let most = values.iter().fold(f64::NEG_INFINITY, |most, &value| most.max(value));
    let weight = |lag: f64| {
        if lag == 0.0 {
            1.0
        } else if lag < NEGLIGIBLE_LAG * temperature {
            libm::exp(-lag / temperature)
        } else {
            0.0
        }
    };
    values.iter_mut().for_each(|value| *value = weight(most - *value));
    let total = values.iter().sum::<f64>().max(1.0);
    values.iter_mut().for_each(|value| *value /= total);
    if total == 1.0 { most } else { most + temperature * libm::log(total) }
}

impl Choice {
    /// The best timetable, given the `value` of being open in each period. A `temperature` above 0 replaces each
    /// maximum by a softmax, which makes the result smooth in the values. Leaving the site unbuilt is not considered.
    pub fn timetable(&self, value: &[f64], money_value: &[f64], temperature: f64) -> Timetable {
        let periods = value.len();

        // Forward pass: the best value of ending each period open, and closed.
        let mut open = if self.exists { 0.0 } else { f64::NEG_INFINITY };
        let mut closed = f64::NEG_INFINITY;
        let mut transitions = Vec::with_capacity(periods);
        for t in 0..periods {
            let built = self.build_cost(t, money_value).map_or(f64::NEG_INFINITY, |cost| -cost);
            let opening = money_value[t] * self.open_cost[t];
            let closing = money_value[t] * self.close_cost[t];
            let mut to_open = [open, closed - opening, built - opening];
            let mut to_closed = [open - closing, closed, built];
            open = softmax(&mut to_open, temperature) + value[t] - money_value[t] * self.fixed_cost[t];
            closed = softmax(&mut to_closed, temperature);
            transitions.push(Transitions { to_open, to_closed });
        }
        let mut last = [open, closed];
        let value = softmax(&mut last, temperature);

        // Backward pass: the probability of each state, and the payments that follow from it.
        let mut timetable = Timetable { value, open: vec![0.0; periods], paid: vec![0.0; periods], book_value: 0.0 };
        let [mut open, mut closed] = last;
        for (t, Transitions { to_open, to_closed }) in transitions.into_iter().enumerate().rev() {
            let from = move |state: usize| open * to_open[state] + closed * to_closed[state];
            let build = self.builds[t].unwrap_or_default();
            timetable.open[t] = open;
            timetable.paid[t] += open * (self.fixed_cost[t] + (1.0 - to_open[FROM_OPEN]) * self.open_cost[t]);
            timetable.paid[t] += closed * to_closed[FROM_OPEN] * self.close_cost[t];
            timetable.paid[payment_period(Period::from_index(t)).index()] += from(FROM_UNBUILT) * build.investment;
            timetable.book_value += from(FROM_UNBUILT) * build.book_value;
            open = from(FROM_OPEN);
            closed = from(FROM_CLOSED);
        }
        timetable
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::model::{LevelId, PlantId, Site};
    use crate::plan::SiteUse;
    use crate::planner::genetic::Random;
    use crate::planner::space::Build;

    const PERIODS: usize = 5;
    const MONEY_VALUE: [f64; PERIODS + 1] = [1.5, 1.3, 1.2, 1.1, 1.05, 1.0];

    /// A site, which exists for even seeds, and the value of its being open in each period.
    fn random_site(seed: u64) -> (Choice, Vec<f64>) {
        let mut random = Random::seed_from_u64(seed);
        let mut draw = |low: f64, high: f64| (0..PERIODS).map(|_| random.random_range(low..high)).collect::<Vec<_>>();
        let exists = seed.is_multiple_of(2);
        let build = |(t, investment): (usize, f64)| {
            (!exists && t != seed as usize % PERIODS)
                .then_some(Build { investment, book_value: 0.1 * t as f64 * investment })
        };
        let choice = Choice {
            site: Site::Plant(PlantId(0)),
            level: LevelId(0),
            exists,
            builds: draw(5.0, 20.0).into_iter().enumerate().map(build).collect(),
            open_cost: draw(0.0, 4.0),
            close_cost: draw(0.0, 4.0),
            fixed_cost: draw(0.0, 6.0),
            size: 1.0,
        };
        (choice, draw(-5.0, 15.0))
    }

    /// Every build period with every pattern of opening, and its net value.
    fn enumerate(choice: &Choice, value: &[f64]) -> Vec<(SiteUse, f64)> {
        let buildable = (0..PERIODS).filter(|&t| choice.builds[t].is_some()).map(Some);
        let mut all = Vec::new();
        for built in buildable.chain(choice.exists.then_some(None)) {
            for pattern in 0..1u32 << PERIODS {
                let open: Vec<bool> = (0..PERIODS).map(|t| pattern & (1 << t) != 0).collect();
                if !open[..built.unwrap_or(0)].contains(&true) {
                    let used = SiteUse { level: choice.level, built: built.map(Period::from_index), open };
                    let net = choice.net_value(&used, |t| value[t], &MONEY_VALUE);
                    all.push((used, net));
                }
            }
        }
        all
    }

    #[test]
    fn the_timetable_is_the_best_of_all() {
        for seed in 0..100 {
            let (choice, value) = random_site(seed);
            let (best, net) = enumerate(&choice, &value).into_iter().max_by(|(_, a), (_, b)| a.total_cmp(b)).unwrap();
            let timetable = choice.timetable(&value, &MONEY_VALUE, 0.0);
            assert!((timetable.value - net).abs() < 1e-9, "seed {seed}");
            assert_eq!(timetable.open, best.open.into_iter().map(f64::from).collect::<Vec<_>>(), "seed {seed}");
            let earned: f64 =
                (0..PERIODS).map(|t| timetable.open[t] * value[t] - timetable.paid[t] * MONEY_VALUE[t]).sum();
            assert!((earned + timetable.book_value - net).abs() < 1e-9, "seed {seed}");
        }
    }

    #[test]
    fn a_temperature_gives_the_softmax_over_all_timetables() {
        let temperature = 5.0;
        for seed in 0..100 {
            let (choice, value) = random_site(seed);
            let all = enumerate(&choice, &value);
            let weight = |(_, net): &(SiteUse, f64)| libm::exp(net / temperature);
            let total: f64 = all.iter().map(weight).sum();
            let timetable = choice.timetable(&value, &MONEY_VALUE, temperature);
            assert!((timetable.value - temperature * libm::log(total)).abs() < 1e-9, "seed {seed}");
            for t in 0..PERIODS {
                let open: f64 = all.iter().filter(|(used, _)| used.open[t]).map(weight).sum();
                assert!((timetable.open[t] - open / total).abs() < 1e-9, "seed {seed}");
            }
        }
    }
}
