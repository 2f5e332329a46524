//! What is known of the model when one of its sheets is read.

use std::path::Path;

use crate::input::rows::Row;
use crate::model::Calendar;
use crate::model::catalogue::Catalogue;
use crate::model::names::fold;
use crate::model::schema::Key;

/// What a sheet is read for.
#[derive(Clone, Copy)]
pub(crate) struct Setting<'a> {
    /// That of the file that names it.
    pub folder: &'a Path,
    pub calendar: &'a Calendar,
    /// The names, where they are known by now.
    pub catalogue: Option<&'a Catalogue>,
    /// The rows of the model's `products`, which are read before the catalogue can be made.
    pub products: &'a [Row],
    /// The model's labels for money and for quantity.
    pub units: [Option<&'a str>; 2],
}

impl Setting<'_> {
    pub fn is_a_product(&self, name: &str) -> bool {
        match self.catalogue {
            Some(catalogue) => catalogue.names(Key::Product).find(name).is_some(),
            None => {
                let name = fold(name);
                self.products.iter().filter_map(|row| row.name(0)).any(|product| fold(product) == name)
            }
        }
    }
}
