//! What planning for uncertainty was worth (the value of the stochastic solution), and what a perfect forecast would be
//! worth (the expected value of perfect information).

use serde_json::{Value, json};

use super::phrases::Money;
use super::table::{Report, Table};
use crate::error::Result;
use crate::planner::{Assessment, Foresight};
use crate::text::{amount, percent};

/// A mean difference in gain, future by future, with its 95% interval.
#[derive(Clone, Copy)]
pub(super) struct PlanningValue {
    mean: f64,
    low: f64,
    high: f64,
    runs: usize,
}

impl PlanningValue {
    fn of([mean, low, high]: [f64; 3], runs: usize) -> Self {
        Self { mean, low, high, runs }
    }

    pub fn document(self) -> Value {
        json!({"mean": self.mean, "low": self.low, "high": self.high, "runs": self.runs})
    }

    /// `1,150 EUR (900 to 1,400)`, without the mean's sign.
    fn size(self, money: Money<'_>) -> String {
        let [low, high] = if self.mean < 0.0 { [-self.high, -self.low] } else { [self.low, self.high] };
        format!("{} ({} to {})", money.with_unit(self.mean.abs()), money.bare(low), money.bare(high))
    }
}

impl Assessment {
    pub(super) fn value_of_planning(&self) -> PlanningValue {
        PlanningValue::of(self.own().gain_over(self.of_blind()), self.stress.runs)
    }

    pub(super) fn value_of_perfect_forecast(&self) -> Option<PlanningValue> {
        self.foresight.map(|Foresight { runs, gain }| PlanningValue::of(gain, runs))
    }

    /// A heading and its lines.
    pub(super) fn value_in_words(&self, money: Money<'_>) -> (String, Vec<String>) {
        let lines = [self.planning_in_words(money), self.perfect_forecast_in_words(money)].concat();
        ("What the planning is worth".into(), lines)
    }

    fn planning_in_words(&self, money: Money<'_>) -> Vec<String> {
        let value = self.value_of_planning();
        let mut lines = vec![if money.shows(value.mean) {
            let verb = if value.mean < 0.0 { "costs" } else { "gains" };
            format!(
                "Planning for uncertainty {verb} {} on average, against the plan for the forecast.",
                value.size(money)
            )
        } else {
            "On average, this plan gains the same as the plan for the forecast.".into()
        }];
        let [own, blind] = [self.own(), self.of_blind()].map(|result| percent(result.broken_any().share));
        lines.extend((own != blind).then(|| format!("It takes the risk of breaking a rule from {blind} to {own}.")));
        lines
    }

    fn perfect_forecast_in_words(&self, money: Money<'_>) -> Vec<String> {
        let Some(value) = self.value_of_perfect_forecast() else {
            return vec!["What a perfect forecast would be worth could not be measured.".into()];
        };
        let worth = match value.mean {
            mean if !money.shows(mean) => "A perfect forecast would add nothing.".into(),
            mean if mean > 0.0 => format!("A perfect forecast would add {}.", value.size(money)),
            _ => format!("A perfect forecast would gain {} less, since it keeps more rules.", value.size(money)),
        };
        let runs = amount(value.runs as f64);
        vec![worth, format!("That is with the same sites, and all else chosen knowing each of {runs} fresh futures.")]
    }

    pub(super) fn add_value_table(&self, report: &mut Report) -> Result<()> {
        let mut rows = vec![("planning", self.value_of_planning())];
        rows.extend(self.value_of_perfect_forecast().map(|value| ("perfect_forecast", value)));
        let table = Table::of(&rows)
            .text("value_of", |row| row.0)
            .number("mean", |row| row.1.mean)
            .number("low", |row| row.1.low)
            .number("high", |row| row.1.high)
            .whole("runs", |row| row.1.runs as i64);
        report.add("planning_value", table)
    }
}
