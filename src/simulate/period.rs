//! The audit of one period. Every quantity is taken as given, every broken rule is recorded, and play goes on.

use std::collections::{BTreeMap, VecDeque};

use super::accounts::LedgerLine;
use super::books::Assets;
use super::outcome::Goods;
use super::state::{Shipment, State};
use super::violation::Violation;
use crate::finance::Cost;
use crate::finance::sites::{book_value_in, site_costs};
use crate::model::schema::Key;
use crate::model::{ItemId, ProductId};
use crate::network::{
    Activity, Allowance, Balance, ByResource, ByStock, Network, Provider, Resource, Rule, Sale, Stage, Stock, Store,
    Use, Yearly, share_of,
};
use crate::plan::{Flow, Flows};
use crate::tolerance::{SmallestTerms, TOLERANCE, exceeds};

/// What the period's flows do to one stock.
#[derive(Clone, Copy, Default)]
struct Movement {
    given: f64,
    discarded: f64,
    taken: f64,
}

/// What is used of a closed or unbuilt site's resources together.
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
    closed: BTreeMap<Provider, ClosedUse>,
    /// At its residual value, of the stores so far.
    stock_value: f64,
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
            closed: BTreeMap::new(),
            stock_value: 0.0,
            network,
            smallest,
            state,
            violations,
        }
    }

    pub fn run(mut self, flows: Flows) -> (LedgerLine, Goods) {
        let model = self.network.model;
        let period = self.state.period;
        let of_sites = site_costs(model, self.network.design, period);
        Cost::ALL.iter().for_each(|&cost| self.charge(None, cost, of_sites[cost]));
        let arrivals: Vec<Shipment> =
            self.state.on_the_way.extract_if(.., |shipment| shipment.arrives_in == period).collect();
        for Shipment { flow, quantity, left_in, .. } in arrivals {
            self.receive(flow, &self.network.activity(flow, left_in), quantity);
        }
        for (flow, quantity) in flows.iter() {
            self.dispatch(flow, quantity);
        }
        for stock in Stock::all(model) {
            let arriving = stock.arriving(model, period);
            if arriving > 0.0 {
                self.movements[stock].given += arriving;
                self.state.value_yet_to_come -= arriving * stock.residual_value(model);
            }
            match stock.balance(model, period) {
                Balance::PassedOn => self.pass_on(stock),
                Balance::Stored(store) => self.store(stock, store),
                Balance::Sold(sale) => self.sell(stock, sale),
            }
        }
        self.check_resources();
        let line = self.settle();
        (line, Goods { flows, ..self.goods })
    }

    /// `term` is the largest term that went into `used` or `limit`.
    #[inline]
    fn check(&mut self, rule: Rule, keys: impl IntoIterator<Item = (Key, u32)>, used: f64, limit: f64, term: f64) {
        if exceeds(used, limit, term) {
            self.violations.push(Violation::new(self.network.model, rule, self.state.period, keys, used, limit));
        }
    }

    #[inline]
    fn charge(&mut self, item: Option<ItemId>, cost: Cost, amount: f64) {
        self.state.books.charge(cost, amount);
        if let Some(item) = item {
            self.state.accounts[item.index()].costs[cost] += amount;
        }
    }

    /// The smallest term of a rule on a flow, in the flow's own unit. For raw material that is not the product's.
    fn smallest_term(&self, flow: Flow, activity: &Activity) -> f64 {
        match (activity.measure(), flow.item(self.network.model)) {
            (Some((stock, amount)), _) => self.smallest.of_item(stock.item()) / amount,
            (None, Some(item)) => self.smallest.of_item(item),
            (None, None) => 0.0,
        }
    }

    /// Books all that happens as a flow leaves or starts.
    fn dispatch(&mut self, flow: Flow, quantity: f64) {
        let left_in = self.state.period;
        let activity = self.network.activity(flow, left_in);
        if !activity.has_lane && exceeds(quantity, 0.0, self.smallest_term(flow, &activity)) {
            let violation = Violation::new(self.network.model, Rule::Lane, left_in, flow.keys(), quantity, 0.0);
            self.violations.push(Violation { flow: Some(flow), ..violation });
        }
        for &(stock, amount) in &activity.takes {
            if activity.is_discard {
                self.movements[stock].discarded += quantity * amount;
                self.state.accounts[stock.item().index()].discarded += quantity * amount;
            } else {
                self.movements[stock].taken += quantity * amount;
            }
        }
        self.book(flow, &activity, &activity.start, quantity);
        if let Some((supplier, price)) = activity.on_terms {
            self.state.books.put_on_terms(self.network.model, supplier, left_in, quantity * price);
        }
        if let Some(loan) = activity.draws {
            self.state.books.borrow(self.network.model, loan, left_in, quantity);
        }
        if !activity.is_delayed() {
            self.receive(flow, &activity, quantity);
        } else if activity.end.period <= self.network.model.calendar().last() {
            self.state.on_the_way.push(Shipment { flow, quantity, left_in, arrives_in: activity.end.period });
        }
    }

    /// Books all that happens at a flow's far end.
    fn receive(&mut self, flow: Flow, activity: &Activity, quantity: f64) {
        self.book(flow, activity, &activity.end, quantity);
        for &(stock, amount) in &activity.gives {
            self.movements[stock].given += quantity * amount;
            if activity.maker.is_some() {
                self.state.accounts[stock.item().index()].made += quantity * amount;
            }
        }
    }

    #[inline]
    fn book(&mut self, flow: Flow, activity: &Activity, stage: &Stage, quantity: f64) {
        for &(cost, amount) in &stage.costs {
            self.charge(flow.item(self.network.model), cost, quantity * amount);
        }
        for used in &stage.uses {
            let smallest = self.smallest_term(flow, activity);
            self.count(used, quantity, smallest, f64::max);
        }
    }

    /// Counts the use of a resource by `quantity` units. `term` is the term that they bring to its tolerance, in those
    /// units, and `join` joins that to the terms so far.
    #[inline]
    fn count(&mut self, used: &Use, quantity: f64, term: f64, join: fn(f64, f64) -> f64) {
        let resource = used.resource;
        self.goods.used[resource] += quantity * used.amount;
        self.goods.available[resource] += quantity * used.allows;
        self.terms[resource] = join(self.terms[resource], term * used.amount.max(used.allows));
        if let Some(provider) = self.network.missing_provider(resource, self.state.period)
            && quantity > 0.0
        {
            let all = self.closed.entry(provider).or_default();
            all.used += quantity * used.without_provider;
            all.term = join(all.term, term * used.without_provider);
        }
    }

    fn pass_on(&mut self, stock: Stock) {
        let Movement { given, discarded, taken } = self.movements[stock];
        let difference = (given - discarded - taken).abs();
        if difference > TOLERANCE * given.max(self.smallest.of_item(stock.item())) {
            let model = self.network.model;
            let violation =
                Violation::new(model, Rule::ProductionBalance, self.state.period, stock.keys(), difference, 0.0);
            self.violations.push(Violation { to_send: given - discarded, sent: taken, ..violation });
        }
    }

    fn store(&mut self, stock: Stock, store: Store) {
        let model = self.network.model;
        let Movement { given, discarded, taken } = self.movements[stock];
        let on_hand = self.state.held[stock] * store.kept + (given - discarded);
        let most_on_hand = self.state.most_on_hand[stock].max(on_hand + discarded);
        let term = most_on_hand.max(self.smallest.of_item(stock.item()));
        // A centre's discards count against what it has, and a plant's as part of what leaves.
        match stock.store_rule() {
            Rule::Stock => self.check(Rule::Stock, stock.keys(), taken, on_hand, term),
            rule => self.check(rule, stock.keys(), taken + discarded, on_hand + discarded, term),
        }

        let held = (on_hand - taken).max(0.0);
        if let Some(life) = stock.shelf_life(model) {
            let young = self.age_lots(stock, life, given);
            self.check(Rule::ShelfLife, stock.keys(), held, young, term);
        }
        self.charge(Some(stock.item()), Cost::Holding, held * store.holding_cost);
        self.state.held[stock] = held;
        self.state.most_on_hand[stock] = most_on_hand;
        self.goods.level[stock] = held;
        self.stock_value += held * stock.residual_value(model);
        for used in &stock.held_uses(model) {
            self.count(used, held, term, |a, b| a + b);
        }
    }

    /// Adds this period's lot, and returns all that is young enough to be kept.
    fn age_lots(&mut self, stock: Stock, life: usize, came_in: f64) -> f64 {
        let mut lots: VecDeque<f64> = self.state.earlier_lots(stock, self.network.model).take(life).collect();
        if let Some(newest) = lots.front_mut() {
            *newest += came_in;
        }
        let young = lots.iter().sum();
        self.state.lots.insert(stock, lots);
        young
    }

    fn sell(&mut self, stock: Stock, sale: Sale) {
        let item = stock.item();
        let arrived = self.movements[stock].given;
        let wanted = sale.demand + std::mem::take(&mut self.state.held[stock]);
        let served = arrived.min(wanted);
        let sold = arrived.min(sale.most(wanted));
        // What has waited is the rest of earlier periods' demand, and has its rounding.
        let largest = if wanted > sale.demand { self.state.most_on_hand[stock] } else { 0.0 };
        match (sale.backorder_cost, sale.penalty) {
            (Some(cost), _) => {
                self.state.held[stock] = wanted - served;
                self.state.most_on_hand[stock] = largest.max(wanted);
                self.charge(Some(item), Cost::Shortage, (wanted - served) * cost);
            }
            (None, Some(penalty)) => self.charge(Some(item), Cost::Shortage, (wanted - served) * penalty),
            (None, None) => {
                self.check(Rule::Demand, stock.keys(), wanted, arrived, largest.max(self.smallest.of_any_product))
            }
        }
        let term = largest.max(self.smallest.of_item(item));
        self.check(Rule::Overdelivery, stock.keys(), arrived, sale.most(wanted), term);
        self.goods.level[stock] = arrived;
        self.goods.wanted[stock] = wanted;
        if let Some(customer) = stock.customer().filter(|_| sold > 0.0) {
            self.state.books.sell(self.network.model, customer, self.state.period, sold * sale.price);
        }
        let account = &mut self.state.accounts[item.index()];
        account.demand += sale.demand;
        account.served += served;
        account.sold += sold;
        account.sales += sold * sale.price;
    }

    fn check_resources(&mut self) {
        let period = self.state.period;
        for resource in Resource::all(self.network.model) {
            let used = self.goods.used[resource];
            let term = self.terms[resource];
            self.state.used[resource] += used;
            if self.network.missing_provider(resource, period).is_some() {
                continue;
            }
            match self.network.allowance(resource, period) {
                Allowance::EachPeriod(limit) => {
                    self.goods.available[resource] += limit;
                    if used > 0.0 {
                        self.check(resource.rule(), resource.keys(), used, self.goods.available[resource], term);
                    }
                }
                Allowance::EachYear(yearly) => self.draw_on(resource, yearly),
                Allowance::ShareOfDemand { product, least, most } => self.check_share(resource, product, least, most),
                Allowance::InAll(limit) if period == self.network.model.calendar().last() => {
                    self.check(resource.rule(), resource.keys(), self.state.used[resource], limit, term);
                }
                Allowance::InAll(_) => {}
                Allowance::AtLeast(least) => self.check(resource.rule(), resource.keys(), least, used, term),
            }
        }
        for (provider, ClosedUse { used, term }) in std::mem::take(&mut self.closed) {
            let site = provider.site();
            self.check(provider.rule(), [(site.key(), site.number())], used, 0.0, term);
        }
    }

    fn draw_on(&mut self, resource: Resource, yearly: Yearly) {
        let used = self.goods.used[resource];
        let left = self.state.left[resource];
        let available = yearly.available(left);
        let harvest = yearly.harvest(self.state.area[resource]);
        // What is left is the year's amount less earlier use, but the period's own limit is exact.
        let mut term = self.terms[resource];
        if left.is_finite() && !exceeds(used, yearly.period_limit, term) {
            term = term.max(yearly.availability * harvest);
        }
        self.check(resource.rule(), resource.keys(), used, available, term);
        self.state.left[resource] = yearly.left_after(left, used);
        self.goods.available[resource] = available;
        self.goods.left[resource] = self.state.left[resource];
        self.state.bought[resource] += used;

        let model = self.network.model;
        let period = self.state.period;
        if let Some(commitment) = resource.commitment(model, period).filter(|commitment| commitment.closes_in == period)
        {
            let untaken = (commitment.share * harvest - self.state.bought[resource]).max(0.0);
            self.goods.untaken[resource] = untaken;
            self.charge(None, Cost::Contracts, untaken * commitment.price);
            self.state.books.put_on_terms(model, commitment.supplier, period, untaken * commitment.price);
        }
    }

    /// A limit over the horizon is checked in its last period.
    fn check_share(&mut self, resource: Resource, product: ProductId, least: f64, most: f64) {
        if self.state.period == self.network.model.calendar().last() {
            let used = self.state.used[resource];
            let demand = self.state.accounts[product.index()].demand;
            let term = self.smallest.of_item(product.into());
            self.check(resource.rule(), resource.keys(), used, share_of(demand, most), term);
            self.check(Rule::OutsourceMin, resource.keys(), least * demand, used, term);
        }
    }

    fn settle(&mut self) -> LedgerLine {
        let Network { model, design } = self.network;
        let period = self.state.period;
        let assets = Assets {
            stock: self.stock_value,
            on_the_way: self.state.value_on_the_way(self.network),
            book_value: book_value_in(model, design, period),
        };
        let (line, is_short) = self.state.books.close_period(model, period, assets);
        if is_short {
            let funds = line.opening_cash + line.borrowed + line.credit;
            self.violations.push(Violation::new(model, Rule::Cash, period, [], line.paid, funds));
        }
        line
    }
}
