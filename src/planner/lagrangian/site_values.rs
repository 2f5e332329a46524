//! The value of each site at a design's prices. Local search ranks its moves by these before it tries any.

use super::dense::RouteCost;
use super::dual::DualFunction;
use super::layout::NEVER;
use crate::model::{Period, Site};
use crate::planner::space::DesignSpace;
use crate::simd::single::Elements;

pub(crate) struct SiteValues {
    /// By site, choice and period: what its being open saves over the next best way, with all else as it is.
    pub open: Vec<Vec<Vec<f64>>>,
    /// By site and site: how much of what the first saves would not be lost if the second took its place.
    pub overlap: Vec<Vec<f32>>,
    /// By period: the value of money.
    pub money_value: Vec<f64>,
}

impl SiteValues {
    pub(in crate::planner) fn zero(space: &DesignSpace, money_value: Vec<f64>) -> Self {
        Self {
            open: space.sites.iter().map(|candidate| vec![vec![0.0; space.periods]; candidate.choices.len()]).collect(),
            overlap: vec![vec![0.0; space.sites.len()]; space.sites.len()],
            money_value,
        }
    }
}

/// A quantity that is needed at a centre or by a customer, with the unit costs of its two cheapest sources.
#[derive(Clone, Copy)]
struct Requirement {
    quantity: f32,
    best: f32,
    second: f32,
    /// The site that is the cheapest source, if a site is.
    from: Option<usize>,
}

impl Requirement {
    fn new(quantity: f32, cost: f32) -> Self {
        Self { quantity, best: cost, second: NEVER, from: None }
    }

    fn offer(&mut self, cost: f32, from: Option<usize>) {
        if cost < self.best {
            self.second = self.best;
            self.best = cost;
            self.from = from;
        } else {
            self.second = self.second.min(cost);
        }
    }

    /// What a site saves on a unit by supplying it at this cost, compared with the best other source.
    fn saving(&self, site: usize, cost: f32) -> f32 {
        let alternative = if self.from == Some(site) { self.second } else { self.best };
        alternative - cost
    }

    fn note_overlap(&self, site: usize, cost: f32, overlap: &mut [Vec<f32>]) {
        if let Some(from) = self.from.filter(|_| cost < self.second) {
            overlap[from][site] += self.quantity * (self.second - cost.max(self.best));
        }
    }
}

/// Something that a site's capacity could be used for.
struct CapacityUse {
    saving: f32,
    size: f32,
}

/// The most that can be saved within `room`, where any fraction of a use may be taken.
fn fractional_knapsack(uses: &mut [CapacityUse], mut room: f64) -> f64 {
    if uses.iter().map(|item| f64::from(item.size)).sum::<f64>() > room {
        uses.sort_unstable_by(|a, b| (b.saving / b.size).total_cmp(&(a.saving / a.size)));
    }
    let take = |item: &CapacityUse| {
        let size = f64::from(item.size);
        let share = if size <= room { 1.0 } else { room / size };
        room = (room - size).max(0.0);
        share * f64::from(item.saving)
    };
    uses.iter().map(take).sum()
}

/// What a finished unit costs at a plant, and how much of the plant's capacity it takes.
struct UnitMade {
    cost: f32,
    load: f32,
}

struct SiteValuer<'a> {
    dual: &'a DualFunction<'a>,
    space: &'a DesignSpace,
    values: SiteValues,
    /// By product and centre, open or not: the least that a unit costs on hand, and kept from the period before.
    on_hand: Vec<Requirement>,
    kept: Vec<f32>,
    uses: Vec<CapacityUse>,
}

/// The dual function must have been evaluated at the design's prices.
pub(super) fn site_values(dual: &DualFunction<'_>, space: &DesignSpace) -> SiteValues {
    let dense = dual.dense;
    let dcs = space.sites.len() - space.plants;
    let values = SiteValues::zero(space, dual.money_value.clone());
    let initial = |at: usize| dual.prices[dense.layout.initial + at / dcs * dense.dc_vectors..].element(at % dcs);
    let kept = (0..dense.products.len() * dcs).map(initial).collect();
    let mut valuer = SiteValuer { dual, space, values, on_hand: Vec::new(), kept, uses: Vec::new() };
    for period in dense.model.calendar().periods() {
        valuer.supply(period.index());
        valuer.plants(period);
        valuer.centres(period);
    }
    valuer.values
}

