//! How much a robust search does by default, which depends on what a candidate costs to play.

/// The defaults of a search.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    pub fresh_runs: usize,
    pub population: usize,
    /// That of each goal, where a frontier is wanted.
    pub frontier_population: usize,
    pub stall: u64,
    /// The rise in the objective that ends a stall, as a share of the scale of gains; also the fall in excess that does.
    pub min_improvement: f64,
    /// How many futures a thread plays between two looks at the clock.
    pub runs_per_time_check: usize,
}

impl Effort {
    /// Where futures are played in batches, a candidate takes milliseconds.
    pub const BATCHED: Self = Self {
        fresh_runs: 10_000,
        population: 12,
        frontier_population: 12,
        stall: 15,
        min_improvement: 1e-4,
        runs_per_time_check: 2048,
    };

    /// Elsewhere it takes seconds.
    pub const UNBATCHED: Self = Self {
        fresh_runs: 1000,
        population: 8,
        frontier_population: 4,
        stall: 4,
        min_improvement: 1e-3,
        runs_per_time_check: 16,
    };
}
