//! Reading contracts, terms, loans and tax: errors and warnings, sheets, changes, shocks and responses.

use harvestflow::parse_plan;

use crate::harness::*;
use crate::money::{by_period, farm, jam, over_years};

/// Six units of area cost 12, and the loan pays for them and for the first rent and instalment: 12 + 5 + 15.
const BUSINESS: &str = "\
calendar: {seasons: [a, b, c], first_year: 2030}
finance: {budget: 0, tax_rate: 50%}
products: [{product: jam, material: fruit}]
plants: [{plant: Pan, existing: true, capacity: 100}]
direct: [{cost: 0}]
demand: [{customer: Shop, quantity: 10, price: 8}]
";
const TABLES: &str = "\
supply: [{supplier: Farm, price: 3, crop: 5, max_area: 9, area_cost: 2, must_take: 100%}]
suppliers: [{supplier: Farm, land: 8}]
payment_terms: [{supplier: Farm, share: 50%}, {supplier: Farm, due: c, share: 50%}, {customer: Shop, after: 0}]
cash_items: [{name: rent, cost: 5}, {name: dividend, cost: {c: 20}, in_profit: false}]
loans: [{loan: bank, limit: {a: 100}, total: 90, rate: 2%, term: 2, grace: 1}]
";
const PROFIT_BEFORE_TAX: f64 = 150.0 - 12.0 - 15.0 - 1.28;
const GAIN: f64 = PROFIT_BEFORE_TAX / 2.0 - 20.0;

fn business() -> String {
    format!("{BUSINESS}{TABLES}")
}

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("model.yaml", business()).write("plan.yaml", "{}");
    folder
}

#[track_caller]
fn result(folder: &Folder, command: &str) -> serde_json::Value {
    folder.run(&format!("{command} --json")).json()
}

#[track_caller]
fn periods(result: &serde_json::Value, figure: &str, expected: [f64; 3]) {
    items(&result["periods"]).iter().zip(expected).for_each(|(period, value)| close(number(&period[figure]), value));
}

fn warnings(text: &str) -> String {
    model(text).warnings().iter().map(ToString::to_string).collect()
}

#[test]
fn a_harvest_has_one_size_and_must_take_needs_a_limited_one() {
    mentions(
        &model_error(&farm("price: 3, crop: 5, annual_capacity: 9", "")),
        &["both a `crop` and an `annual_capacity`"],
    );
    mentions(&model_error(&farm("price: 3, must_take: 50%", "")), &["fruit from Farm in 2030", "harvest is unlimited"]);
    mentions(&model_error(&farm("price: 3, crop: 5, must_take: 2", "")), &["must_take"]);
    mentions(&model_error(&farm("price: 3, crop: {a: 5}", "")), &["crop"]);
    mentions(&model_error(&jam("suppliers: [{supplier: Frm, land: 5}]")), &["Frm", "Farm"]);
    let by_turns = farm("price: 3}, {year: 2030, crop: 5}, {year: 2031, annual_capacity: 30", "");
    close(run(&model(&over_years(&by_turns, 2)), "{}").outcome().gain, 300.0);
}

#[test]
fn an_area_needs_a_crop_in_its_year() {
    let model = model(&over_years(&farm("price: 3}, {year: 2030, crop: 5", ""), 2));
    let plan = |area: &str| {
        parse_plan(&format!("contracts: [{{supplier: Farm, material: fruit, area: {area}}}]"), "plan.yaml", &model)
    };
    mentions(&plan("6").map(drop).unwrap_err().to_string(), &["`crop`", "2031"]);
    assert!(plan("[6, 0]").is_ok());
}

#[test]
fn a_row_of_terms_names_one_party_whose_shares_come_to_one() {
    for (rows, words) in [
        ("{after: 1}", "either a `supplier` or a `customer`"),
        ("{supplier: Farm, customer: Shop}", "either a `supplier` or a `customer`"),
        ("{supplier: Farm, share: 60%}, {supplier: Farm, after: 1, share: 30%}", "the shares of Farm come to 90%"),
        ("{customer: Shop}, {customer: Shop, after: 1}", "the shares of Shop come to 200%"),
        ("{customer: Shp}", "Shop"),
        ("{customer: Shop, due: Dec}", "no season `Dec`"),
        ("{customer: Shop, season: a}", "write `due`"),
        ("{customer: Shop, after: 1.5}", "`after`"),
        ("{customer: Shop, after: -1}", "`after`"),
    ] {
        mentions(&model_error(&jam(&format!("payment_terms: [{rows}]"))), &[words]);
    }
}

