//! What `check` shows of a works: how its recipes were read, and what they need to meet demand.

use serde::Serialize;

use crate::model::schema::{Column, Key};
use crate::model::{ItemId, MaterialId, Model, ProductId, RecipeId};
use crate::text::{amount, listed};

/// Each round carries a need one recipe upstream.
const MOST_ROUNDS: usize = 50;

#[derive(Clone, Debug, Serialize)]
pub(super) struct RecipeInWords {
    pub recipe: String,
    pub uses: String,
    pub makes: String,
}

/// An amount that differs by plant or period is given as a range.
pub(super) fn recipe_in_words(model: &Model, recipe: RecipeId) -> RecipeInWords {
    let line = |column: Column, ingredient: u32| {
        let values = model.plants().flat_map(|plant| model.field(column).series([recipe.0, plant.0, ingredient, 0]));
        let least = amount(values.copied().fold(f64::INFINITY, f64::min));
        let most = amount(model.most_in_recipe(column, recipe, ingredient));
        let name = model.catalogue.names(Key::Ingredient).get(ingredient);
        if least == most { format!("{most} {name}") } else { format!("{least} to {most} {name}") }
    };
    let lines = &model.derived.recipes[recipe.index()];
    RecipeInWords {
        recipe: model.name_of(recipe).to_owned(),
        uses: lines.uses.iter().map(|&used| line(Column::Uses, used)).collect::<Vec<_>>().join(", "),
        makes: lines.makes.iter().map(|made| line(Column::Makes, made.0)).collect::<Vec<_>>().join(", "),
    }
}

/// Its material, or else the items that its recipes use.
pub(super) fn made_of(model: &Model, product: ProductId) -> String {
    if model.has_material(product) {
        return model.name_of(model.material(product)).to_owned();
    }
    let used =
        model.derived.makers[product.index()].iter().flat_map(|recipe| &model.derived.recipes[recipe.index()].uses);
    let items: std::collections::BTreeSet<u32> =
        used.copied().filter(|&used| model.resource_of(used).is_none()).collect();
    listed(items.into_iter().map(|item| model.name_of(ItemId(item))), 3)
}

/// All but those that only recipes make.
pub(super) fn bought_materials(model: &Model) -> impl Iterator<Item = MaterialId> {
    model.catalogue.nameable(Key::Material).map(MaterialId).filter(|&material| {
        let is_made = model.item_of(material).is_some_and(|item| !model.derived.makers[item.index()].is_empty());
        let is_on_sale =
            |supplier| model.calendar().periods().any(|period| model.at(period).availability(supplier, material) > 0.0);
        !is_made || model.suppliers().any(is_on_sale)
    })
}

/// By item and season: what demand needs in a mean year, if the recipes that make an item as their main output share it
/// equally. Empty where there are no recipes.
pub(super) fn needs_through_recipes(model: &Model) -> Vec<Vec<f64>> {
    let calendar = model.calendar();
    if model.recipes().len() == 0 {
        return Vec::new();
    }
    let mut demand = vec![vec![0.0; calendar.seasons()]; model.items().len()];
    for (product, period) in
        model.products().flat_map(|product| calendar.periods().map(move |period| (product, period)))
    {
        demand[product.index()][calendar.season_index(period)] +=
            model.demand_in(product, period) / calendar.years() as f64;
    }
    let is_main = |recipe: &&RecipeId, item: ItemId| model.derived.recipes[recipe.index()].makes[0] == item;
    // For each recipe's input: the item that it is for, and how much of it a unit of that takes.
    let mut inputs: Vec<(ItemId, ItemId, f64)> = Vec::new();
    for item in model.items() {
        let makers: Vec<&RecipeId> =
            model.derived.makers[item.index()].iter().filter(|recipe| is_main(recipe, item)).collect();
        for &&recipe in &makers {
            let runs = 1.0 / (makers.len() as f64 * model.most_in_recipe(Column::Makes, recipe, item.0));
            let used =
                model.derived.recipes[recipe.index()].uses.iter().filter(|&&used| model.resource_of(used).is_none());
            inputs.extend(
                used.map(|&used| (ItemId(used), item, runs * model.most_in_recipe(Column::Uses, recipe, used))),
            );
        }
    }
    let mut needs = demand.clone();
    for _ in 0..MOST_ROUNDS {
        let mut next = demand.clone();
        for &(input, output, amount) in &inputs {
            next[input.index()]
                .iter_mut()
                .zip(&needs[output.index()])
                .for_each(|(need, of_output)| *need += amount * of_output);
        }
        if next == needs {
            break;
        }
        needs = next;
    }
    needs
}
