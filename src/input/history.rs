//! Real records, such as yields by year, as draws: each series divided by its own linear trend.

use std::collections::BTreeMap;
use std::path::Path;

use super::findings::{Findings, Reading};
use super::node::{Node, Record};
use super::records::{Part, Series, read_records, series_name};
use super::sheet::{SOURCE_OPTIONS, Source};
use crate::error::{Diagnostic, Place};
use crate::model::Model;
use crate::model::dates::SHORT_MONTHS;
use crate::model::names::{fold, suggestion};
use crate::shocks::distribution::Distribution;
use crate::shocks::shock::Shock;
use crate::text::listed;

const FEWEST_YEARS: usize = 5;

/// Beside the [`SOURCE_OPTIONS`].
pub(super) const HISTORY_OPTIONS: [&str; 7] = ["year", "value", "by", "names", "where", "from", "to"];

pub(super) fn read_history(
    node: &Node,
    shock: &Shock,
    folder: &Path,
    model: &Model,
    findings: &mut Findings,
) -> Option<(Distribution, String)> {
    let record = node.record("`history`", &[&SOURCE_OPTIONS[..], &HISTORY_OPTIONS].concat(), findings)?;
    let missing = || {
        node.place
            .says("`history` has no `file`")
            .with_help("it needs `file`, and the headers of its `year` and `value` columns")
    };
    let file = findings.keep(record.given("file").ok_or_else(missing))?;
    let source = findings.keep(Source::read(file, |option| record.get(option)))?;
    let grid = source.open(folder, "history", findings)?;
    let wanted = findings.keep(wanted_series(&record, &node.place, shock, model))?;
    let records = read_records(&grid, &source, &record, &node.place, &wanted, &mut findings.warnings);
    let records = findings.keep(records)?;
    let years = findings.keep(relative_to_trend(&records, &wanted, &node.place))?;
    findings.warnings.extend(unused_years(&records, &years));
    let first = years.keys().next()?;
    let last = years.keys().next_back()?;
    let spelled = format!("history ({} years of {}, {first} to {last})", years.len(), file.as_text()?);
    Some((Distribution::History(years.into_values().collect()), spelled))
}

/// For each of the shock's series, the value of the `by` column that stands for it.
fn wanted_series(record: &Record<'_>, place: &Place, shock: &Shock, model: &Model) -> Reading<Vec<String>> {
    let names = record.given("names").map_or(Ok(&[][..]), |names| names.map("`names`"))?;
    let names_are_headers = record.given("year").is_some() && record.given("value").is_none();
    if record.given("by").is_none() && !names_are_headers {
        let one_for_all = vec![String::new(); shock.series_count()];
        return if names.is_empty() {
            Ok(one_for_all)
        } else {
            Err(place.says("`names` needs `by`, the column that holds them"))
        };
    }
    let is_named = |&(key, _): &(_, Vec<u32>)| {
        names.first().is_some_and(|entry| model.catalogue.names(key).find(&entry.key).is_some())
    };
    let Some(position) = shock.per.iter().position(is_named).or((!shock.per.is_empty()).then_some(0)) else {
        let help = "add a key such as `supplier` to `per`, or pick one series with `value` and `where`";
        return Err(place
            .says("the records give a series for each name, but the shock draws for no names")
            .with_help(help));
    };
    let key = shock.per[position].0;
    let known = model.catalogue.names(shock.per[position].0);
    if let Some(entry) = names.iter().find(|entry| known.find(&entry.key).is_none()) {
        let error = entry.place.says(format!("the model has no {} `{}`", key.name(), entry.key));
        return Err(error.with_help(suggestion(&entry.key, known.iter())));
    }
    let recorded_as = |series: usize| {
        let number = shock.names_of(series)[position].1;
        let entry = names.iter().find(|entry| known.find(&entry.key) == Some(number));
        Ok(entry.map_or(Ok(known.get(number)), |entry| entry.value.name("names"))?.to_owned())
    };
    (0..shock.series_count()).map(recorded_as).collect()
}

