//! Why a plan leaves demand unmet.

mod blocks;
mod cause;
mod search;

use super::outcome::Outcome;
use crate::model::grid::each_pair;
use crate::model::schema::Key;
use crate::model::{CustomerId, Model, Period, ProductId};
use crate::network::{Network, Rule, Stock};
use crate::plan::Plan;
use crate::tolerance::{SmallestTerms, exceeds};
use blocks::Blocks;
use cause::Cause;
use search::{Explored, Search};

/// Demand that is not met, and why.
#[derive(Clone, Debug)]
pub(crate) struct Shortage {
    pub period: Period,
    pub customer: CustomerId,
    pub product: ProductId,
    pub unmet: f64,
    /// One word for the limit that is nearest the customer.
    pub limit: &'static str,
    pub cause: String,
}

/// An outcome whose shortages are to be traced. `plan` is the plan as given, before completion.
struct Tracer<'a> {
    model: &'a Model,
    plan: &'a Plan,
    outcome: &'a Outcome,
    smallest: f64,
    /// For required demand, whose ways do not depend on its price.
    explored: Explored,
}

impl<'a> Tracer<'a> {
    fn new(model: &'a Model, plan: &'a Plan, outcome: &'a Outcome) -> Self {
        Self { model, plan, outcome, smallest: SmallestTerms::of(model).of_any_product, explored: Explored::default() }
    }

    fn cause(&mut self, demand: Stock, period: Period) -> Cause {
        let worth = demand.sale(self.model, period).and_then(|sale| Some(sale.price + sale.penalty?));
        let search = Search {
            network: Network::new(self.model, self.plan.design()),
            plan: self.plan,
            outcome: self.outcome,
            worth: worth.unwrap_or(f64::INFINITY),
            smallest: self.smallest,
            blocks: Blocks::default(),
            explored: if worth.is_some() { &mut Explored::default() } else { &mut self.explored },
        };
        search.cause_of(demand, period)
    }
}

/// Adds its cause to the message of each `demand` violation, unless the plan gives all that goes to that customer.
/// `plan` is the plan as given, before completion.
pub(crate) fn explain(model: &Model, plan: &Plan, outcome: &mut Outcome) {
    let mut violations = std::mem::take(&mut outcome.violations);
    let mut tracer = Tracer::new(model, plan, outcome);
    for violation in violations.iter_mut().filter(|violation| violation.rule == Rule::Demand) {
        let (Some(customer), Some(product)) = (violation.key(Key::Customer), violation.key(Key::Product)) else {
            continue;
        };
        let demand = Stock::Demand(CustomerId(customer), ProductId(product));
        if !plan.gives_all(&demand.inflows(model)) {
            violation.message += &format!(": {}", tracer.cause(demand, violation.period).words);
        }
    }
    outcome.violations = violations;
}

/// Every shortage, of optional demand too. `plan` is the plan as given, before completion.
pub(crate) fn shortages(model: &Model, plan: &Plan, outcome: &Outcome) -> Vec<Shortage> {
    let mut tracer = Tracer::new(model, plan, outcome);
    let mut shortages = Vec::new();
    for period in model.calendar().periods() {
        for (customer, product) in each_pair(model.customers(), model.products(), |a, b| (a, b)) {
            let stock = Stock::Demand(customer, product);
            let demand = outcome.goods[period.index()].wanted[stock];
            let delivered = outcome.goods[period.index()].level[stock];
            let waits = stock.sale(model, period).is_some_and(|sale| sale.backorder_cost.is_some());
            if !waits && exceeds(demand, delivered, tracer.smallest) {
                let Cause { limit, words } = tracer.cause(stock, period);
                shortages.push(Shortage { period, customer, product, unmet: demand - delivered, limit, cause: words });
            }
        }
    }
    shortages
}
