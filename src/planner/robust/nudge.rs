//! Mutation of a plan's buffers.

use rand::RngExt;

use crate::plan::Buffers;
use crate::planner::genetic::Random;
use crate::programme::Evaluation;
use crate::text::significant;

/// The most of each buffer that could be of use, which is 0 where the model has no use for it.
#[derive(Clone, Copy)]
pub(super) struct Reach([f64; 3]);

impl Reach {
    pub fn of(blind: &Evaluation) -> Self {
        let (model, ledger) = (blind.model(), &blind.outcome().ledger);
        let funds = model.finance().budget() + model.finance().credit_limit();
        let usual_costs = ledger.iter().map(|line| line.costs.total()).sum::<f64>() / ledger.len() as f64;
        Self([
            if funds.is_finite() { funds.max(usual_costs) } else { 0.0 },
            ((ledger.len() - 1) as f64).min((model.calendar().seasons() as f64 / 2.0).max(2.0)),
            if model.suppliers().len() > 0 { 0.6 } else { 0.0 },
        ])
    }

    /// Buffers that are these shares of the most.
    pub fn share(self, shares: [f64; 3]) -> Buffers {
        self.rounded([0, 1, 2].map(|at| shares[at] * self.0[at]))
    }

    /// To figures that a person would write.
    pub fn rounded(self, values: [f64; 3]) -> Buffers {
        let [reserve, stock, margin] = [0, 1, 2].map(|at| values[at].min(self.0[at]).max(0.0));
        let hundredths = |value: f64| (100.0 * value).round() / 100.0;
        Buffers::of([significant(reserve, 3), significant(hundredths(stock), 2), hundredths(margin)])
    }

    /// Changes one or two buffers, by steps of any size. Where the risk is too high, the reserve mostly rises.
    pub fn nudged(self, buffers: Buffers, is_too_risky: bool, random: &mut Random) -> Buffers {
        let mut values = buffers.values();
        let genes: Vec<usize> = [0, 0, 1, 2].into_iter().filter(|&at| self.0[at] > 0.0).collect();
        for _ in 0..genes.len().min(1 + usize::from(random.random_bool(0.35))) {
            let at = genes[random.random_range(0..genes.len())];
            let rises = random.random_bool(if at == 0 && is_too_risky { 0.85 } else { 0.5 });
            let size = libm::pow(10.0, random.random_range(-1.6..0.0));
            values[at] = match values[at] {
                0.0 => self.0[at] * size * if at == 0 { 0.2 } else { 0.5 },
                _ if random.random_bool(0.08) => 0.0,
                value if rises => value * (1.0 + size),
                value => value / (1.0 + size),
            };
        }
        self.rounded(values)
    }
}
