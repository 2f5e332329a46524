//! The linear programme of a [`Task`]: a column for each thing to be decided, and for each way of breaking a rule.

use super::builder::Builder;
use super::linear::Linear;
use super::reach::Reach;
use super::sales::{Presumed, add_sales};
use super::slacks::add_slacks;
use super::task::Task;
use crate::finance::sites::site_costs;
use crate::model::Period;
use crate::network::{Activity, Stock};
use crate::plan::Flow;
use crate::programme::limit::{Limit, Variable, cash_matters};

/// A programme, and the deliveries that it takes for granted.
pub(super) struct Built {
    pub linear: Linear,
    pub presumed: Vec<Presumed>,
}

pub(super) fn build(task: &Task<'_>) -> Built {
    let mut builder = Builder::new(task);
    let mut reach = Reach::new(task);
    let mut presumed = Vec::new();
    for period in task.periods() {
        add_what_is_given(&mut builder, period);
        for flows in reach.flows_between_stocks(period) {
            add_alternatives(&mut builder, flows, period);
        }
        add_stores(&mut builder, &reach, period);
        add_sales(&mut builder, &reach, period, &mut presumed);
        add_cash(&mut builder, period);
    }
    add_slacks(&mut builder);
    Built { linear: builder.linear, presumed }
}

fn add_what_is_given(builder: &mut Builder<'_>, period: Period) {
    let task = builder.task;
    builder.effect.pay(period, site_costs(task.model, task.plan.design(), period).total());
    builder.constant();
    for (flow, quantity) in task.plan.flows(period).iter() {
        builder.effect.flow_without_sales(&task.network().activity(flow, period), period, quantity);
        builder.constant();
    }
}

/// A column for each of some flows that do the same job. The cheapest starts in the solver.
fn add_alternatives(builder: &mut Builder<'_>, mut flows: Vec<(Flow, Activity)>, period: Period) {
    let cost = |activity: &Activity| activity.unit_cost() / activity.output();
    flows.sort_by(|(_, a), (_, b)| cost(a).total_cmp(&cost(b)));
    builder.start_group();
    for (position, (flow, activity)) in flows.iter().enumerate() {
        builder.effect.flow(activity, period, 1.0);
        let unit = builder.units.of_activity(builder.task.model, activity, period);
        builder.column(Variable::Flow(*flow, period), unit).eager = position == 0;
    }
}

fn add_stores(builder: &mut Builder<'_>, reach: &Reach<'_>, period: Period) {
    let task = builder.task;
    for stock in Stock::at_sites(task.model).filter(|&stock| reach.may_have_goods(stock, period)) {
        let Some(store) = stock.store(task.model, period) else { continue };
        let unit = builder.units.of_stock(stock);
        builder.effect.held(stock, &store, period);
        builder.column(Variable::Held(stock, period), unit).eager = true;
        if let Some(discard) = stock.discard().filter(|_| task.may_discard) {
            builder.effect.flow(&task.network().activity(discard, period), period, 1.0);
            builder.column(Variable::Flow(discard, period), unit).eager = true;
        }
    }
}

fn add_cash(builder: &mut Builder<'_>, period: Period) {
    let model = builder.task.model;
    if !cash_matters(model) {
        return;
    }
    let unit = builder.units.money;
    let credit_limit = model.finance().credit_limit();
    builder.effect.spare_cash(period);
    builder.column(Variable::Cash(period), unit).eager = true;

    builder.effect.debt(period);
    let debt = builder.column(Variable::Debt(period), unit);
    debt.upper = credit_limit;
    debt.eager = true;

    if credit_limit.is_finite() {
        builder.effect.debt(period);
        builder.effect.add(Limit::Gap(period), 1.0);
        builder.column(Variable::Overdraft(period), unit).eager = true;
    }
}
