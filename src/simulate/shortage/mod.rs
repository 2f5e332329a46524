//! Why a plan leaves demand unmet.

mod cause;
mod search;

use super::outcome::Outcome;
use crate::model::grid::each_pair;
use crate::model::schema::Key;
use crate::model::{CustomerId, Model, Period, ProductId};
use crate::network::{Network, Rule, Stock};
use crate::plan::Plan;
use crate::tolerance::{SmallestTerms, exceeds};
use cause::Cause;
use search::{Blocks, Search};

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
}

impl<'a> Tracer<'a> {
    fn new(model: &'a Model, plan: &'a Plan, outcome: &'a Outcome) -> Self {
        Self { model, plan, outcome, smallest: SmallestTerms::of(model).of_any_product }
    }

    fn cause(&self, demand: Stock, period: Period) -> Cause {
        let sale = demand.sale(self.model, period);
        let search = Search {
            network: Network::new(self.model, self.plan.design()),
            plan: self.plan,
            outcome: self.outcome,
            worth: sale.and_then(|sale| Some(sale.price + sale.penalty?)).unwrap_or(f64::INFINITY),
            smallest: self.smallest,
            blocks: Blocks::default(),
        };
        search.cause_of(demand, period)
    }
}

/// Adds its cause to the message of each `demand` violation, unless the plan gives all that goes to that customer.
/// `plan` is the plan as given, before completion.
pub(crate) fn explain(model: &Model, plan: &Plan, outcome: &mut Outcome) {
    let mut violations = std::mem::take(&mut outcome.violations);
    let tracer = Tracer::new(model, plan, outcome);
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
    let tracer = Tracer::new(model, plan, outcome);
    let mut shortages = Vec::new();
    for period in model.calendar().periods() {
        for (customer, product) in each_pair(model.customers(), model.products(), |a, b| (a, b)) {
            let stock = Stock::Demand(customer, product);
            let demand = model.at(period).demand(customer, product);
            let delivered = outcome.goods[period.index()].level[stock];
            if exceeds(demand, delivered, tracer.smallest) {
                let Cause { limit, words } = tracer.cause(stock, period);
                shortages.push(Shortage { period, customer, product, unmet: demand - delivered, limit, cause: words });
            }
        }
    }
    shortages
}
