//! The ways in which a plan can meet a change.

use crate::error::{Error, Result};
use crate::model::{Change, Model};
use crate::plan::Plan;
use crate::policy::{Response, respond};
use crate::programme::{Basis, Evaluation, Workings, evaluate_from};

/// How a plan meets a change to its model.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Meeting {
    /// As [`Meeting::RedoFlows`] where there is a change, and as written where there is none.
    #[default]
    RedoFlowsIfChanged,
    /// The flows that the plan gives stay: an audit of what would break.
    AsWritten,
    /// The change is foreseen: the design stays, and the flows are worked out again.
    RedoFlows,
    /// The change is a surprise.
    Response(Response),
}

impl Meeting {
    /// What it comes to with these changes.
    pub(crate) fn with(self, changes: &[Change]) -> Self {
        match self {
            Self::RedoFlowsIfChanged if changes.is_empty() => Self::AsWritten,
            Self::RedoFlowsIfChanged => Self::RedoFlows,
            other => other,
        }
    }

    /// Its name in JSON and in reports.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::AsWritten => "as written",
            Self::RedoFlows | Self::RedoFlowsIfChanged => "redone",
            Self::Response(response) => response.name(),
        }
    }

    pub(crate) fn meet(
        self,
        forecast: &Model,
        changes: &[Change],
        plan: &Plan,
        start: Option<&Basis>,
    ) -> Result<(Evaluation, Workings)> {
        match self.with(changes) {
            Self::Response(response) => {
                let evaluation = respond(forecast, changes, plan, &[response])?.pop();
                Ok((evaluation.ok_or_else(|| Error::Internal("a response gave nothing".into()))?, Workings::default()))
            }
            Self::AsWritten => evaluate_from(&forecast.with_changes(changes)?, plan, start),
            _ => evaluate_from(&forecast.with_changes(changes)?, &plan.without_flows(), start),
        }
    }
}
