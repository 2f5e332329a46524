//! Upper bounds on gain, and proofs that a plan is the best.

use std::ops::ControlFlow;
use std::panic::resume_unwind;
use std::sync::atomic::{AtomicBool, Ordering};

use super::guide::Guide;
use super::lagrangian::Relaxation;
use super::search::Search;
use super::space::DesignSpace;
use crate::error::{Error, Result};
use crate::model::Model;
use crate::model::features::Feature;
use crate::plan::{Design, Plan};
use crate::programme::{Conclusion, WholeProgramme};

/// The share of the time left that a bound may take before the search starts.
const TIME_FOR_A_BOUND: f64 = 0.25;
/// The share of the time left for which a bound on a thread of its own goes on narrowing. The search then has every core.
const TIME_BESIDE_THE_SEARCH: f64 = 0.5;
/// How many steps of the first-order method a bound gets in any case, if time allows: about twice what the root needs.
/// With no time limit it gets no more, so that it is the same on any machine.
const STEPS_FOR_A_BOUND: u64 = 20_000;
/// The share of the time left that may go to a quick proof: a short run of branch and cut that the user did not ask
/// for.
const TIME_FOR_A_QUICK_PROOF: f64 = 0.5;
/// The same where each step of the search takes a solve too, so that branch and cut is the quicker way to a better plan.
const TIME_FOR_A_QUICK_PROOF_WHEN_SOLVING: f64 = 0.9;

/// The largest [`Guide::size`] at which a proof is tried unasked.
const LARGEST_FOR_A_QUICK_PROOF: usize = 2_000;

/// What a quick proof may spend, as nodes of the search tree times columns of the programme: a few seconds.
/// It is a count and not a time, so that a seed gives the same plan on any machine.
const WORK_FOR_A_QUICK_PROOF: u64 = 3_000_000;

/// Returns a test of whether to stop work that starts now and may take this share of the time left.
fn out_of_time<'a>(search: &'a Search<'_>, share: f64) -> impl Fn() -> bool + 'a {
    let left_at_the_end = search.seconds_left().map(|left| left * (1.0 - share));
    move || search.is_cut_short() || search.seconds_left() < left_at_the_end
}

/// The features for which the bound of branch and cut is valid, and the Lagrangian bound too where that is used.
fn bounds_cover(feature: Feature) -> bool {
    use Feature::*;
    match feature {
        Availability | Throughput | Outsourcing | OutsourcingShares | OpeningCosts | Shrink | InitialStock
        | ResidualValue | OptionalDemand | CreditLimit | Interest | PaymentDelay => true,
        Recipes | Materials | PlantStores | BetweenPlants | Direct | LeadTimes | Arriving | ShelfLife | Disposal
        | MinimumStock | OpenMarkets | Backorders => true,
        Contracts | MustTake | PaymentTerms | CashItems | Loans | CreditByPeriod | BorrowingBase | Deposits | Tax => {
            true
        }
        // The rules let such stock stay in a closed centre, and the bound does not.
        StockOfNoVolume => false,
    }
}

/// Why no bound on this model could be trusted, if that is so.
fn obstacle(model: &Model, guide: &Guide) -> Option<String> {
    let investments = model.sites().flat_map(|site| {
        let at_level =
            move |&level| model.calendar().periods().filter_map(move |t| model.at(t).investment(site, level));
        model.levels(site).iter().flat_map(at_level)
    });
    let has_demand = model.products().any(|product| model.all_demand(product) > 0.0);
    if let Some(feature) = model.unsupported(bounds_cover) {
        Some(format!("no bound holds for a model with {}", feature.name()))
    } else if has_demand && investments.fold(0.0, f64::max) > 1e9 * guide.turnover() {
        Some("an investment is too large beside the other costs".into())
    } else {
        None
    }
}

/// Computes the Lagrangian bound and records it, once in a search.
pub(super) fn find_bound(search: &Search<'_>, guide: &Guide) {
    if std::mem::replace(&mut search.record().has_sought_a_bound, true) {
        return;
    }
    search.record().obstacle = obstacle(search.model, guide);
    let out_of_time = out_of_time(search, TIME_FOR_A_BOUND);
    if let Guide::Lagrangian(dense) = guide
        && let Some(bound) = Relaxation::new(dense, &DesignSpace::of(search)).bound(&out_of_time)
    {
        search.bound_by(bound);
    }
}

