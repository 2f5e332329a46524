//! The rules of one period. Every quantity is taken as given, every broken rule is recorded, and play goes on.

use super::ledger::{FlowTerms, LedgerLine};
use super::outcome::Goods;
use super::state::State;
use super::tolerance::{SmallestTerms, TOLERANCE, exceeds};
use super::violation::{Rule, Violation};
use crate::finance::sites::site_costs;
use crate::finance::{Cost, Costs};
use crate::model::grid::Grid;
use crate::model::schema::Key;
use crate::model::{DcId, Model, PlantId, ProductId, Values};
use crate::plan::{Design, Flow, Flows};

/// A plant's goods of one product.
#[derive(Clone, Copy, Default)]
struct Output {
    made: f64,
    discarded: f64,
    sent: f64,
}

/// A centre's goods of one product.
#[derive(Clone, Copy, Default)]
struct Movement {
    /// Transfers and outsourcing, less discards.
    arrived: f64,
    discarded: f64,
    delivered: f64,
}

pub(super) struct Play<'a> {
    model: &'a Model,
    design: &'a Design,
    today: Values<'a>,
    smallest: &'a SmallestTerms,
    state: &'a mut State,
    violations: &'a mut Vec<Violation>,
    goods: Goods,
    output: Grid<PlantId, ProductId, Output>,
    movement: Grid<DcId, ProductId, Movement>,
    costs: Costs,
    sales: f64,
}

impl<'a> Play<'a> {
    pub fn new(
        model: &'a Model,
        design: &'a Design,
        smallest: &'a SmallestTerms,
        state: &'a mut State,
        violations: &'a mut Vec<Violation>,
    ) -> Self {
        let goods = Goods {
            flows: Flows::default(),
            bought: Grid::filled(model, 0.0),
            can_sell: Grid::filled(model, 0.0),
            left: Grid::filled(model, 0.0),
            load: vec![0.0; model.plants().len()],
            stock: Grid::filled(model, 0.0),
            stored: vec![0.0; model.dcs().len()],
            passed: vec![0.0; model.dcs().len()],
            delivered: Grid::filled(model, 0.0),
        };
        let today = model.at(state.period);
        let costs = site_costs(model, design, state.period);
        let output = Grid::filled(model, Output::default());
        let movement = Grid::filled(model, Movement::default());
        Self { model, design, today, smallest, state, violations, goods, output, movement, costs, sales: 0.0 }
    }

    pub fn run(mut self, flows: Flows) -> (LedgerLine, Goods) {
        flows.iter().for_each(|(flow, quantity)| self.book(flow, quantity));
        self.supply();
        self.plants();
        self.centres();
        self.customers();
        let line = self.cash();
        if self.state.period == self.model.calendar().last() {
            self.outsourcing_shares();
        }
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
        let terms = FlowTerms::of(flow, self.model, self.design, self.state.period);
        let product = flow.product();
        if !terms.has_lane {
            self.check(Rule::Lane, flow.keys(), quantity, 0.0, self.smallest.of_product(product));
        }
        terms.costs.into_iter().for_each(|(cost, a_unit)| self.charge(product, cost, quantity * a_unit));
        let account = &mut self.state.accounts[product.index()];
        match flow {
            Flow::Purchase(supplier, plant, _) => {
                self.goods.bought[(supplier, self.model.material(product))] += quantity;
                self.goods.load[plant.index()] += quantity * self.model.raw_volume(product);
                self.output[(plant, product)].made += quantity * terms.product_yield;
                account.made += quantity * terms.product_yield;
            }
            Flow::Transfer(plant, dc, _) => {
                self.output[(plant, product)].sent += quantity;
                self.movement[(dc, product)].arrived += quantity;
            }
            Flow::Outsourcing(dc, _) => {
                self.movement[(dc, product)].arrived += quantity;
                account.outsourced += quantity;
            }
            Flow::Delivery(dc, customer, _) => {
                self.movement[(dc, product)].delivered += quantity;
                self.goods.delivered[(customer, product)] += quantity;
            }
            Flow::PlantDiscard(plant, _) => {
                self.output[(plant, product)].discarded += quantity;
                account.discarded += quantity;
            }
            Flow::DcDiscard(dc, _) => {
                self.movement[(dc, product)].arrived -= quantity;
                self.movement[(dc, product)].discarded += quantity;
                account.discarded += quantity;
            }
        }
    }

    fn supply(&mut self) {
        for supplier in self.model.suppliers() {
            for material in self.model.materials() {
                let source = (supplier, material);
                let bought = self.goods.bought[source];
                let left = self.state.left[source];
                let can_sell = self.today.can_sell(supplier, material, left);
                let availability = self.today.availability(supplier, material);
                // What is left is the year's harvest less earlier sales, but the period's own limit is exact.
                let mut term = self.smallest.of_any_product;
                if left.is_finite() && !exceeds(bought, self.today.period_capacity(supplier, material), term) {
                    term = term.max(availability * self.model.annual_capacity(supplier, material, self.state.period));
                }
                let keys = [(Key::Supplier, supplier.0), (Key::Material, material.0)];
                self.check(Rule::Supply, keys, bought, can_sell, term);
                if availability > 0.0 && left.is_finite() {
                    self.state.left[source] = (left - bought / availability).max(0.0);
                }
                self.goods.can_sell[source] = can_sell;
                self.goods.left[source] = self.state.left[source];
            }
        }
    }

