//! Turns effects into the columns and constants of a programme, and makes each row when it is first needed.

use rustc_hash::FxHashMap;

use super::linear::{Column, Linear, Row};
use super::task::Task;
use crate::finance::sites::book_value;
use crate::programme::effect::Effect;
use crate::programme::given::Constants;
use crate::programme::limit::{Bounds, Limit, Variable};
use crate::programme::units::Units;

pub(super) struct Builder<'a> {
    pub task: &'a Task<'a>,
    pub units: Units,
    pub linear: Linear,
    /// That of the column or constant being made.
    pub effect: Effect<'a>,
    /// `None` for a limit that needs no row.
    rows: FxHashMap<Limit, Option<u32>>,
    group: u32,
}

impl<'a> Builder<'a> {
    pub fn new(task: &'a Task<'a>) -> Self {
        let units = Units::of(task.model);
        let base_gain = book_value(task.model, task.plan.design()) - task.state.books.cost_of_loans(task.state.period);
        Self {
            task,
            linear: Linear {
                base_gain,
                money_unit: units.money,
                is_of_a_works: !task.model.is_simple_chain(),
                ..Linear::default()
            },
            units,
            effect: Effect::new(task.model, Some(task.plan.design())),
            rows: FxHashMap::default(),
            group: 0,
        }
    }

    #[inline]
    pub fn row(&mut self, limit: Limit) -> Option<u32> {
        *self.rows.entry(limit).or_insert_with(|| {
            let Bounds { lower, upper } = self.task.bounds(limit)?;
            self.linear.rows.push(Row { limit, lower, upper, needs_two: false, is_forced: false });
            Some(self.linear.rows.len() as u32 - 1)
        })
    }

    /// The columns that follow are alternatives to each other.
    pub fn start_group(&mut self) {
        self.group += 1;
    }

    /// Makes the effect a column, which starts out of the solver and has no upper bound.
    pub fn column(&mut self, variable: Variable, unit: f64) -> &mut Column {
        for position in 0..self.effect.entries.len() {
            let (limit, coefficient) = self.effect.entries[position];
            if coefficient != 0.0
                && let Some(row) = self.row(limit)
            {
                self.linear.entries.push((row, coefficient));
            }
        }
        let column = Column {
            variable,
            cost: self.effect.cost,
            upper: f64::INFINITY,
            unit,
            breach: None,
            eager: false,
            group: self.group,
            end: self.linear.entries.len(),
        };
        self.effect.clear();
        self.linear.columns.push_mut(column)
    }
}

impl<'a> Constants<'a> for Builder<'a> {
    fn effect(&mut self) -> &mut Effect<'a> {
        &mut self.effect
    }

    fn constant(&mut self) {
        for position in 0..self.effect.entries.len() {
            let (limit, amount) = self.effect.entries[position];
            if amount != 0.0
                && let Some(row) = self.row(limit)
            {
                let row = &mut self.linear.rows[row as usize];
                row.lower -= amount;
                row.upper -= amount;
                row.is_forced = true;
            }
        }
        self.linear.base_gain -= self.effect.cost;
        self.effect.clear();
    }
}
