//! Reading a works: its errors and warnings, changes, sheets, and the methods that refuse it.

use harvestflow::parse_plan;

use crate::harness::*;

const CULMS: &str = include_str!("../data/works/culms.yaml");
const GAIN: f64 = 254_200.0;

fn culms(from: &str, to: &str) -> String {
    patched(CULMS, from, to)
}

fn with(tables: &str) -> String {
    format!("{CULMS}{tables}\n")
}

fn with_stock(row: &str) -> String {
    culms("plant_stock:\n", &format!("plant_stock:\n  - {{{row}}}\n"))
}

fn with_a_second_plant(text: &str, terms: &str) -> String {
    patched(text, "capacity: 1_200}", &format!("capacity: 1_200}}, {{plant: Annex, capacity: 9, {terms}}}"))
}

fn warnings(text: &str) -> Vec<String> {
    model(text).warnings().iter().map(ToString::to_string).collect()
}

#[track_caller]
fn warns(text: &str, words: &[&str]) {
    mentions(&warnings(text).join("\n"), words);
}

#[track_caller]
fn is_quiet(text: &str) {
    assert_eq!(warnings(text), [""; 0]);
}

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("culms.yaml", CULMS).write("plan.yaml", "{}");
    folder
}

#[test]
fn goods_that_cannot_count_are_errors() {
    mentions(&model_error(&with_stock("item: malt, initial: 5")), &["Kiln has `initial` stock of malt, but no store"]);
    for column in ["initial", "arriving"] {
        let text =
            with_a_second_plant(&with_stock(&format!("plant: Annex, item: barley, {column}: 5")), "investment: 0");
        mentions(&model_error(&text), &["Annex does not exist yet", column]);
    }
}

#[test]
fn a_row_for_all_plants_and_items_gives_stock_only_where_it_can_count() {
    // Only the Kiln's barley: 100 less are bought.
    let text = with_a_second_plant(&with_stock("initial: 100"), "investment: 0");
    close(run(&model(&text), "{}").outcome().gain, GAIN + 100.0 * 200.0);
}

#[test]
fn values_that_cannot_hold_together_are_errors() {
    for (text, words) in [
        (culms("up_to: 30", "up_to: 30, backorder_cost: 1"), "`up_to` and `backorder_cost` are both given"),
        (with("qualities: [{quality: protein, item: malt, min: 12, max: 11}]"), "`min` is 12 and `max` is 11"),
        (culms("recipes:\n", "recipes:\n  - {recipe: burn, item: culms, uses: 1}\n"), "the recipe burn makes nothing"),
        (culms("quantity: 800", "quantity: unlimited"), "`up_to: unlimited`"),
        (culms("item: barley, uses: 1", "uses: 1"), "names no `item`"),
        (
            culms("{resource: gas,", "{resource: barley}, {resource: gas,"),
            "the resource `barley` has the name of an item",
        ),
        (culms("item: gas, uses", "item: gas, makes"), "malting makes gas, which is a resource"),
        (culms("cost: 60", "cost: 60, lead_time: 0.5"), "a whole number of periods, from 0 to 10,000"),
        (culms("cost: 60", "cost: 60, lead_time: 10_001"), "from 0 to 10,000"),
        (culms("cost: 60", "cost: 60, setup_cost: 9"), "does not model set-ups and changeovers"),
    ] {
        mentions(&model_error(&text), &[words]);
    }
}

#[test]
fn a_recipe_may_not_multiply_its_input_without_limit() {
    let text = culms("recipes:\n", "recipes:\n  - {recipe: grow, item: barley, uses: 1, makes: 2}\n");
    let text = patched(&text, "cost: 60}", "cost: 60}, {recipe: grow, cost: 0, load: 0}");
    mentions(&model_error(&text), &["grow makes more barley than it uses"]);
}

#[test]
fn a_plan_may_take_in_only_listed_materials_and_purchase_only_products_that_have_one() {
    let model = model(&culms("{product: culms}]", "{product: culms}, {product: flakes, material: oats}]"));
    let error = |plan: &str| parse_plan(plan, "plan.yaml", &model).map(drop).unwrap_err().to_string();
    mentions(&error("intake: [{material: oats, quantity: 1}]"), &["`materials` does not list oats"]);
    mentions(&error("purchases: [{product: malt, quantity: 1}]"), &["malt has no material"]);
}

#[test]
fn a_sound_works_gets_no_warning() {
    is_quiet(CULMS);
    is_quiet(include_str!("../data/works/food-manufacture.yaml"));
    is_quiet(include_str!("../data/works/distribution.yaml"));
}

