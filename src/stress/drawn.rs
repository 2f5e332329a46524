//! A model as one run's draws leave it. It shares every column that no shock touches.

use crate::model::calendar::Step;
use crate::model::change::{Target, shifted_from};
use crate::model::{Model, Period};
use crate::policy::future::{Future, Surprises, keep_earliest, touches};
use crate::shocks::Shocks;
use crate::shocks::draws::of_run;
use crate::shocks::shock::{Action, Shock};
use crate::simulate::news::News;

pub(crate) struct Drawn<'a> {
    pub forecast: &'a Model,
    pub shocks: &'a Shocks,
    pub draws: &'a [f64],
}

/// When each draw becomes known: in the first period that it touches.
pub(crate) fn known_from(shocks: &Shocks, forecast: &Model, actual: &Model) -> Vec<Option<Period>> {
    let mut known = vec![None; shocks.draw_count()];
    for shock in &shocks.shocks {
        if shock.targets.iter().any(|target| matches!(target, Target::Finance(_))) {
            known[shock.offset] = Some(Period::FIRST);
        }
        for cells @ (_, column, _) in shock.columns(forecast) {
            let spec = column.spec();
            touches([forecast, actual], cells, shock.action.gives_values(spec), |cell, step, period| {
                keep_earliest(
                    &mut known[shock.draw(shock.series_of(column.table(), cell), spec.step, step, forecast.calendar())],
                    period,
                );
            });
        }
    }
    known
}

impl Surprises for Drawn<'_> {
    fn known_from(&self, actual: &Model) -> Vec<Option<Period>> {
        known_from(self.shocks, self.forecast, actual)
    }

    fn model_with(&self, known: &dyn Fn(usize) -> bool) -> Model {
        let mut model = self.forecast.clone();
        for shock in &self.shocks.shocks {
            if shock
                .draws(self.forecast.calendar())
                .any(|draw| known(draw) && !shock.action.changes_nothing(self.draws[draw]))
            {
                self.apply(shock, known, &mut model);
            }
        }
        model
    }

    fn changes_nothing(&self, draw: usize) -> bool {
        let shocks = &self.shocks.shocks;
        shocks[shocks.partition_point(|shock| shock.offset <= draw) - 1].action.changes_nothing(self.draws[draw])
    }

    /// A draw for one period says little of later ones, and is left out.
    fn news(&self, known: &dyn Fn(usize) -> bool) -> News {
        let calendar = self.forecast.calendar();
        let departure = |shock: &Shock, year: usize| {
            let usual = shock.distribution.at(0.0);
            let draws = (0..shock.series_count()).map(|series| shock.draw(series, Step::Year, year, calendar));
            let departures = draws.filter(|&draw| known(draw)).map(|draw| self.draws[draw] - usual);
            departures.sum::<f64>() / shock.series_count().max(1) as f64
        };
        let lasting = self.shocks.shocks.iter().filter(|shock| shock.step != Step::Period);
        News((0..calendar.years()).map(|year| lasting.clone().map(|shock| departure(shock, year)).collect()).collect())
    }
}

impl Drawn<'_> {
    fn apply(&self, shock: &Shock, known: &dyn Fn(usize) -> bool, model: &mut Model) {
        let calendar = self.forecast.calendar();
        for target in shock.targets.iter().filter(|_| known(shock.offset)) {
            if let Target::Finance(key) = *target {
                let old = model.finance.get(key);
                let draw = self.draws[shock.draw(0, Step::Once, 0, calendar)];
                let new = shock.action.applied(old, draw, key.spec().range);
                if new != old || shock.action == Action::Set {
                    model.finance.set(key, Some(new));
                }
            }
        }
        for (selection, column, shape) in shock.columns(self.forecast) {
            let spec = column.spec();
            let mut before = Vec::new();
            let series_of =
                |cell| selection.alters(column, cell, self.forecast).then(|| shock.series_of(column.table(), cell));
            let field = model.field_to_edit(column).edited(shape, series_of, |_, series, values| {
                values.clone_into(&mut before);
                for step in selection.when.steps(spec.step, calendar) {
                    let draw = shock.draw(series, spec.step, step, calendar);
                    let season = step % calendar.seasons();
                    values[step] = match shock.action {
                        _ if !known(draw) => continue,
                        Action::Shift => {
                            before[step - season
                                + shifted_from(season, self.draws[draw].round() as i64, calendar.seasons())]
                        }
                        _ if before[step].is_nan() && !shock.action.gives_values(spec) => continue,
                        action => action.applied(before[step], self.draws[draw], spec.range),
                    };
                }
            });
            model.set_field(column, field);
        }
    }
}

/// The model as one run's draws leave it. Runs are numbered from 1.
pub(crate) fn drawn_model(forecast: &Model, shocks: &Shocks, seed: u64, run: u64) -> Model {
    let draws = of_run(shocks, seed, run);
    Future::new(Drawn { forecast, shocks, draws: &draws }).actual
}
