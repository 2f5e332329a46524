//! The flags of `plan` that ask for a robust plan.

use std::path::PathBuf;

use harvestflow::{Genetics, Objective, Robust, Shocks};

#[derive(Clone, Copy, clap::ValueEnum)]
enum ObjectiveName {
    /// The mean gain
    Mean,
    /// The mean gain in the worst 5% of futures
    Cvar5,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Robust plans")]
pub struct Risk {
    /// Search for a plan that does well over many futures of these shocks, and choose its contracts, loans and buffers
    #[arg(long, value_name = "FILE", conflicts_with_all = ["bound", "local_only"])]
    pub shocks: Option<PathBuf>,
    /// What to make as large as the limits allow
    #[arg(long, value_name = "NAME", default_value = "mean", requires = "shocks")]
    objective: ObjectiveName,
    /// The greatest share of futures in which cash may run out, such as 5% or 0.05
    #[arg(long, value_name = "SHARE", default_value = "5%", requires = "shocks", value_parser = share)]
    max_cash_risk: f64,
    /// The greatest share of futures in which required demand may go unmet [default: no limit]
    #[arg(long, value_name = "SHARE", requires = "shocks", value_parser = share)]
    max_demand_risk: Option<f64>,
    /// The least share of demand to be met on average
    #[arg(long, value_name = "SHARE", requires = "shocks", value_parser = share)]
    min_fill_rate: Option<f64>,
    /// How many fresh futures the result is judged on; the search has twice as many [default: 10000, or 1000 where they are slow to play]
    #[arg(long, value_name = "N", requires = "shocks")]
    runs: Option<usize>,
    /// Also find a handful of plans from bold to safe; --report saves and charts them
    #[arg(long, requires = "shocks")]
    pub frontier: bool,
}

fn share(typed: &str) -> Result<f64, &'static str> {
    // By its exponent, so that 0.7% is exactly 0.007.
    let share =
        typed.strip_suffix('%').map_or(typed.into(), |number| format!("{}e-2", number.trim())).parse::<f64>().ok();
    share.filter(|share| (0.0..=1.0).contains(share)).ok_or("expected a share from 0 to 1, or from 0% to 100%")
}

impl Risk {
    pub fn settings<'a>(&self, shocks: &'a Shocks, genetics: Genetics) -> Robust<'a> {
        let objective = match self.objective {
            ObjectiveName::Mean => Objective::Mean,
            ObjectiveName::Cvar5 => Objective::Cvar5,
        };
        let robust = Robust::new(shocks).objective(objective).max_cash_risk(self.max_cash_risk);
        let robust = self.max_demand_risk.into_iter().fold(robust, Robust::max_demand_risk);
        let robust = self.min_fill_rate.into_iter().fold(robust, Robust::min_fill_rate);
        self.runs.into_iter().fold(robust, Robust::runs).with_frontier(self.frontier).genetics(genetics)
    }
}
