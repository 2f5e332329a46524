//! The linear programme of a [`Task`]: a column for each thing to be decided, and for each way of breaking a rule.

use rustc_hash::FxHashMap;

use super::Task;
use super::linear::{Breach, Column, Limit, Linear, Row, Variable};
use super::terms::Effect;
use super::units::Units;
use crate::finance::sites::{book_value, site_costs};
use crate::model::grid::Grid;
use crate::model::{CustomerId, DcId, Period, PlantId, ProductId};
use crate::plan::{Flow, FlowTable};

/// A programme, and the deliveries that it takes for granted.
pub(super) struct Built {
    pub linear: Linear,
    /// Each demand is met by its cheapest lane, less what the columns in its row take over.
    /// That spares a row for every customer who has no reason to be served any other way, which is most of them.
    pub presumed: Vec<Presumed>,
}

pub(super) struct Presumed {
    pub flow: Flow,
    pub period: Period,
    pub demand: f64,
    /// The columns that can take it over.
    pub columns: std::ops::Range<usize>,
}

pub(super) fn build(task: &Task<'_>) -> Built {
    let units = Units::of(task.model);
    let linear =
        Linear { base_gain: book_value(task.model, task.design()), money_unit: units.money, ..Linear::default() };
    let mut builder = Builder {
        task,
        units,
        linear,
        rows: FxHashMap::default(),
        effect: Effect::default(),
        group: 0,
        presumed: Vec::new(),
    };
    let stuck_with_goods = stuck_with_goods(task);
    for period in task.periods() {
        let in_use = |&dc: &DcId| task.is_open(dc, period) || stuck_with_goods[dc.index()];
        let centres: Vec<DcId> = task.model.dcs().filter(in_use).collect();
        builder.givens(period);
        builder.production(period, &centres);
        centres.iter().for_each(|&dc| builder.centre(dc, period));
        builder.customers(period, &centres);
        builder.cash(period);
    }
    builder.horizon();
    builder.buffers();
    Built { linear: builder.linear, presumed: builder.presumed }
}

/// By centre: whether stock or a given flow can put goods there even while it is closed.
fn stuck_with_goods(task: &Task<'_>) -> Vec<bool> {
    let model = task.model;
    let mut stuck: Vec<bool> =
        model.dcs().map(|dc| model.products().any(|product| task.state.stock[(dc, product)] > 0.0)).collect();
    for (flow, _) in task.periods().flat_map(|period| task.plan.flows(period).iter()) {
        if let Flow::Transfer(_, dc, _) | Flow::Outsourcing(dc, _) | Flow::Delivery(dc, ..) | Flow::DcDiscard(dc, _) =
            flow
        {
            stuck[dc.index()] = true;
        }
    }
    stuck
}

struct Builder<'a> {
    task: &'a Task<'a>,
    units: Units,
    linear: Linear,
    rows: FxHashMap<Limit, Option<u32>>,
    /// That of the column or constant being made.
    effect: Effect,
    group: u32,
    presumed: Vec<Presumed>,
}

