//! The rows and columns of one window.

use rustc_hash::FxHashMap;

use super::end_value::{EndValue, PIECES};
use super::penalties::{HEDGE_WEIGHT, weight};
use super::samples::{Lesson, mean_price};
use super::template::{Carried, Hedge, Template};
use crate::model::Period;
use crate::network::Resource;
use crate::plan::Flows;
use crate::programme::completion::{Breach, Task};
use crate::programme::limit::{Bounds, Limit, Variable};
use crate::programme::simplex::{Numbers, Pattern};
use crate::programme::solver::SOLVER_TOLERANCE;
use crate::programme::units::CoefficientRange;
use crate::simulate::news::News;

#[derive(Clone, Copy, Debug)]
pub(super) enum Row {
    /// All of its columns are in the window.
    Whole(Limit),
    /// Later columns share the limit, and the window's own must keep within it.
    Shared(Limit),
    /// What the window leaves is its target, plus the pieces above that, less those below.
    Carried(Carried),
}

/// Where a window puts a term of some limit.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Place {
    pub row: Option<u32>,
    pub carried_row: Option<u32>,
    /// What a unit of it takes from the gain of the periods beyond.
    pub price: f64,
}

impl Place {
    #[inline]
    pub fn rows(self) -> impl Iterator<Item = usize> {
        self.row.into_iter().chain(self.carried_row).map(|row| row as usize)
    }
}

/// An [`EndValue`], with its row and the first of its columns.
pub(super) struct PlacedValue {
    pub value: EndValue,
    pub row: usize,
    pub first_column: usize,
}

/// The column by which the supply margin of a row is drawn on.
pub(super) struct Margin {
    pub limit: Limit,
    pub row: usize,
    pub column: usize,
}

pub(super) struct Window {
    /// The first period that is not in it.
    pub end: Period,
    pub pattern: Pattern,
    /// For the forecast.
    pub numbers: Numbers,
    pub rows: Vec<Row>,
    pub row_units: Vec<f64>,
    /// For each of the first columns: its position among the template's candidates.
    pub candidates: Vec<usize>,
    pub varying: Vec<usize>,
    pub places: FxHashMap<Limit, Place>,
    pub end_values: Vec<PlacedValue>,
    /// The columns by which a rule is broken or a buffer drawn on.
    pub slacks: Vec<usize>,
    pub margins: Vec<Margin>,
}

impl Window {
    /// From the task's first period, with the numbers of its model.
    pub fn new(template: &Template, task: &Task<'_>, end: Period, lessons: &[Lesson]) -> Option<Self> {
        let is_in = |&position: &usize| template.candidates[position].last >= task.state.period;
        let count = template.candidates.partition_point(|candidate| candidate.first < end);
        let mut window = Self {
            end,
            pattern: Pattern::default(),
            numbers: Numbers::default(),
            rows: Vec::new(),
            row_units: Vec::new(),
            candidates: (0..count).filter(is_in).collect(),
            varying: Vec::new(),
            places: FxHashMap::default(),
            end_values: Vec::new(),
            slacks: Vec::new(),
            margins: Vec::new(),
        };
        window.add_rows(template, task.state.period, lessons);
        window.scale_rows(template);
        window.add_candidates(template);
        window.add_slacks(template, task);
        window.add_pieces();
        let mut numbers = window.numbers.clone();
        window.fill(template, task, &News::default(), &mut numbers, &mut Vec::new())?;
        Some(Self { numbers, ..window })
    }