#[test]
fn a_loan_needs_a_term_that_is_longer_than_its_grace() {
    for (columns, words) in [
        ("rate: 1%", "the loan bank has no `term`"),
        ("term: 0", "`term`"),
        ("term: 2.5", "`term`"),
        ("term: [1, 2, 3]", "`term`"),
        ("term: 2, grace: 2", "`grace` is 2 and `term` is 2"),
        ("term: 2, owed: unlimited", "`owed`"),
    ] {
        mentions(&model_error(&jam(&format!("loans: [{{loan: bank, total: 9, {columns}}}]"))), &[words]);
    }
}

#[test]
fn the_keys_of_finance_keep_to_their_ranges() {
    for (keys, words) in [
        ("deposit_rate: 2%, interest_rate: 1%", "above the `interest_rate`"),
        ("deposit_rate: 1%", "above the `interest_rate`"),
        ("tax_rate: 1", "tax_rate"),
        ("tax_delay: 0", "tax_delay"),
        ("advance_on_stock: 70", "advance_on_stock"),
        ("advance_on_receivables: 101%", "advance_on_receivables"),
        ("credit_limit: [1, 2]", "credit_limit"),
    ] {
        mentions(&model_error(&jam(&format!("finance: {{budget: 0, {keys}}}"))), &[words]);
    }
    mentions(&model_error(&jam("cash_items: [{name: rent, cost: 1, in_profit: maybe}]")), &["in_profit"]);
}

#[test]
fn a_bill_that_would_wait_a_year_gets_a_warning() {
    let due = |price: &str, season: &str| {
        let terms = format!("payment_terms: [{{supplier: Farm, due: {season}}}]");
        warnings(&over_years(&farm(&format!("price: {price}"), &terms), 2))
    };
    mentions(&due("{a: 3, b: 3}", "a"), &["Farm is still on sale in 2030 b", "waits 2 periods"]);
    assert_eq!(due("{a: 3, b: 3}", "b"), "");
    assert_eq!(due("{a: 3, b: 3}", "c"), "");
}

#[test]
fn a_store_with_no_value_gets_a_warning_where_its_value_counts() {
    let store = |value: &str, key: &str| {
        warnings(&jam(&format!("plant_stock: [{{item: jam, storage: 5{value}}}]\nfinance: {{budget: 99, {key}: 20%}}")))
    };
    mentions(&store("", "tax_rate"), &["jam has no `residual_value`", "tax"]);
    mentions(&store("", "advance_on_stock"), &["jam has no `residual_value`", "borrowing base"]);
    assert_eq!(store("", "advance_on_receivables"), "");
    assert_eq!(store(", residual_value: 0", "tax_rate"), "");
}

#[test]
fn terms_that_do_nothing_and_yearly_rates_get_a_warning() {
    mentions(&warnings(&jam("loans: [{loan: bank, term: 2}]")), &["nothing can be drawn of the loan bank"]);
    mentions(&warnings(&jam("loans: [{loan: bank, term: 2, total: 5, rate: 9%}]")), &["`rate` of bank is 9% a period"]);
    mentions(&warnings(&farm("price: 3, area_cost: 2", "")), &["`area_cost` does nothing"]);
    assert_eq!(warnings(&business()), "");
}

#[test]
fn json_has_the_new_figures() {
    let folder = folder();
    let json = result(&folder, "evaluate model.yaml");
    let tax = PROFIT_BEFORE_TAX / 2.0;
    for (figure, expected) in [("gain", GAIN), ("profit", tax), ("payables", tax), ("loans", 0.0)] {
        close(number(&json[figure]), expected);
    }
    periods(&json, "contracts", [12.0, 0.0, 0.0]);
    periods(&json, "other_costs", [5.0, 5.0, 25.0]);
    periods(&json, "paid", [32.0, 20.0, 85.0]);
    periods(&json, "borrowed", [32.0, 0.0, 0.0]);
    periods(&json, "repaid", [0.0, 32.0, 0.0]);
    periods(&json, "tax", [0.0, 0.0, tax]);
    ["disposal", "other_income", "credit"].iter().for_each(|figure| periods(&json, figure, [0.0; 3]));
    let unlimited = result(&folder, "evaluate model.yaml --set finance.credit_limit=unlimited");
    assert!(unlimited["periods"][0].get("credit").unwrap().is_null());
}

