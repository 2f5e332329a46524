//! Changes: alterations to a model after it is read.

use std::fmt;
use std::sync::Arc;

use super::Model;
use super::catalogue::told_apart;
use super::field::{MOST_CELLS, Shape};
use super::finance::FinanceKey;
use super::grid::each_pair;
use super::schema::{Blank, Cell, Cells, Column, ColumnSpec, Key, SiteColumns};
use super::when::When;
use crate::error::{Diagnostic, Error, Place, Result};
use crate::text::amount;

/// The cells that a change or a shock touches.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Target {
    Finance(FinanceKey),
    Cells(Selection),
}

/// Some cells of some columns of one table.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Selection {
    pub columns: Vec<Column>,
    pub cells: Cells,
    pub when: When,
}

impl Selection {
    /// All of one column.
    pub fn of_column(column: Column) -> Self {
        Self { columns: vec![column], cells: [None; 4], when: When::default() }
    }

    pub fn holds(&self, cell: Cell) -> bool {
        self.cells.iter().zip(cell).all(|(wanted, name)| wanted.is_none_or(|wanted| wanted == name))
    }

    /// As [`Selection::holds`], but a recipe gets no new input or output unless both it and the item are named.
    pub fn alters(&self, column: Column, cell: Cell, model: &Model) -> bool {
        let [recipe, _, item, _] = self.cells;
        let needs_a_line = matches!(column, Column::Uses | Column::Makes) && (recipe.is_none() || item.is_none());
        let is_a_line = || model.field(column).series(cell).iter().any(|&amount| amount > 0.0);
        self.holds(cell) && (!needs_a_line || is_a_line())
    }

    /// The coarsest shape that tells the selected cells of `column` from the rest.
    pub fn shape(&self, column: Column, model: &Model) -> Shape {
        let named = model.catalogue.shape(column.table().keys(), |position| self.cells[position].is_some());
        named.union(model.field(column).shape())
    }
}

/// A value for each step of a column, or one for all. `None` says nothing of that step.
pub(crate) type Series = Vec<Option<f64>>;

pub(crate) fn value_at(series: &[Option<f64>], step: usize) -> Option<f64> {
    series[if series.len() == 1 { 0 } else { step }]
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Operation {
    Set(Series),
    Create(Series),
    Scale(f64),
    Add(f64),
    Shift(i64),
}

/// `value × factor`, where unlimited stays so unless the factor is 0.
#[inline]
pub(crate) fn scaled(value: f64, factor: f64) -> f64 {
    if value.is_infinite() && factor == 0.0 { 0.0 } else { value * factor + 0.0 }
}

/// The season whose value a shift brings to `season`.
pub(crate) fn shifted_from(season: usize, by: i64, seasons: usize) -> usize {
    (season as i64).saturating_sub(by).clamp(0, seasons as i64 - 1) as usize
}

impl Operation {
    /// What becomes of one value, or `None` where the operation does not touch it. Not for shifts.
    fn applied(&self, spec: ColumnSpec, value: f64, step: usize) -> Option<f64> {
        match self {
            Self::Set(_) if value.is_nan() && spec.blank == Blank::NoLane => None,
            Self::Set(series) | Self::Create(series) => value_at(series, step),
            _ if value.is_nan() => None,
            Self::Scale(factor) => Some(scaled(value, *factor)),
            // 0.3 − 0.1 − 0.2 is 0, not a little below it.
            Self::Add(term) => Some(if (value + term).abs() <= 1e-12 * term.abs() { 0.0 } else { value + term }),
            Self::Shift(_) => Some(value),
        }
    }
}

/// One alteration of a model: see [`crate::read_changes`] and [`Model::with_changes`].
#[derive(Clone, Debug)]
pub struct Change {
    pub(crate) target: Target,
    pub(crate) operation: Operation,
    pub(crate) place: Place,
    pub(crate) description: String,
    /// The named what-if that it is part of.
    pub(crate) what_if: Option<String>,
}

impl Change {
    /// A whole column times a factor.
    pub(crate) fn scaling(column: Column, factor: f64, model: &Model) -> Self {
        Self::made(Target::Cells(Selection::of_column(column)), Operation::Scale(factor), model)
    }

    /// A change that the program makes itself. Its description is the flag's text that would select the same cells.
    pub(crate) fn made(target: Target, operation: Operation, model: &Model) -> Self {
        let description = match &target {
            Target::Finance(key) => format!("finance.{}", key.spec().name),
            Target::Cells(Selection { columns, cells, when }) => {
                let calendar = model.calendar();
                let keys = columns[0].table().keys();
                let name = |(&key, number): (&Key, &Option<u32>)| {
                    Some(format!("{}={}", key.name(), model.catalogue.names(key).get((*number)?)))
                };
                let time = when.fewest_keys(calendar).into_iter().map(|(key, text)| format!("{key}={text}"));
                let keys: Vec<String> = keys.iter().zip(cells).filter_map(name).chain(time).collect();
                columns[0].path() + &if keys.is_empty() { String::new() } else { format!("[{}]", keys.join(",")) }
            }
        };
        Self { target, operation, place: Place::whole(&description), description, what_if: None }
    }
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.description)
    }
}

