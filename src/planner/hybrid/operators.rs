//! The genetic operators on designs. Local search takes every new member to a local optimum: a memetic algorithm.

use crate::plan::Design;
use crate::planner::context::SearchContext;
use crate::planner::genetic::{GeneticOperators, Random};
use crate::planner::guide::Estimate;
use crate::planner::local_search::{LocalSearch, SearchMemory};
use crate::planner::variation;

/// The mutation rate for an initial member, after randomised rounding.
const INITIAL_MUTATION_RATE: f64 = 0.1;
/// How many more times a child may be mutated while it is a local optimum that is already known.
const MAX_EXTRA_MUTATIONS: usize = 100;

pub(super) struct DesignOperators<'a> {
    pub context: &'a SearchContext<'a>,
    /// The designs that the first initial members start from.
    pub given: Vec<Estimate>,
    pub memory: SearchMemory,
}

impl DesignOperators<'_> {
    pub fn local_search(&self) -> LocalSearch<'_> {
        let mut local_search = LocalSearch::new(self.context);
        local_search.memory = Some(&self.memory);
        local_search
    }

    /// `None` where the search ends first.
    fn improved(&self, design: Design, similar: Option<&Estimate>) -> Option<Estimate> {
        let SearchContext { search, guide, .. } = self.context;
        if search.is_cut_short() {
            return None;
        }
        let mut local_search = self.local_search();
        let start = match similar.filter(|_| guide.solves_the_programme()) {
            Some(similar) => local_search.solve(design, similar)?,
            None => local_search.estimate(design, similar, f64::NEG_INFINITY),
        };
        Some(local_search.improve(start))
    }
}

impl GeneticOperators for DesignOperators<'_> {
    type Member = Estimate;

    fn initial_member(&self, position: usize, random: &mut Random) -> Option<Estimate> {
        if let Some(given) = self.given.get(position) {
            return Some(self.local_search().improve(given.clone()));
        }
        let mut design = self.context.round(Some(random));
        variation::mutate(self.context, &mut design, INITIAL_MUTATION_RATE, random);
        self.improved(design, self.given.first())
    }

    fn child(
        &self,
        parent: &Estimate,
        mate: Option<&Estimate>,
        mutation: f64,
        random: &mut Random,
    ) -> Option<Estimate> {
        let mut design = mate.map_or_else(
            || parent.design.clone(),
            |mate| variation::cross(self.context, &parent.design, &mate.design, random),
        );
        variation::mutate(self.context, &mut design, mutation, random);
        for _ in 0..MAX_EXTRA_MUTATIONS {
            if self.memory.local_optima.contains(&design) {
                variation::mutate(self.context, &mut design, mutation, random);
            }
        }
        self.improved(design, Some(parent))
    }

    fn fitness(&self, member: &Estimate) -> f64 {
        member.fitness
    }

    /// Designs with the same sites at the same levels, built in the same years.
    fn are_alike(&self, a: &Estimate, b: &Estimate) -> bool {
        let space = &self.context.space;
        let outline = |design, at| {
            space.in_use(design, at).map(|(choice, used)| (choice, used.built.map(|t| t.index() / space.seasons)))
        };
        (0..space.sites.len()).all(|at| outline(&a.design, at) == outline(&b.design, at))
    }
}
