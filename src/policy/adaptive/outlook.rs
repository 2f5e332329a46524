//! What the plan, as it plays out on the forecast, says of the periods still to come.

use std::ops::Range;

use crate::finance::Cost;
use crate::model::{DcId, MaterialId, Model, Period, ProductId, SupplierId};
use crate::network::Resource;
use crate::plan::{Buffers, Design, Flow, Plan};
use crate::simulate::Outcome;

pub(super) struct Outlook<'a> {
    model: &'a Model,
    design: &'a Design,
    buffers: Buffers,
    reference: &'a Outcome,
    /// By period and product.
    totals: Vec<Vec<Totals>>,
}

/// How the plan uses one supplier's harvest of a material in some year.
pub(super) struct HarvestUse {
    /// What it takes after the current period.
    pub later_use: f64,
    /// Whether it takes all of the harvest, but for any supply margin.
    pub is_used_up: bool,
}

#[derive(Clone, Copy, Default)]
struct Totals {
    demand: f64,
    /// What all of the demand would bring in, with the penalties spared.
    sales_value: f64,
    /// Beyond the safety stock.
    stock: f64,
    outsourced: f64,
}

impl<'a> Outlook<'a> {
    pub fn new(model: &'a Model, plan: &'a Plan, reference: &'a Outcome) -> Self {
        let totals = |period: Period, product: ProductId| {
            let today = model.at(period);
            let mut totals = Totals::default();
            for customer in model.customers() {
                let demand = today.demand(customer, product);
                totals.demand += demand;
                totals.sales_value += demand
                    * (today.sale_price(customer, product) + today.shortage_penalty(customer, product).unwrap_or(0.0));
            }
            totals.stock = model.dcs().map(|dc| reference.stock(period, dc, product)).sum::<f64>()
                - plan.buffers.safety_level(model, product, period);
            totals.outsourced = model.dcs().map(|dc| reference.flows(period).get(Flow::Outsourcing(dc, product))).sum();
            totals
        };
        let totals = model
            .calendar()
            .periods()
            .map(|period| model.products().map(|product| totals(period, product)).collect())
            .collect();
        Self { model, design: plan.design(), buffers: plan.buffers, reference, totals }
    }

    fn sum(&self, product: ProductId, periods: Range<usize>, of: impl Fn(&Totals) -> f64) -> f64 {
        self.totals[periods].iter().fold(0.0, |sum, totals| sum + of(&totals[product.index()]))
    }

    pub fn demand(&self, product: ProductId, periods: Range<usize>) -> f64 {
        self.sum(product, periods, |totals| totals.demand)
    }

    pub fn later_outsourcing(&self, product: ProductId, period: Period) -> f64 {
        self.sum(product, period.index() + 1..self.totals.len(), |totals| totals.outsourced)
    }

    /// The later periods that this stock is held for: until the plan next runs out, and a year at most.
    pub fn covered(&self, product: ProductId, period: Period) -> Range<usize> {
        let now = period.index();
        let end = self.totals.len().min(period.index() + self.model.calendar().seasons());
        let is_empty =
            |&t: &usize| self.totals[t][product.index()].stock <= 1e-6 * self.totals[t][product.index()].demand;
        now + 1..(now..end).find(is_empty).map_or(end, |t| t + 1)
    }

    /// What a unit of a product sells for over the coming year, with the penalty that it spares.
    pub fn sales_value(&self, product: ProductId, period: Period) -> f64 {
        let year = period.index()..self.totals.len().min(period.index() + self.model.calendar().seasons());
        self.sum(product, year.clone(), |totals| totals.sales_value) / self.demand(product, year).max(f64::MIN_POSITIVE)
    }

    /// The most that an unplanned unit may cost: the outsourcing price, or else the value of the sale, less its
    /// likely holding cost. There is no limit for required demand that cannot be outsourced.
    pub fn ceiling(&self, dc: DcId, product: ProductId, period: Period) -> f64 {
        let today = self.model.at(period);
        let is_required = || {
            self.model
                .customers()
                .any(|c| today.demand(c, product) > 0.0 && today.shortage_penalty(c, product).is_none())
        };
        let otherwise = match today.outsourcing_price(dc, product) {
            Some(price) if self.model.outsource_max(product) > 0.0 => price,
            _ if is_required() => f64::INFINITY,
            _ => self.sales_value(product, period),
        };
        otherwise - today.holding_cost(dc, product) * self.covered(product, period).len() as f64 / 2.0
    }

