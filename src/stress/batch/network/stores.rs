//! The stocks at sites in one period: shrink and arrivals before the cuts, and discards and holding after them.

use std::ops::Range;

use super::flows::{PeriodFlows, Sums, WeightedSum};
use super::limits::Room;
use super::state::State;
use super::terms::Terms;
use crate::model::Period;
use crate::network::{Allowance, Resource, Stock};
use crate::policy::cut::ROUNDING;
use crate::policy::query::{Sum, Value};
use crate::simd::double::{F64x16, ONE, ZERO};
use crate::tolerance::{SmallestTerms, breach};

pub(super) struct Stores {
    is_first_period: bool,
    /// In the order of their positions.
    stocks: Vec<SiteStock>,
    /// Each store's first limit, and then its second.
    spaces: Vec<Space>,
    minimums: Vec<Minimum>,
    /// How many lots all stores keep together.
    pub lot_count: usize,
}

struct SiteStock {
    /// What was ordered before the horizon, and what earlier flows bring.
    ordered: Value,
    arriving: WeightedSum,
    given: WeightedSum,
    taken: WeightedSum,
    planned_discard: f64,
    disposal_cost: Value,
    store: Option<Store>,
}

struct Store {
    shrink: Value,
    holding_cost: Sum,
    residual_value: Value,
    /// With a shelf life, its positions among the lots: one for each period of that life.
    lots: Option<Range<usize>>,
}

/// Stores that share a limit.
struct Space {
    room: Room,
    used: WeightedSum,
    stores: Vec<usize>,
}

struct Minimum {
    least: Value,
    stores: Vec<usize>,
    smallest_term: f64,
}

/// What the stores come to at a period's end.
pub(super) struct Stored {
    pub costs: F64x16,
    pub quantity: F64x16,
    pub value: F64x16,
}

impl Stores {
    pub fn new(flows: &PeriodFlows<'_>, smallest: &SmallestTerms, terms: &mut Terms<'_>) -> Self {
        let model = terms.network.model;
        let period = flows.period;
        let mut stocks = Vec::new();
        let mut lot_count = 0;
        for &stock in &flows.all.at_sites {
            let lots = stock.shelf_life(model).map(|life| lot_count..lot_count + life);
            lot_count = lots.as_ref().map_or(lot_count, |lots| lots.end);
            let store = stock.keeper(model).map(|_| Store {
                shrink: terms.shrink(stock, period),
                holding_cost: terms.holding_cost(stock, period),
                residual_value: terms.residual_value(stock),
                lots,
            });
            stocks.push(SiteStock {
                ordered: terms.arriving(stock, period),
                arriving: flows.on_the_way.given.get((stock, period)),
                given: flows.starting.given.get((stock, period)),
                taken: flows.starting.taken.get((stock, period)),
                planned_discard: flows.all.discards[period.index()].get(&stock).copied().unwrap_or(0.0),
                disposal_cost: terms.disposal_cost(stock, period),
                store,
            });
        }
        Self {
            is_first_period: period == Period::FIRST,
            stocks,
            spaces: spaces(flows, terms),
            minimums: minimums(flows, smallest, terms),
            lot_count,
        }
    }

    /// Takes off the shrink, and notes what comes whatever is decided.
    #[inline(always)]
    pub fn open(&self, state: &mut State) {
        for (position, stock) in self.stocks.iter().enumerate() {
            if let Some(store) = &stock.store {
                state.held[position] *= ONE - store.shrink.of(&state.slots);
            }
            state.arrived[position] =
                stock.ordered.of(&state.slots) + stock.arriving.of(&state.quantities, &state.slots);
        }
    }

