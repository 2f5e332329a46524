//! What the page is told after each edit.

use std::collections::BTreeMap;

use serde::Serialize;

use super::draft::{FlowRow, flow_tables};
use super::question::Question;
use super::sources::Snapshot;
use super::violations::{Listed, listed};
use crate::error::Result;
use crate::programme::Evaluation;
use crate::report::{Baseline, Brief};

#[derive(Serialize)]
pub(super) struct Answer {
    digest: String,
    #[serde(flatten)]
    brief: Brief,
    violations: Vec<Listed>,
    /// The tables that the plan does not give, as they were played.
    worked_out: BTreeMap<String, Vec<FlowRow>>,
    /// Those about the edits and the changes. The outline has those about the files.
    warnings: Vec<String>,
    command: String,
    is_saved: bool,
}

pub(super) fn answer(
    snapshot: &Snapshot,
    question: &Question,
    evaluation: &Evaluation,
    baseline: Option<&Baseline>,
) -> Result<Answer> {
    let model = evaluation.model();
    let of_changes = model.warnings().iter().filter(|warning| !snapshot.model.warnings().contains(warning));
    let is_worked_out = |table: crate::FlowTable| !question.draft.tables.contains_key(table.name());
    Ok(Answer {
        digest: question.digest(snapshot),
        brief: evaluation.brief(baseline)?,
        violations: listed(evaluation),
        worked_out: flow_tables(evaluation.plan(), model, is_worked_out),
        warnings: of_changes.chain(evaluation.plan().warnings()).map(ToString::to_string).collect(),
        command: question.command(snapshot)?.to_string(),
        is_saved: question.is_saved(snapshot),
    })
}
