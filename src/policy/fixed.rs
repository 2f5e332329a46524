//! The `fixed` response: the plan, cut down to what is possible.

use super::commitments::contracts_within;
use super::cut::cut_to_fit;
use crate::error::Result;
use crate::model::Period;
use crate::network::{Network, Stock};
use crate::plan::{Flow, FlowTable, Flows, Plan};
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

/// Whether a planned flow is kept to. A discard that has a price was planned for its own sake. Any other is made only
/// where it must be.
pub(crate) fn is_kept(network: Network<'_>, flow: Flow, period: Period) -> bool {
    let has_a_price = |&(stock, _): &(Stock, f64)| stock.disposal_cost(network.model, period).is_some();
    flow.table() != FlowTable::Discards || network.activity(flow, period).takes.iter().all(has_a_price)
}

impl Policy for Fixed<'_> {
    fn decide(&mut self, situation: &Situation<'_>, flows: &mut Flows) -> Result<()> {
        if let Some(planned) = self.0.flows.get(situation.period().index()) {
            let network = Network::new(situation.rules(), situation.design());
            *flows =
                cut_to_fit(situation, planned.iter().filter(|&(flow, _)| is_kept(network, flow, situation.period())));
        }
        Ok(())
    }

    fn sign(&mut self, situation: &Situation<'_>, contracts: &mut Flows) -> Result<()> {
        *contracts = contracts_within(situation.rules(), self.0, situation.period());
        Ok(())
    }
}
