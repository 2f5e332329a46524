//! Real dates: the names of months and weeks, and the days that a dated calendar's periods start on.

use chrono::{Datelike, Days, Months, NaiveDate, Weekday};

use super::names::fold;

/// In English, German, French, Spanish, Italian, Dutch and Portuguese. Three letters or more of one stand for it.
const MONTHS: [&str; 12] = [
    "january januar jänner janvier enero gennaio januari janeiro",
    "february februar février fevrier febrero febbraio februari fevereiro",
    "march märz mrz mars marzo maart mrt março",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre diciembre dicembre dezembro",
];

pub(crate) const SHORT_MONTHS: [&str; 12] =
    ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

/// The number of a month, from 1.
pub(crate) fn month_named(word: &str) -> Option<u32> {
    let word = fold(word.trim_end_matches('.'));
    let is_named = |month: &u32| {
        word.chars().count() >= 3 && MONTHS[*month as usize - 1].split(' ').any(|name| name.starts_with(&word))
    };
    let mut named = (1..=12).filter(is_named);
    named.next().filter(|_| named.next().is_none())
}

/// A week as ISO 8601 numbers them: week 1 is the one with the year's first Thursday.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Week {
    pub year: Option<i32>,
    /// From 1 to 53.
    pub number: u32,
}

impl Week {
    /// `2027-W09`, `2027W09`, `2027-W09-1`, `W09 2027`, `KW 9/2027`, `week 9` or `W09`.
    pub fn read(text: &str) -> Option<Self> {
        let text = fold(text);
        let (before, after) = ["week", "wk", "kw", "cw", "w"].into_iter().find_map(|mark| text.split_once(mark))?;
        let pieces = |text| str::split(text, [' ', '-', '_', '/', '.', ',']).filter(|piece| !piece.is_empty());
        let before: Vec<&str> = pieces(before).collect();
        let after: Vec<&str> = pieces(after).collect();
        let (year, number) = match (&before[..], &after[..]) {
            ([], [number]) => (None, number),
            ([], [number, year]) | ([year], [number]) => (Some(year), number),
            ([year], [number, "1" | "2" | "3" | "4" | "5" | "6" | "7"]) => (Some(year), number),
            _ => return None,
        };
        let year = match year {
            Some(digits) => Some(digits.parse().ok().filter(|year| (1000..=9999).contains(year))?),
            None => None,
        };
        Some(Self { year, number: number.parse().ok().filter(|number| (1..=53).contains(number))? })
    }

    pub fn of(day: NaiveDate) -> Self {
        Self { year: Some(day.iso_week().year()), number: day.iso_week().week() }
    }

    /// `None` without a year, or for week 53 of a year that has 52.
    pub fn monday(self) -> Option<NaiveDate> {
        NaiveDate::from_isoywd_opt(self.year?, self.number, Weekday::Mon)
    }
}

/// How long a period of a dated calendar is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Length {
    Month,
    Quarter,
    Week,
}

impl Length {
    pub const ALL: [Self; 3] = [Self::Month, Self::Quarter, Self::Week];

    pub fn name(self) -> &'static str {
        match self {
            Self::Month => "month",
            Self::Quarter => "quarter",
            Self::Week => "week",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|length| length.name() == fold(name))
    }

    /// Every year has the same number of periods, so a year of weeks is 364 days long.
    pub fn in_a_year(self) -> usize {
        match self {
            Self::Month => 12,
            Self::Quarter => 4,
            Self::Week => 52,
        }
    }
}

/// Where a calendar's periods lie in real time. Periods are given by their positions, from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Dates {
    pub start: NaiveDate,
    pub length: Length,
}

impl Dates {
    /// From a day as `2027-09-01`, and the name of a length.
    pub fn stored(start: &str, length: &str) -> Option<Self> {
        let start = start.parse().ok().filter(|start: &NaiveDate| (1000..=9999).contains(&start.year()))?;
        Some(Self { start, length: Length::named(length)? })
    }

    fn first_day(self, period: usize) -> NaiveDate {
        match self.length {
            Length::Month => self.start + Months::new(period as u32),
            Length::Quarter => self.start + Months::new(3 * period as u32),
            Length::Week => self.start + Days::new(7 * period as u64),
        }
    }

    /// The ISO week that has most of a weekly period's days.
    pub fn week(self, period: usize) -> Week {
        Week::of(self.first_day(period) + Days::new(3))
    }

    /// The year that a period's label shows.
    pub fn year(self, period: usize) -> i32 {
        match self.length {
            Length::Week => self.week(period).year.unwrap_or_default(),
            Length::Month | Length::Quarter => self.first_day(period).year(),
        }
    }

    /// The period that holds a day, however late that is.
    pub fn period_on(self, day: NaiveDate) -> Option<usize> {
        let days = usize::try_from((day - self.start).num_days()).ok()?;
        let months = 12 * (day.year() - self.start.year()) + day.month() as i32 - self.start.month() as i32;
        Some(match self.length {
            Length::Month => months as usize,
            Length::Quarter => months as usize / 3,
            Length::Week => days / 7,
        })
    }

    /// Weeks that start within a week of New Year count as starting with the year.
    pub fn starts_with_the_year(self) -> bool {
        match self.length {
            Length::Week => (self.start + Days::new(7)).ordinal() <= 14,
            Length::Month | Length::Quarter => self.start.month() == 1,
        }
    }

    pub fn first_year(self) -> i32 {
        (self.start + Days::new(7)).year()
    }

    /// `Mar`, `W09`, `Q1` or `Sep-Nov`. Where the year starts later than January, people differ on what `Q1` is.
    pub fn season_name(self, period: usize) -> String {
        let month = self.first_day(period).month0() as usize;
        match self.length {
            Length::Month => SHORT_MONTHS[month].to_owned(),
            Length::Quarter if self.starts_with_the_year() => format!("Q{}", month / 3 + 1),
            Length::Quarter => format!("{}-{}", SHORT_MONTHS[month], SHORT_MONTHS[(month + 2) % 12]),
            Length::Week => format!("W{:02}", self.week(period).number),
        }
    }

    /// A label without its year.
    pub fn short_label(self, period: usize) -> String {
        let month = self.first_day(period).month0();
        match self.length {
            Length::Quarter if month.is_multiple_of(3) => format!("Q{}", month / 3 + 1),
            _ => self.season_name(period),
        }
    }

    /// `2028 Mar`, `2028-W09`, `2028 Q1` or `2027 Sep-Nov`.
    pub fn label(self, period: usize) -> String {
        let joint = if self.length == Length::Week { '-' } else { ' ' };
        format!("{}{joint}{}", self.year(period), self.short_label(period))
    }

    /// How many months after the start of a year of the calendar a month comes.
    pub fn months_until(self, month: u32) -> usize {
        (month + 12 - self.start.month()) as usize % 12
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_usual_spellings_of_a_week() {
        for text in ["2027-W09", "2027W09", "2027 w9", "2027-W09-1", "W09 2027", "KW 9/2027", "Week 9, 2027"] {
            assert_eq!(Week::read(text), Some(Week { year: Some(2027), number: 9 }), "{text}");
        }
        assert_eq!(Week::read("wk 53"), Some(Week { year: None, number: 53 }));
        for text in ["W54", "W0", "winter", "Town 3", "2027", "27-W09", "W"] {
            assert_eq!(Week::read(text), None, "{text}");
        }
    }
}
