//! One or two inputs over a range, and the places where the plan stops working or paying.

use rayon::prelude::*;

use super::Meeting;
use crate::error::{Diagnostic, Result};
use crate::model::{Axis, Change, Model, Vary};
use crate::network::Rule;
use crate::plan::Plan;
use crate::programme::Basis;
use crate::simulate::outcome::Headline;
use crate::text::amount;

const MOST_POINTS: usize = 10_000;
/// So many neighbours in a row start from each other's solutions. Threads share whole chains, and so change nothing.
const CHAIN: usize = 10;
/// An edge is found to within a 64th of a step.
const HALVINGS: usize = 6;

#[derive(Clone, Debug)]
pub(crate) struct Point {
    /// One for each axis.
    pub values: Vec<f64>,
    pub headline: Headline,
    pub broken: Vec<Rule>,
    /// The first violation's.
    pub message: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Test {
    Works,
    Pays,
}

impl Test {
    /// Whether a plan pays is not asked where it does not work.
    fn of(self, point: &Point) -> Option<bool> {
        match self {
            Self::Works => Some(point.headline.feasible),
            Self::Pays => point.headline.feasible.then_some(point.headline.gain > 0.0),
        }
    }
}

/// Two close points along the first axis, of which one passes a test and the other fails it.
#[derive(Clone, Debug)]
pub(crate) struct Edge {
    pub test: Test,
    pub passes: Point,
    pub fails: Point,
}

/// A plan's results over a range of one or two inputs. [`Sweep::to_json`] has every point and edge.
#[derive(Clone, Debug)]
pub struct Sweep {
    /// With the changes that hold throughout.
    pub(crate) model: Model,
    pub(crate) plan: Plan,
    pub(crate) axes: Vec<Axis>,
    pub(crate) meeting: Meeting,
    /// The first axis moves fastest.
    pub(crate) points: Vec<Point>,
    pub(crate) edges: Vec<Edge>,
    warnings: Vec<Diagnostic>,
}

impl Sweep {
    /// What would make it mislead: an input whose range alters nothing.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }
}

struct Sweeper<'a> {
    model: &'a Model,
    changes: &'a [Change],
    plan: &'a Plan,
    axes: &'a [Axis],
    meeting: Meeting,
}

/// Evaluates a plan at every value of one axis, or every pair of values of two, after making the `changes`.
///
/// ```
/// use harvestflow::{Meeting, Vary, read_axis, read_model, read_plan, sweep};
///
/// let model = read_model("models/juice.yaml")?;
/// let plan = read_plan("plans/juice.yaml", &model)?;
/// let harvest = read_axis("supply.annual_capacity=0.5..1", Vary::Scale, 6, &model)?;
/// let swept = sweep(&model, &[], &plan, &[harvest], Meeting::AsWritten)?;
/// println!("{}", swept.summary());
/// # Ok::<(), harvestflow::Error>(())
/// ```
///
/// # Errors
/// As [`crate::evaluate`] and [`Model::with_changes`], and where there are too many axes or points.
pub fn sweep(model: &Model, changes: &[Change], plan: &Plan, axes: &[Axis], meeting: Meeting) -> Result<Sweep> {
    let rows: Vec<Vec<f64>> = match axes {
        [_] => vec![Vec::new()],
        [_, second] => second.values.iter().map(|&value| vec![value]).collect(),
        _ => return Err(Diagnostic::new(format!("a sweep varies one or two inputs, not {}", axes.len())).into()),
    };
    let along = &axes[0].values;
    let count = axes[0].values.len() * rows.len();
    if count > MOST_POINTS {
        let count = amount(count as f64);
        let most = amount(MOST_POINTS as f64);
        return Err(Diagnostic::new(format!("the sweep has {count} points; the limit is {most}")).into());
    }
    let changed = model.with_changes(changes)?;
    if matches!(axes, [first, second] if first.pattern.target == second.pattern.target && second.by == Vary::Set) {
        return Err(Diagnostic::new(format!("`{}` is varied twice", axes[0].target)).into());
    }
    let mut warnings = Vec::new();
    for axis in axes {
        let at = |end: usize| changed.with_changes(&[axis.change(axis.values[end])]);
        if [at(0)?, at(axis.values.len() - 1)?].iter().all(|end| end.warnings().len() > changed.warnings().len()) {
            let warning = axis.pattern.place.says("this alters nothing");
            warnings.push(warning.with_help("its cells are 0 or unlimited, or alike in every period"));
        }
    }
    let sweeper = Sweeper { model, changes, plan, axes, meeting };
    let swept: Vec<_> = rows.par_iter().map(|others| sweeper.row(along, others)).collect();
    let (points, edges): (Vec<_>, Vec<_>) = swept.into_iter().collect::<Result<Vec<_>>>()?.into_iter().unzip();
    let points = points.concat();
    let edges = edges.concat();
    Ok(Sweep { model: changed, plan: plan.clone(), axes: axes.to_vec(), meeting, points, edges, warnings })
}

