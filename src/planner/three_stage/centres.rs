//! Stage 1 (section 5.1): where, when and how large the centres are, and each one's share of each customer.

use rand::RngExt;

use super::{Outlook, Study};
use crate::error::Result;
use crate::model::{CustomerId, DcId, Period, Site};
use crate::plan::{Design, Flow, Plan};
use crate::planner::genetic::{GeneticOperators, Random};

/// What the later stages take from this one.
pub(super) struct Centres {
    /// With no plant built.
    pub design: Design,
    /// By period: the share of a customer's demand that a centre meets.
    pub shares: Vec<Vec<(DcId, CustomerId, f64)>>,
}

#[derive(Clone, PartialEq)]
struct Chromosome {
    /// By customer: the centre that is to meet a share of its demand, and that share. The rest goes the cheapest way.
    shares: Vec<(usize, f64)>,
    /// By centre and period.
    open: Vec<Vec<bool>>,
    /// By centre: the position of its level.
    choices: Vec<usize>,
    /// Eq. 36, with the costs that the paper's model lacks.
    cost: f64,
}

struct Stage<'a> {
    study: &'a Study<'a>,
    outlook: Outlook,
    /// By period and customer: its demand in volume (Eq. 33), and each lane's cost for all of it (Eq. 35), cheapest
    /// first.
    demand: Vec<Vec<Demand>>,
}

struct Demand {
    volume: f64,
    lanes: Vec<(usize, f64)>,
    fine: f64,
}

/// An `earlier` plan tells what it costs to bring goods to each centre.
pub(super) fn choose(
    study: &Study<'_>,
    outlook: Outlook,
    earlier: Option<&Plan>,
    pass: usize,
) -> Result<Option<Centres>> {
    let model = study.model;
    let mut sent = vec![0.0; model.plants().len()];
    for (flow, quantity) in earlier.into_iter().flat_map(|plan| plan.flows.iter().flat_map(|flows| flows.iter())) {
        if let Flow::Transfer(plant, ..) = flow {
            sent[plant.index()] += quantity / study.needs.demand.iter().sum::<f64>();
        }
    }
    let demand = |t: Period, c| {
        let today = model.at(t);
        let wanted = || model.products().filter(move |&k| model.at(t).demand(c, k) > 0.0);
        let brought = |dc, k| {
            model
                .plants()
                .zip(&sent)
                .map(|(plant, share)| share * today.transfer_cost(plant, dc, k).unwrap_or(0.0))
                .sum::<f64>()
        };
        let lane = |dc: DcId| {
            let costs = wanted().map(|k| Some(today.demand(c, k) * (today.delivery_cost(dc, c, k)? + brought(dc, k))));
            Some((dc.index(), costs.sum::<Option<f64>>()?))
        };
        let mut lanes: Vec<_> = model.dcs().filter_map(lane).collect();
        lanes.sort_by(|a, b| a.1.total_cmp(&b.1));
        let fine = |k: crate::ProductId| {
            today.shortage_penalty(c, k).map_or(study.needs.fine[k.index()], |penalty| penalty + today.sale_price(c, k))
        };
        let sum = |per_unit: &dyn Fn(crate::ProductId) -> f64| wanted().map(|k| today.demand(c, k) * per_unit(k)).sum();
        Demand { volume: sum(&|k| model.volume(k)), lanes, fine: sum(&fine) }
    };
    let demand = model.calendar().periods().map(|t| model.customers().map(|c| demand(t, c)).collect()).collect();
    let stage = Stage { study, outlook, demand };
    let best =
        study.evolve(&stage, model.customers().len() + 2 * model.dcs().len(), None, &format!("centres {pass}"))?;
    Ok(best.map(|best| {
        let mut shares = vec![Vec::new(); study.space.periods];
        let design = stage.design(&best);
        stage.cost(&best, &design, |t, dc, c, share| shares[t].push((DcId(dc as u32), CustomerId(c as u32), share)));
        Centres { design, shares }
    }))
}

