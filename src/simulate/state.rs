//! What one period hands to the next.

use super::accounts::ProductAccount;
use crate::finance::ledger::Ledger;
use crate::model::{Model, Period};
use crate::network::{ByResource, ByStock, Resource, Stock};

#[derive(Clone, Debug)]
pub(crate) struct State {
    pub period: Period,
    pub ledger: Ledger<f64>,
    /// What each store holds, before this period's shrink.
    pub held: ByStock,
    /// The most that each store has had on hand, which its tolerance follows.
    pub most_on_hand: ByStock,
    /// Of each yearly amount: what is left, and whether it has been on offer this year, so that its size is known.
    pub left: ByResource,
    pub has_been_offered: ByResource<bool>,
    /// Over the periods so far.
    pub used: ByResource,
    /// By product, over the periods so far.
    pub accounts: Vec<ProductAccount>,
}

impl State {
    pub fn initial(model: &Model) -> Self {
        let mut state = Self {
            period: Period::FIRST,
            ledger: Ledger::new(model.finance().budget(), model.finance().payment_delay()),
            held: ByStock::filled(model, 0.0),
            most_on_hand: ByStock::filled(model, 0.0),
            left: ByResource::filled(model, 0.0),
            has_been_offered: ByResource::filled(model, false),
            used: ByResource::filled(model, 0.0),
            accounts: vec![ProductAccount::default(); model.products().len()],
        };
        for stock in Stock::all(model) {
            state.held[stock] = stock.store(model, Period::FIRST).map_or(0.0, |store| store.initial);
        }
        state.begin(model, Period::FIRST);
        state
    }

    /// Moves on to `period`. At a year's start, each yearly amount is whole again.
    pub fn begin(&mut self, model: &Model, period: Period) {
        self.period = period;
        let is_new_year = model.calendar().season_index(period) == 0;
        for resource in Resource::all(model) {
            let Some(yearly) = resource.yearly(model, period) else { continue };
            if is_new_year {
                self.left[resource] = yearly.amount;
                self.has_been_offered[resource] = false;
            }
            self.has_been_offered[resource] |= yearly.availability > 0.0;
        }
    }

    /// What a stock holds after this period's shrink, before anything comes or goes.
    #[inline]
    pub fn opening_stock(&self, stock: Stock, model: &Model) -> f64 {
        stock.store(model, self.period).map_or(0.0, |store| self.held[stock] * store.kept)
    }
}
