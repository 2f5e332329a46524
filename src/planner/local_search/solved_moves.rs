//! Tries moves where each takes a solve of the programme, and so few can be afforded.
//!
//! Two designs are solved at once, on any number of threads. After a success, the second makes several moves together.

use std::collections::VecDeque;

use rayon::prelude::*;

use super::improve::LocalSearch;
use super::moves::Move;
use super::neighbours::MoveKind;
use crate::plan::Design;
use crate::planner::guide::Estimate;
use crate::planner::lagrangian::SiteValues;

/// How many moves are made together after a success.
const TOGETHER: usize = 3;
/// Moves of a few periods are many, and quick to solve. They get this many times the patience of the others.
const PERIODS_PATIENCE: usize = 3;

/// Takes each move that improves `here`, and returns whether any did. `moves` has the most promising first.
pub(super) fn try_solved_moves(
    local_search: &LocalSearch<'_>,
    here: &mut Estimate,
    kind: MoveKind,
    moves: Vec<Move>,
    values: &SiteValues,
) -> bool {
    let context = local_search.context;
    // A move that changes which sites there are leaves the prices of no use in ranking the others.
    let keeps_the_sites = matches!(kind, MoveKind::Timetable | MoveKind::Periods | MoveKind::Handover);
    let patience = local_search.patience * if kind == MoveKind::Periods { PERIODS_PATIENCE } else { 1 };
    let applied = |step: &Move, design: &Design| step.applied(&context.space, design, &values.money_value);
    let mut moves = VecDeque::from(moves);
    let mut failures = 0;
    let mut has_helped = false;
    while failures < patience && !context.search.is_cut_short() {
        let cutoff = here.fitness + here.noise;
        let mut next = || {
            std::iter::from_fn(|| moves.pop_front()).find_map(|step| {
                let design = applied(&step, &here.design)?;
                Some((step, design))
            })
        };
        let Some(first) = next() else { break };
        let is_together = has_helped && failures == 0 && kind == MoveKind::Periods;
        let second = if is_together { None } else { next() };
        let mut designs = vec![first.1.clone()];
        match &second {
            Some((_, design)) => designs.push(design.clone()),
            None if is_together => {
                let more = moves.iter().filter(|step| applied(step, &first.1).is_some()).take(TOGETHER - 1);
                let together = more.fold(first.1.clone(), |design, step| applied(step, &design).unwrap_or(design));
                designs.extend(Some(together).filter(|together| *together != first.1));
            }
            None => {}
        }
        let solve = |design: Design| {
            if context.guide.is_known_to_fail(&design, cutoff) {
                return None;
            }
            Some(local_search.with_what_is_known(context.guide.solve(design, here, context.search)?))
        };
        let solved: Vec<Option<Estimate>> = designs.into_par_iter().map(solve).collect();
        let count = solved.len();
        let mut better: Vec<(usize, Estimate)> = (0..count)
            .zip(solved)
            .filter_map(|(position, there)| Some((position, there.filter(|there| there.fitness > cutoff)?)))
            .collect();
        better.sort_by(|a, b| a.1.fitness.total_cmp(&b.1.fitness));
        let Some((_, best)) = better.pop() else {
            failures += count;
            continue;
        };
        *here = best;
        failures = 0;
        has_helped = true;
        if !keeps_the_sites {
            break;
        }
        // The move that helped less may still help on top of the other.
        if let (Some((position, _)), Some(second)) = (better.pop(), second) {
            moves.push_front(if position == 0 { first.0 } else { second.0 });
        }
    }
    has_helped
}
