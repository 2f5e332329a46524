//! `init`.

use std::path::PathBuf;

use harvestflow::{Result, write_starter, write_starter_sheets};

use super::{Status, printing};

#[derive(clap::Args)]
pub struct Args {
    /// The folder to write into; it is made if need be
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Keep the tables in workbooks: one for the model, and one for the plan
    #[arg(long)]
    sheets: bool,
}

pub fn run(args: &Args, json: bool) -> Result<Status> {
    let paths = if args.sheets { write_starter_sheets(&args.folder)? } else { write_starter(&args.folder)? };
    let paths: Vec<String> = paths.iter().map(|path| path.to_string_lossy().into_owned()).collect();
    let quoted = |path: &String| if path.contains(' ') { format!("\"{path}\"") } else { path.clone() };
    printing::result(&if json {
        format!("{:#}\n", serde_json::json!({ "files": paths }))
    } else {
        format!(
            "Wrote {}, with schemas for an editor. Now try:\n\n  harvestflow evaluate {} {}\n",
            paths.join(", "),
            quoted(&paths[0]),
            quoted(&paths[1])
        )
    })?;
    Ok(Status::Done)
}
