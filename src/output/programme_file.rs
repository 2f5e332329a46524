//! The exact programme as an MPS or LP file, for any other solver.

use std::fmt::Write;
use std::ops::RangeInclusive;

use super::programme_names::Names;
use crate::error::Result;
use crate::model::{Model, Site};
use crate::plan::{Design, Plan};
use crate::programme::{Scaling, WholeProgramme};

/// The usual sizes of a flow or a sum that solvers handle as they are.
const SAFE_UNITS: RangeInclusive<f64> = 0.1..=1e6;

/// A kind of file for a mixed-integer programme.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ProgrammeFormat {
    /// Free MPS. It minimises minus the gain, since GLPK and Cbc read no other sense.
    Mps,
    /// CPLEX's LP format. It maximises the gain.
    Lp,
}

/// The text of the programme whose optimum is the best plan.
///
/// With a `plan`, its design and the flow tables that it gives are fixed, so the optimum is its completion
/// with no buffers.
///
/// # Errors
/// Where the plan was made for another model, or gives a flow that the programme has no column for.
pub fn export(model: &Model, plan: Option<&Plan>, format: ProgrammeFormat) -> Result<String> {
    plan.map(|plan| plan.check_fits(model)).transpose()?;
    let kept: Vec<Site> = model.sites().filter(|_| plan.is_some()).collect();
    let design = plan.map_or_else(|| Design::existing(model), |plan| plan.design().clone());
    let mut whole = WholeProgramme::new(model, &kept, &design)?;
    plan.map(|plan| whole.give_flows(plan)).transpose()?;
    let units = rescale_if_extreme(&mut whole);
    let names = Names::of(&whole);
    let columns: Vec<String> = whole.columns.iter().map(|column| names.of_label(&column.label)).collect();
    let mut legend = names.legend();
    for (name, unit) in columns.iter().zip(units).filter(|&(_, unit)| unit != 1.0) {
        legend.push(format!("{name} counts in units of {unit:e}"));
    }
    let named = Named {
        title: names.title(),
        legend,
        rows: whole.rows.iter().map(|row| names.of_label(&row.label)).collect(),
        columns,
        whole: &whole,
    };
    let mut text = String::new();
    // Writing to a string cannot fail.
    let _ = if format == ProgrammeFormat::Mps { named.mps(&mut text) } else { named.lp(&mut text) };
    Ok(text)
}

/// Restates the programme in powers of ten where its sizes would mislead a solver, and returns each column's unit.
fn rescale_if_extreme(whole: &mut WholeProgramme<'_>) -> Vec<f64> {
    let scaling = Scaling::of(whole, |size| libm::exp10(libm::log10(size).round()));
    if scaling.columns.iter().chain([&scaling.money]).all(|unit| SAFE_UNITS.contains(unit)) {
        return Vec::new();
    }
    scaling.apply(whole);
    scaling.columns
}

/// The shortest text that reads back to the same number.
fn number(value: f64) -> String {
    if value == 0.0 || (1e-4..1e15).contains(&value.abs()) { (value + 0.0).to_string() } else { format!("{value:e}") }
}

struct Named<'a> {
    whole: &'a WholeProgramme<'a>,
    title: String,
    legend: Vec<String>,
    rows: Vec<String>,
    columns: Vec<String>,
}

