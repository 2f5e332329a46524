//! Stage 3 (section 5.3): when the plants are built, closed and reopened, and how much they make when.

use rand::RngExt;

use super::Study;
use super::ledger::Ledger;
use super::plants::Plants;
use super::schedule::Task;
use crate::plan::{Design, Flows, Plan};
use crate::planner::genetic::{GeneticOperators, Random};

#[derive(Clone)]
pub(super) struct Chromosome {
    /// By plant and period.
    open: Vec<Vec<bool>>,
    /// By period and product: the demand on the plants (Eq. 63), as the periods of sales that it is to cover.
    cover: Vec<Vec<f32>>,
    /// By period and product: the share of the demand that may go unmet for which nothing is bought in.
    forgone: Vec<Vec<f32>>,
    /// Eq. 50, less the penalties for broken rules.
    pub value: f64,
}

pub(super) struct Stage<'a> {
    pub study: &'a Study<'a>,
    pub centres: &'a Design,
    pub plants: &'a Plants,
    pub tasks: &'a [Vec<Task>],
    /// How far outsourcing may go from its least to its most.
    pub level: f64,
    /// The best at other levels, which are among the initial members.
    pub earlier: &'a [Chromosome],
}

impl Stage<'_> {
    fn design(&self, genes: &Chromosome) -> Design {
        let mut design = self.centres.clone();
        for (plant, choice) in self.plants.choices.iter().enumerate() {
            choice.inspect(|&choice| {
                self.study.space.put(&mut design, plant, choice, genes.open[plant].clone(), &self.study.flat)
            });
        }
        design
    }

    fn valued(&self, mut genes: Chromosome) -> Option<Chromosome> {
        let (value, is_sound) =
            Ledger::new(self.study, self.tasks, &self.design(&genes), self.level).play(&genes.cover, &genes.forgone);
        // However small the breach, it must cost more than it could save.
        let needs = &self.study.needs;
        let sales: f64 = needs.demand.iter().zip(&needs.fine).map(|(demand, fine)| demand * fine / 10.0).sum();
        genes.value = if is_sound { value } else { value - 0.05 * sales };
        Some(genes)
    }

    pub fn plan(&self, genes: &Chromosome) -> Plan {
        let design = self.design(genes);
        let mut ledger = Ledger::new(self.study, self.tasks, &design, self.level);
        ledger.flows = vec![Flows::default(); self.study.space.periods];
        ledger.play(&genes.cover, &genes.forgone);
        Plan::from_design("", self.study.model, design.clone()).with_flows(ledger.flows)
    }

    pub fn genes(&self) -> usize {
        self.in_season().count() + self.plants.choices.iter().flatten().count() * self.study.space.periods
    }

    /// Each period and product in which something can be made.
    fn in_season(&self) -> impl Iterator<Item = (usize, usize)> {
        let all = self
            .tasks
            .iter()
            .enumerate()
            .flat_map(|(t, tasks)| tasks.iter().enumerate().map(move |(k, task)| (t, k, task)));
        all.filter(|(.., task)| !task.sources.is_empty()).map(|(t, k, _)| (t, k))
    }

    /// The periods that a mutation reaches: one, or the same season in every later year too.
    fn reach(&self, t: usize, random: &mut Random) -> impl Iterator<Item = usize> + Clone + use<> {
        (t..if random.random_bool(0.3) { self.study.space.periods } else { t + 1 }).step_by(self.study.space.seasons)
    }
}

