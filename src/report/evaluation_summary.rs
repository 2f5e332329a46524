//! An evaluation in a screen of text, verdict first.

use std::collections::BTreeSet;

use super::cash_chart::cash_chart;
use super::columns::{aligned, cells};
use super::phrases::{Money, changes, flows_met, outside_profit, paragraphs};
use crate::model::features::Feature;
use crate::model::schema::Key;
use crate::model::{Model, Site};
use crate::network::Rule;
use crate::programme::Evaluation;
use crate::simulate::{LedgerLine, Outcome, Violation};
use crate::text::{amount, counted, listed, percent, printable};

const MOST_LEDGER_LINES: usize = 12;
const MOST_VIOLATION_LINES: usize = 14;

impl Evaluation {
    /// The verdict, the gain, the tightest period, a short ledger, and what breaks.
    pub fn summary(&self) -> String {
        [self.verdict(), aligned(&self.facts(), 2), self.ledger_and_violations()].join("\n")
    }

    pub(super) fn facts(&self) -> Vec<Vec<String>> {
        let mut facts = self.headlines();
        facts.push(cells!["Plan", format!("{}, for {}", self.plan().name(), self.model().name())]);
        facts.push(cells!["Sites", self.sites()]);
        facts.extend(changes(self.model()).map(|changes| cells!["Changes", changes]));
        facts.push(cells!["Flows", self.how_flows_came()]);
        facts
    }

    pub(super) fn largest_sum(&self) -> f64 {
        let sums =
            self.outcome().ledger.iter().flat_map(|line| [line.opening_cash.abs(), line.costs.total(), line.sales]);
        sums.fold(0.0, f64::max)
    }

    pub(super) fn money(&self) -> Money<'_> {
        Money::for_sums_up_to(self.largest_sum(), self.model())
    }

    pub(super) fn verdict(&self) -> String {
        verdict(self)
    }

    pub(super) fn ledger_and_violations(&self) -> String {
        let model = self.model();
        let outcome = self.outcome();
        let money = self.money();
        // The screen has room for the chart or for many violations.
        let chart = if outcome.broken_rules().len() <= 2 { cash_chart(self, money) } else { String::new() };
        paragraphs([chart, ledger(self, money), violations(model, outcome)])
    }

    /// The gain, the tightest period, the final value and the service, each with its label.
    pub(super) fn headlines(&self) -> Vec<Vec<String>> {
        let outcome = self.outcome();
        let finance = self.model().finance();
        let money = self.money();
        let caveat = if outcome.is_feasible() { "" } else { ", on paper only: the plan breaks rules" };
        let mut rows = vec![cells!["Gain", format!("{}{caveat}", money.with_unit(outcome.gain))]];
        rows.extend(self.profit_in_words().map(|profit| cells!["Profit", profit]));
        if finance.has_budget() || finance.limits_credit() {
            rows.push(cells!["Tightest", self.tightest_in_words()]);
            rows.push(cells![
                "Final value",
                format!("{}, from a budget of {}", money.with_unit(outcome.final_value), money.bare(finance.budget()))
            ]);
        }
        rows.extend(self.for_a_bank());
        rows.extend(self.contracts_and_loans());
        let waste = if outcome.waste > 0.0 { format!("; {} discarded", amount(outcome.waste)) } else { String::new() };
        rows.push(cells!["Service", format!("{} of demand is met{waste}", percent(outcome.fill_rate))]);
        rows.extend(self.buffers_in_words().map(|buffers| cells!["Buffers", buffers]));
        rows
    }

    /// `None` where there is no tax, and the profit is the gain.
    fn profit_in_words(&self) -> Option<String> {
        let money = self.money();
        let tax: f64 = self.outcome().ledger.iter().map(|line| line.tax).sum();
        let mut profit = money.with_unit(self.outcome().profit());
        if money.shows(tax) {
            profit += &format!(", after tax of {}", money.bare(tax));
        }
        match outside_profit(self.outside_profit(), money) {
            Some(outside) => Some(format!("{profit}: the gain also counts {outside}")),
            None => money.shows(tax).then_some(profit),
        }
    }

    fn for_a_bank(&self) -> Vec<Vec<String>> {
        let model = self.model();
        let money = self.money();
        let debt = if money.shows(self.peak_debt()) {
            format!("peak debt {}", money.bare(self.peak_debt()))
        } else {
            "no debt".into()
        };
        let payback = match self.payback_period() {
            Some(crate::Period::FIRST) => "no period ends below the budget".into(),
            Some(period) => format!("pays back in {}", model.calendar().label(period)),
            None => "does not pay back within the horizon".into(),
        };
        let irr = self.yearly(self.irr_after_opening_stock());
        let irr = irr.map_or(String::new(), |irr| format!("; IRR {} a year", percent(irr)));
        let stock = if money.shows(self.outcome().opening_stock_value) {
            " and after paying for the opening stock"
        } else {
            ""
        };
        let value = self.npv_after_opening_stock();
        let value = value.map(|npv| cells!["NPV", format!("{}, before interest{stock}{irr}", money.with_unit(npv))]);
        model
            .finance()
            .has_budget()
            .then(|| cells!["Finance", format!("{debt}; {payback}")])
            .into_iter()
            .chain(value)
            .collect()
    }

    fn sites(&self) -> String {
        let model = self.model();
        let design = self.plan().design();
        let name = |site: Site| {
            let level = design.level(site)?;
            let has_choice = model.usable_levels(site).len() > 1;
            Some(if has_choice {
                format!("{} ({})", model.site_name(site), model.level_name(site, level))
            } else {
                model.site_name(site).to_owned()
            })
        };
        listed(model.sites().filter_map(name), 5)
    }

    fn how_flows_came(&self) -> String {
        if let Some(response) = self.response() {
            return flows_met(response);
        }
        let foreseen = if self.model().changes().is_empty() { "" } else { ", with the changes foreseen" };
        match self.worked_out() {
            [] if self.model().changes().is_empty() => "as written".into(),
            [] => "as written, ignoring the changes (`--redo-flows` adapts them)".into(),
            _ if self.is_all_worked_out() => format!("worked out for this design{foreseen}"),
            tables => format!(
                "{} worked out{foreseen}; the rest as written",
                listed(tables.iter().map(|table| table.name()), 4)
            ),
        }
    }
}

