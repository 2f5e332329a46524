//! Scores candidates by simulation. All meet the same futures (common random numbers), and a candidate is dropped
//! after a small sample unless it may still beat an incumbent (racing).

use std::sync::Arc;
use std::time::Instant;

use rayon::prelude::*;

use super::adjusted::indebted_model;
use super::effort::Effort;
use super::foresight::TIME_FOR_FORESIGHT;
use super::genes::Genes;
use super::goal::{Goal, GoalScore};
use super::hedges::Hedges;
use super::settings::Robust;
use crate::error::Result;
use crate::model::Model;
use crate::plan::{FlowTable, Plan};
use crate::planner::search::{BestSoFar, Search};
use crate::policy::Response;
use crate::policy::drawn::drawn_model;
use crate::programme::{Basis, Evaluation, Offers, Scenario, evaluate, evaluate_from};
use crate::seeds::stream;
use crate::shocks::Shocks;
use crate::shocks::sample::{Sampled, representative_runs};
use crate::stress::{Run, StressTest};

/// What each hedge and each built site must add to the objective to be kept, as a share of the scale of gains.
const COMPLEXITY_PENALTY: f64 = 2e-5;
/// The fitness lost for each unit of excess over the limits, as a share of that scale.
const EXCESS_PENALTY: f64 = 1.0;
/// Unless the number of runs is given, it is lowered until playing them once takes at most this share of a time limit,
const TIME_FOR_THE_FRESH_RUNS: f64 = 0.025;
/// but it stays a multiple of this.
const LEAST_RUNS: usize = 200;

/// A plan that is feasible on the forecast, with its runs in the futures that it has met.
pub(super) struct RobustCandidate {
    pub evaluation: Evaluation,
    pub genes: Genes,
    pub basis: Basis,
    pub runs: Vec<Run>,
    /// By goal.
    pub scores: Vec<GoalScore>,
}

pub(super) struct RiskEvaluator<'a> {
    pub search: &'a Search<'a>,
    pub goals: Vec<Goal>,
    /// By goal: the best candidate so far. Each has been run in all the futures.
    pub incumbents: Vec<Arc<RobustCandidate>>,
    /// How many futures the result is assessed on.
    pub fresh_runs: usize,
    pub offers: Offers,
    pub is_batched: bool,
    shocks: &'a Shocks,
    /// The usual size of a gain, or of its spread if that is larger.
    scale: f64,
    /// The time that the search must leave for what comes after it.
    assessing_seconds: f64,
}

impl<'a> RiskEvaluator<'a> {
    /// The plan that ignores risk is the first incumbent, unless it breaks a rule or the time runs out.
    pub fn new(search: &'a Search<'a>, robust: &Robust<'a>, blind: &Evaluation, has_start: bool) -> Result<Self> {
        let shocks = robust.shocks;
        let began = Instant::now();
        let test = StressTest::new(shocks).seed(seed_of(search)).add(blind, Response::Adaptive)?;
        let mut evaluator = Self {
            search,
            goals: robust.goals(blind),
            incumbents: Vec::new(),
            fresh_runs: 0,
            offers: Offers::of(search.model),
            is_batched: test.is_batched(),
            shocks,
            scale: 1.0,
            assessing_seconds: 0.0,
        };
        evaluator.fresh_runs = robust.runs.unwrap_or(evaluator.effort().fresh_runs);
        let mut runs = Vec::new();
        // A response makes some of itself ready in its first runs, so later ones are timed.
        let [first_runs, more_runs, _] = evaluator.sample_sizes();
        let is_begun = blind.outcome().is_feasible() && evaluator.simulate(&test, &mut runs, first_runs)?;
        let preparing = began.elapsed().as_secs_f64();
        let is_in_time = is_begun && evaluator.simulate(&test, &mut runs, more_runs)?;
        // That was on one thread where it was batched. A stress test takes them all.
        let threads = if evaluator.is_batched { (0.7 * rayon::current_num_threads() as f64).max(1.0) } else { 1.0 };
        let seconds_per_run = (began.elapsed().as_secs_f64() - preparing) / (more_runs - first_runs) as f64 / threads;
        if let Some(seconds) = search.seconds.filter(|_| robust.runs.is_none() && !evaluator.is_batched) {
            let affordable = if is_in_time { TIME_FOR_THE_FRESH_RUNS * seconds / seconds_per_run } else { 0.0 };
            evaluator.fresh_runs =
                (affordable as usize / LEAST_RUNS * LEAST_RUNS).clamp(LEAST_RUNS, evaluator.fresh_runs);
        }
        if !is_in_time {
            return Ok(evaluator);
        }
        let plans = evaluator.goals.len() + 1 + usize::from(has_start);
        let testing = plans as f64 * (preparing + seconds_per_run * evaluator.fresh_runs as f64);
        // A candidate that has been begun cannot be stopped while its response is being made ready.
        evaluator.assessing_seconds = preparing + testing + TIME_FOR_FORESIGHT * search.seconds.unwrap_or(0.0);
        search.reserve_evaluation_time(evaluator.assessing_seconds);
        if evaluator.simulate(&test, &mut runs, evaluator.search_runs())? {
            let (mean, sd) = crate::stress::mean_and_sd(runs.iter().map(|run| run.gain));
            let scores = evaluator.goals.iter().map(|goal| goal.score(&runs, evaluator.standard_error())).collect();
            let genes = evaluator.genes_of(blind.plan(), Hedges::default());
            let first = RobustCandidate { evaluation: blind.clone(), genes, basis: Basis::default(), runs, scores };
            evaluator.incumbents = std::iter::repeat_n(Arc::new(first), evaluator.goals.len()).collect();
            evaluator.scale = mean.abs().max(sd).max(1e-9);
        }
        Ok(evaluator)
    }

