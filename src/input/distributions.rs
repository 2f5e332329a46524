//! A shock's distribution, as a shocks file gives it.

use std::path::Path;

use super::changes::spelled;
use super::findings::{Findings, Reading};
use super::history::read_history;
use super::node::{Entry, Node};
use super::number::{number, parse_number};
use crate::model::Model;
use crate::model::calendar::Step;
use crate::model::names::suggestion;
use crate::model::schema::LARGEST;
use crate::shocks::distribution::Distribution;
use crate::shocks::shock::{Action, Shock};
use crate::text::{amount, percent};

pub(super) const KINDS: [(&str, &[&str]); 8] = [
    ("normal", &["mean", "sd"]),
    ("lognormal", &["mean", "sd"]),
    ("uniform", &["min", "max"]),
    ("triangular", &["min", "mode", "max"]),
    ("pert", &["min", "mode", "max"]),
    ("beta", &["min", "max", "mean", "sd"]),
    ("discrete", &[]),
    ("history", &[]),
];

/// The distribution, and how it reads.
pub(super) fn read_distribution(
    node: &Node,
    shock: &Shock,
    folder: &Path,
    model: &Model,
    findings: &mut Findings,
) -> Option<(Distribution, String)> {
    let entries: Vec<&Entry> = node.map("").unwrap_or_default().iter().filter(|entry| &*entry.key != "note").collect();
    let [Entry { key: kind, place, value }] = entries[..] else {
        findings.error(node.unexpected("a shock's number", "one distribution, such as `{normal: {mean: 1, sd: 0.1}}`"));
        return None;
    };
    let unknown = || {
        place
            .says(format!("there is no distribution `{kind}`"))
            .with_help(suggestion(kind, KINDS.map(|(kind, _)| kind)))
    };
    let (kind, names) = findings.keep(KINDS.into_iter().find(|(known, _)| *known == &**kind).ok_or_else(unknown))?;
    let distribution = match kind {
        "history" if shock.action != Action::Scale || shock.step == Step::Period => {
            let error = place.says("a `history` gives each recorded year as a factor on its trend");
            findings.keep(Err(error.with_help("use it with `scale`, and draw by `year` or once a run")))?
        }
        "history" => return read_history(value, shock, folder, model, findings),
        "discrete" => findings.keep(discrete(value, shock.action))?,
        _ => {
            let record = value.record(&format!("`{kind}`"), names, findings)?;
            let parameter = |name: &&str| {
                bounded(record.get(name).ok_or_else(|| place.says(format!("`{kind}` has no `{name}`")))?, name)
            };
            let parameters: Vec<f64> = findings.keep(names.iter().map(parameter).collect())?;
            findings.keep(continuous(kind, &parameters).map_err(|need| place.says(format!("`{kind}` needs {need}"))))?
        }
    };
    Some((distribution, format!("{kind} {}", spelled(value))))
}

fn bounded(node: &Node, name: &str) -> Reading<f64> {
    Some(number(node, name)?)
        .filter(|value| value.abs() <= LARGEST)
        .ok_or_else(|| node.unexpected(&format!("`{name}`"), "1e18 at most"))
}

/// The error is what the parameters must keep to.
fn continuous(kind: &str, parameters: &[f64]) -> Result<Distribution, String> {
    let constant = |mean| Distribution::Normal { mean, sd: 0.0 };
    match (kind, parameters) {
        ("normal", &[mean, sd]) if sd >= 0.0 => Ok(Distribution::Normal { mean, sd }),
        ("normal", _) => Err("an `sd` of 0 or more".into()),
        ("lognormal", &[mean, sd]) if mean > 1e-18 && sd >= 0.0 => Ok(Distribution::lognormal(mean, sd)),
        ("lognormal", _) => Err("a `mean` above 0, and an `sd` of 0 or more".into()),
        ("uniform", &[min, max]) if min <= max => Ok(Distribution::Uniform { min, max }),
        ("uniform", _) => Err("`min` to be at most `max`".into()),
        ("triangular", &[min, mode, max]) if min <= mode && mode <= max => {
            Ok(Distribution::Triangular { min, mode, max })
        }
        ("pert", &[min, mode, max]) if min <= mode && mode <= max => {
            Ok(Distribution::pert(min, mode, max).unwrap_or(constant(min)))
        }
        ("beta", &[min, max, mean, sd]) if min < mean && mean < max && sd >= 0.0 => {
            Distribution::beta(min, max, mean, sd).ok_or_else(|| {
                format!("an `sd` under {} with this range and mean", amount(((mean - min) * (max - mean)).sqrt()))
            })
        }
        ("beta", _) => Err("a `mean` between `min` and `max`, and an `sd` of 0 or more".into()),
        _ => Err("a `mode` from `min` to `max`".into()),
    }
}

fn discrete(node: &Node, action: Action) -> Reading<Distribution> {
    let mut chances = Vec::new();
    for Entry { key, place, value } in node.map("`discrete`")?.iter().filter(|entry| &*entry.key != "note") {
        let (kind, is_right): (_, fn(&f64) -> bool) = match action {
            Action::Shift => ("a whole number of periods", |value| value.fract() == 0.0),
            _ => ("a number", |value| value.abs() <= LARGEST),
        };
        let drawn = parse_number(key)
            .filter(is_right)
            .ok_or_else(|| place.says(format!("`discrete` has `{key}`; expected {kind}")))?;
        let chance = value.as_text().and_then(parse_number).filter(|chance| (0.0..=1.0).contains(chance));
        chances.push((
            drawn,
            chance.ok_or_else(|| value.unexpected(&format!("the chance of {key}"), "0 to 1 (or 0% to 100%)"))?,
        ));
    }
    let total: f64 = chances.iter().map(|(_, chance)| chance).sum();
    // Thirds typed as 33.3% are close enough.
    if (total - 1.0).abs() > 0.0015 {
        return Err(node.place.says(format!("the chances of `discrete` add up to {}; expected 100%", percent(total))));
    }
    Ok(Distribution::discrete(chances))
}
