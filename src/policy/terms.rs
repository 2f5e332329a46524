//! The values of one supplier, site, stock or demand in one period, bound for a batch of runs.

use super::query::{Binder, Query, Value};
use crate::model::schema::Column;
use crate::model::{CustomerId, DcId, MaterialId, Model, Period, PlantId, ProductId, SupplierId};
use crate::plan::Design;
use crate::simd::double::F64x16;

/// What holding a product at a centre involves in one period.
#[derive(Clone, Copy, Debug)]
pub(crate) struct StockTerms {
    pub shrink: Value,
    /// `holding_cost`, and `holding_rate` on the outsourcing price.
    holding: [Value; 2],
    pub outsourcing_price: Value,
}

impl StockTerms {
    pub fn bind(binder: &mut dyn Binder, dc: DcId, product: ProductId, period: Period) -> Self {
        let columns = [Column::Shrink, Column::HoldingCost, Column::HoldingRate, Column::OutsourcingPrice];
        let [shrink, holding_cost, holding_rate, outsourcing_price] =
            columns.map(|column| binder.cell(column, [dc.0, product.0, 0, 0], period));
        Self {
            shrink,
            holding: [holding_cost, binder.product(holding_rate, outsourcing_price, period)],
            outsourcing_price,
        }
    }

    /// The cost of holding a unit, if that is the same in every run.
    pub fn certain_holding(&self) -> Option<f64> {
        Some(self.holding[0].certain()? + self.holding[1].certain()?)
    }

    #[inline(always)]
    pub fn holding(&self, slots: &[F64x16]) -> F64x16 {
        self.holding[0].of(slots) + self.holding[1].of(slots)
    }
}

/// What a customer asks of a product in one period.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DemandTerms {
    pub quantity: Value,
    pub price: Value,
    pub penalty: Value,
}

impl DemandTerms {
    pub fn bind(binder: &mut dyn Binder, customer: CustomerId, product: ProductId, period: Period) -> Self {
        let columns = [Column::Demand, Column::SalePrice, Column::ShortagePenalty];
        let [quantity, price, penalty] =
            columns.map(|column| binder.cell(column, [customer.0, product.0, 0, 0], period));
        Self { quantity, price, penalty }
    }
}

/// What a supplier offers of a material in one period.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SupplyTerms {
    /// Its position among all pairs of supplier and material.
    pub source: usize,
    pub availability: Value,
    period_capacity: Value,
}

impl SupplyTerms {
    pub fn bind(
        binder: &mut dyn Binder,
        model: &Model,
        supplier: SupplierId,
        material: MaterialId,
        period: Period,
    ) -> Self {
        Self {
            source: supplier.index() * model.materials().len() + material.index(),
            availability: binder.value(Query::Availability(supplier, material), period),
            period_capacity: binder.cell(Column::PeriodCapacity, [supplier.0, material.0, 0, 0], period),
        }
    }

    #[inline(always)]
    pub fn can_sell(&self, left: F64x16, slots: &[F64x16]) -> F64x16 {
        let availability = self.availability.of(slots);
        (left * availability).min(self.period_capacity.of(slots)).only(availability)
    }

    /// What is left of the harvest after a sale.
    #[inline(always)]
    pub fn left_after(&self, left: F64x16, bought: F64x16, slots: &[F64x16]) -> F64x16 {
        let availability = self.availability.of(slots);
        (left - (bought / availability).only(availability)).max(0.0)
    }
}

/// A centre's limits in one period: 0 while it is closed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CentreTerms {
    pub storage: Value,
    pub throughput: Value,
}

impl CentreTerms {
    pub fn bind(binder: &mut dyn Binder, design: &Design, dc: DcId, period: Period) -> Self {
        let mut limit = |column| {
            design
                .open_level(dc, period)
                .map_or(Value::constant(0.0), |level| binder.cell(column, [dc.0, level.0, 0, 0], period))
        };
        Self { storage: limit(Column::Storage), throughput: limit(Column::Throughput) }
    }
}

/// A plant's capacity in one period: 0 while it is closed.
pub(crate) fn bind_capacity(binder: &mut dyn Binder, design: &Design, plant: PlantId, period: Period) -> Value {
    design
        .open_level(plant, period)
        .map_or(Value::constant(0.0), |level| binder.cell(Column::PlantCapacity, [plant.0, level.0, 0, 0], period))
}
