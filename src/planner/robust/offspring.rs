//! Collects the candidates that threads evaluate.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashSet;

use super::evaluator::{RiskEvaluator, RobustCandidate};
use super::genes::Genes;
use crate::error::{Error, Result};
use crate::programme::Basis;

struct EvaluatedChild {
    key: u64,
    result: Result<Option<Arc<RobustCandidate>>>,
}

impl EvaluatedChild {
    /// A sort key that does not depend on the order in which threads finish.
    fn order(&self) -> (u64, Option<u64>) {
        let objective = match &self.result {
            Ok(Some(candidate)) => Some(candidate.scores[0].objective.to_bits()),
            _ => None,
        };
        (self.key, objective)
    }
}

/// Holds a generation's children until it ends, so that no result depends on which thread came first.
#[derive(Default)]
pub(super) struct OffspringPool {
    /// The keys of the children of earlier generations.
    tried: FxHashSet<u64>,
    children: Mutex<Vec<EvaluatedChild>>,
}

impl OffspringPool {
    pub fn has_tried(&self, genes: &Genes) -> bool {
        self.tried.contains(&genes.key())
    }

    /// Evaluates some genes, unless an earlier generation has or the time is up.
    pub fn evaluate(&self, evaluator: &RiskEvaluator<'_>, genes: Genes, start: &Basis) {
        if !self.has_tried(&genes) && !evaluator.search.is_cut_short() {
            self.register(genes.key(), evaluator.evaluate_genes(genes, start));
        }
    }

    pub fn register(&self, key: u64, result: Result<Option<RobustCandidate>>) {
        let child = EvaluatedChild { key, result: result.map(|candidate| candidate.map(Arc::new)) };
        self.children.lock().unwrap_or_else(PoisonError::into_inner).push(child);
    }

    /// Takes the feasible children. One whose numbers defeat the solver or the simulator is dropped.
    /// Any other error ends the search.
    pub fn take(&mut self) -> Result<Vec<Arc<RobustCandidate>>> {
        let mut children = std::mem::take(self.children.get_mut().unwrap_or_else(PoisonError::into_inner));
        children.sort_by_key(EvaluatedChild::order);
        self.tried.extend(children.iter().map(|child| child.key));
        let mut feasible = Vec::new();
        for child in children {
            match child.result {
                Ok(Some(candidate)) => feasible.push(candidate),
                Ok(None) | Err(Error::Input(_)) => {}
                Err(error) => return Err(error),
            }
        }
        Ok(feasible)
    }
}
