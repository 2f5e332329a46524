//! What a plan signs for and borrows, and how near it comes to its credit, in words.

use super::columns::cells;
use super::money_words::range;
use crate::finance::loans::LoanTerms;
use crate::model::features::Feature;
use crate::model::{LoanId, MaterialId, SupplierId};
use crate::network::Rule;
use crate::plan::Flow;
use crate::programme::Evaluation;
use crate::text::{amount, counted, listed};

/// Of contracts, and of loans.
const MOST_NAMED: usize = 4;
/// Over more years than this, areas are given as a range.
const MOST_YEARS: usize = 3;

/// Parts that have commas of their own.
fn joined(mut parts: Vec<String>) -> String {
    if parts.len() > MOST_NAMED + 1 {
        let more = parts.split_off(MOST_NAMED).len();
        parts.push(format!("and {more} more"));
    }
    parts.join("; ")
}

impl Evaluation {
    /// The period with the least headroom: its cash, and what there is to spare.
    pub(super) fn tightest_in_words(&self) -> String {
        let model = self.model();
        let outcome = self.outcome();
        let money = self.money();
        let line = self.tightest_line();
        let when = model.calendar().label(line.period);
        let falls = format!("{when}: cash falls to {}", money.with_unit(line.low_cash));
        let Some(ceiling) = line.ceiling() else { return format!("{falls}; credit is unlimited") };
        let is_short = outcome.violations.iter().any(|violation| violation.rule == Rule::Cash);
        let has_room = line.headroom() >= self.least_headroom();
        let room = if is_short {
            format!("{} more credit is needed", money.shortfall(outcome.funding_gap))
        } else if has_room {
            format!("{} to spare", money.bare(line.headroom()))
        } else {
            "nothing to spare".into()
        };
        if model.uses(Feature::BorrowingBase) || model.has_credit_by_period() {
            let side = if is_short { "beyond" } else { "within" };
            format!("{falls}; {room} {side} the {} of {}", ceiling.name(), money.bare(line.credit))
        } else if has_room && !is_short && line.credit > 0.0 {
            format!("{falls}; {room} within the credit limit")
        } else {
            format!("{falls}; {room}")
        }
    }

    /// The rows `Contracts` and `Loans`, each where the model has any.
    pub(super) fn contracts_and_loans(&self) -> Vec<Vec<String>> {
        let model = self.model();
        let mut rows = Vec::new();
        if model.uses(Feature::Contracts) {
            let sources = model.suppliers().flat_map(|s| model.materials().map(move |material| (s, material)));
            let signed: Vec<String> = sources.filter_map(|(s, material)| self.contract_in_words(s, material)).collect();
            let words = if signed.is_empty() { "no area".into() } else { format!("area of {}", joined(signed)) };
            rows.push(cells!["Contracts", words]);
        }
        if model.loans().len() > 0 {
            let used: Vec<String> = model.loans().filter_map(|loan| self.loan_in_words(loan)).collect();
            let is_unused = |&loan: &LoanId| self.loan_in_words(loan).is_none();
            let unused: Vec<&str> = model.loans().filter(is_unused).map(|loan| model.name_of(loan)).collect();
            let unused = (!unused.is_empty()).then(|| format!("not drawn: {}", listed(unused, MOST_NAMED)));
            let used = (!used.is_empty()).then(|| joined(used));
            rows.push(cells!["Loans", used.into_iter().chain(unused).collect::<Vec<_>>().join("; ")]);
        }
        rows
    }

    /// `None` where no area is ever signed for.
    fn contract_in_words(&self, supplier: SupplierId, material: MaterialId) -> Option<String> {
        let model = self.model();
        let calendar = model.calendar();
        let years = calendar.periods().step_by(calendar.seasons());
        let areas: Vec<f64> =
            years.map(|year| self.outcome().flows(year).get(Flow::Contract(supplier, material))).collect();
        if areas.iter().all(|&area| area == 0.0) {
            return None;
        }
        let differs = areas.iter().any(|&area| amount(area) != amount(areas[0]));
        let in_year = |(year, &area): (usize, &f64)| format!("{} in {}", amount(area), calendar.year_label(year));
        let words = match areas.len() {
            1 => amount(areas[0]),
            years if differs && years <= MOST_YEARS => listed(areas.iter().enumerate().map(in_year), MOST_YEARS),
            _ => format!("{} a year", range(areas.iter().copied(), amount)),
        };
        Some(format!("{} from {}: {words}", model.name_of(material), model.name_of(supplier)))
    }

    /// `None` where nothing is ever owed on it.
    fn loan_in_words(&self, loan: LoanId) -> Option<String> {
        let model = self.model();
        let calendar = model.calendar();
        let money = self.money();
        let drawn = self.drawn(loan);
        let periods: Vec<_> = calendar.periods().filter(|period| money.shows(drawn[period.index()])).collect();
        let owed = LoanTerms::of(model, loan).owed;
        let mut parts = Vec::new();
        if money.shows(owed) {
            parts.push(format!("{} owed at the start", money.bare(owed)));
        }
        if let Some(&first) = periods.first() {
            let when = match periods.len() {
                1 => calendar.label(first),
                count => format!("{} from {}", counted(count, "period"), calendar.label(first)),
            };
            parts.push(format!("{} drawn in {when}", money.bare(drawn.iter().sum())));
        }
        (!parts.is_empty()).then(|| format!("{}: {}", model.name_of(loan), parts.join(", ")))
    }
}
