//! The futures that `adaptive` learns from. They are the same for every seed, and no test plays them.

use super::drawn::Drawn;
use crate::model::Model;
use crate::policy::Sampler;
use crate::policy::future::Surprises;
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
    pub forecast: &'a Model,
    pub shocks: &'a Shocks,
}

impl Training<'_> {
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
}

impl Sampler for Training<'_> {
    fn sample(&self, number: usize) -> Sample {
        let drawn = Drawn { forecast: self.forecast, shocks: self.shocks, draws: &self.draws(number) };
        Sample { model: drawn.model_with(&|_| true), news: drawn.news(&|_| true) }
    }

    fn extremes(&self) -> Vec<Model> {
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::policy::future::Future;
    use crate::policy::{Responder, Response};
    use crate::{evaluate, read_model, read_plan, read_shocks};

    #[test]
    fn what_is_drawn_for_later_changes_no_earlier_flow() {
        let forecast = &read_model("models/tomato.yaml").unwrap();
        let shocks = &read_shocks("models/tomato-shocks.yaml", forecast).unwrap();
        let planned = evaluate(forecast, &read_plan("plans/tomato-sound.yaml", forecast).unwrap()).unwrap();
        let responder = Responder::new(Response::Adaptive, &planned, Some(&Training { forecast, shocks })).unwrap();
        let play =
            |draws: &[f64]| responder.play(planned.plan(), &Future::new(Drawn { forecast, shocks, draws })).unwrap();
        let mut differences = 0;
        for period in forecast.calendar().periods() {
            let own = of_run(shocks, 1, period.number().into());
            let other = of_run(shocks, 2, period.number().into());
            let drawn = Drawn { forecast, shocks, draws: &own };
            let known_from = drawn.known_from(&drawn.model_with(&|_| true));
            let is_known = |draw: usize| known_from[draw].is_none_or(|from| from <= period);
            let mixed: Vec<f64> =
                (0..own.len()).map(|draw| if is_known(draw) { own[draw] } else { other[draw] }).collect();
            let [own, mixed] = [play(&own), play(&mixed)];
            let first = forecast.calendar().periods().find(|&then| own.flows(then) != mixed.flows(then));
            assert!(first.is_none_or(|first| first > period), "{period:?}");
            differences += usize::from(first.is_some());
        }
        assert!(differences > 25, "{differences}");
    }
}
