//! A design's gain and dual prices from one solve, to steer a search. Never to be reported.

use super::build::build;
use super::crash;
use super::evaluation::DEMAND_FIRST;
use super::linear::Linear;
use super::sifting::{Accuracy, Basis, Failure, Sifter, solve_roughly};
use super::task::Task;
use crate::error::Result;
use crate::model::{Model, Period};
use crate::network::{ByResource, Resource};
use crate::plan::{Design, Plan};
use crate::programme::limit::Limit;
use crate::simulate::state::State;

/// How a design was solved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Precision {
    Rough,
    Exact,
    /// A rough solve went wrong on this design or on one that led to it, so its neighbours are solved exactly too.
    AlwaysExact,
}

#[derive(Debug)]
pub(crate) struct Priced {
    /// Less a penalty for each rule that is broken.
    pub gain: f64,
    pub precision: Precision,
    pub breaks_a_rule: bool,
    pub basis: Basis,
    /// By period: what a unit more of each resource would add to the gain, and how much of it is used.
    pub prices: Vec<ByResource>,
    pub used: Vec<ByResource>,
    /// By period, and for the end: what a unit of cost at its start takes from the gain.
    pub money_value: Vec<f64>,
}

/// What a solve with penalties in place of broken rules comes to.
pub(super) struct Solution {
    /// In money.
    pub penalised_cost: f64,
    pub breaks_a_rule: bool,
    /// Whether an exact solve should check it. Where cash is tight, the first-order method can see a breach that is not there.
    pub is_doubtful: bool,
    pub basis: Basis,
    /// What a unit more in each row would add to the gain, where that is anything.
    pub prices: Vec<(Limit, f64)>,
    /// By row.
    pub activities: Vec<f64>,
}

/// `None` where the solver fails.
fn solve_exactly(task: &Task<'_>, linear: &Linear, start: Option<&Basis>) -> Result<Option<Solution>> {
    let mut sifter = Sifter::new(linear, start, false);
    match sifter.solve_with_penalties(task.order) {
        Ok(penalised_cost) => Ok(Some(Solution {
            penalised_cost,
            breaks_a_rule: task.order.iter().any(|&breach| sifter.has_breach(breach)),
            is_doubtful: false,
            basis: sifter.basis(),
            prices: sifter.prices(),
            activities: sifter.activities(),
        })),
        Err(Failure::Unbounded) => Err(task.unbounded(linear)),
        Err(Failure::Numerical) if start.is_some() => solve_exactly(task, linear, None),
        Err(Failure::Numerical) => Ok(None),
    }
}

fn solve(
    task: &Task<'_>,
    linear: &Linear,
    similar: Option<&Priced>,
    accuracy: Option<Accuracy>,
) -> Result<Option<(Solution, Precision)>> {
    let start = similar.map(|similar| &similar.basis);
    let exactly = |precision| Ok(solve_exactly(task, linear, start)?.map(|exact| (exact, precision)));
    if similar.is_some_and(|similar| similar.precision == Precision::AlwaysExact) {
        return exactly(Precision::AlwaysExact);
    }
    let Some(accuracy) = accuracy.filter(|_| crash::is_worthwhile(linear)) else { return exactly(Precision::Exact) };
    let Some(rough) = solve_roughly(linear, start, task.order, accuracy) else {
        return exactly(Precision::AlwaysExact);
    };
    if !rough.is_doubtful {
        return Ok(Some((rough, Precision::Rough)));
    }
    let Some(exact) = solve_exactly(task, linear, None)? else { return Ok(None) };
    if exact.breaks_a_rule && rough.breaks_a_rule {
        return Ok(Some((Solution { basis: rough.basis, ..exact }, Precision::Rough)));
    }
    Ok(Some((exact, Precision::AlwaysExact)))
}

