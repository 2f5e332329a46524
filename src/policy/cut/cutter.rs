//! The cuts themselves: to demand, to supply, to what is on hand, to resources and to quality.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::order::{Junction, upstream_first};
use super::position::{Position, factor_within};
use crate::model::Period;
use crate::network::{Activity, Resource, Stock};
use crate::plan::{Flow, FlowTable};
use crate::simulate::Situation;
use crate::tolerance::TOLERANCE;

/// A cut by less than this share is rounding.
pub(crate) const ROUNDING: f64 = 1e-12;

/// Flows in a circle approach what is possible only step by step. After so many rounds, one that is still too large is
/// dropped.
pub(crate) const MOST_ROUNDS: usize = 60;

/// A mix may pass its limit by this share, which is well within what the simulator allows.
pub(crate) const QUALITY_ROUNDING: f64 = TOLERANCE / 2.0;

/// Whether a cut in a flow may leave a stock with less than its takers count on.
pub(crate) fn fills_a_site(activity: &Activity) -> bool {
    activity.gives.iter().any(|(stock, _)| !stock.is_demand())
}

/// Whether a flow can carry more than was planned: it uses no resource, and serves no customer.
pub(crate) fn only_moves_on(activity: &Activity) -> bool {
    activity.uses().next().is_none() && !activity.gives.iter().any(|(stock, _)| stock.is_demand())
}

pub(super) struct Wanted {
    pub flow: Flow,
    pub activity: Activity,
    pub planned: f64,
    pub quantity: f64,
}

pub(super) struct Cutter<'a> {
    pub position: Position<'a>,
    /// All but the discards.
    pub flows: Vec<Wanted>,
    pub discards: Vec<Wanted>,
    /// Whether this round has cut a flow that fills a stock at once.
    has_cut: bool,
    round: usize,
}

impl<'a> Cutter<'a> {
    pub fn new(situation: &'a Situation<'a>, wanted: impl Iterator<Item = (Flow, f64)>) -> Self {
        let position = Position::of(situation);
        let network = position.network;
        let (discards, flows) = wanted
            .filter(|&(flow, quantity)| quantity > 0.0 && flow.table() != FlowTable::Contracts)
            .map(|(flow, planned)| Wanted {
                flow,
                activity: network.activity(flow, position.period),
                planned,
                quantity: planned,
            })
            .filter(|wanted| network.can_run(&wanted.activity))
            .partition(|wanted| wanted.activity.is_discard);
        Self { position, flows, discards, has_cut: false, round: 0 }
    }

    pub fn cut(&mut self) {
        self.cut_to_demand();
        self.cut_to_resources(|activity| activity.takes.is_empty());
        let junctions = upstream_first(&self.flows.iter().map(|wanted| &wanted.activity).collect::<Vec<_>>());
        loop {
            self.has_cut = false;
            for (stock, junction) in &junctions {
                self.cut_to_stock(*stock, junction);
            }
            self.cut_to_resources(|_| true);
            self.cut_to_quality();
            if !self.has_cut {
                return;
            }
            self.round += 1;
        }
    }

    fn scale(&mut self, position: usize, factor: f64) {
        let wanted = &mut self.flows[position];
        let is_a_cut = factor < 1.0 - ROUNDING && wanted.quantity > 0.0;
        wanted.quantity *= if is_a_cut && self.round >= MOST_ROUNDS { 0.0 } else { factor };
        self.has_cut |= is_a_cut && fills_a_site(&wanted.activity);
    }

    fn cut_to_demand(&mut self) {
        let mut given: FxHashMap<(Stock, Period), f64> = FxHashMap::default();
        for Wanted { activity, quantity, .. } in &self.flows {
            for &(stock, amount) in activity.gives.iter().filter(|(stock, _)| stock.is_demand()) {
                *given.entry((stock, activity.end.period)).or_default() += quantity * amount;
            }
        }
        for Wanted { activity, quantity, .. } in &mut self.flows {
            for &(stock, _) in activity.gives.iter().filter(|(stock, _)| stock.is_demand()) {
                let period = activity.end.period;
                *quantity *= factor_within(given[&(stock, period)], self.position.still_taken(stock, period));
            }
        }
    }

