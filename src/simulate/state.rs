//! What one period hands to the next.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::accounts::ItemAccount;
use super::books::Books;
use crate::model::{Model, Period};
use crate::network::{ByResource, ByStock, Network, Resource, Stock};
use crate::plan::{Flow, Flows};

/// Goods that have left and not yet been received, or the output of runs that is not yet ready.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shipment {
    pub flow: Flow,
    pub quantity: f64,
    pub left_in: Period,
    pub arrives_in: Period,
}

#[derive(Clone, Debug)]
pub(crate) struct State {
    pub period: Period,
    pub books: Books,
    /// What each store holds, before this period's shrink, and what each customer is waiting for.
    pub held: ByStock,
    /// The most that each store has had on hand, which its tolerance follows.
    pub most_on_hand: ByStock,
    /// For each store with a shelf life: what came in in each period that is still young enough, less its shrink up to
    /// the last period. The latest is first.
    pub lots: FxHashMap<Stock, VecDeque<f64>>,
    /// Those that arrive in this period too.
    pub on_the_way: Vec<Shipment>,
    /// That of the model's `arriving` goods which have not yet come.
    pub value_yet_to_come: f64,
    /// Of each yearly amount: the area that is signed for this year, what has been bought this year, what is left, and
    /// whether it has been on offer this year, so that its size is known.
    pub area: ByResource,
    pub bought: ByResource,
    pub left: ByResource,
    pub has_been_offered: ByResource<bool>,
    /// Over the periods so far.
    pub used: ByResource,
    /// By item, over the periods so far.
    pub accounts: Vec<ItemAccount>,
}

impl State {
    pub fn initial(model: &Model) -> Self {
        let mut state = Self {
            period: Period::FIRST,
            books: Books::new(model, opening_stock_value(model)),
            held: ByStock::filled(model, 0.0),
            most_on_hand: ByStock::filled(model, 0.0),
            lots: FxHashMap::default(),
            on_the_way: Vec::new(),
            value_yet_to_come: 0.0,
            area: ByResource::filled(model, 0.0),
            bought: ByResource::filled(model, 0.0),
            left: ByResource::filled(model, 0.0),
            has_been_offered: ByResource::filled(model, false),
            used: ByResource::filled(model, 0.0),
            accounts: vec![ItemAccount::default(); model.items().len()],
        };
        for stock in Stock::at_sites(model) {
            state.held[stock] = stock.initial(model);
            state.value_yet_to_come += stock.all_arriving(model) * stock.residual_value(model);
        }
        state.begin(model, Period::FIRST);
        state
    }

    /// Moves on to `period`. At a year's start, each yearly amount is whole again, and no area is signed for.
    pub fn begin(&mut self, model: &Model, period: Period) {
        self.period = period;
        let is_new_year = model.calendar().season_index(period) == 0;
        for resource in Resource::all_yearly(model) {
            let Some(yearly) = resource.yearly(model, period) else { continue };
            if is_new_year {
                self.area[resource] = 0.0;
                self.bought[resource] = 0.0;
                self.left[resource] = yearly.harvest(0.0);
                self.has_been_offered[resource] = false;
            }
            self.has_been_offered[resource] |= yearly.availability > 0.0;
        }
    }

    /// Takes a year's contracts, at its start.
    pub(super) fn sign(&mut self, network: Network<'_>, contracts: &Flows) {
        for (flow, area) in contracts.iter() {
            if let Some((resource, crop)) = network.activity(flow, self.period).grows {
                self.area[resource] += area;
                self.left[resource] += area * crop;
            }
        }
    }

    /// What a stock holds after this period's shrink, before anything comes or goes.
    #[inline]
    pub fn opening_stock(&self, stock: Stock, model: &Model) -> f64 {
        stock.store(model, self.period).map_or(0.0, |store| self.held[stock] * store.kept)
    }

    /// What came into a store before this period's flows, by age and after this period's shrink. Age 0 is this period:
    /// the initial stock counts as having come in the first.
    pub fn earlier_lots(&self, stock: Stock, model: &Model) -> impl Iterator<Item = f64> {
        let kept = stock.store(model, self.period).map_or(0.0, |store| store.kept);
        let initial = if self.period == Period::FIRST { self.held[stock] } else { 0.0 };
        [initial].into_iter().chain(self.lots.get(&stock).into_iter().flatten().copied()).map(move |lot| lot * kept)
    }

    /// What the goods that have yet to arrive are worth.
    pub fn value_on_the_way(&self, network: Network<'_>) -> f64 {
        let value = |shipment: &Shipment| {
            let activity = network.activity(shipment.flow, shipment.left_in);
            shipment.quantity * activity.value_on_the_way(shipment.flow, network.model)
        };
        self.on_the_way.iter().map(value).fold(self.value_yet_to_come, |sum, value| sum + value)
    }

    pub fn arrivals(&self) -> impl Iterator<Item = &Shipment> {
        self.on_the_way.iter().filter(|shipment| shipment.arrives_in == self.period)
    }
}

/// What the initial stock and all `arriving` goods are worth.
pub(super) fn opening_stock_value(model: &Model) -> f64 {
    let value = |stock: Stock| (stock.initial(model) + stock.all_arriving(model)) * stock.residual_value(model);
    Stock::at_sites(model).fold(0.0, |sum, stock| sum + value(stock))
}
