//! What there is to work with in a period, before anything is decided.

use rustc_hash::FxHashMap;

use crate::model::{Model, Period};
use crate::network::{Allowance, ByStock, Network, Resource, Stock};
use crate::simulate::Situation;

pub(super) struct Position<'a> {
    pub situation: &'a Situation<'a>,
    pub network: Network<'a>,
    pub period: Period,
    /// What comes to each stock in this period, whatever is decided.
    pub arrived: ByStock,
    /// What the goods on the way will bring to customers in later periods, and use of resources from now on.
    will_arrive: FxHashMap<(Stock, Period), f64>,
    will_use: FxHashMap<(Resource, Period), f64>,
}

impl<'a> Position<'a> {
    pub fn of(situation: &'a Situation<'a>) -> Self {
        let model = situation.rules();
        let period = situation.period();
        let mut position = Self {
            situation,
            network: Network::new(model, situation.design()),
            period,
            arrived: ByStock::filled(model, 0.0),
            will_arrive: FxHashMap::default(),
            will_use: FxHashMap::default(),
        };
        for stock in Stock::at_sites(model) {
            position.arrived[stock] = stock.arriving(model, period);
        }
        for shipment in &situation.state.on_the_way {
            let activity = position.network.activity(shipment.flow, shipment.left_in);
            for &(stock, amount) in &activity.gives {
                if shipment.arrives_in == period {
                    position.arrived[stock] += shipment.quantity * amount;
                } else {
                    *position.will_arrive.entry((stock, shipment.arrives_in)).or_default() +=
                        shipment.quantity * amount;
                }
            }
            for used in &activity.end.uses {
                *position.will_use.entry((used.resource, shipment.arrives_in)).or_default() +=
                    shipment.quantity * used.amount;
            }
        }
        position
    }

    /// Today's values are known. Those of later periods are as forecast.
    fn model_for(&self, period: Period) -> &'a Model {
        if period == self.period { self.network.model } else { self.situation.forecast() }
    }

    pub fn on_hand(&self, stock: Stock) -> f64 {
        self.situation.state.opening_stock(stock, self.network.model) + self.arrived[stock]
    }

    /// What a customer will still take in a period, beyond what is on the way to it.
    pub fn still_taken(&self, stock: Stock, period: Period) -> f64 {
        let mut waiting = self.situation.state.held[stock];
        let mut still_taken = 0.0;
        for then in (self.period.0..=period.0).map(Period) {
            let Some(sale) = stock.sale(self.model_for(then), then) else { break };
            let arrives = if then == self.period {
                Some(self.arrived[stock])
            } else {
                self.will_arrive.get(&(stock, then)).copied()
            };
            let wanted = sale.demand + waiting;
            still_taken = sale.most(wanted) - arrives.unwrap_or(0.0);
            waiting = if sale.backorder_cost.is_some() { (wanted - arrives.unwrap_or(0.0)).max(0.0) } else { 0.0 };
        }
        still_taken.max(0.0)
    }

    /// What may still be used of a resource in a period.
    pub fn room(&self, resource: Resource, period: Period) -> f64 {
        if self.network.missing_provider(resource, period).is_some() {
            return 0.0;
        }
        let limit = match Network::new(self.model_for(period), self.network.design).allowance(resource, period) {
            Allowance::EachPeriod(limit) => limit,
            Allowance::EachYear(yearly) => yearly.available(self.situation.state.left[resource]),
            Allowance::InAll(limit) => limit - self.situation.state.used[resource],
            // These are no physical limits, and a response may break them.
            Allowance::ShareOfDemand { .. } | Allowance::AtLeast(_) => f64::INFINITY,
        };
        (limit - self.will_use.get(&(resource, period)).copied().unwrap_or(0.0)).max(0.0)
    }
}

/// The factor, at most 1, that brings `used` within `limit`.
pub(super) fn factor_within(used: f64, limit: f64) -> f64 {
    if used > limit { limit / used } else { 1.0 }
}
