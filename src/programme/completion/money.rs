//! The columns of contracts, loans, untaken harvests, cash and tax.

use super::builder::Builder;
use crate::model::Period;
use crate::network::{Resource, flows_without_goods};
use crate::programme::limit::{Limit, Variable, cash_matters};

pub(super) fn add_money(builder: &mut Builder<'_>, period: Period) {
    let task = builder.task;
    let model = task.model;
    for flow in flows_without_goods(model, period).filter(|flow| task.decides(flow.table())) {
        let activity = task.network().activity(flow, period);
        builder.effect.flow(flow, &activity, 1.0);
        let unit = builder.units.of_activity(model, &activity);
        builder.column(Variable::Flow(flow, period), unit).eager = true;
    }
    let year = model.calendar().year_index(period) as u32;
    for resource in Resource::all_yearly(model) {
        if let Some(commitment) = resource.commitment(model, period).filter(|commitment| commitment.closes_in == period)
        {
            builder.effect.untaken(resource, &commitment);
            let unit = builder.units.of_supply(model, resource);
            builder.column(Variable::Untaken(resource, year), unit).eager = true;
        }
    }
    let unit = builder.units.money;
    if model.finance().tax_rate() > 0.0 && model.ends_a_year(period) {
        builder.effect.tax(period);
        builder.column(Variable::Tax(year), unit).eager = true;
        builder.effect.losses(period);
        builder.column(Variable::Losses(year), unit).eager = true;
    }
    if cash_matters(model) {
        add_cash(builder, period);
    }
}

fn add_cash(builder: &mut Builder<'_>, period: Period) {
    let model = builder.task.model;
    let unit = builder.units.money;
    builder.effect.spare_cash(period);
    builder.column(Variable::Cash(period), unit).eager = true;

    builder.effect.debt(period);
    let debt = builder.column(Variable::Debt(period), unit);
    debt.upper = model.at(period).credit_limit();
    debt.eager = true;

    if model.finance().limits_credit() {
        builder.effect.overdraft(period);
        builder.effect.add(Limit::Gap(period), 1.0);
        builder.column(Variable::Overdraft(period), unit).eager = true;
    }
}
