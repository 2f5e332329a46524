//! Where goods can be under a design, so that the programme has no column that could only be 0.

use rustc_hash::FxHashMap;

use super::task::Task;
use crate::model::{Period, Site};
use crate::network::{Activity, ByStock, Network, Stock};
use crate::plan::Flow;

pub(super) struct Reach<'a> {
    task: &'a Task<'a>,
    network: Network<'a>,
    /// The flows into each stock that are to be worked out, less those of sites that never have goods.
    inflows: ByStock<Vec<Flow>>,
    /// The sites at which opening stock, arrivals or a given flow can put goods even while they are closed. With each, the last
    /// period in which a given flow takes goods from it.
    with_given_goods: FxHashMap<Site, Option<Period>>,
    /// By period: whether some flow may bring goods to a stock, or a given flow takes them from it.
    is_active: Vec<ByStock<bool>>,
}

impl<'a> Reach<'a> {
    pub fn new(task: &'a Task<'a>) -> Self {
        let model = task.model;
        let mut reach = Self {
            task,
            network: task.network(),
            inflows: ByStock::filled(model, Vec::new()),
            with_given_goods: FxHashMap::default(),
            is_active: vec![ByStock::filled(model, false); model.calendar().period_count()],
        };
        reach.note_given_goods();
        for stock in Stock::all(model) {
            let is_used = |site| task.plan.design().site(site).is_some() || reach.with_given_goods.contains_key(&site);
            let inflows = stock.main_inflows(model).into_iter();
            reach.inflows[stock] =
                inflows.filter(|flow| task.decides(flow.table()) && flow.sites().all(is_used)).collect();
        }
        reach
    }

    fn note_given_goods(&mut self) {
        let task = self.task;
        let held = Stock::at_sites(task.model).filter(|&stock| task.state.held[stock] > 0.0);
        self.with_given_goods.extend(held.filter_map(Stock::site).map(|site| (site, None)));
        for shipment in &task.state.on_the_way {
            for (stock, _) in self.network.activity(shipment.flow, shipment.left_in).gives {
                self.note_arrival(stock, shipment.arrives_in);
            }
        }
        for period in task.periods() {
            for stock in Stock::at_sites(task.model).filter(|stock| stock.arriving(task.model, period) > 0.0) {
                self.note_arrival(stock, period);
            }
            for (flow, _) in task.plan.flows(period).iter() {
                let activity = self.network.activity(flow, period);
                for &(stock, _) in &activity.gives {
                    self.note_arrival(stock, activity.end.period);
                }
                for &(stock, _) in &activity.takes {
                    self.is_active[period.index()][stock] = true;
                    self.with_given_goods.extend(stock.site().map(|site| (site, Some(period))));
                }
            }
        }
    }

    fn note_arrival(&mut self, stock: Stock, period: Period) {
        self.is_active[period.index()][stock] = true;
        if let Some(site) = stock.site() {
            self.with_given_goods.entry(site).or_default();
        }
    }

    #[inline]
    pub fn may_have_goods(&self, stock: Stock, period: Period) -> bool {
        match stock.keeper(self.task.model) {
            None => self.is_active[period.index()][stock],
            Some(keeper) => {
                keeper.is_there(self.network.design, period) || self.with_given_goods.contains_key(&keeper.site())
            }
        }
    }

    /// Goods go into a closed store only to cover what the plan takes from there.
    #[inline]
    fn may_receive(&self, stock: Stock, period: Period) -> bool {
        let Some(keeper) = self.network.missing_keeper(stock, period) else { return true };
        self.with_given_goods.get(&keeper.site()).is_some_and(|&last_taken| last_taken >= Some(period))
    }

    /// A closed site does nothing, except that it may get rid of goods that it is left with.
    #[inline]
    fn is_allowed(&self, activity: &Activity) -> bool {
        let network = self.network;
        let empties = |closed| {
            activity
                .takes
                .iter()
                .any(|&(stock, _)| network.missing_keeper(stock, activity.start.period) == Some(closed))
        };
        let mut closed = activity.uses().filter_map(|(used, period)| network.missing_provider(used.resource, period));
        activity.is_useful(self.task.model)
            && closed.all(empties)
            && activity.gives.iter().all(|&(stock, _)| self.may_receive(stock, activity.end.period))
    }

    #[inline]
    fn has_its_inputs(&self, activity: &Activity) -> bool {
        activity.takes.iter().all(|&(stock, _)| self.may_have_goods(stock, activity.start.period))
    }

    /// The flows to be worked out that leave in this period and end at a site. Those of one table into one stock are
    /// alternatives, and are listed together.
    pub fn flows_between_stocks(&mut self, period: Period) -> Vec<Vec<(Flow, Activity)>> {
        let mut groups: Vec<Vec<(Flow, Activity)>> = Vec::new();
        for stock in Stock::at_sites(self.task.model) {
            for flows in self.inflows[stock].chunk_by(|a, b| a.table() == b.table()) {
                let flows = flows.iter().map(|&flow| (flow, self.network.activity(flow, period)));
                groups.push(flows.filter(|(_, activity)| self.is_allowed(activity)).collect());
            }
        }
        for (_, activity) in groups.iter().flatten() {
            for &(stock, _) in &activity.gives {
                self.is_active[activity.end.period.index()][stock] = true;
            }
        }
        for group in &mut groups {
            group.retain(|(_, activity)| self.has_its_inputs(activity));
        }
        groups
    }

    /// The flows to be worked out that reach a customer in this period. [`Reach::flows_between_stocks`] must have seen
    /// the period.
    pub fn flows_to(&self, demand: Stock, period: Period) -> impl Iterator<Item = (Flow, Activity)> {
        let first = self.task.state.period;
        let flows = self.inflows[demand]
            .iter()
            .filter_map(move |&flow| Some((flow, self.network.arriving_in(flow, period, first)?)));
        flows.filter(|(_, activity)| self.has_its_inputs(activity) && self.is_allowed(activity))
    }
}
