//! What one reading finds: its errors, its warnings and its files.

use std::path::PathBuf;

use crate::error::{Diagnostic, Error, Result};
use crate::model::SheetNote;

/// A reader records a fault here and goes on, so that one run reports all that is wrong.
#[derive(Default)]
pub(crate) struct Findings {
    pub errors: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
    pub sources: Vec<PathBuf>,
    /// How each sheet was read.
    pub sheets: Vec<SheetNote>,
}

/// The result of reading one thing.
pub(crate) type Reading<T> = std::result::Result<T, Diagnostic>;

impl Findings {
    pub fn error(&mut self, error: Diagnostic) {
        self.errors.push(error);
    }

    /// The value, or nothing once its error is recorded.
    pub fn keep<T>(&mut self, reading: Reading<T>) -> Option<T> {
        reading.map_err(|error| self.errors.push(error)).ok()
    }

    /// The value, unless an error was found on the way to it.
    pub fn conclude<T>(mut self, value: Option<T>) -> Result<T> {
        self.errors.sort();
        self.errors.dedup();
        match value {
            _ if !self.errors.is_empty() => Err(Error::Input(self.errors)),
            Some(value) => Ok(value),
            None => Err(Error::Internal("a reader gave up without saying why".into())),
        }
    }
}
