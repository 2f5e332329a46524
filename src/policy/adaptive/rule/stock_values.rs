//! What a unit of stock at a period's end is worth, read off the plan's coming year.
//!
//! With less stock than its target, a product must do without something later: [`LaterRemedies`] prices that. With more,
//! a stock spares some later spending or wins some later sale: [`StockUses`] prices that.

use super::facts::{PeriodFacts, StockFacts};
use super::steps::{Step, Steps};
use crate::model::{Model, ProductId};
use crate::policy::query::{Binder, Query, Sum};
use crate::simd::double::F64x16;

/// Making goods later is taken to cost this many times what the cheapest spare path does, as that path may soon be full.
const COST_OF_MAKING_LATER: f64 = 1.03;

/// How later periods can make up for a lack of a product. Prices are those of a unit that leaves its plant today.
#[derive(Clone, Debug, Default)]
pub(super) struct LaterRemedies {
    /// In all centres, at today's end.
    pub planned_stock: f64,
    pub periods: Vec<LaterPeriod>,
    /// Today's, by the plan's forecast.
    pub planned_demand: f64,
    /// The deliveries of next year that today's stock is held for, in periods that have no spare output to meet a rise.
    pub exposed_demand: f64,
    /// Of making it with spare capacity, and of outsourcing it.
    pub making_cost: f64,
    pub outsourcing_cost: f64,
    /// The optional sales that can be given up before the stock runs out.
    pub sales: Steps,
    /// All optional sales of the coming year.
    pub all_sales: Steps,
}

#[derive(Clone, Debug)]
pub(super) struct LaterPeriod {
    /// By the latest forecast, and by the plan's.
    demand: Sum,
    planned_demand: f64,
    share_served: f64,
    pub spare_output: f64,
    /// Whether the plan's stock lasts from today into this period.
    pub is_covered: bool,
    /// The plan's.
    pub opening_stock: f64,
}

impl LaterPeriod {
    /// In the demand that the plan serves.
    #[inline(always)]
    pub fn rise_in_demand(&self, slots: &[F64x16]) -> F64x16 {
        (self.demand.of(slots) - self.planned_demand) * self.share_served
    }
}

/// Turns a price in a later period into what it is worth today, after holding, shrink and interest.
#[derive(Clone, Copy)]
struct Discount {
    factor: f64,
    holding: f64,
}

impl Discount {
    const NONE: Self = Self { factor: 1.0, holding: 0.0 };

    /// For the period after the one that this is for.
    fn extended(self, stock: &StockFacts, interest_rate: f64) -> Self {
        Self {
            factor: self.factor * (1.0 - stock.shrink) / (1.0 + interest_rate),
            holding: self.holding + stock.holding_cost * self.factor,
        }
    }

    fn of(self, price: f64) -> f64 {
        price * self.factor - self.holding
    }

    fn of_step(self, step: &Step) -> Step {
        Step { price: self.of(step.price), ..*step }
    }
}

impl LaterRemedies {
    /// `ahead` starts with today.
    pub fn new(model: &Model, product: ProductId, ahead: &[PeriodFacts], binder: &mut dyn Binder) -> Self {
        let held = |facts: &PeriodFacts| facts.of_product(model, product).map(|stock| stock.held).sum::<f64>();
        let mut remedies = Self {
            planned_stock: held(&ahead[0]),
            planned_demand: model.demand_in(product, ahead[0].period),
            making_cost: f64::INFINITY,
            outsourcing_cost: f64::INFINITY,
            ..Self::default()
        };
        let mut discount = Discount::NONE;
        let mut has_run_out = false;
        // Each with its position in `ahead`.
        let mut sales: Vec<(usize, Step)> = Vec::new();
        for (position, (before, facts)) in (1..).zip(ahead.iter().zip(&ahead[1..])) {
            let fullest = before.of_product(model, product).max_by(|a, b| a.held.total_cmp(&b.held));
            discount = fullest.map_or(discount, |stock| discount.extended(stock, before.interest_rate));
            let later = facts.period.index();
            let planned_demand = model.demand_in(product, facts.period);
            let delivered: f64 = facts.of_product(model, product).map(|stock| stock.delivered).sum();
            let spare_output = facts.spare_output[product.index()];
            let is_covered = !has_run_out && remedies.planned_stock > 0.0;
            let is_next_year = model.calendar().year_index(facts.period) > model.calendar().year_index(ahead[0].period);
            if is_covered && is_next_year && spare_output == 0.0 {
                remedies.exposed_demand += delivered;
            }
            remedies.periods.push(LaterPeriod {
                demand: binder.sum(Query::LaterDemand(product, later..later + 1), ahead[0].period),
                planned_demand,
                share_served: if planned_demand > 0.0 { delivered / planned_demand } else { 1.0 },
                spare_output,
                is_covered,
                opening_stock: held(before),
            });
            for stock in facts.of_product(model, product) {
                let at_the_plant = |price: f64| discount.of(price) - stock.transfer_cost;
                sales.extend(
                    stock.optional.iter().map(|sale| (position, Step { price: at_the_plant(sale.price), ..*sale })),
                );
                if has_run_out {
                    continue;
                }
                if spare_output > 0.0 && stock.cheapest_unused.is_finite() {
                    let cost = at_the_plant(stock.cheapest_unused * COST_OF_MAKING_LATER);
                    remedies.making_cost = remedies.making_cost.min(cost);
                }
                if let Some(price) = stock.outsourcing_price.filter(|_| stock.delivered > 0.0) {
                    remedies.outsourcing_cost = remedies.outsourcing_cost.min(at_the_plant(price));
                }
            }
            has_run_out |= held(facts) <= 1e-6 * planned_demand;
        }
        let last = &ahead[ahead.len() - 1];
        if last.period == model.calendar().last() {
            for stock in last.of_product(model, product) {
                let price = discount.of(stock.residual_value - stock.holding_cost) - stock.transfer_cost;
                sales.push((ahead.len(), Step { price, quantity: stock.held }));
            }
        }
        remedies.all_sales = Steps::new(&sales.iter().map(|&(_, sale)| sale).collect::<Vec<_>>());
        remedies.sales = remedies.usable(sales, held(last));
        remedies
    }

