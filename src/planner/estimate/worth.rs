//! What each site would be worth at a design's prices, by which a search ranks its moves before it tries any.

use super::layout::NEVER;
use super::market::Market;
use crate::model::{Period, Site};
use crate::planner::space::Space;
use crate::simd::WIDTH;
use crate::simd::single::Elements;

pub(crate) struct Worths {
    /// By site, choice and period: what its being open saves over the next best way, with all else as it is.
    pub open: Vec<Vec<Vec<f64>>>,
    /// By site and site: how much of what the first saves would not be lost if the second took its place.
    pub overlap: Vec<Vec<f32>>,
    /// By period: the worth of money.
    pub money: Vec<f64>,
}

/// Some quantity that is wanted somewhere, with the two cheapest ways of getting it.
#[derive(Clone, Copy)]
struct Want {
    quantity: f32,
    best: f32,
    second: f32,
    /// The site that gives the best.
    from: Option<usize>,
}

impl Want {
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

    /// What a site saves on a unit by giving it at this cost.
    fn saving(&self, site: usize, cost: f32) -> f32 {
        (if self.from == Some(site) { self.second } else { self.best }) - cost
    }

    fn note_overlap(&self, site: usize, cost: f32, overlap: &mut [Vec<f32>]) {
        if let Some(from) = self.from.filter(|_| cost < self.second) {
            overlap[from][site] += self.quantity * (self.second - cost.max(self.best));
        }
    }
}

/// The most that can be saved within `room`. Each of `uses` is a saving and the room that it takes.
fn fill(uses: &mut [(f32, f32)], mut room: f64) -> f64 {
    if uses.iter().map(|&(_, size)| f64::from(size)).sum::<f64>() > room {
        uses.sort_unstable_by(|a, b| (b.0 / b.1).total_cmp(&(a.0 / a.1)));
    }
    let taken = |&(saving, size): &(f32, f32)| {
        let share = if f64::from(size) <= room { 1.0 } else { room / f64::from(size) };
        room = (room - f64::from(size)).max(0.0);
        share * f64::from(saving)
    };
    uses.iter().map(taken).sum()
}

struct Appraisal<'a> {
    market: &'a Market<'a>,
    space: &'a Space,
    worths: Worths,
    /// By product and centre, open or not: the least that a unit costs on hand, and kept from the period before.
    on_hand: Vec<Want>,
    kept: Vec<f32>,
    uses: Vec<(f32, f32)>,
}

/// The market must have been read at the design's prices.
pub(super) fn appraise(market: &Market<'_>, space: &Space) -> Worths {
    let tables = market.tables;
    let dcs = space.sites.len() - space.plants;
    let worths = Worths {
        open: space.sites.iter().map(|place| vec![vec![0.0; space.periods]; place.choices.len()]).collect(),
        overlap: vec![vec![0.0; space.sites.len()]; space.sites.len()],
        money: market.money.clone(),
    };
    let initial = |at: usize| market.prices[tables.layout.initial + at / dcs * tables.dc_packs..].element(at % dcs);
    let kept = (0..tables.products.len() * dcs).map(initial).collect();
    let mut appraisal = Appraisal { market, space, worths, on_hand: Vec::new(), kept, uses: Vec::new() };
    for period in tables.model.calendar().periods() {
        appraisal.supply(period.index());
        appraisal.plants(period);
        appraisal.centres(period);
    }
    appraisal.worths
}

