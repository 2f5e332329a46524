//! Programmes that look only some periods ahead, and are quick enough to be solved in each of thousands of futures.
//!
//! A *window* is the completion programme from one period to a later one. What it leaves to the periods beyond is valued
//! by what was learnt from the dual prices of whole programmes on sampled futures. Each window is laid out and solved once
//! for the forecast. In a future, only its numbers are filled in again, and a few pivots find the new optimum.

mod build;
mod end_value;
mod fill;
mod penalties;
mod regression;
mod samples;
mod template;
mod terms;

use std::cell::RefCell;
use std::ops::RangeInclusive;
use std::sync::OnceLock;

pub(crate) use samples::Sample;
pub(crate) use template::Hedge;

use super::completion::Task;
use super::simplex::{Numbers, Simplex, Solution, Start, solve_with_clp};
use crate::model::{Model, Period};
use crate::plan::Flows;
use crate::simulate::news::News;
use crate::simulate::state::State;
use build::Window;
use samples::Lesson;
use template::Template;

/// A window spans as many periods as have this many rows. A longer one decides only a little better, and a pivot's time
/// grows with its rows.
const USUAL_ROWS: usize = 220;
/// A window of fewer periods holds too little stock, so a large model's are this long, up to so many rows.
const SHORT_LENGTH: usize = 5;
const MOST_ROWS: usize = 1_500;
/// The share of a window's periods whose flows are followed. The rest are there only to guide those.
const FOLLOWED: f64 = 0.75;
/// As many futures are solved to learn from as have this many rows between them, within these limits.
const SAMPLED_ROWS: usize = 60_000;
const SAMPLES: RangeInclusive<usize> = 6..=24;
/// A window with more rows is solved by Clp, since the inverse of its basis would be too large.
const MOST_ROWS_TO_INVERT: usize = 2_500;

/// A window, solved for the forecast.
struct Prepared {
    window: Window,
    solution: Solution,
    start: Option<Start>,
}

#[derive(Default)]
struct Workspace {
    numbers: Numbers,
    changed: Vec<usize>,
    simplex: Simplex,
}

thread_local! {
    static WORKSPACE: RefCell<Workspace> = RefCell::default();
}

/// The windows of one plan, one for each period to start in.
pub(crate) struct Windows {
    template: Template,
    /// In periods.
    length: usize,
    lessons: Vec<Lesson>,
    /// By period: as it is on the forecast.
    states: Vec<State>,
    prepared: Vec<OnceLock<Option<Prepared>>>,
}

impl Windows {
    /// `task` is for the forecast from its first period, and `states` are how that plays out. `extremes` are models in which
    /// every number that can change has changed. `sample` gives any number of futures, counted from 0.
    pub fn learn(
        task: &Task<'_>,
        states: &[State],
        hedge: Hedge,
        extremes: &[Model],
        sample: impl Fn(usize) -> Sample + Sync,
    ) -> Self {
        let template = Template::new(task, hedge, extremes);
        let periods = states.len();
        let rows_a_period = template.row_count().div_ceil(periods).max(1);
        let length = (USUAL_ROWS / rows_a_period).max((MOST_ROWS / rows_a_period).clamp(2, SHORT_LENGTH));
        let lessons =
            if length < periods { samples::solve(&template, sample_count(&template), sample) } else { Vec::new() };
        let prepared = (0..periods).map(|_| OnceLock::new()).collect();
        Self { template, length, lessons, states: states.to_vec(), prepared }
    }

    /// How many futures it is worth solving a model of this size in.
    pub fn sample_count(&self) -> usize {
        sample_count(&self.template)
    }

    fn prepare(&self, first: Period) -> Option<Prepared> {
        let end = Period::from_index(self.states.len().min(first.index() + self.length));
        let task = Task { knows_today: true, ..self.template.task(&self.template.model, &self.states[first.index()]) };
        let window = Window::new(&self.template, &task, end, &self.lessons)?;
        let solution = solve_with_clp(&window.pattern, &window.numbers, None)?;
        let is_small = window.numbers.rows.len() <= MOST_ROWS_TO_INVERT;
        let start = is_small.then(|| Start::new(&window.pattern, &window.numbers, &solution.basis));
        Some(Prepared { window, solution, start })
    }

