//! A plan's buffers: in its file, in its completion, and in the responses.

use harvestflow::{
    Buffers, Evaluation, Flow, Model, Period, Response, StressTest, built_in_shocks, evaluate, parse_model, parse_plan,
    plan_to_yaml, read_changes, respond,
};

use crate::harness::{Folder, close, mentions, model, plan_error, run, try_changes};
use crate::random_model::{RandomCase, enlarged};

/// A crop at 2 in the first season, which sells at 5 in each of four. Every figure below can be worked out by hand.
const JAM: &str = "
calendar: {seasons: 4}
finance: {budget: 70, credit_limit: 10}
products: [{product: jam}]
supply: [{supplier: Farm, annual_capacity: 40, price: [2, none, none, none]}]
inbound: [{cost: 0}]
plants: [{plant: Kitchen, existing: true, capacity: 100}]
processing: [{yield: 1}]
transfers: [{cost: 0}]
dcs: [{dc: Shop, existing: true, storage: 100}]
outsourcing: [{price: 4}]
deliveries: [{cost: 0}]
demand:
  - {customer: Town, quantity: 10, price: 5, shortage_penalty: 0}
";

fn jam(buffers: &str, changes: &[&str]) -> Evaluation {
    run(&try_changes(&model(JAM), changes).unwrap(), &format!("buffers: {{{buffers}}}"))
}

fn bought(evaluation: &Evaluation) -> f64 {
    let flows = evaluation.model().calendar().periods().flat_map(|period| evaluation.plan().flows(period).iter());
    flows.filter(|(flow, _)| matches!(flow, Flow::Purchase(..))).map(|(_, quantity)| quantity).sum()
}

fn stock(model: &Model, evaluation: &Evaluation, period: Period) -> f64 {
    let places = model.dcs().flat_map(|dc| model.products().map(move |product| (dc, product)));
    places.map(|(dc, product)| evaluation.outcome().stock(period, dc, product)).sum()
}

#[test]
fn each_buffer_costs_what_it_should() {
    close(jam("", &[]).outcome().gain, 120.0);
    let reserve = jam("cash_reserve: 20", &[]);
    close(reserve.outcome().lowest_cash, 10.0);
    close(reserve.outcome().gain, 100.0);
    let margin = jam("supply_margin: 10%", &[]);
    close(bought(&margin), 36.0);
    close(margin.outcome().gain, 112.0);
    let stocked = jam("safety_stock: 1.5", &["set supply.annual_capacity=0", "set finance.budget=500"]);
    for (period, level) in stocked.model().calendar().periods().zip([15.0, 15.0, 10.0, 0.0]) {
        assert!(stock(stocked.model(), &stocked, period) >= level - 1e-6);
    }
    let held = jam(
        "safety_stock: 1.5",
        &["set supply.annual_capacity=0", "set finance.budget=500", "set stock.holding_cost=0.1"],
    );
    close(held.outcome().gain, 40.0 - 4.0);
}

#[test]
fn a_buffer_gives_way_to_the_rules_and_the_summary_says_so() {
    let required = ["set demand.shortage_penalty=none", "set outsourcing.price=none"];
    for (buffers, words) in
        [("cash_reserve: 20", "cash reserve of 20.00 (not kept"), ("supply_margin: 0.5", "50% (not kept")]
    {
        let evaluation = jam(buffers, &required);
        assert!(evaluation.outcome().is_feasible());
        close(evaluation.outcome().gain, 120.0);
        mentions(&evaluation.summary(), &[words]);
    }
    assert!(!jam("cash_reserve: 20, supply_margin: 10%, safety_stock: 0.5", &[]).summary().contains("not kept"));
}

#[test]
fn a_shortage_names_the_buffer_that_causes_it() {
    let model = try_changes(&model(JAM), &["set outsourcing.price=none"]).unwrap();
    for (buffers, cause) in
        [("cash_reserve: 20", "down to its reserve"), ("supply_margin: 20%", "but for the supply margin")]
    {
        let plan = parse_plan(&format!("buffers: {{{buffers}}}"), "plan.yaml", &model).unwrap();
        mentions(&harvestflow::explain(&model, &plan).unwrap().to_json(), &[cause]);
    }
}

#[test]
fn responses_draw_on_a_margin_once_the_harvest_is_known_and_hindsight_keeps_none() {
    let forecast = model(JAM);
    let plan = parse_plan("buffers: {supply_margin: 25%}", "plan.yaml", &forecast).unwrap();
    let changes =
        read_changes(&[harvestflow::ChangeText::Scale("supply.annual_capacity=0.9".into())], &forecast).unwrap();
    let played = respond(&forecast, &changes, &plan, Response::ALL).unwrap();
    for (evaluation, expected) in played.iter().zip([30.0, 36.0, 36.0, 36.0]) {
        close(bought(evaluation), expected);
    }
}

