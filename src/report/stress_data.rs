//! A stress test as JSON and as tidy tables.

use serde_json::{Map, Value, json};

use super::json::pretty;
use super::table::{Report, Table};
use crate::error::Result;
use crate::model::Period;
use crate::network::Rule;
use crate::stress::result::FAN;
use crate::stress::{Resilience, Run, Spread, StressResult};

fn figures(result: &Resilience) -> [(&'static str, Spread); 5] {
    let Resilience { gain, lowest_cash, funding_gap, fill_rate, waste, .. } = *result;
    [
        ("gain", gain),
        ("lowest_cash", lowest_cash),
        ("funding_gap", funding_gap),
        ("fill_rate", fill_rate),
        ("waste", waste),
    ]
}

fn of_results<'a, R>(rows: &'a [R], result: impl Fn(&'a R) -> &'a Resilience) -> Table<'a, R> {
    Table::of(rows).text("plan", |row| result(row).plan.as_str()).text("response", |row| result(row).response.as_str())
}

impl StressResult {
    /// Every figure of the summary, as one JSON document.
    pub fn to_json(&self) -> String {
        pretty(&self.document())
    }

    pub(super) fn document(&self) -> Value {
        let result = |result: &Resilience| {
            let mut fields = Map::new();
            let mut add = |name: &str, value: Value| fields.insert(name.into(), value);
            add("plan", json!(result.plan));
            add("response", json!(result.response));
            add("planned_gain", json!(result.planned_gain));
            add("planned_feasible", json!(result.planned_feasible));
            for (name, spread) in figures(result) {
                add(name, json!(spread));
            }
            add("broken", Rule::BREAKABLE.into_iter().map(|rule| (rule.name(), json!(result.broken(rule)))).collect());
            add("broken_any", json!(result.broken_any()));
            add("worst_runs", json!(result.worst_runs));
            add("usual_cash_period", json!(result.usual_crisis.map(Period::number)));
            add(
                "credit_to_cover",
                json!({"p95": result.cover[0], "p99": result.cover[1], "is_enough": result.ignores_credit}),
            );
            add(
                "drivers",
                self.setup
                    .shocks
                    .iter()
                    .zip(&result.drivers)
                    .map(|(shock, share)| json!({"shock": shock.name, "share": share}))
                    .collect(),
            );
            if !std::ptr::eq(result, &self.results[0]) {
                let [mean, low, high] = result.gain_over(&self.results[0]);
                add("gain_over_first", json!({"mean": mean, "low": low, "high": high}));
            }
            fields
        };
        json!({
            "model": self.model.name(),
            "changes": self.model.changes().iter().map(ToString::to_string).collect::<Vec<_>>(),
            "shocks": self.setup.shocks.iter().map(|shock| json!({"name": shock.name, "description": shock.description})).collect::<Vec<_>>(),
            "opening_stock_value": self.setup.derived.opening_stock_value,
            "runs": self.runs,
            "partial": self.is_partial(),
            "seed": self.setup.seed,
            "results": self.results.iter().map(result).collect::<Vec<_>>(),
        })
    }

    /// The statistics, the drivers, a row for each run, and the quantiles by period if those were kept.
    ///
    /// # Errors
    /// Only on an internal fault.
    pub fn report(&self) -> Result<Report> {
        let mut report = Report::new(self.cover());
        let rows: Vec<_> = self
            .results
            .iter()
            .flat_map(|result| figures(result).map(|(name, spread)| (result, name, spread)))
            .collect();
        type Statistic = (&'static str, fn(&Spread) -> f64);
        let columns: [Statistic; 11] = [
            ("mean", |s| s.mean),
            ("se", |s| s.se),
            ("sd", |s| s.sd),
            ("min", |s| s.min),
            ("p5", |s| s.p5),
            ("p25", |s| s.p25),
            ("p50", |s| s.p50),
            ("p75", |s| s.p75),
            ("p95", |s| s.p95),
            ("max", |s| s.max),
            ("cvar5", |s| s.cvar5),
        ];
        let table = of_results(&rows, |row| row.0)
            .text("figure", |row| row.1)
            .whole("runs", |_| self.runs as i64)
            .flag("partial", |_| self.is_partial());
        report.add(
            "statistics",
            columns.into_iter().fold(table, |table, (name, of)| table.number(name, |row| of(&row.2))),
        )?;

        let rows: Vec<_> = self
            .results
            .iter()
            .flat_map(|result| self.setup.shocks.iter().zip(&result.drivers).map(move |pair| (result, pair)))
            .collect();
        report.add(
            "drivers",
            of_results(&rows, |row| row.0).text("shock", |row| row.1.0.name.as_str()).number("share", |row| *row.1.1),
        )?;

        let rows: Vec<(&Resilience, i64, &Run)> = self
            .results
            .iter()
            .flat_map(|result| result.runs().zip(1..).map(move |(run, n)| (result, n, run)))
            .collect();
        let table = of_results(&rows, |row| row.0)
            .whole("run", |row| row.1)
            .number("gain", |row| row.2.gain)
            .number("lowest_cash", |row| row.2.lowest_cash)
            .number("funding_gap", |row| row.2.funding_gap)
            .number("fill_rate", |row| row.2.fill_rate)
            .number("waste", |row| row.2.waste)
            .whole("out_of_cash_in", |row| row.2.out_of_cash().map(|period| i64::from(period.number())));
        report.add(
            "runs",
            Rule::BREAKABLE
                .into_iter()
                .fold(table, |table, rule| table.flag(&format!("breaks_{}", rule.name()), |row| row.2.breaks(rule))),
        )?;

        let mut rows = Vec::new();
        for result in &self.results {
            for (period, fans) in self.model.calendar().periods().zip(&result.by_period) {
                rows.extend(
                    ["low_cash", "stock"].into_iter().zip(fans).map(|(figure, fan)| (result, period, figure, fan)),
                );
            }
        }
        let table = of_results(&rows, |row| row.0).when(self.model.calendar(), |row| row.1).text("figure", |row| row.2);
        let table = FAN
            .iter()
            .enumerate()
            .fold(table, |table, (n, share)| table.number(&format!("p{:.0}", share * 100.0), |row| row.3[n]));
        report.add("quantiles", table)?;
        Ok(report)
    }
}
