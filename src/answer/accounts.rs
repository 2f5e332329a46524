//! An outcome as a bank reads it. These figures are only reported: gain stays the objective.

use serde::{Deserialize, Serialize};

use crate::finance::Cost;
use crate::finance::loans::all_owed;
use crate::finance::sites::book_value_in;
use crate::model::features::Feature;
use crate::model::{Model, Period};
use crate::programme::Evaluation;
use crate::simulate::LedgerLine;

/// Named amounts, with costs below 0.
pub(crate) type Lines = Vec<(&'static str, f64)>;

/// One year's profit and loss.
pub(crate) struct Year {
    /// In the calendar, from 0.
    pub position: usize,
    pub lines: Lines,
    pub profit: f64,
}

/// What the gain counts and profit does not, each as it adds to the gain.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct OutsideProfit {
    pub opening_stock: f64,
    pub opening_loans: f64,
    pub cash_items: f64,
}

impl OutsideProfit {
    pub fn total(self) -> f64 {
        self.opening_stock + self.opening_loans + self.cash_items
    }
}

/// The lines that are there only where the model can have them.
fn later_lines(model: &Model, ledger: &[LedgerLine]) -> Lines {
    let sum = |of: &dyn Fn(&LedgerLine) -> f64| ledger.iter().fold(0.0, |sum, line| sum + of(line));
    let mut lines = Lines::new();
    if model.uses(Feature::Disposal) {
        lines.push((Cost::Disposal.name(), 0.0 - sum(&|line| line.costs[Cost::Disposal])));
    }
    if model.uses(Feature::Contracts) || model.uses(Feature::MustTake) {
        lines.push((Cost::Contracts.name(), 0.0 - sum(&|line| line.costs[Cost::Contracts])));
    }
    if model.uses(Feature::CashItems) {
        let costs = sum(&|line| line.costs[Cost::OtherCosts] - line.costs_outside_profit);
        lines.push((Cost::OtherCosts.name(), 0.0 - costs));
        lines.push(("other_income", sum(&|line| line.other_income - line.income_outside_profit)));
    }
    if model.uses(Feature::Tax) {
        lines.push(("tax", 0.0 - sum(&|line| line.tax)));
    }
    lines
}

/// Sales, each cost but investment, depreciation, and interest, over some periods.
fn trading(ledger: &[LedgerLine], rise_in_book_value: f64) -> Lines {
    let sum = |of: &dyn Fn(&LedgerLine) -> f64| ledger.iter().fold(0.0, |sum, line| sum + of(line));
    let cost = |&cost: &Cost| (cost.name(), 0.0 - sum(&|line| line.costs[cost]));
    let mut lines = vec![("sales", sum(&|line| line.sales))];
    lines.extend(Cost::FIRST_COLUMNS.iter().filter(|cost| !cost.is_of_a_site()).map(cost));
    lines.extend([Cost::Fixed, Cost::OpenClose].iter().map(cost));
    lines.push(("depreciation", rise_in_book_value + cost(&Cost::Investment).1));
    lines.push(("interest", 0.0 - sum(&|line| line.interest)));
    lines
}

impl Evaluation {
    /// The most that is ever owed, on the overdraft and on loans together.
    pub fn peak_debt(&self) -> f64 {
        self.outcome.ledger.iter().map(LedgerLine::debt).fold(0.0, f64::max)
    }

    /// The first period from which every period ends with at least the budget in cash.
    pub fn payback_period(&self) -> Option<Period> {
        let budget = self.model.finance().budget();
        let repaid = self.outcome.ledger.iter().rev().take_while(|line| line.closing_cash >= budget * (1.0 - 1e-12));
        repaid.last().map(|line| line.period)
    }

    /// The net present value before interest, where the model has a `discount_rate`. It takes the opening stock as free:
    /// see [`Evaluation::npv_after_opening_stock`].
    pub fn npv(&self) -> Option<f64> {
        Some(present_value(&self.cash_flows(), self.model.finance().discount_rate()?))
    }

    /// The rate a period at which [`Evaluation::npv`] is 0, where the model has a `discount_rate` and there is
    /// just one such rate from -99% to 10,000%.
    pub fn irr(&self) -> Option<f64> {
        self.model.finance().discount_rate()?;
        rate_of_return(&self.cash_flows())
    }

