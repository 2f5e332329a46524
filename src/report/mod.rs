//! Results for people and for programs: summaries, JSON and polars tables.

mod columns;
mod design_words;
mod evaluation_json;
mod evaluation_summary;
mod evaluation_tables;
mod overview;
mod phrases;
mod planning;
mod replay;
mod stress_data;
mod stress_summary;
mod table;

pub use overview::Overview;
pub use replay::SideBySide;
pub use table::{Format, Report};
