//! The moves that have failed in one local search, so that a large works does not solve them again and again.

use rustc_hash::FxHashMap;

use super::moves::{Edit, Move};
use super::neighbours::MoveKind;

/// The moves made since a failure seldom change that move's worth by more than their own. So it is tried again only
/// once they have gained more than it lost.
#[derive(Default)]
pub(super) struct Failures {
    /// By move: the fitness above which it is worth another try.
    retry_above: FxHashMap<Vec<Edit>, f64>,
}

/// Adding a site counts as one move, whatever its timetable.
fn edits_of(step: &Move, kind: MoveKind) -> Vec<Edit> {
    match step.edits[..] {
        [Edit::Put { site, choice, .. }] if kind == MoveKind::Site => {
            vec![Edit::Put { site, choice, open: Vec::new() }]
        }
        _ => step.edits.clone(),
    }
}

impl Failures {
    /// `before` and `after` are the fitness without the move and with it.
    pub fn note(&mut self, step: &Move, kind: MoveKind, before: f64, after: f64) {
        self.retry_above.insert(edits_of(step, kind), before + (before - after).max(0.0));
    }

    pub fn is_worth_trying(&self, step: &Move, kind: MoveKind, fitness: f64) -> bool {
        self.retry_above.get(&edits_of(step, kind)).is_none_or(|&least| fitness > least)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn adding(site: usize, open: [bool; 2]) -> Move {
        Move { edits: vec![Edit::Put { site, choice: 0, open: open.into() }], predicted_gain: 0.0 }
    }

    #[test]
    fn a_failed_move_waits_until_others_have_gained_what_it_lost() {
        let mut failures = Failures::default();
        failures.note(&adding(1, [true, true]), MoveKind::Site, 100.0, 70.0);
        let is_tried = |step, fitness| failures.is_worth_trying(&step, MoveKind::Site, fitness);
        assert!(!is_tried(adding(1, [true, true]), 130.0) && !is_tried(adding(1, [false, true]), 130.0));
        assert!(is_tried(adding(1, [true, true]), 131.0) && is_tried(adding(2, [true, true]), 100.0));
    }
}
