//! The plug-in point for decisions: a policy is shown the present, and returns this period's flows.

use super::news::{News, Surprise};
use super::state::State;
use crate::error::Result;
use crate::model::{CustomerId, DcId, ItemId, MaterialId, Model, Period, PlantId, ProductId, SupplierId, Values};
use crate::network::{Network, Resource, Stock};
use crate::plan::{Design, Flow, Flows, Plan};

/// A way of deciding each period's flows. The simulator audits whatever it decides.
pub trait Policy {
    /// Adds this period's flows to `flows`, which starts empty. Periods come in order.
    ///
    /// # Errors
    /// An error ends the simulation.
    fn decide(&mut self, situation: &Situation<'_>, flows: &mut Flows) -> Result<()>;

    /// Adds the year's [`Flow::Contract`]s to `contracts`, in each year's first period and before [`Policy::decide`].
    /// Contracts among that method's flows are ignored. Unless this is overridden nothing is signed, except that a
    /// [`StressTest`](crate::StressTest) signs the plan's own contracts for every policy.
    ///
    /// # Errors
    /// An error ends the simulation.
    fn sign(&mut self, situation: &Situation<'_>, contracts: &mut Flows) -> Result<()> {
        let _ = (situation, contracts);
        Ok(())
    }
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

    fn sign(&mut self, situation: &Situation<'_>, contracts: &mut Flows) -> Result<()> {
        self.decide(situation, contracts)
    }
}

/// What is expected of the world, as that changes over a run.
pub(crate) trait Forecasts {
    /// The world as it is expected at the start of `period`.
    fn at(&self, period: Period) -> &Model;

    /// Whether anything is learnt at the start of `period`.
    fn has_news(&self, period: Period) -> bool;

    /// How that departs from the forecast.
    fn surprise(&self, period: Period) -> Surprise;

    /// All that is known by then, in brief.
    fn news(&self, period: Period) -> News;

    /// Whether the world may turn out otherwise.
    fn can_be_wrong(&self) -> bool;
}

/// A world that holds no surprises.
impl Forecasts for Model {
    fn at(&self, _: Period) -> &Model {
        self
    }

    fn has_news(&self, _: Period) -> bool {
        false
    }

    fn surprise(&self, _: Period) -> Surprise {
        Surprise::None
    }

    fn news(&self, _: Period) -> News {
        News::default()
    }

    fn can_be_wrong(&self) -> bool {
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

    /// What that update changes.
    pub(crate) fn surprise(&self) -> Surprise {
        self.forecasts.surprise(self.period())
    }

    pub(crate) fn news(&self) -> News {
        self.forecasts.news(self.period())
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
        self.state.books.ledger.cash
    }

    /// What earlier sales will bring in at the end of `period`.
    pub fn due(&self, period: Period) -> f64 {
        self.state.books.ledger.receipts.due_in(period.index())
    }

    /// What must be paid at the start of `period` for earlier purchases and for tax.
    pub fn bills_due(&self, period: Period) -> f64 {
        self.state.books.bills.due_in(period.index()) + self.state.books.tax_bills.due_in(period.index())
    }

    /// What a centre holds after this period's shrink, before anything comes or goes.
    pub fn stock(&self, dc: DcId, product: ProductId) -> f64 {
        self.state.opening_stock(Stock::Centre(dc, product), self.actual)
    }

    /// What a plant holds after this period's shrink, before anything comes or goes.
    pub fn plant_stock(&self, plant: PlantId, item: ItemId) -> f64 {
        self.state.opening_stock(Stock::Plant(plant, item), self.actual)
    }

    /// What comes to a plant in this period, whatever is decided: from earlier flows and runs, and as `arriving`.
    pub fn arriving_at_plant(&self, plant: PlantId, item: ItemId) -> f64 {
        self.arriving(Stock::Plant(plant, item))
    }

    /// The same for a centre.
    pub fn arriving_at_dc(&self, dc: DcId, product: ProductId) -> f64 {
        self.arriving(Stock::Centre(dc, product))
    }

    /// The same for a customer.
    pub fn arriving_at_customer(&self, customer: CustomerId, product: ProductId) -> f64 {
        self.arriving(Stock::Demand(customer, product))
    }

    fn arriving(&self, stock: Stock) -> f64 {
        let mut total = stock.arriving(self.actual, self.period());
        for shipment in self.state.arrivals() {
            let gives = Network::new(self.actual, self.design).activity(shipment.flow, shipment.left_in).gives;
            total +=
                gives.iter().filter(|given| given.0 == stock).map(|given| shipment.quantity * given.1).sum::<f64>();
        }
        total
    }

    /// Each flow that has left and arrives in this period or later, with its quantity and that period.
    pub fn on_the_way(&self) -> impl Iterator<Item = (Flow, f64, Period)> {
        self.state.on_the_way.iter().map(|shipment| (shipment.flow, shipment.quantity, shipment.arrives_in))
    }

    /// What a customer has been waiting for since earlier periods.
    pub fn backorders(&self, customer: CustomerId, product: ProductId) -> f64 {
        self.state.held[Stock::Demand(customer, product)]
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
            resource
                .yearly(self.forecast(), self.period())
                .map_or(0.0, |yearly| yearly.harvest(self.state.area[resource]))
        }
    }

    /// How much of a product has been outsourced before this period.
    pub fn outsourced(&self, product: ProductId) -> f64 {
        self.state.used[Resource::Outsourcing(product)]
    }
}
