//! Months and dates in their usual spellings: `Jan`, `Jan-27`, `2027-01`, `01/2027`, `31.01.2027`, `1 January 2027`.

use calamine::{ExcelDateTime, ExcelDateTimeType};
use chrono::NaiveDate;

use crate::model::dates::month_named;
use crate::model::names::fold;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Date {
    pub year: Option<i32>,
    /// From 1.
    pub month: u32,
    pub day: Option<u32>,
}

impl Date {
    /// `None` where it is a whole month.
    pub fn day(self) -> Option<NaiveDate> {
        NaiveDate::from_ymd_opt(self.year?, self.month, self.day?)
    }

    /// That of its month.
    pub fn first_day(self) -> Option<NaiveDate> {
        NaiveDate::from_ymd_opt(self.year?, self.month, 1)
    }
}

enum Spelling {
    Plain(Date),
    /// A day and a month in some order, and a year.
    Either([u32; 2], i32),
}

fn year(digits: &str) -> Option<i32> {
    digits.parse().ok().and_then(|year: i32| match digits.len() {
        2 => Some(year + if year < 70 { 2000 } else { 1900 }),
        4 => Some(year),
        _ => None,
    })
}

fn spelling(text: &str) -> Option<Spelling> {
    // The time of day does not matter.
    let date = text
        .find(':')
        .map_or(text, |colon| text[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).trim_end_matches('T'));
    let folded = fold(date);
    let letters: Vec<char> = folded.chars().take(40).collect();
    let runs =
        letters.chunk_by(|a, b| (a.is_ascii_digit(), a.is_alphabetic()) == (b.is_ascii_digit(), b.is_alphabetic()));
    let words: Vec<String> = runs.filter(|run| run[0].is_alphanumeric()).map(|run| run.iter().collect()).collect();
    let is_filler = |word: &&str| ["m", "st", "nd", "rd", "th", "de", "of", "年", "月", "日"].contains(word);
    let words: Vec<&str> = words.iter().map(String::as_str).filter(|word| !is_filler(word)).collect();
    let within =
        |word: &str, most: u32| word.parse().ok().filter(|number| word.len() <= 2 && (1..=most).contains(number));
    let month = |word: &str| month_named(word).or(within(word, 12));
    let dated = |digits: &str, month: Option<u32>, day: Option<u32>| {
        Some(Spelling::Plain(Date { year: Some(year(digits)?), month: month?, day }))
    };
    let on_day = |digits: &str, month: Option<u32>, day: &str| dated(digits, month, Some(within(day, 31)?));
    match words[..] {
        [word] if word.len() == 5 && word == folded && word.parse::<u32>().is_ok() => {
            let (year, month, day, ..) =
                ExcelDateTime::new(word.parse().ok()?, ExcelDateTimeType::DateTime, false).to_ymd_hms_milli();
            Some(Spelling::Plain(Date { year: Some(year.into()), month: month.into(), day: Some(day.into()) }))
        }
        [word] if matches!(word.len(), 6 | 8) && word.parse::<u32>().is_ok() => {
            dated(&word[..4], within(&word[4..6], 12), within(&word[6..], 31))
        }
        [word] => Some(Spelling::Plain(Date { year: None, month: month_named(word)?, day: None })),
        [first, second] if first.len() == 4 && year(first).is_some() => dated(first, month(second), None),
        [first, second] => dated(second, if second.len() == 4 { month(first) } else { month_named(first) }, None),
        [first, second, day] if first.len() == 4 && year(first).is_some() => on_day(first, month(second), day),
        [name, day, last] | [day, name, last] if month_named(name).is_some() => on_day(last, month_named(name), day),
        [day, second, last] if folded.contains('.') => on_day(last, month(second), day),
        [first, second, last] => Some(Spelling::Either([within(first, 31)?, within(second, 31)?], year(last)?)),
        _ => None,
    }
}

/// Whether some text is a month or a date.
pub(super) fn is_date(text: &str) -> bool {
    spelling(text).is_some()
}

/// Each text's date, if it is one. They decide together whether `1/2/2027` has its day first: a number over 12 is a day,
/// and so is one that stays while the other moves. The error is the position of one that they do not settle.
pub(crate) fn read_dates<S: AsRef<str>>(texts: &[S]) -> Result<Vec<Option<Date>>, usize> {
    let spellings: Vec<Option<Spelling>> = texts.iter().map(|text| spelling(text.as_ref())).collect();
    let pairs = spellings
        .iter()
        .flatten()
        .filter_map(|spelling| if let Spelling::Either(pair, _) = spelling { Some(pair) } else { None });
    let fits = |side: usize| pairs.clone().all(|pair| pair[side] <= 12);
    let moves = |side: usize| pairs.clone().zip(pairs.clone().skip(1)).any(|(a, b)| a[side] != b[side]);
    let side = [[fits(0), fits(1)], [fits(0) && moves(0), fits(1) && moves(1)]]
        .into_iter()
        .find(|signs| signs[0] != signs[1])
        .map(|signs| usize::from(signs[1]));
    let date = |(at, spelling): (usize, &Option<Spelling>)| match *spelling {
        None => Ok(None),
        Some(Spelling::Plain(date)) => Ok(Some(date)),
        Some(Spelling::Either(pair, year)) => {
            let side = side.or((pair[0] == pair[1] && pair[0] <= 12).then_some(0)).ok_or(at)?;
            Ok(Some(Date { year: Some(year), month: pair[side], day: Some(pair[1 - side]) }))
        }
    };
    spellings.iter().enumerate().map(date).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_usual_spellings_of_march_2027() {
        let spellings = "2027-03|2027/3|2027M03|202703|03/2027|3.2027|Mar-27|mar 2027|March 2027|Mrz 27|März 2027|2027 Mar|\
            2027-03-31|2027-03-01T00:00:00+02:00|2027-03-01 00:00:00|31.03.2027|1.3.27|31/03/2027|3/31/2027|3/3/2027|1-Mar-27|\
            March 1st, 2027|2027年3月|46447";
        for text in spellings.split('|') {
            let date = read_dates(&[text]).unwrap()[0].unwrap();
            assert_eq!((date.year, date.month), (Some(2027), 3), "{text}");
        }
        assert_eq!(read_dates(&["jui", "ma", "2027", "13/2027", "market", "1.5"]), Ok(vec![None; 6]));
    }

    #[test]
    fn dates_settle_together_which_number_is_the_day() {
        let months = |texts: &[&str]| {
            read_dates(texts).map(|dates| dates.iter().flatten().map(|date| date.month).collect::<Vec<_>>())
        };
        assert_eq!(months(&["1/2/2027", "1/3/2027"]), Ok(vec![2, 3]));
        assert_eq!(months(&["2/1/2027", "3/1/2027"]), Ok(vec![2, 3]));
        assert_eq!(months(&["1/1/2027", "1/2/2027", "2/3/2027"]), Err(1));
    }
}
