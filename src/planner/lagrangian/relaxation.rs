//! The Lagrangian relaxation of the whole problem, in which the sites are chosen too. It gives an upper bound on gain,
//! and a fractional design.
//!
//! Each site is paid the price of its limits, and picks its own best level and timetable. Each lane from a centre to a
//! customer has a price as well. It stands for the strong linking constraint of facility location: a centre that is
//! 10% open may meet at most 10% of a customer's demand.

use super::dense::{DenseModel, RouteCost};
use super::dual::{DcLimits, DualFunction};
use super::layout::{NEVER, NO_LIMIT, NON_NEGATIVE, PricedLimits};
use super::lbfgs::{Cutoff, DualValue, Lbfgs, SmoothFunction, StoppingRule};
use crate::finance::sites::{site_book_value, site_cost};
use crate::model::{Period, Site};
use crate::planner::space::{CandidateSite, Choice, DesignSpace};
use crate::planner::timetable::{Timetable, softmax};
use crate::simd::WIDTH;
use crate::simd::single::{Elements, F32x16, ZERO};

/// A fractional design: how much the relaxation uses each site.
#[derive(Clone, Debug, Default)]
pub(crate) struct RelaxedDesign {
    /// By site and choice: the fraction that is open, in the period when that is largest.
    pub shares: Vec<Vec<f64>>,
    /// By period: the value of money.
    pub money_value: Vec<f64>,
}

/// One limit of a site in one period.
#[derive(Clone, Copy)]
struct SiteLimit {
    /// Of its price.
    position: usize,
    size: f64,
}

/// By period: a plant's capacity and an empty limit, or a centre's storage and throughput.
type SiteLimits = Vec<[SiteLimit; 2]>;

/// One choice of level for a site, with its best timetable and its softmax weight among the choices.
struct WeightedTimetable {
    share: f64,
    timetable: Timetable,
}

pub(crate) struct Relaxation<'a> {
    dual: DualFunction<'a>,
    space: &'a DesignSpace,
    /// The dual function's, and then those of the lanes: by period, centre and customer.
    limits: PricedLimits,
    /// By period and customer: all its demand, at its usual cost.
    demand: Vec<F32x16>,
    /// By site and choice.
    sizes: Vec<Vec<SiteLimits>>,
    /// By site: its usual cost in a period, which scales the temperature of its choices.
    costs: Vec<f64>,
    shares: Vec<Vec<f64>>,
}

impl<'a> Relaxation<'a> {
    pub fn new(dense: &'a DenseModel, space: &'a DesignSpace) -> Self {
        let mut dual = DualFunction::new(dense);
        let model = &dense.model;
        for (plant, levels) in dense.routes.iter().enumerate() {
            let best = |offer: usize| {
                let routes = levels.iter().map(|(_, routes)| routes[offer]).filter(|route| route.cost < NEVER);
                let best_of_both =
                    |a: RouteCost, b: RouteCost| RouteCost { cost: a.cost.min(b.cost), raw: a.raw.min(b.raw) };
                routes.reduce(best_of_both).unwrap_or(RouteCost::NONE)
            };
            dual.set_routes(plant, &(0..dense.offers.len()).map(best).collect());
        }
        let mut demand = vec![ZERO; dense.periods * dense.customer_vectors];
        let mut volume = vec![0.0; dense.periods];
        for (period, product, cell) in dense.cell_ids() {
            for vector in 0..dense.customer_vectors {
                let own = dense.arrays[cell.demand + vector];
                let product = &dense.products[product.index()];
                demand[period.index() * dense.customer_vectors + vector] += own * product.usual.cost as f32;
                volume[period.index()] += f64::from(own.total() * product.volume) * (1.0 + 1e-6);
            }
        }
        let sizes_of = |choice: &Choice| {
            let sizes = |period: Period| {
                let t = period.index();
                let today = model.at(period);
                match choice.site {
                    Site::Plant(plant) => [
                        SiteLimit {
                            position: dense.capacity_at(t, plant.index()),
                            size: today.capacity(plant, choice.level),
                        },
                        SiteLimit { position: NO_LIMIT, size: 0.0 },
                    ],
                    Site::Dc(dc) => [
                        SiteLimit { position: dense.storage_at(t, dc.index()), size: today.storage(dc, choice.level) },
                        SiteLimit {
                            position: dense.throughput_at(t, dc.index()),
                            size: today.throughput(dc, choice.level).min(volume[t]),
                        },
                    ],
                }
            };
            model.calendar().periods().map(sizes).collect()
        };
        let sizes: Vec<Vec<Vec<_>>> =
            space.sites.iter().map(|candidate| candidate.choices.iter().map(sizes_of).collect()).collect();
        for period in model.calendar().periods() {
            for (candidate, sizes) in space.sites.iter().zip(&sizes) {
                let t = period.index();
                let may_open = candidate.is_free || space.base.open_level(candidate.site, period).is_some();
                let largest = |limit: usize| sizes.iter().map(|sizes| sizes[t][limit].size).fold(0.0, f64::max);
                match candidate.site {
                    Site::Plant(plant) => dual.set_plant(t, plant.index(), may_open.then(|| largest(0))),
                    Site::Dc(dc) => dual.set_dc(
                        t,
                        dc.index(),
                        may_open.then(|| DcLimits { storage: largest(0), throughput: largest(1) }),
                    ),
                }
            }
        }
        let mut limits = dual.limits.clone();
        for lanes in demand.chunks(dense.customer_vectors.max(1)).flat_map(|demand| model.dcs().map(move |_| demand)) {
            for &demand in lanes {
                limits.lower.push(ZERO);
                limits.upper.push(F32x16::from(NON_NEGATIVE.upper).where_nonzero(demand));
                limits.step.push((F32x16::from(1.0) / demand).where_nonzero(demand));
            }
        }
        dual.lane_prices = vec![ZERO; limits.step.len() - dense.layout.vectors()];
        let flat = vec![1.0; dense.periods + 1];
        let all_open = vec![true; dense.periods];
        let cost = |choice: &Choice| {
            choice.opened(all_open.clone(), &flat).map_or(0.0, |used| -choice.net_value(&used, |_| 0.0, &flat))
        };
        let costs = space
            .sites
            .iter()
            .map(|candidate| candidate.choices.iter().map(cost).fold(0.0, f64::max) / dense.periods as f64);
        let costs = costs.map(|cost| cost.max(1e-4 * dense.turnover / dense.periods as f64)).collect();
        Self { dual, space, limits, demand, sizes, costs, shares: vec![Vec::new(); space.sites.len()] }
    }

