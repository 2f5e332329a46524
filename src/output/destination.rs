//! What an output path leads to, and so how it must be written.

use std::fs::{Metadata, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Destination {
    /// An ordinary file, which may not exist yet, by its path with every link followed. It is replaced in one step.
    File(PathBuf),
    /// A file with several hard links. Replacing it would leave the other names with the old contents.
    SharedFile(PathBuf),
    /// A pipe, a device, or a file that the caller opened for us. It is added to.
    Stream(PathBuf),
    /// These two go through our own descriptors, so that what is printed later comes after.
    StandardOutput,
    StandardError,
}

impl Destination {
    /// Makes the path's folder if need be.
    pub fn of(path: &Path) -> io::Result<Self> {
        let mut path = path.to_owned();
        for _ in 0..MOST_LINKS {
            let name = path.file_name().ok_or(ErrorKind::InvalidFilename)?;
            let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
            std::fs::create_dir_all(folder)?;
            let folder = folder.canonicalize()?;
            let whole = folder.join(name);
            if lists_descriptors(&folder) {
                return match name.to_str() {
                    Some("1") => Ok(Self::StandardOutput),
                    Some("2") => Ok(Self::StandardError),
                    _ => whole.metadata().map(|_| Self::Stream(whole)),
                };
            }
            match whole.read_link() {
                Ok(link) => path = folder.join(link),
                Err(_) => return Self::of_unlinked(whole),
            }
        }
        Err(io::Error::other("its links lead in a circle"))
    }

    fn of_unlinked(path: PathBuf) -> io::Result<Self> {
        let metadata = match path.metadata() {
            Ok(metadata) => metadata,
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Self::File(path)),
            Err(error) => return Err(error),
        };
        if !metadata.is_file() {
            return Ok(Self::Stream(path));
        }
        // A folder's permissions would let us replace any file in it, and so the file's own must be asked.
        if metadata.permissions().readonly() {
            return Err(io::Error::new(ErrorKind::PermissionDenied, "it is read-only"));
        }
        OpenOptions::new().write(true).open(&path)?;
        Ok(if link_count(&metadata) > 1 { Self::SharedFile(path) } else { Self::File(path) })
    }

    /// The path of an ordinary file.
    pub fn file(&self) -> Option<&Path> {
        match self {
            Self::File(path) | Self::SharedFile(path) => Some(path),
            Self::Stream(_) | Self::StandardOutput | Self::StandardError => None,
        }
    }

    /// Writes with no temporary file. A reader that has gone, such as `head`, is no error.
    pub fn write_directly(&self, contents: &[u8]) -> io::Result<()> {
        let mut writer: Box<dyn Write> = match self {
            Self::File(path) | Self::SharedFile(path) => Box::new(std::fs::File::create(path)?),
            Self::Stream(path) => Box::new(OpenOptions::new().append(true).open(path)?),
            Self::StandardOutput => Box::new(io::stdout()),
            Self::StandardError => Box::new(io::stderr()),
        };
        match writer.write_all(contents).and_then(|()| writer.flush()) {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
            other => other,
        }
    }
}

/// Whether this is the folder in which the system shows our open files.
fn lists_descriptors(folder: &Path) -> bool {
    let own = Path::new("/proc").join(std::process::id().to_string());
    folder == Path::new("/dev/fd") || (folder.starts_with(own) && folder.ends_with("fd"))
}

#[cfg(unix)]
fn link_count(metadata: &Metadata) -> u64 {
    std::os::unix::fs::MetadataExt::nlink(metadata)
}

#[cfg(not(unix))]
fn link_count(_: &Metadata) -> u64 {
    1
}

/// Whether two paths lead to one ordinary file that exists, by whatever links.
pub(super) fn are_one_file(first: &Path, second: &Path) -> bool {
    first.is_file() && second.is_file() && same_file::is_same_file(first, second).unwrap_or(false)
}
