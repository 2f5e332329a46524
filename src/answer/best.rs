//! A design with its best flows, from which further runs start.

use crate::error::Result;
use crate::model::Change;
use crate::plan::Plan;
use crate::programme::{Evaluation, Workings, evaluate_from};

pub(super) struct Best {
    /// As it was given, with any contracts that it has and no other flows.
    pub design: Plan,
    pub evaluation: Evaluation,
    pub workings: Workings,
}

impl Best {
    pub fn with(&self, changes: &[Change]) -> Result<Evaluation> {
        let model = self.evaluation.model.with_checked_changes(changes.iter());
        Ok(evaluate_from(&model, &self.design, Some(&self.workings.basis))?.0)
    }
}
