//! The user's files: read again whenever one changes, with the last good reading kept.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Instant, SystemTime};

use crate::error::{Diagnostic, Error, Place, Result};
use crate::input::{Inputs, read_shocks};
use crate::model::Model;
use crate::plan::Plan;
use crate::shocks::Shocks;

/// Faulty files are tried again without being seen to change, in at most this share of the time.
const RETRY_SHARE: f64 = 0.1;

/// The files that were named, without the sheets that those name.
#[derive(Clone)]
pub(super) struct Paths {
    pub model: PathBuf,
    pub plans: Vec<PathBuf>,
    pub shocks: Option<PathBuf>,
}

impl Paths {
    /// Spells each folder as it was first named, so that paths to the same file are equal. Each plan is kept once.
    fn new(model: &Path, plans: &[PathBuf], shocks: Option<&Path>) -> Self {
        let mut paths = Self { model: model.into(), plans: Vec::new(), shocks: shocks.map(Path::to_owned) };
        for plan in plans {
            let plan = paths.respelt(plan).unwrap_or_else(|| plan.clone());
            if !paths.plans.contains(&plan) {
                paths.plans.push(plan);
            }
        }
        paths
    }

    /// `None` unless the file is in the folder of the model or of a plan.
    fn respelt(&self, file: &Path) -> Option<PathBuf> {
        let real = |folder: &Path| Path::new(".").join(folder).canonicalize().ok();
        let wanted = real(file.parent()?)?;
        let mut folders = [&self.model].into_iter().chain(&self.plans).filter_map(|path| path.parent());
        let folder = folders.find(|folder| real(folder).as_ref() == Some(&wanted))?;
        Some(folder.join(file.file_name()?))
    }
}

/// One reading of all the files, with no fault in it.
pub(super) struct Snapshot {
    /// Rises with each reading. It starts from the clock, so that a page from an earlier server takes it for newer.
    pub version: u64,
    pub paths: Paths,
    pub model: Model,
    /// One for each of the paths.
    pub plans: Vec<Plan>,
    shocks: Option<Shocks>,
}

impl Snapshot {
    fn read(paths: Paths, version: u64) -> Result<Self> {
        for path in paths.plans.iter().chain([&paths.model]).chain(&paths.shocks) {
            if path.metadata().is_ok_and(|metadata| !metadata.is_file() && !metadata.is_dir()) {
                let fault = Place::whole(&path.to_string_lossy()).says("is a pipe or a device; expected a file");
                return Err(fault.with_help("the workbench reads its files again whenever they change").into());
            }
        }
        let inputs = Inputs::read(&paths.model, &[], &paths.plans)?;
        let shocks = paths.shocks.as_ref().map(|path| read_shocks(path, &inputs.model)).transpose()?;
        Ok(Self { version, paths, model: inputs.model, plans: inputs.plans, shocks })
    }

    /// Every file that was read, with the sheets.
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        let of_plans = self.plans.iter().flat_map(Plan::sources);
        let of_shocks = self.shocks.iter().flat_map(Shocks::sources);
        self.model.sources().iter().chain(of_plans).chain(of_shocks)
    }

    pub fn warnings(&self) -> Vec<Diagnostic> {
        let of_plans = self.plans.iter().flat_map(Plan::warnings);
        let of_shocks = self.shocks.iter().flat_map(Shocks::warnings);
        self.model.warnings().iter().chain(of_plans).chain(of_shocks).cloned().collect()
    }

    /// The folders of the model and of its plans, each once. Nothing is written anywhere else.
    pub fn folders(&self) -> Vec<&Path> {
        let mut folders = Vec::new();
        for path in [&self.paths.model].into_iter().chain(&self.paths.plans) {
            let folder = path.parent().unwrap_or(Path::new(""));
            if !folders.contains(&folder) {
                folders.push(folder);
            }
        }
        folders
    }

    /// The path of the plan that the page knows by this text.
    pub fn plan_path(&self, text: &str) -> Option<&PathBuf> {
        self.paths.plans.iter().find(|path| path.to_string_lossy() == text)
    }
}

/// A file's size and time of change, or `None` where it is missing.
type Stamp = Option<(u64, SystemTime)>;

fn stamp(path: &Path) -> Stamp {
    let metadata = path.metadata().ok()?;
    Some((metadata.len(), metadata.modified().ok()?))
}

