//! What steers a search over designs: the Lagrangian estimate where it covers the model, and otherwise the programme.

use std::sync::Arc;
use std::time::Instant;

use super::duals::DualGuide;
use super::lagrangian::{self, DenseModel, Relaxation, RelaxedDesign, SiteValues};
use super::search::Search;
use super::space::DesignSpace;
use crate::error::Result;
use crate::model::Model;
use crate::plan::Design;
use crate::programme::{Basis, Precision, Priced, price_design};

/// Differences in a programme's gain under this share of the model's turnover are rounding.
const ROUNDING: f64 = 1e-8;
/// The same for a programme that is solved roughly.
const ROUGH_NOISE: f64 = 2e-4;
/// Completing a design takes at most about this many times as long as the slowest rough solve.
const COMPLETION_IN_ROUGH_SOLVES: f64 = 2.5;

pub(super) enum Guide {
    Lagrangian(Box<DenseModel>),
    Duals(Box<DualGuide>),
}

impl Guide {
    pub fn new(model: &Model) -> Self {
        match model.unsupported(lagrangian::supports) {
            None => Self::Lagrangian(Box::new(DenseModel::new(model))),
            Some(_) => Self::Duals(Box::new(DualGuide::new(model))),
        }
    }

    /// About how many flows there are to decide.
    pub fn size(&self) -> usize {
        match self {
            Self::Lagrangian(dense) => dense.size(),
            Self::Duals(guide) => guide.size,
        }
    }

    /// Whether a completion takes about a millisecond, and Cbc's first hundred nodes about a second.
    pub fn is_tiny(&self) -> bool {
        self.size() <= 400
    }

    /// Whether an estimate is a solve of the completion programme. On a large works that solve may be rough.
    pub fn solves_the_programme(&self) -> bool {
        matches!(self, Self::Duals(_))
    }

    pub fn turnover(&self) -> f64 {
        match self {
            Self::Lagrangian(dense) => dense.turnover,
            Self::Duals(guide) => guide.turnover,
        }
    }

    fn infeasibility_penalty(&self) -> f64 {
        match self {
            Self::Lagrangian(dense) => dense.infeasibility_penalty,
            Self::Duals(guide) => 1e3 * guide.turnover,
        }
    }

    pub fn relaxed_design(&self, space: &DesignSpace, search: &Search<'_>) -> RelaxedDesign {
        match self {
            Self::Lagrangian(dense) => Relaxation::new(dense, space).relaxed_design(&|| search.is_cut_short()),
            Self::Duals(guide) => guide.first_guess(space),
        }
    }

    /// Solves a design's programme from the basis of a similar one. `None` with the Lagrangian guide, or where the search
    /// ends first. `cutoff` is as for [`Estimator::estimate`].
    pub fn solve(&self, design: Design, similar: &Estimate, cutoff: f64, search: &Search<'_>) -> Option<Estimate> {
        let Self::Duals(guide) = self else { return None };
        let start = if let Prices::Duals(priced) = &similar.prices { Some(priced.clone()) } else { None };
        let task = (guide.model.clone(), design.clone());
        let accuracy = guide.accuracy(cutoff);
        let solve = move || price_design(&task.0, &task.1, start.as_deref(), accuracy);
        let began = Instant::now();
        let priced = if self.is_tiny() { solve() } else { search.unless_cut_short(solve)? };
        let estimate = self.estimate_from(design, priced);
        if estimate.is_rough() {
            search.reserve_evaluation_time(COMPLETION_IN_ROUGH_SOLVES * began.elapsed().as_secs_f64());
        } else {
            // A rough fitness depends on its start, so to share one would make a search depend on the order of its threads.
            guide.remember(&estimate.design, estimate.fitness);
        }
        Some(estimate)
    }

    /// Tells the guide whether the simulator found that a design `works`. A rough solve can miss a small breach, or see one
    /// where there is none. If it has, this returns true, and every later solve is exact. So that a search does not depend
    /// on the order of its threads, call it only while no other thread is solving.
    pub fn stop_rough_solves_if_wrong(&self, estimate: &Estimate, works: bool) -> bool {
        let was_wrong = estimate.is_rough() && estimate.seems_feasible != works;
        if was_wrong && let Self::Duals(guide) = self {
            guide.solve_exactly_from_now();
        }
        was_wrong
    }

    pub fn is_known_to_fail(&self, design: &Design, cutoff: f64) -> bool {
        matches!(self, Self::Duals(guide) if guide.known_fitness(design).is_some_and(|fitness| fitness <= cutoff))
    }

