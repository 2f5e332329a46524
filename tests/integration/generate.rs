//! Random models: feasible, not trivial, and repeatable.

use harvestflow::{Flow, Generator, Plan, evaluate};
use rayon::prelude::*;

use crate::harness::*;

/// Whether building beats outsourcing, whether stock is carried between seasons, and whether cash or supply binds.
fn character(generator: &Generator, seed: u64) -> [bool; 3] {
    let witness = generator.generate(seed).unwrap().witness;
    let model = witness.model();
    let design = witness.plan().without_flows();
    let gain = witness.outcome().gain;
    assert!(witness.outcome().is_feasible() && model.warnings().is_empty(), "seed {seed}: {:?}", model.warnings());
    let gain_with =
        |changes: &[&str], plan: &Plan| evaluate(&try_changes(model, changes).unwrap(), plan).unwrap().outcome().gain;

    // Outsourcing at its best: no cap and no cash limit, and centres that cost nothing.
    let mut only_centres = harvestflow::Design::existing(model);
    for dc in model.dcs() {
        if let Some(level) = design.design().level(dc) {
            only_centres.build(model, dc.into(), level, model.calendar().periods().next().unwrap()).unwrap();
        }
    }
    let free = [
        "set products.outsource_max=1",
        "set finance.credit_limit=unlimited",
        "set dcs.investment=0",
        "set dcs.fixed_cost=0",
    ];
    let building_pays = gain > gain_with(&free, &Plan::from_design("buy all", model, only_centres));
    let periods = model.calendar().periods().rev().skip(1);
    let stock: f64 = periods
        .flat_map(|t| model.dcs().flat_map(move |dc| model.products().map(move |p| (t, dc, p))))
        .map(|(t, dc, p)| witness.outcome().stock(t, dc, p))
        .sum();
    let more = ["set finance.credit_limit=unlimited", "scale supply.annual_capacity=2"];
    let first_demand: f64 = model
        .customers()
        .flat_map(|c| model.products().map(move |p| model.at(model.calendar().periods().next().unwrap()).demand(c, p)))
        .sum();
    [building_pays, stock > 0.25 * first_demand, gain_with(&more, &design) > gain + 1e-3 * gain.abs()]
}

#[test]
fn over_a_hundred_seeds_every_model_is_feasible_and_most_are_not_trivial() {
    for (size, paper) in [(1, false), (2, false), (2, true)] {
        let mut generator = Generator::of_size(size).unwrap();
        generator.paper = paper;
        let characters: Vec<[bool; 3]> = (1..=100).into_par_iter().map(|seed| character(&generator, seed)).collect();
        let counts = [0, 1, 2].map(|n| characters.iter().filter(|character| character[n]).count());
        println!("size {size}, paper {paper}: {counts:?}");
        assert!(counts.iter().all(|&count| count >= if size == 1 { 60 } else { 90 }), "size {size}: {counts:?}");
    }
}

#[test]
fn every_profile_and_the_ends_of_every_knob_give_a_feasible_model() {
    let folder = Folder::new();
    let profiles = ["short-harvest", "long-harvest", "two-crops", "hemispheres", "flat", "0,0,0,1"]
        .map(|name| format!("--supply-profile {name} --demand-profile holiday"));
    let knobs = ["seasonality", "cash-tightness", "supply-tightness"]
        .into_iter()
        .flat_map(|knob| [0, 1].map(|end| format!("--{knob} {end}")));
    let others = [
        "--seasons 1 --years 1 --plants 1 --dcs 1 --dc-levels 1 --products 1",
        "--seasons 12 --price-profile 3,2,1 --yield-profile two-crops --plant-levels 11",
    ];
    let mut texts = std::collections::BTreeSet::new();
    for flags in profiles.into_iter().chain(knobs).chain(others.map(String::from)) {
        let ran = folder.run(&format!("generate --seed 5 {flags} -o model.yaml --witness plan.yaml"));
        assert_eq!(ran.status, 0, "{flags}: {}", ran.err);
        assert_eq!(folder.run("evaluate model.yaml plan.yaml").status, 0, "{flags}");
        let text = folder.read("model.yaml");
        let command = text.lines().find_map(|line| line.strip_prefix("description: harvestflow ")).unwrap();
        assert_eq!(folder.run(command).out, text);
        texts.insert(text[text.find("calendar").unwrap()..].to_owned());
    }
    // `--seasonality 0` is flat in demand too, so no two are alike.
    assert_eq!(texts.len(), 14);
}