    /// Keeps what is left over, but for planned discards, what has no store or has expired, and what does not fit.
    #[inline(always)]
    pub fn keep(&self, state: &mut State) {
        for (position, stock) in self.stocks.iter().enumerate() {
            let opening = state.held[position];
            let came_in = state.arrived[position] + stock.given.of(&state.quantities, &state.slots);
            let left_over = (opening + came_in - stock.taken.of(&state.quantities, &state.slots)).max(0.0);
            let Some(store) = &stock.store else {
                state.left_over[position] = left_over.if_above(came_in * ROUNDING);
                continue;
            };
            let mut kept = (left_over - stock.planned_discard).max(0.0);
            if let Some(lots) = store.lots.clone() {
                let newest = if self.is_first_period { opening + came_in } else { came_in };
                kept = kept.min(age(&mut state.lots[lots], ONE - store.shrink.of(&state.slots), newest));
            }
            state.largest[position] = state.largest[position].max(opening + came_in);
            state.left_over[position] = left_over;
            state.held[position] = kept;
        }
        for space in &self.spaces {
            let factor = space.used.of(&state.held, &state.slots).cut_to(space.room.of(state));
            for &store in &space.stores {
                state.held[store] *= factor;
            }
        }
    }

    /// Discards what is not kept, and checks the minimum stocks.
    #[inline(always)]
    pub fn close(&self, state: &mut State) -> Stored {
        let slots = &state.slots;
        let mut stored = Stored { costs: ZERO, quantity: ZERO, value: ZERO };
        for ((stock, &held), &left_over) in self.stocks.iter().zip(&state.held).zip(&state.left_over) {
            let discarded = left_over - held;
            state.totals.waste += discarded;
            stored.costs += discarded * stock.disposal_cost.of(slots);
            if let Some(store) = &stock.store {
                stored.costs += held * store.holding_cost.of(slots);
                stored.quantity += held;
                stored.value += held * store.residual_value.of(slots);
            }
        }
        for minimum in &self.minimums {
            let mut held = ZERO;
            let mut term = ZERO;
            for &store in &minimum.stores {
                held += state.held[store];
                term += state.largest[store].max(minimum.smallest_term);
            }
            state.totals.lacks_stock += breach(minimum.least.of(slots), held, term);
        }
        stored
    }
}

/// Makes each lot a period older and adds the newest. Returns all that is young enough to be kept.
#[inline(always)]
fn age(lots: &mut [F64x16], share_kept: F64x16, newest: F64x16) -> F64x16 {
    let mut younger = newest;
    let mut young = ZERO;
    for lot in lots {
        young += younger;
        younger = std::mem::replace(lot, younger) * share_kept;
    }
    young
}

fn spaces(flows: &PeriodFlows<'_>, terms: &mut Terms<'_>) -> Vec<Space> {
    let network = terms.network;
    let mut all_used = Sums::new();
    let mut users = Vec::new();
    for &stock in flows.all.at_sites.iter().filter(|stock| stock.keeper(network.model).is_some()) {
        for (nth, used) in stock.held_uses(network.model).into_iter().enumerate() {
            let is_missing = network.missing_provider(used.resource, flows.period).is_some();
            let amount = if is_missing { used.without_provider } else { used.amount };
            all_used.add(used.resource, flows.position_of(stock), Value::constant(amount));
            users.push(((nth, used.resource), flows.position_of(stock)));
        }
    }
    users.sort();
    let mut spaces = Vec::new();
    for sharing in users.chunk_by(|a, b| a.0 == b.0) {
        let ((_, resource), _) = sharing[0];
        if let Some(room) = Room::new(resource, flows.period, flows, terms) {
            let stores = sharing.iter().map(|&(_, store)| store).collect();
            spaces.push(Space { room, used: all_used.get(resource), stores });
        }
    }
    spaces
}

fn minimums(flows: &PeriodFlows<'_>, smallest: &SmallestTerms, terms: &mut Terms<'_>) -> Vec<Minimum> {
    let model = terms.network.model;
    let mut minimums = Vec::new();
    for item in model.items() {
        let resource = Resource::MinimumStock(item);
        let Allowance::AtLeast(least) = terms.network.allowance(resource, flows.period) else { continue };
        let least = terms.limit(resource, least, flows.period, flows.period);
        if !least.is_always(0.0) {
            let counts = |stock: &&Stock| stock.item() == item && stock.keeper(model).is_some();
            let stores = flows.all.at_sites.iter().filter(counts).map(|&stock| flows.position_of(stock)).collect();
            minimums.push(Minimum { least, stores, smallest_term: smallest.of_item(item) });
        }
    }
    minimums
}
