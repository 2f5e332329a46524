//! How the plans of a robust search fare in futures that it never saw.

use std::sync::Arc;

use super::jury::{Candidate, Jury};
use super::{Objective, Robust};
use crate::error::Result;
use crate::network::Rule;
use crate::policy::Response;
use crate::programme::Evaluation;
use crate::stress::{Resilience, StressResult, StressTest};

#[derive(Clone, Debug)]
pub(crate) struct Assessment {
    pub objective: Objective,
    pub max_cash_risk: f64,
    pub min_fill_rate: Option<f64>,
    /// How many futures the search had; 0 where it had no time or no plan to begin with.
    pub searched_runs: usize,
    pub blind: Evaluation,
    /// Of the plan, the one that ignores risk, and any start.
    pub stress: StressResult,
    /// From bold to safe.
    pub frontier: Vec<(Evaluation, Resilience)>,
    /// Where the plan is on the frontier.
    pub chosen: Option<usize>,
}

fn named(evaluation: &Evaluation, name: &str) -> Evaluation {
    let mut renamed = evaluation.clone();
    renamed.plan.name = name.into();
    renamed
}

impl Assessment {
    /// With the plan that was asked for.
    pub(super) fn of(
        robust: &Robust<'_>,
        jury: &Jury<'_>,
        blind: Evaluation,
        start: Option<&Evaluation>,
    ) -> Result<(Evaluation, Self)> {
        let test = |plans: &[Evaluation], by_period| {
            let test =
                StressTest::new(robust.shocks).seed(jury.search.seed()).runs(jury.fresh_runs).by_period(by_period);
            plans.iter().try_fold(test, |test, plan| test.add(plan, Response::Adaptive))?.run()
        };
        let best = named(jury.champions.first().map_or(&blind, |champion| &champion.evaluation), jury.search.name);
        let plans = [Some(best.clone()), Some(blind.clone()), start.map(|start| named(start, "start"))];
        let stress = test(&plans.into_iter().flatten().collect::<Vec<_>>(), true)?;

        let mut others: Vec<&Arc<Candidate>> = Vec::new();
        for champion in jury.champions.iter().skip(1) {
            let is_new = others.iter().copied().chain(&jury.champions[..1]).all(|other| !Arc::ptr_eq(other, champion));
            others.extend(is_new.then_some(champion));
        }
        let others: Vec<Evaluation> = others.into_iter().map(|other| other.evaluation.clone()).collect();
        let results = if others.is_empty() { Vec::new() } else { test(&others, false)?.results };
        let first = robust.wants_frontier.then(|| (best.clone(), stress.results[0].clone()));
        let mut frontier: Vec<_> = first.into_iter().chain(others.into_iter().zip(results)).enumerate().collect();
        frontier.sort_by(|(_, a), (_, b)| b.1.gain.mean.total_cmp(&a.1.gain.mean));
        let chosen = frontier.iter().position(|&(goal, _)| goal == 0);
        let numbered = |((_, (plan, mut result)), number): ((usize, (Evaluation, Resilience)), usize)| {
            result.plan = format!("frontier-{number}");
            (named(&plan, &result.plan), result)
        };
        let assessment = Self {
            objective: robust.objective,
            max_cash_risk: robust.max_cash_risk,
            min_fill_rate: robust.min_fill_rate,
            searched_runs: if jury.sits() { jury.all_runs() } else { 0 },
            frontier: frontier.into_iter().zip(1..).map(numbered).collect(),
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

    pub fn keeps_cash(&self) -> bool {
        self.own().broken(Rule::Cash).share <= self.max_cash_risk
    }

    pub fn fills_demand(&self) -> bool {
        self.min_fill_rate.is_none_or(|least| self.own().fill_rate.mean >= least - 1e-9)
    }

    pub fn meets_limits(&self) -> bool {
        self.keeps_cash() && self.fills_demand()
    }
}
