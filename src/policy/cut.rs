//! A period's flows, cut down until they break no physical rule.

use crate::model::Period;
use crate::network::{Activity, Allowance, Balance, ByResource, ByStock, Network, Resource, Stock};
use crate::plan::{Flow, FlowTable, Flows};
use crate::simulate::Situation;

/// A rest of less than this share of what came in is rounding, and is not discarded.
const ROUNDING: f64 = 1e-12;

/// The factor, at most 1, that brings `used` within `limit`.
fn factor_within(used: f64, limit: f64) -> f64 {
    if used > limit { limit / used } else { 1.0 }
}

struct Wanted {
    flow: Flow,
    activity: Activity,
    quantity: f64,
}

/// The flows that are wanted, made to break no physical rule. Flows that share a limit are cut in proportion, upstream
/// first. What then has nowhere to go is discarded, and a wanted discard from a store is made as far as stock is left.
pub(super) fn cut_to_fit(situation: &Situation<'_>, wanted: impl Iterator<Item = (Flow, f64)>) -> Flows {
    let mut cutter = Cutter::new(situation);
    let mut flows: Vec<Wanted> = wanted
        .map(|(flow, quantity)| Wanted { flow, activity: cutter.network.activity(flow, cutter.period), quantity })
        .filter(|wanted| cutter.network.can_run(&wanted.activity, cutter.period))
        .collect();
    flows.sort_by_key(|wanted| wanted.flow.table());
    for wanted in flows.iter().filter(|wanted| !wanted.activity.is_discard()) {
        for &(stock, amount) in &wanted.activity.takes {
            cutter.planned_out[stock] += wanted.quantity * amount;
        }
    }
    for table in flows.chunk_by_mut(|a, b| a.flow.table() == b.flow.table()) {
        if table[0].flow.table() == FlowTable::Discards {
            cutter.discard_as_wanted(table);
        } else {
            cutter.cut_to_demand(table);
            cutter.cut_to_stock(table);
            cutter.cut_to_resources(table);
            cutter.carry_out(table);
        }
    }
    let kept = flows.into_iter().map(|wanted| (wanted.flow, wanted.quantity));
    Flows(kept.chain(cutter.forced_discards()).filter(|&(_, quantity)| quantity > 0.0).collect())
}

struct Cutter<'a> {
    network: Network<'a>,
    period: Period,
    /// What is in each stock after the flows so far. For a customer, that is what has been delivered.
    level: ByStock,
    came_in: ByStock,
    /// What the wanted flows would take from each stock, before any is cut.
    planned_out: ByStock,
    /// What may still be used of each resource in this period.
    room: ByResource,
}

impl<'a> Cutter<'a> {
    fn new(situation: &Situation<'a>) -> Self {
        let model = situation.rules();
        let network = Network::new(model, situation.design());
        let period = situation.period();
        let empty = ByStock::filled(model, 0.0);
        let mut level = empty.clone();
        for stock in Stock::all(model).filter(|&stock| situation.state.held[stock] > 0.0) {
            level[stock] = situation.state.opening_stock(stock, model);
        }
        let mut room = ByResource::filled(model, 0.0);
        for resource in Resource::all(model).filter(|&resource| network.closed_site(resource, period).is_none()) {
            room[resource] = match network.allowance(resource, period) {
                Allowance::EachPeriod(limit) => limit,
                Allowance::EachYear(yearly) => yearly.available(situation.state.left[resource]),
                // A share of demand is no physical limit, and a response may break it.
                Allowance::ShareOfDemand { .. } => f64::INFINITY,
            };
        }
        Self { network, period, level, came_in: empty.clone(), planned_out: empty, room }
    }

    fn balance(&self, stock: Stock) -> Balance {
        stock.balance(self.network.model, self.period)
    }

    /// What some flows together take from each stock, or give to it.
    fn totals(&self, flows: &[Wanted], side: fn(&Activity) -> &[(Stock, f64)]) -> ByStock {
        let mut totals = ByStock::filled(self.network.model, 0.0);
        for wanted in flows {
            for &(stock, amount) in side(&wanted.activity) {
                totals[stock] += wanted.quantity * amount;
            }
        }
        totals
    }