    fn plants(&mut self) {
        for plant in self.model.plants() {
            let key = (Key::Plant, plant.0);
            let load = self.goods.load[plant.index()];
            let term = self.smallest.of_any_product;
            match self.design.open_level(plant, self.state.period) {
                Some(level) => self.check(Rule::PlantCapacity, [key], load, self.today.capacity(plant, level), term),
                None => self.check(Rule::PlantClosed, [key], load, 0.0, term),
            }
            for product in self.model.products() {
                let Output { made, discarded, sent } = self.output[(plant, product)];
                let difference = (made - discarded - sent).abs();
                if difference > TOLERANCE * made.max(self.smallest.of_product(product)) {
                    let keys = [key, (Key::Product, product.0)];
                    let violation = Violation::new(Rule::ProductionBalance, self.state.period, keys, difference, 0.0);
                    self.violations.push(Violation { balance: (made - discarded, sent), ..violation });
                }
            }
        }
    }

    fn centres(&mut self) {
        for dc in self.model.dcs() {
            let key = (Key::Dc, dc.0);
            let mut handled = 0.0;
            let mut stored = 0.0;
            let mut passed = 0.0;
            let mut volume_term = 0.0;
            for product in self.model.products() {
                let Movement { arrived, discarded, delivered } = self.movement[(dc, product)];
                let volume = self.model.volume(product);
                let on_hand = self.state.stock[(dc, product)] * (1.0 - self.today.shrink(dc, product)) + arrived;
                let largest = &mut self.state.largest_stock[(dc, product)];
                *largest = largest.max(on_hand + discarded);
                let term = largest.max(self.smallest.of_product(product));
                self.check(Rule::Stock, [key, (Key::Product, product.0)], delivered, on_hand, term);
                volume_term += term * volume;
                let stock = (on_hand - delivered).max(0.0);
                self.charge(product, Cost::Holding, stock * self.today.holding_cost(dc, product));
                self.state.stock[(dc, product)] = stock;
                self.goods.stock[(dc, product)] = stock;
                handled += on_hand.max(delivered) * volume;
                stored += stock * volume;
                passed += delivered * volume;
            }
            if let Some(level) = self.design.open_level(dc, self.state.period) {
                self.check(Rule::DcStorage, [key], stored, self.today.storage(dc, level), volume_term);
                self.check(
                    Rule::DcThroughput,
                    [key],
                    passed,
                    self.today.throughput(dc, level),
                    self.smallest.of_any_product,
                );
            } else {
                self.check(Rule::DcClosed, [key], handled, 0.0, volume_term);
            }
            self.goods.stored[dc.index()] = stored;
            self.goods.passed[dc.index()] = passed;
        }
    }

    fn customers(&mut self) {
        for customer in self.model.customers() {
            for product in self.model.products() {
                let keys = [(Key::Customer, customer.0), (Key::Product, product.0)];
                let demand = self.today.demand(customer, product);
                let delivered = self.goods.delivered[(customer, product)];
                let served = delivered.min(demand);
                match self.today.shortage_penalty(customer, product) {
                    Some(penalty) => self.charge(product, Cost::Shortage, (demand - served) * penalty),
                    None => self.check(Rule::Demand, keys, demand, delivered, self.smallest.of_any_product),
                }
                self.check(Rule::Overdelivery, keys, delivered, demand, self.smallest.of_product(product));
                let sales = served * self.today.sale_price(customer, product);
                let account = &mut self.state.accounts[product.index()];
                account.demand += demand;
                account.served += served;
                account.sales += sales;
                self.sales += sales;
            }
        }
    }

    /// All costs are paid at the period's start, and revenue comes at its end or later.
    fn cash(&mut self) -> LedgerLine {
        let finance = self.model.finance();
        let period = self.state.period;
        let opening_cash = self.state.cash;
        let costs = self.costs;
        let sales = self.sales;
        self.state.largest_costs = self.state.largest_costs.max(costs.total());
        let term = self.state.largest_costs.max(finance.credit_limit());
        self.check(Rule::Cash, [], costs.total(), opening_cash + finance.credit_limit(), term);
        let low_cash = opening_cash - costs.total();
        let interest = if low_cash < 0.0 { finance.interest_rate() * -low_cash } else { 0.0 };
        self.state.sales.push(sales);
        let received = self.state.due(period, finance);
        self.state.cash = low_cash + received - interest;
        LedgerLine { period, opening_cash, costs, low_cash, sales, received, interest, closing_cash: self.state.cash }
    }

    fn outsourcing_shares(&mut self) {
        for product in self.model.products() {
            let keys = [(Key::Product, product.0)];
            let account = self.state.accounts[product.index()];
            let most = self.model.outsource_max(product) * account.demand;
            let least = self.model.outsource_min(product) * account.demand;
            let term = self.smallest.of_product(product);
            self.check(Rule::OutsourceMax, keys, account.outsourced, most, term);
            self.check(Rule::OutsourceMin, keys, least, account.outsourced, term);
        }
    }
}
