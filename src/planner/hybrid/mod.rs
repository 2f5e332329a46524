//! Our genetic algorithm: designs are bred and climbed by their estimates, and the best are completed and played.

mod breeding;
mod climber;
mod court;
mod moves;
mod neighbours;
mod variation;

pub(super) use climber::Climber;

use super::estimate::Estimator;
use super::genetic::{Genetics, Population, Rates};
use super::greedy::Ground;
use super::search::Search;
use super::{Planner, proof};
use crate::error::Result;
use crate::model::Model;
use crate::plan::Plan;
use breeding::Designs;
use climber::Known;
use court::Court;

/// After this many generations that found no new summit, there is taken to be none left.
const BARREN_GENERATIONS: u64 = 200;

/// After this many generations with no improvement, all but the best make way for new founders.
const RESTART_AFTER: u64 = 15;

const GENERATIONS_FOR_THE_LEAST_BAD: u64 = 3;

/// A genetic algorithm over designs, with local search, and flows from the linear programme.
#[derive(Clone, Copy, Debug, Default)]
pub struct Hybrid {
    genetics: Genetics,
    is_local_only: bool,
}

impl Hybrid {
    /// With these settings in place of its own.
    pub fn new(genetics: Genetics) -> Self {
        Self { genetics, is_local_only: false }
    }

    /// With nothing bred: every generation is a fresh set of local searches. For comparison.
    #[must_use]
    pub fn local_only(self, is_local_only: bool) -> Self {
        Self { is_local_only, ..self }
    }

    /// Where no plan can work, the least bad one is worth only a short search, unless the user has set a stall.
    fn has_looked_enough(&self, search: &Search<'_>, generations: u64) -> bool {
        self.genetics.stall.is_none() && search.record().is_hopeless && generations >= GENERATIONS_FOR_THE_LEAST_BAD
    }
}

impl Planner for Hybrid {
    fn plan(&self, model: &Model, search: &Search<'_>) -> Result<Plan> {
        let ground = Ground::of(model, search)?;
        let first = ground.construct();
        ground.offer(&first)?;
        let mutation = ground.usual_mutation(&first.design);
        // A small model's generations are so quick that it can wait for more of them.
        let stall = (20_000 / ground.tables.size().max(1)).clamp(12, 50) as u64;
        let rates = self.genetics.or(Rates { population: 12, crossover: 0.7, mutation, stall })?;
        let start = search
            .start()
            .map(|start| Estimator::new(&ground.tables).estimate(start.design().clone(), None, f64::NEG_INFINITY));
        let mut designs =
            Designs { ground: &ground, given: start.into_iter().chain([first]).collect(), known: Known::default() };
        let mut population = Population::new(search.seed(), "hybrid", rates);
        let mut court = Court::new(&ground);
        let mut barren = 0;
        let mut generations = 0;
        let ends_on_a_stall = self.genetics.ends_on_a_stall(search);
        while !search.should_stop()
            && (barren < BARREN_GENERATIONS || search.generations().is_some())
            && !(ends_on_a_stall && population.has_stalled())
        {
            if self.is_local_only || (population.stalled > 0 && population.stalled % RESTART_AFTER == 0) {
                population.members.truncate(1);
                population.found(&designs);
            } else {
                population.breed(&designs);
            }
            let summits = designs.known.summits.len();
            designs.known.summits.extend(population.members.iter().map(|member| member.design.clone()));
            barren = if designs.known.summits.len() == summits { barren + 1 } else { 0 };
            if court.hear(&mut population, &mut designs)? {
                population.stalled = 0;
            }
            search.end_generation();
            generations += 1;
            if !self.is_local_only {
                // The first generation's best plan prunes most of the tree.
                proof::try_quick_proof(search, &ground.tables, proof::Designs::Offered)?;
            }
            if search.is_proven() || self.has_looked_enough(search, generations) {
                break;
            }
        }
        search.result()
    }
}
