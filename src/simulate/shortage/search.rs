//! The search for what blocks a demand.
//!
//! It goes upstream and back in time from the customer, along every way that more goods could come, and notes the first
//! limit on each.

use rustc_hash::FxHashMap;

use super::blocks::{Blocks, keep_latest};
use crate::model::Period;
use crate::network::{Activity, Allowance, Network, Resource, Stock, Use, share_of};
use crate::plan::{Flow, FlowTable, Plan};
use crate::simulate::outcome::Outcome;
use crate::tolerance::exceeds;

/// A way is followed through at most so many recipes and moves.
const DEEPEST: usize = 40;

/// The part of a way that has been followed so far, for one unit at the customer.
#[derive(Clone, Copy)]
struct Way {
    /// How much it needs from the stock that it has reached.
    units: f64,
    cost: f64,
    /// A table on it that the plan gives. That blocks the way only if the whole of it would pay.
    given: Option<FlowTable>,
    /// How many recipes and moves it has passed.
    depth: usize,
}

/// What was found upstream of the inputs of recipes and moves. Many ways meet there, and some go round in a circle.
pub(super) type Explored = FxHashMap<(Stock, Period), Blocks>;

pub(super) struct Search<'a> {
    pub network: Network<'a>,
    /// As given, before completion.
    pub plan: &'a Plan,
    pub outcome: &'a Outcome,
    /// The most that a unit may cost and still pay. Infinite where the demand must be met.
    pub worth: f64,
    /// The smallest term of a rule on goods.
    pub smallest: f64,
    pub blocks: Blocks,
    pub explored: &'a mut Explored,
}

