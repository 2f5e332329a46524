//! Tries moves where each takes a solve of the programme, and so few can be afforded.
//!
//! Two designs are solved at once, on any number of threads. After a success, the second makes several moves together.

use std::collections::VecDeque;

use rayon::prelude::*;

use super::failures::Failures;
use super::memory::SearchMemory;
use super::moves::Move;
use super::neighbours::MoveKind;
use crate::plan::Design;
use crate::planner::context::SearchContext;
use crate::planner::guide::Estimate;
use crate::planner::lagrangian::SiteValues;

/// How many moves are made together after a success.
const TOGETHER: usize = 3;
/// Moves of a few periods are many, and quick to solve. They get this many times the patience of the others.
const PERIODS_PATIENCE: usize = 3;
/// Rough solves are quicker, so more failures can be afforded.
const LEAST_ROUGH_PATIENCE: usize = 6;

pub(super) struct SolvedMoves<'a> {
    pub context: &'a SearchContext<'a>,
    pub memory: Option<&'a SearchMemory>,
    /// After how many failures in a row a kind of move is given up.
    pub patience: usize,
}

/// A design to be solved, and the move that leads to it if that is a single one.
struct Trial {
    step: Option<Move>,
    design: Design,
}

impl SolvedMoves<'_> {
    /// Takes each move that improves `here`, and returns whether any did. `moves` has the most promising first.
    /// One that is `known` to have failed of late counts as a failure, and is not solved.
    pub fn try_moves(
        &self,
        here: &mut Estimate,
        kind: MoveKind,
        moves: Vec<Move>,
        values: &SiteValues,
        known: &mut Failures,
    ) -> bool {
        let patience = if here.is_rough() { self.patience.max(LEAST_ROUGH_PATIENCE) } else { self.patience };
        let patience = if kind == MoveKind::Periods { PERIODS_PATIENCE * patience } else { patience };
        let mut moves = VecDeque::from(moves);
        let mut failures = 0;
        let mut has_helped = false;
        while failures < patience && !self.context.search.is_cut_short() {
            let is_together = has_helped && failures == 0 && kind == MoveKind::Periods;
            let is_stale = |step: &Move| !known.is_worth_trying(step, kind, here.fitness);
            if moves.pop_front_if(|step| is_stale(step)).is_some() {
                failures += 1;
                continue;
            }
            while moves.get(1).is_some_and(is_stale) {
                moves.remove(1);
            }
            let trials = self.next_trials(&here.design, &mut moves, is_together, values);
            if trials.is_empty() {
                break;
            }
            failures += trials.len();
            let cutoff = here.fitness + here.noise;
            let solve = |trial: Trial| Some((self.unless_known_to_fail(trial.design, here, cutoff)?, trial.step));
            let solved: Vec<(Estimate, Option<Move>)> = trials.into_par_iter().filter_map(solve).collect();
            let (mut better, worse): (Vec<_>, Vec<_>) =
                solved.into_iter().partition(|(there, _)| there.fitness > cutoff);
            for (there, step) in worse {
                if let Some(step) = step.filter(|_| there.is_rough()) {
                    known.note(&step, kind, here.fitness, there.fitness);
                }
            }
            better.sort_by(|a, b| a.0.fitness.total_cmp(&b.0.fitness));
            let Some((best, _)) = better.pop() else { continue };
            *here = best;
            failures = 0;
            has_helped = true;
            // Once there are other sites, the old prices are of no use in ranking the moves that are left.
            if !matches!(kind, MoveKind::Timetable | MoveKind::Periods | MoveKind::Handover) {
                break;
            }
            // The move that helped less may still help on top of the other.
            if let Some((_, Some(step))) = better.pop() {
                moves.push_front(step);
            }
        }
        has_helped
    }

    /// The next move that changes the design, and then either the one after it or several together.
    fn next_trials(
        &self,
        from: &Design,
        moves: &mut VecDeque<Move>,
        is_together: bool,
        values: &SiteValues,
    ) -> Vec<Trial> {
        let applied = |step: &Move, design: &Design| step.applied(&self.context.space, design, &values.money_value);
        let single = |step: Move| Some(Trial { design: applied(&step, from)?, step: Some(step) });
        let count = if is_together { 1 } else { 2 };
        let mut trials: Vec<Trial> = std::iter::from_fn(|| moves.pop_front()).filter_map(single).take(count).collect();
        if let Some(first) = trials.first().filter(|_| is_together) {
            let more = moves.iter().filter(|step| applied(step, &first.design).is_some()).take(TOGETHER - 1);
            let design = more.fold(first.design.clone(), |design, step| applied(step, &design).unwrap_or(design));
            if design != first.design {
                trials.push(Trial { step: None, design });
            }
        }
        trials
    }

    /// `None` where the guide is not exact, or the search ends first.
    pub fn solve(&self, design: Design, similar: &Estimate, cutoff: f64) -> Option<Estimate> {
        let SearchContext { guide, search, .. } = self.context;
        let mut estimate = guide.solve(design, similar, cutoff, search)?;
        if let Some(memory) = self.memory {
            memory.correct(&mut estimate, guide);
        }
        Some(estimate)
    }

    fn unless_known_to_fail(&self, design: Design, here: &Estimate, cutoff: f64) -> Option<Estimate> {
        if self.context.guide.is_known_to_fail(&design, cutoff) {
            return None;
        }
        self.solve(design, here, cutoff)
    }
}
