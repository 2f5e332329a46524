//! Years, seasons and periods.

use std::ops::Range;

use super::ids::Period;
use super::names::{Names, fold};

/// The horizon: some years, each of the same seasons.
#[derive(Clone, Debug, PartialEq)]
pub struct Calendar {
    years: usize,
    first_year: i32,
    seasons: Names,
    named_seasons: bool,
}

impl Calendar {
    pub(crate) fn named(years: usize, first_year: i32, seasons: Names) -> Self {
        Self { years, first_year, seasons, named_seasons: true }
    }

    pub(crate) fn numbered(years: usize, first_year: i32, seasons: usize) -> Self {
        let numbers: Vec<String> = (1..=seasons).map(|number| number.to_string()).collect();
        Self { years, first_year, seasons: Names::in_order(numbers.iter().map(String::as_str)), named_seasons: false }
    }

    /// How many years the horizon has.
    pub fn years(&self) -> usize {
        self.years
    }

    /// How many seasons a year has.
    pub fn seasons(&self) -> usize {
        self.seasons.len()
    }

    /// How many periods the horizon has.
    pub fn period_count(&self) -> usize {
        self.years * self.seasons()
    }

    /// Every period, in order.
    pub fn periods(&self) -> impl DoubleEndedIterator<Item = Period> + ExactSizeIterator + Clone + use<> {
        (0..self.period_count() as u32).map(Period)
    }

    /// The period with this number (from 1) or label (`2027 autumn`).
    pub fn period(&self, typed: &str) -> Option<Period> {
        let typed = fold(typed);
        if let Some(number) = typed.parse::<usize>().ok().filter(|n| (1..=self.period_count()).contains(n)) {
            return Some(Period::from_index(number - 1));
        }
        let label = typed.strip_prefix("year ").unwrap_or(&typed).trim_start();
        let (year, season) = match label.split_once(char::is_whitespace) {
            Some((year, season)) => (year, self.find_season(season)?),
            None if self.seasons() == 1 => (label, 0),
            None => return None,
        };
        Some(Period::from_index(self.find_year(year)? * self.seasons() + season))
    }

    /// The year of a period, as the model numbers it.
    pub fn year(&self, period: Period) -> i32 {
        self.year_number(self.year_index(period))
    }

    /// The name of a period's season, or its number where seasons have no names.
    pub fn season(&self, period: Period) -> &str {
        self.seasons.get(self.season_index(period) as u32)
    }

    /// A period as reports name it: `2027 autumn`, or `year 1 season 3`.
    pub fn label(&self, period: Period) -> String {
        let year = self.year_label(self.year_index(period));
        match (self.named_seasons, self.seasons()) {
            (true, _) => format!("{year} {}", self.season(period)),
            (false, 1) => year,
            (false, _) => format!("{year} season {}", self.season(period)),
        }
    }

    pub(crate) fn year_label(&self, year: usize) -> String {
        format!("{}{}", if self.first_year < 1000 { "year " } else { "" }, self.year_number(year))
    }

    pub(crate) fn year_number(&self, year: usize) -> i32 {
        self.first_year + year as i32
    }

    pub(crate) fn last(&self) -> Period {
        Period::from_index(self.period_count() - 1)
    }

    pub(crate) fn year_index(&self, period: Period) -> usize {
        period.index() / self.seasons()
    }

    pub(crate) fn season_index(&self, period: Period) -> usize {
        period.index() % self.seasons()
    }

    pub(crate) fn has_named_seasons(&self) -> bool {
        self.named_seasons
    }

    pub(crate) fn season_names(&self) -> &Names {
        &self.seasons
    }

    pub(crate) fn find_year(&self, typed: &str) -> Option<usize> {
        let offset = i64::from(typed.trim().parse::<i32>().ok()?) - i64::from(self.first_year);
        usize::try_from(offset).ok().filter(|&year| year < self.years)
    }

    pub(crate) fn find_season(&self, typed: &str) -> Option<usize> {
        let numbered = || self.seasons.find(fold(typed).strip_prefix("season ")?);
        self.seasons.find(typed).or_else(numbered).map(|season| season as usize)
    }
}

/// The part of the calendar that a row or a change names. Both are positions, from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct When {
    pub year: Option<usize>,
    pub season: Option<usize>,
}

impl When {
    pub fn years(self, calendar: &Calendar) -> Range<usize> {
        self.year.map_or(0..calendar.years(), |year| year..year + 1)
    }

    /// Whether [`When::steps`] has this position.
    pub fn covers(self, step: Step, position: usize, calendar: &Calendar) -> bool {
        let (year, season) = match step {
            Step::Once => return true,
            Step::Year => (position, None),
            Step::Period => (position / calendar.seasons(), Some(position % calendar.seasons())),
        };
        self.year.is_none_or(|wanted| wanted == year) && (self.season.is_none() || self.season == season)
    }

    /// The positions covered in a column that has a value at each `step`.
    pub fn steps(self, step: Step, calendar: &Calendar) -> impl Iterator<Item = usize> + Clone + use<> {
        let (years, seasons) = (self.years(calendar), calendar.seasons());
        match (step, self.season) {
            (Step::Once, _) => (0..1).step_by(1),
            (Step::Year, _) => years.step_by(1),
            (Step::Period, None) => (years.start * seasons..years.end * seasons).step_by(1),
            (Step::Period, Some(season)) => (years.start * seasons + season..years.end * seasons).step_by(seasons),
        }
    }
}

/// How often a column takes a new value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Step {
    Once,
    Year,
    Period,
}

impl Step {
    pub fn count(self, calendar: &Calendar) -> usize {
        match self {
            Self::Once => 1,
            Self::Year => calendar.years(),
            Self::Period => calendar.period_count(),
        }
    }

    /// ` in 2027 autumn`, ` in 2027`, or nothing.
    pub fn describe(self, position: usize, calendar: &Calendar) -> String {
        match self {
            Self::Once => String::new(),
            Self::Year => format!(" in {}", calendar.year_label(position)),
            Self::Period => format!(" in {}", calendar.label(Period::from_index(position))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_label_reads_back() {
        let named = Calendar::named(2, 2027, Names::in_order(["early spring", "Autumn"]));
        for calendar in
            [named, Calendar::numbered(3, 1, 4), Calendar::numbered(3, 2030, 1), Calendar::numbered(2, 1, 1)]
        {
            for period in calendar.periods() {
                assert_eq!(calendar.period(&calendar.label(period)), Some(period));
                assert_eq!(calendar.period(&period.number().to_string()), Some(period));
            }
            assert_eq!(calendar.period("0"), None);
        }
    }
}
