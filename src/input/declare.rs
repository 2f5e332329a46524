//! The names that a model's tables declare.

use super::findings::Findings;
use super::node::Node;
use super::rows::{Row, Scope};
use super::settle::Settler;
use crate::error::Diagnostic;
use crate::model::calendar::Step;
use crate::model::catalogue::Catalogue;
use crate::model::names::{Names, fold};
use crate::model::schema::{Blank, Column, ColumnSpec, Key, Range, Table};
use crate::model::{Calendar, ItemId, LevelId, MaterialId, ProductId};

/// The level of a site whose rows name none.
const STANDARD: &str = "standard";

/// The rows of each table, by [`Table`]; `None` where it is left out.
pub(crate) struct Tables(pub Vec<Option<Vec<Row>>>);

impl Tables {
    pub fn rows(&self, table: Table) -> &[Row] {
        self.0.get(table as usize).and_then(Option::as_deref).unwrap_or_default()
    }

    /// Each name that is declared for `key`, with its row.
    pub fn declarations(&self, key: Key) -> Vec<(&str, &Row)> {
        let named_in = |table: Table, key: Key| {
            let position = table.keys().iter().position(|&other| other == key);
            self.rows(table).iter().filter_map(move |row| Some((row.name(position?)?, row)))
        };
        match key.kind() {
            Key::Material => named_in(Table::Materials, key).chain(self.materials_of_products()).collect(),
            Key::Item => {
                named_in(Table::Products, Key::Product).chain(named_in(Table::Materials, Key::Material)).collect()
            }
            Key::Ingredient => [self.declarations(Key::Item), self.declarations(Key::Resource)].concat(),
            key => named_in(key.declared_by(), key).collect(),
        }
    }

    /// `material` is the last column of `products`.
    fn materials_of_products(&self) -> impl Iterator<Item = (&str, &Row)> {
        let rows = self.rows(Table::Products).iter();
        rows.filter_map(|row| Some((row.values.last()?.as_ref()?.as_text().filter(|name| *name != "none")?, row)))
    }

    fn names(&self, key: Key) -> impl Iterator<Item = &str> {
        self.declarations(key).into_iter().map(|(name, _)| name)
    }

    fn listed_materials(&self) -> impl Iterator<Item = &str> {
        self.rows(Table::Materials).iter().filter_map(|row| row.name(0))
    }

    /// The value of a column in a row of its table.
    pub fn value(row: &Row, column: Column) -> Option<&Node> {
        row.values[column.table().columns().position(|other| other == column)?].as_ref()
    }
}

/// The names. Which products have no material is not known until the recipes are: see [`mark_recipe_products`].
pub(crate) fn catalogue(tables: &Tables, calendar: &Calendar, findings: &mut Findings) -> Catalogue {
    let mut catalogue = Catalogue::default();
    for key in [
        Key::Product,
        Key::Supplier,
        Key::Plant,
        Key::Dc,
        Key::Customer,
        Key::Recipe,
        Key::Resource,
        Key::Quality,
        Key::CashItem,
        Key::Loan,
    ] {
        catalogue.names[key as usize] = Names::sorted(tables.names(key));
        if catalogue.names(key).len() == 0 {
            findings
                .errors
                .extend(tables.rows(key.declared_by()).first().map(|row| names_none(row, key.declared_by(), key)));
        }
    }
    if tables.listed_materials().next().is_none() {
        findings
            .errors
            .extend(tables.rows(Table::Materials).first().map(|row| names_none(row, Table::Materials, Key::Material)));
    }
    (catalogue.names[Key::PlantLevel as usize], catalogue.plant_levels) =
        levels(tables.rows(Table::Plants), catalogue.names(Key::Plant));
    (catalogue.names[Key::DcLevel as usize], catalogue.dc_levels) =
        levels(tables.rows(Table::Dcs), catalogue.names(Key::Dc));
    add_materials(tables, &mut catalogue, calendar, findings);
    add_items(tables, &mut catalogue, findings);
    catalogue
}

fn names_none(row: &Row, table: Table, key: Key) -> Diagnostic {
    let error = row.place.says(format!("no row of `{}` names a {}", table.name(), key.name()));
    error.with_help(format!("add `{}:` and a name of your choice", key.name()))
}

