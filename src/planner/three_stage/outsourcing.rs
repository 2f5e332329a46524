//! The search for the outsourcing level (section 5.3, steps 2 to 6), around stage 3.

use rand::{RngExt, SeedableRng};

use super::centres::Centres;
use super::context::StageContext;
use super::plants::Plants;
use super::schedule::schedule;
use super::timing::{TimingGenes, TimingStage};
use crate::error::Result;
use crate::planner::genetic::Random;
use crate::seeds::stream;

/// The search ends when its two best results differ by less than this share.
const CLOSE: f64 = 0.05;
const MOST_ROUNDS: usize = 6;

#[derive(Clone, Copy)]
struct Trial {
    level: f64,
    value: f64,
}

/// Offers the best plan at each level that it tries.
pub(super) fn search(context: &StageContext<'_>, centres: &Centres, plants: &Plants, pass: usize) -> Result<()> {
    let tasks = schedule(context, centres, plants);
    let mut earlier = Vec::new();
    let mut random = Random::seed_from_u64(stream(context.search.seed(), &format!("levels {pass}")));
    try_levels(&mut random, |level| {
        if !earlier.is_empty() && context.search.is_cut_short() {
            return Ok(None);
        }
        let rival = earlier.iter().map(|best: &TimingGenes| best.value).reduce(f64::max);
        let stage = TimingStage { context, centres: &centres.design, plants, tasks: &tasks, level, earlier: &earlier };
        let Some(best) = context.evolve(&stage, stage.genes(), rival, &format!("timing {pass} {}", earlier.len()))?
        else {
            return Ok(None);
        };
        context.search.offer(&stage.plan(&best))?;
        Ok(Some(earlier.push_mut(best).value))
    })
}

/// Tries the highest level, the lowest and three at random. Each later round draws three more between the levels on
/// either side of the best.
/// `solve` gives the value at a level, or `None` to stop.
fn try_levels(random: &mut Random, mut solve: impl FnMut(f64) -> Result<Option<f64>>) -> Result<()> {
    let mut trials: Vec<Trial> = Vec::new();
    let mut interval = 0.0..=1.0;
    for round in 0..MOST_ROUNDS {
        let ends = [1.0, 0.0].into_iter().filter(|_| round == 0);
        for level in ends.chain((0..3).map(|_| random.random_range(interval.clone()))) {
            let Some(value) = solve(level)? else { return Ok(()) };
            trials.push(Trial { level, value });
        }
        trials.sort_by(|a, b| b.value.total_cmp(&a.value));
        let best = trials[0];
        if round > 0 && best.value - trials[1].value <= CLOSE * best.value.abs() {
            break;
        }
        let levels = || trials.iter().map(|trial| trial.level);
        let below = levels().filter(|&level| level < best.level).fold(0.0, f64::max);
        let above = levels().filter(|&level| level > best.level).fold(1.0, f64::min);
        interval = below..=above;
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