fn of_rule(outcome: &Outcome, rule: Rule) -> Vec<&Violation> {
    outcome.violations.iter().filter(|violation| violation.rule == rule).collect()
}

fn verdict(evaluation: &Evaluation) -> String {
    let model = evaluation.model();
    let outcome = evaluation.outcome();
    let money = evaluation.money();
    let Some(first) = outcome.violations.first() else { return "The plan works.\n".into() };
    let cash = of_rule(outcome, Rule::Cash);
    // Of periods that are equally short, this is the one that the charts and the other lines name.
    let tightest = evaluation.tightest_line().period;
    let largest = || cash.iter().min_by(|a, b| b.amount().total_cmp(&a.amount()));
    let reason = match cash.iter().find(|violation| violation.period == tightest).or_else(largest) {
        Some(worst) if cash.len() == outcome.violations.len() => {
            format!("cash is {} short in {}", money.shortfall(worst.amount()), model.calendar().label(worst.period))
        }
        _ if outcome.violations.len() == 1 => format!("in {}", first.message.replacen(": ", ", ", 1)),
        _ => format!(
            "{}. The first: in {}",
            counted(outcome.violations.len(), "violation"),
            first.message.replacen(": ", ", ", 1)
        ),
    };
    format!("The plan does not work: {}.\n", printable(&reason))
}

