//! Every column and row that a plan's programme has in any future, and which columns differ from one future to another.

use rustc_hash::{FxHashMap, FxHashSet};

use super::penalties::Worth;
use super::terms::add_terms;
use crate::model::{Model, Period};
use crate::network::{Sale, Stock};
use crate::plan::Plan;
use crate::programme::completion::{Breach, Task};
use crate::programme::effect::Effect;
use crate::programme::limit::{Bounds, Limit, Variable};
use crate::programme::units::Units;
use crate::simulate::state::State;

/// A column of the whole horizon.
pub(super) struct Candidate {
    pub variable: Variable,
    /// It is in each window that ends after `first`, and starts no later than `last`. They differ only for demand whose
    /// deliveries must all leave earlier.
    pub first: Period,
    pub last: Period,
    pub unit: f64,
    /// Its terms on the forecast, and a typical coefficient in each other row that it can be in.
    pub cost: f64,
    pub upper: f64,
    pub entries: Vec<(Limit, f64)>,
    /// Whether its terms must be worked out for each solve.
    pub varies: bool,
}

/// Some rows beyond a window that stand for one thing, of which the window should leave neither much nor little.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Carried {
    /// With the goods on the way to it.
    Stock(Stock),
    /// With all that is due to come in, less all that is due to be paid.
    Cash,
    /// What is left of a limit over a year or over the horizon.
    Total(Limit),
}

impl Carried {
    /// The row whose price is that of a unit more, where the window ends before `end`.
    pub fn first_row(self, end: Period) -> Limit {
        match self {
            Self::Stock(stock) => Limit::Balance(stock, end),
            Self::Cash => Limit::Cash(end),
            Self::Total(limit) => limit,
        }
    }

    /// How much there is before the window's columns and constants. `None` where that is unlimited.
    pub fn amount(self, task: &Task<'_>, end: Period) -> Option<f64> {
        let side =
            |limit| task.bounds(limit).map(|Bounds { lower, upper }| if upper.is_finite() { upper } else { lower });
        match self {
            Self::Stock(_) => Some(0.0),
            Self::Cash => task.model.calendar().periods().skip(end.index()).map(|later| side(Limit::Cash(later))).sum(),
            Self::Total(limit) => side(limit),
        }
    }
}

/// What stock the windows hold against a surprise in the next period, where that costs little.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Hedge {
    None,
    /// Enough for that period's required demand.
    RequiredDemand,
}

impl Hedge {
    /// A row's bounds in a window with this hedge.
    #[inline]
    pub(super) fn bounds(self, task: &Task<'_>, limit: Limit) -> Option<Bounds> {
        let model = task.model;
        match limit {
            // A shock may take away the tax, for which a window has rows all the same.
            Limit::Profit(_) if model.finance().tax_rate() == 0.0 => None,
            Limit::SafetyStock(product, period) if self == Self::RequiredDemand && period < model.calendar().last() => {
                let sales = model
                    .customers()
                    .filter_map(|customer| Stock::Demand(customer, product).sale(model, period.next()));
                Bounds::at_least(sales.filter(Sale::is_required).map(|sale| sale.demand).sum())
            }
            _ => task.bounds(limit),
        }
    }
}

pub(super) struct Template {
    pub model: Model,
    plan: Plan,
    order: [Breach; 5],
    pub hedge: Hedge,
    pub units: Units,
    pub worth: Worth,
    /// In the order of their first periods.
    pub candidates: Vec<Candidate>,
    /// Each limit that has bounds in some future, with the first period of its latest column.
    pub rows: FxHashMap<Limit, Period>,
}

impl Template {
    pub fn new(task: &Task<'_>, hedge: Hedge, extremes: &[Model]) -> Self {
        let units = Units::of(task.model);
        let worth = Worth::new(task.model, &units);
        let states: Vec<State> = extremes.iter().map(State::initial).collect();
        let others = extremes.iter().zip(&states).map(|(model, state)| Task { model, state, ..*task });
        let tasks: Vec<Task<'_>> = [Task { ..*task }].into_iter().chain(others).collect();

        let mut candidates = candidates(&tasks);
        add_deliveries_in_advance(&mut candidates, task, &units);
        for (position, task) in tasks.iter().enumerate() {
            note_terms(&mut candidates, task, &worth, position == 0);
        }
        candidates.sort_by_key(|candidate| candidate.first);
        let mut rows = FxHashMap::default();
        for candidate in &candidates {
            rows.extend(candidate.entries.iter().map(|&(limit, _)| (limit, candidate.first)));
        }
        rows.retain(|&limit, _| tasks.iter().any(|task| hedge.bounds(task, limit).is_some()));
        Self {
            model: task.model.clone(),
            plan: task.plan.clone(),
            order: task.order,
            hedge,
            units,
            worth,
            candidates,
            rows,
        }
    }