#[test]
fn a_family_is_its_seeds_and_the_paper_form_has_no_extension() {
    let folder = Folder::new();
    folder.run("generate --paper --seed 7 --count 3 -o family/m.yaml --witness family/m.plan.yaml");
    let text = folder.read("family/m-9.yaml");
    assert_eq!(text, folder.run("generate --paper --seed 9").out);
    assert_eq!(folder.run("evaluate family/m-8.yaml family/m-8.plan.yaml").status, 0);
    for word in [
        "credit_limit",
        "payment_delay",
        "fixed_cost",
        "shrink",
        "throughput",
        "period_capacity",
        "existing",
        "shortage_penalty",
    ] {
        assert!(!text.contains(word), "{word}");
    }
    mentions(&folder.run("generate --size 7").err, &["1 to 6"]);
}

fn works_of_size(size: usize) -> Generator {
    let mut generator = Generator::of_size(size).unwrap();
    generator.works = true;
    generator
}

/// Whether the witness runs both stages, sells a residue, stores at a plant, signs a contract and borrows.
fn use_of_the_works(generator: &Generator, seed: u64) -> [bool; 5] {
    let witness = generator.generate(seed).unwrap().witness;
    let model = witness.model();
    assert!(witness.outcome().is_feasible() && model.warnings().is_empty(), "seed {seed}: {:?}", model.warnings());
    let flows = || model.calendar().periods().flat_map(|period| witness.plan().flows(period).iter());
    let has = |is_meant: &dyn Fn(Flow) -> bool| flows().any(|(flow, quantity)| quantity > 0.0 && is_meant(flow));
    let runs = |stage| has(&|flow| matches!(flow, Flow::Run(_, recipe) if model.name_of(recipe).starts_with(stage)));
    let no_stores = try_changes(model, &["set plants.storage=0"]).unwrap();
    [
        runs("prepare") && runs("finish"),
        has(&|flow| matches!(flow, Flow::Direct(..))),
        !evaluate(&no_stores, witness.plan()).unwrap().outcome().is_feasible(),
        has(&|flow| matches!(flow, Flow::Contract(..))),
        has(&|flow| matches!(flow, Flow::Borrowing(_))),
    ]
}

#[test]
fn every_works_is_feasible_and_quiet_and_most_witnesses_use_all_of_it() {
    for (size, seeds) in [(1, 40), (2, 20), (3, 2)] {
        let generator = works_of_size(size);
        let uses: Vec<[bool; 5]> = (1..=seeds).into_par_iter().map(|seed| use_of_the_works(&generator, seed)).collect();
        let counts = [0, 1, 2, 3, 4].map(|n| uses.iter().filter(|used| used[n]).count());
        println!("works of size {size}, {seeds} seeds: {counts:?}");
        assert!(counts.iter().all(|&count| 2 * count >= uses.len()), "size {size}: {counts:?}");
    }
}

#[test]
fn a_works_honours_every_flag_and_names_its_own_command() {
    let folder = Folder::new();
    let counts =
        ["products", "years", "seasons", "suppliers", "plants", "plant-levels", "dcs", "dc-levels", "customers"];
    let knobs = ["seasonality", "cash-tightness", "supply-tightness"];
    let profiles = ["supply", "price", "yield", "demand"];
    let flags = (counts.map(|count| format!("--{count} 5")).into_iter())
        .chain(knobs.into_iter().flat_map(|knob| [0, 1].map(|end| format!("--{knob} {end}"))))
        .chain(profiles.map(|kind| format!("--{kind}-profile 1,4,3,2")))
        .chain(["--supply-profile 0,0,0,1".into(), "--supply-profile hemispheres --seasons 12".into()])
        .chain([counts.map(|count| format!("--{count} 1")).join(" ")]);
    let mut texts = std::collections::BTreeSet::new();
    for flags in flags {
        let ran = folder.run(&format!("generate --works --size 1 --seed 5 {flags} -o model.yaml --witness plan.yaml"));
        assert_eq!(ran.status, 0, "{flags}: {}", ran.err);
        let ran = folder.run("evaluate model.yaml plan.yaml");
        assert_eq!((ran.status, &*ran.err), (0, ""), "{flags}");
        let text = folder.read("model.yaml");
        let command = text.lines().find_map(|line| line.strip_prefix("description: harvestflow ")).unwrap();
        assert_eq!(folder.run(command).out, text);
        assert!(texts.insert(text[text.find("calendar").unwrap()..].to_owned()), "{flags} changes nothing");
    }
    mentions(&folder.read("model.yaml"), &["payment_terms", "must_take", "shelf_life", "disposal_cost"]);
    mentions(&works_of_size(1).generate(1).unwrap().text, &["name: size1-works-seed1", "lead_time: 1"]);
    let ran = folder.run("generate --works --paper");
    assert_eq!(ran.status, 2);
    mentions(&ran.err, &["`paper` cannot apply to `works`"]);
}
