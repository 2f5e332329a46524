//! A quick estimate of what a design gains with its best flows, for a search to steer by. Never to be reported.
//!
//! It puts a price on every limit, lets demand take its cheapest paths at those prices, and moves the prices until the
//! limits hold. From the prices of a similar design that takes a small part of the time of a linear programme, and since
//! the estimate falls as the prices improve, a poor design can be dismissed after a step or two.

mod descent;
mod flows;
mod guess;
mod layout;
mod market;
mod relaxation;
mod sizes;
mod tables;
mod worth;

use std::sync::Arc;

pub(super) use relaxation::{Blend, Relaxation};
pub(super) use tables::Tables;
pub(super) use worth::Worths;

use super::space::Space;
use crate::model::features::Feature;
use crate::plan::Design;
use crate::programme::Basis;
use crate::simd::single::{Elements, F32x16, ZERO};
use descent::{Descent, End, Floor, Surface, Until};
use market::Market;

/// The usual blur, as a share of a product's usual cost.
const BLUR: f32 = 0.003;
/// The blur with which prices can move far, and with which a design that breaks a rule is left.
const ROUGH_BLUR: f32 = 0.05;
const MOST_READINGS: usize = 300;
/// After this many readings from a similar design's prices, it is quicker to start again with more blur.
const WARM_READINGS: usize = 80;
/// What a descent need not resolve, and the unrest that it may end with, as shares of the blur on all demand.
const NOISE: f64 = 0.002;
const UNREST: f64 = 0.2;

/// What the estimate takes into account.
pub(super) fn supports(feature: Feature) -> bool {
    use Feature::*;
    match feature {
        Availability | Throughput | Outsourcing | OutsourcingShares | OpeningCosts | Shrink | InitialStock
        | ResidualValue | OptionalDemand | CreditLimit | Interest | PaymentDelay | StockOfNoVolume => true,
    }
}

/// A design, with what it is likely to gain.
#[derive(Clone, Debug)]
pub(super) struct Estimate {
    pub design: Design,
    /// The likely gain; for a design that seems to break a rule, far less than any other's.
    pub fitness: f64,
    /// How much the blur could hide.
    pub doubt: f64,
    /// A difference in fitness under this means nothing.
    pub noise: f64,
    pub seems_feasible: bool,
    prices: Arc<Vec<F32x16>>,
}

impl Estimate {
    /// Marks the design as one that breaks a rule.
    pub fn refute(&mut self, tables: &Tables) {
        if std::mem::replace(&mut self.seems_feasible, false) {
            self.fitness -= tables.cliff;
        }
    }
}

pub(super) struct Estimator<'a> {
    market: Market<'a>,
    descent: Descent,
    /// As a share of a product's usual cost.
    blur: f32,
}

impl<'a> Estimator<'a> {
    pub fn new(tables: &'a Tables) -> Self {
        Self { market: Market::new(tables), descent: Descent::default(), blur: BLUR }
    }

    /// Estimates start from the prices of a `similar` design. One that is found to be under `floor` is left rough.
    pub fn estimate(&mut self, design: Design, similar: Option<&Estimate>, floor: f64) -> Estimate {
        let tables = self.market.tables;
        self.market.load(&design);
        let shortfall = self.shortfall(&design);
        let mut point =
            similar.map_or_else(|| vec![ZERO; tables.layout.packs()], |similar| self.handed_on(similar, &design));
        let is_close = similar.is_some_and(|similar| similar.seems_feasible) && shortfall == 0.0;
        let mut settled =
            is_close.then(|| self.descend(&mut point, self.blur, floor, WARM_READINGS)).filter(|end| end.is_final);
        if settled.is_none() {
            let end = self.descend(&mut point, ROUGH_BLUR, floor, MOST_READINGS);
            let breaks_a_rule = shortfall > 0.0 || self.market.gave_way(&point);
            settled = (end.is_under_floor || (end.is_final && breaks_a_rule)).then_some(end);
            if settled.is_none() && similar.is_some_and(|similar| !end.is_final || !similar.seems_feasible) {
                // Prices that were raised to the fines come down slowly.
                return self.estimate(design, None, floor);
            }
        }
        let end = settled.unwrap_or_else(|| {
            self.descend(&mut point, (ROUGH_BLUR * self.blur).sqrt(), floor, MOST_READINGS);
            self.descend(&mut point, self.blur, floor, MOST_READINGS)
        });
        let reading = end.reading;
        let fitness = reading.likely() - tables::FINE * shortfall - if end.is_final { 0.0 } else { end.unrest };
        let seems_feasible = fitness.is_finite() && shortfall == 0.0 && !self.market.gave_way(&point);
        let mut estimate = Estimate {
            design,
            fitness: if fitness.is_finite() { fitness } else { -1e300 },
            doubt: (0.3 * (reading.most - reading.plain)).max(0.0),
            noise: NOISE * f64::from(self.market.blur) * tables.turnover,
            seems_feasible: true,
            prices: Arc::new(point),
        };
        if !seems_feasible {
            estimate.refute(tables);
        }
        estimate
    }

