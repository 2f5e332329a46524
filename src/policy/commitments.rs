//! Contracts are signed before the weather is known, so every response keeps the plan's. `adaptive` keeps its loans too.

use crate::error::Result;
use crate::model::{LoanId, Model, Period, SupplierId};
use crate::plan::{Flow, FlowTable, Flows, Plan};
use crate::simulate::{Policy, Situation};

/// A plan's contracts for the year that starts in this period, cut to the `max_area` and the `land` that a model has.
pub(crate) fn contracts_within(model: &Model, plan: &Plan, period: Period) -> Flows {
    let mut contracts = Flows::default();
    for (flow, area) in plan.flows.get(period.index()).into_iter().flat_map(Flows::iter) {
        if let Flow::Contract(supplier, material) = flow
            && model.crop(supplier, material, period).is_some()
        {
            contracts.add(flow, area.min(model.max_area(supplier, material, period)));
        }
    }
    if contracts.0.is_empty() {
        return contracts;
    }
    let is_with = |flow: Flow, wanted: SupplierId| matches!(flow, Flow::Contract(supplier, _) if supplier == wanted);
    for supplier in model.suppliers() {
        let all: f64 = contracts.iter().filter(|&(flow, _)| is_with(flow, supplier)).map(|(_, area)| area).sum();
        let land = model.land(supplier, period);
        for (_, area) in contracts.0.iter_mut().filter(|(flow, _)| all > land && is_with(*flow, supplier)) {
            *area *= land / all;
        }
    }
    contracts
}

/// A plan's design and buffers, with its contracts as far as a model allows them.
pub(super) fn with_contracts_within(model: &Model, plan: &Plan) -> Plan {
    let flows = model.calendar().periods().map(|period| contracts_within(model, plan, period)).collect();
    Plan { flows, ..plan.without_flows() }
}

/// The same with its loans as far as they can be drawn, for a programme to look ahead with.
pub(super) fn with_commitments_within(model: &Model, plan: &Plan) -> Plan {
    let mut kept = with_contracts_within(model, plan);
    let mut drawn = vec![0.0; model.loans().len()];
    for (period, flows) in model.calendar().periods().zip(&mut kept.flows) {
        for (flow, sum) in loans_within(model, plan, period, |loan| drawn[loan.index()]).iter() {
            if let Flow::Borrowing(loan) = flow {
                drawn[loan.index()] += sum;
                flows.add(flow, sum);
            }
        }
    }
    kept.give(FlowTable::Borrowing);
    kept
}

/// A plan's loans for a period, each cut to its `limit` and to what is left of its `total` once so much has been `drawn`.
pub(super) fn loans_within(model: &Model, plan: &Plan, period: Period, drawn: impl Fn(LoanId) -> f64) -> Flows {
    let mut loans = Flows::default();
    for (flow, sum) in plan.flows(period).iter() {
        if let Flow::Borrowing(loan) = flow {
            let left = (model.loan_total(loan) - drawn(loan)).max(0.0);
            loans.add(flow, sum.min(model.at(period).loan_limit(loan)).min(left));
        }
    }
    loans
}

/// Any policy, with a plan's contracts in place of its own.
pub(super) struct KeepingContracts<'a> {
    pub policy: Box<dyn Policy + 'a>,
    pub plan: &'a Plan,
}

impl Policy for KeepingContracts<'_> {
    fn decide(&mut self, situation: &Situation<'_>, flows: &mut Flows) -> Result<()> {
        self.policy.decide(situation, flows)
    }

    fn sign(&mut self, situation: &Situation<'_>, contracts: &mut Flows) -> Result<()> {
        *contracts = contracts_within(situation.rules(), self.plan, situation.period());
        Ok(())
    }
}
