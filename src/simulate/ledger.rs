//! A period's line in the ledger, and what flows cost.

use crate::finance::{Cost, Costs};
use crate::model::{DcId, Model, Period, ProductId};
use crate::plan::{Design, Flow};

/// One period of the cash ledger.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LedgerLine {
    /// The period.
    pub period: Period,
    /// Cash at its start.
    pub opening_cash: f64,
    /// What is paid at its start.
    pub costs: Costs,
    /// Cash once the costs are paid.
    pub low_cash: f64,
    /// What is sold in it.
    pub sales: f64,
    /// What customers pay at its end.
    pub received: f64,
    /// Interest on its debt.
    pub interest: f64,
    /// Cash at its end.
    pub closing_cash: f64,
}

/// What one product earned and cost over a run.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct ProductAccount {
    pub demand: f64,
    pub served: f64,
    pub made: f64,
    pub outsourced: f64,
    pub discarded: f64,
    pub sales: f64,
    pub costs: Costs,
    pub stock_value: f64,
}

/// What some stock is worth at its residual value.
pub(crate) fn stock_value(model: &Model, stock: impl Fn(DcId, ProductId) -> f64) -> f64 {
    let pairs = model.dcs().flat_map(|dc| model.products().map(move |product| (dc, product)));
    pairs.fold(0.0, |sum, (dc, product)| sum + stock(dc, product) * model.residual_value(dc, product))
}

/// What a unit of a flow costs and makes. A price, cost or yield that does not exist counts as 0.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FlowTerms {
    pub costs: [(Cost, f64); 3],
    /// For a purchase.
    pub product_yield: f64,
    pub has_lane: bool,
}

impl FlowTerms {
    #[inline]
    pub fn of(flow: Flow, model: &Model, design: &Design, period: Period) -> Self {
        let today = model.at(period);
        let lane = |kind, cost: Option<f64>| Self {
            costs: [(kind, cost.unwrap_or(0.0)), (kind, 0.0), (kind, 0.0)],
            product_yield: 0.0,
            has_lane: cost.is_some(),
        };
        match flow {
            Flow::Purchase(supplier, plant, product) => {
                let material = model.material(product);
                let level = design.level_on_the_books(model, plant);
                let inbound = today.inbound_cost(supplier, plant, material);
                let product_yield = today.product_yield(supplier, plant, level, product);
                let costs = [
                    (Cost::RawMaterial, today.supply_price(supplier, material).unwrap_or(0.0)),
                    (Cost::Inbound, inbound.unwrap_or(0.0)),
                    (Cost::Processing, today.processing_cost(supplier, plant, level, product)),
                ];
                Self {
                    costs,
                    product_yield: product_yield.unwrap_or(0.0),
                    has_lane: inbound.and(product_yield).is_some(),
                }
            }
            Flow::Transfer(plant, dc, product) => lane(Cost::Transfer, today.transfer_cost(plant, dc, product)),
            Flow::Outsourcing(dc, product) => lane(Cost::Outsourcing, today.outsourcing_price(dc, product)),
            Flow::Delivery(dc, customer, product) => lane(Cost::Delivery, today.delivery_cost(dc, customer, product)),
            Flow::PlantDiscard(..) | Flow::DcDiscard(..) => lane(Cost::Holding, Some(0.0)),
        }
    }

    pub fn unit_cost(&self) -> f64 {
        self.costs[0].1 + self.costs[1].1 + self.costs[2].1
    }
}
