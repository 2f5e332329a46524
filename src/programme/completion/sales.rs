//! The columns that meet each customer's demand, or leave it unmet.

use std::ops::Range;

use super::builder::Builder;
use super::linear::Breach;
use super::reach::Reach;
use super::task::Task;
use crate::model::Period;
use crate::network::{Activity, ByStock, Sale, Stock};
use crate::plan::Flow;
use crate::programme::given::Constants;
use crate::programme::limit::{Limit, Variable, is_only_a_market, may_be_waiting};

/// A demand that is met by its cheapest lane, less what the columns in its row take over.
/// That spares a row for every customer who has no reason to be served any other way, which is most of them.
pub(super) struct Presumed {
    pub flow: Flow,
    /// In which it leaves.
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
    /// The most that the columns can leave unmet.
    most_unmet: f64,
}

pub(super) struct Sales {
    pub presumed: Vec<Presumed>,
    /// By period: what the plan's own flows and the goods on the way bring to each customer.
    given: Vec<ByStock>,
    /// For a customer whose every flow the plan gives: what it is waiting for.
    waiting: ByStock<Option<f64>>,
}

impl Sales {
    pub fn new(task: &Task<'_>) -> Self {
        let model = task.model;
        let mut given = vec![ByStock::filled(model, 0.0); model.calendar().period_count()];
        let on_the_way =
            task.state.on_the_way.iter().map(|shipment| (shipment.flow, shipment.left_in, shipment.quantity));
        let of_period = |period| task.plan.flows(period).iter().map(move |(flow, quantity)| (flow, period, quantity));
        for (flow, period, quantity) in on_the_way.chain(task.periods().flat_map(of_period)) {
            let activity = task.network().activity(flow, period);
            for &(stock, amount) in &activity.gives {
                given[activity.end.period.index()][stock] += quantity * amount;
            }
        }
        let mut waiting = ByStock::filled(model, None);
        for stock in Stock::at_customers(model).filter(|stock| task.plan.gives_all(&stock.inflows(model))) {
            waiting[stock] = Some(task.state.held[stock]);
        }
        Self { presumed: Vec::new(), given, waiting }
    }

    pub fn add(&mut self, builder: &mut Builder<'_>, reach: &Reach<'_>, period: Period) {
        let task = builder.task;
        let mut lanes = Vec::new();
        for stock in Stock::at_customers(task.model) {
            let Some(sale) = stock.sale(task.model, period) else { continue };
            let given = self.given[period.index()][stock];
            if let Some(waiting) = &mut self.waiting[stock] {
                *waiting = add_given_sale(builder, stock, &sale, period, given, sale.demand + *waiting);
                continue;
            }
            let may_be_waiting = may_be_waiting(stock, period, task.model, task.state);
            if sale.demand == 0.0 && sale.up_to == 0.0 && !may_be_waiting {
                continue;
            }
            let sold = if may_be_waiting { given } else { given.min(sale.most(sale.demand)) };
            let most_unmet = if may_be_waiting { f64::INFINITY } else { (sale.demand - sold).max(0.0) };
            let demand = Demand { stock, period, sale, most_unmet };
            builder.effect.earn(stock, period, sold * sale.price);
            builder.effect.add(Limit::Balance(stock, period), sold);
            builder.constant();
            builder.start_group();
            if may_be_waiting && given > 0.0 {
                add_overdelivery(builder, &demand);
            }
            lanes.clear();
            lanes.extend(reach.flows_to(stock, period));
            let cheapest = cheapest_lane(builder, &lanes);
            let is_plain = !may_be_waiting && sale.backorder_cost.is_none() && sale.up_to <= sale.demand;
            match cheapest.filter(|_| is_plain) {
                Some(cheapest) => self.presumed.push(add_presumed(builder, &demand, &lanes, cheapest)),
                None => add_every_lane(builder, &demand, &lanes, cheapest),
            }
        }
    }
}

