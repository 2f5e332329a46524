//! The cuts of one period, laid out in the order in which `policy/cut` makes them.

use std::collections::BTreeMap;

use super::flows::{Effects, PeriodFlows, Sums, WeightedSum};
use super::limits::{Room, StillTaken};
use super::terms::{PlannedFlow, Terms};
use crate::model::Period;
use crate::network::{Activity, Resource, Stock};
use crate::policy::cut::{fills_a_site, only_moves_on, upstream_first};

pub(super) struct Cuts {
    /// The position of the period's first flow. The others follow it.
    pub first: usize,
    /// By flow of the period.
    pub planned: Vec<f64>,
    pub fills_a_site: Vec<bool>,
    pub rooms: Vec<Room>,
    pub to_demand: Vec<DemandCut>,
    /// Of the flows that take from no stock. Each step is a cut to every flow's first resource, or second, and so on.
    pub to_supply: Vec<Vec<ResourceCut>>,
    /// Upstream first.
    pub to_stock: Vec<StockCut>,
    /// Of all flows, in such steps too.
    pub to_resources: Vec<Vec<ResourceCut>>,
    pub to_quality: Vec<QualityCut>,
}

pub(super) struct DemandCut {
    pub sent: WeightedSum,
    pub still_taken: StillTaken,
}

pub(super) struct ResourceCut {
    /// Its position in [`Cuts::rooms`].
    pub room: usize,
    pub used: WeightedSum,
    /// Those of the users that are cut to it in this step.
    pub cut: WeightedSum,
}

pub(super) struct StockCut {
    pub stock: usize,
    pub given: WeightedSum,
    pub taken: WeightedSum,
    /// Whether it cannot be kept and only goes on to other sites, so that all of it is sent, be it more than planned.
    pub goes_out_whole: bool,
}

#[derive(Default)]
pub(super) struct QualityCut {
    pub runs: Vec<usize>,
    pub used: WeightedSum,
    pub allowed: WeightedSum,
}

/// The period's rooms so far, with the position of each. One that has no limit has no position.
#[derive(Default)]
struct Rooms {
    rooms: Vec<Room>,
    positions: BTreeMap<(Resource, Period), Option<usize>>,
}

impl Cuts {
    pub fn new(flows: &PeriodFlows<'_>, terms: &mut Terms<'_>) -> Self {
        let starting = flows.all.starting_in(flows.period);
        let mut rooms = Rooms::default();
        let mut to_demand = Vec::new();
        for (&(stock, period), sent) in flows.starting.given.0.iter().filter(|((stock, _), _)| stock.is_demand()) {
            to_demand.push(DemandCut { sent: sent.clone(), still_taken: StillTaken::new(stock, period, flows, terms) });
        }
        Self {
            first: starting.first().map_or(0, |planned| planned.position),
            planned: starting.iter().map(|planned| planned.quantity).collect(),
            fills_a_site: starting.iter().map(|planned| fills_a_site(&planned.activity)).collect(),
            to_demand,
            to_supply: resource_cuts(|activity| activity.takes.is_empty(), &mut rooms, flows, terms),
            to_stock: stock_cuts(flows, terms),
            to_resources: resource_cuts(|_| true, &mut rooms, flows, terms),
            to_quality: quality_cuts(starting, terms),
            rooms: rooms.rooms,
        }
    }
}

fn resource_cuts(
    is_chosen: fn(&Activity) -> bool,
    rooms: &mut Rooms,
    flows: &PeriodFlows<'_>,
    terms: &mut Terms<'_>,
) -> Vec<Vec<ResourceCut>> {
    let chosen = flows.all.starting_in(flows.period).iter().filter(|planned| is_chosen(&planned.activity));
    let all_used = Effects::of(chosen.clone(), terms).used;
    let most_uses = chosen.clone().map(|planned| planned.activity.uses().count()).max().unwrap_or(0);
    let mut steps = Vec::new();
    for nth in 0..most_uses {
        let mut cut = Sums::new();
        for planned in chosen.clone() {
            if let Some((used, period)) = planned.activity.uses().nth(nth).filter(|(used, _)| !used.resource.is_a_mix())
            {
                cut.add((used.resource, period), planned.position, terms.used(planned, used));
            }
        }
        let mut step = Vec::new();
        for ((resource, period), cut) in cut.0.into_iter().filter(|(_, cut)| !cut.0.is_empty()) {
            let position = rooms.positions.entry((resource, period)).or_insert_with(|| {
                rooms.rooms.push(Room::new(resource, period, flows, terms)?);
                Some(rooms.rooms.len() - 1)
            });
            if let Some(room) = *position {
                step.push(ResourceCut { room, used: all_used.get((resource, period)), cut });
            }
        }
        steps.push(step);
    }
    steps
}

fn stock_cuts(flows: &PeriodFlows<'_>, terms: &Terms<'_>) -> Vec<StockCut> {
    let period = flows.period;
    let activities: Vec<&Activity> = flows.all.starting_in(period).iter().map(|planned| &planned.activity).collect();
    let is_passed_on = |stock: Stock| {
        stock.keeper(terms.network.model).is_none() && !flows.all.discards[period.index()].contains_key(&stock)
    };
    let mut cuts = Vec::new();
    for (stock, junction) in upstream_first(&activities) {
        cuts.push(StockCut {
            stock: flows.position_of(stock),
            given: flows.starting.given.get((stock, period)),
            taken: flows.starting.taken.get((stock, period)),
            goes_out_whole: is_passed_on(stock) && junction.takers.iter().all(|&(at, _)| only_moves_on(activities[at])),
        });
    }
    cuts
}

fn quality_cuts(starting: &[PlannedFlow], terms: &mut Terms<'_>) -> Vec<QualityCut> {
    let mut mixes: BTreeMap<Resource, QualityCut> = BTreeMap::new();
    for planned in starting {
        for used in &planned.activity.start.uses {
            let Some(mixed) = terms.mixed(planned, used.resource) else { continue };
            let mix = mixes.entry(used.resource).or_default();
            mix.runs.push(planned.position);
            mix.used.add_all(planned.position, &mixed.used);
            mix.allowed.add_all(planned.position, &mixed.allowed);
        }
    }
    mixes.into_values().collect()
}