impl Sweeper<'_> {
    fn point(&self, value: f64, others: &[f64], start: Option<&Basis>) -> Result<(Point, Basis)> {
        let values = [&[value], others].concat();
        let own = self.axes.iter().zip(&values).map(|(axis, &value)| axis.change(value));
        let changes: Vec<Change> = self.changes.iter().cloned().chain(own).collect();
        let (evaluation, workings) = self.meeting.meet(self.model, &changes, self.plan, start)?;
        let outcome = evaluation.outcome();
        let message = outcome.violations.first().map(|violation| violation.message().to_owned());
        Ok((Point { values, headline: outcome.headline(), broken: outcome.broken_rules(), message }, workings.basis))
    }

    /// Solves the middle from nothing, and goes outwards from there.
    fn row(&self, along: &[f64], others: &[f64]) -> Result<(Vec<Point>, Vec<Edge>)> {
        let middle = along.len() / 2;
        let centre = self.point(along[middle], others, None)?;
        let down: Vec<usize> = (0..middle).rev().collect();
        let up: Vec<usize> = (middle + 1..along.len()).collect();
        let chain = |chain: &[usize]| {
            let mut points = Vec::new();
            let mut edges = Vec::new();
            let mut before = centre.clone();
            for &at in chain {
                let here = self.point(along[at], others, Some(&before.1))?;
                if !points.is_empty() || at.abs_diff(middle) == 1 {
                    edges.extend(self.edges(&before.0, &here.0, &here.1)?);
                }
                points.push((at, here.0.clone()));
                before = here;
            }
            Ok((points, edges))
        };
        let chains: Vec<&[usize]> = down.chunks(CHAIN).chain(up.chunks(CHAIN)).collect();
        let mut points = vec![centre.0.clone(); along.len()];
        let mut edges = Vec::new();
        for solved in chains.par_iter().map(|positions| chain(positions)).collect::<Vec<Result<_>>>() {
            let (solved, found) = solved?;
            solved.into_iter().for_each(|(at, point)| points[at] = point);
            edges.extend(found);
        }
        for first in chains.iter().map(|chain| chain[0]).filter(|first| first.abs_diff(middle) > 1) {
            let before = if first < middle { first + 1 } else { first - 1 };
            edges.extend(self.edges(&points[before], &points[first], &centre.1)?);
        }
        edges.sort_by(|a: &Edge, b| a.passes.values[0].total_cmp(&b.passes.values[0]));
        Ok((points, edges))
    }

    /// The edges between two neighbours. The plan may stop paying before it stops working.
    fn edges(&self, a: &Point, b: &Point, start: &Basis) -> Result<Vec<Edge>> {
        let working = self.edge(Test::Works, a, b, start)?;
        let [a, b] = [a, b]
            .map(|point| working.as_ref().filter(|_| !point.headline.feasible).map_or(point, |edge| &edge.passes));
        let paying = self.edge(Test::Pays, a, b, start)?;
        Ok(working.into_iter().chain(paying).collect())
    }

    fn edge(&self, test: Test, a: &Point, b: &Point, start: &Basis) -> Result<Option<Edge>> {
        let mut edge = match (test.of(a), test.of(b)) {
            (Some(true), Some(false)) => Edge { test, passes: a.clone(), fails: b.clone() },
            (Some(false), Some(true)) => Edge { test, passes: b.clone(), fails: a.clone() },
            _ => return Ok(None),
        };
        let mut basis = None;
        for _ in 0..HALVINGS {
            let Some(value) = self.axes[0].between(edge.passes.values[0], edge.fails.values[0]) else { break };
            let (point, found) = self.point(value, &a.values[1..], Some(basis.as_ref().unwrap_or(start)))?;
            *if test.of(&point) == Some(true) { &mut edge.passes } else { &mut edge.fails } = point.clone();
            basis = Some(found);
        }
        Ok(Some(edge))
    }
}
