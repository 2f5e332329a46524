//! Warnings of the slips in a works that give a plausible wrong answer.

use std::collections::BTreeSet;

use super::declare::Tables;
use super::lints::{declared_at, given_at};
use super::rows::Row;
use crate::error::Diagnostic;
use crate::model::catalogue::told_apart;
use crate::model::schema::{Cell, Cells, Column, Key, Table};
use crate::model::{ItemId, LevelId, Model, Period, PlantId, RecipeId};
use crate::network::Stock;
use crate::text::{amount, listed};

/// Of each kind.
const MOST_WARNINGS: usize = 5;

struct Linter<'a> {
    model: &'a Model,
    tables: &'a Tables,
}

pub(super) fn warnings(model: &Model, tables: &Tables) -> Vec<Diagnostic> {
    if model.is_simple_chain() {
        return Vec::new();
    }
    let linter = Linter { model, tables };
    let mut warnings = Vec::new();
    let mut add = |found: &mut dyn Iterator<Item = Diagnostic>| warnings.extend(found.take(MOST_WARNINGS));
    add(&mut model.recipes().filter_map(|recipe| linter.runs_without_an_input(recipe)));
    add(&mut linter.sells_what_is_made().into_iter());
    add(&mut linter.terms_without_a_store().into_iter());
    add(&mut model.plants().filter_map(|plant| linter.storage_without_a_store(plant)));
    add(&mut model.items().filter_map(|item| linter.unused_material(item)));
    add(&mut model.items().filter_map(|item| linter.by_product_without_an_outlet(item)));
    add(&mut model.items().filter_map(|item| linter.ingredient_without_a_value(item)));
    add(&mut Stock::at_customers(model).filter_map(|stock| linter.pays_to_keep_waiting(stock)));
    add(&mut model.items().filter_map(|item| linter.young_again(item)));
    add(&mut linter.lead_times_past_the_horizon().into_iter());
    warnings
}

