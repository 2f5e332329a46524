//! What customers will take and what may be used of resources, and the turning away of arrivals beyond that.

use super::flows::{PeriodFlows, WeightedSum};
use super::state::State;
use super::terms::Terms;
use crate::model::schema::Column;
use crate::model::{Model, Period};
use crate::network::{Allowance, Resource, Stock};
use crate::policy::query::Value;
use crate::policy::terms::SupplyTerms;
use crate::simd::double::{F64x16, ZERO};

/// What a customer wants of a product in one period.
#[derive(Clone, Copy)]
pub(super) struct Wants {
    pub demand: Value,
    up_to: Value,
}

impl Wants {
    /// As expected in `now`.
    pub fn new(stock: Stock, period: Period, now: Period, terms: &mut Terms<'_>) -> Self {
        let demand = terms.of_sale(Column::Demand, stock, period, now);
        Self { demand, up_to: terms.of_sale(Column::UpTo, stock, period, now) }
    }

    /// The most that is taken, when so much is wanted.
    #[inline(always)]
    pub fn most(&self, wanted: F64x16, slots: &[F64x16]) -> F64x16 {
        wanted.max(self.up_to.of(slots))
    }
}

/// What a customer will still take in some period, beyond what is on the way to it.
pub(super) struct StillTaken {
    stock: usize,
    /// From the present period to that one.
    periods: Vec<ExpectedSale>,
}

struct ExpectedSale {
    wants: Wants,
    arriving: WeightedSum,
    waits: bool,
}

impl StillTaken {
    pub fn new(stock: Stock, period: Period, flows: &PeriodFlows<'_>, terms: &mut Terms<'_>) -> Self {
        let model = terms.network.model;
        let expected = |then: Period| ExpectedSale {
            wants: Wants::new(stock, then, flows.period, terms),
            arriving: flows.on_the_way.given.get((stock, then)),
            waits: stock.sale(model, then).is_some_and(|sale| sale.backorder_cost.is_some()),
        };
        Self {
            stock: flows.position_of(stock),
            periods: (flows.period.0..=period.0).map(Period).map(expected).collect(),
        }
    }

    #[inline(always)]
    pub fn of(&self, state: &State) -> F64x16 {
        let mut waiting = state.held[self.stock];
        let mut still_taken = ZERO;
        for sale in &self.periods {
            let arriving = sale.arriving.of(&state.quantities, &state.slots);
            let wanted = sale.wants.demand.of(&state.slots) + waiting;
            still_taken = sale.wants.most(wanted, &state.slots) - arriving;
            waiting = if sale.waits { (wanted - arriving).max(0.0) } else { ZERO };
        }
        still_taken.max(0.0)
    }
}

/// The resources whose limit is over the whole horizon, in the order of [`State::used`].
pub(super) fn limited_over_the_horizon(model: &Model) -> Vec<Resource> {
    let is_one = |resource: &Resource| {
        let allowance = resource.allowance_without_site(model, Period::FIRST);
        matches!(allowance, Some(Allowance::InAll(_) | Allowance::ShareOfDemand { .. }))
    };
    Resource::all(model).filter(is_one).collect()
}

/// What may still be used of a resource in some period.
pub(super) struct Room {
    limit: Limit,
    /// By flows that are on the way.
    taken: WeightedSum,
}

enum Limit {
    EachPeriod(Value),
    EachYear(SupplyTerms),
    InAll { limit: f64, position: usize },
}

impl Room {
    /// `None` where there is no physical limit in any run.
    pub fn new(resource: Resource, period: Period, flows: &PeriodFlows<'_>, terms: &mut Terms<'_>) -> Option<Self> {
        let network = terms.network;
        let limit = match network.allowance(resource, period) {
            _ if network.missing_provider(resource, period).is_some() => Limit::EachPeriod(Value::constant(0.0)),
            Allowance::EachPeriod(limit) => Limit::EachPeriod(terms.limit(resource, limit, period, flows.period)),
            Allowance::EachYear(_) => Limit::EachYear(terms.offer(resource, period)?),
            Allowance::InAll(limit) => {
                let position = limited_over_the_horizon(network.model).iter().position(|&other| other == resource)?;
                Limit::InAll { limit, position }
            }
            Allowance::ShareOfDemand { .. } | Allowance::AtLeast(_) => return None,
        };
        let is_unlimited = matches!(limit, Limit::EachPeriod(limit) if limit.is_always(f64::INFINITY));
        (!is_unlimited).then(|| Self { limit, taken: flows.on_the_way.used.get((resource, period)) })
    }

    #[inline(always)]
    pub fn of(&self, state: &State) -> F64x16 {
        let limit = match &self.limit {
            Limit::EachPeriod(limit) => limit.of(&state.slots),
            Limit::EachYear(offer) => offer.can_sell(state.left[offer.source], &state.slots),
            Limit::InAll { limit, position } => F64x16::from(*limit) - state.used[*position],
        };
        (limit - self.taken.of(&state.quantities, &state.slots)).max(0.0)
    }
}

/// Flows that arrive together at one customer or one plant, which may turn out to take less than was sent.
pub(super) struct Arrival {
    sent: WeightedSum,
    receiver: Receiver,
}

enum Receiver {
    Customer { stock: usize, wants: Wants },
    Resource { limit: Value },
}

impl Arrival {
    pub fn all(flows: &PeriodFlows<'_>, terms: &mut Terms<'_>) -> Vec<Self> {
        let now = flows.period;
        let mut arrivals = Vec::new();
        for (&(stock, period), sent) in &flows.on_the_way.given.0 {
            if period == now && stock.is_demand() {
                let wants = Wants::new(stock, now, now, terms);
                let receiver = Receiver::Customer { stock: flows.position_of(stock), wants };
                arrivals.push(Self { sent: sent.clone(), receiver });
            }
        }
        for (&(resource, period), sent) in flows.on_the_way.used.0.iter().filter(|(_, sent)| !sent.0.is_empty()) {
            if let Allowance::EachPeriod(limit) = terms.network.allowance(resource, period)
                && period == now
            {
                let receiver = Receiver::Resource { limit: terms.limit(resource, limit, now, now) };
                arrivals.push(Self { sent: sent.clone(), receiver });
            }
        }
        arrivals
    }

    /// What is turned away counts as waste.
    #[inline(always)]
    pub fn turn_away_surplus(&self, state: &mut State) {
        let slots = &state.slots;
        let most = match &self.receiver {
            Receiver::Customer { stock, wants } => wants.most(wants.demand.of(slots) + state.held[*stock], slots),
            Receiver::Resource { limit } => limit.of(slots),
        };
        let share = self.sent.of(&state.quantities, slots).cut_to(most);
        for weight in &self.sent.0 {
            let sent = state.quantities[weight.position];
            state.totals.waste += sent - sent * share;
            state.quantities[weight.position] = sent * share;
        }
    }
}
