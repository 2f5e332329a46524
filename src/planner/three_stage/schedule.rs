//! What stage 3 knows of each period and product before it chooses anything: the first two stages' shares, priced.

use super::centres::{Centres, CustomerShare};
use super::context::StageContext;
use super::plants::Plants;
use crate::model::{CustomerId, DcId, Period, PlantId, ProductId, SupplierId};

/// One customer's demand at one centre (Eq. 37).
#[derive(Clone, Copy)]
pub(super) struct Order {
    pub customer: CustomerId,
    pub quantity: f64,
    pub cost: f64,
    pub price: f64,
    pub penalty: Option<f64>,
}

/// One product at one open centre.
#[derive(Clone)]
pub(super) struct Outlet {
    pub dc: DcId,
    /// Those that cost the least to leave unmet come first.
    pub orders: Vec<Order>,
    /// Their sums: the quantity (Eq. 38), the cost of delivering it, and its revenue.
    pub demand: f64,
    pub cost: f64,
    pub revenue: f64,
    /// The part of the demand that may go unmet.
    pub optional: f64,
    /// The share of stock that survives shrink.
    pub kept: f64,
    pub holding: f64,
    /// Of outsourcing.
    pub price: Option<f64>,
    /// By plant.
    pub transfers: Vec<Option<f64>>,
}

#[derive(Clone, Copy)]
pub(super) struct SupplyRoute {
    pub supplier: SupplierId,
    pub plant: PlantId,
    /// Of what is made, by stage 2.
    pub share: f64,
    /// For a finished unit.
    pub cost: f64,
    pub raw: f64,
    pub availability: f64,
}

pub(super) struct PeriodTask {
    pub outlets: Vec<Outlet>,
    /// The cheapest first.
    pub sources: Vec<SupplyRoute>,
    /// For the demand that no centre was given: the penalties, and the quantity that must not go unmet.
    pub penalties: f64,
    pub unserved: f64,
}

/// By period and product.
pub(super) fn schedule(context: &StageContext<'_>, centres: &Centres, plants: &Plants) -> Vec<Vec<PeriodTask>> {
    let model = context.model;
    let task = |period: Period, product: ProductId| {
        let today = model.at(period);
        let shares = &centres.shares[period.index()];
        let outlet = |dc| {
            let order = |&CustomerShare { customer, share, .. }: &CustomerShare| Order {
                customer,
                quantity: share * today.demand(customer, product),
                cost: today.delivery_cost(dc, customer, product).unwrap_or(0.0),
                price: today.sale_price(customer, product),
                penalty: today.shortage_penalty(customer, product),
            };
            let mut orders: Vec<Order> =
                shares.iter().filter(|share| share.dc == dc).map(order).filter(|order| order.quantity > 0.0).collect();
            let loss =
                |order: &Order| order.penalty.map_or(f64::INFINITY, |penalty| penalty + order.price - order.cost);
            orders.sort_by(|a, b| loss(a).total_cmp(&loss(b)));
            let sum = |of: fn(&Order) -> f64| orders.iter().map(|order| order.quantity * of(order)).sum();
            Outlet {
                dc,
                demand: sum(|_| 1.0),
                cost: sum(|order| order.cost),
                revenue: sum(|order| order.price),
                optional: sum(|order| f64::from(u8::from(order.penalty.is_some()))),
                kept: 1.0 - today.shrink(dc, product),
                holding: today.holding_cost(dc, product),
                price: today.outsourcing_price(dc, product),
                transfers: model.plants().map(|plant| today.transfer_cost(plant, dc, product)).collect(),
                orders,
            }
        };
        let outlets: Vec<Outlet> =
            model.dcs().filter(|&dc| centres.design.open_level(dc, period).is_some()).map(outlet).collect();
        let source = |supplier: SupplierId, plant: PlantId| {
            let level = context.space.sites[plant.index()].choices[plants.choices[plant.index()]?].level;
            let route = today.route(supplier, plant, level, product).filter(|route| route.product_yield > 0.0)?;
            let shares = plants.shares[product.index()][model.calendar().season_index(period)].iter();
            let share = shares
                .filter(|source| source.supplier == supplier.index() && source.plant == plant.index())
                .map(|source| source.share)
                .sum();
            let raw = 1.0 / route.product_yield;
            let availability = today.availability(supplier, model.material(product));
            Some(SupplyRoute { supplier, plant, share, cost: route.cost * raw, raw, availability })
        };
        let mut sources: Vec<SupplyRoute> =
            model.suppliers().flat_map(|s| model.plants().filter_map(move |plant| source(s, plant))).collect();
        let demand = outlets.iter().map(|outlet| outlet.demand).sum::<f64>().max(1e-30);
        let shipped = |source: &SupplyRoute| {
            source.cost
                + outlets
                    .iter()
                    .map(|outlet| outlet.demand * outlet.transfers[source.plant.index()].unwrap_or(0.0))
                    .sum::<f64>()
                    / demand
        };
        sources.sort_by(|a, b| shipped(a).total_cmp(&shipped(b)));
        let mut penalties = 0.0;
        let mut unserved = 0.0;
        for customer in model.customers() {
            let left =
                1.0 - shares.iter().filter(|share| share.customer == customer).map(|share| share.share).sum::<f64>();
            let quantity = if left > 1e-9 { left * today.demand(customer, product) } else { 0.0 };
            match today.shortage_penalty(customer, product) {
                Some(penalty) => penalties += quantity * penalty,
                None => unserved += quantity,
            }
        }
        PeriodTask { outlets, sources, penalties, unserved }
    };
    model.calendar().periods().map(|period| model.products().map(|product| task(period, product)).collect()).collect()
}
