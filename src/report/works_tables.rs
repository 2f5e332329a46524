//! The tables that only a works has: its stores, resources, recipes and mixes, and the way from crop to customer.

use std::collections::BTreeMap;

use super::table::{Report, Table};
use crate::error::Result;
use crate::model::grid::each_pair;
use crate::model::schema::Key;
use crate::model::{ItemId, Model, Period, PlantId, QualityId, RecipeId};
use crate::network::{Activity, Network, Resource, Stock};
use crate::plan::Flow;
use crate::programme::Evaluation;

pub(super) fn add(evaluation: &Evaluation, report: &mut Report) -> Result<()> {
    let model = evaluation.model();
    if model.is_simple_chain() {
        return Ok(());
    }
    plant_stock(evaluation, report)?;
    if model.recipes().len() > 0 {
        recipes(evaluation, report)?;
    }
    if model.resources().len() > 0 {
        resources(evaluation, report)?;
    }
    if model.qualities().len() > 0 {
        mixes(evaluation, report)?;
    }
    process(evaluation, report)
}

fn built_plants(evaluation: &Evaluation) -> impl Iterator<Item = PlantId> + Clone {
    evaluation.model().plants().filter(|&plant| evaluation.plan().design().level(plant).is_some())
}

/// Each flow that was played, with its quantity and its terms.
fn played(evaluation: &Evaluation) -> impl Iterator<Item = (Flow, f64, Activity)> {
    let network = Network::new(evaluation.model(), evaluation.plan().design());
    evaluation.model().calendar().periods().flat_map(move |period| {
        evaluation
            .outcome()
            .flows(period)
            .iter()
            .map(move |(flow, quantity)| (flow, quantity, network.activity(flow, period)))
    })
}

fn plant_stock(evaluation: &Evaluation, report: &mut Report) -> Result<()> {
    let model = evaluation.model();
    let outcome = evaluation.outcome();
    let stores = each_pair(model.plants(), model.items(), |plant, item| (plant, item));
    let stores: Vec<(PlantId, ItemId)> = stores.filter(|&(plant, item)| model.is_store(plant, item)).collect();
    let mut rows: Vec<(Period, PlantId, ItemId)> =
        each_pair(model.calendar().periods(), stores.iter(), |period, &(plant, item)| (period, plant, item)).collect();
    rows.retain(|&(period, plant, item)| {
        evaluation.plan().design().level(plant).is_some() || outcome.plant_stock(period, plant, item) > 0.0
    });
    let holding_cost =
        |period, plant, item| Stock::Plant(plant, item).store(model, period).map_or(0.0, |store| store.holding_cost);
    let table = Table::of(&rows)
        .when(model.calendar(), |row| row.0)
        .text("plant", |row| model.name_of(row.1))
        .text("item", |row| model.name_of(row.2))
        .number("stock", |&(period, plant, item)| outcome.plant_stock(period, plant, item))
        .number("storage", |&(period, plant, item)| model.at(period).item_storage(plant, item))
        .number("holding", |&(period, plant, item)| {
            outcome.plant_stock(period, plant, item) * holding_cost(period, plant, item)
        });
    report.add("plant_stock", table)
}

/// What a recipe's runs take and make, by the period in which they start.
fn recipes(evaluation: &Evaluation, report: &mut Report) -> Result<()> {
    let model = evaluation.model();
    let mut lines: BTreeMap<(Period, PlantId, RecipeId, ItemId), [f64; 2]> = BTreeMap::new();
    for (flow, runs, activity) in played(evaluation) {
        let Flow::Run(plant, recipe) = flow else { continue };
        for (side, amounts) in [&activity.takes, &activity.gives].into_iter().enumerate() {
            for &(stock, amount) in amounts {
                lines.entry((activity.start.period, plant, recipe, stock.item())).or_default()[side] += runs * amount;
            }
        }
    }
    let rows: Vec<_> = lines.into_iter().collect();
    let table = Table::of(&rows)
        .when(model.calendar(), |&((period, ..), _)| period)
        .text("plant", |&((_, plant, ..), _)| model.name_of(plant))
        .text("recipe", |&((_, _, recipe, _), _)| model.name_of(recipe))
        .text("item", |&((.., item), _)| model.name_of(item))
        .number("used", |&(_, [used, _])| used)
        .number("made", |&(_, [_, made])| made);
    report.add("recipe_use", table)
}

