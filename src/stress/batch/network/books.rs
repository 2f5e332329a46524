//! The money of a batch of runs, in the simulator's own ledger, schedules and tax account.

use super::flows::{PeriodFlows, Sums, WeightedSum};
use super::state::State;
use super::stores::Stored;
use super::terms::Terms;
use crate::finance::ledger::{Credit, Ledger, Payments, Schedule};
use crate::finance::loans::{LoanTerms, Service};
use crate::finance::sites::{book_value_in, site_costs};
use crate::finance::tax::TaxAccount;
use crate::model::finance::FinanceKey;
use crate::model::money::Party;
use crate::model::schema::Column;
use crate::model::{LoanId, Model, Period};
use crate::network::Stock;
use crate::policy::query::{Binder, Sum, Value};
use crate::simd::double::{F64x16, ONE, ZERO};

/// The shares in which what is booked with a party in some period is paid, each with its period.
pub(super) struct Instalments(Vec<(f64, Period)>);

impl Instalments {
    pub fn new(model: &Model, party: Party, booked: Period) -> Self {
        Self(model.instalments(party, booked).collect())
    }

    #[inline(always)]
    fn spread(&self, amount: F64x16, schedule: &mut Schedule<F64x16>) {
        for &(share, due) in &self.0 {
            schedule.add(due.index(), amount * share);
        }
    }
}

/// How a sum that is drawn of a loan in some period is served.
struct Debt {
    rate: Value,
    /// At a rate of 1.
    schedule: Vec<Service>,
}

impl Debt {
    fn new(loan: LoanId, drawn_in: Period, terms: &mut Terms<'_>) -> Self {
        let model = terms.network.model;
        let at_unit_rate = LoanTerms { rate: 1.0, ..LoanTerms::of(model, loan) };
        Self {
            rate: terms.binder.at_step(Column::LoanRate, [loan.0, 0, 0, 0], 0),
            schedule: at_unit_rate.schedule(drawn_in, model.calendar().last()).collect(),
        }
    }
}

/// The terms that hold through the horizon.
pub(super) struct Finance {
    budget: Value,
    interest_rate: Value,
    deposit_rate: Value,
    /// On stock and on receivables, where there is a borrowing base.
    advances: Option<[Value; 2]>,
    tax_rate: Value,
    tax_delay: usize,
    /// What the initial stock and all `arriving` goods are worth.
    opening_stock: Sum,
    opening_debts: Vec<(Value, Debt)>,
}

impl Finance {
    pub fn new(stocks: &[Stock], terms: &mut Terms<'_>) -> Self {
        let model = terms.network.model;
        let mut opening_stock = value_yet_to_come(stocks, 0, terms);
        for &stock in stocks {
            let initial = terms.initial(stock);
            let residual_value = terms.residual_value(stock);
            opening_stock.add(terms.binder.product(initial, residual_value, Period::FIRST));
        }
        let opening_debt = |loan: LoanId| {
            (terms.binder.at_step(Column::LoanOwed, [loan.0, 0, 0, 0], 0), Debt::new(loan, Period::FIRST, terms))
        };
        let opening_debts = model.loans().map(opening_debt).collect();
        let binder = &mut terms.binder;
        let advances = [FinanceKey::AdvanceOnStock, FinanceKey::AdvanceOnReceivables].map(|key| binder.finance(key));
        Self {
            budget: binder.finance(FinanceKey::Budget),
            interest_rate: binder.finance(FinanceKey::InterestRate),
            deposit_rate: binder.finance(FinanceKey::DepositRate),
            advances: model.finance().advances().map(|_| advances),
            tax_rate: binder.finance(FinanceKey::TaxRate),
            tax_delay: model.finance().tax_delay(),
            opening_stock,
            opening_debts,
        }
    }
}

/// What the goods that were ordered before the horizon, and come in period `first` or later, are worth.
fn value_yet_to_come(stocks: &[Stock], first: usize, terms: &mut Terms<'_>) -> Sum {
    let model = terms.network.model;
    let mut value = Sum::default();
    for &stock in stocks.iter().filter(|stock| stock.all_arriving(model) > 0.0) {
        let residual_value = terms.residual_value(stock);
        for period in model.calendar().periods().skip(first) {
            let arriving = terms.arriving(stock, period);
            value.add(terms.binder.product(arriving, residual_value, period));
        }
    }
    value
}