/// A site has the levels that rows name with it, or with no site; failing those, the standard one.
fn levels(rows: &[Row], sites: &Names) -> (Names, Vec<Vec<LevelId>>) {
    let mut of_site: Vec<Vec<&str>> = vec![Vec::new(); sites.len()];
    for row in rows {
        let Some(level) = row.name(1) else { continue };
        match row.name(0).and_then(|site| sites.find(site)) {
            Some(site) => of_site[site as usize].push(level),
            None => of_site.iter_mut().for_each(|levels| levels.push(level)),
        }
    }
    let standard = of_site.iter().any(Vec::is_empty).then_some(STANDARD);
    let names = Names::sorted(rows.iter().filter_map(|row| row.name(1)).chain(standard));
    let numbered = |typed: &Vec<&str>| {
        let typed = if typed.is_empty() { &[STANDARD][..] } else { typed };
        let mut levels: Vec<LevelId> = typed.iter().filter_map(|level| names.find(level)).map(LevelId).collect();
        levels.sort_by_cached_key(|level| fold(names.get(level.0)));
        levels.dedup();
        levels
    };
    let levels = of_site.iter().map(numbered).collect();
    (names, levels)
}

/// A product's `material` is settled like any other column, with numbers standing for names.
fn add_materials(tables: &Tables, catalogue: &mut Catalogue, calendar: &Calendar, findings: &mut Findings) {
    let table = Table::Products;
    let products = catalogue.names(Key::Product);
    let mentioned = Names::in_order(tables.materials_of_products().map(|(name, _)| name));
    let spec = ColumnSpec { name: "material", step: Step::Once, range: Range::Count, blank: Blank::Absent };
    let settler = Settler { table: table.name(), keys: table.keys(), spec, catalogue, calendar };
    let rows: Vec<(&Row, Scope)> = tables
        .rows(table)
        .iter()
        .filter_map(|row| Some((row, row.scope(table.keys(), catalogue, calendar, findings)?)))
        .collect();
    let statements = settler.statements(&rows, table.columns().count(), findings, |node| {
        Ok(vec![Some(mentioned.find(node.name("material")?).map_or(spec.default_value(), f64::from))])
    });
    let field = settler.field(&statements, findings);
    let of_product = |product: u32| match field.get([product, 0, 0, 0], 0) {
        own if own.is_nan() => products.get(product),
        material => mentioned.get(material as u32),
    };
    let chosen: Vec<&str> = (0..products.len() as u32).map(of_product).collect();
    let names = Names::sorted(chosen.iter().copied().chain(tables.listed_materials()));
    let materials = chosen.iter().filter_map(|name| names.find(name)).map(MaterialId).collect();
    let names_none = (0..products.len() as u32).map(|product| field.get([product, 0, 0, 0], 0).is_nan()).collect();
    catalogue.materials = materials;
    catalogue.has_no_material = names_none;
    catalogue.is_placeholder = vec![false; names.len()];
    catalogue.names[Key::Material as usize] = names;
}

fn add_items(tables: &Tables, catalogue: &mut Catalogue, findings: &mut Findings) {
    let listed = Names::sorted(tables.listed_materials());
    let items = Names::in_order(catalogue.names(Key::Product).iter().chain(listed.iter()));
    let materials = catalogue.names(Key::Material);
    let item_materials = items.iter().map(|name| listed.find(name).and(materials.find(name)).map(MaterialId)).collect();
    catalogue.listed = materials.iter().map(|name| listed.find(name).and(items.find(name)).map(ItemId)).collect();
    catalogue.item_materials = item_materials;
    if let Some((name, row)) =
        tables.declarations(Key::Resource).into_iter().find(|(name, _)| items.find(name).is_some())
    {
        let error = row.place.says(format!("the resource `{name}` has the name of an item"));
        findings.error(error.with_help("a recipe's row could mean either; rename one of them"));
    }
    catalogue.names[Key::Ingredient as usize] =
        Names::in_order(items.iter().chain(catalogue.names(Key::Resource).iter()));
    catalogue.names[Key::Item as usize] = items;
}

/// A product that a recipe makes, and that names no material, has none. Any other has the material of its own name.
pub(crate) fn mark_recipe_products(catalogue: &mut Catalogue, is_made: impl Fn(ProductId) -> bool) {
    for (product, has_none) in (0..).zip(&mut catalogue.has_no_material) {
        *has_none &= is_made(ProductId(product));
    }
    catalogue.is_placeholder = catalogue.listed.iter().map(Option::is_none).collect();
    for (material, has_none) in catalogue.materials.iter().zip(&catalogue.has_no_material) {
        catalogue.is_placeholder[material.index()] &= has_none;
    }
}
