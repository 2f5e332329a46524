//! The main job: complete a plan where it needs that, and let the simulator judge it.

use super::linear::Breach;
use super::sifting::Basis;
use super::solve::{Solved, Workings, numbers_too_far_apart};
use super::task::Task;
use crate::error::Result;
use crate::model::Model;
use crate::plan::{FlowTable, Flows, Plan};
use crate::simulate::state::State;
use crate::simulate::{AsWritten, Outcome, shortage, simulate};
use crate::text::significant;

/// The order in which a completed plan avoids breaking rules.
pub(super) const DEMAND_FIRST: [Breach; 5] =
    [Breach::Physical, Breach::Demand, Breach::OutsourceShare, Breach::MinimumStock, Breach::Funding];

/// A plan with all its flows, and what came of playing it.
#[derive(Clone, Debug)]
pub struct Evaluation {
    pub(crate) model: Model,
    pub(crate) plan: Plan,
    pub(crate) outcome: Outcome,
    pub(crate) worked_out: Vec<FlowTable>,
    pub(crate) response: Option<String>,
}

impl Evaluation {
    /// The model in which the plan was played.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The plan as it was played, with every flow table given.
    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// The simulator's verdict.
    pub fn outcome(&self) -> &Outcome {
        &self.outcome
    }

    /// The name of the response that decided the flows, if one did.
    pub fn response(&self) -> Option<&str> {
        self.response.as_deref()
    }

    /// Whether the plan gave no table that the model has a use for.
    pub(crate) fn is_all_worked_out(&self) -> bool {
        self.worked_out == FlowTable::of_model(&self.model)
    }

    /// The flow tables that the plan left out, and that were worked out.
    pub fn worked_out(&self) -> &[FlowTable] {
        &self.worked_out
    }
}

/// Works out the flow tables that a plan leaves out, and plays it through the model.
///
/// A design that cannot work still gets a plan: the one that breaks the rules least, with its violations.
///
/// # Errors
/// Where gain has no upper limit, or the plan was made for another model.
pub fn evaluate(model: &Model, plan: &Plan) -> Result<Evaluation> {
    Ok(evaluate_from(model, plan, None)?.0)
}

/// As [`evaluate`], with a place for the programme to start from.
pub(crate) fn evaluate_from(model: &Model, plan: &Plan, start: Option<&Basis>) -> Result<(Evaluation, Workings)> {
    plan.check_fits(model)?;
    if plan.tables_to_work_out(model).is_empty() {
        let outcome = audit(model, plan)?;
        let worked_out = Vec::new();
        let evaluation = Evaluation { model: model.clone(), plan: plan.clone(), outcome, worked_out, response: None };
        return Ok((evaluation, Workings::default()));
    }
    let mut solved = complete(model, plan, start)?;
    let workings = std::mem::take(&mut solved.workings);
    Ok((judge(model, plan, solved)?, workings))
}

fn complete(model: &Model, plan: &Plan, start: Option<&Basis>) -> Result<Solved> {
    let state = &State::initial(model);
    Task { model, plan, state, order: DEMAND_FIRST, may_discard: false, knows_today: false }.solve(start)
}

fn audit(model: &Model, plan: &Plan) -> Result<Outcome> {
    simulate(model, &plan.design, &mut AsWritten::new(plan))
}

/// Rounding the flows for a reader may move the gain by neither this share of all sums, nor by what a report would show.
const ROUNDING_SHARE: f64 = 1e-8;
const SMALLEST_SHOWN: f64 = 1e-3;

/// Plays a solver's flows, rounded for a reader wherever the simulator finds the rounded plan just as good.
fn judge(model: &Model, given: &Plan, solved: Solved) -> Result<Evaluation> {
    let mut plan = given.with_flows(solved.flows);
    let mut outcome = audit(model, &plan)?;
    let sums = outcome.turnover() + outcome.final_value.abs();
    for digits in [10, 13] {
        let round = |flows: &Flows| {
            let rounded = |(flow, quantity): (crate::Flow, f64)| {
                (flow, if !given.gives(flow.table()) { significant(quantity, digits) } else { quantity })
            };
            Flows(flows.iter().map(rounded).collect())
        };
        let rounded = given.with_flows(plan.flows.iter().map(round).collect());
        let played = audit(model, &rounded)?;
        if played.violations.len() <= outcome.violations.len()
            && (played.gain - outcome.gain).abs() <= SMALLEST_SHOWN.min(ROUNDING_SHARE * sums)
        {
            plan = rounded;
            outcome = played;
            break;
        }
    }
    // Where the programme and the simulator disagree, the solver has lost precision, and neither can be trusted.
    let disagree = if outcome.is_feasible() {
        (outcome.gain - solved.gain).abs() > 1e-5 * (sums + solved.money_unit)
    } else {
        !solved.breaks_a_rule && given.gives_no_flows()
    };
    if disagree {
        return Err(numbers_too_far_apart());
    }
    shortage::explain(model, given, &mut outcome);
    Ok(Evaluation { model: model.clone(), plan, outcome, worked_out: given.tables_to_work_out(model), response: None })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random_model::RandomCase;
    use crate::random_works::RandomWorks;
    use crate::{parse_model, parse_plan};

    /// Completes a design, and then again with some of its tables given. `choice` has a bit for each table.
    fn check_objective(model: &str, design: &str, choice: u64) {
        let model = parse_model(model, "model.yaml").unwrap();
        let design = parse_plan(design, "plan.yaml", &model).unwrap();
        let full = evaluate(&model, &design).unwrap().plan;
        let mut partial = design.clone();
        for (bit, table) in FlowTable::of_model(&model).into_iter().enumerate() {
            if choice >> bit & 1 == 1 {
                partial.give(table);
            }
        }
        let kept = |flows: &Flows| Flows(flows.iter().filter(|(flow, _)| partial.gives(flow.table())).collect());
        partial.flows = full.flows.iter().map(kept).collect();
        let solved = complete(&model, &partial, None).unwrap();
        let gain = audit(&model, &partial.with_flows(solved.flows)).unwrap().gain;
        assert!((gain - solved.gain).abs() < 1e-6 * gain.abs().max(1.0), "{choice}: {gain} and {}", solved.gain);
    }

    #[test]
    fn the_programmes_objective_is_the_simulators_gain() {
        for seed in 0..300 {
            let case = RandomCase::new(seed);
            check_objective(&case.model(), &case.design(), seed);
        }
    }

    #[test]
    fn so_it_is_with_contracts_loans_and_tax() {
        for seed in 0..200 {
            let case = RandomWorks::with_money(seed);
            check_objective(&case.model(), &case.design(), if seed % 3 == 0 { 0 } else { seed * 37 });
        }
    }

    #[test]
    fn so_it_is_for_a_works() {
        for seed in 0..150 {
            let case = RandomWorks::new(seed);
            check_objective(&case.model(), &case.design(), if seed % 3 == 0 { 0 } else { seed * 37 });
        }
    }
}
