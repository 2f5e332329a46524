//! The stress test that the page starts.

use std::ops::ControlFlow;
use std::sync::atomic::Ordering;

use serde::Deserialize;

use super::command::Command;
use super::jobs::{Control, Finished};
use super::question::Question;
use super::sources::Snapshot;
use crate::error::{Diagnostic, Result};
use crate::input::{built_in_shocks, read_shocks};
use crate::policy::Response;
use crate::programme::evaluate;
use crate::stress::StressTest;
use crate::text::amount;

/// A larger test is one for the command line, which can share it out.
const MOST_RUNS: usize = 1_000_000;

#[derive(Deserialize)]
pub(super) struct Settings {
    response: String,
    runs: usize,
}

pub(super) fn run(
    snapshot: &Snapshot,
    question: &Question,
    settings: &Settings,
    control: &Control,
) -> Result<Finished> {
    let runs = settings.runs;
    if !(1..=MOST_RUNS).contains(&runs) {
        let fault =
            Diagnostic::new(format!("the number of futures is {runs}; expected 1 to {}", amount(MOST_RUNS as f64)));
        return Err(fault.with_help("`harvestflow stress` can play more").into());
    }
    let response: Response = settings.response.parse()?;
    control.report("Working out the plan".into(), None);
    let (model, plan) = question.inputs(snapshot)?;
    let shocks = match &snapshot.paths.shocks {
        Some(path) => read_shocks(path, &model)?,
        None => built_in_shocks(&model)?,
    };
    let planned = evaluate(&model, &plan)?;
    let test = StressTest::new(&shocks).by_period(true).runs(runs).add(&planned, response)?;
    let result = test.run_with(|done| {
        let words = format!("{} of {} futures", amount(done as f64), amount(runs as f64));
        control.report(words, Some(done as f64 / runs as f64));
        if control.stop.load(Ordering::Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    })?;
    let command = question.plan_path(snapshot).filter(|_| question.is_saved(snapshot)).map(|plan| {
        let mut command = Command::new("stress", &snapshot.paths.model).with_path(plan);
        if let Some(path) = &snapshot.paths.shocks {
            command = command.with_switch("shocks").with_path(path);
        }
        command.with_changes(&question.changes).with_flag("response", response).with_flag("runs", result.runs())
    });
    let stopped = (result.runs() < runs).then(|| {
        let (done, asked) = (amount(result.runs() as f64), amount(runs as f64));
        format!("The test was stopped after {done} of {asked} futures, so its figures are less sure.")
    });
    Ok(Finished {
        content: result.report()?.page_content(),
        warnings: stopped.into_iter().chain(test.warnings().iter().map(ToString::to_string)).collect(),
        command: command.map(|command| command.to_string()),
        ..Finished::default()
    })
}
