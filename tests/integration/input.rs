//! Rows, values, names and sheets, and the errors for each.

use harvestflow::{Model, Period, Site, parse_plan};

use crate::harness::*;

fn demand(model: &Model, customer: &str, product: &str) -> Vec<f64> {
    let customer = model.find(customer).unwrap();
    let product = model.find(product).unwrap();
    model.calendar().periods().map(|period| (model.at(period).demand(customer, product) * 1e6).round() / 1e6).collect()
}

#[test]
fn every_form_of_value() {
    for (value, expected) in [
        ("1_000", [1000.0; 8]),
        ("15%", [0.15; 8]),
        ("[1, 2, 3, 4]", [1.0, 2.0, 3.0, 4.0, 1.0, 2.0, 3.0, 4.0]),
        ("[1, 2, 3, 4, 5, 6, 7, none]", [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 0.0]),
        ("{Autumn: 20}", [0.0, 0.0, 20.0, 0.0, 0.0, 0.0, 20.0, 0.0]),
        ("{base: 100, profile: thirst, growth: -10%}", [100.0, 150.0, 75.0, 75.0, 90.0, 135.0, 67.5, 67.5]),
    ] {
        assert_eq!(
            demand(&model(&patched(MODEL, "quantity: 60", &format!("quantity: {value}"))), "Grocers", "sauce"),
            expected
        );
    }
}

#[test]
fn the_row_that_names_more_keys_wins() {
    let rows = "  - {quantity: 1}\n  - {customer: Cafes, quantity: {summer: 2}}\n  - {period: 2028 summer, quantity: 3, note: two keys}\n";
    let model = model(
        &(patched(MODEL, "product: sauce, quantity: 60,", "product: sauce,") + rows)
            .replace("quantity: {base: 120, profile: thirst, growth: 10%}, ", ""),
    );
    assert_eq!(demand(&model, "Cafes", "sauce"), [1.0, 2.0, 1.0, 1.0, 1.0, 3.0, 1.0, 1.0]);
}

#[test]
fn rows_of_equal_rank_must_agree_unless_a_higher_one_settles_the_cell() {
    let tie = "transfers:\n  - {plant: Quay, cost: 1}\n  - {dc: Coast, cost: 2}\n";
    mentions(
        &model_error(&patched(MODEL, "transfers:\n", tie)),
        &["juice.yaml:27", "juice.yaml:28", "plant Quay, dc Coast"],
    );
    let settled = model(&patched(MODEL, "transfers:\n", &format!("{tie}  - {{plant: Quay, dc: Coast, cost: 9}}\n")));
    let first = settled.calendar().periods().next().unwrap();
    let [quay, coast, juice] = ["Quay", "Coast", "juice"];
    assert_eq!(
        settled.at(first).transfer_cost(
            settled.find(quay).unwrap(),
            settled.find(coast).unwrap(),
            settled.find(juice).unwrap()
        ),
        Some(9.0)
    );
}

#[test]
fn rows_do_not_clash_over_a_level_that_a_site_lacks() {
    let rows = "processing:\n  - {plant: Quay, supplier: Hill Farm, product: juice, cost: 1}\n  - {level: large, supplier: Hill Farm, product: juice, cost: 2}\n";
    close(
        run(&model(&patched(MODEL, "processing:\n", rows)), PLAN).outcome().ledger[6].costs
            [harvestflow::Cost::Processing],
        450.0 * 2.0 + 150.0 * 9.0,
    );
}

#[test]
fn a_lane_table_left_out_is_free_and_an_empty_one_has_no_lanes() {
    let table = "transfers:\n  - {cost: 3}\n";
    assert!(run(&model(&patched(MODEL, table, "")), PLAN).outcome().is_feasible());
    assert_eq!(broken(&run(&model(&patched(MODEL, table, "transfers: []\n")), PLAN))[0], "lane 3 540");
}