/// A year's figure, or the sum of its months or weeks where it has them all.
fn total(series: &Series, year: i64) -> Option<f64> {
    let parts = series.get(&year)?;
    if let Some((whole, _)) = parts.get(&Part::Whole) {
        return Some(*whole);
    }
    let are_months = parts.keys().all(|part| matches!(part, Part::Month(_)));
    let is_whole =
        if are_months { parts.len() == 12 } else { (1..=52).all(|week| parts.contains_key(&Part::Week(week))) };
    is_whole.then(|| parts.values().map(|part| part.0).sum())
}

/// A warning of the years that have figures and are never drawn.
fn unused_years(records: &BTreeMap<String, Series>, used: &BTreeMap<i64, Vec<f64>>) -> Option<Diagnostic> {
    let mut unused = BTreeMap::new();
    for (year, parts) in records.values().flatten().filter(|(year, _)| !used.contains_key(year)) {
        unused.entry(*year).or_insert(parts);
    }
    let (&first, parts) = unused.first_key_value()?;
    let (_, place) = parts.values().next()?;
    let lacks = |part: &Part| !parts.contains_key(part);
    let cause = match parts.keys().next()? {
        Part::Month(_) if parts.len() < 12 => {
            let months = (1..=12).filter(|&month| lacks(&Part::Month(month)));
            format!("lacks {}", listed(months.map(|month| SHORT_MONTHS[month as usize - 1]), 4))
        }
        Part::Week(_) if parts.len() < 52 => "lacks some weeks".into(),
        _ => "is not whole in every series".into(),
    };
    let years = listed(unused.keys().map(i64::to_string), 6);
    let warning = place.at_line(place.line).says(format!("the figures of {years} are passed over: {first} {cause}"));
    Some(warning.with_help("fill the gaps, or choose whole years with `from` and `to`"))
}

/// For each year that every series has in full, each series' value over its trend through those years.
fn relative_to_trend(
    records: &BTreeMap<String, Series>,
    wanted: &[String],
    place: &Place,
) -> Reading<BTreeMap<i64, Vec<f64>>> {
    let candidates = records.values().take(1).flat_map(BTreeMap::keys).copied();
    let years: Vec<i64> =
        candidates.filter(|&year| records.values().all(|series| total(series, year).is_some())).collect();
    if years.len() < FEWEST_YEARS {
        return Err(
            place.says(format!("the series have {} whole years in common; a trend needs {FEWEST_YEARS}", years.len()))
        );
    }
    // Each series' values in some years over its line through them; the error is a series and a year that fit badly.
    let fitted = |years: &[i64]| {
        let mut relative: BTreeMap<i64, Vec<f64>> = BTreeMap::new();
        let middle = years.iter().sum::<i64>() as f64 / years.len() as f64;
        for name in wanted {
            let series = &records[&fold(name)];
            let points: Vec<(f64, f64)> =
                years.iter().filter_map(|&year| Some((year as f64 - middle, total(series, year)?))).collect();
            let mean = points.iter().map(|(_, value)| value).sum::<f64>() / points.len() as f64;
            let slope =
                points.iter().map(|(x, value)| x * value).sum::<f64>() / points.iter().map(|(x, _)| x * x).sum::<f64>();
            for (&year, (x, value)) in years.iter().zip(points) {
                let trend = mean + slope * x;
                // Near zero, a line that fits badly would make an ordinary year look like a miracle.
                if trend <= 0.0 || value > 3.0 * trend {
                    return Err((name, year, trend, value));
                }
                relative.entry(year).or_default().push(value / trend);
            }
        }
        Ok(relative)
    };
    fitted(&years).map_err(|(name, year, trend, value)| {
        let error = place.says(format!(
            "a straight line does not fit {}: in {year} it gives {trend:.3}, against {value}",
            series_name(name)
        ));
        let start = (years.len().saturating_sub(50)..=years.len() - FEWEST_YEARS)
            .find(|&start| fitted(&years[start..]).is_ok());
        let example = start.map_or(String::new(), |start| format!(", such as `from: {}`", years[start]));
        error.with_help(format!("choose a shorter span with `from` and `to`{example}"))
    })
}
