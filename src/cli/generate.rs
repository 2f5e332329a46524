//! `generate`.

use std::path::{Path, PathBuf};

use harvestflow::{Diagnostic, Files, Generated, Generator, Profile, Result, plan_to_yaml};
use rayon::prelude::*;

use super::{Status, printing};

#[derive(clap::Args)]
pub struct Args {
    /// One of the sizes of the paper's Table 3, from 1 to 6
    #[arg(long, value_name = "N", default_value_t = 2)]
    size: usize,
    /// The seed of the model, or of the first of a family
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Keep to the features of the paper's model
    #[arg(long)]
    paper: bool,
    /// Make a works: stages, by-products, stores at plants, lead times, contracts, payment terms and loans
    #[arg(long)]
    works: bool,
    /// Write the model to this file [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write a plan that proves the model feasible
    #[arg(long, value_name = "PLAN")]
    witness: Option<PathBuf>,
    /// Write a family of so many seeds, each added to the files' names: model-1.yaml
    #[arg(long, value_name = "N", requires = "output", value_parser = clap::value_parser!(u64).range(1..=10_000))]
    count: Option<u64>,
    #[command(flatten)]
    counts: Counts,
    #[command(flatten)]
    character: Character,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Counts, in place of those of the size")]
struct Counts {
    /// Products
    #[arg(long, value_name = "N")]
    products: Option<usize>,
    /// Years
    #[arg(long, value_name = "N")]
    years: Option<usize>,
    /// Seasons a year
    #[arg(long, value_name = "N")]
    seasons: Option<usize>,
    /// Suppliers
    #[arg(long, value_name = "N")]
    suppliers: Option<usize>,
    /// Candidate plants
    #[arg(long, value_name = "N")]
    plants: Option<usize>,
    /// Levels of each plant
    #[arg(long, value_name = "N")]
    plant_levels: Option<usize>,
    /// Candidate centres
    #[arg(long, value_name = "N")]
    dcs: Option<usize>,
    /// Levels of each centre
    #[arg(long, value_name = "N")]
    dc_levels: Option<usize>,
    /// Customers
    #[arg(long, value_name = "N")]
    customers: Option<usize>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Seasons and tightness")]
struct Character {
    /// short-harvest, long-harvest, two-crops, hemispheres, flat, or your own factors: 0,0,1,0.6 [default: a mix]
    #[arg(long, value_name = "PROFILE")]
    supply_profile: Option<Profile>,
    /// The harvest that raw prices follow, or your own factors [default: the supply's]
    #[arg(long, value_name = "PROFILE")]
    price_profile: Option<Profile>,
    /// The harvest that yields follow, or your own factors [default: the supply's]
    #[arg(long, value_name = "PROFILE")]
    yield_profile: Option<Profile>,
    /// summer, holiday, flat, or your own factors [default: a mix]
    #[arg(long, value_name = "PROFILE")]
    demand_profile: Option<Profile>,
    /// From 0, a flat year, to 1, the profiles in full [default: 1]
    #[arg(long, value_name = "0..1")]
    seasonality: Option<f64>,
    /// From 0, cash to spare, to 1, barely enough [default: 0.5]
    #[arg(long, value_name = "0..1")]
    cash_tightness: Option<f64>,
    /// From 0, harvests to spare, to 1, too little to make all that is wanted [default: 0.5]
    #[arg(long, value_name = "0..1")]
    supply_tightness: Option<f64>,
}

fn generator(args: &Args) -> Result<Generator> {
    let mut generator = Generator::of_size(args.size)?;
    let counts = &args.counts;
    let character = &args.character;
    macro_rules! take {
        ($flags:ident: $($field:ident),*) => { $(generator.$field = $flags.$field.unwrap_or(generator.$field);)* };
    }
    take!(counts: products, years, seasons, suppliers, plants, plant_levels, dcs, dc_levels, customers);
    take!(character: seasonality, cash_tightness, supply_tightness);
    generator.paper = args.paper;
    generator.works = args.works;
    generator.supply_profile = character.supply_profile.clone();
    generator.price_profile = character.price_profile.clone();
    generator.yield_profile = character.yield_profile.clone();
    generator.demand_profile = character.demand_profile.clone();
    Ok(generator)
}

/// `size2.plan.yaml` becomes `size2-7.plan.yaml`.
fn numbered(path: &Path, seed: u64) -> PathBuf {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let (stem, endings) = name.split_at(name.find('.').unwrap_or(name.len()));
    path.with_file_name(format!("{stem}-{seed}{endings}"))
}

pub fn run(args: &Args, json: bool) -> Result<Status> {
    let generator = generator(args)?;
    let last = args
        .seed
        .checked_add(args.count.unwrap_or(1) - 1)
        .ok_or_else(|| Diagnostic::new("the seed is too large for so many models"))?;
    let path_for = |path: &PathBuf, seed| if args.count.is_some() { numbered(path, seed) } else { path.clone() };
    let paths_for = |seed| args.output.iter().chain(&args.witness).map(move |path| path_for(path, seed));
    Files::check_targets(&(args.seed..=last).flat_map(paths_for).collect::<Vec<_>>(), &[])?;
    let texts = |seed| {
        let Generated { text, witness, .. } = generator.generate(seed)?;
        Ok((seed, text, args.witness.as_ref().map(|_| plan_to_yaml(witness.plan(), witness.model()))))
    };
    let models: Vec<(u64, String, Option<String>)> =
        (args.seed..=last).into_par_iter().map(texts).collect::<Result<_>>()?;
    let mut files = Files::default();
    let mut written = Vec::new();
    for (seed, model, witness) in &models {
        for (path, text) in args.output.iter().zip([model]).chain(args.witness.iter().zip(witness)) {
            let path = path_for(path, *seed);
            files.add(&path, text.as_str());
            written.push(path);
        }
    }
    files.write(&[])?;
    printing::model_or_files(args.output.is_none().then_some(&models[0].1), &written, json)?;
    Ok(Status::Done)
}
