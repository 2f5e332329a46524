//! What is known of the model when one of its sheets is read.

use std::path::Path;

use crate::model::Calendar;
use crate::model::catalogue::Catalogue;

/// What a sheet is read for.
#[derive(Clone, Copy)]
pub(crate) struct Setting<'a> {
    /// That of the file that names it.
    pub folder: &'a Path,
    pub calendar: &'a Calendar,
    /// The names, where they are known by now.
    pub catalogue: Option<&'a Catalogue>,
    /// The model's labels for money and for quantity.
    pub units: [Option<&'a str>; 2],
}
