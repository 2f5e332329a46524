//! The adaptive rule: what to do with supply, capacity, cash and stock that the plan did not expect to have.

use super::cash_ahead;
use super::decider::{Decider, Liquidity, ROUNDING, Runs};
use super::sourcing::buy;
use crate::simd::double::{F64x16, ZERO};
use crate::simd::vectorised;

/// Where cash is scarce, it goes first to goods that return each of these in turn, and only then to any that pay.
const GOOD_RETURNS: [f64; 3] = [0.8, 0.5, 0.2];

/// A path is tried for extra goods only if its forecast cost is under this many times their best use.
const MOST_FALL_IN_COST: f64 = 1.25;

/// Safety stock may never be needed, so it is made only for less than this share of what a lack would cost.
const WORTH_OF_SAFETY_STOCK: f64 = 0.65;

pub(super) fn use_surplus(decider: &mut Decider<'_>, liquidity: Liquidity) {
    let stage = decider.stage;
    if let Some(kept) = stage.cash_kept {
        for least_return in GOOD_RETURNS {
            let for_stock = budget(decider, liquidity, kept);
            if !for_stock.any_positive() {
                break;
            }
            make_extra(decider, for_stock, least_return);
        }
    }
    if stage.outsources_for_declined && !stage.deliveries.declined.is_empty() {
        // A sale brings its money back, so it need not leave what the plan keeps for periods after that.
        let for_sales = budget(decider, liquidity, stage.cash_reserve);
        take_up_declined(decider, for_sales);
    }
    let for_stock = budget(decider, liquidity, stage.cash_kept.unwrap_or(stage.cash_reserve));
    make_extra(decider, for_stock, 0.0);
    take_up_declined(decider, ZERO);
}

vectorised! {
    fn budget(decider: &Decider<'_>, liquidity: Liquidity, kept: f64) -> F64x16 {
        decider.budget(liquidity, kept)
    }

    fn make_extra(decider: &mut Decider<'_>, budget: F64x16, least_return: f64) {
        decider.make_extra(budget, least_return);
    }

    fn take_up_declined(decider: &mut Decider<'_>, budget: F64x16) {
        decider.take_up_declined(budget);
    }
}