    fn estimate_from(&self, design: Design, priced: Result<Option<Priced>>) -> Estimate {
        let (fitness, seems_feasible, prices) = match priced {
            Ok(Some(priced)) => (priced.gain, !priced.breaks_a_rule, Prices::Duals(Arc::new(priced))),
            Ok(None) => (-1e300, false, Prices::Unknown),
            // A gain with no limit is reported once the design is evaluated, which its fitness brings about.
            Err(_) => (1e300, true, Prices::Unknown),
        };
        let mut estimate = Estimate { design, fitness, uncertainty: 0.0, noise: 0.0, seems_feasible: true, prices };
        estimate.noise = if estimate.is_rough() { ROUGH_NOISE } else { ROUNDING } * self.turnover();
        if !seems_feasible {
            estimate.mark_infeasible(self);
        }
        estimate
    }
}

/// A design, with what it is likely to gain.
#[derive(Clone, Debug)]
pub(super) struct Estimate {
    pub design: Design,
    /// The likely gain; for a design that seems to break a rule, far less than any other's.
    pub fitness: f64,
    /// The error in fitness that smoothing may have caused.
    pub uncertainty: f64,
    /// The solver's tolerance: a smaller difference in fitness means nothing.
    pub noise: f64,
    pub seems_feasible: bool,
    prices: Prices,
}

#[derive(Clone, Debug)]
enum Prices {
    Lagrangian(lagrangian::Prices),
    Duals(Arc<Priced>),
    /// The solver failed.
    Unknown,
}

impl Estimate {
    /// Marks the design as one that breaks a rule.
    pub fn mark_infeasible(&mut self, guide: &Guide) {
        if std::mem::replace(&mut self.seems_feasible, false) {
            self.fitness -= guide.infeasibility_penalty();
        }
    }

    /// Whether it is from a programme that was solved only roughly.
    pub fn is_rough(&self) -> bool {
        self.priced().is_some_and(|priced| priced.precision == Precision::Rough)
    }

    fn lagrangian(&self) -> Option<lagrangian::Solution<'_>> {
        let Prices::Lagrangian(prices) = &self.prices else { return None };
        Some(lagrangian::Solution { design: &self.design, seems_feasible: self.seems_feasible, prices })
    }

    fn priced(&self) -> Option<&Priced> {
        if let Prices::Duals(priced) = &self.prices { Some(priced) } else { None }
    }
}

/// One thread's means of making estimates.
pub(super) struct Estimator<'a> {
    guide: &'a Guide,
    method: Method<'a>,
}

enum Method<'a> {
    Lagrangian(Box<lagrangian::Estimator<'a>>),
    Duals(&'a DualGuide),
}

impl<'a> Estimator<'a> {
    pub fn new(guide: &'a Guide) -> Self {
        let method = match guide {
            Guide::Lagrangian(dense) => Method::Lagrangian(Box::new(lagrangian::Estimator::new(dense))),
            Guide::Duals(guide) => Method::Duals(guide),
        };
        Self { guide, method }
    }

    /// Estimates a design's gain, with a warm start from a `similar` design.
    /// It may stop early, with a rough result, once the gain is known to be under `cutoff`.
    pub fn estimate(&mut self, design: Design, similar: Option<&Estimate>, cutoff: f64) -> Estimate {
        match &mut self.method {
            Method::Lagrangian(estimator) => {
                let found = estimator.estimate(&design, similar.and_then(Estimate::lagrangian), cutoff);
                let lagrangian::Estimate { fitness, uncertainty, noise, .. } = found;
                let prices = Prices::Lagrangian(found.prices);
                let mut estimate = Estimate { design, fitness, uncertainty, noise, seems_feasible: true, prices };
                if !found.seems_feasible {
                    estimate.mark_infeasible(self.guide);
                }
                estimate
            }
            Method::Duals(guide) => {
                let start = similar.and_then(Estimate::priced);
                let priced = price_design(&guide.model, &design, start, guide.accuracy(cutoff));
                self.guide.estimate_from(design, priced)
            }
        }
    }

    /// Makes later estimates finer, and slower.
    pub fn refine(&mut self) {
        if let Method::Lagrangian(estimator) = &mut self.method {
            estimator.refine();
        }
    }

    /// Whether the design's sites are plainly too small for the demand that must be met.
    pub fn is_too_small(&self, design: &Design) -> bool {
        matches!(&self.method, Method::Lagrangian(estimator) if estimator.shortfall(design) > 0.0)
    }

    pub fn site_values(&mut self, estimate: &Estimate, space: &DesignSpace) -> SiteValues {
        match (&mut self.method, estimate.lagrangian(), estimate.priced()) {
            (Method::Lagrangian(estimator), Some(solution), _) => estimator.site_values(solution, space),
            (Method::Duals(guide), _, Some(priced)) => guide.site_values(&estimate.design, priced, space),
            _ => SiteValues::zero(space, vec![1.0; space.periods + 1]),
        }
    }

    /// A place for the design's completion to start from.
    pub fn guess_basis(&mut self, estimate: &Estimate) -> Basis {
        match (&mut self.method, estimate.lagrangian()) {
            (Method::Lagrangian(estimator), Some(solution)) => estimator.guess_basis(solution),
            _ => estimate.priced().map(|priced| priced.basis.clone()).unwrap_or_default(),
        }
    }
}
