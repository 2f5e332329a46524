//! Plays a plan period by period, and audits it against the rules. The only judge of a plan.

pub(crate) mod accounts;
mod arrivals;
pub(crate) mod books;
mod messages;
pub(crate) mod news;
pub(crate) mod outcome;
mod period;
pub(crate) mod policy;
pub(crate) mod shortage;
pub(crate) mod state;
pub(crate) mod violation;

pub use accounts::LedgerLine;
pub use outcome::Outcome;
pub use policy::{AsWritten, Policy, Situation};
pub use violation::Violation;

use crate::error::{Diagnostic, Result};
use crate::finance::loans::all_owed;
use crate::finance::sites::book_value;
use crate::model::{Model, Period};
use crate::network::{Network, Stock};
use crate::plan::{Design, FlowTable, Flows};
use crate::tolerance::SmallestTerms;
use period::Audit;
use policy::Forecasts;
use state::State;

/// Plays a design through every period, with the flows that a policy decides.
///
/// # Errors
/// Where the design belongs to another model, or the policy fails or gives a quantity that is negative or not finite.
pub fn simulate(model: &Model, design: &Design, policy: &mut dyn Policy) -> Result<Outcome> {
    play(model, model, design, policy).map(|outcome| described(outcome, model, design))
}

pub(crate) fn described(mut outcome: Outcome, model: &Model, design: &Design) -> Outcome {
    outcome.violations.iter_mut().for_each(|violation| violation.describe(Network::new(model, design)));
    outcome
}

/// Plays a world of which the policy has only forecasts. The violations get no messages.
pub(crate) fn play(
    actual: &Model,
    forecasts: &dyn Forecasts,
    design: &Design,
    policy: &mut dyn Policy,
) -> Result<Outcome> {
    design.check_fits(actual)?;
    let mut state = State::initial(actual);
    let smallest = SmallestTerms::of(actual);
    let mut ledger = Vec::new();
    let mut goods = Vec::new();
    let mut violations = Vec::new();
    for period in actual.calendar().periods() {
        state.begin(actual, period);
        if forecasts.can_be_wrong() {
            arrivals::turn_away_surplus(Network::new(actual, design), &mut state);
        }
        let mut contracts = Flows::default();
        if actual.starts_a_year(period) {
            policy.sign(&Situation { actual, forecasts, design, state: &state }, &mut contracts)?;
            check_flows(&contracts, actual, period)?;
            contracts = contracts.only(FlowTable::Contracts);
            state.sign(Network::new(actual, design), &contracts);
        }
        let mut flows = Flows::default();
        policy.decide(&Situation { actual, forecasts, design, state: &state }, &mut flows)?;
        flows.0.retain(|(flow, _)| flow.table() != FlowTable::Contracts);
        flows.0.extend(contracts.0);
        check_flows(&flows, actual, period)?;
        flows.merge();
        let (line, moved) = Audit::new(Network::new(actual, design), &smallest, &mut state, &mut violations).run(flows);
        ledger.push(line);
        goods.push(moved);
    }
    violations.sort_by_key(|violation| (violation.period, violation.rule.position()));
    let outcome = close_the_books(actual, design, state, ledger, violations, goods);
    if !outcome.gain.is_finite() {
        return Err(endless_debt());
    }
    Ok(outcome)
}

pub(crate) fn endless_debt() -> crate::Error {
    let error = Diagnostic::new("debt grows past any number that can be counted");
    error.with_help("`finance.interest_rate` is the rate for one period, not for a year").into()
}

fn check_flows(flows: &Flows, model: &Model, period: Period) -> Result<()> {
    match flows.iter().find(|&(flow, quantity)| !(flow.fits(model) && quantity.is_finite() && quantity >= 0.0)) {
        None => Ok(()),
        Some((flow, quantity)) => Err(Diagnostic::new(format!(
            "in {}, the policy gave {quantity} for {flow:?}; expected a flow of this model, finite and not negative",
            model.calendar().label(period)
        ))
        .into()),
    }
}

fn close_the_books(
    model: &Model,
    design: &Design,
    mut state: State,
    ledger: Vec<LedgerLine>,
    violations: Vec<Violation>,
    goods: Vec<outcome::Goods>,
) -> Outcome {
    let opening_stock_value = state::opening_stock_value(model);
    for stock in Stock::at_sites(model) {
        state.accounts[stock.item().index()].stock_value += state.held[stock] * stock.residual_value(model);
    }
    let total = |of: fn(&accounts::ItemAccount) -> f64| state.accounts.iter().map(of).fold(0.0, |sum, part| sum + part);
    let finance = model.finance();
    let balance = state.books.balance;
    let receivables = balance.receivables;
    let payables = balance.payables + balance.tax_payable;
    let items_outside_profit: f64 =
        ledger.iter().map(|line| line.income_outside_profit - line.costs_outside_profit).sum();
    let book_value = book_value(model, design);
    let stock_value = total(|account| account.stock_value);
    let final_value = state.books.ledger.cash + receivables + book_value + stock_value - payables - balance.loans;
    let lowest_cash = state.books.ledger.lowest_cash;
    // A plan often reaches its credit limit more than once, and rounding should not choose among those periods.
    let rounding = 1e-9 * lowest_cash.abs().max(finance.budget());
    let tightest = ledger.iter().find(|line| line.low_cash <= lowest_cash + rounding);
    let tightest_period = tightest.map_or(Period::FIRST, |line| line.period);
    let demand = total(|account| account.demand);
    Outcome {
        final_value,
        gain: final_value - finance.budget(),
        closing_cash: state.books.ledger.cash,
        receivables,
        book_value,
        stock_value,
        lowest_cash,
        tightest_period,
        funding_gap: state.books.ledger.funding_gap,
        fill_rate: if demand > 0.0 { total(|account| account.served) / demand } else { 1.0 },
        waste: total(|account| account.discarded),
        payables,
        loans: balance.loans,
        opening_stock_value,
        outside_profit: opening_stock_value - all_owed(model) + items_outside_profit,
        ledger,
        violations,
        goods,
        accounts: state.accounts,
    }
}
