//! Each rule, broken by one small patch to the worked example, and the books.

use harvestflow::{Cost, Flow, Flows, Policy, Situation, simulate};

use crate::harness::*;

fn with_row(table: &str, row: &str) -> String {
    patched(PLAN, &format!("{table}:\n"), &format!("{table}:\n  - {{{row}}}\n"))
}

#[test]
fn the_worked_example() {
    let evaluation = run(&juice(&[]), PLAN);
    let outcome = evaluation.outcome();
    assert!(outcome.is_feasible());
    close(outcome.final_value, 139_644.66);
    close(outcome.gain, 79_644.66);
    close(outcome.lowest_cash, -26_639.80);
    close(outcome.book_value, 28_000.0 - 5.0 * 800.0);
    close(outcome.receivables, 21_770.0);
    let column = |of: fn(&harvestflow::LedgerLine) -> f64| {
        outcome.ledger.iter().map(|line| of(line).round() as i64).collect::<Vec<_>>()
    };
    assert_eq!(column(|line| line.low_cash), [46_330, -16_990, -26_640, 4_424, 24_167, 18_081, 24_898, 69_768]);
    assert_eq!(column(|line| line.interest), [0, 340, 533, 0, 0, 0, 0, 0]);
    assert_eq!(column(|line| line.costs[Cost::Investment]), [0, 28_000, 0, 0, 0, 0, 0, 0]);
    assert_eq!(column(|line| line.costs[Cost::OpenClose]), [0, 0, 400, 0, 200, 0, 400, 0]);
}

#[test]
fn supply_counts_availability_against_what_is_left() {
    let evaluation = run(&juice(&["set supply.annual_capacity[supplier=Hill Farm,year=2027]=700"]), PLAN);
    assert_eq!(broken(&evaluation), ["supply 4 70"]);
    assert_eq!(
        evaluation.outcome().violations[0].message(),
        "2027 winter: Hill Farm can supply 80 apples; the plan buys 150"
    );
    assert_eq!(broken(&run(&juice(&["set supply.period_capacity[supplier=Vale Co-op]=390"]), PLAN)), ["supply 3 10"]);
}

#[test]
fn a_purchase_with_no_price_is_free_and_leaves_the_harvest_alone() {
    let evaluation = run(
        &juice(&[
            "set supply.price[supplier=Hill Farm,period=3]=none",
            "set supply.annual_capacity[supplier=Hill Farm,year=2027]=200",
        ]),
        PLAN,
    );
    assert_eq!(broken(&evaluation), ["supply 3 600"]);
    close(evaluation.outcome().ledger[2].costs[Cost::RawMaterial], 400.0 * 24.0);
}

#[test]
fn lane() {
    for (change, expected, words) in [
        ("inbound.cost[supplier=Vale Co-op]", "lane 3 400", "Vale Co-op has no lane to Mill Lane for apples"),
        ("processing.yield[supplier=Vale Co-op]", "lane 3 400", "Mill Lane has no yield of juice from Vale Co-op"),
        ("transfers.cost[period=4]", "lane 4 120", "Mill Lane has no lane to Town for sauce"),
        ("outsourcing.price[product=juice,period=1]", "lane 1 62", "Town has no outsourcing price for juice"),
        ("deliveries.cost[customer=Cafes,period=2]", "lane 2 80", "Town has no lane to Cafes for juice"),
    ] {
        let evaluation = run(&juice(&[&format!("set {change}=none")]), PLAN);
        assert_eq!(broken(&evaluation)[0], expected);
        mentions(evaluation.outcome().violations[0].message(), &[words]);
    }
}

#[test]
fn plant_closed() {
    assert_eq!(
        broken(&run(&juice(&[]), &with_row("plants", "plant: Mill Lane, period: 4, open: false"))),
        ["plant_closed 4 150"]
    );
}

#[test]
fn an_unbuilt_plant_has_the_yield_of_its_alphabetically_first_level() {
    let model = juice(&["set processing.yield[plant=Mill Lane,level=small]=0.1"]);
    let evaluation = run(&model, &patched(PLAN, DESIGN, ""));
    assert_eq!(broken(&evaluation), ["plant_closed 3 1000", "plant_closed 4 150", "plant_closed 7 600"]);
}

#[test]
fn plant_capacity_counts_raw_volume() {
    assert_eq!(broken(&run(&juice(&["set products.raw_volume[product=sauce]=1.5"]), PLAN)), ["plant_capacity 3 50"]);
}

#[test]
fn production_balance_in_both_directions() {
    for factor in ["1.1", "0.9"] {
        assert_eq!(
            broken(&run(&juice(&[&format!("scale processing.yield[period=4]={factor}")]), PLAN)),
            ["production_balance 4 12"]
        );
    }
}

