//! How a sum that is borrowed is repaid.

use crate::model::schema::Column;
use crate::model::{LoanId, Model, Period};

#[derive(Clone, Copy, Debug)]
pub(crate) struct LoanTerms {
    /// A period, on what is outstanding during it.
    pub rate: f64,
    pub term: usize,
    /// For so many periods nothing is repaid.
    pub grace: usize,
    /// At the start. It runs like a sum drawn in the first period.
    pub owed: f64,
}

/// What a unit that was drawn costs at one period's end.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Service {
    pub period: Period,
    pub interest: f64,
    pub repaid: f64,
}

impl LoanTerms {
    pub fn of(model: &Model, loan: LoanId) -> Self {
        let value = |column| model.once(column, [loan.0, 0, 0, 0]);
        let term = (value(Column::LoanTerm) as usize).max(1);
        // A shock may draw a term that is no longer than the grace.
        let grace = (value(Column::LoanGrace) as usize).min(term - 1);
        Self { rate: value(Column::LoanRate), term, grace, owed: value(Column::LoanOwed) }
    }

    /// For a unit drawn at the start of a period, up to the horizon's `last`. It is repaid in equal parts.
    pub fn schedule(self, drawn_in: Period, last: Period) -> impl Iterator<Item = Service> {
        let parts = (self.term - self.grace) as f64;
        (0..self.term.min(last.index() + 1 - drawn_in.index())).map(move |age| Service {
            period: drawn_in.after(age as u32),
            interest: self.rate * (1.0 - age.saturating_sub(self.grace) as f64 / parts),
            repaid: if age >= self.grace { 1.0 / parts } else { 0.0 },
        })
    }
}

/// What is owed on all loans before the first period.
pub(crate) fn all_owed(model: &Model) -> f64 {
    model.loans().fold(0.0, |sum, loan| sum + LoanTerms::of(model, loan).owed)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sum_bears_interest_through_its_grace_and_is_then_repaid_in_equal_parts() {
        let terms = LoanTerms { rate: 0.5, term: 3, grace: 1, owed: 0.0 };
        let schedule = |last| -> Vec<_> {
            terms.schedule(Period(2), Period(last)).map(|due| (due.period.0, due.interest, due.repaid)).collect()
        };
        assert_eq!(schedule(9), [(2, 0.5, 0.0), (3, 0.5, 0.5), (4, 0.25, 0.5)]);
        assert_eq!(schedule(2), [(2, 0.5, 0.0)]);
    }
}
