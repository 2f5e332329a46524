//! The neighbourhood of a design: its moves, each with the gain that the design's prices predict for it.

use std::ops::Range;

use super::moves::{Edit, Move};
use crate::plan::{Design, SiteUse};
use crate::planner::lagrangian::SiteValues;
use crate::planner::space::DesignSpace;

/// How many edits that shrink a site, and how many that grow one, are tried in groups.
const GROUPED: usize = 8;

/// A kind of move. Predicted gains can be compared only within a kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum MoveKind {
    /// One site gets the best timetable for the prices.
    Timetable,
    /// One site is added, dropped or resized.
    Site,
    /// One site opens or closes for a period, a run of periods or a season.
    Periods,
    /// One site takes another's place.
    Swap,
    /// One site stands in for another for a period, or they exchange timetables.
    Handover,
    /// Several sites are added, dropped or resized together.
    Several,
}

pub(super) struct Neighbours<'a> {
    pub space: &'a DesignSpace,
    pub design: &'a Design,
    pub values: &'a SiteValues,
}

/// A site that the design opens at some time.
#[derive(Clone, Copy)]
struct UsedSite<'a> {
    at: usize,
    choice: usize,
    used: &'a SiteUse,
}

/// Every `step`th period of a range, to be opened or closed.
struct PeriodSpan {
    periods: Range<usize>,
    step: usize,
    is_open: bool,
}

/// An edit to one site, with its predicted gain and what it adds to the site's size.
#[derive(Clone)]
struct SiteEdit {
    at: usize,
    edit: Edit,
    predicted_gain: f64,
    growth: f64,
}