#[test]
fn warns_of_a_recipe_that_runs_without_an_input_or_nowhere() {
    let seasonal = culms("item: barley, uses: 1", "item: barley, uses: {autumn: 1}");
    warns(&seasonal, &["malting can run at Kiln in 2027 winter without any barley"]);
    is_quiet(&patched(&seasonal, "cost: 60", "cost: {autumn: 60}"));
    warns(&culms("[{recipe: malting, cost: 60}]", "[]"), &["the recipe malting can run nowhere"]);
}

#[test]
fn warns_of_supply_that_sells_what_a_recipe_makes() {
    let text = culms("Growers, material: barley,", "Growers,");
    is_quiet(&text);
    warns(
        &patched(&text, "[{material: barley}]", "[{material: barley}, {material: malt}]"),
        &["also puts on sale malt"],
    );
}

#[test]
fn warns_of_terms_for_a_store_that_is_not_there() {
    for column in ["holding_cost", "shrink", "shelf_life"] {
        warns(&with_stock(&format!("item: malt, {column}: 1")), &[&format!("malt has a `{column}` but no `storage`")]);
    }
    let text = culms("  - {item: barley, storage: 3_000, holding_cost: 2}\n", "");
    warns(&patched(&text, "capacity: 1_200", "capacity: 1_200, storage: 50"), &["Kiln has a `storage`, but no store"]);
}

#[test]
fn warns_of_an_unused_material_and_of_a_by_product_with_no_outlet() {
    warns(
        &culms("[{material: barley}]", "[{material: barley}, {material: sacks}]"),
        &["nothing uses the material sacks"],
    );
    let unsold = culms("  - {customer: Farms, product: culms, up_to: 30, price: 110}\n", "");
    is_quiet(&unsold);
    warns(
        &patched(&unsold, "  - {item: culms, disposal_cost: 15}\n", ""),
        &["malting makes culms, which nobody takes"],
    );
}

#[test]
fn warns_of_an_ingredient_with_no_value() {
    let text = culms("[{material: barley}]", "[{material: barley}, {material: water}]");
    let text = patched(&text, "200}}]", "200}}, {supplier: Mains, material: water, price: 0}]");
    let text = patched(&text, "recipes:\n", "recipes:\n  - {recipe: malting, item: water, uses: 2}\n");
    let text = text + "qualities:\n  - {quality: protein, item: malt, max: 11}\n  - {item: barley, value: 10}\n";
    warns(&text, &["a limit on protein, and leaves out water"]);
    is_quiet(&(text + "  - {item: water, value: 0}\n"));
}

#[test]
fn warns_of_a_price_that_pays_for_keeping_a_customer_waiting() {
    let rising = |cost: u32| culms("price: 450", &format!("price: [450, 470, 470, 470], backorder_cost: {cost}"));
    warns(&rising(19), &["after 2027 autumn", "rises by 20", "`backorder_cost` of 19"]);
    is_quiet(&rising(20));
}

#[test]
fn warns_of_a_circle_that_makes_goods_young_again() {
    let text = with_a_second_plant(&with_stock("item: malt, storage: 9, shelf_life: 2"), "existing: true");
    warns(&format!("{text}between_plants: [{{cost: 1}}]"), &["malt has a `shelf_life`", "young again"]);
    is_quiet(&format!("{text}between_plants: [{{from: Kiln, to: Annex, cost: 1}}]"));
}

#[test]
fn warns_of_a_lead_time_as_long_as_the_horizon() {
    warns(&culms("cost: 60", "cost: 60, lead_time: 4"), &["a `lead_time` of 4", "periods, not days"]);
}

#[test]
fn changes_and_what_ifs_reach_the_new_columns() {
    let text = with("what_ifs: {dear gas: [{target: resources.cost, resource: gas, season: winter, add: 10}]}");
    for (change, difference) in [
        ("scale production.cost=1.5", -4_000.0 * 30.0),
        ("add plant_stock.holding_cost[item=barley]=1", -6_000.0),
        ("set demand.up_to[customer=Farms]=35", 4.0 * 5.0 * (110.0 - 20.0 + 15.0)),
        ("set recipes.uses[item=gas]=0.25", 1_000.0 * 40.0),
        ("what-if dear gas", -500.0 * 10.0),
    ] {
        close(run(&try_changes(&model(&text), &[change]).unwrap(), "{}").outcome().gain, GAIN + difference);
    }
}

