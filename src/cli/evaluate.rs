//! `evaluate`.

use std::path::PathBuf;

use harvestflow::{
    Diagnostic, Explanation, Files, Plan, Response, Result, SideBySide, evaluate, explain, plan_to_yaml, respond,
};

use super::changes::Changes;
use super::reporting::{Reporting, tables};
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
    /// Meet the changes as a surprise; several responses, separated by commas, are compared
    #[arg(long, group = "meeting", value_name = "NAME", value_delimiter = ',', value_parser = super::stress::response_parser())]
    response: Vec<Response>,
    /// Also give the least budget, the bottlenecks, the cause of each shortage, and the inputs that matter most
    #[arg(long, conflicts_with = "response")]
    explain: bool,
    #[command(flatten)]
    changes: Changes,
    /// Write the completed plan to this file
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,
    #[command(flatten)]
    reporting: Reporting,
}

impl Args {
    fn check_outputs(&self, sources: &[PathBuf]) -> Result<()> {
        let mut names = tables::EVALUATION.to_vec();
        if self.explain {
            names.extend(tables::EXPLANATION);
        }
        if self.response.len() > 1 {
            if self.output.is_some() {
                return Err(Diagnostic::new("`-o` takes one plan").with_help("name one response").into());
            }
            names.push("results");
        }
        self.reporting.check(&names, self.output.as_slice(), sources)
    }
}

pub fn run(args: &Args, json: bool) -> Result<Status> {
    let inputs = args.changes.read(&args.model, args.plan.as_slice())?;
    let plan = match inputs.plans.first() {
        Some(plan) if args.redo_flows => plan.without_flows(),
        Some(plan) => plan.clone(),
        None => Plan::existing(&inputs.model),
    };
    args.check_outputs(&inputs.sources())?;
    let explanation = args.explain.then(|| explain(&inputs.model, &plan)).transpose()?;
    let evaluations = match (&explanation, &args.response[..]) {
        (Some(explanation), _) => vec![explanation.evaluation().clone()],
        (None, []) => vec![evaluate(&inputs.model, &plan)?],
        (None, responses) => respond(&inputs.unchanged, inputs.model.changes(), &plan, responses)?,
    };
    let shown = SideBySide::new(&evaluations);
    let mut files = Files::default();
    if let (Some(path), [only]) = (&args.output, &evaluations[..]) {
        files.add(path, plan_to_yaml(only.plan(), only.model()));
    }
    args.reporting
        .write(files, &inputs.sources(), || explanation.as_ref().map_or_else(|| shown.report(), Explanation::report))?;
    printing::result(&match (&explanation, json) {
        (Some(explanation), true) => explanation.to_json(),
        (Some(explanation), false) => explanation.summary(),
        (None, true) => shown.to_json(),
        (None, false) => shown.summary(),
    })?;
    args.reporting.announce(json);
    let all_work = evaluations.iter().all(|evaluation| evaluation.outcome().is_feasible());
    Ok(if all_work { Status::Done } else { Status::BreaksARule })
}
