//! What a design is worth at given prices, and which way the prices are wrong.
//!
//! This is the Lagrangian dual of the design's linear programme. At any prices it is at least the design's gain, and at
//! the best prices it exceeds that only by the blur.

use super::descent::{Reading, Surface};
use super::flows::{Sites, Terms, Traffic};
use super::layout::NEVER;
use super::layout::{FROM_ZERO, Limits};
use super::tables::{DEAREST_CREDIT, Routes, Tables};
use crate::finance::sites::{book_value, site_costs};
use crate::model::LevelId;
use crate::plan::Design;
use crate::simd::WIDTH;
use crate::simd::keep_loop_scalar;
use crate::simd::single::{Elements, F32x16, ZERO};
use crate::simd::vectorised;

pub(super) struct Market<'a> {
    pub tables: &'a Tables,
    pub sites: Sites,
    pub limits: Limits,
    pub traffic: Traffic,
    /// As a share of a product's usual cost.
    pub blur: f32,
    /// By period.
    pub site_costs: Vec<f64>,
    pub book_value: f64,
    pub tolls: Vec<F32x16>,
    /// As of the last reading, as [`Terms`] has them.
    pub prices: Vec<F32x16>,
    pub money: Vec<f64>,
    /// By plant: the level whose routes `sites` holds.
    levels: Vec<Option<LevelId>>,
    /// By period, and once more for the end: the budget, and the revenue if all demand is met.
    income: Vec<f64>,
    /// By period: the worth of what is left unused of its limits, in its money.
    rents: Vec<F32x16>,
}

impl<'a> Market<'a> {
    pub fn new(tables: &'a Tables) -> Self {
        let periods = tables.periods;
        let mut income = vec![0.0; periods + 1];
        income[0] = tables.model.finance().budget();
        tables.cell_ids().for_each(|(period, _, cell)| income[tables.paid_in(period.index())] += cell.revenue);
        let sites = Sites {
            plants: vec![Vec::new(); periods],
            dcs: vec![Vec::new(); periods],
            closed: vec![F32x16::from(NEVER); periods * tables.dc_packs],
            routes: vec![(F32x16::from(NEVER), ZERO); tables.offers.len() * tables.plant_packs],
        };
        Self {
            tables,
            sites,
            limits: tables.layout.limits.clone(),
            traffic: Traffic::new(tables),
            blur: 1.0,
            site_costs: vec![0.0; periods],
            book_value: 0.0,
            tolls: Vec::new(),
            prices: vec![ZERO; tables.layout.packs()],
            money: vec![1.0; periods + 1],
            levels: vec![None; tables.routes.len()],
            income,
            rents: vec![ZERO; periods + 1],
        }
    }

