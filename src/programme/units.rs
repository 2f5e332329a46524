//! The usual sizes of a model's quantities and sums, by which its programme is scaled.

use crate::model::schema::Column;
use crate::model::{ItemId, MaterialId, Model, ProductId};
use crate::network::{Activity, Resource, Stock};

pub(super) struct Units {
    /// By item.
    finished: Vec<f64>,
    /// By product.
    yields: Vec<f64>,
    pub money: f64,
}

/// The usual size of a sum of money in a model.
pub(crate) fn money_unit(model: &Model) -> f64 {
    Units::of(model).money
}

/// The lower quartile of the values above 0, which prohibitive prices do not move.
fn low(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.into_iter().filter(|&value| value > 0.0).collect();
    let quartile = values.len().checked_sub(1)? / 4;
    Some(*values.select_nth_unstable_by(quartile, f64::total_cmp).1)
}

/// For a model whose goods are all free.
fn usual_site_cost(model: &Model) -> Option<f64> {
    let columns = [Column::PlantInvestment, Column::PlantFixedCost, Column::DcInvestment, Column::DcFixedCost];
    low(columns.into_iter().flat_map(|column| model.values_of(column)))
}

impl Units {
    pub fn of(model: &Model) -> Self {
        // Some of a column's values for one name of its last key: enough to know their size.
        let sample = |column: Column, name: u32| {
            let field = model.field(column);
            let position = column.table().keys().len() - 1;
            let mut shape = field.shape();
            shape.0[position] = 1;
            let cells = shape.cells().step_by(shape.cell_count() / 64 + 1).map(move |mut cell| {
                cell[position] = name;
                cell
            });
            cells.filter_map(move |cell| low(field.series(cell).iter().copied()))
        };
        let finished: Vec<f64> = model.usual_quantities().into_iter().map(unit_near).collect();
        let yields: Vec<f64> =
            model.products().map(|product| low(sample(Column::Yield, product.0)).unwrap_or(1.0)).collect();
        let worth = |product: ProductId| {
            let priced = [
                Column::DirectCost,
                Column::OutsourcingPrice,
                Column::DeliveryCost,
                Column::TransferCost,
                Column::HoldingCost,
            ];
            let raw = [(Column::SupplyPrice, model.material(product).0), (Column::ProcessingCost, product.0)];
            let raw =
                raw.into_iter().filter_map(|(column, name)| Some(low(sample(column, name))? / yields[product.index()]));
            let prices = priced.into_iter().filter_map(|column| low(sample(column, product.0)));
            let dearest = prices.chain(raw).fold(0.0, f64::max);
            let sold_for = low(sample(Column::SalePrice, product.0));
            sold_for.map_or(dearest, |price| price.max(dearest.min(1e3 * price))) * finished[product.index()]
        };
        let cost_of = |material: MaterialId| {
            Some(low(sample(Column::SupplyPrice, material.0))? * finished[model.item_of(material)?.index()])
        };
        let money = low(model.products().map(worth).chain(model.materials().filter_map(cost_of)))
            .or_else(|| low(model.values_of(Column::RunCost)))
            .or_else(|| usual_site_cost(model));
        Self { money: unit_near(money.unwrap_or(1.0)), finished, yields }
    }

    /// As much as gives the usual quantity of its main output.
    pub fn of_activity(&self, model: &Model, activity: &Activity) -> f64 {
        if let Some((resource, crop)) = activity.grows {
            return unit_near(self.of_supply(model, resource) / crop);
        }
        let Some((stock, amount)) = activity.measure() else { return self.money };
        // Where little of a harvest is available, a little goes a long way in its row.
        let scarcity = (64.0 * activity.availability(model)).min(1.0);
        unit_near(self.of_stock(stock) / amount) * unit_near(scarcity)
    }

    /// The usual size of a purchase of a material.
    pub fn of_supply(&self, model: &Model, resource: Resource) -> f64 {
        let Resource::Supply(_, material) = resource else { return 1.0 };
        let for_products =
            model.products().filter(|&product| model.has_material(product) && model.material(product) == material);
        let raw = for_products.map(|product| self.finished[product.index()] / self.yields[product.index()]);
        unit_near(raw.chain(model.item_of(material).map(|item| self.finished[item.index()])).fold(0.0, f64::max))
    }

    pub fn of_stock(&self, stock: Stock) -> f64 {
        self.of_item(stock.item())
    }

    pub fn of_item(&self, item: ItemId) -> f64 {
        self.finished[item.index()]
    }
}

/// A power of two near `size`, so that scaling by it rounds nothing.
pub(super) fn unit_near(size: f64) -> f64 {
    if size.is_normal() { f64::from_bits(size.abs().to_bits() & (0x7ff << 52)) } else { 1.0 }
}

/// The sizes of the smallest and the largest coefficient of a row, once its columns are scaled.
#[derive(Clone, Copy, Debug)]
pub(super) struct CoefficientRange {
    least: f64,
    most: f64,
}

impl CoefficientRange {
    pub const EMPTY: Self = Self { least: f64::INFINITY, most: 0.0 };

    #[inline]
    pub fn include(&mut self, coefficient: f64) {
        self.least = self.least.min(coefficient.abs());
        self.most = self.most.max(coefficient.abs());
    }

    pub fn is_empty(self) -> bool {
        self.most == 0.0
    }

    /// A row's unit sets its tolerance, which one huge coefficient must not loosen.
    pub fn unit(self) -> f64 {
        unit_near(self.most.min(1024.0 * self.least))
    }
}
