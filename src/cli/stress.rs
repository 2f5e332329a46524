//! `stress`.

use std::path::PathBuf;

use harvestflow::{Evaluation, Files, Response, Result, StressTest, built_in_shocks, evaluate, read_shocks};

use super::changes::Changes;
use super::progress::Progress;
use super::reporting::{Reporting, tables};
use super::{Status, printing, shard, signals};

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
    /// Play only part I of N of the runs, into the folder of --report, unless it is there already; `merge` joins the parts
    #[arg(long, value_name = "I/N", requires = "report", conflicts_with_all = ["replay", "format"], value_parser = part)]
    shard: Option<(usize, usize)>,
    /// Give the shard up once standard input is closed, so that it ends with the program that started it
    #[arg(long, requires = "shard")]
    stop_on_eof: bool,
    /// Play nothing, and list the files that the test reads
    #[arg(long)]
    list_inputs: bool,
    #[command(flatten)]
    changes: Changes,
    #[command(flatten)]
    reporting: Reporting,
}

fn part(typed: &str) -> std::result::Result<(usize, usize), &'static str> {
    let numbers = typed.split_once('/').and_then(|(number, parts)| number.parse().ok().zip(parts.parse().ok()));
    numbers
        .filter(|&(number, parts)| (1..=parts).contains(&number))
        .ok_or("expected a part from 1 and the number of parts, such as 3/8")
}

pub fn response_parser() -> impl clap::builder::TypedValueParser<Value = Response> {
    use clap::builder::{PossibleValuesParser, TypedValueParser};
    PossibleValuesParser::new(Response::ALL.iter().map(|response| response.name()))
        .try_map(|name| name.parse::<Response>())
}

pub fn run(args: &Args, json: bool) -> Result<Status> {
    if args.stop_on_eof {
        signals::exit_when_input_closes();
    }
    let inputs = args.changes.read(&args.model, &args.plans)?;
    let shocks = match &args.shocks {
        Some(path) => read_shocks(path, &inputs.model)?,
        None => built_in_shocks(&inputs.model)?,
    };
    let sources = [inputs.sources(), shocks.sources().to_vec()].concat();
    if args.list_inputs {
        let files: Vec<_> = sources.iter().map(|path| path.to_string_lossy()).collect();
        printing::result(&if json {
            format!("{:#}\n", serde_json::json!({ "files": files }))
        } else {
            files.join("\n") + "\n"
        })?;
        return Ok(Status::Done);
    }
    if args.replay.is_some() {
        let mut names = [tables::EVALUATION, &["draws"]].concat();
        names.extend((args.plans.len() * args.response.len() > 1).then_some("results"));
        args.reporting.check(&names, &[], &sources)?;
    } else if args.shard.is_none() {
        args.reporting.check(tables::STRESS, &[], &sources)?;
    }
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

    if let Some(((number, parts), folder)) = args.shard.zip(args.reporting.report.as_ref()) {
        shard::play(&test, number, parts, folder, &sources, json)?;
        return Ok(Status::Done);
    }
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
