//! The forms of a value: a number, a list, a map of seasons, or `{base, profile, growth}`.

use super::findings::Reading;
use super::node::{Entry, Kind, Node};
use super::number::{cell_value, number};
use crate::model::calendar::Step;
use crate::model::change::Series;
use crate::model::names::{fold, suggestion};
use crate::model::schema::ColumnSpec;
use crate::model::when::When;
use crate::model::{Calendar, Period};
use crate::text::{amount, counted};

const FORMULA_KEYS: [&str; 3] = ["base", "profile", "growth"];

/// What a value may refer to.
#[derive(Clone, Copy)]
pub(crate) struct ValueReader<'a> {
    pub calendar: &'a Calendar,
    pub profiles: &'a [(String, Vec<f64>)],
}

impl ValueReader<'_> {
    pub fn series(self, node: &Node, spec: ColumnSpec) -> Reading<Series> {
        match &node.kind {
            Kind::Text(_) => Ok(vec![Some(cell_value(node, spec)?)]),
            _ if spec.step == Step::Once => Err(node.unexpected(&format!("`{}`", spec.name), "a single value")),
            Kind::List(items) => {
                self.check_length(node, &format!("`{}`", spec.name), items.len(), spec.step)?;
                let values: Vec<f64> = items.iter().map(|item| cell_value(item, spec)).collect::<Reading<_>>()?;
                Ok(values.into_iter().cycle().take(spec.step.count(self.calendar)).map(Some).collect())
            }
            Kind::Map(entries) => {
                let of_formula =
                    |e: &Entry| FORMULA_KEYS.contains(&&*e.key) && self.calendar.find_season(&e.key).is_none();
                if entries.iter().any(of_formula) {
                    self.formula(node, entries, spec)
                } else {
                    self.by_season(node, entries, spec)
                }
            }
        }
    }

    pub fn check_length(self, node: &Node, what: &str, length: usize, step: Step) -> Reading<()> {
        let years = self.calendar.years();
        let seasons = self.calendar.seasons();
        let periods = self.calendar.period_count();
        let expected = match step {
            Step::Year if length == years => return Ok(()),
            Step::Year => format!("{years} (one a year)"),
            _ if length == seasons || length == periods => return Ok(()),
            _ if years == 1 => format!("{seasons} (one a season)"),
            _ => format!("{seasons} (one a season) or {periods} (one a period)"),
        };
        Err(node.place.says(format!("{what} has {}; expected {expected}", counted(length, "value"))))
    }

    fn by_season(self, node: &Node, entries: &[Entry], spec: ColumnSpec) -> Reading<Series> {
        if spec.step == Step::Year {
            let expected = "a value a year: a number, a list with one for each year, or `{base, growth}`";
            return Err(node.unexpected(&format!("`{}`", spec.name), expected));
        }
        let mut series = vec![None; self.calendar.period_count()];
        for entry in entries.iter().filter(|entry| &*entry.key != "note") {
            let seasons = self.calendar.find_seasons(&entry.key).ok_or_else(|| {
                let known = self.calendar.season_names().iter().chain(FORMULA_KEYS);
                entry.place.says(format!("there is no season `{}`", entry.key)).with_help(suggestion(&entry.key, known))
            })?;
            let value = cell_value(&entry.value, spec)?;
            for period in When::of_seasons(seasons).steps(Step::Period, self.calendar) {
                if series[period].replace(value).is_some() {
                    let season = self.calendar.season(Period::from_index(period));
                    return Err(entry.place.says(format!("the season `{season}` is given twice")));
                }
            }
        }
        Ok(series)
    }

    fn formula(self, node: &Node, entries: &[Entry], spec: ColumnSpec) -> Reading<Series> {
        let mut base = None;
        let mut profile = &[1.0][..];
        let mut growth = 0.0;
        for Entry { key, place, value } in entries {
            match &**key {
                "base" => base = Some(number(value, "base")?),
                "profile" => profile = self.profile(value, spec.step)?,
                "growth" => {
                    growth = number(value, "growth")?;
                    if growth < -1.0 {
                        return Err(value
                            .unexpected("`growth`", "-100% or more")
                            .with_help("write 5 per cent as `5%`"));
                    }
                }
                "note" => {}
                _ => {
                    let error = place.says(format!("a value with `base`, `profile` and `growth` has no `{key}`"));
                    return Err(error.with_help(suggestion(key, FORMULA_KEYS)));
                }
            }
        }
        let base = base.ok_or_else(|| node.place.says(format!("`{}` has no `base` to start from", spec.name)))?;
        let steps_a_year = spec.step.count(self.calendar) / self.calendar.years();
        let at = |step: usize| {
            let value = base * profile[step % profile.len()] * (1.0 + growth).powi((step / steps_a_year) as i32);
            if spec.range.holds(value) {
                return Ok(Some(value));
            }
            let when = spec.step.describe(step, self.calendar);
            let expected = spec.range.expected();
            Err(node.place.says(format!("`{}` comes to {}{when}; expected {expected}", spec.name, amount(value))))
        };
        (0..spec.step.count(self.calendar)).map(at).collect()
    }
}

impl<'a> ValueReader<'a> {
    fn profile(self, node: &Node, step: Step) -> Reading<&'a [f64]> {
        let name = node.name("profile")?;
        let (_, values) = self.profiles.iter().find(|(known, _)| fold(known) == fold(name)).ok_or_else(|| {
            let known = self.profiles.iter().map(|(known, _)| known.as_str());
            node.place.says(format!("the model's `profiles` have no `{name}`")).with_help(suggestion(name, known))
        })?;
        self.check_length(node, &format!("the profile `{name}`"), values.len(), step)?;
        Ok(values)
    }
}
