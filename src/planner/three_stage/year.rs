//! The horizon as one averaged year (Eqs. 41 to 48), in which stage 2 works. Quantities are sums over all years.

use super::centres::{Centres, CustomerShare};
use super::context::{StageContext, StageWeights};
use crate::model::{Period, PlantId, ProductId, Site, SupplierId};
use crate::planner::space::Choice;

/// One way of making a product in a season.
#[derive(Clone, Copy, Debug)]
pub(super) struct SupplyOption {
    pub supplier: usize,
    pub plant: usize,
    pub choice: usize,
    /// For a finished unit, shipped to the centres by their shares.
    pub cost: f64,
    pub raw: f64,
    pub availability: f64,
}

pub(super) struct AverageYear {
    /// By product and season, the cheapest first.
    pub options: Vec<Vec<Vec<SupplyOption>>>,
    pub demand: Vec<Vec<f64>>,
    /// By product: what a unit costs to hold for a period, and how much may be bought in by choice.
    pub holding: Vec<f64>,
    pub allowance: Vec<f64>,
    /// By supplier and material; and then by season.
    pub harvest: Vec<Vec<f64>>,
    pub period_capacity: Vec<Vec<Vec<f64>>>,
    /// By plant and choice: the cost of its investment; and by season, its capacity and the cost of running it.
    pub investment: Vec<Vec<f64>>,
    pub capacity: Vec<Vec<Vec<f64>>>,
    pub running: Vec<Vec<Vec<f64>>>,
    /// By season.
    pub storage: Vec<f64>,
}

