//! A linear programme over a supply chain's flows, with what each row and column stands for.

use crate::model::{CustomerId, DcId, MaterialId, Period, PlantId, ProductId, SupplierId};
use crate::plan::Flow;

/// What a row keeps to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Limit {
    /// In the year at this position.
    Harvest(SupplierId, MaterialId, u32),
    Supply(SupplierId, MaterialId, Period),
    Capacity(PlantId, Period),
    Output(PlantId, ProductId, Period),
    Stock(DcId, ProductId, Period),
    /// For a closed centre, all that it holds or passes.
    Storage(DcId, Period),
    Throughput(DcId, Period),
    Demand(CustomerId, ProductId, Period),
    OutsourceMax(ProductId),
    OutsourceMin(ProductId),
    Cash(Period),
    /// The funding gap is at least this period's overdraft.
    Gap(Period),
    /// Debt, less cash, leaves the reserve within the credit limit.
    Reserve(Period),
    SafetyStock(ProductId, Period),
}

/// What a column decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Variable {
    Flow(Flow, Period),
    Stock(DcId, ProductId, Period),
    Unmet(CustomerId, ProductId, Period),
    /// Low cash, where it is above 0.
    Cash(Period),
    /// Debt within the credit limit.
    Debt(Period),
    /// Debt beyond it.
    Overdraft(Period),
    FundingGap,
    /// By how much a row is broken upwards.
    Excess(Limit),
    /// By how much a row is broken downwards.
    Lack(Limit),
}

/// A way of breaking the rules or drawing on a buffer, which the programme keeps to the least before it looks at gain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Breach {
    Physical,
    Demand,
    OutsourceShare,
    Funding,
    CashReserve,
    SupplyMargin,
    SafetyStock,
}

impl Breach {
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
}

impl Linear {
    #[inline]
    pub fn span(&self, column: usize) -> std::ops::Range<usize> {
        column.checked_sub(1).map_or(0, |before| self.columns[before].end)..self.columns[column].end
    }
}

/// A power of two near `size`, so that scaling by it rounds nothing.
pub(super) fn unit_near(size: f64) -> f64 {
    if size.is_normal() { f64::from_bits(size.abs().to_bits() & (0x7ff << 52)) } else { 1.0 }
}

/// The sizes of the smallest and the largest coefficient of a row, once its columns are scaled.
#[derive(Clone, Copy, Debug)]
pub(super) struct CoefficientRange {
    least: f64,
    most: f64,
}

impl CoefficientRange {
    pub const EMPTY: Self = Self { least: f64::INFINITY, most: 0.0 };

    #[inline]
    pub fn include(&mut self, coefficient: f64) {
        self.least = self.least.min(coefficient.abs());
        self.most = self.most.max(coefficient.abs());
    }

    /// A row's unit sets its tolerance, which one huge coefficient must not loosen.
    pub fn unit(self) -> f64 {
        unit_near(self.most.min(1024.0 * self.least))
    }
}
