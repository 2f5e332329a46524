//! A search under way: its limits, and the best plan so far.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::merit::Merit;
use crate::error::{Diagnostic, Error, Result};
use crate::model::{Model, Site};
use crate::plan::{Design, Plan};
use crate::programme::{Basis, Evaluation, evaluate, evaluate_from};
use crate::simulate::Outcome;

/// A design may take this many times as long to judge as any before it.
const SLOWEST_JUDGING: f64 = 20.0;

/// The best plan as of some moment of a search.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Milestone {
    /// Since the search began.
    pub seconds: f64,
    /// How many generations had been bred.
    pub generation: u64,
    /// The simulator's gain for the best plan; in a robust search, its objective over the search's futures.
    pub gain: f64,
    /// Whether that plan breaks no rule; in a robust search, whether it keeps to the limits on risk.
    pub feasible: bool,
}

/// Why a search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    Finished,
    Seconds,
    Generations,
    Interrupted,
}

#[derive(Default)]
pub(super) struct Record {
    pub best: Option<Evaluation>,
    /// The gain and the verdict of a best plan that is not judged on the forecast.
    pub standing: Option<(f64, bool)>,
    pub milestones: Vec<Milestone>,
    pub generation: u64,
    /// How many of those were bred under a limit of their own.
    pub inner_generations: u64,
    pub bound: Option<f64>,
    /// What the solver's own tolerance comes to in money.
    pub bound_rounding: f64,
    pub has_sought_a_bound: bool,
    pub has_tried_a_proof: bool,
    /// Why no bound or proof counts.
    pub obstacle: Option<String>,
    /// The longest that a plan has taken to judge.
    pub judging_seconds: f64,
    pub limit_met: Option<Ending>,
    /// Whether it is proven that every plan breaks a rule.
    pub is_hopeless: bool,
}

impl Record {
    /// The bound, where it can be trusted beside this outcome of a plan, and whether it proves that plan the best.
    pub fn bound_for(&self, outcome: &Outcome) -> Option<(f64, bool)> {
        // A gain near 0 is the difference of large sums, and has their rounding.
        let tolerance = 1e-6 * outcome.gain.abs() + 1e-8 * outcome.turnover() + self.bound_rounding;
        // A bound that the simulator refutes rested on something untrue of this model.
        let holds =
            |&bound: &f64| outcome.is_feasible() && self.obstacle.is_none() && bound >= outcome.gain - tolerance;
        let bound = self.bound.filter(holds)?;
        Some((bound.max(outcome.gain) + 0.0, bound <= outcome.gain + tolerance))
    }
}

pub(super) type Watcher<'a> = &'a (dyn Fn(&Milestone) + Sync);

/// What a [`Planner`](super::Planner) is told of its task, and where it hands in its plans.
pub struct Search<'a> {
    pub(super) model: &'a Model,
    pub(super) name: &'a str,
    pub(super) seed: u64,
    pub(super) start: Option<&'a Plan>,
    pub(super) kept: &'a [Site],
    pub(super) began: Instant,
    pub(super) seconds: Option<f64>,
    pub(super) generations: Option<u64>,
    pub(super) interrupt: Option<&'a AtomicBool>,
    pub(super) watcher: Option<Watcher<'a>>,
    pub(super) record: Mutex<Record>,
}

