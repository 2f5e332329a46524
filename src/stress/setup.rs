//! All that a stress test's summary and report say of its inputs. A shard carries it, so that merging needs no other file.

use std::path::PathBuf;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::answer::accounts::OutsideProfit;
use crate::model::change::{Operation, Target};
use crate::model::dates::Dates;
use crate::model::finance::FinanceKey;
use crate::model::names::Names;
use crate::model::{About, Calendar, Change, Finance, Model};
use crate::programme::Evaluation;
use crate::shocks::Shocks;

/// One plan with one response.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Entrant {
    pub plan: String,
    pub response: String,
    pub planned_gain: f64,
    pub planned_feasible: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct NamedShock {
    pub name: String,
    pub description: String,
}

/// What follows from the inputs, and so does not tell two tests apart. A shard may lack it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Derived {
    /// On the forecast.
    pub opening_stock_value: f64,
    /// By entrant: whether it would play the very same runs with more credit.
    pub ignores_credit: Vec<bool>,
    /// On the forecast, where the gain differs from profit by more than the opening stock.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub outside_profit: Option<OutsideProfit>,
    /// By period, where they are given so. One that is unlimited is `None`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub credit_limits: Option<Vec<Option<f64>>>,
    /// The shares of stock and of receivables in any borrowing base.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub advances: Option<[f64; 2]>,
}

impl Derived {
    /// From the first plan's evaluation on the forecast.
    pub(super) fn new(planned: &Evaluation, ignores_credit: Vec<bool>) -> Self {
        let model = planned.model();
        let outside = planned.outside_profit();
        let limits = planned.credit_limits().into_iter().map(|limit| limit.is_finite().then_some(limit));
        Self {
            opening_stock_value: outside.opening_stock,
            ignores_credit,
            outside_profit: (outside.opening_loans != 0.0 || outside.cash_items != 0.0).then_some(outside),
            credit_limits: model.has_credit_by_period().then(|| limits.collect()),
            advances: model.finance().advances(),
        }
    }

    pub fn outside_profit(&self) -> OutsideProfit {
        self.outside_profit
            .unwrap_or(OutsideProfit { opening_stock: self.opening_stock_value, ..OutsideProfit::default() })
    }
}

/// Its fields are part of the format of a shard.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Setup {
    pub seed: u64,
    /// As many as were asked for.
    pub runs: usize,
    pub entrants: Vec<Entrant>,
    pub shocks: Vec<NamedShock>,
    pub correlations: Vec<String>,
    pub shocks_are_built_in: bool,
    pub model: String,
    pub money_unit: Option<String>,
    pub quantity_unit: Option<String>,
    pub years: usize,
    pub first_year: i32,
    pub seasons: Vec<String>,
    pub seasons_are_named: bool,
    /// The `start` and the `step` of a dated calendar.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub dates: Option<(String, String)>,
    pub budget: Option<f64>,
    /// `None` where it is unlimited.
    pub credit_limit: Option<f64>,
    /// Each as it reads, with its what-if.
    pub changes: Vec<(String, Option<String>)>,
    pub sources: Vec<String>,
    #[serde(default)]
    pub derived: Derived,
}

impl Setup {
    pub(super) fn new(
        model: &Model,
        shocks: &Shocks,
        plan_sources: &[PathBuf],
        entrants: Vec<Entrant>,
        seed: u64,
        runs: usize,
    ) -> Self {
        let calendar = model.calendar();
        let finance = model.finance();
        let mut sources: Vec<String> = [model.sources(), shocks.sources(), plan_sources]
            .concat()
            .iter()
            .map(|path| path.to_string_lossy().into_owned())
            .collect();
        let mut seen = rustc_hash::FxHashSet::default();
        sources.retain(|source| seen.insert(source.clone()));
        Self {
            seed,
            runs,
            entrants,
            shocks: shocks
                .shocks
                .iter()
                .map(|shock| NamedShock { name: shock.name.clone(), description: shock.description.clone() })
                .collect(),
            correlations: shocks.correlations.clone(),
            shocks_are_built_in: shocks.is_built_in,
            model: model.name().into(),
            money_unit: model.about.money_unit.clone(),
            quantity_unit: model.about.quantity_unit.clone(),
            years: calendar.years(),
            first_year: calendar.year_number(0),
            seasons: calendar.season_names().iter().map(str::to_owned).collect(),
            seasons_are_named: calendar.has_named_seasons(),
            dates: calendar.dates().map(|dates| (dates.start.to_string(), dates.length.name().to_owned())),
            budget: finance.has_budget().then(|| finance.budget()),
            credit_limit: Some(finance.credit_limit()).filter(|limit| limit.is_finite()),
            changes: model.changes().iter().map(|change| (change.to_string(), change.what_if.clone())).collect(),
            sources,
            derived: Derived::default(),
        }
    }

    fn calendar(&self) -> Calendar {
        let dates = self.dates.as_ref().and_then(|(start, step)| Dates::stored(start, step));
        match dates.filter(|dates| dates.length.in_a_year() == self.seasons.len()) {
            Some(dates) => Calendar::dated(self.years, dates),
            None if self.seasons_are_named => {
                Calendar::named(self.years, self.first_year, Names::in_order(self.seasons.iter().map(String::as_str)))
            }
            None => Calendar::numbered(self.years, self.first_year, self.seasons.len()),
        }
    }

    /// A model with no tables, from which a report can take its names, labels and terms.
    pub(super) fn outline(&self) -> Model {
        let mut finance = Finance::default();
        finance.set(FinanceKey::Budget, self.budget);
        finance.set(FinanceKey::CreditLimit, Some(self.credit_limit.unwrap_or(f64::INFINITY)));
        if let Some([on_stock, on_receivables]) = self.derived.advances {
            finance.set(FinanceKey::AdvanceOnStock, Some(on_stock));
            finance.set(FinanceKey::AdvanceOnReceivables, Some(on_receivables));
        }
        let about = About {
            name: self.model.clone(),
            money_unit: self.money_unit.clone(),
            quantity_unit: self.quantity_unit.clone(),
            sources: self.sources.iter().map(PathBuf::from).collect(),
            ..About::default()
        };
        let change = |(description, what_if): &(String, Option<String>)| Change {
            target: Target::Finance(FinanceKey::Budget),
            operation: Operation::Scale(1.0),
            place: crate::error::Place::whole(description),
            description: description.clone(),
            what_if: what_if.clone(),
        };
        Model {
            about: Arc::new(about),
            calendar: Arc::new(self.calendar()),
            catalogue: Arc::default(),
            finance,
            fields: Vec::new(),
            derived: Arc::default(),
            changes: Arc::new(self.changes.iter().map(change).collect()),
            warnings: Arc::default(),
        }
    }
}
