//! What a robust search chooses.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::hedges::Hedges;
use crate::plan::Design;

/// A plan without its flows.
#[derive(Clone)]
pub(super) struct Genes {
    pub design: Design,
    pub hedges: Hedges,
    /// By offer of the model: the area that is signed for, or the sum that is drawn.
    pub commitments: Vec<f64>,
}

impl Genes {
    /// Tells a candidate from those that have been tried.
    pub fn key(&self) -> u64 {
        let commitments: Vec<u64> = self.commitments.iter().map(|amount| amount.to_bits()).collect();
        FxBuildHasher.hash_one((&self.design, self.hedges.genes().map(f64::to_bits), commitments))
    }
}
