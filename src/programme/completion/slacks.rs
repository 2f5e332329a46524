//! The columns by which a rule can be broken or a buffer drawn on, so that every design gets a plan.

use super::builder::Builder;
use super::linear::{Breach, Column, Row};
use crate::network::{Balance, Resource};
use crate::programme::limit::{Limit, Variable};
use crate::programme::units::{CoefficientRange, unit_near};

/// What the columns do in one row.
#[derive(Clone, Copy)]
struct RowUse {
    coefficients: CoefficientRange,
    /// Whether stock is in it. Goods that cannot be thrown away may have to stay, whatever the row allows.
    has_stock: bool,
}

pub(super) fn add_slacks(builder: &mut Builder<'_>) {
    let model = builder.task.model;
    for limit in Limit::minimums(model, builder.task.state.period) {
        builder.row(limit);
    }
    for (row, used) in row_uses(builder).into_iter().enumerate() {
        add_slacks_of_row(builder, row, used);
    }
    // With unlimited credit these are rows and a column that do nothing; but Clp needs one of each.
    for period in builder.task.periods() {
        builder.effect.entries.push((Limit::Gap(period), -1.0));
    }
    let gap = builder.column(Variable::FundingGap, builder.units.money);
    gap.breach = Some(Breach::Funding);
    gap.eager = true;
}

fn row_uses(builder: &Builder<'_>) -> Vec<RowUse> {
    let linear = &builder.linear;
    let mut uses = vec![RowUse { coefficients: CoefficientRange::EMPTY, has_stock: false }; linear.rows.len()];
    for (index, column) in linear.columns.iter().enumerate() {
        for &(row, coefficient) in &linear.entries[linear.span(index)] {
            let used = &mut uses[row as usize];
            used.coefficients.include(coefficient * column.unit);
            used.has_stock |= matches!(column.variable, Variable::Held(..));
        }
    }
    uses
}

fn add_slacks_of_row(builder: &mut Builder<'_>, row: usize, used: RowUse) {
    let task = builder.task;
    let limit = builder.linear.rows[row].limit;
    let is_forced = builder.linear.rows[row].is_forced;
    let unit = used.coefficients.unit();
    match limit {
        Limit::Balance(stock, period) if is_forced && !stock.is_demand() => {
            let unit = builder.units.of_stock(stock);
            excess(builder, limit, unit, Breach::Physical);
            if stock.balance(task.model, period) == Balance::PassedOn {
                lack(builder, limit, unit, Breach::Physical);
            }
        }
        Limit::LeastUse(_) | Limit::Use(Resource::MinimumStock(_), _) => {
            let size = if used.coefficients.is_empty() { builder.linear.rows[row].lower } else { unit };
            let breach =
                if matches!(limit, Limit::LeastUse(_)) { Breach::OutsourceShare } else { Breach::MinimumStock };
            lack(builder, limit, unit_near(size), breach);
        }
        Limit::Use(..) | Limit::YearlyUse(..) | Limit::MostUse(_) | Limit::Closed(..) | Limit::ShelfLife(..) => {
            if used.coefficients.is_empty() {
                // Only given flows are in it, and the simulator judges those. A row with no column never comes in.
                builder.linear.rows[row].needs_two = true;
                return;
            }
            if is_forced || used.has_stock || matches!(limit, Limit::Closed(..)) {
                excess(builder, limit, unit, Breach::Physical);
            }
            if let Some(share) = task.margin(limit) {
                keep_a_margin(builder, row, unit, share);
            }
        }
        Limit::Reserve(_) | Limit::BaseReserve(_) => {
            excess(builder, limit, builder.units.money, Breach::CashReserve);
        }
        Limit::SafetyStock(..) => {
            lack(builder, limit, unit, Breach::SafetyStock);
        }
        Limit::Balance(..)
        | Limit::Cash(_)
        | Limit::Gap(_)
        | Limit::Base(_)
        | Limit::Profit(_)
        | Limit::MustTake(..) => {}
    }
}

/// Takes a share off a harvest, and lets it be drawn on. A harvest whose area is being worked out has no margin.
fn keep_a_margin(builder: &mut Builder<'_>, row: usize, unit: f64, share: f64) {
    let Row { limit, upper, .. } = builder.linear.rows[row];
    if upper > 0.0 {
        builder.linear.rows[row].upper -= share * upper;
        excess(builder, limit, unit, Breach::SupplyMargin).upper = share * upper;
    }
}

fn excess<'a>(builder: &'a mut Builder<'_>, limit: Limit, unit: f64, breach: Breach) -> &'a mut Column {
    builder.effect.add(limit, -1.0);
    slack(builder, Variable::Excess(limit), unit, breach)
}

fn lack<'a>(builder: &'a mut Builder<'_>, limit: Limit, unit: f64, breach: Breach) -> &'a mut Column {
    builder.effect.add(limit, 1.0);
    slack(builder, Variable::Lack(limit), unit, breach)
}

fn slack<'a>(builder: &'a mut Builder<'_>, variable: Variable, unit: f64, breach: Breach) -> &'a mut Column {
    let column = builder.column(variable, unit);
    column.breach = Some(breach);
    column.eager = true;
    column
}
