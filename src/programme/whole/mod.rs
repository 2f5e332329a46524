//! The whole problem as one mixed-integer programme: sites and flows together, with no rule allowed to break.

mod goods;
mod scaling;
mod sites;

use std::ops::ControlFlow;

use rustc_hash::FxHashMap;

use super::linear::unit_near;
use super::solver::{Batch, Conclusion, News, branch};
use super::units::Units;
use crate::error::{Diagnostic, Result};
use crate::model::schema::Key;
use crate::model::{LevelId, Model, Period, ProductId, Site};
use crate::plan::{Design, Flow, Plan, SiteUse};
use crate::text::significant;
pub(crate) use scaling::Scaling;

/// Cbc's objective counts a usual sum of money as this many units, since it ignores improvements of under 1e-5 units.
const OBJECTIVE_UNITS: f64 = 1024.0;

/// What a row or a column stands for: a word, the names that it is for, and a period's or a year's number.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Label {
    pub word: &'static str,
    pub keys: Vec<(Key, u32)>,
    pub when: Option<u32>,
}

impl Label {
    fn new(word: &'static str, keys: &[(Key, u32)], period: impl Into<Option<Period>>) -> Self {
        Self { word, keys: keys.to_vec(), when: period.into().map(Period::number) }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub label: Label,
    /// At least one is finite, and where both are they are equal.
    pub lower: f64,
    pub upper: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Meaning {
    Stands(Site, LevelId, Period),
    Open(Site, LevelId, Period),
    Flow(Flow, Period),
    /// A stock, or a demand that is not met.
    Goods(ProductId),
    Money,
    /// Building, opening or closing a site.
    SiteEvent,
}

#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub label: Label,
    /// What a unit adds to the gain.
    pub gain: f64,
    pub lower: f64,
    pub upper: f64,
    pub entries: Vec<(usize, f64)>,
    meaning: Meaning,
}

impl Column {
    pub fn is_whole(&self) -> bool {
        matches!(self.meaning, Meaning::Stands(..) | Meaning::Open(..))
    }

    /// What a design makes of a whole column.
    fn under(&self, design: &Design) -> Option<f64> {
        let is_so = match self.meaning {
            Meaning::Stands(site, level, t) => design.level(site) == Some(level) && design.built(site) <= Some(t),
            Meaning::Open(site, level, t) => design.open_level(site, t) == Some(level),
            _ => return None,
        };
        Some(f64::from(u8::from(is_so)))
    }
}

/// Maximises gain.
pub(crate) struct Whole<'a> {
    pub model: &'a Model,
    pub rows: Vec<Row>,
    pub columns: Vec<Column>,
    /// The sites that are not to be decided, and the design that gives them.
    fixed: (&'a [Site], &'a Design),
    /// By period: the row of its cash. Empty where cash restricts nothing and costs nothing.
    cash: Vec<usize>,
    /// By site and period: each level at which it may be open, with that column.
    open: FxHashMap<(Site, Period), Vec<(LevelId, usize)>>,
}

impl<'a> Whole<'a> {
    /// The `kept` sites are as `design` has them.
    pub fn new(model: &'a Model, kept: &'a [Site], design: &'a Design) -> Self {
        let mut whole = Self {
            model,
            rows: Vec::new(),
            columns: Vec::new(),
            fixed: (kept, design),
            cash: Vec::new(),
            open: FxHashMap::default(),
        };
        whole.money();
        model.sites().for_each(|site| whole.site(site));
        goods::add(&mut whole);
        whole
    }

    fn row(&mut self, label: Label, lower: f64, upper: f64) -> usize {
        self.rows.push(Row { label, lower, upper });
        self.rows.len() - 1
    }

    fn at_most(&mut self, label: Label, upper: f64) -> Option<usize> {
        upper.is_finite().then(|| self.row(label, f64::NEG_INFINITY, upper))
    }

    fn column(&mut self, label: Label, meaning: Meaning, upper: f64) -> usize {
        self.columns.push(Column { label, gain: 0.0, lower: 0.0, upper, entries: Vec::new(), meaning });
        self.columns.len() - 1
    }

    fn enter(&mut self, row: impl Into<Option<usize>>, column: usize, coefficient: f64) {
        let Some(row) = row.into().filter(|_| coefficient != 0.0) else { return };
        let entries = &mut self.columns[column].entries;
        match entries.iter_mut().rev().take(8).find(|(other, _)| *other == row) {
            Some((_, sum)) => *sum += coefficient,
            None => entries.push((row, coefficient)),
        }
    }

    /// Charges a unit of a column at the start of the period with this index. A negative cost is a receipt.
    fn pay(&mut self, column: usize, period: usize, cost: f64) {
        self.columns[column].gain -= cost;
        self.enter(self.cash.get(period).copied(), column, cost);
    }

