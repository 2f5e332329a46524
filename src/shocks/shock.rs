//! Shocks: changes whose number is drawn.

use super::distribution::Distribution;
use crate::model::calendar::Step;
use crate::model::change::{Selection, Target, scaled};
use crate::model::field::Shape;
use crate::model::schema::{Blank, Cell, Column, ColumnSpec, Key, LARGEST, LONGEST_DURATION, Range, Table};
use crate::model::{Calendar, Model};

/// What a shock does with its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Action {
    Scale,
    Add,
    Set,
    Shift,
}

impl Action {
    /// Whether it acts on a cell that has no value.
    pub fn gives_values(self, spec: ColumnSpec) -> bool {
        self == Self::Set && spec.blank != Blank::NoLane
    }

    /// Whether a draw leaves every value as it is.
    pub fn changes_nothing(self, draw: f64) -> bool {
        match self {
            Self::Scale => draw == 1.0,
            Self::Add => draw == 0.0,
            Self::Shift => draw.round() == 0.0,
            Self::Set => false,
        }
    }

    /// A value after a draw, brought into its range. Not for shifts.
    #[inline]
    pub fn applied(self, value: f64, draw: f64, range: Range) -> f64 {
        let value = match self {
            Self::Scale => scaled(value, draw.max(0.0)),
            Self::Add => value + draw,
            Self::Set | Self::Shift => draw,
        };
        match range {
            Range::Limit => value.max(0.0),
            Range::Amount => value.clamp(0.0, LARGEST),
            Range::Share | Range::Flag => value.clamp(0.0, 1.0),
            Range::Count => value.round().clamp(0.0, 1e6),
            Range::Term => value.round().clamp(1.0, LONGEST_DURATION),
            Range::Part => value.clamp(0.0, 0.999),
            Range::Life if value == f64::INFINITY => value,
            Range::Duration | Range::Life => value.round().clamp(0.0, LONGEST_DURATION),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Shock {
    pub name: String,
    pub description: String,
    pub targets: Vec<Target>,
    pub action: Action,
    /// The keys that it draws for, each with those of its names that a target selects. A series is one of each.
    pub per: Vec<(Key, Vec<u32>)>,
    pub step: Step,
    pub distribution: Distribution,
    pub correlation: f64,
    pub persistence: f64,
    /// Where its draws start among a run's. They run by step, and within a step by series.
    pub offset: usize,
}

impl Shock {
    pub fn series_count(&self) -> usize {
        self.per.iter().fold(1usize, |count, (_, names)| count.saturating_mul(names.len()))
    }

    pub fn draws(&self, calendar: &Calendar) -> std::ops::Range<usize> {
        self.offset..self.offset + self.series_count() * self.step.count(calendar)
    }

    /// The series of a selected cell.
    pub fn series_of(&self, table: Table, cell: Cell) -> usize {
        self.per.iter().fold(0, |series, (key, names)| {
            let name = table.keys().iter().position(|other| other == key).map_or(0, |position| cell[position]);
            series * names.len() + names.partition_point(|&other| other < name)
        })
    }

    /// The name of each key in a series.
    pub fn names_of(&self, mut series: usize) -> Vec<(Key, u32)> {
        let mut named = Vec::new();
        for (key, names) in self.per.iter().rev() {
            named.insert(0, (*key, names[series % names.len()]));
            series /= names.len();
        }
        named
    }

    /// The draw that acts on one step of a column.
    pub fn draw(&self, series: usize, column: Step, step: usize, calendar: &Calendar) -> usize {
        let own_step = match (self.step, column) {
            (Step::Once, _) => 0,
            (Step::Year, Step::Period) => step / calendar.seasons(),
            _ => step,
        };
        self.offset + own_step * self.series_count() + series
    }

    /// Each column that it acts on, with the shape that tells its series apart.
    pub fn columns<'a>(&'a self, model: &'a Model) -> impl Iterator<Item = (&'a Selection, Column, Shape)> {
        let selections =
            self.targets.iter().filter_map(|target| if let Target::Cells(cells) = target { Some(cells) } else { None });
        selections.flat_map(move |selection| {
            selection.columns.iter().map(move |&column| {
                let keys = column.table().keys();
                let drawn_for =
                    model.catalogue.shape(keys, |position| self.per.iter().any(|(key, _)| *key == keys[position]));
                (selection, column, selection.shape(column, model).union(drawn_for))
            })
        })
    }
}
