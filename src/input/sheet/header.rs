//! What each column of a sheet is for.

use super::figures::is_figure;
use super::grid::{Cell, Grid, Line};
use super::margins::{is_index, is_total, mentions_total};
use super::options::Options;
use super::source::column_number;
use super::times::{Label, is_time, numbers_are, read_times};
use super::titles::{bare, first_with_most, row_with_titles, year_in};
use crate::input::findings::{Findings, Reading};
use crate::input::node::Node;
use crate::input::rows::{Layout, TIME_KEYS};
use crate::model::Calendar;
use crate::model::calendar::When;
use crate::model::names::{nearest, suggestion};

/// What a column is for.
#[derive(Clone, Debug)]
pub(super) enum Role {
    /// It has no header, so it must be empty.
    Nothing,
    Ignored,
    Index,
    /// It may hold each row's total.
    Totals,
    Word(&'static str),
    /// It holds the sheet's value for a time, or for a name of the key across the top.
    Time(When),
    Name(&'static str, Node),
}

pub(super) struct Header {
    /// Its position among the grid's lines.
    pub at: usize,
    /// That of its row of years, where it has one.
    pub top: usize,
    /// By column. A column may be picked for several words.
    pub roles: Vec<(usize, Role)>,
}

struct Reader<'a> {
    grid: &'a Grid,
    options: &'a Options<'a>,
    layout: &'a Layout,
    calendar: &'a Calendar,
    /// Each word's bare form.
    words: Vec<(String, &'static str)>,
}

pub(super) fn read(
    grid: &Grid,
    options: &Options<'_>,
    layout: &Layout,
    calendar: &Calendar,
    findings: &mut Findings,
) -> Option<Header> {
    let others = [("month", "period"), ("date", "period"), ("note", "note"), ("notes", "note")];
    let words = layout
        .words()
        .into_iter()
        .map(|word| (word, word))
        .chain(others)
        .chain(options.value.map(|value| ("value", value)));
    let reader =
        Reader { grid, options, layout, calendar, words: words.map(|(title, word)| (bare(title), word)).collect() };
    let (at, before) = (reader.header_row(), findings.errors.len());
    let mut roles = findings.keep(reader.named_roles(at))?;
    let mut is_free = vec![true; grid.columns.len()];
    roles.iter().for_each(|role| is_free[role.0] = false);
    roles.extend(reader.other_roles(at, (0..is_free.len()).filter(|&column| is_free[column]).collect(), findings)?);
    let times: Vec<usize> = roles.iter().filter(|role| matches!(role.1, Role::Time(_))).map(|role| role.0).collect();
    let top = at - usize::from(reader.years_above(at, &times).is_some());
    let mut given: Vec<&str> = Vec::new();
    for (column, role) in &roles {
        let (Role::Word(word) | Role::Name(word, _)) = *role else { continue };
        if options.keys.iter().any(|key| key.0 == word) {
            findings
                .error(options.place.says(format!("`{word}` is given both here and as a column of {}", grid.place)));
        } else if given.contains(&word) {
            findings.error(grid.place_of(&grid.lines[at], *column).says(format!("the column `{word}` is given twice")));
        }
        given.extend(matches!(role, Role::Word(_)).then_some(word));
    }
    (findings.errors.len() == before).then_some(Header { at, top, roles })
}

impl Reader<'_> {
    fn word(&self, cell: &Cell) -> Option<&'static str> {
        let Cell::Text(title) = cell else { return None };
        let title = bare(title);
        self.words.iter().find(|word| word.0 == title).map(|word| word.1)
    }

