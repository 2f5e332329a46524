//! What the searches over designs share: the model's data, the design space and the solved relaxation.

use rand::RngExt;

use super::genetic::Random;
use super::guide::{Estimate, Estimator, Guide};
use super::lagrangian::RelaxedDesign;
use super::search::Search;
use super::space::DesignSpace;
use crate::error::Result;
use crate::model::Model;
use crate::plan::Design;

/// The assumed time to complete a design, per unit of [`Guide::size`], until one has been timed.
const SECONDS_PER_UNIT_OF_SIZE: f64 = 1.5e-6;
/// The time reserved for the last evaluation, as a multiple of the first. A design whose local search is cut short has
/// less accurate prices, so its linear programme starts further from the optimum.
const EVALUATION_TIME_MARGIN: f64 = 3.0;
/// The same where estimates are rough solves, since every completion then starts about as far from its optimum.
const ROUGH_EVALUATION_TIME_MARGIN: f64 = 1.5;
/// The most that randomised rounding adds to or takes from a site's share.
const ROUNDING_NOISE: f64 = 0.3;
/// Rounding adds no site for a remaining size under this share of the site's smallest level.
const NEGLIGIBLE_SIZE: f64 = 0.1;

/// What every search over designs works from.
pub(super) struct SearchContext<'a> {
    pub search: &'a Search<'a>,
    pub guide: Guide,
    pub space: DesignSpace,
    pub relaxed: RelaxedDesign,
}

impl<'a> SearchContext<'a> {
    pub fn of(model: &Model, search: &'a Search<'a>) -> Self {
        let guide = Guide::new(model);
        let space = DesignSpace::of(search);
        search.reserve_evaluation_time(SECONDS_PER_UNIT_OF_SIZE * guide.size() as f64);
        let relaxed = guide.relaxed_design(&space, search);
        Self { search, guide, space, relaxed }
    }

    /// The same context, with estimates made in a model that differs only in its numbers.
    pub fn with_model(&self, model: &Model) -> Self {
        Self {
            search: self.search,
            guide: Guide::new(model),
            space: DesignSpace::of(self.search),
            relaxed: self.relaxed.clone(),
        }
    }

    /// Completes and simulates a design, which the search keeps if it is the best so far. Returns whether its plan
    /// works, unless the time ran out first.
    pub fn offer(&self, estimate: &Estimate) -> Result<Option<bool>> {
        let began = std::time::Instant::now();
        let guess = Estimator::new(&self.guide).guess_basis(estimate);
        let evaluation = self.search.evaluate_design(&estimate.design, guess)?;
        if let Some(evaluation) = &evaluation {
            self.search.keep_if_best(evaluation);
        }
        let margin = if estimate.is_rough() { ROUGH_EVALUATION_TIME_MARGIN } else { EVALUATION_TIME_MARGIN };
        self.search.reserve_evaluation_time(margin * began.elapsed().as_secs_f64());
        Ok(evaluation.map(|evaluation| evaluation.outcome().is_feasible()))
    }

    /// Rounds the relaxed design: takes the sites that it uses most, until they match its number of sites and its total
    /// size. With `random`, the order of the sites is perturbed.
    pub fn round(&self, mut random: Option<&mut Random>) -> Design {
        let space = &self.space;
        let relaxed = &self.relaxed;
        let mut design = space.base.clone();
        for mut kind in space.kinds() {
            let share = |at: usize| relaxed.shares[at].iter().sum::<f64>();
            let size = |at: usize| {
                relaxed.shares[at]
                    .iter()
                    .zip(&space.sites[at].choices)
                    .map(|(share, choice)| share * choice.size)
                    .sum::<f64>()
            };
            let mut noise =
                || random.as_mut().map_or(0.0, |random| random.random_range(-ROUNDING_NOISE..ROUNDING_NOISE));
            let scores: Vec<f64> = (0..space.sites.len()).map(|at| share(at) + noise()).collect();
            let mut count = kind.iter().fold(0.0, |sum, &at| sum + share(at));
            let mut wanted = kind.iter().fold(0.0, |sum, &at| sum + size(at));
            let exists = |at: usize| space.sites[at].choices[0].exists;
            kind.sort_by(|&a, &b| exists(b).cmp(&exists(a)).then(scores[b].total_cmp(&scores[a])));
            for at in kind {
                let candidate = &space.sites[at];
                if count < 0.5 && wanted < NEGLIGIBLE_SIZE * candidate.choices[0].size {
                    break;
                }
                let choice = candidate.nearest(size(at).max(1e-40) / share(at).max(1e-40));
                if !candidate.choices[0].exists {
                    space.put(&mut design, at, choice, vec![true; space.periods], &relaxed.money_value);
                }
                count -= 1.0;
                wanted -= candidate.choices[choice].size;
            }
        }
        design
    }
}
