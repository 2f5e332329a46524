//! Whom each centre serves in one period by the plan, and in what order the rule departs from that.
//!
//! Serving everyone as planned is summed up in advance. So the rule touches only the customers at the margin: those whom
//! it moves to another centre, or gives up.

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
pub(super) struct Market {
    pub portions: Vec<Portion>,
    pub lanes: Vec<Lane>,
    /// The books with every portion served from its own centre.
    pub costs: Sum,
    pub sales: Sum,
    /// By stock.
    pub wanted: Vec<Sum>,
    /// By product.
    pub all_demand: Vec<Sum>,
    /// Required demand that no open centre reaches.
    pub out_of_reach: Vec<Value>,
    /// The portions whose lane may be gone.
    pub doubtful: Vec<u32>,
    pub by_stock: Vec<Orders>,
    pub by_centre: Vec<Orders>,
    /// Every portion, in the order of giving up.
    pub to_give_up: Vec<u32>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Orders {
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

/// By the forecast, for a unit of a portion.
struct Rank {
    margin: f64,
    cost_of_moving: f64,
    volume: f64,
}

pub(super) struct Surveyor<'a> {
    pub model: &'a Model,
    pub design: &'a Design,
    pub reference: &'a Outcome,
    pub places: &'a Places,
    pub period: Period,
}

impl Surveyor<'_> {
    pub fn market(&self, binder: &mut dyn Binder) -> Market {
        let model = self.model;
        let places = self.places;
        let mut market = Market {
            wanted: vec![Sum::default(); places.count()],
            all_demand: vec![Sum::default(); places.products],
            ..Market::default()
        };
        let mut ranks = Vec::new();
        for (customer, product) in
            model.customers().flat_map(|customer| model.products().map(move |product| (customer, product)))
        {
            self.add_demand(customer, product, binder, &mut market, &mut ranks);
        }
        let sorted = |key: &dyn Fn(usize) -> (bool, f64)| {
            let mut order: Vec<((bool, f64), u32)> = (0..ranks.len()).map(|n| (key(n), n as u32)).collect();
            order.sort_by(|(a, _), (b, _)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
            order.into_iter().map(|(_, n)| n).collect::<Vec<u32>>()
        };
        // A centre's throughput is used up by volume, and a stock by units.
        let orders = |count: usize, group: fn(&Lane) -> usize, size: fn(&Rank) -> f64| {
            let mut orders = vec![Orders::default(); count];
            let of = |n: u32| group(&market.lanes[market.portions[n as usize].lanes.start]);
            let movable = sorted(&|n| (false, ranks[n].cost_of_moving / size(&ranks[n]))).into_iter();
            movable
                .filter(|&n| ranks[n as usize].cost_of_moving.is_finite())
                .for_each(|n| orders[of(n)].to_move.push(n));
            for n in sorted(&|n| (market.portions[n].is_required, ranks[n].margin / size(&ranks[n]))) {
                orders[of(n)].to_give_up.push(n);
            }
            orders
        };
        let by_stock = orders(places.count(), |lane| lane.stock, |_| 1.0);
        let by_centre = orders(places.centres.len(), |lane| lane.centre, |rank| rank.volume);
        let to_give_up = sorted(&|n| (market.portions[n].is_required, ranks[n].margin));
        Market { by_stock, by_centre, to_give_up, ..market }
    }

    fn add_demand(
        &self,
        customer: CustomerId,
        product: ProductId,
        binder: &mut dyn Binder,
        market: &mut Market,
        ranks: &mut Vec<Rank>,
    ) {
        let period = self.period;
        let today = self.model.at(self.period);
        let DemandTerms { quantity, price, penalty } = DemandTerms::bind(binder, customer, product, period);
        if quantity.is_always(0.0) {
            return;
        }
        let open = self.places.centres.iter().filter(|&&dc| self.design.open_level(dc, period).is_some());
        let mut options: Vec<(f64, DcId)> =
            open.filter_map(|&dc| Some((today.delivery_cost(dc, customer, product)?, dc))).collect();
        options.sort_by(|a, b| a.0.total_cmp(&b.0));
        let is_required = today.shortage_penalty(customer, product).is_none();
        market.all_demand[product.index()].add(quantity);
        market.out_of_reach.extend((options.is_empty() && is_required).then_some(quantity));

        // What the plan turns away stays turned away.
        let planned = self.reference.goods[period.index()].level[Stock::Demand(customer, product)];
        let turns_away = !is_required && planned < today.demand(customer, product) * (1.0 - 1e-9);
        let taken = match (options.is_empty(), turns_away) {
            (true, _) => Value::constant(0.0),
            (false, true) => binder.capped(quantity, planned, period),
            (false, false) => quantity,
        };
        if taken != quantity {
            market.costs.add(binder.product(quantity, penalty, period));
            market.costs.add(binder.product(taken, penalty, period).times(-1.0));
        }
        for (position, &(cost, dc)) in options.iter().enumerate().filter(|_| !taken.is_always(0.0)) {
            let delivered = self.reference.flows(period).get(Flow::Delivery(dc, customer, product));
            let share = if planned > 0.0 { delivered / planned } else { f64::from(position == 0) };
            if share == 0.0 {
                continue;
            }
            let first = market.lanes.len();
            let portion = market.portions.len();
            let quantity = taken.times(share);
            let others = options.iter().filter(|other| other.1 != dc).take(SPARE_CENTRES);
            market.lanes.extend([dc].into_iter().chain(others.clone().map(|other| other.1)).map(|dc| {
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
            let own = &market.lanes[first];
            market.wanted[own.stock].add(quantity);
            market.costs.add(binder.product(quantity, own.cost, period));
            market.sales.add(binder.product(quantity, price, period));
            market.doubtful.extend((!own.has_lane.is_always(1.0)).then_some(portion as u32));
            market.portions.push(Portion {
                quantity,
                price,
                penalty,
                is_required,
                product: product.index(),
                lanes: first..market.lanes.len(),
            });
            ranks.push(Rank {
                margin: today.sale_price(customer, product) + today.shortage_penalty(customer, product).unwrap_or(0.0)
                    - cost,
                cost_of_moving: others.clone().next().map_or(f64::INFINITY, |other| other.0 - cost),
                volume: self.model.volume(product).max(f64::MIN_POSITIVE),
            });
        }
    }
}
