//! Budget, credit, interest, the wait for payment, and tax.

use super::calendar::Step;
use super::schema::{Blank, ColumnSpec, Range};

/// The money that a business starts with, and its terms with its bank and its customers.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Finance {
    given: [Option<f64>; FinanceKey::ALL.len()],
}

/// A shard's fingerprint is made of this. So the keys after `discount_rate` show only where one of them is given.
impl std::fmt::Debug for Finance {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (first, later) = self.given.split_at(FinanceKey::AdvanceOnStock as usize);
        let shown = if later.iter().any(Option::is_some) { &self.given[..] } else { first };
        f.debug_struct("Finance").field("given", &shown).finish()
    }
}

impl Finance {
    /// Cash at the start.
    pub fn budget(&self) -> f64 {
        self.get(FinanceKey::Budget)
    }

    /// How far below zero cash may go. Infinite in a plain cost problem. Where it differs by period this is the lowest,
    /// and [`Values::credit_limit`](super::Values::credit_limit) gives each.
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

    /// The shares of the stock's value and of the receivables that make up the borrowing base, if there is one.
    pub(crate) fn advances(&self) -> Option<[f64; 2]> {
        let keys = [FinanceKey::AdvanceOnStock, FinanceKey::AdvanceOnReceivables];
        keys.iter().any(|&key| self.given[key as usize].is_some()).then(|| keys.map(|key| self.get(key)))
    }

    /// Interest a period, on cash above 0. It is never above the rate on debt.
    pub fn deposit_rate(&self) -> f64 {
        self.get(FinanceKey::DepositRate).min(self.interest_rate())
    }

    /// The share of profit that is paid as tax.
    pub fn tax_rate(&self) -> f64 {
        self.get(FinanceKey::TaxRate)
    }

    /// How many periods after a year's last its tax is paid.
    pub fn tax_delay(&self) -> usize {
        self.get(FinanceKey::TaxDelay) as usize
    }

    /// Whether cash can run out, in some period.
    pub(crate) fn limits_credit(&self) -> bool {
        self.credit_limit().is_finite() || self.advances().is_some()
    }

    /// These terms with no budget and unlimited credit, so that the lowest cash shows what a plan needs.
    pub(crate) fn without_limit(mut self) -> Self {
        self.set(FinanceKey::Budget, None);
        self.set(FinanceKey::CreditLimit, None);
        self.set(FinanceKey::AdvanceOnStock, None);
        self.set(FinanceKey::AdvanceOnReceivables, None);
        self
    }

    pub(crate) fn has_budget(&self) -> bool {
        self.given[FinanceKey::Budget as usize].is_some()
    }

    pub(crate) fn get(&self, key: FinanceKey) -> f64 {
        self.given[key as usize].unwrap_or_else(|| match key {
            FinanceKey::CreditLimit if !self.has_budget() || self.advances().is_some() => f64::INFINITY,
            FinanceKey::TaxDelay => 1.0,
            _ => 0.0,
        })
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
    AdvanceOnStock,
    AdvanceOnReceivables,
    DepositRate,
    TaxRate,
    TaxDelay,
}

impl FinanceKey {
    pub const ALL: [Self; 10] = {
        use FinanceKey::*;
        [
            Budget,
            CreditLimit,
            InterestRate,
            PaymentDelay,
            DiscountRate,
            AdvanceOnStock,
            AdvanceOnReceivables,
            DepositRate,
            TaxRate,
            TaxDelay,
        ]
    };

    pub fn spec(self) -> ColumnSpec {
        let (name, range) = match self {
            Self::Budget => ("budget", Range::Amount),
            Self::CreditLimit => ("credit_limit", Range::Limit),
            Self::InterestRate => ("interest_rate", Range::Amount),
            Self::PaymentDelay => ("payment_delay", Range::Count),
            Self::DiscountRate => ("discount_rate", Range::Amount),
            Self::AdvanceOnStock => ("advance_on_stock", Range::Share),
            Self::AdvanceOnReceivables => ("advance_on_receivables", Range::Share),
            Self::DepositRate => ("deposit_rate", Range::Amount),
            Self::TaxRate => ("tax_rate", Range::Part),
            Self::TaxDelay => ("tax_delay", Range::Term),
        };
        ColumnSpec { name, step: Step::Once, range, blank: Blank::Absent }
    }
}
