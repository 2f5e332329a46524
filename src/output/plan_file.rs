//! A plan as YAML that a person can edit: one row a line.

use crate::model::schema::{ColumnSpec, Key};
use crate::model::{Calendar, Model, Period, Site};
use crate::plan::{Buffers, FlowTable, Plan, SiteUse};
use crate::yaml_text::{yaml_list, yaml_number, yaml_table, yaml_text};

/// The text of a plan file that reads back to the same plan.
pub fn plan_to_yaml(plan: &Plan, model: &Model) -> String {
    let mut text = format!("format: 1\nname: {}\n", yaml_text(plan.name()));
    if let Some(description) = plan.description() {
        text += &format!("description: {}\n", yaml_text(description));
    }
    if plan.buffers.are_any() {
        let entry = |(spec, value): (ColumnSpec, f64)| format!("{}: {}", spec.name, yaml_number(value));
        let entries: Vec<String> = Buffers::SPECS.into_iter().zip(plan.buffers.values()).map(entry).collect();
        text += &format!("buffers: {{{}}}\n", entries.join(", "));
    }
    for key in [Key::Plant, Key::Dc] {
        let sites = model.sites().filter(|site| site.key() == key);
        let rows: Vec<String> = sites.filter_map(|site| Some(site_row(model, site, plan.design.site(site)?))).collect();
        if !rows.is_empty() {
            text += &yaml_table(key.declared_by().name(), rows);
        }
    }
    let series = plan.series();
    let of_model = FlowTable::of_model(model);
    for kind in FlowTable::ALL.into_iter().filter(|&kind| plan.gives(kind)) {
        let mut rows = Vec::new();
        for (flow, quantities) in series.iter().filter(|(flow, _)| flow.table() == kind) {
            let keys = flow
                .keys()
                .map(|(key, number)| format!("{}: {}", key.name(), yaml_text(model.catalogue.names(key).get(number))));
            let keys = keys.collect::<Vec<_>>().join(", ");
            let values = if kind == FlowTable::Contracts {
                let areas: Vec<f64> = quantities.iter().copied().step_by(model.calendar().seasons()).collect();
                vec![format!("area: {}", value(&areas))]
            } else {
                quantity_rows(quantities, model.calendar())
            };
            rows.extend(values.into_iter().map(|value| format!("{keys}, {value}")));
        }
        if of_model.contains(&kind) || !rows.is_empty() {
            text += &yaml_table(kind.name(), rows);
        }
    }
    text
}

/// A label where that cannot be taken for a period's number.
fn period_text(period: Period, calendar: &Calendar) -> String {
    let label = calendar.label(period);
    let is_plain = label.chars().all(|c| c.is_alphanumeric() || c == ' ');
    match calendar.period(&label) {
        Some(read) if read == period && !label.starts_with("year") => {
            if is_plain {
                label
            } else {
                yaml_text(&label).into_owned()
            }
        }
        _ => period.number().to_string(),
    }
}

fn site_row(model: &Model, site: Site, used: &SiteUse) -> String {
    let name = yaml_text(model.site_name(site));
    let level = yaml_text(model.level_name(site, used.level));
    let mut row = format!("{}: {name}, level: {level}", site.key().name());
    if let Some(built) = used.built {
        row += &format!(", built: {}", period_text(built, model.calendar()));
    }
    if used.open[used.built.map_or(0, Period::index)..].contains(&false) {
        let seasons = model.calendar().seasons();
        let repeats = used.open.chunks(seasons).all(|year| *year == used.open[..seasons]);
        let flags = used.open.iter().take(if repeats { seasons } else { usize::MAX });
        row += &format!(", open: {}", yaml_list(flags.map(|&open| u8::from(open).to_string())));
    }
    row
}

/// One row where all years are alike or the horizon is short; otherwise one for each year that uses the flow.
fn quantity_rows(quantities: &[f64], calendar: &Calendar) -> Vec<String> {
    const MOST_ON_A_LINE: usize = 12;
    let years = quantities.chunks(calendar.seasons());
    if years.clone().all(|year| *year == quantities[..year.len()]) {
        return vec![format!("quantity: {}", value(&quantities[..calendar.seasons()]))];
    } else if quantities.len() <= MOST_ON_A_LINE {
        return vec![format!("quantity: {}", value(quantities))];
    }
    let used = years.enumerate().filter(|(_, year)| year.iter().any(|&quantity| quantity > 0.0));
    used.map(|(year, quantities)| format!("year: {}, quantity: {}", calendar.year_text(year), value(quantities)))
        .collect()
}

/// One number where all are alike, and otherwise a list.
fn value(quantities: &[f64]) -> String {
    match quantities {
        [first, rest @ ..] if rest.iter().all(|other| other == first) => yaml_number(*first),
        _ => yaml_list(quantities.iter().map(|&quantity| yaml_number(quantity))),
    }
}