    fn money(&mut self) {
        let finance = *self.model.finance();
        let periods = self.model.calendar().periods();
        if finance.credit_limit().is_infinite() && finance.interest_rate() == 0.0 {
            return;
        }
        for t in periods.clone() {
            let opening = if t == Period::FIRST { finance.budget() } else { 0.0 };
            let row = self.row(Label::new("cash", &[], t), opening, opening);
            self.cash.push(row);
        }
        for t in periods {
            let now = self.cash[t.index()];
            let next = self.cash.get(t.index() + 1).copied();
            let spare = self.column(Label::new("spare_cash", &[], t), Meaning::Money, f64::INFINITY);
            self.enter(now, spare, 1.0);
            self.enter(next, spare, -1.0);
            let debt = self.column(Label::new("debt", &[], t), Meaning::Money, finance.credit_limit());
            self.enter(now, debt, -1.0);
            self.enter(next, debt, 1.0);
            self.pay(debt, t.index() + 1, finance.interest_rate());
        }
    }

    /// Holds the flow tables that a plan gives at its quantities. Its design must be the fixed one.
    pub fn give_flows(&mut self, plan: &Plan) -> Result<()> {
        let mut given: FxHashMap<(Flow, Period), f64> = FxHashMap::default();
        for period in self.model.calendar().periods() {
            given.extend(
                plan.flows(period)
                    .iter()
                    .filter(|flow| flow.1 > 0.0)
                    .map(|(flow, quantity)| ((flow, period), quantity)),
            );
        }
        let discards: Vec<_> =
            given.keys().copied().filter(|(flow, _)| flow.table() == crate::FlowTable::Discards).collect();
        goods::add_discards(self, discards);
        for column in &mut self.columns {
            let Meaning::Flow(flow, period) = column.meaning else { continue };
            if !plan.missing.contains(&flow.table()) {
                let quantity = given.remove(&(flow, period)).unwrap_or(0.0);
                // Quantities that were rounded for a reader balance only to their last digit.
                let play = if significant(quantity, 7) == quantity { 0.0 } else { 1e-9 * quantity };
                column.lower = quantity - play;
                column.upper = quantity + play;
            }
        }
        let Some((flow, period)) = given.into_keys().min_by_key(|&(flow, period)| (period, flow)) else {
            return Ok(());
        };
        let table = flow.table().name();
        let when = self.model.calendar().label(period);
        let error = Diagnostic::new(format!(
            "the plan's {table} in {when} use a closed site, or a lane or demand that does not exist"
        ));
        Err(error.with_help("`evaluate` shows which; `--redo-flows` keeps only the design").into())
    }

    /// How far a bound from [`Whole::solve`] may be out, even where nothing is bought or sold.
    pub fn rounding(&self) -> f64 {
        1e-8 * Units::of(self.model).money
    }

    /// Searches from a feasible design, if there is one, and tells of better designs and of bounds on the gain.
    pub fn solve(
        mut self,
        start: Option<&Design>,
        mut listen: impl FnMut(News<Design>) -> ControlFlow<()>,
    ) -> Conclusion {
        let scaling = Scaling::of(&self, unit_near);
        scaling.apply(&mut self);
        let objective_unit = scaling.money / OBJECTIVE_UNITS;
        let mut rows = Batch::new();
        for row in &self.rows {
            rows.push((row.lower, row.upper), 0.0, []);
        }
        let mut columns = Batch::new();
        for column in &self.columns {
            columns.push((column.lower, column.upper), -column.gain / objective_unit, column.entries.iter().copied());
        }
        // Whether a site is built at all decides most.
        let priority = |column: &Column| match column.meaning {
            Meaning::Stands(.., t) if t == self.model.calendar().last() => 1,
            Meaning::Stands(..) => 2,
            Meaning::Open(..) => 3,
            _ => 0,
        };
        let start = start.map(|design| self.columns.iter().map(|column| column.under(design).unwrap_or(0.0)).collect());
        branch(
            (columns, rows),
            self.columns.iter().map(priority).collect(),
            start,
            |News { solution, bound, nodes }| {
                listen(News {
                    solution: solution.map(|values| self.design(&values)),
                    bound: bound.map(|cost| -cost * objective_unit),
                    nodes,
                })
            },
        )
    }

    fn design(&self, values: &[f64]) -> Design {
        let mut design = Design::existing(self.model);
        let periods = self.model.calendar().period_count();
        for (column, &value) in self.columns.iter().zip(values) {
            match column.meaning {
                Meaning::Stands(site, level, t) if value > 0.5 => {
                    design.slot(site).get_or_insert_with(|| SiteUse {
                        level,
                        built: Some(t),
                        open: vec![false; periods],
                    });
                }
                Meaning::Open(site, level, t) if design.level(site) == Some(level) => {
                    design.set_open(site, t, value > 0.5)
                }
                _ => {}
            }
        }
        self.fixed.0.iter().for_each(|&site| *design.slot(site) = self.fixed.1.site(site).cloned());
        design
    }
}
