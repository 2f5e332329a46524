//! The shorter way through a centre's period, for the usual case: only the quantities of demand are uncertain there,
//! and the plan's deliveries fit its throughput. Each stock can then be served and stored on its own, in one pass.

use super::FixedPeriod;
use crate::policy::position::PeriodTotals;
use crate::policy::query::Value;
use crate::simd::double::{F64x16, ONE, ZERO};
use crate::simd::vectorised;
use crate::tolerance::TOLERANCE;

pub(super) struct PlainCentre {
    /// By product.
    stocks: Vec<PlainStock>,
    storage: Value,
}

struct PlainStock {
    deliveries: Vec<PlainDelivery>,
    holding_cost: f64,
    volume: f64,
}

struct PlainDelivery {
    demand: Value,
    planned: f64,
    price: f64,
    /// Less the penalty that it spares.
    cost: f64,
    /// The share of it on which the demand rule is checked.
    required: f64,
}

impl PlainCentre {
    /// `None` where the centre must take the general way.
    pub fn new(stage: &FixedPeriod, centre: usize, volumes: &[f64]) -> Option<Self> {
        let mut stocks = Vec::new();
        let mut passed = 0.0;
        for (stock, &volume) in (centre * volumes.len()..).zip(volumes) {
            let mut deliveries = Vec::new();
            for delivery in &stage.demands[stage.served_from[stock].clone()] {
                passed += delivery.planned * volume;
                deliveries.push(PlainDelivery {
                    demand: delivery.terms.quantity,
                    planned: delivery.planned,
                    price: delivery.terms.price.certain()?,
                    cost: delivery.cost.certain()? - delivery.terms.penalty.certain()?,
                    required: delivery.required,
                });
            }
            stocks.push(PlainStock { deliveries, holding_cost: stage.stocks[stock].certain_holding()?, volume });
        }
        let terms = stage.centres[centre];
        terms.throughput.is_always_at_least(passed).then_some(Self { stocks, storage: terms.storage })
    }
}

impl PlainDelivery {
    #[inline(always)]
    fn demand(&self, slots: &[F64x16]) -> F64x16 {
        slots[self.demand.slot as usize] * self.demand.base
    }

    #[inline(always)]
    fn book(&self, sent: F64x16, demand: F64x16, totals: &mut PeriodTotals) {
        totals.costs += sent * self.cost;
        totals.sales += sent * self.price;
        totals.served += sent;
        if self.required > 0.0 {
            totals.shortage = totals.shortage.max((demand * (1.0 - TOLERANCE) - sent) * self.required);
        }
    }
}

vectorised! {
    /// Makes the deliveries, and stores what is left as far as it fits.
    pub(super) fn play(centre: &PlainCentre, slots: &[F64x16], stocks: &mut [F64x16], totals: &mut PeriodTotals) {
        let mut stored = ZERO;
        let mut holding_costs = ZERO;
        for (on_hand, stock) in stocks.iter_mut().zip(&centre.stocks) {
            match &stock.deliveries[..] {
                [] => {}
                [only] => {
                    let demand = only.demand(slots);
                    let sent = demand.min(only.planned).min(*on_hand);
                    *on_hand -= sent;
                    only.book(sent, demand, totals);
                }
                several => {
                    let mut asked = ZERO;
                    for delivery in several {
                        asked += delivery.demand(slots).min(delivery.planned);
                    }
                    let share = asked.cut_to(*on_hand);
                    *on_hand -= asked.min(*on_hand);
                    for delivery in several {
                        let demand = delivery.demand(slots);
                        delivery.book(demand.min(delivery.planned) * share, demand, totals);
                    }
                }
            }
            stored += *on_hand * stock.volume;
            holding_costs += *on_hand * stock.holding_cost;
        }
        let storage = centre.storage.of(slots);
        if (stored - storage).any_positive() {
            let kept = stored.cut_to(storage);
            totals.waste += F64x16::sum_of(stocks) * (ONE - kept);
            for on_hand in stocks {
                *on_hand *= kept;
            }
            holding_costs *= kept;
        }
        totals.costs += holding_costs;
    }
}
