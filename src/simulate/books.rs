//! The money of one run: what is booked, when it falls due, loans, credit and tax.

use super::accounts::{BalanceSheet, LedgerLine};
use crate::finance::items::CashItems;
use crate::finance::ledger::{Credit, Ledger, Payments, Schedule};
use crate::finance::loans::LoanTerms;
use crate::finance::tax::TaxAccount;
use crate::finance::{Cost, Costs};
use crate::model::money::Party;
use crate::model::{LoanId, Model, Period, SupplierId};

#[derive(Clone, Debug)]
pub(crate) struct Books {
    pub ledger: Ledger<f64>,
    /// What suppliers and the tax office are paid at each period's start.
    pub bills: Schedule<f64>,
    pub tax_bills: Schedule<f64>,
    /// What loans take at each period's end.
    pub loan_interest: Schedule<f64>,
    pub repayments: Schedule<f64>,
    pub tax: TaxAccount,
    /// As of the last period's end.
    pub balance: BalanceSheet,
    today: Today,
}

/// What the present period has booked so far.
#[derive(Clone, Debug, Default)]
struct Today {
    costs: Costs,
    /// The part of those that is paid on suppliers' terms.
    on_terms: f64,
    sales: f64,
    borrowed: f64,
}

/// What goods and sites are worth at a period's end.
pub(super) struct Assets {
    pub stock: f64,
    pub on_the_way: f64,
    pub book_value: f64,
}

impl Books {
    /// `opening_stock` is what the initial stock and all `arriving` goods are worth.
    pub(super) fn new(model: &Model, opening_stock: f64) -> Self {
        let periods = model.calendar().period_count();
        let mut books = Self {
            ledger: Ledger::new(model.finance().budget(), periods),
            bills: Schedule::new(periods),
            tax_bills: Schedule::new(periods),
            loan_interest: Schedule::new(periods),
            repayments: Schedule::new(periods),
            tax: TaxAccount { trading: -opening_stock, booked: 0.0 },
            balance: BalanceSheet::default(),
            today: Today::default(),
        };
        for loan in model.loans() {
            books.owe(model, loan, Period::FIRST, LoanTerms::of(model, loan).owed);
        }
        books
    }

    /// What the loans that are owed at a period's start take from the gain: their principal, and their interest to come.
    pub fn cost_of_loans(&self, period: Period) -> f64 {
        self.balance.loans + self.loan_interest.due_from(period.index())
    }

    #[inline]
    pub(super) fn charge(&mut self, cost: Cost, amount: f64) {
        self.today.costs[cost] += amount;
    }

    /// Puts off the payment of some of this period's costs, as a supplier's terms allow.
    pub(super) fn put_on_terms(&mut self, model: &Model, supplier: SupplierId, period: Period, amount: f64) {
        self.today.on_terms += amount;
        for (share, due) in model.instalments(Party::Supplier(supplier), period) {
            self.bills.add(due.index(), share * amount);
        }
    }

    #[inline]
    pub(super) fn sell(&mut self, model: &Model, customer: Party, period: Period, revenue: f64) {
        self.today.sales += revenue;
        for (share, due) in model.instalments(customer, period) {
            self.ledger.receipts.add(due.index(), share * revenue);
        }
    }

    pub(super) fn borrow(&mut self, model: &Model, loan: LoanId, period: Period, sum: f64) {
        self.today.borrowed += sum;
        self.owe(model, loan, period, sum);
    }

    fn owe(&mut self, model: &Model, loan: LoanId, period: Period, sum: f64) {
        self.balance.loans += sum;
        for service in LoanTerms::of(model, loan).schedule(period, model.calendar().last()) {
            self.loan_interest.add(service.period.index(), sum * service.interest);
            self.repayments.add(service.period.index(), sum * service.repaid);
        }
    }

    /// Books the cash items and any tax, and makes the period's payments. Returns its line, and whether cash ran out.
    pub(super) fn close_period(&mut self, model: &Model, period: Period, assets: Assets) -> (LedgerLine, bool) {
        let finance = model.finance();
        let t = period.index();
        let items = CashItems::of(model, period);
        self.charge(Cost::OtherCosts, items.costs);
        let Today { costs, on_terms, sales, borrowed } = std::mem::take(&mut self.today);
        let tax_paid = self.tax_bills.due_in(t);
        let paid = costs.total() - on_terms + self.bills.due_in(t) + tax_paid;
        let base = finance.advances().map_or(f64::INFINITY, |[on_stock, on_receivables]| {
            on_stock * assets.stock + on_receivables * self.balance.receivables
        });
        let credit = Credit {
            limit: model.at(period).credit_limit().min(base),
            interest_rate: finance.interest_rate(),
            deposit_rate: finance.deposit_rate(),
        };
        let repaid = self.repayments.due_in(t);
        let at_the_end = items.income - self.loan_interest.due_in(t) - repaid;
        let settled = self.ledger.settle(t, Payments { paid, borrowed, at_the_end }, credit);
        let interest = settled.interest + self.loan_interest.due_in(t);

        self.tax.trading += sales + (items.income - items.income_outside_profit)
            - (costs.total() - items.costs_outside_profit)
            - interest;
        let mut tax = 0.0;
        if model.ends_a_year(period) && finance.tax_rate() > 0.0 {
            tax = self.tax.close_year(finance.tax_rate(), assets.stock + assets.on_the_way + assets.book_value);
            self.tax_bills.add(t + finance.tax_delay(), tax);
        }
        self.balance = BalanceSheet {
            receivables: self.ledger.receipts.due_from(t + 1),
            stock: assets.stock,
            on_the_way: assets.on_the_way,
            book_value: assets.book_value,
            payables: self.bills.due_from(t + 1),
            tax_payable: self.tax_bills.due_from(t + 1),
            loans: without_rounding(self.balance.loans - repaid, repaid),
        };
        let line = LedgerLine {
            period,
            opening_cash: settled.opening_cash,
            costs,
            low_cash: settled.low_cash,
            sales,
            received: settled.received,
            interest,
            closing_cash: self.ledger.cash,
            tax,
            paid,
            borrowed,
            repaid,
            other_income: items.income,
            credit: credit.limit,
            base,
            tax_paid,
            costs_outside_profit: items.costs_outside_profit,
            income_outside_profit: items.income_outside_profit,
            balance: self.balance,
        };
        (line, settled.is_short > 0.0)
    }
}

/// What is left of a loan after a repayment, which is exactly 0 after the last.
fn without_rounding(left: f64, repaid: f64) -> f64 {
    if left.abs() <= 1e-9 * repaid { 0.0 } else { left }
}
