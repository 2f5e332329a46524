//! A model gives the same answers in any currency and any unit of quantity.

use std::cell::Cell;

use harvestflow::{Exact, Hybrid, Model, Planned, Planner, Planning, Rule, read_model, read_plan};

use crate::harness::{Folder, broken, model, number, run};
use crate::properties::for_random_cases;

/// Factors on money and on quantities: the corners of their ranges, and some that are no powers of ten.
const UNITS: [(f64, f64); 8] =
    [(1e-6, 1e-3), (1e-6, 1e6), (1e6, 1e-3), (1e6, 1e6), (16_300.0, 1.0), (1.0, 2204.6), (3e-5, 0.027), (7e5, 36.7)];

fn in_turn(count: &Cell<usize>) -> (f64, f64) {
    UNITS[count.replace(count.get() + 1) % UNITS.len()]
}

#[track_caller]
fn assert_same(restated: f64, plain: f64) {
    assert!((restated - plain).abs() <= 2e-6 * plain.abs() + 1e-3, "{restated} restated, and {plain} plain");
}

#[test]
fn a_design_has_the_same_verdict_and_gain_in_any_units() {
    for_random_cases(100, |case| {
        let plain = run(&model(&case.model()), &case.design());
        let rules = |evaluation: &harvestflow::Evaluation| {
            evaluation.outcome().violations.iter().map(|v| v.rule()).collect::<std::collections::BTreeSet<Rule>>()
        };
        for (money, quantity) in UNITS {
            let restated = run(&model(&case.restated(money, quantity)), &case.design());
            assert_eq!(rules(&restated), rules(&plain), "{money}, {quantity}");
            assert_same(restated.outcome().gain / money, plain.outcome().gain);
            assert_same(restated.outcome().funding_gap / money, plain.outcome().funding_gap);
        }
        plain.outcome().is_feasible()
    });
}

#[test]
fn a_search_has_the_same_verdict_gain_bound_and_proof_in_any_units() {
    let search =
        |model: &Model, planner: &dyn Planner| -> Planned { Planning::new(model).run("test", planner).unwrap() };
    let count = Cell::new(0);
    for_random_cases(24, |case| {
        let (money, quantity) = in_turn(&count);
        let plain = search(&model(&case.model()), &Exact::default());
        let works = plain.evaluation().outcome().is_feasible();
        assert_eq!(plain.is_optimal(), works);
        let restated = model(&case.restated(money, quantity));
        for found in [search(&restated, &Exact::default()), search(&restated, &Hybrid::default())] {
            assert_eq!(found.evaluation().outcome().is_feasible(), works, "{money}, {quantity}");
            assert_eq!(found.is_optimal(), works, "{money}, {quantity}");
            if works {
                assert_same(found.evaluation().outcome().gain / money, plain.evaluation().outcome().gain);
                assert_same(found.bound().unwrap() / money, plain.bound().unwrap());
            }
        }
        works
    });
}

#[test]
fn a_small_breach_counts_in_any_units() {
    for unit in [1e-9, 1.0, 1e9] {
        let text = format!(
            "products: [{{product: jam}}]\nfinance: {{budget: {unit:e}}}\noutsourcing: [{{price: 1}}]\n\
            dcs: [{{dc: shed, existing: true, storage: 0}}]\ndemand: [{{customer: shop, quantity: {unit:e}}}]"
        );
        let with = |bought: f64| {
            let plan =
                format!("outsourcing: [{{quantity: {:e}}}]\ndeliveries: [{{quantity: {unit:e}}}]", bought * unit);
            run(&model(&text), &plan).outcome().violations.iter().map(|v| v.rule()).collect::<Vec<_>>()
        };
        assert_eq!(with(1.0 + 1e-8), []);
        assert_eq!(with(1.0 - 1e-5), [Rule::Stock]);
        assert_eq!(with(1.0 + 1e-5), [Rule::DcStorage, Rule::Cash, Rule::OutsourceMax]);
    }
}

#[test]
fn rounding_from_an_earlier_period_breaks_no_later_rule() {
    let model = model(
        "calendar: {seasons: 2}\nproducts: [{product: jam}]\nfinance: {budget: 1e12}\n\
        supply: [{supplier: farm, price: [1000, 0], annual_capacity: 1e9}]\n\
        plants: [{plant: works, existing: true, capacity: unlimited}]\ndcs: [{dc: shed, existing: true, storage: 5}]\n\
        demand: [{customer: shop, quantity: [1e9, 0]}]",
    );
    // This overspends by 100, and leaves 0.1 in a centre that closes.
    let plan = "dcs: [{dc: shed, open: [1, 0]}]\npurchases: [{quantity: [1000000000.1, 0]}]\n\
        transfers: [{quantity: [1000000000.1, 0]}]\ndeliveries: [{quantity: [1e9, 0]}]\noutsourcing: []";
    let evaluation = run(&model, plan);
    assert_eq!(broken(&evaluation), [""; 0]);
    assert_eq!(evaluation.outcome().funding_gap, 0.0);
}

#[test]
fn a_huge_harvest_does_not_loosen_a_periods_limit() {
    let model = model(
        "products: [{product: jam}]\nsupply: [{supplier: farm, price: 1, annual_capacity: 1e15, period_capacity: 10}]\n\
        plants: [{plant: works, existing: true, capacity: 99}]\ndcs: [{dc: shed, existing: true, storage: 0}]\n\
        demand: [{customer: shop, quantity: 11}]",
    );
    assert_eq!(broken(&run(&model, "purchases: [{quantity: 11}]")), ["supply 1 1"]);
}

#[test]
fn the_best_plans_of_awkward_models_are_found_and_proven() {
    let known =
        [("kilotonnes", 957_092_442_060.085_9), ("rupiah", 354_590_562_250.325_7), ("two-sites", 3_676_427.588_45)];
    let planners: [&dyn Planner; 2] = [&Exact::default(), &Hybrid::default()];
    for (name, gain) in known {
        let model = read_model(format!("tests/data/awkward/{name}.yaml")).unwrap();
        for planner in planners {
            let planned = Planning::new(&model).run("test", planner).unwrap();
            assert!(planned.is_optimal(), "{name}");
            assert_same(planned.evaluation().outcome().gain, gain);
        }
    }
}

#[test]
fn a_completion_that_spends_to_the_limit_works() {
    let model = read_model("tests/data/awkward/at-the-limit.yaml").unwrap();
    let plan = read_plan("tests/data/awkward/at-the-limit.plan.yaml", &model).unwrap();
    let evaluation = harvestflow::evaluate(&model, &plan).unwrap();
    assert_eq!(broken(&evaluation), [""; 0]);
    assert_same(evaluation.outcome().gain, 39_257_655_595_709.11);
}

#[test]
fn a_sweep_puts_no_edge_at_a_rounding_error() {
    let folder = Folder::new();
    folder.write("model.yaml", include_str!("../data/awkward/dear-crop.yaml"));
    folder.write("plan.yaml", include_str!("../data/awkward/dear-crop.plan.yaml"));
    let swept = folder.run("sweep model.yaml plan.yaml --vary supply.price=0.5..4 --by scale --steps 6 --json").json();
    let edge = swept["edges"].as_array().unwrap().iter().find(|edge| edge["stops"] == "working").unwrap();
    assert!((number(&edge["passes"]["values"][0]) - 1.841).abs() < 0.02, "{edge}");
}
