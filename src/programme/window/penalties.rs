//! What a window is charged for breaking a rule or drawing on a buffer.
//!
//! A completion keeps each breach to the least in turn, which takes a solve for each. A window has time for one, so it
//! makes each breach far dearer than the next.

use crate::model::schema::Column;
use crate::model::{ItemId, Model};
use crate::network::{Resource, Stock};
use crate::programme::completion::Breach;
use crate::programme::units::Units;

/// For a unit that a hedge lacks for a period, as a share of its worth. That is more than it usually costs to hold the unit,
/// and less than a sale earns.
pub(super) const HEDGE_WEIGHT: f64 = 0.02;

/// For a unit of goods, as a multiple of its worth, or for a unit of money.
pub(super) fn weight(breach: Breach) -> f64 {
    match breach {
        Breach::Funding => 10_000.0,
        Breach::Demand => 300.0,
        Breach::OutsourceShare => 60.0,
        Breach::MinimumStock => 20.0,
        Breach::CashReserve => 4.0,
        Breach::SupplyMargin => 2.0,
        Breach::SafetyStock => 1.0,
        // Only goods that a customer turns away, which lose their price as well.
        Breach::Physical => 0.1,
    }
}

/// What a unit of each item is worth, roughly.
pub(super) struct Worth {
    by_item: Vec<f64>,
    most_earned: f64,
}

impl Worth {
    /// A product's best price. An item with none may be needed for any product, so its usual quantity counts for as much
    /// as that of the product which earns most.
    pub fn new(model: &Model, units: &Units) -> Self {
        let prices = model.field(Column::SalePrice);
        let best_price = |item: ItemId| {
            let customers = model.customers().filter(|_| model.product_of(item).is_some());
            customers.flat_map(|customer| prices.series([customer.0, item.0, 0, 0])).copied().fold(0.0, f64::max)
        };
        let most_earned = model.items().map(|item| best_price(item) * units.of_item(item)).fold(units.money, f64::max);
        let worth = |item: ItemId| match best_price(item) {
            0.0 => most_earned / units.of_item(item),
            price => price.max(units.money / units.of_item(item)),
        };
        Self { by_item: model.items().map(worth).collect(), most_earned }
    }

    pub fn of_stock(&self, stock: Stock) -> f64 {
        self.of_item(stock.item())
    }

    pub fn of_item(&self, item: ItemId) -> f64 {
        self.by_item[item.index()]
    }

    /// For a resource that is counted in units of goods.
    pub fn of_resource(&self, resource: Resource, model: &Model, units: &Units) -> f64 {
        match resource {
            Resource::MinimumStock(item) => self.of_item(item),
            Resource::Outsourcing(product) => self.of_item(product.into()),
            _ => self.most_earned / units.of_supply(model, resource),
        }
    }
}
