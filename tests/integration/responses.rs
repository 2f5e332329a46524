//! What must hold of every response, on seeded random models.

use harvestflow::{
    ChangeText, Evaluation, Model, Response, Rule, Shocks, StressTest, parse_shocks, read_changes, respond,
};

use crate::harness::*;
use crate::properties::{completed, for_random_cases};
use crate::random_model::{RandomCase, STRUCTURAL, WILD, enlarged};

/// Every other case is enlarged, so that both of `adaptive`'s methods are tried.
fn completed_at_either_size(case: &RandomCase) -> (Model, Evaluation) {
    if case.model().len().is_multiple_of(2) { completed(case) } else { completed_large(case) }
}

fn completed_large(case: &RandomCase) -> (Model, Evaluation) {
    let model = model(&enlarged(&case.model()));
    let planned = run(&model, &case.design());
    (model, planned)
}

/// `None` where a shock selects nothing in this model.
fn shocks(text: &str, model: &Model) -> Option<Shocks> {
    parse_shocks(text, "shocks.yaml", model)
        .inspect_err(|error| mentions(&error.to_string(), &["selects nothing"]))
        .ok()
}

fn test_of<'a>(shocks: &'a Shocks, planned: &'a Evaluation, responses: &[Response]) -> StressTest<'a> {
    responses.iter().fold(StressTest::new(shocks), |test, &response| test.add(planned, response).unwrap())
}

#[test]
fn with_no_shock_every_response_gives_back_the_plans_gain() {
    for_random_cases(200, |case| {
        let (model, planned) = completed_at_either_size(&case);
        let responded = respond(&model, &[], planned.plan(), Response::ALL).unwrap();
        for evaluation in responded.iter().filter(|_| planned.outcome().is_feasible()) {
            let outcome = evaluation.outcome();
            let gain = planned.outcome().gain;
            // Only hindsight can do better, and only by discarding, which a completed plan never does.
            let gains_by_discarding =
                evaluation.response() == Some("hindsight") && outcome.waste > 0.0 && outcome.gain > gain;
            assert!(
                outcome.is_feasible() && ((outcome.gain - gain).abs() < 0.01 || gains_by_discarding),
                "{gain}\n{}",
                evaluation.summary()
            );
        }
        planned.outcome().is_feasible()
    });
}

#[test]
fn no_response_breaks_a_physical_rule_and_none_beats_hindsight() {
    for_random_cases(60, |case| {
        let (model, planned) = completed_at_either_size(&case);
        let Some(shocks) = shocks(&format!("{WILD}{STRUCTURAL}"), &model) else { return false };
        let test = test_of(&shocks, &planned, Response::ALL);
        for run in 1..=4 {
            let replay = test.replay(run).unwrap();
            let hindsight = replay.evaluations()[3].outcome();
            for outcome in replay.evaluations().iter().map(Evaluation::outcome) {
                let allowed = [Rule::Demand, Rule::Cash, Rule::OutsourceMin, Rule::OutsourceMax];
                assert!(
                    outcome.violations.iter().all(|violation| allowed.contains(&violation.rule())),
                    "{:?}",
                    outcome.violations
                );
                assert!(!outcome.is_feasible() || (hindsight.is_feasible() && hindsight.gain >= outcome.gain - 0.01));
            }
        }
        true
    });
}

/// A unit test in `stress::batch::gate` checks that such cases are played in batches.
#[test]
fn batches_give_what_the_simulator_gives() {
    for_random_cases(120, |case| {
        let (model, planned) = completed_large(&case);
        let Some(shocks) = shocks(WILD, &model) else { return false };
        let test = test_of(&shocks, &planned, &[Response::Fixed, Response::Adaptive]).runs(20);
        let result = test.run().unwrap();
        for number in 0..20 {
            for (played, replayed) in result.results().iter().zip(test.replay(number as u64 + 1).unwrap().evaluations())
            {
                let run = played.runs().nth(number).unwrap();
                let outcome = replayed.outcome();
                let batched = [run.gain, run.lowest_cash, run.funding_gap, 1e3 * run.fill_rate, run.waste];
                let plain =
                    [outcome.gain, outcome.lowest_cash, outcome.funding_gap, 1e3 * outcome.fill_rate, outcome.waste];
                assert!(
                    batched.iter().zip(plain).all(|(a, b)| (a - b).abs() < 1e-3),
                    "{}: {batched:?} {plain:?}",
                    played.response
                );
                for &rule in Rule::ALL {
                    assert_eq!(
                        run.breaks(rule),
                        outcome.violations.iter().any(|violation| violation.rule() == rule),
                        "{rule:?}"
                    );
                }
                assert_eq!(
                    run.out_of_cash(),
                    outcome.violations.iter().find(|v| v.rule() == Rule::Cash).map(|v| v.period())
                );
            }
        }
        true
    });
}

