//! The command line: statuses, files, reports, and the examples that ship.

use crate::harness::*;

const JUICE: &str = "evaluate models/juice.yaml plans/juice.yaml";

#[test]
fn the_exit_status_gives_the_verdict() {
    let folder = Folder::new();
    let statuses = ["", "--set finance.credit_limit=0", "--set finance.credit_limit=x", "--no-such-flag"]
        .map(|flags| folder.run(&format!("{JUICE} {flags}")).status);
    assert_eq!(statuses, [0, 1, 2, 2]);
}

#[test]
fn redo_flows_meets_a_change_that_the_written_plan_does_not() {
    let folder = Folder::new();
    let change = "--scale supply.annual_capacity=0.8";
    assert_eq!(folder.run(&format!("{JUICE} {change} --as-written")).status, 1);
    assert_eq!(folder.run(&format!("{JUICE} {change} --redo-flows")).status, 0);
}

#[test]
fn the_tempting_tomato_plan_is_profitable_on_paper_and_runs_out_of_cash() {
    let folder = Folder::new();
    let [sound, tempting] = ["sound", "tempting"].map(|name| {
        folder.run(&format!("evaluate simple/models/tomato.yaml simple/plans/tomato-{name}.yaml --json")).json()
    });
    assert_eq!(sound["feasible"], true);
    let unlimited = "evaluate simple/models/tomato.yaml simple/plans/tomato-tempting.yaml --json --set finance.credit_limit=unlimited";
    assert!(folder.run(unlimited).json()["gain"].as_f64() > sound["gain"].as_f64());
    assert!(tempting["gain"].as_f64() > Some(0.0));
    assert!(tempting["funding_gap"].as_f64() > Some(1e6));
    assert!(tempting["violations"].as_array().unwrap().iter().all(|violation| violation["rule"] == "cash"));
}

#[test]
fn every_example_reads_without_a_warning_and_every_what_if_applies() {
    let folder = Folder::new();
    assert_eq!(folder.run("init start").status, 0);
    for (model, plan) in [
        ("models/tomato.yaml", "plans/tomato-sound.yaml"),
        ("models/sugar.yaml", "plans/sugar.yaml"),
        ("models/maltings.yaml", "plans/maltings.yaml"),
        ("start/model.yaml", "start/plan.yaml"),
    ] {
        let plain = folder.run(&format!("evaluate {model} {plan} --json"));
        assert_eq!((plain.status, plain.err.as_str()), (0, ""));
        for name in harvestflow::read_model(folder.path(model)).unwrap().what_ifs() {
            let changed = folder.run(&format!("evaluate {model} {plan} --json --what-if {name}"));
            assert_eq!(changed.err, "");
            assert_ne!(changed.json()["gain"], plain.json()["gain"], "{name}");
        }
    }
}

#[test]
fn no_input_and_no_earlier_start_is_written_over() {
    let folder = Folder::new();
    for output in ["plans/../plans/juice.yaml", "models/juice-deliveries.csv"] {
        let before = folder.read(output);
        let ran = folder.run(&format!("{JUICE} -o {output} --report out"));
        assert_eq!((ran.status, folder.read(output)), (2, before));
        assert!(!folder.path("out/ledger.csv").exists());
    }
    assert_eq!([folder.run("init start").status, folder.run("init start").status], [0, 2]);
}

#[test]
fn the_reports_tables_add_up_to_the_gain() {
    let folder = Folder::new();
    let json = folder.run(&format!("{JUICE} --json --report out --format csv,parquet")).json();
    let sum = |table: &str, column: &str| folder.column_sum(&format!("out/{table}.csv"), column);
    let sites = sum("site_costs", "investment") + sum("site_costs", "open_close") + sum("site_costs", "fixed");
    close(
        sum("profit", "profit") - sites - sum("ledger", "interest") + json["book_value"].as_f64().unwrap(),
        79_644.66,
    );
    close(sum("service", "sales"), sum("ledger", "sales"));
    close(sum("stock", "holding"), sum("ledger", "holding"));
    close(sum("supplier_use", "bought"), 1750.0);
    let plant_use: Vec<_> = folder
        .table("out/site_use.csv")
        .into_iter()
        .filter(|row| row["measure"] == "capacity")
        .map(|row| row["share"].clone())
        .collect();
    assert_eq!(plant_use, ["", "", "1.0", "0.15", "", "", "0.6", "0.0"]);
    assert!(std::fs::read(folder.path("out/ledger.parquet")).unwrap().starts_with(b"PAR1"));
}

