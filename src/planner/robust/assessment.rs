//! How the plans of a robust search fare in futures that it never saw.

use std::sync::Arc;

use super::evaluator::{RiskEvaluator, RobustCandidate};
use super::foresight::{Foresight, gains_with_foresight};
use super::settings::{Objective, Robust};
use crate::error::Result;
use crate::network::Rule;
use crate::policy::Response;
use crate::programme::Evaluation;
use crate::stress::{Resilience, StressResult, StressTest};

#[derive(Clone, Debug)]
pub(crate) struct Assessment {
    pub objective: Objective,
    pub max_cash_risk: f64,
    pub max_demand_risk: Option<f64>,
    pub min_fill_rate: Option<f64>,
    /// How many futures the search used; 0 if it had no time, or no feasible plan to start from.
    pub searched_runs: usize,
    /// The plan that ignores risk.
    pub blind: Evaluation,
    /// Results for the chosen plan, the plan that ignores risk, and any start, in that order.
    pub stress: StressResult,
    /// `None` where it could not be measured.
    pub foresight: Option<Foresight>,
    /// From bold to safe.
    pub frontier: Vec<(Evaluation, Resilience)>,
    /// The position of the chosen plan on the frontier.
    pub chosen: Option<usize>,
}

struct FrontierPoint {
    plan: Evaluation,
    result: Resilience,
    is_chosen: bool,
}

fn named(evaluation: &Evaluation, name: &str) -> Evaluation {
    let mut renamed = evaluation.clone();
    renamed.plan.name = name.into();
    renamed
}

impl Assessment {
    /// Stress-tests the incumbents in fresh futures. Returns the chosen plan too.
    pub(super) fn of(
        robust: &Robust<'_>,
        evaluator: &RiskEvaluator<'_>,
        blind: Evaluation,
        start: Option<&Evaluation>,
    ) -> Result<(Evaluation, Self)> {
        let test = |plans: &[Evaluation], by_period| {
            let test = StressTest::new(robust.shocks)
                .seed(evaluator.search.seed())
                .runs(evaluator.fresh_runs)
                .by_period(by_period);
            plans.iter().try_fold(test, |test, plan| test.add(plan, Response::Adaptive))?.run()
        };
        let best = named(
            evaluator.incumbents.first().map_or(&blind, |incumbent| &incumbent.evaluation),
            evaluator.search.name,
        );
        let plans = [Some(best.clone()), Some(blind.clone()), start.map(|start| named(start, "start"))];
        let stress = test(&plans.into_iter().flatten().collect::<Vec<_>>(), true)?;

        let gains = gains_with_foresight(evaluator.search, robust.shocks, best.plan().design(), stress.runs());
        let foresight = Foresight::over(&stress.results[0], &gains);

        let mut others: Vec<&Arc<RobustCandidate>> = Vec::new();
        for incumbent in evaluator.incumbents.iter().skip(1) {
            let is_new =
                others.iter().copied().chain(&evaluator.incumbents[..1]).all(|other| !Arc::ptr_eq(other, incumbent));
            if is_new {
                others.push(incumbent);
            }
        }
        let others: Vec<Evaluation> = others.into_iter().map(|other| other.evaluation.clone()).collect();
        let results = if others.is_empty() { Vec::new() } else { test(&others, false)?.results };
        let mut points = Vec::new();
        if robust.wants_frontier {
            points.push(FrontierPoint { plan: best.clone(), result: stress.results[0].clone(), is_chosen: true });
        }
        for (plan, result) in others.into_iter().zip(results) {
            points.push(FrontierPoint { plan, result, is_chosen: false });
        }
        points.sort_by(|a, b| b.result.gain.mean.total_cmp(&a.result.gain.mean));
        let chosen = points.iter().position(|point| point.is_chosen);
        let mut frontier = Vec::new();
        for (position, FrontierPoint { plan, mut result, .. }) in points.into_iter().enumerate() {
            result.plan = format!("frontier-{}", position + 1);
            frontier.push((named(&plan, &result.plan), result));
        }
        let assessment = Self {
            objective: robust.objective,
            max_cash_risk: robust.max_cash_risk,
            max_demand_risk: robust.max_demand_risk,
            min_fill_rate: robust.min_fill_rate,
            searched_runs: if evaluator.has_incumbents() { evaluator.search_runs() } else { 0 },
            foresight,
            frontier,
            blind,
            stress,
            chosen,
        };
        Ok((best, assessment))
    }

    /// How the plan itself fared.
    pub fn own(&self) -> &Resilience {
        &self.stress.results[0]
    }

    /// How the plan that ignores risk fared.
    pub fn of_blind(&self) -> &Resilience {
        &self.stress.results[1]
    }

    pub fn keeps_customers(&self) -> bool {
        self.max_demand_risk.is_none_or(|most| self.own().broken(Rule::Demand).share <= most)
    }

    pub fn keeps_cash(&self) -> bool {
        self.own().broken(Rule::Cash).share <= self.max_cash_risk
    }

    pub fn fills_demand(&self) -> bool {
        self.min_fill_rate.is_none_or(|least| self.own().fill_rate.mean >= least - 1e-9)
    }

    pub fn meets_limits(&self) -> bool {
        self.keeps_cash() && self.keeps_customers() && self.fills_demand()
    }
}
