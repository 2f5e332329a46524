//! The items, recipes and stores of a model.

use super::Model;
use super::ids::{DcId, ItemId, MaterialId, PlantId, ProductId, QualityId, RecipeId, ResourceId};
use super::schema::{Cell, Column, Key};

impl Model {
    /// Every product, and then every other material that `materials` lists.
    pub fn items(&self) -> impl ExactSizeIterator<Item = ItemId> + Clone + use<> {
        self.ids()
    }

    /// Every recipe.
    pub fn recipes(&self) -> impl ExactSizeIterator<Item = RecipeId> + Clone + use<> {
        self.ids()
    }

    /// Every resource that recipes may use.
    pub fn resources(&self) -> impl ExactSizeIterator<Item = ResourceId> + Clone + use<> {
        self.ids()
    }

    /// Every quality.
    pub fn qualities(&self) -> impl ExactSizeIterator<Item = QualityId> + Clone + use<> {
        self.ids()
    }

    /// The item that a material is, if `materials` lists it.
    #[inline]
    pub fn item_of(&self, material: MaterialId) -> Option<ItemId> {
        self.catalogue.listed[material.index()]
    }

    /// The product that an item is, if it is one.
    #[inline]
    pub fn product_of(&self, item: ItemId) -> Option<ProductId> {
        (item.index() < self.catalogue.materials.len()).then_some(ProductId(item.0))
    }

    /// The listed material that an item is, if it is one.
    #[inline]
    pub fn material_of(&self, item: ItemId) -> Option<MaterialId> {
        self.catalogue.item_materials[item.index()]
    }

    /// Whether purchases can make a product. They cannot where a recipe makes it and it names no `material`.
    #[inline]
    pub(crate) fn has_material(&self, product: ProductId) -> bool {
        !self.catalogue.has_no_material[product.index()]
    }

    /// Whether a plant can keep an item from one period to the next: its `storage` is above 0 in some period.
    #[inline]
    pub(crate) fn is_store(&self, plant: PlantId, item: ItemId) -> bool {
        self.field(Column::ItemStorage).series([plant.0, item.0, 0, 0]).iter().any(|&storage| storage > 0.0)
    }

    /// The room that a unit of an item takes.
    pub fn item_volume(&self, item: ItemId) -> f64 {
        match (self.product_of(item), self.material_of(item)) {
            (Some(product), _) => self.volume(product),
            (None, material) => self.once(Column::MaterialVolume, [material.map_or(0, |material| material.0), 0, 0, 0]),
        }
    }

    /// What a plant's store holds before the first period. Only an existing plant has any.
    pub fn initial_plant_stock(&self, plant: PlantId, item: ItemId) -> f64 {
        let initial = self.once(Column::PlantInitialStock, [plant.0, item.0, 0, 0]);
        let counts = initial > 0.0 && self.can_start_with(Column::PlantInitialStock, plant, item);
        if counts { initial } else { 0.0 }
    }

    /// Whether a plant's `initial` or `arriving` goods can count. Both need an existing plant, and the first a store.
    pub(crate) fn can_start_with(&self, column: Column, plant: PlantId, item: ItemId) -> bool {
        self.existing_level(plant.into()).is_some() && (column == Column::PlantArriving || self.is_store(plant, item))
    }

    /// What a unit at a plant is worth at the end.
    pub fn plant_residual_value(&self, plant: PlantId, item: ItemId) -> f64 {
        self.once(Column::PlantResidualValue, [plant.0, item.0, 0, 0])
    }

    /// For how many periods a centre may keep a product. `None` where there is no limit.
    pub fn shelf_life(&self, dc: DcId, product: ProductId) -> Option<usize> {
        self.life(Column::ShelfLife, [dc.0, product.0, 0, 0])
    }

    /// The same for an item at a plant.
    pub fn plant_shelf_life(&self, plant: PlantId, item: ItemId) -> Option<usize> {
        self.life(Column::PlantShelfLife, [plant.0, item.0, 0, 0])
    }

    fn life(&self, column: Column, cell: Cell) -> Option<usize> {
        let life = self.once(column, cell);
        life.is_finite().then_some(life as usize)
    }

    /// The value of a column that does not change over time.
    #[inline]
    pub(crate) fn once(&self, column: Column, cell: Cell) -> f64 {
        self.field(column).get(cell, 0)
    }

    /// An item's name as a product's, if it is one, and otherwise as a material's.
    pub(crate) fn item_key(&self, item: ItemId) -> (Key, u32) {
        match (self.product_of(item), self.material_of(item)) {
            (None, Some(material)) => (Key::Material, material.0),
            _ => (Key::Product, item.0),
        }
    }

    /// The resource that an ingredient of a recipe is, if it is no item.
    #[inline]
    pub(crate) fn resource_of(&self, ingredient: u32) -> Option<ResourceId> {
        ingredient.checked_sub(self.catalogue.item_materials.len() as u32).map(ResourceId)
    }
}
