//! Which rows a plan's buffers bear on, and by how much.

use super::Task;
use super::linear::Limit;
use crate::model::{MaterialId, Period, ProductId, SupplierId};

impl Task<'_> {
    fn is_buffered(&self, period: Period) -> bool {
        !(self.knows_today && period == self.state.period)
    }

    /// The most debt that leaves the cash reserve whole, where there is one to keep.
    pub(super) fn debt_within_reserve(&self, period: Period) -> Option<f64> {
        let credit = self.model.finance().credit_limit();
        let reserve = self.plan.buffers.cash_reserve;
        (reserve > 0.0 && credit.is_finite() && self.is_buffered(period)).then_some(credit - reserve)
    }

    /// The safety stock of a product, where there is one to keep.
    pub(super) fn safety_level(&self, product: ProductId, period: Period) -> Option<f64> {
        Some(self.plan.buffers.safety_level(self.model, product, period))
            .filter(|&level| level > 0.0 && self.is_buffered(period))
    }

    /// How much of a limit on supply is not counted on, and of what material, where any is not.
    pub(super) fn margin(&self, limit: Limit) -> Option<(f64, MaterialId)> {
        let (supplier, material, year) = match limit {
            Limit::Harvest(supplier, material, year) => (supplier, material, year as usize),
            Limit::Supply(supplier, material, period) => (supplier, material, self.model.calendar().year_index(period)),
            _ => return None,
        };
        let margin = self.plan.buffers.supply_margin * self.bounds(limit)?.1;
        (margin > 0.0 && !self.knows_harvest(supplier, material, year)).then_some((margin, material))
    }

    /// A harvest's size is known once it has come on sale.
    fn knows_harvest(&self, supplier: SupplierId, material: MaterialId, year: usize) -> bool {
        let calendar = self.model.calendar();
        let mut so_far = calendar.periods().take(self.state.period.index() + 1).skip(year * calendar.seasons());
        self.knows_today && so_far.any(|period| self.model.at(period).supply_price(supplier, material).is_some())
    }
}
