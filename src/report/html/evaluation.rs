//! The charts of one plan: those of `evaluate`, of its explanation, and of the search that found it.

use maud::{Markup, html};

use super::bars::{Bar, bars, waterfall};
use super::network::network;
use super::plot::Plot;
use super::{Frame, Page, figure, table};
use crate::model::Model;
use crate::model::features::Feature;
use crate::report::phrases::line_name;
use crate::text::{amount, counted, listed};

/// Of each rule.
const MOST_VIOLATIONS: usize = 6;

pub(super) fn charts(page: Page<'_>) -> Vec<Markup> {
    let draw = |chart: fn(Page<'_>) -> Option<Markup>| chart(page);
    let of_money = [cash, violations, bottlenecks, tornado, gain, profit_and_loss].into_iter().filter_map(draw);
    let of_goods = [harvest, seasons, sites, flows, convergence].into_iter().filter_map(draw);
    of_money.chain(super::works::charts(page)).chain(of_goods).collect()
}

impl Page<'_> {
    pub(super) fn by_period(self, unit: String) -> Plot {
        Plot::by_period(self.period_labels(), self.cover.model.calendar().seasons(), unit)
    }

    /// A column's sum in each period: 0 where there is no row, and blank where a row is.
    pub(super) fn sum_by_period(self, rows: &Frame<'_>, column: &str) -> Vec<f64> {
        let mut sums = vec![0.0; self.cover.model.calendar().period_count()];
        for (period, value) in rows.numbers("period").into_iter().zip(rows.numbers(column)) {
            sums[period as usize - 1] += value;
        }
        sums
    }

    pub(super) fn has_periods(self) -> bool {
        self.cover.model.calendar().period_count() > 1
    }

    /// Whether cash is a concern, and there are periods to show it in.
    pub(super) fn has_cash(self) -> bool {
        self.has_periods() && self.cover.model.finance().has_budget()
    }
}

/// What a chart calls the ledger's `credit`.
pub(super) fn credit_name(model: &Model) -> &'static str {
    if model.finance().advances().is_some() { "Credit, within the borrowing base" } else { "Credit limit" }
}

/// Credit as the least that cash may be.
pub(super) fn below_zero(credit: &[f64]) -> Vec<f64> {
    credit.iter().map(|credit| 0.0 - credit).collect()
}

/// The lowest cash of each period against the credit, drawn over the lines that `plot` has.
pub(super) fn with_lowest_cash(page: Page<'_>, plot: Plot) -> Option<Plot> {
    let ledger = page.has_cash().then(|| page.table("ledger"))?;
    let low = ledger.numbers("low_cash");
    let tightest = page.report.pack.as_ref()?.tightest;
    let lowest = low[tightest];
    let plot = plot
        .line("Lowest, once costs are paid", 0, low)
        .line(credit_name(&page.cover.model), 1, below_zero(&ledger.numbers("credit")))
        .mark(tightest as f64, lowest, Some(format!("Tightest: {}", page.period_labels()[tightest])));
    Some(plot)
}

fn cash(page: Page<'_>) -> Option<Markup> {
    let closing = page.table("ledger").numbers("closing_cash");
    let plot = with_lowest_cash(page, page.by_period(page.money_unit()).line("At the period's end", 7, closing))?;
    let caption = if page.cover.model.uses(Feature::PaymentTerms) {
        "Bills are paid at the start of the period in which they fall due, and customers pay at a period's end."
    } else {
        "Costs are paid at a period's start, and customers pay at its end or later."
    };
    Some(figure("cash", "Cash", caption, plot.render()))
}

fn violations(page: Page<'_>) -> Option<Markup> {
    let all = Some(page.table("violations")).filter(|all| !all.is_empty())?;
    let mut counts = vec![0.0; page.period_labels().len()];
    all.numbers("period").iter().for_each(|&period| counts[period as usize - 1] += 1.0);
    let of_rule = |(rule, group): &(Vec<String>, Frame<'_>)| {
        let meaning = crate::Rule::ALL.iter().find(|known| known.name() == rule[0]).map_or("", |known| known.meaning());
        let mut largest: Vec<(f64, String)> = group.numbers("amount").into_iter().zip(group.texts("message")).collect();
        largest.sort_by(|a, b| b.0.total_cmp(&a.0));
        html! {
            p { strong { (meaning) } " (" (rule[0]) "): " (counted(group.len(), "time")) @if group.len() > MOST_VIOLATIONS { ". The largest:" } }
            ul { @for (_, message) in largest.iter().take(MOST_VIOLATIONS) { li { (message) } } }
        }
    };
    let body = html! {
        @if page.has_periods() && all.len() > MOST_VIOLATIONS { (page.by_period("violations".into()).columns("Broken", 1, counts).render()) }
        @for group in &all.groups(&["rule"]) { (of_rule(group)) }
    };
    Some(figure(
        "violations",
        "What breaks",
        &format!("{}. The table “violations” has each.", counted(all.len(), "violation")),
        body,
    ))
}

