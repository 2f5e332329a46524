//! Horizontal bars, each with its label and its value in words.

use maud::{Markup, html};

use super::scale::Scale;
use crate::report::phrases::{Money, line_name};

pub(super) struct Bar {
    pub label: String,
    pub from: f64,
    pub to: f64,
    pub colour: usize,
    pub value: String,
    /// Drawn hatched.
    pub is_on_paper: bool,
}

impl Bar {
    /// From 0.
    pub fn new(label: String, to: f64, value: String) -> Self {
        Self { label, from: 0.0, to, colour: usize::from(to < 0.0), value, is_on_paper: false }
    }
}

pub(super) fn bars(bars: &[Bar]) -> Markup {
    let scale = Scale::over(bars.iter().flat_map(|bar| [bar.from, bar.to]).chain([0.0]));
    let span = |bar: &Bar| {
        let [from, to] = [bar.from, bar.to].map(|end| scale.at(end));
        format!("left:{:.2}%;width:{:.2}%", from.min(to), (to - from).abs())
    };
    html! {
        .bars { @for bar in bars {
            div data-tip=(format!("{}\n{}", bar.label, bar.value)) {
                span { (bar.label) }
                span.track {
                    i class=(format!("c{}{}", bar.colour, if bar.is_on_paper { " paper" } else { "" })) style=(span(bar)) {}
                    i.axis style=(format!("left:{:.2}%", scale.at(0.0))) {}
                }
                span.value { (bar.value) }
            }
        } }
    }
}

/// Each line that is not 0 starts where the last one ended, and `total` is their sum.
pub(super) fn waterfall(lines: &[String], amounts: &[f64], total: &str, money: Money<'_>) -> Markup {
    let mut steps = Vec::new();
    let mut sum = 0.0;
    for (line, &amount) in lines.iter().zip(amounts) {
        if money.shows(amount) {
            steps.push(Bar { from: sum, to: sum + amount, ..Bar::new(line_name(line), amount, money.signed(amount)) });
        }
        sum += amount;
    }
    steps.push(Bar { colour: 6, ..Bar::new(total.into(), sum, money.bare(sum)) });
    bars(&steps)
}
