//! The usual size of a model's quantities, in whatever unit it counts them.

use super::schema::Column;
use super::{Model, ProductId};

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
    /// By product: what a customer usually asks for in a period. A product that nobody wants takes the size of its
    /// initial stock, or else that of the other products, or else that of the model's limits.
    pub(crate) fn usual_quantities(&self) -> Vec<f64> {
        let own: Vec<Option<f64>> = self.products().map(|product| self.usual_quantity(product)).collect();
        let fallback = positive_mean(own.iter().flatten().copied()).or_else(|| self.usual_limit()).unwrap_or(1.0);
        own.into_iter().map(|size| size.unwrap_or(fallback)).collect()
    }

    fn usual_quantity(&self, product: ProductId) -> Option<f64> {
        let demand = self.field(Column::Demand);
        let by_customer = self
            .customers()
            .filter_map(|customer| positive_mean(demand.series([customer.0, product.0, 0, 0]).iter().copied()));
        positive_mean(by_customer).or_else(|| positive_mean(self.dcs().map(|dc| self.initial_stock(dc, product))))
    }

    /// The smallest, since a huge limit often stands for none.
    fn usual_limit(&self) -> Option<f64> {
        [Column::Storage, Column::PlantCapacity, Column::AnnualCapacity, Column::PeriodCapacity]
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
