//! How a plan that is laid out once reads values that differ from run to run.

use std::ops::Range;

use crate::model::schema::{Cell, Column};
use crate::model::{LevelId, MaterialId, Period, PlantId, ProductId, SupplierId};
use crate::plan::Flow;
use crate::simd::double::F64x16;
use crate::simd::keep_loop_scalar;

/// A value that a layout needs in one period.
#[derive(Clone, Debug)]
pub(crate) enum Query {
    /// 0 where the cell has no value.
    Cell(Column, Cell),
    /// The same in a later period, by the forecast.
    LaterCell(Column, Cell, Period),
    /// 0 where there is no price.
    Availability(SupplierId, MaterialId),
    /// 1 where the flow has its lane, and elsewhere 0.
    HasLane(Flow),
    SiteCosts,
    /// All that is wanted of a product in some later periods, by the forecast.
    LaterDemand(ProductId, Range<usize>),
}

/// `base` times the factor in a slot. Most shocks scale many values by one draw, and those values share its slot.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Value {
    pub base: f64,
    pub slot: u32,
}

impl Value {
    /// The slot that always holds 1.
    pub const UNIT: u32 = 0;

    pub fn constant(base: f64) -> Self {
        Self { base, slot: Self::UNIT }
    }

    pub fn times(self, factor: f64) -> Self {
        Self { base: self.base * factor, ..self }
    }

    /// Its value, if that is the same in every run.
    pub fn certain(self) -> Option<f64> {
        (self.slot == Self::UNIT).then_some(self.base)
    }

    /// Whether it is no less than `value` in any run, but for the rounding of a plan's flows.
    pub fn is_always_at_least(self, value: f64) -> bool {
        self.certain().is_some_and(|certain| value <= certain * (1.0 + 1e-9))
    }

    pub fn is_always(self, value: f64) -> bool {
        self == Self::constant(value)
    }

    #[inline(always)]
    pub fn of(self, slots: &[F64x16]) -> F64x16 {
        keep_loop_scalar();
        if self.slot == Self::UNIT { self.base.into() } else { slots[self.slot as usize] * self.base }
    }
}

/// Values to be added up, with one term for each slot.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sum(pub Vec<Value>);

impl Sum {
    pub fn add(&mut self, value: Value) {
        // Where every value has a slot of its own, a full search would find nothing, slowly.
        match self.0.iter_mut().rev().take(32).find(|term| term.slot == value.slot) {
            Some(term) => term.base += value.base,
            None if value.base == 0.0 => {}
            None => self.0.push(value),
        }
    }

    #[inline(always)]
    pub fn of(&self, slots: &[F64x16]) -> F64x16 {
        let mut sum = crate::simd::double::ZERO;
        for term in &self.0 {
            sum += term.of(slots);
        }
        sum
    }
}

/// Says where the answer to each query will be found.
pub(crate) trait Binder {
    fn sum(&mut self, query: Query, period: Period) -> Sum;

    /// For any query but [`Query::LaterDemand`].
    fn value(&mut self, query: Query, period: Period) -> Value;

    fn cell(&mut self, column: Column, cell: Cell, period: Period) -> Value {
        self.value(Query::Cell(column, cell), period)
    }

    fn product(&mut self, a: Value, b: Value, period: Period) -> Value;

    /// `value`, but at most `most`.
    fn capped(&mut self, value: Value, most: f64, period: Period) -> Value;

    /// The price of a raw unit, and the costs of bringing and processing it.
    fn raw_costs(
        &mut self,
        supplier: SupplierId,
        (plant, level): (PlantId, LevelId),
        (product, material): (ProductId, MaterialId),
        period: Period,
    ) -> [Value; 3] {
        [
            self.cell(Column::SupplyPrice, [supplier.0, material.0, 0, 0], period),
            self.cell(Column::InboundCost, [supplier.0, plant.0, material.0, 0], period),
            self.cell(Column::ProcessingCost, [supplier.0, plant.0, level.0, product.0], period),
        ]
    }
}
