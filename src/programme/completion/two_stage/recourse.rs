//! The second stage: a completion programme whose commitments are fixed from outside.

use crate::model::{ItemId, Model, Period};
use crate::network::{Resource, Stock};
use crate::plan::{Design, Plan};
use crate::programme::commitments::Offers;
use crate::programme::completion::build::build;
use crate::programme::completion::evaluation::DEMAND_FIRST;
use crate::programme::completion::linear::{Breach, Column, Linear};
use crate::programme::completion::sifting::{Basis, Sifter};
use crate::programme::completion::task::Task;
use crate::programme::limit::{Limit, Variable};
use crate::simulate::state::State;

/// The penalty for a usual quantity where a shortfall has no price to go by, in usual sums of money. It is high enough
/// that the programme falls short only where it has no choice.
const UNPRICED_PENALTY: f64 = 32.0;
/// The same for a physical rule, which must stay dearer than any shortfall.
const PHYSICAL_PENALTY: f64 = 4096.0;

/// What breaking a rule costs in a future, beyond what it does to the gain.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Penalties {
    /// For a unit of required demand or minimum stock that is lacking, as a multiple of its price.
    pub shortfall: f64,
    /// For a unit of the funding gap.
    pub funding_gap: f64,
}

impl Penalties {
    /// In money, for a unit of a column that breaks a rule.
    fn of_column(self, column: &Column, breach: Breach, model: &Model, money_unit: f64) -> f64 {
        let usual_price = money_unit / column.unit;
        let price = match (breach, column.variable) {
            (Breach::Funding, _) => return self.funding_gap,
            (Breach::Physical, _) => return PHYSICAL_PENALTY * usual_price,
            (_, Variable::Unmet(stock, period)) => stock.sale(model, period).map_or(0.0, |sale| sale.price),
            (_, Variable::Lack(Limit::Use(Resource::MinimumStock(item), period))) => highest_value(model, item, period),
            _ => 0.0,
        };
        if price > 0.0 { self.shortfall * price } else { UNPRICED_PENALTY * usual_price }
    }
}

/// The most that a unit of an item sells for, or is worth in a store.
fn highest_value(model: &Model, item: ItemId, period: Period) -> f64 {
    let value = |stock: Stock| match stock.sale(model, period) {
        Some(sale) => sale.price,
        None if stock.is_demand() => 0.0,
        None => stock.residual_value(model),
    };
    Stock::all(model).filter(|stock| stock.item() == item).map(value).fold(0.0, f64::max)
}

/// A design's programme without the limits on areas and loans, which the first stage keeps to.
fn programme(model: &Model, design: &Design) -> Linear {
    let plan = &Plan::from_design("", model, design.clone());
    let state = &State::initial(model);
    let task = Task { model, plan, state, order: DEMAND_FIRST, may_discard: true, knows_today: false };
    let mut linear = build(&task).linear;
    for row in &mut linear.rows {
        if let Limit::Use(resource, _) | Limit::MostUse(resource) = row.limit
            && matches!(
                resource,
                Resource::Area(..) | Resource::Land(_) | Resource::LoanLimit(_) | Resource::LoanTotal(_)
            )
        {
            row.upper = f64::INFINITY;
        }
    }
    linear
}

/// A programme whose optimum is a future's gain, less its penalties.
pub(super) fn gain_programme(future: &Model, design: &Design, penalties: Penalties) -> Linear {
    let mut linear = programme(future, design);
    for column in &mut linear.columns {
        if let Some(breach) = column.breach.take() {
            column.cost += penalties.of_column(column, breach, future, linear.money_unit);
        }
    }
    linear
}

/// A programme whose optimum is 0 where no rule need be broken, and below 0 elsewhere.
pub(super) fn feasibility_programme(forecast: &Model, design: &Design) -> Linear {
    let mut linear = programme(forecast, design);
    linear.base_gain = 0.0;
    linear.columns.iter_mut().for_each(|column| column.cost = 0.0);
    linear
}

/// A programme's optimum for some commitments. The optimum is concave in them, so the plane through it with these slopes
/// is nowhere below it.
pub(super) struct Cut {
    pub value: f64,
    /// By offer.
    pub slopes: Vec<f64>,
}

/// A programme in its solver, which starts each solve from the last.
pub(super) struct Recourse<'a> {
    linear: &'a Linear,
    sifter: Sifter<'a>,
    /// By offer. A future in which an offer is withdrawn has no column for it.
    columns: Vec<Option<usize>>,
}

impl<'a> Recourse<'a> {
    pub fn new(linear: &'a Linear, offers: &Offers, start: Option<&Basis>) -> Self {
        let position = |variable| linear.columns.iter().position(|column| column.variable == variable);
        let columns = offers.list.iter().map(|offer| position(Variable::Flow(offer.flow, offer.period))).collect();
        Self { linear, sifter: Sifter::new(linear, start, false), columns }
    }

    /// By offer: its usual size.
    pub fn units(&self) -> impl Iterator<Item = f64> {
        self.columns.iter().map(|column| column.map_or(1.0, |column| self.linear.columns[column].unit))
    }

    pub fn basis(&self) -> Basis {
        self.sifter.basis()
    }

    /// `None` where the solver fails, or the gain has no limit.
    pub fn solve(&mut self, amounts: &[f64]) -> Option<Cut> {
        self.attempt(amounts).or_else(|| {
            self.sifter = Sifter::new(self.linear, None, true);
            self.attempt(amounts)
        })
    }

    fn attempt(&mut self, amounts: &[f64]) -> Option<Cut> {
        self.sifter.fix(self.columns.iter().zip(amounts).filter_map(|(&column, &amount)| Some((column?, amount))));
        let cost = self.sifter.solve_with_penalties(DEMAND_FIRST).ok()?;
        Some(Cut { value: self.linear.base_gain - cost, slopes: self.sifter.marginal_gains(&self.columns) })
    }
}
