//! What each kind of flow does. A new kind needs its terms, its place among the inflows and its word, all in this file.

use smallvec::{SmallVec, smallvec};

use super::resource::Resource;
use super::stock::Stock;
use crate::finance::Cost;
use crate::model::{LevelId, Model, Period, Site};
use crate::plan::Flow;

/// What one unit of a flow does in a period. A price, cost or yield that does not exist counts as 0.
#[derive(Clone, Debug, Default)]
pub(crate) struct Activity {
    /// Whether the model allows it. One that has no lane is still booked, and breaks the rule `lane`.
    pub has_lane: bool,
    pub takes: SmallVec<[(Stock, f64); 1]>,
    /// Its main output first.
    pub gives: SmallVec<[(Stock, f64); 1]>,
    /// In the order in which a plan is cut down to them.
    pub uses: SmallVec<[(Resource, f64); 2]>,
    /// Booked and paid at the period's start.
    pub costs: SmallVec<[(Cost, f64); 3]>,
    /// The site whose level sets these terms, if they depend on one.
    pub level_of: Option<Site>,
}

impl Activity {
    /// `level` gives the level of a site.
    #[inline]
    pub fn of(flow: Flow, model: &Model, period: Period, level: impl Fn(Site) -> LevelId) -> Self {
        let today = model.at(period);
        match flow {
            Flow::Purchase(supplier, plant, product) => {
                let material = model.material(product);
                let level = level(plant.into());
                let inbound = today.inbound_cost(supplier, plant, material);
                let product_yield = today.product_yield(supplier, plant, level, product);
                Self {
                    has_lane: inbound.is_some() && product_yield.is_some(),
                    takes: smallvec![],
                    gives: smallvec![(Stock::Output(plant, product), product_yield.unwrap_or(0.0))],
                    uses: smallvec![
                        (Resource::Supply(supplier, material), 1.0),
                        (Resource::Capacity(plant), model.raw_volume(product)),
                    ],
                    costs: smallvec![
                        (Cost::RawMaterial, today.supply_price(supplier, material).unwrap_or(0.0)),
                        (Cost::Inbound, inbound.unwrap_or(0.0)),
                        (Cost::Processing, today.processing_cost(supplier, plant, level, product)),
                    ],
                    level_of: Some(plant.into()),
                }
            }
            Flow::Transfer(plant, dc, product) => Self {
                takes: smallvec![(Stock::Output(plant, product), 1.0)],
                gives: smallvec![(Stock::Centre(dc, product), 1.0)],
                ..Self::on_lane(Cost::Transfer, today.transfer_cost(plant, dc, product))
            },
            Flow::Outsourcing(dc, product) => Self {
                gives: smallvec![(Stock::Centre(dc, product), 1.0)],
                uses: smallvec![(Resource::Outsourcing(product), 1.0)],
                ..Self::on_lane(Cost::Outsourcing, today.outsourcing_price(dc, product))
            },
            Flow::Delivery(dc, customer, product) => Self {
                takes: smallvec![(Stock::Centre(dc, product), 1.0)],
                gives: smallvec![(Stock::Demand(customer, product), 1.0)],
                uses: smallvec![(Resource::Throughput(dc), model.volume(product))],
                ..Self::on_lane(Cost::Delivery, today.delivery_cost(dc, customer, product))
            },
            Flow::PlantDiscard(plant, product) => Self::discarding(Stock::Output(plant, product)),
            Flow::DcDiscard(dc, product) => Self::discarding(Stock::Centre(dc, product)),
        }
    }

    /// A lane exists where it has a cost.
    #[inline]
    fn on_lane(kind: Cost, cost: Option<f64>) -> Self {
        Self { has_lane: cost.is_some(), costs: smallvec![(kind, cost.unwrap_or(0.0))], ..Self::default() }
    }

    #[inline]
    fn discarding(stock: Stock) -> Self {
        Self { has_lane: true, takes: smallvec![(stock, 1.0)], ..Self::default() }
    }

    #[inline]
    pub fn is_discard(&self) -> bool {
        self.gives.is_empty()
    }

    #[inline]
    pub fn unit_cost(&self) -> f64 {
        self.costs.iter().map(|(_, cost)| cost).sum()
    }

    /// How much it gives of its main output.
    #[inline]
    pub fn output(&self) -> f64 {
        self.gives.first().map_or(0.0, |&(_, amount)| amount)
    }

    /// The smallest share that is on offer of any yearly amount that it draws on: 1 if there is none.
    pub fn availability(&self, model: &Model, period: Period) -> f64 {
        let yearly = self.uses.iter().filter_map(|(resource, _)| resource.yearly(model, period));
        yearly.map(|yearly| yearly.availability).fold(1.0, f64::min)
    }

    /// Whether it is a way to get goods: it has its lane, gives something, and what it buys is on sale.
    pub fn is_useful(&self, model: &Model, period: Period) -> bool {
        self.has_lane && self.output() > 0.0 && self.availability(model, period) > 0.0
    }

    /// The site that must be open for it to run: the one whose resource it uses.
    pub fn operator(&self) -> Option<Site> {
        self.uses.iter().find_map(|(resource, _)| resource.site())
    }
}

impl Stock {
    /// Every flow whose main output this is, with or without a lane. Those of one table stand together.
    pub fn inflows(self, model: &Model) -> SmallVec<[Flow; 16]> {
        match self {
            Self::Output(plant, product) => {
                model.suppliers().map(|supplier| Flow::Purchase(supplier, plant, product)).collect()
            }
            Self::Centre(dc, product) => {
                let transfers = model.plants().map(|plant| Flow::Transfer(plant, dc, product));
                transfers.chain([Flow::Outsourcing(dc, product)]).collect()
            }
            Self::Demand(customer, product) => model.dcs().map(|dc| Flow::Delivery(dc, customer, product)).collect(),
        }
    }

    /// The flow that throws it away.
    pub fn discard(self) -> Option<Flow> {
        match self {
            Self::Output(plant, product) => Some(Flow::PlantDiscard(plant, product)),
            Self::Centre(dc, product) => Some(Flow::DcDiscard(dc, product)),
            Self::Demand(..) => None,
        }
    }
}

/// What an exported programme calls a flow's column.
pub(crate) fn export_word(flow: Flow) -> &'static str {
    match flow {
        Flow::Purchase(..) => "buy",
        Flow::Transfer(..) => "transfer",
        Flow::Outsourcing(..) => "outsource",
        Flow::Delivery(..) => "deliver",
        Flow::PlantDiscard(..) => "plant_discard",
        Flow::DcDiscard(..) => "dc_discard",
    }
}