#[test]
fn a_change_cannot_make_what_a_file_may_not_say() {
    let error = |change: &str| try_changes(&model(CULMS), &[change]).map(drop).unwrap_err().to_string();
    mentions(&error("set demand.backorder_cost=1"), &["`up_to` and `backorder_cost`", "Farms"]);
}

#[test]
fn a_change_that_gives_stock_where_there_is_no_store_does_not_pass_in_silence() {
    let ran = folder().run("evaluate culms.yaml --set plant_stock.initial[item=malt]=100");
    assert_ne!(ran.err, "", "the 100 malt vanish with no error or warning");
}

#[test]
fn a_change_cannot_send_arriving_goods_only_to_a_plant_that_does_not_exist() {
    let model = model(&with_a_second_plant(CULMS, "investment: 0"));
    let error = try_changes(&model, &["set plant_stock.arriving[plant=Annex,item=barley,period=2]=5"]).unwrap_err();
    mentions(&error.to_string(), &["Annex does not exist yet", "`arriving` barley"]);
    // As in a file, a change for all plants applies where it can.
    let changed = try_changes(&model, &["set plant_stock.arriving[item=barley,period=2]=5"]).unwrap();
    assert!(run(&changed, "{}").outcome().gain > GAIN);
}

#[test]
fn a_change_that_takes_the_store_from_opening_stock_is_warned_of() {
    let model = model(&with_stock("item: barley, initial: 100"));
    let is_warned_of = |change| {
        let changed = try_changes(&model, &[change]).unwrap();
        changed.warnings().iter().any(|warning| warning.to_string().contains("no store of barley, so its `initial`"))
    };
    assert!(is_warned_of("set plant_stock.storage=0"));
    assert!(!is_warned_of("scale plant_stock.storage=0.5") && !is_warned_of("set plant_stock.initial=0"));
}

#[test]
fn a_change_to_every_yield_does_not_make_a_recipe_give_back_its_input_in_silence() {
    // At 0.8, malt is made as before. The gain rises only if the runs also make barley.
    let text = culms("  - {recipe: malting, item: gas, uses: 0.5}\n", "");
    let text = patched(&text, "  - {recipe: malting, item: culms, makes: 0.04}\n", "");
    let text = patched(&text, "resources: [{resource: gas, capacity: 550, cost: 40}]\n", "");
    let text = patched(&text, "  - {customer: Farms, product: culms, up_to: 30, price: 110}\n", "");
    let text = patched(&text, "  - {item: culms, disposal_cost: 15}\n", "");
    let text = patched(&text, ", {product: culms}", "");
    let ran = folder().write("kiln.yaml", text).run("evaluate kiln.yaml --set recipes.makes=0.8 --json");
    close(number(&ran.json()["gain"]), 324_000.0);
}

#[test]
fn a_sweep_finds_the_least_store() {
    // Three seasons' barley must be kept.
    let json = folder()
        .run("sweep culms.yaml plan.yaml --vary plant_stock.storage[item=barley]=2000..4000 --steps 3 --json")
        .json();
    let works: Vec<bool> = items(&json["results"]).iter().map(|point| point["feasible"] == true).collect();
    assert_eq!(works, [false, true, true]);
    close(number(&json["edges"][0]["passes"]["values"][0]), 3_000.0);
}

#[test]
fn a_shock_reaches_a_new_column() {
    let folder = folder();
    folder.write("shocks.yaml", "shocks: [{target: resources.cost, set: {discrete: {30: 50%, 60: 50%}}}]");
    let json =
        folder.run("stress culms.yaml plan.yaml --shocks shocks.yaml --response fixed,replan --runs 20 --json").json();
    for result in items(&json["results"]) {
        close(number(&result["gain"]["max"]), GAIN + 2_000.0 * 10.0);
        close(number(&result["gain"]["min"]), GAIN - 2_000.0 * 20.0);
    }
}

#[test]
fn a_stress_test_counts_futures_under_the_minimum_stock() {
    let folder = folder();
    let text =
        culms("storage: 3_000", "storage: 4_000") + "minimum_stock: [{item: barley, season: summer, quantity: 50}]";
    folder.write("culms.yaml", text);
    folder.write("shocks.yaml", "shocks: [{target: plant_stock.shrink, set: {uniform: {min: 0.001, max: 0.002}}}]");
    let json = folder.run("stress culms.yaml plan.yaml --shocks shocks.yaml --response fixed --runs 5 --json").json();
    close(number(&json["results"][0]["broken"]["minimum_stock"]["share"]), 1.0);
    close(number(&json["results"][0]["broken"]["demand"]["share"]), 0.0);
}

