//! YAML, sheets and benchmark files in, with every error that can be found in one reading.

mod axis;
mod blank_prices;
mod calendar;
mod changes;
mod dates;
mod declare;
mod design_rows;
mod distributions;
mod findings;
mod gather;
mod history;
mod import;
mod lints;
mod model_file;
mod money;
mod node;
mod not_modelled;
mod number;
mod payment_terms;
mod plan_file;
mod plausibility;
mod records;
mod rows;
mod schemas;
mod settings;
mod settle;
mod sheet;
mod shocks_file;
mod site_names;
pub(crate) mod tabulate;
mod target;
mod text_file;
mod times;
mod value;
mod works;
mod works_lints;
mod yaml;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use axis::read_axis;
pub use changes::ChangeText;
pub use import::{import_orlib, import_two_stage};
pub use schemas::{FileKind, json_schema};
pub use site_names::read_sites;

use crate::error::{Error, Result};
use crate::model::{Change, Model};
use crate::plan::Plan;
use crate::shocks::Shocks;
use findings::Findings;

/// Reads a model file, and the sheets that it names.
///
/// # Errors
/// [`Error::Input`], with every fault found.
pub fn read_model(path: impl AsRef<Path>) -> Result<Model> {
    let mut findings = Findings::default();
    let model = model_at(path.as_ref(), &mut findings);
    findings.conclude(model)
}

/// Reads a model from text, as if that were the file at `path`: messages name it, and sheets are relative to it.
///
/// # Errors
/// [`Error::Input`], with every fault found.
pub fn parse_model(text: &str, path: impl AsRef<Path>) -> Result<Model> {
    let path = path.as_ref();
    let mut findings = Findings::default();
    let root = yaml::document(text, &path.to_string_lossy(), &mut findings);
    let model = root.and_then(|root| model_file::read(&root, path, &mut findings));
    findings.conclude(model)
}

/// Reads a plan file for a model.
///
/// # Errors
/// [`Error::Input`], with every fault found.
pub fn read_plan(path: impl AsRef<Path>, model: &Model) -> Result<Plan> {
    let mut findings = Findings::default();
    let plan = plan_at(path.as_ref(), model, &mut findings);
    findings.conclude(plan)
}

/// Reads a plan from text, as if that were the file at `path`.
///
/// # Errors
/// [`Error::Input`], with every fault found.
pub fn parse_plan(text: &str, path: impl AsRef<Path>, model: &Model) -> Result<Plan> {
    let path = path.as_ref();
    let mut findings = Findings::default();
    let root = yaml::document(text, &path.to_string_lossy(), &mut findings);
    let plan = root.and_then(|root| plan_file::read(&root, path, model, &mut findings));
    findings.conclude(plan)
}

/// Reads changes for [`Model::with_changes`]. A what-if gives all of its own, in order.
///
/// # Errors
/// [`Error::Input`], with every fault found.
pub fn read_changes(typed: &[ChangeText], model: &Model) -> Result<Vec<Change>> {
    let mut findings = Findings::default();
    let changes = typed.iter().flat_map(|typed| changes::read(typed, model, &mut findings)).collect();
    findings.conclude(Some(changes))
}

/// Reads a shocks file for a model, and the records that it names.
///
/// # Errors
/// [`Error::Input`], with every fault found.
pub fn read_shocks(path: impl AsRef<Path>, model: &Model) -> Result<Shocks> {
    let path = path.as_ref();
    let mut findings = Findings::default();
    let root = yaml::read_document(path, &mut findings);
    let shocks = root.and_then(|root| shocks_file::read(&root, path, model, false, &mut findings));
    findings.conclude(shocks)
}

/// Reads shocks from text, as if that were the file at `path`.
///
/// # Errors
/// [`Error::Input`], with every fault found.
pub fn parse_shocks(text: &str, path: impl AsRef<Path>, model: &Model) -> Result<Shocks> {
    shocks_in(text, path.as_ref(), model, false)
}

/// Those of harvest size, harvest timing, raw price and demand that can alter anything in this model.
///
/// # Errors
/// Only where the model is so large that they would have too many draws.
pub fn built_in_shocks(model: &Model) -> Result<Shocks> {
    shocks_in(include_str!("built-in-shocks.yaml"), Path::new("the built-in shocks"), model, true)
}

fn shocks_in(text: &str, path: &Path, model: &Model, is_built_in: bool) -> Result<Shocks> {
    let mut findings = Findings::default();
    let root = yaml::document(text, &path.to_string_lossy(), &mut findings);
    let shocks = root.and_then(|root| shocks_file::read(&root, path, model, is_built_in, &mut findings));
    findings.conclude(shocks)
}

fn model_at(path: &Path, findings: &mut Findings) -> Option<Model> {
    model_file::read(&yaml::read_document(path, findings)?, path, findings)
}

fn plan_at(path: &Path, model: &Model, findings: &mut Findings) -> Option<Plan> {
    plan_file::read(&yaml::read_document(path, findings)?, path, model, findings)
}

/// A model, changes to it and plans for it, read together so that one error holds the faults of them all.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inputs {
    /// The model as its file gives it.
    pub unchanged: Model,
    /// The model with the changes made.
    pub model: Model,
    /// The plans, in the order given.
    pub plans: Vec<Plan>,
}

impl Inputs {
    /// Reads the model, makes the changes in order, and reads each plan for the changed model.
    ///
    /// # Errors
    /// [`Error::Input`], with every fault found.
    pub fn read(model: impl AsRef<Path>, changes: &[ChangeText], plans: &[PathBuf]) -> Result<Self> {
        let mut findings = Findings::default();
        let Some(unchanged) = model_at(model.as_ref(), &mut findings) else {
            // Without a model, a plan can still be missing or malformed.
            plans.iter().for_each(|path| drop(yaml::read_document(path, &mut findings)));
            return findings.conclude(None);
        };
        let model_is_sound = findings.errors.is_empty();
        let changes: Vec<Change> =
            changes.iter().flat_map(|typed| changes::read(typed, &unchanged, &mut findings)).collect();
        let mut model = unchanged.clone();
        match unchanged.with_changes(&changes) {
            Ok(changed) => model = changed,
            Err(Error::Input(errors)) if model_is_sound => findings.errors.extend(errors),
            Err(Error::Input(_)) => {}
            Err(other) => return Err(other),
        }
        if !findings.sources.is_empty() {
            Arc::make_mut(&mut model.about).sources.append(&mut findings.sources);
        }
        Arc::make_mut(&mut model.warnings).append(&mut findings.warnings);
        let plans = plans.iter().filter_map(|path| plan_at(path, &model, &mut findings)).collect();
        findings.conclude(Some(Self { unchanged, model, plans }))
    }

    /// The same model and plans, with these changes in place of the earlier ones.
    ///
    /// # Errors
    /// [`Error::Input`], with every fault found.
    pub fn with_other_changes(&self, changes: &[ChangeText]) -> Result<Self> {
        let mut findings = Findings::default();
        let changes: Vec<Change> =
            changes.iter().flat_map(|typed| changes::read(typed, &self.unchanged, &mut findings)).collect();
        let sources = std::mem::take(&mut findings.sources);
        let mut model = self.unchanged.with_changes(&findings.conclude(Some(changes))?)?;
        Arc::make_mut(&mut model.about).sources.extend(sources);
        Ok(Self { model, ..self.clone() })
    }

    /// Every file that was read.
    pub fn sources(&self) -> Vec<PathBuf> {
        self.model.sources().iter().chain(self.plans.iter().flat_map(Plan::sources)).cloned().collect()
    }
}
