//! Follows each of a model's values through the shocks that act on it, to the slot that will hold it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::factors::{Factors, Formula, operand};
use crate::finance::sites::site_costs;
use crate::model::calendar::Step;
use crate::model::change::{Selection, Target};
use crate::model::finance::FinanceKey;
use crate::model::schema::{Cell, Column, Range};
use crate::model::{Model, Period, ProductId};
use crate::network::Network;
use crate::plan::Design;
use crate::policy::query::{Binder, Query, Sum, Value};
use crate::shocks::Shocks;
use crate::shocks::shock::{Action, Shock};
use crate::stress::drawn::known_from;

#[derive(Clone, Copy, PartialEq)]
enum View {
    /// 0 where there is none.
    Value,
    /// 1 where there is a value, and elsewhere 0.
    Presence,
    /// As forecast at the start of this period.
    Forecast(Period),
}

pub(super) struct ShockBinder<'a> {
    model: &'a Model,
    design: &'a Design,
    shocks: &'a Shocks,
    /// By column: what acts on it, in order.
    acting: Vec<Vec<(&'a Shock, &'a Selection)>>,
    known_from: Vec<Option<Period>>,
    /// The periods that bring news of demand in later periods.
    demand_news: Vec<Period>,
    /// By product, later period, and how much such news has come.
    later_demand: FxHashMap<(ProductId, usize, usize), Sum>,
    slots: FxHashMap<Formula, u32>,
    /// The slots that may hold `unlimited`, which a plain product with 0 would spoil.
    unbounded: FxHashSet<u32>,
    pub factors: Factors,
}

impl<'a> ShockBinder<'a> {
    pub fn new(model: &'a Model, design: &'a Design, shocks: &'a Shocks) -> Self {
        let mut acting = vec![Vec::new(); Column::ALL.len()];
        for shock in &shocks.shocks {
            for (selection, column, _) in shock.columns(model) {
                acting[column as usize].push((shock, selection));
            }
        }
        let known_from = known_from(shocks, model, model);
        // A draw for one period says nothing of later ones, unless a shift can carry it there.
        let shifts = acting[Column::Demand as usize].iter().any(|(shock, _)| shock.action == Action::Shift);
        let lasting = acting[Column::Demand as usize].iter().filter(|(shock, _)| shifts || shock.step != Step::Period);
        let mut demand_news: Vec<Period> =
            lasting.flat_map(|(shock, _)| &known_from[shock.draws(model.calendar())]).flatten().copied().collect();
        demand_news.sort();
        Self {
            model,
            design,
            shocks,
            acting,
            known_from,
            demand_news,
            later_demand: FxHashMap::default(),
            slots: FxHashMap::default(),
            unbounded: FxHashSet::default(),
            factors: Factors::default(),
        }
    }

    fn slot(&mut self, formula: Formula) -> u32 {
        *self.slots.entry(formula).or_insert_with_key(|formula| {
            self.factors.formulas.push(formula.clone());
            self.factors.formulas.len() as u32
        })
    }

    fn acted_on(&mut self, value: Value, action: Action, draw: usize, range: Range) -> Value {
        match (action, range) {
            (Action::Scale, _) if value.base == 0.0 => Value::constant(0.0),
            (Action::Scale, Range::Amount | Range::Limit)
                if value.base.is_finite() && !self.unbounded.contains(&value.slot) =>
            {
                Value { base: value.base, slot: self.slot(Formula::Scaled { slot: value.slot, draw }) }
            }
            _ => {
                let slot = self.slot(Formula::Applied { value: operand(value), action, draw, range });
                if range == Range::Limit {
                    self.unbounded.insert(slot);
                }
                Value { base: 1.0, slot }
            }
        }
    }

    pub fn finance(&mut self, key: FinanceKey) -> Value {
        let acting = self.shocks.shocks.iter().filter(|shock| shock.targets.contains(&Target::Finance(key)));
        acting.fold(Value::constant(self.model.finance().get(key)), |value, shock| {
            self.acted_on(value, shock.action, shock.offset, key.spec().range)
        })
    }

    /// A column's value at one of its own steps.
    pub fn at_step(&mut self, column: Column, cell: Cell, step: usize) -> Value {
        self.value_after(self.acting[column as usize].len(), column, cell, step, View::Value)
    }

    /// A column's value in `period`, as it is expected at the start of `now`.
    pub fn expected(&mut self, column: Column, cell: Cell, period: Period, now: Period) -> Value {
        let view = if period == now { View::Value } else { View::Forecast(now) };
        self.value_after(self.acting[column as usize].len(), column, cell, period.index(), view)
    }

    pub fn is_shocked(&self, column: Column) -> bool {
        !self.acting[column as usize].is_empty()
    }

