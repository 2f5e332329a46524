//! A model's finance, contracts, payment terms, cash items and loans in words.

use super::columns::cells;
use crate::finance::loans::LoanTerms;
use crate::model::features::Feature;
use crate::model::money::Party;
use crate::model::schema::Column;
use crate::model::{CashItemId, LoanId, MaterialId, Model, Period, SupplierId};
use crate::text::{amount, counted, grouped, listed, percent};

/// Of each kind.
const MOST_LINES: usize = 6;

/// `5`, or `5 to 8`.
pub(super) fn range(values: impl Iterator<Item = f64> + Clone, text: impl Fn(f64) -> String) -> String {
    let least = text(values.clone().fold(f64::INFINITY, f64::min));
    let most = text(values.fold(f64::NEG_INFINITY, f64::max));
    if least == most { most } else { format!("{least} to {most}") }
}

/// A rate with the digits that a bank quotes: `0.45%`.
fn rate(share: f64) -> String {
    format!("{}%", grouped(100.0 * share, 4).trim_end_matches('0').trim_end_matches('.'))
}

/// `0.7% a period, repaid within 9 periods, the first 5 of them interest only`.
pub(super) fn loan_terms(model: &Model, loan: LoanId) -> String {
    let terms = LoanTerms::of(model, loan);
    let grace =
        if terms.grace > 0 { format!(", the first {} of them interest only", terms.grace) } else { String::new() };
    format!("{} a period, repaid within {}{grace}", rate(terms.rate), counted(terms.term, "period"))
}

/// The rows of `check` on money, each a label and its text.
pub(super) fn facts(model: &Model) -> Vec<Vec<String>> {
    let finance = model.finance();
    let mut facts = vec![cells!["Finance", budget_and_credit(model)]];
    if let Some([on_stock, on_receivables]) = finance.advances() {
        let base = format!("{} of stock and {} of receivables", percent(on_stock), percent(on_receivables));
        facts.push(cells!["Borrowing base", base]);
    }
    if model.uses(Feature::Tax) {
        let delay = counted(finance.tax_delay(), "period");
        facts.push(cells!["Tax", format!("{} of profit, paid {delay} after a year's last", rate(finance.tax_rate()))]);
    }
    let sources = model.suppliers().flat_map(|supplier| model.materials().map(move |material| (supplier, material)));
    facts.extend(under("Contracts", sources.filter_map(|(supplier, material)| contract(model, supplier, material))));
    let parties = model.suppliers().map(Party::Supplier).chain(model.customers().map(Party::Customer));
    facts.extend(under("Terms", parties.filter(|&party| model.has_terms(party)).map(|party| terms(model, party))));
    facts.extend(under("Cash items", model.cash_items().map(|item| cash_item(model, item))));
    facts.extend(under("Loans", model.loans().map(|loan| loan_on_offer(model, loan))));
    facts
}

/// A row for each line, of which the first has the label.
fn under(label: &str, lines: impl Iterator<Item = String>) -> Vec<Vec<String>> {
    let mut lines: Vec<String> = lines.collect();
    if lines.len() > MOST_LINES + 1 {
        let more = lines.split_off(MOST_LINES).len();
        lines.push(format!("and {more} more"));
    }
    lines.iter().enumerate().map(|(at, line)| cells![if at == 0 { label } else { "" }, line]).collect()
}

fn budget_and_credit(model: &Model) -> String {
    let finance = model.finance();
    let has_no_limit = !finance.has_budget() && !finance.limits_credit();
    if has_no_limit && model.is_simple_chain() {
        return "none: a plain cost problem".into();
    }
    if has_no_limit && !model.uses(Feature::Interest) && !model.uses(Feature::PaymentDelay) {
        return "no budget, and no limit on cash".into();
    }
    let budget = amount(finance.budget());
    let limit = range(model.calendar().periods().map(|period| model.at(period).credit_limit()), amount);
    let credit = match finance.advances() {
        None => limit,
        Some(_) if finance.credit_limit().is_infinite() => "up to the borrowing base".into(),
        Some(_) => format!("{limit} within the borrowing base"),
    };
    let interest = percent(finance.interest_rate());
    let deposits = if model.uses(Feature::Deposits) {
        format!(" ({} on deposits)", rate(finance.deposit_rate()))
    } else {
        String::new()
    };
    let has_terms = model.customers().any(|customer| model.has_terms(Party::Customer(customer)));
    let customers = if has_terms { "customers with no terms" } else { "customers" };
    let delay = counted(finance.payment_delay(), "period");
    format!("budget {budget}, credit {credit}, interest {interest} a period{deposits}, {customers} pay after {delay}")
}

