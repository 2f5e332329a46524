//! The decisions: a design, buffers and flows.

mod buffers;
mod design;
mod flow;
mod table;

use std::collections::BTreeMap;
use std::path::PathBuf;

pub use buffers::Buffers;
pub use design::Design;
pub(crate) use design::SiteUse;
pub use flow::{Flow, Flows};
pub use table::FlowTable;

use crate::error::{Diagnostic, Result};
use crate::model::{Model, Period, SheetNote};

/// What a business decides: a design, any buffers, and as many of the flow tables as it cares to give.
#[derive(Clone, Debug)]
pub struct Plan {
    pub(crate) name: String,
    pub(crate) description: Option<String>,
    pub(crate) design: Design,
    pub(crate) buffers: Buffers,
    /// By period, each merged.
    pub(crate) flows: Vec<Flows>,
    /// The tables that it gives.
    pub(crate) given: Vec<FlowTable>,
    /// The tables that its model has a use for, and those of them that it does not give. A changed model may use more.
    pub(crate) of_its_model: Vec<FlowTable>,
    pub(crate) missing: Vec<FlowTable>,
    pub(crate) sources: Vec<PathBuf>,
    pub(crate) sheets: Vec<SheetNote>,
    pub(crate) warnings: Vec<Diagnostic>,
}

impl Plan {
    /// A plan that gives only its design.
    pub fn from_design(name: impl Into<String>, model: &Model, design: Design) -> Self {
        Self {
            name: name.into(),
            description: None,
            design,
            buffers: Buffers::default(),
            flows: vec![Flows::default(); model.calendar().period_count()],
            given: Vec::new(),
            of_its_model: FlowTable::of_model(model),
            missing: FlowTable::of_model(model),
            sources: Vec::new(),
            sheets: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// The plan that stands in where none is given: the existing sites, with every flow to be worked out.
    pub fn existing(model: &Model) -> Self {
        Self::from_design("existing sites", model, Design::existing(model))
    }

    /// This plan with all its flows given: one [`Flows`] for each period.
    #[must_use]
    pub fn with_flows(&self, mut flows: Vec<Flows>) -> Self {
        flows.iter_mut().for_each(Flows::merge);
        Self { flows, given: FlowTable::ALL.into(), missing: Vec::new(), ..self.design_only() }
    }

    /// This plan with other buffers. The flows that it gives stay as they are.
    #[must_use]
    pub fn with_buffers(self, buffers: Buffers) -> Self {
        Self { buffers, ..self }
    }

    /// This plan's design, buffers and any contracts that it gives, with every other flow to be worked out again.
    #[must_use]
    pub fn without_flows(&self) -> Self {
        let mut plan = self.design_only();
        if self.gives(FlowTable::Contracts) {
            plan.flows = self.flows.iter().map(|flows| flows.only(FlowTable::Contracts)).collect();
            plan.give(FlowTable::Contracts);
        }
        plan
    }

    fn design_only(&self) -> Self {
        Self {
            name: self.name.clone(),
            description: self.description.clone(),
            design: self.design.clone(),
            buffers: self.buffers,
            flows: vec![Flows::default(); self.flows.len()],
            given: Vec::new(),
            of_its_model: self.of_its_model.clone(),
            missing: self.of_its_model.clone(),
            sources: self.sources.clone(),
            sheets: self.sheets.clone(),
            warnings: self.warnings.clone(),
        }
    }

    /// The plan's name, or its file's stem.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The plan's description.
    pub fn description(&self) -> Option<&str> {
        self.description.as_deref()
    }

    /// Its sites.
    pub fn design(&self) -> &Design {
        &self.design
    }

    /// What it holds back against surprises.
    pub fn buffers(&self) -> Buffers {
        self.buffers
    }

    /// The flows that it gives for a period.
    pub fn flows(&self, period: Period) -> &Flows {
        &self.flows[period.index()]
    }

    /// The flow tables that it leaves to be worked out.
    pub fn missing_tables(&self) -> &[FlowTable] {
        &self.missing
    }

    /// The files that it was read from.
    pub fn sources(&self) -> &[PathBuf] {
        &self.sources
    }

    /// What looked like a slip in the files.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    #[inline]
    pub(crate) fn gives(&self, table: FlowTable) -> bool {
        self.given.contains(&table)
    }

    /// Whether there are such flows, and all of them are in tables that it gives.
    pub(crate) fn gives_all(&self, flows: &[Flow]) -> bool {
        !flows.is_empty() && flows.iter().all(|flow| self.gives(flow.table()))
    }

    /// Takes a table as given, with the flows that it has.
    pub(crate) fn give(&mut self, table: FlowTable) {
        self.given.push(table);
        self.missing.retain(|&missing| missing != table);
    }

    /// The tables that a model has a use for, and that this does not give.
    pub(crate) fn tables_to_work_out(&self, model: &Model) -> Vec<FlowTable> {
        FlowTable::of_model(model).into_iter().filter(|&table| !self.gives(table)).collect()
    }

    /// Whether every flow is left to be worked out.
    pub(crate) fn gives_no_flows(&self) -> bool {
        self.missing == self.of_its_model && self.flows.iter().all(|flows| flows.0.is_empty())
    }

    /// Each flow that is ever used, with its quantity in every period.
    pub(crate) fn series(&self) -> BTreeMap<Flow, Vec<f64>> {
        let mut series = BTreeMap::new();
        for (period, flows) in self.flows.iter().enumerate() {
            for (flow, quantity) in flows.iter() {
                series.entry(flow).or_insert_with(|| vec![0.0; self.flows.len()])[period] = quantity;
            }
        }
        series
    }

    pub(crate) fn check_fits(&self, model: &Model) -> Result<()> {
        self.design.check_fits(model)?;
        let mut buffers = Buffers::SPECS.into_iter().zip(self.buffers.values());
        if let Some((spec, value)) = buffers.find(|(spec, value)| !spec.range.holds(*value)) {
            return Err(
                Diagnostic::new(format!("`{}` is {value}; expected {}", spec.name, spec.range.expected())).into()
            );
        }
        let sound = |(flow, quantity): (Flow, f64)| flow.fits(model) && quantity.is_finite() && quantity >= 0.0;
        if self.flows.len() == model.calendar().period_count() && self.flows.iter().flat_map(Flows::iter).all(sound) {
            return Ok(());
        }
        let message = format!("the plan `{}` was made for another model, or has a negative or endless flow", self.name);
        Err(Diagnostic::new(message).into())
    }
}
