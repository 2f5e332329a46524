//! The adaptive rule: what to make and buy in.

use super::decider::{Decider, ROUNDING, Runs};
use super::tables::{Path, PlannedPurchase, StockShare, SupplySource};
use crate::simd::double::{F64x16, ZERO};
use crate::simd::vectorised;

/// Which spare supply is bought.
#[derive(Clone, Copy, PartialEq)]
enum Pass {
    /// Any that the plan does not count on.
    Spare,
    /// What the plan keeps for later in the year, for today's deliveries alone.
    Reserved,
}

vectorised! {
    pub(super) fn source(decider: &mut Decider<'_>) {
        decider.source();
    }

    fn make_as_planned(decider: &mut Decider<'_>, used_up: Option<bool>) {
        decider.make_as_planned(used_up);
    }

    fn make_more(decider: &mut Decider<'_>, pass: Pass) {
        decider.make_more(pass);
    }

    /// Takes back so many of the raw units that have been bought on a path.
    pub(super) fn cancel(decider: &mut Decider<'_>, path: usize, raw: F64x16) {
        if raw.any_positive() { decider.book_purchase(path, ZERO - raw); }
    }

    pub(super) fn buy(decider: &mut Decider<'_>, path: usize, most: F64x16) -> F64x16 {
        if !most.any_positive() { return ZERO; }
        decider.buy(path, &decider.stage.paths[path], most)
    }
}