    /// Minimises the dual function at each of some falling temperatures, and returns the prices.
    fn minimise(&mut self, temperatures: &[f32], max_evaluations: usize, stop: &dyn Fn() -> bool) -> Vec<F32x16> {
        let mut point = vec![ZERO; self.limits.step.len()];
        let mut lbfgs = Lbfgs::default();
        for &temperature in temperatures {
            self.dual.temperature = temperature;
            let rule = StoppingRule {
                value_tolerance: 1e-3 * f64::from(temperature) * self.dual.dense.turnover,
                gradient_tolerance: f64::INFINITY,
                cutoff: Cutoff::UpperBound(f64::NEG_INFINITY),
                max_evaluations,
                stop,
            };
            lbfgs.minimise(self, &mut point, temperature, rule);
        }
        point
    }

    pub fn relaxed_design(mut self, stop: &dyn Fn() -> bool) -> RelaxedDesign {
        self.minimise(&[0.1, 0.02], 80, stop);
        RelaxedDesign { shares: self.shares, money_value: self.dual.money_value }
    }

    /// No feasible plan gains more. However early it is stopped, the bound holds.
    pub fn bound(mut self, stop: &dyn Fn() -> bool) -> Option<f64> {
        let point = self.minimise(&[0.1, 0.02, 0.005, 0.001], 400, stop);
        self.dual.temperature = 1e-7;
        let upper_bound = self.evaluate(&point, &mut point.clone()).upper_bound;
        // Single precision is good for six digits of the sums that cancel here.
        let rounding = 2e-6 * (self.dual.flows.smoothed_cost.abs() + self.dual.dense.turnover);
        (!self.dual.stock_pays_without_end()).then_some(upper_bound + rounding)
    }

    /// Each choice's best timetable and weight, and the site's smoothed value.
    /// `lane_income` is what the site's lanes earn in each period that it is open.
    fn timetables(&self, at: usize, candidate: &CandidateSite, lane_income: &[f64]) -> (Vec<WeightedTimetable>, f64) {
        let dual = &self.dual;
        let money_value = &self.dual.money_value;
        let temperature = f64::from(4.0 * dual.temperature) * self.costs[at];
        let of_choice = |(choice, sizes): (&Choice, &SiteLimits)| {
            let income = |(&[first, second], lanes): (&[SiteLimit; 2], &f64)| {
                lanes + self.limit_value(first) + self.limit_value(second)
            };
            let value: Vec<f64> = sizes.iter().zip(lane_income).map(income).collect();
            if candidate.is_free {
                choice.timetable(&value, money_value, temperature)
            } else {
                self.kept_timetable(choice, &value)
            }
        };
        let timetables: Vec<Timetable> = candidate.choices.iter().zip(&self.sizes[at]).map(of_choice).collect();
        let mut shares: Vec<f64> = timetables.iter().map(|timetable| timetable.value).collect();
        if self.space.base.site(candidate.site).is_none() {
            // The site may be left unbuilt.
            shares.push(0.0);
        }
        let value = softmax(&mut shares, temperature * self.space.periods as f64);
        let weighted =
            shares.into_iter().zip(timetables).map(|(share, timetable)| WeightedTimetable { share, timetable });
        (weighted.collect(), value)
    }