    pub fn effort(&self) -> Effort {
        if self.is_batched { Effort::BATCHED } else { Effort::UNBATCHED }
    }

    fn genes_of(&self, plan: &Plan, hedges: Hedges) -> Genes {
        Genes { design: plan.design().clone(), hedges, commitments: self.offers.taken_by(plan) }
    }

    /// Whether there is a feasible plan to search from.
    pub fn has_incumbents(&self) -> bool {
        !self.incumbents.is_empty()
    }

    pub fn search_runs(&self) -> usize {
        2 * self.fresh_runs
    }

    /// The numbers of futures after which a candidate is compared with the incumbents.
    fn sample_sizes(&self) -> [usize; 3] {
        [(self.search_runs() / 32).max(60), (self.search_runs() / 8).max(120), self.search_runs()]
    }

    fn standard_error(&self) -> f64 {
        (1.0 / self.fresh_runs as f64 + 1.0 / self.search_runs() as f64).sqrt()
    }

    /// The model as it turns out in one of the futures, counted from 0.
    pub fn future(&self, run: usize) -> Model {
        drawn_model(self.search.model, self.shocks, seed_of(self.search), run as u64 + 1)
    }

    /// At most this many of the search's futures, which stand for them all.
    pub fn scenarios(&self, most: usize) -> Vec<Scenario> {
        let scenario = |Sampled { run, chance }| Scenario { model: self.future(run as usize - 1), chance };
        representative_runs(self.shocks, seed_of(self.search), most).into_iter().map(scenario).collect()
    }

    /// Simulates more futures until there are `count` runs. Returns `false` if the time ran out first.
    fn simulate(&self, test: &StressTest<'_>, runs: &mut Vec<Run>, count: usize) -> Result<bool> {
        let size = self.effort().runs_per_time_check;
        // Slow runs are shared among the threads, since founders are evaluated one at a time.
        let threads = if self.is_batched { 1 } else { rayon::current_num_threads() };
        while runs.len() < count && !self.search.is_cut_short() {
            let firsts: Vec<usize> = (runs.len()..count).step_by(size).take(threads).collect();
            let play = |first: usize| test.play_some(first..count.min(first + size));
            for piece in firsts.into_par_iter().map(play).collect::<Vec<_>>() {
                runs.extend(piece?);
            }
        }
        Ok(runs.len() == count)
    }

    fn plan_of(&self, genes: &Genes) -> Plan {
        self.offers.plan(self.search.model, genes.design.clone(), &genes.commitments)
    }

    /// Whether some genes give a plan that breaks no rule on the forecast.
    pub fn works(&self, genes: &Genes, start: &Basis) -> bool {
        evaluate_from(self.search.model, &self.plan_of(genes), Some(start))
            .is_ok_and(|(evaluation, _)| evaluation.outcome().is_feasible())
    }

    /// As [`RiskEvaluator::evaluate`].
    pub fn evaluate_genes(&self, genes: Genes, start: &Basis) -> Result<Option<RobustCandidate>> {
        let mut candidate = self.evaluate(self.plan_of(&genes), genes.hedges, start)?;
        if let Some(candidate) = &mut candidate {
            // To the user, the search has worked out the contracts and the borrowing too.
            candidate.evaluation.worked_out = FlowTable::of_model(self.search.model);
        }
        Ok(candidate)
    }

