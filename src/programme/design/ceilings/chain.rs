//! Ceilings in a simple chain, where goods are made only to be sold or kept to the end.

use super::limits::{growth, most_by_resources};
use crate::model::{Model, Period, ProductId};
use crate::network::{Activity, Stock};
use crate::plan::Flow;

/// All that can be sold, with what shrinks on the way. Where stock has a residual value, all that limits and money allow.
pub(super) fn ceiling(model: &Model, product: ProductId) -> f64 {
    let calendar = model.calendar();
    let stocks = || Stock::of_item(model, product.into());
    let growth = growth(model, product.into());
    let initial: f64 = stocks().map(|stock| stock.initial(model)).sum();
    let sold = model.all_demand(product) * (growth + model.outsource_max(product)) + initial;
    let residual_value = stocks().map(|stock| stock.residual_value(model)).fold(0.0, f64::max);
    if residual_value == 0.0 {
        return sold;
    }
    let stored: f64 = stocks().map(|stock| most_room(model, stock)).sum();
    let money = all_money(model);
    let mut made = 0.0;
    for flow in stocks().flat_map(|stock| stock.inflows(model)) {
        for period in calendar.periods() {
            made += most_made(model, flow, period, residual_value, money);
        }
    }
    sold + growth * stored + made
}

/// The budget, the credit, and all that could be sold.
fn all_money(model: &Model) -> f64 {
    let mut money = model.finance().budget() + model.finance().credit_limit();
    for period in model.calendar().periods() {
        let sales = Stock::at_customers(model).filter_map(|stock| stock.sale(model, period));
        money += sales.map(|sale| sale.demand * sale.price).sum::<f64>();
    }
    money
}

/// The units that a store has room for at the end, at its largest level with a limit.
fn most_room(model: &Model, stock: Stock) -> f64 {
    let Some(keeper) = stock.keeper(model) else { return 0.0 };
    let room = stock.held_uses(model)[0];
    let levels = model.usable_levels(keeper.site()).into_iter();
    let rooms = levels.map(|level| room.resource.size(model, model.calendar().last(), level) / room.amount);
    rooms.filter(|room| room.is_finite()).fold(0.0, f64::max)
}

/// What a flow that makes goods at a site can make in a period. 0 for any other flow, and where nothing limits it.
fn most_made(model: &Model, flow: Flow, period: Period, residual_value: f64, money: f64) -> f64 {
    let Some(site) = Activity::of(flow, model, period, |site| model.levels(site)[0]).maker else { return 0.0 };
    let mut most: f64 = 0.0;
    for level in model.usable_levels(site) {
        let activity = Activity::of(flow, model, period, |_| level);
        if !activity.is_useful(model) {
            continue;
        }
        let mut quantity = most_by_resources(model, &activity, level);
        if activity.unit_cost() < activity.output() * residual_value {
            quantity = quantity.min(money / activity.unit_cost());
        }
        if quantity.is_finite() {
            most = most.max(quantity * activity.output());
        }
    }
    most
}
