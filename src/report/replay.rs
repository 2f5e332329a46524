//! One run of a stress test with its draws, and several responses to the same events side by side.

use serde_json::{Map, Value, json};

use super::columns::{aligned, cells};
use super::comparison::{Case, stacked};
use super::cover::{Cover, Kind};
use super::json::pretty;
use super::phrases::{Money, add_profits, works_or_breaks};
use super::table::{Report, Table};
use crate::error::Result;
use crate::model::calendar::Step;
use crate::model::{Calendar, Period};
use crate::programme::Evaluation;
use crate::shocks::shock::{Action, Shock};
use crate::stress::Replay;
use crate::text::{amount, listed, percent};

const MOST_DRAW_ROWS: usize = 8;

/// The table `draws` always has these columns of names.
const FIRST_KEYS: [&str; 7] = ["supplier", "material", "plant", "dc", "level", "customer", "product"];
/// It ends with those of these that some draw has. A cash item's is `name`.
const LATER_KEYS: [&str; 9] = ["item", "recipe", "resource", "quality", "from", "to", "name", "loan", "instalment"];

/// Evaluations of the same events, such as [`crate::respond`] gives, to be shown together.
#[derive(Clone, Copy, Debug)]
pub struct SideBySide<'a>(&'a [Evaluation]);

impl<'a> SideBySide<'a> {
    /// A single evaluation is shown just as it is by itself.
    pub fn new(evaluations: &'a [Evaluation]) -> Self {
        Self(evaluations)
    }

    /// A row for each.
    pub fn summary(&self) -> String {
        let [first, _, ..] = self.0 else { return self.0.iter().map(Evaluation::summary).collect() };
        let money = Money::for_sums_up_to(first.outcome().final_value, first.model());
        let mut rows =
            vec![cells!["Plan", "Response", "Verdict", "Gain", "Lowest cash", "Funding gap", "Demand met", "Waste"]];
        for evaluation in self.0 {
            let outcome = evaluation.outcome();
            let verdict = works_or_breaks(&outcome.broken_rules());
            let [gain, lowest, gap] =
                [outcome.gain, outcome.lowest_cash, outcome.funding_gap].map(|sum| money.bare(sum));
            let plan = evaluation.plan().name();
            let response = evaluation.response().unwrap_or_default();
            let waste = amount((outcome.waste * 100.0).round() / 100.0);
            rows.push(cells![plan, response, verdict, gain, lowest, gap, percent(outcome.fill_rate), waste]);
        }
        add_profits(&mut rows, self.0.iter().map(|evaluation| evaluation.outcome().profit()), money);
        let caveat = if self.0.iter().all(|e| e.outcome().is_feasible()) {
            ""
        } else {
            "\nThe gain of one that breaks a rule is on paper only.\n"
        };
        aligned(&rows, 3) + caveat
    }

    /// `results`, a list of their documents.
    pub fn to_json(&self) -> String {
        pretty(&self.document())
    }

    fn document(&self) -> Value {
        match self.0 {
            [only] => json!(only.document()),
            several => json!({"results": several.iter().map(Evaluation::document).collect::<Vec<_>>()}),
        }
    }

    /// Their tables one below another, told apart by the columns `plan` and `response`.
    ///
    /// # Errors
    /// Only on an internal fault.
    pub fn report(&self) -> Result<Report> {
        let first = match self.0 {
            [] => return Ok(Report::default()),
            [only] => return only.report(),
            [first, ..] => first,
        };
        let working = self.0.iter().filter(|evaluation| evaluation.outcome().is_feasible()).count();
        let verdict = format!("{working} of the {} ways of meeting these events break no rule.", self.0.len());
        let cover = Cover::new(Kind::Comparison, "responses", first.model(), verdict);
        let case = |evaluation: &'a Evaluation| Case {
            evaluation,
            label: evaluation.response(),
            flows: evaluation.response().unwrap_or("as written"),
        };
        stacked(cover, "response", &self.0.iter().map(case).collect::<Vec<_>>())
    }
}

struct Draw<'a> {
    shock: &'a Shock,
    series: usize,
    step: usize,
    value: f64,
}

impl Draw<'_> {
    /// Its position in the calendar.
    fn year(&self, calendar: &Calendar) -> Option<usize> {
        let year = if self.shock.step == Step::Period { self.step / calendar.seasons() } else { self.step };
        (self.shock.step != Step::Once).then_some(year)
    }

    fn period(&self) -> Option<i64> {
        (self.shock.step == Step::Period).then(|| Period::from_index(self.step).number().into())
    }
}

