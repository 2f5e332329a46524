//! The times across a sheet's top, and the row of years that may stand above them.

use super::grid::{Cell, Line};
use super::header::{Header, Reader, Role};
use super::quarters::{has_two_first_quarters, quarter_in};
use super::times::{Label, Numbering, is_time, numbers_are, read_times, without_unit};
use super::titles::{is_a_year, year_in};
use crate::Diagnostic;
use crate::input::findings::Reading;
use crate::input::node::Node;
use crate::model::dates::Length;
use crate::model::names::fold;
use crate::model::when::When;

impl Reader<'_> {
    /// The row above the header, if it has years over these columns.
    fn years_above(&self, at: usize, columns: &[usize]) -> Option<&Line> {
        let above = &self.grid.lines[at.checked_sub(1)?];
        columns
            .iter()
            .any(|&column| is_a_year(above.cell(column), self.calendar) || *above.cell(column) == Cell::Uncalculated)
            .then_some(above)
    }

    pub fn times(
        &self,
        at: usize,
        columns: &[usize],
        labels: &[Label],
        warnings: &mut Vec<Diagnostic>,
    ) -> Reading<Vec<Option<When>>> {
        let calendar = self.calendar;
        let is_yearly = self.options.value == Some("annual_capacity");
        // With `use`, `Jan (last year)` beside `Jan` is one of the columns to be ignored.
        let may_have_units = self.options.picked.is_empty() || !labels.iter().any(|label| is_time(&label.0, calendar));
        let time_in = |(title, place): &Label| {
            let time = if may_have_units { without_unit(title, calendar) } else { title };
            (time.to_owned(), place.clone())
        };
        let mut labels: Vec<Label> = labels.iter().map(time_in).collect();
        if let Some(numbering) = self.numbering(at, columns, &labels, warnings) {
            for (text, _) in &mut labels {
                *text = numbering.name(text).unwrap_or_else(|| text.clone());
            }
        }
        let timed: Vec<usize> =
            columns.iter().zip(&labels).filter(|(_, label)| is_time(&label.0, calendar)).map(|pair| *pair.0).collect();
        let key = match (self.options.columns, self.years_above(at, &timed)) {
            (Some(key), _) => key,
            (None, Some(_)) if calendar.find_season("1").is_some() => "season",
            _ => numbers_are(&labels, is_yearly, calendar)?,
        };
        let mut times = read_times(&labels, key, calendar)?;
        if is_yearly && calendar.seasons() == 1 {
            times.iter_mut().flatten().for_each(|when| when.seasons = None);
        }
        Ok(times)
    }

    /// Whether the plain numbers across the top are those of months or weeks, where the periods have other numbers.
    fn numbering(
        &self,
        at: usize,
        columns: &[usize],
        labels: &[Label],
        warnings: &mut Vec<Diagnostic>,
    ) -> Option<Numbering> {
        let calendar = self.calendar;
        let numbered: Vec<(usize, &Label)> =
            columns.iter().copied().zip(labels).filter(|(_, label)| label.0.parse::<usize>().is_ok()).collect();
        let &(first_column, (first, place)) = numbered.first()?;
        if matches!(self.options.columns, Some("period" | "year")) || calendar.find_season("1").is_some() {
            return None;
        }
        let seasons_of = |numbering: Numbering| -> Option<Vec<usize>> {
            numbered.iter().map(|(_, label)| calendar.find_season(&numbering.name(&label.0)?)).collect()
        };
        // A field's name stands in the rows above, or in the corner.
        let above = self.grid.lines[at.saturating_sub(2)..at].iter().flat_map(Line::filled);
        let corner = self.grid.lines[at].filled().take(1).filter(|(column, _)| !self.is_a_column_of_times(at, *column));
        let titled = above.chain(corner).find_map(|(_, cell)| Numbering::titled(&cell.text()));
        if let Some(numbering) = titled.filter(|&numbering| seasons_of(numbering).is_some()) {
            return Some(numbering);
        }
        let (numbering, noun) = match calendar.dates()?.length {
            Length::Month => (Numbering::Months, "month"),
            Length::Week => (Numbering::Weeks, "week"),
            Length::Quarter => return None,
        };
        let seasons = seasons_of(numbering)?;
        let numbers: Vec<usize> = numbered.iter().filter_map(|(_, label)| label.0.parse().ok()).collect();
        let passes_new_year = numbers.windows(2).any(|pair| pair[0] >= calendar.seasons() && pair[1] == 1);
        let is_below_a_year =
            self.years_above(at, &[first_column]).is_some_and(|above| year_in(above.cell(first_column)).is_some());
        if self.options.columns == Some("season") || passes_new_year || is_below_a_year {
            return Some(numbering);
        }
        let is_alike = |(&number, &season): (&usize, &usize)| {
            calendar.period(&number.to_string()).is_some_and(|period| calendar.season_of(period) == season)
        };
        if !numbers.iter().zip(&seasons).all(is_alike) {
            let label = calendar.label(calendar.period(first)?);
            let warning = place.says(format!(
                "the numbers in this header are read as periods and not as {noun}s, so {first} is {label}"
            ));
            warnings.push(warning.with_help(format!(
                "the option `columns: season` reads them as {noun}s, and `columns: period` as periods"
            )));
        }
        None
    }

    pub fn is_a_column_of_times(&self, at: usize, column: usize) -> bool {
        self.grid.lines.get(at + 1).is_some_and(|first| is_time(&first.cell(column).text(), self.calendar))
    }

    /// The key that a header gives, where its periods depend on another key of each row. In a year that starts in
    /// September, `2028` beside `Mar` is not in the same year of the model as `2028` beside `Oct`.
    pub fn key_left_open(&self, title: &str, has_seasons: bool) -> Option<&'static str> {
        let title = without_unit(title, self.calendar);
        let is_a_plain_year = title.len() == 4 && title.parse::<u32>().is_ok();
        if has_seasons && is_a_plain_year && self.calendar.has_crop_years() {
            return Some("year");
        }
        (has_two_first_quarters(self.calendar) && quarter_in(title).is_some()).then_some("season")
    }

    /// Seasons may stand below a row of years, each of which holds until the next.
    pub fn read_years(&self, header: &mut Header) -> Reading<()> {
        let is_own = |title: &str| {
            ["fy", "fiscal", "crop", "harvest", "marketing"].iter().any(|word| fold(title).contains(word))
        };
        let mut years = header.roles.iter().filter(|role| matches!(role.1, Role::Word("year")));
        header.has_own_years = years.any(|role| is_own(&self.grid.lines[header.at].cell(role.0).text()));

        let times: Vec<(usize, When)> = header.times().collect();
        let columns: Vec<usize> = times.iter().map(|time| time.0).collect();
        let Some(above) = self.years_above(header.at, &columns) else { return Ok(()) };
        header.top -= 1;
        header.has_own_years |= above.filled().any(|(_, cell)| is_own(&cell.text()));
        let mut year = None;
        for (column, _) in times.into_iter().filter(|(_, when)| when.years.is_none() && when.periods.is_none()) {
            let cell = above.cell(column);
            let place = self.grid.place_of(above, column);
            if !matches!(cell, Cell::Blank | Cell::Merged) {
                cell.check(|| place.clone())?;
                year = Some(Node::of_text(&year_in(cell).unwrap_or_else(|| cell.text().into_owned()), place.clone()));
            }
            let Some(year) = year.clone() else {
                let error = place.says("no year stands above this season");
                return Err(error.with_help("write each year above the first of its seasons"));
            };
            header.above[column].push(("year", year));
        }
        Ok(())
    }
}
