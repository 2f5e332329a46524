//! First-improvement local search: tries moves in order of predicted gain, and takes each that raises the estimate.

use std::hash::BuildHasher;

use rand::RngExt;
use rand::seq::IndexedRandom;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::failures::Failures;
use super::memory::SearchMemory;
use super::neighbours::{MoveKind, Neighbours};
use super::solved_moves::SolvedMoves;
use crate::error::Result;
use crate::plan::Design;
use crate::planner::context::SearchContext;
use crate::planner::genetic::Random;
use crate::planner::guide::{Estimate, Estimator, Guide};
use crate::planner::lagrangian::SiteValues;

const ALL_KINDS: [MoveKind; 6] =
    [MoveKind::Timetable, MoveKind::Site, MoveKind::Periods, MoveKind::Swap, MoveKind::Handover, MoveKind::Several];

/// After how many failures in a row a kind of move is given up, by default.
const PATIENCE: usize = 20;
/// Where each move takes a solve of the programme, it is this much work divided by the model's size, but at least this.
const SOLVING_WORK: usize = 8_000;
const LEAST_PATIENCE: usize = 4;
/// That in the later rounds of a thorough search.
const THOROUGH_PATIENCE: [usize; 2] = [12, 36];
/// How many kinds of move are drawn, in sampling a neighbour, in the hope of one that has any moves.
const KIND_DRAWS: usize = 8;
/// The most moves that are compared in sampling a neighbour.
const MAX_SAMPLED_MOVES: i32 = 4;

fn patience(guide: &Guide) -> usize {
    if guide.solves_the_programme() {
        (SOLVING_WORK / guide.size().max(1)).clamp(LEAST_PATIENCE, PATIENCE)
    } else {
        PATIENCE
    }
}

/// Rounds the relaxed design, and improves it one site at a time.
pub(crate) fn greedy_design(context: &SearchContext<'_>) -> Estimate {
    let mut local_search = LocalSearch::new(context);
    let rounded = local_search.estimator.estimate(context.round(None), None, f64::NEG_INFINITY);
    if !context.guide.solves_the_programme() {
        return local_search.improve_by(rounded, &[MoveKind::Timetable, MoveKind::Site]);
    }
    let sized = local_search.improve_by(rounded, &[MoveKind::Site]);
    local_search.improve_by(sized, &[MoveKind::Timetable, MoveKind::Periods])
}

/// Offers a design to the search. If the simulator shows that a rough solve misjudged it, the design is improved by exact
/// solves and offered again.
pub(crate) fn offer_checked(context: &SearchContext<'_>, estimate: Estimate) -> Result<Estimate> {
    let works = context.offer(&estimate)?;
    if !works.is_some_and(|works| context.guide.stop_rough_solves_if_wrong(&estimate, works)) {
        return Ok(estimate);
    }
    let mut local_search = LocalSearch::new(context);
    let Some(exact) = local_search.solve(estimate.design.clone(), &estimate) else { return Ok(estimate) };
    let improved = local_search.improve(exact);
    context.offer(&improved)?;
    Ok(improved)
}

pub(crate) struct LocalSearch<'a> {
    context: &'a SearchContext<'a>,
    pub estimator: Estimator<'a>,
    pub memory: Option<&'a SearchMemory>,
    /// After how many failures in a row a kind of move is given up.
    pub patience: usize,
    /// Hashes of the designs that it has tried. None is better than the current one.
    tried: FxHashSet<u64>,
    failures: Failures,
}

impl<'a> LocalSearch<'a> {
    pub fn new(context: &'a SearchContext<'a>) -> Self {
        Self {
            context,
            estimator: Estimator::new(&context.guide),
            memory: None,
            patience: patience(&context.guide),
            tried: FxHashSet::default(),
            failures: Failures::default(),
        }
    }

    /// Makes every kind of move, until none helps.
    pub fn improve(&mut self, from: Estimate) -> Estimate {
        self.improve_by(from, &ALL_KINDS)
    }

    /// As [`LocalSearch::improve`], and then tries more and more changes to the sites' timetables.
    pub fn improve_thoroughly(mut self, from: Estimate) -> Estimate {
        let mut here = self.improve(from);
        for patience in THOROUGH_PATIENCE {
            self.patience = patience;
            here = self.improve_by(here, &[MoveKind::Periods, MoveKind::Handover]);
        }
        here
    }

    /// Samples a few moves of one kind, favouring those with a high predicted gain, and returns the best neighbour.
    /// That may be worse than `here`.
    pub fn sample_neighbour(&mut self, here: &Estimate, random: &mut Random) -> Option<Design> {
        let space = &self.context.space;
        let values = self.estimator.site_values(here, space);
        let sites = space.kinds();
        let neighbours = Neighbours { space, design: &here.design, values: &values };
        let some_moves = |_| Some(neighbours.moves(*ALL_KINDS.choose(random)?, sites.choose(random)?));
        let moves = (0..KIND_DRAWS).filter_map(some_moves).find(|moves| !moves.is_empty())?;
        let mut best: Option<Estimate> = None;
        for _ in 0..random.random_range(1..=MAX_SAMPLED_MOVES) {
            // Cubing the draw favours the front of the list.
            let step = &moves[(random.random::<f64>().powi(3) * moves.len() as f64) as usize];
            let Some(design) = step.applied(space, &here.design, &values.money_value) else { continue };
            let cutoff = best.as_ref().map_or(f64::NEG_INFINITY, |best| best.fitness);
            let there = self.estimate(design, Some(here), cutoff);
            if there.fitness > cutoff {
                best = Some(there);
            }
        }
        best.map(|best| best.design)
    }

