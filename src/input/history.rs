//! Real records, such as yields by year, as draws: each series divided by its own linear trend.

use std::collections::BTreeMap;
use std::path::Path;

use super::findings::{Findings, Reading};
use super::node::{Node, Record};
use super::number::{parse_number, whole_number};
use super::sheet::{CsvFile, could_be_thousands};
use crate::error::Place;
use crate::model::Model;
use crate::model::names::{fold, suggestion};
use crate::stress::distribution::Distribution;
use crate::stress::shocks::Shock;

const FEWEST_YEARS: usize = 5;

/// How publishers mark a figure that they do not have.
const MISSING: [&str; 9] = ["", "na", "n/a", "nan", "null", "-", "..", "(d)", "(na)"];

/// A series' values by year, and within a year by month (0 for the whole year), each with its line.
type Series = BTreeMap<i64, BTreeMap<u32, (f64, Place)>>;

pub(super) fn read_history(
    node: &Node,
    shock: &Shock,
    folder: &Path,
    model: &Model,
    findings: &mut Findings,
) -> Option<(Distribution, String)> {
    let record =
        node.record("`history`", &["file", "year", "value", "by", "names", "where", "from", "to"], findings)?;
    let missing = |key: &str| {
        node.place
            .says(format!("`history` has no `{key}`"))
            .with_help("it needs `file`, and the headers of its `year` and `value` columns")
    };
    let [file, year, value] =
        ["file", "year", "value"].map(|key| findings.keep(record.given(key).ok_or_else(|| missing(key))));
    let (file, year, value) = (file?, year?, value?);
    let sheet = CsvFile::read(file, folder, findings)?;
    let wanted = findings.keep(wanted_series(&record, &node.place, shock, model))?;
    let records = findings.keep(records(&sheet, &record, [year, value], &wanted))?;
    let years = findings.keep(relative_to_trend(&records, &wanted, &node.place))?;
    let (first, last) = (years.keys().next()?, years.keys().next_back()?);
    let spelled = format!("history ({} years of {}, {first} to {last})", years.len(), file.as_text()?);
    Some((Distribution::History(years.into_values().collect()), spelled))
}

