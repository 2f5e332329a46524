//! A stress test: plans and responses played through the same drawn futures, on every core.

use std::ops::{ControlFlow, Range};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use rayon::prelude::*;

use super::batch::{BATCHES_TOGETHER, Batches, Workspace};
use super::drivers::Regression;
use super::result::StressResult;
use super::runs::{Played, Run, Trace, trace};
use super::setup::{Derived, Entrant, Setup};
use crate::error::{Diagnostic, Result};
use crate::model::Model;
use crate::model::change::Target;
use crate::model::finance::FinanceKey;
use crate::model::schema::Column;
use crate::policy::drawn::Drawn;
use crate::policy::future::Future;
use crate::policy::{Outlook, Responder, Response};
use crate::programme::Evaluation;
use crate::shocks::Shocks;
use crate::shocks::draws::{Drawer, of_batch_run, of_run};
use crate::simd::WIDTH;
use crate::simulate::{Outcome, Policy, described};
use crate::text::amount;
use crate::tolerance::exceeds;

/// Each run keeps 48 bytes for each plan and response.
pub(super) const MOST_RUNS: usize = 100_000_000;

/// Quantiles by period come from the first runs only, which is plenty and keeps memory small.
pub(super) const MOST_TRACED: usize = 50_000;

pub(super) struct Entry<'a> {
    pub planned: &'a Evaluation,
    response: String,
    responder: Responder<'a>,
    batches: Option<Batches>,
}

impl Entry<'_> {
    /// Whether more credit would leave every run as it is. It would not where the response spends what it is given,
    /// where the plan's flows were worked out against the limit, or where a shock acts on the limit.
    fn ignores_credit(&self, shocks: &Shocks) -> bool {
        let outcome = self.planned.outcome();
        let credit = self.planned.model().finance().credit_limit() - self.planned.plan().buffers().cash_reserve;
        let has_room = outcome.is_feasible() && exceeds(credit, -outcome.lowest_cash, outcome.turnover());
        let mut targets = shocks.shocks.iter().flat_map(|shock| &shock.targets);
        matches!(self.responder, Responder::Fixed)
            && self.planned.model().finance().advances().is_none()
            && !self.planned.model().has_credit_by_period()
            && !shocks
                .shocks
                .iter()
                .any(|shock| shock.columns(self.planned.model()).any(|(_, column, _)| column == Column::CreditLimit))
            && (has_room || self.planned.worked_out().is_empty())
            && !targets.any(|target| *target == Target::Finance(FinanceKey::CreditLimit))
    }
}

/// Plans to be played through many futures of their model.
///
/// ```
/// use harvestflow::{Response, Rule, StressTest, evaluate, read_model, read_plan, read_shocks};
///
/// let model = read_model("models/tomato.yaml")?;
/// let shocks = read_shocks("models/tomato-shocks.yaml", &model)?;
/// let planned = evaluate(&model, &read_plan("plans/tomato-sound.yaml", &model)?)?;
/// let result = StressTest::new(&shocks).add(&planned, Response::Adaptive)?.runs(500).run()?;
/// assert!(result.results()[0].broken(Rule::Cash).share < 0.1);
/// # Ok::<(), harvestflow::Error>(())
/// ```
pub struct StressTest<'a> {
    pub(super) shocks: &'a Shocks,
    pub(super) entries: Vec<Entry<'a>>,
    runs: Option<usize>,
    pub(super) seed: u64,
    by_period: bool,
}

/// One run in full.
#[derive(Clone, Debug)]
pub struct Replay {
    pub(crate) run: u64,
    pub(crate) seed: u64,
    pub(crate) shocks: Shocks,
    pub(crate) draws: Vec<f64>,
    pub(crate) evaluations: Vec<Evaluation>,
}

impl Replay {
    /// One for each plan and response, each in the model as the run's draws left it.
    pub fn evaluations(&self) -> &[Evaluation] {
        &self.evaluations
    }
}

/// For each entry, some runs and the traces of those that are traced.
type Piece = Vec<(Vec<Run>, Vec<Trace>)>;

