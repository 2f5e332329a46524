//! Units in headers, as in `Quantity (t)`. Nothing is converted, so one that changes what a figure means is never dropped
//! without a word.

use super::body::Body;
use super::figures::is_figure;
use super::grid::{Cell, Line};
use super::header::Role;
use super::times::{is_time, read_times};
use super::unit_words::{
    CURRENCIES, MASSES, PACKS, VOLUMES, is_a_multiple, is_a_year, is_percent, is_plain_unit, is_spelled_out_multiple,
    kind_among, scales, spans_in_a_year, split_unit, words_of,
};
use crate::Diagnostic;
use crate::input::findings::Findings;
use crate::model::calendar::Step;
use crate::model::names::fold;

/// A unit, and the column that it speaks of.
struct Stated<'a> {
    unit: String,
    word: &'static str,
    role: usize,
    line: &'a Line,
    /// Whether the column would be read with or without it, as one that `use` picks is.
    is_read_anyway: bool,
}

impl<'a> Body<'a> {
    fn stated_units(&self) -> Vec<Stated<'a>> {
        let mut stated = Vec::new();
        for (role, (column, kind)) in self.roles.iter().enumerate() {
            let Some(word) = self.amounts(kind).filter(|_| !matches!(kind, Role::Name(..) | Role::Summary(_))) else {
                continue;
            };
            let title = self.header.cell(*column).text();
            // A date may have a comma in it.
            let is_a_unit = |_: &(&str, &str)| {
                matches!(kind, Role::Word(_))
                    || (title.ends_with([')', ']']) && !is_time(&title, self.setting.calendar))
            };
            if let Some((_, unit)) = split_unit(&title).filter(is_a_unit) {
                let is_read_anyway = !self.options.picked.is_empty();
                stated.push(Stated { unit: unit.to_owned(), word, role, line: self.header, is_read_anyway });
            }
            if let Some(line) = self.units_row.filter(|line| !line.cell(*column).is_blank()) {
                let unit = line.cell(*column).text().trim_matches(['(', ')', '[', ']']).to_owned();
                stated.push(Stated { unit, word, role, line, is_read_anyway: true });
            }
        }
        stated
    }

    /// Notes the columns that are in per cent, and reports each other unit that the figures cannot be taken in as they are.
    pub fn check_units(&mut self, lines: &[&Line], findings: &mut Findings) {
        let stated = self.stated_units();
        let own_units: Vec<&str> = self.setting.units.into_iter().flatten().collect();
        let is_the_models = |unit: &str| {
            unit.split('/').all(|part| !scales(part) || own_units.iter().any(|own| fold(own) == fold(part)))
        };
        let mut reported = Vec::new();
        for one in &stated {
            if reported.contains(&one.word) {
                continue;
            }
            let place = self.grid.place_of(one.line, self.roles[one.role].0);
            let Stated { unit, word, .. } = one;
            if self.names_a_time(unit) {
                if !self.is_the_sheets_time(unit) {
                    let warning =
                        place.says(format!("`{unit}` is passed over, so this `{word}` is not for {unit} alone"));
                    findings
                        .warnings
                        .push(warning.with_help("give the sheet that `year`, `season` or `period` as an option"));
                    reported.push(word);
                }
                continue;
            }
            if !one.is_read_anyway && !scales(unit) && !is_plain_unit(unit, &own_units) && !self.is_a_key(unit) {
                let warning = place.says(format!("`{unit}` is no unit that is known here, and is passed over"));
                let help = format!(
                    "if the column is a plain `{word}`, pick it with `use`; a name is given as `product: NAME`"
                );
                findings.warnings.push(warning.with_help(help));
                reported.push(word);
                continue;
            }
            if self.scale_of(word).is_some() {
                continue;
            }
            let option = format!("`value: {word}, scale:`");
            if is_percent(unit) && self.reads_as_percent(one, lines) {
                self.in_percent.push(one.role);
            } else if !is_the_models(unit) {
                let example = if is_percent(unit) { "1% for percentages" } else { "1000 for thousands" };
                let help =
                    format!("give the sheet {option} and a factor: {example}, or 1 to take the figures as they are");
                let fault = place
                    .says(format!("`{word}` is in `{unit}`, which scales its figures, and the sheet has no `scale`"));
                if one.is_read_anyway {
                    findings.warnings.push(fault.with_help(help));
                } else {
                    findings.error(fault.with_help(help));
                }
                reported.push(word);
            } else if let Some(other) = self.clashing_unit(one, &stated, &own_units) {
                let warning = place.says(format!("`{word}` is in `{unit}`, but {other}; nothing is converted"));
                findings
                    .warnings
                    .push(warning.with_help(format!("give the sheet {option} and a factor, which may be 1")));
                reported.push(word);
            }
        }
    }

    /// As in `Quantity (2028)` or `Price (spring)`. Any other plain number is a multiple.
    fn names_a_time(&self, unit: &str) -> bool {
        match unit.parse::<u64>() {
            Ok(_) => is_a_year(unit),
            Err(_) => is_time(unit, self.setting.calendar) && !unit.contains("000"),
        }
    }

    /// Whether an option gives this name or time for the whole sheet.
    fn is_a_key(&self, text: &str) -> bool {
        self.options.keys.iter().any(|(_, node)| node.as_text().is_some_and(|name| fold(name) == fold(text)))
    }

    /// Whether an option gives this time, or the calendar has no other.
    fn is_the_sheets_time(&self, text: &str) -> bool {
        let calendar = self.setting.calendar;
        let label = (text.to_owned(), self.grid.place.clone());
        let when = read_times(&[label], "year", calendar).ok().and_then(|times| times[0]);
        self.is_a_key(text)
            || when.is_some_and(|when| when.steps(Step::Period, calendar).count() == calendar.period_count())
    }

    /// Whether a column's figures show that they are percentages. A spreadsheet stores 60% as 0.6, and 150% as 1.5.
    fn reads_as_percent(&self, stated: &Stated<'_>, lines: &[&Line]) -> bool {
        let column = self.roles[stated.role].0;
        let most_of_a_share = if self.grid.separator.is_some() { 1.0 } else { 5.0 };
        let plain = lines.iter().filter(|line| is_figure(line.cell(column)) && !line.cell(column).text().contains('%'));
        let figures: Vec<f64> = plain.filter_map(|line| self.number(line, stated.role)).collect();
        let are_large = figures.iter().any(|&figure| figure > most_of_a_share);
        figures.iter().all(|&figure| figure == 0.0) || (are_large && !stated.is_read_anyway)
    }

    /// What a unit is at odds with: the length of a period, the model's units, or another column's.
    fn clashing_unit(&self, one: &Stated<'_>, all: &[Stated<'_>], own_units: &[&str]) -> Option<String> {
        let words = words_of(&one.unit);
        let in_a_year = if one.word == "annual_capacity" { 1 } else { self.setting.calendar.seasons() };
        if spans_in_a_year(&one.unit).is_some_and(|spans| spans != in_a_year) {
            let step = if one.word == "annual_capacity" { "year" } else { "period" };
            return Some(format!("the model takes it for one {step}"));
        }
        // Demand is counted in one unit. Elsewhere, fruit in tonnes may well stand beside juice in litres.
        let of_goods = [&MASSES[..], &VOLUMES, &PACKS].concat();
        let comparable: &[&[&str]] =
            if self.layout.name == "demand" { &[&of_goods, &CURRENCIES] } else { &[&MASSES, &VOLUMES, &CURRENCIES] };
        let differs = |other: &str| {
            comparable.iter().any(|kinds| {
                kind_among(&words, kinds).zip(kind_among(&words_of(other), kinds)).is_some_and(|(a, b)| a != b)
            })
        };
        if let Some(own) = own_units.iter().find(|own| differs(own)) {
            return Some(format!("the model's `units` say `{own}`"));
        }
        let unscaled = all.iter().filter(|other| self.scale_of(other.word).is_none());
        let other = unscaled.take(100).find(|other| other.role < one.role && differs(&other.unit))?;
        Some(format!("`{}` is in `{}`", other.word, other.unit))
    }

    /// A title or a footer may say that all figures are in thousands.
    pub fn scale_in_the_margin(&self, margin: &[Line]) -> Option<Diagnostic> {
        let says_so = |text: &str| {
            let in_brackets = text.ends_with([')', ']'])
                && split_unit(text).is_some_and(|(_, unit)| {
                    unit.contains("000") || (!unit.contains(|c: char| c.is_ascii_digit()) && is_a_multiple(unit))
                });
            let in_words = fold(text).split("in ").skip(1).any(|rest| {
                is_spelled_out_multiple(rest)
                    || ["000", "'000", "1000", "1,000", "kt"].iter().any(|start| rest.starts_with(start))
            });
            in_brackets || in_words
        };
        let (line, text) = margin.iter().filter(|_| self.options.scale.is_none()).find_map(|line| {
            let found = line.filled().find(|(_, cell)| matches!(cell, Cell::Text(text) if says_so(text)))?;
            Some((line, found.1.text()))
        })?;
        let warning = self
            .grid
            .place
            .at_line(line.number)
            .says(format!("`{text}` is passed over, and the figures are not scaled"));
        Some(warning.with_help("give the sheet a `scale`: 1000 for thousands, or 1 to take the figures as they are"))
    }
}
