//! A sheet's body as rows. A cell of a matrix, or of a table by time, is a row of its own.

use std::rc::Rc;

use super::Setting;
use super::body::Body;
use super::grid::{Cell, Grid, Line};
use super::header::{Header, Role};
use super::options::Options;
use super::times::{Label, read_times};
use super::titles::bare;
use crate::error::Place;
use crate::input::findings::{Findings, Reading};
use crate::input::node::{Kind, Node};
use crate::input::rows::{Layout, Row, TIME_KEYS};
use crate::model::SheetNote;
use crate::model::calendar::When;
use crate::text::significant;
use crate::yaml_text::yaml_number;

/// The columns that `scale` leaves alone.
const FLAGS: [&str; 2] = ["existing", "open"];
const MONTHS: &str = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec";

pub(super) fn rows(
    grid: &Grid,
    header: &Header,
    options: &Options<'_>,
    layout: &Layout,
    setting: Setting<'_>,
    findings: &mut Findings,
) -> Option<Vec<Row>> {
    let has = |test: fn(&Role) -> bool| header.roles.iter().any(|role| test(&role.1));
    let kind = match (has(|role| matches!(role, Role::Name(..))), has(|role| matches!(role, Role::Time(_)))) {
        (true, _) => "matrix",
        (_, true) => "by time",
        _ => "long",
    };
    let value = findings.keep((kind != "long").then(|| options.value_of(layout)).transpose())?;
    let note = SheetNote {
        table: layout.name,
        source: grid.place.to_string(),
        layout: kind,
        rows: 0,
        missing_lanes: 0,
        passed_over: Vec::new(),
    };
    let mut body = Body {
        grid,
        header: &grid.lines[header.at],
        roles: &header.roles,
        options,
        layout,
        calendar: setting.calendar,
        value,
        figures: Vec::new(),
        note,
    };
    let mut lines = body.without_margins(header, setting);
    let learnt = body.learn_figures(&lines, &mut findings.warnings);
    findings.keep(learnt)?;
    body.drop_totals(&mut lines, findings);
    findings.warnings.extend(body.blank_under_a_name(&lines));
    let times = findings.keep(body.times(&lines))?;
    let mut rows = Vec::with_capacity(lines.len());
    for (line, times) in lines.iter().zip(times) {
        if findings.keep(body.check(line)).is_some() {
            body.unfold(line, times, &mut rows, findings);
        }
    }
    // A plan's table may well have no flows.
    if lines.is_empty() && (setting.network.is_none() || header.at > 0) {
        findings.warnings.push(grid.place.says("has a header and no rows"));
    }
    findings.sheets.push(SheetNote { rows: lines.len(), ..body.note });
    Some(rows)
}