#[test]
fn the_tables_read_the_same_from_sheets() {
    let folder = folder();
    let tables =
        ["supply", "suppliers", "payment_terms", "cash_items", "loans"].map(|name| format!("{name}: {name}.csv\n"));
    folder
        .write("sheets.yaml", format!("{BUSINESS}{}", tables.concat()))
        .write("supply.csv", "Supplier,Price,Crop,Max area,Area cost,Must take\nFarm,3,5,9,2,100%\n")
        .write("suppliers.csv", "supplier,land\nFarm,8\n")
        .write("payment_terms.csv", "supplier,customer,due,after,share\nFarm,,,,50%\nFarm,,c,,50%\n,Shop,,0,\n")
        .write("cash_items.csv", "name,season,cost,in profit\nrent,,5,\ndividend,c,20,\ndividend,,,FALSE\n")
        .write("loans.csv", "loan,season,limit,total,rate,term,grace\nbank,,,90,2%,2,1\nbank,a,100,,,,\n");
    let ran = folder.run("evaluate sheets.yaml --json");
    assert_eq!(ran.err, "");
    assert_eq!(ran.json()["periods"], result(&folder, "evaluate model.yaml")["periods"]);
    // The column `total` is a loan's limit, and no sum of the others.
    folder.write("loans.csv", "loan,total,rate,term\nbank,30,2%,2\n");
    close(number(&result(&folder, "evaluate sheets.yaml")["funding_gap"]), 2.0);
}

#[test]
fn a_sheet_of_terms_is_not_taken_for_a_printed_report() {
    let folder = Folder::new();
    for (options, rows, paid) in [
        ("", "Farm,,1,\n,Shop,0,", [0.0, 30.0, 30.0]),
        ("", "Farm,,1,25%\nFarm,,1,25%\nFarm,,2,50%", [0.0, 15.0, 30.0]),
        (", blank: above", "Farm,,1,50%\n,,2,50%\n,Shop,0,", [0.0, 15.0, 30.0]),
    ] {
        folder.write("model.yaml", jam(&format!("payment_terms: {{file: terms.csv{options}}}")));
        folder.write("terms.csv", format!("supplier,customer,after,share\n{rows}\n"));
        let ran = folder.run("evaluate model.yaml --json");
        assert_eq!(ran.err, "", "{rows}");
        periods(&ran.json(), "paid", paid);
    }
}

#[test]
fn a_sheet_in_thousands_keeps_its_rates_terms_and_flags() {
    let folder = Folder::new();
    folder
        .write("model.yaml", jam("loans: {file: loans.csv, scale: 1000}\ncash_items: {file: items.csv, scale: 1000}"))
        .write("loans.csv", "loan,owed,rate,term,grace\nbank,2,1%,3,1\n")
        .write("items.csv", "name,cost,in_profit\nrent,0.5,1\n");
    let json = result(&folder, "evaluate model.yaml");
    periods(&json, "repaid", [0.0, 1_000.0, 1_000.0]);
    close(number(&json["profit"]), 150.0 - 1_500.0 - 50.0);
}

#[test]
fn every_new_column_takes_a_change() {
    let business = model(&business());
    // The interest on each unit that is borrowed is 0.04.
    for (change, rise_in_profit) in [
        ("scale supply.crop=2", 6.0 * 1.04),
        ("scale supply.area_cost[year=2030]=2", -12.0 * 1.04),
        ("set cash_items.cost[name=rent,season=b]=9", -4.0),
        ("set cash_items.income[name=rent]=1", 3.0),
        ("scale loans.rate=0.5", 0.64),
        ("set loans.grace=0", 0.32),
        ("set loans.term[loan=bank]=3", -0.32),
        ("set finance.credit_limit[season=a]=32", 1.28),
        ("set payment_terms.after[supplier=Farm]=1", 15.0 * 0.04),
    ] {
        let evaluation = run(&try_changes(&business, &[change]).unwrap_or_else(|error| panic!("{error}")), "{}");
        assert_eq!(broken(&evaluation), [""; 0], "{change}");
        close(evaluation.outcome().gain, GAIN + rise_in_profit / 2.0);
    }
    let plan = "contracts: [{area: 7}]\nborrowing: [{period: 1, quantity: 40}]";
    let played = |change| run(&try_changes(&business, &[change]).unwrap(), plan);
    for (change, violation) in [
        ("set supply.max_area=6", "area 1 1"),
        ("scale suppliers.land=0.5", "land 1 3"),
        ("scale loans.limit=0.3", "loan_limit 1 10"),
        ("set loans.total=35", "loan_total 3 5"),
    ] {
        assert_eq!(broken(&played(change)), [violation]);
    }
    let before_tax = 150.0 - 14.0 - 15.0 - 1.6;
    close(played("set supply.must_take=0").outcome().gain, before_tax / 2.0 - 20.0);
    close(played("set finance.tax_rate=0").outcome().gain, before_tax - 15.0 - 20.0);
    close(played("set loans.owed=10").outcome().gain, (before_tax - 15.0 - 0.4) / 2.0 - 30.0);
}