    fn cut_to_stock(&mut self, stock: Stock, junction: &Junction) {
        let total = |flows: &[(usize, f64)]| -> f64 {
            flows.iter().map(|&(position, amount)| self.flows[position].quantity * amount).sum()
        };
        let there = self.position.on_hand(stock) + total(&junction.givers);
        let taken = total(&junction.takers);
        // Output that cannot be kept and only goes on to centres goes out in the planned proportions, be it more or less
        // than was planned.
        let goes_out_whole = self.round == 0
            && taken > 0.0
            && stock.keeper(self.position.network.model).is_none()
            && junction.takers.iter().all(|&(position, _)| only_moves_on(&self.flows[position].activity))
            && !self.discards.iter().any(|discard| discard.activity.takes[0].0 == stock);
        let factor = if goes_out_whole { there / taken } else { factor_within(taken, there) };
        for &(position, _) in &junction.takers {
            self.scale(position, factor);
        }
    }

    /// To each chosen flow's first resource, then to its second, and so on.
    fn cut_to_resources(&mut self, is_chosen: fn(&Activity) -> bool) {
        let chosen: Vec<usize> =
            (0..self.flows.len()).filter(|&position| is_chosen(&self.flows[position].activity)).collect();
        let most_uses = chosen.iter().map(|&position| self.flows[position].activity.uses().count()).max().unwrap_or(0);
        let mut totals: FxHashMap<(Resource, Period), f64> = FxHashMap::default();
        for nth in 0..most_uses {
            totals.clear();
            for Wanted { activity, quantity, .. } in chosen.iter().map(|&position| &self.flows[position]) {
                for (used, period) in activity.uses() {
                    *totals.entry((used.resource, period)).or_default() += quantity * used.amount;
                }
            }
            for &position in &chosen {
                let Some((&used, period)) = self.flows[position].activity.uses().nth(nth) else { continue };
                if used.amount > 0.0 && !used.resource.is_a_mix() {
                    let room = self.position.room(used.resource, period);
                    self.scale(position, factor_within(totals[&(used.resource, period)], room));
                }
            }
        }
    }

    /// Cuts that differ can spoil a mix. Its runs are then all cut alike, and if it is still out of quality, it is not run.
    fn cut_to_quality(&mut self) {
        let mut mixes: BTreeMap<Resource, Vec<(usize, [f64; 2])>> = BTreeMap::new();
        for (position, wanted) in self.flows.iter().enumerate() {
            for used in wanted.activity.start.uses.iter().filter(|used| used.resource.is_a_mix()) {
                mixes.entry(used.resource).or_default().push((position, [used.amount, used.allows]));
            }
        }
        for runs in mixes.values() {
            let is_in_quality = |quantity: fn(&Wanted) -> f64| {
                let [used, allowed] = [0, 1]
                    .map(|side| runs.iter().map(|(at, terms)| quantity(&self.flows[*at]) * terms[side]).sum::<f64>());
                used <= allowed * (1.0 + QUALITY_ROUNDING)
            };
            if is_in_quality(|wanted| wanted.quantity) {
                continue;
            }
            let share_left = |wanted: &Wanted| wanted.quantity / wanted.planned;
            let least_share = runs.iter().map(|&(at, _)| share_left(&self.flows[at])).fold(1.0, f64::min);
            let share = if is_in_quality(|wanted| wanted.planned) { least_share } else { 0.0 };
            for &(position, _) in runs {
                if self.flows[position].quantity > 0.0 {
                    self.scale(position, share / share_left(&self.flows[position]));
                }
            }
        }
    }
}