/// With an `accuracy`, a large programme is solved only roughly. `None` where the solver fails on this design.
pub(crate) fn price_design(
    model: &Model,
    design: &Design,
    similar: Option<&Priced>,
    accuracy: Option<Accuracy>,
) -> Result<Option<Priced>> {
    let plan = &Plan::from_design("", model, design.clone());
    let state = &State::initial(model);
    let task = Task { model, plan, state, order: DEMAND_FIRST, may_discard: false, knows_today: false };
    let linear = build(&task).linear;
    let Some((solution, precision)) = solve(&task, &linear, similar, accuracy)? else { return Ok(None) };
    let periods = model.calendar().period_count();
    let mut priced = Priced {
        gain: linear.base_gain - solution.penalised_cost,
        precision,
        breaks_a_rule: solution.breaks_a_rule,
        basis: solution.basis,
        prices: vec![ByResource::filled(model, 0.0); periods],
        used: vec![ByResource::filled(model, 0.0); periods],
        money_value: vec![1.0; periods + 1],
    };
    let mut tax_values = vec![0.0; model.calendar().years()];
    for (limit, price) in solution.prices {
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
    for (row, activity) in linear.rows.iter().zip(solution.activities) {
        if let Limit::Use(resource, period) = row.limit
            && resource.provider().is_some()
        {
            priced.used[period.index()][resource] =
                size(resource, period).map_or(0.0, |size| size - row.upper + activity);
        }
    }
    Ok(Some(priced))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{ChangeText, parse_plan, read_changes, read_model};

    const ACCURACY: Option<Accuracy> = Some(Accuracy { tolerance: 2_000.0, cutoff: f64::NEG_INFINITY });

    fn design_for(model: &Model, plants: &str, dcs: &str) -> Design {
        let text = format!("plants: [{plants}]\ndcs: [{{dc: w1, level: l1}}, {dcs}]");
        parse_plan(&text, "plan.yaml", model).unwrap().design().clone()
    }

    #[test]
    fn with_tight_cash_a_breach_is_never_taken_from_a_rough_solve_alone() {
        let model = read_model("benches/models/works3.yaml").unwrap();
        let changes = read_changes(&[ChangeText::Scale("finance.budget=0.1".into())], &model).unwrap();
        let model = model.with_changes(&changes).unwrap();
        let mut similar = None;
        for built in 1..=4 {
            let plants = format!("{{plant: f2, level: l3, built: 1}}, {{plant: f5, level: l3, built: {built}}}");
            let design = design_for(&model, &plants, "{dc: w4, level: l3, built: 15}");
            let priced = price_design(&model, &design, similar.as_ref(), ACCURACY).unwrap().unwrap();
            let exact = price_design(&model, &design, None, None).unwrap().unwrap();
            assert!(exact.breaks_a_rule || !priced.breaks_a_rule, "built in {built}");
            similar = Some(priced);
        }
    }

    #[test]
    fn a_rough_solve_from_a_similar_design_is_near_the_exact_one() {
        let model = read_model("benches/models/works3.yaml").unwrap();
        let design = |plants: &str, dcs: &str| design_for(&model, plants, dcs);
        let two_plants = "{plant: f2, level: l2, built: 1}, {plant: f5, level: l3, built: 1}";
        let two_centres = "{dc: w3, level: l1, built: 1}, {dc: w4, level: l1, built: 1}";
        let start = price_design(&model, &design(two_plants, two_centres), None, ACCURACY).unwrap().unwrap();
        for other in [
            design(&two_plants.replace("l2", "l3"), two_centres),
            design(two_plants, &two_centres.replace("w3", "w2")),
            design(&format!("{two_plants}, {{plant: f1, level: l1, built: 13}}"), two_centres),
        ] {
            let rough = price_design(&model, &other, Some(&start), ACCURACY).unwrap().unwrap();
            let exact = price_design(&model, &other, Some(&rough), None).unwrap().unwrap();
            assert_eq!([rough.precision, exact.precision], [Precision::Rough, Precision::Exact]);
            assert_eq!(rough.breaks_a_rule, exact.breaks_a_rule);
            assert!((rough.gain / exact.gain - 1.0).abs() < 0.003, "{} against {}", rough.gain, exact.gain);
        }
    }
}
