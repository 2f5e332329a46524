//! The rules of a works, on cases small enough to work by hand.

use harvestflow::{Cost, Design, Evaluation, Flow, Flows, Model, Policy, Situation, simulate};

use crate::harness::*;

const CULMS: &str = include_str!("../data/works/culms.yaml");

/// A run turns 2 fruit into 1 jam. Made in its own period, a jam costs 2 × 3 + 4 + 1 and sells for 20.
const JAM: &str = "\
calendar: {seasons: [a, b, c], first_year: 2030}
products: [{product: jam}]
materials: [{material: fruit}]
supply: [{supplier: Farm, material: fruit, price: 3}]
plants: [{plant: Pan, existing: true, capacity: 100}]
recipes: [{recipe: boil, item: fruit, uses: 2}, {recipe: boil, item: jam, makes: 1}]
production: [{cost: 4}]
direct: [{cost: 1}]
demand: [{customer: Shop, quantity: 10, price: 20}]
";

/// Bought in at 5 and sold at 8, through a centre.
const TRADE: &str = "\
calendar: {seasons: [a, b, c], first_year: 2030}
products: [{product: jam}]
outsourcing: [{price: 5}]
dcs: [{dc: Shed, existing: true, storage: 100}]
demand: [{customer: Shop, quantity: 10, price: 8}]
";

/// Fruit at 14 brix costs 10, and water is free.
const JUICE: &str = "\
products: [{product: juice}]
materials: [{material: fruit}, {material: water}]
supply: [{supplier: Farm, material: fruit, price: 10}, {supplier: Farm, material: water, price: 0}]
plants: [{plant: Press, existing: true, capacity: 1000}]
recipes: [{recipe: press, item: fruit, uses: 1}, {recipe: thin, item: water, uses: 1}, {item: juice, makes: 1}]
qualities:
  - {quality: brix, item: fruit, value: 14}
  - {quality: brix, item: water, value: 0}
  - {quality: brix, item: juice, min: 10.5, max: 12}
direct: [{cost: 0}]
demand: [{customer: Shop, quantity: 100, price: 20}]
";

fn changed(text: &str, changes: &[&str]) -> Model {
    try_changes(&model(text), changes).unwrap_or_else(|error| panic!("{error}"))
}

fn jam_with(tables: &str) -> Model {
    model(&format!("{JAM}{tables}"))
}

fn best(model: &Model) -> Evaluation {
    run(model, "{}")
}

/// A plan for `JAM` with the quantities of its intake, runs and deliveries.
fn jam_plan(intake: &str, runs: &str, direct: &str) -> String {
    format!(
        "intake: [{{material: fruit, plant: Pan, quantity: {intake}}}]\n\
        production: [{{plant: Pan, quantity: {runs}}}]\ndirect: [{{plant: Pan, quantity: {direct}}}]\ndiscards: []\n"
    )
}

fn steady_plan() -> String {
    jam_plan("20", "10", "10")
}

fn by_period(evaluation: &Evaluation, cost: Cost) -> Vec<f64> {
    evaluation.outcome().ledger.iter().map(|line| (line.costs[cost] * 1e3).round() / 1e3).collect()
}

fn sales(evaluation: &Evaluation) -> Vec<f64> {
    evaluation.outcome().ledger.iter().map(|line| (line.sales * 1e3).round() / 1e3).collect()
}

/// The only violation is `expected`, as `rule period amount`, and its message ends in `words`.
#[track_caller]
fn breaks(evaluation: &Evaluation, expected: &str, words: &str) {
    assert_eq!(broken(evaluation), [expected]);
    let message = evaluation.outcome().violations[0].message();
    assert!(message.ends_with(words), "`{message}` does not end in `{words}`");
}

#[track_caller]
fn works_and_gains(evaluation: &Evaluation, gain: f64) {
    assert_eq!(broken(evaluation), [""; 0]);
    close(evaluation.outcome().gain, gain);
}

