//! The times across a sheet's top, and the row of years that may stand above them.

use super::grid::{Cell, Line};
use super::header::{Header, Reader, Role};
use super::times::{Label, is_time, numbers_are, read_times, without_unit};
use super::titles::{is_a_year, year_in};
use crate::input::findings::Reading;
use crate::input::node::Node;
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

    pub fn times(&self, at: usize, columns: &[usize], labels: &[Label]) -> Reading<Vec<Option<When>>> {
        let calendar = self.calendar;
        let is_yearly = self.options.value == Some("annual_capacity");
        // With `use`, `Jan (last year)` beside `Jan` is one of the columns to be ignored.
        let may_have_units = self.options.picked.is_empty() || !labels.iter().any(|label| is_time(&label.0, calendar));
        let time_in = |(title, place): &Label| {
            let time = if may_have_units { without_unit(title, calendar) } else { title };
            (time.to_owned(), place.clone())
        };
        let labels: Vec<Label> = labels.iter().map(time_in).collect();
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
