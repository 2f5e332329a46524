//! What must hold on every random works.

use harvestflow::{
    Evaluation, Exact, Flow, Greedy, ItemId, Model, Period, Plan, Planning, Rule, evaluate, parse_model, parse_plan,
    plan_to_yaml,
};

use crate::harness::{model, run};
use crate::random_model::RandomCase;
use crate::random_works::RandomWorks;

fn completed(seed: u64) -> Evaluation {
    let case = RandomWorks::new(seed);
    run(&model(&case.model()), &case.design())
}

fn breaks_a_physical_rule(evaluation: &Evaluation) -> bool {
    let may_break = [Rule::Demand, Rule::Cash, Rule::OutsourceMin, Rule::OutsourceMax, Rule::MinimumStock];
    evaluation.outcome().violations.iter().any(|violation| !may_break.contains(&violation.rule()))
}

#[track_caller]
fn agree(a: f64, b: f64, what: &str) {
    assert!((a - b).abs() <= 1e-6 * a.abs().max(b.abs()) + 1e-4, "{what}: {a} and {b}");
}

/// What a flow adds to all that there is of an item, on the way or in store. It is worked out from the model's own
/// values, for a model with one yield in every period that has any.
fn net_change(model: &Model, plan: &Plan, flow: Flow, period: Period, item: ItemId) -> f64 {
    let today = model.at(period);
    match flow {
        Flow::Run(plant, recipe) => today.makes(plant, recipe, item) - today.uses(plant, recipe, item),
        _ if flow.item(model) != Some(item) => 0.0,
        Flow::Purchase(supplier, plant, product) => {
            let level = plan.design().level(plant).unwrap();
            model
                .calendar()
                .periods()
                .find_map(|then| model.at(then).product_yield(supplier, plant, level, product))
                .unwrap()
        }
        Flow::Intake(..) | Flow::Outsourcing(..) => 1.0,
        Flow::Move(..) | Flow::Transfer(..) => 0.0,
        _ => -1.0,
    }
}

#[test]
fn goods_and_money_are_conserved() {
    let mut checked = 0;
    for seed in 0..120 {
        let case = RandomWorks::new(seed);
        let simple = [
            "set stock.shrink=0",
            "set plant_stock.shrink=0",
            "set stock.arriving=0",
            "set plant_stock.arriving=0",
            "set processing.yield=0.7",
        ];
        let Ok(model) = crate::harness::try_changes(&model(&case.model()), &simple) else { continue };
        let played = run(&model, &case.design());
        let outcome = played.outcome();
        let mut cash = model.finance().budget();
        for line in &outcome.ledger {
            cash += line.received - line.costs.total() - line.interest;
            agree(cash, line.closing_cash, "cash");
        }
        let sales: f64 = outcome.ledger.iter().map(|line| line.sales - line.received).sum();
        agree(sales, outcome.receivables, "receivables");
        if breaks_a_physical_rule(&played) {
            continue;
        }
        let last = model.calendar().periods().last().unwrap();
        for item in model.items() {
            let mut total: f64 = model
                .plants()
                .map(|plant| model.initial_plant_stock(plant, item) - outcome.plant_stock(last, plant, item))
                .sum();
            if let Some(product) = model.product_of(item) {
                total += model
                    .dcs()
                    .map(|dc| model.initial_stock(dc, product) - outcome.stock(last, dc, product))
                    .sum::<f64>();
            }
            for period in model.calendar().periods() {
                let change =
                    |(flow, quantity): (Flow, f64)| quantity * net_change(&model, played.plan(), flow, period, item);
                total += outcome.flows(period).iter().map(change).sum::<f64>();
            }
            agree(total, 0.0, &format!("seed {seed}, {}", model.name_of(item)));
        }
        checked += 1;
    }
    assert!(checked > 80, "{checked}");
}

#[test]
fn a_written_plan_reads_back_to_the_same_outcome() {
    for seed in 0..80 {
        let played = completed(seed);
        let again = run(played.model(), &plan_to_yaml(played.plan(), played.model()));
        assert!(again.worked_out().is_empty(), "seed {seed}");
        assert_eq!(again.outcome().ledger, played.outcome().ledger, "seed {seed}");
        assert_eq!(again.outcome().violations.len(), played.outcome().violations.len(), "seed {seed}");
    }
}

#[test]
fn with_no_surprise_fixed_plays_a_plan_that_works_as_it_is_written() {
    let mut checked = 0;
    for played in (0..120).map(completed).filter(|played| played.outcome().is_feasible()) {
        let mut policy = harvestflow::Fixed::new(played.plan());
        let outcome = harvestflow::simulate(played.model(), played.plan().design(), &mut policy).unwrap();
        agree(outcome.gain, played.outcome().gain, "gain");
        assert!(outcome.is_feasible(), "{:?}", outcome.violations);
        checked += 1;
    }
    assert!(checked > 25, "{checked}");
}

