//! The adaptive rule's tables, made once from a plan: each period's targets, and its alternatives, the best first.

use super::cash_ahead::CashAhead;
use super::deliveries::DeliveryPlan;
use super::stock_values::{LaterRemedies, StockUses};
use crate::plan::Flow;
use crate::policy::position::Places;
use crate::policy::query::{Sum, Value};
use crate::policy::terms::{CentreTerms, StockTerms, SupplyTerms};
use crate::simd::double::F64x16;

#[derive(Clone, Debug)]
pub(crate) struct AdaptiveTables {
    pub places: Places,
    pub(super) stages: Vec<AdaptivePeriod>,
}

#[derive(Clone, Debug)]
pub(super) struct AdaptivePeriod {
    pub site_costs: Value,
    /// What later commitments need of this period's cash and receipts.
    pub commitments: f64,
    /// The funds that the plan keeps for later periods, if it is short of cash now or soon.
    pub cash_kept: Option<f64>,
    /// As much of the plan's cash reserve as it keeps in this period.
    pub cash_reserve: f64,
    /// Whether the plan lacks the cash to outsource for more sales. Otherwise it has its own reasons not to.
    pub outsources_for_declined: bool,
    /// On a unit of money that is spent on a sale.
    pub interest_until_paid: f64,
    /// `None` where credit is unlimited, and in the last period.
    pub cash_ahead: Option<CashAhead>,
    pub products: Vec<ProductPlan>,
    pub sources: Vec<SupplySource>,
    /// By plant, and then one with no limit, for the products that take no capacity.
    pub capacities: Vec<Value>,
    pub forecast_capacities: Vec<f64>,
    /// By plant: no more than this is what rounding leaves of a capacity that is all taken.
    pub capacity_roundings: Vec<f64>,
    pub centres: Vec<CentreTerms>,
    /// The centre in which the plan leaves the most storage free.
    pub roomiest: usize,
    pub stock_terms: Vec<StockTerms>,
    pub stocks: Vec<StockPlan>,
    /// The stocks that can be made, those first for which a raw unit saves the most.
    pub neediest: Vec<usize>,
    pub paths: Vec<Path>,
    /// The plan's purchases, those first on which a raw unit saves the most.
    pub planned: Vec<PlannedPurchase>,
    /// By plant: the plan's purchases there, those first that save the least for the capacity that they take.
    pub displaceable: Vec<Vec<Displaceable>>,
    pub deliveries: DeliveryPlan,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct PlannedPurchase {
    pub path: usize,
    /// In raw units.
    pub quantity: f64,
    /// Of a finished unit, by the forecast.
    pub cost: f64,
    /// That cost, or that of the cheapest path that the plan could have used instead and did not.
    pub switch_below: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Displaceable {
    pub path: usize,
    /// By the forecast: the most that doing without its output would cost, for a unit of capacity.
    pub loss: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct StockShare {
    pub stock: usize,
    pub share: f64,
}

#[derive(Clone, Debug)]
pub(super) struct ProductPlan {
    pub later_demand: Sum,
    pub later_outsourcing: f64,
    /// Where to buy any outsourcing that the minimum still calls for. Empty if none is to be bought in this period.
    pub outsources_at: Vec<StockShare>,
    pub remedies: LaterRemedies,
}

#[derive(Clone, Debug)]
pub(super) struct SupplySource {
    pub terms: SupplyTerms,
    /// What the plan's later purchases take of this year's harvest.
    pub later_use: f64,
    /// The part of that for which other sources could not stand in.
    pub irreplaceable: f64,
    /// Whether the plan takes all of the harvest.
    pub is_used_up: bool,
    /// No more than this is what rounding leaves of a harvest that is sold out.
    pub rounding: f64,
}

#[derive(Clone, Debug)]
pub(super) struct StockPlan {
    pub product: usize,
    /// The plan's stock, scaled by the latest forecast for the customers that it is held for.
    pub target: Sum,
    /// Outsourcing of later periods that stock made now could replace.
    pub replaceable: f64,
    pub uses: StockUses,
    /// The most that an unplanned finished unit may cost.
    pub ceiling: f64,
    pub planned_outsourcing: f64,
    /// The forecast cost on the cheapest path on which the plan leaves supply and capacity unused.
    pub cheapest_unused: f64,
    pub can_outsource: Value,
    /// Its paths, the cheapest first.
    pub paths: Vec<PathSummary>,
}

/// The few fields of a [`Path`] that tell whether it is worth trying. It is small so that a scan stays in the cache.
#[derive(Clone, Copy, Debug)]
pub(super) struct PathSummary {
    pub path: u32,
    pub source: u32,
    pub plant: u32,
    /// Of a finished unit, by the forecast.
    pub cost: f32,
}

/// A way from a supplier through a plant to a centre.
#[derive(Clone, Debug)]
pub(super) struct Path {
    pub purchase: Flow,
    pub transfer: Flow,
    pub source: usize,
    /// Its position in [`AdaptivePeriod::capacities`].
    pub plant: usize,
    pub stock: usize,
    pub product: usize,
    pub has_lanes: Value,
    pub product_yield: Value,
    pub raw_costs: [Value; 3],
    pub transfer_cost: Value,
}

impl Path {
    #[inline(always)]
    pub fn raw_cost(&self, slots: &[F64x16]) -> F64x16 {
        self.raw_costs[0].of(slots) + self.raw_costs[1].of(slots) + self.raw_costs[2].of(slots)
    }

    /// Of a finished unit at the centre.
    #[inline(always)]
    pub fn unit_cost(&self, slots: &[F64x16]) -> F64x16 {
        self.raw_cost(slots) / self.product_yield.of(slots) + self.transfer_cost.of(slots)
    }
}
