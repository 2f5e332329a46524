//! Profit and loss, cash flow and balance sheet, from the ledger.
//!
//! Cash is worked out from profit and the changes in the balance sheet, and net worth from profit. That the one ends at
//! the ledger's cash, and the other at assets less liabilities, is therefore a check on all three.

use super::statement::{OverAYear, Statement};
use crate::finance::Cost;
use crate::finance::loans::all_owed;
use crate::programme::Evaluation;
use crate::simulate::LedgerLine;

fn negated(figures: Vec<f64>) -> Vec<f64> {
    figures.into_iter().map(|figure| 0.0 - figure).collect()
}

fn running_total(figures: Vec<f64>) -> Vec<f64> {
    let add = |total: &mut f64, figure: f64| {
        *total += figure;
        Some(*total)
    };
    figures.into_iter().scan(0.0, add).collect()
}

impl Evaluation {
    pub(super) fn statement(&self, title: &'static str) -> Statement {
        Statement::new(title, self.model.calendar().seasons())
    }

    pub(super) fn each_period(&self, figure: impl Fn(&LedgerLine) -> f64) -> Vec<f64> {
        self.outcome.ledger.iter().map(figure).collect()
    }

    /// How much a balance rises in each period.
    fn rises(&self, opening: f64, balance: impl Fn(&LedgerLine) -> f64) -> Vec<f64> {
        let balances = self.each_period(balance);
        let before = std::iter::once(&opening).chain(&balances);
        balances.iter().zip(before).map(|(now, before)| now - before).collect()
    }

    fn spent_on(&self, cost: Cost) -> Vec<f64> {
        self.each_period(|line| 0.0 - line.costs[cost])
    }

    fn deposit_interest(&self, line: &LedgerLine) -> f64 {
        self.model.finance().deposit_rate() * line.low_cash.max(0.0)
    }

    /// On the overdraft and on loans.
    fn interest_paid(&self) -> Vec<f64> {
        self.each_period(|line| line.interest + self.deposit_interest(line))
    }

    fn cash_outside_profit(&self) -> Vec<f64> {
        self.each_period(|line| line.income_outside_profit - line.costs_outside_profit)
    }

    /// Costs are below 0.
    pub(super) fn income_statement(&self) -> Statement {
        let stock_change =
            self.rises(self.outcome.opening_stock_value, |line| line.balance.stock + line.balance.on_the_way);
        let book_value_change = self.rises(0.0, |line| line.balance.book_value);
        let depreciation = book_value_change.iter().zip(self.spent_on(Cost::Investment));
        let other_costs = self.each_period(|line| line.costs_outside_profit - line.costs[Cost::OtherCosts]);
        let other_income = self.each_period(|line| line.other_income - line.income_outside_profit);

        let mut income = self.statement("Profit and loss");
        income.flow("sales", "Sales", self.each_period(|line| line.sales));
        income.flow("raw_material", "Raw material", self.spent_on(Cost::RawMaterial));
        income.flow("contracts", "Growers' contracts", self.spent_on(Cost::Contracts));
        income.flow("inbound", "Inbound freight", self.spent_on(Cost::Inbound));
        income.flow("processing", "Processing", self.spent_on(Cost::Processing));
        income.flow("outsourcing", "Outsourcing", self.spent_on(Cost::Outsourcing));
        income.flow("disposal", "Disposal", self.spent_on(Cost::Disposal));
        income.flow("stock_change", "Change in stock", stock_change);
        income.total(
            "gross_profit",
            "Gross profit",
            &["sales", "raw_material", "contracts", "inbound", "processing", "outsourcing", "disposal", "stock_change"],
        );
        income.flow("transfer", "Transfer freight", self.spent_on(Cost::Transfer));
        income.flow("delivery", "Delivery freight", self.spent_on(Cost::Delivery));
        income.flow("holding", "Holding", self.spent_on(Cost::Holding));
        income.flow("shortage", "Shortage penalties", self.spent_on(Cost::Shortage));
        income.flow("fixed", "Fixed costs", self.spent_on(Cost::Fixed));
        income.flow("open_close", "Opening and closing sites", self.spent_on(Cost::OpenClose));
        income.flow("other_costs", "Other costs", other_costs);
        income.flow("other_income", "Other income", other_income);
        income.total(
            "ebitda",
            "EBITDA",
            &[
                "gross_profit",
                "transfer",
                "delivery",
                "holding",
                "shortage",
                "fixed",
                "open_close",
                "other_costs",
                "other_income",
            ],
        );
        income.flow("depreciation", "Depreciation", depreciation.map(|(change, spent)| change + spent).collect());
        income.total("operating_profit", "Operating profit", &["ebitda", "depreciation"]);
        income.flow("interest_paid", "Interest paid", negated(self.interest_paid()));
        income.flow("interest_earned", "Interest earned", self.each_period(|line| self.deposit_interest(line)));
        income.total(
            "profit_before_tax",
            "Profit before tax",
            &["operating_profit", "interest_paid", "interest_earned"],
        );
        income.flow("tax", "Tax", self.each_period(|line| 0.0 - line.tax));
        income.total("profit", "Profit after tax", &["profit_before_tax", "tax"]);
        income
    }

