//! The rules of a period as rows: each row's bounds, and what a unit of each flow adds to which rows.

use super::Task;
use super::linear::Limit;
use crate::model::{DcId, Period};
use crate::plan::{Flow, FlowTable};
use crate::simulate::ledger::FlowTerms;

/// What one unit of something does to the gain and to the rows.
#[derive(Clone, Debug, Default)]
pub(super) struct Effect {
    pub cost: f64,
    pub entries: Vec<(Limit, f64)>,
}

impl Effect {
    pub fn clear(&mut self) -> &mut Self {
        self.cost = 0.0;
        self.entries.clear();
        self
    }

    pub fn add(&mut self, limit: Limit, coefficient: f64) -> &mut Self {
        match self.entries.iter_mut().find(|(other, _)| *other == limit) {
            Some((_, sum)) => *sum += coefficient,
            None => self.entries.push((limit, coefficient)),
        }
        self
    }

    pub fn pay(&mut self, period: Period, amount: f64) -> &mut Self {
        self.cost += amount;
        self.add(Limit::Cash(period), amount)
    }

    /// Revenue from a sale in `period` can be spent from the period after it is received.
    pub fn sell(&mut self, task: &Task<'_>, period: Period, amount: f64) -> &mut Self {
        self.cost -= amount;
        self.add(Limit::Cash(Period(period.0 + task.model.finance().payment_delay() as u32 + 1)), -amount)
    }

    /// Adds `quantity` of a flow. What a delivery sells is the caller's to add.
    pub fn flow(&mut self, task: &Task<'_>, flow: Flow, period: Period, quantity: f64) -> &mut Self {
        let model = task.model;
        let product = flow.product();
        let terms = FlowTerms::of(flow, model, task.design(), period);
        self.pay(period, quantity * terms.unit_cost());
        match flow {
            Flow::Purchase(supplier, plant, _) => {
                let material = model.material(product);
                let year = model.calendar().year_index(period) as u32;
                let availability = model.at(period).availability(supplier, material);
                if availability > 0.0 {
                    self.add(Limit::Harvest(supplier, material, year), quantity / availability);
                }
                self.add(Limit::Supply(supplier, material, period), quantity)
                    .add(Limit::Capacity(plant, period), quantity * model.raw_volume(product))
                    .add(Limit::Output(plant, product, period), quantity * terms.product_yield)
            }
            Flow::Transfer(plant, dc, _) => self
                .add(Limit::Output(plant, product, period), -quantity)
                .add(Limit::Stock(dc, product, period), -quantity),
            Flow::Outsourcing(dc, _) => self
                .add(Limit::Stock(dc, product, period), -quantity)
                .add(Limit::OutsourceMax(product), quantity)
                .add(Limit::OutsourceMin(product), quantity),
            Flow::Delivery(dc, ..) => {
                let limit =
                    if task.is_open(dc, period) { Limit::Throughput(dc, period) } else { Limit::Storage(dc, period) };
                self.add(Limit::Stock(dc, product, period), quantity).add(limit, quantity * model.volume(product))
            }
            Flow::PlantDiscard(plant, _) => self.add(Limit::Output(plant, product, period), -quantity),
            Flow::DcDiscard(dc, _) => self.add(Limit::Stock(dc, product, period), quantity),
        }
    }
}

impl Task<'_> {
    pub(super) fn decides(&self, table: FlowTable) -> bool {
        self.plan.missing.contains(&table)
    }

    pub(super) fn is_open(&self, dc: DcId, period: Period) -> bool {
        self.design().open_level(dc, period).is_some()
    }

    /// With free and unlimited credit, cash restricts nothing and costs nothing.
    pub(super) fn cash_matters(&self) -> bool {
        self.model.finance().credit_limit().is_finite() || self.model.finance().interest_rate() > 0.0
    }

    /// A row's bounds, or `None` where it limits nothing that the programme decides.
    pub(super) fn bounds(&self, limit: Limit) -> Option<(f64, f64)> {
        let model = self.model;
        let state = self.state;
        let design = self.design();
        let at_most = |most: f64| most.is_finite().then_some((f64::NEG_INFINITY, most));
        let exactly = |value: f64| Some((value, value));
        let all_demand = |product: crate::ProductId| {
            let to_come = self
                .periods()
                .flat_map(|t| model.customers().map(move |customer| model.at(t).demand(customer, product)));
            state.accounts[product.index()].demand + to_come.sum::<f64>()
        };
        let outsourced = |product: crate::ProductId| state.accounts[product.index()].outsourced;
        match limit {
            Limit::Harvest(..) | Limit::Supply(..) | Limit::Capacity(..) if !self.decides(FlowTable::Purchases) => None,
            Limit::Throughput(..) if !self.decides(FlowTable::Deliveries) => None,
            Limit::OutsourceMax(_) | Limit::OutsourceMin(_) if !self.decides(FlowTable::Outsourcing) => None,
            Limit::Harvest(supplier, material, year) if year as usize == model.calendar().year_index(state.period) => {
                at_most(state.left[(supplier, material)])
            }
            Limit::Harvest(supplier, material, year) => {
                at_most(model.annual_capacity(supplier, material, Period(year * model.calendar().seasons() as u32)))
            }
            Limit::Supply(supplier, material, period) => at_most(model.at(period).period_capacity(supplier, material)),
            Limit::Capacity(plant, period) => {
                at_most(model.at(period).capacity(plant, design.open_level(plant, period)?))
            }
            Limit::Output(..) => exactly(0.0),
            Limit::Stock(dc, product, period) if period == state.period => {
                exactly(state.stock[(dc, product)] * (1.0 - model.at(period).shrink(dc, product)))
            }
            Limit::Stock(_, _, period) | Limit::Cash(period) if period > model.calendar().last() => None,
            Limit::Stock(..) => exactly(0.0),
            Limit::Storage(dc, period) => {
                at_most(design.open_level(dc, period).map_or(0.0, |level| model.at(period).storage(dc, level)))
            }
            Limit::Throughput(dc, period) => at_most(model.at(period).throughput(dc, design.open_level(dc, period)?)),
            Limit::Demand(customer, product, period) => at_most(model.at(period).demand(customer, product)),
            Limit::OutsourceMax(product) => {
                at_most((model.outsource_max(product) * all_demand(product) - outsourced(product)).max(0.0))
            }
            Limit::OutsourceMin(product) => {
                let least = model.outsource_min(product) * all_demand(product) - outsourced(product);
                (least > 0.0).then_some((least, f64::INFINITY))
            }
            Limit::Cash(_) if !self.cash_matters() => None,
            Limit::Cash(period) if period == state.period => exactly(state.cash),
            Limit::Cash(period) => exactly(state.due(period.previous()?, model.finance())),
            Limit::Gap(_) => at_most(0.0),
            Limit::Reserve(period) => at_most(self.debt_within_reserve(period)?),
            Limit::SafetyStock(product, period) => Some((self.safety_level(product, period)?, f64::INFINITY)),
        }
    }
}
