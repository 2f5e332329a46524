//! Which of two outcomes is the better.

use crate::network::Rule;
use crate::simulate::Outcome;

/// What counts against an outcome, the gravest first: the order in which a completion avoids breaking rules.
#[derive(Clone, Copy, Debug)]
pub(super) struct Merit([f64; 5]);

impl Merit {
    pub fn of(outcome: &Outcome) -> Self {
        let mut against = [0.0, 0.0, 0.0, 0.0, -outcome.gain];
        for violation in &outcome.violations {
            match violation.rule() {
                Rule::Demand => against[1] += violation.amount(),
                Rule::OutsourceMin => against[2] += violation.amount(),
                Rule::Cash => against[3] = against[3].max(violation.amount()),
                _ => against[0] += violation.amount(),
            }
        }
        Self(against)
    }

    /// Differences that rounding could have made do not count.
    pub fn beats(self, other: Self) -> bool {
        let tolerances = [1e-7, 1e-7, 1e-7, 1e-7, 1e-10];
        let differs = |at: &usize| (self.0[*at] - other.0[*at]).abs() > tolerances[*at] * other.0[*at].abs();
        (0..self.0.len()).find(differs).is_some_and(|at| self.0[at] < other.0[at])
    }
}
