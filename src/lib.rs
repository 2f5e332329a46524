//! Plans for businesses whose raw material is seasonal, played period by period through suppliers, plants,
//! distribution centres and customers, under limits on supply, stock and cash.
//!
//! ```
//! use harvestflow::{ChangeText, evaluate, read_changes, read_model, read_plan};
//!
//! let model = read_model("models/tomato.yaml")?;
//! let plan = read_plan("plans/tomato-sound.yaml", &model)?;
//! assert!(evaluate(&model, &plan)?.outcome().is_feasible());
//!
//! let changes = read_changes(&[ChangeText::Set("finance.credit_limit=0".into())], &model)?;
//! let without_credit = evaluate(&model.with_changes(&changes)?, &plan)?;
//! assert!(without_credit.outcome().gain < evaluate(&model, &plan)?.outcome().gain);
//! println!("{}", without_credit.summary());
//! # Ok::<(), harvestflow::Error>(())
//! ```
//!
//! [`evaluate`] completes a plan and audits it. To decide flows by a rule of your own, implement [`Policy`] and pass it
//! to [`simulate()`], or to a [`StressTest`], which plays plans through many drawn futures. [`Planning`] runs a [`Planner`],
//! ours or yours, to find a plan, or a [`Robust`] search for one that survives bad years. [`compare`], [`sweep`] and
//! [`explain`] answer what-if questions. [`Generator`] makes random models. A [`Workbench`] serves a page on
//! which plans are edited by hand.
#![warn(missing_docs)]
#![deny(unsafe_code)]

mod answer;
mod error;
mod finance;
mod generate;
mod input;
mod model;
mod network;
mod output;
mod plan;
mod planner;
mod policy;
mod programme;
#[cfg(test)]
#[path = "../tests/integration/random_model.rs"]
mod random_model;
#[cfg(test)]
#[path = "../tests/integration/random_works.rs"]
mod random_works;
mod report;
mod seeds;
mod serve;
mod shocks;
mod simd;
mod simulate;
mod stress;
mod text;
mod tolerance;
mod yaml_text;

pub use answer::{Comparison, Explanation, Meeting, Sweep, compare, explain, sweep};
pub use error::{Diagnostic, Error, Result};
pub use finance::{Cost, Costs};
pub use generate::{Generated, Generator, Profile};
pub use input::{
    ChangeText, FileKind, Inputs, built_in_shocks, import_orlib, import_two_stage, json_schema, parse_model,
    parse_plan, parse_shocks, read_axis, read_changes, read_model, read_plan, read_shocks, read_sites,
};
pub use model::{
    Axis, Calendar, CashItemId, Change, CustomerId, DcId, Finance, ItemId, LevelId, LoanId, MaterialId, Model, Named,
    Period, PlantId, ProductId, QualityId, RecipeId, ResourceId, Site, SupplierId, Values, Vary,
};
pub use network::Rule;
pub use output::{
    Files, ProgrammeFormat, Trade, export, plan_to_yaml, write_example, write_example_sheets, write_starter,
    write_starter_sheets,
};
pub use plan::{Buffers, Design, Flow, FlowTable, Flows, Plan};
pub use planner::{
    Exact, Genetics, Greedy, Hybrid, Milestone, Objective, Planned, Planner, Planning, Robust, Search, ThreeStage,
};
pub use policy::{Adaptive, Fixed, Replan, Response, respond};
pub use programme::{Evaluation, evaluate};
pub use report::{Format, Overview, Report, SideBySide};
pub use serve::Workbench;
pub use shocks::Shocks;
pub use simulate::{AsWritten, LedgerLine, Outcome, Policy, Situation, Violation, simulate};
pub use stress::{Replay, Resilience, Run, Shard, Share, Spread, StressResult, StressTest, merge};
