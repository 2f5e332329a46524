//! The whole problem with its sites blurred too: an upper bound on gain, and a blend of good designs.
//!
//! Every site may be used, and each rents out its capacity at the market's prices under its own best timetable. A
//! centre also charges each customer for the use of its lane, which keeps a sliver of a centre from serving them whole.

use super::descent::{Descent, Floor, Reading, Surface, Until};
use super::layout::NEVER;
use super::layout::{FROM_ZERO, Limits};
use super::market::Market;
use super::tables::Tables;
use crate::finance::sites::{site_book_value, site_cost};
use crate::model::{Period, Site};
use crate::planner::space::{Choice, Odds, Place, Space, blend};
use crate::simd::WIDTH;
use crate::simd::single::{Elements, F32x16, ZERO};

/// How much the relaxation makes of each site.
#[derive(Clone, Debug, Default)]
pub(crate) struct Blend {
    /// By site and choice: how far it is open at the most.
    pub shares: Vec<Vec<f64>>,
    /// By period: the worth of money.
    pub money: Vec<f64>,
}

/// By period: the position and the size of each of a site's limits.
type Sizes = Vec<[(usize, f64); 2]>;

pub(crate) struct Relaxation<'a> {
    market: Market<'a>,
    space: &'a Space,
    /// The market's, and then those of the lanes: by period, centre and customer.
    limits: Limits,
    /// By period and customer: all its demand, at its usual cost.
    demand: Vec<F32x16>,
    /// By site and choice.
    sizes: Vec<Vec<Sizes>>,
    /// By site: a usual cost, by which its choices are blurred.
    costs: Vec<f64>,
    shares: Vec<Vec<f64>>,
}

impl<'a> Relaxation<'a> {
    pub fn new(tables: &'a Tables, space: &'a Space) -> Self {
        let mut market = Market::new(tables);
        let model = &tables.model;
        for (plant, levels) in tables.routes.iter().enumerate() {
            let best = |offer: usize| {
                let routes = levels.iter().map(|(_, routes)| routes[offer]).filter(|route| route.0 < NEVER);
                routes.reduce(|a, b| (a.0.min(b.0), a.1.min(b.1))).unwrap_or((NEVER, 0.0))
            };
            market.set_routes(plant, &(0..tables.offers.len()).map(best).collect());
        }
        let mut demand = vec![ZERO; tables.periods * tables.customer_packs];
        let mut volume = vec![0.0; tables.periods];
        for (period, product, cell) in tables.cell_ids() {
            for pack in 0..tables.customer_packs {
                let own = tables.sheets[cell.demand + pack];
                let product = &tables.products[product.index()];
                demand[period.index() * tables.customer_packs + pack] += own * product.usual.cost as f32;
                volume[period.index()] += f64::from(own.total() * product.volume) * (1.0 + 1e-6);
            }
        }
        let sizes_of = |choice: &Choice| {
            let sizes = |period: Period| match (choice.site, period.index(), model.at(period)) {
                (Site::Plant(plant), t, today) => {
                    [(tables.capacity_at(t, plant.index()), today.capacity(plant, choice.level)), (0, 0.0)]
                }
                (Site::Dc(dc), t, today) => [
                    (tables.storage_at(t, dc.index()), today.storage(dc, choice.level)),
                    (tables.throughput_at(t, dc.index()), today.throughput(dc, choice.level).min(volume[t])),
                ],
            };
            model.calendar().periods().map(sizes).collect()
        };
        let sizes: Vec<Vec<Vec<_>>> =
            space.sites.iter().map(|place| place.choices.iter().map(sizes_of).collect()).collect();
        for period in model.calendar().periods() {
            for (place, sizes) in space.sites.iter().zip(&sizes) {
                let t = period.index();
                let may_open = place.is_free || space.base.open_level(place.site, period).is_some();
                let largest = |limit: usize| sizes.iter().map(|sizes| sizes[t][limit].1).fold(0.0, f64::max);
                match place.site {
                    Site::Plant(plant) => market.set_plant(t, plant.index(), may_open.then(|| largest(0))),
                    Site::Dc(dc) => market.set_dc(t, dc.index(), may_open.then(|| (largest(0), largest(1)))),
                }
            }
        }
        let mut limits = market.limits.clone();
        for lanes in demand.chunks(tables.customer_packs.max(1)).flat_map(|demand| model.dcs().map(move |_| demand)) {
            for &demand in lanes {
                limits.lower.push(ZERO);
                limits.upper.push(F32x16::from(FROM_ZERO.1).where_nonzero(demand));
                limits.step.push((F32x16::from(1.0) / demand).where_nonzero(demand));
            }
        }
        market.tolls = vec![ZERO; limits.step.len() - tables.layout.packs()];
        let flat = vec![1.0; tables.periods + 1];
        let all_open = vec![true; tables.periods];
        let cost = |choice: &Choice| {
            choice.opened(all_open.clone(), &flat).map_or(0.0, |used| -choice.net_worth(&used, |_| 0.0, &flat))
        };
        let costs =
            space.sites.iter().map(|place| place.choices.iter().map(cost).fold(0.0, f64::max) / tables.periods as f64);
        let costs = costs.map(|cost| cost.max(1e-4 * tables.turnover / tables.periods as f64)).collect();
        Self { market, space, limits, demand, sizes, costs, shares: vec![Vec::new(); space.sites.len()] }
    }

