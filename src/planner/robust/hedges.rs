//! The genes of a robust plan besides its design, and their mutation.

use rand::RngExt;

use super::adjusted::has_plain_credit;
use crate::plan::Buffers;
use crate::planner::genetic::Random;
use crate::programme::{Evaluation, Offers};
use crate::text::significant;

/// The three buffers, and an assumed debt.
#[derive(Clone, Copy, Default)]
pub(super) struct Hedges {
    cash_reserve: f64,
    safety_stock: f64,
    supply_margin: f64,
    /// Flows are worked out as though this much of the budget were borrowed. They then do better over many futures,
    /// because bad years add more interest than good years save.
    pub assumed_debt: f64,
}

/// Positions in [`Hedges::genes`].
const RESERVE: usize = 0;
const STOCK: usize = 1;
const MARGIN: usize = 2;
const DEBT: usize = 3;

impl Hedges {
    pub fn of(buffers: Buffers) -> Self {
        Self {
            cash_reserve: buffers.cash_reserve,
            safety_stock: buffers.safety_stock,
            supply_margin: buffers.supply_margin,
            assumed_debt: 0.0,
        }
    }

    pub fn buffers(self) -> Buffers {
        Buffers::of([self.cash_reserve, self.safety_stock, self.supply_margin])
    }

    pub fn genes(self) -> [f64; 4] {
        [self.cash_reserve, self.safety_stock, self.supply_margin, self.assumed_debt]
    }

    fn from_genes([cash_reserve, safety_stock, supply_margin, assumed_debt]: [f64; 4]) -> Self {
        Self { cash_reserve, safety_stock, supply_margin, assumed_debt }
    }

    /// For each hedge above 0, a copy without it.
    pub fn simpler(self) -> impl Iterator<Item = Self> {
        let without = move |gene: usize| {
            let mut genes = self.genes();
            genes[gene] = 0.0;
            Self::from_genes(genes)
        };
        self.genes().into_iter().enumerate().filter(|&(_, value)| value > 0.0).map(move |(gene, _)| without(gene))
    }
}

/// The largest useful value of each hedge. It is 0 where the model has no use for that hedge.
#[derive(Clone, Copy)]
pub(super) struct HedgeLimits {
    most: Hedges,
    /// Those of a period, on average.
    pub usual_costs: f64,
}

impl HedgeLimits {
    /// An assumed debt only steers flows, so it is of use only with a response that `follows_flows`.
    pub fn of(blind: &Evaluation, follows_flows: bool) -> Self {
        let model = blind.model();
        let finance = model.finance();
        let ledger = &blind.outcome().ledger;
        let credits = ledger.iter().map(|line| line.credit).filter(|credit| credit.is_finite());
        let funds = finance.budget() + credits.fold(0.0, f64::max);
        let may_assume_debt = follows_flows && finance.interest_rate() > 0.0 && has_plain_credit(model);
        let usual_costs = ledger.iter().map(|line| line.costs.total()).sum::<f64>() / ledger.len() as f64;
        // Where the search chooses the areas, they are the margin. A further one would pay for a crop and leave it in the field.
        let has_areas = Offers::of(model).list.iter().any(|offer| offer.is_area());
        let most = Hedges {
            cash_reserve: if finance.limits_credit() { funds.max(usual_costs) } else { 0.0 },
            safety_stock: ((ledger.len() - 1) as f64).min((model.calendar().seasons() as f64 / 2.0).max(2.0)),
            supply_margin: if model.suppliers().len() > 0 && !has_areas { 0.6 } else { 0.0 },
            assumed_debt: if may_assume_debt { 0.99 * finance.budget() } else { 0.0 },
        };
        Self { most, usual_costs }
    }

    /// Buffers at these shares of their limits, with an assumed debt equal to the cash reserve.
    pub fn at_shares(self, reserve: f64, stock: f64, margin: f64) -> Hedges {
        let cash_reserve = reserve * self.most.cash_reserve;
        self.rounded([cash_reserve, stock * self.most.safety_stock, margin * self.most.supply_margin, cash_reserve])
    }

    /// Arithmetic crossover: the point that is this share of the way from `own` to `theirs`.
    pub fn between(self, own: Hedges, theirs: Hedges, share: f64) -> Hedges {
        let own = own.genes();
        let theirs = theirs.genes();
        self.rounded(std::array::from_fn(|at| own[at] + share * (theirs[at] - own[at])))
    }

    /// Brings genes within the limits, and rounds them to figures that a person would write.
    fn rounded(self, genes: [f64; 4]) -> Hedges {
        let most = self.most.genes();
        let limited = |gene: usize| genes[gene].min(most[gene]).max(0.0);
        let hundredths = |value: f64| (100.0 * value).round() / 100.0;
        Hedges {
            cash_reserve: significant(limited(RESERVE), 3),
            safety_stock: significant(hundredths(limited(STOCK)), 2),
            supply_margin: hundredths(limited(MARGIN)),
            assumed_debt: significant(limited(DEBT), 3),
        }
    }

    /// Changes one or two genes by log-uniform steps. If the plan is too risky, its reserve is likely to rise.
    pub fn mutated(self, hedges: Hedges, is_too_risky: bool, random: &mut Random) -> Hedges {
        let most = self.most.genes();
        let mut values = hedges.genes();
        // The reserve is drawn twice as often as the others.
        let genes: Vec<usize> =
            [RESERVE, RESERVE, STOCK, MARGIN, DEBT].into_iter().filter(|&at| most[at] > 0.0).collect();
        let changes = if random.random_bool(0.35) { 2 } else { 1 };
        for _ in 0..genes.len().min(changes) {
            let at = genes[random.random_range(0..genes.len())];
            let rises = random.random_bool(if at == RESERVE && is_too_risky { 0.85 } else { 0.5 });
            let size = libm::pow(10.0, random.random_range(-1.6..0.0));
            values[at] = if values[at] == 0.0 {
                let first_share = if at == RESERVE { 0.2 } else { 0.5 };
                most[at] * size * first_share
            } else if random.random_bool(0.08) {
                0.0
            } else if rises {
                values[at] * (1.0 + size)
            } else {
                values[at] / (1.0 + size)
            };
        }
        self.rounded(values)
    }
}
