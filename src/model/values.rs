//! A model's values in one period.

use super::Model;
use super::ids::{
    CustomerId, DcId, ItemId, LevelId, MaterialId, Period, PlantId, ProductId, QualityId, RecipeId, ResourceId, Site,
    SupplierId,
};
use super::schema::{Cell, Column, SiteColumns};

/// Prices, costs, limits and demand in one period, and in no other. `None` means that the source or lane does not exist.
#[derive(Clone, Copy)]
pub struct Values<'a> {
    pub(super) model: &'a Model,
    pub(super) period: Period,
}

impl Values<'_> {
    #[inline]
    pub(crate) fn get(self, column: Column, cell: Cell) -> f64 {
        self.model.field(column).get(cell, self.period.index())
    }

    #[inline]
    pub(crate) fn optional(self, column: Column, cell: Cell) -> Option<f64> {
        Some(self.get(column, cell)).filter(|value| !value.is_nan())
    }

    /// The price of a raw unit.
    pub fn supply_price(self, supplier: SupplierId, material: MaterialId) -> Option<f64> {
        let price = self.optional(Column::SupplyPrice, [supplier.0, material.0, 0, 0]);
        price.filter(|_| !self.model.catalogue.is_placeholder[material.index()])
    }

    /// The share of what is left of the year's harvest that can be sold: 0 where there is no price.
    pub fn availability(self, supplier: SupplierId, material: MaterialId) -> f64 {
        let availability = |_| self.get(Column::Availability, [supplier.0, material.0, 0, 0]);
        self.supply_price(supplier, material).map_or(0.0, availability)
    }

    /// The most that a supplier sells in this period, however much is left.
    pub fn period_capacity(self, supplier: SupplierId, material: MaterialId) -> f64 {
        self.get(Column::PeriodCapacity, [supplier.0, material.0, 0, 0])
    }

    /// The cost of bringing a raw unit to a plant.
    pub fn inbound_cost(self, supplier: SupplierId, plant: PlantId, material: MaterialId) -> Option<f64> {
        self.optional(Column::InboundCost, [supplier.0, plant.0, material.0, 0])
    }

    /// Finished units from a raw unit.
    pub fn product_yield(
        self,
        supplier: SupplierId,
        plant: PlantId,
        level: LevelId,
        product: ProductId,
    ) -> Option<f64> {
        self.optional(Column::Yield, [supplier.0, plant.0, level.0, product.0])
            .filter(|_| self.model.has_material(product))
    }

    /// The cost of processing a raw unit.
    pub fn processing_cost(self, supplier: SupplierId, plant: PlantId, level: LevelId, product: ProductId) -> f64 {
        self.get(Column::ProcessingCost, [supplier.0, plant.0, level.0, product.0])
    }

    /// The load that an open plant can take.
    pub fn capacity(self, plant: PlantId, level: LevelId) -> f64 {
        self.optional(Column::PlantCapacity, [plant.0, level.0, 0, 0]).unwrap_or(0.0)
    }

    /// The cost of moving a finished unit from a plant to a centre.
    pub fn transfer_cost(self, plant: PlantId, dc: DcId, product: ProductId) -> Option<f64> {
        self.optional(Column::TransferCost, [plant.0, dc.0, product.0, 0])
    }

    /// The volume that an open centre can hold at the period's end.
    pub fn storage(self, dc: DcId, level: LevelId) -> f64 {
        self.optional(Column::Storage, [dc.0, level.0, 0, 0]).unwrap_or(0.0)
    }

    /// The volume that an open centre can deliver.
    pub fn throughput(self, dc: DcId, level: LevelId) -> f64 {
        self.get(Column::Throughput, [dc.0, level.0, 0, 0])
    }

    /// The whole cost of holding a unit: `holding_cost`, and `holding_rate` on the outsourcing price.
    pub fn holding_cost(self, dc: DcId, product: ProductId) -> f64 {
        let cell = [dc.0, product.0, 0, 0];
        let on_value = self.get(Column::HoldingRate, cell) * self.outsourcing_price(dc, product).unwrap_or(0.0);
        self.get(Column::HoldingCost, cell) + on_value
    }

    /// The share of last period's stock that is lost.
    pub fn shrink(self, dc: DcId, product: ProductId) -> f64 {
        self.get(Column::Shrink, [dc.0, product.0, 0, 0])
    }

    /// The price of a finished unit bought in.
    pub fn outsourcing_price(self, dc: DcId, product: ProductId) -> Option<f64> {
        self.optional(Column::OutsourcingPrice, [dc.0, product.0, 0, 0])
    }

    /// The cost of delivering a unit.
    pub fn delivery_cost(self, dc: DcId, customer: CustomerId, product: ProductId) -> Option<f64> {
        self.optional(Column::DeliveryCost, [dc.0, customer.0, product.0, 0])
    }

    /// What a customer wants.
    pub fn demand(self, customer: CustomerId, product: ProductId) -> f64 {
        self.get(Column::Demand, [customer.0, product.0, 0, 0])
    }

    /// What a customer pays for a unit.
    pub fn sale_price(self, customer: CustomerId, product: ProductId) -> f64 {
        self.get(Column::SalePrice, [customer.0, product.0, 0, 0])
    }

    /// The cost of a unit of unmet demand. `None` means that the demand must be met.
    pub fn shortage_penalty(self, customer: CustomerId, product: ProductId) -> Option<f64> {
        self.optional(Column::ShortagePenalty, [customer.0, product.0, 0, 0])
    }

    /// The most that a customer takes, where that is given apart from what it wants.
    pub fn up_to(self, customer: CustomerId, product: ProductId) -> Option<f64> {
        self.optional(Column::UpTo, [customer.0, product.0, 0, 0])
    }

    /// The cost of keeping a customer waiting for a unit until the next period. `None` means that it does not wait.
    pub fn backorder_cost(self, customer: CustomerId, product: ProductId) -> Option<f64> {
        self.optional(Column::BackorderCost, [customer.0, product.0, 0, 0])
    }

    /// How much of an item one run of a recipe uses.
    pub fn uses(self, plant: PlantId, recipe: RecipeId, item: ItemId) -> f64 {
        self.get(Column::Uses, [recipe.0, plant.0, item.0, 0])
    }

    /// How much of an item one run of a recipe makes.
    pub fn makes(self, plant: PlantId, recipe: RecipeId, item: ItemId) -> f64 {
        self.get(Column::Makes, [recipe.0, plant.0, item.0, 0])
    }

    /// How much of a resource one run of a recipe uses.
    pub fn resource_use(self, plant: PlantId, recipe: RecipeId, resource: ResourceId) -> f64 {
        self.get(Column::Uses, [recipe.0, plant.0, self.model.items().len() as u32 + resource.0, 0])
    }

    /// The cost of one run, without its resources. `None` means that the recipe cannot run here.
    pub fn run_cost(self, plant: PlantId, level: LevelId, recipe: RecipeId) -> Option<f64> {
        self.optional(Column::RunCost, [plant.0, level.0, recipe.0, 0])
    }

    /// The plant capacity that one run takes.
    pub fn run_load(self, plant: PlantId, level: LevelId, recipe: RecipeId) -> f64 {
        self.get(Column::RunLoad, [plant.0, level.0, recipe.0, 0])
    }

    /// How much of a resource an open plant has.
    pub fn resource_capacity(self, plant: PlantId, level: LevelId, resource: ResourceId) -> f64 {
        self.get(Column::ResourceCapacity, [plant.0, level.0, resource.0, 0])
    }

    /// The cost of using a unit of a resource.
    pub fn resource_cost(self, plant: PlantId, level: LevelId, resource: ResourceId) -> f64 {
        self.get(Column::ResourceCost, [plant.0, level.0, resource.0, 0])
    }

    /// The value of a quality that an item has as an ingredient.
    pub fn quality(self, item: ItemId, quality: QualityId) -> Option<f64> {
        self.optional(Column::QualityValue, [item.0, quality.0, 0, 0])
    }

    /// The least mean value of a quality in the mix that goes into an item.
    pub fn quality_min(self, item: ItemId, quality: QualityId) -> Option<f64> {
        self.optional(Column::QualityMin, [item.0, quality.0, 0, 0])
    }

    /// The greatest such mean.
    pub fn quality_max(self, item: ItemId, quality: QualityId) -> Option<f64> {
        self.optional(Column::QualityMax, [item.0, quality.0, 0, 0])
    }

    /// How many units of an item a plant can hold at the period's end.
    pub fn item_storage(self, plant: PlantId, item: ItemId) -> f64 {
        self.get(Column::ItemStorage, [plant.0, item.0, 0, 0])
    }

    /// The volume that all of a plant's stores can hold together.
    pub fn plant_storage(self, plant: PlantId, level: LevelId) -> f64 {
        self.get(Column::PlantStorage, [plant.0, level.0, 0, 0])
    }

    /// The cost of moving a unit from one plant to another.
    pub fn move_cost(self, from: PlantId, to: PlantId, item: ItemId) -> Option<f64> {
        self.optional(Column::MoveCost, [from.0, to.0, item.0, 0]).filter(|_| from != to)
    }

    /// The cost of delivering a unit straight from a plant.
    pub fn direct_cost(self, plant: PlantId, customer: CustomerId, product: ProductId) -> Option<f64> {
        self.optional(Column::DirectCost, [plant.0, customer.0, product.0, 0])
    }

    /// What all stores together must hold of an item at the period's end.
    pub fn minimum_stock(self, item: ItemId) -> f64 {
        self.get(Column::MinimumStock, [item.0, 0, 0, 0])
    }

    /// What it costs to build a site in this period. `None` means that it cannot be built now.
    pub fn investment(self, site: Site, level: LevelId) -> Option<f64> {
        self.optional(SiteColumns::of(site).investment, [site.number(), level.0, 0, 0])
    }

    /// What a site built in this period loses in value each period.
    pub fn depreciation(self, site: Site, level: LevelId) -> f64 {
        self.get(SiteColumns::of(site).depreciation, [site.number(), level.0, 0, 0])
    }

    /// The cost of opening a site.
    pub fn open_cost(self, site: Site, level: LevelId) -> f64 {
        self.get(SiteColumns::of(site).open_cost, [site.number(), level.0, 0, 0])
    }

    /// The cost of closing a site.
    pub fn close_cost(self, site: Site, level: LevelId) -> f64 {
        self.get(SiteColumns::of(site).close_cost, [site.number(), level.0, 0, 0])
    }

    /// The cost of keeping a site open.
    pub fn fixed_cost(self, site: Site, level: LevelId) -> f64 {
        self.get(SiteColumns::of(site).fixed_cost, [site.number(), level.0, 0, 0])
    }

    /// What a supplier can sell when `left` remains of its harvest.
    pub(crate) fn can_sell(self, supplier: SupplierId, material: MaterialId, left: f64) -> f64 {
        match self.availability(supplier, material) {
            0.0 => 0.0,
            availability => (left * availability).min(self.period_capacity(supplier, material)),
        }
    }

    /// The whole cost and the yield of a raw unit bought for a product, where it can be bought, brought and processed.
    pub(crate) fn route(
        self,
        supplier: SupplierId,
        plant: PlantId,
        level: LevelId,
        product: ProductId,
    ) -> Option<Route> {
        let material = self.model.material(product);
        let cost = self.supply_price(supplier, material)? + self.inbound_cost(supplier, plant, material)?;
        let product_yield = self.product_yield(supplier, plant, level, product)?;
        let cost = cost + self.processing_cost(supplier, plant, level, product);
        (self.availability(supplier, material) > 0.0).then_some(Route { cost, product_yield })
    }
}

/// The terms of one way of making a product, for a raw unit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Route {
    pub cost: f64,
    pub product_yield: f64,
}
