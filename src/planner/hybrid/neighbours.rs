//! The moves that lead from a design, each with what its prices promise.

use super::moves::{Edit, Move};
use crate::plan::{Design, SiteUse};
use crate::planner::estimate::Worths;
use crate::planner::space::Space;

/// How many edits that shrink a site, and how many that grow one, are tried in groups.
const GROUPED: usize = 8;

/// A kind of move. Promises can be compared only within a kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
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
    pub space: &'a Space,
    pub design: &'a Design,
    pub worths: &'a Worths,
}

/// An edit to one site, with its promise and what it adds to the site's size.
#[derive(Clone)]
struct Single {
    at: usize,
    edit: Edit,
    promise: f64,
    growth: f64,
}

impl Neighbours<'_> {
    /// The most promising first, for the free sites of one kind.
    pub fn moves(&self, kind: Kind, sites: &[usize]) -> Vec<Move> {
        let mut moves = match kind {
            Kind::Timetable => self.timetables(sites),
            Kind::Site => self
                .singles(sites)
                .into_iter()
                .map(|one| Move { edits: vec![one.edit], promise: one.promise })
                .collect(),
            Kind::Periods => sites.iter().flat_map(|&at| self.periods(at)).collect(),
            Kind::Swap => self.swaps(sites),
            Kind::Handover => self.handovers(sites),
            Kind::Several => self.several(sites),
        };
        moves.sort_by(|a, b| b.promise.total_cmp(&a.promise));
        moves
    }

    fn net_worth(&self, at: usize, used: Option<&SiteUse>) -> f64 {
        let place = &self.space.sites[at];
        let Some((choice, used)) = used.and_then(|used| Some((place.choice_of(used)?, used))) else { return 0.0 };
        place.choices[choice].net_worth(used, |t| self.worths.open[at][choice][t], &self.worths.money)
    }

    /// What a site would win with this choice and timetable.
    fn promise(&self, at: usize, choice: usize, open: Vec<bool>) -> f64 {
        let place = &self.space.sites[at];
        self.net_worth(at, place.choices[choice].opened(open, &self.worths.money).as_ref())
            - self.net_worth(at, self.design.site(place.site))
    }

    fn best_timetable(&self, at: usize, choice: usize) -> Vec<bool> {
        let odds =
            self.space.sites[at].choices[choice].timetable(&self.worths.open[at][choice], &self.worths.money, 0.0);
        odds.open.iter().map(|&open| open >= 0.5).collect()
    }

    fn used(&self, sites: &[usize]) -> Vec<(usize, usize, &SiteUse)> {
        sites
            .iter()
            .filter_map(|&at| self.space.in_use(self.design, at).map(|(choice, used)| (at, choice, used)))
            .collect()
    }

    fn timetables(&self, sites: &[usize]) -> Vec<Move> {
        let mut moves = Vec::new();
        for (at, choice, used) in self.used(sites).into_iter().filter(|_| self.space.periods > 1) {
            let best = self.best_timetable(at, choice);
            let only = |combine: fn(bool, bool) -> bool| {
                best.iter().zip(&used.open).map(|(&a, &b)| combine(a, b)).collect::<Vec<_>>()
            };
            let mut opens = vec![only(|a, b| a && b), best.clone(), only(|a, b| a || b)];
            opens.dedup();
            let put = |open: Vec<bool>| Move {
                promise: self.promise(at, choice, open.clone()),
                edits: vec![Edit::Put(at, choice, open)],
            };
            moves.extend(opens.into_iter().map(put));
            let (Some(built), Some(first)) = (used.built, used.open.iter().position(|&open| open)) else { continue };
            let others = [Some(first), built.index().checked_sub(1), Some(built.index() + 1).filter(|&t| t < first)];
            moves.extend(others.into_iter().flatten().map(|t| Move { edits: vec![Edit::Build(at, t)], promise: 0.0 }));
        }
        moves
    }

    fn singles(&self, sites: &[usize]) -> Vec<Single> {
        let mut singles = Vec::new();
        let any_open = |t: usize| self.used(sites).iter().any(|(.., used)| used.open[t]);
        let as_others: Vec<bool> = (0..self.space.periods).map(any_open).collect();
        let as_others = if as_others.contains(&true) { as_others } else { vec![true; self.space.periods] };
        for &at in sites {
            let choices = &self.space.sites[at].choices;
            let mut add = |edit, choice: usize, open: Vec<bool>, growth| {
                singles.push(Single { at, edit, promise: self.promise(at, choice, open), growth });
            };
            if let Some((own, used)) = self.space.in_use(self.design, at) {
                add(Edit::Drop(at), own, vec![false; self.space.periods], -choices[own].size);
                for choice in (0..choices.len()).filter(|&choice| choice != own) {
                    add(Edit::Resize(at, choice), choice, used.open.clone(), choices[choice].size - choices[own].size);
                }
                continue;
            }
            for (choice, terms) in choices.iter().enumerate() {
                let best =
                    Some(self.best_timetable(at, choice)).filter(|open| open.contains(&true) && *open != as_others);
                for open in best.into_iter().chain([as_others.clone()]) {
                    add(Edit::Put(at, choice, open.clone()), choice, open, terms.size);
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
        let mut spans: Vec<_> = (0..periods).map(|t| (t..t + 1, 1, !used.open[t])).collect();
        for t in (0..periods - 1).filter(|&t| used.open[t] == used.open[t + 1]) {
            spans.push((t..t + 2, 1, !used.open[t]));
        }
        let mut start = 0;
        for run in used.open.chunk_by(|a, b| a == b) {
            spans.extend((run.len() > 2).then_some((start..start + run.len(), 1, !run[0])));
            start += run.len();
        }
        if let Some(first) = used.open.iter().position(|&open| open).filter(|_| periods > seasons && seasons > 1) {
            for t in first..(first + seasons).min(periods - seasons) {
                spans.extend([true, false].map(|open| (t..periods, seasons, open)));
            }
            spans.extend([
                (0..(first + seasons).min(periods), 1, false),
                (first.saturating_sub(seasons)..first, 1, true),
            ]);
        }
        let change = |(span, step, is_open): (std::ops::Range<usize>, usize, bool)| {
            let span = span.step_by(step);
            let mut open = used.open.clone();
            span.clone().for_each(|t| open[t] = is_open);
            (open != used.open)
                .then(|| Move { promise: self.promise(at, choice, open), edits: vec![Edit::Open(at, span, is_open)] })
        };
        spans.into_iter().filter_map(change).collect()
    }

    fn swaps(&self, sites: &[usize]) -> Vec<Move> {
        let mut moves = Vec::new();
        for (from, own, used) in self.used(sites) {
            let dropped = self.promise(from, own, vec![false; self.space.periods]);
            let size = self.space.sites[from].choices[own].size;
            for &to in sites.iter().filter(|&&to| to != from) {
                let place = &self.space.sites[to];
                let overlap = f64::from(self.worths.overlap[from][to]);
                let choices = match self.space.in_use(self.design, to) {
                    Some((theirs, _)) => theirs + 1..place.choices.len(),
                    None => place.nearest(size).saturating_sub(1)..(place.nearest(size) + 2).min(place.choices.len()),
                };
                let swap = |choice| Move {
                    edits: vec![Edit::Replace(from, to, choice)],
                    promise: dropped + self.promise(to, choice, used.open.clone()) + overlap,
                };
                moves.extend(choices.map(swap));
            }
        }
        moves
    }

    fn handovers(&self, sites: &[usize]) -> Vec<Move> {
        let used = if self.space.periods > 1 { self.used(sites) } else { Vec::new() };
        let mut moves = Vec::new();
        let flips = |&(at, choice, used): &(usize, usize, &SiteUse)| -> Vec<f64> {
            let flipped = |t| used.open.iter().enumerate().map(|(other, &open)| open != (other == t)).collect();
            (0..self.space.periods).map(|t| self.promise(at, choice, flipped(t))).collect()
        };
        let flips: Vec<Vec<f64>> = used.iter().map(flips).collect();
        let flip = |at: usize, t: usize, open| Edit::Open(at, (t..t + 1).step_by(1), open);
        for (a, &(from, own, first)) in used.iter().enumerate() {
            for (b, &(to, theirs, second)) in used.iter().enumerate() {
                for t in (0..self.space.periods).filter(|&t| first.open[t]) {
                    // Its own work may also move to a neighbouring period.
                    let times = if a == b { t.saturating_sub(1)..(t + 2).min(self.space.periods) } else { t..t + 1 };
                    for then in times.filter(|&then| !second.open[then]) {
                        moves.push(Move {
                            edits: vec![flip(to, then, true), flip(from, t, false)],
                            promise: flips[a][t] + flips[b][then],
                        });
                    }
                }
                if a < b && first.open != second.open {
                    let promise =
                        self.promise(from, own, second.open.clone()) + self.promise(to, theirs, first.open.clone());
                    moves.push(Move { edits: vec![Edit::Exchange(from, to)], promise: promise.max(0.0) });
                }
            }
        }
        moves
    }

    /// One or two sites that shrink with one or two that grow, of those that promise most for their size.
    fn several(&self, sites: &[usize]) -> Vec<Move> {
        let mut singles = self.singles(sites);
        singles.sort_by(|a, b| {
            (b.promise / b.growth.abs().max(1e-30)).total_cmp(&(a.promise / a.growth.abs().max(1e-30)))
        });
        let groups = |grows: bool| {
            let best: Vec<&Single> = singles.iter().filter(|one| (one.growth > 0.0) == grows).take(GROUPED).collect();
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
                    promise: all().map(|one| one.promise).sum(),
                });
            }
        }
        moves
    }
}
