//! The adaptive rule's tables, made once from a plan: each period's targets, and its alternatives, the best first.

use super::deliveries::{DeliveryBuilder, DeliveryPlan};
use super::outlook::{HarvestUse, Outlook};
use crate::finance::Cost;
use crate::model::schema::Column;
use crate::model::{DcId, MaterialId, Model, Period, PlantId, ProductId, SupplierId};
use crate::network::{Network, Resource};
use crate::plan::{Design, Flow, Plan};
use crate::policy::position::Places;
use crate::policy::query::{Binder, Query, Sum, Value};
use crate::policy::terms::{CentreTerms, StockTerms, SupplyTerms, bind_capacity};
use crate::simd::double::F64x16;
use crate::simulate::Outcome;

/// How many plants each supplier may turn to, to serve one centre.
const PLANTS_FOR_A_SUPPLIER: usize = 2;

/// A path is never tried if, by the forecast, it costs this many times the most that would pay.
const MAX_COST_RATIO: f64 = 1.5;

#[derive(Clone, Debug)]
pub(crate) struct AdaptiveTables {
    pub places: Places,
    pub(super) stages: Vec<AdaptivePeriod>,
}

#[derive(Clone, Debug)]
pub(super) struct AdaptivePeriod {
    pub site_costs: Value,
    /// What later commitments need of this period's cash and receipts.
    pub commitments: f64,
    /// The funds that the plan keeps for holding costs and later periods, if it is short of cash now or soon.
    pub cash_kept: Option<f64>,
    pub products: Vec<ProductPlan>,
    pub sources: Vec<SupplySource>,
    pub capacities: Vec<Value>,
    pub centres: Vec<CentreTerms>,
    /// The centre in which the plan leaves the most storage free.
    pub roomiest: usize,
    pub stock_terms: Vec<StockTerms>,
    pub stocks: Vec<StockPlan>,
    /// The stocks that can be made, those first for which a raw unit saves the most.
    pub neediest: Vec<usize>,
    pub paths: Vec<Path>,
    /// The plan's purchases, those first on which a raw unit saves the most.
    pub planned: Vec<PlannedPurchase>,
    pub deliveries: DeliveryPlan,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct PlannedPurchase {
    pub path: usize,
    /// In raw units.
    pub quantity: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct StockShare {
    pub stock: usize,
    pub share: f64,
}

#[derive(Clone, Debug)]
pub(super) struct ProductPlan {
    /// The latest forecast of demand in the periods for which the plan now holds stock.
    pub covered_demand: Sum,
    /// The demand that the plan expected in those periods.
    pub expected_covered_demand: f64,
    pub later_demand: Sum,
    pub later_outsourcing: f64,
    /// Where to buy any outsourcing that the minimum still calls for. Empty if none is to be bought in this period.
    pub outsources_at: Vec<StockShare>,
}

#[derive(Clone, Debug)]
pub(super) struct SupplySource {
    pub terms: SupplyTerms,
    /// What the plan's later purchases take of this year's harvest.
    pub later_use: f64,
    /// Whether the plan takes all of the harvest, so that any more is a windfall.
    pub is_used_up: bool,
}

#[derive(Clone, Debug)]
pub(super) struct StockPlan {
    pub product: usize,
    pub target: f64,
    /// Outsourcing of later periods that stock made now could replace.
    pub replaceable: f64,
    /// The forecast cost of the dearest planned unit from a harvest that the plan does not use up.
    pub displaceable: f64,
    /// The most that an unplanned finished unit may cost.
    pub ceiling: f64,
    pub planned_outsourcing: f64,
    pub can_outsource: Value,
    /// Its paths, the cheapest first.
    pub paths: Vec<PathSummary>,
    /// The cheapest of those from each harvest that the plan uses up.
    pub windfall_paths: Vec<PathSummary>,
}

/// The few fields of a [`Path`] that tell whether it is worth trying. It is small so that a scan stays in the cache.
#[derive(Clone, Copy, Debug)]
pub(super) struct PathSummary {
    pub path: u32,
    pub source: u32,
    pub plant: u32,
    /// Of a finished unit, by the forecast.
    pub cost: f32,
}

/// A way from a supplier through a plant to a centre.
#[derive(Clone, Debug)]
pub(super) struct Path {
    pub purchase: Flow,
    pub transfer: Flow,
    pub source: usize,
    pub plant: usize,
    pub stock: usize,
    pub product: usize,
    pub has_lanes: Value,
    pub product_yield: Value,
    raw_costs: [Value; 3],
    pub transfer_cost: Value,
}

impl Path {
    #[inline(always)]
    pub fn raw_cost(&self, slots: &[F64x16]) -> F64x16 {
        self.raw_costs[0].of(slots) + self.raw_costs[1].of(slots) + self.raw_costs[2].of(slots)
    }
}

impl AdaptiveTables {
    /// `reference` is the plan as it plays out on the forecast, within every physical limit.
    pub fn new(model: &Model, plan: &Plan, reference: &Outcome, binder: &mut dyn Binder) -> Self {
        let design = plan.design();
        let places = Places::of(model, design);
        let outlook = Outlook::new(model, plan, reference);
        let stage = |period| {
            PeriodBuilder { model, design, reference, places: &places, outlook: &outlook, binder, period }.stage()
        };
        let stages = model.calendar().periods().map(stage).collect();
        Self { places, stages }
    }
}

struct PeriodBuilder<'a> {
    model: &'a Model,
    design: &'a Design,
    reference: &'a Outcome,
    places: &'a Places,
    outlook: &'a Outlook<'a>,
    binder: &'a mut dyn Binder,
    period: Period,
}

/// A supplier's offer of one material, at its forecast price.
struct ForecastOffer {
    supplier: SupplierId,
    material: MaterialId,
    /// Its position in [`AdaptivePeriod::sources`].
    source: usize,
    price: f64,
}

struct CostedPath {
    path: Path,
    /// Of a finished unit, by the forecast.
    cost: f64,
    /// The raw units that the plan buys on it.
    planned: f64,
}

/// The items in falling order of their scores. Ties keep their order.
fn best_first<T>(mut scored: Vec<(f64, T)>) -> Vec<T> {
    scored.sort_by(|(a, _), (b, _)| b.total_cmp(a));
    scored.into_iter().map(|(_, item)| item).collect()
}

impl PeriodBuilder<'_> {
    fn stage(mut self) -> AdaptivePeriod {
        let Self { model, design, reference, places, period, .. } = self;
        let (sources, offers) = self.sources();
        let mut paths = Vec::new();
        let mut stocks = Vec::new();
        let mut planned = Vec::new();
        let mut neediest = Vec::new();
        for (dc, product) in places.stocks() {
            let first = paths.len();
            let raw_unit_saving = self.outlook.saving(dc, product, period);
            let mut displaceable = 0.0;
            let mut costs = Vec::new();
            for CostedPath { path, cost, planned: quantity } in self.paths(dc, product, &offers) {
                // The small term in cost keeps one stock's paths in order of cost.
                let saving = raw_unit_saving - 1e-3 * cost;
                if quantity > 0.0 && !sources[path.source].is_used_up {
                    displaceable = cost;
                }
                if paths.len() == first {
                    neediest.push((saving, stocks.len()));
                }
                if quantity > 0.0 {
                    planned.push((saving, PlannedPurchase { path: paths.len(), quantity }));
                }
                paths.push(path);
                costs.push(cost);
            }
            let summary = |n: usize| PathSummary {
                path: n as u32,
                source: paths[n].source as u32,
                plant: paths[n].plant as u32,
                cost: costs[n - first] as f32,
            };
            stocks.push(StockPlan {
                displaceable,
                ..self.stock(dc, product, (first..paths.len()).map(summary).collect(), &sources)
            });
        }
        let free = |dc: DcId| {
            design.open_level(dc, period).map_or(-1.0, |level| {
                model.at(period).storage(dc, level) - reference.goods[period.index()].used[Resource::Storage(dc)]
            })
        };
        AdaptivePeriod {
            site_costs: self.binder.value(Query::SiteCosts, period),
            commitments: self.outlook.commitments(period),
            cash_kept: self.outlook.cash_kept(period),
            products: model.products().map(|product| self.product(product)).collect(),
            capacities: model.plants().map(|plant| bind_capacity(self.binder, design, plant, period)).collect(),
            centres: places.centres.iter().map(|&dc| CentreTerms::bind(self.binder, design, dc, period)).collect(),
            roomiest: places
                .centres
                .iter()
                .max_by(|&&a, &&b| free(a).total_cmp(&free(b)))
                .map_or(0, |&dc| places.centre(dc)),
            stock_terms: places
                .stocks()
                .map(|(dc, product)| StockTerms::bind(self.binder, dc, product, period))
                .collect(),
            deliveries: DeliveryBuilder { model, design, reference, places, period }.build(self.binder),
            neediest: best_first(neediest),
            planned: best_first(planned),
            stocks,
            sources,
            paths,
        }
    }

