//! A model's costs and limits in vectors, made once and shared by every estimate.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::layout::{NEVER, NON_NEGATIVE, PriceLayout, PriceRange, ScaledLimit};
use super::scales::{ProductScale, RequiredCapacity};
use crate::model::{LevelId, MaterialId, Model, Period, ProductId, Site, SupplierId};
use crate::simd::WIDTH;
use crate::simd::single::{F32x16, packed, vectors_for};

/// What a unit of unmet required demand costs, as a multiple of the most that the product is worth.
pub(super) const VIOLATION_PENALTY: f64 = 5.0;
/// The highest price of a unit of credit. It acts as the penalty for breaking the credit limit.
pub(super) const MAX_CREDIT_PRICE: f32 = 4.0;

/// What a supplier offers for a product in a period.
#[derive(Clone, Copy, Debug)]
pub(super) struct SupplyOffer {
    pub supplier: SupplierId,
    /// Where the prices of its harvest and of its period capacity lie.
    pub harvest: usize,
    pub period_capacity: usize,
    /// What a raw unit takes from the harvest.
    pub harvest_use: f32,
}

/// A cell: one product in one period. Each `usize` is where an array starts in [`DenseModel::arrays`].
#[derive(Clone, Debug)]
pub(super) struct ProductPeriod {
    pub offers: Range<usize>,
    /// By plant, then centre.
    pub transfers: usize,
    /// By centre, then customer.
    pub deliveries: usize,
    /// By centre.
    pub outsourcing: usize,
    pub holding: usize,
    /// How much of the last stock it takes to have one unit now.
    pub before_shrink: usize,
    /// By customer.
    pub demand: usize,
    pub price: usize,
    pub penalty: usize,
    /// For a unit of required demand that goes unmet; 0 where the demand is optional.
    pub violation_penalty: usize,
    /// What all its demand sells for.
    pub revenue: f64,
}

#[derive(Clone, Debug)]
pub(super) struct DenseProduct {
    pub usual: ProductScale,
    pub volume: f32,
    pub raw_volume: f32,
    /// By centre: a unit's value at the end, and our cap on the final stock, which keeps the relaxed problem bounded.
    pub residual: Vec<F32x16>,
    pub most_left: Vec<F32x16>,
    /// By centre: whether its storage could hold more than the cap.
    pub has_more_room: Vec<bool>,
}

/// What a finished unit takes by one route from a supplier to a plant. `T` is a vector where it is for several plants.
#[derive(Clone, Copy, Debug)]
pub(super) struct RouteCost<T = f32> {
    pub cost: T,
    /// Units of raw material.
    pub raw: T,
}

impl RouteCost {
    /// Where there is no route.
    pub const NONE: Self = Self { cost: NEVER, raw: 0.0 };
}

/// By offer.
pub(super) type RouteCosts = Vec<RouteCost>;

pub(crate) struct DenseModel {
    pub model: Model,
    pub(super) periods: usize,
    pub(super) plant_vectors: usize,
    pub(super) dc_vectors: usize,
    pub(super) customer_vectors: usize,
    pub(super) products: Vec<DenseProduct>,
    /// By period, then product.
    pub(super) cells: Vec<ProductPeriod>,
    pub(super) offers: Vec<SupplyOffer>,
    /// By plant: the routes at each usable level.
    pub(super) routes: Vec<Vec<(LevelId, RouteCosts)>>,
    /// Equal arrays are kept once.
    pub(super) arrays: Vec<F32x16>,
    pub(super) layout: PriceLayout,
    /// The usual cost of a unit of plant load, and of a unit of volume.
    pub(super) load_cost: f64,
    pub(super) volume_cost: f64,
    /// What all demand costs to meet, roughly.
    pub turnover: f64,
    pub required: RequiredCapacity,
    /// More than a design could save by leaving out a site that it needs.
    pub infeasibility_penalty: f64,
}

fn or_never(cost: Option<f64>) -> f32 {
    cost.map_or(NEVER, |cost| (cost as f32).min(NEVER))
}

