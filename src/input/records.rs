//! The series of a `history`, from a sheet in any of three layouts: long, with a column a series, or with a column a year.

use std::collections::{BTreeMap, BTreeSet};

use super::dates::read_dates;
use super::findings::Reading;
use super::node::{Node, Record};
use super::number::{parse_number, whole_number};
use super::sheet::{
    Cell, Figures, Grid, Line, Source, Summary, bare, check_long_rows, day_or_month, passed_over, row_with_titles,
    rows_with_figures, without_flag,
};
use crate::error::{Diagnostic, Place};
use crate::model::dates::Week;
use crate::model::names::{fold, suggestion};

/// How publishers mark a figure that they do not have.
const MISSING: [&str; 11] = ["", "na", "n/a", "nan", "null", "-", "..", "...", ":", "(d)", "(na)"];

/// The part of a year that a figure is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Part {
    Whole,
    Month(u32),
    Week(u32),
}

/// A series' values by year, and by part of the year, each with its place.
pub(super) type Series = BTreeMap<i64, BTreeMap<Part, (f64, Place)>>;

/// One figure of the sheet: its series' name, and the cells that hold its time and its value.
struct Entry<'a> {
    series: String,
    time: (&'a Line, usize),
    value: (&'a Line, usize),
}

/// `1999`, with whatever a statistics office puts around it: `Y1999`, `1999 [YR1999]`, `1999*`, `1999 (est.)`, `1999 p`.
fn plain_year(text: &str) -> Option<i64> {
    let digits = without_flag(text).split(['[', '(', '*']).next()?.trim_start_matches('Y');
    parse_number(digits).filter(|year| year.fract() == 0.0 && (0.0..=9999.0).contains(year)).map(|year| year as i64)
}

/// `1999/2000` or `1999/00`, which counts as 1999. `2001/02` could be a month too.
fn crop_year(text: &str) -> Option<i64> {
    let (first, next) = text.split_once(['/', '-', '–'])?;
    let year = plain_year(first).filter(|&year| year >= 1000)?;
    let next = plain_year(next)?;
    (next == year + 1 || next == (year + 1) % 100).then_some(year)
}

struct Sheet<'a> {
    grid: &'a Grid,
    header: &'a Line,
    rows: Vec<&'a Line>,
}

impl<'a> Sheet<'a> {
    fn column(&self, title: &str, place: &Place) -> Reading<usize> {
        let with = |form: fn(&str) -> String| self.header.filled().find(|(_, cell)| form(&cell.text()) == form(title));
        with(fold).or_else(|| with(bare)).map(|(column, _)| column).ok_or_else(|| {
            let titles: Vec<String> = self.header.filled().map(|(_, cell)| cell.text().into_owned()).collect();
            place
                .says(format!("{} has no column `{title}`", self.grid.place))
                .with_help(suggestion(title, titles.iter().map(String::as_str)))
        })
    }

    /// The rows below the header that `where` keeps.
    fn of(grid: &'a Grid, record: &Record<'_>, wanted: &[String], warnings: &mut Vec<Diagnostic>) -> Reading<Self> {
        let mut titles: Vec<&str> =
            ["year", "value", "by"].into_iter().filter_map(|key| record.given(key)?.as_text()).collect();
        titles.extend(wanted.iter().filter(|_| record.given("by").is_none()).map(String::as_str).take(100));
        let at = row_with_titles(grid, &titles);
        let mut sheet = Self { grid, header: &grid.lines[at], rows: grid.lines[at + 1..].iter().collect() };
        for entry in record.given("where").map_or(Ok(&[][..]), |filters| filters.map("`where`"))? {
            let allowed: Vec<String> =
                entry.value.one_or_more().iter().map(|node| node.name("where").map(fold)).collect::<Reading<_>>()?;
            let column = sheet.column(&entry.key, &entry.place)?;
            sheet.rows.retain(|line| allowed.contains(&fold(&line.cell(column).text())));
        }
        warnings.extend(passed_over(grid, rows_with_figures(&grid.lines[..at]), "above the header"));
        Ok(sheet)
    }

