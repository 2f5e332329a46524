//! Makes the adaptive rule's tables from a plan.
//!
//! A binder may leave out a source or a demand that is nothing in every run, and another binder may keep it. So every
//! order and every switch here follows from the forecast alone, and never from what happens to be kept.

use super::cash_ahead::CashAhead;
use super::course::{HarvestUse, PlannedCourse};
use super::decider::ROUNDING;
use super::deliveries::DeliveryBuilder;
use super::facts::{PeriodFacts, StockFacts};
use super::steps::Step;
use super::stock_values::{LaterRemedies, StockUses};
use super::tables::{
    AdaptivePeriod, AdaptiveTables, Displaceable, Path, PathSummary, PlannedPurchase, ProductPlan, StockPlan,
    StockShare, SupplySource,
};
use crate::finance::Cost;
use crate::model::schema::Column;
use crate::model::{DcId, MaterialId, Model, Period, PlantId, ProductId, SupplierId};
use crate::network::{Network, Resource};
use crate::plan::{Design, Flow, Plan};
use crate::policy::position::Places;
use crate::policy::query::{Binder, Query, Sum, Value};
use crate::policy::terms::{CentreTerms, StockTerms, SupplyTerms, bind_capacity};
use crate::simulate::Outcome;

/// How many plants each supplier may turn to, to serve one centre.
const PLANTS_FOR_A_SUPPLIER: usize = 2;

/// A path is never tried if, by the forecast, it costs this many times the most that would pay. The exception is
/// for required demand that outsourcing may not cover.
const MAX_COST_RATIO: f64 = 1.5;

/// The weight of a path's cost beside what a raw unit saves. It is small, so that cost only settles near ties.
const WEIGHT_OF_COST: f64 = 1e-3;

impl AdaptiveTables {
    /// `reference` is the plan as it plays out on the forecast, within every physical limit.
    pub fn new(model: &Model, plan: &Plan, reference: &Outcome, binder: &mut dyn Binder) -> Self {
        let design = plan.design();
        let places = Places::of(model, design);
        let course = PlannedCourse::new(model, plan, reference);
        let stage = |period| {
            PeriodBuilder { model, design, reference, places: &places, course: &course, binder, period }.stage()
        };
        let (mut stages, facts): (Vec<_>, Vec<_>) = model.calendar().periods().map(stage).unzip();
        for (period, stage) in model.calendar().periods().zip(&mut stages) {
            // Today and the coming year.
            let ahead = &facts[period.index()..facts.len().min(period.index() + model.calendar().seasons() + 1)];
            for (product, plan) in model.products().zip(&mut stage.products) {
                plan.remedies = LaterRemedies::new(model, product, ahead, binder);
            }
            for (stock, plan) in stage.stocks.iter_mut().enumerate() {
                plan.uses = StockUses::new(model, stock, ahead);
            }
            stage.cash_ahead = CashAhead::new(model, &course, ahead, binder);
            stage.outsources_for_declined =
                ahead.iter().take(model.finance().payment_delay() + 1).any(|facts| facts.is_short_of_cash);
        }
        Self { places, stages }
    }
}

struct PeriodBuilder<'a> {
    model: &'a Model,
    design: &'a Design,
    reference: &'a Outcome,
    places: &'a Places,
    course: &'a PlannedCourse<'a>,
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
    /// Whether the forecast has it on sale in this period. Otherwise only an early or a late harvest brings it.
    is_expected: bool,
}

struct CostedPath {
    path: Path,
    /// Of a finished unit, by the forecast.
    cost: f64,
    product_yield: f64,
    /// The raw units that the plan buys on it.
    planned: f64,
    /// Whether the forecast has its source on sale.
    is_expected: bool,
}

/// The items in falling order of their scores. Ties keep their order.
fn best_first<T>(mut scored: Vec<(f64, T)>) -> Vec<T> {
    scored.sort_by(|(a, _), (b, _)| b.total_cmp(a));
    scored.into_iter().map(|(_, item)| item).collect()
}

/// The most that rounding leaves of a limit that is reached.
fn rounding_of(limit: f64) -> f64 {
    if limit.is_finite() { limit * ROUNDING } else { 0.0 }
}

