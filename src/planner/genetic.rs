//! The genetic algorithm that the planners share: roulette selection and elitist survival.
//! Each planner supplies its own crossover and mutation, as [`GeneticOperators`].

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

use super::search::Search;
use crate::error::{Diagnostic, Result};
use crate::seeds::stream;

pub(super) type Random = Xoshiro256PlusPlus;

/// How many times a mate is drawn in the hope of one that differs from the parent.
const MATE_DRAWS: usize = 4;
/// The range of a member's weight in roulette selection. The median member's weight is 1.
const MIN_SELECTION_WEIGHT: f64 = 0.1;
const MAX_SELECTION_WEIGHT: f64 = 2.0;
/// The relative rise in the best fitness that ends a stall.
const MIN_IMPROVEMENT: f64 = 1e-6;

/// The settings of a genetic algorithm. Each that is not given has the planner's own default.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[doc(alias = "GeneticOptions")]
#[non_exhaustive]
pub struct Genetics {
    /// How many members a population has, and how many children a generation.
    pub population: Option<usize>,
    /// The chance that a child has two parents.
    pub crossover: Option<f64>,
    /// The chance that a gene mutates.
    pub mutation: Option<f64>,
    /// After how many generations with no improvement a search ends.
    /// If this is not set and the search has a limit on seconds or generations, `hybrid` runs to that limit.
    pub stall: Option<u64>,
}

/// [`Genetics`] with the defaults filled in.
#[derive(Clone, Copy, Debug)]
pub(super) struct GeneticSettings {
    pub population: usize,
    pub crossover: f64,
    pub mutation: f64,
    pub stall: u64,
}

impl Genetics {
    /// Whether a stall ends the search. If the search has a limit, it does so only when the user has set `stall`.
    pub(super) fn ends_on_a_stall(self, search: &Search<'_>) -> bool {
        !search.has_limit() || self.stall.is_some()
    }

    /// Fills in the defaults, and checks the ranges.
    pub(super) fn or(self, defaults: GeneticSettings) -> Result<GeneticSettings> {
        let settings = GeneticSettings {
            population: self.population.unwrap_or(defaults.population),
            crossover: self.crossover.unwrap_or(defaults.crossover),
            mutation: self.mutation.unwrap_or(defaults.mutation),
            stall: self.stall.unwrap_or(defaults.stall),
        };
        let fault = match settings {
            GeneticSettings { population, .. } if !(2..=10_000).contains(&population) => {
                format!("the population is {population}; expected 2 to 10,000")
            }
            GeneticSettings { crossover, .. } if !(0.0..=1.0).contains(&crossover) => {
                format!("the chance of crossover is {crossover}; expected 0 to 1")
            }
            GeneticSettings { mutation, .. } if !(0.0..=1.0).contains(&mutation) => {
                format!("the chance of mutation is {mutation}; expected 0 to 1")
            }
            GeneticSettings { stall: 0, .. } => "the stall is 0 generations; expected 1 or more".into(),
            _ => return Ok(settings),
        };
        Err(Diagnostic::new(fault).into())
    }
}

/// The problem-specific part of a genetic algorithm. Members are returned with their fitness already computed.
pub(super) trait GeneticOperators: Sync {
    type Member: Send + Sync;

    /// Makes a member with no parents, as for the first generation. `None` if the search has been cut short.
    fn initial_member(&self, position: usize, random: &mut Random) -> Option<Self::Member>;
    /// Crosses the parent with any mate, and mutates the result. `mutation` is the probability for each gene.
    fn child(
        &self,
        parent: &Self::Member,
        mate: Option<&Self::Member>,
        mutation: f64,
        random: &mut Random,
    ) -> Option<Self::Member>;
    /// Higher is better.
    fn fitness(&self, member: &Self::Member) -> f64;
    /// Of members that are alike, only the fittest survives.
    fn are_alike(&self, a: &Self::Member, b: &Self::Member) -> bool;
}