    /// By the indirect method. What takes cash is below 0.
    pub(super) fn cash_flow_statement(&self, income: &Statement) -> Statement {
        let receivables = negated(self.rises(0.0, |line| line.balance.receivables));
        let mut cash = self.statement("Cash flow");
        cash.flow("ebitda", "EBITDA", income.by_period("ebitda"));
        cash.flow("from_stock", "Stock: fall (+) or rise (−)", negated(income.by_period("stock_change")));
        cash.flow("from_receivables", "Receivables: fall (+) or rise (−)", receivables);
        cash.flow("from_payables", "Payables: rise (+) or fall (−)", self.rises(0.0, |line| line.balance.payables));
        cash.flow("tax_paid", "Tax paid", self.each_period(|line| 0.0 - line.tax_paid));
        cash.total(
            "operating_cash_flow",
            "Cash from operations",
            &["ebitda", "from_stock", "from_receivables", "from_payables", "tax_paid"],
        );
        cash.flow("investment", "Investment in sites", self.spent_on(Cost::Investment));
        cash.total("before_financing", "Cash flow before financing", &["operating_cash_flow", "investment"]);
        cash.flow("borrowed", "Loans drawn", self.each_period(|line| line.borrowed));
        cash.flow("repaid", "Loans repaid", self.each_period(|line| 0.0 - line.repaid));
        cash.flow("interest_paid", "Interest paid", income.by_period("interest_paid"));
        cash.flow("interest_earned", "Interest earned", income.by_period("interest_earned"));
        cash.flow("outside_profit", "Cash items outside profit", self.cash_outside_profit());
        cash.total(
            "net_cash_flow",
            "Net cash flow",
            &["before_financing", "borrowed", "repaid", "interest_paid", "interest_earned", "outside_profit"],
        );
        cash.add("opening_cash", "Opening cash", OverAYear::First, self.each_period(|line| line.opening_cash));
        cash.total("closing_cash", "Closing cash", &["net_cash_flow", "opening_cash"]);
        cash
    }

    pub(super) fn balance_sheet(&self, income: &Statement) -> Statement {
        let budget = self.model.finance().budget();
        let stock = self.outcome.opening_stock_value;
        let owed = all_owed(&self.model);
        let worth = budget + stock - owed;

        let mut sheet = self.statement("Balance sheet");
        sheet.balance("cash", "Cash", budget, self.each_period(|line| line.closing_cash.max(0.0)));
        sheet.balance("receivables", "Receivables", 0.0, self.each_period(|line| line.balance.receivables));
        sheet.balance("stock", "Stock", stock, self.each_period(|line| line.balance.stock));
        sheet.balance("on_the_way", "Goods on the way", 0.0, self.each_period(|line| line.balance.on_the_way));
        sheet.balance("sites", "Sites built, at book value", 0.0, self.each_period(|line| line.balance.book_value));
        sheet.total("assets", "Total assets", &["cash", "receivables", "stock", "on_the_way", "sites"]);
        sheet.balance("overdraft", "Overdraft", 0.0, self.each_period(|line| (-line.closing_cash).max(0.0)));
        sheet.balance("payables", "Payables to suppliers", 0.0, self.each_period(|line| line.balance.payables));
        sheet.balance("tax_payable", "Tax payable", 0.0, self.each_period(|line| line.balance.tax_payable));
        sheet.balance("loans", "Loans", owed, self.each_period(|line| line.balance.loans));
        sheet.total("liabilities", "Total liabilities", &["overdraft", "payables", "tax_payable", "loans"]);
        sheet.balance("opening_net_worth", "Net worth at the start", worth, self.each_period(|_| worth));
        sheet.balance("profit_to_date", "Profit to date", 0.0, running_total(income.by_period("profit")));
        let outside = running_total(self.cash_outside_profit());
        sheet.balance("outside_profit_to_date", "Cash items outside profit, to date", 0.0, outside);
        sheet.total("net_worth", "Net worth", &["opening_net_worth", "profit_to_date", "outside_profit_to_date"]);
        sheet.total("liabilities_and_net_worth", "Liabilities and net worth", &["liabilities", "net_worth"]);
        sheet
    }

    /// How many times over the business could pay its interest, and its interest and repayments together.
    pub(super) fn cover_ratios(&self, income: &Statement) -> Statement {
        let mut cover = self.statement("Cover");
        cover.flow("operating_profit", "Operating profit", income.by_period("operating_profit"));
        cover.flow("interest_paid", "Interest paid", self.interest_paid());
        cover.ratio("interest_cover", "Interest cover", "operating_profit", "interest_paid");
        cover.flow("ebitda", "EBITDA", income.by_period("ebitda"));
        cover.flow("tax_paid", "Tax paid", self.each_period(|line| 0.0 - line.tax_paid));
        cover.total("available", "Available for debt service", &["ebitda", "tax_paid"]);
        cover.flow("repaid", "Loans repaid", self.each_period(|line| line.repaid));
        cover.total("debt_service", "Debt service: interest and repayments", &["interest_paid", "repaid"]);
        cover.ratio("debt_service_cover", "Debt service cover", "available", "debt_service");
        cover
    }
}
