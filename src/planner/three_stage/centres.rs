//! Stage 1 (section 5.1): where, when and how large the centres are, and each one's share of each customer.

use rand::RngExt;

use super::context::{StageContext, StageWeights};
use crate::error::Result;
use crate::model::{CustomerId, DcId, Period, Site};
use crate::plan::{Design, Flow, Plan};
use crate::planner::genetic::{GeneticOperators, Random};

/// What the later stages take from this one.
pub(super) struct Centres {
    /// With no plant built.
    pub design: Design,
    /// By period.
    pub shares: Vec<Vec<CustomerShare>>,
}

/// The share of a customer's demand that a centre meets.
#[derive(Clone, Copy)]
pub(super) struct CustomerShare {
    pub dc: DcId,
    pub customer: CustomerId,
    pub share: f64,
}

/// The centre that is to meet a share of a customer's demand. The rest goes by the cheapest lanes.
#[derive(Clone, Copy, Default, PartialEq)]
struct PreferredCentre {
    dc: usize,
    share: f64,
}

#[derive(Clone, Copy)]
struct LaneCost {
    dc: usize,
    /// For all of the customer's demand (Eq. 35).
    cost: f64,
}

/// The initial stock that a centre must sell before it first closes.
struct StockToClear {
    closes: Period,
    /// By product.
    stock: Vec<f64>,
}

#[derive(Clone, PartialEq)]
struct CentreGenes {
    /// By customer.
    preferred: Vec<PreferredCentre>,
    /// By centre and period.
    open: Vec<Vec<bool>>,
    /// By centre: the position of its level.
    choices: Vec<usize>,
    /// Eq. 36, with the costs that the paper's model lacks.
    cost: f64,
}

struct CentreStage<'a> {
    context: &'a StageContext<'a>,
    weights: StageWeights,
    /// By period and customer.
    demand: Vec<Vec<CustomerDemand>>,
}

struct CustomerDemand {
    /// Eq. 33.
    volume: f64,
    /// The cheapest first.
    lanes: Vec<LaneCost>,
    /// The cost of meeting none of it.
    violation_penalty: f64,
}

/// An `earlier` plan tells what it costs to bring goods to each centre.
pub(super) fn choose(
    context: &StageContext<'_>,
    weights: StageWeights,
    earlier: Option<&Plan>,
    pass: usize,
) -> Result<Option<Centres>> {
    let model = context.model;
    let mut sent = vec![0.0; model.plants().len()];
    for (flow, quantity) in earlier.into_iter().flat_map(|plan| plan.flows.iter().flat_map(|flows| flows.iter())) {
        if let Flow::Transfer(plant, ..) = flow {
            sent[plant.index()] += quantity / context.lookahead.demand.iter().sum::<f64>();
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
            Some(LaneCost { dc: dc.index(), cost: costs.sum::<Option<f64>>()? })
        };
        let mut lanes: Vec<_> = model.dcs().filter_map(lane).collect();
        lanes.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        let violation_penalty = |k: crate::ProductId| {
            today
                .shortage_penalty(c, k)
                .map_or(context.lookahead.violation_penalty[k.index()], |penalty| penalty + today.sale_price(c, k))
        };
        let sum = |per_unit: &dyn Fn(crate::ProductId) -> f64| wanted().map(|k| today.demand(c, k) * per_unit(k)).sum();
        CustomerDemand { volume: sum(&|k| model.volume(k)), lanes, violation_penalty: sum(&violation_penalty) }
    };
    let demand = model.calendar().periods().map(|t| model.customers().map(|c| demand(t, c)).collect()).collect();
    let stage = CentreStage { context, weights, demand };
    let best =
        context.evolve(&stage, model.customers().len() + 2 * model.dcs().len(), None, &format!("centres {pass}"))?;
    Ok(best.map(|best| {
        let mut shares = vec![Vec::new(); context.space.periods];
        let design = stage.design(&best);
        stage.cost(&best, &design, |t, share| shares[t].push(share));
        Centres { design, shares }
    }))
}

