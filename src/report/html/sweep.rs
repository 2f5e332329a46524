//! The charts of a sweep.

use maud::Markup;

use super::plot::Plot;
use super::{Page, figure, table};
use crate::report::phrases::exactly;
use crate::text::percent;

const MOST_LINES: usize = 7;
const MOST_ROWS: usize = 150;

pub(super) fn charts(page: Page<'_>) -> Vec<Markup> {
    let results = page.table("results");
    let values = results.numbers("value");
    let seconds = results.numbers("second_value");
    let works = results.flags("feasible");
    let length = seconds.iter().take_while(|second| second.to_bits() == seconds[0].to_bits()).count();
    let [input, second_input] = ["input", "second_input"].map(|name| results.texts(name).swap_remove(0));
    let rows = values.len() / length;
    // Of many values of the second input, a few that are evenly spread.
    let shown: Vec<usize> =
        (0..rows.min(MOST_LINES)).map(|line| line * (rows - 1) / (rows.min(MOST_LINES) - 1).max(1)).collect();
    let crosses = if works.contains(&false) { " A cross marks a point that breaks a rule." } else { "" };
    let lines = if rows > 1 { format!(" Each line is for one value of {second_input}.") } else { String::new() };
    let chart = |column: &str, title: &str, unit: String, factor: f64| {
        let figures: Vec<f64> = results.numbers(column).iter().map(|figure| figure * factor).collect();
        let labels = values[..length].iter().map(|&value| format!("{input}: {}", exactly(value))).collect();
        let mut plot = Plot::by_number(values[..length].to_vec(), labels, &input, unit).zoomed();
        for (colour, span) in shown.iter().map(|row| row * length..(row + 1) * length).enumerate() {
            let name = if rows > 1 { exactly(seconds[span.start]) } else { title.into() };
            plot = plot.line(&name, colour, figures[span.clone()].to_vec());
            plot = span
                .filter(|&at| !works[at])
                .step_by(length.div_ceil(60))
                .fold(plot, |plot, at| plot.mark(values[at], figures[at], None));
        }
        figure(column, title, format!("{lines}{crosses}").trim_start(), plot.render())
    };
    let mut charts = vec![chart("gain", "Gain", page.money_unit(), 1.0)];
    charts.extend(
        (page.cover.model.finance().has_budget() || input.contains("finance.") || second_input.contains("finance."))
            .then(|| chart("lowest_cash", "Lowest cash", page.money_unit(), 1.0)),
    );
    charts.push(chart("fill_rate", "Demand met", "%".into(), 100.0));

    let money = page.cover.money();
    let verdicts = results.texts("verdict");
    let [gains, lowest, met] = ["gain", "lowest_cash", "fill_rate"].map(|name| results.numbers(name));
    let row = |at: usize| {
        let value =
            exactly(values[at]) + &if rows > 1 { format!(" and {}", exactly(seconds[at])) } else { String::new() };
        vec![value, verdicts[at].clone(), money.bare(gains[at]), money.bare(lowest[at]), percent(met[at])]
    };
    let listed: Vec<Vec<String>> = (0..values.len()).step_by(values.len().div_ceil(MOST_ROWS)).map(row).collect();
    let caption = format!("{} of the {} points, with sums in {}.", listed.len(), values.len(), page.money_unit());
    charts.push(figure(
        "points",
        "The points",
        &caption,
        table(&["Value", "Verdict", "Gain", "Lowest cash", "Demand met"], &listed, 2),
    ));
    charts
}
