//! What a robust search adds to the report of a plan: its risk beside that of the plan that ignores it, and the frontier.

use serde_json::{Value, json};

use super::columns::{aligned, cells};
use super::commitments::Commitments;
use super::design_words::differences;
use super::phrases::{paragraphs, section};
use super::planning_value::PlanningValue;
use super::risk_words::{RuleNote, breaks_a_rule, rules_broken};
use super::table::{Report, Table};
use crate::error::Result;
use crate::network::Rule;
use crate::planner::{Assessment, Objective};
use crate::programme::Evaluation;
use crate::stress::Resilience;
use crate::text::{amount, counted, listed, percent};

impl Assessment {
    /// Whether it breaks some rule in more futures than may run out of cash. A page does not then colour it as good.
    pub(super) fn often_breaks_a_rule(&self) -> bool {
        self.own().broken_any().share > self.max_cash_risk
    }

    /// For a plan that works on the forecast.
    pub(super) fn verdict(&self) -> String {
        let note = |rule, limit: f64, is_within: bool| {
            let side = if is_within { "within" } else { "over" };
            RuleNote { rule, words: format!(", {side} the limit of {}", percent(limit)) }
        };
        let mut notes = Vec::new();
        if self.blind.model().finance().limits_credit() || self.own().broken(Rule::Cash).share > 0.0 {
            notes.push(note(Rule::Cash, self.max_cash_risk, self.keeps_cash()));
        }
        notes.extend(self.max_demand_risk.map(|limit| note(Rule::Demand, limit, self.keeps_customers())));
        let demand = self.min_fill_rate.map_or(String::new(), |least| {
            let side = if self.fills_demand() { "at least" } else { "under" };
            format!(
                "  It meets {} of demand on average, which is {side} the {} asked for.\n",
                percent(self.own().fill_rate.mean),
                percent(least)
            )
        });
        let hurried = if self.searched_runs == 0 {
            "The search ended before it had tried any plan but the one that ignores risk.\n"
        } else {
            ""
        };
        let lead =
            if self.meets_limits() { "Found a plan that" } else { "Found no plan within the limits. The nearest" };
        format!("{lead} {}.\n{}{demand}{hurried}", breaks_a_rule(self.own()), rules_broken(self.own(), &notes))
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

    /// The plans side by side, what the planning is worth, the areas and loans of `own`, and the frontier.
    pub(super) fn summary(&self, own: &Evaluation) -> String {
        let money = own.money();
        let row = |(at, (plan, result)): (usize, &(Evaluation, Resilience))| {
            let buffers = plan.plan().buffers();
            cells![
                result.plan,
                percent(result.broken_any().share),
                percent(result.broken(Rule::Cash).share),
                percent(result.broken(Rule::Demand).share),
                money.bare(result.gain.mean),
                money.bare(result.gain.cvar5),
                percent(result.fill_rate.mean),
                money.bare(buffers.cash_reserve),
                amount(buffers.safety_stock),
                percent(buffers.supply_margin),
                if self.chosen == Some(at) { "< this plan" } else { "" }
            ]
        };
        let header = cells![
            "",
            "Any rule",
            "Cash risk",
            "Demand risk",
            "Mean gain",
            "Worst 5%",
            "Demand met",
            "Reserve",
            "Stock",
            "Margin"
        ];
        let rows: Vec<_> = [header].into_iter().chain(self.frontier.iter().enumerate().map(row)).collect();
        let frontier = if rows.len() > 1 { format!("From bold to safe\n{}", aligned(&rows, 1)) } else { String::new() };
        let (heading, lines) = self.value_in_words(money);
        let commitments = Commitments::of(own, &self.blind).summary(money);
        paragraphs([self.stress.comparison(money), section(&heading, &lines), commitments, frontier])
    }

    /// What the plan does that the one that ignores risk does not.
    pub(super) fn against_blind(&self, own: &Evaluation) -> (String, Vec<String>) {
        let mut lines = differences(&self.blind, own);
        lines.extend(lines.is_empty().then(|| "Has the same sites, open at the same times, and no buffers.".into()));
        ("Against the plan that ignores risk".into(), lines)
    }

    pub(super) fn document(&self, own: &Evaluation) -> Value {
        let point = |(at, (plan, result)): (usize, &(Evaluation, Resilience))| {
            json!({
                "plan": result.plan,
                "chosen": self.chosen == Some(at),
                "buffers": plan.plan().buffers(),
                "planned_gain": result.planned_gain,
                "cash_risk": result.broken(Rule::Cash),
                "demand_risk": result.broken(Rule::Demand),
                "any_rule_risk": result.broken_any(),
                "gain": result.gain,
                "fill_rate": result.fill_rate,
            })
        };
        json!({
            "objective": if self.objective == Objective::Mean { "mean" } else { "cvar5" },
            "max_cash_risk": self.max_cash_risk,
            "max_demand_risk": self.max_demand_risk,
            "min_fill_rate": self.min_fill_rate,
            "meets_limits": self.meets_limits(),
            "searched_runs": self.searched_runs,
            "stress": self.stress.document(),
            "value_of_planning": self.value_of_planning().document(),
            "value_of_perfect_forecast": self.value_of_perfect_forecast().map(PlanningValue::document),
            "commitments": Commitments::of(own, &self.blind).document(),
            "frontier": self.frontier.iter().enumerate().map(point).collect::<Vec<_>>(),
        })
    }

    /// Adds `risk`, `planning_value`, `commitments`, any `frontier`, and the tables of the stress test.
    pub(super) fn add_tables(&self, own: &Evaluation, report: &mut Report) -> Result<()> {
        let table = risks(&self.stress.results, |result| result);
        report.add("risk", table.number("any_rule_risk", |result| result.broken_any().share))?;
        self.add_value_table(report)?;
        Commitments::of(own, &self.blind).add_table(report)?;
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
                .flag("chosen", |row| self.chosen == Some(row.0))
                .number("any_rule_risk", |row| row.2.broken_any().share);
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