    pub fn terms(&self) -> Terms<'_> {
        Terms {
            tables: self.tables,
            sites: &self.sites,
            prices: &self.prices,
            money: &self.money,
            blur: self.blur,
            tolls: &self.tolls,
        }
    }

    pub fn set_routes(&mut self, plant: usize, routes: &Routes) {
        let packs = self.sites.routes[plant / WIDTH..].iter_mut().step_by(self.tables.plant_packs);
        for ((costs, raws), &route) in packs.zip(routes) {
            (costs.0[plant % WIDTH], raws.0[plant % WIDTH]) = route;
        }
    }

    /// Opens a plant with this capacity, or closes it. The plants of a period must be set in order, from the first.
    pub fn set_plant(&mut self, t: usize, plant: usize, capacity: Option<f64>) {
        let tables = self.tables;
        self.sites.plants[t].extend(capacity.map(|_| plant));
        self.limits.set(tables.capacity_at(t, plant), capacity.unwrap_or(f64::INFINITY), FROM_ZERO, tables.load_cost);
    }

    /// Likewise a centre, with its storage and throughput.
    pub fn set_dc(&mut self, t: usize, dc: usize, sizes: Option<(f64, f64)>) {
        let tables = self.tables;
        self.sites.dcs[t].extend(sizes.map(|_| dc));
        *self.sites.closed[t * tables.dc_packs..].element_mut(dc) = if sizes.is_some() { -NEVER } else { NEVER };
        let (storage, throughput) = sizes.unwrap_or((f64::INFINITY, f64::INFINITY));
        self.limits.set(tables.storage_at(t, dc), storage, FROM_ZERO, tables.volume_cost);
        self.limits.set(tables.throughput_at(t, dc), throughput, FROM_ZERO, tables.volume_cost);
    }

    pub fn load(&mut self, design: &Design) {
        let tables = self.tables;
        let model = &self.tables.model;
        for plant in model.plants() {
            let level = design.level(plant);
            let j = plant.index();
            if let Some((_, routes)) =
                tables.routes[j].iter().find(|(own, _)| Some(*own) == level && level != self.levels[j])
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
                let sizes = |level| (today.storage(dc, level), today.throughput(dc, level));
                self.set_dc(t, dc.index(), design.open_level(dc, period).map(sizes));
            }
            self.site_costs[t] = site_costs(model, design, period).total();
        }
        self.book_value = book_value(model, design);
    }

    /// Works out the worth of money in each period, and every price in the money of the end.
    pub fn post(&mut self, point: &[F32x16]) {
        let layout = &self.tables.layout;
        let rate = self.tables.model.finance().interest_rate();
        for t in (0..self.tables.periods).rev() {
            let [interest, credit] = [layout.interest, layout.credit].map(|start| f64::from(point[start..].element(t)));
            self.money[t] = self.money[t + 1] * (1.0 + rate * interest) + credit;
        }
        convert(self, point);
    }

    /// Reads the market at the prices that were posted.
    pub fn trade(&mut self, point: &[F32x16], slope: &mut [F32x16]) -> Reading {
        let Self { tables, sites, prices, money, blur, tolls, .. } = self;
        self.traffic.follow(Terms { tables, sites, prices, money, blur: *blur, tolls });
        let all_limits = weigh(self, point, slope);
        let layout = &self.tables.layout;
        let finance = self.tables.model.finance();
        let periods = self.tables.periods;
        let base = self.book_value - finance.budget();
        let mut most = base + all_limits - self.traffic.blurred_cost;
        let mut plain = base + self.traffic.stock_value - self.traffic.fines;
        let mut balance = 0.0;
        for t in 0..=periods {
            let certain = self.income[t] - self.site_costs.get(t).unwrap_or(&0.0);
            let net = certain - self.traffic.spent[t] + f64::from(self.rents[t].total());
            most += self.money[t] * certain;
            plain += self.money[t] * net;
            if t < periods {
                let [interest, credit] =
                    [layout.interest, layout.credit].map(|start| f64::from(point[start..].element(t)));
                let limit = if finance.credit_limit().is_finite() { finance.credit_limit() } else { 0.0 };
                most += credit * limit;
                plain += credit * limit;
                balance += net;
                *slope[layout.credit..].element_mut(t) = (balance + limit) as f32;
                *slope[layout.interest..].element_mut(t) =
                    (balance * finance.interest_rate() * self.money[t + 1]) as f32;
                balance *= 1.0 + finance.interest_rate() * interest;
            }
        }
        Reading { most, plain }
    }

    /// Whether, at the last reading, a rule gave way because its price had reached its ceiling.
    pub fn gave_way(&self, point: &[F32x16]) -> bool {
        let layout = &self.tables.layout;
        let is_short_of_cash = (0..self.tables.periods).any(|t| point[layout.credit..].element(t) >= DEAREST_CREDIT);
        let mut initial = (layout.initial * WIDTH..layout.capacity * WIDTH)
            .map(|at| (point.element(at), self.limits.lower.element(at)));
        self.traffic.fines > 1e-7 * self.tables.turnover
            || is_short_of_cash
            || initial.any(|(price, lower)| lower < 0.0 && price <= lower)
    }
}

impl Surface for Market<'_> {
    fn limits(&self) -> &Limits {
        &self.limits
    }

    fn read(&mut self, point: &[F32x16], slope: &mut [F32x16]) -> Reading {
        self.post(point);
        self.trade(point, slope)
    }
}

vectorised! {
    fn convert(market: &mut Market<'_>, point: &[F32x16]) {
        let packs = market.prices.iter_mut().zip(point).zip(&market.limits.barred).zip(&market.tables.layout.money_of);
        for (((price, &own), &barred), &t) in packs {
            keep_loop_scalar();
            *price = own * market.money[t as usize] as f32 + barred;
        }
    }

    /// Sets each price's slope by what is unused of its limit, and returns the worth of all limits.
    fn weigh(market: &mut Market<'_>, point: &[F32x16], slope: &mut [F32x16]) -> f64 {
        let layout = &market.tables.layout;
        let mut worth = 0.0;
        market.rents.fill(ZERO);
        slope[..layout.outsource_max].fill(ZERO);
        for at in layout.outsource_max..layout.packs() {
            let t = layout.money_of[at] as usize;
            let limit = market.limits.limit[at];
            let unused = limit - market.traffic.used[at];
            slope[at] = unused * market.money[t] as f32;
            market.rents[t] += point[at] * unused;
            worth += market.money[t] * f64::from((point[at] * limit).total());
        }
        worth
    }
}

impl Tables {
    pub(super) fn capacity_at(&self, t: usize, plant: usize) -> usize {
        (self.layout.capacity + t * self.plant_packs) * WIDTH + plant
    }

    pub(super) fn storage_at(&self, t: usize, dc: usize) -> usize {
        (self.layout.storage + t * self.dc_packs) * WIDTH + dc
    }

    pub(super) fn throughput_at(&self, t: usize, dc: usize) -> usize {
        (self.layout.throughput + t * self.dc_packs) * WIDTH + dc
    }
}
