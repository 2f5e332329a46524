//! `plan --shocks` on models with contracts and loans.

use serde_json::Value;

use crate::harness::{Folder, close, items, mentions, number};

const FARMER: &str = "plan farmer.yaml --shocks weather.yaml --generations 1";

/// An acre costs 10 and bears 1, on the forecast. The brewer must have 100, and pays 14 at the end of the second season.
const HOPS: &str = "
calendar: {seasons: 2}
finance: {budget: 5_000}
products: [{product: hops}]
supply: [{supplier: Garden, price: [0, none], crop: 1, area_cost: 10}]
plants: [{plant: Oast, existing: true, capacity: unlimited}]
dcs: [{dc: Loft, existing: true, storage: unlimited}]
demand: [{customer: Brewer, quantity: [0, 100], price: 14}]
";
const HOP_WEATHER: &str = "shocks: [{target: supply.crop, scale: {uniform: {min: 0.7, max: 1.3}}}]";
const SEARCH: &str = "plan hops.yaml --shocks shocks.yaml --generations 1 --runs 400";

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("farmer.yaml", include_str!("../data/farmer/model.yaml"));
    folder.write("weather.yaml", include_str!("../data/farmer/shocks.yaml"));
    folder.write("hops.yaml", HOPS).write("shocks.yaml", HOP_WEATHER);
    folder
}

fn risk(found: &Value, plan: usize, rule: &str) -> f64 {
    number(&found["risk"]["stress"]["results"][plan]["broken"][rule]["share"])
}

/// What the robust plan signs for in all, of one kind.
fn signed(found: &Value, kind: &str) -> f64 {
    let rows = items(&found["risk"]["commitments"]).iter().filter(|row| row["kind"] == kind);
    rows.map(|row| number(&row["robust"])).sum()
}

#[test]
fn the_farmer_gets_the_published_gain_and_the_published_values_of_planning_and_of_a_forecast() {
    let folder = folder();
    let ran = folder.run(&format!("{FARMER} -o robust.yaml --report out --json"));
    assert_eq!(ran.status, 0, "{}", ran.err);
    let gain_at = |crop: f64| {
        let flags = format!("--scale supply.crop={crop} --redo-flows --json");
        number(&folder.run(&format!("evaluate farmer.yaml robust.yaml {flags}")).json()["gain"])
    };
    let mean = (gain_at(0.8) + gain_at(1.0) + gain_at(1.2)) / 3.0;
    assert!((mean / 108_390.0 - 1.0).abs() < 1e-3, "{mean}");

    let found = ran.json();
    for (field, published) in [("value_of_planning", 1150.0), ("value_of_perfect_forecast", 7015.56)] {
        let value = &found["risk"][field];
        assert!(number(&value["low"]) < published && published < number(&value["high"]), "{field}: {value}");
    }
    let wheat = items(&found["risk"]["commitments"]).iter().find(|row| row["material"] == "wheat").unwrap();
    assert!((number(&wheat["robust"]) - 170.0).abs() < 10.0);
    close(number(&wheat["risk_blind"]), 120.0);
    assert_eq!([folder.table("out/commitments.csv").len(), folder.table("out/planning_value.csv").len()], [3, 2]);
    let page = folder.read("out/report.html");
    mentions(&page, &["Planning for uncertainty gains", "A perfect forecast would add", "Area of wheat with Farm"]);

    let again = folder.run("stress farmer.yaml robust.yaml --shocks weather.yaml --runs 1000 --json").json();
    assert_eq!(again["results"][0], found["risk"]["stress"]["results"][0]);
}

#[test]
fn a_seed_gives_the_same_areas_on_any_number_of_threads() {
    let folder = folder();
    let plan = |threads: u32| {
        let found = folder.run(&format!("{SEARCH} --max-demand-risk 20% -o p.yaml --json --threads {threads}")).json();
        (folder.read("p.yaml"), found["risk"].clone())
    };
    assert_eq!(plan(1), plan(3));
}

#[test]
fn a_limit_on_demand_risk_is_met_with_just_enough_land_or_else_sets_the_exit_status() {
    let folder = folder();
    // More acres do not pay, and the forecast needs 100.
    let bold = folder.run(&format!("{SEARCH} --json")).json();
    assert!(bold["risk"]["max_demand_risk"].is_null() && risk(&bold, 0, "demand") > 0.4);
    close(signed(&bold, "area"), 100.0);

    // A crop under 0.82 comes in 20% of futures, and is enough on 122 acres.
    let careful = folder.run(&format!("{SEARCH} --max-demand-risk 20% --json")).json();
    assert!(careful["risk"]["meets_limits"] == true && risk(&careful, 0, "demand") <= 0.2);
    assert!((122.0..135.0).contains(&signed(&careful, "area")), "{}", careful["risk"]["commitments"]);
    assert!(number(&careful["risk"]["value_of_planning"]["mean"]) < 0.0);

    let cramped = folder.run(&format!("{SEARCH} --max-demand-risk 20% --set supply.max_area=105"));
    assert_eq!(cramped.status, 1);
    mentions(&cramped.out, &["Found no plan within the limits", "required demand unmet in", "over the limit of 20%"]);
}

#[test]
fn the_frontier_runs_from_high_to_low_demand_risk() {
    let folder = folder();
    let found = folder.run(&format!("{SEARCH} --frontier --report out --json")).json();
    let risks: Vec<f64> =
        items(&found["risk"]["frontier"]).iter().map(|point| number(&point["demand_risk"]["share"])).collect();
    assert!(risks[0] > 0.4 && risks.iter().any(|&risk| risk <= 0.02), "{risks:?}");
    mentions(&folder.read("out/report.html"), &["futures in which required demand goes unmet"]);
}

#[test]
fn a_loan_is_drawn_for_the_years_in_which_cash_would_run_out() {
    let folder = folder();
    let bank = "cash_items: [{name: repairs, cost: [0, 500]}]\nloans: [{loan: Bank, limit: [1_000, 0], rate: 1%, term: 3, grace: 2}]";
    folder.write("hops.yaml", HOPS.replace("5_000", "1_500") + bank);
    folder.write("shocks.yaml", "shocks: [{target: cash_items.cost, scale: {discrete: {0.75: 80%, 2: 20%}}}]");
    let found = folder.run(&format!("{SEARCH} -o robust.yaml --json")).json();
    assert!(risk(&found, 0, "cash") == 0.0 && risk(&found, 1, "cash") > 0.1);
    // Dear repairs are 500 beyond the budget, and a season's interest is paid before them.
    assert!((505.0..530.0).contains(&signed(&found, "loan")), "{}", found["risk"]["commitments"]);
    let again = folder.run("stress hops.yaml robust.yaml --shocks shocks.yaml --runs 400 --json").json();
    assert_eq!(again["results"][0], found["risk"]["stress"]["results"][0]);
}

#[test]
fn a_start_keeps_its_sites_where_asked_and_its_areas_are_chosen_again() {
    let folder = folder();
    folder.write("start.yaml", "contracts: [{supplier: Garden, material: hops, area: 160}]");
    let found = folder.run(&format!("{SEARCH} --start start.yaml --keep Oast,Loft --json")).json();
    let mean = |plan: usize| number(&found["risk"]["stress"]["results"][plan]["gain"]["mean"]);
    assert!(signed(&found, "area") < 110.0 && mean(0) > mean(2) + 300.0);
}
