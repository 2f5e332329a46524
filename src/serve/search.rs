//! The search for a better plan that the page starts.

use serde::Deserialize;

use super::command::Command;
use super::draft::Draft;
use super::jobs::{Control, Finished};
use super::question::Question;
use super::sources::Snapshot;
use crate::error::{Diagnostic, Result};
use crate::input::read_shocks;
use crate::plan::Plan;
use crate::planner::{Hybrid, Milestone, Planning, Robust};
use crate::programme::{Evaluation, evaluate};
use crate::tolerance::exceeds;

const MOST_SECONDS: u32 = 3600;

#[derive(Deserialize)]
pub(super) struct Settings {
    seconds: u32,
    /// Whether to search over the futures of the shocks file.
    is_robust: bool,
}

pub(super) fn run(
    snapshot: &Snapshot,
    question: &Question,
    settings: &Settings,
    control: &Control,
) -> Result<Finished> {
    let seconds = settings.seconds;
    if !(1..=MOST_SECONDS).contains(&seconds) {
        return Err(
            Diagnostic::new(format!("the search is for {seconds} seconds; expected 1 to {MOST_SECONDS}")).into()
        );
    }
    let shocks_path = snapshot.paths.shocks.as_ref().filter(|_| settings.is_robust);
    if settings.is_robust && shocks_path.is_none() {
        return Err(Diagnostic::new("a search for bad years needs `--shocks FILE`").into());
    }
    control.report("Starting from your plan".into(), None);
    let (model, start) = question.inputs(snapshot)?;
    let watcher = |milestone: &Milestone| control.report(format!("Searching: {milestone}"), None);
    let planning = Planning::new(&model).start(&start).seconds(seconds.into());
    let planning = planning.interrupted_by(&control.stop).watched_by(&watcher);
    let planned = match shocks_path {
        Some(path) => planning.run_robust(&Robust::new(&read_shocks(path, &model)?))?,
        None => planning.run("hybrid", &Hybrid::default())?,
    };
    let found = planned.evaluation();
    // A robust plan's flows allow for bad years, and those that are worked out would not.
    let plan = if settings.is_robust { found.plan().clone() } else { easiest_to_edit(found) };

    let mut command = Command::new("plan", &snapshot.paths.model);
    if let Some(path) = question.plan_path(snapshot) {
        command = command.with_switch("start").with_path(path);
    }
    if let Some(path) = shocks_path {
        command = command.with_switch("shocks").with_path(path);
    }
    command = command.with_changes(&question.changes).with_flag("seconds", seconds);
    Ok(Finished {
        content: planned.report()?.page_content(),
        warnings: Vec::new(),
        command: question.is_saved(snapshot).then(|| command.to_string()),
        draft: Some(Draft::of(&plan, &model)),
        comparison: planned.start.as_ref().map(|start| found.gain_against_start(start)),
    })
}

/// The design alone, if its flows can be worked out to the same result: they then follow each later edit of the sites.
fn easiest_to_edit(found: &Evaluation) -> Plan {
    let plan = found.plan();
    let design = Plan::from_design(plan.name(), found.model(), plan.design().clone()).with_buffers(plan.buffers());
    let is_as_good = evaluate(found.model(), &design).is_ok_and(|completed| {
        let loses_gain = exceeds(found.outcome().gain, completed.outcome().gain, 0.0);
        completed.outcome().is_feasible() == found.outcome().is_feasible() && !loses_gain
    });
    if is_as_good { design } else { plan.clone() }
}