fn resources(evaluation: &Evaluation, report: &mut Report) -> Result<()> {
    let model = evaluation.model();
    let at_plants = each_pair(built_plants(evaluation), model.resources(), |plant, resource| (plant, resource));
    let rows: Vec<_> =
        each_pair(model.calendar().periods(), at_plants, |period, (plant, resource)| (period, plant, resource))
            .collect();
    let used_and_limit = |&(period, plant, resource): &(Period, PlantId, _)| {
        let goods = &evaluation.outcome().goods[period.index()];
        [goods.used[Resource::Declared(plant, resource)], goods.available[Resource::Declared(plant, resource)]]
    };
    let table = Table::of(&rows)
        .when(model.calendar(), |row| row.0)
        .text("plant", |row| model.name_of(row.1))
        .text("resource", |row| model.name_of(row.2))
        .number("used", |row| used_and_limit(row)[0])
        .number("limit", |row| used_and_limit(row)[1])
        .number("share", |row| {
            Some(used_and_limit(row)).filter(|[_, limit]| limit.is_finite()).map(|[used, limit]| used / limit)
        });
    report.add("resource_use", table)
}

/// The mean of each quality that has a limit, in each mix that was run.
fn mixes(evaluation: &Evaluation, report: &mut Report) -> Result<()> {
    let model = evaluation.model();
    let mut sums: BTreeMap<(Period, PlantId, ItemId, QualityId), [f64; 2]> = BTreeMap::new();
    for (_, runs, activity) in played(evaluation) {
        let period = activity.start.period;
        let mut mixes: Vec<_> = activity.start.uses.iter().filter_map(|used| used.resource.mix()).collect();
        mixes.dedup();
        for (plant, item, quality) in mixes {
            for &(stock, amount) in &activity.takes {
                if let Some(value) = model.at(period).quality(stock.item(), quality) {
                    let [weight, weighted_sum] = sums.entry((period, plant, item, quality)).or_default();
                    *weight += runs * amount;
                    *weighted_sum += runs * amount * value;
                }
            }
        }
    }
    let rows: Vec<_> = sums.into_iter().collect();
    let table = Table::of(&rows)
        .when(model.calendar(), |&((period, ..), _)| period)
        .text("plant", |&((_, plant, ..), _)| model.name_of(plant))
        .text("item", |&((_, _, item, _), _)| model.name_of(item))
        .text("quality", |&((.., quality), _)| model.name_of(quality))
        .number("mean", |&(_, [weight, weighted_sum])| weighted_sum / weight)
        .number("min", |&((period, _, item, quality), _)| model.at(period).quality_min(item, quality))
        .number("max", |&((period, _, item, quality), _)| model.at(period).quality_max(item, quality));
    report.add("quality", table)
}

/// A step on the way from crop to customer: its kind, and its name.
type Step<'a> = (&'static str, &'a str);

/// Over the whole horizon and all sites. Each link is in the units of its own item.
fn process(evaluation: &Evaluation, report: &mut Report) -> Result<()> {
    let model = evaluation.model();
    let mut links: BTreeMap<(Step<'_>, Step<'_>), f64> = BTreeMap::new();
    for (flow, quantity, activity) in played(evaluation) {
        for (from, to, amount) in links_of(model, flow, &activity) {
            *links.entry((from, to)).or_default() += quantity * amount;
        }
    }
    let rows: Vec<_> = links.into_iter().collect();
    let table = Table::of(&rows)
        .text("from_kind", |&(((kind, _), _), _)| kind)
        .text("from", |&(((_, name), _), _)| name)
        .text("to_kind", |&((_, (kind, _)), _)| kind)
        .text("to", |&((_, (_, name)), _)| name)
        .number("quantity", |&(_, quantity)| quantity);
    report.add("process", table)
}

fn links_of<'a>(model: &'a Model, flow: Flow, activity: &Activity) -> Vec<(Step<'a>, Step<'a>, f64)> {
    let item = |stock: Stock| ("item", model.name_of(stock.item()));
    let given = |from: Step<'a>| activity.gives.iter().map(move |&(stock, amount)| (from, item(stock), amount));
    let taken = |to: Step<'a>| activity.takes.iter().map(move |&(stock, amount)| (item(stock), to, amount));
    match flow {
        Flow::Purchase(supplier, ..) | Flow::Intake(supplier, ..) => {
            given(("supplier", model.name_of(supplier))).collect()
        }
        Flow::Outsourcing(..) => given(("outsourcing", "bought in")).collect(),
        Flow::Run(_, recipe) => {
            taken(("recipe", model.name_of(recipe))).chain(given(("recipe", model.name_of(recipe)))).collect()
        }
        _ if activity.is_discard => taken(("discards", "discarded")).collect(),
        _ => {
            let customer = flow.keys().find(|&(key, _)| key == Key::Customer);
            customer
                .into_iter()
                .flat_map(|(key, number)| taken(("customer", model.catalogue.names(key).get(number))))
                .collect()
        }
    }
}