    fn cut_to_demand(&self, flows: &mut [Wanted]) {
        let given = self.totals(flows, |activity| &activity.gives);
        for wanted in flows {
            for &(stock, _) in &wanted.activity.gives {
                if let Balance::Sold(sale) = self.balance(stock) {
                    wanted.quantity *= factor_within(given[stock], (sale.demand - self.level[stock]).max(0.0));
                }
            }
        }
    }

    /// What cannot be kept goes out in the planned proportions, be it more or less than was planned.
    fn cut_to_stock(&self, flows: &mut [Wanted]) {
        let taken = self.totals(flows, |activity| &activity.takes);
        for wanted in flows {
            let factor = |&(stock, _): &(Stock, f64)| match self.balance(stock) {
                Balance::PassedOn => self.came_in[stock] / self.planned_out[stock],
                Balance::Stored(_) | Balance::Sold(_) => factor_within(taken[stock], self.level[stock]),
            };
            wanted.quantity *= wanted.activity.takes.iter().map(factor).reduce(f64::min).unwrap_or(1.0);
        }
    }

    /// To each flow's first resource, then to its second, and so on.
    fn cut_to_resources(&self, flows: &mut [Wanted]) {
        let mut used = ByResource::filled(self.network.model, 0.0);
        for position in 0..flows.iter().map(|wanted| wanted.activity.uses.len()).max().unwrap_or(0) {
            used.fill(0.0);
            for wanted in &*flows {
                for &(resource, amount) in &wanted.activity.uses {
                    used[resource] += wanted.quantity * amount;
                }
            }
            for wanted in &mut *flows {
                if let Some(&(resource, _)) = wanted.activity.uses.get(position) {
                    wanted.quantity *= factor_within(used[resource], self.room[resource]);
                }
            }
        }
    }

    fn carry_out(&mut self, flows: &[Wanted]) {
        for Wanted { activity, quantity, .. } in flows {
            for &(stock, amount) in &activity.takes {
                self.level[stock] = (self.level[stock] - quantity * amount).max(0.0);
            }
            for &(stock, amount) in &activity.gives {
                self.level[stock] += quantity * amount;
                self.came_in[stock] += quantity * amount;
            }
            for &(resource, amount) in &activity.uses {
                self.room[resource] = (self.room[resource] - quantity * amount).max(0.0);
            }
        }
    }

    /// Only from stores. What cannot be kept is discarded as far as it must be, and no further.
    fn discard_as_wanted(&mut self, discards: &mut [Wanted]) {
        for wanted in discards {
            let (stock, _) = wanted.activity.takes[0];
            let is_store = matches!(self.balance(stock), Balance::Stored(_));
            wanted.quantity = if is_store { wanted.quantity.min(self.level[stock]) } else { 0.0 };
            self.level[stock] -= wanted.quantity;
        }
    }

    /// Output that no flow takes, and stock that does not fit into its room.
    fn forced_discards(&self) -> Vec<(Flow, f64)> {
        let model = self.network.model;
        let left_over = Stock::all(model).filter(|&stock| self.level[stock] > 0.0 && stock.discard().is_some());
        let left_over: Vec<(Stock, Balance)> = left_over.map(|stock| (stock, self.balance(stock))).collect();
        let mut stored = ByResource::filled(model, 0.0);
        for &(stock, balance) in &left_over {
            if let Balance::Stored(store) = balance {
                stored[store.room] += self.level[stock] * store.volume;
            }
        }
        let discard = |(stock, balance): (Stock, Balance)| {
            let share = match balance {
                Balance::PassedOn if self.level[stock] > ROUNDING * self.came_in[stock] => 1.0,
                Balance::Stored(store) => 1.0 - factor_within(stored[store.room], self.room[store.room]),
                Balance::PassedOn | Balance::Sold(_) => 0.0,
            };
            Some((stock.discard()?, share * self.level[stock]))
        };
        left_over.into_iter().filter_map(discard).collect()
    }
}
