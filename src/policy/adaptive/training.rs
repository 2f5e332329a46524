//! The futures that `adaptive` learns from. They are the same for every seed, and no test plays them.

use crate::model::Model;
use crate::policy::drawn::Drawn;
use crate::policy::future::{Future, Surprises};
use crate::programme::Sample;
use crate::seeds::stream;
use crate::shocks::Shocks;
use crate::shocks::distribution::Distribution;
use crate::shocks::draws::of_run;

/// The normal scores at which every draw is taken together.
const EXTREME_SCORES: [f64; 2] = [-4.0, 4.0];
/// How many ordinary futures join those, for the values in between and for what only a mix of shocks brings about.
const ORDINARY_EXTREMES: usize = 4;
/// So many of a discrete shock's values are each tried.
const MOST_VALUES: usize = 12;

pub(super) struct Training<'a> {
    forecast: &'a Model,
    shocks: &'a Shocks,
    /// A few models between which everything changes that can.
    pub extremes: Vec<Model>,
}

impl<'a> Training<'a> {
    pub fn new(forecast: &'a Model, shocks: &'a Shocks) -> Self {
        let mut training = Self { forecast, shocks, extremes: Vec::new() };
        training.extremes = training.draw_extremes();
        training
    }

    /// Futures are counted from 0.
    pub fn sample(&self, number: usize) -> Sample {
        let drawn = Drawn { forecast: self.forecast, shocks: self.shocks, draws: &self.draws(number) };
        Sample { model: drawn.model_with(&|_| true), news: drawn.news(&|_| true) }
    }

    /// Does something with a future as it unfolds.
    pub fn in_future<T>(&self, number: usize, act: impl FnOnce(&Future<Drawn<'_>>) -> T) -> T {
        act(&Future::new(Drawn { forecast: self.forecast, shocks: self.shocks, draws: &self.draws(number) }))
    }

    fn draws(&self, number: usize) -> Vec<f64> {
        of_run(self.shocks, stream(0, "training"), number as u64 + 1)
    }

    fn model(&self, draws: &[f64]) -> Model {
        Drawn { forecast: self.forecast, shocks: self.shocks, draws }.model_with(&|_| true)
    }

    /// A future in which each shock that `value` names has that value in all of its draws.
    fn with_values(&self, number: usize, value: impl Fn(&Distribution) -> Option<f64>) -> Model {
        let mut draws = self.draws(number);
        for shock in &self.shocks.shocks {
            if let Some(value) = value(&shock.distribution) {
                draws[shock.draws(self.forecast.calendar())].fill(value);
            }
        }
        self.model(&draws)
    }

    fn draw_extremes(&self) -> Vec<Model> {
        let values = |distribution: &Distribution| match distribution {
            Distribution::Discrete(values) => values.iter().map(|&(value, _)| value).collect(),
            _ => Vec::new(),
        };
        let most_values = self.shocks.shocks.iter().map(|shock| values(&shock.distribution).len()).max().unwrap_or(0);
        let mut models: Vec<Model> = (0..ORDINARY_EXTREMES).map(|number| self.model(&self.draws(number))).collect();
        for score in EXTREME_SCORES {
            models.push(self.with_values(0, |distribution| Some(distribution.at(score))));
        }
        for position in 0..most_values.min(MOST_VALUES) {
            models.push(self.with_values(position, |distribution| values(distribution).get(position).copied()));
        }
        models
    }
}