    fn planned(&self, flow: Flow) -> f64 {
        self.reference.flows(self.period).get(flow)
    }

    fn product(&mut self, product: ProductId) -> ProductPlan {
        let period = self.period;
        let calendar = self.model.calendar();
        let centres = self.places.centres.iter().copied();
        let weight = |dc: DcId, of: &dyn Fn(DcId) -> f64| (self.places.stock(dc, product), of(dc));
        let mut weights: Vec<(usize, f64)> =
            centres.clone().map(|dc| weight(dc, &|dc| self.planned(Flow::Outsourcing(dc, product)))).collect();
        if period == calendar.last() && weights.iter().all(|&(_, weight)| weight == 0.0) {
            let sells = |dc| {
                self.model
                    .at(period)
                    .outsourcing_price(dc, product)
                    .map_or(0.0, |_| self.reference.goods[period.index()].used[Resource::Throughput(dc)])
            };
            weights = centres.map(|dc| weight(dc, &sells)).collect();
        }
        let total = weights.iter().map(|(_, weight)| weight).sum::<f64>();
        let covered = self.outlook.covered(product, period);
        let forecast = self.binder.sum(Query::LaterDemand(product, covered.clone()), period);
        ProductPlan {
            outsources_at: weights
                .into_iter()
                .filter(|&(_, weight)| weight > 0.0)
                .map(|(stock, weight)| StockShare { stock, share: weight / total })
                .collect(),
            covered_demand: forecast,
            expected_covered_demand: self.outlook.demand(product, covered),
            later_demand: self
                .binder
                .sum(Query::LaterDemand(product, period.index() + 1..calendar.period_count()), period),
            later_outsourcing: self.outlook.later_outsourcing(product, period),
        }
    }