    fn check_widths(&self, entries: &[Entry<'_>]) -> Reading<Option<Diagnostic>> {
        // A footnote may have commas in it.
        let is_data = |line: &&Line| line.filled().count() > 1 && !line.cell(0).text().contains(": ");
        let rows: Vec<&Line> = self.rows.iter().copied().filter(is_data).collect();
        let last_read = entries.iter().map(|entry| entry.time.1.max(entry.value.1)).max();
        check_long_rows(self.grid, self.header, &rows, last_read.as_slice())
    }

    /// For each row, the row that has its cell in a column. Where the column has each name just once, and blanks below
    /// it, a name is printed once for its group.
    fn named_in(&self, column: usize) -> Vec<&'a Line> {
        let mut seen = BTreeSet::new();
        let mut names = self.rows.iter().map(|line| line.cell(column)).filter(|cell| !cell.is_blank());
        let blanks = self.rows.iter().filter(|line| line.cell(column).is_blank()).count();
        let is_grouped = 2 * blanks >= self.rows.len() && names.all(|cell| seen.insert(cell.text()));
        let mut named = self.rows.clone();
        for at in (1..named.len()).filter(|_| is_grouped) {
            if named[at].cell(column).is_blank() {
                named[at] = named[at - 1];
            }
        }
        named
    }

