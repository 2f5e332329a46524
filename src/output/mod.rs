//! Models and plans back out as YAML, and files onto the disk.

mod destination;
mod example;
mod example_sheets;
mod files;
mod plan_file;
mod programme_file;
mod programme_names;
mod starter;
pub(crate) mod workbook;

pub use example::{Trade, write_example, write_example_sheets};
pub use files::Files;
pub use plan_file::plan_to_yaml;
pub use programme_file::{ProgrammeFormat, export};
pub use starter::{write_starter, write_starter_sheets};
