//! The adaptive rule: whether the next periods will have the cash that they need.

use super::course::PlannedCourse;
use super::decider::{Decider, Liquidity};
use super::facts::PeriodFacts;
use super::steps::Step;
use crate::model::schema::Column;
use crate::model::{Model, ProductId};
use crate::network::Stock;
use crate::plan::Flow;
use crate::policy::query::{Binder, Sum, Value};
use crate::simd::double::{F64x16, ZERO};
use crate::simd::vectorised;
use crate::simulate::Outcome;

/// Only this share of what later periods could save is counted on, since they will have surprises of their own.
const SAVINGS_COUNTED_ON: f64 = 0.8;

/// The periods from the next to the tightest of those that come before today's sales are paid for: the next at least.
#[derive(Clone, Debug)]
pub(super) struct CashAhead {
    /// How many they are.
    periods: usize,
    /// What today must leave for them on the forecast, with what comes in at its end.
    needed: f64,
    /// The part of its cash reserve that the plan keeps in the last of them.
    reserve: f64,
    /// How much more their raw material costs, if this year's prices move as today's have.
    rise_in_prices: Sum,
    /// What they spend on goods.
    spent: f64,
    /// What they could save by serving only required demand, and by serving nobody.
    optional_savings: f64,
    all_savings: f64,
    pub products: Vec<ProductAhead>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct ProductAhead {
    /// What the plan makes and outsources in them, what that costs, and the cost of a unit more or less.
    pub bought: f64,
    spent: f64,
    pub unit_cost: f64,
    /// Of a unit, through all of them.
    holding_cost: f64,
    /// The share of the deliveries that cannot be given up to save cash, and what a unit of those costs to deliver.
    firm_share: f64,
    delivery_cost: f64,
    /// For each unit that the plan delivers: its own penalties, and those if only firm demand were served.
    planned_penalty: f64,
    most_penalty: f64,
    /// What giving up its optional demand and its stock would save, and then its required demand too.
    optional_savings: f64,
    required_savings: f64,
}

/// What is left over, or where negative what is lacking.
pub(super) struct SpareCash {
    /// If they go on as planned.
    pub for_the_plan: F64x16,
    /// If they serve only required demand.
    pub for_required: F64x16,
    /// If they save all that they can.
    pub for_solvency: F64x16,
}

impl CashAhead {
    /// `ahead` starts with today.
    pub fn new(
        model: &Model,
        course: &PlannedCourse<'_>,
        ahead: &[PeriodFacts],
        binder: &mut dyn Binder,
    ) -> Option<Self> {
        let credit = Some(model.finance().credit_limit()).filter(|credit| credit.is_finite())?;
        let ledger = &course.reference.ledger[ahead[0].period.index()..];
        let unused = |position: usize| ledger[position].low_cash + credit;
        let unpaid = 1..ahead.len().min(model.finance().payment_delay().max(1) + 1);
        let periods = unpaid.min_by(|&a, &b| unused(a).total_cmp(&unused(b)))?;
        let products: Vec<_> = model
            .products()
            .map(|product| ProductAhead::new(model, product, &ahead[1..=periods], course.reference))
            .collect();
        let optional_savings: f64 = products.iter().map(|next| next.optional_savings).sum();
        let required_savings: f64 = products.iter().map(|next| next.required_savings).sum();
        Some(Self {
            periods,
            needed: unused(0) + ledger[0].received - unused(periods).max(0.0),
            reserve: course.reserve_kept(ahead[periods].period),
            rise_in_prices: rise_in_prices(model, course.reference, &ahead[..=periods], binder),
            spent: products.iter().map(|next| next.spent).sum(),
            optional_savings: optional_savings * SAVINGS_COUNTED_ON,
            all_savings: (optional_savings + required_savings) * SAVINGS_COUNTED_ON,
            products,
        })
    }
}

impl ProductAhead {
    fn new(model: &Model, product: ProductId, coming: &[PeriodFacts], reference: &Outcome) -> Self {
        let mut next = Self::default();
        let mut delivered = 0.0;
        let mut optional = 0.0;
        let mut cost_of_optional = 0.0;
        let mut cost_of_required = 0.0;
        for stock in coming.iter().flat_map(|facts| facts.of_product(model, product)) {
            let outsourced = stock.outsourcing_price.map(|price| Step { price, quantity: stock.outsourced });
            for goods in stock.made.iter().chain(&outsourced).filter(|goods| goods.quantity > 0.0) {
                next.bought += goods.quantity;
                next.spent += goods.price * goods.quantity;
                next.unit_cost = next.unit_cost.max(goods.price);
            }
            next.holding_cost = next.holding_cost.max(stock.holding_cost * coming.len() as f64);
            delivered += stock.delivered;
            optional += stock.optional.iter().map(|sale| sale.quantity).sum::<f64>();
            cost_of_optional += stock.cost_of_optional;
            cost_of_required += stock.cost_of_required;
        }
        let mean_cost = if next.bought > 0.0 { next.spent / next.bought } else { 0.0 };
        let required = (delivered - optional).max(0.0);
        let held: f64 = coming[coming.len() - 1].of_product(model, product).map(|stock| stock.held).sum();
        let for_stock = held.min(next.bought);
        let for_optional = optional.min(next.bought - for_stock);
        // A penalty can make it dearer to fail a customer than to serve it.
        let saved_on_optional = (for_optional * mean_cost + cost_of_optional).max(0.0);
        let firm = if saved_on_optional > 0.0 { required } else { delivered };
        next.optional_savings = for_stock * mean_cost + saved_on_optional;
        next.required_savings = required.min(next.bought - for_stock - for_optional) * mean_cost + cost_of_required;
        if delivered > 0.0 {
            let [declined, optional] = penalties(model, product, coming, reference);
            next.planned_penalty = declined / delivered;
            next.most_penalty = if saved_on_optional > 0.0 { optional / delivered } else { next.planned_penalty };
        }
        next.firm_share = if delivered > 0.0 { firm / delivered } else { 0.0 };
        next.delivery_cost = if required > 0.0 { cost_of_required / required } else { 0.0 };
        next
    }
}

/// On the demand that the plan turns away, and on all optional demand.
fn penalties(model: &Model, product: ProductId, coming: &[PeriodFacts], reference: &Outcome) -> [f64; 2] {
    let mut on_declined = 0.0;
    let mut on_all = 0.0;
    for period in coming.iter().map(|facts| facts.period) {
        for customer in model.customers() {
            let penalty = model.at(period).shortage_penalty(customer, product).unwrap_or(0.0);
            let demand = model.at(period).demand(customer, product);
            on_declined += penalty * (demand - reference.goods[period.index()].level[Stock::Demand(customer, product)]);
            on_all += penalty * demand;
        }
    }
    [on_declined, on_all]
}

fn rise_in_prices(model: &Model, reference: &Outcome, ahead: &[PeriodFacts], binder: &mut dyn Binder) -> Sum {
    let now = ahead[0].period;
    let calendar = model.calendar();
    let mut rise = Sum::default();
    let later = ahead[1..].iter().map(|facts| facts.period);
    for period in later.filter(|&period| calendar.year_index(period) == calendar.year_index(now)) {
        for (flow, quantity) in reference.flows(period).iter() {
            let Flow::Purchase(supplier, _, product) = flow else { continue };
            let material = model.material(product);
            let price_in = |period| model.at(period).supply_price(supplier, material).filter(|&price| price > 0.0);
            let (Some(expected_now), Some(then)) = (price_in(now), price_in(period)) else { continue };
            let price = binder.cell(Column::SupplyPrice, [supplier.0, material.0, 0, 0], now);
            rise.add(price.times(quantity * then / expected_now));
            rise.add(Value::constant(-quantity * then));
        }
    }
    rise
}

vectorised! {
    /// If today costs so much, and leaves the stock that is decided so far.
    pub(super) fn spare_cash(decider: &Decider<'_>, costs: F64x16, liquidity: Liquidity) -> Option<SpareCash> {
        Some(decider.spare_cash(decider.stage.cash_ahead.as_ref()?, costs, liquidity))
    }
}

impl Decider<'_> {
    #[inline(always)]
    fn spare_cash(&self, ahead: &CashAhead, costs: F64x16, liquidity: Liquidity) -> SpareCash {
        let slots = self.slots;
        let coming = liquidity.coming(self.totals.sales);
        let left = liquidity.funds - costs + coming - ahead.needed;
        let rise_in_prices = ahead.rise_in_prices.of(slots);
        let share_kept = if ahead.spent > 0.0 { (1.0 - ahead.optional_savings / ahead.spent).max(0.0) } else { 0.0 };
        let inflation = (rise_in_prices * (1.0 / ahead.spent)).max(0.0) + 1.0;
        let mut spare = SpareCash {
            for_the_plan: left - rise_in_prices - ahead.reserve,
            for_required: left + ahead.optional_savings - rise_in_prices * share_kept,
            for_solvency: left + ahead.all_savings,
        };
        for (product, next) in ahead.products.iter().enumerate() {
            let remedies = &self.stage.products[product].remedies;
            let mut more_stock = F64x16::from(-remedies.planned_stock);
            for stock in self.stocks_of(product) {
                more_stock += self.decided.holdings[stock].goods - self.decided.holdings[stock].delivered;
            }
            let mut rise = ZERO;
            for later in &remedies.periods[..ahead.periods] {
                rise += later.rise_in_demand(slots);
            }
            let firm_rise = rise * next.firm_share;
            let more_holding = (more_stock - rise).max(0.0) * next.holding_cost;
            let more_goods = (rise - more_stock).max(-next.bought) * next.unit_cost;
            let more_firm_goods = (firm_rise - more_stock).max(-next.bought) * inflation * next.unit_cost;
            spare.for_the_plan -= more_goods + rise * (next.delivery_cost + next.planned_penalty) + more_holding;
            spare.for_required -=
                more_firm_goods + firm_rise * next.delivery_cost + rise * next.most_penalty + more_holding;
            spare.for_solvency -= more_holding + rise * next.most_penalty;
            if next.required_savings == 0.0 {
                spare.for_solvency -= firm_rise.max(0.0) * next.unit_cost;
            }
        }
        spare
    }
}
