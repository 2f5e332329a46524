//! Rough figures that let the early stages allow for the later ones: the stock that the seasons call for, and the value
//! of goods.

use crate::model::{Model, Period, ProductId, Site};

pub(super) struct Lookahead {
    /// By product: what a unit costs to make at the best, and to buy in where it can be.
    pub made: Vec<f64>,
    pub bought: Vec<Option<f64>>,
    /// By product: the penalty for a unit of a broken rule.
    pub violation_penalty: Vec<f64>,
    /// By product: all its demand.
    pub demand: Vec<f64>,
    /// By product and period: whether it can be made.
    pub in_season: Vec<Vec<bool>>,
    /// By period: the volume in stock at its end, if all that is sold out of season is made in the last season before.
    pub storage: Vec<f64>,
    /// What a unit of volume saves by being stored and not bought in.
    pub storage_value: f64,
    /// The share of that stock that buying in cannot replace.
    pub storage_required: f64,
    /// The penalty for a unit of volume.
    pub volume_penalty: f64,
}

fn cheapest(model: &Model, product: ProductId, period: Period) -> Option<f64> {
    let levels = model
        .plants()
        .flat_map(|plant| model.usable_levels(Site::Plant(plant)).into_iter().map(move |level| (plant, level)));
    let routes = levels.flat_map(|(plant, level)| {
        model.suppliers().filter_map(move |s| model.at(period).route(s, plant, level, product))
    });
    routes.filter(|route| route.product_yield > 0.0).map(|route| route.cost / route.product_yield).reduce(f64::min)
}

fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    (count > 0.0).then_some(sum / count)
}

impl Lookahead {
    pub fn of(model: &Model) -> Self {
        let periods = || model.calendar().periods();
        let mut made = vec![];
        let mut bought = vec![];
        let mut violation_penalty = vec![];
        let mut demand = vec![];
        let mut in_season = vec![];
        let mut storage = vec![0.0; periods().len()];
        let mut stored = 0.0;
        let mut saved = 0.0;
        let mut required = 0.0;
        let mut volume_penalty = 0.0f64;
        for product in model.products() {
            let costs: Vec<Option<f64>> = periods().map(|t| cheapest(model, product, t)).collect();
            let by_period: Vec<f64> = periods().map(|t| model.demand_in(product, t)).collect();
            let own = mean(costs.iter().flatten().copied()).unwrap_or(0.0);
            let price = mean(
                periods().flat_map(|t| model.dcs().filter_map(move |dc| model.at(t).outsourcing_price(dc, product))),
            );
            let terms = periods().flat_map(|t| model.customers().map(move |c| (model.at(t), c)));
            let max_value = terms.map(|(today, c)| {
                let lane = model.dcs().filter_map(|dc| today.delivery_cost(dc, c, product)).reduce(f64::min);
                today.sale_price(c, product) + today.shortage_penalty(c, product).unwrap_or(0.0) + lane.unwrap_or(0.0)
            });
            let max_value = max_value.fold(own.max(price.unwrap_or(0.0)), f64::max).max(1e-9);

            let volume = model.volume(product);
            let first = costs.iter().position(Option::is_some).unwrap_or(costs.len());
            let mut ahead = 0.0;
            let mut out_of_season = 0.0;
            for t in (first..costs.len()).rev() {
                storage[t] += ahead * volume;
                if costs[t].is_some() {
                    ahead = 0.0;
                } else {
                    ahead += by_period[t];
                    out_of_season += by_period[t];
                }
            }
            let all: f64 = by_period.iter().sum();
            let allowance =
                price.map_or(0.0, |_| model.outsource_max(product) * all - by_period[..first].iter().sum::<f64>());
            stored += out_of_season * volume;
            saved += out_of_season * 0.6 * (price.unwrap_or(max_value) - own).max(0.0);
            required += (out_of_season - allowance.max(0.0)).max(0.0) * volume;
            volume_penalty = volume_penalty.max(if volume > 0.0 { 10.0 * max_value / volume } else { 0.0 });
            made.push(own);
            bought.push(price);
            violation_penalty.push(10.0 * max_value);
            demand.push(all);
            in_season.push(costs.iter().map(Option::is_some).collect());
        }
        let per_stored = |sum: f64| if stored > 0.0 { sum / stored } else { 0.0 };
        let storage_value = per_stored(saved);
        let storage_required = per_stored(required);
        Self {
            made,
            bought,
            violation_penalty,
            demand,
            in_season,
            storage,
            storage_value,
            storage_required,
            volume_penalty,
        }
    }
}
