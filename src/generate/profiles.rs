//! Seasonal profiles: the shape of a year's supply, price, yield and demand.

use std::fmt;
use std::str::FromStr;

use crate::error::{Diagnostic, Error};
use crate::model::names::suggestion;

/// The shape of a year: one of the named profiles, or your own factors.
///
/// Parse it from a name, or from numbers separated by commas, which are spread evenly over the year.
#[derive(Clone, Debug, PartialEq)]
pub struct Profile(Shape);

#[derive(Clone, Debug, PartialEq)]
enum Shape {
    Named(&'static str),
    Own(Vec<f64>),
}

/// Each name with its factors by month. A harvest's factor is the share of the crop that is still good.
const NAMED: [(&str, [f64; 12]); 7] = [
    ("short-harvest", [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.95, 0.85, 0.0, 0.0, 0.0]),
    ("long-harvest", [0.0, 0.0, 0.0, 1.0, 1.0, 0.96, 0.9, 0.84, 0.78, 0.72, 0.66, 0.6]),
    ("two-crops", [0.0, 0.0, 0.0, 1.0, 0.9, 0.8, 0.0, 0.0, 0.0, 0.95, 0.85, 0.75]),
    ("hemispheres", [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.93, 0.86, 0.78, 0.0, 0.0]),
    ("flat", [1.0; 12]),
    ("summer", [0.5, 0.5, 0.58, 0.7, 0.85, 0.97, 1.0, 0.97, 0.8, 0.65, 0.55, 0.52]),
    ("holiday", [0.5, 0.48, 0.52, 0.56, 0.5, 0.48, 0.48, 0.5, 0.55, 0.65, 0.85, 1.0]),
];

impl Profile {
    pub(super) fn named(name: &'static str) -> Self {
        Self(Shape::Named(name))
    }

    pub(super) fn is_own(&self) -> bool {
        matches!(self.0, Shape::Own(_))
    }

    /// Whether every other supplier is half a year apart.
    pub(super) fn has_two_hemispheres(&self) -> bool {
        self.0 == Shape::Named("hemispheres")
    }

    /// A factor for each season, of which the greatest is 1. `seasonality` is 0 for a flat year, and 1 for the profile.
    pub(super) fn by_season(&self, seasons: usize, is_southern: bool, seasonality: f64) -> Vec<f64> {
        let own = match &self.0 {
            Shape::Named(name) => {
                NAMED.iter().find(|(known, _)| known == name).map_or(&[1.0][..], |(_, months)| months)
            }
            Shape::Own(factors) => factors,
        };
        // On a grid that both divide evenly, a season's factor is the mean of those in season within it.
        let count = own.len();
        let turn = if is_southern { own.len() * seasons } else { 0 };
        let of_season = |season: usize| {
            let within =
                (2 * season * count..2 * (season + 1) * count).map(|tick| own[(tick + turn) / (2 * seasons) % count]);
            let (sum, ticks) =
                within.filter(|&factor| factor > 0.0).fold((0.0, 0), |(sum, ticks), factor| (sum + factor, ticks + 1));
            sum / f64::from(ticks.max(1))
        };
        let factors: Vec<f64> = (0..seasons).map(of_season).collect();
        let greatest = factors.iter().copied().fold(0.0, f64::max);
        factors.into_iter().map(|factor| 1.0 - seasonality * (1.0 - factor / greatest)).collect()
    }
}

impl FromStr for Profile {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        if let Some((name, _)) = NAMED.iter().find(|(name, _)| *name == text) {
            return Ok(Self::named(name));
        }
        let factors: Option<Vec<f64>> =
            text.split(',').map(|part| part.trim().parse().ok().filter(|f| (0.0..1e9).contains(f))).collect();
        factors
            .filter(|factors| factors.iter().any(|&factor| factor > 0.0))
            .map(|factors| Self(Shape::Own(factors)))
            .ok_or_else(|| {
                let message = format!(
                    "`{text}` is neither a profile's name, nor factors such as `0,0,1,0.5` of which one is above 0"
                );
                Diagnostic::new(message).with_help(suggestion(text, NAMED.map(|(name, _)| name))).into()
            })
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Shape::Named(name) => f.write_str(name),
            Shape::Own(factors) => f.write_str(&factors.iter().map(f64::to_string).collect::<Vec<_>>().join(",")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_profile_fits_any_number_of_seasons() {
        let own: Profile = "0,0,4,2".parse().unwrap();
        assert_eq!(own.by_season(4, false, 1.0), [0.0, 0.0, 1.0, 0.5]);
        assert_eq!(own.by_season(4, true, 1.0), [1.0, 0.5, 0.0, 0.0]);
        assert_eq!(own.by_season(4, false, 0.5), [0.5, 0.5, 1.0, 0.75]);
        assert_eq!(own.by_season(8, false, 1.0), [0.0, 0.0, 0.0, 0.0, 1.0, 1.0, 0.5, 0.5]);
        assert_eq!(own.by_season(1, false, 1.0), [1.0]);
    }
}
