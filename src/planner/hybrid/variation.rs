//! Crossover and mutation of designs, in which a site is a gene.

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use super::moves::Edit;
use crate::plan::Design;
use crate::planner::genetic::Random;
use crate::planner::greedy::Ground;

impl Ground<'_> {
    /// Sites that both parents use stay, as either has them. Of the others it takes about as much as the parent has.
    pub fn cross(&self, parent: &Design, mate: &Design, random: &mut Random) -> Design {
        let space = &self.space;
        let mut child = parent.clone();
        for sites in space.kinds() {
            let size = |design: &Design, at: usize| {
                space.in_use(design, at).map(|(choice, _)| space.sites[at].choices[choice].size)
            };
            let mut take =
                |at: usize, from: &Design| *child.slot(space.sites[at].site) = from.site(space.sites[at].site).cloned();
            let mut leaving = Vec::new();
            let mut coming = Vec::new();
            let mut surplus = 0.0;
            for at in sites {
                match (size(parent, at), size(mate, at)) {
                    (Some(own), Some(theirs)) if random.random_bool(0.5) => {
                        take(at, mate);
                        surplus += theirs - own;
                    }
                    (Some(own), None) if random.random_bool(0.5) => leaving.push((at, own)),
                    (None, Some(theirs)) => coming.push((at, theirs)),
                    _ => {}
                }
            }
            for (at, size) in leaving {
                take(at, mate);
                surplus -= size;
            }
            coming.shuffle(random);
            for (at, size) in coming {
                if surplus < -0.1 * size {
                    take(at, mate);
                    surplus += size;
                }
            }
        }
        child
    }

    fn mutation(&self, design: &Design, at: usize, sites: &[usize], random: &mut Random) -> Option<Vec<Edit>> {
        let space = &self.space;
        let (own, _) = space.in_use(design, at)?;
        let (used, unused): (Vec<usize>, Vec<usize>) =
            sites.iter().partition(|&&other| space.in_use(design, other).is_some());
        // Of a few unused sites, the one of which the relaxation makes most.
        let share = |other: &usize| self.blend.shares[*other].iter().sum::<f64>();
        let drawn: Vec<usize> = (0..1 + unused.len() / 12).filter_map(|_| unused.choose(random).copied()).collect();
        let other = drawn.into_iter().max_by(|a, b| share(a).total_cmp(&share(b)));
        let any_choice = |at: usize, random: &mut Random| random.random_range(0..space.sites[at].choices.len());
        let t = random.random_range(0..space.periods);
        let to = *sites.choose(random)?;
        if space.periods > 1 && to != at && random.random_bool(0.25) {
            // Another site stands in for a while. Neither half of that need pay alone.
            let span = (t..random.random_range(t + 1..=(t + space.seasons).min(space.periods))).step_by(1);
            let from = random.random_range(0..=t);
            let standing_in = match space.in_use(design, to) {
                Some(_) => Edit::Open(to, span.clone(), true),
                None => Edit::Put(to, any_choice(to, random), (0..space.periods).map(|then| then >= from).collect()),
            };
            return Some(vec![standing_in, Edit::Open(at, span, false)]);
        }
        let edit = match (random.random_range(0..10), other) {
            (0..4, Some(to)) => Edit::Replace(at, to, space.sites[to].nearest(space.sites[at].choices[own].size)),
            (4, Some(to)) => Edit::Put(to, any_choice(to, random), design.site(space.sites[at].site)?.open.clone()),
            (5, Some(to)) => Edit::Put(to, any_choice(to, random), (0..space.periods).map(|then| then >= t).collect()),
            (6, _) if used.len() > 1 || space.periods == 1 => Edit::Drop(at),
            (7, _) if space.periods > 1 => Edit::Open(at, (0..t.max(1)).step_by(1), random.random_bool(0.5)),
            (8, _) if space.periods > 1 => {
                Edit::Open(at, (t..(t + space.seasons).min(space.periods)).step_by(1), random.random_bool(0.5))
            }
            (_, Some(to)) if space.sites[at].choices.len() == 1 => Edit::Replace(at, to, any_choice(to, random)),
            _ => Edit::Resize(at, any_choice(at, random)),
        };
        Some(vec![edit])
    }

    /// The chance at which one or two of a design's sites mutate.
    pub fn usual_mutation(&self, design: &Design) -> f64 {
        let in_use = (0..self.space.sites.len()).filter(|&at| self.space.in_use(design, at).is_some()).count();
        (1.5 / in_use as f64).min(0.5)
    }

    /// `chance` is that of each site in use.
    pub fn mutate(&self, design: &mut Design, chance: f64, random: &mut Random) {
        let space = &self.space;
        for sites in space.kinds() {
            for &at in &sites {
                for edit in random
                    .random_bool(chance)
                    .then(|| self.mutation(design, at, &sites, random))
                    .flatten()
                    .unwrap_or_default()
                {
                    edit.apply(space, design, &self.blend.money);
                }
            }
        }
    }
}
