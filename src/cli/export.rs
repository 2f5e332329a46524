//! `export`.

use std::path::PathBuf;

use harvestflow::{Diagnostic, Files, ProgrammeFormat, Result, export};

use super::changes::Changes;
use super::{Status, printing};

#[derive(clap::Args)]
pub struct Args {
    /// The model file
    model: PathBuf,
    /// A plan whose design, and the flow tables that it gives, are fixed
    plan: Option<PathBuf>,
    /// Fix only the plan's design
    #[arg(long, requires = "plan")]
    redo_flows: bool,
    #[command(flatten)]
    changes: Changes,
    /// The file to write, ending in .mps or .lp
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: PathBuf,
}

pub fn run(args: &Args, json: bool) -> Result<Status> {
    let format = match args.output.extension().map(|ending| ending.to_ascii_lowercase()) {
        Some(ending) if ending == "mps" => ProgrammeFormat::Mps,
        Some(ending) if ending == "lp" => ProgrammeFormat::Lp,
        _ => {
            let error = Diagnostic::new(format!("the name {} does not tell the format", args.output.display()));
            return Err(error.with_help("end it in .mps or .lp").into());
        }
    };
    let inputs = args.changes.read(&args.model, args.plan.as_slice())?;
    let plan = inputs.plans.first().map(|plan| if args.redo_flows { plan.without_flows() } else { plan.clone() });
    Files::check_targets(std::slice::from_ref(&args.output), &inputs.sources())?;
    Files::default().add(&args.output, export(&inputs.model, plan.as_ref(), format)?).write(&inputs.sources())?;
    printing::model_or_files(None, std::slice::from_ref(&args.output), json)?;
    if format == ProgrammeFormat::Mps && !json {
        printing::note("Not every solver reads how to maximise from MPS, so its minimum is minus the best gain.");
    }
    Ok(Status::Done)
}