impl SiteValuer<'_> {
    fn dcs(&self) -> usize {
        self.space.sites.len() - self.space.plants
    }

    /// The cheapest of a cell's offers.
    fn made(&self, t: usize, k: usize, load_price: f32, route: impl Fn(usize) -> RouteCost) -> UnitMade {
        let dense = self.dual.dense;
        let inputs = self.dual.flow_inputs();
        let money_value = inputs.money_value[t] as f32;
        let raw_volume = dense.products[k].raw_volume;
        let mut best = UnitMade { cost: NEVER, load: 0.0 };
        for offer in dense.cells[t * dense.products.len() + k].offers.clone() {
            let RouteCost { cost, raw } = route(offer);
            let cost = cost * money_value + raw * (inputs.supply_price(offer) + load_price * raw_volume);
            if cost < best.cost {
                best = UnitMade { cost, load: raw * raw_volume };
            }
        }
        best
    }

    fn supply(&mut self, t: usize) {
        let dual = self.dual;
        let dense = self.dual.dense;
        let dcs = self.dcs();
        let money_value = dual.money_value[t] as f32;
        self.on_hand.clear();
        for k in 0..dense.products.len() {
            let at = t * dense.products.len() + k;
            let cell = &dense.cells[at];
            let arrays = &dense.arrays;
            // Where nothing else could supply it, the customer would go without.
            let ceiling = 3.0 * dense.products[k].usual.max_value as f32 * money_value;
            for dc in 0..dcs {
                let requirement = self
                    .on_hand
                    .push_mut(Requirement::new(dual.flows.on_hand[at * dense.dc_vectors..].element(dc), NEVER));
                requirement.offer(self.kept[k * dcs + dc] * arrays[cell.before_shrink..].element(dc), None);
                requirement.offer(
                    arrays[cell.outsourcing..].element(dc) * money_value
                        + dual.flow_inputs().outsourcing_limit_price(k),
                    None,
                );
            }
            for &plant in &dual.sites.plants[t] {
                let route = |offer: usize| dual.sites.route(dense, offer, plant);
                let made = self.made(t, k, dual.prices.element(dense.capacity_at(t, plant)), route).cost;
                for (dc, requirement) in self.on_hand[k * dcs..].iter_mut().enumerate() {
                    requirement.offer(
                        made + arrays[cell.transfers + plant * dense.dc_vectors..].element(dc) * money_value,
                        Some(plant),
                    );
                }
            }
            for requirement in &mut self.on_hand[k * dcs..] {
                requirement.second = requirement.second.min(requirement.best + ceiling);
            }
        }
    }

    fn plants(&mut self, period: Period) {
        let dual = self.dual;
        let dense = self.dual.dense;
        let dcs = self.dcs();
        let t = period.index();
        for (plant, candidate) in
            self.space.sites[..self.space.plants].iter().enumerate().filter(|(_, candidate)| candidate.is_free)
        {
            for (at, choice) in candidate.choices.iter().enumerate() {
                let Some(routes) = dense.routes_at(plant, choice.level) else { continue };
                self.uses.clear();
                for k in 0..dense.products.len() {
                    let UnitMade { cost: made, load } = self.made(t, k, 0.0, |offer| routes[offer]);
                    let transfers =
                        &dense.arrays[dense.cells[t * dense.products.len() + k].transfers + plant * dense.dc_vectors..];
                    for &dc in dual.sites.dcs[t].iter().filter(|_| made < NEVER) {
                        let requirement = &self.on_hand[k * dcs + dc];
                        let cost = made + transfers.element(dc) * dual.money_value[t] as f32;
                        let saving = requirement.saving(plant, cost);
                        if saving > 0.0 && requirement.quantity > 0.0 {
                            self.uses.push(CapacityUse {
                                saving: saving * requirement.quantity,
                                size: load * requirement.quantity,
                            });
                        }
                        if at + 1 == candidate.choices.len() {
                            requirement.note_overlap(plant, cost, &mut self.values.overlap);
                        }
                    }
                }
                if let Site::Plant(id) = candidate.site {
                    self.values.open[plant][at][t] =
                        fractional_knapsack(&mut self.uses, dense.model.at(period).capacity(id, choice.level));
                }
            }
        }
    }

    /// By product and customer.
    fn demands(&self, t: usize) -> Vec<Requirement> {
        let dual = self.dual;
        let dense = self.dual.dense;
        let money_value = dual.money_value[t] as f32;
        let paid = dual.money_value[dense.paid_in(t)] as f32;
        let customers = dense.model.customers().len();
        let mut requirements = Vec::new();
        for (k, product) in dense.products.iter().enumerate() {
            let cell = &dense.cells[t * dense.products.len() + k];
            let array = |start: usize| &dense.arrays[start..];
            let unmet = |c| {
                array(cell.price).element(c) * paid
                    + array(cell.penalty).element(c) * money_value
                    + array(cell.violation_penalty).element(c)
            };
            requirements.extend((0..customers).map(|c| Requirement::new(array(cell.demand).element(c), unmet(c))));
            for &dc in &dual.sites.dcs[t] {
                let start = self.on_hand[k * self.dcs() + dc].best
                    + dual.prices.element(dense.throughput_at(t, dc)) * product.volume;
                let lanes = array(cell.deliveries + dc * dense.customer_vectors);
                for (c, requirement) in requirements[k * customers..].iter_mut().enumerate() {
                    requirement.offer(start + lanes.element(c) * money_value, Some(self.space.plants + dc));
                }
            }
        }
        requirements
    }

    fn centres(&mut self, period: Period) {
        let dual = self.dual;
        let dense = self.dual.dense;
        let dcs = self.dcs();
        let t = period.index();
        let requirements = self.demands(t);
        let customers = dense.model.customers().len();
        let money_value = dual.money_value[t] as f32;
        let open = &dual.sites.dcs[t];
        let room_price = |dc: usize| {
            let price = dual.prices.element(dense.storage_at(t, dc));
            if price < NEVER { price } else { 0.0 }
        };
        let usual_price = open.iter().map(|&dc| room_price(dc)).sum::<f32>() / open.len().max(1) as f32;
        let stored: f32 = open.iter().map(|&dc| dual.flows.used.element(dense.storage_at(t, dc))).sum();
        for (dc, id) in dense.model.dcs().enumerate() {
            let site = self.space.plants + dc;
            let price = if open.contains(&dc) { room_price(dc) } else { usual_price };
            self.uses.clear();
            for (k, product) in dense.products.iter().enumerate() {
                let cell = &dense.cells[t * dense.products.len() + k];
                let start = self.on_hand[k * dcs + dc].best;
                let lanes = &dense.arrays[cell.deliveries + dc * dense.customer_vectors..];
                for (c, requirement) in requirements[k * customers..][..customers].iter().enumerate() {
                    let cost = start + lanes.element(c) * money_value;
                    if cost < requirement.second && requirement.quantity > 0.0 {
                        requirement.note_overlap(site, cost, &mut self.values.overlap);
                        let saving = requirement.saving(site, cost) * requirement.quantity;
                        if saving > 0.0 {
                            self.uses.push(CapacityUse { saving, size: requirement.quantity * product.volume });
                        }
                    }
                }
                let has_room = self.space.sites[site]
                    .choices
                    .iter()
                    .any(|choice| dense.model.at(period).storage(id, choice.level) > 0.0);
                let kept = start + dense.arrays[cell.holding..].element(dc) * money_value + price * product.volume;
                self.kept[k * dcs + dc] = if has_room { kept.min(NEVER) } else { NEVER };
            }
            for (at, choice) in self.space.sites[site].choices.iter().enumerate() {
                let today = dense.model.at(period);
                let storing = f64::from(price) * today.storage(id, choice.level).min(f64::from(stored) * 2.0);
                self.values.open[site][at][t] =
                    fractional_knapsack(&mut self.uses, today.throughput(id, choice.level)) + storing;
            }
        }
    }
}
