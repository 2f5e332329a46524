//! An evaluation at a glance, beside an earlier one: the verdict, a few figures, and the chart of cash.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::evaluation_tables::ledger;
use super::table::Report;
use crate::answer::pack::Pack;
use crate::error::Result;
use crate::programme::Evaluation;
use crate::text::{grouped, percent};

/// What is kept of an evaluation, to set later ones beside it.
#[derive(Serialize, Deserialize)]
pub(crate) struct Baseline {
    /// By name.
    figures: BTreeMap<String, f64>,
    /// The lowest cash of each period, by the period's label.
    low_cash: BTreeMap<String, f64>,
}

#[derive(Serialize)]
pub(crate) struct Brief {
    verdict: String,
    works: bool,
    figures: Vec<Figure>,
    /// HTML. `None` where cash is no concern.
    cash_chart: Option<String>,
    as_baseline: Baseline,
}

#[derive(Serialize)]
struct Figure {
    name: &'static str,
    text: String,
    baseline: Option<String>,
    /// With its sign. `None` where it would show as 0.
    change: Option<String>,
}

/// More of each figure is better.
#[derive(Clone, Copy)]
enum Amount {
    Money(f64),
    Share(f64),
}

impl Amount {
    fn value(self) -> f64 {
        let (Self::Money(value) | Self::Share(value)) = self;
        value
    }
}

impl Evaluation {
    pub(crate) fn brief(&self, baseline: Option<&Baseline>) -> Result<Brief> {
        let amounts = self.main_amounts();
        let figure = |&(name, amount): &(&'static str, Amount)| {
            self.figure(name, amount, baseline.and_then(|baseline| baseline.figures.get(name).copied()))
        };
        let calendar = self.model().calendar();
        let labels: Vec<String> = calendar.periods().map(|period| calendar.label(period)).collect();
        let low_cash = self.outcome().ledger.iter().map(|line| line.low_cash);
        let earlier_cash = |label: &String| baseline.and_then(|baseline| baseline.low_cash.get(label).copied());
        let earlier_cash = labels.iter().map(|label| earlier_cash(label).unwrap_or(f64::NAN)).collect();

        // The chart needs only these, and the other tables of a large model take longer than an edit may.
        let cover = self.cover();
        let mut report = Report::new(cover.clone());
        ledger(self.model(), self.outcome(), &mut report)?;
        report.pack = Some(Pack::of(self));
        Ok(Brief {
            verdict: self.verdict().trim_end().into(),
            works: self.outcome().is_feasible(),
            figures: amounts.iter().map(figure).collect(),
            cash_chart: super::html::cash_beside_baseline(&cover, &report, earlier_cash),
            as_baseline: Baseline {
                figures: amounts.iter().map(|&(name, amount)| (name.into(), amount.value())).collect(),
                low_cash: labels.into_iter().zip(low_cash).collect(),
            },
        })
    }

    /// How this plan's gain stands to that of the plan which a search began with.
    pub(crate) fn gain_against_start(&self, start: &Self) -> String {
        let money = self.money();
        let change = self.outcome().gain - start.outcome().gain;
        let paper = if start.outcome().is_feasible() { "" } else { ", which breaks rules" };
        if !money.shows(change) {
            return format!("On the forecast, it gains the same as the plan that it started from{paper}.");
        }
        let side = if change > 0.0 { "more" } else { "less" };
        format!(
            "On the forecast, it gains {} {side} than the plan that it started from{paper}.",
            money.with_unit(change.abs())
        )
    }

    fn main_amounts(&self) -> Vec<(&'static str, Amount)> {
        let outcome = self.outcome();
        let mut amounts = vec![("Gain", Amount::Money(outcome.gain)), ("Profit", Amount::Money(outcome.profit()))];
        if self.model().finance().has_budget() {
            amounts.push(("Lowest cash", Amount::Money(outcome.lowest_cash)));
        }
        let headroom = self.tightest_line().headroom();
        if headroom.is_finite() {
            amounts.push(("Least headroom", Amount::Money(headroom)));
        }
        amounts.push(("Demand met", Amount::Share(outcome.fill_rate)));
        amounts
    }

    fn figure(&self, name: &'static str, amount: Amount, earlier: Option<f64>) -> Figure {
        let money = self.money();
        let text = |value: f64| match amount {
            Amount::Money(_) => money.bare(value),
            Amount::Share(_) => percent(value),
        };
        let change = |earlier: f64| {
            let change = amount.value() - earlier;
            let sign = if change > 0.0 { "+" } else { "" };
            match amount {
                Amount::Money(_) => money.shows(change).then(|| money.signed(change)),
                Amount::Share(_) => {
                    (change.abs() >= 5e-4).then(|| format!("{sign}{} points", grouped(100.0 * change, 1)))
                }
            }
        };
        Figure { name, text: text(amount.value()), baseline: earlier.map(text), change: earlier.and_then(change) }
    }
}

#[cfg(test)]
mod tests {
    use crate::{evaluate, read_model, read_plan};

    #[test]
    fn a_brief_sets_each_figure_and_the_cash_beside_the_baseline() {
        let model = read_model("models/juice.yaml").unwrap();
        let evaluation = evaluate(&model, &read_plan("plans/juice.yaml", &model).unwrap()).unwrap();
        let alone = evaluation.brief(None).unwrap();
        assert!(!alone.cash_chart.unwrap().contains("Baseline"));

        let mut baseline = alone.as_baseline;
        *baseline.figures.get_mut("Gain").unwrap() -= 1500.0;
        *baseline.figures.get_mut("Demand met").unwrap() += 0.125;
        let beside = evaluation.brief(Some(&baseline)).unwrap();
        let changes: Vec<Option<&str>> = beside.figures.iter().map(|figure| figure.change.as_deref()).collect();
        assert_eq!(changes, [Some("+1,500"), None, None, None, Some("-12.5 points")]);
        assert!(beside.cash_chart.unwrap().contains("Baseline"));
    }
}
