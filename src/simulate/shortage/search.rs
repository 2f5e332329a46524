//! The search for what blocks a demand.
//!
//! It goes upstream and back in time from the customer, along every way that more goods could come, and notes the first
//! limit on each.

use std::collections::BTreeSet;

use crate::model::Period;
use crate::network::{Activity, Allowance, Balance, Network, Resource, Stock};
use crate::plan::{Flow, FlowTable, Plan};
use crate::simulate::outcome::Outcome;
use crate::tolerance::exceeds;

/// What the ways to one demand run into.
#[derive(Default)]
pub(super) struct Blocks {
    /// The resources that are used up.
    pub resources: BTreeSet<Resource>,
    /// The latest period in which a store on some way is full.
    pub last_full: Option<Period>,
    /// The tables on some way that the plan gives.
    pub given: BTreeSet<FlowTable>,
    /// Whether some way is not blocked and would pay.
    pub has_open_way: bool,
    /// Whether some way would not pay.
    pub has_dear_way: bool,
    /// Whether any open site could make the product.
    pub can_be_made: bool,
    /// Whether a store that could deliver it keeps some until the end.
    pub is_kept: bool,
}

/// The part of a way that has been followed so far, for one unit at the customer.
#[derive(Clone, Copy)]
struct Way {
    /// How much it needs from the stock that it has reached.
    units: f64,
    cost: f64,
    /// A table on it that the plan gives. That blocks the way only if the whole of it would pay.
    given: Option<FlowTable>,
}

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
}

impl Search<'_> {
    /// Follows every way into a demand.
    pub fn run(&mut self, demand: Stock, period: Period) {
        let way = Way { units: 1.0, cost: 0.0, given: None };
        for flow in demand.inflows(self.network.model) {
            let activity = self.network.activity(flow, period);
            if self.follow(flow, &activity, period, way) && self.worth.is_finite() {
                self.blocks.is_kept |= activity.takes.iter().any(|&(stock, _)| self.is_never_empty(stock, period));
            }
        }
    }

    fn is_never_empty(&self, stock: Stock, from: Period) -> bool {
        let mut later = self.outcome.goods[from.index()..].iter();
        later.all(|goods| exceeds(goods.level[stock], 0.0, self.smallest))
    }

    fn follow_into(&mut self, stock: Stock, mut period: Period, mut way: Way) {
        let model = self.network.model;
        loop {
            for flow in stock.inflows(model) {
                self.follow(flow, &self.network.activity(flow, period), period, way);
            }
            let Some(before) = period.previous() else { return };
            let Some(store) = stock.store(model, before) else { return };
            if self.network.closed_site(store.room, before).is_some() {
                return;
            } else if self.is_used_up(store.room, store.volume, before) {
                self.blocks.resources.insert(store.room);
                self.blocks.last_full = self.blocks.last_full.max(Some(before));
                return;
            }
            way.cost += way.units * store.holding_cost;
            period = before;
        }
    }

    /// Follows one flow upstream. Returns whether the way goes on beyond it.
    fn follow(&mut self, flow: Flow, activity: &Activity, period: Period, way: Way) -> bool {
        let model = self.network.model;
        if !self.network.can_run(activity, period) || !activity.is_useful(model, period) {
            return false;
        }
        let units = way.units / activity.output();
        let is_given = !self.plan.missing.contains(&flow.table());
        let way = Way {
            units,
            cost: way.cost + units * activity.unit_cost(),
            given: way.given.or(is_given.then_some(flow.table())),
        };
        if activity.takes.is_empty() {
            self.end_at_source(activity, period, way);
            return false;
        } else if let Some(resource) = self.first_used_up(activity, period) {
            self.blocks.resources.insert(resource);
            return false;
        }
        for &(stock, amount) in &activity.takes {
            self.follow_into(stock, period, Way { units: units * amount, ..way });
        }
        true
    }

    fn end_at_source(&mut self, activity: &Activity, period: Period, way: Way) {
        let is_made = |&(stock, _): &(Stock, f64)| stock.balance(self.network.model, period) == Balance::PassedOn;
        self.blocks.can_be_made |= activity.gives.iter().any(is_made);
        if self.worth.is_finite() && way.cost >= self.worth {
            self.blocks.has_dear_way = true;
        } else if let Some(table) = way.given {
            self.blocks.given.insert(table);
        } else if let Some(resource) = self.first_used_up(activity, period) {
            self.blocks.resources.insert(resource);
        } else {
            self.blocks.has_open_way = true;
        }
    }

    /// The one nearest the customer.
    fn first_used_up(&self, activity: &Activity, period: Period) -> Option<Resource> {
        let mut uses = activity.uses.iter().rev();
        uses.find(|&&(resource, amount)| self.is_used_up(resource, amount, period)).map(|&(resource, _)| resource)
    }

    /// `amount` is what a unit takes of it.
    fn is_used_up(&self, resource: Resource, amount: f64, period: Period) -> bool {
        let is_reached = |used: f64, limit: f64| limit.is_finite() && !exceeds(limit, used, amount * self.smallest);
        let goods = &self.outcome.goods[period.index()];
        match self.network.allowance(resource, period) {
            Allowance::EachPeriod(limit) => is_reached(goods.used[resource], limit),
            Allowance::EachYear(yearly) => {
                let calendar = self.network.model.calendar();
                let year_end = (calendar.year_index(period) + 1) * calendar.seasons() - 1;
                let counted = 1.0 - self.supply_margin();
                let drawn = yearly.amount - self.outcome.goods[year_end].left[resource];
                is_reached(goods.used[resource], goods.available[resource].min(counted * yearly.period_limit))
                    || is_reached(drawn, counted * yearly.amount)
            }
            Allowance::ShareOfDemand { product, most, .. } => {
                is_reached(self.outcome.total_use(resource), most * self.outcome.accounts[product.index()].demand)
            }
        }
    }

    /// The share of the supply that is not there for this demand. Required demand may draw on all of it.
    pub fn supply_margin(&self) -> f64 {
        if self.worth.is_finite() { self.plan.buffers.supply_margin } else { 0.0 }
    }
}
