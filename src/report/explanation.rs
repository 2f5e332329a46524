//! An explanation as text, JSON and tables.

use serde_json::json;

use super::columns::{aligned, cells};
use super::json::pretty;
use super::phrases::{exactly, is_only_stock, line_name, outside_profit, paragraphs, section};
use super::table::{Report, Table};
use crate::answer::Explanation;
use crate::answer::bottlenecks::{Bottleneck, Measure};
use crate::answer::explain::{FACTORS, Swing};
use crate::error::Result;
use crate::simulate::shortage::Shortage;
use crate::text::{amount, counted, listed, percent};

const MOST_LINES: usize = 8;
const MOST_YEARS: usize = 6;

impl Explanation {
    fn budget_in_words(&self) -> Vec<String> {
        let finance = self.evaluation.model().finance();
        let money = self.evaluation.money();
        let own = self.evaluation.outcome();
        let least = match self.least_budget {
            Some((least, result)) => {
                let gap = finance.budget() - least;
                let word = if least > finance.budget() { "more" } else { "less" };
                let budget = match money.shows(gap) {
                    _ if least == 0.0 => "no budget at all".into(),
                    true => format!(
                        "a budget of {}, {} {word} than it has",
                        money.labelled(exactly(least)),
                        money.bare(gap.abs())
                    ),
                    false => format!("a budget of {}, which is what it has", money.labelled(exactly(least))),
                };
                let gain = money.with_unit(result.gain);
                let met = percent(result.fill_rate);
                format!("This design works with {budget}. It then gains {gain}, and meets {met} of demand.")
            }
            None if self.beyond_money.is_empty() => "Credit is unlimited, so the budget sets no limit.".into(),
            None => format!(
                "No budget is enough: this design breaks {} whatever it has.",
                listed(self.beyond_money.iter().map(|rule| rule.name()), 4)
            ),
        };
        let differs = money.shows(self.best.gain - own.gain) || self.best.feasible != own.is_feasible();
        let paper = if self.best.feasible { "" } else { " on paper" };
        let redone = format!(
            "That, the bottlenecks and the tornado are with its flows redone, which gain {}{paper}.",
            money.with_unit(self.best.gain)
        );
        [least].into_iter().chain(differs.then_some(redone)).collect()
    }

    fn bottlenecks_in_words(&self) -> Vec<String> {
        let money = self.evaluation.money();
        let unit = self.evaluation.model().about.quantity_unit.as_deref();
        let line = |found: &Bottleneck| {
            let unit = match (found.measure, unit) {
                (Measure::Goods, Some(unit)) => format!("unit ({unit})"),
                (Measure::PercentagePoints, _) => "percentage point".into(),
                _ => "unit".into(),
            };
            format!("One more {unit} of {} is worth {}.", found.what, money.labelled(amount(found.worth)))
        };
        match &self.bottlenecks[..] {
            [] if self.best.feasible => {
                vec!["One more unit of any one supply, capacity or credit would gain nothing.".into()]
            }
            [] => vec!["Limits have no price until the design works.".into()],
            found if self.evaluation.model().is_simple_chain() => found.iter().take(MOST_LINES).map(line).collect(),
            found => {
                // A unit of money is always worth little beside a unit of goods, and would never be listed.
                let (of_money, others): (Vec<_>, Vec<_>) =
                    found.iter().partition(|found| found.measure == Measure::Money);
                others.into_iter().take(MOST_LINES).chain(of_money).map(line).collect()
            }
        }
    }

    /// Shortages of one customer and product by one limit are told together, the largest first.
    fn shortages_in_words(&self) -> Vec<String> {
        let model = self.evaluation.model();
        let mut sorted = self.shortages.iter().collect::<Vec<_>>();
        let key = |shortage: &Shortage| (shortage.customer, shortage.product, shortage.limit);
        sorted.sort_by(|a, b| key(a).cmp(&key(b)).then(b.unmet.total_cmp(&a.unmet)));
        let mut groups: Vec<(f64, &[&Shortage])> = sorted
            .chunk_by(|a, b| key(a) == key(b))
            .map(|group| (group.iter().map(|one| one.unmet).sum(), group))
            .collect();
        groups.sort_by(|a, b| b.0.total_cmp(&a.0));
        let line = |(unmet, group): &(f64, &[&Shortage])| {
            let worst = group[0];
            let label = model.calendar().label(group[0].period);
            let when =
                if group.len() == 1 { label } else { format!("{}, most in {label}", counted(group.len(), "period")) };
            format!(
                "{}, {} {} short in {when}: {}.",
                model.name_of(worst.customer),
                amount(*unmet),
                model.name_of(worst.product),
                worst.cause
            )
        };
        let more = (groups.len() > MOST_LINES)
            .then(|| format!("`--json` and `--report` list all {}.", amount(sorted.len() as f64)));
        groups.iter().take(MOST_LINES).map(line).chain(more).collect()
    }

