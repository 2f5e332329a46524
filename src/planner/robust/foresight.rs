//! What a perfect forecast would be worth: the expected value of perfect information.

use std::time::Instant;

use rayon::prelude::*;

use crate::model::Model;
use crate::plan::{Design, Plan};
use crate::planner::guide::Guide;
use crate::planner::search::Search;
use crate::policy::drawn::drawn_model;
use crate::programme::{Basis, Breach, Task};
use crate::shocks::Shocks;
use crate::simulate::state::State;
use crate::simulate::{AsWritten, simulate};
use crate::stress::{Resilience, mean_with_interval};

/// The share of a time limit that this may take.
pub(super) const TIME_FOR_FORESIGHT: f64 = 0.05;
/// The number of futures is this much work divided by the model's size, within these limits.
const WORK: usize = 2_000_000;
const LEAST_RUNS: usize = 20;
const MOST_RUNS: usize = 2000;
/// Fewer futures than this give no interval that is worth reporting.
const LEAST_REPORTED: usize = 10;
/// How many futures each thread takes between two looks at the clock.
const RUNS_PER_TIME_CHECK: usize = 4;

/// How much more a plan's sites would gain if the contracts, loans and flows were chosen knowing the future.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Foresight {
    /// How many of the fresh futures it is measured on, from the first.
    pub runs: usize,
    /// The mean of the paired differences, and its 95% interval.
    pub gain: [f64; 3],
}

impl Foresight {
    /// From the gains with foresight in the first futures of a result. `None` where there are too few.
    pub(super) fn over(result: &Resilience, gains: &[f64]) -> Option<Self> {
        let differences = gains.iter().zip(result.runs()).map(|(gain, run)| gain - run.gain);
        (gains.len() >= LEAST_REPORTED).then(|| Self { runs: gains.len(), gain: mean_with_interval(differences) })
    }
}

/// The simulator's gain for a design's best plan in each of the first fresh futures, up to `most` of them. It is empty if
/// some future has no best plan, as where a known price would make an unlimited area pay.
pub(super) fn gains_with_foresight(search: &Search<'_>, shocks: &Shocks, design: &Design, most: usize) -> Vec<f64> {
    let began = Instant::now();
    let seconds = search.seconds.map_or(f64::INFINITY, |seconds| TIME_FOR_FORESIGHT * seconds);
    let count = (WORK / Guide::new(search.model).size().max(1)).clamp(LEAST_RUNS, MOST_RUNS).min(most);
    let mut gains = Vec::new();
    if search.is_interrupted() {
        return gains;
    }
    let Some((_, basis)) = best_gain(search.model, design, None) else { return gains };
    while gains.len() < count && began.elapsed().as_secs_f64() < seconds && !search.is_interrupted() {
        let runs = gains.len()..count.min(gains.len() + RUNS_PER_TIME_CHECK * rayon::current_num_threads());
        let gain_in = |run: usize| {
            let future = drawn_model(search.model, shocks, search.seed(), run as u64 + 1);
            Some(best_gain(&future, design, Some(&basis))?.0)
        };
        match runs.into_par_iter().map(gain_in).collect::<Option<Vec<f64>>>() {
            Some(more) => gains.extend(more),
            None => return Vec::new(),
        }
    }
    gains
}

fn best_gain(model: &Model, design: &Design, start: Option<&Basis>) -> Option<(f64, Basis)> {
    let plan = &Plan::from_design("", model, design.clone());
    let state = &State::initial(model);
    let task = Task { model, plan, state, order: Breach::CASH_FIRST, may_discard: true, knows_today: false };
    let solved = task.solve(start).ok()?;
    let outcome = simulate(model, design, &mut AsWritten::new(&plan.with_flows(solved.flows))).ok()?;
    Some((outcome.gain, solved.workings.basis))
}
