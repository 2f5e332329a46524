//! What must hold on every random works with contracts, terms, loans and tax.

use harvestflow::{
    Evaluation, Exact, Flow, Greedy, Planning, Response, Rule, StressTest, explain, parse_shocks, plan_to_yaml,
};

use crate::harness::{model, patched, run, try_changes};
use crate::random_works::RandomWorks;

fn completed(seed: u64) -> Evaluation {
    let case = RandomWorks::with_money(seed);
    run(&model(&case.model()), &case.design())
}

fn that_work(seeds: u64) -> impl Iterator<Item = (u64, Evaluation)> {
    (0..seeds).map(|seed| (seed, completed(seed))).filter(|(_, played)| played.outcome().is_feasible())
}

#[track_caller]
fn agree(a: f64, b: f64, seed: u64) {
    assert!((a - b).abs() <= 1e-6 * a.abs().max(b.abs()) + 1e-4, "seed {seed}: {a} and {b}");
}

#[test]
fn all_that_is_booked_is_paid_or_still_owed() {
    for seed in 0..80 {
        let played = completed(seed);
        let outcome = played.outcome();
        let mut cash = played.model().finance().budget();
        for line in &outcome.ledger {
            cash += line.borrowed - line.paid + line.received + line.other_income - line.interest - line.repaid;
            agree(cash, line.closing_cash, seed);
        }
        let unpaid: f64 = outcome.ledger.iter().map(|line| line.costs.total() + line.tax - line.paid).sum();
        agree(unpaid, outcome.payables, seed);
        let unreceived: f64 = outcome.ledger.iter().map(|line| line.sales - line.received).sum();
        agree(unreceived, outcome.receivables, seed);
    }
}

#[test]
fn a_written_plan_reads_back_to_the_same_outcome() {
    for seed in 0..60 {
        let played = completed(seed);
        let again = run(played.model(), &plan_to_yaml(played.plan(), played.model()));
        assert!(again.worked_out().is_empty(), "seed {seed}");
        assert_eq!(again.outcome().ledger, played.outcome().ledger, "seed {seed}");
    }
}

#[test]
fn one_more_loan_on_offer_never_lowers_the_gain() {
    let mut rises = 0;
    for (seed, before) in that_work(120) {
        let case = RandomWorks::with_money(seed);
        let more = patched(&case.model(), "loans:\n", "loans:\n  - {loan: extra, total: 900, rate: 1.2%, term: 3}\n");
        let after = run(&model(&more), &case.design());
        assert!(after.outcome().is_feasible(), "seed {seed}");
        let rise = after.outcome().gain - before.outcome().gain;
        assert!(rise > -1e-3, "seed {seed}: {rise}");
        rises += usize::from(rise > 1e-3);
    }
    assert!(rises > 0);
}

#[test]
fn with_no_surprise_no_response_gains_less_than_the_plan() {
    let mut checked = 0;
    for (seed, played) in that_work(80) {
        let shocks = "shocks: [{target: demand.price, scale: {uniform: {min: 1, max: 1.000000000001}}}]";
        let shocks = parse_shocks(shocks, "shocks.yaml", played.model()).unwrap();
        for response in [Response::Fixed, Response::Replan, Response::Hindsight] {
            let result = StressTest::new(&shocks).add(&played, response).unwrap().runs(1).run().unwrap();
            let json: serde_json::Value = serde_json::from_str(&result.to_json()).unwrap();
            let gain = json["results"][0]["gain"]["mean"].as_f64().unwrap();
            // The others may throw away stock that is not worth keeping, which a plan may not.
            let comparable = if response == Response::Fixed { gain } else { gain.min(played.outcome().gain) };
            agree(comparable, played.outcome().gain, seed);
        }
        checked += 1;
    }
    assert!(checked > 10, "{checked}");
}

const SHOCKS: &str = "shocks:
  - {target: [supply.annual_capacity, supply.crop], per: [supplier, year], scale: {uniform: {min: 0.3, max: 1.5}}}
  - {target: suppliers.land, per: [year], scale: {uniform: {min: 0.3, max: 1.2}}}
  - {target: loans.limit, per: [period], scale: {uniform: {min: 0.1, max: 1.2}}}
  - {target: loans.total, scale: {uniform: {min: 0.1, max: 1.2}}}
  - {target: finance.credit_limit, scale: {uniform: {min: 0.1, max: 1.2}}}
  - {target: payment_terms.after, add: {discrete: {0: 0.5, 1: 0.5}}}
  - {target: [demand.quantity, demand.up_to], per: [customer, period], scale: {uniform: {min: 0.3, max: 1.5}}}";

