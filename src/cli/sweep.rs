//! `sweep`.

use std::path::PathBuf;

use harvestflow::{Diagnostic, Files, Result, Vary, read_axis, sweep};

use super::changes::Changes;
use super::meeting::MeetingFlags;
use super::reporting::Reporting;
use super::{Status, printing};

#[derive(Clone, Copy, clap::ValueEnum)]
enum By {
    /// The number is the value
    Set,
    /// The number is a factor
    Scale,
    /// The number is added
    Add,
    /// The values come so many periods later
    Shift,
}

#[derive(clap::Args)]
pub struct Args {
    /// The model file
    model: PathBuf,
    /// The plan file
    plan: PathBuf,
    /// An input and its range, such as finance.budget=1e6..2e6; twice for a grid
    #[arg(long, value_name = "TARGET=FROM..TO", required = true)]
    vary: Vec<String>,
    /// How many values an input takes, both ends among them; once, or once for each --vary
    #[arg(long, value_name = "N", value_delimiter = ',', default_value = "11")]
    steps: Vec<usize>,
    /// What the numbers of the range do; once, or once for each --vary
    #[arg(long, value_name = "HOW", value_delimiter = ',', default_value = "set")]
    by: Vec<By>,
    #[command(flatten)]
    meeting: MeetingFlags,
    #[command(flatten)]
    changes: Changes,
    #[command(flatten)]
    reporting: Reporting,
}

pub fn run(args: &Args, json: bool) -> Result<Status> {
    if args.steps.len().max(args.by.len()) > args.vary.len() {
        return Err(Diagnostic::new("`--steps` or `--by` is given more often than `--vary`").into());
    }
    let inputs = args.changes.read(&args.model, std::slice::from_ref(&args.plan))?;
    let axis = |((typed, &steps), by): ((&String, &usize), &By)| {
        let by = match by {
            By::Set => Vary::Set,
            By::Scale => Vary::Scale,
            By::Add => Vary::Add,
            By::Shift => Vary::Shift,
        };
        read_axis(typed, by, steps, &inputs.model)
    };
    let axes = args.vary.iter().zip(args.steps.iter().cycle()).zip(args.by.iter().cycle()).map(axis);
    let axes = axes.collect::<Result<Vec<_>>>()?;
    args.reporting.check(&["results", "edges"], &[], &inputs.sources())?;
    let swept = sweep(&inputs.unchanged, inputs.model.changes(), &inputs.plans[0], &axes, args.meeting.meeting())?;
    printing::warnings(swept.warnings());
    args.reporting.write(Files::default(), &inputs.sources(), || swept.report())?;
    printing::result(&if json { swept.to_json() } else { swept.summary() })?;
    args.reporting.announce(json);
    Ok(Status::Done)
}
