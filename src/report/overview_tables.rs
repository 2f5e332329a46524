//! The tables that sum an evaluation up: its accounts, its seasons, its sites and its network.

use std::collections::BTreeMap;

use super::table::{Report, Table};
use crate::error::Result;
use crate::finance::sites::payment_period;
use crate::model::{Period, Site};
use crate::network::{Network, Resource, Stock};
use crate::plan::Flow;
use crate::programme::Evaluation;

pub(super) fn add(evaluation: &Evaluation, report: &mut Report) -> Result<()> {
    let lines = evaluation.gain_lines();
    report.add("gain", Table::of(&lines).text("line", |line| line.0).number("amount", |line| line.1))?;
    let years = evaluation.years();
    let table = Table::of(&years).year(evaluation.model().calendar(), |year| Some(year.position));
    // A line that only some models have comes after `profit`, so that every other column keeps its place.
    let before_profit = years[0].lines.iter().position(|line| line.0 == "stock_change").map_or(0, |at| at + 1);
    let mut table = table;
    for (at, line) in years[0].lines.iter().enumerate() {
        table = table.number(line.0, |year| year.lines[at].1);
        if at + 1 == before_profit {
            table = table.number("profit", |year| year.profit);
        }
    }
    report.add("profit_and_loss", table)?;
    let table = Table::of(std::slice::from_ref(evaluation))
        .number("peak_debt", Evaluation::peak_debt)
        .whole("payback_period", |one| one.payback_period().map(|period| i64::from(period.number())))
        .number("npv", Evaluation::npv)
        .number("irr", Evaluation::irr)
        .number("yearly_irr", |one| one.yearly(one.irr()))
        .number("npv_after_opening_stock", Evaluation::npv_after_opening_stock)
        .number("irr_after_opening_stock", Evaluation::irr_after_opening_stock)
        .number("yearly_irr_after_opening_stock", |one| one.yearly(one.irr_after_opening_stock()));
    report.add("finance", table)?;
    seasons(evaluation, report)?;
    sites(evaluation, report)?;
    network(evaluation, report)
}

/// All products and materials together.
fn seasons(evaluation: &Evaluation, report: &mut Report) -> Result<()> {
    let model = evaluation.model();
    let outcome = evaluation.outcome();
    let design = evaluation.plan().design();
    let periods: Vec<Period> = model.calendar().periods().collect();
    let total = |period: Period, share: &dyn Fn(Flow) -> f64| {
        outcome.flows(period).iter().map(|(flow, quantity)| share(flow) * quantity).sum::<f64>()
    };
    let mut made = vec![0.0; periods.len()];
    for &period in &periods {
        for (flow, quantity) in outcome.flows(period).iter() {
            let activity = Network::new(model, design).activity(flow, period);
            let products = activity
                .gives
                .iter()
                .filter(|(stock, _)| activity.maker.is_some() && model.product_of(stock.item()).is_some());
            products.for_each(|(_, amount)| made[activity.end.period.index()] += quantity * amount);
        }
    }
    let of_products = |t: Period, is_demand: bool| {
        let stocks = Stock::all(model)
            .filter(|stock| stock.is_demand() == is_demand && model.product_of(stock.item()).is_some());
        stocks.map(|stock| outcome.goods[t.index()].level[stock]).sum::<f64>()
    };
    let by_product = |of: &dyn Fn(crate::ProductId) -> f64| model.products().map(of).sum::<f64>();
    let on_sale = |t: Period| {
        let sources =
            model.suppliers().flat_map(|supplier| model.materials().map(move |material| (supplier, material)));
        sources.map(|(s, m)| outcome.goods[t.index()].available[Resource::Supply(s, m)]).sum::<f64>()
    };
    let table = Table::of(&periods)
        .when(model.calendar(), |&t| t)
        .number("on_sale", |&t| on_sale(t))
        .number("bought", |&t| total(t, &|flow| f64::from(matches!(flow, Flow::Purchase(..) | Flow::Intake(..)))))
        .number("made", |&t| made[t.index()])
        .number("outsourced", |&t| total(t, &|flow| f64::from(matches!(flow, Flow::Outsourcing(..)))))
        .number("stock", |&t| of_products(t, false))
        .number("demand", |&t| by_product(&|k| model.customers().map(|c| model.at(t).demand(c, k)).sum()))
        .number("delivered", |&t| of_products(t, true));
    report.add("seasons", table)
}

fn sites(evaluation: &Evaluation, report: &mut Report) -> Result<()> {
    let model = evaluation.model();
    let design = evaluation.plan().design();
    let standing = model.sites().filter(|&site| design.level(site).is_some());
    let rows: Vec<(Site, Period)> =
        standing.flat_map(|site| model.calendar().periods().map(move |t| (site, t))).collect();
    let state = |&(site, t): &(Site, Period)| match design.built(site) {
        Some(built) if t < payment_period(built) => "unbuilt",
        Some(built) if t < built => "being built",
        _ if design.open_level(site, t).is_some() => "open",
        _ => "closed",
    };
    let table = Table::of(&rows)
        .when(model.calendar(), |row| row.1)
        .text("kind", |row| row.0.key().name())
        .text("site", |row| model.site_name(row.0))
        .text("level", |row| design.level(row.0).map(|level| model.level_name(row.0, level)))
        .text("state", state);
    report.add("sites", table)
}

/// Each link over the whole horizon, in finished units, so that what enters a site can be held against what leaves.
fn network(evaluation: &Evaluation, report: &mut Report) -> Result<()> {
    let model = evaluation.model();
    let design = evaluation.plan().design();
    let mut links: BTreeMap<(crate::FlowTable, u32, u32), (&str, &str, f64)> = BTreeMap::new();
    for period in model.calendar().periods() {
        for (flow, quantity) in evaluation.outcome().flows(period).iter() {
            let (ends, from, to, units) = match flow {
                Flow::Purchase(s, plant, _) => (
                    (s.0, plant.0),
                    model.name_of(s),
                    model.name_of(plant),
                    Network::new(model, design).activity(flow, period).output(),
                ),
                Flow::Transfer(plant, dc, _) => ((plant.0, dc.0), model.name_of(plant), model.name_of(dc), 1.0),
                Flow::Outsourcing(dc, _) => ((0, dc.0), "bought in", model.name_of(dc), 1.0),
                Flow::Delivery(dc, c, _) => ((dc.0, c.0), model.name_of(dc), model.name_of(c), 1.0),
                Flow::Intake(s, plant, _) => ((s.0, plant.0), model.name_of(s), model.name_of(plant), 1.0),
                Flow::Move(from, to, _) => ((from.0, to.0), model.name_of(from), model.name_of(to), 1.0),
                Flow::Direct(plant, c, _) => ((plant.0, c.0), model.name_of(plant), model.name_of(c), 1.0),
                _ => continue,
            };
            links.entry((flow.table(), ends.0, ends.1)).or_insert((from, to, 0.0)).2 += units * quantity;
        }
    }
    let rows: Vec<_> = links.into_iter().collect();
    let table =
        Table::of(&rows).text("flow", |row| row.0.0.name()).text("from", |row| row.1.0).text("to", |row| row.1.1);
    report.add("network", table.number("quantity", |row| row.1.2))
}
