//! The plan's deliveries in one period, and the order in which the rule departs from them.
//!
//! The costs and sales of serving everyone as planned are summed in advance. The rule then touches only the customers
//! that it moves to another centre or gives up.

use std::ops::Range;

use crate::model::schema::Column;
use crate::model::{CustomerId, DcId, Model, Period, ProductId};
use crate::network::Stock;
use crate::plan::{Design, Flow};
use crate::policy::position::Places;
use crate::policy::query::{Binder, Query, Sum, Value};
use crate::policy::terms::DemandTerms;
use crate::simulate::Outcome;

/// How many other centres a customer may be moved to.
const SPARE_CENTRES: usize = 3;

#[derive(Clone, Debug, Default)]
pub(super) struct DeliveryPlan {
    pub portions: Vec<Portion>,
    pub lanes: Vec<Lane>,
    /// The totals if every portion is served from its own centre.
    pub costs: Sum,
    pub sales: Sum,
    /// By stock.
    pub wanted: Vec<Sum>,
    /// By product.
    pub all_demand: Vec<Sum>,
    /// Required demand that no open centre reaches.
    pub unreachable: Vec<Value>,
    /// The portions whose lane a shock may remove.
    pub may_lose_lane: Vec<u32>,
    pub by_stock: Vec<PortionOrder>,
    pub by_centre: Vec<PortionOrder>,
    /// Every portion, in the order of giving up.
    pub to_give_up: Vec<u32>,
    /// By product: its optional portions, the poorest margin first.
    pub to_ration: Vec<Vec<u32>>,
    /// By stock: whether another centre's customers can be moved to it.
    pub is_a_fallback: Vec<bool>,
    /// The best margin first.
    pub declined: Vec<Declined>,
}

/// Demand that the plan turns away. Its portion has no quantity until some of it is taken up.
#[derive(Clone, Debug)]
pub(super) struct Declined {
    pub portion: usize,
    pub demand: Value,
    /// The part of the demand that has portions of its own.
    pub accepted: Value,
}

/// The portions of one stock or centre, in the order in which each remedy takes them.
#[derive(Clone, Debug, Default)]
pub(super) struct PortionOrder {
    /// The cheapest to move first.
    pub to_move: Vec<u32>,
    /// The poorest margin first, and required demand last.
    pub to_give_up: Vec<u32>,
}

/// The part of one demand that the plan serves from one centre.
#[derive(Clone, Debug)]
pub(super) struct Portion {
    pub quantity: Value,
    pub price: Value,
    pub penalty: Value,
    pub is_required: bool,
    pub product: usize,
    /// Its own lane, and then the others by cost.
    pub lanes: Range<usize>,
}

#[derive(Clone, Debug)]
pub(super) struct Lane {
    pub flow: Flow,
    pub portion: usize,
    pub centre: usize,
    pub stock: usize,
    pub has_lane: Value,
    pub cost: Value,
}

/// What portions are ordered by: the forecast figures for one unit.
struct Rank {
    margin: f64,
    cost_of_moving: f64,
    volume: f64,
}

/// An open centre that can reach a customer, with the forecast cost of delivering a unit.
#[derive(Clone, Copy)]
struct CentreOption {
    dc: DcId,
    cost: f64,
}

pub(super) struct DeliveryBuilder<'a> {
    pub model: &'a Model,
    pub design: &'a Design,
    pub reference: &'a Outcome,
    pub places: &'a Places,
    pub period: Period,
}

