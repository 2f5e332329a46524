//! The search for the outsourcing level (section 5.3, steps 2 to 6), around stage 3.

use rand::{RngExt, SeedableRng};

use super::Study;
use super::centres::Centres;
use super::plants::Plants;
use super::schedule::schedule;
use super::timing::{Chromosome, Stage};
use crate::error::Result;
use crate::planner::genetic::Random;
use crate::seeds::stream;

/// The search ends when its two best results differ by less than this share.
const CLOSE: f64 = 0.05;
const MOST_ROUNDS: usize = 6;

/// Offers the best plan at each level that it tries.
pub(super) fn search(study: &Study<'_>, centres: &Centres, plants: &Plants, pass: usize) -> Result<()> {
    let tasks = schedule(study, centres, plants);
    let mut earlier = Vec::new();
    let mut random = Random::seed_from_u64(stream(study.search.seed(), &format!("levels {pass}")));
    try_levels(&mut random, |level| {
        if !earlier.is_empty() && study.search.is_cut_short() {
            return Ok(None);
        }
        let rival = earlier.iter().map(|best: &Chromosome| best.value).reduce(f64::max);
        let stage = Stage { study, centres: &centres.design, plants, tasks: &tasks, level, earlier: &earlier };
        let Some(best) = study.evolve(&stage, stage.genes(), rival, &format!("timing {pass} {}", earlier.len()))?
        else {
            return Ok(None);
        };
        study.search.offer(&stage.plan(&best))?;
        Ok(Some(earlier.push_mut(best).value))
    })
}

/// The highest level, the lowest and three at random; then three at a time between the best one's neighbours.
/// `solve` gives the value at a level, or `None` to stop.
fn try_levels(random: &mut Random, mut solve: impl FnMut(f64) -> Result<Option<f64>>) -> Result<()> {
    let mut results: Vec<(f64, f64)> = Vec::new();
    let mut interval = (0.0, 1.0);
    for round in 0..MOST_ROUNDS {
        let ends = [1.0, 0.0].into_iter().filter(|_| round == 0);
        for level in ends.chain((0..3).map(|_| random.random_range(interval.0..=interval.1))) {
            let Some(value) = solve(level)? else { return Ok(()) };
            results.push((level, value));
        }
        results.sort_by(|a, b| b.1.total_cmp(&a.1));
        let (level, best) = results[0];
        let (_, second) = results[1];
        if round > 0 && best - second <= CLOSE * best.abs() {
            break;
        }
        let levels = || results.iter().map(|result| result.0);
        interval = (
            levels().filter(|&other| other < level).fold(0.0, f64::max),
            levels().filter(|&other| other > level).fold(1.0, f64::min),
        );
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn levels_close_in_on_the_best_until_two_results_are_within_five_percent() {
        for seed in 0..20 {
            let mut tried = Vec::new();
            let value = |level: f64| 100.0 - 150.0 * (level - 0.4).abs();
            try_levels(&mut Random::seed_from_u64(seed), |level| Ok(Some(value(*tried.push_mut(level))))).unwrap();
            assert!(tried[..2] == [1.0, 0.0] && tried.len() >= 8 && tried.len() % 3 == 2, "{tried:?}");
            let mut first: Vec<f64> = tried[..5].to_vec();
            first.sort_by(f64::total_cmp);
            let best = (0..5).max_by(|&a, &b| value(first[a]).total_cmp(&value(first[b]))).unwrap();
            assert!(
                tried[5..8].iter().all(|level| (first[best.max(1) - 1]..=first[(best + 1).min(4)]).contains(level))
            );
            let mut values: Vec<f64> = tried.iter().copied().map(value).collect();
            values.sort_by(|a, b| b.total_cmp(a));
            assert!(values[1] >= 0.95 * values[0]);
        }
    }
}
