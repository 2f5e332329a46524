//! `plan` and `export` as a user meets them, and what a search promises whatever its planner.

use std::sync::atomic::{AtomicBool, Ordering};

use harvestflow::{Design, Exact, Hybrid, Milestone, Model, Plan, Planner, Planning, Result, Search, Site, ThreeStage};

use crate::harness::{Folder, close, juice, mentions};

const METHODS: [&str; 4] = ["hybrid", "three-stage", "exact", "greedy"];

#[test]
fn every_methods_plan_reads_back_to_the_figures_that_it_printed() {
    let folder = Folder::new();
    for method in METHODS {
        let found = folder.run(&format!(
            "plan models/juice.yaml --method {method} --generations 6 -o found.yaml --report out --json"
        ));
        let again = folder.run("evaluate models/juice.yaml found.yaml --json").json();
        let found = found.json();
        assert!(found["method"] == method && found["feasible"] == true && found["seconds"].is_number());
        assert!(found["gain"] == again["gain"] && found["periods"] == again["periods"]);
        assert_eq!(found["optimal"], matches!(method, "exact" | "hybrid"));
        assert_eq!(found["bound"].is_number(), found["optimal"] == true);
        let gains: Vec<f64> = folder
            .table("out/convergence.csv")
            .iter()
            .filter(|row| row["feasible"] == "true")
            .map(|row| row["gain"].parse().unwrap())
            .collect();
        assert!(gains.is_sorted());
        close(gains[gains.len() - 1], found["gain"].as_f64().unwrap());
        assert_eq!(folder.run("stress models/juice.yaml found.yaml --runs 20").status, 0);
    }
}

#[test]
fn a_seed_gives_the_same_plan_on_any_number_of_threads() {
    let folder = Folder::new();
    folder.run("generate --size 3 --years 2 -o model.yaml");
    for method in ["hybrid --population 4", "three-stage"] {
        let plan = |seed: u32, threads: u32| {
            let ran = folder.run(&format!(
                "plan model.yaml --method {method} --generations 2 --seed {seed} --threads {threads} -o p.yaml --json"
            ));
            assert!(ran.json()["generations"].as_u64() >= Some(2));
            folder.read("p.yaml")
        };
        let one = plan(1, 1);
        assert!(one == plan(1, 2) && one == plan(1, 7));
        assert!(method != "three-stage" || one != plan(2, 1));
    }
}

#[test]
fn from_a_start_it_is_never_worse_and_says_what_it_changed() {
    let folder = Folder::new();
    let better = folder.run("plan models/juice.yaml --start plans/juice.yaml -o best.yaml");
    mentions(&better.out, &["which gains 79,645", "20,589 more", "Changes "]);
    for method in ["hybrid", "greedy"] {
        let again = folder.run(&format!("plan models/juice.yaml --start best.yaml --method {method} --generations 1"));
        mentions(&again.out, &["100,234", "Nothing better was found."]);
    }
    let broke = folder.run("plan simple/models/tomato.yaml --start simple/plans/tomato-tempting.yaml --generations 1");
    assert_eq!(broke.status, 0);
    mentions(&broke.out, &["which does not work"]);
}

#[test]
fn kept_sites_stay_as_they_are_and_exact_proves_the_best_around_them() {
    let model = juice(&[]);
    let start = harvestflow::read_plan("plans/juice.yaml", &model).unwrap();
    let use_of = |design: &Design, site: Site| {
        (
            design.level(site),
            design.built(site),
            model.calendar().periods().map(|t| design.open_level(site, t)).collect::<Vec<_>>(),
        )
    };
    let mut gains = Vec::new();
    for site in model.sites() {
        let planning = Planning::new(&model).start(&start).keep(site).with_bound(true);
        let [exact, hybrid] = [
            planning.run("exact", &Exact::default()).unwrap(),
            planning.clone().generations(5).run("hybrid", &Hybrid::default()).unwrap(),
        ];
        assert!(exact.is_optimal());
        for planned in [&exact, &hybrid] {
            assert_eq!(use_of(planned.evaluation().plan().design(), site), use_of(start.design(), site));
        }
        close(hybrid.evaluation().outcome().gain, *gains.push_mut(exact.evaluation().outcome().gain));
    }
    assert!(gains.iter().any(|&gain| gain < 100_000.0));
}

#[test]
fn where_no_plan_works_the_least_bad_comes_with_status_1() {
    let folder = Folder::new();
    for method in METHODS {
        let ran = folder.run(&format!(
            "plan models/juice.yaml --method {method} --generations 5 --set finance.budget=100 --set finance.credit_limit=0 -o least.yaml"
        ));
        assert_eq!(ran.status, 1, "{method}: {}{}", ran.out, ran.err);
        mentions(
            &ran.out,
            &[
                if matches!(method, "exact" | "hybrid") { "No plan can work" } else { "Found no plan that works" },
                "What breaks",
            ],
        );
        mentions(&folder.read("least.yaml"), &["deliveries"]);
    }
}

