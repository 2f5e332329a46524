//! What the rows and columns of a programme stand for, and the bounds of the rows.

use crate::model::{Model, Period, ProductId, Site};
use crate::network::{Allowance, Balance, Resource, Stock};
use crate::plan::Flow;
use crate::simulate::state::State;

/// What a row keeps to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Limit {
    /// What leaves or stays, less what comes, is what was there. For a customer: what is met or unmet is its demand.
    Balance(Stock, Period),
    Use(Resource, Period),
    /// In the year at this position.
    YearlyUse(Resource, u32),
    /// Over the whole horizon.
    MostUse(Resource),
    LeastUse(Resource),
    /// Nothing is used of a closed site.
    Closed(Site, Period),
    Cash(Period),
    /// The funding gap is at least this period's overdraft.
    Gap(Period),
    /// Debt, less cash, leaves the reserve within the credit limit.
    Reserve(Period),
    SafetyStock(ProductId, Period),
}

/// What a column decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Variable {
    Flow(Flow, Period),
    /// What a store holds at the period's end.
    Held(Stock, Period),
    Unmet(Stock, Period),
    /// Low cash, where it is above 0.
    Cash(Period),
    /// Debt within the credit limit.
    Debt(Period),
    /// Debt beyond it.
    Overdraft(Period),
    FundingGap,
    /// By how much a row is broken upwards.
    Excess(Limit),
    /// By how much a row is broken downwards.
    Lack(Limit),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Bounds {
    pub lower: f64,
    pub upper: f64,
}

impl Bounds {
    /// `None` where that is unlimited.
    pub fn at_most(upper: f64) -> Option<Self> {
        upper.is_finite().then_some(Self { lower: f64::NEG_INFINITY, upper })
    }

    /// `None` where that asks for nothing.
    pub fn at_least(lower: f64) -> Option<Self> {
        (lower > 0.0).then_some(Self { lower, upper: f64::INFINITY })
    }

    pub fn exactly(value: f64) -> Option<Self> {
        Some(Self { lower: value, upper: value })
    }
}

/// With free and unlimited credit, cash restricts nothing and costs nothing.
pub(super) fn cash_matters(model: &Model) -> bool {
    model.finance().credit_limit().is_finite() || model.finance().interest_rate() > 0.0
}

impl Limit {
    /// Whether it is a balance of money, which is scaled by a usual sum whatever its coefficients are.
    pub(super) fn is_money(self) -> bool {
        matches!(self, Self::Cash(_) | Self::Reserve(_))
    }

    /// Its bounds under every design, for a programme that starts from `state`. `None` where it limits nothing, and
    /// where the bounds depend on a design or on buffers.
    pub(super) fn bounds(self, model: &Model, state: &State) -> Option<Bounds> {
        let calendar = model.calendar();
        match self {
            Self::Balance(stock, period) => match stock.balance(model, period) {
                Balance::Sold(sale) => Bounds::exactly(sale.demand),
                Balance::Stored(_) if period == state.period => Bounds::exactly(state.opening_stock(stock, model)),
                Balance::Stored(_) | Balance::PassedOn => Bounds::exactly(0.0),
            },
            Self::Use(resource, period) => match resource.allowance_without_site(model, period)? {
                Allowance::EachPeriod(limit) => Bounds::at_most(limit),
                Allowance::EachYear(yearly) => Bounds::at_most(yearly.period_limit),
                Allowance::ShareOfDemand { .. } => None,
            },
            Self::YearlyUse(resource, year) if year as usize == calendar.year_index(state.period) => {
                Bounds::at_most(state.left[resource])
            }
            Self::YearlyUse(resource, year) => {
                let first_period = Period(year * calendar.seasons() as u32);
                Bounds::at_most(resource.yearly(model, first_period)?.amount)
            }
            Self::MostUse(resource) => Bounds::at_most(still_allowed(resource, model, state)?.upper.max(0.0)),
            Self::LeastUse(resource) => Bounds::at_least(still_allowed(resource, model, state)?.lower),
            Self::Closed(..) | Self::Gap(_) => Bounds::at_most(0.0),
            Self::Cash(period) if period > calendar.last() || !cash_matters(model) => None,
            Self::Cash(period) if period == state.period => Bounds::exactly(state.ledger.cash),
            Self::Cash(period) => Bounds::exactly(state.ledger.due(period.index() - 1)),
            Self::Reserve(_) | Self::SafetyStock(..) => None,
        }
    }
}

/// What the rest of the horizon may use of a resource that is limited to a share of all demand.
fn still_allowed(resource: Resource, model: &Model, state: &State) -> Option<Bounds> {
    let Allowance::ShareOfDemand { product, least, most } = resource.allowance_without_site(model, state.period)?
    else {
        return None;
    };
    let to_come = model.calendar().periods().skip(state.period.index()).map(|period| model.demand_in(product, period));
    let demand = state.accounts[product.index()].demand + to_come.sum::<f64>();
    let used = state.used[resource];
    Some(Bounds { lower: least * demand - used, upper: most * demand - used })
}