    fn stock(
        &mut self,
        dc: DcId,
        product: ProductId,
        mut paths: Vec<PathSummary>,
        sources: &[SupplySource],
    ) -> StockPlan {
        let ceiling = self.outlook.ceiling(dc, product, self.period);
        paths.retain(|summary| f64::from(summary.cost) < ceiling * MAX_COST_RATIO);
        let mut windfall_paths: Vec<PathSummary> = Vec::new();
        for &summary in paths.iter().filter(|summary| sources[summary.source as usize].is_used_up) {
            if windfall_paths.iter().all(|other| other.source != summary.source) {
                windfall_paths.push(summary);
            }
        }
        let flow = Flow::Outsourcing(dc, product);
        let is_open = self.design.open_level(dc, self.period).is_some();
        StockPlan {
            product: product.index(),
            target: self.reference.stock(self.period, dc, product),
            replaceable: self.outlook.replaceable(dc, product, self.period),
            displaceable: 0.0,
            ceiling,
            planned_outsourcing: self.planned(flow),
            can_outsource: if is_open {
                self.binder.value(Query::HasLane(flow), self.period)
            } else {
                Value::constant(0.0)
            },
            paths,
            windfall_paths,
        }
    }

    fn sources(&mut self) -> (Vec<SupplySource>, Vec<ForecastOffer>) {
        let model = self.model;
        let period = self.period;
        let mut sources = Vec::new();
        let mut offers = Vec::new();
        let any_open = model.plants().any(|plant| self.design.open_level(plant, period).is_some());
        for (supplier, material) in
            model.suppliers().flat_map(|s| model.materials().map(move |m| (s, m))).filter(|_| any_open)
        {
            // A harvest that comes early or late is on sale when the forecast has no price for it.
            let Some(price) = self.outlook.nearest_price(supplier, material, period) else { continue };
            let terms = SupplyTerms::bind(self.binder, model, supplier, material, period);
            if !terms.availability.is_always(0.0) {
                let HarvestUse { later_use, is_used_up } = self.outlook.harvest_use(supplier, material, period);
                offers.push(ForecastOffer { supplier, material, source: sources.len(), price });
                sources.push(SupplySource { terms, later_use, is_used_up });
            }
        }
        (sources, offers)
    }

