//! A period's flows, cut down until they break no physical rule.

mod cutter;
mod discards;
mod order;
mod position;

use crate::plan::{Flow, Flows};
use crate::simulate::Situation;
use cutter::Cutter;
pub(crate) use cutter::{MOST_ROUNDS, QUALITY_ROUNDING, ROUNDING, fills_a_site, only_moves_on};
pub(crate) use order::upstream_first;

/// The flows that are wanted, made to break no physical rule. Flows that share a limit are cut in proportion, upstream
/// first. What then has nowhere to go is discarded, and a wanted discard from a store is made as far as stock is left.
pub(super) fn cut_to_fit(situation: &Situation<'_>, wanted: impl Iterator<Item = (Flow, f64)>) -> Flows {
    let mut cutter = Cutter::new(situation, wanted);
    cutter.cut();
    let discards = discards::discards(&cutter);
    let kept = cutter.flows.iter().map(|wanted| (wanted.flow, wanted.quantity));
    Flows(kept.chain(discards).filter(|&(_, quantity)| quantity > 0.0).collect())
}

impl Situation<'_> {
    /// Cuts some flows down until they break no physical rule, as [`Fixed`](crate::Fixed) does with a plan's, and adds
    /// the discards that are then needed.
    pub fn cut_to_fit(&self, wanted: &Flows) -> Flows {
        cut_to_fit(self, wanted.iter().filter(|&(flow, quantity)| flow.fits(self.rules()) && quantity.is_finite()))
    }
}