/// For each of the shock's series, the value of the `by` column that stands for it.
fn wanted_series(record: &Record<'_>, place: &Place, shock: &Shock, model: &Model) -> Reading<Vec<String>> {
    let names = record.given("names").map_or(Ok(&[][..]), |names| names.map("`names`"))?;
    if record.given("by").is_none() {
        let one_for_all = vec![String::new(); shock.series_count()];
        return if names.is_empty() {
            Ok(one_for_all)
        } else {
            Err(place.says("`names` needs `by`, the column that holds them"))
        };
    }
    let is_named = |&(key, _): &(_, Vec<u32>)| {
        names.first().is_some_and(|entry| model.network.names(key).find(&entry.key).is_some())
    };
    let Some(position) = shock.per.iter().position(is_named).or((!shock.per.is_empty()).then_some(0)) else {
        let help = "add a key such as `supplier` to `per`, or pick one series with `where`";
        return Err(place.says("`by` gives a series for each name, but the shock draws for no names").with_help(help));
    };
    let (key, known) = (shock.per[position].0, model.network.names(shock.per[position].0));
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

/// `1999`, or `1999-07` for a month.
fn year_and_month(text: &str) -> Option<(i64, u32)> {
    match text.split_once('-') {
        Some((year, month)) if year.len() == 4 => {
            Some((year.parse().ok()?, month.parse().ok().filter(|m| (1..=12).contains(m))?))
        }
        _ => parse_number(text)
            .filter(|year| year.fract() == 0.0 && (0.0..=9999.0).contains(year))
            .map(|year| (year as i64, 0)),
    }
}

/// The wanted series, by their folded names.
fn records(
    sheet: &CsvFile,
    record: &Record<'_>,
    columns: [&Node; 2],
    wanted: &[String],
) -> Reading<BTreeMap<String, Series>> {
    let column = |name: &str, place: &Place| {
        let unknown = || {
            place
                .says(format!("{} has no column `{name}`", sheet.header_place.source))
                .with_help(suggestion(name, sheet.header.iter().collect::<Vec<_>>()))
        };
        sheet.header.iter().position(|title| fold(title) == fold(name)).ok_or_else(unknown)
    };
    let of_node = |node: &Node| column(node.name("column")?, &node.place);
    let (year, value, by) = (of_node(columns[0])?, of_node(columns[1])?, record.given("by").map(of_node).transpose()?);
    let filters = record.given("where").map_or(Ok(&[][..]), |filters| filters.map("`where`"))?.iter().map(|entry| {
        let allowed: Vec<String> =
            entry.value.one_or_more().iter().map(|node| node.name("where").map(fold)).collect::<Reading<_>>()?;
        Ok((column(&entry.key, &entry.place)?, allowed))
    });
    let filters: Vec<(usize, Vec<String>)> = filters.collect::<Reading<_>>()?;
    let limit = |key, default| record.given(key).map_or(Ok(default), |node| whole_number(node, key, 0..=9999));
    let years = limit("from", 0)?..=limit("to", 9999)?;

    let mut found: BTreeMap<String, Series> = wanted.iter().map(|name| (fold(name), Series::new())).collect();
    for (place, cells) in &sheet.rows {
        let cell = |position: usize| cells.get(position).unwrap_or_default();
        let is_kept = filters.iter().all(|(position, allowed)| allowed.contains(&fold(cell(*position))));
        let Some(series) = found.get_mut(&by.map_or(String::new(), |by| fold(cell(by)))).filter(|_| is_kept) else {
            continue;
        };
        let (when, figure) = (year_and_month(cell(year)), parse_number(cell(value)));
        // A gap, a year that is not wanted, or a footnote.
        if MISSING.contains(&&*fold(cell(value))) || when.map_or(figure.is_none(), |(year, _)| !years.contains(&year)) {
            continue;
        }
        let (year, month) = when.ok_or_else(|| {
            place.says(format!("found `{}`; expected a year, or a month such as 1999-07", cell(year)))
        })?;
        let figure =
            figure.filter(|&figure| figure >= 0.0 && !(sheet.separator == b';' && could_be_thousands(cell(value))));
        let figure = figure.ok_or_else(|| {
            place.says(format!("found `{}`; expected a number, with a decimal point and no separator", cell(value)))
        })?;
        if let Some((_, first)) = series.entry(year).or_default().insert(month, (figure, place.clone())) {
            let help = "keep one row a year with `where: {COLUMN: VALUE}`, or tell the series apart with `by`";
            return Err(place.says(format!("{year} has two values, here and at {first}")).with_help(help));
        }
    }
    match wanted.iter().find(|name| found[&fold(name)].is_empty()) {
        None => Ok(found),
        Some(name) => Err(
            match by
                .filter(|&by| sheet.rows.iter().all(|(_, cells)| fold(cells.get(by).unwrap_or_default()) != fold(name)))
            {
                Some(by) => {
                    let mut known: Vec<&str> = sheet.rows.iter().filter_map(|(_, cells)| cells.get(by)).collect();
                    known.sort_unstable();
                    known.dedup();
                    let error = columns[1].place.says(format!("the records have no values for `{name}`"));
                    error.with_help(format!(
                        "`names` maps the model's names to the file's; {}",
                        suggestion(name, known.iter().copied())
                    ))
                }
                None => columns[1]
                    .place
                    .says(format!("no row of {} is left with a value", series_name(name)))
                    .with_help("check `where`, `from` and `to`"),
            },
        ),
    }
}

/// For each year that every series has in full, each series' value over its trend through those years.
fn relative_to_trend(
    records: &BTreeMap<String, Series>,
    wanted: &[String],
    place: &Place,
) -> Reading<BTreeMap<i64, Vec<f64>>> {
    let total = |series: &Series, year: i64| {
        let months = series.get(&year)?;
        months
            .get(&0)
            .map(|whole| whole.0)
            .or_else(|| (months.len() == 12).then(|| months.values().map(|month| month.0).sum()))
    };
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

fn series_name(name: &str) -> String {
    if name.is_empty() { "the records".into() } else { format!("`{name}`") }
}
