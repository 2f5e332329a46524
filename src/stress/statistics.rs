//! Figures over many runs. Sums go in the order of the runs, so they do not depend on the number of threads.

use serde::Serialize;

/// The normal score of a two-sided 95% interval.
pub(crate) const Z95: f64 = 1.959_963_984_540_054;

/// How one figure is spread over the runs.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Spread {
    /// The mean.
    pub mean: f64,
    /// The standard error of the mean.
    pub se: f64,
    /// The standard deviation.
    pub sd: f64,
    /// The least.
    pub min: f64,
    /// The 5th percentile.
    pub p5: f64,
    /// The lower quartile.
    pub p25: f64,
    /// The median.
    pub p50: f64,
    /// The upper quartile.
    pub p75: f64,
    /// The 95th percentile.
    pub p95: f64,
    /// The greatest.
    pub max: f64,
    /// The mean of its own worst 5%.
    pub cvar5: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Worse {
    Lower,
    Higher,
}

/// The mean and the standard deviation of one or more values.
pub(crate) fn mean_and_sd(values: impl Iterator<Item = f64> + Clone) -> (f64, f64) {
    // Measured from the first value, so that equal values have no spread at all.
    let first = values.clone().next().unwrap_or(0.0);
    let (count, sum) = values.clone().fold((0.0, 0.0), |(count, sum), value| (count + 1.0, sum + (value - first)));
    let mean = first + sum / f64::max(count, 1.0);
    (mean, (values.map(|value| (value - mean).powi(2)).sum::<f64>() / f64::max(count - 1.0, 1.0)).sqrt())
}

/// The mean of one or more values, and the ends of its 95% interval.
pub(crate) fn mean_with_interval(values: impl Iterator<Item = f64> + Clone) -> [f64; 3] {
    let (mean, sd) = mean_and_sd(values.clone());
    let reach = Z95 * sd / (values.count() as f64).sqrt();
    [mean, mean - reach, mean + reach]
}

/// Puts the value of each of these rising ranks in its place, with only lesser ones before it.
fn select(values: &mut [f64], ranks: &[usize], offset: usize) {
    let Some(&rank) = ranks.get(ranks.len() / 2) else { return };
    let (below, _, above) = values.select_nth_unstable_by(rank - offset, f64::total_cmp);
    select(below, &ranks[..ranks.len() / 2], offset);
    select(above, &ranks[ranks.len() / 2 + 1..], rank + 1);
}

/// Quantiles of one or more values, interpolated between neighbouring ranks.
pub(crate) fn quantiles<const N: usize>(values: &mut [f64], shares: [f64; N]) -> [f64; N] {
    let positions = shares.map(|share| share * (values.len() - 1) as f64);
    let mut ranks: Vec<usize> = positions.iter().map(|position| *position as usize).collect();
    ranks.sort_unstable();
    ranks.dedup();
    select(values, &ranks, 0);
    positions.map(|position| {
        let rank = position as usize;
        let end = ranks.iter().find(|&&later| later > rank).map_or(values.len(), |later| later + 1);
        let next = values[rank + 1..end].iter().copied().reduce(f64::min).unwrap_or(values[rank]);
        values[rank] + (next - values[rank]) * position.fract()
    })
}

impl Spread {
    /// Of one or more values.
    pub(crate) fn of(mut values: Vec<f64>, worse: Worse) -> Self {
        let count = values.len();
        let (mean, sd) = mean_and_sd(values.iter().copied());
        let (min, max) = values
            .iter()
            .fold((f64::INFINITY, f64::NEG_INFINITY), |(min, max), &value| (min.min(value), max.max(value)));
        let [p5, p25, p50, p75, p95] = quantiles(&mut values, [0.05, 0.25, 0.5, 0.75, 0.95]);
        // The quantiles have left the worst tenth or so together at one end.
        let tail = count.div_ceil(20);
        let quarter = (count - 1) / 4 + 1;
        let worst = if worse == Worse::Lower { &mut values[..quarter] } else { &mut values[(count - 1) * 3 / 4..] };
        worst.select_nth_unstable_by(
            tail - 1,
            |a, b| if worse == Worse::Lower { a.total_cmp(b) } else { b.total_cmp(a) },
        );
        let (cvar5, _) = mean_and_sd(worst[..tail].iter().copied());
        Self { mean, se: sd / (count as f64).sqrt(), sd, min, p5, p25, p50, p75, p95, max, cvar5 }
    }
}

/// A share of the runs, with Wilson's 95% interval.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Share {
    /// The share that was seen.
    pub share: f64,
    /// The interval's lower end.
    pub low: f64,
    /// The interval's upper end.
    pub high: f64,
}

impl Share {
    pub(crate) fn of(count: usize, runs: usize) -> Self {
        let share = count as f64 / runs as f64;
        let n = runs as f64;
        let z2 = Z95 * Z95;
        let middle = share + z2 / (2.0 * n);
        let reach = Z95 * (share * (1.0 - share) / n + z2 / (4.0 * n * n)).sqrt();
        let end = |reach: f64| (middle + reach) / (1.0 + z2 / n);
        Self {
            share,
            low: if count == 0 { 0.0 } else { end(-reach) },
            high: if count == runs { 1.0 } else { end(reach) },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_spread_of_known_values() {
        let values: Vec<f64> = (0..100).map(|n| f64::from(n * 37 % 100 + 1)).collect();
        let low = Spread::of(values.clone(), Worse::Lower);
        let high = Spread::of(values, Worse::Higher);
        let got = [low.mean, low.min, low.p5, low.p25, low.p50, low.p95, low.max, low.cvar5, high.cvar5, low.sd];
        for (got, expected) in
            got.into_iter().zip([50.5, 1.0, 5.95, 25.75, 50.5, 95.05, 100.0, 3.0, 98.0, 29.011_491_975])
        {
            assert!((got - expected).abs() < 1e-8, "{got}, expected {expected}");
        }
    }

    #[test]
    fn few_values_have_a_spread_too() {
        for count in 1..45 {
            let spread = Spread::of((1..=count).rev().map(f64::from).collect(), Worse::Higher);
            assert_eq!(spread.cvar5, f64::from(count) - f64::from((count - 1) / 20) / 2.0);
            assert_eq!(spread.p50, f64::from(count + 1) / 2.0);
        }
    }

    #[test]
    fn wilsons_interval() {
        let share = Share::of(10, 100);
        assert!((share.low - 0.0552).abs() < 1e-4 && (share.high - 0.1744).abs() < 1e-4);
    }
}
