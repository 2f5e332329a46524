//! A design's gain and dual prices from one solve, to steer a search. Never to be reported.

use super::build::build;
use super::evaluation::DEMAND_FIRST;
use super::sifting::{Basis, Failure, Sifter};
use super::task::Task;
use crate::error::Result;
use crate::model::{Model, Period};
use crate::network::{ByResource, Resource};
use crate::plan::{Design, Plan};
use crate::programme::limit::Limit;
use crate::simulate::state::State;

#[derive(Debug)]
pub(crate) struct Priced {
    /// Less a penalty for each rule that is broken.
    pub gain: f64,
    pub breaks_a_rule: bool,
    pub basis: Basis,
    /// By period: what a unit more of each resource would add to the gain, and how much of it is used.
    pub prices: Vec<ByResource>,
    pub used: Vec<ByResource>,
    /// By period, and for the end: what a unit of cost at its start takes from the gain.
    pub money_value: Vec<f64>,
}

/// `None` where the solver fails on this design.
pub(crate) fn price_design(model: &Model, design: &Design, start: Option<&Basis>) -> Result<Option<Priced>> {
    let plan = &Plan::from_design("", model, design.clone());
    let state = &State::initial(model);
    let task = Task { model, plan, state, order: DEMAND_FIRST, may_discard: false, knows_today: false };
    let linear = build(&task).linear;
    let mut sifter = Sifter::new(&linear, start, false);
    let penalised_cost = match sifter.solve_with_penalties(task.order) {
        Ok(cost) => cost,
        Err(Failure::Unbounded) => return Err(task.unbounded(&linear)),
        Err(Failure::Numerical) if start.is_some() => return price_design(model, design, None),
        Err(Failure::Numerical) => return Ok(None),
    };
    let periods = model.calendar().period_count();
    let mut priced = Priced {
        gain: linear.base_gain - penalised_cost,
        breaks_a_rule: task.order.iter().any(|&breach| sifter.has_breach(breach)),
        basis: sifter.basis(),
        prices: vec![ByResource::filled(model, 0.0); periods],
        used: vec![ByResource::filled(model, 0.0); periods],
        money_value: vec![1.0; periods + 1],
    };
    let mut tax_values = vec![0.0; model.calendar().years()];
    for (limit, price) in sifter.prices() {
        match limit {
            Limit::Use(resource, period) => priced.prices[period.index()][resource] = price,
            Limit::Cash(period) => priced.money_value[period.index()] += price,
            Limit::Profit(year) => tax_values[year as usize] = price,
            _ => {}
        }
    }
    // A site's costs lessen the tax.
    for period in model.calendar().periods() {
        priced.money_value[period.index()] += tax_values[model.calendar().year_index(period)];
    }
    let size = |resource: Resource, period: Period| Some(task.bounds(Limit::Use(resource, period))?.upper);
    for (row, activity) in linear.rows.iter().zip(sifter.activities()) {
        if let Limit::Use(resource, period) = row.limit
            && resource.provider().is_some()
        {
            priced.used[period.index()][resource] =
                size(resource, period).map_or(0.0, |size| size - row.upper + activity);
        }
    }
    Ok(Some(priced))
}
