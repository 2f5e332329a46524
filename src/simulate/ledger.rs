//! Money: the kinds of cost, a period's line in the ledger, and what sites and flows cost.

use std::ops::{Index, IndexMut};

use crate::model::{DcId, LevelId, Model, Period, ProductId, Site};
use crate::plan::{Design, Flow};

/// A kind of cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Cost {
    /// Building a site, paid a period before it stands.
    Investment,
    /// Opening and closing sites.
    OpenClose,
    /// Keeping sites open.
    Fixed,
    /// Buying raw material.
    RawMaterial,
    /// Bringing it to plants.
    Inbound,
    /// Processing it.
    Processing,
    /// Buying finished goods.
    Outsourcing,
    /// Moving goods from plants to centres.
    Transfer,
    /// Moving goods to customers.
    Delivery,
    /// Holding stock.
    Holding,
    /// Penalties for unmet demand.
    Shortage,
}

impl Cost {
    /// Every kind, in the ledger's order.
    pub const ALL: &[Self] = {
        use Cost::*;
        &[
            Investment,
            OpenClose,
            Fixed,
            RawMaterial,
            Inbound,
            Processing,
            Outsourcing,
            Transfer,
            Delivery,
            Holding,
            Shortage,
        ]
    };

    /// Its name in JSON and in reports.
    pub fn name(self) -> &'static str {
        match self {
            Self::Investment => "investment",
            Self::OpenClose => "open_close",
            Self::Fixed => "fixed",
            Self::RawMaterial => "raw_material",
            Self::Inbound => "inbound",
            Self::Processing => "processing",
            Self::Outsourcing => "outsourcing",
            Self::Transfer => "transfer",
            Self::Delivery => "delivery",
            Self::Holding => "holding",
            Self::Shortage => "shortage",
        }
    }

    pub(crate) fn is_of_a_site(self) -> bool {
        matches!(self, Self::Investment | Self::OpenClose | Self::Fixed)
    }
}

/// An amount for each kind of [`Cost`], by which it is indexed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Costs([f64; Cost::ALL.len()]);

impl Costs {
    /// All kinds together.
    pub fn total(&self) -> f64 {
        self.0.iter().fold(0.0, |total, cost| total + cost)
    }
}

impl Index<Cost> for Costs {
    type Output = f64;

    fn index(&self, cost: Cost) -> &f64 {
        &self.0[cost as usize]
    }
}

impl IndexMut<Cost> for Costs {
    fn index_mut(&mut self, cost: Cost) -> &mut f64 {
        &mut self.0[cost as usize]
    }
}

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

/// When a site that is built in this period is paid for.
pub(crate) fn payment_period(built: Period) -> Period {
    built.previous().unwrap_or(Period::FIRST)
}

/// What one site costs in a period.
pub(crate) fn site_cost(model: &Model, design: &Design, site: Site, period: Period) -> Costs {
    let mut costs = Costs::default();
    let Some(used) = design.site(site) else { return costs };
    let today = model.at(period);
    if let Some(built) = used.built.filter(|&built| payment_period(built) == period) {
        costs[Cost::Investment] = model.at(built).investment(site, used.level).unwrap_or(0.0);
    }
    let was_open = period.previous().map_or(used.built.is_none(), |before| used.open[before.index()]);
    let is_open = used.open[period.index()];
    costs[Cost::OpenClose] = match (was_open, is_open) {
        (false, true) => today.open_cost(site, used.level),
        (true, false) => today.close_cost(site, used.level),
        _ => 0.0,
    };
    if is_open {
        costs[Cost::Fixed] = today.fixed_cost(site, used.level);
    }
    costs
}

/// What all sites cost in a period.
pub(crate) fn site_costs(model: &Model, design: &Design, period: Period) -> Costs {
    let mut costs = Costs::default();
    for site in model.sites().filter(|&site| design.site(site).is_some()) {
        let own = site_cost(model, design, site, period);
        [Cost::Investment, Cost::OpenClose, Cost::Fixed].into_iter().for_each(|cost| costs[cost] += own[cost]);
    }
    costs
}

/// What one site is worth at the end.
pub(crate) fn site_book_value(model: &Model, design: &Design, site: Site) -> f64 {
    let (Some(level), Some(built)) = (design.level(site), design.built(site)) else { return 0.0 };
    book_value_of(model, site, level, built)
}

/// What a site that is built so would be worth at the end.
pub(crate) fn book_value_of(model: &Model, site: Site, level: LevelId, built: Period) -> f64 {
    value_in(model, site, level, built, model.calendar().last())
}

fn value_in(model: &Model, site: Site, level: LevelId, built: Period, period: Period) -> f64 {
    let (then, age) = (model.at(built), f64::from(period.0.saturating_sub(built.0)));
    (then.investment(site, level).unwrap_or(0.0) - then.depreciation(site, level) * age).max(0.0)
}

/// What all the sites that have been paid for are worth at a period's end.
pub(crate) fn book_value_in(model: &Model, design: &Design, period: Period) -> f64 {
    let value = |site| {
        let built = design.built(site).filter(|&built| payment_period(built) <= period)?;
        Some(value_in(model, site, design.level(site)?, built, period))
    };
    model.sites().filter_map(value).fold(0.0, |total, value| total + value)
}

/// What all sites are worth at the end.
pub(crate) fn book_value(model: &Model, design: &Design) -> f64 {
    model.sites().fold(0.0, |total, site| total + site_book_value(model, design, site))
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
                let (material, level) = (model.material(product), design.level_on_the_books(model, plant));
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
