//! A planner of one's own: build nothing, then keep adding the one site that helps most.
//!
//! Run it with `cargo run --example own_planner`.

use harvestflow::{Evaluation, Hybrid, Model, Plan, Planner, Planning, Result, Search, read_model};

struct AddTheBestSite;

/// Fewer violations are better, and then more gain.
fn is_better(new: &Evaluation, old: &Evaluation) -> bool {
    let broken = |evaluation: &Evaluation| evaluation.outcome().violations.iter().map(|v| v.amount()).sum::<f64>();
    (-broken(new), new.outcome().gain) > (-broken(old), old.outcome().gain)
}

impl Planner for AddTheBestSite {
    fn plan(&self, model: &Model, search: &Search<'_>) -> Result<Plan> {
        // `offer` works out the flows, plays the plan, and remembers the best that it has seen.
        let mut best = search.offer(&Plan::from_design("", model, search.start_design()))?;
        while !search.should_stop() {
            let base = best.plan().design().clone();
            for site in model.sites().filter(|&site| base.level(site).is_none() && !search.kept().contains(&site)) {
                for (&level, period) in model
                    .levels(site)
                    .iter()
                    .flat_map(|level| model.calendar().periods().map(move |period| (level, period)))
                {
                    let mut design = base.clone();
                    if design.build(model, site, level, period).is_ok() {
                        let tried = search.offer(&Plan::from_design("", model, design))?;
                        best = if is_better(&tried, &best) { tried } else { best };
                    }
                }
            }
            search.end_generation();
            if *best.plan().design() == base {
                break;
            }
        }
        Ok(best.plan().clone())
    }
}

/// What this planner's plan gains, and what `hybrid`'s does.
fn gains() -> Result<[f64; 2]> {
    let model = read_model("models/juice.yaml")?;
    let planning = Planning::new(&model).generations(5);
    let [own, hybrid] =
        [planning.run("add the best site", &AddTheBestSite)?, planning.run("hybrid", &Hybrid::default())?];
    println!("{}", own.summary());
    Ok([own, hybrid].map(|planned| planned.evaluation().outcome().gain))
}

fn main() -> Result<()> {
    let [own, hybrid] = gains()?;
    println!("Our planner gains {own:.0}, and hybrid gains {hybrid:.0}.");
    Ok(())
}

#[test]
fn it_finds_a_plan_that_pays_but_not_the_best() {
    let [own, hybrid] = gains().unwrap();
    assert!(0.0 < own && own < hybrid, "{own} and {hybrid}");
}
