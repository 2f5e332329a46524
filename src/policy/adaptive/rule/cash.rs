//! The adaptive rule: staying within cash, and adding up the period.

use super::cash_ahead;
use super::decider::{Decider, Liquidity, ROUNDING};
use super::savings::{Scope, cut_anything, cut_by_return};
use crate::policy::position::PeriodTotals;
use crate::simd::double::{F64x16, ZERO};
use crate::simd::vectorised;

/// Sales that return less than this are given up to keep the cash that the plan needs next.
const RETURN_OF_PLANNED_SPENDING: f64 = 0.15;

/// What the next periods need cash for, the least pressing first.
#[derive(Clone, Copy)]
enum Need {
    Plan,
    RequiredDemand,
    Solvency,
}

/// The last cuts, in order. All but the last also keep back what later commitments need.
#[derive(Clone, Copy, PartialEq)]
enum Step {
    StockByReturn,
    AnyStock,
    AnySales,
}

vectorised! {
    pub(super) fn stay_within(decider: &mut Decider<'_>, liquidity: Liquidity) -> PeriodTotals {
        decider.stay_within(liquidity)
    }

    fn current_totals(decider: &mut Decider<'_>) -> PeriodTotals {
        decider.current_totals()
    }
}

/// What `funds` lack of `due`. Slightly more, so that rounding cannot leave the period short.
#[inline(always)]
fn lacking(due: F64x16, funds: F64x16) -> F64x16 {
    (due - funds).if_above(due * ROUNDING) * (1.0 + ROUNDING)
}

impl Decider<'_> {
    /// Cuts the least useful spending until this period is affordable, and enough is left for the next ones.
    #[inline(always)]
    fn stay_within(&mut self, liquidity: Liquidity) -> PeriodTotals {
        let mut totals = current_totals(self);
        let short = lacking(totals.costs, liquidity.funds);
        if short.any_positive() {
            cut_by_return(self, short, f64::INFINITY, Scope::Both);
            totals = current_totals(self);
        }
        let mut spare_cash = cash_ahead::spare_cash(self, totals.costs, liquidity);
        for need in [Need::Plan, Need::RequiredDemand, Need::Solvency] {
            let Some(spare) = &spare_cash else { break };
            let (spare, most, scope) = match need {
                Need::Plan => (spare.for_the_plan, RETURN_OF_PLANNED_SPENDING, Scope::Sales),
                Need::RequiredDemand => (spare.for_required, f64::INFINITY, Scope::Sales),
                Need::Solvency => (spare.for_solvency, f64::INFINITY, Scope::Stock),
            };
            let short = (ZERO - spare).if_above(totals.costs * ROUNDING);
            // Sales that are paid for at once only add to the next period's cash.
            if short.any_positive() && !(scope == Scope::Sales && liquidity.is_paid_at_once) {
                cut_by_return(self, short, most, scope);
                totals = current_totals(self);
                spare_cash = cash_ahead::spare_cash(self, totals.costs, liquidity);
            }
        }
        for step in [Step::StockByReturn, Step::AnyStock, Step::AnySales] {
            let coming = liquidity.coming(totals.sales);
            let reserve = (F64x16::from(self.stage.commitments) - coming).max(0.0);
            let short =
                lacking(if step == Step::AnySales { totals.costs } else { totals.costs + reserve }, liquidity.funds);
            if !short.any_positive() {
                break;
            }
            match step {
                Step::StockByReturn => cut_by_return(self, short, f64::INFINITY, Scope::Stock),
                Step::AnyStock => cut_anything(self, short, Scope::Stock),
                Step::AnySales => cut_anything(self, short, Scope::Sales),
            }
            totals = current_totals(self);
        }
        self.close(&mut totals);
        totals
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