impl Builder<'_> {
    fn row(&mut self, limit: Limit) -> Option<u32> {
        *self.rows.entry(limit).or_insert_with(|| {
            let (lower, upper) = self.task.bounds(limit)?;
            self.linear.rows.push(Row { limit, lower, upper, needs_two: matches!(limit, Limit::Demand(..)) });
            Some(self.linear.rows.len() as u32 - 1)
        })
    }

    /// Makes the effect a column, which starts out of the solver and has no upper bound.
    fn column(&mut self, variable: Variable, unit: f64) -> &mut Column {
        for position in 0..self.effect.entries.len() {
            let (limit, coefficient) = self.effect.entries[position];
            if coefficient != 0.0 {
                let entry = self.row(limit).map(|row| (row, coefficient));
                self.linear.entries.extend(entry);
            }
        }
        let cost = self.effect.cost;
        let end = self.linear.entries.len();
        let group = self.group;
        self.effect.clear();
        self.linear.columns.push_mut(Column {
            variable,
            cost,
            upper: f64::INFINITY,
            unit,
            breach: None,
            eager: false,
            group,
            end,
        })
    }

    /// Makes the effect a fact.
    fn constant(&mut self) {
        for position in 0..self.effect.entries.len() {
            let (limit, amount) = self.effect.entries[position];
            if let Some(row) = self.row(limit) {
                let row = &mut self.linear.rows[row as usize];
                row.lower -= amount;
                row.upper -= amount;
            }
        }
        self.linear.base_gain -= self.effect.cost;
        self.effect.clear();
    }

    /// A column by which a row can be broken, where there is such a row.
    fn slack(&mut self, variable: Variable, unit: f64, breach: Breach) {
        let (Variable::Excess(limit) | Variable::Lack(limit)) = variable else { return };
        if self.row(limit).is_some() {
            self.effect.add(limit, if matches!(variable, Variable::Excess(_)) { -1.0 } else { 1.0 });
            let column = self.column(variable, unit);
            column.breach = Some(breach);
            column.eager = true;
        }
    }

    /// A column for each of some alternative flows. The cheapest starts in the solver.
    fn alternatives(&mut self, mut flows: Vec<(f64, Flow)>, period: Period) {
        self.group += 1;
        flows.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (position, (_, flow)) in flows.into_iter().enumerate() {
            self.effect.flow(self.task, flow, period, 1.0);
            let unit = self.units.of_flow(self.task.model, flow, period);
            self.column(Variable::Flow(flow, period), unit).eager = position == 0;
        }
    }

    fn givens(&mut self, period: Period) {
        self.effect.pay(period, site_costs(self.task.model, self.task.design(), period).total());
        self.constant();
        for (flow, quantity) in self.task.plan.flows(period).iter() {
            self.effect.flow(self.task, flow, period, quantity);
            self.constant();
        }
    }

    /// Goods go into a closed centre only to cover the deliveries or discards that the plan gives there.
    fn may_receive(&self, dc: DcId, period: Period) -> bool {
        let discards_there = |(flow, _): (Flow, f64)| matches!(flow, Flow::DcDiscard(at, _) if at == dc);
        self.task.is_open(dc, period)
            || !self.task.decides(FlowTable::Deliveries)
            || self.task.plan.flows(period).iter().any(discards_there)
    }

    fn production(&mut self, period: Period, centres: &[DcId]) {
        let task = self.task;
        let model = self.task.model;
        let today = self.task.model.at(period);
        for product in model.products() {
            let mut makers: Vec<PlantId> = Vec::new();
            for plant in model.plants() {
                let output = Limit::Output(plant, product, period);
                let is_forced = self.rows.contains_key(&output);
                let level = task.design().open_level(plant, period).filter(|_| task.decides(FlowTable::Purchases));
                let route = |supplier| {
                    let route =
                        today.route(supplier, plant, level?, product).filter(|route| route.product_yield > 0.0)?;
                    Some((route.cost / route.product_yield, Flow::Purchase(supplier, plant, product)))
                };
                let routes: Vec<_> =
                    if level.is_some() { model.suppliers().filter_map(route).collect() } else { Vec::new() };
                makers.extend((is_forced || !routes.is_empty()).then_some(plant));
                self.alternatives(routes, period);
                if is_forced {
                    self.slack(Variable::Excess(output), self.units.of_product(product), Breach::Physical);
                    self.slack(Variable::Lack(output), self.units.of_product(product), Breach::Physical);
                }
            }
            for &dc in centres.iter().filter(|_| task.decides(FlowTable::Transfers)) {
                let lane = |&plant: &PlantId| {
                    Some((today.transfer_cost(plant, dc, product)?, Flow::Transfer(plant, dc, product)))
                };
                if self.may_receive(dc, period) {
                    self.alternatives(makers.iter().filter_map(lane).collect(), period);
                }
            }
        }
    }

    fn centre(&mut self, dc: DcId, period: Period) {
        let task = self.task;
        let model = self.task.model;
        let today = self.task.model.at(period);
        for product in model.products() {
            let unit = self.units.of_product(product);
            let next = Period(period.0 + 1);
            self.effect.pay(period, today.holding_cost(dc, product));
            self.effect
                .add(Limit::Stock(dc, product, period), 1.0)
                .add(Limit::Storage(dc, period), model.volume(product));
            if task.plan.buffers.safety_stock > 0.0 {
                self.effect.add(Limit::SafetyStock(product, period), 1.0);
            }
            if period == model.calendar().last() {
                self.effect.cost -= model.residual_value(dc, product);
            } else {
                self.effect.add(Limit::Stock(dc, product, next), model.at(next).shrink(dc, product) - 1.0);
            }
            self.column(Variable::Stock(dc, product, period), unit).eager = true;
            self.slack(Variable::Excess(Limit::Stock(dc, product, period)), unit, Breach::Physical);
            if task.decides(FlowTable::Outsourcing)
                && self.may_receive(dc, period)
                && today.outsourcing_price(dc, product).is_some()
            {
                self.alternatives(vec![(0.0, Flow::Outsourcing(dc, product))], period);
            }
            if task.may_discard {
                self.alternatives(vec![(0.0, Flow::DcDiscard(dc, product))], period);
            }
        }
        self.slack(Variable::Excess(Limit::Storage(dc, period)), self.units.volume, Breach::Physical);
        self.slack(Variable::Excess(Limit::Throughput(dc, period)), self.units.volume, Breach::Physical);
    }

    fn customers(&mut self, period: Period, centres: &[DcId]) {
        let task = self.task;
        let model = self.task.model;
        let mut delivered: Grid<CustomerId, ProductId> = Grid::filled(model, 0.0);
        for (flow, quantity) in task.plan.flows(period).iter() {
            if let Flow::Delivery(_, customer, product) = flow {
                delivered[(customer, product)] += quantity;
            }
        }
        for (customer, product) in
            model.customers().flat_map(|customer| model.products().map(move |product| (customer, product)))
        {
            let today = model.at(period);
            let demand = model.at(period).demand(customer, product);
            if task.decides(FlowTable::Deliveries) && demand > 0.0 {
                self.demand(customer, product, period, centres);
            } else if demand > 0.0 {
                let served = delivered[(customer, product)].min(demand);
                self.effect.sell(task, period, served * today.sale_price(customer, product));
                self.effect.pay(period, (demand - served) * today.shortage_penalty(customer, product).unwrap_or(0.0));
                self.constant();
            }
        }
    }

    fn demand(&mut self, customer: CustomerId, product: ProductId, period: Period, centres: &[DcId]) {
        let task = self.task;
        let today = self.task.model.at(period);
        let demand = today.demand(customer, product);
        let price = today.sale_price(customer, product);
        let row = Limit::Demand(customer, product, period);
        let unit = self.units.of_product(product);
        let lanes = || centres.iter().filter_map(|&dc| Some((dc, today.delivery_cost(dc, customer, product)?)));
        let cheapest = lanes().filter(|&(dc, _)| task.is_open(dc, period)).min_by(|a, b| a.1.total_cmp(&b.1));
        let presumed = cheapest.map(|(dc, _)| Flow::Delivery(dc, customer, product));
        self.effect.sell(task, period, demand * price);
        if let Some(flow) = presumed {
            self.effect.flow(task, flow, period, demand);
        } else if let Some(row) = self.row(row) {
            // With no lane to presume, the row's columns must make up all of the demand.
            let row = &mut self.linear.rows[row as usize];
            row.lower = demand;
            row.needs_two = false;
        }
        self.constant();

        self.group += 1;
        let first = self.linear.columns.len();
        let others =
            lanes().map(|(dc, _)| Flow::Delivery(dc, customer, product)).filter(|&flow| Some(flow) != presumed);
        for flow in others.map(Some).chain([None]) {
            self.effect.add(row, 1.0);
            if let Some(presumed) = presumed {
                self.effect.flow(task, presumed, period, -1.0);
            }
            let penalty = today.shortage_penalty(customer, product);
            match flow {
                Some(flow) => self.effect.flow(task, flow, period, 1.0),
                None => self.effect.sell(task, period, -price).pay(period, penalty.unwrap_or(0.0)),
            };
            let column = self.column(
                flow.map_or(Variable::Unmet(customer, product, period), |flow| Variable::Flow(flow, period)),
                unit,
            );
            column.upper = demand;
            column.eager = flow.is_none() && presumed.is_none();
            column.breach = (flow.is_none() && penalty.is_none()).then_some(Breach::Demand);
        }
        let columns = first..self.linear.columns.len();
        self.presumed.extend(presumed.map(|flow| Presumed { flow, period, demand, columns }));
    }

    fn cash(&mut self, period: Period) {
        if !self.task.cash_matters() {
            return;
        }
        let finance = self.task.model.finance();
        let unit = self.units.money;
        let now = Limit::Cash(period);
        let next = Limit::Cash(Period(period.0 + 1));
        self.effect.add(now, 1.0).add(next, -1.0).add(Limit::Reserve(period), -1.0);
        self.column(Variable::Cash(period), unit).eager = true;
        let overdraft = finance.credit_limit().is_finite().then_some((Variable::Overdraft(period), f64::INFINITY));
        for (variable, upper) in [(Variable::Debt(period), finance.credit_limit())].into_iter().chain(overdraft) {
            self.effect.add(now, -1.0).add(next, 1.0 + finance.interest_rate()).cost = finance.interest_rate();
            self.effect.add(Limit::Reserve(period), 1.0);
            if variable == Variable::Overdraft(period) {
                self.effect.add(Limit::Gap(period), 1.0);
            }
            let column = self.column(variable, unit);
            column.upper = upper;
            column.eager = true;
        }
    }

    /// Takes the margin off the limits on supply, and lets each buffer be drawn on.
    fn buffers(&mut self) {
        let model = self.task.model;
        for row in (0..self.linear.rows.len()).filter(|_| self.task.plan.buffers.are_any()) {
            match self.linear.rows[row].limit {
                limit @ Limit::Reserve(_) => self.slack(Variable::Excess(limit), self.units.money, Breach::CashReserve),
                limit @ Limit::SafetyStock(product, _) => {
                    self.slack(Variable::Lack(limit), self.units.of_product(product), Breach::SafetyStock);
                }
                limit => {
                    let Some((margin, material)) = self.task.margin(limit) else { continue };
                    let made_of_it = model.products().filter(|&product| model.material(product) == material);
                    let unit = made_of_it.map(|product| self.units.raw[product.index()]).reduce(f64::min);
                    self.linear.rows[row].upper -= margin;
                    self.effect.add(limit, -1.0);
                    let column = self.column(Variable::Excess(limit), unit.unwrap_or(1.0));
                    column.breach = Some(Breach::SupplyMargin);
                    column.eager = true;
                    column.upper = margin;
                }
            }
        }
    }

    fn horizon(&mut self) {
        for product in self.task.model.products() {
            self.slack(
                Variable::Lack(Limit::OutsourceMin(product)),
                self.units.of_product(product),
                Breach::OutsourceShare,
            );
        }
        // With unlimited credit this is a row and a column that do nothing; but Clp needs one of each.
        self.effect.entries.extend(self.task.periods().map(|period| (Limit::Gap(period), -1.0)));
        let column = self.column(Variable::FundingGap, self.units.money);
        column.breach = Some(Breach::Funding);
        column.eager = true;
    }
}
