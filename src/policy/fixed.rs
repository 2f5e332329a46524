//! The `fixed` response: the plan, cut down to what is possible.

use crate::error::Result;
use crate::model::grid::Grid;
use crate::model::{CustomerId, DcId, MaterialId, Model, PlantId, ProductId, SupplierId};
use crate::plan::{Flow, Flows, Plan};
use crate::simulate::ledger::FlowTerms;
use crate::simulate::{Policy, Situation};

/// Keeps to a plan as far as supply, capacity, stock and demand allow, and borrows whatever that takes.
#[derive(Clone, Copy, Debug)]
pub struct Fixed<'a>(&'a Plan);

impl<'a> Fixed<'a> {
    /// Keeps to the flows that `plan` gives.
    pub fn new(plan: &'a Plan) -> Self {
        Self(plan)
    }
}

impl Policy for Fixed<'_> {
    fn decide(&mut self, situation: &Situation<'_>, flows: &mut Flows) -> Result<()> {
        if let Some(planned) = self.0.flows.get(situation.period().index()) {
            *flows = cut_to_fit(situation, planned.iter().filter(|(flow, _)| !matches!(flow, Flow::DcDiscard(..))));
        }
        Ok(())
    }
}

/// The factor, at most 1, that brings `used` within `limit`.
fn cut(used: f64, limit: f64) -> f64 {
    if used > limit { limit / used } else { 1.0 }
}

/// The flows that are wanted, made to break no physical rule. Discards at centres are made as far as stock is left.
pub(super) fn cut_to_fit(situation: &Situation<'_>, wanted: impl Iterator<Item = (Flow, f64)>) -> Flows {
    let model = situation.rules();
    let design = situation.design();
    let period = situation.period();
    let possible = |&(flow, _): &(Flow, f64)| {
        design.is_open_for(flow, period) && FlowTerms::of(flow, model, design, period).has_lane
    };
    let mut flows: Vec<(Flow, f64)> =
        wanted.filter(possible).filter(|(flow, _)| !matches!(flow, Flow::PlantDiscard(..))).collect();
    let mut cutter = Cutter { situation, model, flows: &mut flows };
    cutter.purchases();
    cutter.transfers();
    let on_hand = cutter.deliveries();
    cutter.stock(on_hand);
    Flows(flows.into_iter().filter(|&(_, quantity)| quantity > 0.0).collect())
}

struct Cutter<'a> {
    situation: &'a Situation<'a>,
    model: &'a Model,
    flows: &'a mut Vec<(Flow, f64)>,
}

/// Runs `$body` on each flow that matches, with its quantity.
macro_rules! each {
    ($cutter:ident, $flow:pat, $quantity:ident => $body:expr) => {
        for (flow, $quantity) in $cutter.flows.iter_mut() {
            if let $flow = *flow {
                $body;
            }
        }
    };
}

impl Cutter<'_> {
    fn purchases(&mut self) {
        let model = self.model;
        let now = self.situation;
        let mut bought: Grid<SupplierId, MaterialId> = Grid::filled(model, 0.0);
        each!(self, Flow::Purchase(s, _, p), q => bought[(s, model.material(p))] += *q);
        each!(self, Flow::Purchase(s, _, p), q => *q *= cut(bought[(s, model.material(p))], now.can_sell(s, model.material(p))));
        let mut load = vec![0.0; model.plants().len()];
        let capacity = |plant| now.design().level(plant).map_or(0.0, |level| now.today().capacity(plant, level));
        each!(self, Flow::Purchase(_, f, p), q => load[f.index()] += *q * model.raw_volume(p));
        each!(self, Flow::Purchase(_, f, _), q => *q *= cut(load[f.index()], capacity(f)));
    }

    /// Output goes out in the proportions of the planned transfers. With none, it is discarded.
    fn transfers(&mut self) {
        let model = self.model;
        let now = self.situation;
        let mut made: Grid<PlantId, ProductId> = Grid::filled(model, 0.0);
        let mut planned: Grid<PlantId, ProductId> = Grid::filled(model, 0.0);
        let product_yield = |flow| FlowTerms::of(flow, model, now.design(), now.period()).product_yield;
        each!(self, flow @ Flow::Purchase(_, f, p), q => made[(f, p)] += *q * product_yield(flow));
        each!(self, Flow::Transfer(f, _, p), q => planned[(f, p)] += *q);
        each!(self, Flow::Transfer(f, _, p), q => *q *= made[(f, p)] / planned[(f, p)]);
        for plant in model.plants() {
            let stranded =
                model.products().filter(|&product| planned[(plant, product)] == 0.0 && made[(plant, product)] > 0.0);
            self.flows.extend(stranded.map(|product| (Flow::PlantDiscard(plant, product), made[(plant, product)])));
        }
    }

    /// Returns what is left at each centre.
    fn deliveries(&mut self) -> Grid<DcId, ProductId> {
        let model = self.model;
        let now = self.situation;
        let mut on_hand = Grid::from_fn(model, |dc, product| now.stock(dc, product));
        each!(self, Flow::Transfer(_, w, p) | Flow::Outsourcing(w, p), q => on_hand[(w, p)] += *q);
        let mut sent: Grid<CustomerId, ProductId> = Grid::filled(model, 0.0);
        each!(self, Flow::Delivery(_, c, p), q => sent[(c, p)] += *q);
        each!(self, Flow::Delivery(_, c, p), q => *q *= cut(sent[(c, p)], now.today().demand(c, p)));
        let mut taken: Grid<DcId, ProductId> = Grid::filled(model, 0.0);
        each!(self, Flow::Delivery(w, _, p), q => taken[(w, p)] += *q);
        each!(self, Flow::Delivery(w, _, p), q => *q *= cut(taken[(w, p)], on_hand[(w, p)]));
        let mut passed = vec![0.0; model.dcs().len()];
        let throughput = |dc| now.design().level(dc).map_or(0.0, |level| now.today().throughput(dc, level));
        each!(self, Flow::Delivery(w, _, p), q => passed[w.index()] += *q * model.volume(p));
        each!(self, Flow::Delivery(w, _, _), q => *q *= cut(passed[w.index()], throughput(w)));
        each!(self, Flow::Delivery(w, _, p), q => on_hand[(w, p)] = (on_hand[(w, p)] - *q).max(0.0));
        on_hand
    }

    fn stock(&mut self, mut left: Grid<DcId, ProductId>) {
        let model = self.model;
        let now = self.situation;
        each!(self, Flow::DcDiscard(w, p), q => {
            *q = q.min(left[(w, p)]);
            left[(w, p)] -= *q;
        });
        for dc in model.dcs() {
            let storage = now.design().open_level(dc, now.period()).map_or(0.0, |level| now.today().storage(dc, level));
            let kept = cut(model.products().map(|product| left[(dc, product)] * model.volume(product)).sum(), storage);
            if kept < 1.0 {
                self.flows.extend(
                    model.products().map(|product| (Flow::DcDiscard(dc, product), left[(dc, product)] * (1.0 - kept))),
                );
            }
        }
    }
}
