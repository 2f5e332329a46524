//! Summaries say no more than the figures bear out.

use crate::harness::{DESIGN, Folder, close, mentions, number};

const TOMATO: &str = "simple/models/tomato.yaml simple/plans/tomato-sound.yaml";

#[test]
fn profit_stands_beside_a_gain_that_counts_the_opening_stock() {
    let folder = Folder::new();
    let json = folder.run(&format!("evaluate {TOMATO} --json")).json();
    let years = json["finance"]["years"].as_array().unwrap();
    close(number(&json["profit"]), years.iter().map(|year| number(&year["profit"])).sum());
    close(number(&json["gain"]) - number(&json["profit"]), 34_490_000.0);
    for command in ["evaluate", "compare", "stress --runs 20", "sweep --vary supply.price=1..1.1 --by scale --steps 2"]
    {
        mentions(&folder.run(&format!("{command} {TOMATO} --report out")).out, &["Profit", "28,315,492"]);
        mentions(&folder.read("out/report.html"), &["Profit"]);
        let without_stock = folder.run(&format!("{command} {TOMATO} --set stock.residual_value=0"));
        assert!(without_stock.status == 0 && !without_stock.out.contains("Profit"), "{}", without_stock.out);
    }
}

#[test]
fn the_leading_npv_and_irr_pay_for_the_opening_stock() {
    let folder = Folder::new();
    folder.write(
        "model.yaml",
        "products: [{product: jam}]\nfinance: {budget: 0, discount_rate: 10%}\n\
        dcs: [{dc: shed, existing: true, storage: 10}]\nstock: [{initial: 10, residual_value: 100}]\n\
        demand: [{customer: shop, quantity: 10, price: 121}]",
    );
    let finance = &folder.run("evaluate model.yaml --json").json()["finance"];
    close(number(&finance["npv"]), 1100.0);
    close(number(&finance["npv_after_opening_stock"]), 100.0);
    close(100.0 * number(&finance["irr_after_opening_stock"]), 21.0);
    mentions(&folder.run("evaluate model.yaml").out, &["100, before interest and after paying", "IRR 21% a year"]);
}

fn short_of_cash() -> Folder {
    let folder = Folder::new();
    folder.write("model.yaml", include_str!("../data/awkward/short-of-cash.yaml"));
    folder.write("plan.yaml", include_str!("../data/awkward/short-of-cash.plan.yaml"));
    folder
}

#[test]
fn more_credit_is_advised_only_where_a_run_with_it_bears_that_out() {
    let folder = short_of_cash();
    let test = "stress model.yaml plan.yaml --runs 2000";
    let result = |flags: &str| folder.run(&format!("{test} {flags} --json")).json()["results"][0].clone();
    let risk_with_cover = |response: &str| {
        let cover = 1.0001 * number(&result(response)["credit_to_cover"]["p95"]);
        assert!(cover > 0.0);
        number(&result(&format!("{response} --add finance.credit_limit={cover}"))["broken"]["cash"]["share"])
    };
    assert!(risk_with_cover("--response fixed") <= 0.05);
    assert_eq!(result("--response fixed")["credit_to_cover"]["is_enough"], true);
    mentions(&folder.run(&format!("{test} --response fixed")).out, &["more credit would cover 95%"]);

    // With a shock on the limit itself, the added credit shrinks too.
    folder.write("shocks.yaml", "shocks: [{target: finance.credit_limit, scale: {uniform: {min: 0, max: 1}}}]");
    // `adaptive` runs out only for costs that it cannot avoid.
    folder.write("dear.yaml", "shocks: [{target: dcs.fixed_cost, add: {uniform: {min: 0, max: 1e8}}}]");
    for flags in ["--response adaptive --shocks dear.yaml", "--response fixed --shocks shocks.yaml"] {
        let said = folder.run(&format!("{test} {flags}")).out;
        assert!(said.contains("it is at most") && !said.contains("more credit"), "{said}");
        assert_eq!(result(flags)["credit_to_cover"]["is_enough"], false);
    }
}

#[test]
fn a_plan_that_fails_with_no_shock_says_so_first() {
    let said = Folder::new().run("stress simple/models/tomato.yaml simple/plans/tomato-tempting.yaml --runs 50").out;
    mentions(said.lines().next().unwrap(), &["does not work even with no shock"]);
}

#[test]
fn a_verdict_leads_with_the_risk_of_breaking_any_rule_and_then_says_which() {
    let folder = Folder::new();
    let test =
        "stress models/sugar.yaml plans/sugar.yaml --shocks models/sugar-shocks.yaml --response fixed --runs 100";
    let said = folder.run(&format!("{test} --report out")).out;
    let runs = folder.table("out/runs.csv");
    let count = |rule: &str| {
        let breaks = |name: &str| name.starts_with(&format!("breaks_{rule}"));
        runs.iter().filter(|run| run.iter().any(|(name, flag)| breaks(name) && flag == "true")).count()
    };
    assert!(count("") > count("demand") && count("demand") > count("minimum_stock") && count("cash") > 0);
    let lead = format!("(fixed) breaks a rule in {}% of futures", count(""));
    let lines: Vec<&str> = said.lines().collect();
    mentions(lines[0], &[&lead]);
    mentions(lines[1], &[&format!("required demand unmet in {}%", count("demand"))]);
    mentions(lines[2], &[&format!("under its minimum in {}%", count("minimum_stock"))]);
    mentions(lines[3], &[&format!("runs out of cash in {}%", count("cash"))]);
    mentions(&folder.read("out/report.html"), &[&lead]);
    let json = folder.run(&format!("{test} --json")).json();
    close(100.0 * number(&json["results"][0]["broken_any"]["share"]), count("") as f64);
}

#[test]
fn a_lead_that_comes_with_broken_rules_is_not_called_a_gain() {
    let folder = Folder::new();
    folder.write("greedy.yaml", DESIGN).write("modest.yaml", format!("{DESIGN}buffers: {{cash_reserve: 25000}}\n"));
    folder.write("shocks.yaml", "shocks: [{target: supply.price, scale: {uniform: {min: 1, max: 1.5}}}]");
    let difference = |plans: &str| {
        let flags = "--shocks shocks.yaml --response fixed --runs 200 --set finance.credit_limit=25000";
        let said = folder.run(&format!("stress models/juice.yaml {plans} {flags}")).out;
        said.lines().skip_while(|line| !line.starts_with("Against")).nth(1).unwrap().to_owned()
    };
    let of_the_leader = difference("modest.yaml greedy.yaml");
    mentions(&of_the_leader, &["breaks the cash rule", "is on paper only"]);
    assert!(!of_the_leader.contains(" gains "));
    mentions(&difference("greedy.yaml modest.yaml"), &["less", "but the first breaks the cash rule"]);

    let said = folder.run(&format!("compare {TOMATO} simple/plans/tomato-tempting.yaml --report out")).out;
    mentions(&said, &["on paper only: it breaks cash"]);
    mentions(&folder.read("out/report.html"), &["so the difference is on paper only"]);
}
