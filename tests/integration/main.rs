//! Tests through the library's public interface and the command line.

mod answers;
mod buffers;
mod calendars;
mod changes;
mod commands;
mod completion;
mod documents;
mod draws;
mod fuzz;
mod generate;
mod golden;
mod harness;
mod input;
mod limits;
mod mishaps;
mod misreads;
mod outputs;
mod pivots;
mod planners;
mod planning;
mod properties;
mod random_model;
mod released;
#[rustfmt::skip]
mod released_api;
mod records;
mod reports;
mod responses;
mod robust;
mod rules;
mod shards;
mod sheets;
mod stress;
mod units;
mod words;
mod workbooks;
