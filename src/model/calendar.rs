//! Years, seasons and periods.

use chrono::NaiveDate;

use super::dates::{Dates, Length, Week, month_named};
use super::ids::Period;
use super::names::{Names, fold};
use super::span::Span;

/// The horizon: some years, each of the same seasons.
#[derive(Clone, Debug, PartialEq)]
pub struct Calendar {
    years: usize,
    first_year: i32,
    /// Those of the first year.
    seasons: Names,
    named_seasons: bool,
    /// Where it has a real start.
    dates: Option<Dates>,
    /// In a calendar of real weeks, `W01` to `W53`.
    weeks: Vec<String>,
}

impl Calendar {
    pub(crate) fn named(years: usize, first_year: i32, seasons: Names) -> Self {
        Self { years, first_year, seasons, named_seasons: true, dates: None, weeks: Vec::new() }
    }

    pub(crate) fn numbered(years: usize, first_year: i32, seasons: usize) -> Self {
        let numbers: Vec<String> = (1..=seasons).map(|number| number.to_string()).collect();
        let names = Names::in_order(numbers.iter().map(String::as_str));
        Self { named_seasons: false, ..Self::named(years, first_year, names) }
    }

    pub(crate) fn dated(years: usize, dates: Dates) -> Self {
        let names: Vec<String> = (0..dates.length.in_a_year()).map(|period| dates.season_name(period)).collect();
        let mut calendar = Self::named(years, dates.first_year(), Names::in_order(names.iter().map(String::as_str)));
        calendar.dates = Some(dates);
        if dates.length == Length::Week {
            calendar.weeks = (1..=53).map(|week| format!("W{week:02}")).collect();
        }
        calendar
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
        if let Some(dates) = self.dates {
            return self.dated_period(&typed, dates);
        }
        let label = typed.strip_prefix("year ").unwrap_or(&typed).trim_start();
        let (year, season) = match label.split_once(char::is_whitespace) {
            Some((year, season)) => (year, self.find_season(season)?),
            None if self.seasons() == 1 => (label, 0),
            None => return None,
        };
        Some(Period::from_index(self.find_year(year)? * self.seasons() + season))
    }

    /// A label shows its true year. `2027/28 Mar` shows the calendar's own.
    fn dated_period(&self, label: &str, dates: Dates) -> Option<Period> {
        if let Some(Week { year: Some(year), number }) = Week::read(label) {
            return self.period_in(year, self.find_season(&format!("W{number}"))?);
        }
        let (year, name) = label.split_once([' ', '-']).or(label.split_at_checked(4))?;
        let Ok(year) = year.parse() else {
            let season = self.find_season(name)?;
            return self.periods_of(self.find_year(year)?).find(|&period| self.season_of(period) == season);
        };
        let by_quarter = || self.periods_of(0).position(|period| fold(&dates.short_label(period.index())) == name);
        self.period_in(year, self.find_season(name).or_else(|| by_quarter().filter(|_| self.seasons_recur()))?)
    }

    fn periods_of(&self, year: usize) -> impl Iterator<Item = Period> + use<> {
        (year * self.seasons()..(year + 1) * self.seasons()).map(Period::from_index)
    }

    /// The period of a season in a year that runs from January to December.
    pub(crate) fn period_in(&self, true_year: i32, season: usize) -> Option<Period> {
        let offset = i64::from(true_year) - i64::from(self.first_year);
        let years = (offset - 1..=offset + 1).filter_map(|year| usize::try_from(year).ok());
        let mut periods = years.filter(|&year| year < self.years).flat_map(|year| self.periods_of(year));
        periods.find(|&period| self.season_of(period) == season && self.true_year(period) == true_year)
    }

    /// The period of a dated calendar that holds a day.
    pub(crate) fn period_on(&self, day: NaiveDate) -> Option<Period> {
        self.dates?.period_on(day).filter(|&period| period < self.period_count()).map(Period::from_index)
    }