    fn entries(&self, record: &Record<'_>, place: &Place) -> Reading<Vec<Entry<'a>>> {
        let column =
            |key: &str| record.given(key).map(|node: &Node| self.column(node.name(key)?, &node.place)).transpose();
        let year = column("year")?;
        let value = column("value")?;
        let by = column("by")?;
        let header = self.header;
        let name = |line: &Line| by.map_or(String::new(), |by| line.cell(by).text().into_owned());
        let is_time = |cell: &Cell| {
            plain_year(&cell.text()).or(crop_year(&cell.text())).is_some()
                || read_dates(&[cell.text()]) != Ok(vec![None])
                || Week::read(&cell.text()).is_some_and(|week| week.year.is_some())
        };
        let across: Vec<usize> = header
            .filled()
            .filter(|&(column, cell)| year.map_or(is_time(cell), |year| column != year))
            .map(|pair| pair.0)
            .collect();
        let cells = self.rows.iter().flat_map(|&line| across.iter().map(move |&column| (line, column)));
        Ok(match (year, value, by) {
            (Some(year), Some(value), _) => {
                let names = by.map_or_else(|| self.rows.clone(), |by| self.named_in(by));
                let years = if by.is_some() { self.named_in(year) } else { self.rows.clone() };
                let entry = |at: usize| Entry {
                    series: name(names[at]),
                    time: (years[at], year),
                    value: (self.rows[at], value),
                };
                (0..self.rows.len()).map(entry).collect()
            }
            (Some(year), None, None) => cells
                .map(|value| Entry { series: header.cell(value.1).text().into_owned(), time: (value.0, year), value })
                .collect(),
            (None, None, _) if !across.is_empty() => {
                cells.map(|value| Entry { series: name(value.0), time: (header, value.1), value }).collect()
            }
            _ => {
                let error = place.says(format!("`history` has no `{}`", if year.is_some() { "value" } else { "year" }));
                return Err(error.with_help("name the `year` and `value` columns; or only `year`, with a column a series; or neither, with a column a year"));
            }
        })
    }
}

/// The wanted series, by their folded names.
pub(super) fn read_records(
    grid: &Grid,
    source: &Source<'_>,
    record: &Record<'_>,
    place: &Place,
    wanted: &[String],
    warnings: &mut Vec<Diagnostic>,
) -> Reading<BTreeMap<String, Series>> {
    let limit = |key, default| record.given(key).map_or(Ok(default), |node| whole_number(node, key, 0..=9999));
    let years = limit("from", 0)?..=limit("to", 9999)?;
    let sheet = Sheet::of(grid, record, wanted, warnings)?;
    let all = sheet.entries(record, place)?;
    warnings.extend(sheet.check_widths(&all)?);
    let mut found: BTreeMap<String, Series> = wanted.iter().map(|name| (fold(name), Series::new())).collect();
    let entries: Vec<&Entry<'_>> = all.iter().filter(|entry| found.contains_key(&fold(&entry.series))).collect();
    let figures = Figures::of(grid, entries.iter().map(|entry| entry.value), source.decimal)?;
    let place_of = |(line, column): (&Line, usize)| grid.place_of(line, column.min(grid.columns.len() - 1));
    let times: Vec<String> = entries.iter().map(|entry| entry.time.0.cell(entry.time.1).text().into_owned()).collect();
    let dates = read_dates(&times).map_err(|at| day_or_month(&(times[at].clone(), place_of(entries[at].time))))?;
    let are_crop_years = times.iter().zip(&dates).all(|(time, date)| date.is_none() || crop_year(time).is_some());
    let short = |years: std::ops::Range<i64>| {
        times.iter().position(|time| plain_year(time).is_some_and(|year| years.contains(&year)))
    };
    if let (Some(at), Some(_), None) = (short(0..10), short(90..100), short(40..50)) {
        return Err(place_of(entries[at].time)
            .says("these years have two digits, and pass a century")
            .with_help("write all four"));
    }
    warnings.extend(figures.doubt(grid, entries.iter().map(|entry| entry.value)));
    let mut summaries = BTreeMap::new();
    for ((entry, time), date) in entries.iter().zip(&times).zip(&dates) {
        let cell = entry.value.0.cell(entry.value.1);
        let at = place_of(entry.value);
        let when = plain_year(time)
            .or(crop_year(time).filter(|_| are_crop_years))
            .map(|year| (year, Part::Whole))
            .or(date.and_then(|date| Some((date.year?.into(), Part::Month(date.month)))))
            .or_else(|| Week::read(time).and_then(|week| Some((week.year?.into(), Part::Week(week.number)))));
        let has_no_result = matches!(cell, Cell::Uncalculated | Cell::Merged | Cell::Unreadable(_));
        let is_gap = MISSING.contains(&without_flag(&fold(&cell.text()))) && !has_no_result;
        if is_gap || when.is_some_and(|(year, _)| !years.contains(&year)) {
            continue;
        }
        let is_a_summary =
            Summary::of(time).is_some() || ["total", "average", "mean"].iter().any(|word| fold(time).starts_with(word));
        if when.is_none() && is_a_summary {
            summaries.insert(entry.value.0.number, format!("`{time}`"));
            continue;
        }
        let figure = figures.read(cell, || at.clone())?;
        let (year, part) = match when {
            Some(when) => when,
            // A footnote.
            None if figure.is_none() => continue,
            None => {
                entry.time.0.cell(entry.time.1).check(|| place_of(entry.time))?;
                return Err(
                    place_of(entry.time).says(format!("found `{time}`; expected a year, or a month such as 1999-07"))
                );
            }
        };
        let figure = figure
            .filter(|&figure| figure >= 0.0)
            .ok_or_else(|| at.says(format!("found `{}`; expected a number, 0 or more", cell.text())))?;
        let series = found.entry(fold(&entry.series)).or_default();
        if let Some((_, first)) = series.entry(year).or_default().insert(part, (figure, at.clone())) {
            let help = "keep one row a year with `where: {COLUMN: VALUE}`, or tell the series apart with `by`";
            return Err(at.says(format!("{year} has two values, here and at {first}")).with_help(help));
        }
    }
    warnings.extend(passed_over(grid, summaries.into_iter().collect(), "as a summary of other rows"));
    found.values_mut().for_each(date_a_year);
    match wanted.iter().find(|name| found[&fold(name)].is_empty()) {
        None => Ok(found),
        Some(name) => Err(no_values(name, &all, place)),
    }
}

/// A series with one date in each year is yearly, whatever the month.
fn date_a_year(series: &mut Series) {
    if series.values().all(|months| months.len() == 1) {
        series.values_mut().for_each(|months| {
            *months = std::mem::take(months).into_values().map(|value| (Part::Whole, value)).collect()
        });
    }
}

fn no_values(name: &str, all: &[Entry<'_>], place: &Place) -> Diagnostic {
    let mut known: Vec<&str> = all.iter().map(|entry| entry.series.as_str()).collect();
    known.sort_unstable();
    known.dedup();
    if known.is_empty() || known.iter().any(|known| fold(known) == fold(name)) {
        return place
            .says(format!("no row of {} is left with a value", series_name(name)))
            .with_help("check `where`, `from` and `to`");
    }
    let help =
        format!("`names` maps the model's names to the file's; {}", suggestion(name, known.iter().copied().take(2000)));
    place.says(format!("the records have no values for `{name}`")).with_help(help)
}

pub(super) fn series_name(name: &str) -> String {
    if name.is_empty() { "the records".into() } else { format!("`{name}`") }
}
