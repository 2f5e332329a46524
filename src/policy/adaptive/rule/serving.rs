//! The adaptive rule: moving customers to other centres, and giving up the poorest margins.

use super::decider::{Decider, ROUNDING};
use crate::simd::double::{F64x16, ONE, ZERO};
use crate::simd::vectorised;

/// What the centre that takes over a customer must have.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Recourse {
    /// Only throughput: the goods are found afterwards.
    Room,
    /// Stock above its target.
    Surplus,
    /// Outsourcing, which with the delivery costs less than at the customer's own centre.
    CheaperOutsourcing,
    Outsourcing,
    AnyStock,
}

vectorised! {
    pub(super) fn relieve_centres(decider: &mut Decider<'_>) {
        decider.relieve_centres();
    }

    pub(super) fn cover_shortages(decider: &mut Decider<'_>) {
        decider.cover_shortages();
    }

    pub(super) fn move_away(decider: &mut Decider<'_>, portion: u32, most: F64x16, recourse: Recourse) -> F64x16 {
        decider.move_away(portion, most, recourse)
    }

    pub(super) fn give_up(decider: &mut Decider<'_>, lane: usize, most: F64x16) -> F64x16 {
        decider.give_up(lane, most)
    }
}

impl Decider<'_> {
    #[inline(always)]
    pub(super) fn sent(&self, lane: usize) -> F64x16 {
        self.decided.sent(&self.stage.deliveries, lane, self.slots)
    }

    #[inline(always)]
    pub(super) fn send(&mut self, index: usize, more: F64x16) {
        let lane = &self.stage.deliveries.lanes[index];
        self.decided.sent.put(index, self.sent(index) + more);
        self.decided.holdings[lane.stock].delivered += more;
        self.decided.throughput[lane.centre] -= more * self.products.volume[self.stage.stocks[lane.stock].product];
        self.totals.costs += more * lane.cost.of(self.slots);
    }

    /// Gives up at most `most` of what a lane carries, and returns how much.
    #[inline(always)]
    fn give_up(&mut self, lane: usize, most: F64x16) -> F64x16 {
        let n = self.stage.deliveries.lanes[lane].portion;
        let portion = &self.stage.deliveries.portions[n];
        let lost = most.min(self.sent(lane)).max(0.0);
        self.send(lane, ZERO - lost);
        self.decided.given_up.add(n, lost);
        self.totals.costs += lost * portion.penalty.of(self.slots);
        self.totals.sales -= lost * portion.price.of(self.slots);
        lost
    }

    /// What serving a unit on this lane is worth, before the cost of the goods.
    #[inline(always)]
    pub(super) fn margin(&self, lane: usize) -> F64x16 {
        let lane = &self.stage.deliveries.lanes[lane];
        let portion = &self.stage.deliveries.portions[lane.portion];
        if portion.is_required {
            f64::INFINITY.into()
        } else {
            portion.price.of(self.slots) + portion.penalty.of(self.slots) - lane.cost.of(self.slots)
        }
    }

    /// Of buying a unit in at a lane's centre, and delivering it.
    #[inline(always)]
    pub(super) fn outsourced_cost(&self, lane: usize) -> F64x16 {
        let lane = &self.stage.deliveries.lanes[lane];
        self.stage.stock_terms[lane.stock].outsourcing_price.of(self.slots) + lane.cost.of(self.slots)
    }

    /// Moves at most `most` of a portion from its own centre to others, the cheapest first, and returns how much.
    #[inline(always)]
    fn move_away(&mut self, portion: u32, most: F64x16, recourse: Recourse) -> F64x16 {
        let stage = self.stage;
        let slots = self.slots;
        let portion = &stage.deliveries.portions[portion as usize];
        let wanted = most.min(self.sent(portion.lanes.start));
        let mut rest = wanted;
        for index in portion.lanes.clone().skip(1) {
            if !rest.any_positive() {
                break;
            }
            let lane = &stage.deliveries.lanes[index];
            let margin = self.margin(index);
            let there = &self.decided.holdings[lane.stock];
            let room = self.products.units_in(self.decided.throughput[lane.centre], portion.product);
            let passable = room.min(rest).only(lane.has_lane.of(slots)).only(margin);
            let moved = match recourse {
                Recourse::Room => passable,
                Recourse::Surplus => passable.min(there.surplus()),
                Recourse::AnyStock => passable.min(there.goods - there.delivered),
                Recourse::CheaperOutsourcing => {
                    let saving = self.outsourced_cost(portion.lanes.start) - self.outsourced_cost(index);
                    self.outsource(lane.stock, passable.only(saving))
                }
                Recourse::Outsourcing => self.outsource(
                    lane.stock,
                    passable.only(margin - stage.stock_terms[lane.stock].outsourcing_price.of(slots)),
                ),
            };
            let moved = moved.max(0.0);
            if moved.any_positive() {
                self.send(index, moved);
                rest -= moved;
            }
        }
        self.send(portion.lanes.start, rest - wanted);
        wanted - rest
    }

    /// Finds other centres for customers whose lane is gone or whose centre is over its throughput.
    #[inline(always)]
    fn relieve_centres(&mut self) {
        let deliveries = &self.stage.deliveries;
        let slots = self.slots;
        for &n in &deliveries.may_lose_lane {
            let own = deliveries.portions[n as usize].lanes.start;
            let stranded = self.sent(own) * (ONE - deliveries.lanes[own].has_lane.of(slots));
            if stranded.any_positive() {
                let moved = move_away(self, n, stranded, Recourse::Room);
                give_up(self, own, stranded - moved);
            }
        }
        for (centre, orders) in deliveries.by_centre.iter().enumerate() {
            let rounding = self.stage.centres[centre].throughput.of(slots) * ROUNDING;
            for (position, &n) in orders.to_move.iter().chain(&orders.to_give_up).enumerate() {
                let excess = (ZERO - self.decided.throughput[centre]).if_above(rounding);
                let portion = &deliveries.portions[n as usize];
                if !excess.any_positive() {
                    break;
                }
                let volume = self.products.volume[portion.product];
                if volume == 0.0 {
                    continue;
                }
                let units = excess * (1.0 / volume);
                if position < orders.to_move.len() {
                    move_away(self, n, units, Recourse::Room);
                } else {
                    give_up(self, portion.lanes.start, units);
                }
            }
        }
    }

    /// The lanes to which customers were moved, in an order that does not depend on the batch.
    pub(super) fn detours(&self) -> Vec<usize> {
        let deliveries = &self.stage.deliveries;
        let is_detour = |&lane: &usize| deliveries.portions[deliveries.lanes[lane].portion].lanes.start != lane;
        let mut lanes: Vec<usize> = self.decided.sent.set.iter().copied().filter(is_detour).collect();
        lanes.sort_unstable_by_key(|&lane| lane as u32);
        lanes
    }

    /// Where a centre lacks goods: other centres' surplus, then the outsourcing that is needed sooner or later, then any
    /// stock at all, and then more outsourcing as far as it pays.
    #[inline(always)]
    fn cover_shortages(&mut self) {
        let stage = self.stage;
        let count = self.stage.products.len();
        for (n, orders) in stage.deliveries.by_stock.iter().enumerate() {
            for recourse in [Recourse::Surplus, Recourse::AnyStock, Recourse::Outsourcing] {
                if !self.decided.holdings[n].lack(ZERO).any_positive() {
                    break;
                }
                match recourse {
                    Recourse::AnyStock => super::rationing::outsource_if_needed(self, n),
                    Recourse::Outsourcing => self.outsource_for_today(n),
                    Recourse::Room | Recourse::Surplus | Recourse::CheaperOutsourcing => {}
                }
                for &portion in &orders.to_move {
                    let mut available = ZERO;
                    for other in self.stocks_of(n % count).filter(|&other| other != n) {
                        let there = &self.decided.holdings[other];
                        let spare = match recourse {
                            Recourse::Surplus => there.surplus().if_above(there.goods * ROUNDING),
                            Recourse::Outsourcing | Recourse::CheaperOutsourcing => self.decided.allowance[n % count],
                            Recourse::Room | Recourse::AnyStock => {
                                (there.goods - there.delivered).if_above(there.goods * ROUNDING)
                            }
                        };
                        let room = self.products.units_in(self.decided.throughput[other / count] - ROUNDING, n % count);
                        available += spare.only(room);
                    }
                    let lack = self.decided.holdings[n].lack(ZERO).only(available);
                    if !lack.any_positive() {
                        break;
                    }
                    move_away(self, portion, lack, recourse);
                }
            }
            if self.decided.holdings[n].lack(ZERO).any_positive() {
                let own =
                    orders.to_give_up.iter().map(|&portion| stage.deliveries.portions[portion as usize].lanes.start);
                for lane in
                    own.chain(self.detours().into_iter().filter(|&lane| stage.deliveries.lanes[lane].stock == n))
                {
                    let lack = self.decided.holdings[n].lack(ZERO);
                    give_up(self, lane, lack);
                }
            }
        }
    }

    /// Gives up the customers whose margin is under the outsourcing price, and buys in what the others still lack.
    #[inline(always)]
    fn outsource_for_today(&mut self, n: usize) {
        let deliveries = &self.stage.deliveries;
        let price = self.stage.stock_terms[n].outsourcing_price.of(self.slots);
        // In each run, the search ends at the first customer who would pay.
        let mut searching = self.stage.stocks[n].can_outsource.of(self.slots);
        for &portion in &deliveries.by_stock[n].to_give_up {
            let own = deliveries.portions[portion as usize].lanes.start;
            let quantity = deliveries.portions[portion as usize].quantity.of(self.slots);
            searching = searching.only((price - self.margin(own)).where_else(quantity, 1.0));
            let unprofitable = self.decided.holdings[n].lack(ZERO).only(searching);
            if !unprofitable.any_positive() {
                break;
            }
            give_up(self, own, unprofitable);
        }
        self.outsource(n, self.decided.holdings[n].lack(ZERO));
    }
}
