//! `schema`.

use harvestflow::{FileKind, Result, json_schema};

use super::{Status, printing};

#[derive(Clone, Copy, clap::ValueEnum)]
enum Kind {
    Model,
    Plan,
    Shocks,
}

#[derive(clap::Args)]
pub struct Args {
    /// The kind of file
    kind: Kind,
}

pub fn run(args: &Args) -> Result<Status> {
    printing::result(&json_schema(match args.kind {
        Kind::Model => FileKind::Model,
        Kind::Plan => FileKind::Plan,
        Kind::Shocks => FileKind::Shocks,
    }))?;
    Ok(Status::Done)
}