impl Replay {
    fn draws(&self) -> Vec<Draw<'_>> {
        let mut draws = Vec::new();
        for shock in &self.shocks.shocks {
            for (n, &value) in self.draws[shock.draws(&self.shocks.made_for.1)].iter().enumerate() {
                let value = if shock.action == Action::Shift { value.round() } else { value };
                draws.push(Draw { shock, series: n % shock.series_count(), step: n / shock.series_count(), value });
            }
        }
        draws
    }

    fn names(&self, shock: &Shock, series: usize) -> Vec<(&'static str, &str)> {
        shock
            .names_of(series)
            .into_iter()
            .map(|(key, number)| (key.name(), self.shocks.made_for.0.names(key).get(number)))
            .collect()
    }

    /// The run as `evaluate` would show it, and then its draws.
    pub fn summary(&self) -> String {
        let draws = self.draws();
        let mut rows = Vec::new();
        for shock in &self.shocks.shocks {
            for series in 0..shock.series_count().min(MOST_DRAW_ROWS) {
                let own: Vec<&Draw<'_>> =
                    draws.iter().filter(|draw| std::ptr::eq(draw.shock, shock) && draw.series == series).collect();
                let names: Vec<&str> = self.names(shock, series).into_iter().map(|(_, name)| name).collect();
                rows.push(cells![shock.name, names.join(", "), self.series_text(&own)]);
            }
            rows.extend(
                (shock.series_count() > MOST_DRAW_ROWS).then(|| cells![shock.name, "…", "`--json` has them all"]),
            );
        }
        format!(
            "{}\nThe draws of run {}, seed {}\n{}",
            SideBySide(&self.evaluations).summary(),
            self.run,
            self.seed,
            aligned(&rows, 3)
        )
    }

    /// Every draw where there are few; otherwise those that leave things as they were are passed over.
    fn series_text(&self, draws: &[&Draw<'_>]) -> String {
        let text = |draw: &&Draw<'_>| {
            format!("{}{}", amount(draw.value), draw.shock.step.describe(draw.step, &self.shocks.made_for.1))
        };
        let acts = |draw: &&&Draw<'_>| {
            draws.len() <= 6
                || draw.shock.action == Action::Set
                || draw.value != f64::from(draw.shock.action == Action::Scale)
        };
        let shown: Vec<String> = draws.iter().filter(acts).map(text).collect();
        if shown.is_empty() { "no change".into() } else { listed(shown, 6) }
    }

    /// The JSON of `evaluate`, with `run`, `seed` and `draws`.
    pub fn to_json(&self) -> String {
        let draw = |draw: &Draw<'_>| {
            let names = self.names(draw.shock, draw.series).into_iter().map(|(key, name)| (key, json!(name)));
            let calendar = &self.shocks.made_for.1;
            let year = draw.year(calendar).map(|year| calendar.year_number(year).into());
            let times =
                [("year", year), ("period", draw.period())].into_iter().filter_map(|(key, n)| Some((key, json!(n?))));
            let fields = [("shock", json!(draw.shock.name))]
                .into_iter()
                .chain(names)
                .chain(times)
                .chain([("value", json!(draw.value))]);
            fields.map(|(key, value)| (key.to_owned(), value)).collect::<Map<_, _>>()
        };
        let mut document = SideBySide(&self.evaluations).document();
        document["run"] = json!(self.run);
        document["seed"] = json!(self.seed);
        document["draws"] = json!(self.draws().iter().map(draw).collect::<Vec<_>>());
        pretty(&document)
    }

    /// The tables of `evaluate`, and `draws`.
    ///
    /// # Errors
    /// Only on an internal fault.
    pub fn report(&self) -> Result<Report> {
        let mut report = SideBySide(&self.evaluations).report()?;
        let draws = self.draws();
        let name = |draw: &Draw<'_>, key: &str| {
            self.names(draw.shock, draw.series).into_iter().find(|name| name.0 == key).map(|name| name.1)
        };
        let mut table = Table::of(&draws).text("shock", |draw| draw.shock.name.as_str());
        for key in FIRST_KEYS {
            table = table.text(key, |draw| name(draw, key));
        }
        table = table
            .year(&self.shocks.made_for.1, |draw| draw.year(&self.shocks.made_for.1))
            .whole("period", Draw::period)
            .number("value", |draw| draw.value);
        for key in LATER_KEYS.into_iter().filter(|key| draws.iter().any(|draw| name(draw, key).is_some())) {
            table = table.text(key, |draw| name(draw, key));
        }
        report.add("draws", table)?;
        Ok(report.with_cover(|cover| {
            cover.seed = Some(self.seed);
            cover.title = format!("{}, in run {}", cover.title, self.run);
            cover.add_sources(self.shocks.sources());
        }))
    }
}
