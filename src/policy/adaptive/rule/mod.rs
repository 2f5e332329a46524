//! The fast path of the `adaptive` response, for a simple chain. The rule is written once, for a batch of runs; as a [`Policy`] it plays a batch of one.

mod builder;
mod cash;
mod cash_ahead;
mod course;
mod decider;
mod deliveries;
mod facts;
mod play;
mod rationing;
mod savings;
mod serving;
mod sourcing;
mod steps;
mod stock_values;
mod surplus;
mod switching;
mod tables;
mod targets;

use std::sync::Arc;

pub(crate) use decider::{Decisions, Liquidity, ProductTerms};
pub(crate) use tables::AdaptiveTables;

use crate::error::Result;
use crate::model::Period;
use crate::model::features::Feature;
use crate::network::{Network, Stock};
use crate::plan::{Flow, Flows};
use crate::policy::Fixed;
use crate::policy::cut::cut_to_fit;
use crate::policy::position::Position;
use crate::policy::query::{Binder, Query, Sum, Value};
use crate::programme::{Evaluation, evaluate};
use crate::simd::double::{F64x16, ONE};
use crate::simulate::{Outcome, Policy, Situation, play};

/// What the rule knows how to play.
pub(super) fn supports(feature: Feature) -> bool {
    use Feature::*;
    match feature {
        Availability | Throughput | Outsourcing | OutsourcingShares | OpeningCosts | Shrink | InitialStock
        | ResidualValue | OptionalDemand | CreditLimit | Interest | PaymentDelay | StockOfNoVolume => true,
        Recipes | Materials | PlantStores | BetweenPlants | Direct | LeadTimes | Arriving | ShelfLife | Disposal
        | MinimumStock | OpenMarkets | Backorders => false,
        Contracts | MustTake | PaymentTerms | CashItems | Loans | CreditByPeriod | BorrowingBase | Deposits | Tax => {
            false
        }
    }
}

/// A quick rule of thumb that aims for the plan's stock levels.
///
/// When it lacks goods, it turns to other suppliers, spare capacity, other centres and outsourcing, the cheapest first.
/// If it still cannot serve everyone, it serves the best margins. It stays within cash, and keeps back enough for the
/// costs that are committed.
#[derive(Clone, Debug)]
pub(crate) struct RuleOfThumb {
    tables: Arc<AdaptiveTables>,
    /// By period: what each of its slots holds, from slot 1.
    queries: Arc<Vec<Vec<SlotFormula>>>,
    /// The plan as it plays out on the forecast, within every physical limit.
    pub reference: Arc<Outcome>,
}

#[derive(Clone, Debug)]
enum SlotFormula {
    Answer(Query),
    Product(Value, Value),
    Capped(Value, f64),
}

/// Gives every value a slot of its own, to be filled when its period comes.
struct SlotRecorder {
    /// By period.
    slots: Vec<Vec<SlotFormula>>,
}

impl SlotRecorder {
    fn record(&mut self, slot: SlotFormula, period: Period) -> Value {
        let slots = &mut self.slots[period.index()];
        slots.push(slot);
        Value { base: 1.0, slot: slots.len() as u32 }
    }
}

impl Binder for SlotRecorder {
    fn sum(&mut self, query: Query, period: Period) -> Sum {
        Sum(vec![self.value(query, period)])
    }

    fn value(&mut self, query: Query, period: Period) -> Value {
        self.record(SlotFormula::Answer(query), period)
    }

    fn product(&mut self, a: Value, b: Value, period: Period) -> Value {
        self.record(SlotFormula::Product(a, b), period)
    }

    fn capped(&mut self, value: Value, most: f64, period: Period) -> Value {
        self.record(SlotFormula::Capped(value, most), period)
    }
}

impl RuleOfThumb {
    /// The rule for an evaluated plan, whose model is taken as the forecast. If the plan breaks a physical rule, its
    /// stock levels are no guide, and the rule aims for those of the design's best flows instead.
    pub fn new(planned: &Evaluation) -> Result<Self> {
        let redone = planned
            .outcome()
            .impossibility()
            .map(|_| evaluate(planned.model(), &planned.plan().without_flows()))
            .transpose()?;
        let model = planned.model();
        let plan = redone.as_ref().unwrap_or(planned).plan();
        let reference = play(model, model, plan.design(), &mut Fixed::new(plan))?;
        let mut recorder = SlotRecorder { slots: vec![Vec::new(); model.calendar().period_count()] };
        let tables = AdaptiveTables::new(model, plan, &reference, &mut recorder);
        Ok(Self { tables: Arc::new(tables), queries: Arc::new(recorder.slots), reference: Arc::new(reference) })
    }

    fn position(&self, situation: &Situation<'_>) -> Position {
        let model = situation.rules();
        let state = situation.state;
        let sources =
            model.suppliers().flat_map(|supplier| model.materials().map(move |material| (supplier, material)));
        Position {
            stock: self
                .tables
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
            let value = model.field(*column).get(*cell, period.index());
            if value.is_nan() { 0.0 } else { value }
        }
        Query::Availability(supplier, material) => situation.today().availability(*supplier, *material),
        Query::LaterCell(column, cell, later) => {
            situation.forecast().at(*later).optional(*column, *cell).unwrap_or(0.0)
        }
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

impl Policy for RuleOfThumb {
    fn decide(&mut self, situation: &Situation<'_>, flows: &mut Flows) -> Result<()> {
        if situation.period() == Period::FIRST {
            // Only where it is played as a policy of the user's own, with no word of the shocks to come.
            let help = "add the plan to the stress test with `Response::Adaptive`";
            situation.rules().require_support(supports, "Adaptive::new", help)?;
        }
        let model = situation.rules();
        let period = situation.period();
        let mut slots: Vec<F64x16> = vec![ONE];
        for slot in &self.queries[period.index()] {
            slots.push(match slot {
                SlotFormula::Answer(query) => answer(query, situation).into(),
                SlotFormula::Product(a, b) => a.of(&slots) * b.of(&slots),
                SlotFormula::Capped(value, most) => value.of(&slots).min(*most),
            });
        }
        let liquidity = Liquidity {
            funds: (situation.cash() + model.finance().credit_limit()).into(),
            due: situation.due(period).into(),
            is_paid_at_once: model.finance().payment_delay() == 0,
        };
        let stage = &self.tables.stages[period.index()];
        let mut decided = Decisions::new(&self.tables);
        self.tables.play(
            period.index(),
            &ProductTerms::of(model),
            &slots,
            liquidity,
            &mut self.position(situation),
            &mut decided,
        );

        // Every run in the batch is the same one, so only the first is read.
        let first_run = |values: F64x16| values.0[0];
        let mut wanted = Flows::default();
        for &index in &decided.bought.set {
            let Some(raw) = decided.bought.get(index) else { continue };
            let path = &stage.paths[index];
            wanted.add(path.purchase, first_run(raw));
            wanted.add(path.transfer, first_run(raw * path.product_yield.of(&slots)));
        }
        for ((dc, product), holding) in self.tables.places.stocks().zip(&decided.holdings) {
            wanted.add(Flow::Outsourcing(dc, product), first_run(holding.outsourced));
        }
        for (index, lane) in stage.deliveries.lanes.iter().enumerate() {
            wanted.add(lane.flow, first_run(decided.sent(&stage.deliveries, index, &slots)));
        }
        // The cut adds the discards of what does not fit into storage.
        *flows = cut_to_fit(situation, wanted.iter().filter(|&(_, quantity)| quantity > 0.0));
        Ok(())
    }
}
