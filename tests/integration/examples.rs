//! The example of each trade, and `init --like`.

use harvestflow::Trade;
use serde_json::Value;

use crate::harness::{Folder, close, items, mentions, number};

const TOMATO: &str = "models/tomato.yaml plans/tomato-sound.yaml";
const SUGAR: &str = "models/sugar.yaml plans/sugar.yaml";
const MALTINGS: &str = "models/maltings.yaml plans/maltings.yaml";

/// The JSON of an evaluation that gives no warning.
fn evaluated(folder: &Folder, arguments: &str) -> Value {
    let ran = folder.run(&format!("evaluate {arguments} --json"));
    assert_eq!(ran.err, "", "{arguments}");
    ran.json()
}

fn gain(folder: &Folder, arguments: &str) -> f64 {
    number(&evaluated(folder, arguments)["gain"])
}

fn total(json: &Value, field: &str) -> f64 {
    items(&json["periods"]).iter().map(|period| number(&period[field])).sum()
}

#[test]
fn each_example_works_and_needs_its_bank() {
    let folder = Folder::new();
    for (files, gain) in [(TOMATO, 61_987_265.81), (SUGAR, 35_358_398.0), (MALTINGS, 2_125_543.33)] {
        let json = evaluated(&folder, files);
        assert_eq!(json["feasible"], true, "{files}");
        close(number(&json["gain"]), gain);
        assert!(number(&json["lowest_cash"]) < 0.0, "{files}");
    }
}

#[test]
fn the_tempting_plan_gains_more_on_paper_and_breaks_only_the_cash_rule() {
    let folder = Folder::new();
    let tempting = evaluated(&folder, "models/tomato.yaml plans/tomato-tempting.yaml");
    assert!(number(&tempting["gain"]) > gain(&folder, TOMATO));
    assert!(number(&tempting["funding_gap"]) > 5e6);
    assert!(items(&tempting["violations"]).iter().all(|violation| violation["rule"] == "cash"));
}

#[test]
fn the_cannery_needs_cans_pays_its_head_office_and_ends_with_stock() {
    let folder = Folder::new();
    let json = evaluated(&folder, TOMATO);
    close(total(&json, "other_costs"), 36.0 * 750_000.0);
    assert!(total(&json, "contracts") > 0.0);
    assert!(number(&json["stock_value"]) > number(&json["finance"]["opening_stock_value"]) - 1.0);
    let no_cans = evaluated(&folder, &format!("{TOMATO} --set supply.period_capacity[material=cans]=0"));
    assert_eq!(no_cans["feasible"], false);
}

#[test]
fn the_sugar_works_sells_by_products_pays_late_and_owes_a_loan_and_tax() {
    let folder = Folder::new();
    let json = evaluated(&folder, SUGAR);
    close(total(&json, "borrowed"), 5_500_000.0);
    // Of 78 equal parts, those from May 2028 to March 2030 have been repaid.
    close(number(&json["loans"]), 5_500_000.0 * (78.0 - 23.0) / 78.0);
    close(total(&json, "tax"), number(&json["profit"]) / 3.0);
    let last_tax = number(&items(&json["periods"])[35]["tax"]);
    assert!(number(&json["payables"]) > last_tax + 1e6, "the growers' last instalment is still owed");
    for product in ["pulp", "molasses"] {
        let unsold = gain(&folder, &format!("{SUGAR} --set demand.up_to[product={product}]=0"));
        assert!(unsold < number(&json["gain"]) - 1e6, "{product}");
    }
}

#[test]
fn the_maltings_stores_barley_and_borrows_against_it() {
    let folder = Folder::new();
    let json = evaluated(&folder, MALTINGS);
    let credit = |period: usize| number(&items(&json["periods"])[period]["credit"]);
    assert!(credit(1) > 2.0 * credit(11), "the base falls as the barley is used");
    let small_silos = format!("{MALTINGS} --set plant_stock.storage[item=barley]=1_500");
    assert_eq!(evaluated(&folder, &small_silos)["feasible"], false);
    assert!(gain(&folder, "models/maltings.yaml") < number(&json["gain"]), "the drum pays");
}

#[test]
fn init_like_a_trade_gives_its_example_in_either_form_and_the_next_steps_work() {
    let folder = Folder::new();
    assert_eq!(Trade::ALL.len(), 3);
    for (trade, files) in Trade::ALL.iter().zip([TOMATO, SUGAR, MALTINGS]) {
        let expected = gain(&folder, files);
        for (form, flag) in [("yaml", ""), ("sheets", "--sheets")] {
            let name = format!("{}-{form}", trade.name());
            let init = format!("init {name} --like {} {flag}", trade.name());
            let said = folder.run(&init).out;
            let steps: Vec<&str> = said.lines().filter_map(|line| line.strip_prefix("  harvestflow ")).collect();
            assert_eq!(steps.len(), 3, "{said}");
            assert_eq!(steps[2], format!("serve {name}/model.yaml {name}/plan.yaml"));
            for step in &steps[..2] {
                assert!(!step.contains("--response"), "{step}");
                let ran = folder.run(&step.replace("--runs 1000", "--runs 20"));
                assert_eq!((ran.status, ran.err.as_str()), (0, ""), "{step}");
            }
            close(gain(&folder, &format!("{name}/model.yaml {name}/plan.yaml")), expected);
            assert!(folder.path(&name).join("schemas/model.json").exists());
            let shocks = files.split_once(".yaml").unwrap().0.to_owned() + "-shocks.yaml";
            assert!(folder.read(&format!("{name}/shocks.yaml")).ends_with(&folder.read(&shocks)));
            let has_rows = folder.read(&format!("{name}/model.yaml")).contains("- {customer:");
            assert_eq!(has_rows, flag.is_empty());
            assert_eq!(folder.run(&init).status, 2, "nothing is written over");
        }
    }
}

#[test]
fn an_unknown_trade_is_refused_with_the_known_ones() {
    let folder = Folder::new();
    let ran = folder.run("init start --like brewery");
    assert_eq!(ran.status, 2);
    mentions(&ran.err, &["cannery", "sugar", "maltings"]);
    assert!(!folder.path("start").exists());
}