/// A population. Each new member is made from its own random stream, so results do not depend on the threads.
pub(super) struct Population<M> {
    /// The fittest first.
    pub members: Vec<M>,
    /// For how many generations the fittest has not improved.
    pub stalled: u64,
    settings: GeneticSettings,
    key: u64,
    members_made: u64,
    best: f64,
}

impl<M: Send + Sync> Population<M> {
    pub fn new(seed: u64, name: &str, settings: GeneticSettings) -> Self {
        Self {
            members: Vec::new(),
            stalled: 0,
            settings,
            key: stream(seed, name),
            members_made: 0,
            best: f64::NEG_INFINITY,
        }
    }

    pub fn has_stalled(&self) -> bool {
        self.stalled >= self.settings.stall
    }

    /// Adds a generation of members that have no parents.
    pub fn add_initial_members(&mut self, operators: &impl GeneticOperators<Member = M>) {
        let first = self.members_made as usize;
        self.add_generation(operators, |_, position, random| operators.initial_member(first + position, random));
    }

    /// Adds a generation of children.
    pub fn breed(&mut self, operators: &impl GeneticOperators<Member = M>) {
        if self.members.is_empty() {
            return self.add_initial_members(operators);
        }
        let cumulative = self.cumulative_weights(operators);
        let last = cumulative.len() - 1;
        let settings = self.settings;
        // Roulette selection.
        let select = |random: &mut Random| {
            let draw = random.random::<f64>() * cumulative[last];
            cumulative.partition_point(|&sum| sum < draw).min(last)
        };
        self.add_generation(operators, |members, _, random| {
            let parent = select(random);
            let mate = if random.random_bool(settings.crossover) {
                (0..MATE_DRAWS).map(|_| select(random)).find(|&mate| mate != parent)
            } else {
                None
            };
            operators.child(&members[parent], mate.map(|mate| &members[mate]), settings.mutation, random)
        });
    }

    /// The running sum of the members' selection weights. A weight grows linearly with the lead over the median.
    fn cumulative_weights(&self, operators: &impl GeneticOperators<Member = M>) -> Vec<f64> {
        let best = operators.fitness(&self.members[0]);
        let median = operators.fitness(&self.members[self.members.len() / 2]);
        let mut sum = 0.0;
        let mut cumulative = Vec::with_capacity(self.members.len());
        for member in &self.members {
            let lead = (operators.fitness(member) - median) / (best - median).max(1e-300);
            sum += (1.0 + lead).clamp(MIN_SELECTION_WEIGHT, MAX_SELECTION_WEIGHT);
            cumulative.push(sum);
        }
        cumulative
    }

    fn add_generation(
        &mut self,
        operators: &impl GeneticOperators<Member = M>,
        make_member: impl Fn(&[M], usize, &mut Random) -> Option<M> + Sync,
    ) {
        let make = |position: usize| {
            let mut random = Random::seed_from_u64(self.key.wrapping_add(self.members_made + position as u64));
            make_member(&self.members, position, &mut random)
        };
        let new_members: Vec<Option<M>> =
            (0..self.settings.population).into_par_iter().with_max_len(1).map(make).collect();
        self.members_made += new_members.len() as u64;
        self.members.extend(new_members.into_iter().flatten());
        self.select_survivors(operators);
        let best = self.members.first().map_or(self.best, |best| operators.fitness(best));
        if best > self.best && best - self.best > MIN_IMPROVEMENT * best.abs() {
            self.best = best;
            self.stalled = 0;
        } else {
            self.stalled += 1;
        }
    }

    /// Puts the members in order, and keeps the fittest that are unlike each other.
    pub fn select_survivors(&mut self, operators: &impl GeneticOperators<Member = M>) {
        self.members.sort_by(|a, b| operators.fitness(b).total_cmp(&operators.fitness(a)));
        for member in std::mem::take(&mut self.members) {
            if self.members.len() < self.settings.population
                && !self.members.iter().any(|kept| operators.are_alike(kept, &member))
            {
                self.members.push(member);
            }
        }
    }
}
