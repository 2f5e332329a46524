//! The pack for the bank, and what the other reports say of money.

use std::collections::HashMap;

use calamine::{Data, Range, Reader, Xlsx};
use harvestflow::{Files, Format};

use crate::harness::{Folder, close, mentions, model, patched, run};
use crate::random_works::RandomWorks;

/// All 20 units of fruit must be bought in summer, so there is just one plan.
const JAM: &str = "
calendar: {seasons: [summer, winter]}
finance:
  {budget: 100, credit_limit: 220, advance_on_stock: 50%, advance_on_receivables: 80%,
   interest_rate: 10%, payment_delay: 1, tax_rate: 25%}
products: [{product: jam}]
materials: [{material: fruit}]
supply: [{supplier: Farm, price: {summer: 10}, crop: 4, max_area: 5}]
payment_terms: [{supplier: Farm, share: 50%, after: 0}, {supplier: Farm, share: 50%, after: 1}]
plants: [{plant: Kitchen, existing: true, capacity: 10}]
recipes: [{recipe: boil, item: fruit, uses: 1}, {recipe: boil, item: jam, makes: 1}]
plant_stock: [{item: fruit, storage: 10, residual_value: 10}]
direct: [{cost: 0}]
demand: [{customer: Shop, quantity: 10, price: 30}]
cash_items: [{name: office, cost: 20}]
loans: [{loan: mortgage, owed: 100, rate: 10%, term: 2}, {loan: dear, limit: 50, rate: 90%, term: 1}]
";

type Row = HashMap<String, String>;

fn figure(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap_or_else(|_| panic!("`{column}` is `{}`", row[column]))
}

fn jam(text: &str) -> Folder {
    let folder = Folder::new();
    folder.write("jam.yaml", text);
    folder
}

#[track_caller]
fn has(folder: &Folder, table: &str, columns: &[(&str, &[f64])]) {
    let rows = folder.table(&format!("out/{table}.csv"));
    for (column, expected) in columns {
        assert_eq!(rows.len(), expected.len(), "{table}");
        rows.iter().zip(*expected).for_each(|(row, &expected)| close(figure(row, column), expected));
    }
}

#[test]
fn the_statements_of_a_small_works_are_as_worked_by_hand() {
    let folder = jam(JAM);
    let ran = folder.run("evaluate jam.yaml --report out");
    assert_eq!(ran.status, 0, "{}{}", ran.out, ran.err);
    // Interest is 2 + 10 in summer and 20.2 + 5 in winter, on the overdraft and the mortgage.
    let income: [(&str, &[f64]); 5] = [
        ("stock_change", &[100.0, -100.0]),
        ("ebitda", &[180.0, 180.0]),
        ("interest_paid", &[-12.0, -25.2]),
        ("tax", &[0.0, -80.7]),
        ("profit", &[168.0, 74.1]),
    ];
    has(&folder, "income_by_period", &income);
    let cash_flow: [(&str, &[f64]); 4] = [
        ("from_receivables", &[-300.0, 0.0]),
        ("from_payables", &[100.0, -100.0]),
        ("operating_cash_flow", &[-120.0, 180.0]),
        ("closing_cash", &[-82.0, 22.8]),
    ];
    has(&folder, "cash_flow_by_period", &cash_flow);
    let balances: [(&str, &[f64]); 3] =
        [("assets", &[400.0, 322.8]), ("liabilities", &[232.0, 80.7]), ("net_worth", &[168.0, 242.1])];
    has(&folder, "balance_sheet_by_period", &balances);
    has(&folder, "cover_by_year", &[("interest_cover", &[360.0 / 37.2]), ("debt_service_cover", &[360.0 / 137.2])]);
    has(&folder, "debt", &[("borrowing_base", &[50.0, 240.0]), ("headroom", &[30.0, 18.0]), ("debt", &[120.0, 252.0])]);
    let ceilings: Vec<String> = folder.table("out/debt.csv").iter().map(|row| row["credit_set_by"].clone()).collect();
    assert_eq!(ceilings, ["borrowing base", "credit limit"]);
    has(&folder, "loan_schedule", &[("closing", &[0.0, 50.0, 0.0, 0.0]), ("interest", &[0.0, 10.0, 0.0, 5.0])]);
    mentions(
        &folder.read("out/report.html"),
        &["Balance sheet", "9.68×", "Loan: mortgage", "The least headroom is 18.00"],
    );
}

