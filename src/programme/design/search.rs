//! Branch and bound on the programme, and the designs that its solutions stand for.

use std::ops::ControlFlow;

use super::programme::{Column, Meaning, WholeProgramme};
use super::scaling::Scaling;
use crate::plan::{Design, SiteUse};
use crate::programme::solver::{Batch, Conclusion, News, branch};
use crate::programme::units::unit_near;

/// Cbc's objective counts a usual sum of money as this many units, since it ignores improvements of under 1e-5 units.
const OBJECTIVE_UNITS: f64 = 1024.0;

impl WholeProgramme<'_> {
    /// How far a bound from [`WholeProgramme::solve`] may be out, even where nothing is bought or sold.
    pub fn rounding(&self) -> f64 {
        1e-8 * self.units.money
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
            Meaning::Switch => 4,
            _ => 0,
        };
        let start =
            start.map(|design| self.columns.iter().map(|column| column.under(design).unwrap_or(f64::NAN)).collect());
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
        for &site in self.kept {
            *design.slot(site) = self.kept_design.site(site).cloned();
        }
        design
    }
}