fn bottlenecks(page: Page<'_>) -> Option<Markup> {
    let found = Some(page.table("bottlenecks")).filter(|found| !found.is_empty())?;
    let rows = found.texts("what").into_iter().zip(found.numbers("worth"));
    let rows: Vec<Bar> = rows.map(|(what, worth)| Bar::new(what, worth, amount(worth))).collect();
    let caption = format!(
        "What one more unit would be worth, in {}. Each is from a run with that limit eased.",
        page.money_unit()
    );
    Some(figure("bottlenecks", "Bottlenecks", &caption, bars(&rows)))
}

fn tornado(page: Page<'_>) -> Option<Markup> {
    let swings = Some(page.table("tornado")).filter(|swings| !swings.is_empty())?;
    let money = page.cover.money();
    let factors = swings.numbers("factor");
    let changes = swings.numbers("change");
    let works = swings.flags("feasible");
    let bar = |(at, input): (usize, String)| Bar {
        is_on_paper: !works[at],
        ..Bar::new(
            format!("{input} {:+.0}%{}", 100.0 * (factors[at] - 1.0), if works[at] { "" } else { " *" }),
            changes[at],
            money.signed(changes[at]),
        )
    };
    let rows: Vec<Bar> = swings.texts("input").into_iter().enumerate().map(bar).collect();
    let paper = if works.contains(&false) { " * breaks a rule, so its gain is on paper only." } else { "" };
    let caption =
        format!("The change in gain, in {}, with the same design and its flows redone.{paper}", page.money_unit());
    Some(figure("tornado", "What each input does to the gain", &caption, bars(&rows)))
}

fn gain(page: Page<'_>) -> Option<Markup> {
    let lines = page.table("gain");
    let total = if page.cover.is_good == Some(false) { "gain, on paper only" } else { "gain" };
    let body = waterfall(&lines.texts("line"), &lines.numbers("amount"), total, page.cover.money());
    Some(figure("waterfall", "From sales to gain", &format!("Over the whole horizon, in {}.", page.money_unit()), body))
}

/// For a model that has no pack for the bank, and so no tax, loans or cash items.
fn profit_and_loss(page: Page<'_>) -> Option<Markup> {
    let years = (page.has_periods() && page.report.pack.is_none()).then(|| page.table("profit_and_loss"))?;
    let money = page.cover.money();
    let calendar = page.cover.model.calendar();
    let names = years.names().into_iter().skip(1).filter(|&line| line != "profit").chain(["profit"]);
    let lines = names.map(|line| (line, years.numbers(line)));
    let shown = lines.filter(|(line, sums)| *line == "profit" || sums.iter().any(|&sum| money.shows(sum)));
    let rows: Vec<Vec<String>> = shown
        .map(|(line, sums)| [line_name(line)].into_iter().chain(sums.into_iter().map(|sum| money.bare(sum))).collect())
        .collect();
    let header: Vec<String> =
        ["Year".into()].into_iter().chain((0..calendar.years()).map(|year| calendar.year_text(year))).collect();
    let opening =
        page.table("gain").numbers("amount").iter().sum::<f64>() - years.numbers("profit").iter().sum::<f64>();
    let opening = if money.shows(opening) {
        format!(" The gain also counts the opening stock, {}.", money.bare(opening))
    } else {
        String::new()
    };
    let caption = format!("In {}, before tax, with stock at its residual value.{opening}", page.money_unit());
    Some(figure(
        "profit-and-loss",
        "Profit and loss",
        &caption,
        table(&header.iter().map(String::as_str).collect::<Vec<_>>(), &rows, 1),
    ))
}