#[test]
fn the_adaptive_rule_keeps_the_reserve_for_later_commitments() {
    let forecast =
        try_changes(&model(&enlarged(JAM)), &["set finance.payment_delay=3", "set finance.budget=100"]).unwrap();
    let changes = read_changes(&[harvestflow::ChangeText::Scale("supply.price=1.3".into())], &forecast).unwrap();
    let lowest = |buffers: &str| {
        let plan = parse_plan(&format!("buffers: {{{buffers}}}"), "plan.yaml", &forecast).unwrap();
        respond(&forecast, &changes, &plan, &[Response::Adaptive]).unwrap()[0].outcome().ledger[0].low_cash
    };
    close(lowest(""), 100.0 - 104.0);
    close(lowest("cash_reserve: 25"), 15.0);
}

#[test]
fn on_random_models_buffers_never_break_a_rule_nor_add_gain_and_the_fast_path_agrees() {
    let mut costly = 0;
    for seed in 0..120u32 {
        let case = RandomCase::new(seed.into());
        let model = parse_model(&case.model(), "model.yaml").unwrap();
        let plan = parse_plan(&case.design(), "plan.yaml", &model).unwrap();
        let mut buffers = Buffers::default();
        buffers.cash_reserve = f64::from(seed % 4) * 0.3 * model.finance().budget();
        buffers.safety_stock = f64::from(seed % 3) * 0.7;
        buffers.supply_margin = f64::from(seed % 5) / 4.0;
        let [plain, careful] = [plan.clone(), plan.with_buffers(buffers)].map(|plan| evaluate(&model, &plan).unwrap());
        assert_eq!(plain.outcome().is_feasible(), careful.outcome().is_feasible(), "seed {seed}");
        if !plain.outcome().is_feasible() {
            continue;
        }
        let gain = careful.outcome().gain;
        let rounding = 1e-5 * plain.outcome().gain.abs().max(1.0);
        assert!(gain <= plain.outcome().gain + rounding, "seed {seed}");
        costly += usize::from(gain < plain.outcome().gain - rounding);
        let again = parse_plan(&plan_to_yaml(careful.plan(), &model), "plan.yaml", &model).unwrap();
        assert_eq!(again.buffers(), buffers);
        let Ok(shocks) = built_in_shocks(&model) else { continue };
        let test = StressTest::new(&shocks).runs(2).add(&careful, Response::Adaptive).unwrap();
        let test = test.add(&careful, Response::Replan).unwrap();
        for (result, plainly) in test.run().unwrap().results().iter().zip(test.replay(1).unwrap().evaluations()) {
            assert!(
                (result.runs().next().unwrap().gain - plainly.outcome().gain).abs() < 10.0 * rounding,
                "seed {seed}"
            );
        }
    }
    assert!(costly >= 10, "{costly}");
}

#[test]
fn bad_buffers_are_refused_and_doubtful_ones_are_warned_of() {
    let cases = [
        ("cash_reserve: -1", "`cash_reserve` is `-1`"),
        ("cash_reserve: 10%", "expected a sum of money"),
        ("supply_margin: 15", "write `15%`"),
        ("safety_stock: unlimited", "expected a number"),
        ("cash_reserv: 1", "cash_reserve"),
    ];
    for (buffers, cause) in cases {
        mentions(&plan_error(&format!("buffers: {{{buffers}}}")), &["plan.yaml:1", cause]);
    }
    let model = model(JAM);
    let mut buffers = Buffers::default();
    buffers.safety_stock = f64::NAN;
    mentions(
        &evaluate(&model, &harvestflow::Plan::existing(&model).with_buffers(buffers)).unwrap_err().to_string(),
        &["safety_stock"],
    );
    let folder = Folder::new();
    folder.write("jam.yaml", JAM).write("p.yaml", "buffers: {safety_stock: 5000}").write("none.yaml", "name: none");
    mentions(&folder.run("evaluate jam.yaml p.yaml").err, &["periods of demand, not units"]);
    mentions(&folder.run("compare jam.yaml none.yaml p.yaml").out, &["Holds back safety stock for 5,000 periods"]);
    folder.write("p.yaml", "buffers: {cash_reserve: 20}");
    mentions(&folder.run("plan jam.yaml --start p.yaml").out, &["Does not hold back a cash reserve"]);
}
