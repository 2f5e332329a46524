//! A sheet's body as rows. A cell of a matrix, or of a table by time, is a row of its own.

use std::rc::Rc;

use super::body::Body;
use super::crop_years::{doubt_labels, settle_years};
use super::figures::is_dash;
use super::grid::{Cell, Grid, Line};
use super::header::{Header, Role};
use super::options::Options;
use super::quarters::settle_quarters;
use super::setting::Setting;
use super::times::{Label, Numbering, as_key, read_times};
use super::titles::bare;
use super::zero_rows::keep_only_names;
use crate::Diagnostic;
use crate::error::Place;
use crate::input::findings::{Findings, Reading};
use crate::input::node::{Kind, Node};
use crate::input::rows::{Layout, Row};
use crate::model::SheetNote;
use crate::model::calendar::Step;
use crate::model::when::When;
use crate::text::significant;
use crate::yaml_text::yaml_number;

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
        roles: header.roles.clone(),
        options,
        layout,
        setting,
        units_row: None,
        in_percent: Vec::new(),
        value,
        figures: Vec::new(),
        note,
    };
    let lines = body.without_margins(header, &mut findings.warnings);
    let learnt = body.learn_figures(&lines, &mut findings.warnings);
    findings.keep(learnt)?;
    let ungrouped = body.without_groups(&lines, &mut findings.warnings);
    let ungrouped = findings.keep(ungrouped)?;
    let lines = ungrouped.as_ref().map_or(lines, |lines| lines.iter().collect());
    let has_subtotals = body.has_subtotals_over_blanks(&lines);
    let lines = body.without_totals(&lines, &mut findings.warnings);
    let headings: Vec<&Line> = lines.iter().copied().filter(|line| line.filled().count() == 1).collect();
    findings.warnings.extend(body.product_as_a_group(&headings));
    let repeated = body.with_names_repeated(&lines, has_subtotals, &mut findings.warnings);
    let lines = repeated.as_ref().map_or(lines, |lines| lines.iter().collect());

    let long_row = findings.keep(body.check_long_rows(&lines))?;
    findings.warnings.extend(long_row);
    body.check_total_columns(&lines, findings);
    body.check_units(&lines, findings);
    findings.warnings.extend(body.doubtful_cells(&lines));

    let times = body.times(&lines, &mut findings.warnings);
    let times = findings.keep(times)?;
    let mut rows = Vec::with_capacity(lines.len());
    for (line, times) in lines.iter().zip(times) {
        if findings.keep(body.check(line)).is_some() {
            body.unfold(line, times, &header.above, &mut rows, findings);
        }
    }
    findings.warnings.extend(settle_quarters(&mut rows, header.has_own_years, setting.calendar));
    if !header.has_own_years {
        let says_month = !body.header.filled().any(|(_, cell)| bare(&cell.text()) == "season");
        findings.warnings.extend(settle_years(&mut rows, &grid.place, says_month, setting.calendar));
    }
    // A plan's table may well have no flows.
    if lines.is_empty() && (setting.catalogue.is_none() || header.at > 0) {
        findings.warnings.push(grid.place.says("has a header and no rows"));
    }
    findings.sheets.push(SheetNote { rows: lines.len(), ..body.note });
    Some(rows)
}

