//! Holds the layout equal to the plain simulator, on seeded random works.

use super::NetworkBatches;
use crate::policy::Responder;
use crate::policy::future::Future;
use crate::random_model::RandomCase;
use crate::random_works::RandomWorks;
use crate::shocks::draws::{Drawer, of_batch_run};
use crate::simd::WIDTH;
use crate::stress::drawn::Drawn;
use crate::stress::runs::{Run, Trace, trace};
use crate::{Evaluation, Response, Shocks, StressTest, evaluate, parse_model, parse_plan, parse_shocks, read_model};

/// Every operation, on every kind of column that the layout can follow, and strong enough to reach the clamps.
const SHOCKS: [&str; 31] = [
    "target: [supply.annual_capacity, supply.crop], per: [supplier, year], scale: {normal: {mean: 1, sd: 0.5}}",
    "target: supply.period_capacity, per: [supplier, period], scale: {discrete: {1: 70%, 0.3: 20%, 0: 10%}}",
    "target: supply.price, per: [period], add: {normal: {mean: 0, sd: 6}}",
    "target: supply, per: [supplier, year], shift: {discrete: {-1: 20%, 0: 60%, 1: 20%}}",
    "target: [supply.availability, supply.must_take, supply.area_cost], scale: {uniform: {min: 0.5, max: 1.5}}",
    "target: [plants.capacity, plants.storage], per: [plant, year], scale: {discrete: {1: 60%, 0.1: 30%, 0: 10%}}",
    "target: plants.capacity, per: [plant, period], scale: {discrete: {1: 70%, 0.2: 15%, 0: 15%}}",
    "target: [dcs.storage, dcs.throughput], per: [dc, period], scale: {discrete: {1: 70%, 0.3: 20%, 0: 10%}}",
    "target: [resources.capacity, resources.cost], per: [plant, period], scale: {uniform: {min: 0.1, max: 1.5}}",
    "target: processing.yield, per: [year], scale: {normal: {mean: 1, sd: 0.2}}",
    "target: recipes.makes, per: [recipe, year], scale: {lognormal: {mean: 1, sd: 0.3}}",
    "target: 'recipes.makes[item=pulp]', add: {uniform: {min: -0.1, max: 1}}",
    "target: recipes.uses, per: [recipe, period], scale: {uniform: {min: 0.7, max: 1.4}}",
    "target: [production.cost, production.load], per: [recipe], add: {normal: {mean: 0, sd: 1}}",
    "target: [qualities.value, qualities.min, qualities.max], per: [item, year], scale: {normal: {mean: 1, sd: 0.05}}",
    "target: [demand.quantity, demand.up_to], per: [customer, year], scale: {normal: {mean: 1, sd: 0.4}}",
    "target: demand.quantity, per: [product, period], add: {discrete: {0: 80%, 15: 20%}}",
    "target: demand.quantity, per: [year], shift: {discrete: {0: 70%, 1: 30%}}",
    "target: [demand.price, demand.shortage_penalty, demand.backorder_cost], scale: {uniform: {min: 0.3, max: 2}}",
    "target: [deliveries.cost, transfers.cost, inbound.cost, processing.cost], scale: {uniform: {min: 0.3, max: 2}}",
    "target: [direct.cost, between_plants.cost, minimum_stock.quantity], scale: {uniform: {min: 0.3, max: 2}}",
    "target: outsourcing.price, per: [period], set: {uniform: {min: 20, max: 90}}",
    "target: [stock.shrink, stock.holding_cost, stock.initial, stock.residual_value, stock.arriving, \
        stock.disposal_cost], per: [dc], scale: {uniform: {min: 0, max: 3}}",
    "target: [plant_stock.shrink, plant_stock.holding_cost, plant_stock.initial, plant_stock.residual_value, \
        plant_stock.arriving, plant_stock.disposal_cost], per: [item], scale: {uniform: {min: 0, max: 3}}",
    "target: plant_stock.storage, per: [period], scale: {uniform: {min: 0.05, max: 1.2}}",
    "target: [finance.budget, finance.interest_rate], scale: {uniform: {min: 0.05, max: 1.2}}",
    "target: finance.credit_limit, per: [year], scale: {uniform: {min: 0.05, max: 1.2}}",
    "target: [finance.deposit_rate, finance.tax_rate], add: {uniform: {min: -0.02, max: 0.06}}",
    "target: [finance.advance_on_stock, finance.advance_on_receivables], scale: {uniform: {min: 0.2, max: 1.5}}",
    "target: [cash_items.cost, cash_items.income], per: [period], add: {normal: {mean: 0, sd: 100}}",
    "target: [loans.limit, loans.rate, loans.owed], scale: {uniform: {min: 0.2, max: 1.5}}",
];

