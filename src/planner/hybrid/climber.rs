//! Local search: tries the most promising moves, and takes each one that the estimate finds better.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rustc_hash::FxHashSet;

use super::neighbours::{Kind, Neighbours};
use crate::plan::Design;
use crate::planner::estimate::{Estimate, Estimator, Worths};
use crate::planner::genetic::Random;
use crate::planner::greedy::Ground;

const ALL_KINDS: [Kind; 6] = [Kind::Timetable, Kind::Site, Kind::Periods, Kind::Swap, Kind::Handover, Kind::Several];

/// What earlier generations have found out.
#[derive(Default)]
pub(super) struct Known {
    /// Designs from which no move helps.
    pub summits: FxHashSet<Design>,
    /// Designs that seemed feasible, and were not.
    pub refuted: FxHashSet<Design>,
}

pub(crate) struct Climber<'a> {
    ground: &'a Ground<'a>,
    pub estimator: Estimator<'a>,
    pub(super) known: Option<&'a Known>,
    /// After how many failures in a row a kind of move is given up.
    pub(super) patience: usize,
    /// The designs that it has tried. None is better than where it now stands.
    tried: FxHashSet<u64>,
}

impl<'a> Climber<'a> {
    pub fn new(ground: &'a Ground<'a>) -> Self {
        Self {
            ground,
            estimator: Estimator::new(&ground.tables),
            known: None,
            patience: 20,
            tried: FxHashSet::default(),
        }
    }

    /// Changes one site at a time, for as long as that helps.
    pub fn mend(&mut self, from: Estimate) -> Estimate {
        self.climb_by(from, &[Kind::Timetable, Kind::Site])
    }

    /// Makes every kind of move, until none helps.
    pub fn climb(&mut self, from: Estimate) -> Estimate {
        self.climb_by(from, &ALL_KINDS)
    }

    /// The best of a few moves of one kind, drawn with a bias to the promising, whether or not it is better than `here`.
    pub fn sidestep(&mut self, here: &Estimate, random: &mut Random) -> Option<Design> {
        let space = &self.ground.space;
        let worths = self.estimator.appraise(here, space);
        let sites = space.kinds();
        let neighbours = Neighbours { space, design: &here.design, worths: &worths };
        let some_moves = |_| Some(neighbours.moves(*ALL_KINDS.choose(random)?, sites.choose(random)?));
        let moves = (0..8).filter_map(some_moves).find(|moves| !moves.is_empty())?;
        let mut best: Option<Estimate> = None;
        for _ in 0..random.random_range(1..=4) {
            let step = &moves[(random.random::<f64>().powi(3) * moves.len() as f64) as usize];
            let Some(design) = step.applied(space, &here.design, &worths.money) else { continue };
            let floor = best.as_ref().map_or(f64::NEG_INFINITY, |best| best.fitness);
            best = Some(self.estimate(design, Some(here), floor)).filter(|there| there.fitness > floor).or(best);
        }
        best.map(|best| best.design)
    }

    /// Goes round the kinds of move until a whole round brings nothing.
    fn climb_by(&mut self, mut here: Estimate, kinds: &[Kind]) -> Estimate {
        let sites = self.ground.space.kinds();
        let turns = kinds.iter().flat_map(|&kind| sites.iter().map(move |sites| (kind, sites)));
        let mut worths = None;
        let mut idle = 0;
        for (kind, sites) in turns.cycle() {
            let is_summit = self.known.is_some_and(|known| known.summits.contains(&here.design));
            if idle == 2 * kinds.len() || is_summit || self.ground.search.is_cut_short() {
                break;
            }
            let current = worths.get_or_insert_with(|| self.estimator.appraise(&here, &self.ground.space));
            idle += 1;
            if self.try_moves(&mut here, kind, sites, current) {
                worths = None;
                idle = 0;
            }
        }
        here
    }

    /// Returns whether any helped.
    fn try_moves(&mut self, here: &mut Estimate, kind: Kind, sites: &[usize], worths: &Worths) -> bool {
        let space = &self.ground.space;
        let mut failures = 0;
        let mut has_helped = false;
        for step in (Neighbours { space, design: &here.design, worths }).moves(kind, sites) {
            let Some(design) = step.applied(space, &here.design, &worths.money) else { continue };
            if here.seems_feasible && self.estimator.shortfall(&design) > 0.0 {
                continue;
            }
            let least = here.fitness + here.noise;
            let is_new = self.tried.insert(std::hash::BuildHasher::hash_one(&rustc_hash::FxBuildHasher, &design));
            match is_new.then(|| self.estimate(design, Some(here), least)).filter(|there| there.fitness > least) {
                Some(there) => (*here, failures, has_helped) = (there, 0, true),
                None => failures += 1,
            }
            if failures >= self.patience || self.ground.search.is_cut_short() {
                break;
            }
        }
        has_helped
    }

    pub(super) fn estimate(&mut self, design: Design, similar: Option<&Estimate>, floor: f64) -> Estimate {
        let mut estimate = self.estimator.estimate(design, similar, floor);
        if self.known.is_some_and(|known| known.refuted.contains(&estimate.design)) {
            estimate.refute(&self.ground.tables);
        }
        estimate
    }

    /// The neighbours that the estimate cannot tell from a design, or with `all` or an infeasible design every one; the best first.
    pub(super) fn close_calls(&mut self, here: &Estimate, all: bool) -> Vec<Estimate> {
        let space = &self.ground.space;
        let worths = self.estimator.appraise(here, space);
        let floor = if here.seems_feasible { here.fitness - here.doubt.max(here.noise) } else { f64::NEG_INFINITY };
        let mut calls = Vec::new();
        let mut seen = FxHashSet::default();
        for (kind, sites) in ALL_KINDS.into_iter().flat_map(|kind| space.kinds().map(|sites| (kind, sites))) {
            let moves = Neighbours { space, design: &here.design, worths: &worths }.moves(kind, &sites);
            let designs = moves.iter().filter_map(|step| step.applied(space, &here.design, &worths.money));
            let may_work = |design: &Design| !here.seems_feasible || self.estimator.shortfall(design) == 0.0;
            let designs: Vec<Design> =
                designs.filter(may_work).filter(|design| seen.insert(design.clone())).take(self.patience).collect();
            for design in designs.into_iter().take_while(|_| !self.ground.search.is_cut_short()) {
                calls.extend(
                    Some(self.estimate(design, Some(here), floor)).filter(|there| all || there.fitness > floor),
                );
            }
        }
        calls.sort_by(|a, b| b.fitness.total_cmp(&a.fitness));
        calls
    }
}