/// Says so, where some required demand has neither a price nor a penalty.
pub(crate) fn unpriced_demand(model: &Model) -> Option<Diagnostic> {
    let mut pairs = model.customers().flat_map(|customer| model.products().map(move |product| (customer, product)));
    let (customer, product) = pairs.find(|&(c, p)| {
        let is_free = |today: crate::Values<'_>| {
            today.demand(c, p) > 0.0 && today.sale_price(c, p) == 0.0 && today.shortage_penalty(c, p).is_none()
        };
        model.calendar().periods().any(|period| is_free(model.at(period)))
    })?;
    let customer = model.name_of(customer);
    let product = model.name_of(product);
    Some(Diagnostic::new(format!(
        "some required demand has no price ({customer}, {product}), so failing to meet it looks like a saving"
    )))
}

impl<'a> StressTest<'a> {
    /// A test with no plans yet, and seed 1.
    pub fn new(shocks: &'a Shocks) -> Self {
        Self { shocks, entries: Vec::new(), runs: None, seed: 1, by_period: false }
    }

    /// Adds a plan with a response. The model in which the plan was evaluated is the forecast.
    ///
    /// # Errors
    /// Where the shocks were read for another model, or the response cannot be made ready.
    pub fn add(self, planned: &'a Evaluation, response: Response) -> Result<Self> {
        self.check_fits(planned)?;
        let responder = Responder::new(response, planned, Outlook::Shocks(self.shocks))?;
        Ok(self.with_entry(planned, response.name(), responder))
    }

