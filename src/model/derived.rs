//! What follows from a model's columns, worked out once because it is asked for often.

use std::sync::Arc;

use super::Model;
use super::field::Field;
use super::ids::{ItemId, ProductId, RecipeId};
use super::schema::Column;

#[derive(Clone, Debug, Default)]
pub(crate) struct Derived {
    /// By recipe.
    pub recipes: Vec<RecipeLines>,
    /// By item: the recipes that make it, and those that use it, at some plant and time.
    pub makers: Vec<Vec<RecipeId>>,
    pub users: Vec<Vec<RecipeId>>,
    /// By product: whether some customer has an `up_to` for it.
    pub has_open_market: Vec<bool>,
    /// By product: whether a row or a change gives its `outsource_max`.
    pub has_outsource_max: Vec<bool>,
}

/// What a recipe uses and makes at some plant and time.
#[derive(Clone, Debug, Default)]
pub(crate) struct RecipeLines {
    /// Items and resources, by their numbers as ingredients.
    pub uses: Vec<u32>,
    /// The one that it makes most of comes first.
    pub makes: Vec<ItemId>,
}

impl Model {
    /// Replaces a column, and all that follows from it.
    pub(crate) fn set_field(&mut self, column: Column, field: Field) {
        self.fields[column as usize] = Arc::new(field);
        match column {
            Column::Uses | Column::Makes => self.derive_recipes(),
            Column::UpTo => self.derive_markets(),
            Column::CreditLimit => self.derive_credit_limit(),
            _ => {}
        }
    }

    pub(crate) fn derive_markets(&mut self) {
        let up_to = self.field(Column::UpTo);
        let has_a_value = |cell| up_to.series(cell).iter().any(|value| !value.is_nan());
        let is_open = |product: ProductId| self.customers().any(|customer| has_a_value([customer.0, product.0, 0, 0]));
        Arc::make_mut(&mut self.derived).has_open_market = self.products().map(is_open).collect();
    }

    pub(crate) fn derive_recipes(&mut self) {
        let mut recipes = vec![RecipeLines::default(); self.recipes().len()];
        let mut makers = vec![Vec::new(); self.items().len()];
        let mut users = makers.clone();
        for (recipe, ingredient) in self.recipe_lines(Column::Uses) {
            recipes[recipe.index()].uses.push(ingredient);
            if let Some(users) = users.get_mut(ingredient as usize) {
                users.push(recipe);
            }
        }
        for (recipe, ingredient) in self.recipe_lines(Column::Makes) {
            if let Some(makers) = makers.get_mut(ingredient as usize) {
                makers.push(recipe);
                recipes[recipe.index()].makes.push(ItemId(ingredient));
            }
        }
        for (recipe, lines) in self.recipes().zip(&mut recipes) {
            lines.makes.sort_by(|&a, &b| self.most_made(recipe, b).total_cmp(&self.most_made(recipe, a)));
        }
        let derived = Arc::make_mut(&mut self.derived);
        derived.recipes = recipes;
        derived.makers = makers;
        derived.users = users;
    }

    /// Each recipe and ingredient for which a column of `recipes` is ever above 0, in order.
    pub(crate) fn recipe_lines(&self, column: Column) -> Vec<(RecipeId, u32)> {
        let field = self.field(column);
        let all_if_alike = |position: usize, name: u32| {
            let count = self.catalogue.names(column.table().keys()[position]).len() as u32;
            if field.shape().0[position] == 1 { 0..count } else { name..name + 1 }
        };
        let mut lines = Vec::new();
        for [recipe, _, ingredient, _] in field.positive_cells() {
            for recipe in all_if_alike(0, recipe) {
                lines.extend(all_if_alike(2, ingredient).map(|ingredient| (RecipeId(recipe), ingredient)));
            }
        }
        lines.sort_unstable();
        lines.dedup();
        lines
    }

    /// The largest value of a column of `recipes`, over all plants and periods.
    pub(crate) fn most_in_recipe(&self, column: Column, recipe: RecipeId, ingredient: u32) -> f64 {
        let series = self.plants().flat_map(|plant| self.field(column).series([recipe.0, plant.0, ingredient, 0]));
        series.copied().fold(0.0, f64::max)
    }

    fn most_made(&self, recipe: RecipeId, item: ItemId) -> f64 {
        self.most_in_recipe(Column::Makes, recipe, item.0)
    }
}
