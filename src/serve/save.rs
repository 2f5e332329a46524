//! Saving a plan or a what-if, in the folder of the model or of a plan and nowhere else.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::changes::Changes;
use super::draft::Draft;
use super::sources::{Snapshot, Sources};
use crate::error::{Diagnostic, Place, Result};
use crate::output::{Files, plan_to_yaml};

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Contents {
    Plan(Draft),
    WhatIf(Changes),
}

#[derive(Deserialize)]
pub(super) struct Saving {
    /// A position among the folders that may be written in.
    folder: usize,
    file_name: String,
    /// Whether the user has agreed to replace a file.
    may_replace: bool,
    contents: Contents,
}

#[derive(Serialize)]
pub(super) struct Saved {
    file: String,
    /// False where there is such a file, and the user must be asked first.
    is_written: bool,
}

impl Saving {
    pub fn save(&self, sources: &mut Sources) -> Result<Saved> {
        let snapshot = sources.last_good();
        let path = self.path(&snapshot)?;
        let model = &snapshot.model;
        // A plan may replace a plan. No other file that is being read is ever written over.
        let mut inputs: Vec<PathBuf> = snapshot.files().cloned().collect();
        let text = match &self.contents {
            Contents::Plan(draft) => {
                inputs.retain(|input| !snapshot.paths.plans.contains(input));
                plan_to_yaml(&draft.to_plan(model)?, model)
            }
            Contents::WhatIf(changes) => changes.to_yaml(model)?,
        };
        let file = path.to_string_lossy().into_owned();
        let existing = path.symlink_metadata().ok();
        // A link could lead out of the folder.
        if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            let fault = Place::whole(&file).says("is a link, a folder or a device; expected an ordinary file");
            return Err(fault.with_help("choose another name").into());
        }
        Files::check_targets(std::slice::from_ref(&path), &inputs)?;
        if existing.is_some() && !self.may_replace {
            return Ok(Saved { file, is_written: false });
        }
        Files::default().add(&path, text).write(&inputs)?;
        if matches!(self.contents, Contents::Plan(_)) {
            sources.add_plan(&path);
        }
        Ok(Saved { file, is_written: true })
    }

    fn path(&self, snapshot: &Snapshot) -> Result<PathBuf> {
        check_file_name(&self.file_name)?;
        let folders = snapshot.folders();
        let folder = folders.get(self.folder).ok_or_else(|| Diagnostic::new("there is no such folder to save in"))?;
        Ok(folder.join(&self.file_name))
    }
}

fn check_file_name(name: &str) -> Result<()> {
    let refuse = |cause: &str, help: &str| Err(Diagnostic::new(format!("`{name}` {cause}")).with_help(help).into());
    if name.contains(['/', '\\', ':']) || name.contains(char::is_control) {
        let help = "the workbench saves only beside the model or a plan, so leave out `/`, `\\` and `:`";
        return refuse("is not the plain name of a file", help);
    }
    if name.starts_with('.') {
        return refuse("would be a hidden file", "start the name with a letter");
    }
    let extension = Path::new(name).extension().unwrap_or_default();
    if !extension.eq_ignore_ascii_case("yaml") && !extension.eq_ignore_ascii_case("yml") {
        return refuse("is not the name of a YAML file", "end the name with `.yaml`");
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_plain_name_of_a_yaml_file_is_taken() {
        for name in ["plan.yaml", "Plan B (2027).YML", "récolte.yaml"] {
            assert!(check_file_name(name).is_ok(), "{name}");
        }
        for name in ["", "..", "../a.yaml", "/a.yaml", "a\\b.yaml", "c:a.yaml", ".a.yaml", "a.xlsx", "a", "a\0.yaml"] {
            assert!(check_file_name(name).is_err(), "{name}");
        }
    }
}
