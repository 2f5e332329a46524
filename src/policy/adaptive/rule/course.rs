//! What the plan, as it plays out on the forecast, says of the periods still to come.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::finance::Cost;
use crate::model::{CustomerId, DcId, MaterialId, Model, Period, ProductId, SupplierId};
use crate::network::{Resource, Stock};
use crate::plan::{Buffers, Design, Flow, Plan};
use crate::simulate::Outcome;

/// A limit counts as reached where the plan leaves no more than this share of what it uses.
const REACHED: f64 = 1e-6;

/// Only this share of what other sources have to spare is counted on to replace a poor harvest, as theirs may be poor too.
const OTHERS_COUNTED_ON: f64 = 0.5;

pub(super) struct PlannedCourse<'a> {
    model: &'a Model,
    design: &'a Design,
    buffers: Buffers,
    pub reference: &'a Outcome,
    /// By period and product.
    totals: Vec<Vec<Totals>>,
    deliveries: FxHashMap<(DcId, ProductId, Period), Vec<PlannedDelivery>>,
}

/// What the plan sends a customer from one centre.
pub(super) struct PlannedDelivery {
    pub customer: CustomerId,
    pub quantity: f64,
    pub from_all_centres: f64,
    /// Whether the plan turns some of the customer's demand away.
    pub is_cut_short: bool,
}

/// How the plan uses one supplier's harvest of a material in some year.
pub(super) struct HarvestUse {
    /// What it takes after the current period.
    pub later_use: f64,
    /// The part of that for which other sources could not stand in.
    pub irreplaceable: f64,
    /// Whether it takes all of the harvest, but for any supply margin.
    pub is_used_up: bool,
}

#[derive(Clone, Copy, Default)]
struct Totals {
    demand: f64,
    /// The part of that which must be met.
    required: f64,
    /// What all of the demand would bring in, with the penalties spared.
    sales_value: f64,
    /// Beyond the safety stock.
    stock: f64,
    outsourced: f64,
}

