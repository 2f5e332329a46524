//! A table's rows, from YAML and sheets alike, and the cells and times that each names.

use std::collections::{BTreeMap, BTreeSet};

use super::findings::{Findings, Reading};
use super::node::{Node, Record};
use super::times::{doubt_of_time, read_when};
use crate::error::Place;
use crate::model::Calendar;
use crate::model::catalogue::Catalogue;
use crate::model::names::suggestion;
use crate::model::schema::{Cells, Key, MOST_KEYS, Table};
use crate::model::when::When;

pub(crate) const TIME_KEYS: [&str; 3] = ["year", "season", "period"];

/// The words that a table's rows may use.
pub(crate) struct Layout {
    pub name: &'static str,
    pub keys: &'static [Key],
    pub columns: Vec<&'static str>,
}

impl Layout {
    /// Its keys, then those of time.
    pub fn key_words(&self) -> impl Iterator<Item = &'static str> + Clone + use<> {
        self.keys.iter().map(|key| key.name()).chain(TIME_KEYS)
    }

    /// The column that bare figures stand for, where there is just one beside `lead_time`.
    pub fn only_column(&self) -> Option<&'static str> {
        let (&[only] | &[only, "lead_time"]) = &self.columns[..] else { return None };
        Some(only)
    }

    pub fn words(&self) -> Vec<&'static str> {
        self.key_words().chain(self.columns.iter().copied()).collect()
    }
}

pub(crate) fn layout(table: Table) -> Layout {
    let material = (table == Table::Products).then_some("material");
    Layout {
        name: table.name(),
        keys: table.keys(),
        columns: table.columns().map(|c| c.spec().name).chain(material).collect(),
    }
}

/// A row as typed.
#[derive(Clone)]
pub(crate) struct Row {
    pub place: Place,
    pub keys: [Option<Node>; MOST_KEYS],
    /// In the order of [`TIME_KEYS`].
    pub time: [Option<Node>; 3],
    /// By the layout's columns.
    pub values: Vec<Option<Node>>,
}

impl Row {
    pub fn new(place: Place, layout: &Layout, mut get: impl FnMut(&str) -> Option<Node>) -> Self {
        Self {
            place,
            keys: std::array::from_fn(|position| get(layout.keys.get(position)?.name())),
            time: TIME_KEYS.map(&mut get),
            values: layout.columns.iter().map(|column| get(column)).collect(),
        }
    }

    pub fn of_record(place: &Place, layout: &Layout, record: &Record<'_>) -> Self {
        let mut row = Self::new(place.clone(), layout, |word| record.get(word).cloned());
        // `null` is a name, so a blank is told from it only among numbers.
        for (value, &column) in row.values.iter_mut().zip(&layout.columns) {
            value.take_if(|node| {
                node.as_text() == Some("") || (node.is_blank() && !matches!(column, "material" | "level"))
            });
        }
        row
    }

    /// The name that it gives for the key at this position.
    pub fn name(&self, position: usize) -> Option<&str> {
        self.keys[position].as_ref()?.as_text().filter(|name| !name.is_empty())
    }

    pub fn when(&self, calendar: &Calendar) -> Reading<When> {
        read_when(&self.time, &self.place, calendar)
    }

    /// The cells and times that it names, or nothing once its errors are recorded.
    pub fn scope(
        &self,
        keys: &[Key],
        catalogue: &Catalogue,
        calendar: &Calendar,
        findings: &mut Findings,
    ) -> Option<Scope> {
        let before = findings.errors.len();
        let cells: Cells = std::array::from_fn(|position| {
            findings.keep(find_name(self.keys[position].as_ref()?, keys[position], catalogue))
        });
        if let Some((site, level)) = catalogue.missing_level(keys, cells) {
            findings.error(no_such_level(&self.place, site, catalogue.names(site.level_key()).get(level.0), catalogue));
        }
        let when = findings.keep(self.when(calendar))?;
        findings.warnings.extend(doubt_of_time(&self.time, when, calendar));
        (findings.errors.len() == before).then_some(Scope { cells, when })
    }
}

/// The cells and times that a row names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Scope {
    pub cells: Cells,
    pub when: When,
}

