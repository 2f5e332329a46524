//! `fixed` for any model, laid out once by walking its network, and played for a batch of runs at a time.
//!
//! Only the plan's own flows are laid out. Whatever a period needs of them, such as what is used of a resource or what
//! is owed to a supplier, is a weighted sum of their quantities.

mod books;
mod cuts;
mod cutter;
mod flows;
mod harvests;
mod limits;
mod sales;
mod state;
mod stores;
mod terms;
#[cfg(test)]
mod tests;

use super::binder::ShockBinder;
use super::factors::Factors;
use super::gate::network_can_bind;
use crate::finance::sites::book_value;
use crate::model::features::Feature;
use crate::model::{Model, Period};
use crate::network::{Allowance, Network, Resource};
use crate::plan::Plan;
use crate::policy::query::{Sum, Value};
use crate::shocks::Shocks;
use crate::simd::double::{F64x16, ONE, ZERO};
use crate::simd::{WIDTH, vectorised};
use crate::stress::runs::{Run, Trace};
use crate::tolerance::{SmallestTerms, breach};

use books::{Books, Finance, PeriodMoney};
use cuts::Cuts;
use flows::{PeriodFlows, PlannedFlows, WeightedSum};
use harvests::Harvests;
use limits::{Arrival, limited_over_the_horizon};
use sales::Customer;
use state::State;
use stores::{Stored, Stores};
use terms::Terms;

/// What this layout can play.
fn supports(feature: Feature) -> bool {
    use Feature::*;
    match feature {
        Availability | Throughput | Outsourcing | OutsourcingShares | OpeningCosts | Shrink | InitialStock
        | ResidualValue | OptionalDemand | CreditLimit | Interest | PaymentDelay | StockOfNoVolume => true,
        Recipes | Materials | PlantStores | BetweenPlants | Direct | LeadTimes | Arriving | ShelfLife | Disposal
        | MinimumStock | OpenMarkets | Backorders => true,
        Contracts | MustTake | PaymentTerms | CashItems | Loans | CreditByPeriod | BorrowingBase | Deposits | Tax => {
            true
        }
    }
}

pub(in crate::stress) struct NetworkBatches {
    factors: Factors,
    must_be_positive: Vec<Sum>,
    periods: Vec<PeriodTables>,
    finance: Finance,
    /// By stock at a site.
    initial: Vec<Value>,
    /// By resource that has a limit over the whole horizon.
    horizon_limits: Vec<Allowance>,
    smallest: SmallestTerms,
    book_value: f64,
    counts: Counts,
}

/// The lengths of a batch's vectors.
struct Counts {
    quantities: usize,
    stocks: usize,
    sources: usize,
    products: usize,
}

struct PeriodTables {
    harvests: Harvests,
    arrivals: Vec<Arrival>,
    cuts: Cuts,
    stores: Stores,
    customers: Vec<Customer>,
    /// By resource that has a limit over the whole horizon.
    used: Vec<WeightedSum>,
    money: PeriodMoney,
}

pub(in crate::stress) struct NetworkWorkspace {
    state: State,
    books: Books,
}

impl NetworkBatches {
    /// `None` where the model or the shocks need the plain simulator.
    pub fn new(model: &Model, plan: &Plan, shocks: &Shocks) -> Option<Self> {
        if model.unsupported(supports).is_some() || !network_can_bind(model, shocks) {
            return None;
        }
        let network = Network::new(model, plan.design());
        let mut terms = Terms::new(network, ShockBinder::new(model, plan.design(), shocks));
        let planned = PlannedFlows::new(network, plan);
        let smallest = SmallestTerms::of(model);
        let limited = limited_over_the_horizon(model);
        let mut periods = Vec::new();
        for period in model.calendar().periods() {
            let flows = PeriodFlows::new(&planned, period, &mut terms);
            periods.push(PeriodTables {
                harvests: Harvests::new(plan, &flows, &mut terms),
                arrivals: Arrival::all(&flows, &mut terms),
                cuts: Cuts::new(&flows, &mut terms),
                stores: Stores::new(&flows, &smallest, &mut terms),
                customers: Customer::all(&flows, &mut terms),
                used: limited.iter().map(|&resource| flows.starting.used.get((resource, period))).collect(),
                money: PeriodMoney::new(&flows, &mut terms),
            });
        }
        for &stock in planned.at_sites.iter().filter(|stock| stock.keeper(model).is_some()) {
            terms.require_store(stock);
        }
        Some(Self {
            periods,
            finance: Finance::new(&planned.at_sites, &mut terms),
            initial: planned.at_sites.iter().map(|&stock| terms.initial(stock)).collect(),
            horizon_limits: limited.iter().map(|&resource| network.allowance(resource, Period::FIRST)).collect(),
            smallest,
            book_value: book_value(model, plan.design()),
            counts: Counts {
                quantities: planned.position_count,
                stocks: planned.stock_count,
                sources: Resource::all_yearly(model).count(),
                products: model.products().len(),
            },
            must_be_positive: terms.must_be_positive,
            factors: terms.binder.factors,
        })
    }

