//! What must hold of every response on a works, and how well `adaptive` plays the examples.

use harvestflow::{
    ChangeText, Evaluation, FlowTable, Response, Rule, Shocks, StressResult, StressTest, evaluate, parse_shocks,
    read_changes, read_model, read_plan, read_shocks, respond,
};

use crate::harness::{Folder, close, model, run};
use crate::random_works::RandomWorks;

const ON_GOODS: &str = "shocks:
  - {target: [supply.annual_capacity], per: [supplier, year], scale: {uniform: {min: 0.1, max: 1.3}}}
  - {target: [demand.quantity, demand.up_to], per: [customer, period], scale: {uniform: {min: 0.3, max: 1.5}}}
  - {target: [plants.capacity, plants.storage, resources.capacity], per: [plant, period], scale: {uniform: {min: 0.1, max: 1.2}}}
  - {target: [plant_stock.storage, dcs.storage], per: [period], scale: {uniform: {min: 0.1, max: 1.2}}}
  - {target: recipes.makes, per: [item, period], scale: {uniform: {min: 0.6, max: 1.4}}}
  - {target: qualities.value, per: [item, period], scale: {uniform: {min: 0.7, max: 1.3}}}
  - {target: [inbound.lead_time, deliveries.lead_time], add: {discrete: {0: 0.7, 1: 0.3}}}";

const ON_MONEY: &str = "shocks:
  - {target: [supply.annual_capacity, supply.crop], per: [supplier, year], scale: {uniform: {min: 0.3, max: 1.5}}}
  - {target: suppliers.land, per: [year], scale: {uniform: {min: 0.3, max: 1.2}}}
  - {target: loans.limit, per: [period], scale: {uniform: {min: 0.1, max: 1.2}}}
  - {target: loans.total, scale: {uniform: {min: 0.1, max: 1.2}}}
  - {target: finance.credit_limit, scale: {uniform: {min: 0.1, max: 1.2}}}
  - {target: payment_terms.after, add: {discrete: {0: 0.5, 1: 0.5}}}
  - {target: [demand.quantity, demand.up_to], per: [customer, period], scale: {uniform: {min: 0.3, max: 1.5}}}";

fn completed(case: &RandomWorks) -> Evaluation {
    run(&model(&case.model()), &case.design())
}

fn played(shocks: &Shocks, planned: &Evaluation, response: Response, runs: usize) -> harvestflow::Result<StressResult> {
    StressTest::new(shocks).add(planned, response)?.runs(runs).run()
}

/// A stress test ends with an error at the first physical rule that is broken.
#[test]
fn no_response_breaks_a_physical_rule() {
    let of_goods = (0..40).map(|seed| (seed, RandomWorks::new(seed), ON_GOODS));
    let of_money = (0..30).map(|seed| (seed, RandomWorks::with_money(seed), ON_MONEY));
    for (seed, case, shocks) in of_goods.chain(of_money) {
        let planned = completed(&case);
        let shocks = parse_shocks(shocks, "shocks.yaml", planned.model()).unwrap();
        for &response in Response::ALL {
            let runs = if matches!(response, Response::Fixed | Response::Adaptive) { 20 } else { 2 };
            let result = played(&shocks, &planned, response, runs);
            let count = result.map(|result| result.runs()).map_err(|error| error.to_string());
            assert_eq!(count, Ok(runs), "seed {seed}, {response}");
        }
    }
}

#[test]
fn with_next_to_no_surprise_no_response_gains_less_than_the_plan() {
    let mut checked = 0;
    for seed in 0..80 {
        let planned = completed(&RandomWorks::with_money(seed));
        if !planned.outcome().is_feasible() {
            continue;
        }
        let shocks = "shocks: [{target: demand.price, scale: {uniform: {min: 1, max: 1.000000000001}}}]";
        let shocks = parse_shocks(shocks, "shocks.yaml", planned.model()).unwrap();
        let gain = planned.outcome().gain;
        for &response in Response::ALL {
            let lead = played(&shocks, &planned, response, 1).unwrap().results()[0].gain.mean - gain;
            let rounding = 1e-6 * gain.abs() + 1e-4;
            // The others may throw away stock that is not worth keeping, which a plan may not.
            assert!(
                lead > -rounding && (lead < rounding || response != Response::Fixed),
                "seed {seed}, {response}: {lead}"
            );
        }
        checked += 1;
    }
    assert!(checked > 10, "{checked}");
}

