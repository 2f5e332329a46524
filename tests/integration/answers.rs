//! `compare`, `sweep` and `--explain`, each held against separate runs of `evaluate`.

use harvestflow::explain;
use serde_json::Value;

use crate::harness::{DESIGN, Folder, PLAN, close, items, juice, mentions, model, number, run, try_changes};
use crate::properties::for_random_cases;

const JUICE: &str = "models/juice.yaml plans/juice.yaml";
const TOMATO: &str = "simple/models/tomato.yaml simple/plans/tomato-sound.yaml";

#[track_caller]
fn agrees(folder: &Folder, result: &Value, arguments: &str) {
    let alone = folder.run(&format!("evaluate {arguments} --json")).json();
    assert_eq!(result["feasible"], alone["feasible"], "{arguments}");
    ["gain", "funding_gap"].iter().for_each(|field| close(number(&result[field]), number(&alone[field])));
}

#[test]
fn compare_gives_what_evaluate_does_and_its_lines_add_up() {
    let folder = Folder::new();
    folder.write("dear.yaml", "- {target: supply.price, scale: 1.5}").write("idle.yaml", "name: idle");
    for (flag, flows) in [("", "redone"), ("--as-written", "as written"), ("--response adaptive", "adaptive")] {
        let json = folder.run(&format!("compare {JUICE} idle.yaml --what-if dear.yaml {flag} --json")).json();
        let results = items(&json["results"]);
        assert_eq!(results.len(), 4);
        for (at, result) in results.iter().enumerate() {
            let plan = ["plans/juice.yaml", "idle.yaml"][at % 2];
            let (what_if, flag) = if at < 2 {
                ("", flag)
            } else {
                ("--what-if dear.yaml", if flag.is_empty() { "--redo-flows" } else { flag })
            };
            agrees(&folder, result, &format!("models/juice.yaml {plan} {what_if} {flag}"));
            assert_eq!(result["what_if"].is_null(), at < 2);
        }
        assert_eq!(results[2]["flows"], flows);
        for (at, other) in [(1, 0), (2, 0), (3, 2)] {
            let lines = results[at]["difference"]["lines"].as_object().unwrap().values().map(number);
            close(lines.sum(), number(&results[at]["gain"]) - number(&results[other]["gain"]));
        }
    }
    mentions(
        &folder.run(&format!("compare {JUICE} idle.yaml")).out,
        &["Does not build plant Mill Lane", "on paper only", "as written"],
    );
}

#[test]
fn a_what_if_keeps_its_place_among_the_other_changes() {
    let folder = Folder::new();
    folder.write("dear.yaml", "- {target: supply.price, scale: 2}");
    for changes in ["--what-if dear.yaml --add supply.price=3", "--add supply.price=3 --what-if dear.yaml"] {
        let json = folder.run(&format!("compare {JUICE} {changes} --json")).json();
        agrees(&folder, &json["results"][0], &format!("{JUICE} --add supply.price=3 --redo-flows"));
        agrees(&folder, &json["results"][1], &format!("{JUICE} {changes} --redo-flows"));
    }
}

#[test]
fn every_point_and_edge_of_a_sweep_is_what_evaluate_gives() {
    let folder = Folder::new();
    let cases = [
        ("set", "finance.budget", "0..60000", "", "working"),
        ("scale", "demand.price", "0.3..1 --set finance.budget=1e6 --steps 25", "--set finance.budget=1e6", "paying"),
        ("scale", "supply.annual_capacity", "1.2..0.5 --as-written", "--as-written", "working"),
        ("set", "finance.payment_delay", "0..5", "", "working"),
    ];
    for (by, target, range, flags, stops) in cases {
        let command = format!("sweep {JUICE} --by {by} --vary {target}={range} --json");
        let ran = folder.run(&command);
        assert_eq!(ran.out, folder.run(&format!("{command} --threads 7")).out);
        let json = ran.json();
        let redo = if flags.contains("written") { "" } else { "--redo-flows" };
        let [edge] = items(&json["edges"]) else { panic!("{}", ran.out) };
        for point in items(&json["results"]).iter().step_by(3).chain([&edge["passes"], &edge["fails"]]) {
            agrees(&folder, point, &format!("{JUICE} {flags} {redo} --{by} {target}={}", point["values"][0]));
        }
        let passes = |point: &Value| point["feasible"] == true && number(&point["gain"]) > 0.0;
        assert!(edge["stops"] == stops && passes(&edge["passes"]) && !passes(&edge["fails"]), "{edge}");
    }
    mentions(
        &folder.run(&format!("sweep {JUICE} --vary finance.budget=0..60000")).out,
        &["falls from", "The first to give way is cash"],
    );
}

