//! More than a best plan ever makes or holds of each product.
//!
//! A ceiling ties a flow to its site where the site's own limit is unlimited or far too large to do that.

use crate::model::{LevelId, Model, Period, ProductId};
use crate::network::{Activity, Allowance, Resource, Stock, Store};
use crate::plan::Flow;

/// Shrink may raise what is needed by at most this factor.
const MOST_GROWTH: f64 = 1e4;

/// By product: the most that is made in one period, or held.
pub(super) fn ceilings(model: &Model) -> Vec<f64> {
    model.products().map(|product| ceiling(model, product)).collect()
}

/// All that can be sold, with what shrinks on the way. Where stock has a residual value, all that limits and money allow.
fn ceiling(model: &Model, product: ProductId) -> f64 {
    let calendar = model.calendar();
    let stocks = || Stock::at_sites(model).filter(move |stock| stock.product() == product);
    let stores = |period: Period| stocks().filter_map(move |stock| stock.store(model, period));
    let least_kept = |period| stores(period).map(|store| store.kept).filter(|&kept| kept > 0.0).fold(1.0, f64::min);
    let growth = (1.0 / calendar.periods().map(least_kept).product::<f64>()).min(MOST_GROWTH);
    let initial: f64 = stores(Period::FIRST).map(|store| store.initial).sum();
    let sold = model.all_demand(product) * (growth + model.outsource_max(product)) + initial;
    let residual_value = stores(Period::FIRST).map(|store| store.residual_value).fold(0.0, f64::max);
    if residual_value == 0.0 {
        return sold;
    }
    let stored: f64 = stores(calendar.last()).map(|store| most_room(model, &store)).sum();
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

/// What a resource allows in a period at a level, with no regard to other periods.
fn most_use(model: &Model, resource: Resource, level: LevelId, period: Period) -> f64 {
    match resource.allowance(model, period, |_| level) {
        Allowance::EachPeriod(limit) => limit,
        Allowance::EachYear(yearly) => yearly.available(yearly.amount),
        Allowance::ShareOfDemand { .. } => f64::INFINITY,
    }
}

/// The units that a store has room for at the end, at its largest level with a limit.
fn most_room(model: &Model, store: &Store) -> f64 {
    let levels = store.room.site().map(|site| model.usable_levels(site)).unwrap_or_default();
    let rooms =
        levels.into_iter().map(|level| most_use(model, store.room, level, model.calendar().last()) / store.volume);
    rooms.filter(|room| room.is_finite()).fold(0.0, f64::max)
}

/// What a flow that makes goods at a site can make in a period. 0 for any other flow, and where nothing limits it.
fn most_made(model: &Model, flow: Flow, period: Period, residual_value: f64, money: f64) -> f64 {
    let Some(site) = Activity::of(flow, model, period, |site| model.levels(site)[0]).level_of else { return 0.0 };
    let mut most: f64 = 0.0;
    for level in model.usable_levels(site) {
        let activity = Activity::of(flow, model, period, |_| level);
        if !activity.is_useful(model, period) {
            continue;
        }
        let uses = activity.uses.iter().filter(|&&(_, amount)| amount > 0.0);
        let limits = uses.map(|&(resource, amount)| most_use(model, resource, level, period) / amount);
        let mut quantity = limits.fold(f64::INFINITY, f64::min);
        if activity.unit_cost() < activity.output() * residual_value {
            quantity = quantity.min(money / activity.unit_cost());
        }
        if quantity.is_finite() {
            most = most.max(quantity * activity.output());
        }
    }
    most
}
