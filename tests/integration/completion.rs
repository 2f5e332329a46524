//! Working out the flows that a plan leaves out.

use harvestflow::{Plan, evaluate, read_model};

use crate::harness::*;

#[test]
fn a_design_alone_is_a_plan() {
    let evaluation = run(&juice(&[]), DESIGN);
    assert!(evaluation.outcome().is_feasible());
    close(evaluation.outcome().gain, 81_744.69);
}

#[test]
fn given_tables_are_kept() {
    let evaluation = run(&juice(&[]), &PLAN[..PLAN.find("transfers:").unwrap()]);
    close(evaluation.outcome().gain, 79_869.055);
    assert_eq!(evaluation.worked_out().len(), 3);
}

#[test]
fn textbook_problems_come_to_their_published_optima() {
    for (name, cost) in [("dantzig", 153_675.0), ("sailco", 78_450.0)] {
        let model = read_model(format!("tests/data/{name}.yaml")).unwrap();
        close(evaluate(&model, &Plan::existing(&model)).unwrap().outcome().gain, -cost);
    }
}

#[test]
fn too_small_a_budget_gives_the_least_funding_gap() {
    let evaluation = run(&juice(&["set finance.budget=25000"]), DESIGN);
    close(evaluation.outcome().funding_gap, 8910.0);
    assert!(evaluation.summary().starts_with("The plan does not work: cash is 8,910 short in 2027 summer."));
    assert!(broken(&evaluation).iter().all(|line| line.starts_with("cash")));
}

#[test]
fn a_shortage_names_its_cause() {
    let none_bought_in = "set outsourcing.price[year=2028]=none";
    for (changes, cause) in [
        (&["scale dcs.storage=0.3", none_bought_in][..], "Town is full in 2027 winter"),
        (&["set dcs.throughput=100"], "Town is at full throughput"),
        (&["set deliveries.cost[customer=Grocers]=none"], "no centre has a lane for it"),
        (&["set deliveries.cost[customer=Grocers,dc=Town]=none"], "no centre that could deliver it is open (Coast)"),
        (&["set products.outsource_max=10%"], "outsourcing is at its limit of 10%"),
        (&["set outsourcing.price[period=1]=none"], "no open plant has the supply"),
        (&["set plants.capacity=100", none_bought_in], "Mill Lane is at full capacity"),
        (&["set supply.annual_capacity=50", none_bought_in], "both suppliers are sold out of apples"),
    ] {
        let evaluation = run(&juice(changes), DESIGN);
        let shortage = evaluation.outcome().violations.iter().find(|v| v.rule().name() == "demand").unwrap();
        mentions(shortage.message(), &["Grocers lack", cause]);
    }
}

#[test]
fn physical_limits_break_only_as_far_as_they_are_forced_to() {
    // 784 is left after shrink, 160 can be delivered, and 500 stored.
    let evaluation = run(&juice(&["set stock.initial[dc=Town,product=juice]=800"]), DESIGN);
    assert_eq!(broken(&evaluation), ["dc_storage 1 124"]);
}

#[test]
fn demand_comes_before_cash() {
    let evaluation = run(&juice(&["set finance.budget=0", "set finance.credit_limit=0"]), DESIGN);
    assert!(broken(&evaluation).iter().all(|line| line.starts_with("cash")));
    assert!(evaluation.outcome().funding_gap > 0.0);
}

#[test]
fn an_empty_table_means_no_such_flows() {
    let evaluation = run(&juice(&[]), &format!("{DESIGN}outsourcing: []\n"));
    assert_eq!(broken(&evaluation)[..2], ["demand 1 22", "demand 1 60"]);
    assert_eq!(broken(&evaluation).last().unwrap(), "outsource_min 8 24");
}

#[test]
fn endless_gain_names_the_product() {
    let changes =
        ["set finance.credit_limit=unlimited", "set dcs.storage=unlimited", "set supply.annual_capacity=unlimited"];
    let model = juice(
        &[&changes[..], &["set plants.capacity=unlimited", "set stock.residual_value[product=sauce]=500"]].concat(),
    );
    let plan = harvestflow::parse_plan(DESIGN, "plan.yaml", &model).unwrap();
    mentions(&evaluate(&model, &plan).unwrap_err().to_string(), &["no upper limit", "sauce"]);
}

/// Changes that multiply every quantity and every sum, but no price.
fn resized(factor: f64) -> Vec<String> {
    let quantities = "supply.annual_capacity supply.period_capacity plants.capacity dcs.storage dcs.throughput stock.initial \
        demand.quantity finance.budget finance.credit_limit";
    let sums = ["investment", "depreciation", "fixed_cost", "open_cost", "close_cost"]
        .into_iter()
        .flat_map(|c| [format!("plants.{c}"), format!("dcs.{c}")]);
    sums.chain(quantities.split(' ').map(String::from)).map(|target| format!("scale {target}={factor}")).collect()
}

#[test]
fn the_size_of_the_units_does_not_matter() {
    crate::properties::for_random_cases(150, |case| {
        let (model, usual) = crate::properties::completed(&case);
        for factor in [1e-3, 1e6] {
            let changes = resized(factor);
            let scaled = run(
                &try_changes(&model, &changes.iter().map(String::as_str).collect::<Vec<_>>()).unwrap(),
                &case.design(),
            );
            close(scaled.outcome().gain / factor, usual.outcome().gain);
            assert_eq!(scaled.outcome().violations.len(), usual.outcome().violations.len());
        }
        true
    });
}

#[test]
fn a_model_with_only_products_gains_nothing() {
    let model = model("products: [{product: a}]");
    assert_eq!(evaluate(&model, &Plan::existing(&model)).unwrap().outcome().gain, 0.0);
}

#[test]
fn a_prohibitive_cost_is_as_good_as_no_lane() {
    let without = run(&juice(&["set outsourcing.price[year=2028]=none"]), DESIGN).outcome().gain;
    for price in ["1e9", "1e12"] {
        close(run(&juice(&[&format!("set outsourcing.price[year=2028]={price}")]), DESIGN).outcome().gain, without);
    }
    assert!(run(&juice(&["set supply.availability[season=winter]=1e-10"]), DESIGN).outcome().is_feasible());
}

#[test]
fn given_discards_at_a_closed_centre_are_covered() {
    let model = model(
        "products: [{product: j}]\ndcs: [{dc: D, existing: true, storage: 5}]\noutsourcing: [{price: 2}]\ndemand: [{customer: C, quantity: 9, shortage_penalty: 0}]",
    );
    assert!(run(&model, "dcs: [{dc: D, open: false}]\ndiscards: [{dc: D, quantity: 2}]").outcome().is_feasible());
}

#[test]
fn of_two_periods_that_are_equally_short_the_verdict_names_the_tightest() {
    let text = "
calendar: {years: 1, seasons: 3}
finance: {budget: 0, credit_limit: [10, 40, 100]}
products: [{product: oil}]
cash_items: [{name: rent, cost: [20, 30, 0]}]";
    let model = model(text);
    let summary = evaluate(&model, &Plan::existing(&model)).unwrap().summary();
    mentions(&summary, &["cash is 10.00 short in year 1 season 2.", "year 1 season 2: cash falls to -50.00"]);
}
