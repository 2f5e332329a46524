//! The usual sizes of a product's costs and quantities, and the least that any design must be able to handle.

use crate::model::{Model, Period, ProductId, Site};

/// What is usual for one product.
#[derive(Clone, Debug)]
pub(super) struct ProductScale {
    /// What a unit costs from supplier to customer, by the best lanes. Above 0.
    pub cost: f64,
    /// The highest of its sale price plus shortage penalty, and its outsourcing price.
    pub max_value: f64,
    /// Raw units in a finished one, at the best yield.
    pub raw: f64,
    /// Over the horizon.
    pub demand: f64,
    /// By period: the demand that must be met.
    pub required: Vec<f64>,
    pub initial: f64,
}

/// The median, which a few prohibitive costs do not move.
fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.collect();
    let middle = values.len().checked_sub(1)? / 2;
    Some(*values.select_nth_unstable_by(middle, f64::total_cmp).1)
}

/// The 10th percentile, which stands for the lanes that a good design would use.
fn lowest_decile(costs: impl Iterator<Item = f64>) -> Option<f64> {
    let mut costs: Vec<f64> = costs.collect();
    let position = costs.len().checked_sub(1)? / 10;
    Some(*costs.select_nth_unstable_by(position, f64::total_cmp).1)
}

impl ProductScale {
    pub fn of(model: &Model, product: ProductId) -> Self {
        let periods = model.calendar().periods();
        let levels: Vec<_> = model
            .plants()
            .flat_map(|plant| model.usable_levels(Site::Plant(plant)).into_iter().map(move |level| (plant, level)))
            .collect();
        let mut made = Vec::new();
        let mut best_yield = 0.0f64;
        for today in periods.clone().map(|t| model.at(t)) {
            let from = |s| levels.iter().filter_map(move |&(plant, level)| today.route(s, plant, level, product));
            let routes: Vec<_> = model.suppliers().flat_map(from).filter(|route| route.product_yield > 0.0).collect();
            made.extend(lowest_decile(routes.iter().map(|route| route.cost / route.product_yield)));
            best_yield = routes.iter().fold(best_yield, |best, route| best.max(route.product_yield));
        }
        let first = model.at(Period::FIRST);
        let last = model.at(model.calendar().last());
        let bought =
            || model.dcs().flat_map(|dc| [first, last].map(|today| today.outsourcing_price(dc, product))).flatten();
        let moved = median(
            model
                .dcs()
                .filter_map(|dc| lowest_decile(model.plants().filter_map(|p| last.transfer_cost(p, dc, product)))),
        );
        let delivered = median(
            model
                .customers()
                .filter_map(|c| lowest_decile(model.dcs().filter_map(|dc| last.delivery_cost(dc, c, product)))),
        );
        let supplied =
            median(made.into_iter()).map(|made| made + moved.unwrap_or(0.0)).or_else(|| lowest_decile(bought()));
        let held = median(model.dcs().map(|dc| last.holding_cost(dc, product))).unwrap_or(0.0);

        let mut demand = 0.0;
        let mut max_value = 0.0f64;
        let mut required = Vec::new();
        for today in periods.map(|t| model.at(t)) {
            let must = required.push_mut(0.0);
            for customer in model.customers().filter(|&customer| today.demand(customer, product) > 0.0) {
                let penalty = today.shortage_penalty(customer, product);
                demand += today.demand(customer, product);
                *must += if penalty.is_none() { today.demand(customer, product) } else { 0.0 };
                max_value = max_value.max(today.sale_price(customer, product) + penalty.unwrap_or(0.0));
            }
        }
        let cost = supplied.unwrap_or(0.0) + delivered.unwrap_or(0.0) + held;
        let cost = [cost, 0.01 * max_value, 1.0].into_iter().find(|&cost| cost > 0.0).unwrap_or(1.0);
        Self {
            cost,
            max_value: bought().fold(max_value, f64::max).clamp(cost, 1e3 * cost),
            raw: if best_yield > 0.0 { 1.0 / best_yield } else { 1.0 },
            demand,
            required,
            initial: model.dcs().map(|dc| model.initial_stock(dc, product)).sum(),
        }
    }
}

/// By period: what the open sites of a design must offer between them, if it is to meet the demand that must be met.
#[derive(Clone, Debug)]
pub(crate) struct RequiredCapacity {
    pub throughput: Vec<f64>,
    /// Plant capacity, summed over the periods so far.
    pub capacity: Vec<f64>,
}

impl RequiredCapacity {
    pub(super) fn of(model: &Model, usual: &[ProductScale]) -> Self {
        let periods = model.calendar().period_count();
        let mut totals = Self { throughput: vec![0.0; periods], capacity: vec![0.0; periods] };
        for (product, usual) in model.products().zip(usual) {
            let is_sold = |t| model.dcs().any(|dc| model.at(t).outsourcing_price(dc, product).is_some());
            let bought = if model.calendar().periods().any(is_sold) { model.outsource_max(product) } else { 0.0 };
            let mut to_make = -usual.initial - bought * usual.demand;
            for (t, required) in usual.required.iter().enumerate() {
                to_make += required;
                totals.throughput[t] += required * model.volume(product);
                totals.capacity[t] += to_make.max(0.0) * usual.raw * model.raw_volume(product);
            }
        }
        totals
    }
}
