//! A linear programme over a supply chain's flows, with what each row and column stands for.

use crate::programme::limit::{Limit, Variable};

/// A way of breaking the rules or drawing on a buffer, which the programme keeps to the least before it looks at gain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Breach {
    Physical,
    Demand,
    OutsourceShare,
    MinimumStock,
    Funding,
    CashReserve,
    SupplyMargin,
    SafetyStock,
}

impl Breach {
    /// The order of a response, which leaves demand unmet rather than pass the credit limit.
    pub const CASH_FIRST: [Self; 5] =
        [Self::Physical, Self::Funding, Self::Demand, Self::OutsourceShare, Self::MinimumStock];

    /// These give way to every rule, and the later to the earlier.
    pub(super) const OF_BUFFERS: [Self; 3] = [Self::CashReserve, Self::SupplyMargin, Self::SafetyStock];
}

#[derive(Clone, Debug)]
pub(super) struct Row {
    pub limit: Limit,
    pub lower: f64,
    pub upper: f64,
    /// The row holds by its columns' own bounds as long as only one of them is used.
    pub needs_two: bool,
    /// Whether a constant is in it, so that it may be broken even where every column is 0.
    pub is_forced: bool,
}

/// A column, from 0 to `upper`.
#[derive(Clone, Debug)]
pub(super) struct Column {
    pub variable: Variable,
    /// What a unit takes from the gain.
    pub cost: f64,
    pub upper: f64,
    /// Its usual size, by which it is scaled.
    pub unit: f64,
    pub breach: Option<Breach>,
    /// Whether the solver gets it from the start, or only once it would improve the solution.
    pub eager: bool,
    /// Neighbouring columns of one group are alternatives, and come in one at a time.
    pub group: u32,
    /// Where its entries end in [`Linear::entries`].
    pub end: usize,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Linear {
    pub rows: Vec<Row>,
    pub columns: Vec<Column>,
    /// Each column's rows and coefficients in turn.
    pub entries: Vec<(u32, f64)>,
    /// The gain where every column is 0.
    pub base_gain: f64,
    /// The usual size of a sum of money.
    pub money_unit: f64,
    /// Whether the model is more than a simple chain.
    pub is_of_a_works: bool,
}

impl Linear {
    /// What these columns, with their values, come to in each row.
    pub fn activities(&self, values: impl Iterator<Item = (usize, f64)>) -> Vec<f64> {
        let mut activities = vec![0.0; self.rows.len()];
        for (column, value) in values {
            for &(row, coefficient) in &self.entries[self.span(column)] {
                activities[row as usize] += coefficient * value;
            }
        }
        activities
    }

    #[inline]
    pub fn span(&self, column: usize) -> std::ops::Range<usize> {
        column.checked_sub(1).map_or(0, |before| self.columns[before].end)..self.columns[column].end
    }
}
