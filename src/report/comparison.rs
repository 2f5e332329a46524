//! A comparison as text, JSON and tables.

use serde_json::{Value, json};

use super::columns::{aligned, cells};
use super::cover::{Cover, Kind, changes_in_full};
use super::design_words::differences;
use super::json::{merge, object, pretty};
use super::phrases::{
    Money, add_profits, changes, flows_met, is_only_stock, line_name, paragraphs, section, works_or_breaks,
};
use super::table::{Report, Table};
use crate::answer::Comparison;
use crate::error::Result;
use crate::programme::Evaluation;
use crate::simulate::Outcome;
use crate::text::{listed, percent, printable};

/// How many lines of a difference the summary names.
const MOST_LINES: usize = 5;

/// One of several evaluations in a report.
pub(super) struct Case<'a> {
    pub evaluation: &'a Evaluation,
    pub label: Option<&'a str>,
    pub flows: &'a str,
}

/// A row of `results` for each case, and their tables one below another, with `plan` and `key` in front.
pub(super) fn stacked(mut cover: Cover, key: &'static str, cases: &[Case<'_>]) -> Result<Report> {
    cover.largest = cases.iter().map(|case| case.evaluation.largest_sum()).fold(0.0, f64::max);
    cases.iter().for_each(|case| cover.add_sources(case.evaluation.plan().sources()));
    let mut report = Report::new(cover);
    let table = Table::of(cases)
        .text("plan", |case| case.evaluation.plan().name())
        .text(key, |case| case.label)
        .text("flows", |case| case.flows)
        .words("verdict", |case| works_or_breaks(&case.evaluation.outcome().broken_rules()))
        .headline(|case| case.evaluation.outcome().headline())
        .number("credit_limit", |case| case.evaluation.model().finance().credit_limit())
        .number("profit", |case| case.evaluation.outcome().profit());
    report.add("results", table)?;
    for case in cases {
        report.stack(case.evaluation.report()?, &[("plan", Some(case.evaluation.plan().name())), (key, case.label)])?;
    }
    Ok(report)
}

fn gain_and_profit(evaluation: &Evaluation, money: Money<'_>) -> String {
    let gain = money.with_unit(evaluation.outcome().gain);
    let profit = money.bare(evaluation.outcome().profit());
    let outside = evaluation.outside_profit();
    if !is_only_stock(outside, money) {
        format!("The gain is {gain}, and the profit {profit}.")
    } else if money.shows(outside.opening_stock) {
        format!("The gain is {gain}, of which {profit} is profit.")
    } else {
        format!("The gain is {gain}.")
    }
}