/// Books a sale that nothing can alter, and returns what then waits.
fn add_given_sale(
    builder: &mut Builder<'_>,
    stock: Stock,
    sale: &Sale,
    period: Period,
    arrived: f64,
    wanted: f64,
) -> f64 {
    let unmet = (wanted - arrived).max(0.0);
    builder.effect.earn(stock, period, arrived.min(sale.most(wanted)) * sale.price);
    builder.effect.pay(period, unmet * sale.backorder_cost.or(sale.penalty).unwrap_or(0.0));
    builder.constant();
    if sale.backorder_cost.is_some() { unmet } else { 0.0 }
}

/// What is given may be more than a customer still wants, depending on what it got before.
fn add_overdelivery(builder: &mut Builder<'_>, demand: &Demand) {
    let limit = Limit::Balance(demand.stock, demand.period);
    builder.effect.add(limit, -1.0);
    builder.effect.earn(demand.stock, demand.period, -demand.sale.price);
    let unit = builder.units.of_stock(demand.stock);
    let column = builder.column(Variable::Excess(limit), unit);
    column.breach = Some(Breach::Physical);
    column.eager = true;
}

/// The position of the cheapest lane that breaks no rule, where each lane brings one unit and nothing else.
fn cheapest_lane(builder: &Builder<'_>, lanes: &[(Flow, Activity)]) -> Option<usize> {
    let network = builder.task.network();
    let is_plain = |activity: &Activity| activity.gives.len() == 1 && activity.output() == 1.0;
    if !lanes.iter().all(|(_, activity)| is_plain(activity)) {
        return None;
    }
    let open = (0..lanes.len()).filter(|&position| network.can_run(&lanes[position].1));
    open.min_by(|&a, &b| lanes[a].1.unit_cost().total_cmp(&lanes[b].1.unit_cost()))
}

/// The row's columns make up all of the demand.
fn add_every_lane(builder: &mut Builder<'_>, demand: &Demand, lanes: &[(Flow, Activity)], cheapest: Option<usize>) {
    let Demand { stock, period, sale, .. } = *demand;
    for (position, (flow, activity)) in lanes.iter().enumerate() {
        builder.effect.flow(*flow, activity, 1.0);
        let unit = builder.units.of_activity(builder.task.model, activity);
        builder.column(Variable::Flow(*flow, activity.start.period), unit).eager = Some(position) == cheapest;
    }
    if is_only_a_market(&sale) {
        return;
    }
    add_unmet(builder, demand, true);
    if sale.up_to > sale.demand {
        builder.effect.beyond(stock, period);
        let unit = builder.units.of_stock(stock);
        let column = builder.column(Variable::Beyond(stock, period), unit);
        column.upper = sale.up_to - sale.demand;
        column.eager = true;
    }
}

/// The row's columns each take a unit from the presumed lane, and together no more than the demand.
fn add_presumed(builder: &mut Builder<'_>, demand: &Demand, lanes: &[(Flow, Activity)], cheapest: usize) -> Presumed {
    let Demand { stock, period, sale, most_unmet: quantity } = *demand;
    let (presumed_flow, presumed) = &lanes[cheapest];
    let limit = Limit::Balance(stock, period);
    builder.effect.earn(stock, period, quantity * sale.price);
    builder.effect.flow_without_sales(*presumed_flow, presumed, quantity);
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
        builder.effect.flow_without_sales(*presumed_flow, presumed, -1.0);
        builder.effect.flow_without_sales(*flow, activity, 1.0);
        builder.column(Variable::Flow(*flow, activity.start.period), unit).upper = quantity;
    }
    builder.effect.flow_without_sales(*presumed_flow, presumed, -1.0);
    builder.effect.earn(stock, period, -sale.price);
    add_unmet(builder, demand, false);
    let columns = first..builder.linear.columns.len();
    Presumed { flow: *presumed_flow, period: presumed.start.period, demand: quantity, columns }
}

fn add_unmet(builder: &mut Builder<'_>, demand: &Demand, eager: bool) {
    let Demand { stock, period, sale, most_unmet } = *demand;
    builder.effect.unmet(stock, &sale, period);
    let unit = builder.units.of_stock(stock);
    let column = builder.column(Variable::Unmet(stock, period), unit);
    column.upper = most_unmet;
    column.eager = eager;
    column.breach = sale.is_required().then_some(Breach::Demand);
}