#[test]
fn runs_and_resources_are_booked_as_processing_and_discards_as_disposal() {
    let evaluation = best(&model(CULMS));
    works_and_gains(&evaluation, 254_200.0);
    assert_eq!(by_period(&evaluation, Cost::RawMaterial), [800_000.0, 0.0, 0.0, 0.0]);
    assert_eq!(by_period(&evaluation, Cost::Processing), [1_000.0 * 60.0 + 500.0 * 40.0; 4]);
    assert_eq!(by_period(&evaluation, Cost::Delivery), [830.0 * 20.0; 4]);
    assert_eq!(by_period(&evaluation, Cost::Holding), [6_000.0, 4_000.0, 2_000.0, 0.0]);
    assert_eq!(by_period(&evaluation, Cost::Disposal), [10.0 * 15.0; 4]);
    close(evaluation.outcome().waste, 40.0);
}

#[test]
fn an_item_with_no_store_must_balance() {
    let left_over = run(&model(JAM), &jam_plan("[23, 20, 20]", "10", "10"));
    breaks(
        &left_over,
        "production_balance 1 3",
        "gets 23 fruit and has no store for it; the plan uses or sends only 20",
    );
    let short = run(&model(JAM), &jam_plan("[20, 15, 20]", "10", "10"));
    breaks(&short, "production_balance 2 5", "Pan gets 15 fruit; the plan uses or sends 20");
}

#[test]
fn a_store_gives_no_more_than_it_has_after_shrink() {
    // 40 are kept and shrink to 36. Of those 16 are kept, and shrink to 14.4.
    let model = jam_with("plant_stock: [{item: fruit, storage: 50, shrink: 10%}]");
    let evaluation = run(&model, &jam_plan("[60, 0, 0]", "10", "10"));
    breaks(&evaluation, "plant_stock 3 5.6", "Pan has 14.4 fruit on hand; the plan uses, sends or discards 20");
    let keys: Vec<_> = evaluation.outcome().violations[0].keys(&model).collect();
    assert!(keys.contains(&("plant", "Pan")) && keys.contains(&("material", "fruit")), "{keys:?}");
}

#[test]
fn item_storage() {
    let evaluation = run(&jam_with("plant_stock: [{item: fruit, storage: 33}]"), &jam_plan("[60, 0, 0]", "10", "10"));
    breaks(&evaluation, "item_storage 1 7", "Pan can store 33 fruit; the plan stores 40");
}

#[test]
fn plant_storage_adds_up_volumes() {
    // The first period leaves 20 fruit of volume 1.5, and 10 jam.
    let text = format!("{JAM}plant_stock: [{{storage: 100}}]");
    let model = changed(&text, &["set materials.volume=1.5", "set plants.storage=36"]);
    let evaluation = run(&model, &jam_plan("[60, 0, 0]", "[20, 10, 0]", "10"));
    breaks(&evaluation, "plant_storage 1 4", "Pan can store a volume of 36 in all; the plan stores 40");
}

/// `JAM` with a second plant, which can be built and can keep fruit.
fn with_a_barn() -> Model {
    let text = patched(JAM, "capacity: 100}", "capacity: 100}, {plant: Barn, capacity: 0, investment: 0}");
    model(&format!(
        "{text}plant_stock: [{{plant: Barn, item: fruit, storage: 50}}]\n\
        between_plants: [{{from: Barn, to: Pan, item: fruit, cost: 0.5}}]"
    ))
}

#[test]
fn goods_cannot_pass_through_a_plant_before_it_is_built() {
    let plan = "plants: [{plant: Barn, built: 2}]\n\
        intake: [{plant: Barn, material: fruit, quantity: 20}]\n\
        between_plants: [{from: Barn, to: Pan, item: fruit, quantity: 20}]\n\
        production: [{plant: Pan, quantity: 10}]\ndirect: [{plant: Pan, quantity: 10}]";
    let evaluation = run(&with_a_barn(), plan);
    breaks(&evaluation, "plant_unbuilt 1 20", "Barn is not built; the plan brings or keeps 20 units there");
    assert_eq!(by_period(&evaluation, Cost::Transfer), [10.0; 3]);
}

