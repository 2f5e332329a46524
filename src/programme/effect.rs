//! What a unit of each thing that can be decided does to the gain and to the rows.

use super::limit::Limit;
use crate::finance::ledger::spendable_from;
use crate::model::{Model, Period};
use crate::network::{Activity, Allowance, Network, Resource, Sale, Stock, Store};
use crate::plan::Design;

/// The terms of a column, or of a constant, while they are being added up.
#[derive(Clone, Debug)]
pub(super) struct Effect<'a> {
    model: &'a Model,
    /// `None` where the programme decides the design, and so never uses a closed site.
    design: Option<&'a Design>,
    /// What it takes from the gain.
    pub cost: f64,
    pub entries: Vec<(Limit, f64)>,
}

impl<'a> Effect<'a> {
    pub fn new(model: &'a Model, design: Option<&'a Design>) -> Self {
        Self { model, design, cost: 0.0, entries: Vec::new() }
    }

    pub fn clear(&mut self) {
        self.cost = 0.0;
        self.entries.clear();
    }

    #[inline]
    pub fn add(&mut self, limit: Limit, coefficient: f64) {
        match self.entries.iter_mut().find(|(other, _)| *other == limit) {
            Some((_, sum)) => *sum += coefficient,
            None => self.entries.push((limit, coefficient)),
        }
    }

    #[inline]
    pub fn pay(&mut self, period: Period, amount: f64) {
        self.cost += amount;
        self.add(Limit::Cash(period), amount);
    }

    #[inline]
    pub fn earn(&mut self, period: Period, revenue: f64) {
        self.cost -= revenue;
        self.add(Limit::Cash(spendable_from(period, self.model.finance())), -revenue);
    }

    /// `quantity` units of a flow, with the sale of what it brings to a customer.
    pub fn flow(&mut self, activity: &Activity, period: Period, quantity: f64) {
        self.flow_without_sales(activity, period, quantity);
        for &(stock, amount) in activity.gives.iter().filter(|(stock, _)| stock.is_demand()) {
            let price = stock.sale(self.model, period).map_or(0.0, |sale| sale.price);
            self.add(Limit::Balance(stock, period), quantity * amount);
            self.earn(period, quantity * amount * price);
        }
    }

    /// The same, where the caller accounts for what customers get.
    #[inline]
    pub fn flow_without_sales(&mut self, activity: &Activity, period: Period, quantity: f64) {
        self.pay(period, quantity * activity.unit_cost());
        for &(stock, amount) in &activity.takes {
            self.add(Limit::Balance(stock, period), quantity * amount);
        }
        for &(resource, amount) in &activity.uses {
            self.use_of(resource, period, quantity * amount);
        }
        for &(stock, amount) in activity.gives.iter().filter(|(stock, _)| !stock.is_demand()) {
            self.add(Limit::Balance(stock, period), -quantity * amount);
        }
    }

    #[inline]
    fn use_of(&mut self, resource: Resource, period: Period, amount: f64) {
        let network = self.design.map(|design| Network::new(self.model, design));
        if let Some(site) = network.and_then(|network| network.closed_site(resource, period)) {
            self.add(Limit::Closed(site, period), amount);
            return;
        }
        match resource.allowance_without_site(self.model, period) {
            None | Some(Allowance::EachPeriod(_)) => self.add(Limit::Use(resource, period), amount),
            Some(Allowance::EachYear(yearly)) => {
                if yearly.availability > 0.0 {
                    let year = self.model.calendar().year_index(period) as u32;
                    self.add(Limit::YearlyUse(resource, year), amount / yearly.availability);
                }
                self.add(Limit::Use(resource, period), amount);
            }
            Some(Allowance::ShareOfDemand { .. }) => {
                self.add(Limit::MostUse(resource), amount);
                self.add(Limit::LeastUse(resource), amount);
            }
        }
    }

    /// A unit in a store at a period's end.
    pub fn held(&mut self, stock: Stock, store: &Store, period: Period) {
        self.pay(period, store.holding_cost);
        self.add(Limit::Balance(stock, period), 1.0);
        self.use_of(store.room, period, store.volume);
        self.add(Limit::SafetyStock(stock.product(), period), 1.0);
        if period == self.model.calendar().last() {
            self.cost -= store.residual_value;
        } else {
            let kept = stock.store(self.model, period.next()).map_or(0.0, |store| store.kept);
            self.add(Limit::Balance(stock, period.next()), -kept);
        }
    }

    /// A unit of demand that is not met.
    pub fn unmet(&mut self, stock: Stock, sale: &Sale, period: Period) {
        self.add(Limit::Balance(stock, period), 1.0);
        self.pay(period, sale.penalty.unwrap_or(0.0));
    }

    /// A unit of cash that is left once a period's costs are paid.
    pub fn spare_cash(&mut self, period: Period) {
        self.add(Limit::Cash(period), 1.0);
        self.add(Limit::Cash(period.next()), -1.0);
        self.add(Limit::Reserve(period), -1.0);
    }

    /// A unit that is borrowed to pay them.
    pub fn debt(&mut self, period: Period) {
        self.add(Limit::Cash(period), -1.0);
        self.add(Limit::Cash(period.next()), 1.0);
        self.add(Limit::Reserve(period), 1.0);
        self.pay(period.next(), self.model.finance().interest_rate());
    }
}
