//! `serve`.

use std::path::PathBuf;
use std::process::{Command, Stdio};

use harvestflow::{Result, Workbench};

use super::{Status, printing, signals};

#[derive(clap::Args)]
pub struct Args {
    /// The model file
    model: PathBuf,
    /// The plan files to edit [default: the existing sites]
    #[arg(value_name = "PLAN")]
    plans: Vec<PathBuf>,
    /// What is uncertain, for stress tests and searches [default: harvest size and timing, raw price and demand]
    #[arg(long, value_name = "FILE")]
    shocks: Option<PathBuf>,
    /// The port to listen on, at 127.0.0.1 [default: any free one]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    /// Only print the address, and open no browser
    #[arg(long)]
    no_open: bool,
}

pub fn run(args: &Args, json: bool) -> Result<Status> {
    let workbench = Workbench::bind(&args.model, &args.plans, args.shocks.as_deref(), args.port.unwrap_or(0))?;
    signals::stop_in_good_order();
    let address = workbench.address();
    printing::result(&if json {
        format!("{}\n", serde_json::json!({ "address": address }))
    } else {
        format!("{address}\n")
    })?;
    printing::warnings(&workbench.warnings());
    printing::note("The workbench is at that address. Ctrl-C stops it.");
    if !args.no_open {
        std::thread::spawn(move || open_in_a_browser(&address));
    }
    workbench.run(&signals::STOP)?;
    Ok(Status::Done)
}

/// This may last as long as the browser does.
fn open_in_a_browser(address: &str) {
    let mut command = if cfg!(target_os = "macos") {
        Command::new("open")
    } else if cfg!(windows) {
        let mut command = Command::new("rundll32");
        command.arg("url.dll,FileProtocolHandler");
        command
    } else {
        Command::new("xdg-open")
    };
    // In a group of its own, so that Ctrl-C does not close the browser too.
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    let status = command.arg(address).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).status();
    if !status.is_ok_and(|status| status.success()) {
        printing::note("No browser could be opened. Paste the address into one.");
    }
}
