//! Budget, credit, interest and the wait for payment.

use super::calendar::Step;
use super::schema::{Blank, ColumnSpec, Range};

/// The money that a business starts with, and its terms with its bank and its customers.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Finance {
    given: [Option<f64>; FinanceKey::ALL.len()],
}

impl Finance {
    /// Cash at the start.
    pub fn budget(&self) -> f64 {
        self.get(FinanceKey::Budget)
    }

    /// How far below zero cash may go. Infinite in a plain cost problem.
    pub fn credit_limit(&self) -> f64 {
        self.get(FinanceKey::CreditLimit)
    }

    /// Interest a period, on debt.
    pub fn interest_rate(&self) -> f64 {
        self.get(FinanceKey::InterestRate)
    }

    /// How many periods after a sale its revenue comes.
    pub fn payment_delay(&self) -> usize {
        self.get(FinanceKey::PaymentDelay) as usize
    }

    /// The rate a period at which net present value is reported, if the model gives one.
    pub fn discount_rate(&self) -> Option<f64> {
        self.given[FinanceKey::DiscountRate as usize]
    }

    /// These terms with no budget and unlimited credit, so that the lowest cash shows what a plan needs.
    pub(crate) fn without_limit(mut self) -> Self {
        self.set(FinanceKey::Budget, None);
        self.set(FinanceKey::CreditLimit, None);
        self
    }

    pub(crate) fn has_budget(&self) -> bool {
        self.given[FinanceKey::Budget as usize].is_some()
    }

    pub(crate) fn get(&self, key: FinanceKey) -> f64 {
        let is_plain_cost_problem = key == FinanceKey::CreditLimit && !self.has_budget();
        self.given[key as usize].unwrap_or(if is_plain_cost_problem { f64::INFINITY } else { 0.0 })
    }

    pub(crate) fn set(&mut self, key: FinanceKey, value: Option<f64>) {
        self.given[key as usize] = value;
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum FinanceKey {
    Budget,
    CreditLimit,
    InterestRate,
    PaymentDelay,
    DiscountRate,
}

impl FinanceKey {
    pub const ALL: [Self; 5] =
        [Self::Budget, Self::CreditLimit, Self::InterestRate, Self::PaymentDelay, Self::DiscountRate];

    pub fn spec(self) -> ColumnSpec {
        let (name, range) = match self {
            Self::Budget => ("budget", Range::Amount),
            Self::CreditLimit => ("credit_limit", Range::Limit),
            Self::InterestRate => ("interest_rate", Range::Amount),
            Self::PaymentDelay => ("payment_delay", Range::Count),
            Self::DiscountRate => ("discount_rate", Range::Amount),
        };
        ColumnSpec { name, step: Step::Once, range, blank: Blank::Absent }
    }
}
