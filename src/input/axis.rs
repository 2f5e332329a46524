//! The range of a sweep, as typed: `TARGET=FROM..TO`.

use super::changes::read_at;
use super::findings::Findings;
use super::number::parse_number;
use crate::error::{Place, Result};
use crate::model::change::Target;
use crate::model::schema::Range;
use crate::model::{Axis, Model, Vary};
use crate::text::significant;

/// Reads `TARGET=FROM..TO`, for a sweep of `steps` evenly spaced values, both ends among them.
/// A target that takes only whole numbers may get fewer.
///
/// # Errors
/// [`crate::Error::Input`], with every fault found.
pub fn read_axis(typed: &str, by: Vary, steps: usize, model: &Model) -> Result<Axis> {
    let place = Place::whole(&format!("--vary {typed}"));
    let mut findings = Findings::default();
    let parts = typed.rsplit_once('=').and_then(|(target, range)| Some((target.trim(), range.split_once("..")?)));
    let ends =
        parts.and_then(|(_, (from, to))| parse_number(from).zip(parse_number(to).filter(|_| !to.starts_with('.'))));
    let (Some((target, texts)), Some((from, to))) = (parts, ends) else {
        let error = place.says("expected TARGET=FROM..TO, with two numbers");
        return Err(error.with_help("for example `finance.budget=1e6..2e6`").into());
    };
    if from == to {
        return Err(place.says("the range has only one value").with_help("`evaluate` shows one case").into());
    } else if !(2..=10_000).contains(&steps) {
        return Err(place.says(format!("the number of steps is {steps}; expected 2 to 10,000")).into());
    }
    let mut read = |end| read_at(by.name(), &format!("{target}={end}"), place.clone(), model, &mut findings);
    let pattern = read(texts.0).and_then(|_| read(texts.1));
    let pattern = findings.conclude(pattern)?;
    let range = match &pattern.target {
        Target::Finance(key) => key.spec().range,
        Target::Cells(selection) => selection.columns[0].spec().range,
    };
    let counts_periods = matches!(range, Range::Count | Range::Duration | Range::Life | Range::Term);
    let is_whole = by == Vary::Shift || (counts_periods && by != Vary::Scale);
    let value = |step: usize| {
        let value = (from * (steps - 1 - step) as f64 + to * step as f64) / (steps - 1) as f64;
        if is_whole { value.round() + 0.0 } else { significant(value, 12) }
    };
    let mut values: Vec<f64> = (0..steps).map(value).collect();
    values.dedup();
    Ok(Axis { target: target.into(), by, pattern, values, is_whole })
}