/// Runs a planner, and records a bound: the Lagrangian one where that covers the model, or else the whole programme's.
pub(super) fn plan_with_bound(search: &Search<'_>, guide: &Guide, plan: impl FnOnce() -> Result<()>) -> Result<()> {
    find_bound(search, guide);
    let fixed = search.start_design();
    let needs_the_programme = guide.solves_the_programme() && search.record().obstacle.is_none();
    let Some(whole) = needs_the_programme.then(|| whole_programme(search, &fixed)).flatten() else { return plan() };
    let bound = if rayon::current_num_threads() > 1 {
        bound_beside(search, &whole, plan)?
    } else {
        let out_of_time = out_of_time(search, TIME_FOR_A_BOUND);
        let bound = whole.bound(|steps| out_of_time() || steps >= STEPS_FOR_A_BOUND);
        plan()?;
        bound
    };
    // It is recorded only now, so that the planner's course does not depend on when it came.
    if let Some(bound) = bound {
        search.bound_by(bound);
    }
    let has_a_plan = search.record().best.as_ref().is_some_and(|best| best.outcome().is_feasible());
    if (has_a_plan && search.record().bound.is_some()) || search.record().has_tried_a_proof {
        return Ok(());
    }
    // The simplex method needs no limit on each column, and can prove that no plan works.
    search.record().bound = None;
    branch_and_cut(search, whole, Designs::Ignored, |_| search.record().bound.is_some() || search.is_cut_short())?;
    search.record().has_tried_a_proof = false;
    Ok(())
}

/// Seeks a bound on a thread of its own while the planner runs.
fn bound_beside(
    search: &Search<'_>,
    whole: &WholeProgramme<'_>,
    plan: impl FnOnce() -> Result<()>,
) -> Result<Option<f64>> {
    let is_planning = AtomicBool::new(true);
    let has_failed = AtomicBool::new(false);
    let has_had_its_share = out_of_time(search, TIME_BESIDE_THE_SEARCH);
    let should_stop = |steps| {
        let may_go_on = search.seconds.is_some() && is_planning.load(Ordering::Relaxed) && !has_had_its_share();
        has_failed.load(Ordering::Relaxed) || search.is_cut_short() || (steps >= STEPS_FOR_A_BOUND && !may_go_on)
    };
    std::thread::scope(|scope| {
        let bounding = std::thread::Builder::new().spawn_scoped(scope, || whole.bound(should_stop));
        let planned = plan();
        has_failed.store(planned.is_err(), Ordering::Relaxed);
        is_planning.store(false, Ordering::Relaxed);
        let bound = bounding.ok().and_then(|thread| thread.join().unwrap_or_else(|panic| resume_unwind(panic)));
        planned.map(|()| bound)
    })
}

/// `None` where it is refused, which is then the reason why there is no bound.
fn whole_programme<'a>(search: &'a Search<'_>, fixed: &'a Design) -> Option<WholeProgramme<'a>> {
    let refusal = match WholeProgramme::new(search.model, search.kept(), fixed) {
        Ok(whole) => return Some(whole),
        Err(Error::Input(faults)) => faults.first().map(|fault| fault.message().to_owned()),
        Err(_) => None,
    };
    search.record().obstacle = refusal;
    None
}

/// What is done with the designs that branch and cut finds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Designs {
    Offered,
    /// Asking for a bound does not change a method's plan.
    Ignored,
}

/// Branch and cut on the whole programme, from the best plan so far. The search gets each better bound.
/// `should_stop` is told how many nodes are done.
pub(super) fn branch_and_cut(
    search: &Search<'_>,
    whole: WholeProgramme<'_>,
    designs: Designs,
    mut should_stop: impl FnMut(u64) -> bool,
) -> Result<()> {
    let best = search.record().best.clone();
    let start = best.filter(|best| best.outcome().is_feasible()).map(|best| best.plan().design().clone());
    search.record().has_tried_a_proof = true;
    search.record().bound_rounding = whole.rounding();
    let mut failure = None;
    let conclusion = whole.solve(start.as_ref(), |news| {
        if let Some(bound) = news.bound {
            search.bound_by(bound);
        }
        if let Some(design) = news.solution.filter(|_| designs == Designs::Offered) {
            let offered = search.offer(&Plan::from_design("", search.model, design));
            failure = offered.err().filter(|error| !error.is_numerical());
        }
        if failure.is_some() || should_stop(news.nodes) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    search.record().is_hopeless = conclusion == Conclusion::Infeasible && start.is_none();
    failure.map_or(Ok(()), Err)
}

/// On a small model, and only once in a search, gives branch and cut a few seconds.
pub(super) fn try_quick_proof(search: &Search<'_>, guide: &Guide, designs: Designs) -> Result<()> {
    if guide.size() > LARGEST_FOR_A_QUICK_PROOF || search.is_cut_short() || search.record().has_tried_a_proof {
        return Ok(());
    }
    search.record().obstacle = obstacle(search.model, guide);
    let fixed = search.start_design();
    let Some(whole) = whole_programme(search, &fixed) else { return Ok(()) };
    let most_nodes = WORK_FOR_A_QUICK_PROOF / whole.columns.len().max(1) as u64;
    let share = if guide.solves_the_programme() { TIME_FOR_A_QUICK_PROOF_WHEN_SOLVING } else { TIME_FOR_A_QUICK_PROOF };
    let out_of_time = out_of_time(search, share);
    branch_and_cut(search, whole, designs, |nodes| nodes >= most_nodes || out_of_time())
}