#[test]
fn awkward_names_stay_text_and_read_back() {
    for name in ["=SUM(A1)", "a\"b", "\u{1b}[2J", "007", "NO", "null", "a: {b}, #c", "<script>"] {
        let folder = Folder::new();
        let rename = |text: &str| text.replace("Hill Farm", &serde_json::to_string(name).unwrap());
        folder.write("models/juice.yaml", rename(MODEL)).write("plans/juice.yaml", rename(PLAN));
        let ran = folder.run(&format!("{JUICE} --scale supply.annual_capacity=0.5 -o full.yaml --report out"));
        assert!(ran.status == 1 && !ran.out.contains('\u{1b}'), "{name}: {}", ran.err);
        assert!(folder.table("out/purchases.csv").iter().all(|row| !row["supplier"].starts_with('=')));
        let tables = ["purchases", "transfers", "outsourcing", "deliveries", "discards"]
            .map(|table| format!("{table}: out/{table}.csv\n"));
        folder.write("sheets.yaml", DESIGN.to_owned() + &tables.concat());
        for plan in ["full.yaml", "sheets.yaml"] {
            close(
                folder.run(&format!("evaluate models/juice.yaml {plan} --json")).json()["gain"].as_f64().unwrap(),
                79_644.66,
            );
        }
    }
}

#[test]
fn five_hundred_violations_fit_a_screen() {
    let folder = Folder::new();
    folder.run("evaluate simple/models/tomato.yaml simple/plans/tomato-sound.yaml -o full.yaml");
    let command = "evaluate simple/models/tomato.yaml full.yaml --scale demand.quantity=0.5 --set deliveries.cost=none \
        --scale processing.yield=0.9 --scale dcs.storage=0.5 --scale dcs.throughput=0.2 \
        --scale plants.capacity=0.5 --scale supply.annual_capacity=0.5";
    assert!(folder.run(&format!("{command} --json")).json()["violations"].as_array().unwrap().len() > 500);
    let summary = folder.run(command).out;
    assert!(summary.lines().count() <= 42, "{summary}");
    mentions(
        &summary,
        &[
            "supply",
            "lane",
            "plant_capacity",
            "production_balance",
            "dc_storage",
            "dc_throughput",
            "overdelivery",
            "cash",
        ],
    );
}

#[test]
fn check_sets_supply_against_demand() {
    let json = Folder::new().run("check models/juice.yaml plans/juice.yaml --json").json();
    assert_eq!(json["sizes"]["periods"], 8);
    assert_eq!(json["lanes"][4], serde_json::json!({"table": "deliveries", "existing": 7, "possible": 8}));
    assert_eq!(json["plan"]["given"]["purchases"], 1750.0);
    let supply: Vec<_> =
        json["supply_and_demand"].as_array().unwrap().iter().map(|row| row["supply"].as_f64().unwrap()).collect();
    assert_eq!(supply, [0.0, 500.0, 1250.0, 600.0, 1650.0]);
}

#[test]
fn imported_benchmarks_gain_minus_their_cost() {
    let folder = Folder::new();
    // w1 holds 10, so 5 of c2's 10 go the dear way: 100 + 50 + 5 + (5 × 2 + 5 × 4).
    folder
        .write("cap.txt", "2 2\ncapacity 100.\ncapacity 50.\n5\n5. 30.\n10\n20. 40.\n")
        .write("both.yaml", "dcs: [{dc: w1}, {dc: w2}]");
    mentions(&folder.run("import orlib cap.txt").err, &["cap.txt:2", "--capacity"]);
    folder.run("import orlib cap.txt --capacity 10 -o cap.yaml");
    assert_eq!(folder.run("evaluate cap.yaml both.yaml --json").json()["gain"], -185.0);

    // All 8 go through w2: 70 + 20 + 8 × 2 + (3 × 5 + 5 × 6).
    folder
        .write("two.txt", "1 2 2\n3 5\n9 70\n1 2\n4 10 9 20\n3 4\n5 6\n")
        .write("one.yaml", "plants: [{plant: f1}]\ndcs: [{dc: w2}]");
    folder.run("import two-stage two.txt -o two.yaml");
    assert_eq!(folder.run("evaluate two.yaml one.yaml --json").json()["gain"], -151.0);
    mentions(&folder.run("import orlib two.txt").err, &["after the last number"]);
}
