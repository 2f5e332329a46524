//! Runs a planner within its limits.

use std::sync::Mutex;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use super::estimate::Tables;
use super::merit::Merit;
use super::search::{Milestone, Search, Watcher};
use super::{Genetics, Hybrid, Planned, Planner, Robust, proof};
use crate::error::{Diagnostic, Error, Result};
use crate::model::{Model, Site};
use crate::plan::{Buffers, Flow, Flows, Plan};
use crate::programme::{Evaluation, evaluate};

/// The share of a robust search's seconds that may go to the plan that ignores risk, and the stall that ends that sooner.
const TIME_FOR_THE_BLIND_PLAN: f64 = 0.15;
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
    watcher: Option<Watcher<'a>>,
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

    /// Counts the seconds from an earlier moment than the start of [`Planning::run`].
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

    /// Is called with each better plan and each generation. It must not call the search.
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
        let tables = self.wants_bound.then(|| Tables::new(self.model));
        if let Some(tables) = &tables {
            proof::find_bound(&search, tables);
        }
        let plan = planner.plan(self.model, &search)?;
        if search.best().is_none_or(|best| (&best.design, &best.flows) != (&plan.design, &plan.flows)) {
            search.offer(&plan)?;
        }
        if let Some(tables) = &tables {
            proof::try_quick_proof(&search, tables, proof::Designs::Ignored)?;
        }
        let best = search.record().best.take().ok_or_else(|| Error::Internal("no plan was kept".into()))?;
        let evaluation = self.without_idle_sites(best)?;
        let feasible = evaluation.outcome().is_feasible();
        let bound = search.record().bound_for(evaluation.outcome());
        let planned = Planned::of(&search, evaluation, start);
        let record = search.record();
        Ok(Planned {
            optimal: bound.is_some_and(|(_, is_proof)| is_proof),
            bound: bound.map(|(bound, _)| bound),
            why_no_bound: (record.has_sought_a_bound && feasible && bound.is_none())
                .then(|| record.obstacle.clone().unwrap_or("none could be found".into())),
            is_hopeless: record.is_hopeless && !feasible && record.obstacle.is_none(),
            ..planned
        })
    }

    /// Searches for the plan that does best over many futures, and assesses it on others.
    ///
    /// # Errors
    /// As for [`Planning::run`]; where a setting is out of range or a bound is asked for; and where unmet demand would
    /// cost nothing and there is no [`Robust::min_fill_rate`].
    pub fn run_robust(&self, robust: &Robust<'_>) -> Result<Planned> {
        let search = self.search("robust")?;
        if self.wants_bound {
            return Err(Diagnostic::new("a robust search has no bound").into());
        }
        robust.check(self.model)?;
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

    /// A site that is built in the last period keeps its whole value, so building it in vain can cost nothing.
    fn without_idle_sites(&self, mut best: Evaluation) -> Result<Evaluation> {
        for site in self.model.sites().filter(|site| !self.kept.contains(site)) {
            let is_used = |(flow, _): (Flow, f64)| flow.keys().any(|key| key == (site.key(), site.number()));
            if best.plan.design.built(site).is_none() || best.plan.flows.iter().flat_map(Flows::iter).any(is_used) {
                continue;
            }
            let mut plan = best.plan.clone();
            *plan.design.slot(site) = None;
            let leaner = evaluate(self.model, &plan)?;
            if !Merit::of(best.outcome()).beats(Merit::of(leaner.outcome())) {
                best = Evaluation { worked_out: best.worked_out, ..leaner };
            }
        }
        Ok(best)
    }
}