impl Decider<'_> {
    /// The funds beyond `kept` that neither this period nor the next ones need.
    #[inline(always)]
    fn budget(&self, liquidity: Liquidity, kept: f64) -> F64x16 {
        let mut costs = self.totals.costs;
        for (holding, terms) in self.decided.holdings.iter().zip(&self.stage.stock_terms) {
            costs += holding.spent + (holding.goods - holding.delivered).max(0.0) * terms.holding(self.slots);
        }
        let mut budget = liquidity.funds - costs - kept;
        if let Some(spare) = cash_ahead::spare_cash(self, costs, liquidity) {
            budget = budget.min(spare.for_the_plan);
        }
        budget.if_above(costs * ROUNDING)
    }

    /// With spare capacity, for a unit at a stock's centre today. 0 where there is none: its target then allows for that.
    #[inline(always)]
    fn cost_of_making_later(&self, n: usize) -> f64 {
        let plan = &self.stage.stocks[n];
        let cost = self.stage.products[plan.product].remedies.making_cost;
        if cost.is_finite() { cost + plan.uses.transfer_cost } else { 0.0 }
    }

    /// The most that a unit of safety stock may cost. 0 where none is held.
    #[inline(always)]
    fn worth_of_safety_stock(&self, n: usize) -> f64 {
        let plan = &self.stage.stocks[n];
        let is_exposed = self.stage.products[plan.product].remedies.exposed_demand > 0.0;
        if is_exposed { plan.ceiling * WORTH_OF_SAFETY_STOCK } else { 0.0 }
    }

    /// How much a stock can use beyond its target, for more than these costs of a unit today and by the forecast.
    #[inline(always)]
    fn worth_having(&self, n: usize, cost: F64x16, forecast_cost: F64x16) -> F64x16 {
        let plan = &self.stage.stocks[n];
        let mut extra = plan.uses.extra.above(cost);
        if plan.replaceable > 0.0 {
            // Outsourcing that the minimum calls for cannot be replaced.
            let obligation = self.decided.obligation[plan.product].max(0.0);
            let obliged_share = (obligation / self.stage.products[plan.product].later_outsourcing).min(1.0);
            extra = (extra - obliged_share * plan.replaceable).max(0.0);
        }
        // A fall in demand comes off the dearest uses, and a rise is made now if that costs less than making it later.
        let rise = self.decided.left_to_later[plan.product] * plan.uses.share;
        let is_dearer_later = F64x16::from(self.cost_of_making_later(n)) - forecast_cost;
        let for_rise = rise.where_else(is_dearer_later, rise.min(0.0));
        let is_cheap = F64x16::from(self.worth_of_safety_stock(n)) - cost;
        let for_safety = (self.decided.safety_stock[plan.product] * plan.uses.share).only(is_cheap);
        (extra + plan.uses.making_this_year.above(forecast_cost) + for_rise).max(0.0) + for_safety
    }

    /// Makes goods beyond the targets, where they return more than `least_return`.
    #[inline(always)]
    fn make_extra(&mut self, mut budget: F64x16, least_return: f64) {
        let stage = self.stage;
        let slots = self.slots;
        for &n in &stage.neediest {
            let stock = &stage.stocks[n];
            let centre = n / stage.products.len();
            let volume = self.products.volume[stock.product];
            let best_price = stock.uses.extra.highest_price().max(stock.uses.making_this_year.highest_price());
            let best_use = (best_price * MOST_FALL_IN_COST).max(self.cost_of_making_later(n));
            let most_cost = best_use.max(self.worth_of_safety_stock(n)) / (1.0 + least_return);
            let mut unstored = F64x16::from(stock.uses.declined_today);
            let mut searching = budget;
            let mut runs = Runs::with(searching);
            for summary in stock.paths.iter().take_while(|summary| f64::from(summary.cost) < most_cost) {
                if (runs & self.decided.has_room(summary)).is_empty() {
                    continue;
                }
                let room =
                    self.products.units_in(self.decided.storage[centre], stock.product).min(f64::INFINITY).max(0.0)
                        + unstored;
                searching = searching.only(budget).only(room);
                if !searching.any_positive() {
                    break;
                }
                let possible = searching
                    .only(self.decided.on_sale[summary.source as usize])
                    .only(self.decided.capacity[summary.plant as usize]);
                if !possible.any_positive() {
                    continue;
                }
                let path = &stage.paths[summary.path as usize];
                let cost = path.unit_cost(slots);
                let forecast_cost = f64::from(summary.cost) * (1.0 + least_return);
                let worth_having = self.worth_having(n, cost * (1.0 + least_return), forecast_cost.into());
                let holding = &self.decided.holdings[n];
                let wanted =
                    (worth_having - holding.surplus().max(0.0)).if_above(holding.goods * ROUNDING).only(possible);
                // The paths that follow cost more.
                searching = searching.only(wanted.where_else(possible, 1.0));
                runs = Runs::with(searching);
                if runs.is_empty() {
                    break;
                }
                if !wanted.any_positive() {
                    continue;
                }
                let outlay = cost + stage.stock_terms[n].holding(slots);
                let most = (budget / outlay).min(wanted).min(room);
                let made = buy(self, summary.path as usize, most / path.product_yield.of(slots));
                let stored = (made - unstored).max(0.0);
                unstored -= made - stored;
                self.decided.storage[centre] -= stored * volume;
                budget = (budget - (made * outlay).only(made)).if_above(made * ROUNDING);
            }
        }
    }

    /// Serves demand that the plan turns away: from stock that has no better use, and then by outsourcing within `budget`.
    #[inline(always)]
    fn take_up_declined(&mut self, mut budget: F64x16) {
        let stage = self.stage;
        let slots = self.slots;
        for declined in &stage.deliveries.declined {
            let portion = &stage.deliveries.portions[declined.portion];
            let mut rest = declined.demand.of(slots) - declined.accepted.of(slots);
            for index in portion.lanes.clone() {
                rest -= self.sent(index);
            }
            for index in portion.lanes.clone() {
                let lane = &stage.deliveries.lanes[index];
                let holding = &self.decided.holdings[lane.stock];
                let surplus = holding.surplus().if_above(holding.goods * ROUNDING);
                let room = self.products.units_in(self.decided.throughput[lane.centre], portion.product);
                let margin = self.margin(index);
                let most = room.min(rest).only(surplus + budget).only(lane.has_lane.of(slots)).only(margin).max(0.0);
                if !most.any_positive() {
                    continue;
                }
                // Today's own demand is among the uses, and comes in the order of its margins.
                let kept = self.worth_having(lane.stock, margin, margin) - stage.stocks[lane.stock].uses.declined_today;
                let in_all_centres = ZERO - self.balance(portion.product).lack;
                let from_stock = most.min(surplus - kept.max(0.0)).min(in_all_centres).max(0.0);

                let price = stage.stock_terms[lane.stock].outsourcing_price.of(slots);
                let outlay = (price + lane.cost.of(slots) - portion.penalty.of(slots)).max(0.0);
                let pays = margin - price - outlay * stage.interest_until_paid;
                let affordable = (budget / (outlay * (1.0 + stage.interest_until_paid))).only(budget).only(pays);
                let wanted = affordable.min(most - from_stock).min(self.spare_allowance(portion.product));
                let outsourced = self.outsource(lane.stock, wanted);
                let spent = outsourced * outlay * (1.0 + stage.interest_until_paid);
                budget = (budget - spent).if_above(spent * ROUNDING);

                let more = from_stock + outsourced;
                self.send(index, more);
                self.totals.costs -= more * portion.penalty.of(slots);
                self.totals.sales += more * portion.price.of(slots);
                rest -= more;
            }
        }
    }
}
