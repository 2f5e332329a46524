//! The small commented files that a new user starts from.

use std::path::{Path, PathBuf};

use super::files::Files;
use crate::error::{Place, Result};

const STARTER: &[(&str, &str)] = &[
    ("model.yaml", include_str!("starter/model.yaml")),
    ("plan.yaml", include_str!("starter/plan.yaml")),
    ("shocks.yaml", include_str!("../input/built-in-shocks.yaml")),
];

/// Writes the starter files into a folder, and returns their paths.
///
/// # Errors
/// Where the folder already has a file of one of their names, or cannot be written.
pub fn write_starter(folder: impl AsRef<Path>) -> Result<Vec<PathBuf>> {
    let mut files = Files::default();
    let mut paths = Vec::new();
    for (name, text) in STARTER {
        let path = folder.as_ref().join(name);
        if path.symlink_metadata().is_ok() {
            return Err(Place::whole(&path.to_string_lossy())
                .says("exists already")
                .with_help("name a new folder")
                .into());
        }
        files.add(&path, *text);
        paths.push(path);
    }
    files.write(&[])?;
    Ok(paths)
}
