//! `compare`.

use std::path::PathBuf;

use harvestflow::{Files, Inputs, Result, compare};

use super::changes::Changes;
use super::meeting::MeetingFlags;
use super::reporting::{Reporting, tables};
use super::{Status, printing};

#[derive(clap::Args)]
pub struct Args {
    /// The model file
    model: PathBuf,
    /// One or more plan files; the others are held against the first. Each --what-if is a case of its own
    #[arg(required = true, value_name = "PLAN")]
    plans: Vec<PathBuf>,
    /// Add a case for each of the model's what_ifs
    #[arg(long)]
    all_what_ifs: bool,
    #[command(flatten)]
    meeting: MeetingFlags,
    #[command(flatten)]
    changes: Changes,
    #[command(flatten)]
    reporting: Reporting,
}

pub fn run(args: &Args, json: bool) -> Result<Status> {
    let inputs = args.changes.only(None).read(&args.model, &args.plans)?;
    let mut names: Vec<&str> = args.changes.what_ifs().collect();
    let others: Vec<&str> = inputs.model.what_ifs().filter(|name| args.all_what_ifs && !names.contains(name)).collect();
    names.extend(others);
    if args.all_what_ifs && names.is_empty() {
        printing::note("warning: the model has no `what_ifs`");
    }
    let mut what_ifs = Vec::new();
    let mut sources = inputs.sources();
    for name in names {
        let case: Inputs = args.changes.only(Some(name)).make(&inputs)?;
        sources.extend(case.sources());
        what_ifs.push((name.to_owned(), case.model.changes().to_vec()));
    }
    args.reporting.check(&[tables::EVALUATION, &["results", "differences"]].concat(), &[], &sources)?;
    let comparison =
        compare(&inputs.unchanged, &inputs.plans, inputs.model.changes(), &what_ifs, args.meeting.meeting())?;
    args.reporting.write(Files::default(), &sources, || comparison.report())?;
    printing::result(&if json { comparison.to_json() } else { comparison.summary() })?;
    args.reporting.announce(json);
    Ok(Status::Done)
}
