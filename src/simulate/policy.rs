//! The plug-in point for decisions: a policy is shown the present, and returns this period's flows.

use super::state::State;
use crate::error::Result;
use crate::model::{DcId, MaterialId, Model, Period, ProductId, SupplierId, Values};
use crate::network::{Resource, Stock};
use crate::plan::{Design, Flows, Plan};

/// A way of deciding each period's flows. The simulator audits whatever it decides.
pub trait Policy {
    /// Adds this period's flows to `flows`, which starts empty. Periods come in order.
    ///
    /// # Errors
    /// An error ends the simulation.
    fn decide(&mut self, situation: &Situation<'_>, flows: &mut Flows) -> Result<()>;
}

/// The plan as written, whatever happens.
#[derive(Clone, Copy, Debug)]
pub struct AsWritten<'a>(&'a Plan);

impl<'a> AsWritten<'a> {
    /// Plays the flows that `plan` gives. Tables that it leaves out count as empty.
    pub fn new(plan: &'a Plan) -> Self {
        Self(plan)
    }
}

impl Policy for AsWritten<'_> {
    fn decide(&mut self, situation: &Situation<'_>, flows: &mut Flows) -> Result<()> {
        if let Some(planned) = self.0.flows.get(situation.period().index()) {
            flows.clone_from(planned);
        }
        Ok(())
    }
}

/// What is expected of the world, as that changes over a run.
pub(crate) trait Forecasts {
    /// The world as it is expected at the start of `period`.
    fn at(&self, period: Period) -> &Model;

    /// Whether anything is learnt at the start of `period`.
    fn has_news(&self, period: Period) -> bool;
}

/// A world that holds no surprises.
impl Forecasts for Model {
    fn at(&self, _: Period) -> &Model {
        self
    }

    fn has_news(&self, _: Period) -> bool {
        false
    }
}

/// What is known at a period's start. It gives no way to see what later periods really hold.
pub struct Situation<'a> {
    pub(super) actual: &'a Model,
    pub(super) forecasts: &'a dyn Forecasts,
    pub(super) design: &'a Design,
    pub(crate) state: &'a State,
}

impl<'a> Situation<'a> {
    /// The period to decide.
    pub fn period(&self) -> Period {
        self.state.period
    }

    /// This period's real prices, costs, limits and demand.
    pub fn today(&self) -> Values<'a> {
        self.actual.at(self.period())
    }

    /// The model as it is now expected to be: the original, updated by all that has become known.
    pub fn forecast(&self) -> &'a Model {
        self.forecasts.at(self.period())
    }

    /// Whether the forecast has just been updated.
    pub fn has_news(&self) -> bool {
        self.forecasts.has_news(self.period())
    }

    /// The sites, which a policy cannot alter.
    pub fn design(&self) -> &'a Design {
        self.design
    }

    /// The real model, of which this crate's policies read only today's values and those that never change.
    pub(crate) fn rules(&self) -> &'a Model {
        self.actual
    }

    /// What the sites cost in this period, whatever is decided.
    pub fn site_costs(&self) -> f64 {
        crate::finance::sites::site_costs(self.actual, self.design, self.period()).total()
    }

    /// Cash before this period's costs; negative where there is debt.
    pub fn cash(&self) -> f64 {
        self.state.ledger.cash
    }

    /// What earlier sales will bring in at the end of `period`.
    pub fn due(&self, period: Period) -> f64 {
        self.state.ledger.due(period.index())
    }

    /// What a centre holds after this period's shrink, before anything comes or goes.
    pub fn stock(&self, dc: DcId, product: ProductId) -> f64 {
        self.state.opening_stock(Stock::Centre(dc, product), self.actual)
    }

    /// What a supplier can sell in this period.
    pub fn can_sell(&self, supplier: SupplierId, material: MaterialId) -> f64 {
        self.today().can_sell(supplier, material, self.state.left[Resource::Supply(supplier, material)])
    }

    /// What is left of this year's harvest. Until the material first comes on sale, that is only the forecast.
    pub fn supply_left(&self, supplier: SupplierId, material: MaterialId) -> f64 {
        self.expected_left(Resource::Supply(supplier, material))
    }

    /// What is left of a yearly amount, as far as that is known.
    pub(crate) fn expected_left(&self, resource: Resource) -> f64 {
        if self.state.has_been_offered[resource] {
            self.state.left[resource]
        } else {
            resource.yearly(self.forecast(), self.period()).map_or(0.0, |yearly| yearly.amount)
        }
    }

    /// How much of a product has been outsourced before this period.
    pub fn outsourced(&self, product: ProductId) -> f64 {
        self.state.used[Resource::Outsourcing(product)]
    }
}
