//! The four methods, held against each other and against enumeration.

use harvestflow::{
    Design, Exact, Generator, Greedy, Hybrid, Model, Outcome, Plan, Planned, Planner, Planning, ThreeStage, evaluate,
    read_model,
};

use crate::harness::{Folder, close, juice, mentions, model, number, run, try_changes};
use crate::properties::for_random_cases;

fn planned(model: &Model, planner: &dyn Planner) -> Planned {
    Planning::new(model).run("test", planner).unwrap_or_else(|error| panic!("{error}"))
}

/// It gives up sooner than the default, to keep the tests quick.
fn impatient() -> Hybrid {
    let mut genetics = harvestflow::Genetics::default();
    genetics.stall = Some(6);
    Hybrid::new(genetics)
}

fn outcome(planned: &Planned) -> &Outcome {
    planned.evaluation().outcome()
}

#[test]
fn exact_and_hybrid_prove_the_known_optima() {
    let known = [
        ("tests/data/dantzig.yaml", -153_675.0),
        ("tests/data/wagner-whitin.yaml", -864.0),
        ("models/juice.yaml", 100_233.61),
    ];
    for (path, gain) in known {
        let model = read_model(path).unwrap();
        let exact = planned(&model, &Exact::default());
        let hybrid = planned(&model, &Hybrid::default());
        assert!(exact.is_optimal() && hybrid.is_optimal(), "{path}");
        [outcome(&exact).gain, outcome(&hybrid).gain, exact.bound().unwrap()]
            .into_iter()
            .for_each(|got| close(got, gain));
    }
}

/// Every design of a model, with each site in turn unbuilt or at each level, build period and timetable.
fn all_designs(model: &Model) -> Vec<Design> {
    let periods = model.calendar().periods();
    let mut designs = vec![Design::existing(model)];
    for site in model.sites() {
        let mut standing = if model.existing_level(site).is_some() { std::mem::take(&mut designs) } else { Vec::new() };
        for (design, &level) in
            designs.iter().flat_map(|design| model.levels(site).iter().map(move |level| (design, level)))
        {
            standing.extend(periods.clone().filter_map(|built| {
                let mut design = design.clone();
                design.build(model, site, level, built).ok().map(|()| design)
            }));
        }
        for (mut design, bits) in
            standing.iter().flat_map(|design| (0..1 << periods.len()).map(|bits| (design.clone(), bits)))
        {
            periods.clone().for_each(|period| design.set_open(site, period, bits >> period.index() & 1 == 1));
            designs.push(design);
        }
        designs.sort();
        designs.dedup();
    }
    designs
}

#[test]
fn exact_agrees_with_trying_every_design() {
    for_random_cases(60, |case| {
        let model = model(&case.model());
        if model.calendar().period_count() * model.sites().count() > 6 {
            return false;
        }
        let outcomes = all_designs(&model)
            .into_iter()
            .map(|design| evaluate(&model, &Plan::from_design("", &model, design)).unwrap());
        let best =
            outcomes.filter(|tried| tried.outcome().is_feasible()).map(|tried| tried.outcome().gain).reduce(f64::max);
        let exact = planned(&model, &Exact::default());
        assert_eq!(exact.is_optimal(), best.is_some());
        best.inspect(|&best| close(outcome(&exact).gain, best));
        true
    });
}

#[test]
fn hybrid_finds_what_exact_proves_and_no_method_or_bound_contradicts_it() {
    for_random_cases(30, |case| {
        let model = model(&case.model());
        let exact = planned(&model, &Exact::default());
        let hybrid = planned(&model, &impatient());
        let greedy = Planning::new(&model).with_bound(true).run("greedy", &Greedy::default()).unwrap();
        assert_eq!(outcome(&hybrid).is_feasible(), exact.is_optimal(), "{}\n{}", exact.summary(), hybrid.summary());
        if !exact.is_optimal() {
            assert!(exact.summary().starts_with("No plan can work"), "{}", exact.summary());
            return false;
        }
        let best = outcome(&exact).gain;
        let shortfall = (best - outcome(&hybrid).gain) / best.abs();
        assert!(shortfall.abs() < 1e-6, "{}\n{}", exact.summary(), hybrid.summary());
        assert!(greedy.bound().unwrap() >= best - 0.01);
        let random = run(&model, &case.design());
        assert!(
            [outcome(&greedy), random.outcome()].iter().all(|other| !other.is_feasible() || other.gain <= best + 0.01)
        );
        true
    });
}

#[test]
fn three_stage_moves_goods_by_its_own_shares_and_breaks_no_physical_limit() {
    let quick = |model| Planning::new(model).generations(8).run("three-stage", &ThreeStage::default()).unwrap();
    for_random_cases(25, |case| {
        let model = model(&case.model());
        let planned = Planning::new(&model).generations(4).run("three-stage", &ThreeStage::default()).unwrap();
        let may_break = ["demand", "cash", "outsource_min"];
        assert!(
            outcome(&planned).violations.iter().all(|v| may_break.contains(&v.rule().name())),
            "{}",
            planned.summary()
        );
        assert!(planned.evaluation().worked_out().is_empty());
        outcome(&planned).is_feasible()
    });
    let model = juice(&[]);
    let planned = quick(&model);
    let redone = evaluate(&model, &planned.evaluation().plan().without_flows()).unwrap();
    assert!(outcome(&planned).is_feasible() && outcome(&planned).gain < redone.outcome().gain);
}