    /// Adds a plan's design with a policy of your own. `make` gives a fresh policy for each run.
    /// A run in which the policy breaks a physical rule ends the test with an error.
    ///
    /// # Errors
    /// Where the shocks were read for another model.
    pub fn add_policy<P: Policy + 'a>(
        self,
        planned: &'a Evaluation,
        name: &str,
        make: impl Fn() -> P + Sync + 'a,
    ) -> Result<Self> {
        self.check_fits(planned)?;
        Ok(self.with_entry(planned, name, Responder::Own(Box::new(move || Box::new(make())))))
    }

    fn check_fits(&self, planned: &Evaluation) -> Result<()> {
        if self.shocks.made_for != (planned.model().catalogue.clone(), planned.model().calendar.clone()) {
            return Err(Diagnostic::new("the shocks were read for a model with other names or periods").into());
        }
        Ok(())
    }

    fn with_entry(mut self, planned: &'a Evaluation, response: &str, responder: Responder<'a>) -> Self {
        let batches = Batches::new(planned, &responder, self.shocks);
        self.entries.push(Entry { planned, response: response.to_owned(), responder, batches });
        self
    }

    /// How many futures to play. Otherwise 10,000, or 200 where a response solves programmes.
    #[must_use]
    pub fn runs(self, runs: usize) -> Self {
        Self { runs: Some(runs), ..self }
    }

    /// The seed of all the draws.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Whether to keep the quantiles of cash and stock by period, for the report.
    #[must_use]
    pub fn by_period(self, by_period: bool) -> Self {
        Self { by_period, ..self }
    }

    fn solves_programmes(&self) -> bool {
        self.entries.iter().any(|entry| matches!(entry.responder, Responder::Replan(_) | Responder::Hindsight(_)))
    }

    /// How many futures will be played.
    pub fn run_count(&self) -> usize {
        self.runs.unwrap_or(if self.solves_programmes() { 200 } else { 10_000 })
    }

    fn model(&self) -> Result<&'a Model> {
        Ok(self.entries.first().ok_or_else(|| Diagnostic::new("the stress test has no plan"))?.planned.model())
    }

    /// What would make the results mislead.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let Ok(model) = self.model() else { return Vec::new() };
        let unpriced = unpriced_demand(model).map(|fault| fault.with_help("give it a `shortage_penalty`"));
        let faulty = self.entries.iter().filter_map(|entry| {
            let name = entry.planned.plan().name();
            let first = entry.planned.outcome().violations.first()?;
            let warning = Diagnostic::new(format!(
                "`{name}` breaks a rule even with no shock, so its planned gain is on paper only"
            ));
            Some(warning.with_help(first.message()))
        });
        let mut warnings: Vec<Diagnostic> = faulty.chain(unpriced).collect();
        warnings.dedup();
        warnings
    }

    /// Plays every run.
    ///
    /// # Errors
    /// Where there is no plan, the number of runs is out of range, or a policy fails.
    pub fn run(&self) -> Result<StressResult> {
        self.run_with(|_| ControlFlow::Continue(()))
    }

    /// Plays the runs, telling `progress` how many are done. Once it breaks, the runs so far make a partial result.
    ///
    /// # Errors
    /// As for [`StressTest::run`].
    pub fn run_with(&self, progress: impl Fn(usize) -> ControlFlow<()> + Sync) -> Result<StressResult> {
        let setup = self.setup()?;
        let played = self.play_all(0..setup.runs, self.by_period, progress)?;
        let count = played[0].runs.iter().map(Vec::len).sum();
        let regression = Regression::new(self.shocks, count);
        Ok(StressResult::of(setup, played, &regression.owners, &regression.rows(self.seed, 0..count)))
    }

    pub(super) fn setup(&self) -> Result<Setup> {
        let model = self.model()?;
        let count = self.run_count();
        if !(1..=MOST_RUNS).contains(&count) {
            return Err(Diagnostic::new(format!(
                "the number of runs is {count}; expected 1 to {}",
                amount(MOST_RUNS as f64)
            ))
            .into());
        }
        let entrant = |entry: &Entry<'_>| Entrant {
            plan: entry.planned.plan().name().to_owned(),
            response: entry.response.clone(),
            planned_gain: entry.planned.outcome().gain,
            planned_feasible: entry.planned.outcome().is_feasible(),
        };
        let sources: Vec<_> = self.entries.iter().flat_map(|entry| entry.planned.plan().sources()).cloned().collect();
        let setup =
            Setup::new(model, self.shocks, &sources, self.entries.iter().map(entrant).collect(), self.seed, count);
        let ignores_credit = self.entries.iter().map(|entry| entry.ignores_credit(self.shocks)).collect();
        let derived = Derived::new(self.entries[0].planned, ignores_credit);
        Ok(Setup { derived, ..setup })
    }

    /// Whether every plan and response is played in batches of runs, which is far quicker than the plain simulator.
    pub(crate) fn is_batched(&self) -> bool {
        self.entries.iter().all(|entry| entry.batches.is_some())
    }

    fn workspaces(&self) -> Vec<Option<Workspace>> {
        self.entries.iter().map(|entry| entry.batches.as_ref().map(Batches::workspace)).collect()
    }

    /// Some runs of the first entry, counted from 0, on this thread.
    pub(crate) fn play_some(&self, runs: Range<usize>) -> Result<Vec<Run>> {
        Ok(self.play(runs, false, &mut self.workspaces())?.into_iter().next().unwrap_or_default().0)
    }

    /// By entry. `all` are counted from 0.
    pub(super) fn play_all(
        &self,
        all: Range<usize>,
        by_period: bool,
        progress: impl Fn(usize) -> ControlFlow<()> + Sync,
    ) -> Result<Vec<Played>> {
        let size = if self.solves_programmes() {
            1
        } else if self.is_batched() {
            4 * BATCHES_TOGETHER * WIDTH
        } else {
            WIDTH
        };
        let pieces: Vec<OnceLock<Result<Piece>>> = (0..all.len().div_ceil(size)).map(|_| OnceLock::new()).collect();
        let next = AtomicUsize::new(0);
        let done = AtomicUsize::new(0);
        let stopped = AtomicBool::new(false);
        // Pieces are taken in order, so that those played when the test is stopped are the first.
        (0..rayon::current_num_threads()).into_par_iter().for_each(|_| {
            let mut workspaces = self.workspaces();
            while !stopped.load(Ordering::Relaxed) {
                let index = next.fetch_add(1, Ordering::Relaxed);
                let Some(piece) = pieces.get(index) else { break };
                let runs = all.start + index * size..all.end.min(all.start + (index + 1) * size);
                let failed = piece.get_or_init(|| self.play(runs.clone(), by_period, &mut workspaces)).is_err();
                if progress(done.fetch_add(runs.len(), Ordering::Relaxed) + runs.len()).is_break() || failed {
                    stopped.store(true, Ordering::Relaxed);
                }
            }
        });
        let mut played = vec![Played::default(); self.entries.len()];
        for piece in pieces.into_iter().map_while(OnceLock::into_inner) {
            for (all, (runs, traces)) in played.iter_mut().zip(piece?) {
                all.runs.push(runs);
                all.traces.extend(traces);
            }
        }
        Ok(played)
    }

    /// `runs` are counted from 0.
    fn play(&self, runs: Range<usize>, by_period: bool, workspaces: &mut [Option<Workspace>]) -> Result<Piece> {
        let mut piece: Piece = self.entries.iter().map(|_| (Vec::with_capacity(runs.len()), Vec::new())).collect();
        let mut drawer = Drawer::new(self.shocks, self.seed);
        for first in runs.clone().step_by(BATCHES_TOGETHER * WIDTH) {
            let block = first..runs.end.min(first + BATCHES_TOGETHER * WIDTH);
            let traced = if by_period { MOST_TRACED.saturating_sub(first).min(block.len()) } else { 0 };
            let draws: Vec<_> =
                block.clone().step_by(WIDTH).map(|first| drawer.draw(first as u64 + 1).to_vec()).collect();
            for ((entry, (played, traces)), work) in self.entries.iter().zip(&mut piece).zip(&mut *workspaces) {
                let first_run = played.len();
                let first_trace = traces.len();
                let periods = entry.planned.model().calendar().period_count();
                traces.resize_with(first_trace + traced, || Vec::with_capacity(periods));
                let for_the_simulator = match (&entry.batches, work) {
                    (Some(batches), Some(work)) => batches.play(&draws, work, &mut traces[first_trace..], played),
                    _ => (0..block.len()).collect(),
                };
                played.truncate(first_run + block.len());
                for n in for_the_simulator.into_iter().filter(|&n| n < block.len()) {
                    let outcome =
                        self.play_plainly(entry, first + n + 1, &of_batch_run(&draws[n / WIDTH], n % WIDTH))?;
                    match played.get_mut(first_run + n) {
                        Some(run) => *run = Run::of(&outcome),
                        None => played.push(Run::of(&outcome)),
                    }
                    if n < traced {
                        traces[first_trace + n] = trace(&outcome, entry.planned.model());
                    }
                }
            }
        }
        match piece.iter().flat_map(|(runs, _)| runs).all(|run| run.gain.is_finite()) {
            true => Ok(piece),
            false => Err(crate::simulate::endless_debt()),
        }
    }

    fn play_plainly(&self, entry: &Entry<'_>, run: usize, draws: &[f64]) -> Result<Outcome> {
        let future = Future::new(Drawn { forecast: entry.planned.model(), shocks: self.shocks, draws });
        let outcome = entry.responder.play(entry.planned.plan(), &future)?;
        if outcome.impossibility().is_none() {
            return Ok(outcome);
        }
        let outcome = described(outcome, &future.actual, entry.planned.plan().design());
        let message = outcome.impossibility().map_or("", |violation| violation.message());
        Err(Diagnostic::new(format!("in run {run}, `{}` breaks a physical rule: {message}", entry.response)).into())
    }

    /// Plays one run, numbered from 1, through the plain simulator.
    ///
    /// # Errors
    /// Where there is no plan, or a policy fails.
    pub fn replay(&self, run: u64) -> Result<Replay> {
        self.model()?;
        let draws = of_run(self.shocks, self.seed, run);
        let replay = |entry: &Entry<'_>| {
            let future = Future::new(Drawn { forecast: entry.planned.model(), shocks: self.shocks, draws: &draws });
            entry.responder.evaluation(&entry.response, entry.planned, &future)
        };
        let evaluations = self.entries.iter().map(replay).collect::<Result<_>>()?;
        Ok(Replay { run, seed: self.seed, shocks: self.shocks.clone(), draws, evaluations })
    }
}