#[test]
fn a_sweep_of_two_inputs_is_a_grid() {
    let folder = Folder::new();
    let json = folder
        .run(&format!(
            "sweep {JUICE} --vary supply.price=1..2 --vary finance.budget=4e4..6e4 --by scale,set --steps 3,2 --json"
        ))
        .json();
    assert_eq!(items(&json["results"]).len(), 6);
    for point in items(&json["results"]) {
        let values = &point["values"];
        agrees(
            &folder,
            point,
            &format!("{JUICE} --redo-flows --scale supply.price={} --set finance.budget={}", values[0], values[1]),
        );
    }
}

#[test]
fn a_faulty_range_is_refused_with_its_cause() {
    for (range, cause) in [
        ("finance.budget=5", "FROM..TO"),
        ("finance.budget=1...5", "FROM..TO"),
        ("finance.budget=5..5", "only one value"),
        ("finance.budget=-5..5", "`-5`"),
        ("suply.price=1..2", "did you mean `supply`"),
        ("stock.shrink=1..90 --by scale", "share from 0 to 1"),
        ("finance.budget=1..5 --steps 1", "expected 2 to"),
        ("finance.budget=1..5 --vary supply.price=1..2 --steps 200", "40,000 points"),
    ] {
        let ran = Folder::new().run(&format!("sweep {JUICE} --vary {range}"));
        assert_eq!(ran.status, 2, "{range}");
        mentions(&ran.err, &[cause]);
    }
}

#[test]
fn the_least_budget_works_and_a_little_less_does_not() {
    let holds = |model: &harvestflow::Model, design: &str| {
        let least =
            explain(model, &harvestflow::parse_plan(design, "plan.yaml", model).unwrap()).unwrap().least_budget();
        let works = |budget: f64| {
            run(&try_changes(model, &[&format!("set finance.budget={budget}")]).unwrap(), design)
                .outcome()
                .is_feasible()
        };
        match least {
            Some(least) => assert!(works(least) && (least == 0.0 || !works(0.99 * least)), "{least}"),
            None => assert!(model.finance().credit_limit().is_infinite() || !works(1e9)),
        }
        least > Some(0.0)
    };
    assert!(holds(&juice(&[]), DESIGN) && holds(&juice(&["set finance.interest_rate=40%"]), DESIGN));
    for_random_cases(40, |case| holds(&model(&case.model()), &case.design()));
}

#[test]
fn bottlenecks_and_the_tornado_are_what_a_rerun_gives() {
    let folder = Folder::new();
    let inputs = format!("{TOMATO} --what-if drought --set finance.credit_limit=3e7");
    let json = folder.run(&format!("evaluate {inputs} --explain --json")).json();
    let found = items(&json["explanation"]["bottlenecks"]);
    assert!(
        found.iter().map(|one| -number(&one["worth"])).is_sorted() && found.iter().any(|one| one["what"] == "credit")
    );
    for one in found.iter().filter(|one| one["what"] == "credit").chain(found.iter().step_by(4)) {
        let eased = folder.run(&format!("evaluate {inputs} --add '{}' --json", one["add"].as_str().unwrap())).json();
        let worth = (number(&eased["gain"]) - number(&json["gain"])) / number(&one["step"]);
        let price = number(&one["dual_price"]);
        assert!((worth / number(&one["worth"]) - 1.0).abs() < 1e-3 && worth < 1.001 * price, "{one}: {worth}");
    }
    assert!((number(&found[0]["worth"]) / number(&found[0]["dual_price"]) - 1.0).abs() < 0.01);
    for swing in items(&json["explanation"]["tornado"]).iter().step_by(3) {
        let scaled: String = items(&swing["targets"])
            .iter()
            .map(|target| format!(" --scale {}=0.9", target.as_str().unwrap()))
            .collect();
        agrees(&folder, &swing["low"], &format!("{inputs}{scaled}"));
    }
}