#[test]
fn three_stage_is_within_the_papers_error_on_its_smallest_size() {
    let mut generator = Generator::of_size(1).unwrap();
    generator.paper = true;
    for seed in 1..=2 {
        let model = model(&generator.generate(seed).unwrap().text);
        let best = planned(&model, &Exact::default());
        let found = planned(&model, &ThreeStage::default());
        assert!(best.is_optimal() && outcome(&found).is_feasible());
        assert!(
            outcome(&found).final_value >= (1.0 - 0.02379) * outcome(&best).final_value,
            "{}{}",
            best.summary(),
            found.summary()
        );
    }
}

#[test]
fn unlimited_sizes_and_goods_of_no_volume_still_need_an_open_site() {
    let changes = [
        "set plants.capacity=unlimited",
        "set dcs.storage=unlimited",
        "set products.volume=0",
        "set products.raw_volume=0",
    ];
    for change in changes {
        let model = juice(&[change, "set stock.residual_value=0", "set stock.initial=0"]);
        let exact = planned(&model, &Exact::default());
        let hybrid = planned(&model, &impatient());
        assert!(exact.is_optimal(), "{change}: {}", exact.summary());
        close(outcome(&hybrid).gain, outcome(&exact).gain);
    }
}

const JAM: &str = "calendar: {years: 1, seasons: 3}\nproducts: [{product: jam}]\nsupply: [{supplier: farm, price: 1}]\n\
    plants: [{plant: works, capacity: unlimited, investment: 10, depreciation: 1}]\n\
    dcs: [{dc: shed, storage: unlimited, investment: 10, depreciation: 1}]\n\
    demand: [{customer: shop, quantity: 2, price: 5}]\nfinance: {budget: 10000}\n";

fn jam(changes: &[&str]) -> Model {
    try_changes(&model(JAM), changes).unwrap()
}

#[test]
fn a_search_with_no_limit_ends_where_no_plan_can_work() {
    let model = jam(&["set products.outsource_min=0.5"]);
    assert!(!outcome(&planned(&model, &Hybrid::default())).is_feasible());
    let exact = planned(&model, &Exact::default());
    assert!(exact.summary().starts_with("No plan can work") && exact.bound().is_none());
}

#[test]
fn stock_that_only_cash_limits_is_within_the_bound() {
    let model = jam(&["set stock.residual_value=3"]);
    let by_hand = run(&model, "plants: [{plant: works, built: 1}]\ndcs: [{dc: shed, built: 1}]").outcome().gain;
    let exact = planned(&model, &Exact::default());
    assert!(by_hand > 19_000.0 && exact.is_optimal(), "{}", exact.summary());
    close(exact.bound().unwrap(), by_hand);
}

#[test]
fn a_bound_that_could_be_false_is_withheld_with_its_cause() {
    let cases: [(&[&str], _); 2] = [
        (&["set products.volume=0", "set stock.initial=4"], "no volume"),
        (&["set plants.investment[period=3]=1e18"], "investment is too large"),
    ];
    for (changes, cause) in cases {
        let exact = planned(&jam(changes), &Exact::default());
        assert!(outcome(&exact).is_feasible() && exact.bound().is_none() && !exact.is_optimal());
        mentions(&exact.summary(), &["No bound", cause]);
    }
}

#[test]
fn nothing_is_built_in_vain_even_at_no_cost() {
    let model = jam(&["set demand.quantity=0", "set plants.depreciation=0", "set dcs.depreciation=0"]);
    let planners: [&dyn Planner; 4] = [&impatient(), &Exact::default(), &Greedy::default(), &ThreeStage::default()];
    for planner in planners {
        assert_eq!(planned(&model, planner).evaluation().plan().design(), &Design::existing(&model));
    }
}

#[test]
fn hybrid_is_not_misled_by_stock_that_all_spoils() {
    for changes in [&["set stock.shrink=1"][..], &["set stock.shrink=1", "set demand.shortage_penalty=3"]] {
        let model = juice(changes);
        let exact = planned(&model, &Exact::default());
        let hybrid = planned(&model, &impatient());
        close(outcome(&hybrid).gain, outcome(&exact).gain);
    }
}

#[test]
fn three_stage_closes_no_centre_before_its_initial_stock_is_sold() {
    let dcs = "dcs: [{dc: old, existing: true, storage: 9, fixed_cost: 5}, {dc: new, existing: true, storage: 9}]\n\
        stock: [{dc: old, initial: 3}]\nnote: [{dc: shed";
    let model = model(&crate::harness::patched(JAM, "dcs: [{dc: shed", dcs));
    let planned = planned(&model, &ThreeStage::default());
    assert!(outcome(&planned).is_feasible(), "{}", planned.summary());
}

#[test]
fn rough_solves_find_a_good_plan_for_a_large_works_on_any_number_of_threads() {
    let folder = Folder::new();
    let counts = "--size 5 --plants 3 --dcs 3 --customers 60 --plant-levels 1 --dc-levels 1";
    assert_eq!(folder.run(&format!("generate --works {counts} -o works.yaml --witness witness.yaml")).status, 0);
    let found = |threads| folder.run(&format!("plan works.yaml --method greedy --threads {threads} --json")).json();
    let [one, two] = [1, 2].map(found);
    assert!(one["feasible"] == true && one["gain"] == two["gain"]);
    let witness = folder.run("evaluate works.yaml witness.yaml --json").json();
    assert!(number(&one["gain"]) > number(&witness["gain"]), "{} against {}", one["gain"], witness["gain"]);
}