#[test]
fn each_fault_of_a_model_has_its_place_and_cause() {
    for (from, to, words) in [
        ("fixed_cost: 1400", "fixed_costs: 1400", &[":19:", "`fixed_costs`", "did you mean `fixed_cost`"][..]),
        ("transfers:", "transfer:", &[":26:", "did you mean `transfers`"]),
        ("capacity: 1000", "capacity: -1000", &[":19:", "`capacity` is `-1000`"]),
        ("capacity: 1000", "capacity: 1,000", &[":19:", "1_200"]),
        ("capacity: 1000, ", "", &["Mill Lane has no `capacity` at level large"]),
        ("[40, 80, 30, 20]", "[40, 80, 30]", &[":42:", "3 values", "4 (one a season) or 8"]),
        ("[800, 700]", "[800, 700, 1, 2]", &["2 (one a year)"]),
        ("shrink: 2%", "shrink: 2", &["write `2%`"]),
        ("price: 105", "price: unlimited", &["`price` is `unlimited`"]),
        ("profile: thirst", "profile: thurst", &["did you mean `thirst`"]),
        ("{winter: 0.8}", "{wintr: 0.8}", &["did you mean `winter`"]),
        ("{winter: 0.8}", "{base: 0.9, growth: 20%}", &["comes to 1.08 in 2028 spring"]),
        ("year: 2028", "year: 2", &["from 2027 to 2028"]),
        ("year: 2028,", "period: 1,", &["period 1 is 2027 spring"]),
        ("initial: 100", "initial: 100, season: spring", &["single value"]),
        (
            "supplier: Hill Farm, plant: Mill Lane",
            "supplier: Hill Farm, plant: Mill Road",
            &["did you mean `Mill Lane`"],
        ),
        ("plant: Mill Lane, yield", "plant: Quay, level: large, yield", &["Quay has no level `large`"]),
        ("investment: 6000, ", "", &["Coast has neither"]),
        ("{open_cost: 400,", "{existing: true, open_cost: 400,", &["Mill Lane is marked `existing` at several levels"]),
        ("  - {cost: 3}\n", "  - {cost: 3}\n  - {cost: 3}\n", &[":28:", "twice", ":27"]),
        ("  - {cost: 3}\n", "", &["`transfers` is blank"]),
        ("budget: 60000, ", "", &["no `budget`"]),
        ("format: 1", "format: 2", &["written by a newer version"]),
        ("{cost: 4}", "{cost: 4", &["not valid YAML"]),
        ("juice-deliveries.csv", "lanes.csv", &[":38:", "no such file"]),
    ] {
        let error = model_error(&patched(MODEL, from, to));
        mentions(&error, words);
        assert_eq!(error.lines().filter(|line| !line.starts_with("  help")).count(), 1, "{error}");
    }
}

#[test]
fn each_fault_of_a_plan_has_its_place_and_cause() {
    for (from, to, words) in [
        ("level: large", "level: huge", &["plan.yaml:3:", "`huge`", "`large` and `small`"][..]),
        ("level: large, ", "", &["needs a `level`"]),
        ("built: 3", "built: 9", &["from 1 to 8"]),
        ("Vale Co-op", "Vale Coop", &["plan.yaml:7:", "did you mean `Vale Co-op`"]),
        ("supplier: Vale Co-op, ", "", &["names no supplier"]),
        ("purchases:", "dcs: [{dc: Town, built: 4}]\npurchases:", &["exists already"]),
        ("purchases:", "discards: [{product: juice, quantity: 1}]\npurchases:", &["either a `plant` or a `dc`"]),
    ] {
        mentions(&plan_error(&patched(PLAN, from, to)), words);
    }
    let error = parse_plan(PLAN, "plan.yaml", &juice(&["set plants.investment[period=3]=none"])).unwrap_err();
    mentions(&error.to_string(), &["no `investment` then"]);
}

#[test]
fn one_run_reports_the_faults_of_model_changes_and_plan() {
    let folder = Folder::new();
    folder.write("models/juice.yaml", patched(&patched(MODEL, "shrink: 2%", "shrink: 2"), "cost: 4", "cots: 4"));
    folder.write("plans/juice.yaml", patched(PLAN, "Vale Co-op", "Vale"));
    let ran = folder.run("evaluate models/juice.yaml plans/juice.yaml --scale suply.price=2");
    assert_eq!((ran.status, ran.out.as_str()), (2, ""));
    mentions(&ran.err, &["juice.yaml:15", "juice.yaml:33", "plans/juice.yaml:7", "--scale suply.price=2", "4 errors"]);
}

#[test]
fn open_counts_from_built_and_true_values_close_the_rest() {
    let model = juice(&[]);
    let quay = Site::Plant(model.find("Quay").unwrap());
    for (row, built, open) in [
        ("", 1, "11111111"),
        (", built: 2028 spring", 5, "00001111"),
        (", open: {autumn: true}", 3, "00100010"),
        (", open: {spring: false}", 2, "01110111"),
        (", built: 4, open: [1, 0, 1, 0]", 4, "00001010"),
    ] {
        let plan = parse_plan(&format!("plants: [{{plant: Quay{row}}}]"), "plan.yaml", &model).unwrap();
        let flags: String = model
            .calendar()
            .periods()
            .map(|t| if plan.design().open_level(quay, t).is_some() { '1' } else { '0' })
            .collect();
        assert_eq!((plan.design().built(quay).map(Period::number), flags.as_str()), (Some(built), open));
    }
}

