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
    /// The sites at which opening stock or a given flow can put goods even while they are closed. With each, the last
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
            let inflows = stock.inflows(model).into_iter();
            reach.inflows[stock] =
                inflows.filter(|flow| task.decides(flow.table()) && flow.sites().all(is_used)).collect();
        }
        reach
    }

    fn note_given_goods(&mut self) {
        let task = self.task;
        let held = Stock::at_sites(task.model).filter(|&stock| task.state.held[stock] > 0.0);
        self.with_given_goods.extend(held.filter_map(Stock::site).map(|site| (site, None)));
        for period in task.periods() {
            for (flow, _) in task.plan.flows(period).iter() {
                let activity = self.network.activity(flow, period);
                for &(stock, _) in &activity.gives {
                    self.is_active[period.index()][stock] = true;
                    if let Some(site) = stock.site() {
                        self.with_given_goods.entry(site).or_default();
                    }
                }
                for &(stock, _) in &activity.takes {
                    self.is_active[period.index()][stock] = true;
                    self.with_given_goods.extend(stock.site().map(|site| (site, Some(period))));
                }
            }
        }
    }

    /// The site of a store, if it is closed, so that goods there break a rule.
    fn closed_store(&self, stock: Stock, period: Period) -> Option<Site> {
        self.network.closed_site(stock.room(self.task.model)?, period)
    }

    pub fn may_have_goods(&self, stock: Stock, period: Period) -> bool {
        match stock.room(self.task.model).map(|room| self.network.closed_site(room, period)) {
            None => self.is_active[period.index()][stock],
            Some(None) => true,
            Some(Some(closed)) => self.with_given_goods.contains_key(&closed),
        }
    }

    /// Goods go into a closed store only to cover what the plan takes from there.
    fn may_receive(&self, stock: Stock, period: Period) -> bool {
        let Some(site) = self.closed_store(stock, period) else { return true };
        self.with_given_goods.get(&site).is_some_and(|&last_taken| last_taken >= Some(period))
    }

    /// A closed site does nothing, except that it may get rid of goods that it is left with.
    fn is_allowed(&self, activity: &Activity, period: Period) -> bool {
        let empties = |site| activity.takes.iter().any(|&(stock, _)| self.closed_store(stock, period) == Some(site));
        let mut closed = activity.uses.iter().filter_map(|&(resource, _)| self.network.closed_site(resource, period));
        activity.is_useful(self.task.model, period)
            && closed.all(empties)
            && activity.gives.iter().all(|&(stock, _)| self.may_receive(stock, period))
    }

    fn has_its_inputs(&self, activity: &Activity, period: Period) -> bool {
        activity.takes.iter().all(|&(stock, _)| self.may_have_goods(stock, period))
    }

    fn allowed_inflows(&self, stock: Stock, period: Period) -> impl Iterator<Item = (Flow, Activity)> {
        let flows = self.inflows[stock].iter().map(move |&flow| (flow, self.network.activity(flow, period)));
        flows.filter(move |(_, activity)| self.is_allowed(activity, period))
    }

    /// The flows to be worked out that end at a site. Those of one table into one stock are alternatives, and are
    /// listed together.
    pub fn flows_between_stocks(&mut self, period: Period) -> Vec<Vec<(Flow, Activity)>> {
        let mut groups: Vec<Vec<(Flow, Activity)>> = Vec::new();
        for stock in Stock::at_sites(self.task.model) {
            let mut table = None;
            for (flow, activity) in self.allowed_inflows(stock, period) {
                if table.replace(flow.table()) != Some(flow.table()) {
                    groups.push(Vec::new());
                }
                groups.last_mut().expect("a group was begun").push((flow, activity));
            }
        }
        for &(stock, _) in groups.iter().flatten().flat_map(|(_, activity)| &activity.gives) {
            self.is_active[period.index()][stock] = true;
        }
        for group in &mut groups {
            group.retain(|(_, activity)| self.has_its_inputs(activity, period));
        }
        groups
    }

    /// The flows to be worked out that end at a customer. [`Reach::flows_between_stocks`] must have seen the period.
    pub fn flows_to(&self, demand: Stock, period: Period) -> impl Iterator<Item = (Flow, Activity)> {
        self.allowed_inflows(demand, period).filter(move |(_, activity)| self.has_its_inputs(activity, period))
    }
}
