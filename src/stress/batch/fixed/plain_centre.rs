//! The shorter way through a centre's period, for the usual case: only the quantities of demand are uncertain there,
//! and the plan's deliveries fit its throughput. Each stock can then be served on its own.
//!
//! Serving, booking and storing each have a loop of their own, so that a loop's sums fit in the processor's registers.

use std::ops::Range;

use super::FixedPeriod;
use crate::policy::position::PeriodTotals;
use crate::policy::query::Value;
use crate::simd::double::{F64x16, ONE, ZERO};
use crate::simd::{keep_loop_scalar, vectorised};
use crate::tolerance::TOLERANCE;

pub(super) struct PlainCentre {
    /// First those that have their stock to themselves, and of those first the ones that are not required.
    deliveries: Vec<PlainDelivery>,
    optional_count: usize,
    sole_count: usize,
    /// The others, by stock.
    shared: Vec<Range<usize>>,
    /// By product.
    stocks: Vec<PlainStock>,
    storage: Value,
}

struct PlainStock {
    holding_cost: f64,
    volume: f64,
}

struct PlainDelivery {
    product: usize,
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
        let mut by_stock = Vec::new();
        let mut passed = 0.0;
        for (product, &volume) in volumes.iter().enumerate() {
            let stock = centre * volumes.len() + product;
            let mut deliveries = Vec::new();
            for delivery in &stage.demands[stage.served_from[stock].clone()] {
                passed += delivery.planned * volume;
                deliveries.push(PlainDelivery {
                    product,
                    demand: delivery.terms.quantity,
                    planned: delivery.planned,
                    price: delivery.terms.price.certain()?,
                    cost: delivery.cost.certain()? - delivery.terms.penalty.certain()?,
                    required: delivery.required,
                });
            }
            by_stock.push(deliveries);
            stocks.push(PlainStock { holding_cost: stage.stocks[stock].certain_holding()?, volume });
        }
        let (sole, several): (Vec<_>, Vec<_>) = by_stock.into_iter().partition(|deliveries| deliveries.len() <= 1);
        let mut deliveries: Vec<PlainDelivery> = sole.into_iter().flatten().collect();
        deliveries.sort_by_key(|delivery| delivery.required > 0.0);
        let optional_count = deliveries.partition_point(|delivery| delivery.required == 0.0);
        let sole_count = deliveries.len();
        let mut shared = Vec::new();
        for of_one_stock in several {
            shared.push(deliveries.len()..deliveries.len() + of_one_stock.len());
            deliveries.extend(of_one_stock);
        }
        let terms = stage.centres[centre];
        let plain = Self { deliveries, optional_count, sole_count, shared, stocks, storage: terms.storage };
        terms.throughput.is_always_at_least(passed).then_some(plain)
    }

    /// Fills `sent`, by delivery.
    #[inline(always)]
    fn serve(&self, slots: &[F64x16], stocks: &mut [F64x16], sent: &mut [F64x16], totals: &mut PeriodTotals) {
        for (delivery, sent) in self.deliveries[..self.optional_count].iter().zip(&mut *sent) {
            *sent = delivery.take(delivery.demand(slots), stocks);
        }
        let required = self.optional_count..self.sole_count;
        let mut shortage = totals.shortage;
        for (delivery, sent) in self.deliveries[required.clone()].iter().zip(&mut sent[required]) {
            let demand = delivery.demand(slots);
            let taken = delivery.take(demand, stocks);
            *sent = taken;
            shortage = shortage.max(delivery.shortage(demand, taken));
        }
        totals.shortage = shortage;
        for of_one_stock in &self.shared {
            let deliveries = &self.deliveries[of_one_stock.clone()];
            let on_hand = &mut stocks[deliveries[0].product];
            let mut asked = ZERO;
            for delivery in deliveries {
                asked += delivery.demand(slots).min(delivery.planned);
            }
            let share = asked.cut_to(*on_hand);
            *on_hand -= asked.min(*on_hand);
            for (delivery, sent) in deliveries.iter().zip(&mut sent[of_one_stock.clone()]) {
                keep_loop_scalar();
                let demand = delivery.demand(slots);
                *sent = demand.min(delivery.planned) * share;
                if delivery.required > 0.0 {
                    totals.shortage = totals.shortage.max(delivery.shortage(demand, *sent));
                }
            }
        }
    }

    #[inline(always)]
    fn book(&self, sent: &[F64x16], totals: &mut PeriodTotals) {
        let sent = &sent[..self.deliveries.len()];
        let mut costs = ZERO;
        let mut sales = ZERO;
        for (delivery, &sent) in self.deliveries.iter().zip(sent) {
            costs += sent * delivery.cost;
            sales += sent * delivery.price;
        }
        totals.costs += costs;
        totals.sales += sales;
        totals.served += F64x16::sum_of(sent);
    }

    #[inline(always)]
    fn store(&self, slots: &[F64x16], stocks: &mut [F64x16], totals: &mut PeriodTotals) {
        let mut stored = ZERO;
        let mut holding_costs = ZERO;
        for (&on_hand, stock) in stocks.iter().zip(&self.stocks) {
            stored += on_hand * stock.volume;
            holding_costs += on_hand * stock.holding_cost;
        }
        let storage = self.storage.of(slots);
        if (stored - storage).any_positive() {
            let kept = stored.cut_to(storage);
            let mut all = ZERO;
            for on_hand in stocks {
                all += *on_hand;
                *on_hand *= kept;
            }
            totals.waste += all * (ONE - kept);
            holding_costs *= kept;
        }
        totals.costs += holding_costs;
    }
}

impl PlainDelivery {
    #[inline(always)]
    fn demand(&self, slots: &[F64x16]) -> F64x16 {
        slots[self.demand.slot as usize] * self.demand.base
    }

    /// What it takes from a stock that it has to itself.
    #[inline(always)]
    fn take(&self, demand: F64x16, stocks: &mut [F64x16]) -> F64x16 {
        keep_loop_scalar();
        let on_hand = stocks[self.product];
        let taken = demand.min(self.planned).min(on_hand);
        stocks[self.product] = on_hand - taken;
        taken
    }

    #[inline(always)]
    fn shortage(&self, demand: F64x16, sent: F64x16) -> F64x16 {
        (demand * (1.0 - TOLERANCE) - sent) * self.required
    }
}

vectorised! {
    /// Makes the deliveries, and stores what is left as far as it fits. `sent` is working space.
    pub(super) fn play(
        centre: &PlainCentre,
        slots: &[F64x16],
        stocks: &mut [F64x16],
        sent: &mut [F64x16],
        totals: &mut PeriodTotals,
    ) {
        centre.serve(slots, stocks, sent, totals);
        centre.book(sent, totals);
        centre.store(slots, stocks, totals);
    }
}