impl Stage<'_> {
    fn design(&self, genes: &Chromosome) -> Design {
        let space = &self.study.space;
        let mut design = self.study.space.base.clone();
        for (dc, at) in (space.plants..space.sites.len()).enumerate().filter(|&(_, at)| space.sites[at].is_free) {
            space.put(&mut design, at, genes.choices[dc], genes.open[dc].clone(), &self.study.flat);
        }
        design
    }

    /// Calls `allot` with each period, centre, customer and share.
    fn cost(&self, genes: &Chromosome, design: &Design, mut allot: impl FnMut(usize, usize, usize, f64)) -> f64 {
        let Study { model, space, needs, flat, .. } = self.study;
        let mut cost = 0.0;
        for candidate in &space.sites[space.plants..] {
            let Some((used, choice)) = design
                .site(candidate.site)
                .and_then(|used| Some((used, &candidate.choices[candidate.choice_of(used)?])))
            else {
                continue;
            };
            let invested = used.built.and_then(|t| choice.builds[t.index()]).map_or(0.0, |build| build.depreciation());
            cost += (self.outlook.capital - 1.0) * invested - choice.net_value(used, |_| 0.0, flat);
        }
        // By centre: when it first closes, and by product the initial stock that it must have sold by then.
        let unsold = |dc: DcId| {
            let closes = model.calendar().periods().find(|&t| design.open_level(dc, t).is_none());
            let stock = || model.products().map(|k| model.initial_stock(dc, k));
            closes.filter(|_| stock().any(|stock| stock > 0.0)).map(|closes| (closes, stock().collect::<Vec<_>>()))
        };
        let mut unsold: Vec<_> = model.dcs().map(unsold).collect();
        // By period and centre.
        let mut served = vec![vec![0.0; model.dcs().len()]; space.periods];
        for ((period, demands), served) in model.calendar().periods().zip(&self.demand).zip(&mut served) {
            let mut room: Vec<_> = model
                .dcs()
                .map(|dc| design.open_level(dc, period).map(|level| model.at(period).throughput(dc, level)))
                .collect();
            for (c, demand) in demands.iter().enumerate().filter(|(_, demand)| demand.fine > 0.0 || demand.volume > 0.0)
            {
                let (chosen, wish) = genes.shares[c];
                let wished =
                    demand.lanes.iter().filter(|lane| wish > 0.0 && lane.0 == chosen).map(|&lane| (lane, wish));
                let mut left = 1.0f64;
                for ((dc, lane_cost), wish) in wished.chain(demand.lanes.iter().map(|&lane| (lane, 1.0))) {
                    let Some(room) = room[dc].as_mut().filter(|room| **room > 0.0 || demand.volume == 0.0) else {
                        continue;
                    };
                    let share = left.min(wish).min(*room / demand.volume);
                    *room -= share * demand.volume;
                    left -= share;
                    cost += share * lane_cost;
                    served[dc] += share * demand.volume;
                    if let Some((_, stock)) = unsold[dc].as_mut().filter(|(closes, _)| period < *closes) {
                        let demands = model.products().map(|k| model.at(period).demand(CustomerId(c as u32), k));
                        stock.iter_mut().zip(demands).for_each(|(stock, demand)| *stock -= share * demand);
                    }
                    allot(period.index(), dc, c, share);
                    if left <= 0.0 {
                        break;
                    }
                }
                cost += if left > 1e-12 { (left + 0.05) * demand.fine } else { 0.0 };
            }
        }
        // However little is left, it must cost more than closing early could save.
        let all_fines: f64 = needs.demand.iter().zip(&needs.fine).map(|(demand, fine)| demand * fine).sum();
        for (_, stock) in unsold.iter().flatten() {
            cost += stock
                .iter()
                .zip(&needs.fine)
                .map(|(stock, fine)| if *stock > 0.0 { stock * fine + 0.01 * all_fines } else { 0.0 })
                .sum::<f64>();
        }
        cost + self.lack_of_storage(design, &served)
    }

    /// A centre should have room for its share of the stock that the next period's demand is drawn from.
    fn lack_of_storage(&self, design: &Design, served: &[Vec<f64>]) -> f64 {
        let Study { model, space, needs, .. } = self.study;
        let mut cost = 0.0;
        for year in (0..space.periods - 1).collect::<Vec<_>>().chunks(space.seasons) {
            let Some(&peak) = year.iter().max_by(|&&a, &&b| needs.storage[a].total_cmp(&needs.storage[b])) else {
                continue;
            };
            let later = &served[peak + 1..(peak + 1 + space.seasons.div_ceil(2)).min(space.periods)];
            let all = later.iter().flatten().sum::<f64>().max(1e-30);
            let wanted = needs.storage[peak] * self.outlook.storage;
            let room = |dc: DcId| {
                let storage = |t: usize| {
                    let period = Period::from_index(t);
                    design.open_level(Site::Dc(dc), period).map_or(0.0, |level| model.at(period).storage(dc, level))
                };
                let share = later.iter().map(|served| served[dc.index()]).sum::<f64>() / all;
                (peak.saturating_sub(space.seasons / 4)..peak + later.len()).map(storage).fold(share * wanted, f64::min)
            };
            let usable: f64 = model.dcs().map(room).sum();
            cost += (wanted - usable) * needs.storage_worth
                + (wanted * needs.storage_required - usable).max(0.0) * needs.volume_fine;
        }
        cost
    }

    fn priced(&self, mut genes: Chromosome) -> Option<Chromosome> {
        genes.cost = self.cost(&genes, &self.design(&genes), |_, _, _, _| {});
        Some(genes)
    }

    fn any_choice(&self, dc: usize, random: &mut Random) -> usize {
        random.random_range(0..self.study.space.sites[self.study.space.plants + dc].choices.len().max(1))
    }
}

