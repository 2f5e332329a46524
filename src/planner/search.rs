//! A search under way: its limits, and the best plan so far.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::score::OutcomeScore;
use crate::error::{Diagnostic, Error, Result};
use crate::model::features::Feature;
use crate::model::{Model, Site};
use crate::plan::{Design, Plan};
use crate::programme::{Basis, Evaluation, evaluate, evaluate_from};
use crate::simulate::Outcome;

/// The most that one evaluation is assumed to take, as a multiple of the slowest so far.
const MAX_EVALUATION_SLOWDOWN: f64 = 20.0;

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

/// The gain of the best plan so far, and whether it is feasible.
#[derive(Clone, Copy)]
pub(super) struct BestSoFar {
    pub gain: f64,
    pub feasible: bool,
}

/// An upper bound on gain, as it stands beside some plan.
#[derive(Clone, Copy)]
pub(super) struct Bound {
    pub gain: f64,
    pub proves_optimality: bool,
}

/// The state of a search, which its threads share.
#[derive(Default)]
pub(super) struct SearchRecord {
    pub best: Option<Evaluation>,
    /// Set by a robust search, whose milestones report its objective instead of the gain on the forecast.
    pub robust_progress: Option<BestSoFar>,
    pub milestones: Vec<Milestone>,
    pub generation: u64,
    /// How many of those belong to inner genetic algorithms, and do not count towards the search's limit.
    pub inner_generations: u64,
    pub bound: Option<f64>,
    /// What the solver's own tolerance comes to in money.
    pub bound_rounding: f64,
    pub has_sought_a_bound: bool,
    pub has_tried_a_proof: bool,
    /// Why no bound or proof can be trusted for this model.
    pub obstacle: Option<String>,
    /// The longest that a plan has taken to evaluate.
    pub evaluation_seconds: f64,
    pub limit_met: Option<Ending>,
    /// Whether it is proven that every plan breaks a rule.
    pub is_hopeless: bool,
}

impl SearchRecord {
    /// The bound, if it can be trusted beside this outcome of a plan.
    pub fn bound_for(&self, outcome: &Outcome) -> Option<Bound> {
        // A gain near 0 is the difference of large sums, and has their rounding.
        let tolerance = 1e-6 * outcome.gain.abs() + 1e-8 * outcome.turnover() + self.bound_rounding;
        // A bound below a simulated gain must rest on an assumption that this model breaks.
        let holds =
            |&bound: &f64| outcome.is_feasible() && self.obstacle.is_none() && bound >= outcome.gain - tolerance;
        let bound = self.bound.filter(holds)?;
        // Adding 0 turns -0 into 0.
        Some(Bound { gain: bound.max(outcome.gain) + 0.0, proves_optimality: bound <= outcome.gain + tolerance })
    }
}

/// A plant of a works may be built only to store goods, or to pass them on.
pub(super) fn has_a_use_while_closed(model: &Model, site: Site) -> bool {
    matches!(site, Site::Plant(_))
        && [Feature::PlantStores, Feature::BetweenPlants, Feature::Materials]
            .into_iter()
            .any(|feature| model.uses(feature))
}

pub(super) type MilestoneWatcher<'a> = &'a (dyn Fn(&Milestone) + Sync);

