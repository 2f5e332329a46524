//! The usual size of a model's quantities, in whatever unit it counts them.

use super::schema::Column;
use super::{ItemId, Model, Period, ProductId, RecipeId};

/// The mean of the finite values above 0.
pub(crate) fn positive_mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut sum = 0.0;
    let mut count = 0.0;
    for value in values.into_iter().filter(|&value| value > 0.0 && value.is_finite()) {
        sum += value;
        count += 1.0;
    }
    (count > 0.0).then_some(sum / count)
}

impl Model {
    /// By item: what a customer usually asks for in a period, or what recipes take or give when they make that much.
    /// Any other item takes the size of its own limits, or else that of the other items, or else that of the model's.
    pub(crate) fn usual_quantities(&self) -> Vec<f64> {
        let mut sizes: Vec<Option<f64>> = self.items().map(|item| self.usual_demand(self.product_of(item)?)).collect();
        self.spread_through_recipes(&mut sizes, self.items().collect());
        for item in self.items() {
            if sizes[item.index()].is_none() {
                sizes[item.index()] = self.usual_limit_of(item);
                self.spread_through_recipes(&mut sizes, vec![item]);
            }
        }
        let fallback = positive_mean(sizes.iter().flatten().copied()).or_else(|| self.usual_limit()).unwrap_or(1.0);
        let unknown: Vec<ItemId> = self.items().filter(|item| sizes[item.index()].is_none()).collect();
        for item in unknown {
            sizes[item.index()].get_or_insert(fallback);
            self.spread_through_recipes(&mut sizes, vec![item]);
        }
        sizes.into_iter().flatten().collect()
    }

    fn usual_demand(&self, product: ProductId) -> Option<f64> {
        self.mean_by_customer(Column::Demand, product)
    }

    fn mean_by_customer(&self, column: Column, product: ProductId) -> Option<f64> {
        let series = self.customers().map(|customer| self.field(column).series([customer.0, product.0, 0, 0]));
        positive_mean(series.filter_map(|series| positive_mean(series.iter().copied())))
    }

    /// The smallest of its initial stock, its open markets and its supply.
    fn usual_limit_of(&self, item: ItemId) -> Option<f64> {
        let mut sizes = vec![positive_mean(self.plants().map(|plant| self.initial_plant_stock(plant, item)))];
        if let Some(product) = self.product_of(item) {
            sizes.push(positive_mean(self.dcs().map(|dc| self.initial_stock(dc, product))));
            sizes.push(self.mean_by_customer(Column::UpTo, product));
        }
        if let Some(material) = self.material_of(item) {
            for field in [Column::AnnualCapacity, Column::PeriodCapacity].map(|column| self.field(column)) {
                let limits = self.suppliers().flat_map(|supplier| field.series([supplier.0, material.0, 0, 0]));
                sizes.push(positive_mean(limits.copied()));
            }
        }
        if let Some(material) = self.material_of(item).or(self.product_of(item).map(|product| self.material(product))) {
            let first = Period::FIRST;
            let harvest =
                |s| Some(self.crop(s, material, first)? * self.max_area(s, material, first).min(self.land(s, first)));
            sizes.push(positive_mean(self.suppliers().filter_map(harvest)));
        }
        sizes.into_iter().flatten().reduce(f64::min)
    }

    /// Gives a size to each item that shares a recipe with one of the `known`, and so on from those.
    fn spread_through_recipes(&self, sizes: &mut [Option<f64>], mut known: Vec<ItemId>) {
        let amount = |recipe: RecipeId, item: ItemId| {
            self.most_in_recipe(Column::Makes, recipe, item.0).max(self.most_in_recipe(Column::Uses, recipe, item.0))
        };
        let mut next = 0;
        while let Some(&item) = known.get(next) {
            next += 1;
            let Some(size) = sizes[item.index()] else { continue };
            for &recipe in self.derived.makers[item.index()].iter().chain(&self.derived.users[item.index()]) {
                let runs = size / amount(recipe, item);
                let lines = &self.derived.recipes[recipe.index()];
                let used =
                    lines.uses.iter().filter(|&&used| self.resource_of(used).is_none()).map(|&used| ItemId(used));
                for other in used.chain(lines.makes.iter().copied()).filter(|_| runs.is_finite()) {
                    if sizes[other.index()].is_none() {
                        sizes[other.index()] = Some(runs * amount(recipe, other));
                        known.push(other);
                    }
                }
            }
        }
    }

    /// The smallest, since a huge limit often stands for none.
    fn usual_limit(&self) -> Option<f64> {
        [
            Column::Storage,
            Column::PlantCapacity,
            Column::AnnualCapacity,
            Column::PeriodCapacity,
            Column::ResourceCapacity,
        ]
        .into_iter()
        .filter_map(|column| positive_mean(self.values_of(column)))
        .reduce(f64::min)
    }

    /// A column's values, with one for a cell that does not change over time.
    pub(crate) fn values_of(&self, column: Column) -> impl Iterator<Item = f64> {
        let field = self.field(column);
        let has_cells = column.table().keys().iter().all(|&key| self.catalogue.names(key).len() > 0);
        field.shape().cells().filter(move |_| has_cells).flat_map(|cell| field.series(cell).iter().copied())
    }
}
