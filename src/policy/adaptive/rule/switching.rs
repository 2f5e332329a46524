//! The adaptive rule: moving purchases from one path or product to another.

use super::decider::{Decider, ROUNDING, Runs};
use super::sourcing::{buy, cancel};
use crate::simd::double::{F64x16, ONE, ZERO};
use crate::simd::vectorised;

/// A purchase is moved for the sake of its cost only if that saves this share.
const LEAST_SAVING: f64 = 0.01;

vectorised! {
    /// Moves the plan's purchases to cheaper paths that the plan had no room on, and that now have some.
    pub(super) fn switch_to_cheaper(decider: &mut Decider<'_>) {
        for planned in decider.stage.planned.iter().rev() {
            let stock = &decider.stage.stocks[decider.stage.paths[planned.path].stock];
            let most_cost = planned.switch_below * (1.0 - LEAST_SAVING);
            if stock.paths.first().is_some_and(|cheapest| f64::from(cheapest.cost) < most_cost) {
                decider.switch(planned.path, most_cost);
            }
        }
    }

    /// Where goods are lacking and a plant has lost capacity, gives what is left to the products that gain most by it.
    pub(super) fn free_capacity(decider: &mut Decider<'_>) {
        if !(0..decider.stage.capacities.len()).any(|plant| decider.has_lost_capacity(plant).any_positive()) {
            return;
        }
        for &stock in &decider.stage.neediest {
            decider.free_capacity_for(stock);
        }
    }
}

impl Decider<'_> {
    /// Makes the output of a path on cheaper ones instead, of those whose forecast cost is under `most_cost`.
    #[inline(always)]
    fn switch(&mut self, from: usize, most_cost: f64) {
        let stage = self.stage;
        let slots = self.slots;
        let old = &stage.paths[from];
        let Some(bought) = self.decided.bought.get(from) else { return };
        let old_yield = old.product_yield.of(slots);
        let rounding = (bought * old_yield * ROUNDING).max(0.0);
        let mut rest = (bought * old_yield).max(0.0);
        let mut searching = Runs::with(rest);
        let others = stage.stocks[old.stock].paths.iter().take_while(|other| f64::from(other.cost) < most_cost);
        for other in others.filter(|other| other.path as usize != from) {
            let source = other.source as usize;
            let plant = other.plant as usize;
            let has_supply = if source == old.source { searching } else { self.decided.has_supply[source] };
            let has_capacity = if plant == old.plant { searching } else { self.decided.has_capacity[plant] };
            if (searching & has_supply & has_capacity).is_empty() {
                continue;
            }
            let on_sale = if source == old.source { ONE } else { self.decided.on_sale[source] };
            let capacity = if plant == old.plant { ONE } else { self.decided.capacity[plant] };
            let new = &stage.paths[other.path as usize];
            let saving = old.unit_cost(slots) - new.unit_cost(slots);
            let moved = rest.only(on_sale).only(capacity).only(saving);
            if !moved.any_positive() {
                continue;
            }
            // What the new path cannot take goes back to the old one.
            cancel(self, from, (moved / old_yield).only(moved));
            let made = buy(self, other.path as usize, (moved / new.product_yield.of(slots)).only(moved));
            buy(self, from, ((moved - made) / old_yield).only(moved));
            // A path with a lower yield may have taken the room to go back, so less can be left than was not moved.
            let left = self.decided.bought.get(from).unwrap_or(ZERO) * old_yield;
            rest = left.if_above(rounding);
            searching = Runs::with(rest);
        }
    }

    #[inline(always)]
    fn has_lost_capacity(&self, plant: usize) -> F64x16 {
        F64x16::from(self.stage.forecast_capacities[plant] * (1.0 - ROUNDING))
            .above(self.stage.capacities[plant].of(self.slots))
    }

    #[inline(always)]
    fn free_capacity_for(&mut self, n: usize) {
        let stage = self.stage;
        let slots = self.slots;
        let stock = &stage.stocks[n];
        let raw_volume = self.products.raw_volume[stock.product];
        for summary in stock.paths.iter().take_while(|summary| f64::from(summary.cost) < stock.ceiling) {
            let holding = &self.decided.holdings[n];
            let mut lack = holding.lack(holding.target);
            if !lack.any_positive() {
                break;
            }
            let path = &stage.paths[summary.path as usize];
            let product_yield = path.product_yield.of(slots);
            lack = lack
                .only(self.has_lost_capacity(path.plant))
                .only(ONE - self.decided.capacity[path.plant].above(0.0))
                .only(product_yield)
                .only(path.has_lanes.of(slots));
            for rival in &stage.displaceable[path.plant] {
                let other = &stage.paths[rival.path];
                let cost = path.unit_cost(slots) + F64x16::from(rival.loss * raw_volume) / product_yield;
                lack = lack.only(F64x16::from(stock.ceiling) - cost);
                if !lack.any_positive() {
                    break;
                }
                let on_sale =
                    if other.source == path.source { f64::INFINITY.into() } else { self.decided.on_sale[path.source] };
                let bought = self.decided.bought.get(rival.path).unwrap_or(ZERO);
                if other.product == stock.product || !lack.only(on_sale).only(bought).any_positive() {
                    continue;
                }
                let ours = self.balance(stock.product);
                let pressing =
                    ours.lack - self.made_good_later(stock.product, cost - stock.uses.transfer_cost).min(ours.target);
                let theirs = self.balance(other.product);
                let bearable =
                    self.replaceable_later(other.product, f64::INFINITY.into()).min(theirs.target) - theirs.lack;
                let their_volume = self.products.raw_volume[other.product];
                let load = ((pressing.min(lack) / product_yield).min(on_sale) * raw_volume)
                    .min((bearable / other.product_yield.of(slots)).min(bought) * their_volume)
                    .only(lack)
                    .max(0.0);
                cancel(self, rival.path, load * (1.0 / their_volume));
                let made = buy(self, summary.path as usize, (load * (1.0 / raw_volume)).only(load));
                lack = (lack - made).if_above(made * ROUNDING);
            }
        }
    }
}
