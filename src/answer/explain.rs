//! Why a plan gains what it does: the budget that it needs, its bottlenecks, its shortages, and what it is sensitive to.

use rayon::prelude::*;

use super::best::Best;
use super::bottlenecks::{Bottleneck, bottlenecks};
use crate::error::Result;
use crate::model::change::{Operation, Target};
use crate::model::finance::FinanceKey;
use crate::model::schema::Column;
use crate::model::{Change, Model};
use crate::network::Rule;
use crate::plan::Plan;
use crate::programme::{Evaluation, evaluate_from};
use crate::simulate::outcome::Headline;
use crate::simulate::shortage::{Shortage, shortages};
use crate::text::significant;

/// What each input of the tornado is multiplied by.
pub(crate) const FACTORS: [f64; 2] = [0.9, 1.1];

const INPUTS: [(&str, &[Column]); 13] = {
    use Column::*;
    [
        ("sale price", &[SalePrice]),
        ("demand", &[Demand, UpTo]),
        ("raw price", &[SupplyPrice]),
        ("harvest", &[AnnualCapacity, PeriodCapacity, Crop]),
        ("yield", &[Yield, Makes]),
        ("processing cost", &[ProcessingCost, RunCost, ResourceCost]),
        ("outsourcing price", &[OutsourcingPrice]),
        ("freight", &[InboundCost, TransferCost, DeliveryCost, MoveCost, DirectCost]),
        ("holding cost", &[HoldingCost, HoldingRate, PlantHoldingCost]),
        ("fixed cost", &[PlantFixedCost, DcFixedCost]),
        ("plant capacity", &[PlantCapacity]),
        ("storage", &[Storage, ItemStorage, PlantStorage]),
        ("resources", &[ResourceCapacity]),
    ]
};

/// One input of the tornado, with the result at each of the [`FACTORS`].
#[derive(Clone, Debug)]
pub(crate) struct Swing {
    pub input: &'static str,
    pub targets: Vec<String>,
    pub ends: [Headline; 2],
}

/// A plan's evaluation, with the reasons for it. [`Explanation::to_json`] has them all.
#[derive(Clone, Debug)]
pub struct Explanation {
    pub(crate) evaluation: Evaluation,
    /// The design with its best flows, which all but the shortages are about.
    pub(crate) best: Headline,
    /// With the result at that budget.
    pub(crate) least_budget: Option<(f64, Headline)>,
    /// The rules that the design breaks whatever its budget.
    pub(crate) beyond_money: Vec<Rule>,
    pub(crate) bottlenecks: Vec<Bottleneck>,
    pub(crate) shortages: Vec<Shortage>,
    /// The widest first.
    pub(crate) tornado: Vec<Swing>,
}

impl Explanation {
    /// The plan as [`crate::evaluate`] judges it.
    pub fn evaluation(&self) -> &Evaluation {
        &self.evaluation
    }

    /// The least budget with which the design works, with its flows redone.
    /// `None` where credit is unlimited, or no budget is enough.
    pub fn least_budget(&self) -> Option<f64> {
        self.least_budget.map(|least| least.0)
    }
}