fn harvest(page: Page<'_>) -> Option<Markup> {
    let model = &page.cover.model;
    let seasons = (page.has_periods() && model.suppliers().len() > 0).then(|| page.table("seasons"))?;
    let plot = |bought, on_sale| {
        page.by_period(page.quantity_unit()).columns("Bought", 5, bought).line("On sale", 6, on_sale).render()
    };
    if model.recipes().len() == 0 {
        let caption = "All raw materials together. What is on sale is left out where it is unlimited.";
        return Some(figure(
            "harvest",
            "The harvest",
            caption,
            plot(seasons.numbers("bought"), seasons.numbers("on_sale")),
        ));
    }
    // Crops and cans cannot be added up.
    let (materials, unbought): (Vec<_>, Vec<_>) = page
        .table("supplier_use")
        .groups(&["material"])
        .into_iter()
        .partition(|(_, rows)| rows.numbers("bought").iter().any(|&bought| bought > 0.0));
    let chart = |(name, rows): &(Vec<String>, Frame<'_>)| {
        let on_sale = page.sum_by_period(rows, "can_sell");
        (name[0].clone(), plot(page.sum_by_period(rows, "bought"), on_sale))
    };
    let mut caption = "From all suppliers together. What is on sale is left out where it is unlimited.".to_owned();
    if !unbought.is_empty() {
        caption += &format!(" Never bought: {}.", listed(unbought.iter().map(|(name, _)| &name[0]), 8));
    }
    Some(figure("harvest", "What is bought", &caption, super::works::panels(materials.iter().map(chart))))
}

fn seasons(page: Page<'_>) -> Option<Markup> {
    let seasons = page.has_periods().then(|| page.table("seasons"))?;
    let if_any =
        |name| Some(seasons.numbers(name)).filter(|values| values.iter().any(|&value| value > 0.0)).unwrap_or_default();
    let plot = page
        .by_period(page.quantity_unit())
        .columns("Made", 5, seasons.numbers("made"))
        .line("Stock at the period's end", 0, seasons.numbers("stock"))
        .line("Demand", 1, seasons.numbers("demand"))
        .line("Delivered", 6, seasons.numbers("delivered"))
        .line("Bought in", 2, if_any("outsourced"));
    Some(figure("seasons", "Production, stock and demand", "All products together.", plot.render()))
}

fn sites(page: Page<'_>) -> Option<Markup> {
    let sites = page.table("sites").groups(&["kind", "site", "level"]);
    let labels = page.period_labels();
    let runs = |states: Vec<String>| {
        let mut start = 0;
        let run = |run: &[String]| {
            let from = &labels[start];
            let to = &labels[start + run.len() - 1];
            start += run.len();
            let tip =
                if from == to { format!("{} in {from}", run[0]) } else { format!("{} from {from} to {to}", run[0]) };
            html! { span class=(format!("state {}", run[0])) style=(format!("flex:{}", run.len())) data-tip=(tip) {} }
        };
        states.chunk_by(|a, b| a == b).map(run).collect::<Vec<_>>()
    };
    let body = html! {
        .legend { @for state in ["being built", "open", "closed"] { span { span class=(format!("state {state}")) {} (state) } } }
        .timeline {
            @for (key, rows) in &sites {
                span { (if key[0] == "dc" { "centre" } else { "plant" }) " " (key[1]) @if key[2] != "standard" { " (" (key[2]) ")" } }
                .states { @for run in runs(rows.texts("state")) { (run) } }
            }
            span {} .plot { (page.by_period(String::new()).axis()) }
        }
    };
    (!sites.is_empty())
        .then(|| figure("sites", "Sites", "A site is paid for in the period before it stands, or in the first.", body))
}

fn flows(page: Page<'_>) -> Option<Markup> {
    // Its four columns have no place for goods that are not finished, or that skip the centres.
    if page.table("network").texts("flow").iter().any(|flow| matches!(&**flow, "intake" | "between_plants" | "direct"))
    {
        return None;
    }
    let caption =
        format!("Over the whole horizon, in finished {}: raw material counts as what it yields.", page.quantity_unit());
    Some(figure("network", "The network", &caption, network(&page.table("network"), &page.quantity_unit())?))
}

/// By generation, so that a seed gives the same chart on any machine.
fn convergence(page: Page<'_>) -> Option<Markup> {
    let milestones = Some(page.table("convergence")).filter(|milestones| milestones.len() > 1)?;
    let generations = milestones.numbers("generation");
    let gains = milestones.numbers("gain");
    let labels = generations
        .iter()
        .zip(milestones.numbers("seconds"))
        .map(|(generation, seconds)| format!("generation {generation}, {seconds:.1} s"));
    let works = milestones.flags("feasible");
    let shown = gains
        .iter()
        .zip(&works)
        .map(|(&gain, &feasible)| if feasible || !works.contains(&true) { gain } else { f64::NAN });
    let name = match works.contains(&true) {
        _ if !page.table("risk").is_empty() => "The objective, in the search's own futures",
        true => "Best gain",
        false => "Gain of the least bad plan, on paper only",
    };
    let plot = Plot::by_number(generations.clone(), labels.collect(), "generation", page.money_unit()).zoomed().line(
        name,
        0,
        shown.collect(),
    );
    Some(figure("convergence", "The search", "The best plan so far, as the simulator judged it.", plot.render()))
}