/// One period's money, apart from its sales, stores and harvests.
pub(super) struct PeriodMoney {
    period: usize,
    /// Of the sites and the cash items.
    firm_costs: Sum,
    flow_costs: WeightedSum,
    /// The part of those that each supplier with terms is owed.
    on_terms: Vec<(WeightedSum, Instalments)>,
    /// Each with the position of the flow that draws it.
    borrowings: Vec<(usize, Debt)>,
    income: Sum,
    /// The income, less the costs, of the cash items that are not in profit.
    outside_profit: Sum,
    credit_limit: Value,
    year_end: Option<YearEnd>,
}

/// What counts in a year's profit, besides trading and the stock in store.
struct YearEnd {
    on_the_way: WeightedSum,
    /// The sites, and goods that were ordered before the horizon.
    other_assets: Sum,
}

impl PeriodMoney {
    pub fn new(flows: &PeriodFlows<'_>, terms: &mut Terms<'_>) -> Self {
        let model = terms.network.model;
        let period = flows.period;
        let starting = flows.all.starting_in(period);
        let mut flow_costs = WeightedSum::default();
        let mut on_terms = Sums::new();
        let mut borrowings = Vec::new();
        for planned in starting {
            flow_costs.add_all(planned.position, &terms.cost_at_start(planned));
            if let Some((supplier, _)) = planned.activity.on_terms {
                on_terms.add(supplier, planned.position, terms.supplier_price(planned));
            }
            if let Some(loan) = planned.activity.draws {
                borrowings.push((planned.position, Debt::new(loan, period, terms)));
            }
        }
        for planned in flows.all.on_the_way(period).chain(starting) {
            if planned.activity.end.period == period {
                flow_costs.add(planned.position, terms.cost_at_end(planned));
            }
        }

        let mut firm_costs = Sum(vec![Value::constant(site_costs(model, terms.network.design, period).total())]);
        let mut income = Sum::default();
        let mut outside_profit = Sum::default();
        for item in model.cash_items() {
            let cost = terms.binder.cell(Column::ItemCost, [item.0, 0, 0, 0], period);
            let brings = terms.binder.cell(Column::ItemIncome, [item.0, 0, 0, 0], period);
            firm_costs.add(cost);
            income.add(brings);
            if !model.is_in_profit(item) {
                outside_profit.add(brings);
                outside_profit.add(cost.times(-1.0));
            }
        }
        let credit_limit = match model.has_credit_by_period() || terms.binder.is_shocked(Column::CreditLimit) {
            true => terms.binder.cell(Column::CreditLimit, [0; 4], period),
            false => terms.binder.finance(FinanceKey::CreditLimit),
        };
        let with_instalments = |(supplier, owed)| (owed, Instalments::new(model, Party::Supplier(supplier), period));
        Self {
            period: period.index(),
            firm_costs,
            flow_costs,
            on_terms: on_terms.0.into_iter().map(with_instalments).collect(),
            borrowings,
            income,
            outside_profit,
            credit_limit,
            year_end: model.ends_a_year(period).then(|| YearEnd::new(flows, terms)),
        }
    }
}

impl YearEnd {
    fn new(flows: &PeriodFlows<'_>, terms: &mut Terms<'_>) -> Self {
        let period = flows.period;
        let mut on_the_way = WeightedSum::default();
        for planned in flows.all.on_the_way(period).chain(flows.all.starting_in(period)) {
            if planned.activity.end.period > period {
                on_the_way.add_all(planned.position, &terms.value_on_the_way(planned));
            }
        }
        let mut other_assets = value_yet_to_come(&flows.all.at_sites, period.index() + 1, terms);
        other_assets.add(Value::constant(book_value_in(terms.network.model, terms.network.design, period)));
        Self { on_the_way, other_assets }
    }
}

pub(super) struct Books {
    pub ledger: Ledger<F64x16>,
    /// The number of the first period that broke the cash rule, or 0.
    pub out_of_cash: F64x16,
    /// What suppliers and the tax office are paid at each period's start.
    bills: Schedule<F64x16>,
    /// What loans take at each period's end.
    loan_interest: Schedule<F64x16>,
    repayments: Schedule<F64x16>,
    tax: TaxAccount<F64x16>,
    /// As of the last period's end.
    receivables: F64x16,
    today: Today,
}

/// What the present period has booked so far.
#[derive(Default)]
struct Today {
    costs: F64x16,
    /// The part of those that is paid on suppliers' terms.
    on_terms: F64x16,
    sales: F64x16,
}

