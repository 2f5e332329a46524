//! Stress tests: runs, batches, statistics and shards.

mod batch;
mod drivers;
pub(crate) mod result;
pub(crate) mod runs;
pub(crate) mod setup;
mod shard;
mod statistics;
mod test;

pub use result::{Resilience, StressResult};
pub use runs::Run;
pub use shard::{Shard, merge};
pub use statistics::{Share, Spread};
pub(crate) use statistics::{mean_and_sd, mean_with_interval};
pub(crate) use test::unpriced_demand;
pub use test::{Replay, StressTest};