/// A line a period where they fit; otherwise periods are summed into quarters, years or longer spans.
fn ledger(evaluation: &Evaluation, money: Money<'_>) -> String {
    let model = evaluation.model();
    let outcome = evaluation.outcome();
    let tightest = evaluation.tightest_line().period;
    let has_loans = outcome.ledger.iter().any(|line| line.borrowed > 0.0 || line.repaid > 0.0);
    let paid = if model.uses(Feature::PaymentTerms) || model.uses(Feature::Tax) { "Paid" } else { "Costs" };
    let calendar = model.calendar();
    let seasons = model.calendar().seasons();
    let fits = |span: &usize| calendar.period_count().div_ceil(*span) <= MOST_LEDGER_LINES;
    let span = (1..).filter(|span| seasons.is_multiple_of(*span) || span % seasons == 0).find(fits).unwrap_or(1);
    let mut header = cells!["Period", paid, "Lowest cash", "Received", "Interest", "Closing cash"];
    if has_loans {
        header.insert(5, "Repaid".into());
        header.insert(1, "Borrowed".into());
    }
    let mut rows = vec![header];
    for lines in outcome.ledger.chunks(span) {
        let first = &lines[0];
        let last = &lines[lines.len() - 1];
        let years = [first, last].map(|line| calendar.year_index(line.period));
        let label = match span {
            1 => calendar.label(first.period),
            _ if span < seasons => calendar.span_label(first.period, last.period),
            _ if years[0] == years[1] => calendar.year_label(years[0]),
            _ => format!("{}–{}", calendar.year_label(years[0]), calendar.year_text(years[1])),
        };
        let sum = |of: fn(&LedgerLine) -> f64| money.bare(lines.iter().map(of).sum());
        let lowest = money.bare(lines.iter().map(|line| line.low_cash).fold(f64::INFINITY, f64::min));
        let is_tightest = outcome.ledger.len() > 1
            && model.finance().has_budget()
            && (first.period..=last.period).contains(&tightest);
        let mut row = cells![
            label,
            sum(|line| line.paid),
            lowest,
            sum(|line| line.received + line.other_income),
            sum(|line| line.interest),
            money.bare(last.closing_cash),
            if is_tightest { "< tightest" } else { "" }
        ];
        if has_loans {
            row.insert(5, sum(|line| line.repaid));
            row.insert(1, sum(|line| line.borrowed));
        }
        rows.push(row);
    }
    aligned(&rows, 1)
}

/// Each rule has a heading, and as many of its violations as the screen has room for, the largest first.
fn violations(model: &Model, outcome: &Outcome) -> String {
    let groups: Vec<Vec<&Violation>> =
        Rule::ALL.iter().map(|&rule| of_rule(outcome, rule)).filter(|group| !group.is_empty()).collect();
    let Some(room) = MOST_VIOLATION_LINES.checked_div(groups.len()) else { return String::new() };
    let mut text = String::from("What breaks\n");
    let mut shown = 0;
    for mut group in groups {
        let heading = heading(model, &group);
        if group.len() >= room {
            group.sort_by(|a, b| b.amount().total_cmp(&a.amount()));
            // One example from each place says more than several from one.
            let mut places = BTreeSet::new();
            group.retain(|violation| places.insert(&violation.keys));
            group.truncate((room - 1).clamp(1, 3));
        }
        shown += group.len();
        if room < 2 {
            text += &format!(
                "  {}\n",
                printable(&format!("{}, {heading}; at worst {}", group[0].rule.name(), group[0].message))
            );
            continue;
        }
        text += &format!("  {} ({}): {}\n", group[0].rule.meaning(), group[0].rule.name(), printable(&heading));
        group.iter().for_each(|violation| text += &format!("    {}\n", printable(&violation.message)));
    }
    if shown < outcome.violations.len() {
        text += &format!(
            "  These are the largest; `--report DIR` or `--json` lists all {}.\n",
            amount(outcome.violations.len() as f64)
        );
    }
    text
}

/// How often, when and where.
fn heading(model: &Model, group: &[&Violation]) -> String {
    let [first, .., last] = group else { return "once".into() };
    let [from, to] = [first, last].map(|violation| model.calendar().label(violation.period));
    let when = if from == to { format!("in {from}") } else { format!("from {from} to {to}") };
    let places: BTreeSet<&(Key, u32)> = group.iter().filter_map(|violation| violation.keys.first()).collect();
    let names = places.iter().map(|(key, number)| model.catalogue.names(*key).get(*number));
    let at = if places.is_empty() { String::new() } else { format!(", for {}", listed(names, 2)) };
    format!("{} {when}{at}", counted(group.len(), "time"))
}