    /// Of each sale, the poorest first, the part that comes before a lack of stock would make the stores run empty.
    /// A position after the last period stands for stock that is left at the horizon's end.
    fn usable(&self, mut sales: Vec<(usize, Step)>, last_stock: f64) -> Steps {
        let mut made_good = vec![0.0; self.periods.len() + 1];
        let opening_stocks: Vec<f64> =
            self.periods.iter().map(|later| later.opening_stock).chain([last_stock]).collect();
        let bearable_lack = |made_good: &[f64]| {
            let mut so_far = 0.0;
            let mut least = f64::INFINITY;
            for (opening_stock, more) in opening_stocks.iter().zip(made_good) {
                least = least.min(opening_stock + so_far);
                so_far += more;
            }
            least.min(so_far)
        };
        sales.sort_by(|(_, a), (_, b)| a.price.total_cmp(&b.price));
        let mut bearable = 0.0;
        let mut usable = Vec::new();
        for (position, sale) in sales {
            made_good[position - 1] += sale.quantity;
            let with_it = bearable_lack(&made_good);
            usable.push(Step { price: sale.price, quantity: with_it - bearable });
            bearable = with_it;
        }
        Steps::new(&usable)
    }
}

/// What a stock's goods are good for. Prices are those of a unit at its centre today.
#[derive(Clone, Debug, Default)]
pub(super) struct StockUses {
    /// Its share of a change in the product's stock.
    pub share: f64,
    pub transfer_cost: f64,
    /// The optional demand that the plan serves from it today.
    pub optional_today: Steps,
    /// What goods beyond its target would win or spare: demand that the plan turns away, later outsourcing, the making
    /// of later years, and their value at the horizon's end.
    pub extra: Steps,
    /// The part of `extra` that is today's demand, and so needs no storage.
    pub declined_today: f64,
    /// The making that they would spare later this year. Its cost moves with today's, so it is held against forecast costs.
    pub making_this_year: Steps,
}

impl StockUses {
    /// `ahead` starts with today.
    pub fn new(model: &Model, position: usize, ahead: &[PeriodFacts]) -> Self {
        let calendar = model.calendar();
        let today = &ahead[0].stocks[position];
        let mut extra = today.declined.clone();
        let mut making_this_year = Vec::new();
        let mut discount = Discount::NONE;
        for (age, facts) in ahead.iter().enumerate() {
            let stock = &facts.stocks[position];
            if !stock.is_open {
                break;
            }
            if age > 0 {
                let is_this_year = calendar.year_index(facts.period) == calendar.year_index(ahead[0].period);
                let making = if is_this_year { &mut making_this_year } else { &mut extra };
                making.extend(stock.made.iter().map(|made| discount.of_step(made)));
                extra.extend(stock.declined.iter().map(|sale| discount.of_step(sale)));
                extra.extend(
                    stock.outsourcing_price.map(|price| discount.of_step(&Step { price, quantity: stock.outsourced })),
                );
                if !stock.has_room {
                    break;
                }
            }
            if facts.period == calendar.last() && stock.residual_value > 0.0 {
                let quantity = ahead.iter().map(|facts| facts.stocks[position].delivered).sum();
                extra.push(Step { price: discount.of(stock.residual_value - stock.holding_cost), quantity });
            }
            discount = discount.extended(stock, facts.interest_rate);
        }

        // If the plan could have made more and did not, then more is worth no more than that would have cost.
        let could_make_more = !ahead[0].keeps_its_cash && (today.has_room || !today.declined.is_empty());
        let most = if could_make_more { today.cheapest_unused * (1.0 - 1e-6) } else { f64::INFINITY };
        Self {
            share: share_of_product(model, position, ahead),
            transfer_cost: today.transfer_cost,
            optional_today: Steps::new(&today.optional),
            extra: Steps::new(&extra).capped(most),
            declined_today: today.declined.iter().map(|sale| sale.quantity).sum(),
            making_this_year: Steps::new(&making_this_year).capped(most),
        }
    }
}

/// By what each centre holds, and what it sends out in the next period.
fn share_of_product(model: &Model, position: usize, ahead: &[PeriodFacts]) -> f64 {
    let weight = |position: usize| {
        let stock = &ahead[0].stocks[position];
        let sent_next = ahead.get(1).map_or(0.0, |next| next.stocks[position].delivered);
        if stock.is_open { stock.held + sent_next } else { 0.0 }
    };
    let products = model.products().len();
    let all: f64 = (position % products..ahead[0].stocks.len()).step_by(products).map(weight).sum();
    if all > 0.0 { weight(position) / all } else { 0.0 }
}
