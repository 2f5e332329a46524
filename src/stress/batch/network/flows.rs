//! A plan's flows through the horizon, and the sums over them that a period needs.

use std::collections::BTreeMap;

use super::terms::{PlannedFlow, Terms};
use crate::model::Period;
use crate::network::{ByStock, Network, Resource, Stock};
use crate::plan::{FlowTable, Plan};
use crate::policy::fixed::is_kept;
use crate::policy::query::{Sum, Value};
use crate::simd::double::{F64x16, ZERO};

/// An amount for each unit of the quantity at a position.
#[derive(Clone, Copy, Debug)]
pub(super) struct Weight {
    pub position: usize,
    pub amount: Value,
}

#[derive(Clone, Debug, Default)]
pub(super) struct WeightedSum(pub Vec<Weight>);

impl WeightedSum {
    pub fn add(&mut self, position: usize, amount: Value) {
        if amount.base != 0.0 {
            self.0.push(Weight { position, amount });
        }
    }

    pub fn add_all(&mut self, position: usize, amounts: &Sum) {
        for &amount in &amounts.0 {
            self.add(position, amount);
        }
    }

    #[inline(always)]
    pub fn of(&self, quantities: &[F64x16], slots: &[F64x16]) -> F64x16 {
        let mut sum = ZERO;
        for weight in &self.0 {
            sum += quantities[weight.position] * weight.amount.of(slots);
        }
        sum
    }
}

/// Sums by what they are of.
pub(super) struct Sums<K>(pub BTreeMap<K, WeightedSum>);

impl<K: Ord> Sums<K> {
    pub fn new() -> Self {
        Self(BTreeMap::new())
    }

    pub fn add(&mut self, key: K, position: usize, amount: Value) {
        self.0.entry(key).or_default().add(position, amount);
    }

    pub fn get(&self, key: K) -> WeightedSum {
        self.0.get(&key).cloned().unwrap_or_default()
    }
}

/// The flows that `fixed` sets out to make.
pub(super) struct PlannedFlows {
    /// By period: all that can run, but for contracts and discards.
    by_period: Vec<Vec<PlannedFlow>>,
    /// By period: what is to be discarded of each stock.
    pub discards: Vec<BTreeMap<Stock, f64>>,
    longest_lead_time: usize,
    /// How many quantities a batch keeps. A position is used again once its flow has arrived.
    pub position_count: usize,
    /// The stocks at sites that can ever have goods or count towards a minimum.
    pub at_sites: Vec<Stock>,
    /// The position of each of those, and of each customer's stock.
    pub stock_positions: ByStock<usize>,
    pub stock_count: usize,
}

impl PlannedFlows {
    pub fn new(network: Network<'_>, plan: &Plan) -> Self {
        let model = network.model;
        let mut by_period = Vec::new();
        let mut discards = Vec::new();
        let mut is_touched = ByStock::filled(model, false);
        for period in model.calendar().periods() {
            let mut flows = Vec::new();
            let mut discarded = BTreeMap::new();
            for (flow, quantity) in plan.flows(period).iter() {
                let activity = network.activity(flow, period);
                let is_wanted =
                    quantity > 0.0 && flow.table() != FlowTable::Contracts && is_kept(network, flow, period);
                if !is_wanted || !network.can_run(&activity) {
                    continue;
                }
                for &(stock, _) in activity.takes.iter().chain(&activity.gives) {
                    is_touched[stock] = true;
                }
                if activity.is_discard {
                    *discarded.entry(activity.takes[0].0).or_default() += quantity;
                } else {
                    flows.push(PlannedFlow { flow, activity, quantity, position: 0 });
                }
            }
            by_period.push(flows);
            discards.push(discarded);
        }

        let lead_time =
            |planned: &PlannedFlow| planned.activity.end.period.index() - planned.activity.start.period.index();
        let longest_lead_time = by_period.iter().flatten().map(lead_time).max().unwrap_or(0);
        let most_flows = by_period.iter().map(Vec::len).max().unwrap_or(0);
        for (period, flows) in by_period.iter_mut().enumerate() {
            let first = period % (longest_lead_time + 1) * most_flows;
            for (position, planned) in (first..).zip(flows) {
                planned.position = position;
            }
        }

        let matters = |&stock: &Stock| {
            let has_goods = is_touched[stock] || stock.initial(model) > 0.0 || stock.all_arriving(model) > 0.0;
            let has_a_minimum = |period| model.at(period).minimum_stock(stock.item()) > 0.0;
            has_goods || (stock.keeper(model).is_some() && model.calendar().periods().any(has_a_minimum))
        };
        let at_sites: Vec<Stock> = Stock::at_sites(model).filter(matters).collect();
        let mut stock_positions = ByStock::filled(model, usize::MAX);
        let mut stock_count = 0;
        for stock in at_sites.iter().copied().chain(Stock::at_customers(model)) {
            stock_positions[stock] = stock_count;
            stock_count += 1;
        }
        let position_count = (longest_lead_time + 1) * most_flows;
        Self { by_period, discards, longest_lead_time, position_count, at_sites, stock_positions, stock_count }
    }

    pub fn starting_in(&self, period: Period) -> &[PlannedFlow] {
        &self.by_period[period.index()]
    }

    /// Those that left before a period, and arrive in it or later.
    pub fn on_the_way(&self, period: Period) -> impl Iterator<Item = &PlannedFlow> {
        let earlier = &self.by_period[period.index().saturating_sub(self.longest_lead_time)..period.index()];
        earlier.iter().flatten().filter(move |planned| planned.activity.end.period >= period)
    }
}

/// What some flows do to each stock and resource, and in which period.
pub(super) struct Effects {
    pub given: Sums<(Stock, Period)>,
    pub taken: Sums<(Stock, Period)>,
    /// Of all but mixes.
    pub used: Sums<(Resource, Period)>,
}

impl Effects {
    pub fn of<'a>(flows: impl Iterator<Item = &'a PlannedFlow>, terms: &mut Terms<'_>) -> Self {
        let mut effects = Self { given: Sums::new(), taken: Sums::new(), used: Sums::new() };
        for planned in flows {
            let PlannedFlow { activity, position, .. } = planned;
            for &(stock, amount) in &activity.takes {
                effects.taken.add((stock, activity.start.period), *position, terms.taken(planned, stock, amount));
            }
            for &(stock, amount) in &activity.gives {
                effects.given.add((stock, activity.end.period), *position, terms.given(planned, stock, amount));
            }
            for (used, period) in activity.uses().filter(|(used, _)| !used.resource.is_a_mix()) {
                effects.used.add((used.resource, period), *position, terms.used(planned, used));
            }
        }
        effects
    }
}

/// What one period's tables are made from.
pub(super) struct PeriodFlows<'a> {
    pub period: Period,
    pub all: &'a PlannedFlows,
    pub starting: Effects,
    pub on_the_way: Effects,
}

impl<'a> PeriodFlows<'a> {
    pub fn new(all: &'a PlannedFlows, period: Period, terms: &mut Terms<'_>) -> Self {
        let starting = Effects::of(all.starting_in(period).iter(), terms);
        let on_the_way = Effects::of(all.on_the_way(period), terms);
        Self { period, all, starting, on_the_way }
    }

    pub fn position_of(&self, stock: Stock) -> usize {
        self.all.stock_positions[stock]
    }
}
