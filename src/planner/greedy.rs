//! One quick construction: the relaxation's blend of designs, rounded, and then mended.

use rand::RngExt;

use super::Planner;
use super::estimate::{Blend, Estimate, Estimator, Relaxation, Tables};
use super::genetic::Random;
use super::hybrid::Climber;
use super::search::Search;
use super::space::Space;
use crate::error::Result;
use crate::model::Model;
use crate::plan::{Design, Plan};

/// What completing a design is taken to cost, for each unit of [`Tables::size`], until it has been timed.
const SECONDS_A_NUMBER: f64 = 1.5e-6;

/// One quick construction, with no randomness: a baseline, and where the other planners start.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Greedy;

impl Planner for Greedy {
    fn plan(&self, model: &Model, search: &Search<'_>) -> Result<Plan> {
        let ground = Ground::of(model, search)?;
        ground.offer(&ground.construct())?;
        search.result()
    }
}

/// What every search over designs works from.
pub(super) struct Ground<'a> {
    pub search: &'a Search<'a>,
    pub tables: Tables,
    pub space: Space,
    pub blend: Blend,
}

impl<'a> Ground<'a> {
    pub fn of(model: &Model, search: &'a Search<'a>) -> Result<Self> {
        model.require_support(super::estimate::supports, search.name, "`evaluate` judges a design of your own")?;
        let tables = Tables::new(model);
        let space = Space::of(search);
        search.expect_judging(SECONDS_A_NUMBER * tables.size() as f64);
        let blend = Relaxation::new(&tables, &space).blend(&|| search.is_cut_short());
        Ok(Self { search, tables, space, blend })
    }

    /// The same ground, with estimates made in a model that differs only in its numbers.
    pub fn seen_as(&self, model: &Model) -> Self {
        Self {
            search: self.search,
            tables: Tables::new(model),
            space: Space::of(self.search),
            blend: self.blend.clone(),
        }
    }

    pub fn construct(&self) -> Estimate {
        let mut climber = Climber::new(self);
        let rounded = climber.estimator.estimate(self.round(None), None, f64::NEG_INFINITY);
        climber.mend(rounded)
    }

    pub fn offer(&self, estimate: &Estimate) -> Result<()> {
        let began = std::time::Instant::now();
        let guess = Estimator::new(&self.tables).guess_basis(estimate);
        self.search.judge(&estimate.design, guess)?.inspect(|evaluation| _ = self.search.keep_if_best(evaluation));
        // A design whose climb is cut short has rougher prices to start its completion from.
        self.search.expect_judging(3.0 * began.elapsed().as_secs_f64());
        Ok(())
    }

    /// Takes the sites that the blend uses most, until they are as large as the blend's together.
    pub fn round(&self, mut random: Option<&mut Random>) -> Design {
        let space = &self.space;
        let blend = &self.blend;
        let mut design = space.base.clone();
        for mut kind in space.kinds() {
            let share = |at: usize| blend.shares[at].iter().sum::<f64>();
            let size = |at: usize| {
                blend.shares[at]
                    .iter()
                    .zip(&space.sites[at].choices)
                    .map(|(share, choice)| share * choice.size)
                    .sum::<f64>()
            };
            let mut noise = || random.as_mut().map_or(0.0, |random| random.random_range(-0.3..0.3));
            let scores: Vec<f64> = (0..space.sites.len()).map(|at| share(at) + noise()).collect();
            let (mut count, mut wanted) =
                kind.iter().fold((0.0, 0.0), |(count, all), &at| (count + share(at), all + size(at)));
            kind.sort_by(|&a, &b| {
                space.sites[b].choices[0]
                    .exists
                    .cmp(&space.sites[a].choices[0].exists)
                    .then(scores[b].total_cmp(&scores[a]))
            });
            for at in kind {
                let place = &space.sites[at];
                if count < 0.5 && wanted < 0.1 * place.choices[0].size {
                    break;
                }
                let choice = place.nearest(size(at).max(1e-40) / share(at).max(1e-40));
                if !place.choices[0].exists {
                    space.put(&mut design, at, choice, vec![true; space.periods], &blend.money);
                }
                count -= 1.0;
                wanted -= place.choices[choice].size;
            }
        }
        design
    }
}