/// The most that any one site can cost over the horizon, counting its whole investment.
fn max_site_cost(model: &Model) -> f64 {
    let cost = |site, level| {
        let periods = || model.calendar().periods().map(|period| model.at(period));
        let once = periods().map(|today| today.investment(site, level).unwrap_or(0.0) + today.open_cost(site, level));
        once.fold(0.0, f64::max) + periods().map(|today| today.fixed_cost(site, level)).sum::<f64>()
    };
    let costs =
        model.sites().flat_map(|site| model.usable_levels(site).into_iter().map(move |level| cost(site, level)));
    costs.fold(0.0, f64::max)
}

#[derive(Default)]
struct ArrayPool {
    vectors: Vec<F32x16>,
    known: FxHashMap<Vec<u32>, usize>,
}

impl ArrayPool {
    fn add(&mut self, array: Vec<F32x16>) -> usize {
        let bits = array.iter().flat_map(|vector| vector.0.map(f32::to_bits)).collect();
        *self.known.entry(bits).or_insert_with(|| {
            self.vectors.extend(&array);
            self.vectors.len() - array.len()
        })
    }
}

impl DenseModel {
    pub fn new(model: &Model) -> Self {
        let usual: Vec<ProductScale> = model.products().map(|product| ProductScale::of(model, product)).collect();
        let turnover = usual.iter().map(|usual| usual.cost * usual.demand).sum::<f64>().max(1e-20);
        let quantities = model.usual_quantities();
        let cost_of = |size: &dyn Fn(ProductId, &ProductScale) -> f64| {
            let total: f64 = model.products().zip(&usual).map(|(k, usual)| usual.demand * size(k, usual)).sum();
            if total > 0.0 { turnover / total } else { 1.0 }
        };
        let mut dense = Self {
            model: model.clone(),
            periods: model.calendar().period_count(),
            plant_vectors: vectors_for(model.plants().len()),
            dc_vectors: vectors_for(model.dcs().len()),
            customer_vectors: vectors_for(model.customers().len()),
            load_cost: cost_of(&|product, usual| usual.raw * model.raw_volume(product)),
            volume_cost: cost_of(&|product, _| model.volume(product)),
            required: RequiredCapacity::of(model, &usual),
            products: model
                .products()
                .zip(usual)
                .map(|(product, usual)| DenseProduct::of(model, product, usual, quantities[product.index()]))
                .collect(),
            cells: Vec::new(),
            offers: Vec::new(),
            routes: Vec::new(),
            arrays: Vec::new(),
            layout: PriceLayout::default(),
            infeasibility_penalty: turnover + 2.0 * max_site_cost(model),
            turnover,
        };
        dense.lay_out();
        dense.read_cells();
        dense.read_routes();
        dense
    }

    fn lay_out(&mut self) {
        let model = &self.model;
        let layout = &mut self.layout;
        let periods = self.periods;
        let finance = model.finance();
        layout.section(1, periods);
        layout.interest = layout.section(periods, periods).start;
        layout.credit = layout.section(periods, periods).start;
        let per_period = self.turnover / periods as f64;
        for t in 0..periods {
            let interest = layout.interest * WIDTH + t;
            let credit = layout.credit * WIDTH + t;
            let rate = finance.interest_rate();
            if rate > 0.0 {
                layout.limits.set(interest, per_period, PriceRange::up_to(1.0), 1.0 / (rate * rate));
            }
            if finance.credit_limit().is_finite() {
                layout.limits.set(credit, per_period, PriceRange::up_to(MAX_CREDIT_PRICE), 1.0);
            }
        }
        layout.outsource_max = layout.section(self.products.len(), periods).start;
        layout.outsource_min = layout.section(self.products.len(), periods).start;
        layout.initial = layout.section(self.products.len() * self.dc_vectors * WIDTH, 0).start;
        for (product, DenseProduct { usual, .. }) in model.products().zip(&self.products) {
            let k = product.index();
            let violation_penalty = (VIOLATION_PENALTY * usual.max_value) as f32;
            layout.limits.set(
                layout.outsource_max * WIDTH + k,
                model.outsource_max(product) * usual.demand,
                NON_NEGATIVE,
                usual.cost,
            );
            let least = model.outsource_min(product) * usual.demand;
            if least > 0.0 {
                layout.limits.set(
                    layout.outsource_min * WIDTH + k,
                    -least,
                    PriceRange::up_to(violation_penalty / 2.0),
                    usual.cost,
                );
            }
            for dc in model.dcs() {
                let position = (layout.initial + k * self.dc_vectors) * WIDTH + dc.index();
                let range = PriceRange { lower: -violation_penalty, ..NON_NEGATIVE };
                layout.limits.set(position, model.initial_stock(dc, product), range, usual.cost);
            }
        }
        layout.capacity = layout.by_period(model.plants().len(), periods);
        layout.storage = layout.by_period(model.dcs().len(), periods);
        layout.throughput = layout.by_period(model.dcs().len(), periods);
    }

