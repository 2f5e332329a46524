//! Runs a planner within its limits.

use std::sync::Mutex;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use super::genetic::Genetics;
use super::guide::Guide;
use super::hybrid::Hybrid;
use super::method::Planner;
use super::planned::Planned;
use super::proof;
use super::robust::Robust;
use super::score::OutcomeScore;
use super::search::{Milestone, MilestoneWatcher, Search};
use crate::error::{Diagnostic, Error, Result};
use crate::model::{Model, Site};
use crate::plan::{Buffers, Flow, Flows, Plan};
use crate::programme::{Evaluation, evaluate};

/// The share of a robust search's time that may go to finding the plan that ignores risk.
const TIME_FOR_THE_BLIND_PLAN: f64 = 0.15;
/// After this many generations with no improvement, the search for that plan ends early.
const BLIND_STALL: u64 = 12;

/// The settings of a search for a plan.
///
/// ```
/// use harvestflow::{Hybrid, Planning, read_model};
///
/// let model = read_model("models/juice.yaml")?;
/// let planned = Planning::new(&model).generations(2).run("hybrid", &Hybrid::default())?;
/// assert!(planned.evaluation().outcome().is_feasible());
/// # Ok::<(), harvestflow::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Planning<'a> {
    model: &'a Model,
    seed: u64,
    start: Option<&'a Plan>,
    kept: Vec<Site>,
    began: Option<Instant>,
    seconds: Option<f64>,
    generations: Option<u64>,
    wants_bound: bool,
    interrupt: Option<&'a AtomicBool>,
    watcher: Option<MilestoneWatcher<'a>>,
}

impl<'a> Planning<'a> {
    /// A search with seed 1 and no limit, which ends when it stalls.
    pub fn new(model: &'a Model) -> Self {
        Self {
            model,
            seed: 1,
            start: None,
            kept: Vec::new(),
            began: None,
            seconds: None,
            generations: None,
            wants_bound: false,
            interrupt: None,
            watcher: None,
        }
    }

    /// The seed of all random choices.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Searches for this long.
    pub fn seconds(self, seconds: f64) -> Self {
        Self { seconds: Some(seconds), ..self }
    }

    /// Counts the time limit from `began`, instead of from the call to [`Planning::run`].
    #[doc(alias = "started_at")]
    pub fn since(self, began: Instant) -> Self {
        Self { began: Some(began), ..self }
    }

    /// Searches for this many generations. The plan then depends on neither the machine's speed nor its threads.
    pub fn generations(self, generations: u64) -> Self {
        Self { generations: Some(generations), ..self }
    }

    /// A plan to improve on. The result is never worse.
    pub fn start(self, plan: &'a Plan) -> Self {
        Self { start: Some(plan), ..self }
    }

    /// Leaves a site as the start has it: its level, its build period and when it is open, or unbuilt.
    pub fn keep(mut self, site: Site) -> Self {
        self.kept.push(site);
        self
    }

    /// Also finds a gain that no plan can exceed.
    pub fn with_bound(self, wants_bound: bool) -> Self {
        Self { wants_bound, ..self }
    }

    /// Ends the search, with the best plan so far, once `flag` is set.
    pub fn interrupted_by(self, flag: &'a AtomicBool) -> Self {
        Self { interrupt: Some(flag), ..self }
    }

    /// Calls `watcher` after each better plan and each generation. The watcher must not call the search.
    pub fn watched_by(self, watcher: &'a (dyn Fn(&Milestone) + Sync)) -> Self {
        Self { watcher: Some(watcher), ..self }
    }

