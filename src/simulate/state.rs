//! What one period hands to the next.

use super::ledger::ProductAccount;
use crate::model::grid::Grid;
use crate::model::{DcId, Finance, MaterialId, Model, Period, ProductId, SupplierId};

#[derive(Clone, Debug)]
pub(crate) struct State {
    pub period: Period,
    pub cash: f64,
    /// Of each period so far.
    pub sales: Vec<f64>,
    /// Before this period's shrink.
    pub stock: Grid<DcId, ProductId>,
    pub left: Grid<SupplierId, MaterialId>,
    /// Whether this year's harvest has come on sale, so that its size is known.
    pub harvest_is_in: Grid<SupplierId, MaterialId, bool>,
    /// By product, over the periods so far.
    pub accounts: Vec<ProductAccount>,
    /// The largest terms so far of the running balances of cash and stock, which their tolerances follow.
    pub largest_costs: f64,
    pub largest_stock: Grid<DcId, ProductId>,
}

impl State {
    pub fn initial(model: &Model) -> Self {
        let mut state = Self {
            period: Period::FIRST,
            cash: model.finance().budget(),
            sales: Vec::new(),
            stock: Grid::from_fn(model, |dc, product| model.initial_stock(dc, product)),
            left: Grid::filled(model, 0.0),
            harvest_is_in: Grid::filled(model, false),
            accounts: vec![ProductAccount::default(); model.products().len()],
            largest_costs: 0.0,
            largest_stock: Grid::filled(model, 0.0),
        };
        state.begin(model, Period::FIRST);
        state
    }

    /// Moves on to `period`. At a year's start, each supplier has its whole harvest left.
    pub fn begin(&mut self, model: &Model, period: Period) {
        self.period = period;
        let new_year = model.calendar().season_index(period) == 0;
        for supplier in model.suppliers() {
            for material in model.materials() {
                let source = (supplier, material);
                if new_year {
                    self.left[source] = model.annual_capacity(supplier, material, period);
                    self.harvest_is_in[source] = false;
                }
                self.harvest_is_in[source] |= model.at(period).availability(supplier, material) > 0.0;
            }
        }
    }

    /// What the sales made so far bring in at the end of `period`.
    pub fn due(&self, period: Period, finance: &Finance) -> f64 {
        let sold_in = period.index().checked_sub(finance.payment_delay());
        sold_in.and_then(|period| self.sales.get(period)).copied().unwrap_or(0.0)
    }
}
