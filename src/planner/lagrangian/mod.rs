//! A quick estimate of a design's gain under its best flows, by Lagrangian relaxation. It steers a search, and is never
//! reported as a plan's gain.
//!
//! Every limit is replaced by a price (its Lagrange multiplier), so that each unit of demand takes its cheapest path
//! (`flows`). A softmin in place of each minimum makes the dual function smooth (`dual`), and L-BFGS minimises it over
//! the prices (`lbfgs`). Started from a similar design's prices, this is much faster than a linear programme. The dual
//! value is an upper bound at any prices, so a poor design can be dismissed after a step or two.
//!
//! `relaxation` relaxes the choice of sites too, which gives the bound that is reported.

mod dense;
mod dual;
mod flows;
mod guess;
mod layout;
mod lbfgs;
mod relaxation;
mod scales;
mod site_values;

use std::sync::Arc;

pub(super) use dense::DenseModel;
pub(super) use relaxation::{Relaxation, RelaxedDesign};
pub(super) use site_values::SiteValues;

use super::space::DesignSpace;
use crate::model::Site;
use crate::model::features::Feature;
use crate::plan::Design;
use crate::programme::Basis;
use crate::simd::single::{Elements, F32x16, ZERO};
use dual::DualFunction;
use lbfgs::{Cutoff, Lbfgs, SmoothFunction, StoppingRule, Termination};

/// The usual softmin temperature, as a share of a product's usual cost.
const TEMPERATURE: f32 = 0.003;
/// The temperature of a cold start, at which prices can move far. An infeasible design is estimated no more finely.
const COARSE_TEMPERATURE: f32 = 0.05;
/// The most evaluations of the dual function in one run of L-BFGS.
const MAX_EVALUATIONS: usize = 300;
/// The same for a warm start. After this many, it is quicker to go back to the coarse temperature.
const WARM_START_EVALUATIONS: usize = 80;
/// The tolerances of L-BFGS, as shares of the temperature times the model's turnover.
const VALUE_TOLERANCE: f64 = 0.002;
const GRADIENT_TOLERANCE: f64 = 0.2;

/// What the estimate takes into account.
pub(super) fn supports(feature: Feature) -> bool {
    use Feature::*;
    match feature {
        Availability | Throughput | Outsourcing | OutsourcingShares | OpeningCosts | Shrink | InitialStock
        | ResidualValue | OptionalDemand | CreditLimit | Interest | PaymentDelay | StockOfNoVolume => true,
        Recipes | Materials | PlantStores | BetweenPlants | Direct | LeadTimes | Arriving | ShelfLife | Disposal
        | MinimumStock | OpenMarkets | Backorders => false,
        Contracts | MustTake | PaymentTerms | CashItems | Loans | CreditByPeriod | BorrowingBase | Deposits | Tax => {
            false
        }
    }
}

pub(super) type Prices = Arc<Vec<F32x16>>;

/// What a design is likely to gain, with the error that smoothing may have caused, and the solver's tolerance.
pub(super) struct Estimate {
    pub fitness: f64,
    pub uncertainty: f64,
    pub noise: f64,
    pub seems_feasible: bool,
    pub prices: Prices,
}

/// A design with the prices at which it was estimated.
#[derive(Clone, Copy)]
pub(super) struct Solution<'a> {
    pub design: &'a Design,
    pub seems_feasible: bool,
    pub prices: &'a Prices,
}

pub(super) struct Estimator<'a> {
    dual: DualFunction<'a>,
    lbfgs: Lbfgs,
    /// The softmin temperature, as a share of a product's usual cost.
    temperature: f32,
}

impl<'a> Estimator<'a> {
    pub fn new(dense: &'a DenseModel) -> Self {
        Self { dual: DualFunction::new(dense), lbfgs: Lbfgs::default(), temperature: TEMPERATURE }
    }

    /// Estimates a design's gain, with a warm start from the prices of a `similar` design.
    /// It stops early, with a rough result, once the gain is known to be under `cutoff`.
    pub fn estimate(&mut self, design: &Design, similar: Option<Solution<'_>>, cutoff: f64) -> Estimate {
        let dense = self.dual.dense;
        self.dual.load(design);
        let shortfall = self.shortfall(design);
        let mut point = similar
            .map_or_else(|| vec![ZERO; dense.layout.vectors()], |similar| self.warm_start_prices(similar, design));
        let is_close = similar.is_some_and(|similar| similar.seems_feasible) && shortfall == 0.0;
        let mut finished = None;
        if is_close {
            let end = self.minimise(&mut point, self.temperature, cutoff, WARM_START_EVALUATIONS);
            finished = end.is_final.then_some(end);
        }
        if finished.is_none() {
            let end = self.minimise(&mut point, COARSE_TEMPERATURE, cutoff, MAX_EVALUATIONS);
            let breaks_a_rule = shortfall > 0.0 || self.dual.pays_a_penalty(&point);
            if end.is_cut_off || (end.is_final && breaks_a_rule) {
                finished = Some(end);
            } else if similar.is_some_and(|similar| !end.is_final || !similar.seems_feasible) {
                // Prices that have risen to the penalties come down slowly, so a cold start is quicker.
                return self.estimate(design, None, cutoff);
            }
        }
        let end = finished.unwrap_or_else(|| {
            self.minimise(&mut point, (COARSE_TEMPERATURE * self.temperature).sqrt(), cutoff, MAX_EVALUATIONS);
            self.minimise(&mut point, self.temperature, cutoff, MAX_EVALUATIONS)
        });
        let value = end.value;
        let unconverged = if end.is_final { 0.0 } else { end.projected_gradient };
        let fitness = value.likely_gain() - dense::VIOLATION_PENALTY * shortfall - unconverged;
        let seems_feasible = fitness.is_finite() && shortfall == 0.0 && !self.dual.pays_a_penalty(&point);
        Estimate {
            fitness: if fitness.is_finite() { fitness } else { -1e300 },
            uncertainty: (0.3 * (value.upper_bound - value.primal)).max(0.0),
            noise: VALUE_TOLERANCE * f64::from(self.dual.temperature) * dense.turnover,
            seems_feasible,
            prices: Arc::new(point),
        }
    }