#[test]
fn a_closed_plant_keeps_and_sends_goods_but_runs_nothing() {
    let model = jam_with("plant_stock: [{item: jam, storage: 50}]");
    let closed = "plants: [{plant: Pan, open: {a: true}}]\n";
    works_and_gains(&run(&model, &(jam_plan("[60, 0, 0]", "[30, 0, 0]", "10") + closed)), 30.0 * 9.0);
    let evaluation = run(&model, &(jam_plan("[52, 8, 0]", "[26, 4, 0]", "10") + closed));
    breaks(&evaluation, "plant_closed 2 4", "the plan loads it with 4");
}

#[test]
fn a_run_takes_its_load() {
    let model = changed(JAM, &["set production.load[season=b]=12"]);
    breaks(
        &run(&model, &steady_plan()),
        "plant_capacity 2 20",
        "Pan can take a load of 100; the plan loads it with 120",
    );
}

#[test]
fn resource() {
    let text = patched(JAM, "makes: 1}", "makes: 1}, {recipe: boil, item: steam, uses: 3}");
    let model = model(&format!("{text}resources: [{{resource: steam, capacity: [30, 24, 30]}}]"));
    breaks(&run(&model, &steady_plan()), "resource 2 6", "Pan has 24 steam; the plan's runs use 30");
}

#[test]
fn a_new_flow_needs_its_lane_or_its_cost() {
    for (column, expected, words) in [
        ("production.cost", "lane 2 10", "Pan has no `production` cost for boil; the plan runs 10"),
        ("direct.cost", "lane 2 10", "Pan has no lane to Shop for jam; the plan delivers 10"),
        ("inbound.cost", "lane 2 20", "Farm has no lane to Pan for fruit; the plan buys 20"),
    ] {
        breaks(&run(&changed(JAM, &[&format!("set {column}[season=b]=none")]), &steady_plan()), expected, words);
    }
    let plan = "plants: [{plant: Barn}]\nbetween_plants: [{from: Pan, to: Barn, item: fruit, quantity: {c: 7}}]";
    breaks(&run(&with_a_barn(), plan), "lane 3 7", "Pan has no lane to Barn for fruit; the plan moves 7");
}

#[test]
fn a_mix_keeps_to_its_quality() {
    let mix = |fruit: u32| {
        let water = 100 - fruit;
        let plan = format!("production: [{{recipe: press, quantity: {fruit}}}, {{recipe: thin, quantity: {water}}}]");
        run(&model(JUICE), &plan)
    };
    // The amounts are 10.5 × 100 − 14 × 50, and 14 × 90 − 12 × 100.
    breaks(&mix(50), "quality_min 1 350", "the mix for juice at Press has a mean brix of 7; it must be at least 10.5");
    breaks(&mix(90), "quality_max 1 60", "has a mean brix of 12.6; it must be at most 12");
    // 75 fruit in 100 make 10.5.
    works_and_gains(&best(&model(JUICE)), 2_000.0 - 750.0);
}

#[test]
fn an_ingredient_with_no_value_is_no_part_of_the_mean() {
    let text = patched(JUICE, "{material: water}]", "{material: water}, {material: can}]");
    let text = patched(&text, "price: 0}", "price: 0}, {supplier: Farm, material: can, price: 1}");
    let text = patched(&text, "makes: 1}", "makes: 1}, {item: can, uses: 2}");
    works_and_gains(&best(&model(&text)), 2_000.0 - 750.0 - 200.0);
}

#[test]
fn stock_may_be_no_older_than_its_shelf_life() {
    // Of the 60 that come in a and the 5 in b, 25 are left after b.
    let model = jam_with("plant_stock: [{item: fruit, storage: 50, shelf_life: 1}]");
    let evaluation = run(
        &model,
        &jam_plan("[60, 5, 0]", "[10, 10, 12.5]", "10")
            .replace("discards: []", "discards: [{plant: Pan, product: jam, quantity: {c: 2.5}}]"),
    );
    breaks(&evaluation, "shelf_life 2 20", "Pan keeps 25 fruit, and 20 of that is past its shelf life");
}

