//! The genes of a robust plan besides its design, and their mutation.

use rand::RngExt;

use crate::plan::Buffers;
use crate::planner::genetic::Random;
use crate::programme::Evaluation;
use crate::text::significant;

/// The three buffers, and a feigned debt. Bad years add more interest than good ones save, so flows do better over many
/// futures when they are worked out as though some of the budget were borrowed.
#[derive(Clone, Copy, Default)]
pub(super) struct Caution(pub [f64; 4]);

const RESERVE: usize = 0;
const DEBT: usize = 3;

impl Caution {
    pub fn of(buffers: Buffers) -> Self {
        Self([buffers.cash_reserve, buffers.safety_stock, buffers.supply_margin, 0.0])
    }

    pub fn buffers(self) -> Buffers {
        Buffers::of([self.0[0], self.0[1], self.0[2]])
    }

    pub fn feigned_debt(self) -> f64 {
        self.0[DEBT]
    }

    /// This without each gene that it has, in turn.
    pub fn simpler(self) -> impl Iterator<Item = Self> {
        let without = move |gone| Self(std::array::from_fn(|at| if at == gone { 0.0 } else { self.0[at] }));
        (0..self.0.len()).filter(move |&at| self.0[at] > 0.0).map(without)
    }
}

/// The most of each gene that could be of use, which is 0 where the model has no use for it.
#[derive(Clone, Copy)]
pub(super) struct Reach([f64; 4]);

impl Reach {
    pub fn of(blind: &Evaluation) -> Self {
        let model = blind.model();
        let finance = blind.model().finance();
        let ledger = &blind.outcome().ledger;
        let funds = finance.budget() + finance.credit_limit();
        let usual_costs = ledger.iter().map(|line| line.costs.total()).sum::<f64>() / ledger.len() as f64;
        Self([
            if funds.is_finite() { funds.max(usual_costs) } else { 0.0 },
            ((ledger.len() - 1) as f64).min((model.calendar().seasons() as f64 / 2.0).max(2.0)),
            if model.suppliers().len() > 0 { 0.6 } else { 0.0 },
            if finance.interest_rate() > 0.0 { 0.99 * finance.budget() } else { 0.0 },
        ])
    }

    /// Buffers that are these shares of the most, with as much debt feigned as is held in reserve.
    pub fn share(self, shares: [f64; 3]) -> Caution {
        let [reserve, stock, margin] = [0, 1, 2].map(|at| shares[at] * self.0[at]);
        self.rounded([reserve, stock, margin, reserve])
    }

    /// This share of the way from one to the other.
    pub fn between(self, own: Caution, theirs: Caution, share: f64) -> Caution {
        self.rounded(std::array::from_fn(|at| own.0[at] + share * (theirs.0[at] - own.0[at])))
    }

    /// To figures that a person would write.
    fn rounded(self, values: [f64; 4]) -> Caution {
        let [reserve, stock, margin, debt] = std::array::from_fn(|at| values[at].min(self.0[at]).max(0.0));
        let hundredths = |value: f64| (100.0 * value).round() / 100.0;
        Caution([significant(reserve, 3), significant(hundredths(stock), 2), hundredths(margin), significant(debt, 3)])
    }

    /// Changes one or two genes, by steps of any size. Where the risk is too high, the reserve mostly rises.
    pub fn nudged(self, Caution(mut values): Caution, is_too_risky: bool, random: &mut Random) -> Caution {
        let genes: Vec<usize> = [RESERVE, RESERVE, 1, 2, DEBT].into_iter().filter(|&at| self.0[at] > 0.0).collect();
        for _ in 0..genes.len().min(1 + usize::from(random.random_bool(0.35))) {
            let at = genes[random.random_range(0..genes.len())];
            let rises = random.random_bool(if at == RESERVE && is_too_risky { 0.85 } else { 0.5 });
            let size = libm::pow(10.0, random.random_range(-1.6..0.0));
            values[at] = match values[at] {
                0.0 => self.0[at] * size * if at == RESERVE { 0.2 } else { 0.5 },
                _ if random.random_bool(0.08) => 0.0,
                value if rises => value * (1.0 + size),
                value => value / (1.0 + size),
            };
        }
        self.rounded(values)
    }
}
