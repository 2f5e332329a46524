//! What the rows and columns of a programme stand for, and the bounds of the rows.

use crate::model::grid::each_pair;
use crate::model::{Model, Period, ProductId};
use crate::network::{Allowance, Balance, Provider, Resource, Sale, Stock, share_of};
use crate::plan::Flow;
use crate::simulate::state::State;

/// What a row keeps to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Limit {
    /// What leaves or stays, less what comes, is what was there. For a customer: what is met or unmet is its demand.
    Balance(Stock, Period),
    /// A store holds no more than came in lately.
    ShelfLife(Stock, Period),
    Use(Resource, Period),
    /// In the year at this position.
    YearlyUse(Resource, u32),
    /// Over the whole horizon.
    MostUse(Resource),
    LeastUse(Resource),
    /// Nothing is used of a site that is closed or unbuilt.
    Closed(Provider, Period),
    /// What is bought or billed of a yearly amount is at least the share that must be taken.
    MustTake(Resource, u32),
    Cash(Period),
    /// Debt is within the borrowing base.
    Base(Period),
    /// The year's tax, and the change in the losses carried forward, account for the year's profit.
    Profit(u32),
    /// The funding gap is at least this period's overdraft.
    Gap(Period),
    /// Debt, less cash, leaves the reserve within the credit limit.
    Reserve(Period),
    /// The same within the borrowing base.
    BaseReserve(Period),
    SafetyStock(ProductId, Period),
}

/// What a column decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Variable {
    Flow(Flow, Period),
    /// What a store holds at the period's end.
    Held(Stock, Period),
    /// Demand that is lost, or that waits until the next period where it can.
    Unmet(Stock, Period),
    /// What a customer takes beyond what it wants.
    Beyond(Stock, Period),
    /// Low cash, where it is above 0.
    Cash(Period),
    /// Debt within the credit limit.
    Debt(Period),
    /// Debt beyond it.
    Overdraft(Period),
    FundingGap,
    /// What must be taken of a yearly amount and is not, in the year at this position.
    Untaken(Resource, u32),
    Tax(u32),
    /// The losses that are carried forward from that year's end.
    Losses(u32),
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
    pub const FREE: Self = Self { lower: f64::NEG_INFINITY, upper: f64::INFINITY };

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
    model.finance().limits_credit() || model.finance().interest_rate() > 0.0
}

/// Whether nothing is wanted, so that the customer's row only limits what it takes.
pub(super) fn is_only_a_market(sale: &Sale) -> bool {
    sale.demand == 0.0 && sale.up_to > 0.0
}

/// Whether a customer may come into a period still waiting for goods.
pub(super) fn may_be_waiting(stock: Stock, period: Period, model: &Model, state: &State) -> bool {
    match period.previous().filter(|&before| before >= state.period) {
        Some(before) => stock.sale(model, before).is_some_and(|sale| sale.backorder_cost.is_some()),
        None => state.held[stock] > 0.0,
    }
}

impl Limit {
    /// The limits from `first` on that may ask for something, and so count even where no column is in them.
    pub(super) fn minimums(model: &Model, first: Period) -> impl Iterator<Item = Self> {
        let periods = model.calendar().periods().skip(first.index());
        let stocks = each_pair(periods, model.items(), |period, item| (period, item));
        let stocks = stocks.filter(|&(period, item)| model.at(period).minimum_stock(item) > 0.0);
        let shares = model.products().map(|product| Self::LeastUse(Resource::Outsourcing(product)));
        shares.chain(stocks.map(|(period, item)| Self::Use(Resource::MinimumStock(item), period)))
    }

    /// Whether it is a balance of money, which is scaled by a usual sum whatever its coefficients are.
    pub(super) fn is_money(self) -> bool {
        matches!(self, Self::Cash(_) | Self::Reserve(_) | Self::Base(_) | Self::BaseReserve(_) | Self::Profit(_))
    }