    /// Lowers the prices' error with less and less blur, and returns them.
    fn settle(&mut self, blurs: &[f32], readings: usize, stop: &dyn Fn() -> bool) -> Vec<F32x16> {
        let mut point = vec![ZERO; self.limits.step.len()];
        let mut descent = Descent::default();
        for &blur in blurs {
            self.market.blur = blur;
            let progress = 1e-3 * f64::from(blur) * self.market.tables.turnover;
            descent.run(
                self,
                &mut point,
                blur,
                Until { progress, unrest: f64::INFINITY, floor: Floor::Most(f64::NEG_INFINITY), readings, stop },
            );
        }
        point
    }

    pub fn blend(mut self, stop: &dyn Fn() -> bool) -> Blend {
        self.settle(&[0.1, 0.02], 80, stop);
        Blend { shares: self.shares, money: self.market.money }
    }

    /// No feasible plan gains more. However early it is stopped, the bound holds.
    pub fn bound(mut self, stop: &dyn Fn() -> bool) -> Option<f64> {
        let point = self.settle(&[0.1, 0.02, 0.005, 0.001], 400, stop);
        self.market.blur = 1e-7;
        let most = self.read(&point, &mut point.clone()).most;
        // Single precision is good for six digits of the sums that cancel here.
        let rounding = 2e-6 * (self.market.traffic.blurred_cost.abs() + self.market.tables.turnover);
        (!self.market.stock_pays_without_end()).then_some(most + rounding)
    }

    /// The odds of each of a site's choices, with their shares, and the site's blurred worth.
    fn odds(&self, at: usize, place: &Place, tolls: &[f64]) -> (Vec<(f64, Odds)>, f64) {
        let market = &self.market;
        let money = &self.market.money;
        let blur = f64::from(4.0 * market.blur) * self.costs[at];
        let of_choice = |(choice, sizes): (&Choice, &Sizes)| {
            let worth = |(sizes, toll): (&[(usize, f64); 2], &f64)| toll + self.rent(sizes[0]) + self.rent(sizes[1]);
            let worth: Vec<f64> = sizes.iter().zip(tolls).map(worth).collect();
            if place.is_free { choice.timetable(&worth, money, blur) } else { self.as_kept(choice, &worth) }
        };
        let odds: Vec<Odds> = place.choices.iter().zip(&self.sizes[at]).map(of_choice).collect();
        let may_be_unbuilt = self.space.base.site(place.site).is_none();
        let mut worths: Vec<f64> = odds.iter().map(|odds| odds.worth).chain(may_be_unbuilt.then_some(0.0)).collect();
        let worth = blend(&mut worths, blur * self.space.periods as f64);
        (worths.into_iter().zip(odds).collect(), worth)
    }

    fn is_priced(&self, position: usize) -> bool {
        self.limits.upper.element(position) > 0.0
    }

    fn rent(&self, (position, size): (usize, f64)) -> f64 {
        if self.is_priced(position) { f64::from(self.market.prices.element(position)) * size } else { 0.0 }
    }

