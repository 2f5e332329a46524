//! A policy of your own, judged beside two of the built-in responses in the same futures.
//!
//! Run it with `cargo run --release --example own_policy`.

use harvestflow::{Fixed, Flow, Flows, Plan, Policy, Response, Result, Situation, StressTest};
use harvestflow::{evaluate, read_model, read_plan, read_shocks};

/// Keeps to the plan, and buys in whatever a contract would otherwise lack, at the centre that is nearest.
struct HonourContracts<'a>(&'a Plan);

impl Policy for HonourContracts<'_> {
    fn decide(&mut self, situation: &Situation<'_>, flows: &mut Flows) -> Result<()> {
        Fixed::new(self.0).decide(situation, flows)?;
        let model = situation.forecast();
        let today = situation.today();
        for (customer, product) in model.customers().flat_map(|c| model.products().map(move |p| (c, p))) {
            let mut lacking = today.demand(customer, product);
            let mut passed = vec![0.0; model.dcs().len()];
            for (flow, quantity) in flows.iter() {
                if let Flow::Delivery(dc, to, of) = flow {
                    passed[dc.index()] += quantity * model.volume(of);
                    lacking -= if (to, of) == (customer, product) { quantity } else { 0.0 };
                }
            }
            let offer = |dc| {
                let level = situation.design().open_level(dc, situation.period())?;
                let cost = today.outsourcing_price(dc, product)? + today.delivery_cost(dc, customer, product)?;
                let room = (today.throughput(dc, level) - passed[dc.index()]) / model.volume(product);
                (room > 0.0).then_some((cost, dc, room))
            };
            let nearest = model.dcs().filter_map(offer).min_by(|a, b| a.0.total_cmp(&b.0));
            if let (Some((_, dc, room)), None) = (nearest, today.shortage_penalty(customer, product)) {
                flows.add(Flow::Outsourcing(dc, product), lacking.clamp(0.0, room));
                flows.add(Flow::Delivery(dc, customer, product), lacking.clamp(0.0, room));
            }
        }
        Ok(())
    }
}

fn main() -> Result<()> {
    let model = read_model("models/tomato.yaml")?;
    let shocks = read_shocks("models/tomato-shocks.yaml", &model)?;
    let planned = evaluate(&model, &read_plan("plans/tomato-sound.yaml", &model)?)?;
    let result = StressTest::new(&shocks)
        .add(&planned, Response::Fixed)?
        .add_policy(&planned, "honour contracts", || HonourContracts(planned.plan()))?
        .add(&planned, Response::Adaptive)?
        .runs(300)
        .run()?;
    print!("{}", result.summary());
    let risk = |n: usize| result.results()[n].broken(harvestflow::Rule::Demand).share;
    assert!(risk(1) < risk(0), "the policy should honour more contracts than `fixed` does");
    Ok(())
}

#[test]
fn runs() -> Result<()> {
    main()
}