#[test]
fn each_shortage_names_the_limit_whose_easing_ends_it() {
    let shop = "calendar: {seasons: 2}\nfinance: {budget: 1000}\nproducts: [{product: jam}]\nsupply: [{supplier: farm, season: 1, price: 2}]\n\
        plants: [{plant: works, existing: true, capacity: 99}]\ndcs: [{dc: shed, existing: true, storage: 99}]\n\
        demand: [{customer: shop, season: 2, quantity: 10, price: 5, shortage_penalty: 0}]";
    let folder = Folder::new();
    let limit = |change: &str| {
        let json = folder.write("shop.yaml", shop).run(&format!("evaluate shop.yaml {change} --explain --json")).json();
        json["explanation"]["shortages"][0]["limit"].as_str().map(str::to_owned)
    };
    assert_eq!(limit(""), None);
    for (change, expected) in [
        ("supply.annual_capacity=4", "supply"),
        ("plants.capacity=4", "capacity"),
        ("dcs.storage=4", "storage"),
        ("dcs.throughput=4", "throughput"),
        ("finance.budget=4", "cash"),
        ("demand.price=1", "margin"),
        ("deliveries.cost=none", "lane"),
        ("stock.residual_value=6", "margin"),
        ("supply.availability=0 --create outsourcing.price=9", "source"),
    ] {
        assert_eq!(limit(&format!("--set {change}")).as_deref(), Some(expected));
    }
}

#[test]
fn the_banks_figures_on_a_case_worked_by_hand() {
    // 100 goes out at the start, and 60 comes back at the end of each of two years.
    let text = "calendar: {years: 2}\nfinance: {budget: 30, credit_limit: 99, discount_rate: 10%}\nproducts: [{product: jam}]\n\
        dcs: [{dc: shed, investment: 100, depreciation: 100, storage: 0}]\noutsourcing: [{price: 0}]\ndemand: [{customer: shop, quantity: 6, price: 10}]";
    let evaluation = run(&model(text), "dcs: [{dc: shed}]");
    assert_eq!((evaluation.peak_debt(), evaluation.payback_period().map(harvestflow::Period::number)), (70.0, Some(2)));
    close(evaluation.npv().unwrap(), 60.0 / 1.1 + 60.0 / 1.21 - 100.0);
    assert!((evaluation.irr().unwrap() - 0.130_662_386).abs() < 1e-8);
    let json: Value = serde_json::from_str(&evaluation.to_json()).unwrap();
    assert_eq!(
        items(&json["finance"]["years"]).iter().map(|year| number(&year["profit"])).collect::<Vec<_>>(),
        [60.0, -40.0]
    );
    assert_eq!(run(&juice(&[]), PLAN).npv(), None);
}

#[test]
fn the_years_profits_and_the_opening_stock_make_the_gain() {
    for_random_cases(60, |case| {
        let json: Value = serde_json::from_str(&run(&model(&case.model()), &case.design()).to_json()).unwrap();
        let profits: f64 = items(&json["finance"]["years"]).iter().map(|year| number(&year["profit"])).sum();
        close(profits + number(&json["finance"]["opening_stock_value"]), number(&json["gain"]));
        true
    });
}

#[test]
fn ties_unlike_flows_and_idle_ranges_are_said_to_be_so() {
    let folder = Folder::new();
    folder.write("dear.yaml", "- {target: supply.price, scale: 1.02}");
    let compared =
        folder.run(&format!("compare {JUICE} plans/juice-design.yaml --what-if dear.yaml --what-if dear.yaml")).out;
    mentions(&compared, &["juice and juice-design tie as the best plans that work under dear.yaml", "Caution"]);
    assert_eq!(compared.matches("against its base case").count(), 1);
    let idle = folder
        .run(&format!("sweep {JUICE} --vary 'supply.period_capacity[supplier=Hill Farm]=0.5..2' --by scale --steps 2"));
    mentions(&idle.err, &["alters nothing"]);
}