impl Body<'_> {
    /// For each row, the times of its `season`, `period` and `built` cells, which may be months or dates.
    fn times(&self, lines: &[&Line], warnings: &mut Vec<Diagnostic>) -> Reading<Vec<Vec<(usize, When)>>> {
        let calendar = self.setting.calendar;
        let mut times = vec![Vec::new(); lines.len()];
        for (column, role) in &self.roles {
            let Role::Word(word @ ("season" | "period" | "built")) = *role else { continue };
            let texts = lines.iter().map(|line| line.cell(*column).text());
            let numbering = self.numbering(*column, lines);
            let mut positions = Vec::new();
            let mut labels: Vec<Label> = Vec::new();
            let mut own_labels: Vec<Label> = Vec::new();
            for (at, text) in texts.enumerate().filter(|(_, text)| !text.is_empty()) {
                let text = numbering.and_then(|numbering| numbering.name(&text)).unwrap_or_else(|| text.into_owned());
                let place = self.grid.place_of(lines[at], *column);
                if text != lines[at].cell(*column).text() || as_key(word, &text, calendar).is_none() {
                    positions.push(at);
                    labels.push((text, place));
                } else if word == "period" && text.contains(' ') {
                    own_labels.push((text, place));
                }
            }
            warnings.extend(doubt_labels(&own_labels, calendar));
            for (at, when) in positions.into_iter().zip(read_times(&labels, word, calendar)?) {
                times[at].extend(when.map(|when| (*column, when)));
            }
        }
        Ok(times)
    }

    /// Under `month`, 1 to 12 are January to December. Where the numbers go higher, they are periods.
    fn numbering(&self, column: usize, lines: &[&Line]) -> Option<Numbering> {
        let calendar = self.setting.calendar;
        let title = self.header.cell(column).text();
        let numbering = Numbering::titled(&title)?;
        // `use: {period: Week}` says that the numbers are the calendar's own.
        let is_plain = bare(&title) != "month"
            && (!self.options.picked.is_empty() || matches!(self.options.rows, Some("season" | "period")))
            && (calendar.find_season("1").is_some() || self.key_columns().contains(&(column, "period")));
        let has_weeks = numbering == Numbering::Months || calendar.seasons() >= 52;
        (!is_plain && has_weeks && lines.iter().all(|line| numbering.fits(&line.cell(column).text())))
            .then_some(numbering)
    }

    /// A cell as YAML would have given it.
    fn node(&self, line: &Line, role: usize) -> Reading<Option<Node>> {
        let column = self.roles[role].0;
        let cell = line.cell(column);
        let place = self.grid.place_of(line, column);
        cell.check(|| place.clone())?;
        let word = self.amounts(&self.roles[role].1);
        let is_percent = self.in_percent.contains(&role) && !cell.text().contains('%');
        let scale = if is_percent { 0.01 } else { word.and_then(|word| self.scale_of(word)).unwrap_or(1.0) };
        let number = self.figures[role].map_or(Ok(None), |figures| figures.read(cell, || place.clone()))?;
        let text: Rc<str> = match (number, cell) {
            (_, Cell::Blank) => return Ok(None),
            (None, _) if word.is_some() && is_dash(cell) => "0".into(),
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
        let keys = when.fewest_keys(self.setting.calendar).into_iter();
        keys.map(|(key, text)| (key, Node::of_text(&text, place.clone()))).collect()
    }

    fn unfold(
        &mut self,
        line: &Line,
        times: Vec<(usize, When)>,
        above: &[Vec<(&'static str, Node)>],
        rows: &mut Vec<Row>,
        findings: &mut Findings,
    ) {
        let mut given: Vec<(&str, Node)> = self.options.keys.clone();
        for (at, (column, role)) in self.roles.iter().enumerate() {
            let Role::Word(word) = *role else { continue };
            let Some(node) = findings.keep(self.node(line, at)) else { return };
            match (node, times.iter().find(|time| time.0 == *column).map(|time| time.1)) {
                (Some(node), Some(when)) if word == "built" => {
                    let mut periods = when.steps(Step::Period, self.setting.calendar);
                    let only = periods.next().filter(|_| when.years.is_some() && periods.next().is_none());
                    let number = only.map(|period| Node::of_text(&(period + 1).to_string(), node.place.clone()));
                    given.push((word, number.unwrap_or(node)));
                }
                (Some(node), Some(when)) => given.extend(self.time_nodes(when, &node.place)),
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
            own.extend_from_slice(&above[*column]);
            findings.errors.extend(clash(&own, &given, &cell));
            let Some(mut node) = findings.keep(self.node(line, at)) else { continue };
            if node.is_none() && matches!(role, Role::Name(..)) && self.layout.only_column() == Some("cost") {
                node = Some(Node::of_text("none", cell.clone()));
                self.note.missing_lanes += 1;
            }
            // A blank says nothing, but the names beside it are still declared.
            if node.is_none() && matches!(role, Role::Time(_)) {
                let mut names = row(cell, [&own, &given]);
                keep_only_names(&mut names);
                rows.push(names);
                continue;
            }
            own.extend(node.map(|node| (value, node)));
            rows.push(row(cell, [&own, &given]));
        }
    }
}

/// A header, a column or an option may each give the same key.
fn clash(own: &[(&str, Node)], others: &[(&str, Node)], place: &Place) -> Option<Diagnostic> {
    let differs = |(key, node): &&(&str, Node)| {
        own.iter().chain(others).any(|other| {
            other.0 == *key
                && other.1.as_text().map(crate::model::names::fold) != node.as_text().map(crate::model::names::fold)
        })
    };
    let (key, _) = own.iter().find(differs)?;
    Some(place.says(format!("this has two different values of `{key}`")).with_help("give it in one way"))
}