impl Books {
    pub fn new(periods: usize) -> Self {
        Self {
            ledger: Ledger::new(ZERO, periods),
            out_of_cash: ZERO,
            bills: Schedule::new(periods),
            loan_interest: Schedule::new(periods),
            repayments: Schedule::new(periods),
            tax: TaxAccount::default(),
            receivables: ZERO,
            today: Today::default(),
        }
    }

    pub fn open(&mut self, finance: &Finance, slots: &[F64x16]) {
        self.ledger.reset(finance.budget.of(slots));
        self.out_of_cash = ZERO;
        self.bills.clear();
        self.loan_interest.clear();
        self.repayments.clear();
        self.tax = TaxAccount { trading: ZERO - finance.opening_stock.of(slots), booked: ZERO };
        self.receivables = ZERO;
        for (owed, debt) in &finance.opening_debts {
            self.owe(owed.of(slots), debt, slots);
        }
    }

    #[inline(always)]
    pub fn charge(&mut self, amount: F64x16) {
        self.today.costs += amount;
    }

    /// Puts off the payment of some of this period's costs.
    #[inline(always)]
    pub fn put_on_terms(&mut self, amount: F64x16, instalments: &Instalments) {
        self.today.on_terms += amount;
        instalments.spread(amount, &mut self.bills);
    }

    #[inline(always)]
    pub fn sell(&mut self, revenue: F64x16, instalments: &Instalments) {
        self.today.sales += revenue;
        instalments.spread(revenue, &mut self.ledger.receipts);
    }

    /// What is not repaid within the horizon falls due after it.
    fn owe(&mut self, sum: F64x16, debt: &Debt, slots: &[F64x16]) {
        let interest = sum * debt.rate.of(slots);
        let mut share_left = 1.0;
        for service in &debt.schedule {
            self.loan_interest.add(service.period.index(), interest * service.interest);
            self.repayments.add(service.period.index(), sum * service.repaid);
            share_left -= service.repaid;
        }
        self.repayments.add(usize::MAX, sum * share_left);
    }

    /// Books the flows, the cash items and any tax, and makes the period's payments. Returns its low cash.
    #[inline(always)]
    pub fn close_period(&mut self, money: &PeriodMoney, finance: &Finance, stored: &Stored, state: &State) -> F64x16 {
        let State { slots, quantities, .. } = state;
        let period = money.period;
        self.charge(money.firm_costs.of(slots) + money.flow_costs.of(quantities, slots) + stored.costs);
        for (owed, instalments) in &money.on_terms {
            self.put_on_terms(owed.of(quantities, slots), instalments);
        }
        let mut borrowed = ZERO;
        for (position, debt) in &money.borrowings {
            borrowed += quantities[*position];
            self.owe(quantities[*position], debt, slots);
        }

        let Today { costs, on_terms, sales } = std::mem::take(&mut self.today);
        let mut limit = money.credit_limit.of(slots);
        if let Some([on_stock, on_receivables]) = finance.advances {
            limit = limit.min(on_stock.of(slots) * stored.value + on_receivables.of(slots) * self.receivables);
            self.receivables = self.ledger.receipts.due_from(period + 1);
        }
        let interest_rate = finance.interest_rate.of(slots);
        let credit = Credit { limit, interest_rate, deposit_rate: finance.deposit_rate.of(slots).min(interest_rate) };
        let income = money.income.of(slots);
        let loan_interest = self.loan_interest.due_in(period);
        let paid = costs - on_terms + self.bills.due_in(period);
        let at_the_end = income - loan_interest - self.repayments.due_in(period);
        let settled = self.ledger.settle(period, Payments { paid, borrowed, at_the_end }, credit);
        self.out_of_cash += (settled.is_short * (period + 1) as f64).only(ONE - self.out_of_cash);

        self.tax.trading += sales + income - costs - money.outside_profit.of(slots) - settled.interest - loan_interest;
        if let Some(YearEnd { on_the_way, other_assets }) = &money.year_end {
            let assets = stored.value + on_the_way.of(quantities, slots) + other_assets.of(slots);
            let tax = self.tax.close_year(finance.tax_rate.of(slots), assets);
            self.bills.add(period + finance.tax_delay, tax);
        }
        settled.low_cash
    }

    /// After the last of so many periods: cash and receivables, less all that is owed and the budget.
    pub fn gain_in_money(&self, finance: &Finance, periods: usize, slots: &[F64x16]) -> F64x16 {
        let owed = self.bills.due_from(periods) + self.repayments.due_from(periods);
        self.ledger.cash + self.ledger.receipts.due_from(periods) - owed - finance.budget.of(slots)
    }
}
