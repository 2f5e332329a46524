//! The main loop of a robust search.

use super::assessment::Assessment;
use super::evaluator::RiskEvaluator;
use super::founders::Founders;
use super::hedges::HedgeLimits;
use super::offspring::OffspringPool;
use super::operators::RobustOperators;
use super::settings::Robust;
use crate::error::Result;
use crate::planner::context::SearchContext;
use crate::planner::genetic::Population;
use crate::planner::search::Search;
use crate::planner::variation;
use crate::programme::Evaluation;

/// After this many generations with no new feasible plan, the search assumes that none is left.
const MAX_FRUITLESS_GENERATIONS: u32 = 50;

impl Robust<'_> {
    /// Searches from `blind`, the plan that ignores risk, and assesses the best plan found.
    pub(in crate::planner) fn run(
        &self,
        search: &Search<'_>,
        blind: Evaluation,
        start: Option<&Evaluation>,
    ) -> Result<(Evaluation, Assessment)> {
        let mut evaluator = RiskEvaluator::new(search, self, &blind, start.is_some())?;
        if evaluator.has_incumbents() {
            self.evolve(&mut evaluator, &blind, start)?;
        }
        Assessment::of(self, &evaluator, blind, start)
    }

    /// The goals' populations breed in turn, and each takes in the children of all. One round is a generation.
    fn evolve(&self, evaluator: &mut RiskEvaluator<'_>, blind: &Evaluation, start: Option<&Evaluation>) -> Result<()> {
        let search = evaluator.search;
        let goals = evaluator.goals.len();
        let context = &SearchContext::of(search.model, search);
        let mutation = variation::default_mutation_rate(context, blind.plan().design());
        let settings = self.settings(evaluator.effort(), mutation)?;
        let population = |goal| Population::new(search.seed(), &format!("robust {goal}"), settings);
        let mut populations: Vec<_> = (0..goals).map(population).collect();
        let mut stalls = vec![0; goals];
        let ends_on_a_stall = self.genetics.ends_on_a_stall(search);
        let mut pool = OffspringPool::default();
        let limits = HedgeLimits::of(blind, evaluator.is_batched);
        let mut founders = Founders::new(evaluator, limits, context.guide.size());
        founders.add_first(evaluator, &mut pool, start, context.guide.solves_the_programme())?;
        let mut last_bred: Option<usize> = None;
        let mut fruitless_generations = 0;
        loop {
            let mut offspring = [founders.take(), pool.take()?].concat();
            fruitless_generations = if offspring.is_empty() { fruitless_generations + 1 } else { 0 };
            if let Some(goal) = last_bred {
                stalls[goal] += 1;
            }
            while !offspring.is_empty() {
                for (goal, population) in populations.iter_mut().enumerate() {
                    if evaluator.update_incumbent(goal, &offspring) {
                        stalls[goal] = 0;
                    }
                    population.members.extend(offspring.iter().cloned());
                    population.members.push(evaluator.incumbents[goal].clone());
                    population.select_survivors(&RobustOperators { evaluator, context, pool: &pool, limits, goal });
                }
                let best = evaluator.incumbents[0].clone();
                founders.add_for_design(evaluator, &mut pool, &best)?;
                RobustOperators { evaluator, context, pool: &pool, limits, goal: 0 }.simplify();
                offspring = [founders.take(), pool.take()?].concat();
            }
            evaluator.report();

            let mut active = (0..goals).filter(|&goal| !ends_on_a_stall || stalls[goal] < settings.stall);
            let next_in_round = active.clone().find(|&goal| last_bred.is_none_or(|last| goal > last));
            if next_in_round.is_none() && last_bred.is_some() {
                search.end_generation();
            }
            let Some(goal) = next_in_round.or_else(|| active.next()) else { return Ok(()) };
            if search.should_stop() || fruitless_generations >= MAX_FRUITLESS_GENERATIONS {
                return Ok(());
            }
            populations[goal].breed(&RobustOperators { evaluator, context, pool: &pool, limits, goal });
            last_bred = Some(goal);
        }
    }
}
