//! Makes one period's cuts in a batch of runs, as `policy/cut` does in one.

use super::cuts::{Cuts, QualityCut, ResourceCut, StockCut};
use super::flows::WeightedSum;
use super::state::State;
use crate::policy::cut::{MOST_ROUNDS, QUALITY_ROUNDING, ROUNDING};
use crate::simd::double::{F64x16, ONE, ZERO};
use crate::simd::vectorised;

struct Cutter<'a> {
    cuts: &'a Cuts,
    state: &'a mut State,
    round: usize,
    /// 1 in the runs that need this round. The others must stay as they are, so that no run depends on its batch.
    is_unsettled: F64x16,
    /// Above 0 where this round has cut a flow that fills a stock at a site.
    has_cut: F64x16,
}

/// Sets the quantities of the period's flows.
pub(super) fn cut_to_fit(cuts: &Cuts, state: &mut State) {
    let mut cutter = Cutter { cuts, state, round: 0, is_unsettled: ONE, has_cut: ZERO };
    start(&mut cutter);
    cut_to_resources(&mut cutter, &cuts.to_supply);
    while cutter.is_unsettled.any_positive() {
        cutter.has_cut = ZERO;
        cut_to_stocks(&mut cutter);
        cut_to_resources(&mut cutter, &cuts.to_resources);
        cut_to_quality(&mut cutter);
        cutter.is_unsettled = cutter.has_cut.above(0.0);
        cutter.round += 1;
    }
}

vectorised! {
    fn start(cutter: &mut Cutter<'_>) {
        cutter.start();
    }

    fn cut_to_stocks(cutter: &mut Cutter<'_>) {
        for cut in &cutter.cuts.to_stock {
            cutter.cut_to_stock(cut);
        }
    }

    fn cut_to_resources(cutter: &mut Cutter<'_>, steps: &[Vec<ResourceCut>]) {
        for step in steps {
            cutter.cut_to_resources(step);
        }
    }

    fn cut_to_quality(cutter: &mut Cutter<'_>) {
        for cut in &cutter.cuts.to_quality {
            cutter.cut_to_quality(cut);
        }
    }
}

impl Cutter<'_> {
    #[inline(always)]
    fn total(&self, sum: &WeightedSum) -> F64x16 {
        sum.of(&self.state.quantities, &self.state.slots)
    }

    #[inline(always)]
    fn planned(&self, position: usize) -> f64 {
        self.cuts.planned[position - self.cuts.first]
    }

    /// Starts from the plan, cut to what customers will take.
    #[inline(always)]
    fn start(&mut self) {
        for (quantity, &planned) in self.state.quantities[self.cuts.first..].iter_mut().zip(&self.cuts.planned) {
            *quantity = planned.into();
        }
        for cut in &self.cuts.to_demand {
            let factor = self.total(&cut.sent).cut_to(cut.still_taken.of(self.state));
            for weight in &cut.sent.0 {
                self.state.quantities[weight.position] *= factor;
            }
        }
        self.state.rooms.clear();
        for room in &self.cuts.rooms {
            let room = room.of(self.state);
            self.state.rooms.push(room);
        }
    }

    #[inline(always)]
    fn scale(&mut self, position: usize, factor: F64x16) {
        let mut factor = factor.where_else(self.is_unsettled, 1.0);
        let quantity = &mut self.state.quantities[position];
        let is_a_cut = F64x16::from(1.0 - ROUNDING).above(factor).only(*quantity);
        if self.round >= MOST_ROUNDS {
            factor = factor.only(ONE - is_a_cut);
        }
        *quantity *= factor;
        if self.cuts.fills_a_site[position - self.cuts.first] {
            self.has_cut += is_a_cut;
        }
    }

    #[inline(always)]
    fn cut_to_stock(&mut self, cut: &StockCut) {
        let there = self.state.held[cut.stock] + self.state.arrived[cut.stock] + self.total(&cut.given);
        let taken = self.total(&cut.taken);
        let factor = if cut.goes_out_whole && self.round == 0 {
            (there / taken).where_else(taken, 1.0)
        } else if (taken - there).any_positive() {
            taken.cut_to(there)
        } else {
            return;
        };
        for weight in &cut.taken.0 {
            self.scale(weight.position, factor);
        }
    }

    /// Every factor of a step follows from the flows as they were before it.
    #[inline(always)]
    fn cut_to_resources(&mut self, step: &[ResourceCut]) {
        self.state.factors.clear();
        for cut in step {
            let factor = self.total(&cut.used).cut_to(self.state.rooms[cut.room]);
            self.state.factors.push(factor);
        }
        for (position, cut) in step.iter().enumerate() {
            let factor = self.state.factors[position];
            if (ONE - factor).any_positive() {
                for weight in &cut.cut.0 {
                    self.scale(weight.position, factor.where_else(weight.amount.of(&self.state.slots), 1.0));
                }
            }
        }
    }

    #[inline(always)]
    fn total_as_planned(&self, sum: &WeightedSum) -> F64x16 {
        let mut total = ZERO;
        for weight in &sum.0 {
            total += weight.amount.of(&self.state.slots) * self.planned(weight.position);
        }
        total
    }

    #[inline(always)]
    fn cut_to_quality(&mut self, cut: &QualityCut) {
        let is_spoilt = self.total(&cut.used).above(self.total(&cut.allowed) * (1.0 + QUALITY_ROUNDING));
        if !is_spoilt.any_positive() {
            return;
        }
        let mut least_share = ONE;
        for &run in &cut.runs {
            least_share = least_share.min(self.state.quantities[run] / self.planned(run));
        }
        let allowed_as_planned = self.total_as_planned(&cut.allowed) * (1.0 + QUALITY_ROUNDING);
        let share = least_share.only(ONE - self.total_as_planned(&cut.used).above(allowed_as_planned));
        for &run in &cut.runs {
            let quantity = self.state.quantities[run];
            let factor = share / (quantity / self.planned(run));
            self.scale(run, factor.where_else(is_spoilt.only(quantity), 1.0));
        }
    }
}