#[derive(Default)]
struct Effect {
    selected: bool,
    altered: bool,
    fault: Option<String>,
}

impl Effect {
    fn record(&mut self, spec: ColumnSpec, (old, new): (f64, f64), cell: impl FnOnce() -> String) {
        self.selected = true;
        self.altered |= old.to_bits() != new.to_bits();
        let allowed = if new.is_nan() { spec.blank != Blank::Required || old.is_nan() } else { spec.range.holds(new) };
        if !allowed && self.fault.is_none() {
            let found = if new.is_nan() { "no value".into() } else { amount(new) };
            self.fault = Some(format!("leaves {} at {found}; expected {}", cell(), spec.range.expected()));
        }
    }
}

impl Model {
    /// This model with the changes made in order. They must have been read for this model, or for a copy of it.
    ///
    /// # Errors
    /// Where a change selects nothing, or leaves a value outside its range.
    pub fn with_changes(&self, changes: &[Change]) -> Result<Self> {
        let mut model = self.clone();
        let mut errors = Vec::new();
        for change in changes {
            let mut changed = model.clone();
            let effect = changed.apply(change);
            match changed.judge(change, &effect) {
                Err(error) => errors.push(error),
                Ok(()) => {
                    if !effect.altered {
                        let warning = change.place.says(format!("`{change}` alters nothing"));
                        let help = "its cells have that value already, or are 0 or unlimited";
                        Arc::make_mut(&mut changed.warnings).push(warning.with_help(help));
                    }
                    if let Some(warning) = changed.lost_opening_stock(&model, change) {
                        Arc::make_mut(&mut changed.warnings).push(warning);
                    }
                    Arc::make_mut(&mut changed.changes).push(change.clone());
                    model = changed;
                }
            }
        }
        if errors.is_empty() { Ok(model) } else { Err(Error::Input(errors)) }
    }

