//! The fast path: `fixed` and `adaptive` laid out once, and played for a batch of runs at a time.
//!
//! `network/` plays `fixed` on any model. A simple chain has a quicker layout of its own, which also plays `adaptive`.
//! Both share the simulator's ledger but move the goods in their own way, and property tests hold them equal to it.

mod binder;
mod books;
mod factors;
mod fixed;
mod gate;
mod network;

use super::runs::{Run, Trace};
use crate::finance::sites::book_value;
use crate::model::features::Feature;
use crate::model::finance::FinanceKey;
use crate::model::schema::Column;
use crate::policy::Responder;
use crate::policy::adaptive::{AdaptiveTables, Decisions, ProductTerms};
use crate::policy::position::{Places, Position};
use crate::programme::Evaluation;
use crate::shocks::Shocks;
use crate::simd::double::F64x16;
use crate::simd::{WIDTH, vectorised};
use crate::tolerance::SmallestTerms;

use binder::ShockBinder;
use books::{Books, Terms};
use fixed::FixedTables;
use network::{NetworkBatches, NetworkWorkspace};

pub(super) enum Batches {
    Chain(Box<ChainBatches>),
    Network(Box<NetworkBatches>),
}

/// One thread's working space.
pub(super) enum Workspace {
    Chain(ChainWorkspace),
    Network(Box<NetworkWorkspace>),
}

impl Batches {
    /// `None` where the response or the shocks need the plain simulator.
    pub fn new(planned: &Evaluation, responder: &Responder<'_>, shocks: &Shocks) -> Option<Self> {
        if let Some(chain) = ChainBatches::new(planned, responder, shocks) {
            return Some(Self::Chain(Box::new(chain)));
        }
        if !matches!(responder, Responder::Fixed) {
            return None;
        }
        NetworkBatches::new(planned.model(), planned.plan(), shocks).map(|network| Self::Network(Box::new(network)))
    }

    pub fn workspace(&self) -> Workspace {
        match self {
            Self::Chain(chain) => Workspace::Chain(chain.workspace()),
            Self::Network(network) => Workspace::Network(Box::new(network.workspace())),
        }
    }

    /// Plays up to [`BATCHES_TOGETHER`] batches, with the widest vector instructions that the processor has.
    /// Adds all of their runs to `runs`, and fills the `traces` of the first few.
    ///
    /// Returns the runs, counted from the first of these, that the layout does not fit. Their figures mean nothing, and
    /// the plain simulator must play them.
    #[must_use]
    pub fn play(
        &self,
        draws: &[Vec<F64x16>],
        work: &mut Workspace,
        traces: &mut [Trace],
        runs: &mut Vec<Run>,
    ) -> Vec<usize> {
        match (self, work) {
            (Self::Chain(chain), Workspace::Chain(work)) => {
                chain.play(draws, work, traces, runs);
                Vec::new()
            }
            (Self::Network(network), Workspace::Network(work)) => network.play(draws, work, traces, runs),
            _ => unreachable!("a workspace belongs to the batches that made it"),
        }
    }
}