    /// Cycles through the kinds of move, for plants and for centres, until a whole cycle brings no improvement.
    fn improve_by(&mut self, mut here: Estimate, kinds: &[MoveKind]) -> Estimate {
        let sites = self.context.space.kinds();
        let turns = kinds.iter().flat_map(|&kind| sites.iter().map(move |sites| (kind, sites)));
        let mut values = None;
        let mut idle = 0;
        for (kind, sites) in turns.cycle() {
            let is_local_optimum = self.memory.is_some_and(|memory| memory.local_optima.contains(&here.design));
            if idle == 2 * kinds.len() || is_local_optimum || self.context.search.is_cut_short() {
                break;
            }
            let current = values.get_or_insert_with(|| self.estimator.site_values(&here, &self.context.space));
            idle += 1;
            if self.try_moves(&mut here, kind, sites, current) {
                values = None;
                idle = 0;
            }
        }
        here
    }

    /// Tries the moves of one kind, takes each that improves `here`, and returns whether any did.
    fn try_moves(&mut self, here: &mut Estimate, kind: MoveKind, sites: &[usize], values: &SiteValues) -> bool {
        let space = &self.context.space;
        if self.context.guide.solves_the_programme() {
            let moves = Neighbours { space, design: &here.design, values }.moves(kind, sites);
            return self.solved_moves().try_moves(here, kind, moves, values, &mut self.failures);
        }
        let mut failures = 0;
        let mut has_helped = false;
        for step in (Neighbours { space, design: &here.design, values }).moves(kind, sites) {
            let Some(design) = step.applied(space, &here.design, &values.money_value) else { continue };
            if here.seems_feasible && self.estimator.is_too_small(&design) {
                continue;
            }
            let cutoff = here.fitness + here.noise;
            let is_new = self.tried.insert(FxBuildHasher.hash_one(&design));
            if is_new
                && let there = self.estimate(design, Some(here), cutoff)
                && there.fitness > cutoff
            {
                *here = there;
                failures = 0;
                has_helped = true;
            } else {
                failures += 1;
            }
            if failures >= self.patience || self.context.search.is_cut_short() {
                break;
            }
        }
        has_helped
    }

    pub fn estimate(&mut self, design: Design, similar: Option<&Estimate>, cutoff: f64) -> Estimate {
        let mut estimate = self.estimator.estimate(design, similar, cutoff);
        if let Some(memory) = self.memory {
            memory.correct(&mut estimate, &self.context.guide);
        }
        estimate
    }

    /// As [`Self::estimate`], for an exact guide. `None` where the search ends first.
    pub fn solve(&self, design: Design, similar: &Estimate) -> Option<Estimate> {
        self.solved_moves().solve(design, similar, f64::NEG_INFINITY)
    }

    fn solved_moves(&self) -> SolvedMoves<'a> {
        SolvedMoves { context: self.context, memory: self.memory, patience: self.patience }
    }

    /// The neighbours whose estimates are too close to that of `here` to rank, the best first.
    /// With `all`, or if `here` seems infeasible, the others are returned too.
    pub fn near_ties(&mut self, here: &Estimate, all: bool) -> Vec<Estimate> {
        let space = &self.context.space;
        let values = self.estimator.site_values(here, space);
        let cutoff =
            if here.seems_feasible { here.fitness - here.uncertainty.max(here.noise) } else { f64::NEG_INFINITY };
        let mut near_ties = Vec::new();
        let mut seen = FxHashSet::default();
        for (kind, sites) in ALL_KINDS.into_iter().flat_map(|kind| space.kinds().map(|sites| (kind, sites))) {
            let moves = Neighbours { space, design: &here.design, values: &values }.moves(kind, &sites);
            let designs = moves.iter().filter_map(|step| step.applied(space, &here.design, &values.money_value));
            let may_work = |design: &Design| !here.seems_feasible || !self.estimator.is_too_small(design);
            let designs: Vec<Design> =
                designs.filter(may_work).filter(|design| seen.insert(design.clone())).take(self.patience).collect();
            for design in designs.into_iter().take_while(|_| !self.context.search.is_cut_short()) {
                let there = self.estimate(design, Some(here), cutoff);
                if all || there.fitness > cutoff {
                    near_ties.push(there);
                }
            }
        }
        near_ties.sort_by(|a, b| b.fitness.total_cmp(&a.fitness));
        near_ties
    }
}
