//! The steps of the adaptive rule for one period, in order.
//!
//! If nothing departs from the forecast, every step gives the plan's own quantities. A step is skipped only where it
//! would move nothing in any run of the batch, so no run depends on another.

use super::decider::{self, Decider, Decisions, Liquidity, ProductTerms};
use super::tables::AdaptiveTables;
use super::{cash, rationing, serving, sourcing, surplus, switching, targets};
use crate::policy::position::{PeriodTotals, Position};
use crate::simd::double::F64x16;

impl AdaptiveTables {
    /// Decides one period, and moves `position` on to its end.
    pub fn play(
        &self,
        period: usize,
        products: &ProductTerms,
        slots: &[F64x16],
        liquidity: Liquidity,
        position: &mut Position,
        decided: &mut Decisions,
    ) -> PeriodTotals {
        let stage = &self.stages[period];
        let mut decider = Decider { stage, products, slots, position, decided, totals: PeriodTotals::NONE };
        decider::open(&mut decider);
        serving::relieve_centres(&mut decider);
        targets::set_targets(&mut decider);
        sourcing::source(&mut decider);
        switching::switch_to_cheaper(&mut decider);
        switching::free_capacity(&mut decider);
        rationing::ration(&mut decider);
        serving::cover_shortages(&mut decider);
        surplus::use_surplus(&mut decider, liquidity);
        cash::stay_within(&mut decider, liquidity)
    }
}