impl CentreStage<'_> {
    fn design(&self, genes: &CentreGenes) -> Design {
        let space = &self.context.space;
        let mut design = self.context.space.base.clone();
        for (dc, at) in (space.plants..space.sites.len()).enumerate().filter(|&(_, at)| space.sites[at].is_free) {
            space.put(&mut design, at, genes.choices[dc], genes.open[dc].clone(), &self.context.money_value);
        }
        design
    }

    /// Assigns the customers to centres, and returns the cost. Calls `allot` with each period and share.
    fn cost(&self, genes: &CentreGenes, design: &Design, mut allot: impl FnMut(usize, CustomerShare)) -> f64 {
        let StageContext { model, space, lookahead, money_value, .. } = self.context;
        let mut cost = 0.0;
        for candidate in &space.sites[space.plants..] {
            let Some(used) = design.site(candidate.site) else { continue };
            let Some(choice) = candidate.choice_of(used) else { continue };
            let choice = &candidate.choices[choice];
            let invested = used.built.and_then(|t| choice.builds[t.index()]).map_or(0.0, |build| build.depreciation());
            cost += (self.weights.capital - 1.0) * invested - choice.net_value(used, |_| 0.0, money_value);
        }
        let unsold = |dc: DcId| {
            let closes = model.calendar().periods().find(|&t| design.open_level(dc, t).is_none())?;
            let stock = || model.products().map(|k| model.initial_stock(dc, k));
            stock().any(|stock| stock > 0.0).then(|| StockToClear { closes, stock: stock().collect() })
        };
        let mut unsold: Vec<_> = model.dcs().map(unsold).collect();
        // By period and centre.
        let mut served = vec![vec![0.0; model.dcs().len()]; space.periods];
        for ((period, demands), served) in model.calendar().periods().zip(&self.demand).zip(&mut served) {
            let mut room: Vec<_> = model
                .dcs()
                .map(|dc| design.open_level(dc, period).map(|level| model.at(period).throughput(dc, level)))
                .collect();
            for (c, demand) in
                demands.iter().enumerate().filter(|(_, demand)| demand.violation_penalty > 0.0 || demand.volume > 0.0)
            {
                let customer = CustomerId(c as u32);
                let preferred = genes.preferred[c];
                let preferred_lane =
                    demand.lanes.iter().filter(|lane| preferred.share > 0.0 && lane.dc == preferred.dc);
                let first = preferred_lane.map(|lane| (lane, preferred.share));
                let rest = demand.lanes.iter().map(|lane| (lane, 1.0));
                let mut left = 1.0f64;
                for (&LaneCost { dc, cost: lane_cost }, most) in first.chain(rest) {
                    let Some(room) = room[dc].as_mut().filter(|room| **room > 0.0 || demand.volume == 0.0) else {
                        continue;
                    };
                    let share = left.min(most).min(*room / demand.volume);
                    *room -= share * demand.volume;
                    left -= share;
                    cost += share * lane_cost;
                    served[dc] += share * demand.volume;
                    if let Some(unsold) = unsold[dc].as_mut().filter(|unsold| period < unsold.closes) {
                        for (stock, k) in unsold.stock.iter_mut().zip(model.products()) {
                            *stock -= share * model.at(period).demand(customer, k);
                        }
                    }
                    allot(period.index(), CustomerShare { dc: DcId(dc as u32), customer, share });
                    if left <= 0.0 {
                        break;
                    }
                }
                if left > 1e-12 {
                    cost += (left + 0.05) * demand.violation_penalty;
                }
            }
        }
        // However little is left, it must cost more than closing early could save.
        let all_penalties: f64 = lookahead
            .demand
            .iter()
            .zip(&lookahead.violation_penalty)
            .map(|(demand, violation_penalty)| demand * violation_penalty)
            .sum();
        for StockToClear { stock, .. } in unsold.iter().flatten() {
            cost += stock
                .iter()
                .zip(&lookahead.violation_penalty)
                .map(
                    |(stock, violation_penalty)| {
                        if *stock > 0.0 { stock * violation_penalty + 0.01 * all_penalties } else { 0.0 }
                    },
                )
                .sum::<f64>();
        }
        cost + self.lack_of_storage(design, &served)
    }

    /// A centre should have room for its share of the stock that the next period's demand is drawn from.
    fn lack_of_storage(&self, design: &Design, served: &[Vec<f64>]) -> f64 {
        let StageContext { model, space, lookahead, .. } = self.context;
        let mut cost = 0.0;
        for year in (0..space.periods - 1).collect::<Vec<_>>().chunks(space.seasons) {
            let Some(&peak) = year.iter().max_by(|&&a, &&b| lookahead.storage[a].total_cmp(&lookahead.storage[b]))
            else {
                continue;
            };
            let later = &served[peak + 1..(peak + 1 + space.seasons.div_ceil(2)).min(space.periods)];
            let all = later.iter().flatten().sum::<f64>().max(1e-30);
            let wanted = lookahead.storage[peak] * self.weights.storage;
            let room = |dc: DcId| {
                let storage = |t: usize| {
                    let period = Period::from_index(t);
                    design.open_level(Site::Dc(dc), period).map_or(0.0, |level| model.at(period).storage(dc, level))
                };
                let share = later.iter().map(|served| served[dc.index()]).sum::<f64>() / all;
                (peak.saturating_sub(space.seasons / 4)..peak + later.len()).map(storage).fold(share * wanted, f64::min)
            };
            let usable: f64 = model.dcs().map(room).sum();
            cost += (wanted - usable) * lookahead.storage_value
                + (wanted * lookahead.storage_required - usable).max(0.0) * lookahead.volume_penalty;
        }
        cost
    }

    fn priced(&self, mut genes: CentreGenes) -> Option<CentreGenes> {
        genes.cost = self.cost(&genes, &self.design(&genes), |_, _| {});
        Some(genes)
    }

    fn any_choice(&self, dc: usize, random: &mut Random) -> usize {
        random.random_range(0..self.context.space.sites[self.context.space.plants + dc].choices.len().max(1))
    }
}

