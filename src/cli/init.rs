//! `init`.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use harvestflow::{Result, Trade, write_example, write_example_sheets, write_starter, write_starter_sheets};

use super::{Status, printing};

#[derive(clap::Args)]
pub struct Args {
    /// The folder to write into; it is made if need be
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Start from the example of a trade, with its recipes, contracts and bank
    #[arg(long, value_name = "TRADE", value_parser = trades())]
    like: Option<Trade>,
    /// Keep the tables in workbooks: one for the model, and one for the plan
    #[arg(long)]
    sheets: bool,
}

fn trades() -> impl TypedValueParser<Value = Trade> {
    let find = |name: String| Trade::ALL.iter().copied().find(|trade| trade.name() == name).ok_or("no such trade");
    PossibleValuesParser::new(Trade::ALL.iter().map(|trade| trade.name())).try_map(find)
}

pub fn run(args: &Args, json: bool) -> Result<Status> {
    let paths = match (args.like, args.sheets) {
        (None, false) => write_starter(&args.folder)?,
        (None, true) => write_starter_sheets(&args.folder)?,
        (Some(trade), false) => write_example(&args.folder, trade)?,
        (Some(trade), true) => write_example_sheets(&args.folder, trade)?,
    };
    let paths: Vec<String> = paths.iter().map(|path| path.to_string_lossy().into_owned()).collect();
    let quoted = |path: &String| if path.contains(' ') { format!("\"{path}\"") } else { path.clone() };
    printing::result(&if json {
        format!("{:#}\n", serde_json::json!({ "files": paths }))
    } else {
        let files = format!("{} {}", quoted(&paths[0]), quoted(&paths[1]));
        let mut steps = format!("  harvestflow evaluate {files}\n");
        if args.like.is_some() {
            let shocks = quoted(&paths[2]);
            steps += &format!("  harvestflow stress {files} --shocks {shocks} --runs 1000\n");
        }
        steps += &format!("  harvestflow serve {files}\n");
        format!("Wrote {}, with schemas for an editor. Now try:\n\n{steps}", paths.join(", "))
    })?;
    Ok(Status::Done)
}
