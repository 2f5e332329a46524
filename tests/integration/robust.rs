//! `plan --shocks`.

use serde_json::Value;

use crate::harness::{Folder, items, mentions, number};

/// A large press gains most on the forecast, and its rent sinks the business when sales are poor.
const PRESS: &str = "
calendar: {seasons: 4}
finance: {budget: 200, payment_delay: 1}
products: [{product: oil}]
supply: [{supplier: Grove, annual_capacity: 1000, price: 1}]
inbound: [{cost: 0}]
plants:
  - {plant: Press, level: small, capacity: 12, investment: 1, depreciation: 0.1, fixed_cost: 10}
  - {plant: Press, level: large, capacity: 30, investment: 1, depreciation: 0.1, fixed_cost: 65}
processing: [{yield: 1}]
transfers: [{cost: 0}]
dcs: [{dc: Shop, existing: true, storage: 0}]
deliveries: [{cost: 0}]
demand: [{customer: Town, quantity: 30, price: 6, shortage_penalty: 0}]
";
const SHOCKS: &str = "shocks: [{name: sales, target: demand.quantity, scale: {discrete: {1: 88%, 0.2: 12%}}}]";
const SEARCH: &str = "plan press.yaml --shocks shocks.yaml --generations 3 --runs 1000";

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("press.yaml", PRESS).write("shocks.yaml", SHOCKS);
    folder
}

fn cash_risk(result: &Value) -> f64 {
    number(&result["broken"]["cash"]["share"])
}

#[test]
fn it_keeps_to_the_limit_where_the_blind_plan_does_not_and_stress_gives_its_figures() {
    let folder = folder();
    let ran = folder.run(&format!("{SEARCH} --seed 5 -o robust.yaml --json"));
    let found = ran.json();
    let stress = "stress press.yaml robust.yaml --shocks shocks.yaml --runs 1000 --seed 5 --json";
    let [robust, blind] = items(&found["risk"]["stress"]["results"]) else { panic!("{found}") };
    assert!(ran.status == 0 && found["risk"]["meets_limits"] == true);
    assert!(cash_risk(robust) <= 0.05 && cash_risk(blind) > 0.08, "{robust} {blind}");
    assert!(
        number(&robust["planned_gain"]) < number(&blind["planned_gain"]) && robust["planned_gain"] == found["gain"]
    );
    assert_eq!(&folder.run(stress).json()["results"][0], robust);
}

#[test]
fn the_objective_and_the_limit_decide_the_plan() {
    let folder = folder();
    let gains = |flags: &str| {
        folder.run(&format!("{SEARCH} {flags} --json")).json()["risk"]["stress"]["results"][0]["gain"].clone()
    };
    let bold = gains("--max-cash-risk 100%");
    let careful = gains("--max-cash-risk 1 --objective cvar5");
    assert!(number(&bold["mean"]) > number(&careful["mean"]) && number(&careful["cvar5"]) > number(&bold["cvar5"]));
}

#[test]
fn a_frontier_runs_from_bold_to_safe_and_its_plans_are_saved() {
    let folder = folder();
    let found = folder.run(&format!("{SEARCH} --frontier --report out --json")).json();
    let points = items(&found["risk"]["frontier"]);
    let rows = folder.table("out/frontier.csv");
    assert!(points.len() >= 2 && points.len() == rows.len());
    assert_eq!(points.iter().filter(|point| point["chosen"] == true).count(), 1);
    assert!(points.is_sorted_by_key(|point| -number(&point["gain"]["mean"])));
    assert!(number(&points[0]["cash_risk"]["share"]) > number(&points[points.len() - 1]["cash_risk"]["share"]));
    for (point, row) in points.iter().zip(rows) {
        let again =
            folder.run(&format!("stress press.yaml out/{}.yaml --shocks shocks.yaml --runs 1000 --json", row["plan"]));
        assert_eq!(again.json()["results"][0]["gain"], point["gain"]);
        assert_eq!(row["mean_gain"].parse::<f64>().unwrap(), number(&point["gain"]["mean"]));
    }
    mentions(&folder.read("out/report.html"), &["What safety costs"]);
}

#[test]
fn a_seed_gives_the_same_robust_plan_on_any_number_of_threads() {
    let folder = Folder::new();
    folder.run("generate --size 1 -o model.yaml");
    folder.run("init start");
    let plan = |threads: u32| {
        let flags = "--shocks start/shocks.yaml --generations 3 --runs 500 --frontier -o p.yaml --json";
        let found = folder.run(&format!("plan model.yaml {flags} --threads {threads}")).json();
        (folder.read("p.yaml"), found["risk"].clone())
    };
    assert_eq!(plan(1), plan(5));
}

