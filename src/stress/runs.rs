//! What is kept of each run.

use crate::model::{Model, Period};
use crate::network::{Rule, Stock};
use crate::simulate::Outcome;

/// The headline figures of one run. [`Outcome`] says what each means.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Run {
    /// The gain.
    pub gain: f64,
    /// The lowest cash.
    pub lowest_cash: f64,
    /// The funding gap.
    pub funding_gap: f64,
    /// The fill rate.
    pub fill_rate: f64,
    /// The waste.
    pub waste: f64,
    /// The number of the first period that breaks the cash rule, or 0.
    pub(crate) out_of_cash: u32,
    pub(crate) lacks_demand: bool,
    pub(crate) outsources_too_much: bool,
    pub(crate) outsources_too_little: bool,
    pub(crate) lacks_stock: bool,
}

impl Run {
    pub(super) fn of(outcome: &Outcome) -> Self {
        let first = |rule| outcome.violations.iter().find(|violation| violation.rule() == rule);
        Self {
            gain: outcome.gain,
            lowest_cash: outcome.lowest_cash,
            funding_gap: outcome.funding_gap,
            fill_rate: outcome.fill_rate,
            waste: outcome.waste,
            out_of_cash: first(Rule::Cash).map_or(0, |violation| violation.period().number()),
            lacks_demand: first(Rule::Demand).is_some(),
            outsources_too_much: first(Rule::OutsourceMax).is_some(),
            outsources_too_little: first(Rule::OutsourceMin).is_some(),
            lacks_stock: first(Rule::MinimumStock).is_some(),
        }
    }

    /// Whether the run breaks a rule. In a stress test, no run breaks a physical one.
    pub fn breaks(&self, rule: Rule) -> bool {
        match rule {
            Rule::Demand => self.lacks_demand,
            Rule::Cash => self.out_of_cash > 0,
            Rule::OutsourceMin => self.outsources_too_little,
            Rule::OutsourceMax => self.outsources_too_much,
            Rule::MinimumStock => self.lacks_stock,
            _ => false,
        }
    }

    /// The period in which cash first runs out.
    pub fn out_of_cash(&self) -> Option<Period> {
        self.out_of_cash.checked_sub(1).map(Period)
    }
}

/// A run's low cash and its whole stock, by period.
pub(crate) type Trace = Vec<[f64; 2]>;

pub(super) fn trace(outcome: &Outcome, model: &Model) -> Trace {
    let stock = |period: Period| Stock::at_sites(model).map(|stock| outcome.goods[period.index()].level[stock]).sum();
    outcome.ledger.iter().map(|line| [line.low_cash, stock(line.period)]).collect()
}

/// Some runs in a row of one plan and response.
#[derive(Clone, Debug, Default)]
pub(crate) struct Played {
    /// In pieces as they were played, which spares a second copy.
    pub runs: Vec<Vec<Run>>,
    /// Of the first few.
    pub traces: Vec<Trace>,
}
