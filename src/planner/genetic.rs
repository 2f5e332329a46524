//! The genetic engine: roulette selection, crossover and mutation by the species, and survival of the fittest.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

use super::search::Search;
use crate::error::{Diagnostic, Result};
use crate::seeds::stream;

pub(super) type Random = Xoshiro256PlusPlus;

/// The settings of a genetic algorithm. Each that is not given has the planner's own default.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Genetics {
    /// How many members a population has, and how many children a generation.
    pub population: Option<usize>,
    /// The chance that a child has two parents.
    pub crossover: Option<f64>,
    /// The chance that a gene mutates.
    pub mutation: Option<f64>,
    /// After how many generations with no improvement a search ends. `hybrid` ignores its own default under a limit.
    pub stall: Option<u64>,
}

/// [`Genetics`] with nothing left open.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rates {
    pub population: usize,
    pub crossover: f64,
    pub mutation: f64,
    pub stall: u64,
}

impl Genetics {
    /// Under a limit, only a stall that was asked for ends a search.
    pub(super) fn ends_on_a_stall(self, search: &Search<'_>) -> bool {
        !search.has_limit() || self.stall.is_some()
    }

    pub(super) fn or(self, defaults: Rates) -> Result<Rates> {
        let rates = Rates {
            population: self.population.unwrap_or(defaults.population),
            crossover: self.crossover.unwrap_or(defaults.crossover),
            mutation: self.mutation.unwrap_or(defaults.mutation),
            stall: self.stall.unwrap_or(defaults.stall),
        };
        let fault = match rates {
            Rates { population, .. } if !(2..=10_000).contains(&population) => {
                format!("the population is {population}; expected 2 to 10,000")
            }
            Rates { crossover, .. } if !(0.0..=1.0).contains(&crossover) => {
                format!("the chance of crossover is {crossover}; expected 0 to 1")
            }
            Rates { mutation, .. } if !(0.0..=1.0).contains(&mutation) => {
                format!("the chance of mutation is {mutation}; expected 0 to 1")
            }
            Rates { stall: 0, .. } => "the stall is 0 generations; expected 1 or more".into(),
            _ => return Ok(rates),
        };
        Err(Diagnostic::new(fault).into())
    }
}

/// What is bred. A member is born with its fitness worked out.
pub(super) trait Species: Sync {
    type Member: Send + Sync;

    /// `None` where the search has been cut short.
    fn founder(&self, position: usize, random: &mut Random) -> Option<Self::Member>;
    /// `mutation` is the chance for each gene.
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

/// Each birth has a stream of random numbers to itself, so the threads that share the births cannot change them.
pub(super) struct Population<M> {
    /// The fittest first.
    pub members: Vec<M>,
    /// For how many generations the fittest has not improved.
    pub stalled: u64,
    rates: Rates,
    key: u64,
    births: u64,
    best: f64,
}

impl<M: Send + Sync> Population<M> {
    pub fn new(seed: u64, name: &str, rates: Rates) -> Self {
        Self { members: Vec::new(), stalled: 0, rates, key: stream(seed, name), births: 0, best: f64::NEG_INFINITY }
    }

    pub fn has_stalled(&self) -> bool {
        self.stalled >= self.rates.stall
    }

    /// Adds a generation of founders.
    pub fn found(&mut self, species: &impl Species<Member = M>) {
        let first = self.births as usize;
        self.add_generation(species, |_, position, random| species.founder(first + position, random));
    }

    /// Adds a generation of children.
    pub fn breed(&mut self, species: &impl Species<Member = M>) {
        if self.members.is_empty() {
            return self.found(species);
        }
        let wheel = self.wheel(species);
        let rates = self.rates;
        self.add_generation(species, |members, _, random| {
            let spin = |random: &mut Random| {
                let at = random.random::<f64>() * wheel[wheel.len() - 1];
                wheel.partition_point(|&edge| edge < at).min(wheel.len() - 1)
            };
            let parent = spin(random);
            let mate =
                random.random_bool(rates.crossover).then(|| (0..4).map(|_| spin(random)).find(|&mate| mate != parent));
            species.child(&members[parent], mate.flatten().map(|mate| &members[mate]), rates.mutation, random)
        });
    }

    /// Where each member's slice ends. A slice grows with its lead over the median, from a tenth to twice the median's.
    fn wheel(&self, species: &impl Species<Member = M>) -> Vec<f64> {
        let [best, median] = [0, self.members.len() / 2].map(|at| species.fitness(&self.members[at]));
        let slice = |member| (1.0 + (species.fitness(member) - median) / (best - median).max(1e-300)).clamp(0.1, 2.0);
        let mut edge = 0.0;
        let edges = self.members.iter().map(|member| {
            edge += slice(member);
            edge
        });
        edges.collect()
    }

    fn add_generation(
        &mut self,
        species: &impl Species<Member = M>,
        bear: impl Fn(&[M], usize, &mut Random) -> Option<M> + Sync,
    ) {
        let birth = |position: usize| {
            let mut random = Random::seed_from_u64(self.key.wrapping_add(self.births + position as u64));
            bear(&self.members, position, &mut random)
        };
        let born: Vec<Option<M>> = (0..self.rates.population).into_par_iter().with_max_len(1).map(birth).collect();
        self.births += born.len() as u64;
        self.members.extend(born.into_iter().flatten());
        self.cull(species);
        let best = self.members.first().map_or(self.best, |best| species.fitness(best));
        let has_improved = best > self.best && best - self.best > 1e-6 * best.abs();
        (self.best, self.stalled) = if has_improved { (best, 0) } else { (self.best, self.stalled + 1) };
    }

    /// Puts the members in order, and keeps the fittest that are unlike each other.
    pub fn cull(&mut self, species: &impl Species<Member = M>) {
        self.members.sort_by(|a, b| species.fitness(b).total_cmp(&species.fitness(a)));
        for member in std::mem::take(&mut self.members) {
            if self.members.len() < self.rates.population
                && !self.members.iter().any(|kept| species.are_alike(kept, &member))
            {
                self.members.push(member);
            }
        }
    }
}
