//! Results for people and for programs: summaries, JSON, tidy tables, and pages and workbooks made of those.

mod buffer_words;
mod cash_chart;
mod columns;
mod comparison;
mod cover;
mod csv_file;
mod data_frame;
mod design_words;
mod evaluation_json;
mod evaluation_summary;
mod evaluation_tables;
mod explanation;
mod files;
mod html;
mod json;
mod overview;
mod overview_tables;
mod parquet_file;
mod phrases;
mod planning;
mod recipe_words;
mod replay;
mod robust;
mod stress_data;
mod stress_summary;
mod sweep;
mod table;
mod workbook;
mod works_tables;

pub use files::Format;
pub use overview::Overview;
pub use replay::SideBySide;
pub use table::Report;