    /// The best flows for a task's first period and some that follow, without those that its plan gives.
    /// `None` where the task has a term that no window has room for, or its window has no optimum.
    pub fn solve(&self, task: &Task<'_>, news: &News) -> Option<Vec<Flows>> {
        let first = task.state.period;
        let Prepared { window, solution, start } =
            self.prepared[first.index()].get_or_init(|| self.prepare(first)).as_ref()?;
        let length = window.end.index() - first.index();
        let reaches_the_end = window.end.index() == self.states.len();
        let periods = if reaches_the_end { length } else { (FOLLOWED * length as f64) as usize };
        WORKSPACE.with_borrow_mut(|Workspace { numbers, changed, simplex }| {
            numbers.copy_from(&window.numbers);
            changed.clear();
            window.fill(&self.template, task, news, numbers, changed)?;
            let pivoted = start.as_ref().and_then(|start| simplex.solve(&window.pattern, start, numbers, changed));
            if let Some(values) = pivoted {
                return Some(window.flows(&self.template, values, first, periods));
            }
            let values = solve_with_clp(&window.pattern, numbers, Some(&solution.basis))?.values;
            Some(window.flows(&self.template, &values, first, periods))
        })
    }
}

fn sample_count(template: &Template) -> usize {
    (SAMPLED_ROWS / template.row_count().max(1)).clamp(*SAMPLES.start(), *SAMPLES.end())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::programme::Breach;
    use crate::random_works::RandomWorks;
    use crate::{AsWritten, ChangeText, FlowTable, evaluate, parse_model, parse_plan, read_changes, simulate};

    fn scaled(model: &Model, factor: f64) -> Model {
        let targets = ["supply.price", "supply.crop", "demand.quantity", "recipes.makes", "plants.capacity"];
        let scale = |model: Model, target| {
            let changes = read_changes(&[ChangeText::Scale(format!("{target}={factor}"))], &model);
            // Not every model has a crop.
            changes.and_then(|changes| model.with_changes(&changes)).unwrap_or(model)
        };
        targets.into_iter().fold(model.clone(), scale)
    }

    #[test]
    fn a_window_over_the_whole_horizon_gains_what_the_completion_does() {
        let mut checked = 0;
        for seed in 0..200 {
            let case = RandomWorks::with_money(seed);
            let forecast = parse_model(&case.model(), "model.yaml").unwrap();
            let planned = evaluate(&forecast, &parse_plan(&case.design(), "plan.yaml", &forecast).unwrap()).unwrap();
            let mut plan = planned.plan().without_flows();
            plan.give(FlowTable::Borrowing);
            let start = State::initial(&forecast);
            let task = Task {
                model: &forecast,
                plan: &plan,
                state: &start,
                order: Breach::CASH_FIRST,
                may_discard: true,
                knows_today: true,
            };
            let periods = forecast.calendar().period_count();
            let windows = Windows {
                template: Template::new(&task, Hedge::None, &[scaled(&forecast, 0.5)]),
                length: periods,
                lessons: Vec::new(),
                states: vec![start.clone(); periods],
                prepared: vec![OnceLock::new()],
            };

            let actual = scaled(&forecast, if seed % 2 == 0 { 0.9 } else { 1.05 });
            let task = Task { model: &actual, state: &State::initial(&actual), ..task };
            let best = task.solve(None).unwrap();
            let mut flows = windows.solve(&task, &News::default()).unwrap();
            if best.breaks_a_rule {
                continue;
            }
            flows.iter_mut().zip(&plan.flows).for_each(|(flows, given)| flows.0.extend(given.iter()));
            let outcome = simulate(&actual, plan.design(), &mut AsWritten::new(&plan.with_flows(flows))).unwrap();
            assert!(outcome.is_feasible(), "seed {seed}: {:?}", outcome.violations);
            assert!((outcome.gain - best.gain).abs() < 1e-6 * best.gain.abs().max(1.0), "seed {seed}");
            checked += 1;
        }
        assert!(checked > 20, "{checked}");
    }
}