/// Checks that `exact` does at least as well as each plan of a short model, and counts the optima that it proves.
pub fn checked_proofs(cases: impl Iterator<Item = (u64, Evaluation)>) -> usize {
    let mut proven = 0;
    for (seed, played) in cases {
        if played.model().calendar().period_count() > 4 {
            continue;
        }
        let planned = match Planning::new(played.model()).run("exact", &Exact::default()) {
            Err(refusal) if refusal.to_string().starts_with("nothing limits") => continue,
            planned => planned.unwrap(),
        };
        let best = planned.evaluation().outcome();
        assert_eq!(planned.is_optimal(), best.is_feasible(), "seed {seed}");
        if played.outcome().is_feasible() {
            assert!(best.is_feasible() && best.gain >= played.outcome().gain - 1e-3, "seed {seed}");
        }
        let greedy = Planning::new(played.model()).with_bound(true).run("greedy", &Greedy::default()).unwrap();
        if greedy.evaluation().outcome().is_feasible() {
            assert!(greedy.bound().unwrap() >= best.gain - 1e-3, "seed {seed}");
        }
        proven += usize::from(planned.is_optimal());
    }
    proven
}

#[test]
fn no_design_beats_the_proven_optimum() {
    let proven = checked_proofs((0..25).map(|seed| (seed, completed(seed))));
    assert!(proven > 5, "{proven}");
}

/// Each supplier's material is an item of its own, since the yield depends on where it came from.
fn with_recipes(model: &Model, text: &str) -> String {
    let mut materials = Vec::new();
    let mut recipes = Vec::new();
    let mut production = Vec::new();
    let row_of = |line: &str, key: &str| {
        line.split(&format!("{key}: ")).nth(1).unwrap().split([',', '}']).next().unwrap().to_owned()
    };
    let mut table = "";
    let mut rewritten = String::new();
    for line in text.lines() {
        if !line.starts_with(' ') {
            table = line.trim_end_matches(':');
        }
        match table {
            "processing" => continue,
            "products" if line.starts_with(' ') => {
                rewritten += &line.replace(&format!("material: {}, ", row_of(line, "material")), "")
            }
            "supply" if line.starts_with(' ') => {
                let [supplier, material] = ["supplier", "material"].map(|key| row_of(line, key));
                materials.push(format!("{{material: {supplier}{material}}}"));
                rewritten +=
                    &line.replace(&format!("material: {material}"), &format!("material: {supplier}{material}"));
            }
            _ => rewritten += line,
        }
        rewritten.push('\n');
    }
    let plant = model.plants().next().unwrap();
    let level = model.levels(plant.into())[0];
    for (supplier, product) in
        model.suppliers().flat_map(|supplier| model.products().map(move |product| (supplier, product)))
    {
        let recipe = format!("{}{}", model.name_of(supplier), model.name_of(product));
        let material = format!("{}{}", model.name_of(supplier), model.name_of(model.material(product)));
        let by_period = |value: &dyn Fn(harvestflow::Values<'_>) -> String| {
            model.calendar().periods().map(|period| value(model.at(period))).collect::<Vec<_>>().join(", ")
        };
        let makes = by_period(&|today| today.product_yield(supplier, plant, level, product).unwrap_or(1.0).to_string());
        let cost = by_period(&|today| match today.product_yield(supplier, plant, level, product) {
            Some(_) => today.processing_cost(supplier, plant, level, product).to_string(),
            None => "none".into(),
        });
        recipes.push(format!("{{recipe: {recipe}, item: {material}, uses: 1}}"));
        recipes.push(format!("{{recipe: {recipe}, item: {}, makes: [{makes}]}}", model.name_of(product)));
        production.push(format!("{{recipe: {recipe}, cost: [{cost}], load: {}}}", model.raw_volume(product)));
    }
    let [materials, recipes, production] = [materials, recipes, production].map(|rows| rows.join(", "));
    format!("{rewritten}materials: [{materials}]\nrecipes: [{recipes}]\nproduction: [{production}]\n")
}

#[test]
fn a_simple_chain_that_is_rewritten_with_recipes_gains_the_same() {
    let mut checked = 0;
    for seed in 0..100 {
        let case = RandomCase::new(seed);
        let simple = model(&case.model());
        let before = run(&simple, &case.design());
        if before.outcome().is_feasible() {
            let works = parse_model(&with_recipes(&simple, &case.model()), "works.yaml")
                .unwrap_or_else(|error| panic!("{error}"));
            let after = evaluate(&works, &parse_plan(&case.design(), "plan.yaml", &works).unwrap()).unwrap();
            assert!(after.outcome().is_feasible(), "seed {seed}");
            agree(after.outcome().gain, before.outcome().gain, &format!("seed {seed}"));
            checked += 1;
        }
    }
    assert!(checked > 30, "{checked}");
}
