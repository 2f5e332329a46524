//! Lines, bands and columns over an axis. Only the marks stretch with the page; the labels are text that keeps its size.

use std::fmt::Write;

use maud::{Markup, html};

use super::scale::Scale;
use crate::text::amount;

const MOST_STRIPS: usize = 400;

enum Shape {
    Line(Vec<f64>),
    Band(Vec<f64>, Vec<f64>),
    Columns(Vec<f64>),
}

struct Series {
    name: String,
    colour: usize,
    shape: Shape,
}

/// A value that is not finite is left out.
pub(super) struct Plot {
    unit: String,
    xs: Vec<f64>,
    /// For each x.
    labels: Vec<String>,
    across: Scale,
    ticks: Vec<(f64, String)>,
    title: Option<String>,
    series: Vec<Series>,
    /// Each an x, a y and its words, or else a cross.
    marks: Vec<(f64, f64, Option<String>)>,
    has_zero: bool,
}

/// Some of the periods, by position, with their labels.
fn period_ticks(labels: &[String], seasons: usize) -> Vec<(f64, String)> {
    let fits = |every: &usize| {
        labels.len().div_ceil(*every) <= 6 && (seasons.is_multiple_of(*every) || every.is_multiple_of(seasons))
    };
    let every = (1..).find(fits).unwrap_or(1);
    labels.iter().enumerate().step_by(every).map(|(at, label)| (at as f64, label.clone())).collect()
}

impl Plot {
    pub fn by_period(labels: Vec<String>, seasons: usize, unit: String) -> Self {
        let across = Scale::over([-0.5, labels.len() as f64 - 0.5]);
        let ticks = period_ticks(&labels, seasons);
        Self {
            across,
            ticks,
            title: None,
            ..Self::by_number((0..labels.len()).map(|at| at as f64).collect(), labels, "", unit)
        }
    }

    /// The `xs` must be in order, rising or falling.
    pub fn by_number(xs: Vec<f64>, labels: Vec<String>, title: &str, unit: String) -> Self {
        let margin =
            if xs.len() > 1 { (xs[xs.len() - 1] - xs[0]).abs() / (2 * xs.len() - 2).max(40) as f64 } else { 0.5 };
        let across = Scale::over(xs.iter().flat_map(|x| [x - margin, x + margin]));
        let series = Vec::new();
        let marks = Vec::new();
        Self {
            unit,
            xs,
            labels,
            across,
            ticks: across.ticks(),
            title: Some(title.into()),
            series,
            marks,
            has_zero: true,
        }
    }

    /// Lets the scale fit the values, and not reach to 0.
    pub fn zoomed(self) -> Self {
        Self { has_zero: false, ..self }
    }

    fn with(mut self, name: &str, colour: usize, shape: Shape) -> Self {
        self.series.push(Series { name: name.into(), colour: colour % 8, shape });
        self
    }

    pub fn line(self, name: &str, colour: usize, values: Vec<f64>) -> Self {
        if values.iter().any(|value| value.is_finite()) { self.with(name, colour, Shape::Line(values)) } else { self }
    }

    pub fn band(self, name: &str, colour: usize, low: Vec<f64>, high: Vec<f64>) -> Self {
        self.with(name, colour, Shape::Band(low, high))
    }

    pub fn columns(self, name: &str, colour: usize, values: Vec<f64>) -> Self {
        self.with(name, colour, Shape::Columns(values))
    }

    pub fn mark(mut self, x: f64, y: f64, words: Option<String>) -> Self {
        self.marks.push((x, y, words));
        self
    }

    /// The labels along the bottom, of which a narrow page shows every second.
    pub fn axis(&self) -> Markup {
        html! {
            @for (at, (x, label)) in self.ticks.iter().enumerate() {
                span.x.minor[at % 2 == 1 && self.ticks.len() > 3] style=(format!("left:{:.2}%", self.across.at(*x))) { (label) }
            }
        }
    }