#[test]
fn the_new_tables_can_be_long_sheets_or_matrices() {
    let head = CULMS.split("resources:").next().unwrap();
    let demand = CULMS.split("demand:").nth(1).unwrap();
    let model = |recipes: &str| {
        format!(
            "{head}resources: resources.csv\nrecipes: {recipes}\nproduction: production.csv\nplant_stock: stock.csv\n\
            direct: {{file: direct.csv, rows: customer, columns: product, value: cost}}\ndemand:{demand}"
        )
    };
    let matrices = "[{file: uses.csv, rows: recipe, columns: item, value: uses}, \
        {file: makes.csv, rows: item, columns: recipe, value: makes}]";
    let folder = Folder::new();
    folder
        .write("long.yaml", model("recipes.csv"))
        .write("matrix.yaml", model(matrices))
        .write(
            "recipes.csv",
            "recipe,item,uses,makes\nmalting,barley,1,\nmalting,gas,0.5,\nmalting,malt,,0.8\nmalting,culms,,0.04\n",
        )
        .write("uses.csv", ",barley,gas\nmalting,1,0.5\n")
        .write("makes.csv", ",malting\nmalt,0.8\nculms,0.04\n")
        .write("resources.csv", "resource,capacity,cost\ngas,550,40\n")
        .write("production.csv", "recipe,cost\nmalting,60\n")
        .write("stock.csv", "item,storage,holding cost,disposal cost\nbarley,3000,2,\nculms,,,15\n")
        .write("direct.csv", ",malt,culms\nBrewers,20,\nFarms,,20\n");
    for name in ["long", "matrix"] {
        close(number(&folder.run(&format!("evaluate {name}.yaml --json")).json()["gain"]), GAIN);
    }
}

#[test]
fn a_matrix_of_direct_lanes_holds_costs_as_one_of_deliveries_does() {
    let folder = Folder::new();
    let text = culms("direct: [{cost: 20}]", "direct: {file: direct.csv, rows: customer, columns: product}");
    folder.write("culms.yaml", text).write("direct.csv", ",malt,culms\nBrewers,20,\nFarms,,20\n");
    close(number(&folder.run("evaluate culms.yaml --json").json()["gain"]), GAIN);
}

#[test]
fn a_saved_plan_and_a_reports_tables_read_back() {
    let folder = folder();
    let json = folder.run("evaluate culms.yaml -o full.yaml --report out --json").json();
    assert!(!items(&json["worked_out"]).contains(&"between_plants".into()));
    assert!(!folder.read("full.yaml").contains("between_plants"));
    let tables = ["intake", "production", "direct", "discards"].map(|table| format!("{table}: out/{table}.csv\n"));
    folder.write("sheets.yaml", tables.concat());
    for plan in ["full", "sheets"] {
        let json = folder.run(&format!("evaluate culms.yaml {plan}.yaml --json")).json();
        assert_eq!(json["feasible"], true);
        close(number(&json["gain"]), GAIN);
    }
}

#[test]
fn the_papers_method_refuses_a_works_by_name() {
    let folder = folder();
    let ran = folder.run("plan culms.yaml --method three-stage");
    assert_eq!(ran.status, 2);
    mentions(&ran.err, &["`three-stage`", "cannot handle a model with `recipes`"]);
    let ran = folder.run("plan models/juice.yaml --method three-stage --set deliveries.lead_time=1");
    mentions(&ran.err, &["cannot handle a model with a `lead_time`"]);
}

#[test]
fn exact_and_export_name_the_column_to_limit_and_the_default_planner_needs_none() {
    // Each malt costs 1 and sells for 0.5, so only the 10 that are required are made.
    let text = "products: [{product: malt}]\nmaterials: [{material: barley}]\n\
        supply: [{supplier: Growers, material: barley, price: 1}]\n\
        plants: [{plant: Kiln, existing: true, capacity: unlimited, fixed_cost: 5}]\n\
        recipes: [{recipe: malting, item: barley, uses: 1}, {recipe: malting, item: malt, makes: 1}]\n\
        direct: [{cost: 0}]\ndemand: [{customer: Brewers, quantity: 10, up_to: unlimited, price: 0.5}]";
    let folder = Folder::new();
    folder.write("model.yaml", text);
    for command in ["export model.yaml -o model.lp", "plan model.yaml --method exact"] {
        let ran = folder.run(command);
        assert_eq!(ran.status, 2);
        mentions(&ran.err, &["nothing limits the runs of malting at Kiln", "`plants.capacity`"]);
    }
    close(number(&folder.run("plan model.yaml --generations 1 --json").json()["gain"]), 5.0 - 10.0 - 5.0);
}