    /// The year from January to December in which a period lies, as far as the seasons' names tell.
    pub(crate) fn true_year(&self, period: Period) -> i32 {
        if let Some(dates) = self.dates {
            return dates.year(period.index());
        }
        let number = |name: &str| month_named(name).or_else(|| Some(Week::read(name)?.number));
        match (number(self.seasons.get(0)), number(self.season(period))) {
            (Some(first), Some(own)) if own < first => self.year(period) + 1,
            _ => self.year(period),
        }
    }

    /// Whether its years are real ones, and New Year falls within each.
    pub(crate) fn has_crop_years(&self) -> bool {
        match self.dates {
            Some(dates) => !dates.starts_with_the_year(),
            None => self.first_year >= 1000 && self.true_year(self.last()) > self.year(self.last()),
        }
    }

    /// The year of a period, as the model numbers it. The year `2027/28` of a dated calendar is 2027.
    pub fn year(&self, period: Period) -> i32 {
        self.year_number(self.year_index(period))
    }

    /// The name of a period's season, or its number where seasons have no names.
    pub fn season(&self, period: Period) -> &str {
        let season = self.season_of(period);
        if self.seasons_recur() { self.seasons.get(season as u32) } else { &self.weeks[season] }
    }

    /// A period as reports name it: `2027 autumn`, `year 1 season 3`, or in a dated calendar `2028 Mar`.
    pub fn label(&self, period: Period) -> String {
        if let Some(dates) = self.dates {
            return dates.label(period.index());
        }
        let year = self.year_label(self.year_index(period));
        match (self.named_seasons, self.seasons()) {
            (true, _) => format!("{year} {}", self.season(period)),
            (false, 1) => year,
            (false, _) => format!("{year} season {}", self.season(period)),
        }
    }

    /// Some periods of one year: `2027 Jan–Mar`, or `2027 Dec–2028 Feb`.
    pub(crate) fn span_label(&self, first: Period, last: Period) -> String {
        let end = match self.dates {
            Some(dates) if self.true_year(first) == self.true_year(last) => dates.short_label(last.index()),
            Some(_) => self.label(last),
            None => self.season(last).to_owned(),
        };
        format!("{}–{end}", self.label(first))
    }

    pub(crate) fn year_label(&self, year: usize) -> String {
        format!("{}{}", if self.first_year < 1000 { "year " } else { "" }, self.year_text(year))
    }

    /// A year as files give it: `2027`, or `2027/28` in a dated calendar that starts later than January.
    pub(crate) fn year_text(&self, year: usize) -> String {
        let number = self.year_number(year);
        if self.has_double_years() { format!("{number}/{:02}", (number + 1) % 100) } else { number.to_string() }
    }

    pub(crate) fn has_double_years(&self) -> bool {
        self.dates.is_some() && self.has_crop_years()
    }

    pub(crate) fn dates(&self) -> Option<Dates> {
        self.dates
    }

    pub(crate) fn year_number(&self, year: usize) -> i32 {
        self.first_year + year as i32
    }

    pub(crate) fn last(&self) -> Period {
        Period::from_index(self.period_count() - 1)
    }

    /// The last period of a year, which is counted from 0.
    pub(crate) fn last_of(&self, year: usize) -> Period {
        Period::from_index((year + 1) * self.seasons() - 1)
    }

    /// The last period of the year that a period is in.
    pub(crate) fn year_end(&self, period: Period) -> Period {
        self.last_of(self.year_index(period))
    }

    pub(crate) fn year_index(&self, period: Period) -> usize {
        period.index() / self.seasons()
    }

    /// A period's position within its year.
    pub(crate) fn season_index(&self, period: Period) -> usize {
        period.index() % self.seasons()
    }

    /// Whether a season has the same position in every year. A real week has not, since some years have 53.
    pub(crate) fn seasons_recur(&self) -> bool {
        self.weeks.is_empty()
    }