    fn tornado(&self) -> String {
        let money = self.evaluation.money();
        let mut rows = vec![cells!["", "10% lower ", "10% higher "]];
        for swing in &self.tornado {
            let [low, high] = swing.ends.map(|end| {
                format!("{}{}", money.signed(end.gain - self.best.gain), if end.feasible { ' ' } else { '*' })
            });
            rows.push(cells![swing.input, low, high]);
        }
        let all_work = self.tornado.iter().flat_map(|swing| swing.ends).all(|end| end.feasible);
        let caveat = if all_work { "" } else { "  * breaks a rule, so its gain is on paper only\n" };
        format!("What each input does to the gain\n{}{caveat}", aligned(&rows, 1))
    }

    fn profit_and_loss(&self) -> String {
        let money = self.evaluation.money();
        let all = self.evaluation.years();
        let years = &all[..all.len().min(MOST_YEARS)];
        let row = |name: String, sums: Vec<String>| [vec![name], sums].concat();
        let mut rows = vec![row(
            String::new(),
            years.iter().map(|year| self.evaluation.model().calendar().year_text(year.position)).collect(),
        )];
        for at in (0..years[0].lines.len()).filter(|&at| years.iter().any(|year| money.shows(year.lines[at].1))) {
            rows.push(row(
                line_name(years[0].lines[at].0),
                years.iter().map(|year| money.bare(year.lines[at].1)).collect(),
            ));
        }
        rows.push(row("profit".into(), years.iter().map(|year| money.bare(year.profit)).collect()));
        let more = if years.len() < all.len() { "; `--report` has the later years" } else { "" };
        let outside = self.evaluation.outside_profit();
        let opening = match outside_profit(outside, money) {
            None => String::new(),
            Some(_) if is_only_stock(outside, money) => {
                format!("  The gain also counts the opening stock, {}.\n", money.bare(outside.opening_stock))
            }
            Some(words) => format!("  The gain also counts {words}.\n"),
        };
        format!("Profit and loss{more}\n{}{opening}", aligned(&rows, 1))
    }

    fn notes(&self) -> [(String, Vec<String>); 3] {
        [
            ("The least budget".into(), self.budget_in_words()),
            ("Bottlenecks".into(), self.bottlenecks_in_words()),
            ("Shortages".into(), self.shortages_in_words()),
        ]
    }

    /// The evaluation's summary, then the least budget, bottlenecks, shortages, tornado, and profit and loss.
    pub fn summary(&self) -> String {
        let notes = self.notes().map(|(heading, lines)| section(&heading, &lines));
        paragraphs([self.evaluation.summary()].into_iter().chain(notes).chain([self.tornado(), self.profit_and_loss()]))
    }

    /// The evaluation's JSON, with `explanation`.
    pub fn to_json(&self) -> String {
        let model = self.evaluation.model();
        let bottleneck = |found: &Bottleneck| {
            json!({
                "what": found.what, "worth": found.worth, "dual_price": found.price, "step": found.step,
                "add": format!("{}={}", found.change, found.added),
            })
        };
        let shortage = |short: &Shortage| {
            json!({
                "period": short.period.number(), "customer": model.name_of(short.customer),
                "product": model.name_of(short.product), "unmet": short.unmet, "limit": short.limit, "cause": short.cause,
            })
        };
        let swing = |swing: &Swing| json!({"input": swing.input, "targets": swing.targets, "low": swing.ends[0], "high": swing.ends[1]});
        let mut document = json!(self.evaluation.document());
        document["explanation"] = json!({
            "with_flows_redone": self.best,
            "least_budget": self.least_budget(),
            "at_least_budget": self.least_budget.map(|least| least.1),
            "bottlenecks": self.bottlenecks.iter().map(bottleneck).collect::<Vec<_>>(),
            "shortages": self.shortages.iter().map(shortage).collect::<Vec<_>>(),
            "tornado": self.tornado.iter().map(swing).collect::<Vec<_>>(),
        });
        pretty(&document)
    }

    /// The evaluation's tables, and `bottlenecks`, `shortages` and `tornado`.
    ///
    /// # Errors
    /// Only on an internal fault.
    pub fn report(&self) -> Result<Report> {
        let model = self.evaluation.model();
        let mut report = self.evaluation.report()?;
        let table = Table::of(&self.bottlenecks)
            .text("what", |found| found.what.as_str())
            .number("worth", |found| found.worth)
            .number("dual_price", |found| found.price)
            .number("step", |found| found.step)
            .words("add", |found| format!("{}={}", found.change, found.added));
        report.add("bottlenecks", table)?;
        let table = Table::of(&self.shortages)
            .when(model.calendar(), |short| short.period)
            .text("customer", |short| model.name_of(short.customer))
            .text("product", |short| model.name_of(short.product))
            .number("unmet", |short| short.unmet)
            .text("limit", |short| short.limit)
            .text("cause", |short| short.cause.as_str());
        report.add("shortages", table)?;
        let rows: Vec<_> = self
            .tornado
            .iter()
            .flat_map(|swing| [0, 1].map(|end| (swing.input, FACTORS[end], swing.ends[end])))
            .collect();
        let table = Table::of(&rows).text("input", |row| row.0).number("factor", |row| row.1);
        report.add("tornado", table.number("change", |row| row.2.gain - self.best.gain).headline(|row| row.2))?;
        let [budget, _, shortages] = self.notes();
        Ok(report
            .with_cover(|cover| cover.notes.extend([budget, shortages].into_iter().filter(|note| !note.1.is_empty()))))
    }
}
