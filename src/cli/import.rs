//! `import`.

use std::path::PathBuf;

use harvestflow::{Files, Result, import_orlib, import_two_stage};

use super::{Status, printing};

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    kind: Kind,
    /// Write the model to this file [default: standard output]
    #[arg(short, long, value_name = "FILE", global = true)]
    output: Option<PathBuf>,
}

#[derive(clap::Subcommand)]
enum Kind {
    /// A capacitated warehouse location file of OR-Library, such as cap41.txt
    Orlib {
        /// The benchmark file
        file: PathBuf,
        /// Every warehouse's capacity; capa, capb and capc need it
        #[arg(long, value_name = "N")]
        capacity: Option<f64>,
    },
    /// A two-stage capacitated facility location file, such as PSC1-C1-50.txt
    TwoStage {
        /// The benchmark file
        file: PathBuf,
    },
}

pub fn run(args: &Args, json: bool) -> Result<Status> {
    let (file, model) = match &args.kind {
        Kind::Orlib { file, capacity } => (file, import_orlib(file, *capacity)?),
        Kind::TwoStage { file } => (file, import_two_stage(file)?),
    };
    if let Some(path) = &args.output {
        Files::default().add(path, model.as_str()).write(std::slice::from_ref(file))?;
    }
    printing::model_or_files(args.output.is_none().then_some(&model), args.output.as_slice(), json)?;
    Ok(Status::Done)
}