    fn is_priced(&self, position: usize) -> bool {
        self.limits.upper.element(position) > 0.0
    }

    fn limit_value(&self, SiteLimit { position, size }: SiteLimit) -> f64 {
        if self.is_priced(position) { f64::from(self.dual.prices.element(position)) * size } else { 0.0 }
    }

    fn kept_timetable(&self, choice: &Choice, value: &[f64]) -> Timetable {
        let model = &self.dual.dense.model;
        let base = &self.space.base;
        let used = base.site(choice.site).filter(|used| used.level == choice.level);
        Timetable {
            value: used.map_or(f64::NEG_INFINITY, |used| choice.net_value(used, |t| value[t], &self.dual.money_value)),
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

impl SmoothFunction for Relaxation<'_> {
    fn limits(&self) -> &PricedLimits {
        &self.limits
    }

    fn evaluate(&mut self, point: &[F32x16], gradient: &mut [F32x16]) -> DualValue {
        let dense = self.dual.dense;
        let space = self.space;
        let (own, lane_prices) = point.split_at(dense.layout.vectors());
        let (gradient, lane_gradient) = gradient.split_at_mut(dense.layout.vectors());
        self.dual.set_prices(own);
        self.dual.lane_prices.copy_from_slice(lane_prices);
        self.dual.limits.limit[dense.layout.capacity..dense.layout.throughput + dense.periods * dense.dc_vectors]
            .fill(ZERO);
        self.dual.site_costs.fill(0.0);
        let mut book_value = 0.0;
        let mut beyond_dual = 0.0;
        let vectors = dense.customer_vectors;
        for (at, candidate) in space.sites.iter().enumerate() {
            // For each vector of a centre's lanes in a period: its index among the lanes, and among the demands.
            let lanes = |t: usize| {
                let first =
                    at.checked_sub(space.plants).map(|dc| (t * (space.sites.len() - space.plants) + dc) * vectors);
                first
                    .into_iter()
                    .flat_map(move |first| (0..vectors).map(move |vector| (first + vector, t * vectors + vector)))
            };
            let income_in =
                |t| lanes(t).map(|(lane, demand)| f64::from((lane_prices[lane] * self.demand[demand]).total())).sum();
            let lane_income: Vec<f64> = (0..space.periods).map(income_in).collect();
            let (choices, value) = self.timetables(at, candidate, &lane_income);
            let most_open =
                |choice: &WeightedTimetable| choice.share * choice.timetable.open.iter().copied().fold(0.0, f64::max);
            self.shares[at] = choices.iter().map(most_open).collect();
            // The dual function counts the site's limits and costs itself, so they are taken out again below.
            // What remains is the income of its lanes, and the effect of smoothing.
            beyond_dual += value;
            for t in 0..space.periods {
                let mut open = 0.0;
                for (choice, sizes) in choices.iter().zip(&self.sizes[at]).filter(|(choice, _)| choice.share > 0.0) {
                    let open_share = choice.share * choice.timetable.open[t];
                    let paid = choice.share * choice.timetable.paid[t];
                    open += open_share;
                    self.dual.site_costs[t] += paid;
                    beyond_dual += paid * self.dual.money_value[t];
                    for limit in sizes[t] {
                        if self.is_priced(limit.position) {
                            *self.dual.limits.limit.element_mut(limit.position) += (open_share * limit.size) as f32;
                            beyond_dual -= open_share * self.limit_value(limit);
                        }
                    }
                }
                for (lane, demand) in lanes(t) {
                    lane_gradient[lane] = self.demand[demand] * open as f32;
                }
            }
            book_value += choices.iter().map(|choice| choice.share * choice.timetable.book_value).sum::<f64>();
        }
        self.dual.book_value = book_value;
        let upper_bound = self.dual.solve_relaxed(own, gradient).upper_bound + beyond_dual - book_value;
        lane_gradient.iter_mut().zip(&self.dual.flows.lane_use).for_each(|(gradient, &used)| *gradient -= used);
        DualValue { upper_bound, primal: upper_bound }
    }
}

impl DualFunction<'_> {
    /// Whether final stock is worth more than it costs at a centre where only our artificial cap limits it.
    /// The dual value is then no bound.
    fn stock_pays_without_end(&self) -> bool {
        let dense = self.dense;
        let last = (dense.cells.len() - dense.products.len()) * dense.dc_vectors * WIDTH;
        dense.products.iter().enumerate().any(|(k, product)| {
            let kept_cost = |dc: usize| self.flows.kept_cost.element(last + k * dense.dc_vectors * WIDTH + dc);
            product.has_more_room.iter().enumerate().any(|(dc, &more)| {
                more && kept_cost(dc) < product.residual.element(dc) - 1e-5 * product.usual.cost as f32
            })
        })
    }
}