impl DeliveryBuilder<'_> {
    pub fn build(&self, binder: &mut dyn Binder) -> DeliveryPlan {
        let model = self.model;
        let places = self.places;
        let mut deliveries = DeliveryPlan {
            wanted: vec![Sum::default(); places.count()],
            all_demand: vec![Sum::default(); places.products],
            ..DeliveryPlan::default()
        };
        let mut ranks = Vec::new();
        for (customer, product) in
            model.customers().flat_map(|customer| model.products().map(move |product| (customer, product)))
        {
            self.add_demand(customer, product, binder, &mut deliveries, &mut ranks);
        }
        let portions = &deliveries.portions;
        // Required demand comes last, and the poorest margin for its size first.
        let give_up_order = |size: fn(&Rank) -> f64| {
            let margin = |n: usize| ranks[n].margin / size(&ranks[n]);
            let mut order: Vec<usize> = (0..ranks.len()).collect();
            order.sort_by(|&a, &b| {
                portions[a].is_required.cmp(&portions[b].is_required).then(margin(a).total_cmp(&margin(b)))
            });
            order
        };
        let move_order = |size: fn(&Rank) -> f64| {
            let cost = |n: usize| ranks[n].cost_of_moving / size(&ranks[n]);
            let mut order: Vec<usize> = (0..ranks.len()).filter(|&n| ranks[n].cost_of_moving.is_finite()).collect();
            order.sort_by(|&a, &b| cost(a).total_cmp(&cost(b)));
            order
        };
        let orders = |count: usize, group: fn(&Lane) -> usize, size: fn(&Rank) -> f64| {
            let mut orders = vec![PortionOrder::default(); count];
            let group_of = |n: usize| group(&deliveries.lanes[portions[n].lanes.start]);
            for n in move_order(size) {
                orders[group_of(n)].to_move.push(n as u32);
            }
            for n in give_up_order(size) {
                orders[group_of(n)].to_give_up.push(n as u32);
            }
            orders
        };
        // A stock is used up by units, and a centre's throughput by volume.
        let by_stock = orders(places.count(), |lane| lane.stock, |_| 1.0);
        let by_centre = orders(places.centres.len(), |lane| lane.centre, |rank| rank.volume);
        let to_give_up: Vec<u32> = give_up_order(|_| 1.0).into_iter().map(|n| n as u32).collect();
        let mut to_ration = vec![Vec::new(); places.products];
        let mut is_a_fallback = vec![false; places.count()];
        for &n in &to_give_up {
            let portion = &portions[n as usize];
            if !portion.is_required {
                to_ration[portion.product].push(n);
            }
            for lane in &deliveries.lanes[portion.lanes.clone()][1..] {
                is_a_fallback[lane.stock] = true;
            }
        }
        deliveries.declined.sort_by(|a, b| ranks[b.portion].margin.total_cmp(&ranks[a.portion].margin));
        DeliveryPlan { by_stock, by_centre, to_give_up, to_ration, is_a_fallback, ..deliveries }
    }

    fn add_demand(
        &self,
        customer: CustomerId,
        product: ProductId,
        binder: &mut dyn Binder,
        deliveries: &mut DeliveryPlan,
        ranks: &mut Vec<Rank>,
    ) {
        let period = self.period;
        let today = self.model.at(self.period);
        let DemandTerms { quantity, price, penalty } = DemandTerms::bind(binder, customer, product, period);
        if quantity.is_always(0.0) {
            return;
        }
        let open = self.places.centres.iter().filter(|&&dc| self.design.open_level(dc, period).is_some());
        let option = |&dc: &DcId| Some(CentreOption { dc, cost: today.delivery_cost(dc, customer, product)? });
        let mut options: Vec<CentreOption> = open.filter_map(option).collect();
        options.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        let is_required = today.shortage_penalty(customer, product).is_none();
        deliveries.all_demand[product.index()].add(quantity);
        if options.is_empty() && is_required {
            deliveries.unreachable.push(quantity);
        }

        // What the plan turns away is served only from a surplus.
        let planned = self.reference.goods[period.index()].level[Stock::Demand(customer, product)];
        let turns_away = !is_required && planned < today.demand(customer, product) * (1.0 - 1e-9);
        let taken = if options.is_empty() {
            Value::constant(0.0)
        } else if turns_away {
            binder.capped(quantity, planned, period)
        } else {
            quantity
        };
        if taken != quantity {
            deliveries.costs.add(binder.product(quantity, penalty, period));
            deliveries.costs.add(binder.product(taken, penalty, period).times(-1.0));
        }
        let mut shares = Vec::new();
        for (position, &option) in options.iter().enumerate().filter(|_| !taken.is_always(0.0)) {
            let delivered = self.reference.flows(period).get(Flow::Delivery(option.dc, customer, product));
            let share = if planned > 0.0 { delivered / planned } else { f64::from(position == 0) };
            if share > 0.0 {
                shares.push((option, share));
            }
        }
        if let Some(&cheapest) = options.first().filter(|_| turns_away) {
            let portion = deliveries.portions.len() + shares.len();
            deliveries.declined.push(Declined { portion, demand: quantity, accepted: taken });
            shares.push((cheapest, 0.0));
        }
        for (CentreOption { dc, cost }, share) in shares {
            let first = deliveries.lanes.len();
            let portion = deliveries.portions.len();
            let quantity = taken.times(share);
            let others = options.iter().filter(|other| other.dc != dc).take(SPARE_CENTRES);
            deliveries.lanes.extend([dc].into_iter().chain(others.clone().map(|other| other.dc)).map(|dc| {
                let flow = Flow::Delivery(dc, customer, product);
                let has_lane = binder.value(Query::HasLane(flow), period);
                let cost = binder.cell(Column::DeliveryCost, [dc.0, customer.0, product.0, 0], period);
                Lane {
                    flow,
                    portion,
                    centre: self.places.centre(dc),
                    stock: self.places.stock(dc, product),
                    has_lane,
                    cost,
                }
            }));
            let own = &deliveries.lanes[first];
            deliveries.wanted[own.stock].add(quantity);
            deliveries.costs.add(binder.product(quantity, own.cost, period));
            deliveries.sales.add(binder.product(quantity, price, period));
            if !own.has_lane.is_always(1.0) {
                deliveries.may_lose_lane.push(portion as u32);
            }
            deliveries.portions.push(Portion {
                quantity,
                price,
                penalty,
                is_required,
                product: product.index(),
                lanes: first..deliveries.lanes.len(),
            });
            ranks.push(Rank {
                margin: today.sale_price(customer, product) + today.shortage_penalty(customer, product).unwrap_or(0.0)
                    - cost,
                cost_of_moving: others.clone().next().map_or(f64::INFINITY, |other| other.cost - cost),
                volume: self.model.volume(product).max(f64::MIN_POSITIVE),
            });
        }
    }
}