    /// Completes a plan and races it. `None` if it breaks a rule on the forecast, or the time runs out.
    pub fn evaluate(&self, plan: Plan, hedges: Hedges, start: &Basis) -> Result<Option<RobustCandidate>> {
        let began = Instant::now();
        let model = self.search.model;
        let plan = self.search.validated(plan.with_buffers(hedges.buffers()))?;
        let indebted = (hedges.assumed_debt > 0.0).then(|| indebted_model(model, hedges.assumed_debt));
        let (mut evaluation, workings) = evaluate_from(indebted.as_ref().unwrap_or(model), &plan, Some(start))?;
        if indebted.is_some() {
            evaluation = Evaluation { worked_out: evaluation.worked_out, ..evaluate(model, &evaluation.plan)? };
        }
        self.search.reserve_evaluation_time(self.assessing_seconds + began.elapsed().as_secs_f64() / 2.0);
        if !evaluation.outcome().is_feasible() || self.search.is_cut_short() {
            return Ok(None);
        }
        let test = StressTest::new(self.shocks).seed(seed_of(self.search)).add(&evaluation, Response::Adaptive)?;
        let mut runs = Vec::new();
        let mut scores = Vec::new();
        for count in self.sample_sizes() {
            if !self.simulate(&test, &mut runs, count)? {
                return Ok(None);
            }
            let mut may_win = false;
            let score = |(at, goal): (usize, &Goal)| {
                if count == self.search_runs() {
                    return goal.score(&runs, self.standard_error());
                }
                let incumbent = &self.incumbents[at];
                let prediction = goal.predict(&runs, &incumbent.runs, incumbent.scores[at], self.standard_error());
                let penalty = self.complexity_penalty(evaluation.plan(), hedges);
                may_win |= self.beats_incumbent(at, penalty, prediction.optimistic);
                prediction.likely
            };
            scores = self.goals.iter().enumerate().map(score).collect();
            if !may_win {
                break;
            }
        }
        drop(test);
        let genes = self.genes_of(evaluation.plan(), hedges);
        Ok(Some(RobustCandidate { evaluation, genes, basis: workings.basis, runs, scores }))
    }

    /// What is taken off the objective for the things that make a plan less simple.
    fn complexity_penalty(&self, plan: &Plan, hedges: Hedges) -> f64 {
        let sites = self.search.model.sites().filter(|&site| plan.design().built(site).is_some()).count();
        COMPLEXITY_PENALTY * self.scale * (sites + hedges.simpler().count()) as f64
    }

    fn complexity_penalty_of(&self, candidate: &RobustCandidate) -> f64 {
        self.complexity_penalty(candidate.evaluation.plan(), candidate.genes.hedges)
    }

    /// Fitness in a population. The limits are soft here, since a candidate just outside them is a useful parent.
    pub fn fitness(&self, goal: usize, candidate: &RobustCandidate) -> f64 {
        let score = candidate.scores[goal];
        score.objective - self.complexity_penalty_of(candidate) - EXCESS_PENALTY * self.scale * score.excess
    }

    /// Compares the excess over the limits first, and then the objective less the complexity penalty.
    fn beats_incumbent(&self, goal: usize, complexity_penalty: f64, own: GoalScore) -> bool {
        let incumbent = &self.incumbents[goal];
        let theirs = incumbent.scores[goal];
        if (own.excess - theirs.excess).abs() > 1e-9 {
            return own.excess < theirs.excess;
        }
        own.objective - complexity_penalty
            > theirs.objective - self.complexity_penalty_of(incumbent) + 1e-9 * self.scale
    }

    /// Replaces a goal's incumbent by any better candidate. Returns whether the improvement is enough to end a stall.
    pub fn update_incumbent(&mut self, goal: usize, candidates: &[Arc<RobustCandidate>]) -> bool {
        let before = self.incumbents[goal].scores[goal];
        for candidate in candidates {
            if candidate.runs.len() == self.search_runs()
                && self.beats_incumbent(goal, self.complexity_penalty_of(candidate), candidate.scores[goal])
            {
                self.incumbents[goal] = candidate.clone();
            }
        }
        let after = self.incumbents[goal].scores[goal];
        let least = self.effort().min_improvement;
        after.excess < before.excess - least || after.objective > before.objective + least * self.scale
    }

    /// Records a milestone with the score of the first goal's incumbent, by its simulated gains alone.
    pub fn report(&self) {
        let goal = Goal { shortfall_charge: 0.0, ..self.goals[0] };
        let score = goal.score(&self.incumbents[0].runs, self.standard_error());
        let mut record = self.search.record();
        record.robust_progress = Some(BestSoFar { gain: score.objective, feasible: score.excess == 0.0 });
        self.search.record_milestone(&mut record);
    }
}

/// The seed of the search's futures. Its own seed is left for the fresh ones.
fn seed_of(search: &Search<'_>) -> u64 {
    stream(search.seed(), "futures of a search")
}
