//! Stage 3 (section 5.3): when the plants are built, closed and reopened, and how much they make when.

use rand::RngExt;

use super::context::StageContext;
use super::decoder::{DecodedValue, FlowDecoder};
use super::plants::Plants;
use super::schedule::PeriodTask;
use crate::plan::{Design, Flows, Plan};
use crate::planner::genetic::{GeneticOperators, Random};

#[derive(Clone)]
pub(super) struct TimingGenes {
    /// By plant and period.
    open: Vec<Vec<bool>>,
    /// By period and product: the demand on the plants (Eq. 63), as the periods of sales that it is to cover.
    cover: Vec<Vec<f32>>,
    /// By period and product: the share of optional demand for which nothing is bought in.
    forgone: Vec<Vec<f32>>,
    /// Eq. 50, less the penalties for broken rules.
    pub value: f64,
}

pub(super) struct TimingStage<'a> {
    pub context: &'a StageContext<'a>,
    pub centres: &'a Design,
    pub plants: &'a Plants,
    pub tasks: &'a [Vec<PeriodTask>],
    /// Places the outsourcing allowance between the model's minimum (0) and its maximum (1).
    pub level: f64,
    /// The best at other levels, which are among the initial members.
    pub earlier: &'a [TimingGenes],
}

impl TimingStage<'_> {
    fn design(&self, genes: &TimingGenes) -> Design {
        let mut design = self.centres.clone();
        for (plant, choice) in self.plants.choices.iter().enumerate() {
            if let Some(choice) = *choice {
                self.context.space.put(
                    &mut design,
                    plant,
                    choice,
                    genes.open[plant].clone(),
                    &self.context.money_value,
                );
            }
        }
        design
    }

    fn valued(&self, mut genes: TimingGenes) -> Option<TimingGenes> {
        let DecodedValue { value, is_feasible } =
            FlowDecoder::new(self.context, self.tasks, &self.design(&genes), self.level)
                .decode(&genes.cover, &genes.forgone);
        // However small the breach, it must cost more than it could save.
        let lookahead = &self.context.lookahead;
        let sales: f64 = lookahead
            .demand
            .iter()
            .zip(&lookahead.violation_penalty)
            .map(|(demand, violation_penalty)| demand * violation_penalty / 10.0)
            .sum();
        genes.value = if is_feasible { value } else { value - 0.05 * sales };
        Some(genes)
    }

    pub fn plan(&self, genes: &TimingGenes) -> Plan {
        let design = self.design(genes);
        let mut decoder = FlowDecoder::new(self.context, self.tasks, &design, self.level);
        decoder.flows = vec![Flows::default(); self.context.space.periods];
        decoder.decode(&genes.cover, &genes.forgone);
        Plan::from_design("", self.context.model, design.clone()).with_flows(decoder.flows)
    }

    pub fn genes(&self) -> usize {
        self.in_season().count() + self.plants.choices.iter().flatten().count() * self.context.space.periods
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
    fn mutated_periods(&self, t: usize, random: &mut Random) -> impl Iterator<Item = usize> + Clone + use<> {
        let space = &self.context.space;
        let end = if random.random_bool(0.3) { space.periods } else { t + 1 };
        (t..end).step_by(space.seasons)
    }
}

impl GeneticOperators for TimingStage<'_> {
    type Member = TimingGenes;

    /// Plants run in season, and stock up for some part of the next time that nothing can be made.
    fn initial_member(&self, position: usize, random: &mut Random) -> Option<TimingGenes> {
        if let Some(earlier) = self.earlier.get(position) {
            return self.valued(earlier.clone());
        }
        let periods = self.context.space.periods;
        let seasons = self.context.space.seasons;
        let stock_factor = random.random_range(0.5..1.2f32);
        let early = random.random_range(0..=seasons);
        let first_year = random.random_range(0.3..1.5f32);
        let cover = |t: usize, k: usize| {
            let in_season = &self.context.lookahead.in_season[k][t..];
            let left = in_season.iter().take_while(|&&is| is).count();
            let gap = in_season[left..].iter().take_while(|&&is| !is).count();
            let ahead = if left <= early + 1 && gap > 0 { (left + gap - 1) as f32 } else { 0.0 };
            let year_factor = if t < seasons { first_year.min(1.0) } else { 1.0 };
            1.0 + ahead * stock_factor * year_factor
        };
        let forgo_until = if random.random_bool(0.7) { 0 } else { random.random_range(0..=periods) };
        let open = |plant: usize| {
            let from = if random.random_bool(0.15) { random.random_range(0..=seasons) } else { 0 };
            let can_make = |tasks: &Vec<PeriodTask>| {
                tasks.iter().flat_map(|task| &task.sources).any(|source| source.plant.index() == plant)
            };
            (0..periods).map(|t| t >= from && can_make(&self.tasks[t])).collect()
        };
        let cover =
            (0..periods).map(|t| (0..self.context.lookahead.demand.len()).map(|k| cover(t, k)).collect()).collect();

        let forgone =
            (0..periods).map(|t| vec![f32::from(t < forgo_until); self.context.lookahead.demand.len()]).collect();
        self.valued(TimingGenes {
            forgone,
            open: (0..self.plants.choices.len()).map(open).collect(),
            cover,
            value: 0.0,
        })
    }

    fn child(
        &self,
        parent: &TimingGenes,
        mate: Option<&TimingGenes>,
        mutation: f64,
        random: &mut Random,
    ) -> Option<TimingGenes> {
        let mut genes = parent.clone();
        let periods = self.context.space.periods;
        let seasons = self.context.space.seasons;
        if let Some(mate) = mate {
            // Two-point crossover over the periods.
            let one_end = random.random_range(0..=periods);
            let other_end = random.random_range(0..=periods);
            let span = one_end.min(other_end)..one_end.max(other_end);
            genes.cover[span.clone()].clone_from_slice(&mate.cover[span.clone()]);
            genes.forgone[span.clone()].clone_from_slice(&mate.forgone[span.clone()]);
            for (own, theirs) in genes.open.iter_mut().zip(&mate.open) {
                own[span.clone()].copy_from_slice(&theirs[span.clone()]);
            }
        }
        for plant in (0..genes.open.len()).filter(|&plant| self.plants.choices[plant].is_some()) {
            for t in 0..periods {
                if random.random_bool(mutation) {
                    let is_open = !genes.open[plant][t];
                    self.mutated_periods(t, random).for_each(|t| genes.open[plant][t] = is_open);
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
            for (t, k) in self.mutated_periods(t, random).flat_map(|t| products.clone().map(move |k| (t, k))) {
                let cover = (genes.cover[t][k] + step).clamp(0.0, (periods - t).min(2 * seasons + 1) as f32);
                genes.cover[t][k] = if is_whole { cover.round() } else { cover };
            }
        }
        self.valued(genes)
    }

    fn fitness(&self, member: &TimingGenes) -> f64 {
        member.value
    }

    fn are_alike(&self, a: &TimingGenes, b: &TimingGenes) -> bool {
        a.value == b.value
    }
}
