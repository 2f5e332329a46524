//! Crossover and mutation of designs, in which a site is a gene.

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use super::context::SearchContext;
use super::genetic::Random;
use super::local_search::Edit;
use crate::plan::Design;

/// Crossover adds a site of the mate's only if the child lacks more than this share of that site's size.
const NEGLIGIBLE_SIZE: f64 = 0.1;
/// A mutation draws one more candidate for a new site for each this many unused sites.
const UNUSED_SITES_PER_DRAW: usize = 12;
/// The probability that a mutation has another site stand in for a while.
const STAND_IN_RATE: f64 = 0.25;
/// How many of a design's sites mutate on average, by default.
const MUTATIONS_PER_DESIGN: f64 = 1.5;

/// Uniform crossover that roughly preserves total size. A site that both parents use is inherited from either. Each
/// that only `parent` uses is dropped half of the time, and sites that only `mate` uses make up for the size lost.
pub(super) fn cross(context: &SearchContext<'_>, parent: &Design, mate: &Design, random: &mut Random) -> Design {
    let space = &context.space;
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
            if surplus < -NEGLIGIBLE_SIZE * size {
                take(at, mate);
                surplus += size;
            }
        }
    }
    child
}

/// Draws a mutation of the site `at`, which may involve another of `sites`. `None` if the site is not in use.
fn mutation(
    context: &SearchContext<'_>,
    design: &Design,
    at: usize,
    sites: &[usize],
    random: &mut Random,
) -> Option<Vec<Edit>> {
    let space = &context.space;
    let (own, _) = space.in_use(design, at)?;
    let (used, unused): (Vec<usize>, Vec<usize>) =
        sites.iter().partition(|&&other| space.in_use(design, other).is_some());
    // Tournament selection: of a few unused sites, the one that the relaxation uses most.
    let share = |other: &usize| context.relaxed.shares[*other].iter().sum::<f64>();
    let draws = 1 + unused.len() / UNUSED_SITES_PER_DRAW;
    let drawn: Vec<usize> = (0..draws).filter_map(|_| unused.choose(random).copied()).collect();
    let other = drawn.into_iter().max_by(|a, b| share(a).total_cmp(&share(b)));
    let any_choice = |at: usize, random: &mut Random| random.random_range(0..space.sites[at].choices.len());
    let t = random.random_range(0..space.periods);
    let to = *sites.choose(random)?;
    if space.periods > 1 && to != at && random.random_bool(STAND_IN_RATE) {
        // Another site stands in for a while. The two edits may pay together where neither does alone.
        let span = t..random.random_range(t + 1..=(t + space.seasons).min(space.periods));
        let from = random.random_range(0..=t);
        let standing_in = match space.in_use(design, to) {
            Some(_) => Edit::Open { site: to, periods: span.clone().collect(), is_open: true },
            None => Edit::Put {
                site: to,
                choice: any_choice(to, random),
                open: (0..space.periods).map(|then| then >= from).collect(),
            },
        };
        return Some(vec![standing_in, Edit::Open { site: at, periods: span.collect(), is_open: false }]);
    }
    let edit = match (random.random_range(0..10), other) {
        (0..4, Some(to)) => {
            Edit::Replace { from: at, to, choice: space.sites[to].nearest(space.sites[at].choices[own].size) }
        }
        (4, Some(to)) => Edit::Put {
            site: to,
            choice: any_choice(to, random),
            open: design.site(space.sites[at].site)?.open.clone(),
        },
        (5, Some(to)) => Edit::Put {
            site: to,
            choice: any_choice(to, random),
            open: (0..space.periods).map(|then| then >= t).collect(),
        },
        (6, _) if used.len() > 1 || space.periods == 1 => Edit::Drop { site: at },
        (7, _) if space.periods > 1 => {
            Edit::Open { site: at, periods: (0..t.max(1)).collect(), is_open: random.random_bool(0.5) }
        }
        (8, _) if space.periods > 1 => Edit::Open {
            site: at,
            periods: (t..(t + space.seasons).min(space.periods)).collect(),
            is_open: random.random_bool(0.5),
        },
        (_, Some(to)) if space.sites[at].choices.len() == 1 => {
            Edit::Replace { from: at, to, choice: any_choice(to, random) }
        }
        _ => Edit::Resize { site: at, choice: any_choice(at, random) },
    };
    Some(vec![edit])
}

/// The mutation rate at which one or two of a design's sites mutate.
pub(super) fn default_mutation_rate(context: &SearchContext<'_>, design: &Design) -> f64 {
    let space = &context.space;
    let in_use = (0..space.sites.len()).filter(|&at| space.in_use(design, at).is_some()).count();
    (MUTATIONS_PER_DESIGN / in_use as f64).min(0.5)
}

/// Mutates each site in use with probability `rate`.
pub(super) fn mutate(context: &SearchContext<'_>, design: &mut Design, rate: f64, random: &mut Random) {
    let space = &context.space;
    for sites in space.kinds() {
        for &at in &sites {
            if !random.random_bool(rate) {
                continue;
            }
            for edit in mutation(context, design, at, &sites, random).unwrap_or_default() {
                edit.apply(space, design, &context.relaxed.money_value);
            }
        }
    }
}
