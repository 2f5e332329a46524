//! What reading a works needs beyond its columns: what follows from the rows, and the errors that span several.

use std::sync::Arc;

use super::declare::Tables;
use super::findings::{Findings, Reading};
use super::lints::{declared_at, given_at};
use super::rows::{Row, Scope, scoped};
use crate::error::Diagnostic;
use crate::model::schema::{Column, Key, NONE, Table};
use crate::model::{ItemId, Model, PlantId};

pub(super) fn check_row(table: Table, row: &Row) -> Reading<()> {
    if table == Table::Recipes && row.name(2).is_none() {
        let error = row.place.says("this row of `recipes` names no `item`");
        return Err(error.with_help("give each item that a recipe `uses` or `makes` a row of its own"));
    }
    Ok(())
}

pub(super) fn derive(model: &mut Model, tables: &Tables) {
    model.derive_recipes();
    model.derive_markets();
    let products = model.catalogue.names(Key::Product);
    let mut has_outsource_max = vec![false; products.len()];
    let is_given =
        |row: &&Row| Tables::value(row, Column::OutsourceMax).is_some_and(|node| node.as_text() != Some("none"));
    for row in tables.rows(Table::Products).iter().filter(is_given) {
        match row.name(0).and_then(|name| products.find(name)) {
            Some(product) => has_outsource_max[product as usize] = true,
            None => has_outsource_max.fill(true),
        }
    }
    Arc::make_mut(&mut model.derived).has_outsource_max = has_outsource_max;

    // With `processing` left out every yield is 1, which must not open a way past a product's recipe.
    let is_made = |product: u32| !model.derived.makers[product as usize].is_empty();
    if tables.0[Table::Processing as usize].is_none() && model.products().any(|product| is_made(product.0)) {
        let by_product = model.catalogue.shape(Table::Processing.keys(), |position| position == 3);
        let chosen = |cell: [u32; 4]| is_made(cell[3]).then_some(0);
        let yields = model.field(Column::Yield).edited(by_product, chosen, |_, _, series| series.fill(NONE));
        model.set_field(Column::Yield, yields);
    }
}

pub(super) fn check(model: &Model, tables: &Tables, findings: &mut Findings) {
    for conflict in model.conflicts(|_| true) {
        let error = match given_at(model, tables, conflict.column, conflict.cells) {
            Some(place) => place.says(conflict.message),
            None => Diagnostic::new(conflict.message),
        };
        findings.error(error.with_help(conflict.help));
    }
    let makes_nothing = model.recipes().filter(|recipe| model.derived.recipes[recipe.index()].makes.is_empty());
    for recipe in makes_nothing.take(10) {
        let says =
            |place: &crate::error::Place| place.says(format!("the recipe {} makes nothing", model.name_of(recipe)));
        let help = "add a row with its `item` and what it `makes`; to throw goods away, give them a `disposal_cost`";
        findings
            .errors
            .extend(declared_at(model, tables, Key::Recipe, recipe.0).map(|place| says(place).with_help(help)));
    }
    // Whatever these rows have to report was reported when they were first read.
    let table = Table::PlantStock;
    for (row, scope) in
        scoped(tables.rows(table), table.keys(), &model.catalogue, model.calendar(), &mut Findings::default())
    {
        for column in [Column::PlantInitialStock, Column::PlantArriving] {
            findings.errors.extend(goods_that_cannot_count(model, row, scope, column));
        }
    }
}

/// A row that leaves out the plant or the item covers the places where its goods can count. There must be one.
fn goods_that_cannot_count(model: &Model, row: &Row, scope: Scope, column: Column) -> Option<Diagnostic> {
    let node = Tables::value(row, column)?;
    let plants = model.plants().filter(|plant| scope.cells[0].is_none_or(|named| named == plant.0));
    let items = || model.items().filter(|item| scope.cells[1].is_none_or(|named| named == item.0));
    let has_goods = |&(plant, item): &(PlantId, ItemId)| {
        model.field(column).series([plant.0, item.0, 0, 0]).iter().any(|&quantity| quantity > 0.0)
    };
    let places: Vec<(PlantId, ItemId)> =
        plants.flat_map(|plant| items().map(move |item| (plant, item))).filter(has_goods).collect();
    let exists = |plant: PlantId| model.existing_level(plant.into()).is_some();
    let counts = |&(plant, item): &(PlantId, ItemId)| model.can_start_with(column, plant, item);
    let is_zero =
        node.as_text().is_some_and(|text| super::number::parse_number(text).is_none_or(|number| number == 0.0));
    let &(plant, item) = places.iter().find(|place| exists(place.0)).or(places.first())?;
    if is_zero || places.iter().any(counts) {
        return None;
    }
    let name = column.spec().name;
    let [plant_name, item_name] = [model.name_of(plant), model.name_of(item)];
    Some(if exists(plant) {
        let error = node.place.says(format!("{plant_name} has `{name}` stock of {item_name}, but no store for it"));
        error.with_help("give it a `storage` above 0")
    } else {
        let error = node.place.says(format!("{plant_name} does not exist yet, so it can have no `{name}` {item_name}"));
        error.with_help("mark the plant `existing: true`, or take this value out")
    })
}