    fn path(&self, shape: &Shape, up: Scale) -> String {
        let mut path = String::new();
        let half = 50.0 / self.xs.len() as f64;
        let point = |(x, y): (&f64, &f64)| y.is_finite().then(|| (self.across.at(*x), 100.0 - up.at(*y)));
        // A lone value is drawn as a short level stretch.
        let reach = if self.xs.len() == 1 { 10.0 } else { 0.0 };
        let mut trace = |points: &mut dyn Iterator<Item = Option<(f64, f64)>>, mut pen: char, reach: f64| {
            for point in points {
                let _ = point.map(|(x, y)| write!(path, "{pen}{:.2} {y:.2}h{}", x - reach, 2.0 * reach));
                pen = if point.is_some() { 'L' } else { 'M' };
            }
        };
        match shape {
            Shape::Line(values) => trace(&mut self.xs.iter().zip(values).map(point), 'M', reach),
            Shape::Band(low, high) => {
                trace(&mut self.xs.iter().zip(low).map(point), 'M', reach);
                trace(&mut self.xs.iter().zip(high).rev().map(point), 'L', -reach);
            }
            Shape::Columns(values) => {
                let half = (0.85 * half).min(10.0);
                let floor = 100.0 - up.at(0.0);
                for (x, y) in self.xs.iter().zip(values).filter_map(point) {
                    let _ = write!(path, "M{:.2} {floor:.2}V{y:.2}h{:.2}V{floor:.2}Z", x - half, 2.0 * half);
                }
            }
        }
        path
    }

    fn tip(&self, at: usize) -> String {
        let line = |series: &Series| {
            let text = match &series.shape {
                Shape::Line(values) | Shape::Columns(values) => {
                    amount(*values.get(at).filter(|value| value.is_finite())?)
                }
                Shape::Band(low, high) => format!("{} to {}", amount(*low.get(at)?), amount(*high.get(at)?)),
            };
            Some(format!("\n{}: {text} {}", series.name, self.unit))
        };
        self.labels[at].clone() + &self.series.iter().filter_map(line).collect::<String>()
    }

    /// Where each hover strip lies, and its position among the xs.
    fn strips(&self) -> Vec<(f64, f64, usize)> {
        let shown = (0..self.xs.len()).step_by(self.xs.len().div_ceil(MOST_STRIPS).max(1));
        let mut centres: Vec<(f64, usize)> = shown.map(|at| (self.across.at(self.xs[at]), at)).collect();
        centres.sort_by(|a, b| a.0.total_cmp(&b.0));
        let edge = |n: usize| {
            if n == 0 { 0.0 } else { centres.get(n).map_or(100.0, |next| next.0.midpoint(centres[n - 1].0)) }
        };
        centres.iter().enumerate().map(|(n, centre)| (edge(n), edge(n + 1) - edge(n), centre.1)).collect()
    }

    pub fn render(&self) -> Markup {
        let values = self.series.iter().flat_map(|series| match &series.shape {
            Shape::Line(values) | Shape::Columns(values) => values.clone(),
            Shape::Band(low, high) => [&low[..], high].concat(),
        });
        let up = Scale::over(values.chain(self.has_zero.then_some(0.0))).rounded();
        let class = |series: &Series| {
            let kind = match series.shape {
                Shape::Line(_) => "line",
                Shape::Band(..) => "band",
                Shape::Columns(_) => "column",
            };
            format!("{kind} c{}", series.colour)
        };
        let place = |x: f64, y: f64| format!("left:{:.2}%;top:{:.2}%", self.across.at(x), 100.0 - up.at(y));
        html! {
            .legend { @for series in &self.series { span {
                svg viewBox="0 0 28 12" aria-hidden="true" {
                    path class=(class(series)) d=(if matches!(series.shape, Shape::Line(_)) { "M1 7H27" } else { "M0 0H28V12H0Z" }) {}
                }
                (series.name)
            } } }
            .plot {
                svg viewBox="0 0 100 100" preserveAspectRatio="none" role="img" aria-label="A chart of the series in the legend" {
                    @for (y, _) in up.ticks() { path.grid.zero[y == 0.0] d=(format!("M0 {:.2}H100", 100.0 - up.at(y))) {} }
                    @for series in &self.series { path class=(class(series)) d=(self.path(&series.shape, up)) {} }
                }
                span.unit { (self.unit) }
                @for (y, label) in up.ticks() { span.y style=(format!("top:{:.2}%", 100.0 - up.at(y))) { (label) } }
                (self.axis())
                @for (x, y, words) in &self.marks {
                    @if let Some(words) = words {
                        span.dot.c6 style=(place(*x, *y)) {}
                        span.note.before[self.across.at(*x) > 50.0] style=(place(*x, *y)) { (words) }
                    } @else {
                        span.cross style=(place(*x, *y)) { "×" }
                    }
                }
                @for (left, width, at) in self.strips() {
                    span.strip style=(format!("left:{left:.2}%;width:{width:.2}%")) data-tip=(self.tip(at)) {}
                }
            }
            @if let Some(title) = &self.title { p.across { (title) } }
        }
    }
}