    /// The plan's outsourcing at a centre over the coming year, for as long as the centre stays open.
    pub fn replaceable(&self, dc: DcId, product: ProductId, period: Period) -> f64 {
        let year = self.model.calendar().periods().skip(period.index()).take(self.model.calendar().seasons());
        let open = year.take_while(|&later| self.design.open_level(dc, later).is_some()).skip(1);
        open.map(|later| self.reference.flows(later).get(Flow::Outsourcing(dc, product))).sum()
    }

    /// This period's holding cost plus the funds that the plan leaves unspent.
    /// `None` unless the plan reaches its credit limit or its reserve within a year.
    pub fn cash_kept(&self, period: Period) -> Option<f64> {
        let ledger = &self.reference.ledger[period.index()..];
        let credit = self.model.finance().credit_limit();
        let is_tight =
            |line: &crate::LedgerLine| line.low_cash + credit - self.buffers.cash_reserve <= 1e-6 * line.costs.total();
        let kept = ledger[0].costs[Cost::Holding] + (ledger[0].low_cash + credit).max(0.0);
        ledger.iter().take(self.model.calendar().seasons()).any(is_tight).then_some(kept)
    }

    /// What the product of a raw unit would cost to buy in, or else would sell for.
    pub fn saving(&self, dc: DcId, product: ProductId, period: Period) -> f64 {
        let model = self.model;
        let today = self.model.at(period);
        let plants = model.plants().filter_map(|plant| Some((plant, self.design.open_level(plant, period)?)));
        let yields = plants.flat_map(|(plant, level)| {
            model.suppliers().filter_map(move |s| today.product_yield(s, plant, level, product))
        });
        today.outsourcing_price(dc, product).unwrap_or_else(|| self.sales_value(product, period))
            * yields.fold(0.0, f64::max)
    }

    /// The price in the nearest period of this year that has one.
    pub fn nearest_price(&self, supplier: SupplierId, material: MaterialId, period: Period) -> Option<f64> {
        let calendar = self.model.calendar();
        let year = calendar.periods().skip(calendar.year_index(period) * calendar.seasons()).take(calendar.seasons());
        let priced = year.filter_map(|other| {
            Some((other.0.abs_diff(period.0), self.model.at(other).supply_price(supplier, material)?))
        });
        priced.min_by_key(|&(distance, _)| distance).map(|(_, price)| price)
    }

    pub fn harvest_use(&self, supplier: SupplierId, material: MaterialId, period: Period) -> HarvestUse {
        let calendar = self.model.calendar();
        let left = |period: usize| self.reference.goods[period].left[Resource::Supply(supplier, material)];
        let at_year_end = left((calendar.year_index(period) + 1) * calendar.seasons() - 1);
        if at_year_end.is_infinite() {
            return HarvestUse { later_use: 0.0, is_used_up: false };
        }
        let held_back = (1e-6 + self.buffers.supply_margin) * self.model.annual_capacity(supplier, material, period);
        HarvestUse { later_use: left(period.index()) - at_year_end, is_used_up: at_year_end <= held_back }
    }

    /// The money that this period must leave for later ones. It is the peak of their cumulative unavoidable costs less
    /// their receipts, plus as much of the cash reserve as the plan itself can keep on top.
    pub fn commitments(&self, period: Period) -> f64 {
        let ledger = &self.reference.ledger[period.index()..];
        let mut ahead = ledger[0].interest;
        let mut most = f64::NEG_INFINITY;
        for line in &ledger[1..] {
            let firm = [Cost::Investment, Cost::OpenClose, Cost::Fixed, Cost::Delivery, Cost::Holding, Cost::Shortage];
            ahead += firm.into_iter().map(|cost| line.costs[cost]).sum::<f64>();
            most = most.max(ahead);
            ahead += line.interest - line.received;
        }
        let room = ledger[0].low_cash + self.model.finance().credit_limit() + ledger[0].received - most;
        most + self.buffers.cash_reserve.min(room).max(0.0)
    }
}
