//! The general method of the `adaptive` response: the best flows for the next periods, by what is known so far.

use std::sync::Arc;

use rayon::prelude::*;

use super::training::Training;
use crate::error::Result;
use crate::model::{Model, Period};
use crate::network::{Network, Resource, Rule};
use crate::plan::{FlowTable, Flows, Plan};
use crate::policy::commitments::{loans_within, with_commitments_within};
use crate::policy::cut::cut_to_fit;
use crate::policy::fixed::Fixed;
use crate::policy::future::{Future, Surprises};
use crate::policy::replan::{expected_state, task};
use crate::programme::{Basis, Evaluation, Hedge, Task, Windows};
use crate::simulate::news::Surprise;
use crate::simulate::state::{Shipment, State};
use crate::simulate::{Outcome, Policy, Situation, play};

/// It is tried in so many futures for each that its windows were learnt from.
const TRIALS_A_SAMPLE: usize = 5;
/// It keeps a hedge if that meets required demand in more of those futures, by at least this share of them.
const WORTH_A_HEDGE: f64 = 0.02;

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
    /// A plan that breaks a rule is no guide, and its flows are worked out again. With no `training`, every solve runs to
    /// the end of the horizon.
    pub fn new(planned: &Evaluation, training: Option<&Training<'_>>) -> Result<Self> {
        let model = planned.model();
        let commitments = with_commitments_within(model, planned.plan());
        let start = State::initial(model);
        let task = task(model, &commitments, &start);
        let is_feasible = planned.outcome().is_feasible();
        let best = (!is_feasible || training.is_none()).then(|| task.solve(None)).transpose()?;
        let plan = match &best {
            Some(best) if !is_feasible => planned.plan().with_flows(best.flows.clone()),
            _ => planned.plan().clone(),
        };
        let basis = best.map(|best| best.workings.basis);
        let with = |windows| {
            let shared = Shared { commitments: commitments.clone(), plan: plan.clone(), windows, basis: basis.clone() };
            Self { shared: Arc::new(shared), decided: None, cuts_from: Period::FIRST }
        };
        let Some(training) = training else { return Ok(with(None)) };

        let states = states(model, &plan)?;
        let learn = |hedge| Windows::learn(&task, &states, hedge, &training.extremes, |number| training.sample(number));
        let windows = learn(Hedge::None);
        let trials = TRIALS_A_SAMPLE * windows.sample_count();
        let unhedged = with(Some(windows));
        // A plan's own safety stock takes the place of the hedge.
        if plan.buffers().safety_stock > 0.0 {
            return Ok(unhedged);
        }
        let risk = unhedged.demand_risk(training, trials)?;
        if risk < WORTH_A_HEDGE {
            return Ok(unhedged);
        }
        let hedged = with(Some(learn(Hedge::RequiredDemand)));
        Ok(if risk - hedged.demand_risk(training, trials)? >= WORTH_A_HEDGE { hedged } else { unhedged })
    }

    /// The share of some futures in which it leaves required demand unmet.
    fn demand_risk(&self, training: &Training<'_>, futures: usize) -> Result<f64> {
        let fails = |number| -> Result<bool> {
            let outcome = training.in_future(number, |future| self.play(future))?;
            Ok(outcome.violations.iter().any(|violation| violation.rule() == Rule::Demand))
        };
        let failures: Vec<Result<bool>> = (0..futures).into_par_iter().map(fails).collect();
        let count: usize = failures.into_iter().map(|fails| fails.map(usize::from)).sum::<Result<_>>()?;
        Ok(count as f64 / futures as f64)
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

    /// Whether the flows that were decided for this period are still the best. They are if they fit limits that are lower.
    fn can_go_on(&self, situation: &Situation<'_>) -> bool {
        let Some(decided) = self.flows(situation.period()) else { return false };
        match situation.surprise() {
            Surprise::None => true,
            Surprise::LowerLimits => {
                let network = Network::new(situation.rules(), situation.design());
                let cut = cut_to_fit(situation, decided.iter());
                let mut of_goods = decided.iter().filter(|(flow, _)| flow.table() != FlowTable::Contracts);
                let is_kept = |(flow, quantity): (_, f64)| {
                    cut.iter().any(|(other, left)| other == flow && left >= quantity * (1.0 - 1e-9))
                };
                // Goods on the way may have been turned away for want of capacity.
                let needs_capacity = |shipment: &Shipment| {
                    network.activity(shipment.flow, shipment.left_in).end.uses.iter().any(|used| used.amount > 0.0)
                };
                of_goods.all(is_kept) && !situation.state.arrivals().any(needs_capacity)
            }
            Surprise::Other => false,
        }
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
        if !self.can_go_on(situation) {
            self.decided = Some((period, self.solve(situation)?));
        }
        let of_goods = self.flows(period).into_iter().flat_map(Flows::iter);
        let of_goods = of_goods.filter(|(flow, _)| flow.table() != FlowTable::Borrowing);
        let drawn = |loan| situation.state.used[Resource::LoanTotal(loan)];
        let loans = loans_within(situation.rules(), &self.shared.commitments, period, drawn);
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
    struct StateRecorder<'a> {
        policy: Fixed<'a>,
        states: Vec<State>,
    }

    impl Policy for StateRecorder<'_> {
        fn decide(&mut self, situation: &Situation<'_>, flows: &mut Flows) -> Result<()> {
            self.states.push(expected_state(situation));
            self.policy.decide(situation, flows)
        }

        fn sign(&mut self, situation: &Situation<'_>, contracts: &mut Flows) -> Result<()> {
            self.policy.sign(situation, contracts)
        }
    }

    let mut recorder = StateRecorder { policy: Fixed::new(plan), states: Vec::new() };
    play(model, model, plan.design(), &mut recorder)?;
    Ok(recorder.states)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::policy::drawn::Drawn;
    use crate::shocks::draws::of_run;
    use crate::{evaluate, read_model, read_plan, read_shocks};

    #[test]
    fn what_is_drawn_for_later_changes_no_earlier_flow() {
        let forecast = &read_model("models/tomato.yaml").unwrap();
        let shocks = &read_shocks("models/tomato-shocks.yaml", forecast).unwrap();
        let planned = evaluate(forecast, &read_plan("plans/tomato-sound.yaml", forecast).unwrap()).unwrap();
        let response = LookAhead::new(&planned, Some(&Training::new(forecast, shocks))).unwrap();
        let play = |draws: &[f64]| response.play(&Future::new(Drawn { forecast, shocks, draws })).unwrap();
        let mut differences = 0;
        for period in forecast.calendar().periods() {
            let own = of_run(shocks, 1, period.number().into());
            let other = of_run(shocks, 2, period.number().into());
            let drawn = Drawn { forecast, shocks, draws: &own };
            let known_from = drawn.known_from(&drawn.model_with(&|_| true));
            let is_known = |draw: usize| known_from[draw].is_none_or(|from| from <= period);
            let mixed: Vec<f64> =
                (0..own.len()).map(|draw| if is_known(draw) { own[draw] } else { other[draw] }).collect();
            let [own, mixed] = [play(&own), play(&mixed)];
            let first = forecast.calendar().periods().find(|&then| own.flows(then) != mixed.flows(then));
            assert!(first.is_none_or(|first| first > period), "{period:?}");
            differences += usize::from(first.is_some());
        }
        assert!(differences > 25, "{differences}");
    }
}