#[test]
fn a_limit_that_cannot_be_met_gives_the_nearest_plan_with_status_1() {
    let folder = folder();
    folder.write("large.yaml", "plants: [{plant: Press, level: large, built: 1}]");
    let ran = folder.run(&format!("{SEARCH} --start large.yaml --keep Press -o nearest.yaml"));
    assert_eq!(ran.status, 1);
    mentions(&ran.out, &["Found no plan within the limits", "over the limit of 5%", "start (adaptive)"]);
    mentions(&folder.read("nearest.yaml"), &["large"]);
    let hopeless = folder.run(&format!("{SEARCH} --set demand.shortage_penalty=none --scale demand.quantity=9"));
    assert_eq!(hopeless.status, 1);
    mentions(&hopeless.out, &["Found no plan that works"]);
    let hurried = folder.run("plan press.yaml --shocks shocks.yaml --seconds 1e-9 --runs 100 --frontier --report out");
    mentions(&hurried.out, &["ended before it had tried"]);
}

#[test]
fn where_a_shortfall_costs_nothing_it_is_no_saving_and_a_fill_rate_is_kept() {
    let folder = folder();
    folder.write("shocks.yaml", "shocks: [{target: demand.quantity, scale: {uniform: {min: 0.5, max: 2}}}]");
    let unpriced =
        "--set demand.shortage_penalty=none --set demand.price=0 --set demand.quantity=12 --set finance.budget=900";
    for (flags, is_warned) in [("", true), ("--min-fill-rate 95%", false)] {
        let ran = folder.run(&format!("{SEARCH} {unpriced} {flags} --json"));
        assert_eq!((ran.status, ran.err.contains("looks like a saving")), (0, is_warned), "{}", ran.err);
        let fill = |at: usize| number(&ran.json()["risk"]["stress"]["results"][at]["fill_rate"]["mean"]);
        assert!(fill(0) >= 0.95 && fill(1) < 0.9, "{flags}: {} {}", fill(0), fill(1));
    }
}

#[test]
fn bad_settings_are_refused() {
    let folder = folder();
    let cases = [
        ("--shocks shocks.yaml --max-cash-risk 5", "from 0% to 100%"),
        ("--shocks shocks.yaml --max-demand-risk 5", "from 0% to 100%"),
        ("--max-demand-risk 5%", "--shocks"),
        ("--shocks shocks.yaml --runs 5", "100 to 1,000,000"),
        ("--shocks shocks.yaml --method exact", "only `--method hybrid`"),
        ("--shocks shocks.yaml --bound", "cannot be used with"),
        ("--shocks shocks.yaml --population 1", "expected 2 to"),
        ("--shocks shocks.yaml -o shocks.yaml", "is an input"),
        ("--frontier", "--shocks"),
        ("--objective cvar5", "--shocks"),
    ];
    for (flags, cause) in cases {
        let ran = folder.run(&format!("plan press.yaml {flags}"));
        assert_eq!(ran.status, 2, "{flags}");
        mentions(&ran.err, &[cause]);
    }
}

#[test]
fn a_start_lends_its_buffers_to_no_other_plan_and_idle_ones_are_dropped() {
    let folder = folder();
    folder.write("shocks.yaml", "shocks: [{target: supply.price, scale: {uniform: {min: 0.9, max: 1.1}}}]");
    folder.write(
        "start.yaml",
        "{buffers: {cash_reserve: 1, supply_margin: 1%}, plants: [{plant: Press, level: large, built: 1}]}",
    );
    let ran = folder.run(&format!("{SEARCH} --start start.yaml"));
    mentions(&ran.out, &["Does not hold back a cash reserve of 1", "at the same times, and no buffers"]);
}

#[test]
fn a_frontier_that_would_replace_its_start_is_refused_before_the_search() {
    let folder = folder();
    folder.run(&format!("{SEARCH} --frontier --report out"));
    let ran = folder
        .run("plan press.yaml --shocks shocks.yaml --frontier --report out --start out/frontier-1.yaml --seconds 9999");
    assert_eq!(ran.status, 2);
    mentions(&ran.err, &["is an input"]);
}

#[test]
fn a_page_colours_a_plan_as_good_only_if_it_seldom_breaks_any_rule() {
    let folder = folder();
    let is_coloured_as_good = || {
        assert_eq!(folder.run(&format!("{SEARCH} --report out")).status, 0);
        folder.read("out/report.html").contains("class=\"verdict good")
    };
    assert!(is_coloured_as_good());

    folder.write("press.yaml", PRESS.replace(", shortage_penalty: 0", ""));
    folder.write("shocks.yaml", SHOCKS.replace("{1: 88%, 0.2: 12%}", "{1: 50%, 2: 50%}"));
    assert!(!is_coloured_as_good());
}
