//! The `adaptive` response. The rule is written once, for a batch of runs; as a [`Policy`] it plays a batch of one.

mod cash;
mod layout;
mod market;
mod outlook;
mod rule;
mod serving;
mod sourcing;

use std::sync::Arc;

pub(crate) use layout::Layout;
pub(crate) use rule::{Decisions, Products, Purse};

use super::Fixed;
use super::cut::cut_to_fit;
use super::position::Position;
use super::query::{Binder, Query, Sum, Value};
use crate::error::Result;
use crate::model::Period;
use crate::model::features::Feature;
use crate::network::{Network, Stock};
use crate::plan::{Flow, Flows};
use crate::programme::{Evaluation, evaluate};
use crate::simd::double::{F64x16, ONE};
use crate::simulate::{Outcome, Policy, Situation, play};

/// What the rule knows how to play.
fn supports(feature: Feature) -> bool {
    use Feature::*;
    match feature {
        Availability | Throughput | Outsourcing | OutsourcingShares | OpeningCosts | Shrink | InitialStock
        | ResidualValue | OptionalDemand | CreditLimit | Interest | PaymentDelay | StockOfNoVolume => true,
    }
}

/// A quick rule. It steers for the plan's stock levels, turns to other suppliers, spare capacity, other centres and
/// outsourcing by cost, serves the best margins first, and stays within cash, keeping enough for what is committed.
#[derive(Clone, Debug)]
pub struct Adaptive {
    layout: Arc<Layout>,
    /// By period: what each of its slots holds, from slot 1.
    queries: Arc<Vec<Vec<Slot>>>,
    /// The plan as it plays out on the forecast, within every physical limit.
    pub(crate) reference: Arc<Outcome>,
}

#[derive(Clone, Debug)]
enum Slot {
    Answer(Query),
    Product(Value, Value),
    Capped(Value, f64),
}

/// Gives every value a slot of its own, to be filled when its period comes.
struct Recorder(Vec<Vec<Slot>>);

impl Recorder {
    fn record(&mut self, slot: Slot, period: Period) -> Value {
        self.0[period.index()].push(slot);
        Value { base: 1.0, slot: self.0[period.index()].len() as u32 }
    }
}

impl Binder for Recorder {
    fn sum(&mut self, query: Query, period: Period) -> Sum {
        Sum(vec![self.value(query, period)])
    }

    fn value(&mut self, query: Query, period: Period) -> Value {
        self.record(Slot::Answer(query), period)
    }

    fn product(&mut self, a: Value, b: Value, period: Period) -> Value {
        self.record(Slot::Product(a, b), period)
    }

    fn capped(&mut self, value: Value, most: f64, period: Period) -> Value {
        self.record(Slot::Capped(value, most), period)
    }
}

impl Adaptive {
    /// Steers by an evaluated plan, whose model is the forecast. The stock levels of a plan that breaks a physical rule
    /// are no guide, so for such a plan it steers by the best flows of its design.
    ///
    /// # Errors
    /// Where those flows cannot be worked out.
    pub fn new(planned: &Evaluation) -> Result<Self> {
        planned.model().require_support(supports, "adaptive", "the response `replan` plays any model")?;
        let redone = planned
            .outcome()
            .impossibility()
            .map(|_| evaluate(planned.model(), &planned.plan().without_flows()))
            .transpose()?;
        let model = planned.model();
        let plan = redone.as_ref().unwrap_or(planned).plan();
        let reference = play(model, model, plan.design(), &mut Fixed::new(plan))?;
        let mut recorder = Recorder(vec![Vec::new(); model.calendar().period_count()]);
        let layout = Layout::new(model, plan, &reference, &mut recorder);
        Ok(Self { layout: Arc::new(layout), queries: Arc::new(recorder.0), reference: Arc::new(reference) })
    }

    fn position(&self, situation: &Situation<'_>) -> Position {
        let model = situation.rules();
        let state = situation.state;
        let sources =
            model.suppliers().flat_map(|supplier| model.materials().map(move |material| (supplier, material)));
        Position {
            stock: self
                .layout
                .places
                .stocks()
                .map(|(dc, product)| state.held[Stock::Centre(dc, product)].into())
                .collect(),
            left: sources.map(|(supplier, material)| situation.supply_left(supplier, material).into()).collect(),
            outsourced: model.products().map(|product| situation.outsourced(product).into()).collect(),
            demand: state.accounts.iter().map(|account| account.demand.into()).collect(),
        }
    }
}

fn answer(query: &Query, situation: &Situation<'_>) -> f64 {
    let model = situation.rules();
    let period = situation.period();
    match query {
        Query::Cell(column, cell) => {
            Some(model.field(*column).get(*cell, period.index())).filter(|v| !v.is_nan()).unwrap_or(0.0)
        }
        Query::Availability(supplier, material) => situation.today().availability(*supplier, *material),
        Query::HasLane(flow) => f64::from(Network::new(model, situation.design()).activity(*flow, period).has_lane),
        Query::SiteCosts => situation.site_costs(),
        Query::LaterDemand(product, periods) => {
            let forecast = situation.forecast();
            let wanted = |t| {
                forecast.customers().map(move |customer| forecast.at(Period::from_index(t)).demand(customer, *product))
            };
            periods.clone().flat_map(wanted).sum()
        }
    }
}

impl Policy for Adaptive {
    fn decide(&mut self, situation: &Situation<'_>, flows: &mut Flows) -> Result<()> {
        let model = situation.rules();
        let period = situation.period();
        let mut slots: Vec<F64x16> = vec![ONE];
        for slot in &self.queries[period.index()] {
            slots.push(match slot {
                Slot::Answer(query) => answer(query, situation).into(),
                Slot::Product(a, b) => a.of(&slots) * b.of(&slots),
                Slot::Capped(value, most) => value.of(&slots).min(*most),
            });
        }
        let purse = Purse {
            funds: (situation.cash() + model.finance().credit_limit()).into(),
            due: situation.due(period).into(),
            is_paid_at_once: model.finance().payment_delay() == 0,
        };
        let stage = &self.layout.stages[period.index()];
        let mut decided = Decisions::new(&self.layout);
        self.layout.play(
            period.index(),
            &Products::of(model),
            &slots,
            purse,
            &mut self.position(situation),
            &mut decided,
        );

        let mut wanted = Flows::default();
        for (path, raw) in
            decided.bought.set.iter().filter_map(|&index| Some((&stage.paths[index], decided.bought.get(index)?)))
        {
            wanted.add(path.flows[0], raw.0[0]);
            wanted.add(path.flows[1], (raw * path.product_yield.of(&slots)).0[0]);
        }
        for ((dc, product), holding) in self.layout.places.stocks().zip(&decided.holdings) {
            wanted.add(Flow::Outsourcing(dc, product), holding.outsourced.0[0]);
        }
        for (index, lane) in stage.market.lanes.iter().enumerate() {
            wanted.add(lane.flow, decided.sent(&stage.market, index, &slots).0[0]);
        }
        // The cut adds the discards of what does not fit into storage.
        *flows = cut_to_fit(situation, wanted.iter().filter(|&(_, quantity)| quantity > 0.0));
        Ok(())
    }
}