/// What the layout for simple chains can play.
fn supports(feature: Feature) -> bool {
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

enum ResponseTables {
    Fixed(FixedTables),
    Adaptive(AdaptiveTables),
}

enum Scratch {
    Fixed(fixed::FixedScratch),
    Adaptive(Box<Decisions>),
}

pub(super) struct ChainBatches {
    response: ResponseTables,
    terms: Terms,
    start: Position,
}

/// How many batches play each period together, so that its tables are fetched from memory once for them all.
pub(super) const BATCHES_TOGETHER: usize = 8;

pub(super) struct ChainWorkspace {
    books: Vec<Books>,
    scratch: Scratch,
}

impl ChainBatches {
    fn new(planned: &Evaluation, responder: &Responder<'_>, shocks: &Shocks) -> Option<Self> {
        let model = planned.model();
        let plan = planned.plan();
        let calendar = planned.model().calendar();
        let has_tables = matches!(responder, Responder::Fixed | Responder::Adaptive(_));
        if !has_tables || model.unsupported(supports).is_some() || !gate::chain_can_bind(model, shocks) {
            return None;
        }
        let places = Places::of(model, plan.design());
        let mut binder = ShockBinder::new(model, plan.design(), shocks);
        let response = match responder {
            Responder::Adaptive(adaptive) => {
                ResponseTables::Adaptive(AdaptiveTables::new(model, plan, &adaptive.reference, &mut binder))
            }
            _ => ResponseTables::Fixed(FixedTables::new(model, plan, &places, &mut binder)),
        };
        let mut by_stock =
            |column| places.stocks().map(|(dc, product)| binder.at_step(column, [dc.0, product.0, 0, 0], 0)).collect();
        let initial = by_stock(Column::InitialStock);
        let residual = by_stock(Column::ResidualValue);
        let sources = model
            .suppliers()
            .flat_map(|supplier| model.materials().map(move |material| [supplier.0, material.0, 0, 0]));
        let of_year = |year| sources.clone().map(|cell| binder.at_step(Column::AnnualCapacity, cell, year)).collect();
        let terms = Terms {
            harvests: (0..calendar.years()).map(of_year).collect(),
            budget: binder.finance(FinanceKey::Budget),
            credit_limit: binder.finance(FinanceKey::CreditLimit),
            interest_rate: binder.finance(FinanceKey::InterestRate),
            payment_delay: model.finance().payment_delay(),
            products: ProductTerms::of(model),
            smallest: SmallestTerms::of(model),
            seasons: calendar.seasons(),
            periods: calendar.period_count(),
            book_value: book_value(model, plan.design()),
            factors: binder.factors,
            initial,
            residual,
        };
        Some(Self { response, terms, start: Position::empty(model, &places) })
    }

    fn workspace(&self) -> ChainWorkspace {
        let scratch = match &self.response {
            ResponseTables::Fixed(tables) => Scratch::Fixed(tables.workspace()),
            ResponseTables::Adaptive(tables) => Scratch::Adaptive(Box::new(Decisions::new(tables))),
        };
        ChainWorkspace { books: vec![Books::empty(self.start.clone(), self.terms.periods); BATCHES_TOGETHER], scratch }
    }

    fn play(&self, draws: &[Vec<F64x16>], work: &mut ChainWorkspace, traces: &mut [Trace], runs: &mut Vec<Run>) {
        // The tables of `fixed` are small, so it gains more from keeping one batch's goods in the nearest cache.
        let together = if matches!(self.response, ResponseTables::Fixed(_)) { 1 } else { BATCHES_TOGETHER };
        let mut traces = traces.chunks_mut(together * WIDTH);
        for draws in draws.chunks(together) {
            play(self, draws, work, traces.next().unwrap_or_default(), runs);
        }
    }
}

vectorised! {
    fn play(
        batches: &ChainBatches,
        draws: &[Vec<F64x16>],
        work: &mut ChainWorkspace,
        traces: &mut [Trace],
        runs: &mut Vec<Run>,
    ) {
        play_periods(batches, draws, work, traces, runs);
    }
}

#[inline(always)]
fn play_periods(
    batches: &ChainBatches,
    draws: &[Vec<F64x16>],
    work: &mut ChainWorkspace,
    traces: &mut [Trace],
    runs: &mut Vec<Run>,
) {
    let all_books = &mut work.books[..draws.len()];
    for (books, draws) in all_books.iter_mut().zip(draws) {
        books.open(&batches.terms, draws);
    }
    for period in 0..batches.terms.periods {
        for (n, books) in all_books.iter_mut().enumerate() {
            let liquidity = books.begin(&batches.terms, period);
            let totals = match (&batches.response, &mut work.scratch) {
                (ResponseTables::Fixed(tables), Scratch::Fixed(work)) => {
                    tables.play(period, &books.slots, &mut books.position, work)
                }
                (ResponseTables::Adaptive(tables), Scratch::Adaptive(decided)) => {
                    tables.play(period, &batches.terms.products, &books.slots, liquidity, &mut books.position, decided)
                }
                _ => unreachable!("a workspace belongs to the batches that made it"),
            };
            let low = books.settle(&batches.terms, period, &totals);
            if n * WIDTH < traces.len() {
                let stock = F64x16::sum_of(&books.position.stock);
                for (trace, run) in traces[n * WIDTH..].iter_mut().zip(0..WIDTH) {
                    trace.push([low.0[run], stock.0[run]]);
                }
            }
        }
    }
    for books in all_books {
        runs.extend(books.close(&batches.terms));
    }
}

#[cfg(test)]
mod tests {
    use crate::random_model::RandomCase;
    use crate::{Response, StressTest, evaluate, parse_model, parse_plan, parse_shocks};

    const SHOCKS: &str = "shocks:
      - {target: [supply.annual_capacity, supply.period_capacity], per: [supplier, year], scale: {normal: {mean: 1, sd: 0.4}}}
      - {target: supply.price, per: [year], scale: {lognormal: {mean: 1, sd: 0.4}}}
      - {target: plants.capacity, per: [plant, period], scale: {discrete: {1: 70%, 0.2: 30%}}}
      - {target: demand.quantity, per: [customer, year], scale: {normal: {mean: 1, sd: 0.3}}}
      - {target: [finance.budget, finance.credit_limit], scale: {uniform: {min: 0.05, max: 1.2}}}";

    #[test]
    fn a_run_of_a_simple_chain_does_not_depend_on_the_others_in_its_batch() {
        let mut checked = 0;
        for seed in 0..60 {
            let chain = RandomCase::new(seed);
            let model = parse_model(&chain.model(), "model.yaml").unwrap();
            let planned = evaluate(&model, &parse_plan(&chain.design(), "plan.yaml", &model).unwrap()).unwrap();
            let Ok(shocks) = parse_shocks(SHOCKS, "shocks.yaml", &model) else { continue };
            for response in [Response::Fixed, Response::Adaptive] {
                let test = StressTest::new(&shocks).add(&planned, response).unwrap();
                assert_eq!(
                    test.play_some(0..64).unwrap()[7..],
                    test.play_some(7..64).unwrap(),
                    "seed {seed}, {response}"
                );
            }
            checked += 1;
        }
        assert!(checked > 30);
    }
}