#[test]
fn adaptive_comes_near_to_hindsight_on_the_examples() {
    let released = "tests/data/format-1";
    for [model, plan, shocks] in [
        ["models/tomato.yaml", "plans/tomato-sound.yaml", "models/tomato-shocks.yaml"].map(String::from),
        ["models/sugar.yaml", "plans/sugar.yaml", "models/sugar-shocks.yaml"].map(String::from),
        ["models/maltings.yaml", "plans/maltings.yaml", "models/maltings-shocks.yaml"].map(String::from),
        ["models/tomato", "plans/tomato-sound", "models/tomato-shocks"].map(|file| format!("{released}/{file}.yaml")),
    ] {
        let model = read_model(model).unwrap();
        let planned = evaluate(&model, &read_plan(plan, &model).unwrap()).unwrap();
        let shocks = read_shocks(shocks, &model).unwrap();
        let [fixed, adaptive, hindsight] = [Response::Fixed, Response::Adaptive, Response::Hindsight]
            .map(|response| played(&shocks, &planned, response, 40).unwrap().results()[0].clone());
        let closed = (adaptive.gain.mean - fixed.gain.mean) / (hindsight.gain.mean - fixed.gain.mean);
        assert!((0.8..1.0).contains(&closed), "{}: {closed}", model.name());
        for rule in [Rule::Demand, Rule::Cash, Rule::MinimumStock] {
            let more = adaptive.broken(rule).share - hindsight.broken(rule).share;
            assert!(more < 0.051, "{}, {rule:?}: {more}", model.name());
        }
    }
}

#[test]
fn a_works_gives_the_same_bytes_on_any_number_of_threads_and_in_a_replay() {
    let folder = Folder::new();
    let command = "stress models/maltings.yaml plans/maltings.yaml --json";
    let [one, three] = [1, 3].map(|threads| {
        folder.run(&format!("{command} --runs 70 --threads {threads} --report out")).out + &folder.read("out/runs.csv")
    });
    assert_eq!(one, three);
    let replayed = folder.run(&format!("{command} --replay 69")).json()["gain"].as_f64().unwrap();
    close(folder.table("out/runs.csv")[68]["gain"].parse().unwrap(), replayed);
}

/// Flour takes a period to reach the baker, and the mill must borrow to buy its wheat.
const MILL: &str = "calendar: {years: 1, seasons: 3}
products: [{product: flour, material: wheat}]
supply: [{supplier: Farm, price: 10}]
inbound: [{cost: 0}]
plants: [{plant: Mill, existing: true, capacity: 100}]
processing: [{yield: 1}]
direct: [{cost: 0, lead_time: 1}]
demand: [{customer: Baker, quantity: [0, 10, 10], price: 30}]
loans: [{loan: Harvest loan, total: 1000, rate: 1%, term: 3}]
finance: {budget: 0, credit_limit: 500, interest_rate: 5%}";

fn mill_after(change: &str, response: Response) -> (Evaluation, Evaluation) {
    let model = model(MILL);
    let planned = run(&model, "{}");
    let changes = read_changes(&[ChangeText::Scale(change.into())], &model).unwrap();
    let responded = respond(&model, &changes, planned.plan(), &[response]).unwrap().remove(0);
    (planned, responded)
}

#[test]
fn hindsight_sends_ahead_what_no_forecast_yet_shows() {
    let [hindsight, replan] = [Response::Hindsight, Response::Replan]
        .map(|response| mill_after("demand.quantity[period=3]=2", response).1.outcome().fill_rate);
    close(hindsight, 1.0);
    close(30.0 * replan, 20.0);
}

#[test]
fn adaptive_does_not_count_on_draws_beyond_a_loans_total() {
    let model = model(
        "calendar: {seasons: 3}
finance: {budget: 0, credit_limit: 0}
products: [{product: hay}]
supply: [{supplier: Farm, price: [none, 1, none]}]
plants: [{plant: Barn, existing: true, capacity: unlimited}]
dcs: [{dc: Loft, existing: true, storage: unlimited}]
demand: [{customer: Stable, quantity: [0, 0, 100], price: 3, shortage_penalty: 0}]
loans: [{loan: Bank, total: 100, term: 12, grace: 6}]",
    );
    let planned =
        run(&model, "borrowing: [{loan: Bank, period: 1, quantity: 50}, {loan: Bank, period: 2, quantity: 50}]");
    // Each draw is within the new total, but only 10 are left for the second.
    let changes = read_changes(&[ChangeText::Set("loans.total=60".into())], &model).unwrap();
    let played = respond(&model, &changes, planned.plan(), &[Response::Adaptive]).unwrap().remove(0);
    assert!(played.outcome().is_feasible(), "{}", played.summary());
    close(played.outcome().gain, 60.0 * 2.0);
}

#[test]
fn adaptive_draws_the_plans_loans_where_replan_chooses_others() {
    let borrowed = |evaluation: &Evaluation| -> f64 {
        let flows = evaluation.model().calendar().periods().flat_map(|period| evaluation.plan().flows(period).iter());
        flows.filter(|(flow, _)| flow.table() == FlowTable::Borrowing).map(|(_, sum)| sum).sum()
    };
    let (planned, adaptive) = mill_after("supply.price=1.5", Response::Adaptive);
    assert!(borrowed(&planned) >= 100.0 && adaptive.outcome().is_feasible());
    close(borrowed(&adaptive), borrowed(&planned));
    close(borrowed(&mill_after("supply.price=1.5", Response::Replan).1), 1.5 * borrowed(&planned));
    close(borrowed(&mill_after("loans.total=0.05", Response::Adaptive).1), 50.0);
}
