//! `plan`.

use std::path::PathBuf;
use std::time::Instant;

use harvestflow::{
    Diagnostic, Exact, Files, Genetics, Greedy, Hybrid, Milestone, Planner, Planning, Result, ThreeStage, plan_to_yaml,
    read_shocks, read_sites,
};

use super::changes::Changes;
use super::progress::Progress;
use super::reporting::{Reporting, tables};
use super::risk::Risk;
use super::{Status, printing, signals};

const MOST_ON_A_FRONTIER: usize = 9;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Method {
    /// A genetic algorithm over designs, with local search and the best flows
    Hybrid,
    /// The three genetic algorithms of Razmi, Kazerooni and Sangari
    ThreeStage,
    /// The whole mixed-integer programme: a proof, on small models
    Exact,
    /// One quick construction
    Greedy,
}

#[derive(clap::Args)]
pub struct Args {
    /// The model file
    model: PathBuf,
    /// How to search
    #[arg(long, value_name = "NAME", default_value = "hybrid")]
    method: Method,
    /// Search for this long [default: until the search stalls]
    #[arg(long, value_name = "N", conflicts_with = "generations")]
    seconds: Option<f64>,
    /// Search for this many generations; a seed then gives the same plan on any number of threads
    #[arg(long, value_name = "N")]
    generations: Option<u64>,
    /// The seed of all random choices
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// A plan to improve on; the result is never worse
    #[arg(long, value_name = "PLAN")]
    start: Option<PathBuf>,
    /// Leave these sites as the start has them, built or not; repeatable, or separated by commas
    #[arg(long, value_name = "SITE")]
    keep: Vec<String>,
    /// Also find a gain that no plan can exceed, and the gap to it
    #[arg(long)]
    bound: bool,
    #[command(flatten)]
    risk: Risk,
    #[command(flatten)]
    breeding: Breeding,
    #[command(flatten)]
    changes: Changes,
    /// Write the plan to this file
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,
    #[command(flatten)]
    reporting: Reporting,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Genetic algorithms")]
struct Breeding {
    /// Members of a population, and children of a generation [default: 12; three-stage: 40; with --shocks: 4 to 12]
    #[arg(long, value_name = "N")]
    population: Option<usize>,
    /// The chance that a child has two parents [default: 0.7; with --shocks: 0.15]
    #[arg(long, value_name = "CHANCE")]
    crossover: Option<f64>,
    /// The chance that a gene mutates [default: one or two genes a child]
    #[arg(long, value_name = "CHANCE")]
    mutation: Option<f64>,
    /// Generations with no improvement that end a search [default: 12 to 50, or none under a limit; three-stage: 25; with --shocks: 4 or 15]
    #[arg(long, value_name = "N")]
    stall: Option<u64>,
    /// Use hybrid's local search alone, from fresh starts, with no crossover or selection
    #[arg(long)]
    local_only: bool,
}

impl Args {
    fn genetics(&self) -> Genetics {
        let Breeding { population, crossover, mutation, stall, .. } = self.breeding;
        let mut genetics = Genetics::default();
        genetics.population = population;
        genetics.crossover = crossover;
        genetics.mutation = mutation;
        genetics.stall = stall;
        genetics
    }

    /// A long search should not end in finding that it cannot be saved.
    fn check_outputs(&self, sources: &[PathBuf]) -> Result<()> {
        let mut names = [tables::EVALUATION, &["convergence"]].concat();
        let mut plans: Vec<PathBuf> = self.output.iter().cloned().collect();
        if self.risk.shocks.is_some() {
            names.extend(["risk", "planning_value", "commitments"]);
            names.extend(tables::STRESS);
        }
        if let Some(folder) = self.reporting.report.as_ref().filter(|_| self.risk.frontier) {
            names.push("frontier");
            plans.extend((1..=MOST_ON_A_FRONTIER).map(|number| folder.join(format!("frontier-{number}.yaml"))));
        }
        self.reporting.check(&names, &plans, sources)
    }

