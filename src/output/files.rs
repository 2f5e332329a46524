//! Files written whole or not at all, and never over an input.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::error::{Error, Place, Result};

/// A set of files to be written together. None takes its place until all have been written out in full.
#[derive(Debug, Default)]
pub struct Files {
    files: Vec<(PathBuf, Vec<u8>)>,
}

impl Files {
    /// Adds a file. Its folder is made if need be.
    pub fn add(&mut self, path: impl Into<PathBuf>, contents: impl Into<Vec<u8>>) -> &mut Self {
        self.files.push((path.into(), contents.into()));
        self
    }

    /// Tries out some files' names and folders, so that long work need not end in finding that it cannot be saved.
    ///
    /// # Errors
    /// As [`Files::write`].
    pub fn check_targets(paths: &[PathBuf], inputs: &[PathBuf]) -> Result<()> {
        let try_out = |(path, target): (&PathBuf, PathBuf)| {
            stage(&target, &[]).map(drop).map_err(|source| Error::Write { path: path.clone(), source })
        };
        paths.iter().zip(targets(paths, inputs)?).try_for_each(try_out)
    }

    /// Writes the files.
    ///
    /// # Errors
    /// Where one of them is among the `inputs` or is named twice, or cannot be written.
    pub fn write(&self, inputs: &[PathBuf]) -> Result<()> {
        let targets = targets(self.files.iter().map(|(path, _)| path), inputs)?;
        let failed = |path: &PathBuf, source| Error::Write { path: path.clone(), source };
        let files = || self.files.iter().zip(&targets);
        let staged =
            files().map(|((path, contents), target)| stage(target, contents).map_err(|error| failed(path, error)));
        for (staged, ((path, contents), target)) in staged.collect::<Result<Vec<_>>>()?.into_iter().zip(files()) {
            match staged {
                Some(staged) => staged.persist(target).map(drop).map_err(|error| failed(path, error.error))?,
                None => std::fs::write(target, contents).map_err(|error| failed(path, error))?,
            }
        }
        Ok(())
    }
}

/// Where each path leads.
fn targets<'a>(paths: impl IntoIterator<Item = &'a PathBuf>, inputs: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let inputs: Vec<PathBuf> = inputs.iter().filter_map(|input| input.canonicalize().ok()).collect();
    let mut targets: Vec<PathBuf> = Vec::new();
    for path in paths {
        let target = resolved(path).map_err(|source| Error::Write { path: path.clone(), source })?;
        let fault =
            |what: &str| Err(Place::whole(&path.to_string_lossy()).says(what).with_help("choose another name").into());
        if inputs.contains(&target) {
            return fault("is an input, and is never written over");
        } else if targets.contains(&target) {
            return fault("would be written twice");
        } else if path.as_os_str() == "-" {
            return fault("is not taken to mean standard output");
        } else if target.is_dir() {
            return fault("is a folder; expected the name of a file");
        }
        targets.push(target);
    }
    Ok(targets)
}

/// The path with every link followed, once its folder exists.
fn resolved(path: &Path) -> io::Result<PathBuf> {
    if path.exists() {
        return path.canonicalize().or_else(|_| Ok(path.to_owned()));
    }
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    std::fs::create_dir_all(folder)?;
    Ok(folder.canonicalize()?.join(path.file_name().ok_or(io::ErrorKind::InvalidFilename)?))
}

/// The contents in a temporary file beside the target. `None` for a pipe or a device, which must not be replaced.
fn stage(target: &Path, contents: &[u8]) -> io::Result<Option<NamedTempFile>> {
    let earlier = target.metadata().ok();
    if earlier.as_ref().is_some_and(|earlier| !earlier.is_file()) {
        return Ok(None);
    }
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let mut file = builder.prefix(".harvestflow-").tempfile_in(target.parent().unwrap_or(Path::new(".")))?;
    file.as_file_mut().write_all(contents)?;
    if let Some(earlier) = earlier {
        file.as_file().set_permissions(earlier.permissions())?;
    }
    file.as_file().sync_all()?;
    Ok(Some(file))
}