impl Search<'_> {
    /// Follows every way into a demand.
    pub fn run(&mut self, demand: Stock, period: Period) {
        let way = Way { units: 1.0, cost: 0.0, given: None, depth: 0 };
        for flow in demand.inflows(self.network.model) {
            if let Some(activity) = self.follow(flow, demand, period, way)
                && self.worth.is_finite()
            {
                let is_never_empty = |&(stock, _): &(Stock, f64)| self.is_never_empty(stock, activity.start.period);
                self.blocks.is_kept |= activity.takes.iter().any(is_never_empty);
            }
        }
    }

    /// Whether it has more than its minimum from this period to the last.
    fn is_never_empty(&self, stock: Stock, from: Period) -> bool {
        let model = self.network.model;
        model.calendar().periods().skip(from.index()).all(|period| {
            let held = self.outcome.goods[period.index()].level[stock];
            exceeds(held, model.at(period).minimum_stock(stock.item()), self.smallest)
        })
    }

    fn follow_into(&mut self, stock: Stock, mut period: Period, mut way: Way) {
        let model = self.network.model;
        let needed_in = period;
        loop {
            for flow in stock.inflows(model) {
                self.follow(flow, stock, period, way);
            }
            let Some(before) = period.previous() else { return };
            let Some(store) = stock.store(model, before) else { return };
            if self.network.missing_keeper(stock, before).is_some() {
                return;
            } else if let Some(full) = stock.held_uses(model).iter().find(|used| self.is_used_up(used, before)) {
                keep_latest(&mut self.blocks.resources, full.resource, before);
                return;
            } else if stock.shelf_life(model).is_some_and(|life| needed_in.index() - before.index() > life) {
                self.blocks.expired.insert(stock);
                return;
            }
            way.cost += way.units * store.holding_cost;
            period = before;
        }
    }

    /// Follows one flow that would bring goods to a stock in this period. Returns it, if the way goes on beyond it.
    fn follow(&mut self, flow: Flow, stock: Stock, period: Period, way: Way) -> Option<Activity> {
        let model = self.network.model;
        let Some(activity) = self.network.arriving_in(flow, period, Period::FIRST) else {
            self.blocks.is_too_early |= self.network.can_run(&self.network.activity(flow, Period::FIRST));
            return None;
        };
        let output = activity.gives.iter().find(|given| given.0 == stock && given.1 > 0.0)?.1;
        if !activity.is_useful(model) {
            return None;
        } else if !self.network.can_run(&activity) {
            if let Some(maker) = activity.maker.filter(|&maker| self.network.design.site(maker).is_some()) {
                keep_latest(&mut self.blocks.closed, maker, activity.operator()?.1);
            }
            return None;
        }
        let units = way.units / output;
        let way = Way {
            units,
            cost: way.cost + units * activity.unit_cost(),
            given: way.given.or(self.plan.gives(flow.table()).then_some(flow.table())),
            ..way
        };
        self.blocks.can_be_made |= activity.maker.is_some();
        if activity.takes.is_empty() {
            self.end_at_source(&activity, way);
            return None;
        } else if self.note_used_up(&activity) {
            return None;
        }
        let is_between_plants = matches!(stock, Stock::Plant(..));
        if is_between_plants {
            self.follow_inputs(&activity, stock, way);
        } else {
            for &(source, amount) in &activity.takes {
                self.follow_into(source, activity.start.period, Way { units: units * amount, ..way });
            }
        }
        Some(activity)
    }

    /// A run needs all of its inputs. So it is blocked by those that it cannot get, and by nothing else.
    fn follow_inputs(&mut self, activity: &Activity, output: Stock, way: Way) {
        let period = activity.start.period;
        let mut blocked = Blocks::default();
        let mut is_blocked = false;
        for &(stock, amount) in &activity.takes {
            let mut found = self.explore(stock, period, Way { units: way.units * amount, depth: way.depth + 1, ..way });
            if found.has_open_way {
                continue;
            }
            if activity.maker.is_some() && found.lacking.is_empty() && !found.has_dear_way && found.given.is_empty() {
                found.lacking.insert(stock, period);
            }
            is_blocked = true;
            blocked.merge(found);
        }
        let stuck = activity
            .gives
            .iter()
            .find(|&&(other, _)| other != output && self.has_no_outlet(other, activity.end.period));
        if is_blocked {
            self.blocks.merge(blocked);
        } else if let Some(&(by_product, _)) = stuck {
            keep_latest(&mut self.blocks.stuck, by_product, activity.end.period);
        } else if let Some(mix) = activity.start.uses.iter().find(|used| self.spoils_the_mix(used, period)) {
            keep_latest(&mut self.blocks.resources, mix.resource, period);
        } else {
            self.blocks.has_open_way = true;
        }
    }

    fn explore(&mut self, stock: Stock, period: Period, way: Way) -> Blocks {
        if let Some(found) = self.explored.get(&(stock, period)) {
            return found.clone();
        } else if way.depth > DEEPEST {
            return Blocks::default();
        }
        self.explored.insert((stock, period), Blocks::default());
        let outer = std::mem::take(&mut self.blocks);
        self.follow_into(stock, period, way);
        self.blocks.has_open_way |= self.is_never_empty(stock, period);
        let found = std::mem::replace(&mut self.blocks, outer);
        self.explored.insert((stock, period), found.clone());
        found
    }

    /// Whether more of an item could not be thrown away, kept, used or sold.
    fn has_no_outlet(&self, stock: Stock, period: Period) -> bool {
        let model = self.network.model;
        let is_full = || stock.held_uses(model).iter().any(|used| self.is_used_up(used, period));
        let is_still_taken = |market: Stock| {
            let goods = &self.outcome.goods[period.index()];
            market
                .sale(model, period)
                .is_some_and(|sale| sale.most(goods.wanted[market]) > goods.level[market] + self.smallest)
        };
        let mut markets = Stock::at_customers(model).filter(|market| market.item() == stock.item());
        stock.disposal_cost(model, period).is_none()
            && (stock.keeper(model).is_none() || is_full())
            && model.derived.users[stock.item().index()].is_empty()
            && !markets.any(is_still_taken)
    }

    fn spoils_the_mix(&self, used: &Use, period: Period) -> bool {
        let goods = &self.outcome.goods[period.index()];
        used.resource.is_a_mix()
            && used.net() > 0.0
            && !exceeds(goods.available[used.resource], goods.used[used.resource], 0.0)
    }

    fn end_at_source(&mut self, activity: &Activity, way: Way) {
        if self.worth.is_finite() && way.cost >= self.worth {
            self.blocks.has_dear_way = true;
        } else if let Some(table) = way.given {
            self.blocks.given.insert(table);
        } else if !self.note_used_up(activity) {
            self.blocks.has_open_way = true;
        }
    }

    /// Notes the resource that is used up nearest the customer, and returns whether there is one.
    fn note_used_up(&mut self, activity: &Activity) -> bool {
        let used_up = activity.uses().rev().find(|&(used, period)| self.is_used_up(used, period));
        if let Some((used, period)) = used_up {
            keep_latest(&mut self.blocks.resources, used.resource, period);
        }
        used_up.is_some()
    }

    fn is_used_up(&self, used: &Use, period: Period) -> bool {
        let Use { resource, amount, .. } = *used;
        if amount == 0.0 || resource.is_a_mix() {
            return false;
        }
        let is_reached = |used: f64, limit: f64| limit.is_finite() && !exceeds(limit, used, amount * self.smallest);
        let goods = &self.outcome.goods[period.index()];
        match self.network.allowance(resource, period) {
            Allowance::EachPeriod(limit) => is_reached(goods.used[resource], limit),
            Allowance::EachYear(yearly) => {
                let calendar = self.network.model.calendar();
                let year_end = calendar.year_end(period).index();
                let counted = 1.0 - self.supply_margin();
                let signed = self.outcome.flows(Period::from_index(year_end + 1 - calendar.seasons()));
                let area = if let Resource::Supply(supplier, material) = resource {
                    signed.get(Flow::Contract(supplier, material))
                } else {
                    0.0
                };
                let harvest = yearly.harvest(area);
                let drawn = harvest - self.outcome.goods[year_end].left[resource];
                is_reached(goods.used[resource], goods.available[resource].min(counted * yearly.period_limit))
                    || is_reached(drawn, counted * harvest)
            }
            Allowance::ShareOfDemand { product, most, .. } => is_reached(
                self.outcome.total_use(resource),
                share_of(self.outcome.accounts[product.index()].demand, most),
            ),
            Allowance::AtLeast(_) | Allowance::InAll(_) => false,
        }
    }

    /// The share of the supply that is not there for this demand. Required demand may draw on all of it.
    pub fn supply_margin(&self) -> f64 {
        if self.worth.is_finite() { self.plan.buffers.supply_margin } else { 0.0 }
    }
}
