//! A few futures that stand for many: equal ones are merged, and the rest are thinned by moment matching.

use std::collections::BTreeMap;

use super::draws::{Drawer, of_batch_run};
use super::set::Shocks;
use crate::simd::WIDTH;

/// How many futures are drawn to choose from, if their draws come to no more than [`MOST_DRAWS`].
const POOL: usize = 2048;
const MOST_DRAWS: usize = 1 << 19;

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
    if all.len() <= most { all } else { merged(&pool, &matching_moments(&moments(shocks, &pool), most)) }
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

/// By future: each draw and its distance from the mean, both measured from their means over the pool, in the draw's
/// standard deviations. Each shock weighs the same, however many draws it has.
fn moments(shocks: &Shocks, pool: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
    let mut moments = vec![Vec::new(); pool.len()];
    for shock in &shocks.shocks {
        let draws = shock.draws(&shocks.made_for.1);
        let weight = 1.0 / (draws.len() as f64).sqrt();
        for draw in draws {
            let values: Vec<f64> = pool.iter().map(|future| future[draw]).collect();
            let middle = mean(&values);
            let distances: Vec<f64> = values.iter().map(|value| (value - middle).abs()).collect();
            let usual_distance = mean(&distances);
            let sd = mean(&distances.iter().map(|distance| distance * distance).collect::<Vec<_>>()).sqrt();
            if sd > 0.0 {
                for (at, own) in moments.iter_mut().enumerate() {
                    own.extend([values[at] - middle, distances[at] - usual_distance].map(|gap| weight * gap / sd));
                }
            }
        }
    }
    moments
}

/// Chooses futures one by one, each time the one that brings the sum of the moments nearest to 0 (kernel herding).
fn matching_moments(moments: &[Vec<f64>], count: usize) -> Vec<usize> {
    let mut sums = vec![0.0; moments[0].len()];
    let mut chosen = Vec::new();
    while chosen.len() < count {
        let error = |at: usize| sums.iter().zip(&moments[at]).map(|(sum, own)| (sum + own) * (sum + own)).sum::<f64>();
        let others = (0..moments.len()).filter(|at| !chosen.contains(at)).map(|at| (error(at), at));
        let Some((_, best)) = others.min_by(|a, b| a.0.total_cmp(&b.0)) else { break };
        sums.iter_mut().zip(&moments[best]).for_each(|(sum, own)| *sum += own);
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
    fn a_small_sample_has_the_mean_and_the_spread_of_a_large_one() {
        let sample = sample("{uniform: {min: 0, max: 2}}");
        let mean: f64 = sample.iter().map(|(draw, chance)| draw * chance).sum();
        let distance: f64 = sample.iter().map(|(draw, chance)| (draw - 1.0).abs() * chance).sum();
        // Thirty-two random futures would miss these by about 0.1 and 0.05.
        assert!(sample.len() == 32 && (mean - 1.0).abs() < 0.03 && (distance - 0.5).abs() < 0.02, "{mean} {distance}");
    }
}
