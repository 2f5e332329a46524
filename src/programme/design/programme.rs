//! The rows and columns of the mixed-integer programme.

use rustc_hash::FxHashMap;

use super::labels::Label;
use crate::model::{LevelId, Model, Period, Site};
use crate::network::{Activity, Provider};
use crate::plan::{Design, Flow};
use crate::programme::effect::Effect;
use crate::programme::limit::{Bounds, Limit};
use crate::programme::units::Units;
use crate::simulate::state::State;

#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub label: Label,
    /// At least one is finite, and where both are they are equal.
    pub lower: f64,
    pub upper: f64,
    pub(super) is_money: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Meaning {
    Stands(Site, LevelId, Period),
    Open(Site, LevelId, Period),
    /// Building, opening or closing a site.
    SiteEvent,
    Flow(Flow, Period),
    /// Whether some of a harvest is left untaken.
    Switch,
    /// Any other quantity or sum.
    Amount,
}

#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub label: Label,
    /// What a unit adds to the gain.
    pub gain: f64,
    pub lower: f64,
    pub upper: f64,
    pub entries: Vec<(usize, f64)>,
    pub(super) meaning: Meaning,
    /// Its usual size. `None` for a decision on a site, which is 0 or 1.
    pub(super) unit: Option<f64>,
}

impl Column {
    pub fn is_whole(&self) -> bool {
        matches!(self.meaning, Meaning::Stands(..) | Meaning::Open(..) | Meaning::Switch)
    }

    /// What a design makes of a whole column.
    pub(super) fn under(&self, design: &Design) -> Option<f64> {
        let is_so = match self.meaning {
            Meaning::Stands(site, level, t) => design.level(site) == Some(level) && design.built(site) <= Some(t),
            Meaning::Open(site, level, t) => design.open_level(site, t) == Some(level),
            Meaning::SiteEvent | Meaning::Switch | Meaning::Flow(..) | Meaning::Amount => return None,
        };
        Some(if is_so { 1.0 } else { 0.0 })
    }
}

/// A level at which a site may be open, or may stand, in some period.
#[derive(Clone, Copy, Debug)]
pub(super) struct PossibleLevel {
    pub level: LevelId,
    /// The column that says whether it is so. `None` where that is certain.
    pub column: Option<usize>,
}

/// Maximises gain.
pub(crate) struct WholeProgramme<'a> {
    pub model: &'a Model,
    pub rows: Vec<Row>,
    pub columns: Vec<Column>,
    /// The sites that are not to be decided, and the design that gives them.
    pub(super) kept: &'a [Site],
    pub(super) kept_design: &'a Design,
    pub(super) units: Units,
    /// That of the column being made.
    pub(super) effect: Effect<'a>,
    pub(super) levels: FxHashMap<(Provider, Period), Vec<PossibleLevel>>,
    /// `None` for a limit that needs no row.
    pub(super) limits: FxHashMap<Limit, Option<usize>>,
    pub(super) initial: State,
    /// What every plan gains, whatever is decided.
    pub(super) fixed_gain: f64,
}

impl<'a> WholeProgramme<'a> {
    pub(super) fn empty(model: &'a Model, kept: &'a [Site], kept_design: &'a Design) -> Self {
        Self {
            model,
            rows: Vec::new(),
            columns: Vec::new(),
            kept,
            kept_design,
            units: Units::of(model),
            effect: Effect::new(model, None),
            levels: FxHashMap::default(),
            limits: FxHashMap::default(),
            initial: State::initial(model),
            fixed_gain: 0.0,
        }
    }

    pub(super) fn row(&mut self, label: Label, bounds: Option<Bounds>) -> Option<usize> {
        let Bounds { lower, upper } = bounds?;
        self.rows.push(Row { label, lower, upper, is_money: false });
        Some(self.rows.len() - 1)
    }

    /// The row of a limit that no site provides, made when it is first needed.
    pub(super) fn row_of(&mut self, limit: Limit) -> Option<usize> {
        if let Some(&row) = self.limits.get(&limit) {
            return row;
        }
        let bounds = limit.bounds(self.model, &self.initial);
        let row = bounds.and_then(|_| self.row(Label::of_limit(limit)?, bounds));
        if let Some(row) = row {
            self.rows[row].is_money = limit.is_money();
        }
        self.limits.insert(limit, row);
        row
    }

    /// Makes the effect a column with no upper bound.
    pub(super) fn column(&mut self, label: Label, meaning: Meaning, unit: Option<f64>) -> usize {
        let column = self.columns.len();
        let gain = 0.0 - self.effect.cost;
        self.columns.push(Column { label, gain, lower: 0.0, upper: f64::INFINITY, entries: Vec::new(), meaning, unit });
        for position in 0..self.effect.entries.len() {
            let (limit, coefficient) = self.effect.entries[position];
            if coefficient != 0.0 {
                let row = self.row_of(limit);
                self.enter(row, column, coefficient);
            }
        }
        self.effect.clear();
        column
    }

    /// The column must not be in the row yet.
    pub(super) fn enter(&mut self, row: Option<usize>, column: usize, coefficient: f64) {
        if let Some(row) = row
            && coefficient != 0.0
        {
            self.columns[column].entries.push((row, coefficient));
        }
    }

    pub(super) fn flow_column(&mut self, label: Label, flow: Flow, activity: &Activity) -> usize {
        self.effect.flow(flow, activity, 1.0);
        let unit = self.units.of_activity(self.model, activity);
        self.column(label, Meaning::Flow(flow, activity.start.period), Some(unit))
    }

    /// Makes the effect a fact.
    pub(super) fn constant(&mut self) {
        for position in 0..self.effect.entries.len() {
            let (limit, amount) = self.effect.entries[position];
            if amount != 0.0
                && let Some(row) = self.row_of(limit)
            {
                self.rows[row].lower -= amount;
                self.rows[row].upper -= amount;
            }
        }
        self.fixed_gain -= self.effect.cost;
        self.effect.clear();
    }

    pub(super) fn possible_levels(&self, provider: Provider, period: Period) -> &[PossibleLevel] {
        self.levels.get(&(provider, period)).map_or(&[], Vec::as_slice)
    }

    /// A row that is at most the `size` of whichever level is there, and 0 while none is. Each size must be finite.
    pub(super) fn while_there(
        &mut self,
        label: Label,
        levels: &[PossibleLevel],
        size: impl Fn(LevelId) -> f64,
    ) -> Option<usize> {
        let certain = levels.iter().find(|possible| possible.column.is_none());
        let row = self.row(label, Bounds::at_most(certain.map_or(0.0, |certain| size(certain.level))));
        for possible in levels {
            if let Some(column) = possible.column {
                self.enter(row, column, -size(possible.level));
            }
        }
        row
    }
}