    fn read_cells(&mut self) {
        let model = &self.model.clone();
        let mut raw_cost = vec![1.0; model.materials().len()];
        for (product, DenseProduct { usual, .. }) in model.products().zip(&self.products) {
            raw_cost[model.material(product).index()] = usual.cost / usual.raw;
        }
        let pairs: Vec<(SupplierId, MaterialId)> =
            model.suppliers().flat_map(|s| model.materials().map(move |m| (s, m))).collect();
        let mut arrays = ArrayPool::default();
        let mut harvests = Vec::new();
        for period in model.calendar().periods() {
            let today = model.at(period);
            let can_sell = |s, m| today.can_sell(s, m, model.annual_capacity(s, m, period));
            if model.calendar().season_index(period) == 0 {
                let harvest = |&(s, m): &(_, MaterialId)| ScaledLimit {
                    limit: model.annual_capacity(s, m, period),
                    price_scale: raw_cost[m.index()],
                };
                harvests = self.layout.add_limits(&pairs.iter().map(harvest).collect::<Vec<_>>(), period.index());
            }
            let binding = |&(s, m): &(_, MaterialId)| {
                let can_bind = can_sell(s, m) > 0.0 && can_sell(s, m) == today.period_capacity(s, m);
                let limit = if can_bind { can_sell(s, m) } else { f64::INFINITY };
                ScaledLimit { limit, price_scale: raw_cost[m.index()] }
            };
            let capacities = self.layout.add_limits(&pairs.iter().map(binding).collect::<Vec<_>>(), period.index());
            for product in model.products() {
                let material = model.material(product);
                let first = self.offers.len();
                for supplier in model.suppliers().filter(|&supplier| can_sell(supplier, material) > 0.0) {
                    let pair = supplier.index() * raw_cost.len() + material.index();
                    let harvest_use = (1.0 / today.availability(supplier, material)) as f32;
                    self.offers.push(SupplyOffer {
                        supplier,
                        harvest: harvests[pair],
                        period_capacity: capacities[pair],
                        harvest_use,
                    });
                }
                let cell = self.cell(period, product, first..self.offers.len(), &mut arrays);
                self.cells.push(cell);
            }
        }
        self.arrays = arrays.vectors;
    }

    fn cell(&self, period: Period, product: ProductId, offers: Range<usize>, arrays: &mut ArrayPool) -> ProductPeriod {
        let model = &self.model;
        let today = self.model.at(period);
        let dcs = || model.dcs();
        let customers = || model.customers();
        let transfers = |plant| packed(dcs().map(|dc| or_never(today.transfer_cost(plant, dc, product))), NEVER);
        let deliveries = |dc| packed(customers().map(|c| or_never(today.delivery_cost(dc, c, product))), NEVER);
        let violation_penalty = |customer| {
            let nearest = dcs().filter_map(|dc| today.delivery_cost(dc, customer, product)).reduce(f64::min);
            or_never(Some(
                VIOLATION_PENALTY * (self.products[product.index()].usual.max_value + nearest.unwrap_or(0.0)),
            ))
        };
        let penalty = |customer| today.shortage_penalty(customer, product);
        ProductPeriod {
            offers,
            transfers: arrays.add(model.plants().flat_map(transfers).collect()),
            deliveries: arrays.add(dcs().flat_map(deliveries).collect()),
            outsourcing: arrays.add(packed(dcs().map(|dc| or_never(today.outsourcing_price(dc, product))), NEVER)),
            holding: arrays.add(packed(dcs().map(|dc| today.holding_cost(dc, product) as f32), 0.0)),
            before_shrink: arrays
                .add(packed(dcs().map(|dc| (1.0 / (1.0 - today.shrink(dc, product))).min(1e6) as f32), 1.0)),
            demand: arrays.add(packed(customers().map(|c| today.demand(c, product) as f32), 0.0)),
            price: arrays.add(packed(customers().map(|c| today.sale_price(c, product) as f32), 0.0)),
            penalty: arrays.add(packed(customers().map(|c| penalty(c).unwrap_or(0.0) as f32), 0.0)),
            violation_penalty: arrays
                .add(packed(customers().map(|c| if penalty(c).is_none() { violation_penalty(c) } else { 0.0 }), 0.0)),
            revenue: customers().map(|c| today.demand(c, product) * today.sale_price(c, product)).sum(),
        }
    }

