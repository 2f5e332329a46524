//! The responses that solve programmes: `replan`, and the plan that `hindsight` makes.

use std::sync::Arc;

use super::commitments::{contracts_within, with_contracts_within};
use super::cut::cut_to_fit;
use crate::error::Result;
use crate::model::Model;
use crate::network::Resource;
use crate::plan::{Buffers, Flows, Plan};
use crate::programme::{Basis, Breach, Evaluation, Task};
use crate::simulate::state::State;
use crate::simulate::{Policy, Situation};

/// Works out the rest of the horizon again whenever it learns something. A clone that has not yet played is a fresh one.
#[derive(Clone, Debug)]
pub struct Replan {
    design: Arc<Plan>,
    flows: Arc<Vec<Flows>>,
    /// Every run starts from the forecast's basis, so that none depends on the run before it.
    basis: Arc<Basis>,
    learns: bool,
}

pub(super) fn task<'a>(model: &'a Model, design: &'a Plan, state: &'a State) -> Task<'a> {
    Task { model, plan: design, state, order: Breach::CASH_FIRST, may_discard: true, knows_today: false }
}

/// The state for a programme to start from, with each harvest as far as it is known.
pub(super) fn expected_state(situation: &Situation<'_>) -> State {
    let forecast = situation.forecast();
    let mut state = situation.state.clone();
    for resource in Resource::all_yearly(forecast) {
        state.left[resource] = situation.expected_left(resource);
    }
    // In a year's first period, its contracts are among the flows that the programme is given.
    if forecast.starts_a_year(state.period) {
        state.begin(forecast, state.period);
    }
    state
}

impl Replan {
    /// Follows an evaluated plan until there is news. One that breaks a rule is worked out again at once.
    ///
    /// # Errors
    /// Where the flows of the plan's design cannot be worked out.
    pub fn new(planned: &Evaluation) -> Result<Self> {
        let model = planned.model();
        let design = planned.plan().without_flows();
        let best = task(model, &design, &State::initial(model)).solve(None)?;
        let flows = if planned.outcome().is_feasible() { planned.plan().flows.clone() } else { best.flows };
        Ok(Self {
            design: Arc::new(design),
            flows: Arc::new(flows),
            basis: Arc::new(best.workings.basis),
            learns: true,
        })
    }

    /// The best flows for a world that is known from the start, which needs no buffers.
    pub(super) fn with_hindsight(&self, actual: &Model) -> Result<Self> {
        let design = with_contracts_within(actual, &self.design).with_buffers(Buffers::default());
        let best = task(actual, &design, &State::initial(actual)).solve(Some(&self.basis))?;
        Ok(Self { flows: Arc::new(best.flows), learns: false, ..self.clone() })
    }
}

impl Policy for Replan {
    fn decide(&mut self, situation: &Situation<'_>, flows: &mut Flows) -> Result<()> {
        if self.learns && situation.has_news() {
            let forecast = situation.forecast();
            let state = expected_state(situation);
            let design = with_contracts_within(forecast, &self.design);
            let best = Task { knows_today: true, ..task(forecast, &design, &state) }.solve(Some(&self.basis))?;
            self.flows = Arc::new(best.flows);
            self.basis = Arc::new(best.workings.basis);
        }
        // The cut takes off only the solver's rounding.
        if let Some(best) = self.flows.get(situation.period().index()) {
            *flows = cut_to_fit(situation, best.iter());
        }
        Ok(())
    }

    fn sign(&mut self, situation: &Situation<'_>, contracts: &mut Flows) -> Result<()> {
        *contracts = contracts_within(situation.rules(), &self.design, situation.period());
        Ok(())
    }
}