/// Those of [`SHOCKS`] that select something in the model: all for some seeds, and a half or a third for the others.
fn shocks_for(planned: &Evaluation, seed: u64) -> Shocks {
    let model = planned.model();
    let read = |rows: &[String]| parse_shocks(&format!("shocks: [{}]", rows.join(", ")), "shocks.yaml", model);
    let mut rows = Vec::new();
    for (number, shock) in (0..).zip(SHOCKS) {
        let row = format!("{{name: shock {number}, {shock}}}");
        let is_chosen = crate::seeds::mix(seed * 100 + number).is_multiple_of(seed % 3 + 1);
        let lacks_a_base = shock.contains("advance_on") && model.finance().advances().is_none();
        let lacks_a_budget = shock.contains("budget") && !model.finance().has_budget();
        if is_chosen && !lacks_a_base && !lacks_a_budget && read(std::slice::from_ref(&row)).is_ok() {
            rows.push(row);
        }
    }
    read(&rows).unwrap()
}

fn figures(run: &Run, trace: &Trace) -> Vec<f64> {
    let headline = [run.gain, run.lowest_cash, run.funding_gap, run.fill_rate, run.waste];
    headline.into_iter().chain(trace.iter().flatten().copied()).collect()
}

fn verdicts(run: &Run) -> (u32, [bool; 4]) {
    (run.out_of_cash, [run.lacks_demand, run.lacks_stock, run.outsources_too_little, run.outsources_too_much])
}

/// Compares the first few runs of a batch, which is played in a workspace that another batch has used.
fn check(model: &str, design: &str, seed: u64) {
    const COMPARED: usize = 6;
    let model = parse_model(model, "model.yaml").unwrap();
    let planned = evaluate(&model, &parse_plan(design, "plan.yaml", &model).unwrap()).unwrap();
    let shocks = shocks_for(&planned, seed);
    let batches = NetworkBatches::new(&model, planned.plan(), &shocks).expect("every shock can be bound");
    let mut drawer = Drawer::new(&shocks, seed);
    // The second batch holds most of the first one's runs again, in other places.
    let draws = [drawer.draw(4).to_vec(), drawer.draw(1).to_vec()];
    let mut traces = vec![Trace::new(); 2 * WIDTH];
    let mut runs = Vec::new();
    let misfits = batches.play(&draws, &mut batches.workspace(), &mut traces, &mut runs);
    assert!(misfits.is_empty(), "seed {seed}");
    assert_eq!(runs[..WIDTH - 3], runs[WIDTH + 3..], "seed {seed}");

    for number in 0..COMPARED {
        let draws = of_batch_run(&draws[1], number);
        let future = Future::new(Drawn { forecast: &model, shocks: &shocks, draws: &draws });
        let outcome = Responder::Fixed.play(planned.plan(), &future).unwrap();
        let plain = Run::of(&outcome);
        let batched = &runs[WIDTH + number];
        let expected = figures(&plain, &trace(&outcome, &model));
        let found = figures(batched, &traces[WIDTH + number]);
        let agree = expected.iter().zip(&found).all(|(a, b)| (a - b).abs() <= 1e-7 + 1e-9 * a.abs());
        assert!(agree && expected.len() == found.len(), "seed {seed}, run {number}:\n{expected:?}\n{found:?}");
        assert_eq!(verdicts(&plain), verdicts(batched), "seed {seed}, run {number}");
    }
}

#[test]
fn batches_play_a_works_as_the_simulator_does() {
    for seed in 0..60 {
        let works = RandomWorks::new(seed);
        check(&works.model(), &works.design(), seed);
    }
}

#[test]
fn batches_keep_the_books_as_the_simulator_does() {
    for seed in 100..190 {
        let works = RandomWorks::with_money(seed);
        check(&works.model(), &works.design(), seed);
    }
}

#[test]
fn batches_play_a_simple_chain_as_the_simulator_does() {
    for seed in 0..30 {
        let chain = RandomCase::new(seed);
        check(&chain.model(), &chain.design(), seed);
    }
}

#[test]
fn a_run_that_loses_a_recipes_line_or_a_store_is_left_to_the_simulator() {
    let model = read_model("models/maltings.yaml").unwrap();
    let planned = evaluate(&model, &crate::read_plan("plans/maltings.yaml", &model).unwrap()).unwrap();
    for target in ["recipes.uses", "plant_stock.storage"] {
        let text = format!("shocks: [{{target: {target}, scale: {{discrete: {{0: 30%, 0.9: 70%}}}}}}]");
        let shocks = parse_shocks(&text, "shocks.yaml", &model).unwrap();
        let batches = NetworkBatches::new(&model, planned.plan(), &shocks).unwrap();
        let draws = Drawer::new(&shocks, 1).draw(1).to_vec();
        let zeros: Vec<usize> = (0..WIDTH).filter(|&run| draws[0].0[run] == 0.0).collect();
        assert_eq!(batches.play(&[draws], &mut batches.workspace(), &mut [], &mut Vec::new()), zeros);

        let test = StressTest::new(&shocks).add(&planned, Response::Fixed).unwrap().runs(WIDTH);
        let replay = test.replay(zeros[0] as u64 + 1).unwrap();
        let played = test.run().unwrap().results()[0].runs().nth(zeros[0]).copied();
        assert_eq!(played, Some(Run::of(replay.evaluations()[0].outcome())));
    }
}