#[test]
fn changing_only_the_future_never_changes_an_earlier_decision() {
    for_random_cases(100, |case| {
        let (model, planned) = completed_at_either_size(&case);
        let last = model.calendar().periods().next_back().unwrap();
        let changes = [
            "demand.quantity[period=1]=1.2".into(),
            format!("demand.quantity[period={}]=3", last.number()),
            format!("plants.capacity[period={}]=0", last.number()),
        ];
        let changes = read_changes(&changes.map(ChangeText::Scale), &model).unwrap();
        let [calm, stormy] = [&changes[..1], &changes]
            .map(|changes| respond(&model, changes, planned.plan(), &Response::ALL[..3]).unwrap());
        for (calm, stormy) in calm.iter().zip(&stormy) {
            assert!(
                model
                    .calendar()
                    .periods()
                    .all(|period| period == last || calm.plan().flows(period) == stormy.plan().flows(period))
            );
        }
        last.number() > 1 && calm[2].plan().flows(last) != stormy[2].plan().flows(last)
    });
}

#[test]
fn a_harvests_size_is_not_known_before_it_comes_on_sale() {
    let model = juice(&[]);
    let autumn = 6;
    let planned = run(&model, DESIGN);
    let changes =
        read_changes(&[ChangeText::Scale("supply.annual_capacity[supplier=Hill Farm,year=2028]=0".into())], &model)
            .unwrap();
    let replan = respond(&model, &changes, planned.plan(), &[Response::Replan]).unwrap().remove(0);
    let keeps_to_plan =
        |n: usize| (replan.outcome().ledger[n].low_cash - planned.outcome().ledger[n].low_cash).abs() < 0.01;
    assert_eq!((0..8).position(|period| !keeps_to_plan(period)), Some(autumn));

    struct Watcher(Vec<f64>);
    impl harvestflow::Policy for Watcher {
        fn decide(
            &mut self,
            situation: &harvestflow::Situation<'_>,
            _: &mut harvestflow::Flows,
        ) -> harvestflow::Result<()> {
            let model = situation.forecast();
            self.0.push(situation.supply_left(model.find("Hill Farm").unwrap(), model.find("apples").unwrap()));
            assert!(
                self.0.len() < 8 || self.0 == [800.0, 800.0, 400.0, 400.0, 700.0, 700.0, 350.0, 350.0],
                "{:?}",
                self.0
            );
            Ok(())
        }
    }
    let halved = shocks(
        "shocks: [{target: supply.annual_capacity, per: [supplier, year], scale: {discrete: {0.5: 1}}}]",
        &model,
    )
    .unwrap();
    let replay =
        StressTest::new(&halved).add_policy(&planned, "watcher", || Watcher(Vec::new())).unwrap().replay(1).unwrap();
    assert_eq!(replay.evaluations()[0].outcome().ledger.len(), 8);
}

#[test]
fn all_but_fixed_put_cash_first() {
    let model = juice(&[]);
    let changes = read_changes(&[ChangeText::Scale("supply.price=4".into())], &model).unwrap();
    let responded = respond(&model, &changes, run(&model, DESIGN).plan(), Response::ALL).unwrap();
    let runs_out = |evaluation: &Evaluation| {
        evaluation.outcome().violations.iter().any(|violation| violation.rule() == Rule::Cash)
    };
    assert_eq!(responded.iter().map(runs_out).collect::<Vec<_>>(), [true, false, false, false]);
}

#[test]
fn fixed_cuts_the_plan_to_what_is_possible() {
    let model = juice(&[]);
    let changes = ["plants.capacity[period=3]=0", "dcs.throughput=0.3"].map(|text| ChangeText::Scale(text.into()));
    let responded =
        respond(&model, &read_changes(&changes, &model).unwrap(), run(&model, PLAN).plan(), &[Response::Fixed])
            .unwrap();
    close(responded[0].outcome().gain, 18_637.396);
    close(responded[0].outcome().lowest_cash, -16_405.464);
}
