//! What the local searches of one run share.

use rustc_hash::FxHashSet;

use crate::plan::Design;
use crate::planner::guide::{Estimate, Guide};

/// What earlier generations have found out.
#[derive(Default)]
pub(crate) struct SearchMemory {
    /// Designs that no move improves.
    pub local_optima: FxHashSet<Design>,
    /// Designs that the estimate took for feasible, and the simulator did not.
    pub infeasible: FxHashSet<Design>,
}

impl SearchMemory {
    /// Marks an estimate as infeasible where the simulator has found its design to be so.
    pub fn correct(&self, estimate: &mut Estimate, guide: &Guide) {
        if self.infeasible.contains(&estimate.design) {
            estimate.mark_infeasible(guide);
        }
    }
}
