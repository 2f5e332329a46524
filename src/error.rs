//! What can go wrong, and where in the user's files.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use crate::text::{column_letters, printable};

/// The result of anything in this crate that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a job could not be done. A plan that breaks a rule is not an error: see [`crate::Outcome`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input is wrong. Holds every fault that was found.
    #[error("{}", .0.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n"))]
    Input(Vec<Diagnostic>),
    /// A file could not be written. Earlier files are as they were.
    #[error("cannot write {}: {source}", printable(&path.to_string_lossy()))]
    Write {
        /// The file or folder.
        path: PathBuf,
        /// What the system said.
        source: std::io::Error,
    },
    /// A fault of the program, not of its input.
    #[error("internal fault: {0}")]
    Internal(String),
}

impl Error {
    /// Whether the solver could not be trusted with a programme, so that a search should pass over that design.
    pub(crate) fn is_numerical(&self) -> bool {
        matches!(self, Self::Input(faults) if faults.iter().any(|fault| fault.kind == Kind::Numerical))
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Input(vec![diagnostic])
    }
}

/// A line of a file, a cell of a sheet, or a whole file or flag.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Place {
    pub source: Arc<str>,
    /// From 1; 0 stands for the whole source.
    pub line: u32,
    /// From 1; 0 stands for the whole line.
    pub column: u32,
}

impl Place {
    pub fn whole(source: &str) -> Self {
        Self { source: source.into(), line: 0, column: 0 }
    }

    pub fn at_line(&self, line: u32) -> Self {
        self.at_cell(line, 0)
    }

    pub fn at_cell(&self, line: u32, column: u32) -> Self {
        Self { source: self.source.clone(), line, column }
    }

    pub fn says(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic { place: Some(self.clone()), message: message.into(), help: None, kind: Kind::Ordinary }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.line, self.column) {
            (0, _) => write!(f, "{}", self.source),
            (line, 0) => write!(f, "{}:{line}", self.source),
            (line, column) => write!(f, "{}:{line}: cell {}{line}", self.source, column_letters(column)),
        }
    }
}

/// One error or warning about the input: its place, its cause and the likely fix.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Diagnostic {
    place: Option<Place>,
    message: String,
    help: Option<String>,
    kind: Kind,
}

/// What code may know of a diagnostic, whatever its words.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Kind {
    Ordinary,
    /// The model's numbers are beyond the solver's precision.
    Numerical,
}

impl Diagnostic {
    /// A diagnostic that belongs to no one place.
    pub fn new(message: impl Into<String>) -> Self {
        Self { place: None, message: message.into(), help: None, kind: Kind::Ordinary }
    }

    /// Adds the likely fix.
    #[must_use]
    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    pub(crate) fn of_kind(self, kind: Kind) -> Self {
        Self { kind, ..self }
    }

    /// The file or flag at fault.
    pub fn source(&self) -> Option<&str> {
        self.place.as_ref().map(|place| &*place.source)
    }

    /// The line at fault, from 1.
    pub fn line(&self) -> Option<u32> {
        self.place.as_ref().map(|place| place.line).filter(|&line| line > 0)
    }

    /// What was found, and what was expected.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The likely fix.
    pub fn help(&self) -> Option<&str> {
        self.help.as_deref()
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(place) = &self.place {
            write!(f, "{}: ", printable(&place.to_string()))?;
        }
        write!(f, "{}", printable(&self.message))?;
        match &self.help {
            Some(help) => write!(f, "\n  help: {}", printable(help)),
            None => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_numerical_error_is_known_by_its_kind_and_not_by_its_words() {
        let fault = Diagnostic::new("the numbers are too far apart");
        assert!(!Error::from(fault.clone()).is_numerical());
        assert!(Error::from(fault.of_kind(Kind::Numerical).with_help("any other words")).is_numerical());
    }
}