#[test]
fn discards_restore_the_balance_and_count_as_waste() {
    let plan = format!(
        "{PLAN}discards:\n  - {{plant: Mill Lane, product: sauce, period: 4, quantity: 12}}\n  - {{dc: Town, product: juice, period: 8, quantity: 5}}\n"
    );
    let evaluation = run(&juice(&["scale processing.yield[period=4]=1.1"]), &plan);
    assert!(evaluation.outcome().is_feasible());
    close(evaluation.outcome().waste, 17.0);
    close(evaluation.outcome().gain, 79_644.66 - 5.0 * (40.0 - 2.0));
}

#[test]
fn stock_shrinks_from_the_first_period_and_never_goes_below_zero() {
    assert_eq!(broken(&run(&juice(&["set stock.shrink[period=1]=10%"]), PLAN)), ["stock 1 8"]);
}

#[test]
fn dc_closed() {
    let evaluation = run(&juice(&[]), &format!("{PLAN}dcs:\n  - {{dc: Town, period: 1, open: false}}\n"));
    assert_eq!(broken(&evaluation), ["dc_closed 1 190"]);
}

#[test]
fn dc_storage() {
    assert_eq!(broken(&run(&juice(&["set dcs.storage[period=3]=400"]), PLAN)), ["dc_storage 3 30"]);
}

#[test]
fn dc_throughput() {
    assert_eq!(broken(&run(&juice(&["set dcs.throughput=300"]), PLAN)), ["dc_throughput 6 38"]);
}

#[test]
fn demand_is_a_rule_only_where_it_has_no_penalty() {
    let evaluation = run(&juice(&["add demand.quantity[product=juice,period=8]=7"]), PLAN);
    assert_eq!(broken(&evaluation), ["demand 8 7"]);
    close(evaluation.outcome().ledger[7].costs[Cost::Shortage], 70.0);
    close(evaluation.outcome().fill_rate, 1858.0 / 1872.0);
}

#[test]
fn overdelivery_sells_nothing() {
    let evaluation = run(&juice(&["add demand.quantity[customer=Cafes,product=juice,period=8]=-5"]), PLAN);
    assert_eq!(broken(&evaluation), ["overdelivery 8 5"]);
    close(evaluation.outcome().gain, 79_644.66 - 5.0 * 145.0);
}

#[test]
fn cash() {
    let evaluation = run(&juice(&["set finance.credit_limit=20000"]), PLAN);
    assert_eq!(broken(&evaluation), ["cash 3 6639.8"]);
    close(evaluation.outcome().funding_gap, 6639.8);
}

#[test]
fn outsourcing_shares() {
    assert_eq!(broken(&run(&juice(&["set products.outsource_max[product=sauce]=25%"]), PLAN)), ["outsource_max 8 40"]);
    assert_eq!(broken(&run(&juice(&["set products.outsource_min[product=sauce]=50%"]), PLAN)), ["outsource_min 8 80"]);
}

#[test]
fn a_limit_may_be_passed_by_a_millionth() {
    assert!(run(&juice(&["set plants.capacity=999.9991"]), PLAN).outcome().is_feasible());
    assert!(!run(&juice(&["set plants.capacity=999.998"]), PLAN).outcome().is_feasible());
}

#[test]
fn a_site_built_in_the_first_period_pays_then_and_its_book_value_stops_at_zero() {
    let evaluation = run(&juice(&["set plants.depreciation=9000"]), &patched(PLAN, "built: 3", "built: 1"));
    close(evaluation.outcome().ledger[0].costs[Cost::Investment], 28_000.0);
    close(evaluation.outcome().book_value, 0.0);
}

#[test]
fn holding_rate_is_on_the_outsourcing_price() {
    let evaluation = run(&juice(&["set stock.holding_rate=10%"]), PLAN);
    close(evaluation.outcome().ledger[2].costs[Cost::Holding], 420.0 * (2.0 + 10.5) + 20.0 * (2.0 + 9.0));
}

#[test]
fn a_policy_that_gives_a_negative_flow_gets_an_error() {
    struct Negative;
    impl Policy for Negative {
        fn decide(&mut self, situation: &Situation<'_>, flows: &mut Flows) -> harvestflow::Result<()> {
            let model = situation.forecast();
            flows.add(Flow::Outsourcing(model.find("Town").unwrap(), model.find("juice").unwrap()), -1.0);
            Ok(())
        }
    }
    let model = juice(&[]);
    let error = simulate(&model, &harvestflow::Design::existing(&model), &mut Negative).unwrap_err();
    mentions(&error.to_string(), &["2027 spring", "-1"]);
}

#[test]
fn a_limit_on_volume_holds_however_small_the_unit_of_volume_is() {
    let text = "products: [{product: jam, volume: 1e-9}]\ndcs: [{dc: shed, existing: true, storage: 1e-6}]\n\
        outsourcing: [{price: 1}]\ndemand: [{customer: shop, quantity: 1000000}]";
    let played = run(&model(text), "outsourcing: [{quantity: 1002000}]\ndeliveries: [{quantity: 1000000}]");
    let rules: Vec<&str> = played.outcome().violations.iter().map(|violation| violation.rule().name()).collect();
    assert_eq!(rules, ["dc_storage", "outsource_max"]);
}