#[test]
fn shelf_life_at_a_centre_counts_initial_stock_as_new_and_allows_for_shrink() {
    // 80 shrink to 40 in a, and 30 are kept. In b, 15 are on hand and 5 are kept. They are one period old.
    let with_life = |periods: u32| {
        let model = model(&format!("{TRADE}stock: [{{initial: 80, shrink: 50%, shelf_life: {periods}}}]"));
        run(&model, "outsourcing: [{quantity: {c: 7.5}}]\ndeliveries: [{quantity: 10}]")
    };
    breaks(&with_life(1), "shelf_life 2 5", "Shed keeps 5 jam, and 5 of that is past its shelf life");
    works_and_gains(&with_life(2), 240.0 - 7.5 * 5.0);
}

#[test]
fn completion_buys_no_further_ahead_than_the_shelf_life() {
    let text = patched(TRADE, "price: 5", "price: [1, 4, 6]");
    works_and_gains(&best(&model(&text)), 240.0 - 30.0);
    works_and_gains(&best(&changed(&text, &["set stock.shelf_life=1"])), 240.0 - 20.0 - 40.0);
}

#[test]
fn minimum_stock_counts_all_stores_together() {
    let model = jam_with(
        "plant_stock: [{item: jam, storage: 9, initial: 4}]\ndcs: [{dc: Shed, existing: true, storage: 9}]\n\
        stock: [{initial: 3}]\nminimum_stock: [{item: jam, season: c, quantity: 12}]",
    );
    let evaluation = run(&model, &(steady_plan() + "transfers: []\ndeliveries: []"));
    breaks(&evaluation, "minimum_stock 3 5", "all stores together must hold 12 jam; the plan leaves 7");
    // Completion makes 5 more, and delivers through the Shed, whose lanes are free.
    works_and_gains(&best(&model), 600.0 - 35.0 * 10.0);
}

#[test]
fn minimum_stock_ranks_below_demand_and_above_cash() {
    let text = patched(JAM, "[a, b, c]", "[a]")
        + "finance: {budget: 120}\nplant_stock: [{item: jam, storage: 9}]\nminimum_stock: [{item: jam, quantity: 6}]";
    // Making 16 and delivering 10 costs 170.
    assert_eq!(broken(&best(&model(&text))), ["cash 1 50"]);
    // Only 11 can be made, and the customer gets 10 of them.
    assert_eq!(broken(&best(&changed(&text, &["set plants.capacity=11"]))), ["minimum_stock 1 5"]);
}

#[test]
fn a_purchase_is_paid_when_it_leaves_and_processed_when_it_arrives() {
    let text = "calendar: {seasons: 2}\nproducts: [{product: jam}]\nsupply: [{supplier: Farm, price: [3, 30]}]\n\
        inbound: [{cost: [1, 10], lead_time: 1}]\nplants: [{plant: Pan, existing: true, capacity: [0, 20]}]\n\
        processing: [{yield: [0.1, 0.5], cost: [50, 2]}]\ndirect: [{cost: 0}]\n\
        demand: [{customer: Shop, quantity: [0, 10], price: 20}]";
    let evaluation = best(&model(text));
    works_and_gains(&evaluation, 200.0 - 60.0 - 20.0 - 40.0);
    assert_eq!(by_period(&evaluation, Cost::RawMaterial), [60.0, 0.0]);
    assert_eq!(by_period(&evaluation, Cost::Inbound), [20.0, 0.0]);
    assert_eq!(by_period(&evaluation, Cost::Processing), [0.0, 40.0]);
}

#[test]
fn a_run_is_paid_and_measured_when_it_starts() {
    let changes =
        ["set production.lead_time=1", "set recipes.makes[item=jam]=[1, 2, 5]", "set demand.quantity[season=a]=0"];
    let evaluation = best(&changed(JAM, &changes));
    works_and_gains(&evaluation, 400.0 - 15.0 * 10.0 - 20.0);
    assert_eq!(by_period(&evaluation, Cost::Processing), [10.0 * 4.0, 5.0 * 4.0, 0.0]);
}