/// After so many faults in one table, the rest of it is not looked at.
const MOST_FAULTS: usize = 1000;

/// Each row whose names and times are sound, with its scope.
pub(crate) fn scoped<'a>(
    rows: &'a [Row],
    keys: &[Key],
    catalogue: &Catalogue,
    calendar: &Calendar,
    findings: &mut Findings,
) -> Vec<(&'a Row, Scope)> {
    let mut faults = Findings::default();
    let mut scoped = Vec::with_capacity(rows.len());
    for row in rows {
        scoped.extend(row.scope(keys, catalogue, calendar, &mut faults).map(|scope| (row, scope)));
        if faults.errors.len() >= MOST_FAULTS {
            break;
        }
    }
    if !faults.errors.is_empty() {
        for (position, &key) in keys.iter().enumerate() {
            join_strangers(rows, position, key, catalogue, &mut faults.errors);
        }
    }
    findings.errors.append(&mut faults.errors);
    // The rows of one table are written alike, so one warning stands for them all.
    findings.warnings.extend(faults.warnings.into_iter().next());
    scoped
}

/// Where a file knows none of the declared names, one error says so in place of one for each.
fn join_strangers(rows: &[Row], position: usize, key: Key, catalogue: &Catalogue, errors: &mut Vec<crate::Diagnostic>) {
    let declared = catalogue.names(key);
    let mut by_file = BTreeMap::<&str, Vec<&Node>>::new();
    for node in rows.iter().filter_map(|row| row.keys[position].as_ref()) {
        by_file.entry(&node.place.source).or_default().push(node);
    }
    for (file, nodes) in by_file {
        let mut seen = BTreeSet::new();
        let names: Vec<&str> =
            nodes.iter().filter_map(|node| node.as_text()).filter(|name| seen.insert(*name)).collect();
        if names.len() < 4 || names.iter().any(|name| declared.find(name).is_some()) {
            continue;
        }
        let start = undeclared(key, "");
        errors
            .retain(|error| error.source() != Some(file) || !error.message().starts_with(start.trim_end_matches('`')));
        let kind = key.name();
        let table = key.declared_by().name();
        let message = format!(
            "the {kind}s are named differently here and in `{table}`: this file has {}, and `{table}` has {}",
            crate::text::listed(names, 3),
            crate::text::listed(declared.iter(), 3)
        );
        errors.push(
            nodes[0]
                .place
                .says(message)
                .with_help("give them the same names in both; they are never matched by position"),
        );
    }
}

fn undeclared(key: Key, name: &str) -> String {
    let tables = match key {
        Key::Item => "`products` and `materials` tables declare",
        Key::Ingredient => "`products`, `materials` and `resources` tables declare",
        _ => &format!("`{}` table declares", key.declared_by().name()),
    };
    format!("the model's {tables} no {} `{name}`", key.kind().name())
}

pub(crate) fn find_name(node: &Node, key: Key, catalogue: &Catalogue) -> Reading<u32> {
    let name = node.name(key.name())?;
    catalogue.find(key, name).ok_or_else(|| {
        let is_a_material = catalogue.names(Key::Material).find(name).is_some();
        let help = match key {
            Key::Item | Key::Ingredient if is_a_material => format!("list it: `materials: [{{material: {name}}}]`"),
            Key::Material if is_a_material => "a recipe makes it; to buy it too, list it under `materials`".into(),
            // Comparing each of very many wrong names with each of very many right ones would take minutes.
            _ => suggestion(name, catalogue.nameable(key).take(2000).map(|number| catalogue.names(key).get(number))),
        };
        node.place.says(undeclared(key, name)).with_help(help)
    })
}

pub(crate) fn no_such_level(place: &Place, site: crate::Site, level: &str, catalogue: &Catalogue) -> crate::Diagnostic {
    let levels =
        catalogue.levels(site).iter().map(|level| format!("`{}`", catalogue.names(site.level_key()).get(level.0)));
    place
        .says(format!("{} has no level `{level}`", catalogue.names(site.key()).get(site.number())))
        .with_help(format!("it has {}", crate::text::listed(levels, 12)))
}
