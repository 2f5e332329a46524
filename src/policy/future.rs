//! One way for the world to turn out, and when each part of that becomes known.

use std::cell::OnceCell;

use crate::model::calendar::Step;
use crate::model::change::{Operation, Selection, Target};
use crate::model::field::Shape;
use crate::model::schema::{Blank, Cell, Column};
use crate::model::{Change, MaterialId, Model, Period, SupplierId};
use crate::simulate::news::News;
use crate::simulate::policy::Forecasts;

/// The surprises that turn a forecast into what really happens.
pub(crate) trait Surprises {
    /// When each becomes known; `None` for one that never touches anything.
    fn known_from(&self, actual: &Model) -> Vec<Option<Period>>;

    /// The forecast, with those surprises that are `known`.
    fn model_with(&self, known: &dyn Fn(usize) -> bool) -> Model;

    /// Whether one turns out just as forecast.
    fn changes_nothing(&self, surprise: usize) -> bool;

    /// Those that are `known`, in brief.
    fn news(&self, known: &dyn Fn(usize) -> bool) -> News;
}

/// Forecasts are made only when a policy asks for them.
pub(crate) struct Future<S> {
    pub actual: Model,
    surprises: S,
    timing: OnceCell<Timing>,
    /// By period: that of the latest surprise. Before any, the first period's.
    forecasts: Vec<OnceCell<Model>>,
}

struct Timing {
    /// By surprise.
    known_from: Vec<Option<Period>>,
    /// By period: whether one that changes something becomes known in it.
    is_surprised: Vec<bool>,
}

impl Timing {
    fn is_known(&self, surprise: usize, period: Period) -> bool {
        self.known_from[surprise].is_some_and(|from| from <= period)
    }
}

impl<S: Surprises> Future<S> {
    pub fn new(surprises: S) -> Self {
        let actual = surprises.model_with(&|_| true);
        let forecasts = vec![OnceCell::new(); actual.calendar().period_count()];
        Self { actual, surprises, timing: OnceCell::new(), forecasts }
    }

    fn timing(&self) -> &Timing {
        self.timing.get_or_init(|| {
            let known_from = self.surprises.known_from(&self.actual);
            let mut is_surprised = vec![false; self.forecasts.len()];
            for (surprise, from) in known_from.iter().enumerate() {
                if let Some(from) = from.filter(|_| !self.surprises.changes_nothing(surprise)) {
                    is_surprised[from.index()] = true;
                }
            }
            Timing { known_from, is_surprised }
        })
    }
}

impl<S: Surprises> Forecasts for Future<S> {
    fn at(&self, period: Period) -> &Model {
        let timing = self.timing();
        let latest = timing.is_surprised[..=period.index()].iter().rposition(|&is_surprised| is_surprised).unwrap_or(0);
        self.forecasts[latest].get_or_init(|| self.surprises.model_with(&|surprise| timing.is_known(surprise, period)))
    }

    fn has_news(&self, period: Period) -> bool {
        self.timing().known_from.contains(&Some(period))
    }

    fn is_surprised(&self, period: Period) -> bool {
        self.timing().is_surprised[period.index()]
    }

    fn news(&self, period: Period) -> News {
        self.surprises.news(&|surprise| self.timing().is_known(surprise, period))
    }

    fn can_be_wrong(&self) -> bool {
        true
    }
}

/// Calls `touch` with each selected cell and step of a column that an operation acts on, and the period in which that
/// shows. `gives_values` is whether it also acts on cells that have no value.
pub(crate) fn touches(
    [forecast, actual]: [&Model; 2],
    (selection, column, shape): (&Selection, Column, Shape),
    gives_values: bool,
    mut touch: impl FnMut(Cell, usize, Period),
) {
    let calendar = forecast.calendar();
    let step_kind = column.spec().step;
    // Each source has its own season, so an annual capacity shows at its own time.
    let shape = shape.union(forecast.catalogue.shape(column.table().keys(), |_| step_kind == Step::Year));
    let is_altered = |cell: &Cell| [forecast, actual].iter().any(|model| selection.alters(column, *cell, model));
    for cell in shape.cells().filter(is_altered) {
        let has_value = |step: usize| {
            gives_values || [forecast, actual].iter().any(|model| !model.field(column).get(cell, step).is_nan())
        };
        for step in selection.when.steps(step_kind, calendar).filter(|&step| has_value(step)) {
            let on_sale =
                |&period: &Period| actual.at(period).availability(SupplierId(cell[0]), MaterialId(cell[1])) > 0.0;
            let shows = match (step_kind, column) {
                (Step::Once, _) => Some(Period::FIRST),
                // A contract's terms are known when it is signed.
                (_, Column::MaxArea | Column::AreaCost | Column::Land) => {
                    Some(Period::from_index(step * calendar.seasons()))
                }
                (Step::Year, _) => {
                    calendar.periods().skip(step * calendar.seasons()).take(calendar.seasons()).find(on_sale)
                }
                // It is paid a period early.
                (_, Column::PlantInvestment | Column::DcInvestment) => Some(Period::from_index(step.saturating_sub(1))),
                (Step::Period, _) => Some(Period::from_index(step)),
            };
            shows.into_iter().for_each(|period| touch(cell, step, period));
        }
    }
}

pub(crate) fn keep_earliest(known: &mut Option<Period>, period: Period) {
    *known = Some(known.map_or(period, |known| known.min(period)));
}

/// Changes that come as surprises, each known as a whole from the first period that it touches.
pub(super) struct Unforeseen<'a> {
    pub forecast: &'a Model,
    pub changes: &'a [Change],
}

impl Surprises for Unforeseen<'_> {
    fn known_from(&self, actual: &Model) -> Vec<Option<Period>> {
        let first = |change: &Change| {
            let Target::Cells(selection) = &change.target else { return Some(Period::FIRST) };
            let mut first = None;
            for &column in &selection.columns {
                let gives_values = match change.operation {
                    Operation::Create(_) => true,
                    Operation::Set(_) => column.spec().blank != Blank::NoLane,
                    _ => false,
                };
                let speaks_of = |step| match &change.operation {
                    Operation::Set(series) | Operation::Create(series) => {
                        crate::model::change::value_at(series, step).is_some()
                    }
                    _ => true,
                };
                let cells = (selection, column, selection.shape(column, actual));
                touches([self.forecast, actual], cells, gives_values, |_, step, period| {
                    if speaks_of(step) {
                        keep_earliest(&mut first, period);
                    }
                });
            }
            first
        };
        self.changes.iter().map(first).collect()
    }

    fn model_with(&self, known: &dyn Fn(usize) -> bool) -> Model {
        self.forecast
            .with_checked_changes(self.changes.iter().enumerate().filter(|&(n, _)| known(n)).map(|(_, change)| change))
    }

    fn changes_nothing(&self, _: usize) -> bool {
        false
    }

    fn news(&self, _: &dyn Fn(usize) -> bool) -> News {
        News::default()
    }
}