pub(super) struct Sources {
    given: Paths,
    /// The plans that the page has saved under new names.
    saved_plans: Vec<PathBuf>,
    last_good: Arc<Snapshot>,
    stamps: BTreeMap<PathBuf, Stamp>,
    /// What was wrong in the last reading, and when to try again.
    fault: Option<(Error, Instant)>,
}

impl Sources {
    pub fn read(model: &Path, plans: &[PathBuf], shocks: Option<&Path>) -> Result<Self> {
        let given = Paths::new(model, plans, shocks);
        let version = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_millis() as u64;
        let snapshot = Snapshot::read(given.clone(), version)?;
        let stamps = snapshot.files().map(|path| (path.clone(), stamp(path))).collect();
        Ok(Self { given, saved_plans: Vec::new(), last_good: Arc::new(snapshot), stamps, fault: None })
    }

    pub fn last_good(&self) -> Arc<Snapshot> {
        Arc::clone(&self.last_good)
    }

    pub fn fault(&self) -> Option<&Error> {
        self.fault.as_ref().map(|(error, _)| error)
    }

    /// Reads the files again if any has changed.
    pub fn refresh(&mut self) {
        let has_changed = self.stamps.iter().any(|(path, known)| stamp(path) != *known);
        // The fault may be in a sheet that no good reading has named, and so has no stamp.
        let is_due = self.fault.as_ref().is_some_and(|(_, retry)| Instant::now() >= *retry);
        if has_changed || is_due {
            self.read_again();
        }
    }

    /// Reads a plan that has just been saved, and watches it from now on.
    pub fn add_plan(&mut self, path: &Path) {
        if !self.given.plans.iter().chain(&self.saved_plans).any(|known| known == path) {
            self.saved_plans.push(path.into());
        }
        self.read_again();
    }

    fn read_again(&mut self) {
        self.saved_plans.retain(|path| path.exists());
        let mut paths = self.given.clone();
        paths.plans.extend(self.saved_plans.iter().cloned());
        // Before the reading, so that a change during it leads to another.
        for (path, known) in &mut self.stamps {
            *known = stamp(path);
        }
        let began = Instant::now();
        match Snapshot::read(paths, self.last_good.version + 1) {
            Ok(snapshot) => {
                let known_or_new = |path: &PathBuf| self.stamps.get(path).copied().unwrap_or_else(|| stamp(path));
                self.stamps = snapshot.files().map(|path| (path.clone(), known_or_new(path))).collect();
                self.last_good = Arc::new(snapshot);
                self.fault = None;
            }
            Err(error) => self.fault = Some((error, began + began.elapsed().div_f64(RETRY_SHARE))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MODEL: &str = "products: [{product: jam}]\ndcs: [{dc: shed, existing: true, storage: 10}]\ndemand: [{customer: shop, quantity: 1}]";

    #[test]
    fn a_folder_that_is_spelt_in_several_ways_is_one_folder() {
        let whole = std::path::absolute("plans/juice.yaml").unwrap();
        let plans =
            ["plans/juice.yaml".into(), "./plans/juice.yaml".into(), whole, "src/../plans/juice-design.yaml".into()];
        let snapshot = Sources::read(Path::new("models/juice.yaml"), &plans, None).unwrap().last_good();
        assert_eq!(snapshot.paths.plans, ["plans/juice.yaml", "plans/juice-design.yaml"].map(PathBuf::from));
        assert_eq!(snapshot.folders(), ["models", "plans"].map(Path::new));

        let beside = Paths::new(Path::new("model.yaml"), &["./plan.yaml".into()], None);
        assert_eq!(beside.plans, [PathBuf::from("plan.yaml")]);
    }

    #[test]
    fn a_faulty_file_leaves_the_last_good_reading_until_it_is_mended() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("model.yaml");
        std::fs::write(&path, MODEL).unwrap();
        let mut sources = Sources::read(&path, &[], None).unwrap();
        let first = sources.last_good().version;
        sources.refresh();
        assert_eq!(sources.last_good().version, first);

        std::fs::write(&path, format!("{MODEL}\nnonsense: 1\n")).unwrap();
        sources.refresh();
        assert!(sources.fault().unwrap().to_string().contains("nonsense"));
        assert_eq!(sources.last_good().version, first);

        std::fs::write(&path, format!("{MODEL}\ndescription: mended\n")).unwrap();
        sources.refresh();
        assert!(sources.fault().is_none());
        assert_eq!(sources.last_good().model.description(), Some("mended"));
    }
}
