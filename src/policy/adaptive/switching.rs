//! The adaptive rule: moving purchases from one path or product to another.

use super::rule::{Decider, ROUNDING};
use super::sourcing::{buy, cancel};
use crate::simd::double::{F64x16, ONE, ZERO};
use crate::simd::vectorised;

/// A purchase is moved for the sake of its cost only if that saves this share.
const LEAST_SAVING: f64 = 0.01;

/// The most, as a share of its own cost, that a unit may add to the cost of other plants' purchases.
const MOST_PREMIUM: f64 = 0.3;

vectorised! {
    /// Moves the plan's purchases to cheaper paths that the plan had no room on, and that now have some.
    pub(super) fn switch_to_cheaper(decider: &mut Decider<'_>) {
        for planned in decider.stage.planned.iter().rev() {
            let stock = &decider.stage.stocks[decider.stage.paths[planned.path].stock];
            let most_cost = planned.cost.min(stock.cheapest_unused) * (1.0 - LEAST_SAVING);
            if stock.paths.first().is_some_and(|cheapest| f64::from(cheapest.cost) < most_cost) {
                switch(decider, planned.path, f64::INFINITY.into(), most_cost, ZERO);
            }
        }
    }

    /// Where goods are lacking, and a plant has capacity but its suppliers are sold out, lets other plants leave those
    /// suppliers for ones that this plant cannot reach.
    pub(super) fn free_supply(decider: &mut Decider<'_>) {
        for &stock in &decider.stage.neediest {
            decider.free_supply_for(stock);
        }
    }

    /// Where goods are lacking and a plant is full, takes its capacity from products that lose less by it.
    pub(super) fn free_capacity(decider: &mut Decider<'_>) {

        for &stock in &decider.stage.neediest {
            decider.free_capacity_for(stock);
        }
    }

    fn switch(decider: &mut Decider<'_>, from: usize, most: F64x16, most_cost: f64, premium: F64x16) {
        decider.switch(from, most, most_cost, premium);
    }
}

impl Decider<'_> {
    /// Makes the output of up to `most` raw units of a path on others instead: those whose forecast cost is under
    /// `most_cost`, and whose raw unit costs no more than `premium` extra. With a premium, it must leave its source.
    #[inline(always)]
    fn switch(&mut self, from: usize, most: F64x16, most_cost: f64, premium: F64x16) {
        let stage = self.stage;
        let slots = self.slots;
        let old = &stage.paths[from];
        let Some(bought) = self.decided.bought.get(from) else { return };
        let old_yield = old.product_yield.of(slots);
        let mut rest = (most.min(bought) * old_yield).max(0.0);
        let others = stage.stocks[old.stock].paths.iter().take_while(|other| f64::from(other.cost) < most_cost);
        for other in others.filter(|other| other.path as usize != from) {
            let is_same_source = other.source as usize == old.source;
            let is_same_plant = other.plant as usize == old.plant;
            let on_sale =
                if is_same_source { ONE - premium.above(0.0) } else { self.decided.on_sale[other.source as usize] };
            let capacity = if is_same_plant { ONE } else { self.decided.capacity[other.plant as usize] };
            let possible = rest.only(on_sale).only(capacity);
            if !possible.any_positive() {
                continue;
            }
            let new = &stage.paths[other.path as usize];
            let saving = premium - (new.unit_cost(slots) - old.unit_cost(slots)) * old_yield;
            let moved = possible.only(saving);
            // What the new path cannot take goes back to the old one.
            cancel(self, from, (moved / old_yield).only(moved));
            let made = buy(self, other.path as usize, (moved / new.product_yield.of(slots)).only(moved));
            buy(self, from, ((moved - made) / old_yield).only(moved));
            rest = (rest - made).if_above(made * ROUNDING);
        }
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

    #[inline(always)]
    fn free_supply_for(&mut self, n: usize) {
        let stage = self.stage;
        let slots = self.slots;
        let stock = &stage.stocks[n];
        let mut searching = ONE;
        for summary in &stock.paths {
            let holding = &self.decided.holdings[n];
            let lack = holding.lack(holding.target).only(searching);
            if !lack.any_positive() {
                break;
            }
            let source = summary.source as usize;
            let is_sold_out = ONE - self.decided.on_sale[source].above(0.0);
            let blocked = lack
                .only(self.decided.capacity[summary.plant as usize])
                .only(is_sold_out)
                .only(self.decided.sold[source]);
            if !blocked.any_positive() {
                continue;
            }
            let path = &stage.paths[summary.path as usize];
            let product_yield = path.product_yield.of(slots);
            let cost = path.unit_cost(slots);
            let worth = F64x16::from(stock.ceiling).min(cost * (1.0 + MOST_PREMIUM));
            let lack_that_matters = (blocked - self.not_worth(n, worth)).only(worth - cost).only(blocked);
            // The paths that follow cost more.
            searching = searching.only(lack_that_matters.where_else(blocked, 1.0));
            let room = self.decided.capacity[path.plant] * (1.0 / self.products.raw_volume[path.product]);
            let mut wanted = room.min(lack_that_matters / product_yield).only(lack_that_matters).only(product_yield);
            for planned in &stage.planned {
                let rival = &stage.paths[planned.path];
                if rival.source == source && rival.plant != path.plant && wanted.any_positive() {
                    switch(self, planned.path, wanted, f64::INFINITY, (worth - cost) * product_yield);
                    let made = buy(self, summary.path as usize, wanted);
                    wanted = (wanted - (made / product_yield).only(made)).if_above(wanted * ROUNDING);
                }
            }
        }
    }
}
