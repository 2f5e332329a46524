//! The command line: one file a command. Each parses, calls the library, and prints.

mod changes;
mod check;
mod compare;
mod evaluate;
mod export;
mod generate;
mod import;
mod init;
mod meeting;
mod merge;
mod plan;
mod printing;
mod progress;
mod reporting;
mod risk;
mod schema;
mod serve;
mod shard;
mod signals;
mod stress;
mod sweep;

use std::process::ExitCode;
use std::sync::{Mutex, PoisonError};

use clap::{CommandFactory, Parser, Subcommand};
use harvestflow::{Diagnostic, Error, Result};

/// Plans for businesses whose raw material is seasonal: do they work, what do they earn, and when is cash tightest?
#[derive(Parser)]
#[command(version, max_term_width = 110, after_help = "Start with `harvestflow init my-works`.")]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print one JSON document on standard output, and nothing else
    #[arg(long, global = true, help_heading = "Output")]
    json: bool,
    /// How many threads to use; results do not depend on it, unless a time limit ends a search [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

#[derive(Subcommand)]
enum Command {
    /// Does this plan work, what does it earn, and when is cash tightest?
    Evaluate(evaluate::Args),
    /// Change a plan by hand in the browser, try what-ifs, and watch the cash move
    Serve(serve::Args),
    /// Which plan is better, under each what-if, and where does the difference come from?
    Compare(compare::Args),
    /// How does the result move with one or two inputs, and where does the plan break?
    Sweep(sweep::Args),
    /// How does a plan fare over thousands of good and bad years?
    Stress(stress::Args),
    /// One result from the shards of a stress test
    Merge(merge::Args),
    /// What is the best plan, for the forecast or for bad years too?
    Plan(Box<plan::Args>),
    /// Do the files read as I meant? Sizes, totals, supply against demand, and warnings
    Check(check::Args),
    /// Write small commented files to start from
    Init(init::Args),
    /// Make a random model with seasonal profiles
    Generate(Box<generate::Args>),
    /// Turn a public facility-location benchmark into a model
    Import(import::Args),
    /// Write the exact programme as MPS or LP, for any other solver
    Export(export::Args),
    /// Print the JSON Schema of a kind of file, for an editor's completion
    Schema(schema::Args),
    /// Print a script that completes these commands in a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// The exit statuses, which are a contract.
#[derive(Clone, Copy)]
enum Status {
    Done = 0,
    BreaksARule = 1,
    BadInput = 2,
    InternalFault = 3,
}

static LAST_PANIC: Mutex<String> = Mutex::new(String::new());

pub fn main() -> ExitCode {
    let cli = Cli::parse();
    // The library catches the panics of other people's parsers, so one is told of only if it gets this far.
    std::panic::set_hook(Box::new(|panic| {
        *LAST_PANIC.lock().unwrap_or_else(PoisonError::into_inner) = panic.to_string()
    }));
    let status = match std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| run(cli))) {
        Ok(Ok(status)) => status,
        Ok(Err(error)) => {
            printing::error(&error);
            if matches!(error, Error::Internal(_)) { Status::InternalFault } else { Status::BadInput }
        }
        Err(_) => {
            printing::error(&Error::Internal(LAST_PANIC.lock().unwrap_or_else(PoisonError::into_inner).clone()));
            Status::InternalFault
        }
    };
    ExitCode::from(status as u8)
}

fn run(cli: Cli) -> Result<Status> {
    if let Some(threads) = cli.threads {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into());
        pool.build_global().map_err(|error| Error::Internal(error.to_string()))?;
    }
    match cli.command {
        Command::Evaluate(args) => evaluate::run(&args, cli.json),
        Command::Serve(args) => serve::run(&args, cli.json),
        Command::Compare(args) => compare::run(&args, cli.json),
        Command::Sweep(args) => sweep::run(&args, cli.json),
        Command::Stress(args) => stress::run(&args, cli.json),
        Command::Plan(args) => plan::run(&args, cli.json),
        Command::Export(args) => export::run(&args, cli.json),
        Command::Schema(args) => schema::run(&args),
        Command::Merge(args) => merge::run(&args, cli.json),
        Command::Completions { .. } if cli.json => Err(Diagnostic::new("a completion script has no JSON form").into()),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "harvestflow", &mut script);
            printing::result(&String::from_utf8_lossy(&script)).map(|()| Status::Done)
        }
        Command::Check(args) => check::run(&args, cli.json),
        Command::Init(args) => init::run(&args, cli.json),
        Command::Generate(args) => generate::run(&args, cli.json),
        Command::Import(args) => import::run(&args, cli.json),
    }
}
