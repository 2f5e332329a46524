//! The adaptive rule: staying within cash, and closing the period's books.

use super::rule::{Holding, Purse, ROUNDING, Step};
use crate::policy::position::Takings;
use crate::simd::double::{F64x16, ONE, ZERO};
use crate::simd::vectorised;

impl Holding {
    /// The mean cost of a unit that comes in.
    #[inline(always)]
    fn unit_cost(&self) -> F64x16 {
        (self.spent / (self.made + self.outsourced)).only(self.made + self.outsourced)
    }

    /// The share of what was to come in that is not forgone.
    #[inline(always)]
    fn share_kept(&self) -> F64x16 {
        (ONE - (self.forgone / (self.made + self.outsourced)).only(self.forgone)).max(0.0)
    }
}

vectorised! {
    pub(super) fn stay_within(step: &mut Step<'_>, purse: Purse) -> Takings {
        step.stay_within(purse)
    }

    fn serve_fewer(step: &mut Step<'_>, short: F64x16) {
        step.serve_fewer(short);
    }
}

impl Step<'_> {
    /// Gives up the least useful spending until the period fits the purse: first goods that were only to be stored,
    /// which also keeps back enough for later commitments, and then customers, the poorest margins first.
    #[inline(always)]
    fn stay_within(&mut self, purse: Purse) -> Takings {
        let mut books = self.books();
        for keeps_reserve in [true, false] {
            let coming = if purse.is_paid_at_once { purse.due + books.sales } else { purse.due };
            let reserve = if keeps_reserve { (F64x16::from(self.stage.commitments) - coming).max(0.0) } else { ZERO };
            let due = books.costs + reserve;
            // A little more than is lacking, lest rounding leave the period a coin short.
            let short = (due - purse.funds).if_above(due * ROUNDING) * (1.0 + ROUNDING);
            if !short.any_positive() {
                break;
            }
            if keeps_reserve {
                self.stock_less(short);
            } else {
                serve_fewer(self, short);
            }
            self.buy_less();
            books = self.books();
        }
        self.close(&mut books);
        books
    }

    #[inline(always)]
    fn stock_less(&mut self, short: F64x16) {
        let mut savings = ZERO;
        for holding in &mut self.decided.holdings {
            holding.forgone = (holding.goods - holding.delivered).min(holding.made + holding.outsourced).max(0.0);
            savings += holding.forgone * holding.unit_cost();
        }
        let share = (short / savings).min(1.0).only(short);
        for holding in &mut self.decided.holdings {
            holding.forgone *= share;
        }
    }

    /// A customer is given up with the goods that were to be got for it; failing those, with goods that stay in store.
    #[inline(always)]
    fn serve_fewer(&mut self, mut short: F64x16) {
        let stage = self.stage;
        let slots = self.slots;
        let detours = self.detours();
        let own = stage.market.to_give_up.iter().map(|&portion| stage.market.portions[portion as usize].lanes.start);
        let is_required = |&lane: &usize| stage.market.portions[stage.market.lanes[lane].portion].is_required;
        for required in [false, true] {
            for from_store in [false, true] {
                for index in own.clone().chain(detours.iter().copied()).filter(|lane| is_required(lane) == required) {
                    if !short.any_positive() {
                        return;
                    }
                    let lane = &stage.market.lanes[index];
                    let holding = &self.decided.holdings[lane.stock];
                    let (of_goods, most) = match from_store {
                        true => (ZERO - stage.stock_terms[lane.stock].holding(slots), f64::INFINITY.into()),
                        false => (holding.unit_cost(), holding.made + holding.outsourced - holding.forgone),
                    };
                    let saves = of_goods + lane.cost.of(slots) - stage.market.portions[lane.portion].penalty.of(slots);
                    let lost = super::serving::give_up(self, index, (short / saves).min(most).only(saves));
                    short = (short - lost * saves).if_above(short * ROUNDING);
                    if !from_store {
                        self.decided.holdings[lane.stock].forgone += lost;
                    }
                }
            }
        }
    }

    /// Takes what is forgone off each stock's purchases and outsourcing alike.
    #[inline(always)]
    fn buy_less(&mut self) {
        let d = &mut *self.decided;
        for position in 0..d.bought.set.len() {
            let index = d.bought.set[position];
            let kept = d.holdings[self.stage.paths[index].stock].share_kept();
            d.bought.put(index, d.bought.get(index).unwrap_or(ZERO) * kept);
        }
        for holding in &mut d.holdings {
            let kept = holding.share_kept();
            holding.goods -= std::mem::replace(&mut holding.forgone, ZERO);
            holding.made *= kept;
            holding.outsourced *= kept;
            holding.spent *= kept;
        }
    }

    /// The books of the decisions as they stand. Leaves in the position the stock that fits into storage.
    #[inline(always)]
    fn books(&mut self) -> Takings {
        let Self { stage, products, slots, position, decided, takings } = self;
        let mut books = *takings;
        let count = stage.products.len();
        for (stock, holding) in position.stock.iter_mut().zip(&decided.holdings) {
            books.costs += holding.spent;
            books.served += holding.delivered;
            *stock = (holding.goods - holding.delivered).max(0.0);
        }
        for ((centre, stock), terms) in
            stage.centres.iter().zip(position.stock.chunks_mut(count)).zip(stage.stock_terms.chunks(count))
        {
            books.store(stock, terms, &products.volume, centre.storage.of(slots), slots);
        }
        books
    }

    #[inline(always)]
    fn close(&mut self, books: &mut Takings) {
        let Self { stage, slots, position, decided: d, .. } = self;
        // In the order of the paths, whichever the other runs of the batch have used first.
        d.bought.sort();
        d.sold.fill(ZERO);
        for &index in &d.bought.set {
            d.sold[stage.paths[index].source] += d.bought.get(index).unwrap_or(ZERO);
        }
        for (source, &sold) in stage.sources.iter().zip(&d.sold) {
            position.left[source.terms.source] =
                source.terms.left_after(position.left[source.terms.source], sold, slots);
        }
        for (stock, holding) in stage.stocks.iter().zip(&d.holdings) {
            position.outsourced[stock.product] += holding.outsourced;
        }
        for &n in d.given_up.set.iter().filter(|&&n| stage.market.portions[n].is_required) {
            books.fall_short(d.given_up.get(n).unwrap_or(ZERO), stage.market.portions[n].quantity.of(slots));
        }
    }
}
