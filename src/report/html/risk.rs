//! The charts of a robust search: what risk its plans run, and what safety costs.

use maud::{Markup, html};

use super::frame::Frame;
use super::plot::Plot;
use super::{Page, figure, table};
use crate::text::{amount, percent};

pub(super) fn charts(page: Page<'_>) -> Vec<Markup> {
    let risk = page.table("risk");
    let frontier = page.table("frontier");
    if risk.is_empty() {
        return Vec::new();
    }
    let caption = format!(
        "In the same fresh futures, in {}. The risks are the shares of them in which a plan breaks any rule, runs out of cash, \
        or leaves required demand unmet. Worst 5% is the mean gain of the worst twentieth.",
        page.money_unit()
    );
    let mut charts = vec![figure("risk", "With and without regard to risk", &caption, plans(page, &risk))];
    charts.extend(commitments(page));
    if !frontier.is_empty() {
        let body = html! {
            (against_risk(page, &frontier, "cash_risk", "cash runs out"))
            (against_risk(page, &frontier, "demand_risk", "required demand goes unmet"))
            (trade_off(page, &frontier, frontier.numbers("cvar5"), &format!("mean gain in the worst 5% of futures, {}", page.money_unit())))
            br;
            (plans(page, &frontier))
        };
        let caption = "Plans from bold to safe, by their numbers. Each is saved beside this page.";
        charts.insert(0, figure("frontier", "What safety costs", caption, body));
    }
    for (key, rows) in page.table("quantiles").groups(&["plan", "figure"]) {
        if key[1] == "low_cash" && page.has_cash() {
            charts.extend(super::stress::fans(page, &rows, &format!(" in all futures: {}", key[0])));
        }
    }
    charts
}

/// The areas and loans of the robust plan, beside those of the plan that ignores risk.
fn commitments(page: Page<'_>) -> Option<Markup> {
    let commitments = Some(page.table("commitments")).filter(|table| !table.is_empty())?;
    let [kinds, suppliers, materials, loans, times] =
        ["kind", "supplier", "material", "loan", "when"].map(|name| commitments.texts(name));
    let [robust, blind] = ["robust", "risk_blind"].map(|name| commitments.numbers(name));
    let row = |at: usize| {
        if kinds[at] == "area" {
            let what = format!("Area of {} with {}", materials[at], suppliers[at]);
            vec![what, times[at].clone(), amount(robust[at]), amount(blind[at])]
        } else {
            let [robust, blind] = [robust[at], blind[at]].map(|sum| page.cover.money().with_unit(sum));
            vec![format!("Draw on {}", loans[at]), times[at].clone(), robust, blind]
        }
    };
    let rows: Vec<Vec<String>> = (0..commitments.len()).map(row).collect();
    let caption =
        "These are fixed before the weather is known. The risk-blind plan is the best for the forecast alone.";
    Some(figure("commitments", "What to sign for", caption, table(&["", "When", "Robust", "Risk-blind"], &rows, 2)))
}

/// Mean gain against the share of futures in which something happens, where the plans differ in that.
fn against_risk(page: Page<'_>, frontier: &Frame<'_>, column: &str, what: &str) -> Markup {
    let risks: Vec<f64> = frontier.numbers(column).into_iter().map(|share| 100.0 * share).collect();
    if risks.iter().all(|&risk| risk == risks[0]) {
        return html! { p { "With each of these plans, " (what) " in " (percent(risks[0] / 100.0)) " of futures." } };
    }
    trade_off(page, frontier, risks, &format!("futures in which {what}, %"))
}

/// Mean gain against one measure of risk.
fn trade_off(page: Page<'_>, frontier: &Frame<'_>, xs: Vec<f64>, title: &str) -> Markup {
    let names = frontier.texts("plan");
    let means = frontier.numbers("mean_gain");
    let mut order: Vec<usize> = (0..xs.len()).collect();
    order.sort_by(|&a, &b| xs[a].total_cmp(&xs[b]));
    let in_order = |values: &[f64]| order.iter().map(|&at| values[at]).collect();
    let labels = order.iter().map(|&at| format!("{}\n{title}: {}", names[at], amount(xs[at]))).collect();
    let plot = Plot::by_number(in_order(&xs), labels, title, page.money_unit()).zoomed().line(
        "Mean gain",
        0,
        in_order(&means),
    );
    (0..xs.len()).fold(plot, |plot, at| plot.mark(xs[at], means[at], Some((at + 1).to_string()))).render()
}

fn plans(page: Page<'_>, plans: &Frame<'_>) -> Markup {
    let sum = |sum| page.cover.money().bare(sum);
    type Column<'a> = (&'a str, &'a str, &'a dyn Fn(f64) -> String);
    let columns: [Column<'_>; 9] = [
        ("Any rule", "any_rule_risk", &percent),
        ("Cash risk", "cash_risk", &percent),
        ("Demand risk", "demand_risk", &percent),
        ("Mean gain", "mean_gain", &sum),
        ("Worst 5%", "cvar5", &sum),
        ("Demand met", "fill_rate", &percent),
        ("Reserve", "cash_reserve", &sum),
        ("Safety stock", "safety_stock", &amount),
        ("Margin", "supply_margin", &percent),
    ];
    let named = |(name, is_chosen): (String, bool)| vec![if is_chosen { name + " (this plan)" } else { name }];
    let mut rows: Vec<Vec<String>> = plans.texts("plan").into_iter().zip(plans.flags("chosen")).map(named).collect();
    let mut header = vec![""];
    for (title, name, show) in columns.into_iter().filter(|column| plans.names().contains(&column.1)) {
        header.push(title);
        rows.iter_mut().zip(plans.numbers(name)).for_each(|(row, value)| row.push(show(value)));
    }
    table(&header, &rows, 1)
}
