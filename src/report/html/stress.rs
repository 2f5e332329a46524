//! The charts of a stress test, for each plan and response.

use maud::Markup;

use super::bars::{Bar, bars};
use super::evaluation::below_zero;
use super::frame::Frame;
use super::plot::Plot;
use super::{Page, figure, table};
use crate::text::{amount, percent};

const BINS: usize = 50;
const RESULT: [&str; 2] = ["plan", "response"];

pub(super) fn charts(page: Page<'_>) -> Vec<Markup> {
    let [statistics, runs, quantiles, drivers] =
        ["statistics", "runs", "quantiles", "drivers"].map(|name| page.table(name).groups(&RESULT));
    let gains = page.table("runs").numbers("gain");
    // One range for all, so that their histograms can be compared.
    let range =
        gains.iter().fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), &gain| (low.min(gain), high.max(gain)));
    let mut charts = Vec::new();
    for ((key, own), (_, runs)) in statistics.iter().zip(&runs) {
        let whose = if statistics.len() > 1 { format!(": {} ({})", key[0], key[1]) } else { String::new() };
        let of = |groups: &'_ [(Vec<String>, Frame<'_>)]| groups.iter().position(|group| group.0 == *key);
        charts.extend(
            of(&quantiles)
                .filter(|_| page.has_periods())
                .into_iter()
                .flat_map(|at| fans(page, &quantiles[at].1, &whose)),
        );
        charts.push(histogram(page, runs.numbers("gain"), range, own.numbers("p5")[0], &whose));
        charts.extend(of(&drivers).map(|at| causes(&drivers[at].1, &whose)));
        charts.push(spread(page, own, &whose));
    }
    charts
}

pub(super) fn fans(page: Page<'_>, quantiles: &Frame<'_>, whose: &str) -> Vec<Markup> {
    let fan = |(name, rows): (Vec<String>, Frame<'_>)| {
        let is_cash = name[0] == "low_cash";
        let plot = page
            .by_period(if is_cash { page.money_unit() } else { page.quantity_unit() })
            .band("90% of futures", 0, rows.numbers("p5"), rows.numbers("p95"))
            .band("Half of them", 6, rows.numbers("p25"), rows.numbers("p75"))
            .line("Median", 0, rows.numbers("p50"))
            .line("Credit limit", 1, if is_cash { below_zero(&page.cover.credit_limits) } else { Vec::new() });
        let (title, caption) = if is_cash && page.cover.model.finance().advances().is_some() {
            (
                "Cash",
                "The lowest in each period, once its costs are paid. The borrowing base limits credit too: it differs in each future, and is not drawn.",
            )
        } else if is_cash {
            ("Cash", "The lowest in each period, once its costs are paid.")
        } else {
            ("Stock", "Of all products, at each period's end.")
        };
        (!is_cash || page.has_cash())
            .then(|| figure(&format!("{}-fan", name[0]), &format!("{title}{whose}"), caption, plot.render()))
    };
    quantiles.groups(&["figure"]).into_iter().filter_map(fan).collect()
}

fn histogram(page: Page<'_>, gains: Vec<f64>, (low, high): (f64, f64), p5: f64, whose: &str) -> Markup {
    let money = page.cover.money();
    let width = ((high - low) / BINS as f64).max(1e-6 * high.abs()).max(1e-9);
    let mut all = vec![0.0; BINS];
    let mut tail = vec![0.0; BINS];
    for gain in &gains {
        let bin = (((gain - low) / width) as usize).min(BINS - 1);
        all[bin] += 1.0;
        tail[bin] += f64::from(*gain < p5);
    }
    let edge = |bin: usize| low + width * bin as f64;
    let labels = (0..BINS)
        .map(|bin| format!("Gain from {} to {}", money.bare(edge(bin)), money.with_unit(edge(bin + 1))))
        .collect();
    let plot = Plot::by_number(
        (0..BINS).map(|bin| edge(bin) + width / 2.0).collect(),
        labels,
        &format!("gain, {}", page.money_unit()),
        "futures".into(),
    );
    let height = all[(((p5 - low) / width) as usize).min(BINS - 1)];
    let plot =
        plot.columns("All", 5, all).columns("The worst 5%", 1, tail).mark(p5, height, Some("5% gain less".into()));
    let caption =
        format!("Over {} futures. One in twenty gains less than {}.", amount(gains.len() as f64), money.with_unit(p5));
    figure("histogram", &format!("Gain{whose}"), &caption, plot.render())
}

fn causes(drivers: &Frame<'_>, whose: &str) -> Markup {
    let bar = |(shock, share): (String, f64)| Bar::new(shock, share, format!("{:.1}%", 100.0 * share));
    let mut rows: Vec<Bar> = drivers.texts("shock").into_iter().zip(drivers.numbers("share")).map(bar).collect();
    rows.sort_by(|a, b| b.to.total_cmp(&a.to));
    figure(
        "drivers",
        &format!("What drives the gain{whose}"),
        "The share of its variance that each shock explains.",
        bars(&rows),
    )
}

fn spread(page: Page<'_>, statistics: &Frame<'_>, whose: &str) -> Markup {
    let columns = ["mean", "cvar5", "p5", "p50", "p95"].map(|name| statistics.numbers(name));
    let row = |(at, name): (usize, String)| {
        let (title, show): (String, &dyn Fn(f64) -> String) = match name.as_str() {
            "fill_rate" => ("demand met".into(), &percent),
            "waste" => (format!("waste, {}", page.quantity_unit()), &|waste| amount((100.0 * waste).round() / 100.0)),
            _ => (format!("{}, {}", name.replace('_', " "), page.money_unit()), &|sum| page.cover.money().bare(sum)),
        };
        [title].into_iter().chain(columns.iter().map(|column| show(column[at]))).collect()
    };
    let rows: Vec<Vec<String>> = statistics.texts("figure").into_iter().enumerate().map(row).collect();
    let body = table(&["", "Mean", "Worst 5%", "5%", "Median", "95%"], &rows, 1);
    figure(
        "statistics",
        &format!("The spread{whose}"),
        "The worst 5% is the mean of each figure's own worst twentieth.",
        body,
    )
}