#[test]
fn the_summary_says_what_is_signed_and_borrowed_and_what_binds() {
    let folder = jam(JAM);
    let words = [
        "242.10, after tax of 80.70: the gain also counts -100.00 of loans owed at the start",
        "winter: cash falls to -202.00; 18.00 to spare within the credit limit of 220.00",
        "area of fruit from Farm: 5",
        "mortgage: 100.00 owed at the start; not drawn: dear",
        "Repaid",
    ];
    mentions(&folder.run("evaluate jam.yaml").out, &words);
    // The tightest period is the one with the least headroom, though winter has less cash.
    let lower_base = folder.run("evaluate jam.yaml --set finance.advance_on_stock=0.25").out;
    mentions(&lower_base, &["summer: cash falls to -20.00; 5.00 to spare within the borrowing base of 25.00"]);
}

#[test]
fn check_describes_the_money_and_counts_only_real_lanes() {
    let words = [
        "50% of stock and 80% of receivables",
        "25% of profit",
        "a unit of area yields 4",
        "Farm is paid 50% at once and 50% after 1 period",
        "office: costs 40 in all",
        "mortgage: 100 owed, at 10% a period",
        "supply 1 of 1, inbound 1 of 1, production",
    ];
    mentions(&jam(JAM).run("check jam.yaml").out, &words);
}

#[test]
fn a_stress_test_knows_of_the_base_and_of_opening_loans() {
    let folder = jam(&patched(JAM, "credit_limit: 220, ", ""));
    folder.write("plan.yaml", "name: as it is\n");
    folder.write(
        "shocks.yaml",
        "shocks: [{name: rent, target: cash_items.cost, scale: {uniform: {min: 0.9, max: 1}}, per: [name]}]",
    );
    let ran = folder.run("stress jam.yaml plan.yaml --shocks shocks.yaml --runs 20 --response fixed");
    mentions(&(ran.out + &ran.err), &["runs out of cash in", "242.10 with no shock", "loans owed at the start"]);
    folder.run("stress jam.yaml plan.yaml --shocks shocks.yaml --replay 1 --response fixed --report out");
    assert_eq!(folder.table("out/draws.csv")[0]["name"], "office");
}

#[test]
fn a_what_if_that_brings_in_tax_is_compared_line_by_line() {
    let untaxed = patched(JAM, ", tax_rate: 25%", "");
    let folder = jam(&(untaxed + "what_ifs: {taxed: [{target: finance.tax_rate, set: 25%}]}\n"));
    folder.write("plan.yaml", "name: as it is\n");
    let ran = folder.run("compare jam.yaml plan.yaml --what-if taxed --report out");
    mentions(&(ran.out + &ran.err), &["tax -80.70"]);
    close(folder.column_sum("out/differences.csv", "amount"), -80.7);
    has(&folder, "profit_and_loss", &[("tax", &[0.0, -80.7])]);
}

/// The report of a random works, in `out`, with its profit.
fn random_report(folder: &Folder, seed: u64, format: Format) -> f64 {
    let case = RandomWorks::with_money(seed);
    let evaluation = run(&model(&case.model()), &case.design());
    let mut files = Files::default();
    evaluation.report().unwrap().add_to(&mut files, folder.path("out"), &[format]).unwrap();
    files.write(&[]).unwrap();
    evaluation.outcome().profit()
}

#[test]
fn the_statements_tie_to_each_other_and_to_the_ledger() {
    let folder = Folder::new();
    for seed in 0..60 {
        println!("seed {seed}");
        let profit = random_report(&folder, seed, Format::Csv);
        let table = |name: &str| folder.table(&format!("out/{name}.csv"));
        let [cash_flow, sheet, loans] = ["cash_flow_by_period", "balance_sheet_by_period", "loan_schedule"].map(table);
        for (at, line) in table("ledger").iter().enumerate() {
            close(figure(&sheet[at], "assets"), figure(&sheet[at], "liabilities_and_net_worth"));
            close(figure(&cash_flow[at], "closing_cash"), figure(line, "closing_cash"));
            let of_loans = |column| {
                loans.iter().filter(|row| row["period"] == line["period"]).map(|row| figure(row, column)).sum::<f64>()
            };
            close(of_loans("closing"), figure(&sheet[at], "loans"));
            close(of_loans("drawn"), figure(line, "borrowed"));
            close(-of_loans("repaid"), figure(line, "repaid"));
        }
        for statement in ["income", "cash_flow", "balance_sheet"] {
            let periods = table(&format!("{statement}_by_period"));
            for year in table(&format!("{statement}_by_year")) {
                check_year(&year, &periods, statement == "balance_sheet");
            }
        }
        for (year, old) in table("income_by_year").iter().zip(table("profit_and_loss")) {
            close(figure(year, "profit"), figure(&old, "profit"));
        }
        close(folder.column_sum("out/income_by_year.csv", "profit"), profit);
    }
}

