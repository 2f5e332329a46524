//! The adaptive rule: what to make and buy in.

use super::rule::{Decider, ROUNDING};
use super::tables::{Path, PlannedPurchase, StockShare};
use crate::simd::double::{F64x16, ONE, ZERO};
use crate::simd::vectorised;

/// Which spare supply is bought, and for what.
#[derive(Clone, Copy, PartialEq)]
enum Pass {
    /// More of a harvest that the plan uses up, for what is needed.
    Windfall,
    /// Any, for what is needed.
    Need,
    /// The rest of a windfall, for stock that spares later outsourcing.
    Store,
    /// Any, for such stock, with cash that the plan did not have.
    SpareCash,
}

vectorised! {
    pub(super) fn source(decider: &mut Decider<'_>, funds: F64x16) {
        decider.set_targets();
        decider.source(funds);
    }

    fn make_as_planned(decider: &mut Decider<'_>, used_up: bool) {
        decider.make_as_planned(used_up);
    }

    fn make_more(decider: &mut Decider<'_>, pass: Pass, budget: F64x16) {
        decider.make_more(pass, budget);
    }
}

impl Decider<'_> {
    /// Sets the stock targets: the plan's levels, scaled by the change in the forecast demand that they are held for.
    /// What a full centre cannot hold is added to the target of the centre with the most room.
    #[inline(always)]
    fn set_targets(&mut self) {
        let Self { stage, products, slots, decided, .. } = self;
        let count = stage.products.len();
        for (n, product) in stage.products.iter().enumerate() {
            let expected = product.expected_covered_demand;
            let ratio = if expected > 0.0 { product.covered_demand.of(slots) * (1.0 / expected) } else { ONE };
            for stock in (n..stage.stocks.len()).step_by(count) {
                decided.holdings[stock].target = ratio * stage.stocks[stock].target;
            }
        }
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
            for product in (0..count).filter(|_| excess.any_positive()) {
                let holding = &mut decided.holdings[centre * count + product];
                let overflow = (holding.target - (holding.goods - holding.delivered).max(0.0)).max(0.0) * excess;
                holding.target -= overflow;
                if centre != stage.roomiest {
                    decided.holdings[stage.roomiest * count + product].target += overflow;
                }
            }
        }
    }

    #[inline(always)]
    fn source(&mut self, funds: F64x16) {
        self.meet_outsourcing_minimum();
        self.open_sources();
        // A harvest that the plan uses up is cheap, so any extra of it comes before the plan's other purchases.
        for pass in [Pass::Windfall, Pass::Need, Pass::Store, Pass::SpareCash] {
            let mut budget = F64x16::from(f64::INFINITY);
            match pass {
                Pass::Windfall | Pass::Need => make_as_planned(self, pass == Pass::Windfall),
                Pass::Store => {}
                Pass::SpareCash => {
                    self.outsource_as_planned();
                    let Some(kept) = self.stage.cash_kept else { return };
                    let mut spent = self.totals.costs + kept;
                    for holding in &self.decided.holdings {
                        spent += holding.spent;
                    }
                    budget = (funds - spent).if_above(spent * ROUNDING);
                }
            }
            make_more(self, pass, budget);
        }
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
        let decided = &mut *self.decided;
        let slots = self.slots;
        let raw_volume = self.products.raw_volume[path.product];
        let product_yield = path.product_yield.of(slots);
        let possible = path.has_lanes.of(slots) * product_yield;
        let raw = (decided.capacity[path.plant] * (1.0 / raw_volume))
            .min(most.min(decided.on_sale[path.source]))
            .only(possible)
            .max(0.0);
        let made = raw * product_yield;
        let holding = &mut decided.holdings[path.stock];
        decided.bought.add(index, raw);
        decided.sold[path.source] += raw;
        decided.on_sale[path.source] = (decided.on_sale[path.source] - raw).if_above(raw * ROUNDING);
        decided.capacity[path.plant] = (decided.capacity[path.plant] - raw * raw_volume).if_above(raw * ROUNDING);
        holding.made += made;
        holding.goods += made;
        holding.spent += raw * path.raw_cost(slots) + made * path.transfer_cost.of(slots);
        made
    }

    #[inline(always)]
    fn open_sources(&mut self) {
        let Self { stage, slots, position, decided, .. } = self;
        for (n, source) in stage.sources.iter().enumerate() {
            decided.on_sale[n] = source.terms.can_sell(position.left[source.terms.source], slots);
            decided.sold[n] = ZERO;
        }
        for (capacity, limit) in decided.capacity.iter_mut().zip(&stage.capacities) {
            *capacity = limit.of(slots);
        }
    }

    /// The plan's purchases from the harvests that it uses up, or from the others.
    #[inline(always)]
    fn make_as_planned(&mut self, used_up: bool) {
        let stage = self.stage;
        let slots = self.slots;
        for &PlannedPurchase { path: index, quantity } in &stage.planned {
            let path = &stage.paths[index];
            if stage.sources[path.source].is_used_up != used_up {
                continue;
            }
            let holding = &self.decided.holdings[path.stock];
            self.buy(index, path, (holding.lack(holding.target) / path.product_yield.of(slots)).min(quantity));
        }
        // From here on, only what the plan does not count on for later is on sale.
        for (n, source) in stage.sources.iter().enumerate().filter(|(_, source)| source.is_used_up == used_up) {
            let left = self.position.left[source.terms.source];
            let sold = self.decided.sold[n];
            let spare = (left - source.later_use) * source.terms.availability.of(slots) - sold;
            self.decided.on_sale[n] =
                spare.min(self.decided.on_sale[n]).if_above(sold.max(source.later_use) * ROUNDING);
        }
    }

    /// Turns to spare supply and spare capacity, the cheapest first, as far as that costs less than doing without.
    #[inline(always)]
    fn make_more(&mut self, pass: Pass, mut budget: F64x16) {
        let stage = self.stage;
        let slots = self.slots;
        let is_for_later = matches!(pass, Pass::Store | Pass::SpareCash);
        for &n in &stage.neediest {
            let stock = &stage.stocks[n];
            let holding = &self.decided.holdings[n];
            let centre = n / stage.products.len();
            let volume = self.products.volume[stock.product];
            let max_cost = if pass == Pass::Windfall { stock.displaceable } else { f64::INFINITY };
            if is_for_later && stock.replaceable == 0.0 {
                continue;
            }
            let mut wanted = if is_for_later {
                // Outsourcing that the minimum calls for cannot be replaced.
                let obligation = self.decided.obligation[stock.product].max(0.0);
                let obliged_share = (obligation / stage.products[stock.product].later_outsourcing).min(1.0);
                let worth_having = holding.lack(holding.target + (ONE - obliged_share) * stock.replaceable);
                (self.decided.storage[centre] * (1.0 / volume)).min(worth_having).only(budget)
            } else {
                holding.lack(holding.target)
            };
            if !wanted.any_positive() {
                continue;
            }
            let paths = if matches!(pass, Pass::Windfall | Pass::Store) { &stock.windfall_paths } else { &stock.paths };
            for summary in paths.iter().take_while(|summary| f64::from(summary.cost) < max_cost) {
                let possible = wanted
                    .only(self.decided.on_sale[summary.source as usize])
                    .only(self.decided.capacity[summary.plant as usize]);
                if !possible.any_positive() {
                    continue;
                }
                let path = &stage.paths[summary.path as usize];
                let raw_per_unit = ONE / path.product_yield.of(slots);
                let cost = path.raw_cost(slots) * raw_per_unit + path.transfer_cost.of(slots);
                let most = if pass == Pass::SpareCash { (budget / cost).min(wanted) } else { wanted };
                let made = self.buy(
                    summary.path as usize,
                    path,
                    (most * raw_per_unit).only(F64x16::from(stock.ceiling) - cost),
                );
                wanted = (wanted - made).if_above(made * ROUNDING);
                if is_for_later {
                    self.decided.storage[centre] -= made * volume;
                    budget = (budget - (made * cost).only(made)).if_above(made * ROUNDING);
                    wanted = wanted.only(budget);
                }
                if !wanted.any_positive() {
                    break;
                }
            }
        }
    }
}
