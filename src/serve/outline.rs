//! What the page needs to know of the files to draw its editors: names, periods, sites, targets and plans.

use std::collections::BTreeSet;
use std::path::Path;

use serde_json::{Map, Value, json};

use super::draft::{Draft, keys_of, period_labels};
use super::question::digest;
use super::sliders::sliders;
use super::sources::Snapshot;
use crate::model::calendar::Step;
use crate::model::finance::FinanceKey;
use crate::model::schema::{Column, Key, SiteColumns, Table};
use crate::model::{Model, Site};
use crate::network::flows_without_goods;
use crate::plan::{Flow, FlowTable, Plan};
use crate::text::amount;

pub(super) fn outline(snapshot: &Snapshot) -> Value {
    let model = &snapshot.model;
    let calendar = model.calendar();
    let what_if = |(name, changes): &(String, Vec<crate::Change>)| json!({ "name": name, "changes": changes.iter().map(ToString::to_string).collect::<Vec<_>>() });
    let year = |year| json!({ "label": calendar.year_label(year), "key": calendar.year_text(year) });
    let whole_path = std::path::absolute(&snapshot.paths.model).unwrap_or_else(|_| snapshot.paths.model.clone());
    json!({
        "version": snapshot.version,
        // The browser keeps unsaved edits under this.
        "id": digest(&whole_path.to_string_lossy()),
        "name": model.name(),
        "money_unit": model.about.money_unit,
        "periods": period_labels(model),
        "seasons": calendar.periods().map(|period| calendar.season(period)).collect::<Vec<_>>(),
        "years": (0..calendar.years()).map(year).collect::<Vec<_>>(),
        "sites": model.sites().filter_map(|site| site_outline(model, site)).collect::<Vec<_>>(),
        "tables": FlowTable::ALL.map(|table| table_outline(model, table)),
        "what_ifs": model.about.what_ifs.iter().map(what_if).collect::<Vec<_>>(),
        "sliders": sliders(model),
        "targets": targets(model),
        "plans": plans(snapshot),
        "folders": snapshot.folders().into_iter().map(Path::to_string_lossy).collect::<Vec<_>>(),
        "shocks": snapshot.paths.shocks.as_deref().map(Path::to_string_lossy),
        "warnings": snapshot.warnings().iter().map(ToString::to_string).collect::<Vec<_>>(),
    })
}

/// Where no plan was given, the existing sites stand in for one.
fn plans(snapshot: &Snapshot) -> Vec<Value> {
    let entry = |path: Option<&Path>, plan: &Plan| {
        let draft = Draft::of(plan, &snapshot.model);
        let folder = snapshot.folders().into_iter().position(|folder| path.and_then(Path::parent) == Some(folder));
        json!({
            "file": path.map(Path::to_string_lossy),
            "file_name": path.and_then(Path::file_name).map(|name| name.to_string_lossy()),
            "folder": folder.unwrap_or(0),
            "digest": digest(&draft),
            "draft": draft,
        })
    };
    if snapshot.plans.is_empty() {
        return vec![entry(None, &Plan::existing(&snapshot.model))];
    }
    snapshot.paths.plans.iter().zip(&snapshot.plans).map(|(path, plan)| entry(Some(path), plan)).collect()
}

/// `None` for a site that does not exist and can never be built.
fn site_outline(model: &Model, site: Site) -> Option<Value> {
    let periods = || model.calendar().periods();
    let level_outline = |level: crate::LevelId| {
        let investments: Vec<Option<f64>> = periods().map(|period| model.at(period).investment(site, level)).collect();
        let size_column = SiteColumns::of(site).size;
        let sizes = model.field(size_column).series([site.number(), level.0, 0, 0]);
        let largest = sizes.iter().copied().fold(0.0, f64::max);
        json!({
            "name": model.level_name(site, level),
            "size": format!("{} {}", size_column.spec().name, amount(largest)),
            "investments": investments,
        })
    };
    let levels: Vec<Value> = model.usable_levels(site).into_iter().map(level_outline).collect();
    if levels.is_empty() {
        return None;
    }
    let exists = model.existing_level(site).is_some();
    Some(json!({ "kind": site.key().name(), "name": model.site_name(site), "exists": exists, "levels": levels }))
}

fn key_outline(model: &Model, key: Key) -> Value {
    let names: Vec<&str> = model.catalogue.nameable(key).map(|number| model.catalogue.names(key).get(number)).collect();
    json!({ "key": key.name(), "names": names })
}

fn table_outline(model: &Model, table: FlowTable) -> Value {
    // There are few contracts and loans, so the page shows each that is on offer, even where the plan has none of it.
    let offered = model.calendar().periods().flat_map(|period| flows_without_goods(model, period));
    let offered: BTreeSet<Flow> = offered.filter(|flow| flow.table() == table).collect();
    json!({
        "name": table.name(),
        "is_used": FlowTable::of_model(model).contains(&table),
        "is_yearly": table.column().step == Step::Year,
        "keys": table.keys().iter().map(|&key| key_outline(model, key)).collect::<Vec<_>>(),
        "offered": offered.into_iter().map(|flow| keys_of(flow, model)).collect::<Vec<_>>(),
    })
}

/// By table, the columns that a change can alter and the keys that narrow them.
fn targets(model: &Model) -> Vec<Value> {
    let group = |name: &str, keys: Vec<Value>, columns: Map<String, Value>| json!({ "table": name, "keys": keys, "columns": columns });
    let step_name = |step: Step| match step {
        Step::Once => json!("once"),
        Step::Year => json!("year"),
        Step::Period => json!("period"),
    };
    let of_finance = FinanceKey::ALL.into_iter().map(|key| {
        let step = if key == FinanceKey::CreditLimit { Step::Period } else { Step::Once };
        (key.spec().name.to_owned(), step_name(step))
    });
    let mut groups = vec![group("finance", Vec::new(), of_finance.collect())];
    let after = || Map::from_iter([("after".to_owned(), step_name(Step::Once))]);
    if [Column::SupplierAfter, Column::CustomerAfter].into_iter().any(|column| has_values(model, column)) {
        let keys = [Key::Supplier, Key::Customer].map(|key| key_outline(model, key));
        groups.push(group("payment_terms", keys.into(), after()));
    }
    for table in Table::ALL {
        let is_fixed = |column: &Column| matches!(column, Column::PlantExisting | Column::DcExisting);
        let has_cells = table.keys().iter().all(|&key| model.catalogue.names(key).len() > 0);
        let columns = table.columns().filter(|column| has_cells && !is_fixed(column));
        let columns: Map<String, Value> =
            columns.map(|column| (column.spec().name.to_owned(), step_name(column.spec().step))).collect();
        if !columns.is_empty() {
            groups.push(group(
                table.name(),
                table.keys().iter().map(|&key| key_outline(model, key)).collect(),
                columns,
            ));
        }
    }
    groups
}

fn has_values(model: &Model, column: Column) -> bool {
    model.values_of(column).any(|value| !value.is_nan())
}