impl GeneticOperators for CentreStage<'_> {
    type Member = CentreGenes;

    fn initial_member(&self, position: usize, random: &mut Random) -> Option<CentreGenes> {
        let model = self.context.model;
        let density = if position == 0 { 1.0 } else { random.random_range(0.1..1.0) };
        self.priced(CentreGenes {
            preferred: vec![PreferredCentre::default(); model.customers().len()],
            open: model.dcs().map(|_| vec![random.random_bool(density); self.context.space.periods]).collect(),
            choices: model.dcs().map(|dc| self.any_choice(dc.index(), random)).collect(),
            cost: 0.0,
        })
    }

    fn child(
        &self,
        parent: &CentreGenes,
        mate: Option<&CentreGenes>,
        mutation: f64,
        random: &mut Random,
    ) -> Option<CentreGenes> {
        let mut genes = parent.clone();
        let mate = mate.unwrap_or(parent);
        let periods = self.context.space.periods;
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
        for (own, &theirs) in genes.preferred.iter_mut().zip(&mate.preferred).filter(|_| dcs > 0) {
            if random.random_bool(0.5) {
                *own = theirs;
            }
            if random.random_bool(mutation) {
                own.dc = random.random_range(0..dcs);
                own.share = random.random_range(-0.6..1.4f64).clamp(0.0, 1.0);
            }
        }
        self.priced(genes)
    }

    fn fitness(&self, member: &CentreGenes) -> f64 {
        -member.cost
    }

    fn are_alike(&self, a: &CentreGenes, b: &CentreGenes) -> bool {
        a.cost == b.cost
    }
}