#[test]
fn a_change_is_refused_where_the_same_file_would_be() {
    let business = model(&business());
    for (change, words) in [
        ("set supply.annual_capacity=9", "both a `crop` and an `annual_capacity`"),
        ("set supply.crop=none", "harvest is unlimited"),
        ("scale supply.must_take=2", "must_take"),
        ("set loans.grace=2", "`grace` is 2"),
        ("set loans.term=0", "term"),
        ("set loans.term=none", "term"),
        ("set finance.deposit_rate=1%", "above the `interest_rate`"),
        ("scale finance.tax_rate=2", "tax_rate"),
        ("set payment_terms.after=0.5", "after"),
    ] {
        mentions(&try_changes(&business, &[change]).map(drop).expect_err(change).to_string(), &[words]);
    }
}

#[test]
fn a_change_to_terms_moves_every_instalment_of_the_party_it_names() {
    let terms =
        "payment_terms: [{supplier: Farm, share: 50%}, {supplier: Farm, after: 1, share: 50%}, {customer: Shop}]";
    let played = |change| run(&try_changes(&model(&jam(terms)), &[change]).unwrap(), "{}");
    for (change, paid, received) in [
        ("add payment_terms.after[supplier=Farm]=1", [0.0, 15.0, 30.0], [80.0; 3]),
        ("set payment_terms.after[customer=Shop]=2", [15.0, 30.0, 30.0], [0.0, 0.0, 80.0]),
        ("add payment_terms.after=1", [0.0, 15.0, 30.0], [0.0, 80.0, 80.0]),
    ] {
        by_period(&played(change), |line| line.paid, &paid);
        by_period(&played(change), |line| line.received, &received);
    }
}

#[test]
fn a_saved_plan_and_a_reports_tables_read_back() {
    let folder = folder();
    // A year that starts in September is written `2030/31` in the table of contracts.
    let dated = patched(&business(), "seasons: [a, b, c], first_year: 2030", "start: 2030-09, years: 2");
    let dated =
        [("due: c", "due: Nov"), ("{c: 20}", "{Nov: 20}"), ("{a: 100}", "{Sep: 100}"), ("crop: 5", "crop: [20, 30]")]
            .iter()
            .fold(dated, |text, (from, to)| patched(&text, from, to));
    folder.write("dated.yaml", dated);
    for name in ["model", "dated"] {
        let first = result(&folder, &format!("evaluate {name}.yaml -o full.yaml --report {name}"));
        folder.write("sheets.yaml", format!("contracts: {name}/contracts.csv\nborrowing: {name}/borrowing.csv"));
        for plan in ["full", "sheets"] {
            let again = result(&folder, &format!("evaluate {name}.yaml {plan}.yaml"));
            assert_eq!(again["feasible"], true);
            close(number(&again["gain"]), number(&first["gain"]));
            let worked_out = again["worked_out"].to_string();
            assert!(!worked_out.contains("contracts") && !worked_out.contains("borrowing"), "{worked_out}");
        }
    }
}

#[test]
fn redoing_the_flows_keeps_the_contracts_and_not_the_borrowing() {
    let folder = folder();
    folder.write("plan.yaml", "contracts: [{area: 7}]\nborrowing: [{period: 1, quantity: 80}]");
    let json = result(&folder, "evaluate model.yaml plan.yaml --redo-flows --set supply.must_take=0");
    periods(&json, "contracts", [14.0, 0.0, 0.0]);
    periods(&json, "borrowed", [34.0, 0.0, 0.0]);
}

