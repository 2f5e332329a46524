//! A report as one page, drawn from its tables. All text goes through `maud`, which escapes it.

mod bars;
mod comparison;
mod evaluation;
mod frame;
mod network;
mod pack;
mod plot;
mod process;
mod risk;
mod scale;
mod stress;
mod sweep;
mod works;

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::cover::{Cover, Kind};
use super::table::Report;
use crate::text::printable;
use frame::Frame;

/// The page may fetch nothing, whatever it holds.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:";

pub(crate) const PAGE_STYLE: &str = include_str!("page.css");
pub(crate) const PAGE_SCRIPT: &str = include_str!("page.js");

/// What the charts are drawn from.
#[derive(Clone, Copy)]
struct Page<'a> {
    cover: &'a Cover,
    report: &'a Report,
}

impl<'a> Page<'a> {
    /// A table that the report lacks has no rows.
    fn table(self, name: &str) -> Frame<'a> {
        Frame::of(self.report.tables.iter().find(|table| table.0 == name).map(|table| &table.1))
    }

    fn money_unit(self) -> String {
        printable(self.cover.model.about.money_unit.as_deref().unwrap_or("money units")).into_owned()
    }

    fn quantity_unit(self) -> String {
        printable(self.cover.model.about.quantity_unit.as_deref().unwrap_or("units")).into_owned()
    }

    fn period_labels(self) -> Vec<String> {
        let calendar = self.cover.model.calendar();
        calendar.periods().map(|period| printable(&calendar.label(period)).into_owned()).collect()
    }
}

/// A chart or table under its heading. `id` names it for tests and links.
fn figure(id: &str, title: &str, caption: &str, body: Markup) -> Markup {
    html! { figure data-chart=(id) { figcaption { h2 { (title) } p { (caption) } } (body) } }
}

/// The first `left` columns are text, and the others numbers.
fn table(header: &[&str], rows: &[Vec<String>], left: usize) -> Markup {
    html! {
        .scroll { table {
            thead { tr { @for (at, title) in header.iter().enumerate() { th.number[at >= left] { (title) } } } }
            tbody { @for row in rows { tr { @for (at, cell) in row.iter().enumerate() { td.number[at >= left] { (cell) } } } } }
        } }
    }
}

/// The chart of cash by itself, with a line for the lowest cash of an earlier evaluation.
pub(super) fn cash_beside_baseline(cover: &Cover, report: &Report, baseline: Vec<f64>) -> Option<String> {
    let page = Page { cover, report };
    let earlier = page.by_period(page.money_unit()).line("Baseline", 7, baseline);
    Some(evaluation::with_lowest_cash(page, earlier)?.render().into_string())
}

/// The verdict and the charts.
pub(super) fn content(cover: &Cover, report: &Report) -> Markup {
    let page = Page { cover, report };
    let charts = match cover.kind {
        Kind::Evaluation => [risk::charts(page), evaluation::charts(page)].concat(),
        Kind::Comparison => comparison::charts(page),
        Kind::Sweep => sweep::charts(page),
        Kind::Stress => stress::charts(page),
    };
    // A stress test's notes are its shocks, which can wait.
    let (first, others) = charts.split_at(if cover.kind == Kind::Stress { charts.len() } else { charts.len().min(1) });
    html! {
        header {
            h1 { (printable(&cover.title)) }
            .verdict.good[cover.is_good == Some(true)].bad[cover.is_good == Some(false)] {
                @for line in cover.verdict.lines() { p { (printable(line)) } }
            }
            dl { @for fact in &cover.facts { dt { (printable(&fact[0])) } dd { (printable(&fact[1])) } } }
            @if report.pack.is_some() { p.more.jump { a href="#pack" { "Go to the pack for the bank" } } }
        }
        main {
            @for chart in first { (chart) }
            @for (heading, lines) in &cover.notes {
                section { h2 { (printable(heading)) } ul { @for line in lines { li { (printable(line)) } } } }
            }
            @for chart in others { (chart) }
            @if let Some(pack) = pack::pack(page) { (pack) }
        }
    }
}

pub(super) fn page(cover: &Cover, report: &Report) -> String {
    let markup = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content=(POLICY);
                link rel="icon" href="data:,";
                title { (printable(&cover.title)) }
                style { (PreEscaped(PAGE_STYLE)) }
            }
            body {
                (content(cover, report))
                footer { dl { @for (label, text) in cover.provenance() { dt { (label) } dd { (printable(&text)) } } } }
                #tip hidden {}
                script { (PreEscaped(PAGE_SCRIPT)) }
            }
        }
    };
    markup.into_string() + "\n"
}