impl Decider<'_> {
    #[inline(always)]
    fn source(&mut self) {
        self.meet_outsourcing_minimum();
        self.open_sources();
        // A harvest that the plan uses up is cheap, so it comes before the plan's other purchases.
        make_as_planned(self, Some(true));
        make_as_planned(self, Some(false));
        self.keep_for_later();
        make_more(self, Pass::Spare);
        self.outsource_as_planned();
        self.draw_on_reserved_supply();
        self.keep_for_later();
    }

    /// A lack today is certain, whereas later periods may find other sources.
    #[inline(always)]
    fn draw_on_reserved_supply(&mut self) {
        if !self.decided.holdings.iter().any(|holding| holding.lack(holding.target).any_positive()) {
            return;
        }
        for n in 0..self.stage.sources.len() {
            self.offer(n, 0.0);
        }
        make_as_planned(self, None);
        make_more(self, Pass::Reserved);
    }

    /// Leaves on sale only what the plan does not count on for later.
    #[inline(always)]
    fn keep_for_later(&mut self) {
        for (n, source) in self.stage.sources.iter().enumerate() {
            self.offer(n, source.later_use);
        }
    }

    /// Puts on sale what a source can still sell today, if so much of its harvest is kept for later.
    #[inline(always)]
    fn offer(&mut self, n: usize, kept: f64) {
        let SupplySource { terms, rounding, .. } = &self.stage.sources[n];
        let sold = self.decided.sold[n];
        let can_sell = terms.can_sell(self.position.left[terms.source] - kept, self.slots);
        self.decided.set_on_sale(n, (can_sell - sold).if_above((sold * ROUNDING).max(*rounding)));
    }

    /// How much of what a stock lacks would bring in less than `cost`, in sales today or later.
    #[inline(always)]
    pub(super) fn not_worth(&self, stock: usize, cost: F64x16) -> F64x16 {
        let plan = &self.stage.stocks[stock];
        let later = self.later_sales_below(plan.product, cost - plan.uses.transfer_cost);
        (later * plan.uses.share).min(self.decided.holdings[stock].target) + plan.uses.optional_today.below(cost)
    }

    #[inline(always)]
    fn outsource_as_planned(&mut self) {
        for (n, stock) in self.stage.stocks.iter().enumerate() {
            if stock.planned_outsourcing > 0.0 {
                let holding = &self.decided.holdings[n];
                self.outsource(
                    n,
                    holding.lack(holding.target).min(F64x16::from(stock.planned_outsourcing) - holding.outsourced),
                );
            }
        }
    }

    #[inline(always)]
    pub(super) fn outsource(&mut self, stock: usize, wanted: F64x16) -> F64x16 {
        let decided = &mut *self.decided;
        let terms = &self.stage.stocks[stock];
        let bought = wanted.min(decided.allowance[terms.product]).only(terms.can_outsource.of(self.slots)).max(0.0);
        let holding = &mut decided.holdings[stock];
        holding.outsourced += bought;
        holding.goods += bought;
        holding.spent += bought * self.stage.stock_terms[stock].outsourcing_price.of(self.slots);
        decided.allowance[terms.product] -= bought;
        decided.obligation[terms.product] -= bought;
        bought
    }

    /// Buys the outsourcing that the minimum calls for and that later periods will not bring, where the plan buys it.
    #[inline(always)]
    fn meet_outsourcing_minimum(&mut self) {
        for (n, product) in self.stage.products.iter().enumerate() {
            let lacking =
                (self.decided.obligation[n] - product.later_outsourcing).if_above(self.position.demand[n] * ROUNDING);
            for &StockShare { stock, share } in product.outsources_at.iter().filter(|_| lacking.any_positive()) {
                self.outsource(stock, lacking * share);
            }
        }
    }

    /// Buys up to `most` raw units on a path, as far as its supplier and its plant allow. Returns what that makes.
    #[inline(always)]
    fn buy(&mut self, index: usize, path: &Path, most: F64x16) -> F64x16 {
        let decided = &*self.decided;
        let slots = self.slots;
        let raw_volume = self.products.raw_volume[path.product];
        let product_yield = path.product_yield.of(slots);
        let possible = path.has_lanes.of(slots) * product_yield;
        let raw = (decided.capacity[path.plant] * (1.0 / raw_volume))
            .min(most.min(decided.on_sale[path.source]))
            .only(possible)
            .max(0.0);
        if raw.any_positive() { self.book_purchase(index, raw) } else { ZERO }
    }

    /// Returns what the raw units make.
    #[inline(always)]
    fn book_purchase(&mut self, index: usize, raw: F64x16) -> F64x16 {
        let decided = &mut *self.decided;
        let slots = self.slots;
        let path = &self.stage.paths[index];
        let raw_volume = self.products.raw_volume[path.product];
        let made = raw * path.product_yield.of(slots);
        decided.bought.add(index, raw);
        decided.sold[path.source] += raw;
        let supply_rounding = (raw * ROUNDING).max(self.stage.sources[path.source].rounding);
        let capacity_rounding = (raw * ROUNDING).max(self.stage.capacity_roundings[path.plant]);
        decided.set_on_sale(path.source, (decided.on_sale[path.source] - raw).if_above(supply_rounding));
        decided.set_capacity(path.plant, (decided.capacity[path.plant] - raw * raw_volume).if_above(capacity_rounding));
        let holding = &mut decided.holdings[path.stock];
        holding.made += made;
        holding.goods += made;
        holding.spent += raw * path.raw_cost(slots) + made * path.transfer_cost.of(slots);
        made
    }

    #[inline(always)]
    fn open_sources(&mut self) {
        for (n, source) in self.stage.sources.iter().enumerate() {
            self.decided.sold[n] = ZERO;
            // Slightly less, so that rounding cannot cut into the plan's purchases.
            self.offer(n, source.irreplaceable * (1.0 - ROUNDING));
        }
        let Self { stage, slots, decided, .. } = self;
        for (plant, limit) in stage.capacities.iter().enumerate() {
            decided.set_capacity(plant, limit.of(slots));
        }
    }

    /// The plan's purchases from the harvests that it uses up, from the others, or from all, as far as they are needed and still pay.
    #[inline(always)]
    fn make_as_planned(&mut self, used_up: Option<bool>) {
        let stage = self.stage;
        let slots = self.slots;
        for &PlannedPurchase { path: index, quantity, cost: forecast_cost, .. } in &stage.planned {
            let path = &stage.paths[index];
            if used_up.is_some_and(|used_up| stage.sources[path.source].is_used_up != used_up) {
                continue;
            }
            if (self.decided.has_supply[path.source] & self.decided.has_capacity[path.plant]).is_empty() {
                continue;
            }
            let holding = &self.decided.holdings[path.stock];
            let mut wanted = holding.lack(holding.target);
            let rest =
                (F64x16::from(quantity) - self.decided.bought.get(index).unwrap_or(ZERO)).if_above(quantity * ROUNDING);
            if !wanted.only(rest).any_positive() {
                continue;
            }
            let cost = path.unit_cost(slots);
            let is_dearer = cost.above(forecast_cost * (1.0 + ROUNDING));
            if is_dearer.any_positive() {
                let no_longer_pays =
                    self.not_worth(path.stock, cost) - self.not_worth(path.stock, forecast_cost.into());
                wanted -= no_longer_pays.only(is_dearer);
            }
            self.buy(index, path, (wanted / path.product_yield.of(slots)).min(rest));
        }
    }

    /// Turns to spare supply and spare capacity, the cheapest first, as far as that costs less than doing without.
    #[inline(always)]
    fn make_more(&mut self, pass: Pass) {
        let stage = self.stage;
        let slots = self.slots;
        for &n in &stage.neediest {
            let stock = &stage.stocks[n];
            let holding = &self.decided.holdings[n];
            let mut wanted = match pass {
                Pass::Reserved => holding.lack(ZERO),
                // The plan outsources although it could make the goods for less.
                _ if stock.cheapest_unused < stock.ceiling => holding
                    .lack(holding.target - (F64x16::from(stock.planned_outsourcing) - holding.outsourced).max(0.0)),
                _ => holding.lack(holding.target),
            };
            let mut searching = Runs::with(wanted);
            if searching.is_empty() {
                continue;
            }
            let cost_later = stage.products[stock.product].remedies.making_cost + stock.uses.transfer_cost;
            for summary in &stock.paths {
                if (searching & self.decided.has_room(summary)).is_empty() {
                    continue;
                }
                let possible = wanted
                    .only(self.decided.on_sale[summary.source as usize])
                    .only(self.decided.capacity[summary.plant as usize]);
                let path = &stage.paths[summary.path as usize];
                let cost = path.unit_cost(slots);
                let mut left_out = if pass == Pass::Reserved {
                    stock.uses.optional_today.below(cost)
                } else {
                    self.not_worth(n, cost)
                };
                if pass != Pass::Reserved && f64::from(summary.cost) > cost_later {
                    left_out += (self.decided.postponable[stock.product] * stock.uses.share)
                        .min(self.decided.holdings[n].target);
                }
                // Outsourcing is an alternative only as far as it is still allowed.
                let outsourced =
                    self.spare_allowance(stock.product).only(cost - stock.ceiling).only(stock.can_outsource.of(slots));
                // An earlier purchase may have stopped at this very limit.
                let most = self.decided.holdings[n].beyond_rounding(wanted - left_out - outsourced).only(possible);
                let made = buy(self, summary.path as usize, most / path.product_yield.of(slots));
                // The paths that follow cost more.
                wanted = (wanted - made).if_above(made * ROUNDING).only(most.where_else(possible, 1.0));
                searching = Runs::with(wanted);
                if searching.is_empty() {
                    break;
                }
            }
        }
    }
}
