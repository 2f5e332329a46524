//! A design with its best flows, from which further runs start.

use crate::error::Result;
use crate::model::Change;
use crate::programme::{Evaluation, Workings, evaluate_from};

pub(super) struct Best {
    pub evaluation: Evaluation,
    pub workings: Workings,
}

impl Best {
    pub fn with(&self, changes: &[Change]) -> Result<Evaluation> {
        let model = self.evaluation.model.with_checked_changes(changes.iter());
        let design = self.evaluation.plan.without_flows();
        Ok(evaluate_from(&model, &design, Some(&self.workings.basis))?.0)
    }
}
