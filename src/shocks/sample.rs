//! A few futures that stand for many: equal ones are merged, and the rest are thinned to a stratified sample.

use std::collections::BTreeMap;

use super::draws::{Drawer, of_batch_run};
use super::set::Shocks;
use crate::simd::WIDTH;

/// How many futures are drawn to choose from, if their draws come to no more than [`MOST_DRAWS`].
const POOL: usize = 2048;
const MOST_DRAWS: usize = 1 << 18;

/// The sizes of the tails, at each end of a draw's range, that a sample should have its share of.
const TAILS: [f64; 4] = [0.03, 0.12, 0.25, 0.42];

/// A run that stands for a share of all futures.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Sampled {
    /// Numbered from 1.
    pub run: u64,
    pub chance: f64,
}

/// At most `most` of a seed's first runs. Where there are no more different futures than that, each comes once.
pub(crate) fn representative_runs(shocks: &Shocks, seed: u64, most: usize) -> Vec<Sampled> {
    let count = (MOST_DRAWS / shocks.draw_count().max(1)).min(POOL).max(most);
    let mut drawer = Drawer::new(shocks, seed);
    let mut pool = Vec::new();
    while pool.len() < count {
        let batch = drawer.draw(pool.len() as u64 + 1);
        pool.extend((0..WIDTH).map(|run| of_batch_run(batch, run)));
    }
    let all = merged(&pool, &(0..pool.len()).collect::<Vec<_>>());
    if all.len() <= most { all } else { merged(&pool, &balanced(&tail_scores(shocks, &pool), most)) }
}

/// The first of each set of equal futures among the chosen ones, with the share of them that it makes up.
fn merged(pool: &[Vec<f64>], chosen: &[usize]) -> Vec<Sampled> {
    let mut distinct: BTreeMap<Vec<u64>, Sampled> = BTreeMap::new();
    for &at in chosen {
        let bits = pool[at].iter().map(|draw| draw.to_bits()).collect();
        let first = distinct.entry(bits).or_insert(Sampled { run: at as u64 + 1, chance: 0.0 });
        first.chance += 1.0 / chosen.len() as f64;
    }
    distinct.into_values().collect()
}

/// By future: whether each draw is in each of its tails, as a standard score over the pool. A sample in which these add up
/// to 0 has its share of bad and good years. Each shock weighs the same, however many draws it has.
fn tail_scores(shocks: &Shocks, pool: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let mut scores = vec![Vec::new(); pool.len()];
    for shock in &shocks.shocks {
        let draws = shock.draws(&shocks.made_for.1);
        let weight = 1.0 / (draws.len() as f64).sqrt();
        for draw in draws {
            let values: Vec<f64> = pool.iter().map(|future| future[draw]).collect();
            let mut sorted = values.clone();
            sorted.sort_by(f64::total_cmp);
            for tail in TAILS {
                let rank = (tail * sorted.len() as f64) as usize;
                add_scores(&mut scores, &values, weight, |value| value <= sorted[rank]);
                add_scores(&mut scores, &values, weight, |value| value >= sorted[sorted.len() - 1 - rank]);
            }
        }
    }
    scores
}

/// Gives each future a score for whether its value is in a tail, unless all are.
fn add_scores(scores: &mut [Vec<f64>], values: &[f64], weight: f64, is_in_tail: impl Fn(f64) -> bool) {
    let share = values.iter().filter(|&&value| is_in_tail(value)).count() as f64 / values.len() as f64;
    let sd = (share * (1.0 - share)).sqrt();
    if sd > 0.0 {
        for (own, &value) in scores.iter_mut().zip(values) {
            own.push(weight * (f64::from(is_in_tail(value)) - share) / sd);
        }
    }
}

/// Chooses futures one by one, each time the one that brings the sum of their scores nearest to 0 (kernel herding).
fn balanced(scores: &[Vec<f64>], count: usize) -> Vec<usize> {
    let mut sums = vec![0.0; scores[0].len()];
    let mut chosen = Vec::new();
    while chosen.len() < count {
        let error = |at: usize| sums.iter().zip(&scores[at]).map(|(sum, own)| (sum + own) * (sum + own)).sum::<f64>();
        let others = (0..scores.len()).filter(|at| !chosen.contains(at)).map(|at| (error(at), at));
        let Some((_, best)) = others.min_by(|a, b| a.0.total_cmp(&b.0)) else { break };
        sums.iter_mut().zip(&scores[best]).for_each(|(sum, own)| *sum += own);
        chosen.push(best);
    }
    chosen
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::shocks::draws::of_run;
    use crate::{parse_shocks, read_model};

    /// The first draw of each future in a sample of 32, with its chance.
    fn sample(scale: &str) -> Vec<(f64, f64)> {
        let model = read_model("models/juice.yaml").unwrap();
        let text = format!("shocks: [{{target: supply.price, per: [year], scale: {scale}}}]");
        let shocks = parse_shocks(&text, "shocks.yaml", &model).unwrap();
        let runs = representative_runs(&shocks, 1, 32);
        runs.iter().map(|sampled| (of_run(&shocks, 1, sampled.run)[0], sampled.chance)).collect()
    }

    #[test]
    fn equal_futures_come_once_with_their_chance() {
        let sample = sample("{discrete: {1: 90%, 2: 10%}}");
        let dear: f64 = sample.iter().filter(|(draw, _)| *draw == 2.0).map(|(_, chance)| chance).sum();
        assert!(sample.len() == 4 && (dear - 0.1).abs() < 0.02, "{sample:?}");
    }

    #[test]
    fn a_small_sample_has_the_mean_and_the_tails_of_a_large_one() {
        let sample = sample("{uniform: {min: 0, max: 2}}");
        let mean: f64 = sample.iter().map(|(draw, chance)| draw * chance).sum();
        let low = sample.iter().filter(|(draw, _)| *draw < 0.2).count();
        // Thirty-two random futures would miss the mean by about 0.1, and have 1 to 6 in the lowest tenth.
        assert!(sample.len() == 32 && (mean - 1.0).abs() < 0.04 && (2..=4).contains(&low), "{mean} {low}");
    }
}