    /// Its bounds under every design, for a programme that starts from `state`. `None` where it limits nothing, and
    /// where the bounds depend on a design or on buffers.
    pub(super) fn bounds(self, model: &Model, state: &State) -> Option<Bounds> {
        let calendar = model.calendar();
        match self {
            Self::Balance(stock, period) => match stock.balance(model, period) {
                Balance::Sold(sale) if is_only_a_market(&sale) => Bounds::at_most(sale.up_to),
                Balance::Sold(sale) if period == state.period => Bounds::exactly(sale.demand + state.held[stock]),
                Balance::Sold(sale) => Bounds::exactly(sale.demand),
                Balance::Stored(_) if period == state.period => Bounds::exactly(state.opening_stock(stock, model)),
                Balance::Stored(_) | Balance::PassedOn => Bounds::exactly(0.0),
            },
            Self::ShelfLife(stock, period) => Bounds::at_most(young_from_before(stock, period, model, state)?),
            Self::Use(resource, period) => match resource.allowance_without_site(model, period)? {
                Allowance::EachPeriod(limit) => Bounds::at_most(limit),
                Allowance::EachYear(yearly) => Bounds::at_most(yearly.period_limit),
                Allowance::AtLeast(least) => Bounds::at_least(least),
                Allowance::ShareOfDemand { .. } | Allowance::InAll(_) => None,
            },
            Self::YearlyUse(resource, year) if year as usize == calendar.year_index(state.period) => {
                Bounds::at_most(state.left[resource])
            }
            Self::YearlyUse(resource, year) => {
                let first_period = Period(year * calendar.seasons() as u32);
                Bounds::at_most(resource.yearly(model, first_period)?.harvest(0.0))
            }
            Self::MostUse(resource) => Bounds::at_most(still_allowed(resource, model, state)?.upper.max(0.0)),
            Self::LeastUse(resource) => Bounds::at_least(still_allowed(resource, model, state)?.lower),
            Self::Closed(..) | Self::Gap(_) => Bounds::at_most(0.0),
            Self::Cash(period) if period > calendar.last() || !cash_matters(model) => None,
            Self::Cash(period) => Bounds::exactly(cash_from_before(period, state)),
            Self::Base(period) => {
                let [_, on_receivables] = model.finance().advances()?;
                Bounds::at_most(on_receivables * state.books.ledger.receipts.due_from(period.index()))
            }
            Self::Profit(year) if year as usize >= calendar.years() => None,
            Self::Profit(year) => Bounds::exactly(profit_from_before(year as usize, model, state)),
            Self::MustTake(resource, year) => {
                let period = Period(year * calendar.seasons() as u32).max(state.period);
                let commitment =
                    resource.commitment(model, period).filter(|commitment| commitment.closes_in >= period)?;
                let [area, bought] =
                    if period == state.period { [state.area[resource], state.bought[resource]] } else { [0.0; 2] };
                let lower = commitment.share * resource.yearly(model, period)?.harvest(area) - bought;
                Some(Bounds { lower, upper: f64::INFINITY })
            }
            Self::Reserve(_) | Self::BaseReserve(_) | Self::SafetyStock(..) => None,
        }
    }
}

/// The cash that comes between the last period's bills and this one's, less those bills, from all that is already booked.
fn cash_from_before(period: Period, state: &State) -> f64 {
    let books = &state.books;
    let t = period.index();
    let comes = if period == state.period {
        books.ledger.cash
    } else {
        books.ledger.receipts.due_in(t - 1) - books.loan_interest.due_in(t - 1) - books.repayments.due_in(t - 1)
    };
    comes - books.bills.due_in(t) - books.tax_bills.due_in(t)
}

/// What is already known of a year's untaxed profit: the interest on loans that are owed, and for the present year, the
/// trading of all periods so far.
fn profit_from_before(year: usize, model: &Model, state: &State) -> f64 {
    let books = &state.books;
    let seasons = model.calendar().seasons();
    let to_come = (year * seasons).max(state.period.index())..(year + 1) * seasons;
    let interest: f64 = to_come.map(|period| books.loan_interest.due_in(period)).sum();
    let is_this_year = year == model.calendar().year_index(state.period);
    (if is_this_year { books.tax.trading - books.tax.booked / model.finance().tax_rate() } else { 0.0 }) - interest
}

/// What the rest of the horizon may use of a resource whose limit is over the whole of it.
fn still_allowed(resource: Resource, model: &Model, state: &State) -> Option<Bounds> {
    let used = state.used[resource];
    let (product, least, most) = match resource.allowance_without_site(model, state.period)? {
        Allowance::ShareOfDemand { product, least, most } => (product, least, most),
        Allowance::InAll(limit) => return Some(Bounds { lower: 0.0, upper: limit - used }),
        Allowance::EachPeriod(_) | Allowance::EachYear(_) | Allowance::AtLeast(_) => return None,
    };
    let to_come = model.calendar().periods().skip(state.period.index()).map(|period| model.demand_in(product, period));
    let demand = state.accounts[product.index()].demand + to_come.sum::<f64>();
    Some(Bounds { lower: least * demand - used, upper: share_of(demand, most) - used })
}

/// What is left of the goods that a store had at the start, and is still young enough at the end of `period`.
/// `None` where no goods can be too old by then.
fn young_from_before(stock: Stock, period: Period, model: &Model, state: &State) -> Option<f64> {
    let life = stock.shelf_life(model).filter(|&life| period.index() >= life)?;
    let ages_left = life.saturating_sub(period.index() - state.period.index());
    let mut young: f64 = state.earlier_lots(stock, model).take(ages_left).sum();
    if young > 0.0 {
        for later in (state.period.0 + 1..=period.0).map(Period) {
            young *= stock.store(model, later)?.kept;
        }
    }
    Some(young + 0.0)
}