#[test]
fn an_interrupt_or_a_spent_limit_ends_the_search_with_a_plan() {
    let model = juice(&[]);
    let planners: [&dyn Planner; 3] = [&Hybrid::default(), &ThreeStage::default(), &Exact::default()];
    for planner in planners {
        let flag = AtomicBool::new(false);
        let watcher = |_: &Milestone| flag.store(true, Ordering::Relaxed);
        let planned = Planning::new(&model)
            .generations(u64::MAX)
            .interrupted_by(&flag)
            .watched_by(&watcher)
            .run("", planner)
            .unwrap();
        mentions(&planned.to_json(), &["\"stopped_by\": \"interrupt\""]);
        assert_eq!(planned.milestones().last().unwrap().gain, planned.evaluation().outcome().gain);
        let hurried = Planning::new(&model).seconds(1e-9).run("", planner).unwrap();
        assert!(hurried.evaluation().plan().missing_tables().is_empty() && !hurried.is_optimal());
    }
}

struct BuildsEverything;

impl Planner for BuildsEverything {
    fn plan(&self, model: &Model, _: &Search<'_>) -> Result<Plan> {
        let mut design = Design::existing(model);
        let first = model.calendar().periods().next().unwrap();
        for site in model.sites().filter(|&site| model.existing_level(site).is_none()) {
            design.build(model, site, model.levels(site)[0], first)?;
            model.calendar().periods().for_each(|period| design.set_open(site, period, matches!(site, Site::Dc(_))));
        }
        Ok(Plan::from_design("mine", model, design))
    }
}

#[test]
fn a_plug_in_builds_no_site_that_it_never_opens_and_may_not_touch_a_kept_one() {
    let model = juice(&[]);
    let planned = Planning::new(&model).run("mine", &BuildsEverything).unwrap();
    let design = planned.evaluation().plan().design();
    assert!(
        model.plants().all(|plant| design.built(plant).is_none())
            && design.level(model.find::<harvestflow::DcId>("Town").unwrap()).is_some()
    );
    let unbuilt = model.dcs().map(Site::Dc).find(|&site| model.existing_level(site).is_none()).unwrap();
    mentions(
        &Planning::new(&model).keep(unbuilt).run("mine", &BuildsEverything).unwrap_err().to_string(),
        &["was to be kept"],
    );
}

#[test]
fn bad_settings_are_refused_before_any_search() {
    let folder = Folder::new();
    let cases = [
        ("plan models/juice.yaml --seconds 0", "above 0"),
        ("plan models/juice.yaml --seconds nan", "above 0"),
        ("plan models/juice.yaml --population 1", "expected 2 to"),
        ("plan models/juice.yaml --mutation 1.5", "expected 0 to 1"),
        ("plan models/juice.yaml --method exact --stall 3", "settings of `hybrid`"),
        ("plan models/juice.yaml --keep Nowhere", "no plant or centre `Nowhere`"),
        ("plan models/juice.yaml --method three-stage --start plans/juice.yaml", "starts from nothing"),
        ("plan models/juice.yaml --seconds 9999 -o models/juice.yaml", "is an input"),
        ("export models/juice.yaml -o out.txt", ".mps or .lp"),
        ("export models/juice.yaml plans/juice.yaml --set deliveries.cost=none -o out.lp", "does not exist"),
    ];
    for (arguments, cause) in cases {
        let ran = folder.run(arguments);
        assert_eq!(ran.status, 2, "{arguments}");
        mentions(&ran.err, &[cause]);
    }
}

#[test]
fn exported_names_are_readable_and_distinct() {
    let folder = Folder::new();
    folder.write(
        "m.yaml",
        "products: [{product: jam}]\ndcs: [{dc: Côte 1, existing: true, storage: 5}, {dc: Cote-1, existing: true, storage: 5}]\n\
         outsourcing: [{price: 1}]\ndemand: [{customer: 'a:b', quantity: 2}]\ndeliveries: [{cost: 1}]\n",
    );
    for file in ["m.lp", "m.MPS"] {
        assert_eq!(folder.run(&format!("export m.yaml -o {file}")).status, 0);
        mentions(
            &folder.read(file),
            &["deliver(Cote_1,a_b,jam,1)", "deliver(Cote_1.2,a_b,jam,1)", "demand(a_b,jam,1)"],
        );
    }
}