impl Comparison {
    fn money(&self) -> Money<'_> {
        Money::for_sums_up_to(
            self.evaluations.iter().map(Evaluation::largest_sum).fold(0.0, f64::max),
            self.evaluations[0].model(),
        )
    }

    fn name(&self, at: usize) -> String {
        let plan = self.evaluations[at].plan().name();
        self.case(at).0.map_or(plan.into(), |what_if| format!("{plan} under {what_if}"))
    }

    fn verdict(&self) -> String {
        let money = self.money();
        let cases = 0..self.cases.len();
        let in_case = |case: usize| {
            self.cases[case].0.as_deref().map_or("in the base case".into(), |name| format!("under {name}"))
        };
        let winners = |case: usize| self.best(case).into_iter().map(|best| best.plan().name()).collect::<Vec<_>>();
        let mut outcomes: Vec<Vec<&str>> = Vec::new();
        cases.clone().for_each(|case| outcomes.extend((!outcomes.contains(&winners(case))).then(|| winners(case))));
        let sentence = |names: &Vec<&str>| {
            let whereabouts = match (self.cases.len(), outcomes.len()) {
                (1, _) => String::new(),
                (_, 1) => if names.is_empty() { " in any case" } else { " in every case" }.into(),
                _ => format!(" {}", listed(cases.clone().filter(|&case| winners(case) == *names).map(in_case), 6)),
            };
            match (&names[..], self.plans) {
                ([], 1) => format!("The plan does not work{whereabouts}."),
                (_, 1) => format!("The plan works{whereabouts}."),
                ([], _) => format!("No plan works{whereabouts}."),
                ([name], _) => format!("{name} is the best plan that works{whereabouts}."),
                _ => format!("{} tie as the best plans that work{whereabouts}.", listed(names, 6)),
            }
        };
        let gain = self.best(0).pop().filter(|_| self.cases.len() == 1).map(|best| gain_and_profit(best, money));
        printable(&outcomes.iter().map(sentence).chain(gain).collect::<Vec<_>>().join(" ")).into_owned() + "\n"
    }

    fn facts(&self) -> Vec<Vec<String>> {
        let meetings: std::collections::BTreeSet<&str> = (0..self.evaluations.len()).map(|at| self.flows(at)).collect();
        let mut facts: Vec<_> = meetings.iter().map(|name| cells!["Flows", flows_met(name)]).collect();
        if meetings.len() > 1 {
            facts.push(cells![
                "Caution",
                "part of a difference may come from redoing flows; `--redo-flows` redoes them everywhere"
            ]);
        }
        facts.extend(changes(self.evaluations[0].model()).map(|changes| cells!["In every case", changes]));
        facts
    }

    fn design_differences(&self, at: usize) -> Vec<String> {
        differences(&self.evaluations[0], &self.evaluations[at])
    }

    fn designs(&self) -> Vec<(String, Vec<String>)> {
        let against_first = |at: usize| {
            let lines = Some(self.design_differences(at)).filter(|lines| !lines.is_empty());
            (
                format!("The design of {}, against {}", self.name(at), self.name(0)),
                lines.unwrap_or(vec!["It is the same.".into()]),
            )
        };
        (1..self.plans).map(against_first).collect()
    }

    fn difference_in_words(&self, at: usize) -> Option<[String; 2]> {
        let money = self.money();
        let other = self.yardstick(at)?;
        let mut lines = self.difference(at)?;
        let outcomes = [at, other].map(|at| self.evaluations[at].outcome());
        let paper = match outcomes.map(Outcome::is_feasible) {
            [true, true] => String::new(),
            [false, _] => format!(", on paper only: it {}", works_or_breaks(&outcomes[0].broken_rules())),
            [true, false] => format!(", on paper only: the other {}", works_or_breaks(&outcomes[1].broken_rules())),
        };
        lines.retain(|line| money.shows(line.1));
        lines.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
        if lines.len() > MOST_LINES {
            let rest = lines.drain(MOST_LINES - 1..).map(|line| line.1).sum();
            lines.push(("the rest", rest));
        }
        let parts: Vec<String> =
            lines.iter().map(|line| format!("{} {}", line_name(line.0), money.signed(line.1))).collect();
        let against =
            if other == 0 && at >= self.plans { "its base case" } else { self.evaluations[other].plan().name() };
        Some([
            format!(
                "{}, against {against}: {}{paper}",
                self.name(at),
                money.labelled(money.signed(outcomes[0].gain - outcomes[1].gain))
            ),
            format!("  {}", if parts.is_empty() { "no line differs".into() } else { parts.join(", ") }),
        ])
    }

    /// The verdict, a row for each plan in each case, where the differences come from, and how the designs differ.
    pub fn summary(&self) -> String {
        let money = self.money();
        let mut rows =
            vec![cells!["What-if", "Plan", "Flows", "Verdict", "Gain", "Lowest cash", "Funding gap", "Demand met"]];
        for (at, evaluation) in self.evaluations.iter().enumerate() {
            let what_if = self.case(at).0;
            let outcome = evaluation.outcome();
            let [gain, lowest, gap] =
                [outcome.gain, outcome.lowest_cash, outcome.funding_gap].map(|sum| money.bare(sum));
            let what_if = what_if.unwrap_or("none");
            let verdict = works_or_breaks(&outcome.broken_rules());
            rows.push(cells![
                what_if,
                evaluation.plan().name(),
                self.flows(at),
                verdict,
                gain,
                lowest,
                gap,
                percent(outcome.fill_rate)
            ]);
        }
        add_profits(&mut rows, self.evaluations.iter().map(|evaluation| evaluation.outcome().profit()), money);
        let reasons: Vec<String> =
            (0..self.evaluations.len()).filter_map(|at| self.difference_in_words(at)).flatten().collect();
        let first = [self.verdict(), aligned(&rows, 4), section("Where the differences in gain come from", &reasons)];
        let designs = self.designs().into_iter().map(|(heading, lines)| section(&heading, &lines));
        paragraphs(first.into_iter().chain(designs).chain([aligned(&self.facts(), 2)]))
    }

    /// `results`: the headline figures of each plan in each case, with its differences.
    pub fn to_json(&self) -> String {
        let result = |(at, evaluation): (usize, &Evaluation)| {
            let what_if = self.case(at).0;
            let difference = self.yardstick(at).zip(self.difference(at)).map(|(other, lines)| {
                json!({
                    "plan": self.evaluations[other].plan().name(),
                    "what_if": self.case(other).0,
                    "gain": evaluation.outcome().gain - self.evaluations[other].outcome().gain,
                    "lines": object(lines.into_iter().map(|(line, sum)| (line, json!(sum)))),
                })
            });
            let mut result = json!({"plan": evaluation.plan().name(), "what_if": what_if, "flows": self.flows(at)});
            merge(&mut result, json!(evaluation.outcome().headline()));
            merge(
                &mut result,
                json!({
                    "broken": evaluation.outcome().broken_rules().iter().map(|rule| rule.name()).collect::<Vec<_>>(),
                    "changes": evaluation.model().changes().iter().map(ToString::to_string).collect::<Vec<_>>(),
                    "finance": evaluation.finance_json(),
                "difference": difference,
                    "design_differences": self.design_differences(at),
                }),
            );
            result
        };
        let results: Vec<Value> = self.evaluations.iter().enumerate().map(result).collect();
        pretty(&json!({"model": self.evaluations[0].model().name(), "results": results}))
    }

    /// `results`, `differences`, and the tables of `evaluate` with the columns `plan` and `what_if` in front.
    ///
    /// # Errors
    /// Only on an internal fault.
    pub fn report(&self) -> Result<Report> {
        let mut cover = Cover::new(Kind::Comparison, "comparison", self.evaluations[0].model(), self.verdict());
        cover.facts = self.facts();
        cover.notes = self.designs();
        for evaluation in self.evaluations.iter().step_by(self.plans).skip(1) {
            let new: Vec<String> = changes_in_full(evaluation.model())
                .into_iter()
                .filter(|change| !cover.changes.contains(change))
                .collect();
            cover.changes.extend(new);
        }
        let case = |(at, evaluation)| Case { evaluation, label: self.case(at).0, flows: self.flows(at) };
        let mut report = stacked(cover, "what_if", &self.evaluations.iter().enumerate().map(case).collect::<Vec<_>>())?;
        let mut rows = Vec::new();
        for (at, other) in (0..self.evaluations.len()).filter_map(|at| Some((at, self.yardstick(at)?))) {
            rows.extend(self.difference(at).into_iter().flatten().map(|line| (at, other, line)));
        }
        let table = Table::of(&rows)
            .text("plan", |row| self.evaluations[row.0].plan().name())
            .text("what_if", |row| self.case(row.0).0)
            .text("against_plan", |row| self.evaluations[row.1].plan().name())
            .text("against_what_if", |row| self.case(row.1).0)
            .text("line", |row| row.2.0)
            .number("amount", |row| row.2.1);
        report.add("differences", table)?;
        Ok(report)
    }
}