    pub fn task<'a>(&'a self, model: &'a Model, state: &'a State) -> Task<'a> {
        Task { model, plan: &self.plan, state, order: self.order, may_discard: true, knows_today: false }
    }

    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    /// What a row counts towards, if some of its columns lie beyond a window that ends before `end`.
    pub fn carried(&self, limit: Limit, end: Period) -> Option<Carried> {
        self.rows.get(&limit).filter(|&&latest| latest >= end)?;
        match limit {
            Limit::Balance(stock, _) if !stock.is_demand() => Some(Carried::Stock(stock)),
            Limit::Cash(_) => Some(Carried::Cash),
            Limit::YearlyUse(..) | Limit::MustTake(..) | Limit::MostUse(_) | Limit::LeastUse(_) => {
                Some(Carried::Total(limit))
            }
            _ => None,
        }
    }
}

impl Candidate {
    fn new(variable: Variable, period: Period, unit: f64) -> Self {
        Self { variable, first: period, last: period, unit, cost: 0.0, upper: 0.0, entries: Vec::new(), varies: false }
    }
}

/// The columns of any of the tasks' completion programmes.
fn candidates(tasks: &[Task<'_>]) -> Vec<Candidate> {
    let mut candidates: Vec<Candidate> = Vec::new();
    let mut positions: FxHashMap<Variable, usize> = FxHashMap::default();
    for task in tasks {
        for (variable, unit) in task.variables() {
            let Some(period) = period_of(variable, task.model) else { continue };
            let position = *positions.entry(variable).or_insert(candidates.len());
            if position == candidates.len() {
                candidates.push(Candidate::new(variable, period, unit));
            }
            let candidate = &mut candidates[position];
            candidate.first = candidate.first.max(period);
            candidate.last = candidate.first;
        }
    }
    candidates
}

/// `None` for a slack, which each window makes for itself.
fn period_of(variable: Variable, model: &Model) -> Option<Period> {
    match variable {
        Variable::Flow(_, period) | Variable::Held(_, period) => Some(period),
        Variable::Unmet(_, period) | Variable::Beyond(_, period) => Some(period),
        Variable::Cash(period) | Variable::Debt(period) | Variable::Overdraft(period) => Some(period),
        Variable::Untaken(resource, year) => {
            Some(resource.commitment(model, model.calendar().last_of(year as usize))?.closes_in)
        }
        Variable::Tax(year) | Variable::Losses(year) => Some(model.calendar().last_of(year as usize)),
        Variable::FundingGap | Variable::Excess(_) | Variable::Lack(_) => None,
    }
}

/// Where goods leave before their customer takes them, some may be turned away. And a demand is settled in the window that
/// has its last delivery.
fn add_deliveries_in_advance(candidates: &mut Vec<Candidate>, task: &Task<'_>, units: &Units) {
    let mut last_chance: FxHashMap<(Stock, Period), Period> = FxHashMap::default();
    let mut served_in_advance = FxHashSet::default();
    let mut turned_away = Vec::new();
    for candidate in candidates.iter() {
        let Variable::Flow(flow, leaves) = candidate.variable else { continue };
        let activity = task.network().activity(flow, leaves);
        let arrives = activity.end.period;
        for &(stock, _) in activity.gives.iter().filter(|(stock, _)| stock.is_demand()) {
            let latest = last_chance.entry((stock, arrives)).or_insert(leaves);
            *latest = leaves.max(*latest);
            if leaves < arrives && served_in_advance.insert((stock, arrives)) {
                let variable = Variable::Excess(Limit::Balance(stock, arrives));
                turned_away.push(Candidate::new(variable, arrives, units.of_stock(stock)));
            }
        }
    }
    candidates.extend(turned_away);
    for candidate in candidates {
        if let Variable::Unmet(stock, period)
        | Variable::Beyond(stock, period)
        | Variable::Excess(Limit::Balance(stock, period)) = candidate.variable
        {
            candidate.first = last_chance.get(&(stock, period)).copied().unwrap_or(period);
        }
    }
}

fn note_terms(candidates: &mut [Candidate], task: &Task<'_>, worth: &Worth, is_the_forecast: bool) {
    let mut effect = Effect::new(task.model, Some(task.plan.design()));
    for candidate in candidates {
        effect.clear();
        let upper = add_terms(&mut effect, task, worth, candidate.variable).unwrap_or(0.0);
        effect.entries.retain(|&(_, coefficient)| coefficient != 0.0);
        if is_the_forecast {
            candidate.cost = effect.cost;
            candidate.upper = upper;
            candidate.entries.clone_from(&effect.entries);
            // These two depend on the state as well.
            let has_a_bound = matches!(candidate.variable, Variable::Unmet(..)) && upper.is_finite();
            candidate.varies = has_a_bound || matches!(candidate.variable, Variable::Untaken(..));
        } else if (effect.cost, upper, &effect.entries) != (candidate.cost, candidate.upper, &candidate.entries) {
            candidate.varies = true;
            for &(limit, coefficient) in &effect.entries {
                if candidate.entries.iter().all(|&(other, _)| other != limit) {
                    candidate.entries.push((limit, coefficient));
                }
            }
        }
    }
}
