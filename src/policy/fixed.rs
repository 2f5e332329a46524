//! The `fixed` response: the plan, cut down to what is possible.

use super::cut::cut_to_fit;
use crate::error::Result;
use crate::plan::{FlowTable, Flows, Plan};
use crate::simulate::{Policy, Situation};

/// Keeps to a plan as far as supply, capacity, stock and demand allow, and borrows whatever that takes.
#[derive(Clone, Copy, Debug)]
pub struct Fixed<'a>(&'a Plan);

impl<'a> Fixed<'a> {
    /// Keeps to the flows that `plan` gives.
    pub fn new(plan: &'a Plan) -> Self {
        Self(plan)
    }
}

impl Policy for Fixed<'_> {
    fn decide(&mut self, situation: &Situation<'_>, flows: &mut Flows) -> Result<()> {
        if let Some(planned) = self.0.flows.get(situation.period().index()) {
            *flows = cut_to_fit(situation, planned.iter().filter(|(flow, _)| flow.table() != FlowTable::Discards));
        }
        Ok(())
    }
}