impl Search<'_> {
    /// The seed of all random choices.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The plan to improve on, if there is one. It has been offered already.
    pub fn start(&self) -> Option<&Plan> {
        self.start
    }

    /// The sites that every plan must leave as [`Search::start_design`] has them.
    pub fn kept(&self) -> &[Site] {
        self.kept
    }

    /// The design of the plan to improve on, or else the existing sites.
    pub fn start_design(&self) -> Design {
        self.start.map_or_else(|| Design::existing(self.model), |plan| plan.design().clone())
    }

    /// Whether a limit has been reached, or the user has asked to stop. It leaves the time to judge one more plan.
    pub fn should_stop(&self) -> bool {
        let mut record = self.record();
        let limit_met = if self.interrupt.is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            Some(Ending::Interrupted)
        } else if self.seconds_left().is_some_and(|left| left <= record.judging_seconds) {
            Some(Ending::Seconds)
        } else {
            self.generations
                .filter(|&most| record.generation - record.inner_generations >= most)
                .map(|_| Ending::Generations)
        };
        record.limit_met = limit_met.or(record.limit_met);
        limit_met.is_some()
    }

    /// Completes a plan, plays it, and keeps it if it is the best so far. Sites that it never opens are not built.
    ///
    /// # Errors
    /// As [`evaluate`], and where the plan changes a site that must be kept.
    pub fn offer(&self, plan: &Plan) -> Result<Evaluation> {
        let evaluation = self.timed(|| evaluate(self.model, &self.admitted(plan.clone())?))?;
        self.keep_if_best(&evaluation);
        Ok(evaluation)
    }

    /// The best plan so far, with all its flows.
    pub fn best(&self) -> Option<Plan> {
        self.record().best.as_ref().map(|best| best.plan().clone())
    }

    /// Counts a generation, or any other round of a search, towards the limit on them.
    pub fn end_generation(&self) {
        let mut record = self.record();
        record.generation += 1;
        self.mark(&mut record);
    }

    /// Counts a generation of one of several genetic algorithms, each of which has the whole limit to itself.
    pub(super) fn count_inner_generation(&self) {
        let mut record = self.record();
        record.generation += 1;
        record.inner_generations += 1;
        self.mark(&mut record);
    }

    pub(super) fn generations(&self) -> Option<u64> {
        self.generations
    }

    pub(super) fn record(&self) -> MutexGuard<'_, Record> {
        self.record.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn seconds_left(&self) -> Option<f64> {
        self.seconds.map(|seconds| seconds - self.began.elapsed().as_secs_f64())
    }

    /// Holds back at least this long for judging the last plan.
    pub(super) fn expect_judging(&self, seconds: f64) {
        let mut record = self.record();
        record.judging_seconds = record.judging_seconds.max(seconds);
    }

    /// Whether to stop in the middle of a generation.
    pub(super) fn is_cut_short(&self) -> bool {
        self.should_stop() && self.record().limit_met != Some(Ending::Generations)
    }

    pub(super) fn has_limit(&self) -> bool {
        self.seconds.is_some() || self.generations.is_some()
    }

    /// Completes and plays a design without keeping it, so that threads can judge in any order.
    /// `None` where the time ran out first, which it may once there is a plan to return.
    pub(super) fn judge(&self, design: &Design, guess: Basis) -> Result<Option<Evaluation>> {
        let model = self.model.clone();
        let plan = self.admitted(Plan::from_design(self.name, self.model, design.clone()))?;
        let judge = move || Ok(evaluate_from(&model, &plan, Some(&guess))?.0);
        let (has_a_plan, usual) = {
            let record = self.record();
            (record.best.is_some(), record.judging_seconds)
        };
        let Some(left) = self.seconds_left().filter(|&left| has_a_plan && left < SLOWEST_JUDGING * usual) else {
            return self.timed(judge).map(Some);
        };
        // The solver cannot be stopped, but it can be left to finish on a thread of its own.
        let (verdict, inbox) = std::sync::mpsc::channel();
        std::thread::Builder::new()
            .spawn(move || verdict.send(judge()).is_ok())
            .map_err(|error| Error::Internal(error.to_string()))?;
        inbox.recv_timeout(Duration::from_secs_f64(left.max(0.0))).ok().transpose()
    }

    /// Returns whether it was.
    pub(super) fn keep_if_best(&self, evaluation: &Evaluation) -> bool {
        let mut record = self.record();
        let merit = Merit::of(evaluation.outcome());
        let is_best = record.best.as_ref().is_none_or(|best| merit.beats(Merit::of(best.outcome())));
        if is_best {
            record.best = Some(evaluation.clone());
            self.mark(&mut record);
        }
        is_best
    }

    /// Notes that no feasible plan gains more than this.
    pub(super) fn bound_by(&self, bound: f64) {
        let mut record = self.record();
        record.bound = Some(record.bound.map_or(bound, |other| other.min(bound))).filter(|bound| bound.is_finite());
    }

    /// Whether the best plan so far is proven the best.
    pub(super) fn is_proven(&self) -> bool {
        let record = self.record();
        let bound = record.best.as_ref().and_then(|best| record.bound_for(best.outcome()));
        bound.is_some_and(|(_, is_proof)| is_proof)
    }

    /// The best plan of a planner that has offered some.
    pub(super) fn result(&self) -> Result<Plan> {
        self.best().ok_or_else(|| Error::Internal("the planner made no plan".into()))
    }

    fn timed(&self, judge: impl FnOnce() -> Result<Evaluation>) -> Result<Evaluation> {
        let began = Instant::now();
        let evaluation = judge();
        self.expect_judging(began.elapsed().as_secs_f64());
        evaluation
    }

    pub(super) fn admitted(&self, mut plan: Plan) -> Result<Plan> {
        plan.check_fits(self.model)?;
        let start = self.start_design();
        for site in self.model.sites() {
            let slot = plan.design.slot(site);
            if !self.kept.contains(&site) {
                slot.take_if(|used| used.built.is_some() && !used.open.contains(&true));
            } else if slot.as_ref() != start.site(site) {
                let name = self.model.site_name(site);
                return Err(Diagnostic::new(format!("the planner changed {name}, which was to be kept")).into());
            }
        }
        Ok(Plan { name: self.name.into(), description: None, sources: Vec::new(), warnings: Vec::new(), ..plan })
    }

    pub(super) fn mark(&self, record: &mut Record) {
        let on_the_forecast = record.best.as_ref().map(|best| (best.outcome().gain, best.outcome().is_feasible()));
        let Some((gain, feasible)) = record.standing.or(on_the_forecast) else { return };
        let milestone =
            Milestone { seconds: self.began.elapsed().as_secs_f64(), generation: record.generation, gain, feasible };
        // A run of milestones with the same plan needs only its ends.
        if let [.., before, last] = record.milestones[..]
            && [before, last].iter().all(|other| (other.gain, other.feasible) == (milestone.gain, milestone.feasible))
        {
            record.milestones.pop();
        }
        record.milestones.push(milestone);
        self.watcher.inspect(|watcher| watcher(&milestone));
    }
}
