//! `evaluate`.

use std::path::PathBuf;

use harvestflow::{Evaluation, Files, Plan, Result, evaluate, plan_to_yaml};

use super::changes::Changes;
use super::reporting::Reporting;
use super::{Status, printing};

#[derive(clap::Args)]
pub struct Args {
    /// The model file
    model: PathBuf,
    /// The plan file; flow tables that it leaves out are worked out [default: the existing sites]
    plan: Option<PathBuf>,
    /// Keep the flows that the plan gives, and show what the changes break (the default)
    #[arg(long, group = "meeting")]
    as_written: bool,
    /// Keep only the design, and work the flows out again with the changes foreseen
    #[arg(long, group = "meeting")]
    redo_flows: bool,
    #[command(flatten)]
    changes: Changes,
    /// Write the completed plan to this file
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,
    #[command(flatten)]
    reporting: Reporting,
}

pub fn run(args: &Args, json: bool) -> Result<Status> {
    let inputs = args.changes.read(&args.model, args.plan.as_slice())?;
    let plan = match inputs.plans.first() {
        Some(plan) if args.redo_flows => plan.without_flows(),
        Some(plan) => plan.clone(),
        None => Plan::existing(&inputs.model),
    };
    let evaluation = evaluate(&inputs.model, &plan)?;
    save(&evaluation, args.output.as_ref(), &args.reporting, &inputs.sources())?;
    printing::result(&if json { evaluation.to_json() } else { evaluation.summary() })?;
    Ok(status(&evaluation))
}

fn save(evaluation: &Evaluation, output: Option<&PathBuf>, reporting: &Reporting, inputs: &[PathBuf]) -> Result<()> {
    let mut files = Files::default();
    if let Some(path) = output {
        files.add(path, plan_to_yaml(evaluation.plan(), evaluation.model()));
    }
    reporting.add_to(&mut files, || evaluation.report())?;
    files.write(inputs)
}

pub fn status(evaluation: &Evaluation) -> Status {
    if evaluation.outcome().is_feasible() { Status::Done } else { Status::BreaksARule }
}
