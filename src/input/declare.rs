//! The names that a model's tables declare.

use super::findings::Findings;
use super::rows::{Row, Scope};
use super::settle::Settler;
use crate::model::calendar::Step;
use crate::model::catalogue::Catalogue;
use crate::model::names::{Names, fold};
use crate::model::schema::{Blank, ColumnSpec, Key, Range, Table};
use crate::model::{Calendar, LevelId, MaterialId};

/// The level of a site whose rows name none.
const STANDARD: &str = "standard";

/// The rows of each table, by [`Table`]; `None` where it is left out.
pub(crate) struct Tables(pub Vec<Option<Vec<Row>>>);

impl Tables {
    pub fn rows(&self, table: Table) -> &[Row] {
        self.0[table as usize].as_deref().unwrap_or_default()
    }

    /// Each name that the declaring table gives for `key`, with its row.
    pub fn declarations(&self, key: Key) -> impl Iterator<Item = (&str, &Row)> {
        let table = key.declared_by();
        let position = table.keys().iter().position(|&other| other == key);
        self.rows(table).iter().filter_map(move |row| match position {
            Some(position) => Some((row.name(position)?, row)),
            None => Some((row.values.last()?.as_ref()?.as_text().filter(|name| *name != "none")?, row)),
        })
    }
}

pub(crate) fn catalogue(tables: &Tables, calendar: &Calendar, findings: &mut Findings) -> Catalogue {
    let mut catalogue = Catalogue::default();
    for key in [Key::Product, Key::Supplier, Key::Plant, Key::Dc, Key::Customer] {
        catalogue.names[key as usize] = Names::sorted(tables.declarations(key).map(|(name, _)| name));
        if let (0, Some(row)) = (catalogue.names(key).len(), tables.rows(key.declared_by()).first()) {
            let error = row.place.says(format!("no row of `{}` names a {}", key.declared_by().name(), key.name()));
            findings.error(error.with_help(format!("add `{}:` and a name of your choice", key.name())));
        }
    }
    (catalogue.names[Key::PlantLevel as usize], catalogue.plant_levels) =
        levels(tables.rows(Table::Plants), catalogue.names(Key::Plant));
    (catalogue.names[Key::DcLevel as usize], catalogue.dc_levels) =
        levels(tables.rows(Table::Dcs), catalogue.names(Key::Dc));
    (catalogue.names[Key::Material as usize], catalogue.materials) = materials(tables, &catalogue, calendar, findings);
    catalogue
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

/// `material` is the last column of `products`. It is settled like any other, with numbers standing for names.
fn materials(
    tables: &Tables,
    catalogue: &Catalogue,
    calendar: &Calendar,
    findings: &mut Findings,
) -> (Names, Vec<MaterialId>) {
    let table = Table::Products;
    let products = catalogue.names(Key::Product);
    let mentioned = Names::in_order(tables.declarations(Key::Material).map(|(name, _)| name));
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
    let names = Names::sorted(chosen.iter().copied());
    let materials = chosen.iter().filter_map(|name| names.find(name)).map(MaterialId).collect();
    (names, materials)
}