    fn add_rows(&mut self, template: &Template, first: Period, lessons: &[Lesson]) {
        let end = self.end;
        let mut carried_rows: FxHashMap<Carried, Option<u32>> = FxHashMap::default();
        for &(limit, _) in self.candidates.iter().flat_map(|&position| &template.candidates[position].entries) {
            if self.places.contains_key(&limit) {
                continue;
            }
            let mut place = Place::default();
            let row = match template.rows.get(&limit) {
                None => None,
                // The bill for a harvest that closes late in some futures is past in the others.
                Some(_) if matches!(limit, Limit::Cash(period) if period < first) => None,
                Some(&latest) if latest < end => Some(Row::Whole(limit)),
                Some(_) => {
                    place.price = mean_price(lessons, limit);
                    is_a_ceiling(limit).then_some(Row::Shared(limit))
                }
            };
            place.row = row.map(|_| self.rows.len() as u32);
            self.rows.extend(row);
            if let Some(carried) = template.carried(limit, end) {
                carried_rows.entry(carried).or_insert_with(|| {
                    let value = EndValue::learn(template, lessons, carried, end)?;
                    self.end_values.push(PlacedValue { value, row: self.rows.len(), first_column: 0 });
                    self.rows.push(Row::Carried(carried));
                    Some(self.rows.len() as u32 - 1)
                });
            }
            self.places.insert(limit, place);
        }
        // A constant may count towards what is carried through a row that none of the window's columns is in.
        for &limit in template.rows.keys() {
            if let Some(&row) = template.carried(limit, end).and_then(|carried| carried_rows.get(&carried)) {
                self.places.entry(limit).or_default().carried_row = row;
            }
        }
        self.numbers.rows = vec![Bounds::FREE; self.rows.len()];
    }

    fn scale_rows(&mut self, template: &Template) {
        let mut ranges = vec![CoefficientRange::EMPTY; self.rows.len()];
        for candidate in self.candidates.iter().map(|&position| &template.candidates[position]) {
            for (limit, coefficient) in &candidate.entries {
                self.places[limit].rows().for_each(|row| ranges[row].include(coefficient * candidate.unit));
            }
        }
        let unit = |(row, range): (&Row, CoefficientRange)| match *row {
            Row::Whole(limit) | Row::Shared(limit) if limit.is_money() => template.units.money,
            Row::Carried(Carried::Cash) => template.units.money,
            _ => range.unit(),
        };
        self.row_units = self.rows.iter().zip(ranges).map(unit).collect();
    }

    fn add_candidates(&mut self, template: &Template) {
        for (column, &position) in self.candidates.iter().enumerate() {
            let candidate = &template.candidates[position];
            let mut rows: Vec<u32> = candidate
                .entries
                .iter()
                .flat_map(|(limit, _)| self.places[limit].rows())
                .map(|row| row as u32)
                .collect();
            rows.sort_unstable();
            rows.dedup();
            self.pattern.push(rows);
            self.varying.extend(candidate.varies.then_some(column));
        }
        let mut numbers = std::mem::take(&mut self.numbers);
        numbers.elements = vec![0.0; self.pattern.rows.len()];
        for (column, &position) in self.candidates.iter().enumerate() {
            let candidate = &template.candidates[position];
            let elements = &mut numbers.elements[self.pattern.span(column)];
            let later_cost = self.scale_entries(column, &candidate.entries, candidate.unit, elements).unwrap_or(0.0);
            numbers.costs.push((candidate.cost + later_cost) * candidate.unit / template.units.money);
            numbers.uppers.push(candidate.upper / candidate.unit);
        }
        self.numbers = numbers;
    }

