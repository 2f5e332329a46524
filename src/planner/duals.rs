//! Guides a search by the completion programme itself, for the models that the Lagrangian estimate does not cover.
//!
//! Each design is solved from the basis of a similar one, with penalties in place of broken rules. Its dual prices say
//! what each site is worth in each period, which ranks the next moves.

use std::hash::BuildHasher;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::lagrangian::{RelaxedDesign, SiteValues};
use super::space::{Choice, DesignSpace};
use crate::model::{Model, Period};
use crate::network::{Provider, Resource, Stock};
use crate::plan::Design;
use crate::programme::{Accuracy, Priced, money_unit};

/// An open site that is full is taken to be worth at least this many times its fixed cost, and one that is less used in
/// proportion. Its dual prices alone would call every site with room to spare worthless.
const WORTH_OF_FULL_USE: f64 = 3.0;

/// On a model of a larger size, a rough solve is several times as quick as an exact one from a similar basis.
const LARGEST_TO_SOLVE_EXACTLY: usize = 100_000;
/// A rough solve ends once its gain moves by less than this share of the turnover.
const ROUGH_TOLERANCE: f64 = 6e-4;

pub(super) struct DualGuide {
    pub model: Model,
    /// How many flows there are to decide, at most.
    pub size: usize,
    /// The usual size of all the sums of the horizon together.
    pub turnover: f64,
    /// By position in the design space: the resources that a site provides.
    resources: Vec<Vec<Resource>>,
    /// Whether designs are solved only roughly.
    is_rough: AtomicBool,
    /// The fitness of each design that has been solved exactly, by its hash.
    solved: Mutex<FxHashMap<u64, f64>>,
}

impl DualGuide {
    pub fn new(model: &Model) -> Self {
        let periods = model.calendar().period_count();
        let flows: usize = Stock::all(model).map(|stock| stock.main_inflows(model).len() + 1).sum();
        let provided = |site| {
            Resource::all(model).filter(|resource| resource.provider().is_some_and(|by| by.site() == site)).collect()
        };
        Self {
            model: model.clone(),
            size: flows * periods,
            turnover: money_unit(model) * (periods * model.products().len() * model.customers().len().max(1)) as f64,
            resources: model.sites().map(provided).collect(),
            is_rough: AtomicBool::new(flows * periods > LARGEST_TO_SOLVE_EXACTLY),
            solved: Mutex::default(),
        }
    }

    /// For a design that matters only if it gains more than `cutoff`. `None` where it is to be solved exactly.
    pub fn accuracy(&self, cutoff: f64) -> Option<Accuracy> {
        self.is_rough.load(Ordering::Relaxed).then_some(Accuracy { tolerance: ROUGH_TOLERANCE * self.turnover, cutoff })
    }

    pub fn solve_exactly_from_now(&self) {
        self.is_rough.store(false, Ordering::Relaxed);
    }

    pub fn known_fitness(&self, design: &Design) -> Option<f64> {
        self.solved.lock().unwrap_or_else(PoisonError::into_inner).get(&FxBuildHasher.hash_one(design)).copied()
    }

    pub fn remember(&self, design: &Design, fitness: f64) {
        self.solved.lock().unwrap_or_else(PoisonError::into_inner).insert(FxBuildHasher.hash_one(design), fitness);
    }

    /// With no relaxation to go by: of each kind, the existing sites and the level that costs least for its size.
    pub fn first_guess(&self, space: &DesignSpace) -> RelaxedDesign {
        let mut shares: Vec<Vec<f64>> = space.sites.iter().map(|site| vec![0.0; site.choices.len()]).collect();
        for kind in space.kinds() {
            let choices = kind
                .iter()
                .flat_map(|&at| space.sites[at].choices.iter().enumerate().map(move |(nth, choice)| (at, nth, choice)));
            let cheapest = choices.clone().min_by(|a, b| cost_for_its_size(a.2).total_cmp(&cost_for_its_size(b.2)));
            for (at, nth, _) in choices.filter(|(.., choice)| choice.exists).chain(cheapest) {
                shares[at][nth] = 1.0;
            }
        }
        RelaxedDesign { shares, money_value: vec![1.0; space.periods + 1] }
    }

    pub fn site_values(&self, design: &Design, priced: &Priced, space: &DesignSpace) -> SiteValues {
        let mut site_values = SiteValues::zero(space, priced.money_value.clone());
        for period in self.model.calendar().periods() {
            let t = period.index();
            for kind in [0..space.plants, space.plants..space.sites.len()] {
                let is_open = |&at: &usize| design.open_level(space.sites[at].site, period).is_some();
                let open_sites: Vec<usize> = kind.clone().filter(is_open).collect();
                for at in kind {
                    for (choice, values) in space.sites[at].choices.iter().zip(&mut site_values.open[at]) {
                        // A site that is not open is valued as the open ones of its kind are, on average.
                        let like = if open_sites.contains(&at) { &[at][..] } else { &open_sites };
                        let total: f64 =
                            like.iter().map(|&other| self.value_like(choice, at, other, priced, period)).sum();
                        values[t] = if like.is_empty() { choice.fixed_cost[t] } else { total / like.len() as f64 };
                    }
                }
            }
        }
        site_values
    }

    /// What the site `at` would be worth with this choice, at the prices and the use of the site `other`.
    fn value_like(&self, choice: &Choice, at: usize, other: usize, priced: &Priced, period: Period) -> f64 {
        let t = period.index();
        let mut rent = 0.0;
        let mut share_used: f64 = 0.0;
        for (&own, &theirs) in self.resources[at].iter().zip(&self.resources[other]) {
            let size = own.size(&self.model, period, choice.level);
            if matches!(own.provider(), Some(Provider::Open(_))) && size > 0.0 {
                rent += if size.is_finite() { size * priced.prices[t][theirs] } else { 0.0 };
                share_used = share_used.max(if size.is_finite() { priced.used[t][theirs] / size } else { 0.5 });
            }
        }
        let worth = if at == other { WORTH_OF_FULL_USE } else { 1.0 };
        rent.max(worth * share_used.min(1.0) * choice.fixed_cost[t])
    }
}

fn cost_for_its_size(choice: &Choice) -> f64 {
    let building = choice.builds.iter().flatten().next().map_or(0.0, |build| build.depreciation());
    (building + choice.fixed_cost.iter().sum::<f64>()) / choice.size
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::planner::guide::{Estimator, Guide};
    use crate::{parse_plan, read_model};

    #[test]
    fn solves_stay_rough_until_the_simulator_contradicts_one() {
        let model = read_model("benches/models/works3.yaml").unwrap();
        let guide = Guide::Duals(Box::new(DualGuide { is_rough: AtomicBool::new(true), ..DualGuide::new(&model) }));
        let text = "plants: [{plant: f2, level: l2, built: 1}, {plant: f5, level: l3, built: 1}]
dcs: [{dc: w1, level: l1}, {dc: w3, level: l1, built: 1}, {dc: w4, level: l1, built: 1}]";
        let design = parse_plan(text, "plan.yaml", &model).unwrap().design().clone();
        let estimate = || Estimator::new(&guide).estimate(design.clone(), None, f64::NEG_INFINITY);

        let rough = estimate();
        assert!(!guide.stop_rough_solves_if_wrong(&rough, rough.seems_feasible));
        assert!(estimate().is_rough());

        assert!(guide.stop_rough_solves_if_wrong(&rough, !rough.seems_feasible));
        let exact = estimate();
        assert!(!exact.is_rough());
        assert!(!guide.stop_rough_solves_if_wrong(&exact, !exact.seems_feasible));
    }
}
