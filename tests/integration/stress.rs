//! Stress tests from the outside: their figures, their files, and stopping them.

use std::ops::ControlFlow;

use harvestflow::{AsWritten, Fixed, Response, StressTest, built_in_shocks};

use crate::harness::*;

const JUICE: &str = "stress models/juice.yaml plans/juice.yaml";

#[test]
fn output_is_the_same_on_any_number_of_threads() {
    let folder = Folder::new();
    for flags in ["--response fixed,adaptive --runs 3000", "--response replan,hindsight,adaptive --runs 25"] {
        let outputs = [1, 2, 7].map(|threads| {
            let ran = folder.run(&format!("{JUICE} {flags} --json --threads {threads} --report out"));
            assert_eq!(ran.status, 0, "{}", ran.err);
            ran.out
                + &["runs", "quantiles", "statistics", "drivers"]
                    .map(|table| folder.read(&format!("out/{table}.csv")))
                    .concat()
        });
        assert!(outputs[0] == outputs[1] && outputs[0] == outputs[2]);
    }
}

#[test]
fn more_runs_leave_the_earlier_ones_as_they_were_and_another_seed_does_not() {
    let folder = Folder::new();
    let [few, many, other] = ["--runs 21", "--runs 600", "--runs 21 --seed 2"].map(|flags| {
        folder.run(&format!("{JUICE} {flags} --report out"));
        folder.read("out/runs.csv")
    });
    assert!(many.starts_with(&few) && few != other);
}

#[test]
fn the_summarys_figures_hold_against_the_runs() {
    let folder = Folder::new();
    let command = format!("{JUICE} --response fixed --runs 2000 --set finance.credit_limit=27000 --json");
    let json = folder.run(&format!("{command} --report out")).json();
    let result = &json["results"][0];
    let runs = folder.table("out/runs.csv");
    let figure = |value: &serde_json::Value| value.as_f64().unwrap();
    close(figure(&result["gain"]["mean"]), folder.column_sum("out/runs.csv", "gain") / 2000.0);
    assert_eq!(
        figure(&result["broken"]["cash"]["share"]),
        runs.iter().filter(|run| run["breaks_cash"] == "true").count() as f64 / 2000.0
    );
    close(
        figure(&folder.run(&format!("{command} --replay {}", result["worst_runs"][0])).json()["gain"]),
        figure(&result["gain"]["min"]),
    );
    let risk_with = |more: f64| {
        figure(
            &folder.run(&format!("{command} --add finance.credit_limit={more}")).json()["results"][0]["broken"]["cash"]
                ["share"],
        )
    };
    let cover = figure(&result["credit_to_cover"]["p95"]);
    assert!(risk_with(cover) <= 0.05 && risk_with(cover * 0.9) > 0.05);
    // The third period is the tightest in most runs.
    let autumn = &folder.table("out/quantiles.csv")[4];
    assert_eq!((autumn["period"].as_str(), autumn["figure"].as_str()), ("3", "low_cash"));
    assert!((autumn["p50"].parse::<f64>().unwrap() / figure(&result["lowest_cash"]["p50"]) - 1.0).abs() < 0.05);
}

#[test]
fn drivers_share_out_the_variance() {
    // Gain is linear in both, so each one's variance goes with the square of the cost that it scales.
    let folder = Folder::new();
    let shock =
        |target: &str| format!("  - {{name: {target}, target: {target}, scale: {{normal: {{mean: 1, sd: 0.1}}}}}}\n");
    folder.write("shocks.yaml", format!("shocks:\n{}{}", shock("supply.price"), shock("outsourcing.price")));
    let json = folder
        .run(&format!("{JUICE} --shocks shocks.yaml --response fixed --set finance.interest_rate=0 --json"))
        .json();
    let ledger = run(&juice(&[]), PLAN).outcome().ledger.clone();
    let [raw, bought] = [harvestflow::Cost::RawMaterial, harvestflow::Cost::Outsourcing]
        .map(|cost| ledger.iter().map(|line| line.costs[cost]).sum::<f64>().powi(2));
    let shares = [0, 1].map(|n| json["results"][0]["drivers"][n]["share"].as_f64().unwrap());
    assert!(
        (shares[0] - raw / (raw + bought)).abs() < 0.02 && (shares[0] + shares[1] - 1.0).abs() < 1e-6,
        "{shares:?}"
    );
}

#[test]
fn a_stopped_test_gives_its_first_runs_marked_as_partial() {
    let model = juice(&[]);
    let planned = run(&model, PLAN);
    let shocks = built_in_shocks(&model).unwrap();
    let test = || StressTest::new(&shocks).add(&planned, Response::Fixed).unwrap();
    let partial = test().runs(10_000_000).run_with(|_| ControlFlow::Break(())).unwrap();
    assert!(partial.is_partial() && partial.summary().starts_with("PARTIAL"));
    assert_eq!(partial.results()[0].gain, test().runs(partial.runs()).run().unwrap().results()[0].gain);
}

#[test]
fn a_users_policy_meets_the_same_futures_and_may_break_no_physical_rule() {
    let model = juice(&[]);
    let planned = run(&model, PLAN);
    let shocks = built_in_shocks(&model).unwrap();
    let test = StressTest::new(&shocks).runs(50).add(&planned, Response::Fixed).unwrap();
    let result = test.add_policy(&planned, "mine", || Fixed::new(planned.plan())).unwrap().run().unwrap();
    close(result.results()[0].gain.mean, result.results()[1].gain.mean);
    let reckless =
        StressTest::new(&shocks).add_policy(&planned, "reckless", || AsWritten::new(planned.plan())).unwrap();
    mentions(&reckless.run().unwrap_err().to_string(), &["in run 1, `reckless` breaks a physical rule"]);
}

#[test]
fn unpriced_required_demand_gets_a_warning() {
    let ran = Folder::new().run(&format!("{JUICE} --runs 10 --set demand.price=0"));
    mentions(&ran.err, &["looks like a saving", "shortage_penalty"]);
}

#[test]
fn the_starter_files_can_be_stressed() {
    let folder = Folder::new();
    folder.run("init start");
    let ran = folder.run("stress start/model.yaml start/plan.yaml --shocks start/shocks.yaml --runs 100");
    assert_eq!((ran.status, ran.err.as_str()), (0, ""));
}

#[test]
fn a_plan_that_cannot_be_carried_out_is_marked_and_is_no_guide_to_adaptive() {
    let flags = "--runs 20 --response adaptive,replan --json --set deliveries.cost[dc=Town,customer=Cafes]=none";
    let ran = Folder::new().run(&format!("{JUICE} {flags}"));
    mentions(&ran.err, &["on paper only", "Town has no lane to Cafes"]);
    let results = &ran.json()["results"];
    assert_eq!(results[0]["planned_feasible"], false);
    assert!(results[0]["gain"]["mean"].as_f64().unwrap() > 0.9 * results[1]["gain"]["mean"].as_f64().unwrap());
}
