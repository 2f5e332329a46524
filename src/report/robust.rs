//! What a robust search adds to the report of a plan: its risk beside that of the plan that ignores it, and the frontier.

use serde_json::{Value, json};

use super::columns::{aligned, cells};
use super::design_words::differences;
use super::phrases::{Money, paragraphs};
use super::stress_summary::{of_futures, unmet_demand};
use super::table::{Report, Table};
use crate::error::Result;
use crate::network::Rule;
use crate::planner::{Assessment, Objective};
use crate::programme::Evaluation;
use crate::stress::Resilience;
use crate::text::{amount, counted, listed, percent};

impl Assessment {
    /// For a plan that works on the forecast.
    pub(super) fn verdict(&self) -> String {
        let risk = of_futures(self.own().broken(Rule::Cash));
        let limit = percent(self.max_cash_risk);
        let cash = match self.blind.model().finance().limits_credit() || self.own().broken(Rule::Cash).share > 0.0 {
            true => format!(
                "runs out of cash in {risk}, {} the limit of {limit}",
                if self.keeps_cash() { "within" } else { "over" }
            ),
            false => "has no limit on its cash".into(),
        };
        let demand = self.min_fill_rate.map_or(String::new(), |least| {
            let side = if self.fills_demand() { "at least" } else { "under" };
            format!(
                "It meets {} of demand on average, which is {side} the {} asked for.\n",
                percent(self.own().fill_rate.mean),
                percent(least)
            )
        });
        let unmet = unmet_demand(self.own());
        let hurried = if self.searched_runs == 0 {
            "The search ended before it had tried any plan but the one that ignores risk.\n"
        } else {
            ""
        };
        match self.meets_limits() {
            true => format!("Found a plan that {cash}.{unmet}\n{demand}{hurried}"),
            false => format!("Found no plan within the limits. The nearest {cash}.{unmet}\n{demand}{hurried}"),
        }
    }

    pub(super) fn facts(&self) -> Vec<Vec<String>> {
        let objective =
            if self.objective == Objective::Mean { "the mean gain" } else { "the mean gain of the worst 5%" };
        let fresh = counted(self.stress.runs, "fresh future");
        let searched = amount(self.searched_runs as f64);
        let shocks = listed(self.stress.setup.shocks.iter().map(|shock| &shock.name), 6);
        vec![
            cells!["Aim", format!("{objective}; shocks: {shocks}")],
            cells![
                "Futures",
                format!("risk is from {fresh}, with the adaptive response; the search had {searched} others")
            ],
        ]
    }

    /// The plans side by side, and the frontier.
    pub(super) fn summary(&self, money: Money<'_>) -> String {
        let row = |(at, (plan, result)): (usize, &(Evaluation, Resilience))| {
            let buffers = plan.plan().buffers();
            cells![
                result.plan,
                percent(result.broken(Rule::Cash).share),
                money.bare(result.gain.mean),
                money.bare(result.gain.cvar5),
                percent(result.fill_rate.mean),
                money.bare(buffers.cash_reserve),
                amount(buffers.safety_stock),
                percent(buffers.supply_margin),
                if self.chosen == Some(at) { "< this plan" } else { "" }
            ]
        };
        let header = cells!["", "Out of cash", "Mean gain", "Worst 5%", "Demand met", "Reserve", "Stock", "Margin"];
        let rows: Vec<_> = [header].into_iter().chain(self.frontier.iter().enumerate().map(row)).collect();
        let frontier = if rows.len() > 1 { format!("From bold to safe\n{}", aligned(&rows, 1)) } else { String::new() };
        paragraphs([self.stress.comparison(money), frontier])
    }

    /// What the plan does that the one that ignores risk does not.
    pub(super) fn against_blind(&self, own: &Evaluation) -> (String, Vec<String>) {
        let mut lines = differences(&self.blind, own);
        lines.extend(lines.is_empty().then(|| "Has the same sites, open at the same times, and no buffers.".into()));
        ("Against the plan that ignores risk".into(), lines)
    }

    pub(super) fn document(&self) -> Value {
        let point = |(at, (plan, result)): (usize, &(Evaluation, Resilience))| {
            json!({
                "plan": result.plan,
                "chosen": self.chosen == Some(at),
                "buffers": plan.plan().buffers(),
                "planned_gain": result.planned_gain,
                "cash_risk": result.broken(Rule::Cash),
                "demand_risk": result.broken(Rule::Demand),
                "gain": result.gain,
                "fill_rate": result.fill_rate,
            })
        };
        json!({
            "objective": if self.objective == Objective::Mean { "mean" } else { "cvar5" },
            "max_cash_risk": self.max_cash_risk,
            "min_fill_rate": self.min_fill_rate,
            "meets_limits": self.meets_limits(),
            "searched_runs": self.searched_runs,
            "stress": self.stress.document(),
            "frontier": self.frontier.iter().enumerate().map(point).collect::<Vec<_>>(),
        })
    }

    /// Adds `risk`, any `frontier`, and the tables of the stress test.
    pub(super) fn add_tables(&self, report: &mut Report) -> Result<()> {
        report.add("risk", risks(&self.stress.results, |result| result))?;
        if !self.frontier.is_empty() {
            let rows: Vec<_> = self
                .frontier
                .iter()
                .enumerate()
                .map(|(at, (plan, result))| (at, plan.plan().buffers(), result))
                .collect();
            let table = risks(&rows, |row| row.2)
                .number("cash_reserve", |row| row.1.cash_reserve)
                .number("safety_stock", |row| row.1.safety_stock)
                .number("supply_margin", |row| row.1.supply_margin)
                .flag("chosen", |row| self.chosen == Some(row.0));
            report.add("frontier", table)?;
        }
        report.tables.extend(self.stress.report()?.tables);
        Ok(())
    }
}

fn risks<R>(rows: &[R], result: impl Fn(&R) -> &Resilience) -> Table<'_, R> {
    Table::of(rows)
        .words("plan", |row| result(row).plan.clone())
        .number("cash_risk", |row| result(row).broken(Rule::Cash).share)
        .number("demand_risk", |row| result(row).broken(Rule::Demand).share)
        .number("mean_gain", |row| result(row).gain.mean)
        .number("cvar5", |row| result(row).gain.cvar5)
        .number("fill_rate", |row| result(row).fill_rate.mean)
        .number("planned_gain", |row| result(row).planned_gain)
}
