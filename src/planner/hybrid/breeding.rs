//! Designs as a species: every newborn climbs to its nearest summit.

use super::climber::{Climber, Known};
use crate::plan::Design;
use crate::planner::estimate::Estimate;
use crate::planner::genetic::{Random, Species};
use crate::planner::greedy::Ground;

pub(super) struct Designs<'a> {
    pub ground: &'a Ground<'a>,
    /// The first founders.
    pub given: Vec<Estimate>,
    pub known: Known,
}

impl Designs<'_> {
    pub fn climber(&self) -> Climber<'_> {
        let mut climber = Climber::new(self.ground);
        climber.known = Some(&self.known);
        climber
    }

    fn grown(&self, design: Design, similar: Option<&Estimate>) -> Estimate {
        let mut climber = self.climber();
        let newborn = climber.estimate(design, similar, f64::NEG_INFINITY);
        climber.climb(newborn)
    }
}

impl Species for Designs<'_> {
    type Member = Estimate;

    fn founder(&self, position: usize, random: &mut Random) -> Option<Estimate> {
        if let Some(given) = self.given.get(position) {
            return Some(self.climber().climb(given.clone()));
        }
        let mut design = self.ground.round(Some(random));
        self.ground.mutate(&mut design, 0.1, random);
        (!self.ground.search.is_cut_short()).then(|| self.grown(design, self.given.first()))
    }

    fn child(
        &self,
        parent: &Estimate,
        mate: Option<&Estimate>,
        mutation: f64,
        random: &mut Random,
    ) -> Option<Estimate> {
        let mut design =
            mate.map_or_else(|| parent.design.clone(), |mate| self.ground.cross(&parent.design, &mate.design, random));
        self.ground.mutate(&mut design, mutation, random);
        for _ in 0..100 {
            if self.known.summits.contains(&design) {
                self.ground.mutate(&mut design, mutation, random);
            }
        }
        (!self.ground.search.is_cut_short()).then(|| self.grown(design, Some(parent)))
    }

    fn fitness(&self, member: &Estimate) -> f64 {
        member.fitness
    }

    /// Designs with the same sites at the same levels, built in the same years.
    fn are_alike(&self, a: &Estimate, b: &Estimate) -> bool {
        let space = &self.ground.space;
        let outline = |design, at| {
            space.in_use(design, at).map(|(choice, used)| (choice, used.built.map(|t| t.index() / space.seasons)))
        };
        (0..space.sites.len()).all(|at| outline(&a.design, at) == outline(&b.design, at))
    }
}
