//! What the three stages share.

use super::lookahead::Lookahead;
use crate::error::Result;
use crate::model::Model;
use crate::planner::genetic::{GeneticOperators, GeneticSettings, Genetics, Population};
use crate::planner::search::Search;
use crate::planner::space::DesignSpace;

/// The most generations of one genetic algorithm, unless the search has its own limit on them.
const MOST_GENERATIONS: u64 = 120;

/// Factors in the costs of the first two stages. They stand in for effects that only the third stage can see.
#[derive(Clone, Copy, Debug)]
pub(super) struct StageWeights {
    /// On the storage that the seasons call for.
    pub storage: f64,
    /// On the cost of investment, for the cash that it ties up.
    pub capital: f64,
    /// On the demand that plants are sized for.
    pub demand: f64,
}

pub(super) struct StageContext<'a> {
    pub model: &'a Model,
    pub search: &'a Search<'a>,
    pub space: DesignSpace,
    pub lookahead: Lookahead,
    pub genetics: Genetics,
    /// All ones: this method values money equally in every period.
    pub money_value: Vec<f64>,
}

impl StageContext<'_> {
    /// Runs one genetic algorithm until it stalls or its generations run out, and returns the best member.
    /// `genes` is how many genes a member has. A run that still trails the fitness `rival` after `stall` generations
    /// is given up.
    pub fn evolve<S: GeneticOperators>(
        &self,
        operators: &S,
        genes: usize,
        rival: Option<f64>,
        name: &str,
    ) -> Result<Option<S::Member>> {
        let mutation = (2.0 / genes.max(1) as f64).min(0.5);
        let settings = self.genetics.or(GeneticSettings { population: 40, crossover: 0.7, mutation, stall: 25 })?;
        let mut population = Population::new(self.search.seed(), name, settings);
        for generation in 1..=self.search.generations().unwrap_or(MOST_GENERATIONS) {
            population.breed(operators);
            self.search.count_inner_generation();
            let trails_rival =
                generation >= settings.stall && population.members.first().map(|best| operators.fitness(best)) < rival;
            if population.has_stalled() || trails_rival || self.search.is_cut_short() {
                break;
            }
        }
        Ok(population.members.into_iter().next())
    }
}
