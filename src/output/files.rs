//! Files written whole or not at all, and never over an input.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use tempfile::NamedTempFile;

use super::destination::{Destination, are_one_file};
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
        for (path, destination) in paths.iter().zip(destinations(paths, inputs)?) {
            if let Some(file) = destination.file() {
                stage(file, &[]).map_err(|error| failed(path, error))?;
            }
        }
        Ok(())
    }

    /// Writes the files. A link is followed, and a pipe, a device or `/dev/stdout` is added to.
    ///
    /// # Errors
    /// Where one of them is among the `inputs`, is named twice, is read-only, or cannot be written.
    pub fn write(&self, inputs: &[PathBuf]) -> Result<()> {
        let destinations = destinations(self.files.iter().map(|(path, _)| path), inputs)?;
        let mut direct = Vec::new();
        let mut staged = Vec::new();
        for ((path, contents), destination) in self.files.iter().zip(&destinations) {
            // A file with hard links is staged too, which shows that the disk has room for it.
            let copy = destination.file().map(|file| stage(file, contents)).transpose();
            match (destination, copy.map_err(|error| failed(path, error))?) {
                (Destination::File(file), Some(copy)) => staged.push((path, file, copy)),
                (_, copy) => direct.push((path, destination, contents, copy)),
            }
        }
        // Streams first, since they can still fail.
        direct.sort_by_key(|(_, destination, ..)| destination.file().is_some());
        for (path, destination, contents, copy) in direct {
            drop(copy);
            destination.write_directly(contents).map_err(|error| failed(path, error))?;
        }
        for (path, file, copy) in staged {
            copy.persist(file).map_err(|error| failed(path, error.error))?;
        }
        Ok(())
    }
}

fn failed(path: &Path, source: io::Error) -> Error {
    Error::Write { path: path.to_owned(), source }
}

fn destinations<'a>(paths: impl IntoIterator<Item = &'a PathBuf>, inputs: &[PathBuf]) -> Result<Vec<Destination>> {
    let mut destinations: Vec<Destination> = Vec::new();
    let mut files = FxHashSet::default();
    for path in paths {
        let fault =
            |what: &str| Err(Place::whole(&path.to_string_lossy()).says(what).with_help("choose another name").into());
        if path.as_os_str() == "-" {
            return fault("is not taken to mean standard output");
        } else if path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator) {
            return fault("is a folder; expected the name of a file");
        } else if inputs.iter().any(|input| are_one_file(input, path)) {
            return fault("is an input, and is never written over");
        }
        let destination = Destination::of(path).map_err(|error| failed(path, error))?;
        if let Some(file) = destination.file() {
            let is_other_name = |earlier: &Destination| earlier.file().is_some_and(|other| are_one_file(other, file));
            let is_shared = matches!(destination, Destination::SharedFile(_));
            if !files.insert(file.to_owned()) || (is_shared && destinations.iter().any(is_other_name)) {
                return fault("would be written twice");
            } else if file.ancestors().skip(1).any(|folder| files.contains(folder)) {
                return fault("is in a folder that has the name of another output");
            }
        }
        destinations.push(destination);
    }
    Ok(destinations)
}

/// The contents in a temporary file beside the target, with the target's owner and permissions.
fn stage(target: &Path, contents: &[u8]) -> io::Result<NamedTempFile> {
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let mut file = builder.prefix(".harvestflow-").tempfile_in(target.parent().unwrap_or(Path::new(".")))?;
    file.as_file_mut().write_all(contents)?;
    if let Ok(earlier) = target.metadata() {
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            // Only root may give a file away. Anyone else keeps at least the group, where they belong to it.
            let _ = fchown(file.as_file(), Some(earlier.uid()), Some(earlier.gid()))
                .or_else(|_| fchown(file.as_file(), None, Some(earlier.gid())));
        }
        file.as_file().set_permissions(earlier.permissions())?;
    }
    if !contents.is_empty() {
        file.as_file().sync_all()?;
    }
    Ok(file)
}
