//! The Lagrangian dual function of one design's linear programme, and its gradient.
//!
//! At any prices its value is at least the design's gain. At the best prices, only the smoothing keeps it above that.

use super::dense::{DenseModel, MAX_CREDIT_PRICE, RouteCost, RouteCosts};
use super::flows::{FlowInputs, OpenSites, SmoothedFlows};
use super::layout::{NEVER, NON_NEGATIVE, PricedLimits};
use super::lbfgs::{DualValue, SmoothFunction};
use crate::finance::sites::{book_value, site_costs};
use crate::model::LevelId;
use crate::plan::Design;
use crate::simd::WIDTH;
use crate::simd::keep_loop_scalar;
use crate::simd::single::{Elements, F32x16, ZERO};
use crate::simd::vectorised;

/// A centre's limits in one period.
#[derive(Clone, Copy)]
pub(super) struct DcLimits {
    pub storage: f64,
    pub throughput: f64,
}

pub(super) struct DualFunction<'a> {
    pub dense: &'a DenseModel,
    pub sites: OpenSites,
    pub limits: PricedLimits,
    pub flows: SmoothedFlows,
    /// The softmin temperature, as a share of a product's usual cost.
    pub temperature: f32,
    /// By period.
    pub site_costs: Vec<f64>,
    pub book_value: f64,
    /// See [`FlowInputs::lane_prices`].
    pub lane_prices: Vec<F32x16>,
    /// As of the last evaluation, as [`FlowInputs`] has them.
    pub prices: Vec<F32x16>,
    pub money_value: Vec<f64>,
    /// By plant: the level whose routes `sites` holds.
    levels: Vec<Option<LevelId>>,
    /// By period, and once more for the end: the budget, and the revenue if all demand is met.
    income: Vec<f64>,
    /// By period: the value of the unused part of its limits, in that period's money.
    slack_value: Vec<F32x16>,
}

impl<'a> DualFunction<'a> {
    pub fn new(dense: &'a DenseModel) -> Self {
        let periods = dense.periods;
        let mut income = vec![0.0; periods + 1];
        income[0] = dense.model.finance().budget();
        for (period, _, cell) in dense.cell_ids() {
            income[dense.paid_in(period.index())] += cell.revenue;
        }
        let sites = OpenSites {
            plants: vec![Vec::new(); periods],
            dcs: vec![Vec::new(); periods],
            closed: vec![F32x16::from(NEVER); periods * dense.dc_vectors],
            routes: vec![RouteCost { cost: F32x16::from(NEVER), raw: ZERO }; dense.offers.len() * dense.plant_vectors],
        };
        Self {
            dense,
            sites,
            limits: dense.layout.limits.clone(),
            flows: SmoothedFlows::new(dense),
            temperature: 1.0,
            site_costs: vec![0.0; periods],
            book_value: 0.0,
            lane_prices: Vec::new(),
            prices: vec![ZERO; dense.layout.vectors()],
            money_value: vec![1.0; periods + 1],
            levels: vec![None; dense.routes.len()],
            income,
            slack_value: vec![ZERO; periods + 1],
        }
    }

