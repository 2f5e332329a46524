//! The usual sizes of a model's quantities and sums, by which its programme is scaled.

use super::linear::unit_near;
use crate::model::schema::Column;
use crate::model::usual::positive_mean;
use crate::model::{Model, Period, ProductId};
use crate::plan::Flow;

pub(super) struct Units {
    /// By product.
    finished: Vec<f64>,
    /// By product.
    pub raw: Vec<f64>,
    pub volume: f64,
    pub money: f64,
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
            volume: unit_near(
                positive_mean(model.products().map(|p| model.volume(p) * finished[p.index()])).unwrap_or(1.0),
            ),
            money: unit_near(low(model.products().map(worth)).or_else(|| usual_site_cost(model)).unwrap_or(1.0)),
            finished,
        }
    }

    pub fn of_flow(&self, model: &Model, flow: Flow, period: Period) -> f64 {
        let Flow::Purchase(supplier, _, product) = flow else { return self.of_product(flow.product()) };
        // Where little of a harvest is available, a little goes a long way in its row.
        let availability = model.at(period).availability(supplier, model.material(product));
        self.raw[product.index()] * unit_near((64.0 * availability).min(1.0))
    }

    pub fn of_product(&self, product: ProductId) -> f64 {
        self.finished[product.index()]
    }
}
