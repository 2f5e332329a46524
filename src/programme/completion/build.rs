//! The linear programme of a [`Task`]: a column for each thing to be decided, and for each way of breaking a rule.

use super::builder::Builder;
use super::linear::Linear;
use super::money::add_money;
use super::reach::Reach;
use super::sales::{Presumed, Sales};
use super::slacks::add_slacks;
use super::task::Task;
use crate::model::Period;
use crate::network::{Activity, Stock};
use crate::plan::{Flow, FlowTable};
use crate::programme::given::{Constants, add_what_is_given};
use crate::programme::limit::Variable;

/// A programme, and the deliveries that it takes for granted.
pub(super) struct Built {
    pub linear: Linear,
    pub presumed: Vec<Presumed>,
}

pub(super) fn build(task: &Task<'_>) -> Built {
    let mut builder = Builder::new(task);
    let mut reach = Reach::new(task);
    let mut sales = Sales::new(task);
    let may_discard_output = task.may_discard && !task.model.is_simple_chain();
    for shipment in &task.state.on_the_way {
        let activity = task.network().activity(shipment.flow, shipment.left_in);
        builder.effect.arrival_without_sales(shipment.flow, &activity, task.state.period, shipment.quantity);
        builder.constant();
    }
    let mut yet_to_come = task.state.value_yet_to_come;
    for period in task.periods() {
        add_what_is_given(&mut builder, task, period, &mut yet_to_come);
        for flows in reach.flows_between_stocks(period) {
            add_alternatives(&mut builder, flows);
        }
        for stock in Stock::at_sites(task.model).filter(|&stock| reach.may_have_goods(stock, period)) {
            add_stock(&mut builder, stock, period, may_discard_output);
        }
        sales.add(&mut builder, &reach, period);
        add_money(&mut builder, period);
    }
    add_slacks(&mut builder);
    Built { linear: builder.linear, presumed: sales.presumed }
}

impl Task<'_> {
    /// All that its programme decides, each with its usual size.
    pub(in crate::programme) fn variables(&self) -> Vec<(Variable, f64)> {
        let Built { linear, presumed } = build(self);
        let mut variables: Vec<_> = linear.columns.iter().map(|column| (column.variable, column.unit)).collect();
        for Presumed { flow, period, columns, .. } in presumed {
            variables.push((Variable::Flow(flow, period), linear.columns[columns.start].unit));
        }
        variables
    }
}

/// A column for each of some flows that do the same job. The cheapest starts in the solver, and so does every run.
fn add_alternatives(builder: &mut Builder<'_>, mut flows: Vec<(Flow, Activity)>) {
    let cost = |activity: &Activity| activity.unit_cost() / activity.output();
    flows.sort_by(|(_, a), (_, b)| cost(a).total_cmp(&cost(b)));
    builder.start_group();
    for (position, (flow, activity)) in flows.iter().enumerate() {
        builder.effect.flow(*flow, activity, 1.0);
        let unit = builder.units.of_activity(builder.task.model, activity);
        let column = builder.column(Variable::Flow(*flow, activity.start.period), unit);
        column.eager = position == 0 || flow.table() == FlowTable::Production;
    }
}

/// What is held and what is thrown away. In a simple chain, output that cannot be kept need never be made.
fn add_stock(builder: &mut Builder<'_>, stock: Stock, period: Period, may_discard_output: bool) {
    let task = builder.task;
    let unit = builder.units.of_stock(stock);
    let store = stock.store(task.model, period);
    if let Some(store) = store {
        builder.effect.held(stock, &store, period);
        builder.column(Variable::Held(stock, period), unit).eager = true;
    }
    let has_a_price = task.decides(FlowTable::Discards) && stock.disposal_cost(task.model, period).is_some();
    let is_allowed = if store.is_some() { task.may_discard } else { may_discard_output };
    if let Some(discard) = stock.discard(task.model).filter(|_| has_a_price || is_allowed) {
        builder.effect.flow(discard, &task.network().activity(discard, period), 1.0);
        builder.column(Variable::Flow(discard, period), unit).eager = true;
    }
}
