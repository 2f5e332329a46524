//! The amounts for the year in one period: their contracts, what is bought of them, and what is billed untaken.

use super::books::{Books, Instalments};
use super::flows::{PeriodFlows, WeightedSum};
use super::state::State;
use super::terms::{Terms, source_of};
use crate::model::money::Party;
use crate::model::schema::Column;
use crate::model::{Period, SupplierId};
use crate::network::Resource;
use crate::plan::{Flow, Plan};
use crate::policy::commitments::contracts_within;
use crate::policy::query::{Binder, Sum, Value};
use crate::policy::terms::SupplyTerms;
use crate::simd::double::{F64x16, ONE, ZERO};

#[derive(Default)]
pub(super) struct Harvests {
    /// In a year's first period: the amount of each source, and what the year's contracts cost.
    new_amounts: Vec<Value>,
    contract_costs: Sum,
    purchases: Vec<(SupplyTerms, WeightedSum)>,
    commitments: Vec<Commitment>,
}

/// A share of a harvest that must be paid for, in a period that may be its last on sale.
struct Commitment {
    offer: SupplyTerms,
    /// Above 0 where it is on sale again this year.
    later_availability: Sum,
    share: Value,
    harvest: Value,
    price: Value,
    instalments: Instalments,
}

impl Harvests {
    pub fn new(plan: &Plan, flows: &PeriodFlows<'_>, terms: &mut Terms<'_>) -> Self {
        let model = terms.network.model;
        let period = flows.period;
        let year = model.calendar().year_index(period);
        let contracts = contracts_within(model, plan, Period::from_index(year * model.calendar().seasons()));
        let mut harvests = Self::default();
        for resource in Resource::all_yearly(model) {
            let Some((supplier, material)) = source_of(resource) else { continue };
            let cell = [supplier.0, material.0, 0, 0];
            let area = contracts.get(Flow::Contract(supplier, material));
            let harvest = match model.crop(supplier, material, period) {
                Some(_) => terms.binder.at_step(Column::Crop, cell, year).times(area),
                None => terms.binder.at_step(Column::AnnualCapacity, cell, year),
            };
            if model.starts_a_year(period) {
                harvests.new_amounts.push(harvest);
                harvests.contract_costs.add(terms.binder.at_step(Column::AreaCost, cell, year).times(area));
            }
            let bought = flows.starting.used.get((resource, period));
            if !bought.0.is_empty() {
                harvests.purchases.extend(terms.offer(resource, period).map(|offer| (offer, bought)));
            }
            let share = terms.binder.at_step(Column::MustTake, cell, year);
            if !share.is_always(0.0) {
                let price = terms.binder.cell(Column::SupplyPrice, cell, period);
                let owed = Owed { supplier, share, harvest, price };
                harvests.commitments.extend(Commitment::new(resource, owed, period, terms));
            }
        }
        harvests
    }

    #[inline(always)]
    pub fn open(&self, state: &mut State) {
        for (source, amount) in self.new_amounts.iter().enumerate() {
            state.left[source] = amount.of(&state.slots);
            state.bought[source] = ZERO;
        }
    }

    #[inline(always)]
    pub fn close(&self, state: &mut State, books: &mut Books) {
        let slots = &state.slots;
        books.charge(self.contract_costs.of(slots));
        for (offer, bought) in &self.purchases {
            let bought = bought.of(&state.quantities, slots);
            state.left[offer.source] = offer.left_after(state.left[offer.source], bought, slots);
            state.bought[offer.source] += bought;
        }
        for commitment in &self.commitments {
            let is_on_sale_later = commitment.later_availability.of(slots).above(0.0);
            let closes = commitment.offer.availability.of(slots).only(ONE - is_on_sale_later);
            let harvest = commitment.harvest.of(slots);
            let is_limited = F64x16::from(f64::INFINITY).above(harvest);
            let untaken = (commitment.share.of(slots) * harvest - state.bought[commitment.offer.source]).max(0.0);
            let billed = (untaken * commitment.price.of(slots)).only(closes).only(is_limited);
            books.charge(billed);
            books.put_on_terms(billed, &commitment.instalments);
        }
    }
}

/// To whom a share of a harvest is owed, and at what price.
struct Owed {
    supplier: SupplierId,
    share: Value,
    harvest: Value,
    price: Value,
}

impl Commitment {
    /// `None` where this is in no run the last period on sale.
    fn new(resource: Resource, owed: Owed, period: Period, terms: &mut Terms<'_>) -> Option<Self> {
        let model = terms.network.model;
        let offer = terms.offer(resource, period).filter(|offer| !offer.availability.is_always(0.0))?;
        let mut later_availability = Sum::default();
        for later in model.year_of(period).filter(|&later| later > period) {
            let availability = terms.offer(resource, later)?.availability;
            if availability.slot == Value::UNIT && availability.base > 0.0 {
                return None;
            }
            later_availability.add(availability);
        }
        let Owed { supplier, share, harvest, price } = owed;
        let instalments = Instalments::new(model, Party::Supplier(supplier), period);
        Some(Self { offer, later_availability, share, harvest, price, instalments })
    }
}
