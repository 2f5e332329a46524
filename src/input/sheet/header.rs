//! What each column of a sheet is for.

use super::crop_years::doubt_labels;
use super::figures::{is_figure, is_value};
use super::grid::{Cell, Grid, Line};
use super::margins::is_index;
use super::measures::measure_in;
use super::options::Options;
use super::pivot::Known;
use super::source::column_number;
use super::summaries::{Summary, is_total};
use super::times::{Label, without_unit};
use super::titles::bare;
use super::unit_words::split_unit;
use crate::input::findings::{Findings, Reading};
use crate::input::node::Node;
use crate::input::rows::Layout;
use crate::model::Calendar;
use crate::model::names::{nearest, suggestion};
use crate::model::when::When;

/// What a column is for.
#[derive(Clone, Debug)]
pub(super) enum Role {
    /// It has no header, so it must be empty.
    Nothing,
    Ignored,
    Index,
    /// It holds each row's total, average or the like.
    Summary(Summary),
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
    /// By column, the keys that the rows above it give.
    pub above: Vec<Vec<(&'static str, Node)>>,
    /// Whether its years are marked as the model's own, as `FY27` is.
    pub has_own_years: bool,
}

impl Header {
    /// The columns that stand for times.
    pub fn times(&self) -> impl Iterator<Item = (usize, When)> {
        self.roles
            .iter()
            .filter_map(|(column, role)| if let Role::Time(when) = role { Some((*column, *when)) } else { None })
    }
}

pub(super) struct Reader<'a> {
    pub grid: &'a Grid,
    pub options: &'a Options<'a>,
    layout: &'a Layout,
    pub calendar: &'a Calendar,
    /// Each word's bare form.
    words: Vec<(String, &'static str)>,
}

pub(super) fn read(
    grid: &Grid,
    known: Option<Known>,
    options: &Options<'_>,
    layout: &Layout,
    calendar: &Calendar,
    findings: &mut Findings,
) -> Option<Header> {
    let others = [
        ("month", "period"),
        ("week", "period"),
        ("quarter", "season"),
        ("date", "period"),
        ("note", "note"),
        ("notes", "note"),
    ];
    let words = layout
        .words()
        .into_iter()
        .map(|word| (word, word))
        .chain(others)
        .chain(options.value.map(|value| ("value", value)));
    let reader =
        Reader { grid, options, layout, calendar, words: words.map(|(title, word)| (bare(title), word)).collect() };
    let Known { at, levels } =
        known.unwrap_or_else(|| Known { at: reader.header_row(&mut findings.warnings), levels: Vec::new() });
    let before = findings.errors.len();
    let mut roles = findings.keep(reader.named_roles(at))?;
    let mut is_free = vec![true; grid.columns.len()];
    roles.iter().for_each(|role| is_free[role.0] = false);
    let has_seasons = roles.iter().any(|role| matches!(role.1, Role::Word("season" | "period")))
        || levels.iter().any(|level| level.key == "season")
        || options.keys.iter().any(|key| key.0 == "season");
    let free = (0..is_free.len()).filter(|&column| is_free[column]).collect();
    roles.extend(reader.other_roles(at, free, has_seasons, findings)?);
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
    let mut header = Header { at, top: at, roles, above: vec![Vec::new(); grid.columns.len()], has_own_years: false };
    findings.keep(reader.read_years(&mut header))?;
    for (column, role) in &header.roles {
        if matches!(role, Role::Time(_) | Role::Name(..)) {
            let keys = levels.iter().filter_map(|level| Some((level.key, level.over(*column, grid)?)));
            header.above[*column].extend(keys);
        }
        let title = grid.lines[at].cell(*column).text();
        if let (Role::Time(_), Some(key)) = (role, reader.key_left_open(&title, has_seasons)) {
            let place = grid.place_of(&grid.lines[at], *column);
            header.above[*column].push((key, Node::of_text(without_unit(&title, calendar), place)));
        }
    }
    (findings.errors.len() == before).then_some(header)
}

impl Reader<'_> {
    pub fn exact_word(&self, title: &str) -> Option<&'static str> {
        let title = bare(title);
        self.words.iter().find(|word| word.0 == title).map(|word| word.1)
    }

    /// The word of `quantity`, `Quantity (t)` or `Sum of quantity`. In a matrix, `Plant (old)` is a name.
    pub fn word(&self, cell: &Cell) -> Option<&'static str> {
        let Cell::Text(title) = cell else { return None };
        self.exact_word(title).or_else(|| {
            let title = measure_in(title).unwrap_or(title);
            let word = self.exact_word(title).or_else(|| self.exact_word(split_unit(title)?.0));
            word.filter(|_| self.options.names_across().is_none())
        })
    }

    /// The roles that the options give, and those of columns with a word for a header.
    fn named_roles(&self, at: usize) -> Reading<Vec<(usize, Role)>> {
        let grid = self.grid;
        let header = &self.grid.lines[at];
        let mut roles = Vec::new();
        for &(word, title) in &self.options.picked {
            roles.push((self.picked(header, title)?, Role::Word(word)));
        }
        let used =
            (0..grid.columns.len()).filter(|&column| grid.lines[at..].iter().any(|line| !line.cell(column).is_blank()));
        let first = used.clone().next();
        let wants_a_key = self.options.rows.is_some();
        let (indexes, free): (Vec<usize>, Vec<usize>) = used.partition(|&column| {
            header.cell(column).text().starts_with("__index_level_")
                || (Some(column) == first
                    && roles.iter().all(|role| role.0 != column)
                    && is_index(grid, at, column, wants_a_key))
        });
        roles.extend(indexes.into_iter().map(|column| (column, Role::Index)));
        let free = free.into_iter();
        let is_key = |word: &&str| {
            self.options.names_across().is_none() || *word == "note" || self.layout.key_words().any(|key| key == *word)
        };
        let is_given =
            |roles: &[(usize, Role)], key| roles.iter().any(|role| matches!(role.1, Role::Word(word) if word == key));
        if let Some(key) = self.options.rows.filter(|&key| !is_given(&roles, key)) {
            roles.extend(
                self.column_down_the_side(at, key, free.clone().collect()).map(|column| (column, Role::Word(key))),
            );
        }
        for column in free.filter(|_| self.options.picked.is_empty()) {
            // Further along the top of a matrix, `Quarter` is a name.
            if self.options.names_across().is_some() && is_week_or_quarter(header.cell(column)) && Some(column) != first
            {
                continue;
            }
            let word =
                self.word(header.cell(column)).filter(is_key).filter(|_| roles.iter().all(|role| role.0 != column));
            roles.extend(word.map(|word| (column, if word == "note" { Role::Ignored } else { Role::Word(word) })));
        }
        Ok(roles)
    }

    /// The column for the option `rows`: the one that is headed so, or else the first that holds no other key.
    fn column_down_the_side(&self, at: usize, key: &str, free: Vec<usize>) -> Option<usize> {
        let word = |column: usize| self.word(self.grid.lines[at].cell(column));
        let is_within_a_year = |word: &str| matches!(word, "season" | "period");
        let is_other_key = |column: usize| {
            let Some(word) = word(column).filter(|&word| Some(word) != self.options.columns) else { return false };
            // `Week` in the corner names the times across the top, unless the names follow it.
            let mut first_row = self.grid.lines.get(at + 1).into_iter().flat_map(Line::filled);
            let has_names_after = first_row.any(|(other, cell)| other > column && !is_value(cell));
            let title = self.grid.lines[at].cell(column);
            let is_over_names = bare(&title.text()) == "month" && !self.is_a_column_of_times(at, column);
            let is_a_corner = (is_week_or_quarter(title) || is_over_names) && !has_names_after;
            self.layout.key_words().any(|key| key == word) && !is_a_corner
        };
        let mut free = free.into_iter();
        let is_spelled_out = |column: usize| !is_week_or_quarter(self.grid.lines[at].cell(column));
        let headed = free.clone().find(|&column| word(column) == Some(key) && is_spelled_out(column));
        let is_alike = |column: usize| is_within_a_year(key) && word(column).is_some_and(is_within_a_year);
        headed.or_else(|| free.find(|&column| is_alike(column) || !is_other_key(column)))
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

    fn other_roles(
        &self,
        at: usize,
        columns: Vec<usize>,
        has_seasons: bool,
        findings: &mut Findings,
    ) -> Option<Vec<(usize, Role)>> {
        let grid = self.grid;
        let header = &self.grid.lines[at];
        let picked = &self.options.picked;
        let is_long = picked.iter().any(|pick| self.layout.columns.contains(&pick.0))
            && self.options.value.is_none()
            && self.options.columns.is_none();
        if is_long {
            return Some(Vec::new());
        }
        let labels: Vec<Label> =
            columns.iter().map(|&column| (self.title(at, column), grid.place_of(header, column))).collect();
        let times = if self.options.names_across().is_some() {
            vec![None; labels.len()]
        } else {
            findings.warnings.extend(doubt_labels(&labels, self.calendar));
            let times = self.times(at, &columns, &labels, &mut findings.warnings);
            let left_open =
                labels.iter().map(|label| self.key_left_open(&label.0, has_seasons).map(|_| When::default()));
            left_open.zip(findings.keep(times)?).map(|(left_open, when)| left_open.or(when)).collect()
        };
        let first_time = times.iter().position(Option::is_some).map(|first| columns[first]);
        let mut roles = Vec::with_capacity(columns.len());
        for ((column, label), when) in columns.into_iter().zip(labels).zip(times) {
            findings.keep(header.cell(column).check(|| label.1.clone()));
            let role = match (when, self.options.names_across()) {
                (Some(when), _) => Role::Time(when),
                (None, Some(key)) => role_in_a_matrix(key, label),
                (None, None) => self.leftover_role(at, column, label, first_time, findings),
            };
            roles.push((column, role));
        }
        Some(roles)
    }

    /// Where years stand above seasons, a pivot table has `2027 Total` among the years.
    fn title(&self, at: usize, column: usize) -> String {
        let title = self.grid.lines[at].cell(column).text();
        let above = self.grid.lines[at.saturating_sub(1)].cell(column).text();
        let has_data = || self.grid.lines[at + 1..].iter().any(|line| !line.cell(column).is_blank());
        match &*title {
            "" if Summary::of(&above).is_some() && has_data() => above.into_owned(),
            "(blank)" if !has_data() => String::new(),
            _ => title.into_owned(),
        }
    }

    /// That of a column whose title is no word of the table, and no time.
    fn leftover_role(
        &self,
        at: usize,
        column: usize,
        (title, place): Label,
        first_time: Option<usize>,
        findings: &mut Findings,
    ) -> Role {
        let has_picks = !self.options.picked.is_empty();
        // `Average price` may be a column that the table needs.
        let summary = Summary::of(&title).filter(|summary| *summary != Summary::AverageOf);
        if let Some(summary) = summary.filter(|summary| first_time.is_some() && (!has_picks || summary.says_total())) {
            return Role::Summary(summary);
        }
        if has_picks && title.parse::<u32>().is_err() {
            let has_figures = self.grid.lines[at + 1..].iter().any(|line| is_figure(line.cell(column)));
            if has_figures && first_time.is_some_and(|first| column > first) {
                let warning = place.says(format!("`{title}` is no time of the calendar, so its numbers are ignored"));
                findings
                    .warnings
                    .push(warning.with_help("mend its header, name it in `use`, or leave it out with `range`"));
            }
            return Role::Ignored;
        }
        if title.is_empty() {
            return Role::Nothing;
        }
        let is_a_measure = measure_in(&title).is_some() || (is_total(&title) && self.is_below_a_measure(at));
        if is_a_measure && let Ok(value) = self.options.value_of(self.layout) {
            let warning = place.says(format!("`{title}` is read as `{value}`"));
            let warning = warning.with_help(format!("the option `value: {value}` says so"));
            findings.warnings.extend(self.options.value.is_none().then_some(warning));
            return Role::Word(value);
        }
        let error = place.says(format!("`{}` has no key or column `{title}`", self.layout.name));
        findings.error(error.with_help(self.help(self.grid.lines[at].cell(column))));
        Role::Ignored
    }

    fn is_below_a_measure(&self, at: usize) -> bool {
        at > 0 && measure_in(&self.grid.lines[at - 1].first_text()).is_some()
    }

    fn help(&self, title: &Cell) -> String {
        let text = title.text();
        let calendar = self.calendar;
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
            None if self.options.rows.is_some() || self.options.columns.is_some() => format!(
                "nor is it a time of the calendar. {}; `range` leaves a column out",
                suggestion(&text, calendar.season_names().iter())
            ),
            None => format!(
                "{}. `use` picks columns and ignores the rest, and `rows` and `columns` read a matrix",
                suggestion(&text, self.layout.words())
            ),
        }
    }
}

pub(super) fn is_week_or_quarter(cell: &Cell) -> bool {
    matches!(bare(&cell.text()).as_str(), "week" | "quarter")
}

/// A column such as `North total` or `All` is taken for a name, until its figures show that it is none.
fn role_in_a_matrix(key: &'static str, (title, place): Label) -> Role {
    match Summary::of(&title) {
        Some(summary) if is_total(&title) || summary == Summary::GrandTotal => Role::Summary(summary),
        _ if title.is_empty() => Role::Nothing,
        _ => Role::Name(key, Node::of_text(&title, place)),
    }
}
