//! More than a best plan ever moves, holds or runs.
//!
//! A ceiling ties a flow to its site where the site's own limit is unlimited or far too large to do that. It is infinite
//! where nothing limits the flow.

mod chain;
mod limits;
mod works;

use crate::model::{Model, Period};
use crate::network::{Activity, Stock};
use crate::plan::Flow;

pub(super) struct Ceilings {
    /// By item: the most that is brought to one place in a period, or held there.
    items: Vec<f64>,
    /// By recipe: the most runs over the whole horizon.
    runs: Vec<f64>,
}

impl Ceilings {
    pub fn of(model: &Model) -> Self {
        if model.is_simple_chain() {
            return Self {
                items: model.products().map(|product| chain::ceiling(model, product)).collect(),
                runs: Vec::new(),
            };
        }
        let totals = works::totals(model);
        Self { items: totals.items, runs: totals.runs }
    }

    pub fn of_stock(&self, model: &Model, stock: Stock, period: Period) -> f64 {
        let of_item = self.items[stock.item().index()];
        let Some(sale) = stock.sale(model, period) else { return of_item };
        let earlier = (0..period.0).rev().map_while(|earlier| stock.sale(model, Period(earlier)));
        let waiting: f64 = earlier.take_while(|sale| sale.backorder_cost.is_some()).map(|sale| sale.demand).sum();
        sale.most(sale.demand + waiting).min(of_item)
    }

    pub fn of_flow(&self, model: &Model, flow: Flow, activity: &Activity) -> f64 {
        match (flow, activity.gives.first()) {
            (Flow::Run(_, recipe), _) => self.runs[recipe.index()],
            (_, Some(&(stock, amount))) => self.of_stock(model, stock, activity.end.period) / amount,
            (_, None) => f64::INFINITY,
        }
    }
}
