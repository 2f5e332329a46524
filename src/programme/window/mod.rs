//! Programmes that look only some periods ahead, and are quick enough to be solved in each of thousands of futures.
//!
//! A *window* is the completion programme from one period to a later one. What it leaves to the periods beyond is valued
//! by what was learnt from the dual prices of whole programmes on sampled futures. Each window is laid out and solved once
//! for the forecast. In a future, only its numbers are filled in again, and a few pivots find the new optimum.

mod end_value;
mod fill;
mod layout;
mod penalties;
mod regression;
mod samples;
mod terms;
#[expect(clippy::module_inception, reason = "the folder is named for its main type")]
mod window;

use std::cell::RefCell;
use std::sync::OnceLock;

pub(crate) use samples::Sample;

use super::completion::Task;
use super::simplex::{Numbers, Simplex, Solution, Start, solve_with_clp};
use crate::model::{Model, Period};
use crate::plan::Flows;
use crate::simulate::news::News;
use crate::simulate::state::State;
use layout::Layout;
use samples::Lesson;
use window::Window;

fn env(name: &str, default: f64) -> f64 {
    std::env::var(name).map_or(default, |text| text.parse().unwrap())
}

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
    layout: Layout,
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
        states: Vec<State>,
        extremes: &[Model],
        sample: impl Fn(usize) -> Sample + Sync,
    ) -> Self {
        let layout = Layout::new(task, extremes);
        let periods = states.len();
        let rows_a_period = layout.row_count().div_ceil(periods).max(1);
        let length = (env("ROWS", 220.0) as usize / rows_a_period).max(env("MINW", 2.0) as usize);
        let count = env("SAMPLES", 24.0) as usize;
        let lessons = if length < periods { samples::solve(&layout, count, sample) } else { Vec::new() };
        if env("TRACE", 0.0) > 0.0 {
            eprintln!(
                "rows a period {rows_a_period}, length {length}, lessons {}, breached {}",
                lessons.len(),
                lessons.iter().filter(|l| l.breaks_a_rule).count()
            );
        }
        Self { layout, length, lessons, states, prepared: (0..periods).map(|_| OnceLock::new()).collect() }
    }

    fn prepare(&self, first: Period) -> Option<Prepared> {
        let end = Period::from_index(self.states.len().min(first.index() + self.length));
        let task = Task { knows_today: true, ..self.layout.task(&self.layout.model, &self.states[first.index()]) };
        let window = Window::new(&self.layout, &task, end, &self.lessons)?;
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
        // The later half of a window is there only to guide the earlier.
        let reaches_the_end = window.end.index() == self.states.len();
        let periods = if reaches_the_end {
            window.end.index() - first.index()
        } else {
            ((env("COMMIT", 0.75) * self.length as f64) as usize).max(1)
        };
        WORKSPACE.with_borrow_mut(|Workspace { numbers, changed, simplex }| {
            numbers.copy_from(&window.numbers);
            changed.clear();
            window.fill(&self.layout, task, news, numbers, changed)?;
            let pivoted = start.as_ref().and_then(|start| simplex.solve(&window.pattern, start, numbers, changed));
            if let Some(values) = pivoted {
                return Some(window.flows(&self.layout, values, first, periods));
            }
            if env("TRACE", 0.0) > 0.0 {
                eprintln!("clp");
            }
            let values = solve_with_clp(&window.pattern, numbers, Some(&solution.basis))?.values;
            Some(window.flows(&self.layout, &values, first, periods))
        })
    }
}
