//! Which of two outcomes is the better.

use crate::network::Rule;
use crate::simulate::Outcome;

/// Relative differences under these are put down to rounding.
const VIOLATION_TOLERANCE: f64 = 1e-7;
const GAIN_TOLERANCE: f64 = 1e-10;

/// A lexicographic score, in which lower is better. The fields are in the order in which a completion avoids breaking
/// rules, the most serious first.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct OutcomeScore {
    other_violations: f64,
    unmet_demand: f64,
    outsourcing_shortfall: f64,
    stock_shortfall: f64,
    worst_cash_shortfall: f64,
    loss: f64,
}

impl OutcomeScore {
    pub fn of(outcome: &Outcome) -> Self {
        let mut score = Self { loss: -outcome.gain, ..Self::default() };
        for violation in &outcome.violations {
            match violation.rule() {
                Rule::Demand => score.unmet_demand += violation.amount(),
                Rule::OutsourceMin => score.outsourcing_shortfall += violation.amount(),
                Rule::MinimumStock => score.stock_shortfall += violation.amount(),
                Rule::Cash => score.worst_cash_shortfall = score.worst_cash_shortfall.max(violation.amount()),
                _ => score.other_violations += violation.amount(),
            }
        }
        score
    }

    /// Whether this is the better, by the first field that differs by more than rounding.
    pub fn beats(self, other: Self) -> bool {
        let compare = |own: f64, theirs: f64, tolerance: f64| {
            ((own - theirs).abs() > tolerance * theirs.abs()).then_some(own < theirs)
        };
        compare(self.other_violations, other.other_violations, VIOLATION_TOLERANCE)
            .or(compare(self.unmet_demand, other.unmet_demand, VIOLATION_TOLERANCE))
            .or(compare(self.outsourcing_shortfall, other.outsourcing_shortfall, VIOLATION_TOLERANCE))
            .or(compare(self.stock_shortfall, other.stock_shortfall, VIOLATION_TOLERANCE))
            .or(compare(self.worst_cash_shortfall, other.worst_cash_shortfall, VIOLATION_TOLERANCE))
            .or(compare(self.loss, other.loss, GAIN_TOLERANCE))
            .unwrap_or(false)
    }
}
