//! What must hold of every model, on seeded random ones.

use harvestflow::{Evaluation, Flow, Model, plan_to_yaml};
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::harness::{close, model, run, try_changes};
use crate::random_model::RandomCase;

/// `check` says whether a case met its premise, which enough of them must.
pub fn for_random_cases(cases: u32, check: impl Fn(RandomCase) -> bool) {
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    };
    let relevant = std::cell::Cell::new(0);
    let test = |seed| {
        relevant.set(relevant.get() + u32::from(check(RandomCase::new(seed))));
        Ok(())
    };
    TestRunner::new(config).run(&proptest::num::u64::ANY, test).unwrap();
    assert!(relevant.get() >= cases / 5, "only {} of {cases} cases met the premise", relevant.get());
}

pub fn completed(case: &RandomCase) -> (Model, Evaluation) {
    let model = model(&case.model());
    let evaluation = run(&model, &case.design());
    (model, evaluation)
}

#[test]
fn money_is_conserved() {
    for_random_cases(200, |case| {
        let (model, evaluation) = completed(&case);
        let outcome = evaluation.outcome();
        let sales: f64 = outcome.ledger.iter().map(|line| line.sales).sum();
        let spent: f64 = outcome.ledger.iter().map(|line| line.costs.total() + line.interest).sum();
        close(outcome.closing_cash + outcome.receivables, model.finance().budget() + sales - spent);
        close(outcome.gain, sales - spent + outcome.book_value + outcome.stock_value);
        assert!(outcome.ledger.windows(2).all(|pair| pair[0].closing_cash == pair[1].opening_cash));
        true
    });
}

#[test]
fn goods_are_conserved() {
    for_random_cases(200, |case| {
        let (model, evaluation) = completed(&case);
        for product in model.products() {
            let mut held: Vec<f64> = model.dcs().map(|dc| model.initial_stock(dc, product)).collect();
            for period in model.calendar().periods() {
                let today = model.at(period);
                let mut expected: f64 =
                    model.dcs().map(|dc| held[dc.index()] * (1.0 - today.shrink(dc, product))).sum();
                for (flow, quantity) in
                    evaluation.outcome().flows(period).iter().filter(|(flow, _)| flow.product() == product)
                {
                    expected += match flow {
                        Flow::Purchase(supplier, plant, _) => {
                            let level = evaluation.plan().design().level(plant).unwrap();
                            quantity * today.product_yield(supplier, plant, level, product).unwrap()
                        }
                        Flow::Outsourcing(..) => quantity,
                        Flow::Transfer(..) => 0.0,
                        _ => -quantity,
                    };
                }
                held = model.dcs().map(|dc| evaluation.outcome().stock(period, dc, product)).collect();
                close(held.iter().sum(), expected);
            }
        }
        true
    });
}

#[test]
fn row_order_never_matters() {
    for_random_cases(100, |mut case| {
        let before = completed(&case).1.to_json();
        let text = case.model();
        case.shuffle(7);
        assert_eq!(completed(&case).1.to_json(), before);
        case.model() != text
    });
}

#[test]
fn a_written_plan_reads_back_to_the_same_result() {
    for_random_cases(200, |case| {
        let (model, first) = completed(&case);
        let again = run(&model, &plan_to_yaml(first.plan(), &model));
        assert!(again.worked_out().is_empty());
        assert_eq!(again.plan().design(), first.plan().design());
        assert_eq!(again.outcome().ledger, first.outcome().ledger);
        assert_eq!(crate::harness::broken(&again), crate::harness::broken(&first));
        true
    });
}

#[test]
fn more_budget_or_supply_never_lowers_a_feasible_gain() {
    for_random_cases(200, |case| {
        let (model, before) = completed(&case);
        for change in ["scale finance.budget=1.5", "scale supply.annual_capacity=1.5", "add supply.period_capacity=40"]
        {
            let after = run(&try_changes(&model, &[change]).unwrap(), &case.design());
            let before = before.outcome();
            let after = after.outcome();
            assert!(!before.is_feasible() || (after.is_feasible() && after.gain >= before.gain - 1e-3), "{change}");
        }
        before.outcome().is_feasible()
    });
}

#[test]
fn the_funding_gap_is_the_least_credit_that_is_enough() {
    for_random_cases(200, |case| {
        let poor =
            try_changes(&model(&case.model()), &["set finance.budget=1500", "set finance.credit_limit=0"]).unwrap();
        let gap = run(&poor, &case.design()).outcome().funding_gap;
        let gap_with = |credit: f64| {
            run(&try_changes(&poor, &[&format!("set finance.credit_limit={credit}")]).unwrap(), &case.design())
                .outcome()
                .funding_gap
        };
        close(gap_with(gap + 0.01), 0.0);
        close(gap_with(gap * 0.9), gap * 0.1);
        gap > 1.0
    });
}