    /// The key across the top, unless it is one of time.
    fn names_across(&self) -> Option<&'static str> {
        self.options.columns.filter(|key| !TIME_KEYS.contains(key))
    }

    fn header_row(&self) -> usize {
        let titles: Vec<&str> = self.options.picked.iter().filter_map(|pick| pick.1.as_text()).collect();
        if self.names_across().is_some() || !titles.is_empty() {
            return row_with_titles(self.grid, &titles);
        }
        first_with_most(self.grid, |line| {
            let words = line.filled().filter(|(_, cell)| self.word(cell).is_some_and(|word| word != "note")).count();
            let times = line.filled().filter(|(_, cell)| is_time(&cell.text(), self.calendar)).count();
            // A row of data may hold numbers that could be periods, beside its names.
            let others = line.filled().count() - times.min(line.filled().count());
            (words, if words > 0 || others <= usize::from(self.options.rows.is_some()) { times } else { 0 })
        })
    }

    /// The roles that the options give, and those of columns with a word for a header.
    fn named_roles(&self, at: usize) -> Reading<Vec<(usize, Role)>> {
        let (grid, header, mut roles) = (self.grid, &self.grid.lines[at], Vec::new());
        for &(word, title) in &self.options.picked {
            roles.push((self.picked(header, title)?, Role::Word(word)));
        }
        let used =
            (0..grid.columns.len()).filter(|&column| grid.lines[at..].iter().any(|line| !line.cell(column).is_blank()));
        let (first, wants_a_key) = (used.clone().next(), self.options.rows.is_some());
        let (indexes, free): (Vec<usize>, Vec<usize>) = used.partition(|&column| {
            header.cell(column).text().starts_with("__index_level_")
                || (Some(column) == first
                    && roles.iter().all(|role| role.0 != column)
                    && is_index(grid, at, column, wants_a_key))
        });
        roles.extend(indexes.into_iter().map(|column| (column, Role::Index)));
        let free = free.into_iter();
        let is_key = |word: &&str| {
            self.names_across().is_none() || *word == "note" || self.layout.key_words().any(|key| key == *word)
        };
        let is_given =
            |roles: &[(usize, Role)], key| roles.iter().any(|role| matches!(role.1, Role::Word(word) if word == key));
        if let Some(key) = self.options.rows.filter(|&key| !is_given(&roles, key)) {
            let headed = free.clone().find(|&column| self.word(header.cell(column)) == Some(key));
            let is_other_key = |column: &usize| {
                self.word(header.cell(*column)).is_some_and(|word| {
                    self.layout.key_words().any(|key| key == word) && Some(word) != self.options.columns
                })
            };
            roles.extend(
                headed.or(free.clone().find(|column| !is_other_key(column))).map(|column| (column, Role::Word(key))),
            );
        }
        for column in free.filter(|_| self.options.picked.is_empty()) {
            let word =
                self.word(header.cell(column)).filter(is_key).filter(|_| roles.iter().all(|role| role.0 != column));
            roles.extend(word.map(|word| (column, if word == "note" { Role::Ignored } else { Role::Word(word) })));
        }
        Ok(roles)
    }

    /// By its header, or failing that by its letter.
    fn picked(&self, header: &Line, title: &Node) -> Reading<usize> {
        let typed = title.name("use")?;
        let mut found = header.filled().filter(|(_, cell)| bare(&cell.text()) == bare(typed)).map(|(column, _)| column);
        match (found.next(), found.next()) {
            (Some(_), Some(again)) => Err(self
                .grid
                .place_of(header, again)
                .says(format!("two columns are headed `{typed}`"))
                .with_help("pick one by its letter, or narrow the `range`")),
            (Some(column), None) => Ok(column),
            _ => {
                column_number(typed).and_then(|number| self.grid.columns.binary_search(&number).ok()).ok_or_else(|| {
                    let titles: Vec<String> = header.filled().map(|(_, cell)| cell.text().into_owned()).collect();
                    title
                        .place
                        .says(format!("{} has no column `{typed}`", self.grid.place))
                        .with_help(suggestion(typed, titles.iter().map(String::as_str)))
                })
            }
        }
    }

    fn other_roles(&self, at: usize, columns: Vec<usize>, findings: &mut Findings) -> Option<Vec<(usize, Role)>> {
        let (grid, header, picked) = (self.grid, &self.grid.lines[at], &self.options.picked);
        let is_long = picked.iter().any(|pick| self.layout.columns.contains(&pick.0))
            && self.options.value.is_none()
            && self.options.columns.is_none();
        if is_long {
            return Some(Vec::new());
        }
        let labels: Vec<Label> = columns
            .iter()
            .map(|&column| (header.cell(column).text().into_owned(), grid.place_of(header, column)))
            .collect();
        let times = if self.names_across().is_some() {
            vec![None; labels.len()]
        } else {
            findings.keep(self.times(at, &columns, &labels))?
        };
        let first_time = times.iter().position(Option::is_some).map(|first| columns[first]);
        let has_body = self.names_across().is_some() || first_time.is_some();
        let mut role = |((column, (title, place)), when): ((usize, Label), Option<When>)| {
            findings.keep(header.cell(column).check(|| place.clone()));
            let role = match (when, self.names_across()) {
                (Some(when), _) => Role::Time(when),
                _ if has_body && (is_total(&title) || (self.names_across().is_none() && mentions_total(&title))) => {
                    Role::Totals
                }
                (_, Some(key)) if !title.is_empty() => Role::Name(key, Node::of_text(&title, place)),
                (_, None) if !picked.is_empty() && title.parse::<u32>().is_err() => {
                    if first_time.is_some_and(|first| column > first)
                        && grid.lines[at + 1..].iter().any(|line| is_figure(line.cell(column)))
                    {
                        let warning =
                            place.says(format!("`{title}` is no time of the calendar, so its numbers are ignored"));
                        findings
                            .warnings
                            .push(warning.with_help("mend its header, name it in `use`, or leave it out with `range`"));
                    }
                    Role::Ignored
                }
                _ if title.is_empty() => Role::Nothing,
                _ => {
                    findings.error(
                        place
                            .says(format!("`{}` has no key or column `{title}`", self.layout.name))
                            .with_help(self.help(header.cell(column))),
                    );
                    Role::Ignored
                }
            };
            (column, role)
        };
        Some(columns.into_iter().zip(labels).zip(times).map(&mut role).collect())
    }

    fn help(&self, title: &Cell) -> String {
        let (text, calendar) = (title.text(), self.calendar);
        match nearest(&text, self.layout.words().into_iter().chain(calendar.season_names().iter())) {
            _ if is_figure(title) || text.starts_with(|c: char| c.is_ascii_digit()) => {
                format!(
                    "nor is it a time of the calendar, which ends in {}; is the header row missing?",
                    calendar.label(calendar.last())
                )
            }
            Some(near) if calendar.find_season(near).is_some() => {
                format!("did you mean `{near}`? `use` picks columns and ignores the rest")
            }
            Some(near) => format!("did you mean `{near}`? `use: {{{near}: {text}}}` picks columns by other headers"),
            None => format!(
                "{}. `use` picks columns and ignores the rest, and `rows` and `columns` read a matrix",
                suggestion(&text, self.layout.words())
            ),
        }
    }

    /// The row above the header, if it has years over these columns.
    fn years_above(&self, at: usize, columns: &[usize]) -> Option<&Line> {
        let above = &self.grid.lines[at.checked_sub(1)?];
        columns
            .iter()
            .any(|&column| year_in(above.cell(column)).is_some() || *above.cell(column) == Cell::Uncalculated)
            .then_some(above)
    }

    /// Seasons may stand below a row of years, each of which holds until the next.
    fn times(&self, at: usize, columns: &[usize], labels: &[Label]) -> Reading<Vec<Option<When>>> {
        let (calendar, is_yearly) = (self.calendar, self.options.value == Some("annual_capacity"));
        let timed: Vec<usize> =
            columns.iter().zip(labels).filter(|(_, label)| is_time(&label.0, calendar)).map(|pair| *pair.0).collect();
        let years = self.years_above(at, &timed);
        let key = match (self.options.columns, years) {
            (Some(key), _) => key,
            (None, Some(_)) if calendar.find_season("1").is_some() => "season",
            _ => numbers_are(labels, is_yearly, calendar)?,
        };
        let (mut times, mut year) = (read_times(labels, key, calendar)?, None);
        for (when, &column) in times.iter_mut().zip(columns).filter_map(|(when, column)| Some((when.as_mut()?, column)))
        {
            if let Some(above) = years.filter(|_| when.year.is_none()) {
                let (cell, place) = (above.cell(column), self.grid.place_of(above, column));
                if !matches!(cell, Cell::Blank | Cell::Merged) {
                    cell.check(|| place.clone())?;
                    let text = year_in(cell).unwrap_or_else(|| cell.text().into_owned());
                    year = Some(crate::input::rows::find_year(&Node::of_text(&text, place.clone()), calendar)?);
                }
                let lacking = || {
                    place
                        .says("no year stands above this season")
                        .with_help("write each year above the first of its seasons")
                };
                when.year = Some(year.ok_or_else(lacking)?);
            }
            when.season = when.season.filter(|_| !is_yearly || calendar.seasons() > 1);
        }
        Ok(times)
    }
}