impl Named<'_> {
    /// Each row's name, its sense in MPS and in LP, and its right-hand side.
    fn rows(&self) -> impl Iterator<Item = (&str, char, &str, f64)> {
        self.rows.iter().zip(&self.whole.rows).map(|(name, row)| match (row.lower.is_finite(), row.upper.is_finite()) {
            (true, true) => (name.as_str(), 'E', "=", row.upper),
            (true, false) => (name.as_str(), 'G', ">=", row.lower),
            (false, _) => (name.as_str(), 'L', "<=", row.upper),
        })
    }

    fn mps(&self, out: &mut String) -> std::fmt::Result {
        writeln!(out, "* The objective is minus the gain, and is to be minimised.")?;
        self.legend.iter().try_for_each(|line| writeln!(out, "* {line}"))?;
        // Without the last word, Cbc takes a line with short names for one in fixed columns.
        writeln!(out, "NAME {} FREE\nROWS\n N minus_gain", self.title)?;
        self.rows().try_for_each(|(name, sense, ..)| writeln!(out, " {sense} {name}"))?;
        writeln!(out, "COLUMNS")?;
        let columns = || self.columns.iter().zip(&self.whole.columns);
        for is_whole in [true, false] {
            writeln!(out, " MARKER 'MARKER' '{}'", if is_whole { "INTORG" } else { "INTEND" })?;
            for (name, column) in columns().filter(|(_, column)| column.is_whole() == is_whole) {
                writeln!(out, " {name} minus_gain {}", number(-column.gain))?;
                column
                    .entries
                    .iter()
                    .try_for_each(|&(row, value)| writeln!(out, " {name} {} {}", self.rows[row], number(value)))?;
            }
        }
        writeln!(out, "RHS")?;
        self.rows()
            .filter(|row| row.3 != 0.0)
            .try_for_each(|(name, .., limit)| writeln!(out, " limit {name} {}", number(limit)))?;
        writeln!(out, "BOUNDS")?;
        for (name, column) in columns() {
            let bounds = [("LO", column.lower, column.lower != 0.0), ("UP", column.upper, column.upper.is_finite())];
            let bounds = if column.lower == column.upper { &[("FX", column.upper, true)][..] } else { &bounds };
            for (kind, value, _) in bounds.iter().filter(|bound| bound.2) {
                writeln!(out, " {kind} bound {name} {}", number(*value))?;
            }
        }
        writeln!(out, "ENDATA")
    }

    /// One term a line, since readers limit a line's length. A sum must have a term.
    fn sum(&self, out: &mut String, terms: &[(usize, f64)]) -> std::fmt::Result {
        if terms.is_empty() {
            return writeln!(out, "   0 {}", self.columns.first().map_or("nothing", String::as_str));
        }
        let sign = |value: f64| if value < 0.0 { '-' } else { '+' };
        terms.iter().try_for_each(|&(column, value)| {
            writeln!(out, "   {} {} {}", sign(value), number(value.abs()), self.columns[column])
        })
    }

    fn lp(&self, out: &mut String) -> std::fmt::Result {
        let mut terms = vec![Vec::new(); self.rows.len()];
        for (at, column) in self.whole.columns.iter().enumerate() {
            column.entries.iter().for_each(|&(row, value)| terms[row].push((at, value)));
        }
        writeln!(out, "\\ {}", self.title)?;
        self.legend.iter().try_for_each(|line| writeln!(out, "\\ {line}"))?;
        writeln!(out, "Maximize\n gain:")?;
        let gains =
            self.whole.columns.iter().enumerate().filter(|(_, column)| column.gain != 0.0 || column.entries.is_empty());
        self.sum(out, &gains.map(|(at, column)| (at, column.gain)).collect::<Vec<_>>())?;
        writeln!(out, "Subject To")?;
        for ((name, _, sense, limit), terms) in self.rows().zip(&terms) {
            writeln!(out, " {name}:")?;
            self.sum(out, terms)?;
            writeln!(out, "   {sense} {}", number(limit))?;
        }
        writeln!(out, "Bounds")?;
        let columns = || self.columns.iter().zip(&self.whole.columns);
        for (name, column) in columns().filter(|(_, column)| column.upper.is_finite()) {
            writeln!(out, " {} <= {name} <= {}", number(column.lower), number(column.upper))?;
        }
        writeln!(out, "Generals")?;
        columns().filter(|(_, column)| column.is_whole()).try_for_each(|(name, _)| writeln!(out, " {name}"))?;
        writeln!(out, "End")
    }
}
