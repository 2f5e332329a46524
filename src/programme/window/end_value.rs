//! What the stock, the cash or the harvest that a window leaves is worth to the periods beyond.
//!
//! The worth of a unit more falls in steps as more is left. The steps lie around a target, which is what the best flows
//! leave in sampled futures with the same news, and their heights are those futures' dual prices.

use super::regression::{Fit, mean};
use super::samples::{Lesson, mean_price, usual};
use super::template::{Carried, Template};
use crate::model::Period;

/// The side of the target on which each piece lies: the nearer and the further one above, then those below.
pub(super) const PIECES: [f64; 4] = [1.0, 1.0, -1.0, -1.0];

/// The width of each nearer piece, in standard deviations of the samples around their targets.
const NEAR_WIDTH: f64 = 0.5;
/// Every piece's price differs from that at the target by at least this share of the mean price.
const LEAST_STEP: f64 = 0.03;
/// A sample is solved with hindsight, and so is never caught short. Its prices understate what a lack costs, and the step
/// to the furthest piece below the target is made this many times theirs.
const LACK_FACTOR: f64 = 8.0;

/// One step of an [`EndValue`].
pub(super) struct Piece {
    pub width: f64,
    /// What a unit of it takes from the gain, beyond the mean price that the window's columns already count.
    pub cost: f64,
}

pub(super) struct EndValue {
    target: Fit,
    /// The price at the target, less the mean price.
    premium: Fit,
    /// That of each nearer piece.
    width: f64,
    /// By piece: how far its price is from that at the target.
    distances: [f64; 4],
}

impl EndValue {
    /// `None` where there is nothing to learn from.
    pub fn learn(template: &Template, lessons: &[Lesson], carried: Carried, end: Period) -> Option<Self> {
        let left = |lesson: &Lesson| {
            let amount = carried.amount(&template.task(&lesson.sample.model, &lesson.start), end)?;
            Some(amount - lesson.taken(carried, end))
        };
        let features_of = |lesson: &Lesson| lesson.sample.news.around(end, template.model.calendar());
        let amounts: Vec<f64> = lessons.iter().map(left).collect::<Option<_>>()?;
        let features: Vec<Vec<f64>> = lessons.iter().map(features_of).collect();
        let target = Fit::new(&features, &amounts);
        let squares = features.iter().zip(&amounts).map(|(point, amount)| (amount - target.at(point)).powi(2));
        let width = NEAR_WIDTH * mean(squares).sqrt();

        let row = carried.first_row(end);
        let price = mean_price(lessons, row);
        let premiums: Vec<f64> = usual(lessons).map(|lesson| lesson.price(row) - price).collect();
        let premium = Fit::new(&usual(lessons).map(features_of).collect::<Vec<_>>(), &premiums);
        let lowest = premiums.iter().copied().reduce(f64::min)?;
        let highest = premiums.iter().copied().reduce(f64::max)?;
        let least = LEAST_STEP * price.abs();
        let near = mean(premiums.iter().map(|premium| premium.abs())) + least;
        let distances = [near, near.max(-lowest) + least, near, LACK_FACTOR * (near.max(highest) + least)];
        Some(Self { target, premium, width, distances })
    }

    pub fn target(&self, features: &[f64]) -> f64 {
        self.target.at(features)
    }

    /// In the order of [`PIECES`]. No news makes an endless piece cheaper, or it might pay to use any amount of it.
    pub fn pieces(&self, features: &[f64]) -> [Piece; 4] {
        let premium = self.premium.at(features);
        let [above, far_above, below, far_below] = self.distances;
        [
            Piece { width: self.width, cost: above - premium },
            Piece { width: f64::INFINITY, cost: far_above - premium.min(0.0) },
            Piece { width: self.width, cost: below + premium },
            Piece { width: f64::INFINITY, cost: far_below + premium.max(0.0) },
        ]
    }
}