    fn read_routes(&mut self) {
        let model = &self.model;
        let of_level = |plant, level| {
            let offers = self.cell_ids().flat_map(|(period, product, cell)| {
                self.offers[cell.offers.clone()].iter().map(move |offer| (period, product, offer.supplier))
            });
            let route = |(period, product, supplier)| match model.at(period).route(supplier, plant, level, product) {
                Some(route) if route.product_yield > 0.0 => RouteCost {
                    cost: or_never(Some(route.cost / route.product_yield)),
                    raw: (1.0 / route.product_yield) as f32,
                },
                _ => RouteCost::NONE,
            };
            (level, offers.map(route).collect())
        };
        let of_plant =
            |plant| model.usable_levels(Site::Plant(plant)).into_iter().map(|level| of_level(plant, level)).collect();
        self.routes = model.plants().map(of_plant).collect();
    }

    /// A plant's routes at a level, if it can have that level.
    pub(super) fn routes_at(&self, plant: usize, level: LevelId) -> Option<&RouteCosts> {
        self.routes[plant].iter().find(|(own, _)| *own == level).map(|(_, routes)| routes)
    }

    pub(super) fn cell_ids(&self) -> impl Iterator<Item = (Period, ProductId, &ProductPeriod)> {
        let ids = self.model.calendar().periods().flat_map(|t| self.model.products().map(move |product| (t, product)));
        ids.zip(&self.cells).map(|((period, product), cell)| (period, product, cell))
    }

    /// The period from whose start a sale's revenue can be spent; past the last, `periods`.
    pub(super) fn paid_in(&self, period: usize) -> usize {
        (period + 1).saturating_add(self.model.finance().payment_delay()).min(self.periods)
    }

    /// Roughly how many numbers a pass over the tables reads, with every site open.
    pub fn size(&self) -> usize {
        let plants = self.model.plants().len();
        let dcs = self.model.dcs().len();
        self.offers.len() * plants + self.cells.len() * dcs * (plants + self.model.customers().len() + 2)
    }
}

impl DenseProduct {
    fn of(model: &Model, product: ProductId, usual: ProductScale, usual_quantity: f64) -> Self {
        let room = |dc| {
            let storage = |level| model.at(model.calendar().last()).storage(dc, level);
            let most = model.usable_levels(Site::Dc(dc)).into_iter().map(storage).fold(0.0, f64::max);
            if model.volume(product) > 0.0 { most / model.volume(product) } else { f64::INFINITY }
        };
        // Where stock may be worth making for its own sake, far more of it than of demand can be left.
        let may_pay = model.dcs().any(|dc| model.residual_value(dc, product) > 0.0);
        let ceiling = if may_pay { 1000.0 } else { 2.0 } * (usual.demand + usual.initial).max(usual_quantity);
        // A little over the room, so that the storage limit is what stops it.
        let most_left = |dc| (1.25 * room(dc)).min(ceiling) as f32;
        Self {
            volume: model.volume(product) as f32,
            raw_volume: model.raw_volume(product) as f32,
            residual: packed(model.dcs().map(|dc| model.residual_value(dc, product) as f32), 0.0),
            has_more_room: model.dcs().map(|dc| room(dc) > ceiling).collect(),
            most_left: packed(model.dcs().map(most_left), 0.0),
            usual,
        }
    }
}