    /// The part of a planned purchase whose output goes to this centre.
    fn planned_path(&self, supplier: SupplierId, plant: PlantId, dc: DcId, product: ProductId) -> f64 {
        let bought = self.planned(Flow::Purchase(supplier, plant, product));
        let sent = |dc| self.planned(Flow::Transfer(plant, dc, product));
        if bought > 0.0 && sent(dc) > 0.0 {
            bought * sent(dc) / self.places.centres.iter().map(|&dc| sent(dc)).sum::<f64>()
        } else {
            0.0
        }
    }

    /// The paths to one stock, the cheapest first.
    fn paths(&mut self, dc: DcId, product: ProductId, offers: &[ForecastOffer]) -> Vec<CostedPath> {
        let model = self.model;
        let design = self.design;
        let period = self.period;
        let network = Network::new(model, design);
        let can_send = |&plant: &PlantId| {
            design.open_level(plant, period).is_some()
                && network.can_run(&network.activity(Flow::Transfer(plant, dc, product), period))
        };
        let plants = model.plants().filter(can_send);
        let mut paths = Vec::new();
        for &ForecastOffer { supplier, source, price, .. } in
            offers.iter().filter(|offer| offer.material == model.material(product))
        {
            let with_cost = |plant: PlantId| {
                let making = network.activity(Flow::Purchase(supplier, plant, product), period);
                let transfer = model
                    .at(period)
                    .transfer_cost(plant, dc, product)
                    .filter(|_| making.has_lane && making.output() > 0.0)?;
                let beyond_price =
                    making.start.costs.iter().chain(&making.end.costs).filter(|(kind, _)| *kind != Cost::RawMaterial);
                let raw_cost = beyond_price.fold(price, |sum, (_, cost)| sum + cost);
                let cost = raw_cost / making.output() + transfer;
                Some((plant, cost))
            };
            let mut options: Vec<(PlantId, f64)> = plants.clone().filter_map(with_cost).collect();
            options.sort_by(|(_, a), (_, b)| a.total_cmp(b));
            for (rank, (plant, cost)) in options.into_iter().enumerate() {
                let planned = self.planned_path(supplier, plant, dc, product);
                if planned > 0.0 || rank < PLANTS_FOR_A_SUPPLIER {
                    paths.push(CostedPath { path: self.path(supplier, plant, dc, product, source), cost, planned });
                }
            }
        }
        paths.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        paths
    }

    fn path(&mut self, supplier: SupplierId, plant: PlantId, dc: DcId, product: ProductId, source: usize) -> Path {
        let period = self.period;
        let level = self.design.level_on_the_books(self.model, plant);
        let purchase = Flow::Purchase(supplier, plant, product);
        let transfer = Flow::Transfer(plant, dc, product);
        let inbound = self.binder.value(Query::HasLane(purchase), period);
        let onward = self.binder.value(Query::HasLane(transfer), period);
        Path {
            purchase,
            transfer,
            source,
            plant: plant.index(),
            stock: self.places.stock(dc, product),
            product: product.index(),
            has_lanes: self.binder.product(inbound, onward, period),
            product_yield: self.binder.cell(Column::Yield, [supplier.0, plant.0, level.0, product.0], period),
            raw_costs: self.binder.raw_costs(supplier, (plant, level), (product, self.model.material(product)), period),
            transfer_cost: self.binder.cell(Column::TransferCost, [plant.0, dc.0, product.0, 0], period),
        }
    }
}
