//! The default planner, a memetic algorithm: designs are bred and improved by local search on their estimated gain, and
//! the best are completed and simulated.

mod operators;
mod verifier;

use super::context::SearchContext;
use super::genetic::{GeneticSettings, Genetics, Population};
use super::guide::Estimator;
use super::local_search::{LocalSearch, SearchMemory, greedy_design, offer_checked};
use super::method::Planner;
use super::search::Search;
use super::{proof, variation};
use crate::error::Result;
use crate::model::Model;
use crate::plan::{Design, Plan};
use operators::DesignOperators;
use verifier::Verifier;

/// The default population, and probability of crossover.
const POPULATION: usize = 12;
const CROSSOVER_RATE: f64 = 0.7;

/// Where each estimate is a solve of the programme: the default population, and the largest size of model for which a
/// search with no limit goes on from its first local optimum.
const POPULATION_WHEN_SOLVING: usize = 4;
const LARGEST_TO_BREED_UNASKED: usize = 10_000;

/// The default stall is this divided by the model's size, within the range below.
const STALL_WORK: usize = 20_000;
const MIN_STALL: usize = 12;
const MAX_STALL: usize = 50;

/// After this many generations with no new local optimum, the search assumes that none is left.
const MAX_FRUITLESS_GENERATIONS: u64 = 200;

/// After this many generations with no improvement, all but the best make way for new initial members.
const RESTART_AFTER: u64 = 15;

/// How many generations are spent on the least bad plan, once it is proven that none is feasible.
const GENERATIONS_FOR_THE_LEAST_BAD: u64 = 3;

/// A genetic algorithm over designs, with local search, and flows from the linear programme.
#[derive(Clone, Copy, Debug, Default)]
pub struct Hybrid {
    genetics: Genetics,
    is_local_only: bool,
}

impl Hybrid {
    /// Overrides the default settings of the genetic algorithm.
    pub fn new(genetics: Genetics) -> Self {
        Self { genetics, is_local_only: false }
    }

    /// Turns off crossover and selection, so that each generation is a fresh set of local searches (multi-start).
    /// It shows what the genetic algorithm adds.
    #[must_use]
    pub fn local_only(self, is_local_only: bool) -> Self {
        Self { is_local_only, ..self }
    }

    /// Where no plan can work, the least bad one is worth only a short search, unless the user has set a stall.
    fn gives_up_on_infeasible(&self, search: &Search<'_>, generations: u64) -> bool {
        self.genetics.stall.is_none() && search.record().is_hopeless && generations >= GENERATIONS_FOR_THE_LEAST_BAD
    }
}

fn default_settings(context: &SearchContext<'_>, first: &Design) -> GeneticSettings {
    let guide = &context.guide;
    let has_slow_estimates = guide.solves_the_programme() && !guide.is_tiny();
    let population = if has_slow_estimates { POPULATION_WHEN_SOLVING } else { POPULATION };
    let least_stall = if has_slow_estimates { 1 } else { MIN_STALL };
    // A small model's generations are so quick that it can wait for more of them.
    let stall = (STALL_WORK / guide.size().max(1)).clamp(least_stall, MAX_STALL) as u64;
    let mutation = variation::default_mutation_rate(context, first);
    GeneticSettings { population, crossover: CROSSOVER_RATE, mutation, stall }
}

impl Planner for Hybrid {
    fn plan(&self, model: &Model, search: &Search<'_>) -> Result<Plan> {
        let context = SearchContext::of(model, search);
        let mut first = offer_checked(&context, greedy_design(&context))?;
        if context.guide.solves_the_programme() {
            // With so few solves to spend, the first design's own neighbours come before a population.
            let is_large = context.guide.size() > LARGEST_TO_BREED_UNASKED;
            let ends_here = is_large && !search.has_limit() && self.genetics.stall.is_none();
            let mut local_search = LocalSearch::new(&context);
            first = if ends_here { local_search.improve(first) } else { local_search.improve_thoroughly(first) };
            first = offer_checked(&context, first)?;
            if ends_here && search.start().is_none() {
                return search.result();
            }
        }
        let settings = self.genetics.or(default_settings(&context, &first.design))?;
        let start = search
            .start()
            .map(|start| Estimator::new(&context.guide).estimate(start.design().clone(), None, f64::NEG_INFINITY));
        let mut operators = DesignOperators {
            context: &context,
            given: start.into_iter().chain([first]).collect(),
            memory: SearchMemory::default(),
        };
        let mut population = Population::new(search.seed(), "hybrid", settings);
        let mut verifier = Verifier::new(&context);
        let mut fruitless_generations = 0;
        let mut generations = 0;
        let ends_on_a_stall = self.genetics.ends_on_a_stall(search);
        while !search.should_stop()
            && (fruitless_generations < MAX_FRUITLESS_GENERATIONS || search.generations().is_some())
            && !(ends_on_a_stall && population.has_stalled())
        {
            if self.is_local_only || (population.stalled > 0 && population.stalled % RESTART_AFTER == 0) {
                population.members.truncate(1);
                population.add_initial_members(&operators);
            } else {
                population.breed(&operators);
            }
            let local_optima = operators.memory.local_optima.len();
            operators.memory.local_optima.extend(population.members.iter().map(|member| member.design.clone()));
            if operators.memory.local_optima.len() == local_optima {
                fruitless_generations += 1;
            } else {
                fruitless_generations = 0;
            }
            if verifier.verify(&mut population, &mut operators)? {
                population.stalled = 0;
            }
            search.end_generation();
            generations += 1;
            if !self.is_local_only {
                // The first generation's best plan prunes most of the tree.
                proof::try_quick_proof(search, &context.guide, proof::Designs::Offered)?;
            }
            if search.is_proven() || self.gives_up_on_infeasible(search, generations) {
                break;
            }
        }
        search.result()
    }
}
