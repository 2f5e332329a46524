//! From rows to cells: the row that names more keys wins, and a tie is an error.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::findings::{Findings, Reading};
use super::node::Node;
use super::rows::{Row, Scope};
use crate::error::Place;
use crate::model::Calendar;
use crate::model::calendar::Step;
use crate::model::catalogue::{Catalogue, told_apart};
use crate::model::change::{Series, value_at};
use crate::model::field::{Field, MOST_CELLS, MOST_VALUES, Shape, Slot};
use crate::model::schema::{Cells, ColumnSpec, Key, MOST_KEYS};
use crate::model::when::When;
use crate::text::amount;

/// What one row says of one column.
pub(crate) struct Statement {
    pub place: Place,
    pub scope: Scope,
    pub series: Series,
}

impl Statement {
    fn rank(&self) -> usize {
        let Scope { cells, when } = self.scope;
        cells.iter().flatten().count() + when.rank()
    }
}

/// One column of one table, and what is needed to settle it.
#[derive(Clone, Copy)]
pub(crate) struct Settler<'a> {
    pub table: &'static str,
    pub keys: &'static [Key],
    pub spec: ColumnSpec,
    pub catalogue: &'a Catalogue,
    pub calendar: &'a Calendar,
}

impl Settler<'_> {
    /// What the rows say of the column at `position`, each value read by `read`.
    pub fn statements(
        self,
        rows: &[(&Row, Scope)],
        position: usize,
        findings: &mut Findings,
        read: impl Fn(&Node) -> Reading<Series>,
    ) -> Vec<Statement> {
        let mut seen: FxHashMap<Scope, &Place> = FxHashMap::default();
        let mut statements = Vec::new();
        for &(row, scope) in rows {
            let Some(node) = &row.values[position] else { continue };
            let series = findings.keep(self.check_time(&node.place, scope.when).and_then(|()| read(node)));
            match seen.entry(scope) {
                Entry::Occupied(first) => findings.error(self.doubled(&node.place, first.get(), scope)),
                Entry::Vacant(vacant) => {
                    vacant.insert(&node.place);
                    statements.extend(series.map(|series| Statement { place: node.place.clone(), scope, series }));
                }
            }
        }
        statements
    }

    fn doubled(self, here: &Place, first: &Place, Scope { cells, when }: Scope) -> crate::Diagnostic {
        let times: String = when.keys(self.calendar).iter().map(|(key, text)| format!(", {key} {text}")).collect();
        let cell = self.catalogue.describe(self.keys, cells) + &times;
        here.says(format!("`{}` is given twice for {cell}: here and at {first}", self.spec.name))
            .with_help("keep one row, or tell the two apart with another key, such as `season`")
    }

    fn check_time(self, place: &Place, when: When) -> Reading<()> {
        let (kind, keys) = match self.spec.step {
            Step::Once if when != When::default() => ("a single value", "`year`, `season` or `period`"),
            Step::Year if when.splits_years() => ("a value a year", "`season` or `period`"),
            _ => return Ok(()),
        };
        let error = place.says(format!("`{}` is {kind}, so its row cannot name a {keys}", self.spec.name));
        Err(error.with_help("move it to a row of its own"))
    }

    /// One cell's value at every step, from the statements that cover the cell.
    pub fn series(self, cell: Cells, covering: &mut [&Statement], findings: &mut Findings) -> Vec<f64> {
        covering.sort_by_key(|statement| std::cmp::Reverse(statement.rank()));
        let mut settled: Vec<Option<(f64, &Statement)>> = vec![None; self.spec.step.count(self.calendar)];
        for statement in covering.iter() {
            for step in statement.scope.when.steps(self.spec.step, self.calendar) {
                let Some(value) = value_at(&statement.series, step) else { continue };
                let (held, by) = *settled[step].get_or_insert((value, statement));
                let agree = held.to_bits() == value.to_bits() || (held - value).abs() <= 1e-12 * held.min(value);
                if by.rank() == statement.rank() && agree {
                    // Whichever comes first, since the order of rows must not matter even to the last digit.
                    settled[step] = Some((held.min(value), by));
                } else if by.rank() == statement.rank() {
                    let shown = |value: f64| {
                        if value.is_nan() { "none".into() } else { crate::yaml_text::yaml_number(value) }
                    };
                    let at = self.catalogue.describe(self.keys, cell) + &self.spec.step.describe(step, self.calendar);
                    let message = format!(
                        "this row and the one at {} disagree on `{}` for {at}: {} and {}",
                        by.place,
                        self.spec.name,
                        shown(value),
                        shown(held)
                    );
                    let help = if by.scope.when.has_a_range() || statement.scope.when.has_a_range() {
                        "they name equally many keys, so neither wins: narrow the range so that they do not overlap"
                    } else {
                        "they name equally many keys, so neither wins: add a row that names the keys of both"
                    };
                    findings.error(statement.place.says(message).with_help(help));
                    break;
                }
            }
        }
        settled.into_iter().map(|cell| cell.map_or(self.spec.default_value(), |(value, _)| value)).collect()
    }

    /// The whole column.
    pub fn field(self, statements: &[Statement], findings: &mut Findings) -> Field {
        let steps = self.spec.step.count(self.calendar);
        let blank = Field::constant(self.spec.default_value(), steps);
        let Some(first) = statements.first() else { return blank };
        let too_large = |most: usize, what: &str| {
            first.place.says(format!(
                "`{}.{}` would have more than {} {what}",
                self.table,
                self.spec.name,
                amount(most as f64)
            ))
        };
        let shape = self.catalogue.shape(self.keys, |key| statements.iter().any(|s| s.scope.cells[key].is_some()));
        if shape.cell_count() > MOST_CELLS {
            findings.error(too_large(MOST_CELLS, "combinations of names"));
            return blank;
        }
        let groups = Groups::of(statements);
        if self.keys.contains(&Key::Ingredient) {
            return self.sparse_field(&groups, shape, findings);
        }
        let mut field = Field::empty(shape, steps);
        let mut slots: FxHashMap<Vec<usize>, Slot> = FxHashMap::default();
        let mut covering = Vec::new();
        for cell in shape.cells() {
            covering.clear();
            if self.catalogue.has_cell(self.keys, shape, cell) {
                covering.extend(groups.covering(cell));
            }
            let slot = slots.get(&covering).copied().unwrap_or_else(|| {
                let mut members: Vec<&Statement> =
                    covering.iter().flat_map(|&group| &groups.members[group]).copied().collect();
                let slot = field.store(&self.series(told_apart(shape, cell), &mut members, findings));
                slots.insert(covering.clone(), slot);
                slot
            });
            field.push(slot);
            if field.is_too_large() {
                findings.error(too_large(MOST_VALUES, "different values"));
                return blank;
            }
        }
        field
    }

    /// For a column that has values in few of its cells, as a recipe names few of all the items. Only those are visited.
    fn sparse_field(self, groups: &Groups<'_>, shape: Shape, findings: &mut Findings) -> Field {
        let mut field = Field::mostly(self.spec.default_value(), shape, self.spec.step.count(self.calendar));
        let mut slots: FxHashMap<Vec<usize>, Slot> = FxHashMap::default();
        for named in groups.members.iter().map(|members| members[0].scope.cells) {
            let left_out = Shape(std::array::from_fn(|key| if named[key].is_some() { 1 } else { shape.0[key] }));
            for cell in left_out.cells().map(|cell| std::array::from_fn(|key| named[key].unwrap_or(cell[key]))) {
                let slot = *slots.entry(groups.covering(cell).collect()).or_insert_with_key(|covering| {
                    let mut members: Vec<&Statement> =
                        covering.iter().flat_map(|&group| &groups.members[group]).copied().collect();
                    field.store(&self.series(told_apart(shape, cell), &mut members, findings))
                });
                field.put(cell, slot);
            }
        }
        field
    }
}

/// Statements that name the same cells, whatever their times.
struct Groups<'a> {
    members: Vec<Vec<&'a Statement>>,
    by_cells: FxHashMap<Cells, usize>,
    /// Each combination of keys that some statement names.
    patterns: Vec<[bool; MOST_KEYS]>,
}

impl<'a> Groups<'a> {
    fn of(statements: &'a [Statement]) -> Self {
        let mut groups = Self { members: Vec::new(), by_cells: FxHashMap::default(), patterns: Vec::new() };
        for statement in statements {
            let group = *groups.by_cells.entry(statement.scope.cells).or_insert(groups.members.len());
            if group == groups.members.len() {
                groups.members.push(Vec::new());
            }
            groups.members[group].push(statement);
            let pattern = statement.scope.cells.map(|name| name.is_some());
            if !groups.patterns.contains(&pattern) {
                groups.patterns.push(pattern);
            }
        }
        groups
    }

    fn covering(&self, cell: [u32; MOST_KEYS]) -> impl Iterator<Item = usize> {
        self.patterns.iter().filter_map(move |pattern| {
            self.by_cells.get(&std::array::from_fn(|key| pattern[key].then_some(cell[key]))).copied()
        })
    }
}