    fn descend(&mut self, point: &mut Vec<F32x16>, blur: f32, floor: f64, readings: usize) -> End {
        let turnover = self.market.tables.turnover;
        self.market.blur = blur;
        // With more blur than usual, only the upper bound can be trusted to dismiss a design.
        let floor = if blur > self.blur { Floor::Most(floor) } else { Floor::Likely(floor) };
        let progress = NOISE * f64::from(blur) * turnover;
        let until = Until { progress, unrest: UNREST * f64::from(blur) * turnover, floor, readings, stop: &|| false };
        self.descent.run(&mut self.market, point, blur, until)
    }

    /// Makes later estimates finer, and slower.
    pub fn sharpen(&mut self) {
        self.blur /= 4.0;
    }

    /// The usual cost of the required demand for which the design's sites are plainly too small.
    /// Prices would take long to rise to a lack of a few units.
    pub fn shortfall(&self, design: &Design) -> f64 {
        let tables = self.market.tables;
        let model = &self.market.tables.model;
        let mut capacity = 0.0;
        let mut worst_load = 0.0f64;
        let mut volume = 0.0;
        let lack = |needed: f64, offered: f64| if needed > offered * (1.0 + 1e-9) { needed - offered } else { 0.0 };
        for period in model.calendar().periods() {
            let today = model.at(period);
            capacity += model
                .plants()
                .filter_map(|plant| Some(today.capacity(plant, design.open_level(plant, period)?)))
                .sum::<f64>();
            worst_load = worst_load.max(lack(tables.needs.capacity[period.index()], capacity));
            let throughput =
                model.dcs().filter_map(|dc| Some(today.throughput(dc, design.open_level(dc, period)?))).sum();
            volume += lack(tables.needs.throughput[period.index()], throughput);
        }
        worst_load * tables.load_cost + volume * tables.volume_cost
    }

    fn revisit(&mut self, estimate: &Estimate) {
        self.market.load(&estimate.design);
        self.market.blur = if estimate.seems_feasible { self.blur } else { ROUGH_BLUR };
        self.market.read(&estimate.prices, &mut estimate.prices.to_vec());
    }

    pub fn appraise(&mut self, estimate: &Estimate, space: &Space) -> Worths {
        self.revisit(estimate);
        worth::appraise(&self.market, space)
    }

    pub fn guess_basis(&mut self, estimate: &Estimate) -> Basis {
        self.revisit(estimate);
        guess::guess_basis(&self.market)
    }

    /// A similar design's prices. A site that opens takes those of one that closes then, or else the others' mean.
    fn handed_on(&self, similar: &Estimate, design: &Design) -> Vec<F32x16> {
        let tables = self.market.tables;
        let model = &self.market.tables.model;
        let mut point = similar.prices.to_vec();
        for period in model.calendar().periods() {
            let t = period.index();
            let states =
                |site: crate::Site| [&similar.design, design].map(|design| design.open_level(site, period).is_some());
            let plants: Vec<[bool; 2]> = model.plants().map(|plant| states(plant.into())).collect();
            let dcs: Vec<[bool; 2]> = model.dcs().map(|dc| states(dc.into())).collect();
            for (states, first) in [
                (&plants, tables.capacity_at(t, 0)),
                (&dcs, tables.storage_at(t, 0)),
                (&dcs, tables.throughput_at(t, 0)),
            ] {
                let sites = |state: [bool; 2]| (0..states.len()).filter(move |&site| states[site] == state);
                if sites([false, true]).next().is_none() {
                    continue;
                }
                let mean = |state| {
                    let (sum, count) = sites(state).fold((0.0, 0.0), |(sum, count), site| {
                        (sum + similar.prices.element(first + site), count + 1.0)
                    });
                    (count > 0.0).then_some(sum / count)
                };
                let price = mean([true, false]).or_else(|| mean([true, true])).unwrap_or(0.0);
                sites([false, true]).for_each(|site| *point.element_mut(first + site) = price);
            }
        }
        point
    }
}
