//! A run's draws. They depend only on the seed, the run's number and each shock's name.

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::distribution::Distribution;
use super::set::Shocks;
use crate::model::names::fold;
use crate::seeds::{mix, stream};
use crate::simd::WIDTH;
use crate::simd::double::{F64x16, ZERO};

/// Draws for a batch of runs at a time.
pub(crate) struct Drawer<'a> {
    shocks: &'a Shocks,
    /// By shock: its stream, its series and its steps.
    sizes: Vec<(u64, usize, usize)>,
    /// By member of the group in hand, and by step: its independent mean score.
    means: Vec<F64x16>,
    draws: Vec<F64x16>,
}

/// One run's draws out of a batch's.
pub(crate) fn of_batch_run(draws: &[F64x16], run: usize) -> Vec<f64> {
    draws.iter().map(|draw| draw.0[run]).collect()
}

/// The draws of one run, numbered from 1.
pub(crate) fn of_run(shocks: &Shocks, seed: u64, run: u64) -> Vec<f64> {
    of_batch_run(Drawer::new(shocks, seed).draw(run), 0)
}

impl<'a> Drawer<'a> {
    pub fn new(shocks: &'a Shocks, seed: u64) -> Self {
        let size = |shock: &super::shock::Shock| {
            (stream(seed, &fold(&shock.name)), shock.series_count(), shock.step.count(&shocks.made_for.1))
        };
        Self {
            shocks,
            sizes: shocks.shocks.iter().map(size).collect(),
            means: Vec::new(),
            draws: vec![ZERO; shocks.draw_count()],
        }
    }

    /// The batch that starts with this run. Runs are numbered from 1.
    pub fn draw(&mut self, first: u64) -> &[F64x16] {
        for group in &self.shocks.groups {
            self.means.clear();
            for (&member, factor) in group.members.iter().zip(&group.factor) {
                let shock = &self.shocks.shocks[member];
                let (stream, series, steps) = self.sizes[member];
                let draws = &mut self.draws[shock.offset..][..series * steps];
                let mut generators: [Xoshiro256PlusPlus; WIDTH] = std::array::from_fn(|run| {
                    Xoshiro256PlusPlus::seed_from_u64(mix(stream ^ mix(first.wrapping_add(run as u64))))
                });
                if let Distribution::History(years) = &shock.distribution {
                    for (run, rng) in generators.iter_mut().enumerate() {
                        for draws in draws.chunks_mut(series) {
                            let year = &years[rng.random_range(0..years.len() as u32) as usize];
                            draws.iter_mut().zip(year).for_each(|(draw, &value)| draw.0[run] = value);
                        }
                    }
                    continue;
                }
                // The runs take turns, so that no generator waits for its own last step.
                for scores in &mut *draws {
                    for (score, rng) in scores.0.iter_mut().zip(&mut generators) {
                        *score = rng.sample(StandardNormal);
                    }
                }
                let apart = (1.0 - shock.correlation).sqrt();
                let renewed = (1.0 - shock.persistence.powi(2)).sqrt();
                for step in 0..steps {
                    let (before, now) = draws[..(step + 1) * series].split_at_mut(step * series);
                    let mean = F64x16::sum_of(now) * (1.0 / series as f64);
                    self.means.push(mean * (series as f64).sqrt());
                    let mut shared = ZERO - mean * apart;
                    factor
                        .iter()
                        .enumerate()
                        .for_each(|(other, &weight)| shared += self.means[other * steps + step] * weight);
                    for (n, score) in now.iter_mut().enumerate() {
                        *score *= apart;
                        *score += shared;
                        if step > 0 && shock.persistence != 0.0 {
                            *score = before[(step - 1) * series + n] * shock.persistence + *score * renewed;
                        }
                    }
                }
                draws.iter_mut().for_each(|scores| shock.distribution.turn(&mut scores.0));
            }
        }
        &self.draws
    }
}