/// A running search. It tells a [`Planner`](super::Planner) its task and limits, and keeps the best plan offered.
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
    pub(super) watcher: Option<MilestoneWatcher<'a>>,
    pub(super) record: Mutex<SearchRecord>,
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

    /// Whether a limit has been reached, or the user has asked to stop.
    /// A time limit counts as reached while there is still time to evaluate one more plan.
    pub fn should_stop(&self) -> bool {
        let mut record = self.record();
        let limit_met = if self.is_interrupted() {
            Some(Ending::Interrupted)
        } else if self.seconds_left().is_some_and(|left| left <= record.evaluation_seconds) {
            Some(Ending::Seconds)
        } else {
            self.generations
                .filter(|&most| record.generation - record.inner_generations >= most)
                .map(|_| Ending::Generations)
        };
        record.limit_met = limit_met.or(record.limit_met);
        limit_met.is_some()
    }

    /// Completes a plan, simulates it, and keeps it if it is the best so far. Sites that it never opens are not built,
    /// but for plants that can store or pass on goods.
    ///
    /// # Errors
    /// As [`evaluate`], and where the plan changes a site that must be kept.
    pub fn offer(&self, plan: &Plan) -> Result<Evaluation> {
        let evaluation = self.timed(|| evaluate(self.model, &self.validated(plan.clone())?))?;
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
        self.record_milestone(&mut record);
    }

    /// Counts a generation of one of several genetic algorithms, each of which has the whole limit to itself.
    pub(super) fn count_inner_generation(&self) {
        let mut record = self.record();
        record.generation += 1;
        record.inner_generations += 1;
        self.record_milestone(&mut record);
    }

    pub(super) fn generations(&self) -> Option<u64> {
        self.generations
    }

    pub(super) fn record(&self) -> MutexGuard<'_, SearchRecord> {
        self.record.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn seconds_left(&self) -> Option<f64> {
        self.seconds.map(|seconds| seconds - self.began.elapsed().as_secs_f64())
    }

    /// Holds back at least this long for evaluating the last plan.
    pub(super) fn reserve_evaluation_time(&self, seconds: f64) {
        let mut record = self.record();
        record.evaluation_seconds = record.evaluation_seconds.max(seconds);
    }

    /// Whether to stop in the middle of a generation.
    pub(super) fn is_cut_short(&self) -> bool {
        self.should_stop() && self.record().limit_met != Some(Ending::Generations)
    }

    pub(super) fn is_interrupted(&self) -> bool {
        self.interrupt.is_some_and(|flag| flag.load(Ordering::Relaxed))
    }

    pub(super) fn has_limit(&self) -> bool {
        self.seconds.is_some() || self.generations.is_some()
    }

    /// Completes and simulates a design without keeping it, so that threads can evaluate in any order.
    /// Returns `None` if the time runs out first, unless the search has no plan yet.
    pub(super) fn evaluate_design(&self, design: &Design, guess: Basis) -> Result<Option<Evaluation>> {
        let model = self.model.clone();
        let plan = self.validated(Plan::from_design(self.name, self.model, design.clone()))?;
        let complete = move || Ok(evaluate_from(&model, &plan, Some(&guess))?.0);
        let record = self.record();
        let has_a_plan = record.best.is_some();
        let longest = MAX_EVALUATION_SLOWDOWN * record.evaluation_seconds;
        drop(record);
        let Some(left) = self.seconds_left().filter(|&left| has_a_plan && left < longest) else {
            return self.timed(complete).map(Some);
        };
        let receiver = on_its_own_thread(complete)?;
        receiver.recv_timeout(Duration::from_secs_f64(left.max(0.0))).ok().transpose()
    }

    /// The result of work that cannot be stopped, or `None` if the search ends first.
    pub(super) fn unless_cut_short<T: Send + 'static>(&self, work: impl FnOnce() -> T + Send + 'static) -> Option<T> {
        let receiver = on_its_own_thread(work).ok()?;
        loop {
            match receiver.recv_timeout(Duration::from_millis(10)) {
                Err(RecvTimeoutError::Timeout) if !self.is_cut_short() => {}
                result => return result.ok(),
            }
        }
    }

    /// Keeps an evaluation if it is the best so far, and returns whether it was.
    pub(super) fn keep_if_best(&self, evaluation: &Evaluation) -> bool {
        let mut record = self.record();
        let score = OutcomeScore::of(evaluation.outcome());
        let is_best = record.best.as_ref().is_none_or(|best| score.beats(OutcomeScore::of(best.outcome())));
        if is_best {
            record.best = Some(evaluation.clone());
            self.record_milestone(&mut record);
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
        bound.is_some_and(|bound| bound.proves_optimality)
    }

    /// The best plan of a planner that has offered some.
    pub(super) fn result(&self) -> Result<Plan> {
        self.best().ok_or_else(|| Error::Internal("the planner made no plan".into()))
    }

    fn timed(&self, complete: impl FnOnce() -> Result<Evaluation>) -> Result<Evaluation> {
        let began = Instant::now();
        let evaluation = complete();
        self.reserve_evaluation_time(began.elapsed().as_secs_f64());
        evaluation
    }

    /// Checks that a plan fits the model and leaves the kept sites alone. Drops the sites that it never opens.
    pub(super) fn validated(&self, mut plan: Plan) -> Result<Plan> {
        plan.check_fits(self.model)?;
        let start = self.start_design();
        for site in self.model.sites() {
            let slot = plan.design.slot(site);
            if !self.kept.contains(&site) {
                let must_open = !has_a_use_while_closed(self.model, site);
                slot.take_if(|used| must_open && used.built.is_some() && !used.open.contains(&true));
            } else if slot.as_ref() != start.site(site) {
                let name = self.model.site_name(site);
                return Err(Diagnostic::new(format!("the planner changed {name}, which was to be kept")).into());
            }
        }
        Ok(Plan { name: self.name.into(), description: None, sources: Vec::new(), warnings: Vec::new(), ..plan })
    }

    pub(super) fn record_milestone(&self, record: &mut SearchRecord) {
        let on_the_forecast = record
            .best
            .as_ref()
            .map(|best| BestSoFar { gain: best.outcome().gain, feasible: best.outcome().is_feasible() });
        let Some(BestSoFar { gain, feasible }) = record.robust_progress.or(on_the_forecast) else { return };
        let milestone =
            Milestone { seconds: self.began.elapsed().as_secs_f64(), generation: record.generation, gain, feasible };
        // A run of milestones with the same plan needs only its ends.
        if let [.., before, last] = record.milestones[..]
            && [before, last].iter().all(|other| other.gain == gain && other.feasible == feasible)
        {
            record.milestones.pop();
        }
        record.milestones.push(milestone);
        if let Some(watcher) = self.watcher {
            watcher(&milestone);
        }
    }
}

/// The solver cannot be stopped, but it can be left to finish on a thread of its own.
fn on_its_own_thread<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Result<Receiver<T>> {
    let (sender, receiver) = mpsc::channel();
    std::thread::Builder::new()
        .spawn(move || sender.send(work()).is_ok())
        .map_err(|error| Error::Internal(error.to_string()))?;
    Ok(receiver)
}