impl Best {
    /// The funding gap is convex in the budget, and falls by at least as much as the budget rises.
    /// So secants approach the least budget from below, and adding the gap that is left is always enough.
    fn least_budget(&self) -> Result<(f64, Headline)> {
        let model = &self.evaluation.model;
        let at = |budget: f64| -> Result<Headline> {
            let set = |key, value| Change::made(Target::Finance(key), Operation::Set(vec![Some(value)]), model);
            let mut changes = vec![set(FinanceKey::Budget, budget)];
            // A limit that was left out would follow the budget.
            let limit = model.finance().credit_limit();
            if limit.is_finite() && !model.has_credit_by_period() {
                changes.push(set(FinanceKey::CreditLimit, limit));
            }
            Ok(self.with(&changes)?.outcome.headline())
        };
        let gap_at = |budget: f64| at(budget).map(|result| if result.feasible { 0.0 } else { result.funding_gap });
        let mut budget = 0.0;
        let mut gap = gap_at(0.0)?;
        let mut slope =
            libm::pow(1.0 + model.finance().interest_rate(), model.calendar().period_count() as f64).min(1e6);
        for _ in 0..40 {
            if gap <= 1e-6 * budget {
                break;
            }
            let next = budget + gap / slope;
            let left = gap_at(next)?;
            slope = ((gap - left) / (next - budget)).max(1.0);
            budget = next;
            gap = left;
        }
        let least = budget + gap;
        let step = libm::pow(10.0, least.max(1e-9).log10().floor() - 4.0);
        let least = significant((least / step - 1e-6).ceil() * step, 5) + 0.0;
        Ok((least, at(least)?))
    }

    fn tornado(&self) -> Result<Vec<Swing>> {
        let model = &self.evaluation.model;
        let can_move = |column: &Column| {
            let field = model.field(*column);
            column.table().keys().iter().all(|&key| model.catalogue.names(key).len() > 0)
                && field
                    .shape()
                    .cells()
                    .any(|cell| field.series(cell).iter().any(|value| value.is_finite() && *value > 0.0))
        };
        let swing = |&(input, columns): &(&'static str, &[Column])| {
            let changes = FACTORS.map(|factor| {
                let change = |column| Change::scaling(column, factor, model);
                columns.iter().copied().filter(can_move).map(change).collect::<Vec<_>>()
            });
            let targets: Vec<String> = changes[0].iter().map(ToString::to_string).collect();
            let end = |changes: &[Change]| -> Result<Headline> { Ok(self.with(changes)?.outcome.headline()) };
            (!targets.is_empty()).then(|| Ok(Swing { input, targets, ends: [end(&changes[0])?, end(&changes[1])?] }))
        };
        let swings: Vec<Result<Swing>> = INPUTS.par_iter().filter_map(swing).collect();
        let mut swings = swings.into_iter().collect::<Result<Vec<_>>>()?;
        let width = |swing: &Swing| (swing.ends[1].gain - swing.ends[0].gain).abs();
        swings.sort_by(|a, b| width(b).total_cmp(&width(a)));
        Ok(swings)
    }
}

/// Evaluates a plan, and then its design some 40 times more, to say what holds it back.
///
/// ```
/// use harvestflow::{explain, read_model, read_plan};
///
/// let model = read_model("models/juice.yaml")?;
/// let explanation = explain(&model, &read_plan("plans/juice-design.yaml", &model)?)?;
/// assert!(explanation.least_budget().is_some_and(|least| least <= model.finance().budget()));
/// # Ok::<(), harvestflow::Error>(())
/// ```
///
/// # Errors
/// As [`crate::evaluate`].
pub fn explain(model: &Model, plan: &Plan) -> Result<Explanation> {
    let design = plan.without_flows();
    let (evaluation, workings) = evaluate_from(model, &design, None)?;
    let best = Best { design, evaluation, workings };
    let is_design_only = plan.gives_no_flows();
    let evaluation = if is_design_only { best.evaluation.clone() } else { evaluate_from(model, plan, None)?.0 };
    let outcome = &best.evaluation.outcome;
    let mut beyond_money = best.evaluation.outcome.broken_rules();
    beyond_money.retain(|&rule| rule != Rule::Cash);
    let has_least = beyond_money.is_empty() && model.finance().limits_credit();
    let (least_budget, tornado) = rayon::join(|| has_least.then(|| best.least_budget()).transpose(), || best.tornado());
    Ok(Explanation {
        best: outcome.headline(),
        least_budget: least_budget?,
        beyond_money,
        bottlenecks: if outcome.is_feasible() { bottlenecks(&best)? } else { Vec::new() },
        shortages: shortages(model, plan, &evaluation.outcome),
        tornado: tornado?,
        evaluation,
    })
}
