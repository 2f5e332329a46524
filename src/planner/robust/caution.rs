//! Areas and loans from the two-stage programme, at several levels of caution.

use std::time::Instant;

use super::adjusted::hedged_model;
use super::commitments::{between, rounded};
use super::evaluator::RiskEvaluator;
use super::genes::Genes;
use super::hedges::HedgeLimits;
use crate::programme::{Basis, Penalties, Scenario, TwoStage};

/// The programme's sample has this much work divided by the model's size, within these limits.
const SAMPLE_WORK: usize = 250_000;
const LEAST_SCENARIOS: usize = 12;
const MOST_SCENARIOS: usize = 96;
/// The share of the remaining time that one programme may take.
const TIME_FOR_A_PROGRAMME: f64 = 0.2;
/// Where rounding takes a solution over the edge of what works on the forecast, it is moved this far back to its start.
const RETREAT: f64 = 0.02;

/// How the programme weighs bad futures.
#[derive(Clone, Copy)]
pub(super) struct Caution {
    penalties: Penalties,
    /// Cash that no future may count on, as a share of its [`HedgeLimits`]. It makes up for the programme's foresight.
    reserve: f64,
    tail_weight: f64,
}

impl Caution {
    const fn of(shortfall: f64, funding_gap: f64, reserve: f64) -> Self {
        Self { penalties: Penalties { shortfall, funding_gap }, reserve, tail_weight: 0.0 }
    }

    pub fn with_tail_weight(self, tail_weight: f64) -> Self {
        Self { tail_weight, ..self }
    }
}

/// A response keeps the rules where it can, at some cost. So the best plan for the mean gain is usually near this one,
pub(super) const MODERATE: Caution = Caution::of(0.5, 2.0, 0.0);
/// or else near one of these.
pub(super) const FIRM: Caution = Caution::of(2.0, 4.0, 0.0);
pub(super) const BOLD: Caution = Caution::of(0.05, 0.5, 0.0);
/// For a plan that fails its customers too often, in the order in which they are tried.
pub(super) const FOR_DEMAND: [Caution; 2] = [Caution::of(12.0, 8.0, 0.0), Caution::of(128.0, 64.0, 0.0)];
/// The same for one that runs out of cash too often.
pub(super) const FOR_CASH: [Caution; 3] =
    [Caution::of(0.5, 16.0, 0.03), Caution::of(0.5, 16.0, 0.1), Caution::of(0.5, 32.0, 0.25)];

/// The futures that the programme is solved over.
pub(super) struct SampleOfFutures {
    scenarios: Vec<Scenario>,
    limits: HedgeLimits,
}

impl SampleOfFutures {
    /// `size` is about how many flows the model has.
    pub fn new(evaluator: &RiskEvaluator<'_>, limits: HedgeLimits, size: usize) -> Self {
        let count = (SAMPLE_WORK / size.max(1)).clamp(LEAST_SCENARIOS, MOST_SCENARIOS);
        let scenarios = if evaluator.offers.is_empty() { Vec::new() } else { evaluator.scenarios(count) };
        Self { scenarios, limits }
    }

    /// Some genes that work on the forecast, with the areas and loans that are best at this caution.
    pub fn fitted(&self, evaluator: &RiskEvaluator<'_>, genes: Genes, caution: Caution, start: &Basis) -> Genes {
        if self.scenarios.is_empty() || evaluator.search.is_cut_short() {
            return genes;
        }
        let exact = self.solve(evaluator, &genes, caution);
        let retreated = between(&exact, &genes.commitments, RETREAT);
        let choices = [rounded(&evaluator.offers, exact.clone()), rounded(&evaluator.offers, retreated), exact];
        let mut all = choices.into_iter().map(|commitments| Genes { commitments, ..genes.clone() });
        all.find(|choice| evaluator.works(choice, start)).unwrap_or(genes)
    }

    fn solve(&self, evaluator: &RiskEvaluator<'_>, from: &Genes, caution: Caution) -> Vec<f64> {
        let search = evaluator.search;
        let began = Instant::now();
        let seconds = search.seconds_left().map_or(f64::INFINITY, |left| TIME_FOR_A_PROGRAMME * left);
        let reserve = self.limits.at_shares(caution.reserve, 0.0, 0.0);
        let hedged = |scenario: &Scenario| Scenario {
            model: hedged_model(&scenario.model, reserve.buffers(), 1.0),
            chance: scenario.chance,
        };
        let programme = TwoStage {
            forecast: search.model,
            offers: &evaluator.offers,
            design: &from.design,
            scenarios: &self.scenarios.iter().map(hedged).collect::<Vec<_>>(),
            penalties: caution.penalties,
            tail_weight: caution.tail_weight,
        };
        programme.solve(&from.commitments, &|| began.elapsed().as_secs_f64() > seconds || search.is_cut_short())
    }
}
