//! All the shocks of a stress test, with their correlations.

use std::path::PathBuf;

use super::copula::Group;
use super::shock::Shock;
use crate::error::Diagnostic;
use crate::model::Calendar;
use crate::model::catalogue::Catalogue;

/// What is uncertain about a model: see [`crate::read_shocks`].
#[derive(Clone, Debug)]
pub struct Shocks {
    pub(crate) shocks: Vec<Shock>,
    /// Every shock is in one.
    pub(crate) groups: Vec<Group>,
    /// Each as it reads.
    pub(crate) correlations: Vec<String>,
    pub(crate) is_built_in: bool,
    pub(crate) made_for: (std::sync::Arc<Catalogue>, std::sync::Arc<Calendar>),
    pub(crate) sources: Vec<PathBuf>,
    pub(crate) warnings: Vec<Diagnostic>,
}

impl Shocks {
    /// The files that they were read from.
    pub fn sources(&self) -> &[PathBuf] {
        &self.sources
    }

    /// What looked like a slip in the files.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// How many numbers a run draws.
    pub(crate) fn draw_count(&self) -> usize {
        self.shocks.last().map_or(0, |shock| shock.draws(&self.made_for.1).end)
    }
}
