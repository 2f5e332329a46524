//! A sweep as text, JSON and tables.

use serde_json::{Value, json};

use super::columns::{aligned, cells};
use super::cover::{Cover, Kind};
use super::json::{merge, pretty};
use super::phrases::{Money, add_profits, changes, exactly, flows_met, paragraphs, works_or_breaks};
use super::table::{Report, Table};
use crate::answer::Sweep;
use crate::answer::sweep::{Edge, Point, Test};
use crate::error::Result;
use crate::model::{Axis, Vary};
use crate::text::{amount, counted, distinct_amounts, listed, percent, printable};

const MOST_ROWS: usize = 25;
const MOST_COLUMNS: usize = 7;
const MOST_EDGES: usize = 12;

impl Axis {
    /// What its numbers are.
    fn title(&self) -> String {
        match self.by {
            Vary::Set => self.target.clone(),
            Vary::Scale => format!("the factor on {}", self.target),
            Vary::Add => format!("the amount added to {}", self.target),
            Vary::Shift => format!("the shift of {}", self.target),
        }
    }
}

/// At most about `most` of the items, evenly spread, with the last among them.
fn thinned<T>(items: &[T], most: usize) -> impl Iterator<Item = &T> + Clone {
    let every = items.len().div_ceil(most);
    items.iter().enumerate().filter(move |(at, _)| at % every == 0 || at + 1 == items.len()).map(|(_, item)| item)
}

fn rules(point: &Point) -> Vec<&'static str> {
    point.broken.iter().map(|rule| rule.name()).collect()
}

impl Edge {
    fn what_stops(&self) -> &'static str {
        if self.test == Test::Works { "working" } else { "paying" }
    }
}

impl Sweep {
    fn largest_sum(&self) -> f64 {
        self.points
            .iter()
            .map(|point| point.headline.gain.abs().max(point.headline.lowest_cash.abs()))
            .fold(0.0, f64::max)
    }