    /// As [`Evaluation::npv`], with the opening stock paid for at the start, at its residual value.
    pub fn npv_after_opening_stock(&self) -> Option<f64> {
        Some(self.npv()? - self.outcome.opening_stock_value)
    }

    /// As [`Evaluation::irr`], for [`Evaluation::npv_after_opening_stock`].
    pub fn irr_after_opening_stock(&self) -> Option<f64> {
        self.model.finance().discount_rate()?;
        let mut flows = self.cash_flows();
        flows[0] -= self.outcome.opening_stock_value;
        rate_of_return(&flows)
    }

    /// A rate a period, compounded over a year.
    pub(crate) fn yearly(&self, rate: Option<f64>) -> Option<f64> {
        let seasons = self.model.calendar().seasons() as i32;
        Some((1.0 + rate?).powi(seasons) - 1.0).filter(|rate| rate.is_finite())
    }

    /// At the first period's start and at each period's end. The last has all that is left besides cash.
    fn cash_flows(&self) -> Vec<f64> {
        let outcome = &self.outcome;
        let mut flows = vec![0.0; outcome.ledger.len() + 1];
        for (t, line) in outcome.ledger.iter().enumerate() {
            flows[t] -= line.paid;
            flows[t + 1] += line.received + line.other_income;
        }
        flows[outcome.ledger.len()] +=
            outcome.receivables + outcome.book_value + outcome.stock_value - outcome.payables;
        flows
    }

    pub(crate) fn outside_profit(&self) -> OutsideProfit {
        let items = self.outcome.ledger.iter().map(|line| line.income_outside_profit - line.costs_outside_profit);
        OutsideProfit {
            opening_stock: self.outcome.opening_stock_value,
            opening_loans: 0.0 - all_owed(&self.model),
            cash_items: items.sum(),
        }
    }

    /// The way from sales to gain.
    pub(crate) fn gain_lines(&self) -> Lines {
        let mut lines = trading(&self.outcome.ledger, self.outcome.book_value);
        lines.push(("stock_value", self.outcome.stock_value));
        lines.extend(later_lines(&self.model, &self.outcome.ledger));
        let outside = self.outside_profit();
        if self.model.cash_items().any(|item| !self.model.is_in_profit(item)) {
            lines.push(("outside_profit", outside.cash_items));
        }
        if self.model.uses(Feature::Loans) {
            lines.push(("opening_loans", outside.opening_loans));
        }
        lines
    }

    /// At its residual value, at a period's end or else before the first.
    fn stock_value_in(&self, period: Option<Period>) -> f64 {
        let Some(period) = period else { return self.outcome.opening_stock_value };
        let balance = &self.outcome.ledger[period.index()].balance;
        balance.stock + balance.on_the_way
    }

    /// The years' profits add up to the outcome's profit.
    pub(crate) fn years(&self) -> Vec<Year> {
        let year = |ledger: &[LedgerLine]| {
            let before = ledger[0].period.previous();
            let last = ledger[ledger.len() - 1].period;
            let book_value = |period| book_value_in(&self.model, self.plan.design(), period);
            let mut lines = trading(ledger, book_value(last) - before.map_or(0.0, book_value));
            lines.push(("stock_change", self.stock_value_in(Some(last)) - self.stock_value_in(before)));
            lines.extend(later_lines(&self.model, ledger));
            Year {
                position: self.model.calendar().year_index(last),
                profit: lines.iter().map(|line| line.1).sum(),
                lines,
            }
        };
        self.outcome.ledger.chunks(self.model.calendar().seasons()).map(year).collect()
    }
}

fn present_value(flows: &[f64], rate: f64) -> f64 {
    flows.iter().rev().fold(0.0, |later, flow| flow + later / (1.0 + rate))
}

/// The one rate at which the present value is 0: found on a grid, and narrowed by bisection.
fn rate_of_return(flows: &[f64]) -> Option<f64> {
    let pays = |rate: f64| present_value(flows, rate) > 0.0;
    let rates: Vec<f64> = (-1000..=1000).map(|step| libm::pow(101.0, f64::from(step) / 1000.0) - 1.0).collect();
    let crossings: Vec<&[f64]> = rates.windows(2).filter(|pair| pays(pair[0]) != pays(pair[1])).collect();
    let &[&[mut low, mut high]] = &crossings[..] else { return None };
    for _ in 0..60 {
        let middle = low.midpoint(high);
        if pays(middle) == pays(low) {
            low = middle;
        } else {
            high = middle;
        }
    }
    Some(low)
}
