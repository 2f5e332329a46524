//! `merge`.

use std::path::PathBuf;

use harvestflow::{Files, Result, Shard, merge};

use super::reporting::{Reporting, tables};
use super::{Status, printing};

#[derive(clap::Args)]
pub struct Args {
    /// The folder of each shard, in any order
    #[arg(required = true, value_name = "DIR")]
    shards: Vec<PathBuf>,
    #[command(flatten)]
    reporting: Reporting,
}

pub fn run(args: &Args, json: bool) -> Result<Status> {
    args.reporting.check(tables::STRESS, &[], &[])?;
    let result = merge(args.shards.iter().map(Shard::read).collect::<Result<_>>()?)?;
    // The report lists the test's inputs, not its shards, whose name no file of a report has.
    args.reporting.write(Files::default(), &[], || result.report())?;
    printing::result(&if json { result.to_json() } else { result.summary() })?;
    args.reporting.announce(json);
    Ok(Status::Done)
}
