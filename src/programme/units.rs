//! The usual sizes of a model's quantities and sums, by which its programme is scaled.

use super::Task;
use super::linear::unit_near;
use crate::model::ProductId;
use crate::model::schema::Column;

pub(super) struct Units {
    /// By product.
    finished: Vec<f64>,
    /// By product.
    pub raw: Vec<f64>,
    pub volume: f64,
    pub money: f64,
}

/// The mean of the values above 0.
fn usual(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let (sum, count) =
        values.into_iter().filter(|&value| value > 0.0).fold((0.0, 0.0), |(sum, n), value| (sum + value, n + 1.0));
    (count > 0.0).then_some(sum / count)
}

/// The lower quartile of the values above 0, which prohibitive prices do not move.
fn low(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.into_iter().filter(|&value| value > 0.0).collect();
    let quartile = values.len().checked_sub(1)? / 4;
    Some(*values.select_nth_unstable_by(quartile, f64::total_cmp).1)
}

impl Units {
    pub fn of(task: &Task<'_>) -> Self {
        let model = task.model;
        // Some of a column's values for one name of its last key: enough to know their size.
        let sample = |column: Column, name: u32| {
            let (field, position) = (model.field(column), column.table().keys().len() - 1);
            let mut shape = field.shape();
            shape.0[position] = 1;
            let cells = shape.cells().step_by(shape.cell_count() / 64 + 1).map(move |mut cell| {
                cell[position] = name;
                cell
            });
            cells.filter_map(move |cell| low(field.series(cell).iter().copied()))
        };
        let size = |product: ProductId| {
            let demands = model
                .customers()
                .filter_map(|c| usual(model.field(Column::Demand).series([c.0, product.0, 0, 0]).iter().copied()));
            usual(demands).or_else(|| usual(model.dcs().map(|dc| task.state.stock[(dc, product)]))).unwrap_or(1.0)
        };
        let finished: Vec<f64> = model.products().map(|product| unit_near(size(product))).collect();
        let yields: Vec<f64> =
            model.products().map(|product| low(sample(Column::Yield, product.0)).unwrap_or(1.0)).collect();
        let worth = |product: ProductId| {
            let priced = [Column::OutsourcingPrice, Column::DeliveryCost, Column::TransferCost, Column::HoldingCost];
            let raw = [(Column::SupplyPrice, model.material(product).0), (Column::ProcessingCost, product.0)];
            let raw =
                raw.into_iter().filter_map(|(column, name)| Some(low(sample(column, name))? / yields[product.index()]));
            let prices = priced.into_iter().filter_map(|column| low(sample(column, product.0)));
            let dearest = prices.chain(raw).fold(0.0, f64::max);
            let sold_for = low(sample(Column::SalePrice, product.0));
            sold_for.map_or(dearest, |price| price.max(dearest.min(1e3 * price))) * finished[product.index()]
        };
        Self {
            raw: finished.iter().zip(&yields).map(|(unit, product_yield)| unit_near(unit / product_yield)).collect(),
            volume: unit_near(usual(model.products().map(|p| model.volume(p) * finished[p.index()])).unwrap_or(1.0)),
            money: unit_near(low(model.products().map(worth)).unwrap_or(1.0)),
            finished,
        }
    }

    pub fn of_product(&self, product: ProductId) -> f64 {
        self.finished[product.index()]
    }
}
