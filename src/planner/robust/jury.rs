//! Plays candidates through the same futures, and through more of them for as long as they may be the best.

use std::sync::Arc;
use std::time::Instant;

use super::Robust;
use super::caution::Caution;
use super::goal::{Goal, Standing};
use super::lens::indebted;
use crate::error::Result;
use crate::model::Model;
use crate::plan::Plan;
use crate::planner::search::Search;
use crate::policy::Response;
use crate::programme::{Basis, Evaluation, evaluate, evaluate_from};
use crate::seeds::stream;
use crate::shocks::Shocks;
use crate::stress::{Run, StressTest, drawn_model};

/// As a share of the scale of gains: what each buffer and each built site must add to be kept.
const TOLL: f64 = 2e-5;
/// As such a share: an improvement that is too small to end a stall.
const TRIFLE: f64 = 1e-4;
/// As such a share, for each share of excess: how far a candidate outside the limits falls back in a population.
const FINE: f64 = 1.0;

/// A plan that works on the forecast, and how it did in the first few futures, or in all.
pub(super) struct Candidate {
    pub evaluation: Evaluation,
    pub caution: Caution,
    pub basis: Basis,
    pub runs: Vec<Run>,
    /// By goal.
    pub standings: Vec<Standing>,
}

pub(super) struct Jury<'a> {
    pub search: &'a Search<'a>,
    pub goals: Vec<Goal>,
    /// By goal. Each has been played in all the futures.
    pub champions: Vec<Arc<Candidate>>,
    /// How many futures the result is assessed on.
    pub fresh_runs: usize,
    shocks: &'a Shocks,
    /// The usual size of a gain, or of its spread if that is larger.
    scale: f64,
    assessing_seconds: f64,
}

impl<'a> Jury<'a> {
    /// The plan that ignores risk is the first incumbent, unless it breaks a rule or the time runs out.
    pub fn new(search: &'a Search<'a>, robust: &Robust<'a>, blind: &Evaluation, has_start: bool) -> Result<Self> {
        let shocks = robust.shocks;
        let goals = robust.goals();
        let began = Instant::now();
        let test = StressTest::new(shocks).seed(seed_of(search)).add(blind, Response::Adaptive)?;
        let fresh_runs = robust.runs.unwrap_or(if test.is_batched() { 10_000 } else { 1000 });
        let preparing = began.elapsed();
        let mut jury =
            Self { search, goals, champions: Vec::new(), fresh_runs, shocks, scale: 1.0, assessing_seconds: 0.0 };
        let mut runs = Vec::new();
        let began = Instant::now();
        if !blind.outcome().is_feasible() || !jury.play(&test, &mut runs, jury.rungs()[0])? {
            return Ok(jury);
        }
        let a_run =
            began.elapsed().as_secs_f64() / runs.len() as f64 / (0.7 * rayon::current_num_threads() as f64).max(1.0);
        let plans = jury.goals.len() + 1 + usize::from(has_start);
        jury.assessing_seconds = plans as f64 * (preparing.as_secs_f64() + a_run * fresh_runs as f64);
        search.reserve_evaluation_time(jury.assessing_seconds);
        if jury.play(&test, &mut runs, jury.all_runs())? {
            let (mean, sd) = crate::stress::mean_and_sd(runs.iter().map(|run| run.gain));
            let standings = jury.goals.iter().map(|goal| goal.standing(&runs, jury.noise())).collect();
            let first = Arc::new(Candidate {
                evaluation: blind.clone(),
                caution: Caution::default(),
                basis: Basis::default(),
                runs,
                standings,
            });
            jury.champions = vec![first; jury.goals.len()];
            jury.scale = mean.abs().max(sd).max(1e-9);
        }
        Ok(jury)
    }

    pub fn sits(&self) -> bool {
        !self.champions.is_empty()
    }

    pub fn all_runs(&self) -> usize {
        2 * self.fresh_runs
    }

    /// After how many futures a candidate is looked at.
    fn rungs(&self) -> [usize; 3] {
        [(self.all_runs() / 32).max(60), (self.all_runs() / 8).max(120), self.all_runs()]
    }

    fn noise(&self) -> f64 {
        (1.0 / self.fresh_runs as f64 + 1.0 / self.all_runs() as f64).sqrt()
    }

    /// The model as it turns out in one of the futures, counted from 0.
    pub fn future(&self, run: usize) -> Model {
        drawn_model(self.search.model, self.shocks, seed_of(self.search), run as u64 + 1)
    }

