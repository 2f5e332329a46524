//! A plan as the page edits it. It holds names and no ids, so that it outlives a new reading of the model.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::error::{Diagnostic, Error, Result};
use crate::input::parse_plan;
use crate::model::{Model, Period};
use crate::plan::{Buffers, Flow, FlowTable, Plan};
use crate::yaml_text::{yaml_list, yaml_number, yaml_text};

/// The names of one flow, by key.
pub(super) type Keys = BTreeMap<String, String>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Draft {
    pub name: String,
    description: Option<String>,
    /// The label of each period. The lists below go by position, and would be misread in another calendar.
    periods: Vec<String>,
    buffers: BTreeMap<String, f64>,
    /// Those that stand or are built.
    sites: Vec<SiteRow>,
    /// The tables of flows that are typed. The others are worked out.
    pub tables: BTreeMap<String, Vec<FlowRow>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct SiteRow {
    /// `plant` or `dc`.
    kind: String,
    name: String,
    level: String,
    /// The position of the period. `None` for an existing site.
    built: Option<u32>,
    open: Vec<bool>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct FlowRow {
    keys: Keys,
    /// By period, or by year for contracts.
    values: Vec<f64>,
}

pub(super) fn period_labels(model: &Model) -> Vec<String> {
    model.calendar().periods().map(|period| model.calendar().label(period)).collect()
}

pub(super) fn keys_of(flow: Flow, model: &Model) -> Keys {
    flow.keys().map(|(key, number)| (key.name().into(), model.catalogue.names(key).get(number).into())).collect()
}

/// The rows of those of a plan's tables that are `wanted`, by the table's name.
pub(super) fn flow_tables(
    plan: &Plan,
    model: &Model,
    wanted: impl Fn(FlowTable) -> bool,
) -> BTreeMap<String, Vec<FlowRow>> {
    let tables = FlowTable::ALL.into_iter().filter(|&table| wanted(table));
    let mut tables: BTreeMap<String, Vec<FlowRow>> = tables.map(|table| (table.name().into(), Vec::new())).collect();
    for (flow, quantities) in plan.series() {
        let Some(rows) = tables.get_mut(flow.table().name()) else { continue };
        let step = if flow.table() == FlowTable::Contracts { model.calendar().seasons() } else { 1 };
        rows.push(FlowRow { keys: keys_of(flow, model), values: quantities.into_iter().step_by(step).collect() });
    }
    // A completed plan gives every table, even those that its model has no use for.
    let of_model = FlowTable::of_model(model);
    tables.retain(|name, rows| !rows.is_empty() || of_model.iter().any(|table| table.name() == name));
    tables
}

/// The lines of a plan file, each with the words by which the page shows its part of the plan.
#[derive(Default)]
struct Lines {
    text: String,
    subjects: Vec<String>,
}

impl Lines {
    fn add(&mut self, subject: &str, line: &str) {
        self.text += line;
        self.text.push('\n');
        self.subjects.push(subject.into());
    }

    /// Nobody sees these lines, so a fault names its part of the plan in place of its line.
    fn locate(&self, fault: &Diagnostic) -> Diagnostic {
        let subject = fault.line().and_then(|line| self.subjects.get(line as usize - 1));
        let located = Diagnostic::new(format!("{}: {}", subject.map_or("the plan", String::as_str), fault.message()));
        fault.help().into_iter().fold(located, Diagnostic::with_help)
    }
}

impl Draft {
    pub fn of(plan: &Plan, model: &Model) -> Self {
        let site_row = |site| {
            let used = plan.design().site(site)?;
            Some(SiteRow {
                kind: site.key().name().into(),
                name: model.site_name(site).into(),
                level: model.level_name(site, used.level).into(),
                built: used.built.map(|period: Period| period.index() as u32),
                open: used.open.clone(),
            })
        };
        let buffer_names = Buffers::SPECS.iter().map(|spec| spec.name.to_owned());
        Self {
            name: plan.name().into(),
            description: plan.description().map(str::to_owned),
            periods: period_labels(model),
            buffers: buffer_names.zip(plan.buffers().values()).collect(),
            sites: model.sites().filter_map(site_row).collect(),
            tables: flow_tables(plan, model, |table| plan.gives(table)),
        }
    }

    /// It goes through the reader of plan files, so that the page accepts just what the command line does.
    pub fn to_plan(&self, model: &Model) -> Result<Plan> {
        if self.periods != period_labels(model) {
            let fault = Diagnostic::new("the model's calendar has changed since these edits were made");
            return Err(fault.with_help("discard the edits, or put the calendar back").into());
        }
        let lines = self.lines()?;
        let mut plan = parse_plan(&lines.text, Path::new("the plan"), model).map_err(|error| match error {
            Error::Input(faults) => Error::Input(faults.iter().map(|fault| lines.locate(fault)).collect()),
            other => other,
        })?;
        plan.warnings = plan.warnings.iter().map(|warning| lines.locate(warning)).collect();
        Ok(plan)
    }

    fn lines(&self) -> Result<Lines> {
        let mut lines = Lines::default();
        lines.add("the name", &format!("name: {}", yaml_text(&self.name)));
        if let Some(description) = &self.description {
            lines.add("the description", &format!("description: {}", yaml_text(description)));
        }
        let buffers = self.buffers.iter().map(|(name, &value)| format!("{}: {}", yaml_text(name), yaml_number(value)));
        lines.add("buffers", &format!("buffers: {{{}}}", buffers.collect::<Vec<_>>().join(", ")));
        for (kind, table) in [("plant", "plants"), ("dc", "dcs")] {
            let mut sites = self.sites.iter().filter(|site| site.kind == kind).peekable();
            if sites.peek().is_some() {
                lines.add(table, &format!("{table}:"));
            }
            sites.for_each(|site| lines.add(&site.name, &site.line()));
        }
        for (name, rows) in &self.tables {
            let table = FlowTable::ALL.into_iter().find(|table| table.name() == name);
            let table = table.ok_or_else(|| Diagnostic::new(format!("a plan has no table `{name}`")))?;
            lines.add(name, &format!("{name}:{}", if rows.is_empty() { " []" } else { "" }));
            rows.iter().for_each(|row| lines.add(&row.subject(table), &row.line(table)));
        }
        Ok(lines)
    }
}

impl SiteRow {
    fn line(&self) -> String {
        let built = self.built.map_or(String::new(), |position| format!(", built: {}", u64::from(position) + 1));
        let open = yaml_list(self.open.iter().map(|&open| u8::from(open).to_string()));
        format!(
            "- {{{}: {}, level: {}{built}, open: {open}}}",
            self.kind,
            yaml_text(&self.name),
            yaml_text(&self.level)
        )
    }
}

impl FlowRow {
    fn subject(&self, table: FlowTable) -> String {
        let names: Vec<&str> =
            table.keys().iter().filter_map(|key| self.keys.get(key.name())).map(String::as_str).collect();
        format!("{} ({})", table.name(), names.join(", "))
    }

    /// Keys of other tables are left out, so that a request cannot name a `file` to be read.
    fn line(&self, table: FlowTable) -> String {
        let mut line = String::from("- {");
        for key in table.keys() {
            if let Some(name) = self.keys.get(key.name()) {
                line += &format!("{}: {}, ", key.name(), yaml_text(name));
            }
        }
        let values = yaml_list(self.values.iter().map(|&value| yaml_number(value)));
        format!("{line}{}: {values}}}", table.column().name)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random_works::RandomWorks;
    use crate::{evaluate, parse_model, plan_to_yaml, read_model, read_plan};

    fn juice() -> (Model, Draft) {
        let model = read_model("models/juice.yaml").unwrap();
        let draft = Draft::of(&read_plan("plans/juice.yaml", &model).unwrap(), &model);
        (model, draft)
    }

    #[test]
    fn a_draft_reads_back_as_the_plan_that_it_was_made_of() {
        for seed in 0..30 {
            let case = RandomWorks::with_money(seed);
            let model = parse_model(&case.model(), "model.yaml").unwrap();
            let design = parse_plan(&case.design(), "plan.yaml", &model).unwrap();
            let full = evaluate(&model, &design).unwrap().plan;
            for plan in [design, full] {
                let again = Draft::of(&plan, &model).to_plan(&model).unwrap();
                assert_eq!(plan_to_yaml(&again, &model), plan_to_yaml(&plan, &model), "seed {seed}");
            }
        }
    }

    #[test]
    fn a_fault_names_its_table_and_row() {
        let (model, mut draft) = juice();
        draft.tables.get_mut("outsourcing").unwrap()[0].values[1] = -5.0;
        let error = draft.to_plan(&model).unwrap_err().to_string();
        assert!(error.starts_with("outsourcing (Town, juice): ") && error.contains("-5"), "{error}");
    }

    #[test]
    fn edits_for_another_calendar_are_refused() {
        let (model, mut draft) = juice();
        draft.periods.rotate_left(1);
        assert!(draft.to_plan(&model).unwrap_err().to_string().contains("calendar has changed"));
    }
}
