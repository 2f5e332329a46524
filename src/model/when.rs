//! The part of the calendar that a row, a change or a shock names.

use std::fmt;

use super::calendar::{Calendar, Step};
use super::ids::Period;
pub(crate) use super::span::Span;

/// The periods that lie in all three spans. A span that is left out holds everything.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct When {
    pub years: Option<Span>,
    pub seasons: Option<Span>,
    /// Only ever several: one period is kept as its year and its season.
    pub periods: Option<Span>,
}

impl When {
    pub fn of_year(year: usize) -> Self {
        Self { years: Some(Span::one(year)), ..Self::default() }
    }

    pub fn of_seasons(seasons: Span) -> Self {
        Self { seasons: Some(seasons), ..Self::default() }
    }

    pub fn of_period(period: Period, calendar: &Calendar) -> Self {
        Self { seasons: Some(Span::one(calendar.season_of(period))), ..Self::of_year(calendar.year_index(period)) }
    }

    pub fn of_periods(periods: Span, calendar: &Calendar) -> Self {
        match periods.single() {
            Some(period) => Self::of_period(Period::from_index(period), calendar),
            None => Self { periods: Some(periods), ..Self::default() },
        }
    }

    /// Whether it names anything finer than years.
    pub fn splits_years(self) -> bool {
        self.seasons.is_some() || self.periods.is_some()
    }

    /// How many keys it counts as, where rows overlap.
    pub fn rank(self) -> usize {
        match self.periods {
            Some(_) => 2,
            None => usize::from(self.years.is_some()) + usize::from(self.seasons.is_some()),
        }
    }

    pub fn has_a_range(self) -> bool {
        [self.years, self.seasons, self.periods].into_iter().flatten().any(|span| span.single().is_none())
    }

    /// The period, where it names one year and one season.
    pub fn period(self, calendar: &Calendar) -> Option<Period> {
        self.years?.single()?;
        self.seasons?.single()?;
        self.steps(Step::Period, calendar).next().map(Period::from_index)
    }

    /// Its `year`, `season` and `period`, as a row would give them.
    pub fn keys(self, calendar: &Calendar) -> Vec<(&'static str, String)> {
        let years = self.years.map(|span| ("year", span.spelled(|year| calendar.year_text(year))));
        let seasons = self.seasons.map(|span| ("season", span.spelled(|season| calendar.season_name(season))));
        let periods = self.periods.map(|span| ("period", span.spelled(|period| (period + 1).to_string())));
        [years, seasons, periods].into_iter().flatten().collect()
    }

    /// The same, but with one period as its number.
    pub fn fewest_keys(self, calendar: &Calendar) -> Vec<(&'static str, String)> {
        match self.period(calendar) {
            Some(period) => vec![("period", period.number().to_string())],
            None => self.keys(calendar),
        }
    }

    /// Whether [`When::steps`] has this position.
    pub fn covers(self, step: Step, position: usize, calendar: &Calendar) -> bool {
        let period = Period::from_index(position);
        match step {
            Step::Once => true,
            Step::Year => self.years.is_none_or(|years| years.holds(position)),
            Step::Period => {
                self.years.is_none_or(|years| years.holds(calendar.year_index(period)))
                    && self.seasons.is_none_or(|seasons| seasons.holds(calendar.season_of(period)))
                    && self.periods.is_none_or(|periods| periods.holds(position))
            }
        }
    }

    /// The positions covered in a column that has a value at each `step`.
    pub fn steps(self, step: Step, calendar: &Calendar) -> impl Iterator<Item = usize> + Clone + use<> {
        let in_a_year = calendar.seasons();
        let years = self.years.map_or(0..calendar.years(), |span| span.first as usize..span.last as usize + 1);
        let mut periods = years.start * in_a_year..years.end * in_a_year;
        if let Some(span) = self.periods {
            periods = periods.start.max(span.first as usize)..periods.end.min(span.last as usize + 1);
        }
        // One season is the usual case, and is reached in strides without a look at the others.
        let stride = self.seasons.and_then(Span::single).filter(|_| calendar.seasons_recur() && self.periods.is_none());
        let (candidates, seasons) = match (step, stride) {
            (Step::Once, _) => ((0..1).step_by(1), None),
            (Step::Year, _) => (years.step_by(1), None),
            (Step::Period, Some(season)) => ((periods.start + season..periods.end).step_by(in_a_year), None),
            (Step::Period, None) => (periods.step_by(1), self.seasons),
        };
        let season_at = calendar.season_at();
        candidates.filter(move |&period| seasons.is_none_or(|span| span.holds(season_at(period))))
    }
}

impl fmt::Debug for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.spelled(|position| position.to_string()))
    }
}

/// A stress test's fingerprint is made from this text, so stored shards depend on it.
impl fmt::Debug for When {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("When");
        fields.field("year", &self.years).field("season", &self.seasons);
        if let Some(periods) = &self.periods {
            fields.field("periods", periods);
        }
        fields.finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steps_are_the_positions_that_are_covered() {
        let calendar = Calendar::numbered(3, 1, 4);
        let seasons = [None, Some(Span::one(2)), Some(Span::new(1, 2)), Some(Span::new(3, 0))];
        for years in [None, Some(Span::one(1)), Some(Span::new(1, 2))] {
            for seasons in seasons {
                for periods in [None, Some(Span::new(3, 9))] {
                    let when = When { years, seasons, periods };
                    let covered: Vec<usize> = (0..12).filter(|&t| when.covers(Step::Period, t, &calendar)).collect();
                    assert_eq!(when.steps(Step::Period, &calendar).collect::<Vec<_>>(), covered, "{when:?}");
                }
            }
        }
        let winter = When::of_seasons(Span::new(3, 0));
        assert_eq!(winter.steps(Step::Period, &calendar).collect::<Vec<_>>(), [0, 3, 4, 7, 8, 11]);
    }

    #[test]
    fn the_text_in_stored_fingerprints_stays_as_it_is() {
        assert_eq!(format!("{:?}", When::of_year(1)), "When { year: Some(1), season: None }");
    }
}