    /// For some of the changes that [`Model::with_changes`] has accepted.
    pub(crate) fn with_checked_changes<'a>(&self, changes: impl Iterator<Item = &'a Change>) -> Self {
        let mut model = self.clone();
        changes.for_each(|change| drop(model.apply(change)));
        model
    }

    fn judge(&self, change: &Change, effect: &Effect) -> std::result::Result<(), Diagnostic> {
        let says = |what: &str| change.place.says(format!("`{change}` {what}"));
        if let Some(fault) = &effect.fault {
            return Err(says(fault));
        }
        if !effect.selected {
            return Err(says("selects nothing").with_help(match change.operation {
                Operation::Set(ref series) if series.iter().flatten().any(|value| !value.is_nan()) => {
                    "`set` never makes a source or lane: use `create`"
                }
                _ => "none of these cells has a value",
            }));
        }
        let conflict = match &change.target {
            Target::Cells(selection) => {
                let conflicts = self.conflicts(|column| selection.columns.contains(&column));
                conflicts.into_iter().next().or_else(|| self.goods_that_cannot_count(selection))
            }
            Target::Finance(FinanceKey::DepositRate) => self.deposits_above_debt(),
            Target::Finance(_) => None,
        };
        if let Some(conflict) = conflict {
            return Err(says(&format!("cannot be made: {}", conflict.message)).with_help(conflict.help));
        }
        match self.sites().find_map(|site| Some((site, self.missing_size(site)?.0))) {
            Some((site, level)) => Err(says(&format!(
                "lets {} be built at level {}, which has no `{}`",
                self.site_name(site),
                self.level_name(site, level),
                SiteColumns::of(site).size.spec().name
            ))),
            None => Ok(()),
        }
    }

    /// A file may not give stock with no store. A change may close the store, since that is a fair thing to ask about.
    fn lost_opening_stock(&self, before: &Self, change: &Change) -> Option<Diagnostic> {
        let mut stores = each_pair(self.plants(), self.items(), |plant, item| (plant, item));
        let (plant, item) = stores
            .find(|&(plant, item)| before.initial_plant_stock(plant, item) > 0.0 && !self.is_store(plant, item))?;
        let [plant, item] = [self.name_of(plant), self.name_of(item)];
        let message = format!("`{change}` leaves {plant} with no store of {item}, so its `initial` stock is lost");
        Some(change.place.says(message).with_help("to keep that stock, leave some `storage` in one period"))
    }

    fn apply(&mut self, change: &Change) -> Effect {
        let mut effect = Effect::default();
        match &change.target {
            Target::Finance(FinanceKey::CreditLimit) if self.has_credit_by_period() => {
                self.change_column(
                    Column::CreditLimit,
                    &Selection::of_column(Column::CreditLimit),
                    &change.operation,
                    &mut effect,
                );
            }
            Target::Finance(key) => self.change_finance(*key, &change.operation, &mut effect),
            Target::Cells(selection) => {
                for &column in &selection.columns {
                    self.change_column(column, selection, &change.operation, &mut effect);
                }
            }
        }
        effect
    }

    fn change_finance(&mut self, key: FinanceKey, operation: &Operation, effect: &mut Effect) {
        let before = self.finance;
        let old = self.finance.get(key);
        let new = operation.applied(key.spec(), old, 0).unwrap_or(old);
        effect.record(key.spec(), (old, new), || format!("finance.{}", key.spec().name));
        // Only a value that is really given may end a plain cost problem.
        if new != old || matches!(operation, Operation::Set(_) | Operation::Create(_)) {
            self.finance.set(key, Some(new).filter(|value| !value.is_nan()));
        }
        effect.altered = FinanceKey::ALL.iter().any(|&key| before.get(key) != self.finance.get(key))
            || before.discount_rate() != self.finance.discount_rate()
            || before.advances() != self.finance.advances();
    }

    fn change_column(&mut self, column: Column, selection: &Selection, operation: &Operation, effect: &mut Effect) {
        let spec = column.spec();
        let keys = column.table().keys();
        let calendar = &*self.calendar;
        let shape = selection.shape(column, self);
        if shape.cell_count() > MOST_CELLS {
            effect.fault = Some(format!("would give {} more than {} cells", column.path(), amount(MOST_CELLS as f64)));
            return;
        }
        let chosen =
            |cell| (selection.alters(column, cell, self) && self.catalogue.has_cell(keys, shape, cell)).then_some(0);
        let field = self.field_to_edit(column).edited(shape, chosen, |cell, _, series| {
            let before = series.to_vec();
            for step in selection.when.steps(spec.step, calendar) {
                let new = match operation {
                    Operation::Shift(by) => {
                        let season = step % calendar.seasons();
                        let moved = before[step - season + shifted_from(season, *by, calendar.seasons())];
                        (!moved.is_nan() || !before[step].is_nan()).then_some(moved)
                    }
                    _ => operation.applied(spec, before[step], step),
                };
                let Some(new) = new else { continue };
                series[step] = new;
                effect.record(spec, (before[step], new), || {
                    let names = self.catalogue.describe(keys, told_apart(shape, cell));
                    format!("{} for {names}{}", column.path(), spec.step.describe(step, calendar))
                });
            }
        });
        self.set_field(column, field);
        if column == Column::OutsourceMax {
            let given = Arc::make_mut(&mut self.derived).has_outsource_max.iter_mut();
            for (product, is_given) in (0..).zip(given) {
                *is_given |= selection.holds([product, 0, 0, 0]);
            }
        }
    }
}
