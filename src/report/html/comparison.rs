//! The charts of several evaluations side by side.

use maud::{Markup, html};

use super::bars::{Bar, bars, waterfall};
use super::evaluation::{below_zero, credit_name};
use super::{Page, figure, table};
use crate::report::columns::cells;
use crate::report::phrases::add_profits;
use crate::text::percent;

/// `A`, or `A, drought`.
fn named(parts: &[String]) -> String {
    parts.iter().filter(|part| !part.is_empty()).cloned().collect::<Vec<_>>().join(", ")
}

pub(super) fn charts(page: Page<'_>) -> Vec<Markup> {
    let key = if page.table("results").names().contains(&"what_if") { "what_if" } else { "response" };
    [vec![gains(page, key)], differences(page, key), cash(page, key)].concat()
}

fn gains(page: Page<'_>, key: &str) -> Markup {
    let results = page.table("results");
    let money = page.cover.money();
    let [plans, cases, flows, verdicts] = ["plan", key, "flows", "verdict"].map(|name| results.texts(name));
    let [gains, lowest, gaps, met] =
        ["gain", "lowest_cash", "funding_gap", "fill_rate"].map(|name| results.numbers(name));
    let works = results.flags("feasible");
    let name = |at: usize| named(&[plans[at].clone(), cases[at].clone()]);
    let bar = |at: usize| Bar {
        is_on_paper: !works[at],
        ..Bar::new(name(at) + if works[at] { "" } else { " *" }, gains[at], money.bare(gains[at]))
    };
    let row = |at: usize| {
        let sums = [gains[at], lowest[at], gaps[at]].map(|sum| money.bare(sum));
        [name(at), flows[at].clone(), verdicts[at].clone()].into_iter().chain(sums).chain([percent(met[at])]).collect()
    };
    let mut rows = vec![cells!["Plan", "Flows", "Verdict", "Gain", "Lowest cash", "Funding gap", "Demand met"]];
    rows.extend((0..results.len()).map(row));
    add_profits(&mut rows, results.numbers("profit"), money);
    let header: Vec<&str> = rows[0].iter().map(String::as_str).collect();
    let body = html! {
        (bars(&(0..results.len()).map(bar).collect::<Vec<_>>())) br;
        (table(&header, &rows[1..], 3))
    };
    let paper = if works.contains(&false) { " * breaks a rule, so its gain is on paper only." } else { "" };
    figure("gains", "Gain", &format!("In {}.{paper}", page.money_unit()), body)
}

fn differences(page: Page<'_>, key: &str) -> Vec<Markup> {
    let cases = page.table("results").groups(&["plan", key]);
    let breaking: Vec<String> =
        cases.iter().filter(|(_, rows)| rows.flags("feasible").contains(&false)).map(|(key, _)| named(key)).collect();
    let chart = |(key, lines): (Vec<String>, super::Frame<'_>)| {
        let body = waterfall(&lines.texts("line"), &lines.numbers("amount"), "difference in gain", page.cover.money());
        let paper = [&key[..2], &key[2..]].into_iter().map(named).find(|name| breaking.contains(name));
        let paper =
            paper.map_or(String::new(), |name| format!(" {name} breaks a rule, so the difference is on paper only."));
        let caption =
            format!("What each line adds to the gain of {}, in {}.{paper}", named(&key[2..]), page.money_unit());
        figure("difference", &format!("{}: the difference", named(&key[..2])), &caption, body)
    };
    page.table("differences")
        .groups(&["plan", "what_if", "against_plan", "against_what_if"])
        .into_iter()
        .map(chart)
        .collect()
}

/// A chart for each what-if, with a line for each plan; or one with a line for each response.
fn cash(page: Page<'_>, key: &str) -> Vec<Markup> {
    let (by, lines): (&[&str], &[&str]) = if key == "what_if" { (&[key], &["plan"]) } else { (&[], &["plan", key]) };
    let chart = |(case, ledger): (Vec<String>, super::Frame<'_>)| {
        let mut plot = page.by_period(page.money_unit());
        let ledgers = ledger.groups(lines);
        let credit = |rows: &super::Frame<'_>| below_zero(&rows.numbers("credit"));
        let first = credit(&ledgers[0].1);
        let is_same = |(own, first): (&f64, &f64)| own == first || (own.is_nan() && first.is_nan());
        // A borrowing base follows each plan's own stock and sales.
        let is_shared = ledgers.iter().all(|(_, rows)| credit(rows).iter().zip(&first).all(is_same));
        for ((name, rows), colour) in ledgers.iter().zip([0, 2, 3, 4, 5, 6, 7].into_iter().cycle()) {
            let mut values = rows.numbers("low_cash");
            if !is_shared {
                values.iter_mut().zip(rows.numbers("credit")).for_each(|(low, credit)| *low += credit);
            }
            plot = plot.line(&named(name), colour, values);
        }
        let subject = if is_shared { "Cash" } else { "Headroom" };
        let title = Some(named(&case))
            .filter(|case| !case.is_empty())
            .map_or(subject.into(), |case| format!("{subject} under {case}"));
        if !is_shared {
            let caption = "The lowest cash in each period, plus the credit that each has then. Below 0, cash runs out.";
            return figure("cash", &title, caption, plot.render());
        }
        let plot = plot.line(credit_name(&page.cover.model), 1, first);
        figure("cash", &title, "The lowest in each period, once its costs are paid.", plot.render())
    };
    let has_limit = page.table("ledger").numbers("credit").iter().any(|credit| credit.is_finite());
    let cases = page.table("ledger").groups(by).into_iter();
    cases.filter(|_| page.has_cash() || (page.has_periods() && has_limit)).map(chart).collect()
}
