//! The pack for the bank as tidy tables. Each has the same columns whatever the model.

use super::table::{Report, Table};
use crate::answer::debt::Ceiling;
use crate::answer::pack::Pack;
use crate::answer::statement::{Interval, Statement};
use crate::error::Result;
use crate::model::features::Feature;
use crate::model::{Model, Period};

/// Whether the page and the workbook show the pack. A plain cost problem has no use for one.
pub(super) fn has_a_bank(model: &Model) -> bool {
    let features = [Feature::Loans, Feature::Tax, Feature::PaymentTerms, Feature::CashItems];
    model.finance().has_budget() || model.finance().limits_credit() || features.into_iter().any(|one| model.uses(one))
}

/// Adds a column for each line, to a table whose rows are positions.
fn with_lines<'a>(table: Table<'a, usize>, statement: &Statement, interval: Interval) -> Table<'a, usize> {
    statement.lines.iter().fold(table, |table, line| table.number(line.name, |&at| line.figures(interval)[at]))
}

pub(super) fn add(model: &Model, pack: &Pack, report: &mut Report) -> Result<()> {
    let calendar = model.calendar();
    let periods: Vec<usize> = (0..calendar.period_count()).collect();
    let years: Vec<usize> = (0..calendar.years()).collect();
    let by_period = |statement| {
        with_lines(Table::of(&periods).when(calendar, |&at| Period::from_index(at)), statement, Interval::Period)
    };
    let by_year = |statement| with_lines(Table::of(&years).year(calendar, |&at| Some(at)), statement, Interval::Year);
    report.add("income_by_period", by_period(&pack.income))?;
    report.add("income_by_year", by_year(&pack.income))?;
    report.add("cash_flow_by_period", by_period(&pack.cash_flow))?;
    report.add("cash_flow_by_year", by_year(&pack.cash_flow))?;
    report.add("balance_sheet_by_period", by_period(&pack.balance_sheet))?;
    report.add("balance_sheet_by_year", by_year(&pack.balance_sheet))?;
    report.add("cover_by_year", by_year(&pack.cover))?;
    let debt = by_period(&pack.debt)
        .text("credit_set_by", |&at| pack.ceilings[at].map(Ceiling::name))
        .flag("binds", |&at| pack.binds[at]);
    report.add("debt", debt)?;
    loan_schedules(model, pack, report)
}

fn loan_schedules(model: &Model, pack: &Pack, report: &mut Report) -> Result<()> {
    let Some((_, first)) = pack.loans.first() else { return Ok(()) };
    let mut rows = Vec::new();
    for period in model.calendar().periods() {
        rows.extend(pack.loans.iter().map(|(loan, schedule)| (period, *loan, schedule)));
    }
    let mut table = Table::of(&rows).when(model.calendar(), |row| row.0).text("loan", |row| model.name_of(row.1));
    for name in first.lines.iter().map(|line| line.name) {
        table =
            table.number(name, |(period, _, schedule)| schedule.line(name).figures(Interval::Period)[period.index()]);
    }
    report.add("loan_schedule", table)
}