impl GeneticOperators for Stage<'_> {
    type Member = Chromosome;

    /// Plants run in season, and stock up for some part of the next time that nothing can be made.
    fn initial_member(&self, position: usize, random: &mut Random) -> Option<Chromosome> {
        if let Some(earlier) = self.earlier.get(position) {
            return self.valued(earlier.clone());
        }
        let periods = self.study.space.periods;
        let seasons = self.study.space.seasons;
        let zeal = random.random_range(0.5..1.2f32);
        let early = random.random_range(0..=seasons);
        let first_year = random.random_range(0.3..1.5f32);
        let cover = |t: usize, k: usize| {
            let in_season = &self.study.needs.in_season[k][t..];
            let left = in_season.iter().take_while(|&&is| is).count();
            let gap = in_season[left..].iter().take_while(|&&is| !is).count();
            let ahead = if left <= early + 1 && gap > 0 { (left + gap - 1) as f32 } else { 0.0 };
            1.0 + ahead * zeal * if t < seasons { first_year.min(1.0) } else { 1.0 }
        };
        let lean = if random.random_bool(0.7) { 0 } else { random.random_range(0..=periods) };
        let open = |plant: usize| {
            let from = if random.random_bool(0.15) { random.random_range(0..=seasons) } else { 0 };
            let can_make = |tasks: &Vec<Task>| {
                tasks.iter().flat_map(|task| &task.sources).any(|source| source.plant.index() == plant)
            };
            (0..periods).map(|t| t >= from && can_make(&self.tasks[t])).collect()
        };
        let cover = (0..periods).map(|t| (0..self.study.needs.demand.len()).map(|k| cover(t, k)).collect()).collect();

        let forgone = (0..periods).map(|t| vec![f32::from(t < lean); self.study.needs.demand.len()]).collect();
        self.valued(Chromosome { forgone, open: (0..self.plants.choices.len()).map(open).collect(), cover, value: 0.0 })
    }

    fn child(
        &self,
        parent: &Chromosome,
        mate: Option<&Chromosome>,
        mutation: f64,
        random: &mut Random,
    ) -> Option<Chromosome> {
        let mut genes = parent.clone();
        let periods = self.study.space.periods;
        let seasons = self.study.space.seasons;
        if let Some(mate) = mate {
            let ends = [0; 2].map(|_| random.random_range(0..=periods));
            let span = ends[0].min(ends[1])..ends[0].max(ends[1]);
            genes.cover[span.clone()].clone_from_slice(&mate.cover[span.clone()]);
            genes.forgone[span.clone()].clone_from_slice(&mate.forgone[span.clone()]);
            genes
                .open
                .iter_mut()
                .zip(&mate.open)
                .for_each(|(own, theirs)| own[span.clone()].copy_from_slice(&theirs[span.clone()]));
        }
        for plant in (0..genes.open.len()).filter(|&plant| self.plants.choices[plant].is_some()) {
            for t in 0..periods {
                if random.random_bool(mutation) {
                    let is_open = !genes.open[plant][t];
                    self.reach(t, random).for_each(|t| genes.open[plant][t] = is_open);
                }
            }
        }
        for (share, task) in genes.forgone.iter_mut().flatten().zip(self.tasks.iter().flatten()) {
            if task.outlets.iter().any(|outlet| outlet.optional > 0.0) && random.random_bool(mutation / 4.0) {
                *share = random.random_range(-1.0..2.0f32).clamp(0.0, 1.0);
            }
        }
        for (t, k) in self.in_season() {
            if !random.random_bool(mutation) {
                continue;
            }
            let products = if random.random_bool(0.2) { 0..genes.cover[t].len() } else { k..k + 1 };
            let step = seasons as f32 * random.random_range(-1.0..1.0f32).powi(3);
            let is_whole = random.random_bool(0.3);
            for (t, k) in self.reach(t, random).flat_map(|t| products.clone().map(move |k| (t, k))) {
                let cover = (genes.cover[t][k] + step).clamp(0.0, (periods - t).min(2 * seasons + 1) as f32);
                genes.cover[t][k] = if is_whole { cover.round() } else { cover };
            }
        }
        self.valued(genes)
    }

    fn fitness(&self, member: &Chromosome) -> f64 {
        member.value
    }

    fn are_alike(&self, a: &Chromosome, b: &Chromosome) -> bool {
        a.value == b.value
    }
}