    /// Minimises the dual function at one temperature.
    fn minimise(
        &mut self,
        point: &mut Vec<F32x16>,
        temperature: f32,
        cutoff: f64,
        max_evaluations: usize,
    ) -> Termination {
        let turnover = self.dual.dense.turnover;
        self.dual.temperature = temperature;
        // Above the usual temperature, only the upper bound can be trusted to dismiss a design.
        let cutoff =
            if temperature > self.temperature { Cutoff::UpperBound(cutoff) } else { Cutoff::LikelyGain(cutoff) };
        let rule = StoppingRule {
            value_tolerance: VALUE_TOLERANCE * f64::from(temperature) * turnover,
            gradient_tolerance: GRADIENT_TOLERANCE * f64::from(temperature) * turnover,
            cutoff,
            max_evaluations,
            stop: &|| false,
        };
        self.lbfgs.minimise(&mut self.dual, point, temperature, rule)
    }

    /// Makes later estimates finer, and slower.
    pub fn refine(&mut self) {
        self.temperature /= 4.0;
    }

    /// The usual cost of the required demand for which the design's sites are plainly too small.
    /// It is checked directly, because prices rise very slowly when only a few units are lacking.
    pub fn shortfall(&self, design: &Design) -> f64 {
        let dense = self.dual.dense;
        let model = &self.dual.dense.model;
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
            worst_load = worst_load.max(lack(dense.required.capacity[period.index()], capacity));
            let throughput =
                model.dcs().filter_map(|dc| Some(today.throughput(dc, design.open_level(dc, period)?))).sum();
            volume += lack(dense.required.throughput[period.index()], throughput);
        }
        worst_load * dense.load_cost + volume * dense.volume_cost
    }

    fn evaluate_at(&mut self, solution: Solution<'_>) {
        self.dual.load(solution.design);
        self.dual.temperature = if solution.seems_feasible { self.temperature } else { COARSE_TEMPERATURE };
        self.dual.evaluate(solution.prices, &mut solution.prices.to_vec());
    }

    pub fn site_values(&mut self, solution: Solution<'_>, space: &DesignSpace) -> SiteValues {
        self.evaluate_at(solution);
        site_values::site_values(&self.dual, space)
    }

    pub fn guess_basis(&mut self, solution: Solution<'_>) -> Basis {
        self.evaluate_at(solution);
        guess::guess_basis(&self.dual)
    }

    /// A similar design's prices, with a guess at those of the sites that it does not open.
    fn warm_start_prices(&self, similar: Solution<'_>, design: &Design) -> Vec<F32x16> {
        let dense = self.dual.dense;
        let model = &self.dual.dense.model;
        let mut point = similar.prices.to_vec();
        for period in model.calendar().periods() {
            let t = period.index();
            let change = |site: Site| OpenChange {
                was_open: similar.design.open_level(site, period).is_some(),
                is_open: design.open_level(site, period).is_some(),
            };
            let plants: Vec<OpenChange> = model.plants().map(|plant| change(plant.into())).collect();
            let dcs: Vec<OpenChange> = model.dcs().map(|dc| change(dc.into())).collect();
            price_opened_sites(&mut point, similar.prices, &plants, dense.capacity_at(t, 0));
            price_opened_sites(&mut point, similar.prices, &dcs, dense.storage_at(t, 0));
            price_opened_sites(&mut point, similar.prices, &dcs, dense.throughput_at(t, 0));
        }
        point
    }
}

/// Whether a site is open in some period, in a similar design and in the new one.
#[derive(Clone, Copy, PartialEq)]
struct OpenChange {
    was_open: bool,
    is_open: bool,
}

/// Gives each newly opened site the mean old price of the sites that close, or else of those that stay open.
/// `first` is the position of the first site's price.
fn price_opened_sites(prices: &mut [F32x16], old_prices: &[F32x16], changes: &[OpenChange], first: usize) {
    const OPENS: OpenChange = OpenChange { was_open: false, is_open: true };
    const CLOSES: OpenChange = OpenChange { was_open: true, is_open: false };
    const STAYS_OPEN: OpenChange = OpenChange { was_open: true, is_open: true };
    if !changes.contains(&OPENS) {
        return;
    }
    let sites = |change: OpenChange| (0..changes.len()).filter(move |&site| changes[site] == change);
    let mean_price = |change: OpenChange| {
        let mut sum = 0.0;
        let mut count = 0.0;
        for site in sites(change) {
            sum += old_prices.element(first + site);
            count += 1.0;
        }
        (count > 0.0).then_some(sum / count)
    };
    let price = mean_price(CLOSES).or_else(|| mean_price(STAYS_OPEN)).unwrap_or(0.0);
    for site in sites(OPENS) {
        *prices.element_mut(first + site) = price;
    }
}
