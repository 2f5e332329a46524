//! What the page asks: how a plan fares under some changes.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::changes::Changes;
use super::command::Command;
use super::draft::Draft;
use super::sources::Snapshot;
use crate::answer::Meeting;
use crate::error::Result;
use crate::model::Model;
use crate::plan::Plan;
use crate::programme::Evaluation;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Question {
    /// The path of the plan that is being edited. It is only ever compared with the known paths.
    file: Option<String>,
    pub draft: Draft,
    pub changes: Changes,
    /// `as-written`, `redo-flows` or the name of a response.
    meeting: String,
}

/// Short text that differs wherever the values do.
pub(super) fn digest(value: &impl Serialize) -> String {
    let mut hasher = DefaultHasher::new();
    serde_json::to_vec(value).ok().hash(&mut hasher);
    format!("{:016x}", hasher.finish())
}

impl Question {
    /// Questions with the same digest have the same answer.
    pub fn digest(&self, snapshot: &Snapshot) -> String {
        digest(&(snapshot.version, self))
    }

    /// With no change there is nothing to meet, and the typed flows must count.
    fn meeting(&self) -> Result<Meeting> {
        Ok(match self.meeting.as_str() {
            _ if self.changes.is_empty() => Meeting::AsWritten,
            "as-written" => Meeting::AsWritten,
            "redo-flows" => Meeting::RedoFlows,
            response => Meeting::Response(response.parse()?),
        })
    }

    /// The model with the changes made, and the plan as read for it.
    pub fn inputs(&self, snapshot: &Snapshot) -> Result<(Model, Plan)> {
        let model = snapshot.model.with_changes(&self.changes.read(&snapshot.model)?)?;
        let plan = self.draft.to_plan(&model)?;
        Ok((model, plan))
    }

    pub fn evaluate(&self, snapshot: &Snapshot) -> Result<Evaluation> {
        let (model, plan) = self.inputs(snapshot)?;
        // No warm start: where several sets of flows are equally good, it could pick another than the command does.
        let (evaluation, _) = self.meeting()?.meet(&snapshot.model, model.changes(), &plan, None)?;
        Ok(evaluation)
    }

    pub fn plan_path<'a>(&self, snapshot: &'a Snapshot) -> Option<&'a Path> {
        snapshot.plan_path(self.file.as_ref()?).map(PathBuf::as_path)
    }

    /// The command that gives the same answer, once the plan is saved.
    pub fn command(&self, snapshot: &Snapshot) -> Result<Command> {
        let mut command = Command::new("evaluate", &snapshot.paths.model);
        if let Some(path) = self.plan_path(snapshot) {
            command = command.with_path(path);
        }
        command = command.with_changes(&self.changes);
        Ok(match self.meeting()? {
            Meeting::AsWritten => command,
            Meeting::RedoFlows | Meeting::RedoFlowsIfChanged => command.with_switch("redo-flows"),
            Meeting::Response(response) => command.with_flag("response", response),
        })
    }

    /// The plan that is being edited, as its file has it.
    fn plan_on_file(&self, snapshot: &Snapshot) -> Plan {
        let mut plans = snapshot.paths.plans.iter().zip(&snapshot.plans);
        let found = plans.find(|(path, _)| Some(path.as_path()) == self.plan_path(snapshot));
        found.map_or_else(|| Plan::existing(&snapshot.model), |(_, plan)| plan.clone())
    }

    /// Whether a command would read the same plan.
    pub fn is_saved(&self, snapshot: &Snapshot) -> bool {
        Draft::of(&self.plan_on_file(snapshot), &snapshot.model) == self.draft
    }

    /// What a report lists as the plan's inputs.
    pub fn plan_sources(&self, snapshot: &Snapshot) -> Vec<PathBuf> {
        let mut sources = self.plan_on_file(snapshot).sources;
        if !self.is_saved(snapshot) {
            sources.push("unsaved edits in the workbench".into());
        }
        sources
    }
}
