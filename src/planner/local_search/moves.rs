//! Changes that a person would make to a design: swap a site, resize it, build it later, close it for the off-season.

use crate::model::Period;
use crate::plan::{Design, SiteUse};
use crate::planner::space::DesignSpace;

/// One change. It names sites by their positions, and still makes sense after others have been made.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Edit {
    /// Gives a site a choice and a timetable.
    Put { site: usize, choice: usize, open: Vec<bool> },
    /// Closes a site throughout, so that a new one is not built.
    Drop { site: usize },
    /// Gives a site another choice, with the same timetable.
    Resize { site: usize, choice: usize },
    /// Opens or closes a site in some periods.
    Open { site: usize, periods: Vec<usize>, is_open: bool },
    /// Drops `from`, and adds its open periods to those of `to`, which gets this choice.
    Replace { from: usize, to: usize, choice: usize },
    /// Two sites exchange their timetables.
    Exchange { a: usize, b: usize },
    /// Builds a site in this period, and opens it no sooner.
    Build { site: usize, period: usize },
    /// Builds a site as soon as it can be, and never opens it.
    Stand { site: usize, choice: usize },
}

impl Edit {
    /// `None` where the design lacks a site that it needs.
    pub fn apply(&self, space: &DesignSpace, design: &mut Design, money_value: &[f64]) -> Option<()> {
        let timetable =
            |design: &Design, site: usize| space.in_use(design, site).map(|(choice, used)| (choice, used.open.clone()));
        match *self {
            Self::Put { site, choice, ref open } => space.put(design, site, choice, open.clone(), money_value),
            Self::Drop { site } => {
                let (choice, _) = space.in_use(design, site)?;
                space.put(design, site, choice, vec![false; space.periods], money_value);
            }
            Self::Resize { site, choice } => {
                let (_, open) = timetable(design, site)?;
                space.put(design, site, choice, open, money_value);
            }
            Self::Open { site, ref periods, is_open } => {
                let used = design.site(space.sites[site].site)?;
                let choice = space.sites[site].choice_of(used)?;
                let mut open = used.open.clone();
                periods.iter().for_each(|&t| open[t] = is_open);
                space.put(design, site, choice, open, money_value);
            }
            Self::Replace { from, to, choice } => {
                let (_, mut open) = timetable(design, from)?;
                if let Some((_, own)) = timetable(design, to) {
                    open.iter_mut().zip(own).for_each(|(open, own)| *open |= own);
                }
                Self::Drop { site: from }.apply(space, design, money_value)?;
                space.put(design, to, choice, open, money_value);
            }
            Self::Exchange { a, b } => {
                let (choice_a, open_a) = timetable(design, a)?;
                let (choice_b, open_b) = timetable(design, b)?;
                space.put(design, a, choice_a, open_b, money_value);
                space.put(design, b, choice_b, open_a, money_value);
            }
            Self::Stand { site, choice } => {
                let terms = &space.sites[site].choices[choice];
                let built = Some(Period::from_index(terms.builds.iter().position(Option::is_some)?));
                *design.slot(terms.site) =
                    Some(SiteUse { level: terms.level, built, open: vec![false; space.periods] });
            }
            Self::Build { site, period } => {
                let (choice, _) = space.in_use(design, site)?;
                // The site must be buildable in that period.
                space.sites[site].choices[choice].builds[period]?;
                let used =
                    design.slot(space.sites[site].site).as_mut().filter(|used| used.open[period..].contains(&true))?;
                used.open[..period].fill(false);
                used.built = Some(Period::from_index(period));
            }
        }
        Some(())
    }
}

/// Edits that are tried together.
#[derive(Clone, Debug)]
pub(super) struct Move {
    pub edits: Vec<Edit>,
    /// The change in gain that the current design's prices predict.
    pub predicted_gain: f64,
}

impl Move {
    /// `None` where it cannot be made, or changes nothing.
    pub fn applied(&self, space: &DesignSpace, design: &Design, money_value: &[f64]) -> Option<Design> {
        let mut changed = design.clone();
        self.edits.iter().try_for_each(|edit| edit.apply(space, &mut changed, money_value))?;
        (changed != *design).then_some(changed)
    }
}
