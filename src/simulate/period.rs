//! The audit of one period. Every quantity is taken as given, every broken rule is recorded, and play goes on.

use std::collections::BTreeMap;

use super::accounts::LedgerLine;
use super::outcome::Goods;
use super::state::State;
use super::violation::Violation;
use crate::finance::ledger::{Booked, Credit};
use crate::finance::sites::site_costs;
use crate::finance::{Cost, Costs};
use crate::model::schema::Key;
use crate::model::{ProductId, Site};
use crate::network::{Allowance, Balance, ByResource, ByStock, Network, Resource, Rule, Sale, Stock, Store, Yearly};
use crate::plan::{Flow, Flows};
use crate::tolerance::{SmallestTerms, TOLERANCE, exceeds};

/// What the period's flows do to one stock.
#[derive(Clone, Copy, Default)]
struct Movement {
    given: f64,
    discarded: f64,
    taken: f64,
}

/// What is used of a closed site's resources together.
#[derive(Default)]
struct ClosedUse {
    used: f64,
    term: f64,
}

pub(super) struct Audit<'a> {
    network: Network<'a>,
    smallest: &'a SmallestTerms,
    state: &'a mut State,
    violations: &'a mut Vec<Violation>,
    goods: Goods,
    movements: ByStock<Movement>,
    /// What each resource's tolerance follows, besides its use and its limit.
    terms: ByResource,
    costs: Costs,
    sales: f64,
}

impl<'a> Audit<'a> {
    pub fn new(
        network: Network<'a>,
        smallest: &'a SmallestTerms,
        state: &'a mut State,
        violations: &'a mut Vec<Violation>,
    ) -> Self {
        let model = network.model;
        Self {
            goods: Goods::none(model),
            movements: ByStock::filled(model, Movement::default()),
            terms: ByResource::filled(model, 0.0),
            costs: site_costs(model, network.design, state.period),
            sales: 0.0,
            network,
            smallest,
            state,
            violations,
        }
    }

    pub fn run(mut self, flows: Flows) -> (LedgerLine, Goods) {
        let model = self.network.model;
        for (flow, quantity) in flows.iter() {
            self.book(flow, quantity);
        }
        Stock::all(model).for_each(|stock| match stock.balance(model, self.state.period) {
            Balance::PassedOn => self.pass_on(stock),
            Balance::Stored(store) => self.store(stock, store),
            Balance::Sold(sale) => self.sell(stock, sale),
        });
        self.check_resources();
        let line = self.settle();
        (line, Goods { flows, ..self.goods })
    }

    /// `term` is the largest term that went into `used` or `limit`.
    #[inline]
    fn check(&mut self, rule: Rule, keys: impl IntoIterator<Item = (Key, u32)>, used: f64, limit: f64, term: f64) {
        if exceeds(used, limit, term) {
            self.violations.push(Violation::new(rule, self.state.period, keys, used, limit));
        }
    }

    #[inline]
    fn charge(&mut self, product: ProductId, cost: Cost, amount: f64) {
        self.costs[cost] += amount;
        self.state.accounts[product.index()].costs[cost] += amount;
    }

    fn book(&mut self, flow: Flow, quantity: f64) {
        let activity = self.network.activity(flow, self.state.period);
        let product = flow.product();
        // In the flow's own unit, which for raw material is not the product's.
        let smallest =
            self.smallest.of_product(product) / if activity.output() > 0.0 { activity.output() } else { 1.0 };
        if !activity.has_lane {
            self.check(Rule::Lane, flow.keys(), quantity, 0.0, smallest);
        }
        for &(cost, amount) in &activity.costs {
            self.charge(product, cost, quantity * amount);
        }
        for &(stock, amount) in &activity.gives {
            self.movements[stock].given += quantity * amount;
        }
        for &(stock, amount) in &activity.takes {
            if activity.is_discard() {
                self.movements[stock].discarded += quantity * amount;
                self.state.accounts[product.index()].discarded += quantity * amount;
            } else {
                self.movements[stock].taken += quantity * amount;
            }
        }
        for &(resource, amount) in &activity.uses {
            self.goods.used[resource] += quantity * amount;
            self.terms[resource] = self.terms[resource].max(smallest * amount);
        }
    }

    fn pass_on(&mut self, stock: Stock) {
        let Movement { given, discarded, taken } = self.movements[stock];
        self.state.accounts[stock.product().index()].made += given;
        let difference = (given - discarded - taken).abs();
        if difference > TOLERANCE * given.max(self.smallest.of_product(stock.product())) {
            let violation = Violation::new(Rule::ProductionBalance, self.state.period, stock.keys(), difference, 0.0);
            self.violations.push(Violation { to_send: given - discarded, sent: taken, ..violation });
        }
    }

