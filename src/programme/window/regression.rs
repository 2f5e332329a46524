//! Ridge regression, for a few features and a few dozen points.

/// Each slope is shrunk as though this many more points showed none.
const RIDGE: f64 = 1.0;
/// Rounds of coordinate descent.
const ROUNDS: usize = 30;

pub(super) fn mean(values: impl Iterator<Item = f64> + Clone) -> f64 {
    values.clone().sum::<f64>() / values.count().max(1) as f64
}

#[derive(Clone, Debug)]
pub(super) struct Fit {
    intercept: f64,
    slopes: Vec<f64>,
}

impl Fit {
    /// From each point's features and its value.
    pub fn new(features: &[Vec<f64>], values: &[f64]) -> Self {
        let mut intercept = mean(values.iter().copied());
        let mut residuals: Vec<f64> = values.iter().map(|value| value - intercept).collect();
        let count = features.first().map_or(0, Vec::len);
        let means: Vec<f64> = (0..count).map(|feature| mean(features.iter().map(|point| point[feature]))).collect();
        let mut slopes = vec![0.0; count];
        for _ in 0..ROUNDS {
            for (feature, slope) in slopes.iter_mut().enumerate() {
                let centred = || features.iter().map(|point| point[feature] - means[feature]);
                let squares: f64 = centred().map(|value| value * value).sum();
                if squares <= 1e-20 * means[feature].powi(2) {
                    continue;
                }
                let products: f64 = centred().zip(&residuals).map(|(value, residual)| value * residual).sum();
                let better = (products + *slope * squares) / (squares * (1.0 + RIDGE / values.len() as f64));
                for (residual, value) in residuals.iter_mut().zip(centred()) {
                    *residual -= (better - *slope) * value;
                }
                *slope = better;
            }
        }
        intercept -= slopes.iter().zip(&means).map(|(slope, mean)| slope * mean).sum::<f64>();
        Self { intercept, slopes }
    }

    /// Features that are left out count as 0.
    #[inline]
    pub fn at(&self, features: &[f64]) -> f64 {
        self.slopes.iter().zip(features).fold(self.intercept, |sum, (slope, feature)| sum + slope * feature)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_nearly_recovers_a_plane_and_gives_a_constant_feature_no_slope() {
        let features: Vec<Vec<f64>> =
            (0..100).map(|n| vec![f64::from(n % 10), 1e-6 * f64::from(n / 10), 0.3]).collect();
        let values: Vec<f64> = features.iter().map(|point| 5.0 + 2.0 * point[0] - 3e6 * point[1]).collect();
        let fit = Fit::new(&features, &values);
        assert!((fit.slopes[0] - 2.0 / 1.01).abs() < 1e-9 && (fit.slopes[1] + 3e6 / 1.01).abs() < 1e-3);
        assert_eq!(fit.slopes[2], 0.0);
        assert!((fit.at(&[4.5, 4.5e-6, 0.3]) - 0.5).abs() < 1e-9);
    }
}
