//! What came of a run.

use serde::Serialize;

use super::accounts::{ItemAccount, LedgerLine};
use super::violation::Violation;
use crate::model::{DcId, ItemId, Model, Period, PlantId, ProductId};
use crate::network::{ByResource, ByStock, Resource, Stock};
use crate::plan::Flows;

/// The simulator's verdict on one run. The gain of a run that breaks a rule may count goods that it never had.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// Closing cash, receivables, book value and stock value, less payables and loans.
    pub final_value: f64,
    /// The final value, less the budget.
    pub gain: f64,
    /// Cash at the end.
    pub closing_cash: f64,
    /// Sales not yet paid for at the end.
    pub receivables: f64,
    /// What the sites that were built are worth at the end.
    pub book_value: f64,
    /// What the stock is worth at the end.
    pub stock_value: f64,
    /// What is booked and not yet paid at the end, tax too.
    pub payables: f64,
    /// What is still owed on loans at the end.
    pub loans: f64,
    /// The least that cash ever is.
    pub lowest_cash: f64,
    /// The first period in which it is that low.
    pub tightest_period: Period,
    /// How much more credit the run needs.
    pub funding_gap: f64,
    /// The share of all demand that is met.
    pub fill_rate: f64,
    /// All that is discarded, in units.
    pub waste: f64,
    /// The cash ledger, a line a period.
    pub ledger: Vec<LedgerLine>,
    /// Every broken rule, by period.
    pub violations: Vec<Violation>,
    /// What the initial stock and the goods that are `arriving` are worth at its residual value.
    pub(crate) opening_stock_value: f64,
    /// What the gain counts and profit does not: the opening stock, less opening loans and cash items outside profit.
    pub(crate) outside_profit: f64,
    pub(crate) goods: Vec<Goods>,
    /// By item.
    pub(crate) accounts: Vec<ItemAccount>,
}

/// An outcome's figures without its tables, under their names in JSON.
#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Headline {
    pub feasible: bool,
    pub final_value: f64,
    pub gain: f64,
    pub profit: f64,
    pub closing_cash: f64,
    pub receivables: f64,
    pub book_value: f64,
    pub stock_value: f64,
    pub lowest_cash: f64,
    pub tightest_period: u32,
    pub funding_gap: f64,
    pub fill_rate: f64,
    pub waste: f64,
    pub payables: f64,
    pub loans: f64,
}

impl Outcome {
    /// The rise in net worth, after tax. Unlike the gain, it leaves out the opening stock, what was owed on loans at the
    /// start, and the cash items that are not `in_profit`.
    pub fn profit(&self) -> f64 {
        self.gain - self.outside_profit
    }

    pub(crate) fn headline(&self) -> Headline {
        Headline {
            feasible: self.is_feasible(),
            final_value: self.final_value,
            gain: self.gain,
            profit: self.profit(),
            closing_cash: self.closing_cash,
            receivables: self.receivables,
            book_value: self.book_value,
            stock_value: self.stock_value,
            lowest_cash: self.lowest_cash,
            tightest_period: self.tightest_period.number(),
            funding_gap: self.funding_gap,
            fill_rate: self.fill_rate,
            waste: self.waste,
            payables: self.payables,
            loans: self.loans,
        }
    }

    /// All costs and sales together: the size of the terms that the gain is made of.
    pub(crate) fn turnover(&self) -> f64 {
        self.ledger.iter().map(|line| line.costs.total() + line.sales).sum()
    }

    /// Each rule that is broken, once.
    pub(crate) fn broken_rules(&self) -> Vec<crate::Rule> {
        let is_broken = |rule: &crate::Rule| self.violations.iter().any(|violation| violation.rule() == *rule);
        crate::Rule::ALL.iter().copied().filter(is_broken).collect()
    }

    /// Whether no rule is broken.
    pub fn is_feasible(&self) -> bool {
        self.violations.is_empty()
    }

    /// The first violation of a physical rule.
    pub(crate) fn impossibility(&self) -> Option<&Violation> {
        self.violations.iter().find(|violation| !crate::Rule::BREAKABLE.contains(&violation.rule()))
    }

    /// What moved in a period.
    pub fn flows(&self, period: Period) -> &Flows {
        &self.goods[period.index()].flows
    }

    /// What a centre holds at a period's end.
    pub fn stock(&self, period: Period, dc: DcId, product: ProductId) -> f64 {
        self.goods[period.index()].level[Stock::Centre(dc, product)]
    }

    /// What a plant holds at a period's end.
    pub fn plant_stock(&self, period: Period, plant: PlantId, item: ItemId) -> f64 {
        self.goods[period.index()].level[Stock::Plant(plant, item)]
    }

    /// What is used of a resource over the whole horizon.
    pub(crate) fn total_use(&self, resource: Resource) -> f64 {
        self.goods.iter().map(|goods| goods.used[resource]).sum()
    }
}

/// Where the goods went in one period.
#[derive(Clone, Debug)]
pub(crate) struct Goods {
    pub flows: Flows,
    /// What a store holds at the period's end, and what a customer gets.
    pub level: ByStock,
    /// What a customer wants, with what it has waited for.
    pub wanted: ByStock,
    pub used: ByResource,
    /// What could be used in the period.
    pub available: ByResource,
    /// What is left of a yearly amount at the period's end.
    pub left: ByResource,
    /// What is billed of it without being taken.
    pub untaken: ByResource,
}

impl Goods {
    pub(super) fn none(model: &Model) -> Self {
        let nothing = ByResource::filled(model, 0.0);
        Self {
            flows: Flows::default(),
            level: ByStock::filled(model, 0.0),
            wanted: ByStock::filled(model, 0.0),
            used: nothing.clone(),
            available: nothing.clone(),
            left: nothing.clone(),
            untaken: nothing,
        }
    }
}