    /// The season by which rows name a period: its position within the year, or its real week, from 0.
    pub(crate) fn season_of(&self, period: Period) -> usize {
        self.season_at()(period.index())
    }

    /// The same for a period's position, without a borrow of the calendar.
    pub(crate) fn season_at(&self) -> impl Fn(usize) -> usize + Copy + use<> {
        let weeks = self.dates.filter(|dates| dates.length == Length::Week);
        let seasons = self.seasons();
        move |period| weeks.map_or(period % seasons, |dates| dates.week(period).number as usize - 1)
    }

    pub(crate) fn season_name(&self, season: usize) -> String {
        if self.seasons_recur() { self.seasons.get(season as u32).to_owned() } else { self.weeks[season].clone() }
    }

    pub(crate) fn has_named_seasons(&self) -> bool {
        self.named_seasons
    }

    pub(crate) fn season_names(&self) -> &Names {
        &self.seasons
    }

    pub(crate) fn find_year(&self, typed: &str) -> Option<usize> {
        let number = match typed.trim().split_once('/').filter(|_| self.has_double_years()) {
            Some((first, next)) => {
                let first = i64::from(first.parse::<i32>().ok()?);
                let next: i64 = next.parse().ok()?;
                [first + 1, (first + 1) % 100].contains(&next).then_some(first)?
            }
            None => i64::from(typed.trim().parse::<i32>().ok()?),
        };
        usize::try_from(number - i64::from(self.first_year)).ok().filter(|&year| year < self.years)
    }

    /// As [`Calendar::season_of`] counts them.
    pub(crate) fn find_season(&self, typed: &str) -> Option<usize> {
        if !self.seasons_recur() {
            return Week::read(typed).filter(|week| week.year.is_none()).map(|week| week.number as usize - 1);
        }
        let numbered = || self.seasons.find(fold(typed).strip_prefix("season ")?);
        let by_month = || {
            let dates = self.dates.filter(|dates| dates.length == Length::Month)?;
            Some(dates.months_until(month_named(typed)?))
        };
        self.seasons.find(typed).or_else(numbered).map(|season| season as usize).or_else(by_month)
    }

    /// A year, or a range such as `2027..2029`.
    pub(crate) fn find_years(&self, typed: &str) -> Option<Span> {
        Span::read(typed, |year| self.find_year(year)).filter(|span| !span.wraps())
    }

    /// A season, or a range such as `Jul..Sep`, which may wrap round the year's end.
    pub(crate) fn find_seasons(&self, typed: &str) -> Option<Span> {
        Span::read(typed, |season| self.find_season(season)).or_else(|| self.whole_quarters(typed))
    }

    /// Months that make up some quarters of a dated calendar.
    fn whole_quarters(&self, typed: &str) -> Option<Span> {
        let dates = self.dates.filter(|dates| dates.length == Length::Quarter)?;
        let (first, last) = typed.split_once("..").or(typed.split_once(['-', '–']))?;
        let first = dates.months_until(month_named(first.trim())?);
        let last = dates.months_until(month_named(last.trim())?);
        (first % 3 == 0 && last % 3 == 2).then(|| Span::new(first / 3, last / 3))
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
        let mut calendars =
            vec![named, Calendar::numbered(3, 1, 4), Calendar::numbered(3, 2030, 1), Calendar::numbered(2, 1, 1)];
        for start in ["2026-01-01", "2026-09-01", "2026-10-01", "2026-11-01", "2099-12-01"] {
            let start = start.parse().unwrap();
            calendars.extend(Length::ALL.map(|length| Calendar::dated(8, Dates { start, length })));
        }
        for calendar in calendars {
            for year in 0..calendar.years() {
                assert_eq!(calendar.find_year(&calendar.year_text(year)), Some(year));
            }
            for period in calendar.periods() {
                assert_eq!(calendar.period(&calendar.label(period)), Some(period));
                assert_eq!(calendar.period(&period.number().to_string()), Some(period));
            }
            assert_eq!(calendar.period("0"), None);
        }
    }
}
