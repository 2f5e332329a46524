//! The adaptive rule: staying within cash, and adding up the period.

use super::rule::{Decider, Holding, Liquidity, ROUNDING};
use crate::policy::position::PeriodTotals;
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
    pub(super) fn stay_within(decider: &mut Decider<'_>, liquidity: Liquidity) -> PeriodTotals {
        decider.stay_within(liquidity)
    }

    fn serve_fewer(decider: &mut Decider<'_>, short: F64x16) {
        decider.serve_fewer(short);
    }
}

impl Decider<'_> {
    /// Cuts the least useful spending until the period is affordable. First it buys less for stock, until enough is
    /// left for later commitments too. Then it serves fewer customers, the poorest margins first.
    #[inline(always)]
    fn stay_within(&mut self, liquidity: Liquidity) -> PeriodTotals {
        let mut totals = self.current_totals();
        for keeps_reserve in [true, false] {
            let coming = if liquidity.is_paid_at_once { liquidity.due + totals.sales } else { liquidity.due };
            let reserve = if keeps_reserve { (F64x16::from(self.stage.commitments) - coming).max(0.0) } else { ZERO };
            let due = totals.costs + reserve;
            // Slightly more than is lacking, so that rounding cannot leave the period short.
            let short = (due - liquidity.funds).if_above(due * ROUNDING) * (1.0 + ROUNDING);
            if !short.any_positive() {
                break;
            }
            if keeps_reserve {
                self.stock_less(short);
            } else {
                serve_fewer(self, short);
            }
            self.buy_less();
            totals = self.current_totals();
        }
        self.close(&mut totals);
        totals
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

    /// Gives up deliveries until `short` is saved. It first drops those whose goods need then not be bought, and then
    /// those whose goods stay in store. Required demand goes last.
    #[inline(always)]
    fn serve_fewer(&mut self, mut short: F64x16) {
        let stage = self.stage;
        let slots = self.slots;
        let detours = self.detours();
        let own =
            stage.deliveries.to_give_up.iter().map(|&portion| stage.deliveries.portions[portion as usize].lanes.start);
        let is_required = |&lane: &usize| stage.deliveries.portions[stage.deliveries.lanes[lane].portion].is_required;
        for required in [false, true] {
            for from_store in [false, true] {
                for index in own.clone().chain(detours.iter().copied()).filter(|lane| is_required(lane) == required) {
                    if !short.any_positive() {
                        return;
                    }
                    let lane = &stage.deliveries.lanes[index];
                    let holding = &self.decided.holdings[lane.stock];
                    let goods_saving = if from_store {
                        ZERO - stage.stock_terms[lane.stock].holding(slots)
                    } else {
                        holding.unit_cost()
                    };
                    let most = if from_store {
                        f64::INFINITY.into()
                    } else {
                        holding.made + holding.outsourced - holding.forgone
                    };
                    let saves =
                        goods_saving + lane.cost.of(slots) - stage.deliveries.portions[lane.portion].penalty.of(slots);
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
        let decided = &mut *self.decided;
        for position in 0..decided.bought.set.len() {
            let index = decided.bought.set[position];
            let kept = decided.holdings[self.stage.paths[index].stock].share_kept();
            decided.bought.put(index, decided.bought.get(index).unwrap_or(ZERO) * kept);
        }
        for holding in &mut decided.holdings {
            let kept = holding.share_kept();
            holding.goods -= holding.forgone;
            holding.forgone = ZERO;
            holding.made *= kept;
            holding.outsourced *= kept;
            holding.spent *= kept;
        }
    }

    /// The period's totals under the current decisions. Also sets the position's stock to what fits into storage.
    #[inline(always)]
    fn current_totals(&mut self) -> PeriodTotals {
        let mut totals = self.totals;
        let Self { stage, products, slots, position, decided, .. } = self;
        let count = stage.products.len();
        for (stock, holding) in position.stock.iter_mut().zip(&decided.holdings) {
            totals.costs += holding.spent;
            totals.served += holding.delivered;
            *stock = (holding.goods - holding.delivered).max(0.0);
        }
        for ((centre, stock), terms) in
            stage.centres.iter().zip(position.stock.chunks_mut(count)).zip(stage.stock_terms.chunks(count))
        {
            totals.store(stock, terms, &products.volume, centre.storage.of(slots), slots);
        }
        totals
    }

    #[inline(always)]
    fn close(&mut self, totals: &mut PeriodTotals) {
        let Self { stage, slots, position, decided, .. } = self;
        // A fixed order of summing keeps each run's result independent of the others in its batch.
        decided.bought.sort();
        decided.sold.fill(ZERO);
        for &index in &decided.bought.set {
            decided.sold[stage.paths[index].source] += decided.bought.get(index).unwrap_or(ZERO);
        }
        for (source, &sold) in stage.sources.iter().zip(&decided.sold) {
            position.left[source.terms.source] =
                source.terms.left_after(position.left[source.terms.source], sold, slots);
        }
        for (stock, holding) in stage.stocks.iter().zip(&decided.holdings) {
            position.outsourced[stock.product] += holding.outsourced;
        }
        for &n in decided.given_up.set.iter().filter(|&&n| stage.deliveries.portions[n].is_required) {
            totals.fall_short(decided.given_up.get(n).unwrap_or(ZERO), stage.deliveries.portions[n].quantity.of(slots));
        }
    }
}
