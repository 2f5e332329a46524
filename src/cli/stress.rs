//! `stress`.

use std::path::PathBuf;

use harvestflow::{Evaluation, Files, Response, Result, StressTest, built_in_shocks, evaluate, read_shocks};

use super::changes::Changes;
use super::progress::Progress;
use super::reporting::Reporting;
use super::{Status, printing};

#[derive(clap::Args)]
pub struct Args {
    /// The model file
    model: PathBuf,
    /// One or more plan files; flows that they leave out are worked out on the forecast
    #[arg(required = true, value_name = "PLAN")]
    plans: Vec<PathBuf>,
    /// What is uncertain [default: harvest size and timing, raw price and demand]
    #[arg(long, value_name = "FILE")]
    shocks: Option<PathBuf>,
    /// How the business reacts; several, separated by commas, are compared
    #[arg(long, value_name = "NAME", value_delimiter = ',', default_value = "adaptive", value_parser = response_parser())]
    response: Vec<Response>,
    /// How many futures to play [default: 10000, or 200 with replan or hindsight]
    #[arg(long, value_name = "N")]
    runs: Option<usize>,
    /// The seed of all the draws
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Show one run in full, with its draws
    #[arg(long, value_name = "RUN", value_parser = clap::value_parser!(u64).range(1..))]
    replay: Option<u64>,
    #[command(flatten)]
    changes: Changes,
    #[command(flatten)]
    reporting: Reporting,
}

pub fn response_parser() -> impl clap::builder::TypedValueParser<Value = Response> {
    use clap::builder::{PossibleValuesParser, TypedValueParser};
    PossibleValuesParser::new(Response::ALL.iter().map(|response| response.name()))
        .try_map(|name| name.parse::<Response>())
}

pub fn run(args: &Args, json: bool) -> Result<Status> {
    let inputs = args.changes.read(&args.model, &args.plans)?;
    let shocks = match &args.shocks {
        Some(path) => read_shocks(path, &inputs.model)?,
        None => built_in_shocks(&inputs.model)?,
    };
    let planned: Vec<Evaluation> =
        inputs.plans.iter().map(|plan| evaluate(&inputs.model, plan)).collect::<Result<_>>()?;
    let mut test = StressTest::new(&shocks).seed(args.seed).by_period(args.reporting.report.is_some());
    for (planned, &response) in
        planned.iter().flat_map(|planned| args.response.iter().map(move |response| (planned, response)))
    {
        test = test.add(planned, response)?;
    }
    if let Some(runs) = args.runs {
        test = test.runs(runs);
    }
    printing::warnings(shocks.warnings().iter().chain(&test.warnings()));

    let sources = [inputs.sources(), shocks.sources().to_vec()].concat();
    let text = if let Some(run) = args.replay {
        let replay = test.replay(run)?;
        args.reporting.write(Files::default(), &sources, || replay.report())?;
        if json { replay.to_json() } else { replay.summary() }
    } else {
        let progress = Progress::new(test.run_count(), "runs");
        let result = test.run_with(|done| progress.reach(done))?;
        drop(progress);
        args.reporting.write(Files::default(), &sources, || result.report())?;
        if json { result.to_json() } else { result.summary() }
    };
    printing::result(&text)?;
    args.reporting.announce(json);
    Ok(Status::Done)
}