    pub fn workspace(&self) -> NetworkWorkspace {
        let zeros = |count| vec![ZERO; count];
        let state = State {
            quantities: zeros(self.counts.quantities),
            held: zeros(self.counts.stocks),
            largest: zeros(self.counts.stocks),
            arrived: zeros(self.initial.len()),
            left_over: zeros(self.initial.len()),
            lots: zeros(self.periods[0].stores.lot_count),
            left: zeros(self.counts.sources),
            bought: zeros(self.counts.sources),
            used: zeros(self.horizon_limits.len()),
            demand: zeros(self.counts.products),
            ..State::default()
        };
        NetworkWorkspace { state, books: Books::new(self.periods.len()) }
    }

    /// As [`Batches::play`](super::Batches::play).
    pub fn play(
        &self,
        draws: &[Vec<F64x16>],
        work: &mut NetworkWorkspace,
        traces: &mut [Trace],
        runs: &mut Vec<Run>,
    ) -> Vec<usize> {
        let mut traces = traces.chunks_mut(WIDTH);
        let mut misfits = Vec::new();
        for (batch, draws) in draws.iter().enumerate() {
            runs.extend(self.play_batch(draws, work, traces.next().unwrap_or_default()));
            let mut fits = ONE;
            for sum in &self.must_be_positive {
                fits = fits.only(sum.of(&work.state.slots));
            }
            misfits.extend((0..WIDTH).filter(|&run| fits.0[run] == 0.0).map(|run| batch * WIDTH + run));
        }
        misfits
    }

    fn play_batch(&self, draws: &[F64x16], work: &mut NetworkWorkspace, traces: &mut [Trace]) -> [Run; WIDTH] {
        let NetworkWorkspace { state, books } = work;
        self.factors.work_out(draws, &mut state.slots);
        state.reset();
        for (held, initial) in state.held.iter_mut().zip(&self.initial) {
            *held = initial.of(&state.slots);
        }
        books.open(&self.finance, &state.slots);
        let mut stock_value = ZERO;
        for tables in &self.periods {
            open(tables, state);
            cutter::cut_to_fit(&tables.cuts, state);
            let stored = store(&tables.stores, state);
            trade(tables, self.smallest.of_any_product, state, books);
            let low_cash = settle(&tables.money, &self.finance, &stored, state, books);
            for (run, trace) in traces.iter_mut().enumerate() {
                trace.push([low_cash.0[run], stored.quantity.0[run]]);
            }
            stock_value = stored.value;
        }
        self.runs(stock_value, state, books)
    }

    fn runs(&self, stock_value: F64x16, state: &State, books: &Books) -> [Run; WIDTH] {
        let gain = books.gain_in_money(&self.finance, self.periods.len(), &state.slots) + stock_value + self.book_value;
        let mut too_much = ZERO;
        let mut too_little = ZERO;
        for (allowance, &used) in self.horizon_limits.iter().zip(&state.used) {
            let Allowance::ShareOfDemand { product, least, most } = *allowance else { continue };
            let demand = state.demand[product.index()];
            let term = self.smallest.of_item(product.into()).into();
            too_little += breach(demand * least, used, term);
            if most.is_finite() {
                too_much += breach(used, demand * most, term);
            }
        }
        let demand = F64x16::sum_of(&state.demand);
        let fill_rate = (state.totals.served / demand).where_else(demand, 1.0);
        std::array::from_fn(|run| Run {
            gain: gain.0[run],
            lowest_cash: books.ledger.lowest_cash.0[run],
            funding_gap: books.ledger.funding_gap.0[run],
            fill_rate: fill_rate.0[run],
            waste: state.totals.waste.0[run],
            out_of_cash: books.out_of_cash.0[run] as u32,
            lacks_demand: state.totals.lacks_demand.0[run] > 0.0,
            outsources_too_much: too_much.0[run] > 0.0,
            outsources_too_little: too_little.0[run] > 0.0,
            lacks_stock: state.totals.lacks_stock.0[run] > 0.0,
        })
    }
}

vectorised! {
    /// All that happens before the period's flows are decided.
    fn open(tables: &PeriodTables, state: &mut State) {
        tables.harvests.open(state);
        for arrival in &tables.arrivals {
            arrival.turn_away_surplus(state);
        }
        tables.stores.open(state);
    }

    fn store(stores: &Stores, state: &mut State) -> Stored {
        stores.keep(state);
        stores.close(state)
    }

    fn trade(tables: &PeriodTables, smallest_term: f64, state: &mut State, books: &mut Books) {
        for customer in &tables.customers {
            customer.serve(smallest_term, state, books);
        }
        tables.harvests.close(state, books);
        for (so_far, today) in state.used.iter_mut().zip(&tables.used) {
            *so_far += today.of(&state.quantities, &state.slots);
        }
    }

    fn settle(money: &PeriodMoney, finance: &Finance, stored: &Stored, state: &State, books: &mut Books) -> F64x16 {
        books.close_period(money, finance, stored, state)
    }
}
