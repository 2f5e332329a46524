//! The genetic algorithm of Razmi, Kazerooni and Sangari: centres, then plants, then timing and outsourcing.
//! Equation numbers are the paper's. `docs/planning.md` says what is the paper's and what is ours.

mod centres;
mod ledger;
mod needs;
mod outsourcing;
mod plants;
mod schedule;
mod timing;
mod year;

use rand::{RngExt, SeedableRng};

use super::genetic::{GeneticOperators, GeneticSettings, Genetics, Population, Random};
use super::method::Planner;
use super::search::Search;
use super::space::DesignSpace;
use crate::error::{Diagnostic, Result};
use crate::model::Model;
use crate::model::features::Feature;
use crate::plan::Plan;
use crate::seeds::stream;
use needs::Needs;

/// The most generations of one genetic algorithm, unless the search has its own limit on them.
const MOST_GENERATIONS: u64 = 120;
/// A model with this many periods times products gets one pass once it has a feasible plan; a smaller one gets more.
const CELLS_FOR_ONE_PASS: usize = 300;

/// What the first two stages cannot see, as weights on what they can.
#[derive(Clone, Copy, Debug)]
struct Outlook {
    /// On the storage that the seasons call for.
    storage: f64,
    /// On the cost of investment, for the cash that it ties up.
    capital: f64,
    /// On the demand that plants are sized for.
    demand: f64,
}

/// The three stages are run under each of these in turn.
const OUTLOOKS: [Outlook; 8] = [
    Outlook { storage: 1.0, capital: 1.0, demand: 1.0 },
    Outlook { storage: 1.4, capital: 1.0, demand: 1.15 },
    Outlook { storage: 0.7, capital: 1.0, demand: 0.85 },
    Outlook { storage: 1.0, capital: 3.0, demand: 1.0 },
    Outlook { storage: 0.4, capital: 2.0, demand: 1.0 },
    Outlook { storage: 1.0, capital: 0.5, demand: 1.3 },
    Outlook { storage: 1.0, capital: 2.0, demand: 0.7 },
    Outlook { storage: 2.0, capital: 0.5, demand: 1.0 },
];

/// How many more passes there are, under random weights, while no plan is feasible.
const SPARE_PASSES: usize = 12;

/// The paper's three genetic algorithms in a row, with flows from its shares and not from the linear programme.
#[derive(Clone, Copy, Debug, Default)]
pub struct ThreeStage {
    genetics: Genetics,
}

impl ThreeStage {
    /// With these settings in place of its own.
    pub fn new(genetics: Genetics) -> Self {
        Self { genetics }
    }
}

/// What the stages share.
struct Study<'a> {
    model: &'a Model,
    search: &'a Search<'a>,
    space: DesignSpace,
    needs: Needs,
    genetics: Genetics,
    /// Money is worth the same in every period.
    flat: Vec<f64>,
}

impl Study<'_> {
    /// Breeds until the best stalls or the generations run out, and returns it. `genes` is how many a member has.
    /// One that is still under `rival` after as many generations as make a stall is given up.
    fn evolve<S: GeneticOperators>(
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
            let is_outrun =
                generation >= settings.stall && population.members.first().map(|best| operators.fitness(best)) < rival;
            if population.has_stalled() || is_outrun || self.search.is_cut_short() {
                break;
            }
        }
        Ok(population.members.into_iter().next())
    }
}

/// What the paper's method has been extended to.
fn supports(feature: Feature) -> bool {
    use Feature::*;
    match feature {
        Availability | Throughput | Outsourcing | OutsourcingShares | OpeningCosts | Shrink | InitialStock
        | ResidualValue | OptionalDemand | CreditLimit | Interest | PaymentDelay | StockOfNoVolume => true,
    }
}

impl Planner for ThreeStage {
    fn plan(&self, model: &Model, search: &Search<'_>) -> Result<Plan> {
        model.require_support(supports, "three-stage", "use the default method")?;
        if search.start().is_some() || !search.kept().is_empty() {
            let error = Diagnostic::new("the three-stage method starts from nothing, and can keep no site");
            return Err(error.with_help("`hybrid` and `exact` improve on a plan").into());
        }
        let flat = vec![1.0; model.calendar().period_count() + 1];
        let study = Study {
            model,
            search,
            space: DesignSpace::of(search),
            needs: Needs::of(model),
            genetics: self.genetics,
            flat,
        };
        let mut seen = Vec::new();
        let cells = study.space.periods * model.products().len();
        let mut random = Random::seed_from_u64(stream(search.seed(), "outlooks"));
        let mut weight = |most: f64| libm::pow(most, random.random_range(-1.0..1.0));
        let at_random = (0..SPARE_PASSES).map(|_| Outlook {
            storage: 0.5 * weight(5.0),
            capital: 2.0 * weight(4.0),
            demand: weight(1.6),
        });
        for (pass, outlook) in OUTLOOKS.into_iter().chain(at_random).enumerate() {
            let is_feasible = search.record().best.as_ref().is_some_and(|best| best.outcome().is_feasible());
            let has_had_enough = is_feasible && (pass >= OUTLOOKS.len() || pass * cells >= CELLS_FOR_ONE_PASS);
            if pass > 0 && (has_had_enough || search.is_cut_short()) {
                break;
            }
            let best = search.best();
            let Some(centres) = centres::choose(&study, outlook, best.as_ref().filter(|_| pass % 2 == 1), pass)? else {
                continue;
            };
            let Some(plants) = plants::choose(&study, outlook, &centres, pass)? else { continue };
            let sites = (centres.design.clone(), plants.choices.clone());
            if !seen.contains(&sites) {
                seen.push(sites);
                outsourcing::search(&study, &centres, &plants, pass)?;
            }
        }
        search.result()
    }
}
