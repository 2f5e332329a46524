//! The effects on money: what is booked, when it is paid, what it adds to the borrowing base, and what is taxed.

use super::Effect;
use crate::finance::items::CashItems;
use crate::finance::loans::LoanTerms;
use crate::model::money::Party;
use crate::model::{LoanId, Period, SupplierId};
use crate::network::{Commitment, Resource, Stock};
use crate::programme::limit::Limit;

impl Effect<'_> {
    #[inline]
    pub(super) fn year(&self, period: Period) -> u32 {
        self.model.calendar().year_index(period) as u32
    }

    /// A cost that counts against the gain and against this period's profit. Income is a cost below 0.
    #[inline]
    fn book(&mut self, period: Period, amount: f64) {
        self.cost += amount;
        if self.is_taxed {
            self.add(Limit::Profit(self.year(period)), amount);
        }
    }

    /// A cost that is booked in this period, and paid at its start.
    #[inline]
    pub fn pay(&mut self, period: Period, amount: f64) {
        self.book(period, amount);
        self.add(Limit::Cash(period), amount);
    }

    /// A cost that is booked in this period, and paid at its end.
    fn pay_at_the_end(&mut self, period: Period, amount: f64) {
        self.book(period, amount);
        self.add(Limit::Cash(period.next()), amount);
    }

    /// Puts off the payment of a cost of this period, as a supplier's terms allow.
    pub(super) fn put_on_terms(&mut self, supplier: SupplierId, period: Period, amount: f64) {
        let model = self.model;
        for (share, due) in model.instalments(Party::Supplier(supplier), period).filter(|&(_, due)| due > period) {
            self.add(Limit::Cash(period), -share * amount);
            self.add(Limit::Cash(due), share * amount);
        }
    }

    /// A sale to the customer of this stock. It is in the borrowing base from the next period until it is received.
    #[inline]
    pub fn earn(&mut self, stock: Stock, period: Period, revenue: f64) {
        let model = self.model;
        let Some(customer) = stock.customer().filter(|_| revenue != 0.0) else { return };
        self.book(period, -revenue);
        for (share, due) in model.instalments(customer, period) {
            self.add(Limit::Cash(due.next()), -share * revenue);
            if let Some([_, on_receivables]) = self.advances {
                for unpaid in period.next().0..=due.min(model.calendar().last()).0 {
                    self.add_to_base(Period(unpaid), on_receivables * share * revenue);
                }
            }
        }
    }

    pub(super) fn add_to_base(&mut self, period: Period, amount: f64) {
        self.add(Limit::Base(period), -amount);
        self.add(Limit::BaseReserve(period), -amount);
    }

    /// Something that is worth this much at a period's end. At a year's end that counts in its profit, and is the next
    /// year's to make good.
    #[inline]
    pub fn asset(&mut self, period: Period, value: f64) {
        if self.is_taxed && value != 0.0 && self.model.ends_a_year(period) {
            let year = self.year(period);
            self.add(Limit::Profit(year), -value);
            self.add(Limit::Profit(year + 1), value);
        }
    }

    pub(super) fn borrow(&mut self, loan: LoanId, period: Period, sum: f64) {
        self.add(Limit::Cash(period), -sum);
        for service in LoanTerms::of(self.model, loan).schedule(period, self.model.calendar().last()) {
            self.pay_at_the_end(service.period, sum * service.interest);
            self.add(Limit::Cash(service.period.next()), sum * service.repaid);
        }
    }

    /// All the cash items of a period.
    pub fn cash_items(&mut self, period: Period) {
        let items = CashItems::of(self.model, period);
        self.pay(period, items.costs);
        self.pay_at_the_end(period, -items.income);
        if self.is_taxed {
            self.add(Limit::Profit(self.year(period)), items.income_outside_profit - items.costs_outside_profit);
        }
    }

    /// A unit of a harvest that is billed without being taken.
    pub fn untaken(&mut self, resource: Resource, commitment: &Commitment) {
        let period = commitment.closes_in;
        self.add(Limit::MustTake(resource, self.year(period)), 1.0);
        self.pay(period, commitment.price);
        self.put_on_terms(commitment.supplier, period, commitment.price);
    }

    /// A unit of tax for the year that ends with this period.
    pub fn tax(&mut self, period: Period) {
        let finance = self.model.finance();
        self.cost += 1.0;
        self.add(Limit::Profit(self.year(period)), 1.0 / finance.tax_rate());
        self.add(Limit::Cash(period.after(finance.tax_delay() as u32)), 1.0);
    }

    /// A unit of loss that is carried forward from the year that ends with this period.
    pub fn losses(&mut self, period: Period) {
        self.asset(period, 1.0);
    }

    /// A unit of cash that is left once a period's costs are paid.
    pub fn spare_cash(&mut self, period: Period) {
        self.add(Limit::Cash(period), 1.0);
        self.add(Limit::Cash(period.next()), -1.0);
        self.add(Limit::Reserve(period), -1.0);
        self.add(Limit::BaseReserve(period), -1.0);
        self.pay_at_the_end(period, -self.model.finance().deposit_rate());
    }

    /// A unit that is borrowed to pay them, within the credit or beyond it.
    pub fn overdraft(&mut self, period: Period) {
        self.add(Limit::Cash(period), -1.0);
        self.add(Limit::Cash(period.next()), 1.0);
        self.add(Limit::Reserve(period), 1.0);
        self.add(Limit::BaseReserve(period), 1.0);
        self.pay_at_the_end(period, self.model.finance().interest_rate());
    }

    /// One that is within the credit.
    pub fn debt(&mut self, period: Period) {
        self.overdraft(period);
        self.add(Limit::Base(period), 1.0);
    }
}
