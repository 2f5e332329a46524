//! Stress tests: shocks, draws, runs, statistics and shards.

mod batch;
pub(crate) mod copula;
pub(crate) mod distribution;
mod drawn;
pub(crate) mod draws;
mod drivers;
pub(crate) mod result;
pub(crate) mod runs;
pub(crate) mod setup;
mod shard;
pub(crate) mod shocks;
mod statistics;
mod test;

pub(crate) use drawn::drawn_model;
pub use result::{Resilience, StressResult};
pub use runs::Run;
pub use shard::{Shard, merge};
pub use shocks::Shocks;
pub(crate) use statistics::mean_and_sd;
pub use statistics::{Share, Spread};
pub(crate) use test::unpriced_demand;
pub use test::{Replay, StressTest};