impl Body<'_> {
    /// For each row, the times of its `season`, `period` and `built` cells, which may be months or dates.
    fn times(&self, lines: &[&Line]) -> Reading<Vec<Vec<(usize, When)>>> {
        let mut times = vec![Vec::new(); lines.len()];
        for (column, role) in self.roles {
            let Role::Word(word @ ("season" | "period" | "built")) = *role else { continue };
            let is_plain = |text: &str| {
                if word == "season" {
                    self.calendar.find_season(text).is_some()
                } else {
                    self.calendar.period(text).is_some()
                }
            };
            // Under `month`, 1 to 12 are January to December.
            let month =
                |text: &str| text.parse::<usize>().ok().map(|number| MONTHS.split(' ').nth(number.wrapping_sub(1)));
            let has_months = bare(&self.header.cell(*column).text()) == "month"
                && lines.iter().all(|line| month(&line.cell(*column).text()) != Some(None));
            let named = |text: std::borrow::Cow<'_, str>| {
                month(&text).flatten().filter(|_| has_months).map_or_else(|| text.to_string(), str::to_owned)
            };
            let odd = lines
                .iter()
                .enumerate()
                .map(|(at, line)| (at, named(line.cell(*column).text())))
                .filter(|(_, text)| !text.is_empty() && !is_plain(text));
            let (positions, labels): (Vec<usize>, Vec<Label>) =
                odd.map(|(at, text)| (at, (text, self.grid.place_of(lines[at], *column)))).unzip();
            for (at, when) in positions.into_iter().zip(read_times(&labels, word, self.calendar)?) {
                times[at].extend(when.map(|when| (*column, when)));
            }
        }
        Ok(times)
    }

    /// A cell as YAML would have given it.
    fn node(&self, line: &Line, role: usize) -> Reading<Option<Node>> {
        let (column, role, figures) = (self.roles[role].0, &self.roles[role].1, self.figures[role]);
        let (cell, place) = (line.cell(column), self.grid.place_of(line, column));
        cell.check(|| place.clone())?;
        let is_scaled =
            |word: &str| !FLAGS.contains(&word) && self.value.or(self.options.value).is_none_or(|value| value == word);
        let scale = if self.amounts(role).is_some_and(is_scaled) { self.options.scale } else { 1.0 };
        let text: Rc<str> = match (figures.map_or(Ok(None), |figures| figures.read(cell, || place.clone()))?, cell) {
            (_, Cell::Blank) => return Ok(None),
            (Some(number), _) if scale != 1.0 => Cell::Number(significant(number * scale, 15)).text().into(),
            (Some(number), Cell::Text(text)) if crate::input::number::parse_number(text) == Some(number) => {
                text.clone()
            }
            (Some(number), _) => yaml_number(number).into(),
            (None, Cell::Text(text)) => text.clone(),
            (None, _) => cell.text().into(),
        };
        Ok(Some(Node { place, kind: Kind::Text(text) }))
    }

    fn time_nodes(&self, when: When, place: &Place) -> Vec<(&'static str, Node)> {
        let year = when.year.map(|year| self.calendar.year_number(year).to_string());
        let season = when.season.map(|season| self.calendar.season_names().get(season as u32).to_owned());
        TIME_KEYS
            .into_iter()
            .zip([year, season])
            .filter_map(|(key, text)| Some((key, Node::of_text(&text?, place.clone()))))
            .collect()
    }

    fn unfold(&mut self, line: &Line, times: Vec<(usize, When)>, rows: &mut Vec<Row>, findings: &mut Findings) {
        let mut given: Vec<(&str, Node)> = self.options.keys.iter().map(|&(key, node)| (key, node.clone())).collect();
        for (at, (column, role)) in self.roles.iter().enumerate() {
            let Role::Word(word) = *role else { continue };
            let Some(node) = findings.keep(self.node(line, at)) else { return };
            match (node, times.iter().find(|time| time.0 == *column).map(|time| time.1)) {
                (Some(node), Some(When { year: Some(year), season }))
                    if word == "built" && (season.is_some() || self.calendar.seasons() == 1) =>
                {
                    given.push((
                        word,
                        Node::of_text(
                            &(year * self.calendar.seasons() + season.unwrap_or(0) + 1).to_string(),
                            node.place,
                        ),
                    ));
                }
                (Some(node), Some(when)) if word != "built" => given.extend(self.time_nodes(when, &node.place)),
                (node, _) => given.extend(node.map(|node| (word, node))),
            }
        }
        let place = self.grid.place.at_line(line.number);
        findings.errors.extend(clash(&given, &[], &place));
        let row = |place: Place, pairs: [&[(&str, Node)]; 2]| {
            Row::new(place, self.layout, |word| {
                pairs.iter().copied().flatten().find(|pair| pair.0 == word).map(|pair| pair.1.clone())
            })
        };
        if self.value.is_none() || given.iter().any(|pair| self.layout.columns.contains(&pair.0)) {
            rows.push(row(place.clone(), [&given, &[]]));
        }
        let Some(value) = self.value else { return };
        given.retain(|pair| !self.layout.columns.contains(&pair.0));
        for (at, (column, role)) in self.roles.iter().enumerate() {
            let cell = self.grid.place_of(line, *column);
            let mut own = match role {
                Role::Time(when) => self.time_nodes(*when, &cell),
                Role::Name(key, name) => vec![(*key, name.clone())],
                _ => continue,
            };
            findings.errors.extend(clash(&own, &given, &cell));
            let Some(mut node) = findings.keep(self.node(line, at)) else { continue };
            if node.is_none() && matches!(role, Role::Name(..)) && self.layout.columns == ["cost"] {
                (node, self.note.missing_lanes) =
                    (Some(Node::of_text("none", cell.clone())), self.note.missing_lanes + 1);
            }
            // A blank says nothing, but the names beside it are still declared.
            if node.is_none() && matches!(role, Role::Time(_)) {
                own.clear();
            }
            own.extend(node.map(|node| (value, node)));
            rows.push(row(cell, [&own, &given]));
        }
    }
}

/// A date gives a year and a season, and a column or an option may give one of them again.
fn clash(own: &[(&str, Node)], others: &[(&str, Node)], place: &Place) -> Option<crate::Diagnostic> {
    let differs = |(key, node): &&(&str, Node)| {
        own.iter().chain(others).any(|other| {
            other.0 == *key
                && other.1.as_text().map(crate::model::names::fold) != node.as_text().map(crate::model::names::fold)
        })
    };
    let (key, _) = own.iter().filter(|pair| TIME_KEYS.contains(&pair.0)).find(differs)?;
    Some(place.says(format!("this has two different values of `{key}`")).with_help("give the time in one way"))
}