impl AverageYear {
    pub fn of(context: &StageContext<'_>, weights: StageWeights, centres: &Centres) -> Self {
        let StageContext { model, space, lookahead, .. } = context;
        let seasons = 0..space.seasons;
        let years = model.calendar().years() as f64;
        let times = |season: usize| (season..space.periods).step_by(space.seasons).map(Period::from_index);
        let summed = |value: &dyn Fn(Period) -> f64| {
            seasons.clone().map(|season| times(season).map(value).sum()).collect::<Vec<f64>>()
        };

        // Eq. 39, by product and centre.
        let mut shares = vec![vec![0.0; model.dcs().len()]; model.products().len()];
        for (t, &CustomerShare { dc, customer: c, share }) in
            model.calendar().periods().flat_map(|t| centres.shares[t.index()].iter().map(move |share| (t, share)))
        {
            for k in model.products() {
                shares[k.index()][dc.index()] +=
                    share * model.at(t).demand(c, k) / lookahead.demand[k.index()].max(1e-30);
            }
        }
        let over_centres = |k: ProductId, value: &dyn Fn(crate::DcId) -> f64| {
            model
                .dcs()
                .zip(&shares[k.index()])
                .filter(|(_, share)| **share > 0.0)
                .map(|(dc, share)| share * value(dc))
                .sum::<f64>()
        };
        let option = |k: ProductId, season, supplier: SupplierId, plant: PlantId, choice: usize| {
            let mut option = SupplyOption {
                supplier: supplier.index(),
                plant: plant.index(),
                choice,
                cost: 0.0,
                raw: 0.0,
                availability: 0.0,
            };
            let mut count = 0.0;
            for today in times(season).map(|t| model.at(t)) {
                let route = today.route(supplier, plant, space.sites[plant.index()].choices[choice].level, k);
                let Some(route) = route.filter(|route| route.product_yield > 0.0) else { continue };
                let shipping = over_centres(k, &|dc| {
                    today.transfer_cost(plant, dc, k).unwrap_or(0.1 * lookahead.violation_penalty[k.index()])
                });
                option.cost += route.cost / route.product_yield + shipping;
                option.raw += 1.0 / route.product_yield;
                option.availability += today.availability(supplier, model.material(k));
                count += 1.0;
            }
            (count > 0.0).then(|| SupplyOption {
                cost: option.cost / count,
                raw: option.raw / count,
                availability: option.availability / count,
                ..option
            })
        };
        let options = |k, season| {
            let choices = model
                .plants()
                .flat_map(|plant| (0..space.sites[plant.index()].choices.len()).map(move |choice| (plant, choice)));
            let mut options: Vec<SupplyOption> = choices
                .flat_map(|(plant, choice)| model.suppliers().filter_map(move |s| option(k, season, s, plant, choice)))
                .collect();
            options.sort_by(|a, b| a.cost.total_cmp(&b.cost));
            options
        };
        let first = model.at(Period::FIRST);
        let holding: Vec<f64> = model
            .products()
            .map(|k| over_centres(k, &|dc| first.holding_cost(dc, k) + first.shrink(dc, k) * lookahead.made[k.index()]))
            .collect();

        // Eq. 48: a year's holding cost, as a share of the price.
        let rate = |k: ProductId| {
            lookahead.bought[k.index()]
                .filter(|&price| price > 0.0)
                .map_or(0.0, |price| over_centres(k, &|dc| first.holding_cost(dc, k)) / price)
        };
        let rate_of_return =
            space.seasons as f64 * model.products().map(rate).sum::<f64>() / model.products().len().max(1) as f64;
        let investment = |choice: &Choice| {
            let builds = || choice.builds.iter().flatten();
            let mean = builds().map(|build| build.investment).sum::<f64>() / builds().count().max(1) as f64;
            let depreciation = builds().next().map_or(0.0, |build| build.depreciation());
            weights.capital * (mean * rate_of_return * years / 2.0).max(depreciation)
        };
        let of_choices = |value: &dyn Fn(&Choice, PlantId, Period) -> f64| {
            let of_plant = |plant: PlantId| {
                space.sites[plant.index()].choices.iter().map(|choice| summed(&|t| value(choice, plant, t))).collect()
            };
            model.plants().map(of_plant).collect()
        };
        // What is sold before the first harvest takes up allowance whatever is built.
        let allowance = |k: ProductId| {
            let early = model.calendar().periods().take_while(|t| !lookahead.in_season[k.index()][t.index()]);
            let early: f64 = early.flat_map(|t| model.customers().map(move |c| model.at(t).demand(c, k))).sum();
            lookahead.bought[k.index()]
                .map_or(0.0, |_| (model.outsource_max(k) * lookahead.demand[k.index()]).max(early))
        };
        let by_offer = |value: &dyn Fn(SupplierId, crate::MaterialId) -> Vec<f64>| -> Vec<Vec<Vec<f64>>> {
            model.suppliers().map(|s| model.materials().map(|m| value(s, m)).collect()).collect()
        };
        let storage =
            |t, dc| centres.design.open_level(Site::Dc(dc), t).map_or(0.0, |level| model.at(t).storage(dc, level));
        Self {
            options: model.products().map(|k| seasons.clone().map(|season| options(k, season)).collect()).collect(),
            demand: model
                .products()
                .map(|k| summed(&|t| weights.demand * model.customers().map(|c| model.at(t).demand(c, k)).sum::<f64>()))
                .collect(),
            allowance: model.products().map(allowance).collect(),
            holding,
            harvest: model
                .suppliers()
                .map(|s| model.materials().map(|m| times(0).map(|t| model.annual_capacity(s, m, t)).sum()).collect())
                .collect(),
            period_capacity: by_offer(&|s, m| summed(&|t| model.at(t).period_capacity(s, m))),
            investment: space.sites[..space.plants]
                .iter()
                .map(|candidate| candidate.choices.iter().map(investment).collect())
                .collect(),
            capacity: of_choices(&|choice, plant, t| model.at(t).capacity(plant, choice.level)),
            running: of_choices(&|choice, _, t| choice.fixed_cost[t.index()]),
            storage: summed(&|t| weights.demand * model.dcs().map(|dc| storage(t, dc)).sum::<f64>()),
        }
    }
}
