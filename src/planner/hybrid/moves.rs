//! Changes that a person would make to a design: swap a site, resize it, build it later, close it for the off-season.

use std::iter::StepBy;
use std::ops::Range;

use crate::model::Period;
use crate::plan::Design;
use crate::planner::space::Space;

/// One change. It names sites by their positions, and still makes sense after others have been made.
#[derive(Clone, Debug)]
pub(super) enum Edit {
    /// A site with a choice and a timetable.
    Put(usize, usize, Vec<bool>),
    Drop(usize),
    Resize(usize, usize),
    /// Opens or closes a site in some periods.
    Open(usize, StepBy<Range<usize>>, bool),
    /// The first site goes, and the second takes on its timetable with this choice.
    Replace(usize, usize, usize),
    /// Two sites exchange their timetables.
    Exchange(usize, usize),
    /// Builds a site in this period, and opens it no sooner.
    Build(usize, usize),
}

impl Edit {
    /// `None` where the design lacks a site that it needs.
    pub fn apply(&self, space: &Space, design: &mut Design, money: &[f64]) -> Option<()> {
        let timetable =
            |design: &Design, at: usize| space.in_use(design, at).map(|(choice, used)| (choice, used.open.clone()));
        match *self {
            Self::Put(at, choice, ref open) => space.put(design, at, choice, open.clone(), money),
            Self::Drop(at) => space.put(design, at, space.in_use(design, at)?.0, vec![false; space.periods], money),
            Self::Resize(at, choice) => space.put(design, at, choice, timetable(design, at)?.1, money),
            Self::Open(at, ref periods, is_open) => {
                let used = design.site(space.sites[at].site)?;
                let choice = space.sites[at].choice_of(used)?;
                let mut open = used.open.clone();
                periods.clone().for_each(|t| open[t] = is_open);
                space.put(design, at, choice, open, money);
            }
            Self::Replace(from, to, choice) => {
                let (_, mut open) = timetable(design, from)?;
                if let Some((_, own)) = timetable(design, to) {
                    open.iter_mut().zip(own).for_each(|(open, own)| *open |= own);
                }
                Self::Drop(from).apply(space, design, money)?;
                space.put(design, to, choice, open, money);
            }
            Self::Exchange(a, b) => {
                let first = timetable(design, a)?;
                let second = timetable(design, b)?;
                space.put(design, a, first.0, second.1, money);
                space.put(design, b, second.0, first.1, money);
            }
            Self::Build(at, t) => {
                space.sites[at].choices[space.in_use(design, at)?.0].builds[t]?;
                let used = design.slot(space.sites[at].site).as_mut().filter(|used| used.open[t..].contains(&true))?;
                used.open[..t].fill(false);
                used.built = Some(Period::from_index(t));
            }
        }
        Some(())
    }
}

/// Edits that are tried together.
#[derive(Clone, Debug)]
pub(super) struct Move {
    pub edits: Vec<Edit>,
    /// What the design's prices say that it would win.
    pub promise: f64,
}

impl Move {
    /// `None` where it cannot be made, or changes nothing.
    pub fn applied(&self, space: &Space, design: &Design, money: &[f64]) -> Option<Design> {
        let mut changed = design.clone();
        self.edits.iter().try_for_each(|edit| edit.apply(space, &mut changed, money))?;
        (changed != *design).then_some(changed)
    }
}