    fn store(&mut self, stock: Stock, store: Store) {
        let Movement { given, discarded, taken } = self.movements[stock];
        let on_hand = self.state.held[stock] * store.kept + (given - discarded);
        let most_on_hand = self.state.most_on_hand[stock].max(on_hand + discarded);
        let term = most_on_hand.max(self.smallest.of_product(stock.product()));
        self.check(Rule::Stock, stock.keys(), taken, on_hand, term);

        let held = (on_hand - taken).max(0.0);
        self.charge(stock.product(), Cost::Holding, held * store.holding_cost);
        self.state.held[stock] = held;
        self.state.most_on_hand[stock] = most_on_hand;
        self.goods.level[stock] = held;
        self.goods.used[store.room] += held * store.volume;
        self.terms[store.room] += term * store.volume;
    }

    fn sell(&mut self, stock: Stock, sale: Sale) {
        let product = stock.product();
        let delivered = self.movements[stock].given;
        let served = delivered.min(sale.demand);
        match sale.penalty {
            Some(penalty) => self.charge(product, Cost::Shortage, (sale.demand - served) * penalty),
            None => self.check(Rule::Demand, stock.keys(), sale.demand, delivered, self.smallest.of_any_product),
        }
        self.check(Rule::Overdelivery, stock.keys(), delivered, sale.demand, self.smallest.of_product(product));
        self.goods.level[stock] = delivered;
        self.sales += served * sale.price;
        let account = &mut self.state.accounts[product.index()];
        account.demand += sale.demand;
        account.served += served;
        account.sales += served * sale.price;
    }

    fn check_resources(&mut self) {
        let period = self.state.period;
        let mut closed: BTreeMap<Site, ClosedUse> = BTreeMap::new();
        for resource in Resource::all(self.network.model) {
            let used = self.goods.used[resource];
            let term = self.terms[resource];
            self.state.used[resource] += used;
            if let Some(site) = self.network.closed_site(resource, period) {
                if used > 0.0 {
                    let all = closed.entry(site).or_default();
                    all.used += used;
                    all.term += term;
                }
                continue;
            }
            match self.network.allowance(resource, period) {
                Allowance::EachPeriod(limit) => self.check(resource.rule(), resource.keys(), used, limit, term),
                Allowance::EachYear(yearly) => self.draw_on(resource, yearly),
                Allowance::ShareOfDemand { product, least, most } => self.check_share(resource, product, least, most),
            }
        }
        for (site, ClosedUse { used, term }) in closed {
            self.check(Rule::of_closed(site), [(site.key(), site.number())], used, 0.0, term);
        }
    }

    fn draw_on(&mut self, resource: Resource, yearly: Yearly) {
        let used = self.goods.used[resource];
        let left = self.state.left[resource];
        let available = yearly.available(left);
        // What is left is the year's amount less earlier use, but the period's own limit is exact.
        let mut term = self.terms[resource];
        if left.is_finite() && !exceeds(used, yearly.period_limit, term) {
            term = term.max(yearly.availability * yearly.amount);
        }
        self.check(resource.rule(), resource.keys(), used, available, term);
        self.state.left[resource] = yearly.left_after(left, used);
        self.goods.available[resource] = available;
        self.goods.left[resource] = self.state.left[resource];
    }

    /// A limit over the horizon is checked in its last period.
    fn check_share(&mut self, resource: Resource, product: ProductId, least: f64, most: f64) {
        if self.state.period == self.network.model.calendar().last() {
            let used = self.state.used[resource];
            let demand = self.state.accounts[product.index()].demand;
            let term = self.smallest.of_product(product);
            self.check(resource.rule(), resource.keys(), used, most * demand, term);
            self.check(Rule::OutsourceMin, resource.keys(), least * demand, used, term);
        }
    }

    fn settle(&mut self) -> LedgerLine {
        let finance = self.network.model.finance();
        let period = self.state.period;
        let booked = Booked { costs: self.costs.total(), sales: self.sales };
        let credit = Credit { limit: finance.credit_limit(), interest_rate: finance.interest_rate() };
        let settled = self.state.ledger.settle(booked, credit);
        if settled.is_short > 0.0 {
            let funds = settled.opening_cash + credit.limit;
            self.violations.push(Violation::new(Rule::Cash, period, [], settled.paid, funds));
        }
        LedgerLine {
            period,
            opening_cash: settled.opening_cash,
            costs: self.costs,
            low_cash: settled.low_cash,
            sales: self.sales,
            received: settled.received,
            interest: settled.interest,
            closing_cash: self.state.ledger.cash,
        }
    }
}
