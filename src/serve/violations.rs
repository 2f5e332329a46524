//! Violations for the page, each with the part of the plan where it can be mended.

use serde::Serialize;

use super::draft::Keys;
use crate::network::Rule;
use crate::plan::FlowTable;
use crate::programme::Evaluation;
use crate::simulate::Violation;
use crate::text::printable;

const MOST_OF_A_RULE: usize = 30;

/// The violations of one rule.
#[derive(Serialize)]
pub(super) struct Listed {
    rule: &'static str,
    meaning: &'static str,
    count: usize,
    first: Vec<Located>,
}

#[derive(Serialize)]
struct Located {
    message: String,
    /// The position of its period.
    period: usize,
    keys: Keys,
    /// The tables whose rows may be at fault, the likeliest first. With none, it is a matter for the sites.
    tables: Vec<&'static str>,
}

/// By rule, from the field to the bank.
pub(super) fn listed(evaluation: &Evaluation) -> Vec<Listed> {
    let locate = |violation: &Violation| Located {
        message: printable(violation.message()).into_owned(),
        period: violation.period().index(),
        keys: violation.keys(evaluation.model()).map(|(key, name)| (key.into(), name.into())).collect(),
        tables: tables_at_fault(violation).into_iter().map(FlowTable::name).collect(),
    };
    let of_rule = |rule: Rule| {
        let broken = evaluation.outcome().violations.iter().filter(|violation| violation.rule() == rule);
        let first = broken.clone().take(MOST_OF_A_RULE).map(locate).collect();
        Listed { rule: rule.name(), meaning: rule.meaning(), count: broken.count(), first }
    };
    evaluation.outcome().broken_rules().into_iter().map(of_rule).collect()
}

fn tables_at_fault(violation: &Violation) -> Vec<FlowTable> {
    use FlowTable::*;
    match violation.rule() {
        Rule::Area | Rule::Land => vec![Contracts],
        Rule::LoanLimit | Rule::LoanTotal => vec![Borrowing],
        Rule::Supply => vec![Purchases, Intake],
        Rule::Lane => violation.flow.iter().map(|flow| flow.table()).collect(),
        Rule::PlantCapacity => vec![Purchases, Production],
        Rule::Resource | Rule::QualityMin | Rule::QualityMax => vec![Production],
        Rule::ProductionBalance | Rule::PlantStock => vec![Transfers, Production, Purchases, Intake, Direct],
        Rule::ItemStorage | Rule::PlantStorage => vec![Intake, Production, Purchases],
        Rule::Stock | Rule::DcThroughput => vec![Deliveries, Transfers],
        Rule::DcStorage => vec![Transfers, Outsourcing],
        Rule::ShelfLife => vec![Discards, Transfers, Intake],
        Rule::Demand | Rule::Overdelivery => vec![Deliveries, Direct],
        Rule::MinimumStock => vec![Purchases, Transfers, Outsourcing, Intake],
        Rule::OutsourceMax | Rule::OutsourceMin => vec![Outsourcing],
        Rule::PlantUnbuilt | Rule::PlantClosed | Rule::DcClosed | Rule::Cash => Vec::new(),
    }
}