/// The one future of a shock that is certain, met by a response.
fn replay(folder: &Folder, shock: &str, response: &str) -> serde_json::Value {
    folder.write("shocks.yaml", format!("shocks: [{{{shock}}}]"));
    result(folder, &format!("stress model.yaml plan.yaml --shocks shocks.yaml --response {response} --replay 1"))
}

const RESPONSES: [&str; 3] = ["fixed", "replan", "hindsight"];

#[test]
fn every_response_keeps_the_contracts_in_a_glut() {
    let folder = folder();
    for response in RESPONSES {
        // The six units of area bear 60, of which 30 are not needed.
        let json = replay(&folder, "target: supply.crop, scale: {discrete: {2: 100%}}", response);
        periods(&json, "contracts", [12.0, 0.0, 90.0]);
    }
}

#[test]
fn every_response_cuts_an_area_to_a_lowered_limit() {
    let folder = folder();
    for response in RESPONSES {
        for target in ["supply.max_area", "suppliers.land"] {
            let json = replay(&folder, &format!("target: {target}, set: {{discrete: {{4: 100%}}}}"), response);
            periods(&json, "contracts", [8.0, 0.0, 0.0]);
            close(number(&json["fill_rate"]), 2.0 / 3.0);
        }
    }
}

#[test]
fn no_response_draws_more_than_a_lowered_limit() {
    let folder = folder();
    for response in RESPONSES {
        for target in ["loans.limit", "loans.total"] {
            let json = replay(&folder, &format!("target: {target}, scale: {{discrete: {{0.2: 100%}}}}"), response);
            assert!(number(&json["periods"][0]["borrowed"]) <= 20.001, "{response}, {target}");
            assert!(!json["violations"].to_string().contains("loan_"), "{response}, {target}");
        }
    }
}

#[test]
fn shocks_reach_terms_rates_and_cash_items() {
    let folder = folder();
    let late = replay(&folder, "target: payment_terms.after, customer: Shop, add: {discrete: {1: 100%}}", "fixed");
    periods(&late, "received", [0.0, 80.0, 80.0]);
    periods(&late, "paid", [32.0, 20.0, 85.0]);
    periods(
        &replay(&folder, "target: loans.rate, scale: {discrete: {2: 100%}}", "fixed"),
        "interest",
        [1.28, 1.28, 0.0],
    );
    let dearer = replay(&folder, "target: cash_items.cost, season: c, scale: {discrete: {2: 100%}}", "fixed");
    periods(&dearer, "other_costs", [5.0, 5.0, 50.0]);
}

#[test]
fn the_built_in_harvest_shock_covers_a_crop() {
    let folder = folder();
    folder.write("plan.yaml", "contracts: [{area: 7}]");
    let json = result(&folder, "stress model.yaml plan.yaml --response fixed --replay 1 --set demand.quantity=1");
    // All of the harvest is paid for, at the price that was drawn. The forecast is 35.
    let sum = |figure: &str| items(&json["periods"]).iter().map(|period| number(&period[figure])).sum::<f64>();
    let price = sum("raw_material") / (sum("sales") / 8.0);
    let harvest = (sum("raw_material") + sum("contracts") - 14.0) / price;
    assert!((14.0..44.0).contains(&harvest) && (harvest - 35.0).abs() > 0.01, "{harvest}");
}

#[test]
fn the_methods_for_a_simple_chain_refuse_each_kind_of_money_by_name() {
    let folder = folder();
    for text in [
        farm("price: 3, crop: 5", ""),
        farm("price: 3, annual_capacity: 40, must_take: 1", ""),
        jam("payment_terms: [{customer: Shop, after: 1}]"),
        jam("cash_items: [{name: rent, cost: 5}]"),
        jam("loans: [{loan: bank, total: 9, term: 1}]"),
        jam("finance: {budget: 99, tax_rate: 20%}"),
        jam("finance: {budget: 99, advance_on_receivables: 20%}"),
        jam("finance: {budget: 99, interest_rate: 2%, deposit_rate: 1%}"),
        jam("finance: {budget: 99, credit_limit: [1, 2, 3]}"),
    ] {
        folder.write(
            "model.yaml",
            patched(&text, "direct: [{cost: 0}]", "dcs: [{dc: Shed, existing: true, storage: 0}]"),
        );
        let ran = folder.run("plan model.yaml --method three-stage");
        assert_eq!(ran.status, 2, "{text}");
        mentions(&ran.err, &["`three-stage` cannot handle a model with"]);
    }
}