impl Appraisal<'_> {
    fn dcs(&self) -> usize {
        self.space.sites.len() - self.space.plants
    }

    /// The least cost of a finished unit over a cell's offers, and the load that it takes.
    fn made(&self, t: usize, k: usize, load_price: f32, route: impl Fn(usize) -> (f32, f32)) -> (f32, f32) {
        let tables = self.market.tables;
        let terms = self.market.terms();
        let money = terms.money[t] as f32;
        let raw_volume = tables.products[k].raw_volume;
        let cost = |offer| {
            let (cost, raw) = route(offer);
            (cost * money + raw * (terms.rent(offer) + load_price * raw_volume), raw * raw_volume)
        };
        let offers = tables.cells[t * tables.products.len() + k].offers.clone();
        offers.map(cost).fold((NEVER, 0.0), |best, other| if other.0 < best.0 { other } else { best })
    }

    fn supply(&mut self, t: usize) {
        let market = self.market;
        let tables = self.market.tables;
        let dcs = self.dcs();
        let money = market.money[t] as f32;
        self.on_hand.clear();
        for k in 0..tables.products.len() {
            let at = t * tables.products.len() + k;
            let cell = &tables.cells[at];
            let sheets = &tables.sheets;
            // Where nothing else could supply it, the customer would go without.
            let ceiling = 3.0 * tables.products[k].usual.dearest as f32 * money;
            for dc in 0..dcs {
                let want =
                    self.on_hand.push_mut(Want::new(market.traffic.on_hand[at * tables.dc_packs..].element(dc), NEVER));
                want.offer(self.kept[k * dcs + dc] * sheets[cell.before_shrink..].element(dc), None);
                want.offer(sheets[cell.outsourcing..].element(dc) * money + market.terms().outsourcing_rent(k), None);
            }
            for &plant in &market.sites.plants[t] {
                let route = |offer: usize| {
                    let (cost, raw) = &market.sites.routes[offer * tables.plant_packs + plant / WIDTH];
                    (cost.0[plant % WIDTH], raw.0[plant % WIDTH])
                };
                let (made, _) = self.made(t, k, market.prices.element(tables.capacity_at(t, plant)), route);
                for (dc, want) in self.on_hand[k * dcs..].iter_mut().enumerate() {
                    want.offer(
                        made + sheets[cell.transfers + plant * tables.dc_packs..].element(dc) * money,
                        Some(plant),
                    );
                }
            }
            self.on_hand[k * dcs..].iter_mut().for_each(|want| want.second = want.second.min(want.best + ceiling));
        }
    }

    fn plants(&mut self, period: Period) {
        let market = self.market;
        let tables = self.market.tables;
        let dcs = self.dcs();
        let t = period.index();
        for (plant, place) in
            self.space.sites[..self.space.plants].iter().enumerate().filter(|(_, place)| place.is_free)
        {
            for (at, choice) in place.choices.iter().enumerate() {
                let Some((_, routes)) = tables.routes[plant].iter().find(|(level, _)| *level == choice.level) else {
                    continue;
                };
                self.uses.clear();
                for k in 0..tables.products.len() {
                    let (made, load) = self.made(t, k, 0.0, |offer| routes[offer]);
                    let transfers = &tables.sheets
                        [tables.cells[t * tables.products.len() + k].transfers + plant * tables.dc_packs..];
                    for &dc in market.sites.dcs[t].iter().filter(|_| made < NEVER) {
                        let want = &self.on_hand[k * dcs + dc];
                        let cost = made + transfers.element(dc) * market.money[t] as f32;
                        if want.saving(plant, cost) > 0.0 && want.quantity > 0.0 {
                            self.uses.push((want.saving(plant, cost) * want.quantity, load * want.quantity));
                        }
                        if at + 1 == place.choices.len() {
                            want.note_overlap(plant, cost, &mut self.worths.overlap);
                        }
                    }
                }
                if let Site::Plant(id) = place.site {
                    self.worths.open[plant][at][t] =
                        fill(&mut self.uses, tables.model.at(period).capacity(id, choice.level));
                }
            }
        }
    }

    /// By product and customer.
    fn demands(&self, t: usize) -> Vec<Want> {
        let market = self.market;
        let tables = self.market.tables;
        let money = market.money[t] as f32;
        let paid = market.money[tables.paid_in(t)] as f32;
        let customers = tables.model.customers().len();
        let mut wants = Vec::new();
        for (k, product) in tables.products.iter().enumerate() {
            let cell = &tables.cells[t * tables.products.len() + k];
            let sheet = |start: usize| &tables.sheets[start..];
            let unmet = |c| {
                sheet(cell.price).element(c) * paid
                    + sheet(cell.penalty).element(c) * money
                    + sheet(cell.fine).element(c)
            };
            wants.extend((0..customers).map(|c| Want::new(sheet(cell.demand).element(c), unmet(c))));
            for &dc in &market.sites.dcs[t] {
                let start = self.on_hand[k * self.dcs() + dc].best
                    + market.prices.element(tables.throughput_at(t, dc)) * product.volume;
                let lanes = sheet(cell.deliveries + dc * tables.customer_packs);
                for (c, want) in wants[k * customers..].iter_mut().enumerate() {
                    want.offer(start + lanes.element(c) * money, Some(self.space.plants + dc));
                }
            }
        }
        wants
    }

    fn centres(&mut self, period: Period) {
        let market = self.market;
        let tables = self.market.tables;
        let dcs = self.dcs();
        let t = period.index();
        let wants = self.demands(t);
        let customers = tables.model.customers().len();
        let money = market.money[t] as f32;
        let open = &market.sites.dcs[t];
        let room_price = |dc: usize| {
            Some(market.prices.element(tables.storage_at(t, dc))).filter(|&price| price < NEVER).unwrap_or(0.0)
        };
        let usual_price = open.iter().map(|&dc| room_price(dc)).sum::<f32>() / open.len().max(1) as f32;
        let stored: f32 = open.iter().map(|&dc| market.traffic.used.element(tables.storage_at(t, dc))).sum();
        for (dc, id) in tables.model.dcs().enumerate() {
            let site = self.space.plants + dc;
            let price = if open.contains(&dc) { room_price(dc) } else { usual_price };
            self.uses.clear();
            for (k, product) in tables.products.iter().enumerate() {
                let cell = &tables.cells[t * tables.products.len() + k];
                let start = self.on_hand[k * dcs + dc].best;
                let lanes = &tables.sheets[cell.deliveries + dc * tables.customer_packs..];
                for (c, want) in wants[k * customers..][..customers].iter().enumerate() {
                    let cost = start + lanes.element(c) * money;
                    if cost < want.second && want.quantity > 0.0 {
                        want.note_overlap(site, cost, &mut self.worths.overlap);
                        let saving = want.saving(site, cost) * want.quantity;
                        self.uses.extend((saving > 0.0).then_some((saving, want.quantity * product.volume)));
                    }
                }
                let has_room = self.space.sites[site]
                    .choices
                    .iter()
                    .any(|choice| tables.model.at(period).storage(id, choice.level) > 0.0);
                let kept = start + tables.sheets[cell.holding..].element(dc) * money + price * product.volume;
                self.kept[k * dcs + dc] = if has_room { kept.min(NEVER) } else { NEVER };
            }
            for (at, choice) in self.space.sites[site].choices.iter().enumerate() {
                let today = tables.model.at(period);
                let storing = f64::from(price) * today.storage(id, choice.level).min(f64::from(stored) * 2.0);
                self.worths.open[site][at][t] = fill(&mut self.uses, today.throughput(id, choice.level)) + storing;
            }
        }
    }
}
