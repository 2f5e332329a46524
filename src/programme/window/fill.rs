//! Gives a window the numbers of one future.

use smallvec::{SmallVec, smallvec};

use super::build::{Margin, PlacedValue, Row, Window};
use super::end_value::Piece;
use super::template::Template;
use super::terms::{Given, add_terms};
use crate::programme::completion::Task;
use crate::programme::effect::Effect;
use crate::programme::limit::{Bounds, Limit};
use crate::programme::simplex::Numbers;
use crate::simulate::news::News;

impl Window {
    /// Turns the forecast's `numbers` into the task's, and lists the columns whose entries have `changed`.
    /// `None` where the task has a term that the window has no place for.
    pub fn fill(
        &self,
        template: &Template,
        task: &Task<'_>,
        news: &News,
        numbers: &mut Numbers,
        changed: &mut Vec<usize>,
    ) -> Option<()> {
        self.fill_columns(template, task, numbers, changed)?;
        self.fill_rows(template, task, numbers);
        self.keep_margins(task, numbers);
        self.fill_end_values(template, news, numbers);
        for (bounds, unit) in numbers.rows.iter_mut().zip(&self.row_units) {
            bounds.lower /= unit;
            bounds.upper /= unit;
        }
        Some(())
    }

    fn fill_columns(
        &self,
        template: &Template,
        task: &Task<'_>,
        numbers: &mut Numbers,
        changed: &mut Vec<usize>,
    ) -> Option<()> {
        let mut effect = Effect::new(task.model, Some(task.plan.design()));
        for &column in &self.varying {
            let candidate = &template.candidates[self.candidates[column]];
            effect.clear();
            let Some(upper) = add_terms(&mut effect, task, &template.worth, candidate.variable) else {
                numbers.uppers[column] = 0.0;
                continue;
            };
            let span = self.pattern.span(column);
            let mut elements: SmallVec<[f64; 32]> = smallvec![0.0; span.len()];
            let later_cost = self.scale_entries(column, &effect.entries, candidate.unit, &mut elements)?;
            numbers.costs[column] = (effect.cost + later_cost) * candidate.unit / template.units.money;
            numbers.uppers[column] = upper / candidate.unit;
            if numbers.elements[span.clone()] != elements[..] {
                numbers.elements[span].copy_from_slice(&elements);
                changed.push(column);
            }
        }
        Some(())
    }

    /// Not yet scaled.
    fn fill_rows(&self, template: &Template, task: &Task<'_>, numbers: &mut Numbers) {
        for (row, filled) in self.rows.iter().zip(&mut numbers.rows) {
            let bounds = match *row {
                Row::Shared(Limit::Balance(stock, period)) => {
                    stock.sale(task.model, period).and_then(|sale| Bounds::at_most(sale.most(sale.demand)))
                }
                Row::Whole(limit) | Row::Shared(limit) => template.hedge.bounds(task, limit),
                Row::Carried(carried) => carried.amount(task, self.end).and_then(Bounds::exactly),
            };
            *filled = bounds.unwrap_or(Bounds::FREE);
        }
        let mut given = Given::new(task, |limit, amount| {
            for row in self.places.get(&limit).into_iter().flat_map(|place| place.rows()) {
                numbers.rows[row].lower -= amount;
                numbers.rows[row].upper -= amount;
            }
        });
        given.add_shipments();
        for period in task.periods().take_while(|&period| period < self.end) {
            given.add_period(period);
        }
        // Goods on the way that a limit has no room for are turned away.
        for (row, bounds) in self.rows.iter().zip(&mut numbers.rows) {
            if let Row::Shared(_) | Row::Whole(Limit::Use(..) | Limit::Closed(..) | Limit::MostUse(_)) = row {
                bounds.upper = bounds.upper.max(0.0);
            }
        }
    }

    fn keep_margins(&self, task: &Task<'_>, numbers: &mut Numbers) {
        for &Margin { limit, row, column } in &self.margins {
            let upper = &mut numbers.rows[row].upper;
            let margin = task.margin(limit).filter(|_| upper.is_finite()).map_or(0.0, |share| share * upper.max(0.0));
            *upper -= margin;
            numbers.uppers[column] = margin / self.row_units[row];
        }
    }

    fn fill_end_values(&self, template: &Template, news: &News, numbers: &mut Numbers) {
        let features = news.around(self.end, template.model.calendar());
        for PlacedValue { value, row, first_column } in &self.end_values {
            let target = value.target(&features);
            numbers.rows[*row].lower -= target;
            numbers.rows[*row].upper -= target;
            let unit = self.row_units[*row];
            let is_limited = numbers.rows[*row].upper.is_finite();
            for (column, Piece { width, cost }) in (*first_column..).zip(value.pieces(&features)) {
                numbers.costs[column] = cost * unit / template.units.money;
                numbers.uppers[column] = if is_limited { width / unit } else { 0.0 };
            }
        }
    }
}