#[test]
fn a_delivery_pays_freight_when_it_leaves_and_sells_when_it_arrives() {
    let changes = [
        "set direct.lead_time=2",
        "set direct.cost=[1, 2, 3]",
        "set demand.quantity=[0, 0, 10]",
        "set demand.price=[20, 30, 40]",
    ];
    let evaluation = best(&changed(JAM, &changes));
    assert_eq!(by_period(&evaluation, Cost::Delivery), [10.0, 0.0, 0.0]);
    assert_eq!(sales(&evaluation), [0.0, 0.0, 400.0]);
    works_and_gains(&evaluation, 400.0 - 110.0);
}

#[test]
fn what_would_arrive_after_the_horizon_is_paid_for_and_lost() {
    let text = format!("{TRADE}stock: [{{arriving: {{a: 10}}, residual_value: 4}}]");
    let evaluation = run(&changed(&text, &["set outsourcing.lead_time=1"]), "outsourcing: [{quantity: [10, 10, 6]}]");
    breaks(&evaluation, "lane 3 6", "takes 1 period, which ends after the last period; the plan buys in 6");
    assert_eq!(by_period(&evaluation, Cost::Outsourcing), [50.0, 50.0, 30.0]);
    close(evaluation.outcome().stock_value, 0.0);
    close(evaluation.outcome().gain, 240.0 - 130.0);
}

#[test]
fn backorders_wait_at_a_cost_and_sell_at_the_later_price() {
    let model = changed(TRADE, &["set demand.backorder_cost=2", "set demand.price=[8, 7, 6]"]);
    let delivering = |quantities: &str| run(&model, &format!("deliveries: [{{quantity: {quantities}}}]"));
    let late = delivering("[4, 12, 14]");
    assert_eq!(by_period(&late, Cost::Shortage), [6.0 * 2.0, 4.0 * 2.0, 0.0]);
    assert_eq!(sales(&late), [32.0, 84.0, 84.0]);
    works_and_gains(&late, 200.0 - 150.0 - 20.0);
    close(late.outcome().fill_rate, 1.0);

    let never = delivering("[4, 12, 11]");
    breaks(&never, "demand 3 3", "Shop lacks 3 jam (11 delivered of 14)");
    assert_eq!(by_period(&never, Cost::Shortage)[2], 0.0);
    close(never.outcome().fill_rate, 0.9);
}

#[test]
fn an_open_market_takes_more_where_that_pays() {
    let model = changed(TRADE, &["set demand.up_to=25", "set demand.price=[8, 4, 8]"]);
    let evaluation = best(&model);
    assert_eq!(sales(&evaluation), [200.0, 40.0, 200.0]);
    works_and_gains(&evaluation, 440.0 - 60.0 * 5.0);
    close(evaluation.outcome().fill_rate, 1.0);

    let too_much = run(&model, "deliveries: [{quantity: [28, 10, 10]}]");
    breaks(&too_much, "overdelivery 1 3", "Shop wants 25 jam; the plan delivers 28");
    assert_eq!(sales(&too_much)[0], 200.0);
    // Extra sales in one period do not make up for a shortage in another.
    close(run(&model, "deliveries: [{quantity: [25, 4, 10]}]").outcome().fill_rate, 24.0 / 30.0);
}

#[test]
fn outsourcing_shares_leave_an_open_market_out() {
    // The limit is the 30 that are demanded, which leaves nothing for the open market.
    let model =
        changed(&patched(TRADE, "{product: jam}", "{product: jam, outsource_max: 1}"), &["set demand.up_to=25"]);
    works_and_gains(&best(&model), 30.0 * 3.0);
}