impl Linter<'_> {
    fn at_row(&self, column: Column, cells: Cells, message: String, help: &str) -> Option<Diagnostic> {
        Some(given_at(self.model, self.tables, column, cells)?.says(message).with_help(help))
    }

    fn at_name(&self, key: Key, number: u32, message: String, help: &str) -> Option<Diagnostic> {
        Some(declared_at(self.model, self.tables, key, number)?.says(message).with_help(help))
    }

    fn ever(&self, column: Column, cell: Cell, holds: impl Fn(f64) -> bool) -> bool {
        self.model.field(column).series(cell).iter().any(|&value| holds(value))
    }

    fn has_a_value(&self, column: Column, cell: Cell) -> bool {
        self.ever(column, cell, |value| !value.is_nan())
    }

    /// Each plant and period in which a recipe has a `production` cost at some level, and makes something.
    fn runs(&self, recipe: RecipeId) -> impl Iterator<Item = (PlantId, Period)> {
        let model = self.model;
        model.plants().flat_map(move |plant| {
            let levels: Vec<LevelId> = model.usable_levels(plant.into());
            let can_run = move |&period: &Period| {
                let today = model.at(period);
                levels.iter().any(|&level| today.run_cost(plant, level, recipe).is_some())
                    && model.derived.recipes[recipe.index()]
                        .makes
                        .iter()
                        .any(|&item| today.makes(plant, recipe, item) > 0.0)
            };
            model.calendar().periods().filter(can_run).map(move |period| (plant, period))
        })
    }

    fn runs_without_an_input(&self, recipe: RecipeId) -> Option<Diagnostic> {
        let model = self.model;
        let name = model.name_of(recipe);
        let uses = &model.derived.recipes[recipe.index()].uses;
        if self.runs(recipe).next().is_none() {
            let help = "a recipe runs only where `production` gives it a `cost`, which may be 0";
            return self.at_name(Key::Recipe, recipe.0, format!("the recipe {name} can run nowhere"), help);
        }
        let lacks = |(plant, period): (PlantId, Period)| {
            let amount = |ingredient: u32| model.at(period).get(Column::Uses, [recipe.0, plant.0, ingredient, 0]);
            Some((plant, period, *uses.iter().find(|&&ingredient| amount(ingredient) == 0.0)?))
        };
        let (plant, period, ingredient) = self.runs(recipe).find_map(lacks)?;
        let message = format!(
            "the recipe {name} can run at {} in {} without any {}, which it uses elsewhere",
            model.name_of(plant),
            model.calendar().label(period),
            model.catalogue.names(Key::Ingredient).get(ingredient)
        );
        let help = "`uses` is 0 wherever no row gives it; to limit where or when a recipe runs, give its `production` cost only there";
        self.at_row(Column::Uses, [Some(recipe.0), None, Some(ingredient), None], message, help)
    }

    fn sells_what_is_made(&self) -> Vec<Diagnostic> {
        let model = self.model;
        let rows = self.tables.rows(Table::Supply);
        let priced = || rows.iter().filter(|row| Tables::value(row, Column::SupplyPrice).is_some());
        let named: BTreeSet<u32> =
            priced().filter_map(|row| model.catalogue.find(Key::Material, row.name(1)?)).collect();
        let made = model.items().filter(|item| !model.derived.makers[item.index()].is_empty());
        let made: Vec<_> =
            made.filter_map(|item| model.material_of(item)).filter(|material| !named.contains(&material.0)).collect();
        let warning = |row: &Row| {
            let suppliers = || {
                model.suppliers().filter(|supplier| row.name(0).is_none_or(|name| model.find(name) == Some(*supplier)))
            };
            let is_on_sale = |material: &&crate::MaterialId| {
                suppliers().any(|supplier| self.has_a_value(Column::SupplyPrice, [supplier.0, material.0, 0, 0]))
            };
            let on_sale: Vec<&str> = made.iter().filter(is_on_sale).map(|&material| model.name_of(material)).collect();
            let message = format!(
                "this row of `supply` names no `material`, so it also puts on sale {}, which a recipe makes",
                listed(&on_sale, 4)
            );
            (!on_sale.is_empty()).then(|| row.place.says(message).with_help("name the `material` that is for sale"))
        };
        priced().filter(|row| row.name(1).is_none()).filter_map(warning).collect()
    }

    /// A row that leaves out the plant or the item is meant for the stores among those, if there is one.
    fn terms_without_a_store(&self) -> Vec<Diagnostic> {
        let model = self.model;
        let warning = |row: &Row| {
            let plants =
                || model.plants().filter(|&plant| row.name(0).is_none_or(|name| model.find(name) == Some(plant)));
            let named: Option<ItemId> = row.name(1).and_then(|name| model.find(name));
            let items: Vec<ItemId> = named.map_or_else(|| model.items().collect(), |item| vec![item]);
            let places = || plants().flat_map(|plant| items.iter().map(move |&item| (plant, item)));
            let has_effect = |column: Column| {
                let departs = |value: f64| value != column.spec().default_value();
                Tables::value(row, column).is_some()
                    && places().any(|(plant, item)| self.ever(column, [plant.0, item.0, 0, 0], departs))
            };
            let column = [Column::PlantHoldingCost, Column::PlantShrink, Column::PlantShelfLife]
                .into_iter()
                .find(|&column| has_effect(column))?;
            let (subject, lack) = match named {
                Some(item) => (model.name_of(item), "but no `storage`, so it cannot be kept"),
                None => ("each item", "but none has a `storage`, so nothing can be kept"),
            };
            let message = format!("{subject} has a `{}` {lack}", column.spec().name);
            let help = "give `storage` in `plant_stock`, in units of the item, or `unlimited`";
            (!places().any(|(plant, item)| model.is_store(plant, item)))
                .then(|| row.place.says(message).with_help(help))
        };
        self.tables.rows(Table::PlantStock).iter().filter_map(warning).collect()
    }

    fn storage_without_a_store(&self, plant: PlantId) -> Option<Diagnostic> {
        let model = self.model;
        let is_limited = |level: &LevelId| {
            self.ever(Column::PlantStorage, [plant.0, level.0, 0, 0], |room| room > 0.0 && room.is_finite())
        };
        if !model.levels(plant.into()).iter().any(is_limited) || model.items().any(|item| model.is_store(plant, item)) {
            return None;
        }
        let message = format!("{} has a `storage`, but no store to use it", model.name_of(plant));
        let help = "a plant keeps only the items to which `plant_stock` gives a `storage` of their own";
        self.at_row(Column::PlantStorage, [Some(plant.0), None, None, None], message, help)
    }

    fn unused_material(&self, item: ItemId) -> Option<Diagnostic> {
        let model = self.model;
        let material = model.material_of(item).filter(|_| model.product_of(item).is_none())?;
        let is_used = !model.derived.users[item.index()].is_empty()
            || !model.derived.makers[item.index()].is_empty()
            || model.products().any(|product| model.material(product) == material);
        let message = format!("nothing uses the material {}", model.name_of(item));
        self.at_name(Key::Material, material.0, message, "give it to a recipe that `uses` it").filter(|_| !is_used)
    }

    fn by_product_without_an_outlet(&self, item: ItemId) -> Option<Diagnostic> {
        let model = self.model;
        let recipe = *model.derived.makers[item.index()].first()?;
        let is_taken = |stock: Stock| {
            model
                .calendar()
                .periods()
                .filter_map(|period| stock.sale(model, period))
                .any(|sale| sale.most(sale.demand) > 0.0)
        };
        let can_be_discarded =
            |stock: Stock| model.calendar().periods().any(|period| stock.disposal_cost(model, period).is_some());
        let has_an_outlet = !model.derived.users[item.index()].is_empty()
            || model
                .product_of(item)
                .is_some_and(|product| model.customers().any(|customer| is_taken(Stock::Demand(customer, product))))
            || Stock::of_item(model, item).any(can_be_discarded);
        if has_an_outlet {
            return None;
        }
        let [recipe_name, name] = [model.name_of(recipe), model.name_of(item)];
        let message = format!(
            "{recipe_name} makes {name}, which nobody takes and has no `disposal_cost`, so the recipe stops once no more can be stored"
        );
        let help = "give it a customer with an `up_to`, or a `disposal_cost` in `plant_stock`, which may be 0";
        self.at_row(Column::Makes, [Some(recipe.0), None, Some(item.0), None], message, help)
    }

    fn ingredient_without_a_value(&self, item: ItemId) -> Option<Diagnostic> {
        let model = self.model;
        for quality in model.qualities() {
            let cell = |item: u32| [item, quality.0, 0, 0];
            let Some(limit) = [Column::QualityMin, Column::QualityMax]
                .into_iter()
                .find(|&limit| self.has_a_value(limit, cell(item.0)))
            else {
                continue;
            };
            let used = model.derived.makers[item.index()]
                .iter()
                .flat_map(|recipe| &model.derived.recipes[recipe.index()].uses);
            let ingredients: BTreeSet<u32> = used.copied().filter(|&used| model.resource_of(used).is_none()).collect();
            let (with, without): (Vec<u32>, Vec<u32>) =
                ingredients.iter().partition(|&&used| self.has_a_value(Column::QualityValue, cell(used)));
            if !with.is_empty() && !without.is_empty() {
                let names = listed(without.iter().map(|&used| model.name_of(ItemId(used))), 4);
                let message = format!(
                    "the mix for {} has a limit on {}, and leaves out {names} for lack of a `value`",
                    model.name_of(item),
                    model.name_of(quality)
                );
                let help = "an ingredient that thins the mix needs `value: 0`; one that is no part of it, such as a can, needs none";
                return self.at_row(limit, [Some(item.0), Some(quality.0), None, None], message, help);
            }
        }
        None
    }

    fn pays_to_keep_waiting(&self, stock: Stock) -> Option<Diagnostic> {
        let model = self.model;
        let rise = |period: Period| {
            let sale = stock.sale(model, period)?;
            let cost = sale.backorder_cost.filter(|_| sale.demand > 0.0)?;
            let rise = stock.sale(model, period.next())?.price - sale.price;
            (rise > cost * (1.0 + 1e-9)).then_some((period, rise, cost))
        };
        let (period, rise, cost) = model.calendar().periods().find_map(rise)?;
        let [(_, customer), (_, product)] = stock.keys();
        let cells = [Some(customer), Some(product), None, None];
        let message = format!(
            "after {}, the price for {} rises by {}, which is more than the `backorder_cost` of {}, so it pays to keep the customer waiting",
            model.calendar().label(period),
            model.catalogue.describe(Table::Demand.keys(), cells),
            amount(rise),
            amount(cost)
        );
        self.at_row(
            Column::BackorderCost,
            cells,
            message,
            "late goods are sold at the later price; raise the `backorder_cost`",
        )
    }

    fn young_again(&self, item: ItemId) -> Option<Diagnostic> {
        let model = self.model;
        let returns_to = |start: PlantId| {
            let mut reached = BTreeSet::new();
            let mut next = vec![start];
            while let Some(from) = next.pop() {
                let has_lane =
                    |to: &PlantId| *to != from && self.has_a_value(Column::MoveCost, [from.0, to.0, item.0, 0]);
                next.extend(model.plants().filter(has_lane).filter(|&to| reached.insert(to)));
            }
            reached.contains(&start)
        };
        let plant =
            model.plants().find(|&plant| Stock::Plant(plant, item).shelf_life(model).is_some() && returns_to(plant))?;
        let message = format!(
            "{} has a `shelf_life`, but can be moved from {} and back again, which makes it young again",
            model.name_of(item),
            model.name_of(plant)
        );
        let help = "age counts from arrival in a store; give `between_plants` lanes for it in one direction only";
        self.at_row(Column::PlantShelfLife, [Some(plant.0), Some(item.0), None, None], message, help)
    }

    fn lead_times_past_the_horizon(&self) -> Vec<Diagnostic> {
        let periods = self.model.calendar().period_count() as f64;
        let warning = |&column: &Column| {
            let field = self.model.field(column);
            let cell = field.shape().cells().find(|&cell| field.get(cell, 0) >= periods)?;
            let message = format!(
                "a `lead_time` of {} is as long as the whole horizon, so nothing can arrive",
                field.get(cell, 0)
            );
            self.at_row(column, told_apart(field.shape(), cell), message, "it counts periods, not days")
        };
        Column::ALL.iter().filter(|column| column.spec().name == "lead_time").filter_map(warning).collect()
    }
}
