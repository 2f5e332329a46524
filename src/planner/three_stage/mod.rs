//! The genetic algorithm of Razmi, Kazerooni and Sangari: centres, then plants, then timing and outsourcing.
//! Equation numbers are the paper's. `docs/methods.md` says what is the paper's and what is ours.

mod centres;
mod context;
mod decoder;
mod lookahead;
mod outsourcing;
mod plants;
mod schedule;
mod timing;
mod year;

use rand::{RngExt, SeedableRng};

use super::genetic::{Genetics, Random};
use super::method::Planner;
use super::search::Search;
use super::space::DesignSpace;
use crate::error::{Diagnostic, Result};
use crate::model::Model;
use crate::model::features::Feature;
use crate::plan::Plan;
use crate::seeds::stream;
use context::{StageContext, StageWeights};
use lookahead::Lookahead;

/// A model with this many periods times products gets one pass once it has a feasible plan; a smaller one gets more.
const CELLS_FOR_ONE_PASS: usize = 300;

/// A pass runs the three stages once, under one of these.
const PASS_WEIGHTS: [StageWeights; 8] = [
    StageWeights { storage: 1.0, capital: 1.0, demand: 1.0 },
    StageWeights { storage: 1.4, capital: 1.0, demand: 1.15 },
    StageWeights { storage: 0.7, capital: 1.0, demand: 0.85 },
    StageWeights { storage: 1.0, capital: 3.0, demand: 1.0 },
    StageWeights { storage: 0.4, capital: 2.0, demand: 1.0 },
    StageWeights { storage: 1.0, capital: 0.5, demand: 1.3 },
    StageWeights { storage: 1.0, capital: 2.0, demand: 0.7 },
    StageWeights { storage: 2.0, capital: 0.5, demand: 1.0 },
];

/// How many more passes there are, under random weights, while no plan is feasible.
const SPARE_PASSES: usize = 12;

/// The three-stage genetic algorithm of Razmi, Kazerooni and Sangari. Its flows follow from the shares in its genes,
/// and not from the linear programme.
#[derive(Clone, Copy, Debug, Default)]
pub struct ThreeStage {
    genetics: Genetics,
}

impl ThreeStage {
    /// Overrides the default settings of the genetic algorithms.
    pub fn new(genetics: Genetics) -> Self {
        Self { genetics }
    }
}

/// What the paper's method has been extended to.
fn supports(feature: Feature) -> bool {
    use Feature::*;
    match feature {
        Availability | Throughput | Outsourcing | OutsourcingShares | OpeningCosts | Shrink | InitialStock
        | ResidualValue | OptionalDemand | CreditLimit | Interest | PaymentDelay | StockOfNoVolume => true,
        Recipes | Materials | PlantStores | BetweenPlants | Direct | LeadTimes | Arriving | ShelfLife | Disposal
        | MinimumStock | OpenMarkets | Backorders => false,
        Contracts | MustTake | PaymentTerms | CashItems | Loans | CreditByPeriod | BorrowingBase | Deposits | Tax => {
            false
        }
    }
}

impl Planner for ThreeStage {
    fn plan(&self, model: &Model, search: &Search<'_>) -> Result<Plan> {
        model.require_support(supports, "three-stage", "use the default method")?;
        if search.start().is_some() || !search.kept().is_empty() {
            let error = Diagnostic::new("the three-stage method starts from nothing, and can keep no site");
            return Err(error.with_help("`hybrid` and `exact` improve on a plan").into());
        }
        let money_value = vec![1.0; model.calendar().period_count() + 1];
        let context = StageContext {
            model,
            search,
            space: DesignSpace::of(search),
            lookahead: Lookahead::of(model),
            genetics: self.genetics,
            money_value,
        };
        let mut seen = Vec::new();
        let cells = context.space.periods * model.products().len();
        let mut random = Random::seed_from_u64(stream(search.seed(), "outlooks"));
        let mut weight = |most: f64| libm::pow(most, random.random_range(-1.0..1.0));
        let at_random = (0..SPARE_PASSES).map(|_| StageWeights {
            storage: 0.5 * weight(5.0),
            capital: 2.0 * weight(4.0),
            demand: weight(1.6),
        });
        for (pass, weights) in PASS_WEIGHTS.into_iter().chain(at_random).enumerate() {
            let is_feasible = search.record().best.as_ref().is_some_and(|best| best.outcome().is_feasible());
            let has_had_enough = is_feasible && (pass >= PASS_WEIGHTS.len() || pass * cells >= CELLS_FOR_ONE_PASS);
            if pass > 0 && (has_had_enough || search.is_cut_short()) {
                break;
            }
            let best = search.best();
            let Some(centres) = centres::choose(&context, weights, best.as_ref().filter(|_| pass % 2 == 1), pass)?
            else {
                continue;
            };
            let Some(plants) = plants::choose(&context, weights, &centres, pass)? else { continue };
            let sites = (centres.design.clone(), plants.choices.clone());
            if !seen.contains(&sites) {
                seen.push(sites);
                outsourcing::search(&context, &centres, &plants, pass)?;
            }
        }
        search.result()
    }
}
