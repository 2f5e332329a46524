//! A model file into a [`Model`].

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::Arc;

use super::declare::{self, Tables};
use super::findings::Findings;
use super::gather::gather;
use super::node::{Node, Record};
use super::rows::{layout, scoped};
use super::settle::Settler;
use super::sheet::Setting;
use super::value::ValueReader;
use super::{changes, lints, money, payment_terms, settings, works};
use crate::model::catalogue::Catalogue;
use crate::model::field::Field;
use crate::model::schema::{Column, Key, SiteColumns, Table};
use crate::model::{About, Model};

const SETTINGS: [&str; 8] = ["format", "name", "description", "calendar", "finance", "units", "profiles", "what_ifs"];

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}

pub(crate) fn stem_of(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// The model as far as it can be read. With errors among the `findings`, it serves only to find more of them.
pub(crate) fn read(root: &Node, path: &Path, findings: &mut Findings) -> Option<Model> {
    let known: Vec<&str> =
        SETTINGS.into_iter().chain(Table::ALL.map(Table::name)).chain([payment_terms::NAME]).collect();
    findings.keep(refuse_other_files(root))?;
    let record = root.record("a model", &known, findings)?;
    let finance = settings::finance(record.get("finance"), findings);
    let calendar = super::calendar::calendar(record.get("calendar"), findings)?;
    findings.warnings.extend(lints::yearly_rates(record.get("finance"), &finance, &calendar));
    let mut about = about(&record, path, findings);
    let before = findings.errors.len();
    let mut tables = Tables(Vec::new());
    for table in Table::ALL {
        let products = tables.0.get(Table::Products as usize).and_then(Option::as_deref).unwrap_or_default();
        let setting =
            Setting { folder: folder_of(path), calendar: &calendar, catalogue: None, products, units: about.units() };
        let rows = record.get(table.name()).map(|node| gather(node, &layout(table), setting, findings));
        tables.0.push(rows);
    }
    // Where a table that declares names could not be read at all, every use of those names would be an error too.
    let unread =
        |key: Key| tables.0.get(key.declared_by() as usize).and_then(Option::as_ref).is_some_and(Vec::is_empty);
    if findings.errors.len() > before && Key::ALL.into_iter().any(unread) {
        return None;
    }
    about.profiles = settings::profiles(record.given("profiles"), &calendar, findings);
    let mut catalogue = declare::catalogue(&tables, &calendar, findings);
    if tables.rows(Table::Products).is_empty() {
        findings.error(root.place.says("the model has no products").with_help("add `products: [{product: NAME}]`"));
        return None;
    }

    let values = ValueReader { calendar: &calendar, profiles: &about.profiles };
    let mut fields = BTreeMap::new();
    let mut faulty = Vec::new();
    // The recipes come first, since they say which products have a material.
    for table in [Table::Recipes].into_iter().chain(Table::ALL.into_iter().filter(|&table| table != Table::Recipes)) {
        let before_table = findings.errors.len();
        fields.extend(table.columns().zip(table_fields(table, &tables, &catalogue, values, findings)));
        faulty.extend((findings.errors.len() > before_table).then_some(table));
        if table == Table::Recipes {
            let makes: &Field = &fields[&Column::Makes];
            let made: BTreeSet<u32> = makes.positive_cells().into_iter().map(|cell| cell[2]).collect();
            declare::mark_recipe_products(&mut catalogue, |product| made.contains(&product.0));
        }
    }
    let setting = Setting {
        folder: folder_of(path),
        calendar: &calendar,
        catalogue: Some(&catalogue),
        products: &[],
        units: about.units(),
    };
    let terms = record
        .get(payment_terms::NAME)
        .map(|node| gather(node, &payment_terms::layout(), setting, findings))
        .unwrap_or_default();
    fields.extend(payment_terms::read(&terms, &mut catalogue, &calendar, findings));
    fields.insert(Column::CreditLimit, settings::credit_limits(record.get("finance"), values, findings));
    let mut model = Model {
        about: Arc::new(about.clone()),
        calendar: Arc::new(calendar),
        catalogue: Arc::new(catalogue),
        finance,
        fields: fields.into_values().map(Arc::new).collect(),
        derived: Arc::default(),
        changes: Arc::default(),
        warnings: Arc::default(),
    };
    works::derive(&mut model, &tables);
    if model.has_credit_by_period() {
        model.derive_credit_limit();
    }
    check_sites(&model, &tables, &faulty, findings);
    if findings.errors.is_empty() {
        works::check(&model, &tables, findings);
        money::check(&model, &tables, record.get("finance"), findings);
    }
    about.what_ifs = changes::what_ifs(record.given("what_ifs"), &model, findings);
    about.what_if_rows = changes::what_if_rows(record.given("what_ifs"));
    about.sources = std::mem::take(&mut findings.sources);
    about.sheets = std::mem::take(&mut findings.sheets);
    model.about = Arc::new(about);
    let mut warnings = std::mem::take(&mut findings.warnings);
    warnings.extend(lints::warnings(&model, &tables));
    if findings.errors.is_empty() {
        warnings.extend(super::plausibility::warnings(&model, &tables));
        warnings.extend(super::works_lints::warnings(&model, &tables));
        warnings.extend(money::warnings(&model, &tables, &terms));
        warnings.extend(super::blank_prices::warnings(&model, &tables));
    }
    model.warnings = Arc::new(without_repeats(warnings));
    Some(model)
}

/// One workbook serves many tables, and its warnings would come with each.
pub(crate) fn without_repeats(mut warnings: Vec<crate::Diagnostic>) -> Vec<crate::Diagnostic> {
    let mut seen = rustc_hash::FxHashSet::default();
    warnings.retain(|warning| seen.insert(warning.clone()));
    warnings
}

fn refuse_other_files(root: &Node) -> super::findings::Reading<()> {
    if root.is_blank() {
        return Err(root.place.says("the model is empty").with_help("`harvestflow init DIR` writes one to start from"));
    }
    let entries = root.map("the model")?;
    let has = |key: &str| entries.iter().any(|entry| &*entry.key == key);
    if !has("products") && !has("demand") && !has("calendar") && (has("plants") || has("dcs") || has("purchases")) {
        return Err(root
            .place
            .says("this has no `products`, and looks like a plan")
            .with_help("give the model first, then the plan"));
    }
    Ok(())
}

fn about(record: &Record<'_>, path: &Path, findings: &mut Findings) -> About {
    let units = record.given("units").and_then(|units| units.record("`units`", &["money", "quantity"], findings));
    let mut unit = |key| units.as_ref().and_then(|units| units.text(key, findings));
    let money_unit = unit("money");
    let quantity_unit = unit("quantity");
    let name = record.text("name", findings).unwrap_or_else(|| stem_of(path));
    About { name, description: record.text("description", findings), money_unit, quantity_unit, ..About::default() }
}

fn table_fields(
    table: Table,
    tables: &Tables,
    catalogue: &Catalogue,
    values: ValueReader<'_>,
    findings: &mut Findings,
) -> Vec<Field> {
    let calendar = values.calendar;
    let Some(rows) = &tables.0[table as usize] else {
        return table
            .columns()
            .map(|column| Field::constant(column.without_table(), column.spec().step.count(calendar)))
            .collect();
    };
    let mut rows = scoped(rows, table.keys(), catalogue, calendar, findings);
    rows.retain(|(row, _)| findings.keep(works::check_row(table, row)).is_some());
    let field = |(position, column): (usize, Column)| {
        let settler = Settler { table: table.name(), keys: table.keys(), spec: column.spec(), catalogue, calendar };
        let statements = settler.statements(&rows, position, findings, |node| values.series(node, column.spec()));
        settler.field(&statements, findings)
    };
    table.columns().enumerate().map(field).collect()
}

/// Each site must stand at one level or be buildable, and have a size. A `faulty` table's gaps have been reported.
fn check_sites(model: &Model, tables: &Tables, faulty: &[Table], findings: &mut Findings) {
    for site in model.sites().filter(|site| !faulty.contains(&site.key().declared_by())) {
        let name = model.site_name(site);
        let columns = SiteColumns::of(site);
        let marked =
            |level: &&crate::LevelId| model.field(columns.existing).get([site.number(), level.0, 0, 0], 0) == 1.0;
        let (message, help) = if model.levels(site).iter().filter(marked).count() > 1 {
            (format!("{name} is marked `existing` at several levels"), "mark only the level at which it stands".into())
        } else if model.usable_levels(site).is_empty() {
            let help = "give `investment` for a site that could be built (0 if it is free), or `existing: true`";
            (format!("{name} has neither an `investment` nor `existing: true`"), help.into())
        } else if let Some((level, period)) = model.missing_size(site) {
            let size = columns.size.spec().name;
            let when = model.calendar().label(period);
            let message = format!("{name} has no `{size}` at level {} in {when}", model.level_name(site, level));
            (message, format!("give `{size}` for every period: a number, or `unlimited`"))
        } else {
            continue;
        };
        if let Some(place) = lints::declared_at(model, tables, site.key(), site.number()) {
            findings.error(place.says(message).with_help(help));
        }
    }
}