    /// Runs a planner. `name` names the method and its plan.
    ///
    /// # Errors
    /// Where the planner fails, a limit is not above 0, or gain has no upper limit.
    pub fn run(&self, name: &str, planner: &dyn Planner) -> Result<Planned> {
        let search = self.search(name)?;
        let start = self.start.map(|plan| evaluate(self.model, plan)).transpose()?;
        if let Some(start) = &start {
            search.offer(start.plan())?;
        }
        let plan = || {
            let plan = planner.plan(self.model, &search)?;
            if search.best().is_none_or(|best| best.design != plan.design || best.flows != plan.flows) {
                search.offer(&plan)?;
            }
            Ok(())
        };
        if self.wants_bound {
            let guide = Guide::new(self.model);
            proof::plan_with_bound(&search, &guide, plan)?;
            proof::try_quick_proof(&search, &guide, proof::Designs::Ignored)?;
        } else {
            plan()?;
        }
        let best = search.record().best.take().ok_or_else(|| Error::Internal("no plan was kept".into()))?;
        let evaluation = self.without_idle_sites(best)?;
        let feasible = evaluation.outcome().is_feasible();
        let bound = search.record().bound_for(evaluation.outcome());
        let planned = Planned::of(&search, evaluation, start);
        let record = search.record();
        Ok(Planned {
            optimal: bound.is_some_and(|bound| bound.proves_optimality),
            bound: bound.map(|bound| bound.gain),
            why_no_bound: (record.has_sought_a_bound && feasible && bound.is_none())
                .then(|| record.obstacle.clone().unwrap_or("none could be found".into())),
            is_hopeless: record.is_hopeless && !feasible && record.obstacle.is_none(),
            ..planned
        })
    }

    /// Searches for the plan that does best over many futures, and assesses it on others.
    ///
    /// # Errors
    /// As for [`Planning::run`], and where a setting is out of range or a bound is asked for.
    pub fn run_robust(&self, robust: &Robust<'_>) -> Result<Planned> {
        let search = self.search("robust")?;
        if self.wants_bound {
            return Err(Diagnostic::new("a robust search has no bound").into());
        }
        robust.check()?;
        let seconds = self.seconds.map(|seconds| seconds * TIME_FOR_THE_BLIND_PLAN);
        let hybrid = Hybrid::new(Genetics { stall: Some(BLIND_STALL), ..Genetics::default() });
        let start = self.start.map(|plan| evaluate(self.model, plan)).transpose()?;
        let bare = start.as_ref().map(|start| start.plan().clone().with_buffers(Buffers::default()));
        let blind =
            Planning { seconds, watcher: None, start: bare.as_ref(), ..self.clone() }.run("risk-blind", &hybrid)?;
        let (evaluation, assessment) = robust.run(&search, blind.evaluation, start.as_ref())?;
        Ok(Planned { assessment: Some(assessment), ..Planned::of(&search, evaluation, start) })
    }

    fn search<'s>(&'s self, name: &'s str) -> Result<Search<'s>> {
        if self.seconds.is_some_and(|seconds| !seconds.is_finite() || seconds <= 0.0) || self.generations == Some(0) {
            return Err(Diagnostic::new("a limit on seconds or generations must be a number above 0").into());
        }
        Ok(Search {
            model: self.model,
            name,
            seed: self.seed,
            start: self.start,
            kept: &self.kept,
            began: self.began.unwrap_or_else(Instant::now),
            seconds: self.seconds,
            generations: self.generations,
            interrupt: self.interrupt,
            watcher: self.watcher,
            record: Mutex::default(),
        })
    }

    /// Removes built sites that no flow uses. A search can leave them in, since a site that is built in the last period
    /// keeps its whole value and so may cost nothing.
    fn without_idle_sites(&self, mut best: Evaluation) -> Result<Evaluation> {
        for site in self.model.sites().filter(|site| !self.kept.contains(site)) {
            let is_used = |(flow, _): (Flow, f64)| flow.keys().any(|key| key == (site.key(), site.number()));
            if best.plan.design.built(site).is_none() || best.plan.flows.iter().flat_map(Flows::iter).any(is_used) {
                continue;
            }
            let mut plan = best.plan.clone();
            *plan.design.slot(site) = None;
            let leaner = evaluate(self.model, &plan)?;
            if !OutcomeScore::of(best.outcome()).beats(OutcomeScore::of(leaner.outcome())) {
                best = Evaluation { worked_out: best.worked_out, ..leaner };
            }
        }
        Ok(best)
    }
}
