//! The adaptive rule: how much stock to aim for at the period's end.

use super::decider::{Decider, ROUNDING};
use crate::simd::double::{ONE, ZERO};
use crate::simd::vectorised;

/// Safety stock allows for a rise in demand of this many times the share by which today's forecast was wrong.
const SAFETY_FACTOR: f64 = 3.0;

/// The greatest rise, as a share of demand, that safety stock allows for.
const MOST_SAFETY_SHARE: f64 = 0.04;

vectorised! {
    pub(super) fn set_targets(decider: &mut Decider<'_>) {
        for product in 0..decider.stage.products.len() {
            decider.set_target(product);
            decider.set_safety_stock(product);
        }
        decider.fit_targets_into_storage();
    }
}

impl Decider<'_> {
    /// Each centre's planned stock, scaled by the change in the demand that it is held for. It is raised where later
    /// periods lack the spare capacity for their part of that change.
    #[inline(always)]
    fn set_target(&mut self, product: usize) {
        let remedies = &self.stage.products[product].remedies;
        let mut scaled = ZERO;
        for stock in self.stocks_of(product) {
            self.decided.holdings[stock].target = self.stage.stocks[stock].target.of(self.slots);
            scaled += self.decided.holdings[stock].target;
        }

        // Beyond the plan's stock, from the last of the coming periods back to this one.
        let mut needed = ZERO;
        let mut all_rise = ZERO;
        let mut covered_rise = ZERO;
        for later in remedies.periods.iter().rev() {
            let rise = later.rise_in_demand(self.slots);
            needed = (needed + rise - later.spare_output).max(-later.opening_stock);
            all_rise += rise;
            if later.is_covered {
                covered_rise += rise;
            }
        }
        let least = needed + remedies.planned_stock;
        let raise = (least - scaled).max(0.0);
        for stock in self.stocks_of(product) {
            self.decided.holdings[stock].target += raise * self.stage.stocks[stock].uses.share;
        }
        self.decided.raised[product] = raise;
        self.decided.postponable[product] = (scaled - least).max(0.0);
        // The plan makes nothing today for periods after its stock runs out, so a rise in those is theirs to meet.
        let in_target = scaled + raise - remedies.planned_stock;
        self.decided.left_to_later[product] = (covered_rise - in_target).max(0.0) + (all_rise - in_target).min(0.0);
    }

    /// The error in today's forecast is the rule's only guide to the error in next year's. Without one, it keeps to the plan.
    #[inline(always)]
    fn set_safety_stock(&mut self, product: usize) {
        let remedies = &self.stage.products[product].remedies;
        self.decided.safety_stock[product] = ZERO;
        if remedies.exposed_demand > 0.0 && remedies.planned_demand > 0.0 {
            let rise = self.stage.deliveries.all_demand[product].of(self.slots) * (1.0 / remedies.planned_demand) - 1.0;
            let error = rise.max(ZERO - rise).if_above(ROUNDING);
            self.decided.safety_stock[product] =
                (error * SAFETY_FACTOR).min(MOST_SAFETY_SHARE) * remedies.exposed_demand;
        }
    }

    /// What a full centre cannot hold is added to the target of the centre with the most room.
    #[inline(always)]
    fn fit_targets_into_storage(&mut self) {
        let Self { stage, products, slots, decided, .. } = self;
        let count = stage.products.len();
        for centre in (0..stage.centres.len())
            .filter(|&centre| centre != stage.roomiest)
            .chain(stage.centres.get(stage.roomiest).map(|_| stage.roomiest))
        {
            let mut held = ZERO;
            let mut wished = ZERO;
            for (holding, &volume) in decided.holdings[centre * count..].iter().zip(&products.volume) {
                let left = (holding.goods - holding.delivered).max(0.0);
                held += left * volume;
                wished += (holding.target - left).max(0.0) * volume;
            }
            let room = (stage.centres[centre].storage.of(slots) - held).max(0.0);
            let excess = (ONE - wished.cut_to(room)).if_above(ROUNDING);
            decided.storage[centre] = (room - wished).max(0.0);
            for product in (0..count).filter(|&product| products.volume[product] > 0.0 && excess.any_positive()) {
                let holding = &mut decided.holdings[centre * count + product];
                let overflow = (holding.target - (holding.goods - holding.delivered).max(0.0)).max(0.0) * excess;
                holding.target -= overflow;
                if centre != stage.roomiest {
                    decided.holdings[stage.roomiest * count + product].target += overflow;
                }
            }
        }
    }
}