impl PeriodBuilder<'_> {
    fn stage(mut self) -> (AdaptivePeriod, PeriodFacts) {
        let Self { model, design, reference, places, period, .. } = self;
        let (sources, offers) = self.sources();
        let mut paths = Vec::new();
        let mut stocks = Vec::new();
        let mut planned = Vec::new();
        let mut neediest = Vec::new();
        let mut by_plant = vec![Vec::new(); model.plants().len() + 1];
        let mut facts = PeriodFacts::new(model, design, self.course, places, period);
        for (dc, product) in places.stocks() {
            let stock_facts = &mut facts.stocks[stocks.len()];
            let ceiling = self.course.ceiling(dc, product, period);
            let first = paths.len();
            let raw_unit_saving = self.course.saving(dc, product, period);
            let mut costs = Vec::new();
            let mut rooms = Vec::new();
            let costed_paths = self.paths(dc, product, &offers);
            if !costed_paths.is_empty() {
                let cheapest = costed_paths.iter().find(|costed| costed.is_expected).map_or(0.0, |costed| costed.cost);
                neediest.push((raw_unit_saving - WEIGHT_OF_COST * cheapest, stocks.len()));
            }
            for costed in costed_paths {
                let has_room = self.note_path(&costed, ceiling, stock_facts);
                let is_open_to = |(other, [has_supply, has_capacity]): (&Path, &[bool; 2])| {
                    (*has_supply || other.source == costed.path.source)
                        && (*has_capacity || other.plant == costed.path.plant)
                };
                let passed_over = paths[first..].iter().zip(&rooms).position(is_open_to);
                let switch_below = passed_over.map_or(costed.cost, |position| costs[position]);
                rooms.push(has_room);
                let CostedPath { path, cost, product_yield, planned: quantity, .. } = costed;
                let saving = raw_unit_saving - WEIGHT_OF_COST * cost;
                let loss = (ceiling - cost).max(0.0) * product_yield / model.raw_volume(product);
                if quantity > 0.0 && loss.is_finite() {
                    by_plant[path.plant].push((-loss, Displaceable { path: paths.len(), loss }));
                }
                if quantity > 0.0 {
                    planned.push((saving, PlannedPurchase { path: paths.len(), quantity, cost, switch_below }));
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
                cheapest_unused: stock_facts.cheapest_unused,
                ..self.stock(dc, product, ceiling, (first..paths.len()).map(summary).collect())
            });
        }
        let free = |dc: DcId| {
            design.open_level(dc, period).map_or(-1.0, |level| {
                model.at(period).storage(dc, level) - reference.goods[period.index()].used[Resource::Storage(dc)]
            })
        };
        let today = model.at(period);
        let forecast_capacity =
            |plant| design.open_level(plant, period).map_or(0.0, |level| today.capacity(plant, level));
        let forecast_capacities: Vec<f64> = model.plants().map(forecast_capacity).chain([f64::INFINITY]).collect();
        facts.share_out_spare_capacity(model, self.course);
        let stage = AdaptivePeriod {
            cash_ahead: None,
            capacity_roundings: forecast_capacities.iter().copied().map(rounding_of).collect(),
            forecast_capacities,
            outsources_for_declined: false,
            cash_reserve: self.course.reserve_kept(period),
            interest_until_paid: facts.interest_rate * (model.finance().payment_delay() + 1) as f64,
            site_costs: self.binder.value(Query::SiteCosts, period),
            commitments: self.course.commitments(period),
            cash_kept: self.course.cash_kept(period),
            products: model.products().map(|product| self.product(product)).collect(),
            capacities: model
                .plants()
                .map(|plant| bind_capacity(self.binder, design, plant, period))
                .chain([Value::constant(f64::INFINITY)])
                .collect(),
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
            displaceable: by_plant.into_iter().map(best_first).collect(),
            stocks,
            sources,
            paths,
        };
        (stage, facts)
    }

    /// Notes what the plan makes on a path, and what more it could make there for less than `ceiling`.
    /// Returns whether the path has supply to spare, and whether it has capacity.
    fn note_path(&self, costed: &CostedPath, ceiling: f64, facts: &mut StockFacts) -> [bool; 2] {
        let Flow::Purchase(supplier, plant, product) = costed.path.purchase else { return [false; 2] };
        if costed.planned > 0.0 {
            facts.made.push(Step { price: costed.cost, quantity: costed.planned * costed.product_yield });
        }
        let has_supply = self.course.spare_supply(supplier, self.model.material(product), self.period) > 0.0;
        let has_capacity =
            self.course.spare(Resource::Capacity(plant), self.period) > 0.0 || self.model.raw_volume(product) == 0.0;
        if has_supply && has_capacity {
            facts.cheapest_unused = facts.cheapest_unused.min(costed.cost);
            if costed.cost < ceiling {
                facts.unused_paths.push((supplier, plant, costed.product_yield));
            }
        }
        [has_supply, has_capacity]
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
        ProductPlan {
            outsources_at: weights
                .into_iter()
                .filter(|&(_, weight)| weight > 0.0)
                .map(|(stock, weight)| StockShare { stock, share: weight / total })
                .collect(),
            remedies: LaterRemedies::default(),
            later_demand: self
                .binder
                .sum(Query::LaterDemand(product, period.index() + 1..calendar.period_count()), period),
            later_outsourcing: self.course.later_outsourcing(product, period),
        }
    }

    fn stock(&mut self, dc: DcId, product: ProductId, ceiling: f64, mut paths: Vec<PathSummary>) -> StockPlan {
        let may_need_any_path =
            self.model.outsource_max(product) < 1.0 && self.course.has_required_demand(product, self.period);
        if !may_need_any_path {
            paths.retain(|summary| f64::from(summary.cost) < ceiling * MAX_COST_RATIO);
        }
        let flow = Flow::Outsourcing(dc, product);
        let is_open = self.design.open_level(dc, self.period).is_some();
        StockPlan {
            product: product.index(),
            target: self.target(dc, product),
            replaceable: self.course.replaceable(dc, product, self.period),
            uses: StockUses::default(),
            cheapest_unused: f64::INFINITY,
            ceiling,
            planned_outsourcing: self.planned(flow),
            can_outsource: if is_open {
                self.binder.value(Query::HasLane(flow), self.period)
            } else {
                Value::constant(0.0)
            },
            paths,
        }
    }

    fn target(&mut self, dc: DcId, product: ProductId) -> Sum {
        let held = self.reference.stock(self.period, dc, product);
        let covered = self.course.covered(product, self.period).filter(|_| held > 0.0).map(Period::from_index);
        let mut expected = Sum::default();
        let mut planned = 0.0;
        for later in covered {
            for sent in self.course.deliveries(dc, product, later) {
                let cell = [sent.customer.0, product.0, 0, 0];
                let mut demand = self.binder.value(Query::LaterCell(Column::Demand, cell, later), self.period);
                if sent.is_cut_short {
                    demand = self.binder.capped(demand, sent.from_all_centres, self.period);
                }
                expected.add(demand.times(sent.quantity / sent.from_all_centres));
                planned += sent.quantity;
            }
        }
        if planned == 0.0 {
            return Sum(vec![Value::constant(held)]);
        }
        Sum(expected.0.into_iter().map(|term| term.times(held / planned)).collect())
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
            let Some(price) = self.course.nearest_price(supplier, material, period) else { continue };
            let terms = SupplyTerms::bind(self.binder, model, supplier, material, period);
            if !terms.availability.is_always(0.0) {
                let HarvestUse { later_use, irreplaceable, is_used_up } =
                    self.course.harvest_use(supplier, material, period);
                let today = model.at(period);
                let is_expected =
                    today.supply_price(supplier, material).is_some() && today.availability(supplier, material) > 0.0;
                let rounding = rounding_of(model.annual_capacity(supplier, material, period));
                offers.push(ForecastOffer { supplier, material, source: sources.len(), price, is_expected });
                sources.push(SupplySource { terms, later_use, irreplaceable, is_used_up, rounding });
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
        for &ForecastOffer { supplier, source, price, is_expected, .. } in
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
                Some((plant, cost, making.output()))
            };
            let mut options: Vec<(PlantId, f64, f64)> = plants.clone().filter_map(with_cost).collect();
            options.sort_by(|(_, a, _), (_, b, _)| a.total_cmp(b));
            for (rank, (plant, cost, product_yield)) in options.into_iter().enumerate() {
                let planned = self.planned_path(supplier, plant, dc, product);
                if planned > 0.0 || rank < PLANTS_FOR_A_SUPPLIER {
                    let path = self.path(supplier, plant, dc, product, source);
                    paths.push(CostedPath { path, cost, product_yield, planned, is_expected });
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
            plant: if self.model.raw_volume(product) == 0.0 { self.model.plants().len() } else { plant.index() },
            stock: self.places.stock(dc, product),
            product: product.index(),
            has_lanes: self.binder.product(inbound, onward, period),
            product_yield: self.binder.cell(Column::Yield, [supplier.0, plant.0, level.0, product.0], period),
            raw_costs: self.binder.raw_costs(supplier, (plant, level), (product, self.model.material(product)), period),
            transfer_cost: self.binder.cell(Column::TransferCost, [plant.0, dc.0, product.0, 0], period),
        }
    }
}