    fn flows(&self) -> &'static str {
        self.meeting.name()
    }

    fn edge_in_words(&self, edge: &Edge) -> String {
        let [passes, fails] = [&edge.passes, &edge.fails].map(|point| point.values[0]);
        let subject = match self.axes.get(1) {
            Some(second) => format!("With {} at {}, it", second.title(), exactly(edge.passes.values[1])),
            None => "It".into(),
        };
        let way = if fails < passes { "falls" } else { "rises" };
        let first = edge.fails.message.as_ref().map_or(String::new(), |message| {
            format!(
                " The first to give way is {}, in {}.",
                listed(rules(&edge.fails), 3),
                message.replacen(": ", ", where ", 1)
            )
        });
        let (passes, fails) = if exactly(passes) == exactly(fails) {
            distinct_amounts(passes, fails)
        } else {
            (exactly(passes), exactly(fails))
        };
        format!(
            "{subject} stops {} as {} {way} from {passes} to {fails}.{first}",
            edge.what_stops(),
            self.axes[0].title()
        )
    }

    fn verdict(&self) -> String {
        let working: Vec<&Point> = self.points.iter().filter(|point| point.headline.feasible).collect();
        let paying = working.iter().filter(|point| point.headline.gain > 0.0).count();
        let plan = self.plan.name();
        let all = self.points.len();
        let first = match (working.len(), paying) {
            (0, _) => {
                let message = self.points[0].message.as_deref().unwrap_or_default();
                format!("{plan} works nowhere in this range. At its start, in {}.", message.replacen(": ", ", ", 1))
            }
            (_, paying) if paying == all => format!("{plan} works and pays over the whole range."),
            (working, 0) if working == all => format!("{plan} works over the whole range, with no gain above 0."),
            (working, paying) if working == all => {
                format!("{plan} works over the whole range, and pays at {paying} of its {all} points.")
            }
            (working, paying) => {
                format!("{plan} works at {working} of {}, and pays at {paying}.", counted(all, "point"))
            }
        };
        let losing = working.iter().filter(|point| point.headline.gain > 0.0 && point.headline.profit < 0.0).count();
        let loss = (losing > 0).then(|| {
            format!(
                "At {} it pays only by using up its opening stock: its profit is below 0.",
                counted(losing, "point")
            )
        });
        let more = (self.edges.len() > MOST_EDGES)
            .then(|| format!("`--json` and `--report` list all {} edges.", self.edges.len()));
        let edges = self.edges.iter().take(MOST_EDGES).map(|edge| self.edge_in_words(edge));
        [first].into_iter().chain(loss).chain(edges).chain(more).map(|line| format!("{}\n", printable(&line))).collect()
    }

    fn facts(&self) -> Vec<Vec<String>> {
        let varied = |axis: &Axis| {
            let [from, to] = [0, axis.values.len() - 1].map(|at| exactly(axis.values[at]));
            cells![
                "Varied",
                format!("{}, from {from} to {to} in {}", axis.title(), counted(axis.values.len(), "value"))
            ]
        };
        let mut facts: Vec<_> = self.axes.iter().map(varied).collect();
        let money = Money::for_sums_up_to(self.largest_sum(), &self.model);
        let opening_stock = self.points[0].headline.gain - self.points[0].headline.profit;
        if money.shows(opening_stock) {
            let value = money.with_unit(opening_stock);
            facts.push(cells![
                "Profit",
                format!("the gain less the opening stock, which is {value} at the first point")
            ]);
        }
        facts.push(cells!["Flows", flows_met(self.flows())]);
        facts.extend(changes(&self.model).map(|changes| cells!["Throughout", changes]));
        facts
    }

    /// Where the plan stops working or paying, and its results along the way.
    pub fn summary(&self) -> String {
        let money = Money::for_sums_up_to(self.largest_sum(), &self.model);
        let (table, caveat) = if self.axes.len() == 1 {
            let mut rows = vec![cells!["Value", "Verdict", "Gain", "Lowest cash", "Funding gap", "Demand met"]];
            rows.extend(thinned(&self.points, MOST_ROWS).map(|Point { values, headline, broken, .. }| {
                let [gain, lowest, gap] =
                    [headline.gain, headline.lowest_cash, headline.funding_gap].map(|sum| money.bare(sum));
                cells![exactly(values[0]), works_or_breaks(broken), gain, lowest, gap, percent(headline.fill_rate)]
            }));
            add_profits(&mut rows, thinned(&self.points, MOST_ROWS).map(|point| point.headline.profit), money);
            (aligned(&rows, 2), "The gain at a point that breaks a rule is on paper only.\n")
        } else {
            (self.grid(money), "* breaks a rule, so its gain is on paper only\n")
        };
        let caveat = if self.points.iter().all(|point| point.headline.feasible) { "" } else { caveat };
        let is_thinned = self.axes.iter().zip([MOST_ROWS, MOST_COLUMNS]).any(|(axis, most)| axis.values.len() > most);
        let more = is_thinned
            .then(|| format!("`--json` and `--report` have all {} points.\n", amount(self.points.len() as f64)));
        paragraphs([self.verdict(), table, caveat.to_owned() + &more.unwrap_or_default(), aligned(&self.facts(), 2)])
    }

    fn grid(&self, money: Money<'_>) -> String {
        let columns: Vec<&[Point]> = self.points.chunks(self.axes[0].values.len()).collect();
        let columns = thinned(&columns, MOST_COLUMNS);
        let positions = (0..self.axes[0].values.len()).collect::<Vec<_>>();
        let header = columns.clone().map(|column| format!("{} ", exactly(column[0].values[1])));
        let mut rows: Vec<Vec<String>> = vec![[String::new()].into_iter().chain(header).collect()];
        for &at in thinned(&positions, MOST_ROWS) {
            let gain = |point: &Point| {
                format!("{}{}", money.bare(point.headline.gain), if point.headline.feasible { ' ' } else { '*' })
            };
            rows.push(
                [exactly(self.axes[0].values[at])]
                    .into_iter()
                    .chain(columns.clone().map(|column| gain(&column[at])))
                    .collect(),
            );
        }
        let heading = format!("Gain, by {} (down) and {} (across)", self.axes[0].title(), self.axes[1].title());
        format!("{}\n{}", printable(&heading), aligned(&rows, 1))
    }

    /// `results`, the headline figures at each point, and `edges`.
    pub fn to_json(&self) -> String {
        let result = |point: &Point| {
            let mut result = json!({"plan": self.plan.name(), "values": point.values});
            merge(&mut result, json!(point.headline));
            merge(&mut result, json!({"broken": rules(point), "message": point.message}));
            result
        };
        let edge = |edge: &Edge| json!({"stops": edge.what_stops(), "passes": result(&edge.passes), "fails": result(&edge.fails)});
        pretty(&json!({
            "model": self.model.name(),
            "changes": self.model.changes().iter().map(ToString::to_string).collect::<Vec<_>>(),
            "flows": self.flows(),
            "varied": self.axes.iter().map(|axis| json!({"target": axis.target, "by": axis.by.name()})).collect::<Vec<_>>(),
            "results": self.points.iter().map(result).collect::<Vec<Value>>(),
            "edges": self.edges.iter().map(edge).collect::<Vec<_>>(),
        }))
    }

    /// `results` and `edges`.
    ///
    /// # Errors
    /// Only on an internal fault.
    pub fn report(&self) -> Result<Report> {
        let mut cover =
            Cover::new(Kind::Sweep, &format!("a sweep of {}", self.plan.name()), &self.model, self.verdict());
        cover.add_sources(self.plan.sources());
        let mut report = Report::new(Cover { facts: self.facts(), largest: self.largest_sum(), ..cover });
        let mut table = Table::of(&self.points);
        for (at, (axis, [input, value])) in
            self.axes.iter().zip([["input", "value"], ["second_input", "second_value"]]).enumerate()
        {
            table = table.words(input, |_| axis.title()).number(value, |point| point.values[at]);
        }
        let table = table.words("verdict", |point| works_or_breaks(&point.broken)).headline(|point| point.headline);
        let table = table.text("message", |point| point.message.as_deref());
        report.add("results", table.number("profit", |point| point.headline.profit))?;
        let table = Table::of(&self.edges)
            .text("stops", Edge::what_stops)
            .number("passes_at", |edge| edge.passes.values[0])
            .number("fails_at", |edge| edge.fails.values[0])
            .number("second_value", |edge| edge.passes.values.get(1).copied())
            .words("broken", |edge| rules(&edge.fails).join(" "))
            .text("message", |edge| edge.fails.message.as_deref());
        report.add("edges", table)?;
        Ok(report)
    }
}