#[test]
fn a_shortage_is_traced_through_a_recipe_to_a_full_store() {
    let evaluation = best(&changed(CULMS, &["set plant_stock.storage[item=barley]=2800"]));
    let cause = "no barley is left at Kiln in 2027 summer; its store was full in 2027 autumn";
    breaks(&evaluation, "demand 4 160", cause);
}

#[test]
fn a_shortage_is_traced_to_a_by_product_with_no_outlet() {
    // Farms take 30 culms, which come from 750 runs.
    let evaluation = best(&changed(CULMS, &["set plant_stock.disposal_cost[season=spring]=none"]));
    let cause = "the by-product culms has nowhere to go at Kiln in 2027 spring, and no `disposal_cost`";
    breaks(&evaluation, "demand 3 200", cause);
}

#[test]
fn an_idle_plant_is_not_said_to_be_at_full_capacity() {
    for (change, cause) in [
        ("set plants.capacity[season=b]=0", "Pan has no capacity in 2030 b"),
        ("set supply.price[season=b]=none", "no fruit is left at Pan in 2030 b"),
    ] {
        let evaluation = best(&changed(JAM, &[change]));
        assert_eq!(broken(&evaluation), ["demand 2 10"]);
        let message = evaluation.outcome().violations[0].message();
        mentions(message, &[cause]);
        assert!(!message.contains("full capacity"), "{message}");
    }
}

#[test]
fn a_policy_can_run_recipes() {
    /// Buys fruit for 15 runs a period, keeps what it does not sell, and lets the cut see to the limits.
    struct Steady(Vec<f64>);
    impl Policy for Steady {
        fn decide(&mut self, situation: &Situation<'_>, flows: &mut Flows) -> harvestflow::Result<()> {
            let model = situation.forecast();
            let pan = model.find("Pan").unwrap();
            self.0.push(situation.plant_stock(pan, model.find("jam").unwrap()));
            let mut wanted = Flows::default();
            wanted.add(Flow::Intake(model.find("Farm").unwrap(), pan, model.find("fruit").unwrap()), 30.0);
            wanted.add(Flow::Run(pan, model.find("boil").unwrap()), 99.0);
            wanted.add(Flow::Direct(pan, model.find("Shop").unwrap(), model.find("jam").unwrap()), 99.0);
            *flows = situation.cut_to_fit(&wanted);
            Ok(())
        }
    }
    let model = jam_with("plant_stock: [{item: jam, storage: 12, residual_value: 2}]");
    let mut policy = Steady(Vec::new());
    let outcome = simulate(&model, &Design::existing(&model), &mut policy).unwrap();
    assert!(outcome.is_feasible());
    policy.0.iter().zip([0.0, 5.0, 10.0]).for_each(|(&seen, expected)| close(seen, expected));
    close(outcome.waste, 3.0);
    close(outcome.stock_value, 24.0);
    close(outcome.gain, 600.0 - 45.0 * 10.0 - 30.0 + 24.0);
}

#[test]
fn a_flow_with_no_product_is_taken_for_no_product() {
    let model = model(JAM);
    let runs = Flow::Run(model.find("Pan").unwrap(), model.find("boil").unwrap());
    assert!(model.products().all(|product| product != runs.product()));
    assert_eq!(runs.item(&model), None);
}

/// The JSON of `fixed`, when a plan for the model meets a change by surprise.
fn surprised(model: &str, plan: &str, change: &str) -> serde_json::Value {
    let folder = Folder::new();
    folder.write("model.yaml", model).write("plan.yaml", plan);
    folder.run(&format!("evaluate model.yaml plan.yaml --response fixed --json --set '{change}'")).json()
}

#[test]
fn fixed_cuts_runs_to_their_scarcest_input() {
    // 12 fruit in b make 6 jam.
    let json = surprised(JAM, &steady_plan(), "supply.period_capacity[season=b]=12");
    close(number(&json["gain"]), 26.0 * 9.0);
    assert_eq!(items(&json["violations"]).len(), 1);
    assert_eq!(json["violations"][0]["rule"], "demand");
}