/// The most area that one source can have in the year of a period.
pub(super) fn most_area(model: &Model, supplier: SupplierId, material: MaterialId, period: Period) -> f64 {
    model.max_area(supplier, material, period).min(model.land(supplier, period))
}

fn contract(model: &Model, supplier: SupplierId, material: MaterialId) -> Option<String> {
    let calendar = model.calendar();
    if !calendar.periods().any(|period| model.at(period).availability(supplier, material) > 0.0) {
        return None;
    }
    let years = calendar.periods().step_by(calendar.seasons());
    let by_area = years.clone().filter(|&year| model.crop(supplier, material, year).is_some());
    let mut parts = Vec::new();
    if by_area.clone().next().is_some() {
        let crop = range(by_area.clone().filter_map(|year| model.crop(supplier, material, year)), amount);
        let cell = [supplier.0, material.0, 0, 0];
        let cost = range(by_area.clone().map(|year| model.in_year(Column::AreaCost, cell, year)), amount);
        let most = range(by_area.map(|year| most_area(model, supplier, material, year)), amount);
        parts.push(format!("a unit of area yields {crop} and costs {cost}; the most area is {most}"));
    }
    let shares = years.map(|year| model.must_take(supplier, material, year));
    if shares.clone().any(|share| share > 0.0) {
        parts.push(format!("{} of the harvest must be paid for", range(shares, percent)));
    }
    (!parts.is_empty())
        .then(|| format!("{} from {}: {}", model.name_of(material), model.name_of(supplier), parts.join("; ")))
}

fn terms(model: &Model, party: Party) -> String {
    let (who, column, number, instalments) = match party {
        Party::Supplier(id) => {
            let who = format!("{} is paid", model.name_of(id));
            (who, Column::SupplierAfter, id.0, &model.catalogue.supplier_terms[id.index()])
        }
        Party::Customer(id) => {
            let who = format!("{} pays", model.name_of(id));
            (who, Column::CustomerAfter, id.0, &model.catalogue.customer_terms[id.index()])
        }
    };
    let mut parts = Vec::new();
    // A change can give a delay to a party that lists no instalments.
    for at in 0..instalments.len().max(1) {
        let after = model.once(column, [number, at as u32, 0, 0]) as usize;
        let wait = counted(after, "period");
        let due = instalments.get(at).and_then(|instalment| instalment.due);
        let when = match due.map(|season| model.calendar().season_name(season)) {
            Some(season) if after > 0 => format!("in the first {season} after {wait}"),
            Some(season) => format!("in {season}"),
            None if after > 0 => format!("after {wait}"),
            None => "at once".into(),
        };
        parts.push(if instalments.len() > 1 { format!("{} {when}", percent(instalments[at].share)) } else { when });
    }
    format!("{who} {}", listed(parts, MOST_LINES))
}

fn cash_item(model: &Model, item: CashItemId) -> String {
    let periods = model.calendar().periods();
    let cost: f64 = periods.clone().map(|period| model.at(period).cash_cost(item)).sum();
    let income: f64 = periods.map(|period| model.at(period).cash_income(item)).sum();
    let mut parts = Vec::new();
    if cost > 0.0 || income == 0.0 {
        parts.push(format!("costs {}", amount(cost)));
    }
    if income > 0.0 {
        parts.push(format!("brings {}", amount(income)));
    }
    let outside = if model.is_in_profit(item) { "" } else { ", outside profit" };
    format!("{}: {} in all{outside}", model.name_of(item), parts.join(" and "))
}

fn loan_on_offer(model: &Model, loan: LoanId) -> String {
    let owed = LoanTerms::of(model, loan).owed;
    let limits = model.calendar().periods().map(|period| model.at(period).loan_limit(loan));
    let most = limits.sum::<f64>().min(model.loan_total(loan));
    let mut parts = Vec::new();
    if owed > 0.0 {
        parts.push(format!("{} owed", amount(owed)));
    }
    if most > 0.0 || owed == 0.0 {
        parts.push(format!("{} on offer", amount(most)));
    }
    format!("{}: {}, at {}", model.name_of(loan), parts.join(" and "), loan_terms(model, loan))
}