#[test]
fn likely_slips_get_a_warning() {
    assert!(model(MODEL).warnings().is_empty());
    for (from, to, words) in [
        ("Grocers, product: sauce", "Grocer, product: sauce", "looks like a slip"),
        ("depreciation: 150, ", "", "Coast is never depreciated"),
        ("price: {autumn: 20, winter: 26}", "price: 20", "an `availability` in only some"),
        ("{customer: Grocers, product: sauce", "{customer: Inns, product: sauce", "no lane reaches Inns (sauce)"),
        ("  - {product: sauce, plant: Mill Lane, yield: 0.8, cost: 9}\n", "", ""),
        ("price: 145", "price: 1.45", "the price for Cafes (juice) is 1.45, which is under its cheapest cost"),
        ("yield: 0.6", "yield: 60", "for 60 per cent, write `60%`"),
        ("interest_rate: 2%", "interest_rate: 8%", "which is 36% a year"),
        ("[40, 80, 30, 20]", "[40, 8000, 30, 20]", "demand is above all supply"),
    ] {
        let warnings = model(&patched(MODEL, from, to)).warnings().iter().map(ToString::to_string).collect::<String>();
        assert!(warnings.contains(words) && warnings.is_empty() == words.is_empty(), "{to}: {warnings}");
    }
}

#[test]
fn rows_that_differ_only_by_rounding_agree() {
    let text = "calendar: {years: 2}\nproducts: [{product: j}]\ndemand: [{customer: C, quantity: {base: 100, growth: 10%}}, {year: 2, quantity: 110}]";
    assert_eq!(demand(&model(text), "C", "j"), [100.0, 110.0]);
}

#[test]
fn a_period_where_built_was_meant_gets_a_warning() {
    let plan = parse_plan("plants: [{plant: Quay, period: 2}]", "plan.yaml", &juice(&[])).unwrap();
    mentions(&plan.warnings()[0].to_string(), &["use `built`"]);
}

#[test]
fn a_product_with_no_source_is_warned_of_by_every_command() {
    let folder = Folder::new();
    let text = patched(
        &patched(MODEL, "sauce, plant: Mill Lane, yield: 0.8", "sauce, plant: Mill Lane"),
        "Town, price: 90",
        "Town",
    );
    folder.write("models/juice.yaml", text);
    let files = "models/juice.yaml plans/juice-design.yaml";
    for command in [
        "check",
        "evaluate",
        "compare",
        "stress --runs 9",
        "sweep --vary finance.budget=1..2 --steps 2",
        "export -o m.lp",
    ] {
        mentions(
            &folder.run(&format!("{command} {files}")).err,
            &["warning: models/juice.yaml:10: sauce can be neither made nor bought in"],
        );
    }
}

/// Every key that a schema offers, each as the YAML of a file that has just that.
fn offered(schema: &serde_json::Value, wrap: &dyn Fn(String) -> String, found: &mut Vec<(String, String)>) {
    let file = if schema["required"].is_null() { "" } else { "file: x.csv, " };
    for (key, inner) in schema["properties"].as_object().into_iter().flatten().filter(|(key, _)| *key != "file") {
        let wrap = |value: String| wrap(format!("{{{file}{key}: {value}}}"));
        found.push((key.clone(), wrap("1".into())));
        offered(inner, &wrap, found);
    }
    schema["anyOf"].as_array().into_iter().flatten().for_each(|inner| offered(inner, wrap, found));
    schema.get("items").inspect(|inner| offered(inner, &|item| wrap(format!("[{item}]")), found));
}

#[test]
fn the_reader_knows_every_key_that_a_schema_offers() {
    use harvestflow::{FileKind, json_schema, parse_model, parse_shocks};
    let juice = juice(&[]);
    let fault = |kind, text: &str| match kind {
        FileKind::Model => {
            parse_model(&text.replacen('{', "{demand: [], ", usize::from(!text.starts_with("{demand"))), "m.yaml").err()
        }
        FileKind::Plan => parse_plan(text, "p.yaml", &juice).err(),
        _ => parse_shocks(&text.replace("[{scale", "[{target: demand.quantity, scale"), "s.yaml", &juice).err(),
    };
    for kind in [FileKind::Model, FileKind::Plan, FileKind::Shocks] {
        let mut found = Vec::new();
        offered(&serde_json::from_str(&json_schema(kind)).unwrap(), &|text| text, &mut found);
        assert!(found.len() > 100);
        let is_unknown = |key: &str, text: &str| {
            fault(kind, text).is_some_and(|error| error.to_string().contains(&format!("has no `{key}`")))
        };
        assert!(is_unknown("colour", "{colour: 1}"));
        found.iter().for_each(|(key, text)| assert!(!is_unknown(key, text), "{text}"));
    }
}