/// A stress test ends with an error at the first physical rule that is broken.
#[test]
fn no_response_breaks_a_physical_rule() {
    for seed in 0..30 {
        let played = completed(seed);
        let shocks = parse_shocks(SHOCKS, "shocks.yaml", played.model()).unwrap();
        for (response, runs) in [(Response::Fixed, 20), (Response::Replan, 2), (Response::Hindsight, 2)] {
            let result = StressTest::new(&shocks).add(&played, response).and_then(|test| test.runs(runs).run());
            assert_eq!(result.map(|result| result.runs()).map_err(|error| error.to_string()), Ok(runs), "seed {seed}");
        }
    }
}

#[test]
fn exact_proves_a_plan_that_no_other_design_beats() {
    let mut proven = 0;
    for (seed, played) in that_work(60).filter(|(_, played)| played.model().calendar().period_count() <= 4) {
        let planned = match Planning::new(played.model()).run("exact", &Exact::default()) {
            Err(refusal) if refusal.to_string().starts_with("nothing limits") => continue,
            planned => planned.unwrap(),
        };
        assert!(planned.is_optimal(), "seed {seed}");
        assert!(planned.evaluation().outcome().gain >= played.outcome().gain - 1e-3, "seed {seed}");
        let greedy = Planning::new(played.model()).with_bound(true).run("greedy", &Greedy::default()).unwrap();
        if greedy.evaluation().outcome().is_feasible() {
            assert!(greedy.bound().unwrap() >= planned.evaluation().outcome().gain - 1e-3, "seed {seed}");
        }
        proven += 1;
    }
    assert!(proven > 3, "{proven}");
}

#[test]
fn completion_keeps_to_areas_and_loan_limits() {
    let mut borrows = 0;
    for played in (0..80).map(completed) {
        let limits = [Rule::Area, Rule::Land, Rule::LoanLimit, Rule::LoanTotal];
        assert!(played.outcome().violations.iter().all(|violation| !limits.contains(&violation.rule())));
        let mut flows = played.model().calendar().periods().flat_map(|period| played.outcome().flows(period).iter());
        borrows += usize::from(flows.any(|(flow, _)| matches!(flow, Flow::Borrowing(_))));
    }
    assert!(borrows > 5, "{borrows}");
}

/// Wheat costs 10 an acre and brings 30. The bank lends on the 10 in store, and a loan brings a little more.
const FARM: &str = "products: [{product: wheat}]
supply: [{supplier: Farm, crop: 1, area_cost: 10, price: 0}]
suppliers: [{supplier: Farm, land: 100}]
plants: [{plant: Barn, existing: true, capacity: unlimited}]
processing: [{yield: 1}]
inbound: [{cost: 0}]
plant_stock: [{item: wheat, storage: 10, initial: 10, residual_value: 100}]
direct: [{cost: 0}]
demand: [{customer: Mill, up_to: unlimited, price: 30}]
loans: [{loan: Seed, limit: 50, rate: 10%, term: 1}]
finance: {budget: 100, advance_on_stock: 20%, credit_limit: 500}";

/// Each bottleneck of the farm with these changes, and its worth to the cent.
fn bottlenecks(changes: &[&str]) -> Vec<(String, f64)> {
    let model = try_changes(&model(FARM), changes).unwrap();
    let plan = harvestflow::parse_plan("{}", "plan.yaml", &model).unwrap();
    let json: serde_json::Value = serde_json::from_str(&explain(&model, &plan).unwrap().to_json()).unwrap();
    let found = json["explanation"]["bottlenecks"].as_array().unwrap().iter();
    let pair = |found: &serde_json::Value| {
        (found["what"].as_str().unwrap().to_owned(), (found["worth"].as_f64().unwrap() * 100.0).round() / 100.0)
    };
    found.map(pair).collect()
}

fn worth(bottlenecks: &[(String, f64)], word: &str) -> Option<f64> {
    bottlenecks.iter().find(|found| found.0.contains(word)).map(|found| found.1)
}

#[test]
fn an_explanation_prices_the_base_or_the_limit_whichever_binds() {
    // A point more on 1,000 of stock is 10 more cash, which sows an acre.
    let by_base = bottlenecks(&[]);
    assert_eq!([worth(&by_base, "advance on stock"), worth(&by_base, "credit limit")], [Some(20.0), None]);
    assert_eq!([worth(&by_base, "the loan Seed"), worth(&by_base, "land")], [Some(1.9), None]);

    let by_limit = bottlenecks(&["set finance.credit_limit=150"]);
    assert_eq!([worth(&by_limit, "advance on stock"), worth(&by_limit, "credit limit")], [None, Some(2.0)]);

    let by_land = bottlenecks(&["set suppliers.land=5"]);
    assert_eq!([worth(&by_land, "land at Farm"), worth(&by_land, "loan")], [Some(20.0), None]);
}
