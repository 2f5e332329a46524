//! A model's contracts, payment terms, cash items and loans.

use std::borrow::Cow;
use std::sync::Arc;

use super::catalogue::Instalment;
use super::field::{Field, Shape};
use super::finance::FinanceKey;
use super::ids::{CashItemId, CustomerId, LoanId, MaterialId, Period, SupplierId};
use super::schema::{Cell, Column};
use super::{Model, Values};

/// Who is paid, or pays.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Party {
    Supplier(SupplierId),
    Customer(CustomerId),
}

impl Model {
    /// Every cash item.
    pub fn cash_items(&self) -> impl ExactSizeIterator<Item = CashItemId> + Clone + use<> {
        self.ids()
    }

    /// Every loan.
    pub fn loans(&self) -> impl ExactSizeIterator<Item = LoanId> + Clone + use<> {
        self.ids()
    }

    /// Whether a cash item counts in profit, and so for tax.
    pub(crate) fn is_in_profit(&self, item: CashItemId) -> bool {
        self.once(Column::InProfit, [item.0, 0, 0, 0]) == 1.0
    }

    /// The most that may be drawn of a loan over the whole horizon.
    pub fn loan_total(&self, loan: LoanId) -> f64 {
        self.once(Column::LoanTotal, [loan.0, 0, 0, 0])
    }

    /// The harvest from a unit of area in the year of this period. `None` where the harvest is not contracted by area.
    #[inline]
    pub fn crop(&self, supplier: SupplierId, material: MaterialId, period: Period) -> Option<f64> {
        let crop = self.in_year(Column::Crop, [supplier.0, material.0, 0, 0], period);
        (!crop.is_nan() && !self.catalogue.is_placeholder[material.index()]).then_some(crop)
    }

    /// The most area that may be contracted for one material in the year of this period.
    pub fn max_area(&self, supplier: SupplierId, material: MaterialId, period: Period) -> f64 {
        self.in_year(Column::MaxArea, [supplier.0, material.0, 0, 0], period)
    }

    /// The same for all of a supplier's materials together.
    pub fn land(&self, supplier: SupplierId, period: Period) -> f64 {
        self.in_year(Column::Land, [supplier.0, 0, 0, 0], period)
    }

    /// The share of that year's harvest that must be paid for, be it taken or not.
    #[inline]
    pub fn must_take(&self, supplier: SupplierId, material: MaterialId, period: Period) -> f64 {
        self.in_year(Column::MustTake, [supplier.0, material.0, 0, 0], period)
    }

    /// The value of a column that has one a year.
    #[inline]
    pub(crate) fn in_year(&self, column: Column, cell: Cell, period: Period) -> f64 {
        match self.field(column).series(cell) {
            [value] => *value,
            values => values[self.calendar.year_index(period)],
        }
    }

    /// The periods of the year that this one is in.
    pub(crate) fn year_of(&self, period: Period) -> impl DoubleEndedIterator<Item = Period> + Clone + use<> {
        let first = period.0 - self.calendar.season_index(period) as u32;
        (first..first + self.calendar.seasons() as u32).map(Period)
    }

    pub(crate) fn starts_a_year(&self, period: Period) -> bool {
        self.calendar.season_index(period) == 0
    }

    pub(crate) fn ends_a_year(&self, period: Period) -> bool {
        self.calendar.season_index(period) + 1 == self.calendar.seasons()
    }

    /// Whether a party is paid or pays otherwise than a supplier at once, or a customer after `payment_delay`.
    #[inline]
    pub(crate) fn has_terms(&self, party: Party) -> bool {
        !self.periods_after(party, 0).is_nan()
    }

    #[inline]
    fn periods_after(&self, party: Party, instalment: u32) -> f64 {
        match party {
            Party::Supplier(supplier) => self.once(Column::SupplierAfter, [supplier.0, instalment, 0, 0]),
            Party::Customer(customer) => self.once(Column::CustomerAfter, [customer.0, instalment, 0, 0]),
        }
    }

    /// Each share of what is booked with a party in a period, and the period in which it falls due. That may lie past
    /// the horizon.
    #[inline]
    pub(crate) fn instalments(&self, party: Party, booked: Period) -> impl Iterator<Item = (f64, Period)> {
        const WHOLE: &[Instalment] = &[Instalment { share: 1.0, due: None }];
        let (listed, usual_delay) = match party {
            Party::Supplier(supplier) => (&self.catalogue.supplier_terms[supplier.index()], 0),
            Party::Customer(customer) => {
                (&self.catalogue.customer_terms[customer.index()], self.finance.payment_delay())
            }
        };
        let parts = if listed.is_empty() { WHOLE } else { listed };
        (0..).zip(parts).map(move |(number, part)| {
            let after = self.periods_after(party, number);
            let earliest = booked.index() + if after.is_nan() { usual_delay } else { after as usize };
            let seasons = self.calendar.seasons();
            let wait = part.due.map_or(0, |season| (season + seasons - earliest % seasons) % seasons);
            (part.share, Period::from_index(earliest + wait))
        })
    }

    /// Whether `credit_limit` is given by period, in its column. Otherwise it is the single value of `finance`.
    pub(crate) fn has_credit_by_period(&self) -> bool {
        self.field(Column::CreditLimit).series([0; 4]).iter().any(|limit| !limit.is_nan())
    }

    /// A column as a change or a shock finds it. That of `credit_limit` then has the limit of every period.
    pub(crate) fn field_to_edit(&self, column: Column) -> Cow<'_, Field> {
        if column == Column::CreditLimit && !self.has_credit_by_period() {
            return Cow::Owned(Field::constant(self.finance.credit_limit(), self.calendar.period_count()));
        }
        Cow::Borrowed(self.field(column))
    }

    /// Gives `finance` the lowest of the limits by period. A period that has none gets what `finance` would have had.
    pub(crate) fn derive_credit_limit(&mut self) {
        self.finance.set(FinanceKey::CreditLimit, None);
        let left_out = self.finance.credit_limit();
        let filled = self.field(Column::CreditLimit).edited(
            Shape::SINGLE,
            |_| Some(0),
            |_, _, limits| {
                limits.iter_mut().filter(|limit| limit.is_nan()).for_each(|limit| *limit = left_out);
            },
        );
        self.finance.set(FinanceKey::CreditLimit, filled.series([0; 4]).iter().copied().reduce(f64::min));
        self.fields[Column::CreditLimit as usize] = Arc::new(filled);
    }
}

impl Values<'_> {
    /// How far below zero cash may go in this period, unless the borrowing base allows less.
    pub fn credit_limit(self) -> f64 {
        self.optional(Column::CreditLimit, [0; 4]).unwrap_or_else(|| self.model.finance.credit_limit())
    }

    /// What a cash item costs, at the period's start.
    pub fn cash_cost(self, item: CashItemId) -> f64 {
        self.get(Column::ItemCost, [item.0, 0, 0, 0])
    }

    /// What a cash item brings, at the period's end.
    pub fn cash_income(self, item: CashItemId) -> f64 {
        self.get(Column::ItemIncome, [item.0, 0, 0, 0])
    }

    /// The most that may be drawn of a loan in this period. One with a `total` and no `limit` at all has its total.
    pub fn loan_limit(self, loan: LoanId) -> f64 {
        let cell = [loan.0, 0, 0, 0];
        let total = self.model.loan_total(loan);
        let has_no_limit = || self.model.field(Column::LoanLimit).series(cell).iter().all(|limit| limit.is_nan());
        self.optional(Column::LoanLimit, cell)
            .unwrap_or_else(|| if total.is_finite() && has_no_limit() { total } else { 0.0 })
    }
}