impl GeneticOperators for Stage<'_> {
    type Member = Chromosome;

    fn initial_member(&self, position: usize, random: &mut Random) -> Option<Chromosome> {
        let model = self.study.model;
        let density = if position == 0 { 1.0 } else { random.random_range(0.1..1.0) };
        self.priced(Chromosome {
            shares: vec![(0, 0.0); model.customers().len()],
            open: model.dcs().map(|_| vec![random.random_bool(density); self.study.space.periods]).collect(),
            choices: model.dcs().map(|dc| self.any_choice(dc.index(), random)).collect(),
            cost: 0.0,
        })
    }

    fn child(
        &self,
        parent: &Chromosome,
        mate: Option<&Chromosome>,
        mutation: f64,
        random: &mut Random,
    ) -> Option<Chromosome> {
        let mut genes = parent.clone();
        let mate = mate.unwrap_or(parent);
        let periods = self.study.space.periods;
        let dcs = genes.open.len();
        for dc in 0..dcs {
            if random.random_bool(0.5) {
                genes.open[dc] = mate.open[dc].clone();
                genes.choices[dc] = mate.choices[dc];
            }
        }
        for dc in 0..dcs {
            if random.random_bool(mutation) {
                genes.choices[dc] = self.any_choice(dc, random);
            }
            if random.random_bool(mutation) {
                let t = random.random_range(0..periods);
                let was_open = genes.open[dc].contains(&true);
                match random.random_range(0..6) {
                    0 | 1 => genes.open[dc].fill(!was_open),
                    2 => genes.open.swap(dc, random.random_range(0..dcs)),
                    3 => genes.open[dc][t] ^= true,
                    4 => genes.open[dc][t..].fill(random.random_bool(0.5)),
                    _ => genes.open[dc][..t].fill(random.random_bool(0.5)),
                }
            }
        }
        for (own, &theirs) in genes.shares.iter_mut().zip(&mate.shares).filter(|_| dcs > 0) {
            *own = if random.random_bool(0.5) { theirs } else { *own };
            if random.random_bool(mutation) {
                *own = (random.random_range(0..dcs), random.random_range(-0.6..1.4f64).clamp(0.0, 1.0));
            }
        }
        self.priced(genes)
    }

    fn fitness(&self, member: &Chromosome) -> f64 {
        -member.cost
    }

    fn are_alike(&self, a: &Chromosome, b: &Chromosome) -> bool {
        a.cost == b.cost
    }
}
