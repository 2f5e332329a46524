//! Files past a stated limit, and numbers at the ends of their range.

use crate::harness::{DESIGN, Folder, MODEL, juice, mentions, model_error, try_changes};
use crate::sheets::is_refused;
use crate::workbooks::{ods, workbook, zipped};

#[test]
fn yaml_that_is_too_deep_or_expands_too_far() {
    for depth in [200, 1_000_000] {
        mentions(
            &model_error(&format!("name: {}{}", "[".repeat(depth), "]".repeat(depth))),
            &["nested more than 128 deep"],
        );
        mentions(&model_error(&"- ".repeat(depth)), &["nested more than 128 deep"]);
    }
    let doubling: String = (1..40).map(|n| format!("- &a{n} [*a{0}, *a{0}]\n", n - 1)).collect();
    let long = format!("- &a {}\n- [{}]", "x".repeat(1 << 20), "*a,".repeat(1000));
    for text in [format!("- &a0 x\n{doubling}"), long] {
        mentions(&model_error(&text), &["aliases expand too far"]);
    }
}

#[test]
fn too_large_a_file_calendar_or_test() {
    let folder = Folder::new();
    std::fs::File::create(folder.path("huge.yaml")).unwrap().set_len(1 << 30).unwrap();
    mentions(&folder.run("check huge.yaml").err, &["limit of 256 MB"]);
    mentions(&model_error(&MODEL.replace("years: 2", "years: 9999")), &["the limit is 10,000"]);
    mentions(
        &folder.run("stress models/juice.yaml plans/juice.yaml --runs 999999999").err,
        &["expected 1 to 100,000,000"],
    );
}

#[test]
fn small_sheets_that_stand_for_too_many_cells() {
    let repeated = "<table:table-row table:number-rows-repeated=\"1000000\"><table:table-cell office:value-type=\"float\" \
        office:value=\"1\" table:number-columns-repeated=\"1000\"/></table:table-row>";
    let diagonal = workbook(|sheet| (10..9000).for_each(|at| _ = sheet.write(at, at as u16, 1).unwrap()));
    for bytes in [ods(repeated), diagonal, ("a".to_owned() + &",".repeat(60_000) + &"\na".repeat(1000)).into_bytes()] {
        is_refused(bytes, "", &["more than 50,000,000 cells"]);
    }
    // The central directory's word for how large a part unpacks.
    let mut archive = zipped(&[("xl/workbook.xml", b"x")]);
    let entry = archive.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
    archive[entry + 27] = 0x7f;
    is_refused(archive, "", &["unpacks to more than 256 MB"]);
}

#[test]
fn extreme_numbers_give_finite_figures_or_a_clear_error() {
    let targets = "finance.budget finance.credit_limit finance.interest_rate products.volume products.raw_volume supply.price \
        supply.availability supply.annual_capacity supply.period_capacity inbound.cost plants.capacity plants.investment plants.fixed_cost \
        processing.yield transfers.cost dcs.storage dcs.throughput stock.holding_cost stock.shrink stock.initial stock.residual_value \
        outsourcing.price deliveries.cost demand.quantity demand.price demand.shortage_penalty";
    let base = juice(&[]);
    let mut answered = 0;
    for (target, value) in targets.split_whitespace().flat_map(|target| ["1e-12", "1e15"].map(|value| (target, value)))
    {
        let Ok(model) = try_changes(&base, &[&format!("set {target}={value}")]) else { continue };
        let plan = harvestflow::parse_plan(DESIGN, "plan.yaml", &model).unwrap();
        let search = |planner: &dyn harvestflow::Planner| {
            harvestflow::Planning::new(&model).generations(1).run("", planner).map(|found| found.evaluation().clone())
        };
        // A search takes long, so the methods take turns.
        let planners: [&dyn harvestflow::Planner; 3] =
            [&harvestflow::Greedy::default(), &harvestflow::Exact::default(), &harvestflow::ThreeStage::default()];
        for result in [harvestflow::evaluate(&model, &plan), search(planners[target.len() % 3])] {
            match result {
                Ok(evaluation) => {
                    let outcome = evaluation.outcome();
                    assert!(
                        [outcome.gain, outcome.lowest_cash, outcome.fill_rate].iter().all(|figure| figure.is_finite()),
                        "{target}={value}"
                    );
                    assert!(!evaluation.summary().contains("NaN"), "{target}={value}");
                    answered += 1;
                }
                Err(error) => assert!(matches!(error, harvestflow::Error::Input(_)), "{target}={value}: {error}"),
            }
        }
    }
    assert!(answered > 80, "{answered}");
}

#[test]
fn a_huge_limit_is_as_none_and_a_tiny_cost_as_0() {
    let pairs = [
        ("dcs.storage", "1e15", "unlimited"),
        ("plants.capacity", "1e15", "unlimited"),
        ("finance.credit_limit", "1e15", "unlimited"),
        ("transfers.cost", "1e-12", "0"),
        ("stock.shrink", "1e-12", "0"),
        ("deliveries.cost[dc=Coast]", "1e15", "none"),
        ("outsourcing.price[period=8]", "1e15", "none"),
    ];
    for (target, extreme, plain) in pairs {
        let [extreme, plain] = [extreme, plain]
            .map(|value| crate::harness::run(&juice(&[&format!("set {target}={value}")]), DESIGN).outcome().gain);
        crate::harness::close(extreme, plain);
    }
}