    fn planner(&self) -> Result<(&'static str, Box<dyn Planner>)> {
        let genetics = self.genetics();
        let local_only = self.breeding.local_only;
        if self.risk.shocks.is_some() && self.method != Method::Hybrid {
            let error = Diagnostic::new("only `--method hybrid` can search under `--shocks`");
            return Err(error.with_help("`harvestflow stress` shows the risk of any method's plan").into());
        }
        if local_only && self.method != Method::Hybrid {
            return Err(Diagnostic::new("`--local-only` is a setting of `--method hybrid`").into());
        }
        if genetics != Genetics::default() && matches!(self.method, Method::Exact | Method::Greedy) {
            let error = Diagnostic::new("this method has no population, crossover, mutation or stall");
            return Err(error.with_help("they are settings of `hybrid` and `three-stage`").into());
        }
        Ok(match self.method {
            Method::Hybrid => ("hybrid", Box::new(Hybrid::new(genetics).local_only(local_only))),
            Method::ThreeStage => ("three-stage", Box::new(ThreeStage::new(genetics))),
            Method::Exact => ("exact", Box::new(Exact::default())),
            Method::Greedy => ("greedy", Box::new(Greedy::default())),
        })
    }
}

pub fn run(args: &Args, json: bool) -> Result<Status> {
    let began = Instant::now();
    let (name, planner) = args.planner()?;
    let inputs = args.changes.read(&args.model, args.start.as_slice())?;
    let shocks = args.risk.shocks.as_ref().map(|path| read_shocks(path, &inputs.model)).transpose()?;
    let sources = [inputs.sources(), shocks.iter().flat_map(|shocks| shocks.sources()).cloned().collect()].concat();
    printing::warnings(shocks.iter().flat_map(|shocks| shocks.warnings()));
    let robust = shocks.as_ref().map(|shocks| args.risk.settings(shocks, args.genetics()));
    printing::warnings(&robust.map_or(Vec::new(), |robust| robust.warnings(&inputs.model)));
    signals::stop_in_good_order();
    args.check_outputs(&sources)?;
    let progress = Progress::open_ended();
    let watcher = |milestone: &Milestone| progress.say(milestone.to_string());
    let mut planning = Planning::new(&inputs.model).seed(args.seed).since(began).with_bound(args.bound);
    planning = planning.interrupted_by(&signals::STOP).watched_by(&watcher);
    planning = read_sites(&args.keep, &inputs.model)?.into_iter().fold(planning, Planning::keep);
    planning = args.seconds.into_iter().fold(planning, Planning::seconds);
    planning = args.generations.into_iter().fold(planning, Planning::generations);
    planning = inputs.plans.iter().fold(planning, Planning::start);
    let planned = match &robust {
        Some(robust) => planning.run_robust(robust)?,
        None => planning.run(name, planner.as_ref())?,
    };
    drop(progress);

    // The plan is saved by itself, so that a fault in the report cannot cost it.
    let evaluation = planned.evaluation();
    let mut files = Files::default();
    if let Some(path) = &args.output {
        files.add(path, plan_to_yaml(evaluation.plan(), evaluation.model()));
    }
    let plan_saved = files.write(&sources);
    let mut files = Files::default();
    if let Some(folder) = &args.reporting.report {
        for (point, result) in planned.frontier() {
            files.add(folder.join(format!("{}.yaml", result.plan)), plan_to_yaml(point.plan(), point.model()));
        }
    }
    let report_saved = args.reporting.write(files, &sources, || planned.report());
    printing::result(&if json { planned.to_json() } else { planned.summary() })?;
    plan_saved.and(report_saved)?;
    args.reporting.announce(json);
    if args.output.is_none() && !json {
        printing::note("The plan was not saved; `-o FILE` writes it.");
    }
    if args.risk.frontier && args.reporting.report.is_none() && !json {
        printing::note("The frontier's plans were not saved; `--report DIR` writes them, with a chart.");
    }
    Ok(if planned.is_acceptable() { Status::Done } else { Status::BreaksARule })
}
