//! `check`.

use std::path::PathBuf;

use harvestflow::{Overview, Result};

use super::changes::Changes;
use super::{Status, printing};

#[derive(clap::Args)]
pub struct Args {
    /// The model file
    model: PathBuf,
    /// A plan file for it
    plan: Option<PathBuf>,
    #[command(flatten)]
    changes: Changes,
}

pub fn run(args: &Args, json: bool) -> Result<Status> {
    let inputs = args.changes.read(&args.model, args.plan.as_slice())?;
    let overview = Overview::new(&inputs.model, inputs.plans.first());
    printing::result(&if json { overview.to_json() } else { overview.summary() })?;
    Ok(Status::Done)
}