#[test]
fn fixed_keeps_a_mix_in_its_planned_proportions_or_does_not_run_it() {
    // Of the planned 75 fruit and 25 water, 60 and 20 are run.
    let json = surprised(JUICE, "{}", "supply.period_capacity[material=fruit]=60");
    close(number(&json["gain"]), 80.0 * 20.0 - 600.0);
    close(number(&json["waste"]), 5.0);
    let json = surprised(JUICE, "{}", "qualities.value[item=fruit]=13");
    close(number(&json["gain"]), -750.0);
    close(number(&json["waste"]), 100.0);
}

#[test]
fn goods_on_the_way_to_a_customer_who_then_wants_less_are_waste() {
    let text = patched(JAM, "[{cost: 1}]", "[{cost: 1, lead_time: 1}]");
    let text = patched(&text, "quantity: 10", "quantity: [0, 10, 10]");
    let json = surprised(&text, "{}", "demand.quantity[season=c]=6");
    assert_eq!(json["feasible"], true);
    close(number(&json["waste"]), 4.0);
    close(number(&json["gain"]), 16.0 * 20.0 - 20.0 * 11.0);
}

#[test]
fn the_report_has_the_tables_of_a_works() {
    let folder = Folder::new();
    assert_eq!(folder.write("culms.yaml", CULMS).run("evaluate culms.yaml --report out").status, 0);
    for (table, column, total) in [
        ("intake", "quantity", 4_000.0),
        ("production", "quantity", 4_000.0),
        ("direct", "quantity", 4.0 * 830.0),
        ("discards", "quantity", 40.0),
        ("plant_stock", "stock", 6_000.0),
        ("plant_stock", "holding", 12_000.0),
        ("recipe_use", "used", 4_000.0),
        ("recipe_use", "made", 4.0 * 840.0),
        ("resource_use", "used", 2_000.0),
        ("resource_use", "limit", 2_200.0),
        ("ledger", "disposal", 600.0),
        // Barley comes and goes, and so do malt and culms.
        ("process", "quantity", 2.0 * (4_000.0 + 3_200.0 + 160.0)),
    ] {
        close(folder.column_sum(&format!("out/{table}.csv"), column), total);
    }
    mentions(&folder.read("out/report.html"), &["From crop to customer", "Stock at the plants", "gas at Kiln"]);

    folder.write("juice.yaml", JUICE).run("evaluate juice.yaml --report mix");
    close(folder.column_sum("mix/quality.csv", "mean"), 10.5);
}

#[test]
fn product_profits_share_joint_costs_by_sales_value_and_add_up() {
    // Farms take all 160 culms. The barley, its holding, the runs and the gas cost 1,132,000.
    let folder = Folder::new();
    folder.write("culms.yaml", patched(CULMS, "up_to: 30", "up_to: 40")).run("evaluate culms.yaml --report out");
    let all_sales = 1_440_000.0 + 17_600.0;
    for row in folder.table("out/profit.csv") {
        let (sales, sold) = if row["product"] == "malt" { (1_440_000.0, 3_200.0) } else { (17_600.0, 160.0) };
        let joint_cost = 1_132_000.0 * sales / all_sales;
        close(row["joint_cost"].parse().unwrap(), joint_cost);
        close(row["profit"].parse().unwrap(), sales - sold * 20.0 - joint_cost);
    }
    close(folder.column_sum("out/profit.csv", "profit"), all_sales - 1_132_000.0 - 3_360.0 * 20.0);

    // No site costs anything, so the products' profits are the whole gain, with discards too.
    folder.write("culms.yaml", CULMS).run("evaluate culms.yaml --report out");
    close(folder.column_sum("out/profit.csv", "profit"), 254_200.0);
}

#[test]
fn williams_food_manufacture_reaches_its_published_optimum() {
    works_and_gains(&best(&model(include_str!("../data/works/food-manufacture.yaml"))), 107_842.59);
}

#[test]
fn williams_distribution_reaches_its_published_optimum() {
    works_and_gains(&best(&model(include_str!("../data/works/distribution.yaml"))), -198_500.0);
}
