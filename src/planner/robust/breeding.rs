//! Designs with their buffers as a species. The quick estimate proposes designs, and only the jury ranks them.

use std::hash::BuildHasher;
use std::sync::{Arc, Mutex, PoisonError};

use rand::RngExt;
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::caution::{Caution, Reach};
use super::jury::{Candidate, Jury};
use super::lens::hedged;
use crate::error::{Error, Result};
use crate::plan::{Buffers, Design, Plan};
use crate::planner::context::SearchContext;
use crate::planner::genetic::{GeneticOperators, Random};
use crate::planner::local_search::{LocalSearch, greedy_design};
use crate::planner::variation;
use crate::programme::{Basis, Evaluation};

/// Each founder's buffers as shares of their [`Reach`], and the factor on the demand that its design is made for.
const FOUNDERS: [([f64; 3], f64); 10] = [
    ([0.06, 0.0, 0.0], 1.0),
    ([0.15, 0.0, 0.0], 1.0),
    ([0.03, 0.0, 0.0], 1.0),
    ([0.06, 0.1, 0.0], 1.1),
    ([0.1, 0.0, 0.2], 1.0),
    ([0.3, 0.0, 0.0], 1.0),
    ([0.0, 0.0, 0.0], 1.08),
    ([0.01, 0.05, 0.0], 1.0),
    ([0.15, 0.2, 0.4], 1.0),
    ([0.0, 0.25, 0.0], 1.15),
];

/// The chance that the incumbent stands in for the parent that was drawn.
const FROM_THE_CHAMPION: f64 = 0.4;

type Birth = (u64, Result<Option<Arc<Candidate>>>);

/// Holds a generation's births until it ends, so that none depends on which thread came first.
#[derive(Default)]
pub(super) struct Nursery {
    tried: FxHashSet<u64>,
    births: Mutex<Vec<Birth>>,
}

impl Nursery {
    /// A candidate whose numbers defeat the solver or the simulator is dropped; a fault of the program ends the search.
    pub fn take_newborn(&mut self) -> Result<Vec<Arc<Candidate>>> {
        let mut births = std::mem::take(self.births.get_mut().unwrap_or_else(PoisonError::into_inner));
        let likely = |birth: &Birth| Some(birth.1.as_ref().ok()?.as_ref()?.standings[0].objective.to_bits());
        births.sort_by_key(|birth| (birth.0, likely(birth)));
        self.tried.extend(births.iter().map(|birth| birth.0));
        let counts = |result: &Result<_>| !matches!(result, Err(Error::Input(_)));
        births.into_iter().map(|birth| birth.1).filter(counts).filter_map(Result::transpose).collect()
    }
}

fn key(design: &Design, caution: Caution) -> u64 {
    FxBuildHasher.hash_one((design, caution.0.map(f64::to_bits)))
}

pub(super) struct Breeder<'a> {
    pub jury: &'a Jury<'a>,
    pub context: &'a SearchContext<'a>,
    pub nursery: &'a Nursery,
    pub reach: Reach,
    pub goal: usize,
}

