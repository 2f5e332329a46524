//! A period's purchases and what the plants make of them, cut to the harvests and then to the plants' capacities.

use std::collections::BTreeMap;

use crate::model::schema::Column;
use crate::model::{DcId, Model, Period, PlantId, ProductId};
use crate::plan::{Design, Flow};
use crate::policy::position::{PeriodTotals, Places, Position};
use crate::policy::query::{Binder, Sum, Value};
use crate::policy::terms::{SupplyTerms, bind_capacity};
use crate::simd::double::{F64x16, ZERO};
use crate::simd::keep_loop_scalar;

#[derive(Default)]
pub(super) struct Production {
    pub sources: Vec<PlannedSource>,
    /// By plant. Empty where no run can have less capacity than the plan uses.
    capacities: Vec<Value>,
    lots: Vec<Lot>,
    /// The rest are of whole lots. Each list is flat, since short inner loops of uneven length are slow.
    costs: Vec<LotCost>,
    arrivals: Vec<Arrival>,
    /// Each lot that makes something which the plan sends nowhere, and how much.
    unsent: Vec<(usize, Value)>,
}

pub(super) struct PlannedSource {
    pub terms: SupplyTerms,
    /// All that the plan buys there, and one over that.
    planned: f64,
    share_of_a_unit: f64,
    /// Whether a later period buys from the same harvest.
    pub is_bought_again: bool,
}

/// Purchases that every run cuts alike: those from one source, and for one plant if capacities can bind.
struct Lot {
    source: usize,
    plant: usize,
    quantity: f64,
    raw_volume: f64,
}

/// A part of the cost of buying a lot, processing it and sending its products on.
struct LotCost {
    lot: usize,
    cost: Value,
}

/// What a lot brings to a stock.
struct Arrival {
    lot: usize,
    stock: usize,
    quantity: Value,
}

/// The share of a plant's output that goes to one stock.
struct Transfer {
    stock: usize,
    share: f64,
    cost: Value,
}

pub(super) struct ProductionScratch {
    /// By source: the share of the planned purchases that it can supply, and then the share that it sells.
    source_share: Vec<F64x16>,
    /// By plant: first its load, and then the share of that load that fits its capacity.
    plant_share: Vec<F64x16>,
    /// By lot: the share of it that is bought.
    lot_share: Vec<F64x16>,
}

impl ProductionScratch {
    pub fn for_all<'a>(periods: impl Iterator<Item = &'a Production> + Clone) -> Self {
        let zeros = |count: fn(&Production) -> usize| vec![ZERO; periods.clone().map(count).max().unwrap_or(0)];
        Self {
            source_share: zeros(|period| period.sources.len()),
            plant_share: zeros(|period| period.capacities.len()),
            lot_share: zeros(|period| period.lots.len()),
        }
    }
}

/// The position of `item`, which is added if it is new.
fn position_of<T: PartialEq>(items: &mut Vec<T>, item: T) -> usize {
    items.iter().position(|other| *other == item).unwrap_or_else(|| {
        items.push(item);
        items.len() - 1
    })
}

impl Production {
    /// `flows` are those of the period that can run.
    pub fn new(
        model: &Model,
        design: &Design,
        flows: &[(Flow, f64)],
        places: &Places,
        period: Period,
        binder: &mut dyn Binder,
    ) -> Self {
        let purchases = flows.iter().filter_map(|&(flow, quantity)| match flow {
            Flow::Purchase(supplier, plant, product) => Some((supplier, plant, product, quantity)),
            _ => None,
        });
        let mut plants = Vec::new();
        let mut loads = Vec::new();
        for (_, plant, product, quantity) in purchases.clone() {
            let position = position_of(&mut plants, plant);
            loads.resize(plants.len(), 0.0);
            loads[position] += quantity * model.raw_volume(product);
        }
        let mut production = Self::default();
        production.capacities.extend(plants.iter().map(|&plant| bind_capacity(binder, design, plant, period)));
        if production.capacities.iter().zip(loads).all(|(capacity, load)| capacity.is_always_at_least(load)) {
            production.capacities.clear();
        }

        let mut sources = Vec::new();
        let mut lots = Vec::new();
        let mut lot_costs: Vec<Sum> = Vec::new();
        let mut arriving: BTreeMap<(usize, usize), Sum> = BTreeMap::new();
        for (supplier, plant, product, quantity) in purchases {
            let material = model.material(product);
            let level = design.level_on_the_books(model, plant);
            let source = position_of(&mut sources, (supplier, material));
            let cut_at = if production.capacities.is_empty() { 0 } else { position_of(&mut plants, plant) };
            let lot = position_of(&mut lots, (source, cut_at));
            production.lots.resize_with(lots.len(), || Lot { source, plant: cut_at, quantity: 0.0, raw_volume: 0.0 });
            production.lots[lot].quantity += quantity;
            production.lots[lot].raw_volume += quantity * model.raw_volume(product);
            lot_costs.resize_with(lots.len(), Sum::default);
            for part in binder.raw_costs(supplier, (plant, level), (product, material), period) {
                lot_costs[lot].add(part.times(quantity));
            }
            let made = binder.cell(Column::Yield, [supplier.0, plant.0, level.0, product.0], period).times(quantity);
            let transfers = transfers(flows, (plant, product), places, period, binder);
            if transfers.is_empty() {
                production.unsent.push((lot, made));
            }
            for transfer in transfers {
                let sent = made.times(transfer.share);
                lot_costs[lot].add(binder.product(sent, transfer.cost, period));
                arriving.entry((lot, transfer.stock)).or_default().add(sent);
            }
        }
        for (lot, costs) in lot_costs.into_iter().enumerate() {
            production.costs.extend(costs.0.into_iter().map(|cost| LotCost { lot, cost }));
        }
        production.costs.sort_by_key(|part| part.cost.slot);
        for ((lot, stock), parts) in arriving {
            production.arrivals.extend(parts.0.into_iter().map(|quantity| Arrival { lot, stock, quantity }));
        }
        for (source, (supplier, material)) in sources.into_iter().enumerate() {
            let planned: f64 = production.lots.iter().filter(|lot| lot.source == source).map(|lot| lot.quantity).sum();
            production.sources.push(PlannedSource {
                terms: SupplyTerms::bind(binder, model, supplier, material, period),
                planned,
                share_of_a_unit: 1.0 / planned,
                is_bought_again: true,
            });
        }
        production
    }

