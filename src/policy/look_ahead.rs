//! The general method of the `adaptive` response: the best flows for the next periods, by what is known so far.

use std::sync::Arc;

use super::commitments::{loans_within, with_commitments_within};
use super::cut::cut_to_fit;
use super::fixed::Fixed;
use super::future::{Future, Surprises};
use super::replan::{expected_state, task};
use crate::error::Result;
use crate::model::{Model, Period};
use crate::plan::{FlowTable, Flows, Plan};
use crate::programme::{Basis, Evaluation, Sample, Task, Windows};
use crate::simulate::state::State;
use crate::simulate::{Outcome, Policy, Situation, play};

/// The futures that a response may learn from before it plays.
pub(crate) trait Sampler: Sync {
    /// Counted from 0.
    fn sample(&self, number: usize) -> Sample;

    /// A few models between which everything changes that can.
    fn extremes(&self) -> Vec<Model>;
}

struct Shared {
    /// The design and its buffers, with the contracts and the loans.
    commitments: Plan,
    /// To be followed until something departs from the forecast.
    plan: Plan,
    /// `None` where nothing is known of what may happen.
    windows: Option<Windows>,
    /// That of the whole horizon on the forecast, where that had to be solved.
    basis: Option<Basis>,
}

/// A clone that has not yet played is a fresh one.
#[derive(Clone)]
pub(crate) struct LookAhead {
    shared: Arc<Shared>,
    /// The period of the last solve, and its flows from then on.
    decided: Option<(Period, Vec<Flows>)>,
    /// From this period on, its flows are cut to fit. They nearly always fit as they are.
    cuts_from: Period,
}

impl LookAhead {
    /// A plan that breaks a rule is no guide, and its flows are worked out again. With no `sampler`, every solve runs to the
    /// end of the horizon.
    pub fn new(planned: &Evaluation, sampler: Option<&dyn Sampler>) -> Result<Self> {
        let model = planned.model();
        let commitments = with_commitments_within(model, planned.plan());
        let start = State::initial(model);
        let task = task(model, &commitments, &start);
        let is_feasible = planned.outcome().is_feasible();
        let best = (!is_feasible || sampler.is_none()).then(|| task.solve(None)).transpose()?;
        let plan = match &best {
            Some(best) if !is_feasible => planned.plan().with_flows(best.flows.clone()),
            _ => planned.plan().clone(),
        };
        let learn = |sampler: &dyn Sampler| -> Result<Windows> {
            Ok(Windows::learn(&task, states(model, &plan)?, &sampler.extremes(), |number| sampler.sample(number)))
        };
        let windows = sampler.map(learn).transpose()?;
        let basis = best.map(|best| best.workings.basis);
        Ok(Self {
            shared: Arc::new(Shared { commitments, plan, windows, basis }),
            decided: None,
            cuts_from: Period::FIRST,
        })
    }

    /// One run. The cut takes as long as the simulator, so it is made only from the first period that needs it.
    pub fn play(&self, future: &Future<impl Surprises>) -> Result<Outcome> {
        let play_with = |cuts_from| {
            play(&future.actual, future, self.shared.plan.design(), &mut Self { cuts_from, ..self.clone() })
        };
        let uncut = play_with(future.actual.calendar().last().next())?;
        match uncut.impossibility() {
            Some(first) => play_with(first.period()),
            None => Ok(uncut),
        }
    }

    fn solve(&self, situation: &Situation<'_>) -> Result<Vec<Flows>> {
        let forecast = situation.forecast();
        let state = expected_state(situation);
        let commitments = with_commitments_within(forecast, &self.shared.commitments);
        let task = Task { knows_today: true, ..task(forecast, &commitments, &state) };
        if let Some(flows) = self.shared.windows.as_ref().and_then(|windows| windows.solve(&task, &situation.news())) {
            return Ok(flows);
        }
        Ok(task.solve(self.shared.basis.as_ref())?.flows.split_off(state.period.index()))
    }

    /// What is already decided for a period.
    fn flows(&self, period: Period) -> Option<&Flows> {
        match &self.decided {
            Some((first, flows)) => flows.get(period.index() - first.index()),
            None => Some(self.shared.plan.flows(period)),
        }
    }
}

impl Policy for LookAhead {
    fn decide(&mut self, situation: &Situation<'_>, flows: &mut Flows) -> Result<()> {
        let period = situation.period();
        if situation.is_surprised() || self.flows(period).is_none() {
            self.decided = Some((period, self.solve(situation)?));
        }
        let of_goods = self.flows(period).into_iter().flat_map(Flows::iter);
        let of_goods = of_goods.filter(|(flow, _)| flow.table() != FlowTable::Borrowing);
        let loans = loans_within(situation, &self.shared.commitments);
        let wanted = of_goods.chain(loans.iter());
        // The cut takes off the solver's rounding.
        *flows = if period >= self.cuts_from { cut_to_fit(situation, wanted) } else { Flows(wanted.collect()) };
        Ok(())
    }

    fn sign(&mut self, situation: &Situation<'_>, contracts: &mut Flows) -> Result<()> {
        Fixed::new(&self.shared.commitments).sign(situation, contracts)
    }
}

/// By period: the state that a plan starts it in, on the forecast.
fn states(model: &Model, plan: &Plan) -> Result<Vec<State>> {
    struct Recorder<'a> {
        policy: Fixed<'a>,
        states: Vec<State>,
    }

    impl Policy for Recorder<'_> {
        fn decide(&mut self, situation: &Situation<'_>, flows: &mut Flows) -> Result<()> {
            self.states.push(expected_state(situation));
            self.policy.decide(situation, flows)
        }

        fn sign(&mut self, situation: &Situation<'_>, contracts: &mut Flows) -> Result<()> {
            self.policy.sign(situation, contracts)
        }
    }

    let mut recorder = Recorder { policy: Fixed::new(plan), states: Vec::new() };
    play(model, model, plan.design(), &mut recorder)?;
    Ok(recorder.states)
}