impl Breeder<'_> {
    /// Hears the start as it is; and for each of the [`FOUNDERS`], the designs that suit it.
    pub fn found(&self, blind: &Evaluation, start: Option<&Evaluation>) {
        let search = self.jury.search;
        if let Some(start) = start {
            self.register(
                0,
                self.jury.hear(start.plan().clone(), Caution::of(start.plan().buffers()), &Basis::default()),
            );
        }
        // In their order, since the time may not reach to the last.
        FOUNDERS.into_iter().par_bridge().filter(|_| !search.is_cut_short()).for_each(|(shares, demand)| {
            let caution = self.reach.share(shares);
            // Hedging adds no feature, so a model that was not refused before is not refused here.
            let Ok(context) = SearchContext::of(&hedged(search.model, caution.buffers(), demand), search) else {
                return;
            };
            let mut local_search = LocalSearch::new(&context);
            let as_it_is = local_search.estimator.estimate(blind.plan().design().clone(), None, f64::NEG_INFINITY);
            let mut estimates = vec![
                local_search.improve(as_it_is.clone()),
                as_it_is,
                LocalSearch::new(&context).improve(greedy_design(&context)),
            ];
            let mut seen = FxHashSet::default();
            estimates.retain(|estimate| seen.insert(estimate.design.clone()));
            for estimate in estimates.into_iter().take_while(|_| !search.is_cut_short()) {
                let guess = local_search.estimator.guess_basis(&estimate);
                self.bear(estimate.design, caution, &guess);
            }
        });
    }

    /// Hears each incumbent without each part of its caution, so that none keeps one that does nothing.
    pub fn simplify(&self) {
        let mut seen = FxHashSet::default();
        let mut simpler = Vec::new();
        for champion in &self.jury.champions {
            let design = champion.evaluation.plan().design();
            let is_new = |&caution: &Caution| {
                !self.nursery.tried.contains(&key(design, caution)) && seen.insert(key(design, caution))
            };
            simpler.extend(champion.caution.simpler().filter(is_new).map(|caution| (design, caution, &champion.basis)));
        }
        let in_time = simpler.into_par_iter().filter(|_| !self.jury.search.is_cut_short());
        in_time.for_each(|(design, caution, basis)| self.bear(design.clone(), caution, basis));
    }

    fn bear(&self, design: Design, caution: Caution, start: &Basis) {
        let key = key(&design, caution);
        self.register(key, self.jury.hear(Plan::from_design("", self.jury.search.model, design), caution, start));
    }

    fn register(&self, key: u64, heard: Result<Option<Candidate>>) {
        let birth = (key, heard.map(|candidate| candidate.map(Arc::new)));
        self.nursery.births.lock().unwrap_or_else(PoisonError::into_inner).push(birth);
    }

    /// A design one move away, chosen for the forecast or for one of the futures in which the parent did badly.
    fn neighbour(&self, parent: &Candidate, random: &mut Random) -> Option<Design> {
        let plan = parent.evaluation.plan();
        let lens = if random.random_bool(0.5) {
            hedged(self.jury.search.model, plan.buffers(), 1.0)
        } else {
            let count = 1 << random.random_range(0..6);
            let drawn = (0..count).map(|_| random.random_range(0..parent.runs.len()));
            let future = self.jury.future(drawn.min_by(|&a, &b| parent.runs[a].gain.total_cmp(&parent.runs[b].gain))?);
            hedged(&future, Buffers { supply_margin: 0.0, ..plan.buffers() }, 1.0)
        };
        let context = self.context.with_model(&lens);
        let mut local_search = LocalSearch::new(&context);
        let here = local_search.estimator.estimate(plan.design().clone(), None, f64::NEG_INFINITY);
        local_search.sample_neighbour(&here, random)
    }

    /// The nearest design that suits some buffers, and perhaps a little more caution than theirs.
    fn fitted(&self, design: Design, buffers: Buffers, random: &mut Random) -> Design {
        let mut extra = |most: f64| if random.random_bool(0.4) { random.random_range(0.0..most) } else { 0.0 };
        let cautious = Buffers { supply_margin: buffers.supply_margin + extra(0.2), ..buffers };
        let context = self.context.with_model(&hedged(self.jury.search.model, cautious, 1.0 + extra(0.1)));
        let mut local_search = LocalSearch::new(&context);
        let newborn = local_search.estimator.estimate(design, None, f64::NEG_INFINITY);
        local_search.improve(newborn).design
    }
}

/// Every child goes to the nursery, from which all populations take it.
impl GeneticOperators for Breeder<'_> {
    type Member = Arc<Candidate>;

    fn initial_member(&self, _: usize, _: &mut Random) -> Option<Self::Member> {
        Some(self.jury.champions[self.goal].clone())
    }

    fn child(
        &self,
        parent: &Self::Member,
        mate: Option<&Self::Member>,
        mutation: f64,
        random: &mut Random,
    ) -> Option<Self::Member> {
        if self.jury.search.is_cut_short() {
            return None;
        }
        let parent = if random.random_bool(FROM_THE_CHAMPION) { &self.jury.champions[self.goal] } else { parent };
        let mut design = parent.evaluation.plan().design().clone();
        let mut caution = parent.caution;
        let nudged =
            |caution, random: &mut Random| self.reach.nudged(caution, parent.standings[self.goal].excess > 0.0, random);
        match (mate, random.random_range(0..100)) {
            (Some(mate), chance) => {
                caution = self.reach.between(caution, mate.caution, random.random());
                design = variation::cross(self.context, &design, mate.evaluation.plan().design(), random);
                if chance < 50 {
                    design = self.fitted(design, caution.buffers(), random);
                }
            }
            (None, 0..35) => caution = nudged(caution, random),
            (None, 35..85) => design = self.neighbour(parent, random).unwrap_or(design),
            (None, _) => {
                caution = if random.random_bool(0.5) { nudged(caution, random) } else { caution };
                variation::mutate(self.context, &mut design, mutation, random);
                design = self.fitted(design, caution.buffers(), random);
            }
        }
        for _ in 0..20 {
            if !self.nursery.tried.contains(&key(&design, caution)) && !self.jury.search.is_cut_short() {
                self.bear(design, caution, &parent.basis);
                break;
            }
            caution = nudged(caution, random);
        }
        None
    }

    fn fitness(&self, member: &Self::Member) -> f64 {
        self.jury.fitness(self.goal, member)
    }

    fn are_alike(&self, a: &Self::Member, b: &Self::Member) -> bool {
        a.evaluation.plan().design() == b.evaluation.plan().design()
    }
}