    #[inline(always)]
    pub fn play(
        &self,
        slots: &[F64x16],
        position: &mut Position,
        work: &mut ProductionScratch,
        totals: &mut PeriodTotals,
    ) {
        for (source, share) in self.sources.iter().zip(&mut work.source_share) {
            let terms = &source.terms;
            *share = (terms.can_sell(position.left[terms.source], slots) * source.share_of_a_unit).min(1.0);
        }
        // With no capacity to cut them, lots and sources are the same.
        let lot_share = if self.capacities.is_empty() {
            &work.source_share
        } else {
            self.cut_to_capacities(slots, work);
            &work.lot_share
        };
        for (source, &share) in self.sources.iter().zip(&work.source_share) {
            if source.is_bought_again {
                let left = &mut position.left[source.terms.source];
                *left = source.terms.left_after(*left, share * source.planned, slots);
            }
        }
        let mut costs = totals.costs;
        for part in &self.costs {
            costs += lot_share[part.lot] * part.cost.of(slots);
        }
        totals.costs = costs;
        for arrival in &self.arrivals {
            position.stock[arrival.stock] += lot_share[arrival.lot] * arrival.quantity.of(slots);
        }
        for &(lot, made) in &self.unsent {
            totals.waste += lot_share[lot] * made.of(slots);
        }
    }

    /// Fills the shares of the lots, and lowers those of the sources to what they then sell.
    #[inline(always)]
    fn cut_to_capacities(&self, slots: &[F64x16], work: &mut ProductionScratch) {
        work.plant_share.fill(ZERO);
        for lot in &self.lots {
            work.plant_share[lot.plant] += work.source_share[lot.source] * lot.raw_volume;
        }
        for (load, capacity) in work.plant_share.iter_mut().zip(&self.capacities) {
            *load = load.cut_to(capacity.of(slots));
        }
        for (lot, share) in self.lots.iter().zip(&mut work.lot_share) {
            keep_loop_scalar();
            *share = work.source_share[lot.source] * work.plant_share[lot.plant];
        }
        work.source_share.fill(ZERO);
        for (lot, &share) in self.lots.iter().zip(&work.lot_share) {
            work.source_share[lot.source] += share * (lot.quantity * self.sources[lot.source].share_of_a_unit);
        }
    }
}

/// Where the plan sends one product of one plant.
fn transfers(
    flows: &[(Flow, f64)],
    (plant, product): (PlantId, ProductId),
    places: &Places,
    period: Period,
    binder: &mut dyn Binder,
) -> Vec<Transfer> {
    let planned = flows.iter().filter_map(|&(flow, quantity)| match flow {
        Flow::Transfer(from, dc, of) if from == plant && of == product => Some((dc, quantity)),
        _ => None,
    });
    let total: f64 = planned.clone().map(|(_, quantity)| quantity).sum();
    let transfer = |(dc, quantity): (DcId, f64)| Transfer {
        stock: places.stock(dc, product),
        share: quantity / total,
        cost: binder.cell(Column::TransferCost, [plant.0, dc.0, product.0, 0], period),
    };
    planned.map(transfer).collect()
}