impl Neighbours<'_> {
    /// The most promising first, for the free sites of one kind.
    pub fn moves(&self, kind: MoveKind, sites: &[usize]) -> Vec<Move> {
        let mut moves = match kind {
            MoveKind::Timetable => self.timetables(sites),
            MoveKind::Site => self
                .singles(sites)
                .into_iter()
                .map(|one| Move { edits: vec![one.edit], predicted_gain: one.predicted_gain })
                .collect(),
            MoveKind::Periods => sites.iter().flat_map(|&at| self.periods(at)).collect(),
            MoveKind::Swap => self.swaps(sites),
            MoveKind::Handover => self.handovers(sites),
            MoveKind::Several => self.several(sites),
        };
        moves.sort_by(|a, b| b.predicted_gain.total_cmp(&a.predicted_gain));
        moves
    }

    fn net_value(&self, at: usize, used: Option<&SiteUse>) -> f64 {
        let candidate = &self.space.sites[at];
        let Some((choice, used)) = used.and_then(|used| Some((candidate.choice_of(used)?, used))) else { return 0.0 };
        candidate.choices[choice].net_value(used, |t| self.values.open[at][choice][t], &self.values.money_value)
    }

    /// The predicted change in gain if a site had this choice and timetable.
    fn predicted_gain(&self, at: usize, choice: usize, open: Vec<bool>) -> f64 {
        let candidate = &self.space.sites[at];
        self.net_value(at, candidate.choices[choice].opened(open, &self.values.money_value).as_ref())
            - self.net_value(at, self.design.site(candidate.site))
    }

    fn best_timetable(&self, at: usize, choice: usize) -> Vec<bool> {
        let timetable = self.space.sites[at].choices[choice].timetable(
            &self.values.open[at][choice],
            &self.values.money_value,
            0.0,
        );
        timetable.open.iter().map(|&open| open >= 0.5).collect()
    }

    fn used(&self, sites: &[usize]) -> Vec<UsedSite<'_>> {
        sites
            .iter()
            .filter_map(|&at| self.space.in_use(self.design, at).map(|(choice, used)| UsedSite { at, choice, used }))
            .collect()
    }

    fn timetables(&self, sites: &[usize]) -> Vec<Move> {
        let mut moves = Vec::new();
        for UsedSite { at, choice, used } in self.used(sites).into_iter().filter(|_| self.space.periods > 1) {
            let best = self.best_timetable(at, choice);
            let only = |combine: fn(bool, bool) -> bool| {
                best.iter().zip(&used.open).map(|(&a, &b)| combine(a, b)).collect::<Vec<_>>()
            };
            // Only the best timetable's closings, all of it, and only its openings.
            let mut opens = vec![only(|a, b| a && b), best.clone(), only(|a, b| a || b)];
            opens.dedup();
            let put = |open: Vec<bool>| Move {
                predicted_gain: self.predicted_gain(at, choice, open.clone()),
                edits: vec![Edit::Put { site: at, choice, open }],
            };
            moves.extend(opens.into_iter().map(put));
            let Some(built) = used.built else { continue };
            let Some(first) = used.open.iter().position(|&open| open) else { continue };
            let others = [Some(first), built.index().checked_sub(1), Some(built.index() + 1).filter(|&t| t < first)];
            moves.extend(
                others
                    .into_iter()
                    .flatten()
                    .map(|t| Move { edits: vec![Edit::Build { site: at, period: t }], predicted_gain: 0.0 }),
            );
        }
        moves
    }

    fn singles(&self, sites: &[usize]) -> Vec<SiteEdit> {
        let mut singles = Vec::new();
        let any_open = |t: usize| self.used(sites).iter().any(|site| site.used.open[t]);
        let as_others: Vec<bool> = (0..self.space.periods).map(any_open).collect();
        let as_others = if as_others.contains(&true) { as_others } else { vec![true; self.space.periods] };
        for &at in sites {
            let choices = &self.space.sites[at].choices;
            let mut add = |edit, choice: usize, open: Vec<bool>, growth| {
                singles.push(SiteEdit { at, edit, predicted_gain: self.predicted_gain(at, choice, open), growth });
            };
            if let Some((own, used)) = self.space.in_use(self.design, at) {
                add(Edit::Drop { site: at }, own, vec![false; self.space.periods], -choices[own].size);
                for choice in (0..choices.len()).filter(|&choice| choice != own) {
                    add(
                        Edit::Resize { site: at, choice },
                        choice,
                        used.open.clone(),
                        choices[choice].size - choices[own].size,
                    );
                }
                continue;
            }
            if self.space.sites[at].has_a_use_while_closed && !choices[0].exists {
                add(Edit::Stand { site: at, choice: 0 }, 0, vec![false; self.space.periods], 0.0);
            }
            for (choice, terms) in choices.iter().enumerate() {
                let best =
                    Some(self.best_timetable(at, choice)).filter(|open| open.contains(&true) && *open != as_others);
                for open in best.into_iter().chain([as_others.clone()]) {
                    add(Edit::Put { site: at, choice, open: open.clone() }, choice, open, terms.size);
                }
            }
        }
        singles
    }

    fn periods(&self, at: usize) -> Vec<Move> {
        let periods = self.space.periods;
        let seasons = self.space.seasons;
        let Some((choice, used)) = self.space.in_use(self.design, at).filter(|_| periods > 1) else {
            return Vec::new();
        };
        let flip = |periods: Range<usize>| PeriodSpan { is_open: !used.open[periods.start], periods, step: 1 };
        // Each period, each pair of like periods, and each longer run.
        let mut spans: Vec<_> = (0..periods).map(|t| flip(t..t + 1)).collect();
        for t in (0..periods - 1).filter(|&t| used.open[t] == used.open[t + 1]) {
            spans.push(flip(t..t + 2));
        }
        let mut start = 0;
        for run in used.open.chunk_by(|a, b| a == b) {
            if run.len() > 2 {
                spans.push(flip(start..start + run.len()));
            }
            start += run.len();
        }
        if let Some(first) = used.open.iter().position(|&open| open).filter(|_| periods > seasons && seasons > 1) {
            // One season in every year.
            for t in first..(first + seasons).min(periods - seasons) {
                spans.extend([true, false].map(|is_open| PeriodSpan { periods: t..periods, step: seasons, is_open }));
            }
            // Starting a year later, or a year sooner.
            spans.push(PeriodSpan { periods: 0..(first + seasons).min(periods), step: 1, is_open: false });
            spans.push(PeriodSpan { periods: first.saturating_sub(seasons)..first, step: 1, is_open: true });
        }
        let change = |PeriodSpan { periods, step, is_open }| {
            let span = periods.step_by(step);
            let mut open = used.open.clone();
            span.clone().for_each(|t| open[t] = is_open);
            (open != used.open).then(|| Move {
                predicted_gain: self.predicted_gain(at, choice, open),
                edits: vec![Edit::Open { site: at, periods: span.collect(), is_open }],
            })
        };
        spans.into_iter().filter_map(change).collect()
    }

    fn swaps(&self, sites: &[usize]) -> Vec<Move> {
        let mut moves = Vec::new();
        for UsedSite { at: from, choice: own, used } in self.used(sites) {
            let dropped = self.predicted_gain(from, own, vec![false; self.space.periods]);
            let size = self.space.sites[from].choices[own].size;
            for &to in sites.iter().filter(|&&to| to != from) {
                let candidate = &self.space.sites[to];
                let overlap = f64::from(self.values.overlap[from][to]);
                let choices = match self.space.in_use(self.design, to) {
                    Some((theirs, _)) => theirs + 1..candidate.choices.len(),
                    None => {
                        candidate.nearest(size).saturating_sub(1)
                            ..(candidate.nearest(size) + 2).min(candidate.choices.len())
                    }
                };
                let swap = |choice| Move {
                    edits: vec![Edit::Replace { from, to, choice }],
                    predicted_gain: dropped + self.predicted_gain(to, choice, used.open.clone()) + overlap,
                };
                moves.extend(choices.map(swap));
            }
        }
        moves
    }

    fn handovers(&self, sites: &[usize]) -> Vec<Move> {
        let used = if self.space.periods > 1 { self.used(sites) } else { Vec::new() };
        let mut moves = Vec::new();
        let flips = |&UsedSite { at, choice, used }: &UsedSite<'_>| -> Vec<f64> {
            let flipped = |t| used.open.iter().enumerate().map(|(other, &open)| open != (other == t)).collect();
            (0..self.space.periods).map(|t| self.predicted_gain(at, choice, flipped(t))).collect()
        };
        let flips: Vec<Vec<f64>> = used.iter().map(flips).collect();
        let flip = |at: usize, t: usize, open| Edit::Open { site: at, periods: vec![t], is_open: open };
        for (a, &UsedSite { at: from, choice: own, used: first }) in used.iter().enumerate() {
            for (b, &UsedSite { at: to, choice: theirs, used: second }) in used.iter().enumerate() {
                for t in (0..self.space.periods).filter(|&t| first.open[t]) {
                    // Its own work may also move to a neighbouring period.
                    let times = if a == b { t.saturating_sub(1)..(t + 2).min(self.space.periods) } else { t..t + 1 };
                    for then in times.filter(|&then| !second.open[then]) {
                        moves.push(Move {
                            edits: vec![flip(to, then, true), flip(from, t, false)],
                            predicted_gain: flips[a][t] + flips[b][then],
                        });
                    }
                }
                if a < b && first.open != second.open {
                    let predicted_gain = self.predicted_gain(from, own, second.open.clone())
                        + self.predicted_gain(to, theirs, first.open.clone());
                    moves.push(Move {
                        edits: vec![Edit::Exchange { a: from, b: to }],
                        predicted_gain: predicted_gain.max(0.0),
                    });
                }
            }
        }
        moves
    }

    /// Pairs one or two edits that shrink sites with one or two that grow others. Only the edits with the best
    /// predicted gain per unit of size take part.
    fn several(&self, sites: &[usize]) -> Vec<Move> {
        let mut singles = self.singles(sites);
        let per_size = |edit: &SiteEdit| edit.predicted_gain / edit.growth.abs().max(1e-30);
        singles.sort_by(|a, b| per_size(b).total_cmp(&per_size(a)));
        let groups = |grows: bool| {
            let best: Vec<&SiteEdit> = singles.iter().filter(|one| (one.growth > 0.0) == grows).take(GROUPED).collect();
            let pairs = (0..best.len()).flat_map(|a| (0..=a).map(move |b| (a, b)));
            let group = |(a, b): (usize, usize)| if a == b { vec![best[a]] } else { vec![best[a], best[b]] };
            pairs.filter(|&(a, b)| a == b || best[a].at != best[b].at).map(group).collect::<Vec<_>>()
        };
        let growing = groups(true);
        let mut moves = Vec::new();
        for less in groups(false) {
            for more in growing.iter().filter(|more| more.iter().all(|one| less.iter().all(|other| other.at != one.at)))
            {
                let all = || less.iter().chain(more);
                moves.push(Move {
                    edits: all().map(|one| one.edit.clone()).collect(),
                    predicted_gain: all().map(|one| one.predicted_gain).sum(),
                });
            }
        }
        moves
    }
}
