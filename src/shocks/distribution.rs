//! The distributions of a shock's number, each as a rising function of a normal score.

use statrs::distribution::{Beta, ContinuousCDF, Normal};

/// The beta quantile is slow, so it is tabled over this range of scores and interpolated.
const TABLE_REACH: f64 = 6.0;
const TABLE_STEPS: usize = 2400;

#[derive(Clone, Debug)]
pub(crate) enum Distribution {
    Normal {
        mean: f64,
        sd: f64,
    },
    /// Of the value's logarithm.
    LogNormal {
        mu: f64,
        sigma: f64,
    },
    Uniform {
        min: f64,
        max: f64,
    },
    Triangular {
        min: f64,
        mode: f64,
        max: f64,
    },
    Tabled(Vec<f64>),
    /// Rising values, each with the score below which it is drawn.
    Discrete(Vec<(f64, f64)>),
    /// For each recorded year, the value of each series.
    History(Vec<Vec<f64>>),
}

fn probability(score: f64) -> f64 {
    0.5 * libm::erfc(-score / std::f64::consts::SQRT_2)
}

impl Distribution {
    /// `mean` and `sd` are those of the value itself.
    pub fn lognormal(mean: f64, sd: f64) -> Self {
        let variance = libm::log1p((sd / mean).powi(2));
        Self::LogNormal { mu: libm::log(mean) - variance / 2.0, sigma: variance.sqrt() }
    }

    pub fn pert(min: f64, mode: f64, max: f64) -> Option<Self> {
        let position = (mode - min) / (max - min);
        Self::of_shapes(min, max, 1.0 + 4.0 * position, 5.0 - 4.0 * position)
    }

    /// `None` where no beta distribution has so large an `sd`.
    pub fn beta(min: f64, max: f64, mean: f64, sd: f64) -> Option<Self> {
        let position = (mean - min) / (max - min);
        let spread = sd / (max - min);
        let concentration = position * (1.0 - position) / (spread * spread) - 1.0;
        if concentration > 1e4 {
            // So narrow a one is normal for all purposes, and its distribution function is slow to converge.
            return Some(Self::tabled(|score| (mean + sd * score).clamp(min, max)));
        }
        Self::of_shapes(min, max, position * concentration, (1.0 - position) * concentration)
    }

    fn of_shapes(min: f64, max: f64, a: f64, b: f64) -> Option<Self> {
        let beta = Beta::new(a, b).ok()?;
        Some(Self::tabled(|score| {
            let wanted = probability(score);
            let mut low = 0.0;
            let mut high = 1.0;
            for _ in 0..32 {
                let middle = (low + high) / 2.0;
                *(if beta.cdf(middle) < wanted { &mut low } else { &mut high }) = middle;
            }
            min + (max - min) * (low + high) / 2.0
        }))
    }

    fn tabled(quantile: impl Fn(f64) -> f64) -> Self {
        Self::Tabled(
            (0..=TABLE_STEPS)
                .map(|step| quantile(TABLE_REACH * (2.0 * step as f64 / TABLE_STEPS as f64 - 1.0)))
                .collect(),
        )
    }

    /// From values and their chances, which add up to 1.
    pub fn discrete(mut chances: Vec<(f64, f64)>) -> Self {
        chances.retain(|&(_, chance)| chance > 0.0);
        chances.sort_by(|a, b| a.0.total_cmp(&b.0));
        let total = chances.iter().map(|(_, chance)| chance).sum::<f64>();
        let mut so_far = 0.0;
        let bound = |(value, chance): (f64, f64)| {
            so_far += chance;
            (value, Normal::standard().inverse_cdf((so_far / total).min(1.0)))
        };
        Self::Discrete(chances.into_iter().map(bound).collect())
    }

    /// Turns scores into values.
    pub fn turn(&self, scores: &mut [f64]) {
        match *self {
            Self::Normal { mean, sd } => scores.iter_mut().for_each(|score| *score = mean + sd * *score),
            _ => scores.iter_mut().for_each(|score| *score = self.at(*score)),
        }
    }

    /// For all but a history, which has no order.
    #[inline(always)]
    pub fn at(&self, score: f64) -> f64 {
        match *self {
            Self::Normal { mean, sd } => mean + sd * score,
            Self::LogNormal { mu, sigma } => libm::exp(mu + sigma * score),
            Self::Uniform { min, max } => min + (max - min) * probability(score),
            Self::Triangular { min, mode, max } => match probability(score) * (max - min) {
                below if below < mode - min => min + (below * (mode - min)).sqrt(),
                below => max - ((max - min - below).max(0.0) * (max - mode)).sqrt(),
            },
            Self::Tabled(ref table) => {
                let position = (score.clamp(-TABLE_REACH, TABLE_REACH) / TABLE_REACH + 1.0) / 2.0 * TABLE_STEPS as f64;
                let step = (position as usize).min(TABLE_STEPS - 1);
                table[step] + (table[step + 1] - table[step]) * (position - step as f64)
            }
            Self::Discrete(ref values) => {
                values[values.partition_point(|&(_, bound)| bound <= score).min(values.len() - 1)].0
            }
            Self::History(_) => 1.0,
        }
    }
}