    /// Plays on until there are `count` runs. Returns whether there was the time.
    fn play(&self, test: &StressTest<'_>, runs: &mut Vec<Run>, count: usize) -> Result<bool> {
        let between_looks_at_the_clock = if test.is_batched() { 2048 } else { 16 };
        while runs.len() < count && !self.search.is_cut_short() {
            runs.extend(test.play_some(runs.len()..count.min(runs.len() + between_looks_at_the_clock))?);
        }
        Ok(runs.len() == count)
    }

    /// `None` where the plan breaks a rule on the forecast, or the time runs out.
    pub fn hear(&self, plan: Plan, caution: Caution, start: &Basis) -> Result<Option<Candidate>> {
        let began = Instant::now();
        let model = self.search.model;
        let plan = self.search.validated(plan.with_buffers(caution.buffers()))?;
        let feigned = (caution.feigned_debt() > 0.0).then(|| indebted(model, caution.feigned_debt()));
        let (mut evaluation, workings) = evaluate_from(feigned.as_ref().unwrap_or(model), &plan, Some(start))?;
        if feigned.is_some() {
            evaluation = Evaluation { worked_out: evaluation.worked_out, ..evaluate(model, &evaluation.plan)? };
        }
        self.search.reserve_evaluation_time(self.assessing_seconds + began.elapsed().as_secs_f64() / 2.0);
        if !evaluation.outcome().is_feasible() {
            return Ok(None);
        }
        let test = StressTest::new(self.shocks).seed(seed_of(self.search)).add(&evaluation, Response::Adaptive)?;
        let mut runs = Vec::new();
        let mut standings = Vec::new();
        for count in self.rungs() {
            if !self.play(&test, &mut runs, count)? {
                return Ok(None);
            }
            let mut may_win = false;
            let standing = |(at, goal): (usize, &Goal)| {
                if count == self.all_runs() {
                    return goal.standing(&runs, self.noise());
                }
                let champion = &self.champions[at];
                let [likely, hoped] = goal.forecast(&runs, (&champion.runs, champion.standings[at]), self.noise());
                may_win |= self.beats_champion(at, self.toll(evaluation.plan(), caution), hoped);
                likely
            };
            standings = self.goals.iter().enumerate().map(standing).collect();
            if !may_win {
                break;
            }
        }
        drop(test);
        Ok(Some(Candidate { evaluation, caution, basis: workings.basis, runs, standings }))
    }

    /// What is taken off the objective for the things that make a plan less simple.
    fn toll(&self, plan: &Plan, caution: Caution) -> f64 {
        let sites = self.search.model.sites().filter(|&site| plan.design().built(site).is_some()).count();
        TOLL * self.scale * (sites + caution.simpler().count()) as f64
    }

    fn toll_on(&self, candidate: &Candidate) -> f64 {
        self.toll(candidate.evaluation.plan(), candidate.caution)
    }

    /// For a population, where a candidate just outside the limits is still worth breeding from.
    pub fn fitness(&self, goal: usize, candidate: &Candidate) -> f64 {
        let standing = candidate.standings[goal];
        standing.objective - self.toll_on(candidate) - FINE * self.scale * standing.excess
    }

    /// Nearer to the limits comes first, and then the objective less the toll.
    fn beats_champion(&self, goal: usize, toll: f64, own: Standing) -> bool {
        let champion = &self.champions[goal];
        let theirs = self.champions[goal].standings[goal];
        match own.excess - theirs.excess {
            more if more.abs() > 1e-9 => more < 0.0,
            _ => own.objective - toll > theirs.objective - self.toll_on(champion) + 1e-9 * self.scale,
        }
    }

    /// Makes the best of some candidates a goal's incumbent, if it is better. Returns whether by more than a trifle.
    pub fn crown(&mut self, goal: usize, candidates: &[Arc<Candidate>]) -> bool {
        let before = self.champions[goal].standings[goal];
        for candidate in candidates {
            if candidate.runs.len() == self.all_runs()
                && self.beats_champion(goal, self.toll_on(candidate), candidate.standings[goal])
            {
                self.champions[goal] = candidate.clone();
            }
        }
        let after = self.champions[goal].standings[goal];
        after.excess < before.excess - TRIFLE || after.objective > before.objective + TRIFLE * self.scale
    }

    /// Tells the search how the incumbent of the first goal stands.
    pub fn report(&self) {
        let standing = self.champions[0].standings[0];
        let mut record = self.search.record();
        record.robust_progress =
            Some(crate::planner::search::BestSoFar { gain: standing.objective, feasible: standing.excess == 0.0 });
        self.search.record_milestone(&mut record);
    }
}

/// The seed of the search's futures. Its own seed is left for the fresh ones.
fn seed_of(search: &Search<'_>) -> u64 {
    stream(search.seed(), "futures of a search")
}
