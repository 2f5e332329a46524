//! Round numbers along an axis.

use crate::text::amount;

/// A range of values, laid over 0 to 100.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    low: f64,
    high: f64,
}

impl Scale {
    /// Just wide enough for the finite values.
    pub fn over(values: impl IntoIterator<Item = f64>) -> Self {
        let finite = values.into_iter().filter(|value| value.is_finite());
        match finite.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| (low.min(value), high.max(value))) {
            (low, high) if low > high || (low, high) == (0.0, 0.0) => Self { low: 0.0, high: 1.0 },
            (low, high) if high - low <= 1e-9 * high.abs() => {
                Self { low: low - 0.05 * low.abs(), high: high + 0.05 * high.abs() }
            }
            (low, high) => Self { low, high },
        }
    }

    fn step(self) -> f64 {
        let rough = (self.high - self.low) / 6.0;
        let power = 10f64.powi(rough.log10().floor() as i32);
        [1.0, 2.0, 5.0].into_iter().map(|factor| factor * power).find(|&step| step >= rough).unwrap_or(10.0 * power)
    }

    /// Widened to round numbers.
    pub fn rounded(self) -> Self {
        let step = self.step();
        Self { low: (self.low / step + 1e-6).floor() * step, high: (self.high / step - 1e-6).ceil() * step }
    }

    pub fn at(self, value: f64) -> f64 {
        100.0 * (value - self.low) / (self.high - self.low)
    }

    /// Round values within it, each with a short label: `2.5M`.
    pub fn ticks(self) -> Vec<(f64, String)> {
        let step = self.step();
        let size = self.low.abs().max(self.high.abs());
        let units = [(1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")];
        // Hundreds are as short written out: 200, and not 0.2k.
        let suits = |unit: f64| size >= unit && step >= (unit / 100.0).max(1e3);
        let (unit, suffix) = units.into_iter().find(|&(unit, _)| suits(unit)).unwrap_or((1.0, ""));
        let decimals = (-(step / unit).log10()).ceil().clamp(0.0, 12.0) as usize;
        let label =
            |value: f64| if value == 0.0 { amount(0.0) } else { crate::text::grouped(value / unit, decimals) + suffix };
        let counts = (self.low / step - 1e-6).ceil() as i64..=(self.high / step + 1e-6).floor() as i64;
        counts.take(12).map(|count| (count as f64 * step, label(count as f64 * step))).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_are_round_short_and_distinct() {
        let labels =
            |values: [f64; 2]| Scale::over(values).rounded().ticks().into_iter().map(|tick| tick.1).collect::<Vec<_>>();
        assert_eq!(labels([-31e6, 52e6]), ["-40M", "-20M", "0", "20M", "40M", "60M"]);
        assert_eq!(labels([0.0, 1000.0]), ["0", "200", "400", "600", "800", "1,000"]);
        assert_eq!(labels([0.93, 1.0]), ["0.92", "0.94", "0.96", "0.98", "1.00"]);
        assert_eq!(labels([f64::NAN, f64::INFINITY]).len(), 6);
    }
}