    /// The value once the first `count` of the column's shocks have acted.
    fn value_after(&mut self, count: usize, column: Column, cell: Cell, step: usize, view: View) -> Value {
        let spec = column.spec();
        let calendar = self.model.calendar();
        let Some(earlier) = count.checked_sub(1) else {
            let value = self.model.field_to_edit(column).get(cell, step);
            return Value::constant(if value.is_nan() {
                0.0
            } else if view == View::Presence {
                1.0
            } else {
                value
            });
        };
        let (shock, selection) = self.acting[column as usize][earlier];
        if !selection.alters(column, cell, self.model) || !selection.when.covers(spec.step, step, calendar) {
            return self.value_after(earlier, column, cell, step, view);
        }
        let draw = shock.draw(shock.series_of(column.table(), cell), spec.step, step, calendar);
        match (shock.action, view) {
            (_, View::Forecast(now)) if self.known_from[draw].is_none_or(|from| from > now) => {
                self.value_after(earlier, column, cell, step, view)
            }
            (Action::Shift, _) => {
                let season = step % calendar.seasons();
                let year: Vec<Value> = (0..calendar.seasons())
                    .map(|other| self.value_after(earlier, column, cell, step - season + other, view))
                    .collect();
                if year.iter().all(|&value| value == year[0]) {
                    return year[0];
                }
                let slot = self.slot(Formula::Shifted { year: year.into_iter().map(operand).collect(), season, draw });
                if spec.range == Range::Limit {
                    self.unbounded.insert(slot);
                }
                Value { base: 1.0, slot }
            }
            (_, View::Presence) => self.value_after(earlier, column, cell, step, view),
            (Action::Scale, _) => {
                let before = self.value_after(earlier, column, cell, step, view);
                self.acted_on(before, Action::Scale, draw, spec.range)
            }
            (action, _) => {
                let before = self.value_after(earlier, column, cell, step, view);
                let presence = self.value_after(earlier, column, cell, step, View::Presence);
                let value = self.acted_on(before, action, draw, spec.range);
                self.multiplied(value, presence)
            }
        }
    }

    fn multiplied(&mut self, a: Value, b: Value) -> Value {
        let base = a.base * b.base;
        match (a.slot, b.slot) {
            _ if base == 0.0 => Value::constant(0.0),
            (Value::UNIT, slot) | (slot, Value::UNIT) => Value { base, slot },
            (a, b) => Value { base, slot: self.slot(Formula::Product(a, b)) },
        }
    }
}

impl Binder for ShockBinder<'_> {
    fn sum(&mut self, query: Query, now: Period) -> Sum {
        let Query::LaterDemand(product, periods) = query else { return Sum(vec![self.value(query, now)]) };
        let mut sum = Sum::default();
        let news = self.demand_news.partition_point(|&news| news <= now);
        for period in periods {
            if !self.later_demand.contains_key(&(product, period, news)) {
                let mut wanted = Sum::default();
                let count = self.acting[Column::Demand as usize].len();
                for customer in self.model.customers() {
                    wanted.add(self.value_after(
                        count,
                        Column::Demand,
                        [customer.0, product.0, 0, 0],
                        period,
                        View::Forecast(now),
                    ));
                }
                self.later_demand.insert((product, period, news), wanted);
            }
            for &term in &self.later_demand[&(product, period, news)].0 {
                sum.add(term);
            }
        }
        sum
    }

    fn product(&mut self, a: Value, b: Value, _: Period) -> Value {
        self.multiplied(a, b)
    }

    fn capped(&mut self, value: Value, most: f64, _: Period) -> Value {
        if value.slot == Value::UNIT || most == 0.0 {
            return Value::constant(value.base.min(most));
        }
        let formula = Formula::Capped { slot: value.slot, most_bits: (most / value.base).to_bits() };
        Value { slot: self.slot(formula), ..value }
    }

    fn value(&mut self, query: Query, period: Period) -> Value {
        match query {
            Query::Cell(column, cell) => self.at_step(column, cell, period.index()),
            Query::LaterCell(column, cell, later) => self.expected(column, cell, later, period),
            Query::Availability(_, material) if self.model.catalogue.is_placeholder[material.index()] => {
                Value::constant(0.0)
            }
            Query::Availability(supplier, material) => {
                let cell = [supplier.0, material.0, 0, 0];
                let count = self.acting[Column::SupplyPrice as usize].len();
                let has_price = self.value_after(count, Column::SupplyPrice, cell, period.index(), View::Presence);
                let availability = self.at_step(Column::Availability, cell, period.index());
                self.multiplied(availability, has_price)
            }
            Query::HasLane(flow) => {
                Value::constant(f64::from(Network::new(self.model, self.design).activity(flow, period).has_lane))
            }
            Query::SiteCosts => Value::constant(site_costs(self.model, self.design, period).total()),
            Query::LaterDemand(..) => unreachable!("later demand is a sum"),
        }
    }
}