    fn as_kept(&self, choice: &Choice, worth: &[f64]) -> Odds {
        let model = &self.market.tables.model;
        let base = &self.space.base;
        let used = base.site(choice.site).filter(|used| used.level == choice.level);
        Odds {
            worth: used.map_or(f64::NEG_INFINITY, |used| choice.net_worth(used, |t| worth[t], &self.market.money)),
            open: model
                .calendar()
                .periods()
                .map(|t| f64::from(u8::from(base.open_level(choice.site, t).is_some())))
                .collect(),
            paid: model.calendar().periods().map(|t| site_cost(model, base, choice.site, t).total()).collect(),
            book_value: site_book_value(model, base, choice.site),
        }
    }
}

impl Surface for Relaxation<'_> {
    fn limits(&self) -> &Limits {
        &self.limits
    }

    fn read(&mut self, point: &[F32x16], slope: &mut [F32x16]) -> Reading {
        let tables = self.market.tables;
        let space = self.space;
        let (own, tolls) = point.split_at(tables.layout.packs());
        let (slope, toll_slope) = slope.split_at_mut(tables.layout.packs());
        self.market.post(own);
        self.market.tolls.copy_from_slice(tolls);
        self.market.limits.limit[tables.layout.capacity..tables.layout.throughput + tables.periods * tables.dc_packs]
            .fill(ZERO);
        self.market.site_costs.fill(0.0);
        let mut book_value = 0.0;
        let mut beyond_market = 0.0;
        let packs = tables.customer_packs;
        for (at, place) in space.sites.iter().enumerate() {
            let lanes = |t: usize| {
                let first =
                    at.checked_sub(space.plants).map(|dc| (t * (space.sites.len() - space.plants) + dc) * packs);
                first.into_iter().flat_map(move |first| (0..packs).map(move |pack| (first + pack, t * packs + pack)))
            };
            let toll = |t| lanes(t).map(|(lane, demand)| f64::from((tolls[lane] * self.demand[demand]).total())).sum();
            let (odds, worth) = self.odds(at, place, &(0..space.periods).map(toll).collect::<Vec<f64>>());
            self.shares[at] =
                odds.iter().map(|(share, odds)| share * odds.open.iter().copied().fold(0.0, f64::max)).collect();
            // The market counts the rents and costs itself. What is left of the site's worth is tolls and blur.
            beyond_market += worth;
            for t in 0..space.periods {
                let mut open = 0.0;
                for ((share, odds), sizes) in odds.iter().zip(&self.sizes[at]).filter(|((share, _), _)| *share > 0.0) {
                    open += share * odds.open[t];
                    self.market.site_costs[t] += share * odds.paid[t];
                    beyond_market += share * odds.paid[t] * self.market.money[t];
                    for (position, size) in sizes[t] {
                        if self.is_priced(position) {
                            *self.market.limits.limit.element_mut(position) += (share * odds.open[t] * size) as f32;
                            beyond_market -= share * odds.open[t] * self.rent((position, size));
                        }
                    }
                }
                lanes(t).for_each(|(lane, demand)| toll_slope[lane] = self.demand[demand] * open as f32);
            }
            book_value += odds.iter().map(|(share, odds)| share * odds.book_value).sum::<f64>();
        }
        self.market.book_value = book_value;
        let most = self.market.trade(own, slope).most + beyond_market - book_value;
        toll_slope.iter_mut().zip(&self.market.traffic.tolled).for_each(|(slope, &used)| *slope -= used);
        Reading { most, plain: most }
    }
}

impl Market<'_> {
    /// Whether the last stock is worth more than it costs somewhere that only our own ceiling limits it.
    fn stock_pays_without_end(&self) -> bool {
        let tables = self.tables;
        let last = (tables.cells.len() - tables.products.len()) * tables.dc_packs * WIDTH;
        tables.products.iter().enumerate().any(|(k, product)| {
            let kept_at = |dc: usize| self.traffic.kept_at.element(last + k * tables.dc_packs * WIDTH + dc);
            product.has_more_room.iter().enumerate().any(|(dc, &more)| {
                more && kept_at(dc) < product.residual.element(dc) - 1e-5 * product.usual.cost as f32
            })
        })
    }
}