impl<'a> PlannedCourse<'a> {
    pub fn new(model: &'a Model, plan: &'a Plan, reference: &'a Outcome) -> Self {
        let totals = |period: Period, product: ProductId| {
            let today = model.at(period);
            let mut totals = Totals::default();
            for customer in model.customers() {
                let demand = today.demand(customer, product);
                totals.demand += demand;
                if today.shortage_penalty(customer, product).is_none() {
                    totals.required += demand;
                }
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
        let mut deliveries: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for period in model.calendar().periods() {
            for (flow, quantity) in reference.flows(period).iter() {
                let Flow::Delivery(dc, customer, product) = flow else { continue };
                let from_all_centres = reference.goods[period.index()].level[Stock::Demand(customer, product)];
                let is_cut_short = from_all_centres < model.at(period).demand(customer, product) * (1.0 - 1e-9);
                let sent = PlannedDelivery { customer, quantity, from_all_centres, is_cut_short };
                deliveries.entry((dc, product, period)).or_default().push(sent);
            }
        }
        Self { model, design: plan.design(), buffers: plan.buffers, reference, totals, deliveries }
    }

    pub fn deliveries(&self, dc: DcId, product: ProductId, period: Period) -> &[PlannedDelivery] {
        self.deliveries.get(&(dc, product, period)).map_or(&[], Vec::as_slice)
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

    /// A year from today, and at least today and the next period.
    fn periods_in_view(&self) -> usize {
        self.model.calendar().seasons().max(2)
    }

    /// The later periods that this stock is held for: until the plan next runs out, and a year at most.
    pub fn covered(&self, product: ProductId, period: Period) -> Range<usize> {
        let now = period.index();
        let end = self.totals.len().min(now + self.periods_in_view());
        let is_empty =
            |&t: &usize| self.totals[t][product.index()].stock <= 1e-6 * self.totals[t][product.index()].demand;
        now + 1..(now..end).find(is_empty).map_or(end, |t| t + 1)
    }

    /// What a unit of a product sells for over the coming year, with the penalty that it spares.
    pub fn sales_value(&self, product: ProductId, period: Period) -> f64 {
        let year = period.index()..self.totals.len().min(period.index() + self.model.calendar().seasons());
        self.sum(product, year.clone(), |totals| totals.sales_value) / self.demand(product, year).max(f64::MIN_POSITIVE)
    }

    /// Whether some demand must be met, today or in the periods that today's stock is held for.
    pub fn has_required_demand(&self, product: ProductId, period: Period) -> bool {
        self.sum(product, period.index()..self.covered(product, period).end, |totals| totals.required) > 0.0
    }

    /// The most that an unplanned unit may cost: the outsourcing price, or else the value of the sale, less its
    /// likely holding cost. There is no limit for required demand that cannot be outsourced.
    pub fn ceiling(&self, dc: DcId, product: ProductId, period: Period) -> f64 {
        let today = self.model.at(period);
        let otherwise = match today.outsourcing_price(dc, product) {
            Some(price) if self.model.outsource_max(product) > 0.0 => price,
            _ if self.has_required_demand(product, period) => f64::INFINITY,
            _ => self.sales_value(product, period),
        };
        otherwise - today.holding_cost(dc, product) * self.covered(product, period).len() as f64 / 2.0
    }

    /// The plan's outsourcing at a centre over the coming year, for as long as the centre stays open.
    pub fn replaceable(&self, dc: DcId, product: ProductId, period: Period) -> f64 {
        let year = self.model.calendar().periods().skip(period.index()).take(self.periods_in_view());
        let open = year.take_while(|&later| self.design.open_level(dc, later).is_some()).skip(1);
        open.map(|later| self.reference.flows(later).get(Flow::Outsourcing(dc, product))).sum()
    }

    /// The funds that the plan leaves unspent.
    /// `None` unless the plan reaches its credit limit or its reserve within a year.
    pub fn cash_kept(&self, period: Period) -> Option<f64> {
        let ledger = &self.reference.ledger[period.index()..];
        let credit = self.model.finance().credit_limit();
        let is_tight = |line: &crate::LedgerLine| self.is_short_of_cash(line.period);
        let kept = (ledger[0].low_cash + credit).max(0.0);
        ledger.iter().take(self.model.calendar().seasons()).any(is_tight).then_some(kept)
    }

    /// Whether the plan reaches its credit limit or its reserve.
    pub fn is_short_of_cash(&self, period: Period) -> bool {
        let line = &self.reference.ledger[period.index()];
        line.low_cash + self.model.finance().credit_limit() - self.buffers.cash_reserve <= REACHED * line.costs.total()
    }

    /// As much of its cash reserve as the plan keeps in a period.
    pub fn reserve_kept(&self, period: Period) -> f64 {
        let unused = self.reference.ledger[period.index()].low_cash + self.model.finance().credit_limit();
        self.buffers.cash_reserve.min(unused).max(0.0)
    }

    /// What the plan leaves of a resource in a period.
    pub fn spare(&self, resource: Resource, period: Period) -> f64 {
        let goods = &self.reference.goods[period.index()];
        let spare = goods.available[resource] - goods.used[resource];
        if spare > REACHED * goods.used[resource] { spare } else { 0.0 }
    }

    /// What a supplier could sell beyond the plan's purchases, now and later in the year.
    pub fn spare_supply(&self, supplier: SupplierId, material: MaterialId, period: Period) -> f64 {
        let resource = Resource::Supply(supplier, material);
        // What a supply margin holds back is not spare: the rule draws on it once the harvest is known.
        let margin = self.buffers.supply_margin;
        let capacity = self.model.at(period).period_capacity(supplier, material);
        let used = self.reference.goods[period.index()].used[resource];
        let is_at_capacity = used >= capacity * (1.0 - margin) * (1.0 - REACHED);
        let on_sale = if is_at_capacity { 0.0 } else { self.spare(resource, period) };
        let year_end = self.model.calendar().year_end(period);
        let left = self.reference.goods[year_end.index()].left[resource];
        if on_sale == 0.0 || left.is_infinite() {
            return on_sale;
        }
        let is_used_up = left <= (REACHED + margin) * self.model.annual_capacity(supplier, material, period);
        if is_used_up { 0.0 } else { on_sale.min(left * self.model.at(period).availability(supplier, material)) }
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
        let priced = self.model.year_of(period).filter_map(|other| {
            Some((other.0.abs_diff(period.0), self.model.at(other).supply_price(supplier, material)?))
        });
        priced.min_by_key(|&(distance, _)| distance).map(|(_, price)| price)
    }

    /// What other suppliers have to spare, of those that reach a plant that buys from this one.
    fn stand_ins(&self, supplier: SupplierId, material: MaterialId, period: Period) -> f64 {
        let model = self.model;
        let buyer = |(flow, _)| match flow {
            Flow::Purchase(from, plant, product) if from == supplier && model.material(product) == material => {
                Some(plant)
            }
            _ => None,
        };
        let plants: Vec<_> = self.reference.flows(period).iter().filter_map(buyer).collect();
        let reaches_one =
            |other| plants.iter().any(|&plant| model.at(period).inbound_cost(other, plant, material).is_some());
        let others = model.suppliers().filter(|&other| other != supplier && reaches_one(other));
        others.map(|other| self.spare_supply(other, material, period)).sum()
    }

    pub fn harvest_use(&self, supplier: SupplierId, material: MaterialId, period: Period) -> HarvestUse {
        let calendar = self.model.calendar();
        let left = |period: usize| self.reference.goods[period].left[Resource::Supply(supplier, material)];
        let at_year_end = left(calendar.year_end(period).index());
        if at_year_end.is_infinite() {
            return HarvestUse { later_use: 0.0, irreplaceable: 0.0, is_used_up: false };
        }
        let held_back = (1e-6 + self.buffers.supply_margin) * self.model.annual_capacity(supplier, material, period);
        let mut irreplaceable = 0.0;
        for later in self.model.year_of(period).filter(|&later| later > period) {
            let taken = left(later.index() - 1) - left(later.index());
            if taken > 0.0 {
                irreplaceable += (taken - self.stand_ins(supplier, material, later) * OTHERS_COUNTED_ON).max(0.0);
            }
        }
        HarvestUse {
            later_use: left(period.index()) - at_year_end,
            irreplaceable,
            is_used_up: at_year_end <= held_back,
        }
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