    pub fn flow_inputs(&self) -> FlowInputs<'_> {
        FlowInputs {
            dense: self.dense,
            sites: &self.sites,
            prices: &self.prices,
            money_value: &self.money_value,
            temperature: self.temperature,
            lane_prices: &self.lane_prices,
        }
    }

    pub fn set_routes(&mut self, plant: usize, routes: &RouteCosts) {
        let vectors = self.sites.routes[plant / WIDTH..].iter_mut().step_by(self.dense.plant_vectors);
        for (vector, route) in vectors.zip(routes) {
            vector.cost.0[plant % WIDTH] = route.cost;
            vector.raw.0[plant % WIDTH] = route.raw;
        }
    }

    /// Opens a plant with this capacity, or closes it. The plants of a period must be set in order, from the first.
    pub fn set_plant(&mut self, t: usize, plant: usize, capacity: Option<f64>) {
        let dense = self.dense;
        if capacity.is_some() {
            self.sites.plants[t].push(plant);
        }
        self.limits.set(dense.capacity_at(t, plant), capacity.unwrap_or(f64::INFINITY), NON_NEGATIVE, dense.load_cost);
    }

    /// Opens a centre with these limits, or closes it. The centres of a period must be set in order too.
    pub fn set_dc(&mut self, t: usize, dc: usize, sizes: Option<DcLimits>) {
        let dense = self.dense;
        if sizes.is_some() {
            self.sites.dcs[t].push(dc);
        }
        *self.sites.closed[t * dense.dc_vectors..].element_mut(dc) = if sizes.is_some() { -NEVER } else { NEVER };
        let storage = sizes.map_or(f64::INFINITY, |sizes| sizes.storage);
        let throughput = sizes.map_or(f64::INFINITY, |sizes| sizes.throughput);
        self.limits.set(dense.storage_at(t, dc), storage, NON_NEGATIVE, dense.volume_cost);
        self.limits.set(dense.throughput_at(t, dc), throughput, NON_NEGATIVE, dense.volume_cost);
    }

    pub fn load(&mut self, design: &Design) {
        let dense = self.dense;
        let model = &self.dense.model;
        for plant in model.plants() {
            let level = design.level(plant);
            let j = plant.index();
            if level != self.levels[j]
                && let Some(routes) = level.and_then(|level| dense.routes_at(j, level))
            {
                self.set_routes(j, routes);
                self.levels[j] = level;
            }
        }
        for period in model.calendar().periods() {
            let t = period.index();
            let today = model.at(period);
            self.sites.plants[t].clear();
            self.sites.dcs[t].clear();
            for plant in model.plants() {
                self.set_plant(
                    t,
                    plant.index(),
                    design.open_level(plant, period).map(|level| today.capacity(plant, level)),
                );
            }
            for dc in model.dcs() {
                let sizes =
                    |level| DcLimits { storage: today.storage(dc, level), throughput: today.throughput(dc, level) };
                self.set_dc(t, dc.index(), design.open_level(dc, period).map(sizes));
            }
            self.site_costs[t] = site_costs(model, design, period).total();
        }
        self.book_value = book_value(model, design);
    }

    /// Works out the value of money in each period, and every price in the money of the end.
    pub fn set_prices(&mut self, point: &[F32x16]) {
        let layout = &self.dense.layout;
        let rate = self.dense.model.finance().interest_rate();
        for t in (0..self.dense.periods).rev() {
            let interest = f64::from(point[layout.interest..].element(t));
            let credit = f64::from(point[layout.credit..].element(t));
            self.money_value[t] = self.money_value[t + 1] * (1.0 + rate * interest) + credit;
        }
        convert_to_end_money(self, point);
    }

    /// Solves the relaxed problem after [`Self::set_prices`]. Returns its value, and fills in the gradient.
    pub fn solve_relaxed(&mut self, point: &[F32x16], gradient: &mut [F32x16]) -> DualValue {
        let Self { dense, sites, prices, money_value, temperature, lane_prices, .. } = self;
        self.flows.solve(FlowInputs { dense, sites, prices, money_value, temperature: *temperature, lane_prices });
        let all_limits = fill_limit_gradients(self, point, gradient);
        let layout = &self.dense.layout;
        let finance = self.dense.model.finance();
        let periods = self.dense.periods;
        let base = self.book_value - finance.budget();
        let mut upper_bound = base + all_limits - self.flows.smoothed_cost;
        let mut primal = base + self.flows.stock_value - self.flows.violation_cost;
        let mut balance = 0.0;
        for t in 0..=periods {
            let certain = self.income[t] - self.site_costs.get(t).unwrap_or(&0.0);
            let net = certain - self.flows.spent[t] + f64::from(self.slack_value[t].total());
            upper_bound += self.money_value[t] * certain;
            primal += self.money_value[t] * net;
            if t < periods {
                let interest = f64::from(point[layout.interest..].element(t));
                let credit = f64::from(point[layout.credit..].element(t));
                let limit = if finance.credit_limit().is_finite() { finance.credit_limit() } else { 0.0 };
                upper_bound += credit * limit;
                primal += credit * limit;
                balance += net;
                *gradient[layout.credit..].element_mut(t) = (balance + limit) as f32;
                *gradient[layout.interest..].element_mut(t) =
                    (balance * finance.interest_rate() * self.money_value[t + 1]) as f32;
                balance *= 1.0 + finance.interest_rate() * interest;
            }
        }
        DualValue { upper_bound, primal }
    }

    /// Whether the last evaluation broke a rule: some price had reached the penalty that caps it.
    pub fn pays_a_penalty(&self, point: &[F32x16]) -> bool {
        let layout = &self.dense.layout;
        let is_short_of_cash = (0..self.dense.periods).any(|t| point[layout.credit..].element(t) >= MAX_CREDIT_PRICE);
        let strands_initial_stock = (layout.initial * WIDTH..layout.capacity * WIDTH).any(|at| {
            let lower = self.limits.lower.element(at);
            lower < 0.0 && point.element(at) <= lower
        });
        self.flows.violation_cost > 1e-7 * self.dense.turnover || is_short_of_cash || strands_initial_stock
    }
}

impl SmoothFunction for DualFunction<'_> {
    fn limits(&self) -> &PricedLimits {
        &self.limits
    }

    fn evaluate(&mut self, point: &[F32x16], gradient: &mut [F32x16]) -> DualValue {
        self.set_prices(point);
        self.solve_relaxed(point, gradient)
    }
}

vectorised! {
    fn convert_to_end_money(dual: &mut DualFunction<'_>, point: &[F32x16]) {
        let money_of = &dual.dense.layout.money_of;
        let vectors = dual.prices.iter_mut().zip(point).zip(&dual.limits.prohibitive).zip(money_of);
        for (((price, &own), &prohibitive), &t) in vectors {
            keep_loop_scalar();
            *price = own * dual.money_value[t as usize] as f32 + prohibitive;
        }
    }

    /// Sets each price's gradient to the unused part of its limit, and returns the value of all the limits.
    fn fill_limit_gradients(dual: &mut DualFunction<'_>, point: &[F32x16], gradient: &mut [F32x16]) -> f64 {
        let layout = &dual.dense.layout;
        let mut total_value = 0.0;
        dual.slack_value.fill(ZERO);
        gradient[..layout.outsource_max].fill(ZERO);
        for at in layout.outsource_max..layout.vectors() {
            let t = layout.money_of[at] as usize;
            let limit = dual.limits.limit[at];
            let unused = limit - dual.flows.used[at];
            gradient[at] = unused * dual.money_value[t] as f32;
            dual.slack_value[t] += point[at] * unused;
            total_value += dual.money_value[t] * f64::from((point[at] * limit).total());
        }
        total_value
    }
}

impl DenseModel {
    pub(super) fn capacity_at(&self, t: usize, plant: usize) -> usize {
        (self.layout.capacity + t * self.plant_vectors) * WIDTH + plant
    }

    pub(super) fn storage_at(&self, t: usize, dc: usize) -> usize {
        (self.layout.storage + t * self.dc_vectors) * WIDTH + dc
    }

    pub(super) fn throughput_at(&self, t: usize, dc: usize) -> usize {
        (self.layout.throughput + t * self.dc_vectors) * WIDTH + dc
    }
}
