//! The columns that meet each customer's demand, or leave it unmet.

use std::ops::Range;

use super::builder::Builder;
use super::linear::Breach;
use super::reach::Reach;
use crate::model::Period;
use crate::network::{Activity, ByStock, Sale, Stock};
use crate::plan::Flow;
use crate::programme::limit::{Limit, Variable};

/// A demand that is met by its cheapest lane, less what the columns in its row take over.
/// That spares a row for every customer who has no reason to be served any other way, which is most of them.
pub(super) struct Presumed {
    pub flow: Flow,
    pub period: Period,
    pub demand: f64,
    /// The columns that can take it over.
    pub columns: Range<usize>,
}

/// One customer's demand for one product in one period.
struct Demand {
    stock: Stock,
    period: Period,
    sale: Sale,
}

pub(super) fn add_sales(builder: &mut Builder<'_>, reach: &Reach<'_>, period: Period, presumed: &mut Vec<Presumed>) {
    let task = builder.task;
    let mut given = ByStock::filled(task.model, 0.0);
    for (flow, quantity) in task.plan.flows(period).iter() {
        for &(stock, amount) in &task.network().activity(flow, period).gives {
            given[stock] += quantity * amount;
        }
    }
    let mut lanes = Vec::new();
    for stock in Stock::at_customers(task.model) {
        let Some(sale) = stock.sale(task.model, period).filter(|sale| sale.demand > 0.0) else { continue };
        let served = given[stock].min(sale.demand);
        builder.effect.earn(period, served * sale.price);
        let demand = Demand { stock, period, sale: Sale { demand: sale.demand - served, ..sale } };
        lanes.clear();
        lanes.extend(reach.flows_to(stock, period));
        if lanes.is_empty() && task.plan.gives_all(&stock.inflows(task.model)) {
            builder.effect.pay(period, demand.sale.demand * sale.penalty.unwrap_or(0.0));
            builder.constant();
            continue;
        }
        builder.effect.add(Limit::Balance(stock, period), served);
        builder.constant();
        builder.start_group();
        match cheapest_lane(builder, &lanes, period) {
            Some(cheapest) => presumed.push(add_presumed(builder, &demand, &lanes, cheapest)),
            None => add_plain(builder, &demand, &lanes),
        }
    }
}

/// The position of the lane to presume: the cheapest that breaks no rule and does nothing else.
fn cheapest_lane(builder: &Builder<'_>, lanes: &[(Flow, Activity)], period: Period) -> Option<usize> {
    let network = builder.task.network();
    let is_plain = |activity: &Activity| activity.gives.len() == 1 && activity.output() == 1.0;
    if !lanes.iter().all(|(_, activity)| is_plain(activity)) {
        return None;
    }
    let open = (0..lanes.len()).filter(|&position| network.can_run(&lanes[position].1, period));
    open.min_by(|&a, &b| lanes[a].1.unit_cost().total_cmp(&lanes[b].1.unit_cost()))
}

/// The row's columns make up all of the demand.
fn add_plain(builder: &mut Builder<'_>, demand: &Demand, lanes: &[(Flow, Activity)]) {
    for (flow, activity) in lanes {
        builder.effect.flow(activity, demand.period, 1.0);
        let unit = builder.units.of_activity(builder.task.model, activity, demand.period);
        builder.column(Variable::Flow(*flow, demand.period), unit);
    }
    add_unmet(builder, demand, true);
}

/// The row's columns each take a unit from the presumed lane, and together no more than the demand.
fn add_presumed(builder: &mut Builder<'_>, demand: &Demand, lanes: &[(Flow, Activity)], cheapest: usize) -> Presumed {
    let Demand { stock, period, sale } = *demand;
    let (presumed_flow, presumed) = &lanes[cheapest];
    let limit = Limit::Balance(stock, period);
    builder.effect.earn(period, sale.demand * sale.price);
    builder.effect.flow_without_sales(presumed, period, sale.demand);
    builder.constant();
    if let Some(row) = builder.row(limit) {
        let row = &mut builder.linear.rows[row as usize];
        row.lower = f64::NEG_INFINITY;
        row.needs_two = true;
    }

    let first = builder.linear.columns.len();
    let unit = builder.units.of_stock(stock);
    for (flow, activity) in lanes.iter().filter(|(flow, _)| flow != presumed_flow) {
        builder.effect.add(limit, 1.0);
        builder.effect.flow_without_sales(presumed, period, -1.0);
        builder.effect.flow_without_sales(activity, period, 1.0);
        builder.column(Variable::Flow(*flow, period), unit).upper = sale.demand;
    }
    builder.effect.flow_without_sales(presumed, period, -1.0);
    builder.effect.earn(period, -sale.price);
    add_unmet(builder, demand, false);
    Presumed { flow: *presumed_flow, period, demand: sale.demand, columns: first..builder.linear.columns.len() }
}

fn add_unmet(builder: &mut Builder<'_>, demand: &Demand, eager: bool) {
    builder.effect.unmet(demand.stock, &demand.sale, demand.period);
    let unit = builder.units.of_stock(demand.stock);
    let column = builder.column(Variable::Unmet(demand.stock, demand.period), unit);
    column.upper = demand.sale.demand;
    column.eager = eager;
    column.breach = demand.sale.penalty.is_none().then_some(Breach::Demand);
}
