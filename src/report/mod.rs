//! Results for people and for programs: summaries, JSON and polars tables.

mod columns;
mod evaluation_json;
mod evaluation_summary;
mod evaluation_tables;
mod overview;
mod phrases;
mod table;

pub use overview::Overview;
pub use table::{Format, Report};