fn check_year(year: &Row, periods: &[Row], has_balances: bool) {
    let own: Vec<&Row> = periods.iter().filter(|period| period["year"] == year["year"]).collect();
    for column in year.keys().filter(|&column| column != "year") {
        let expected = if has_balances || column == "closing_cash" {
            figure(own[own.len() - 1], column)
        } else if column == "opening_cash" {
            figure(own[0], column)
        } else {
            own.iter().map(|period| figure(period, column)).sum()
        };
        close(figure(year, column), expected);
    }
}

/// `B3` as a row and a column from 0.
fn position(address: &str) -> (u32, u32) {
    let (letters, digits) = address.split_at(address.find(|c: char| c.is_ascii_digit()).unwrap());
    let column = letters.bytes().fold(0, |column, letter| 26 * column + u32::from(letter - b'A') + 1);
    (digits.parse::<u32>().unwrap() - 1, column - 1)
}

fn stored(sheet: &Range<Data>, at: (u32, u32)) -> f64 {
    match sheet.get_value(at) {
        Some(Data::Float(number)) => *number,
        other => panic!("{other:?} at {at:?}"),
    }
}

/// Works out the few kinds of formula that a workbook has, from the results that are stored.
fn calculate(formula: &str, own: &Range<Data>, sheets: &HashMap<String, Range<Data>>) -> f64 {
    if let Some((name, cells)) = formula.trim_start_matches("SUM(").trim_end_matches(')').split_once('!') {
        let (first, last) = cells.split_once(':').unwrap_or((cells, cells));
        let (row, from) = position(first);
        return (from..=position(last).1).map(|column| stored(&sheets[name.trim_matches('\'')], (row, column))).sum();
    }
    let value = |cell: &str| if cell == "0" { 0.0 } else { stored(own, position(cell)) };
    match formula.split_once('/') {
        Some((above, below)) => value(above) / value(below),
        None => formula.split('+').map(value).sum(),
    }
}

#[test]
fn every_formula_is_stored_with_its_result() {
    let folder = Folder::new();
    for seed in 0..8 {
        random_report(&folder, seed, Format::Xlsx);
        let mut book: Xlsx<_> = calamine::open_workbook(folder.path("out/report.xlsx")).unwrap();
        let sheets: HashMap<String, Range<Data>> = book.worksheets().into_iter().collect();
        let mut count = 0;
        for (name, sheet) in &sheets {
            let formulas = book.worksheet_formula(name).unwrap();
            let (top, left) = formulas.start().unwrap_or_default();
            for (row, column, formula) in formulas.used_cells() {
                close(stored(sheet, (top + row as u32, left + column as u32)), calculate(formula, sheet, &sheets));
                count += 1;
            }
        }
        assert!(count > 40, "seed {seed} has {count} formulas");
    }
}

#[test]
fn a_loan_s_name_stays_text() {
    let name = "=1+1<script>";
    let folder = jam(&patched(JAM, "mortgage", &format!("'{name}'")));
    folder.run("evaluate jam.yaml --report out --format html,xlsx");
    mentions(&folder.read("out/report.html"), &["Loan: =1+1&lt;script&gt;"]);
    let mut book: Xlsx<_> = calamine::open_workbook(folder.path("out/report.xlsx")).unwrap();
    assert_eq!(book.worksheet_range("Loan schedules").unwrap()[(0, 0)], Data::String(name.into()));
    assert!(book.worksheet_formula("Loan schedules").unwrap().used_cells().all(|(.., formula)| !formula.contains('<')));
}