    /// Each is counted in the unit of its row.
    fn add_slacks(&mut self, template: &Template, task: &Task<'_>) {
        let of_resource = |resource| template.worth.of_resource(resource, task.model, &template.units);
        let before_any_news = Task { knows_today: false, ..*task };
        for row in 0..self.rows.len() {
            let (Row::Whole(limit) | Row::Shared(limit)) = self.rows[row] else { continue };
            let (breach, sign, worth) = match limit {
                Limit::Use(resource @ Resource::MinimumStock(_), _) => {
                    (Breach::MinimumStock, 1.0, of_resource(resource))
                }
                Limit::LeastUse(resource) => (Breach::OutsourceShare, 1.0, of_resource(resource)),
                Limit::SafetyStock(product, _) if template.hedge == Hedge::RequiredDemand => {
                    let cost = HEDGE_WEIGHT * template.worth.of_item(product.into());
                    self.add_column(row, 1.0, cost * self.row_units[row] / template.units.money);
                    continue;
                }
                Limit::SafetyStock(product, _) => (Breach::SafetyStock, 1.0, template.worth.of_item(product.into())),
                Limit::Reserve(_) | Limit::BaseReserve(_) => (Breach::CashReserve, -1.0, 1.0),
                Limit::Use(resource, _) | Limit::YearlyUse(resource, _) if before_any_news.margin(limit).is_some() => {
                    self.margins.push(Margin { limit, row, column: self.pattern.columns() });
                    (Breach::SupplyMargin, -1.0, of_resource(resource))
                }
                _ => continue,
            };
            self.slacks.push(self.pattern.columns());
            self.add_column(row, sign, weight(breach) * worth * self.row_units[row] / template.units.money);
        }
    }

    /// Their costs and bounds come with the other numbers.
    fn add_pieces(&mut self) {
        for position in 0..self.end_values.len() {
            self.end_values[position].first_column = self.pattern.columns();
            for sign in PIECES {
                self.add_column(self.end_values[position].row, sign, 0.0);
            }
        }
    }

    fn add_column(&mut self, row: usize, element: f64, cost: f64) {
        self.pattern.push([row as u32]);
        self.numbers.elements.push(element);
        self.numbers.costs.push(cost);
        self.numbers.uppers.push(f64::INFINITY);
    }

    /// Adds a column's scaled entries to its `elements`, and returns what a unit takes from the gain of later periods.
    /// `None` where the window has no place for one of them.
    #[inline]
    pub fn scale_entries(
        &self,
        column: usize,
        entries: &[(Limit, f64)],
        unit: f64,
        elements: &mut [f64],
    ) -> Option<f64> {
        let rows = &self.pattern.rows[self.pattern.span(column)];
        let mut later_cost = 0.0;
        for (limit, coefficient) in entries.iter().filter(|(_, coefficient)| *coefficient != 0.0) {
            let place = self.places.get(limit)?;
            later_cost += place.price * coefficient;
            for row in place.rows() {
                let position = rows.iter().position(|&other| other as usize == row)?;
                elements[position] += coefficient * unit / self.row_units[row];
            }
        }
        Some(later_cost)
    }

    /// A solution's flows in so many periods from the first.
    pub fn flows(&self, template: &Template, values: &[f64], first: Period, periods: usize) -> Vec<Flows> {
        let mut flows = vec![Flows::default(); periods];
        for (&position, &value) in
            self.candidates.iter().zip(values).filter(|(_, value)| **value > SOLVER_TOLERANCE / 10.0)
        {
            let candidate = &template.candidates[position];
            if let Variable::Flow(flow, period) = candidate.variable
                && let Some(flows) = flows.get_mut(period.index() - first.index())
            {
                flows.add(flow, value * candidate.unit);
            }
        }
        flows
    }
}

/// Whether later columns can only add to what a row counts, so that it limits the earlier ones by themselves.
fn is_a_ceiling(limit: Limit) -> bool {
    match limit {
        Limit::Balance(stock, _) => stock.is_demand(),
        Limit::Use(Resource::MinimumStock(_), _) => false,
        Limit::Use(..) | Limit::YearlyUse(..) | Limit::MostUse(_) | Limit::Closed(..) => true,
        Limit::ShelfLife(..) | Limit::LeastUse(_) | Limit::MustTake(..) | Limit::SafetyStock(..) => false,
        Limit::Cash(_) | Limit::Base(_) | Limit::Profit(_) | Limit::Gap(_) => false,
        Limit::Reserve(_) | Limit::BaseReserve(_) => false,
    }
}
