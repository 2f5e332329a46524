//! The flows that given prices call forth.
//!
//! With a price on every limit, each unit of demand simply takes its cheapest path. Choices are blurred: of two ways,
//! the one that is dearer by the product's blur gets half as much. That makes the total a smooth function of the prices.

use super::layout::NEVER;
use super::tables::{Cell, Tables};
use crate::simd::WIDTH;
use crate::simd::keep_loop_scalar;
use crate::simd::single::{Elements, F32x16, ZERO};
use crate::simd::vectorised;

/// The sites that flows may use.
#[derive(Clone, Debug)]
pub(super) struct Sites {
    /// By period: the open ones.
    pub plants: Vec<Vec<usize>>,
    pub dcs: Vec<Vec<usize>>,
    /// By period, then centre: [`NEVER`] where it is closed, and otherwise its negative.
    pub closed: Vec<F32x16>,
    /// By offer, then plant, at the plant's level: a finished unit's cost, and the raw units that it takes.
    pub routes: Vec<(F32x16, F32x16)>,
}

/// The terms on which flows are chosen.
#[derive(Clone, Copy)]
pub(super) struct Terms<'a> {
    pub tables: &'a Tables,
    pub sites: &'a Sites,
    /// Each in the money of the horizon's end.
    pub prices: &'a [F32x16],
    /// By period, and once more for the end: what a unit of money is worth then.
    pub money: &'a [f64],
    /// As a share of a product's usual cost.
    pub blur: f32,
    /// By period, centre and customer: what a delivery pays, as a share of its usual cost. Empty where there are none.
    pub tolls: &'a [F32x16],
}

/// The flows, and what they add up to. Vectors are by cell and then by site, unless they say otherwise.
#[derive(Clone, Debug, Default)]
pub(super) struct Traffic {
    /// What a unit costs as it leaves a plant.
    pub made_at: Vec<F32x16>,
    /// What a unit on hand at a centre costs, and one kept to the period's end.
    pub on_hand_at: Vec<F32x16>,
    pub kept_at: Vec<F32x16>,
    /// By offer, then plant: its share of the plant's output.
    pub offer_shares: Vec<F32x16>,
    /// By cell, pack of centres and source: stock, outsourcing, and then each open plant.
    pub source_shares: Vec<F32x16>,
    pub delivered: Vec<F32x16>,
    pub on_hand: Vec<F32x16>,
    pub output: Vec<F32x16>,
    /// By price: how much of its limit is used.
    pub used: Vec<F32x16>,
    /// By toll: the usual cost of what pays it.
    pub tolled: Vec<F32x16>,
    /// By period, and once more for the end: costs paid and revenue lost.
    pub spent: Vec<f64>,
    /// The blurred cost of meeting all demand at these prices, less what the last stock earns.
    pub blurred_cost: f64,
    pub stock_value: f64,
    pub fines: f64,
    /// By product, then centre: the stock that the period in hand leaves.
    stock: Vec<F32x16>,
    /// By open centre, for the cell in hand.
    options: Vec<F32x16>,
    taken: Vec<F32x16>,
    starts: Vec<f32>,
}

/// Turns the costs of some ways into their shares, and returns the blurred least cost.
#[inline(always)]
fn choose(ways: &mut [F32x16], blur: f32) -> F32x16 {
    let mut least = F32x16::from(NEVER);
    for way in ways.iter_mut() {
        keep_loop_scalar();
        *way = way.min(NEVER);
        least = least.min(*way);
    }
    let mut total = ZERO;
    let sharpness = 1.0 / blur;
    for way in ways.iter_mut() {
        *way = ((least - *way) * sharpness).exp2();
        total += *way;
    }
    let total = total.max(1.0);
    let share = F32x16::from(1.0) / total;
    for way in ways.iter_mut() {
        keep_loop_scalar();
        *way *= share;
    }
    least - total.log2() * blur
}

impl Terms<'_> {
    #[inline(always)]
    pub fn blur_of(&self, k: usize) -> f32 {
        self.blur * self.tables.products[k].usual.cost as f32
    }

    /// What a raw unit of an offer costs in the prices of its supplier's limits.
    #[inline(always)]
    pub fn rent(&self, offer: usize) -> f32 {
        let offer = &self.tables.offers[offer];
        self.prices.element(offer.harvest) * offer.harvest_use + self.prices.element(offer.period_capacity)
    }

    #[inline(always)]
    pub fn outsourcing_rent(&self, k: usize) -> f32 {
        let layout = &self.tables.layout;
        self.prices[layout.outsource_max..].element(k) - self.prices[layout.outsource_min..].element(k)
    }

    /// Where the shares of a pack of centres start in [`Traffic::source_shares`].
    #[inline(always)]
    pub fn sources(&self, cell: usize, pack: usize) -> usize {
        (cell * self.tables.dc_packs + pack) * (self.tables.routes.len() + 2)
    }

    /// Where the shares of a pack of plants start in [`Traffic::offer_shares`].
    #[inline(always)]
    pub fn offer_shares(&self, cell: &Cell, pack: usize) -> usize {
        cell.offers.start * self.tables.plant_packs + pack * cell.offers.len()
    }
}

impl Traffic {
    pub fn new(tables: &Tables) -> Self {
        let by_dc = vec![ZERO; tables.cells.len() * tables.dc_packs];
        let by_plant = vec![ZERO; tables.cells.len() * tables.plant_packs];
        let dcs = tables.dc_packs * WIDTH;
        Self {
            made_at: by_plant.clone(),
            output: by_plant,
            on_hand_at: by_dc.clone(),
            kept_at: by_dc.clone(),
            delivered: by_dc.clone(),
            source_shares: vec![ZERO; by_dc.len() * (tables.routes.len() + 2)],
            on_hand: by_dc,
            offer_shares: vec![ZERO; tables.offers.len() * tables.plant_packs],
            used: vec![ZERO; tables.layout.packs()],
            spent: vec![0.0; tables.periods + 1],
            stock: vec![ZERO; tables.products.len() * tables.dc_packs],
            options: vec![ZERO; dcs + 1],
            taken: vec![ZERO; dcs],
            starts: vec![0.0; dcs],
            ..Self::default()
        }
    }

    pub fn follow(&mut self, terms: Terms<'_>) {
        self.used.fill(ZERO);
        self.spent.fill(0.0);
        self.tolled.clear();
        self.tolled.resize(terms.tolls.len(), ZERO);
        self.blurred_cost = 0.0;
        self.stock_value = 0.0;
        self.fines = 0.0;
        for t in 0..terms.tables.periods {
            price_supply(self, terms, t);
            serve(self, terms, t);
        }
        leave_stock(self, terms);
        (0..terms.tables.periods).rev().for_each(|t| supply(self, terms, t));
    }
}

vectorised! {
    /// What a unit of each product costs at each site in a period.
    fn price_supply(traffic: &mut Traffic, terms: Terms<'_>, t: usize) {
        let Terms { tables, sites, prices, .. } = terms;
        let layout = &tables.layout;
        let money = terms.money[t] as f32;
        let products = tables.products.len();
        let plant_packs = tables.plant_packs;
        let dc_packs = tables.dc_packs;
        for (k, product) in tables.products.iter().enumerate() {
            let at = t * products + k;
            let blur = terms.blur_of(k);
            let cell = &tables.cells[at];
            let makers = if cell.offers.is_empty() { &[][..] } else { &sites.plants[t] };
            for pack in 0..if makers.is_empty() { 0 } else { plant_packs } {
                let load_price = prices[layout.capacity + t * plant_packs + pack] * product.raw_volume;
                let ways = &mut traffic.offer_shares[terms.offer_shares(cell, pack)..][..cell.offers.len()];
                for (way, offer) in ways.iter_mut().zip(cell.offers.clone()) {
                    keep_loop_scalar();
                    let (cost, raw) = sites.routes[offer * plant_packs + pack];
                    *way = cost * money + raw * (load_price + terms.rent(offer));
                }
                traffic.made_at[at * plant_packs + pack] = choose(ways, blur);
            }
            for pack in 0..dc_packs {
                let ways = &mut traffic.source_shares[terms.sources(at, pack)..][..makers.len() + 2];
                ways[0] = match t {
                    0 => prices[layout.initial + k * dc_packs + pack],
                    _ => traffic.kept_at[(at - products) * dc_packs + pack],
                } * tables.sheets[cell.before_shrink + pack];
                ways[1] = tables.sheets[cell.outsourcing + pack] * money + terms.outsourcing_rent(k);
                for (way, &plant) in ways[2..].iter_mut().zip(makers) {
                    keep_loop_scalar();
                    let made_at = traffic.made_at[at * plant_packs..].element(plant);
                    *way = tables.sheets[cell.transfers + plant * dc_packs + pack] * money + made_at;
                }
                let on_hand_at = choose(ways, blur).max(sites.closed[t * dc_packs + pack]);
                let room = prices[layout.storage + t * dc_packs + pack] * product.volume;
                traffic.on_hand_at[at * dc_packs + pack] = on_hand_at;
                traffic.kept_at[at * dc_packs + pack] = on_hand_at + tables.sheets[cell.holding + pack] * money + room;
            }
        }
    }

    /// Shares each demand of a period among the open centres and going without.
    fn serve(traffic: &mut Traffic, terms: Terms<'_>, t: usize) {
        let Terms { tables, sites, prices, .. } = terms;
        let dcs = &sites.dcs[t][..];
        let dc_packs = tables.dc_packs;
        let customer_packs = tables.customer_packs;
        let money = terms.money[t] as f32;
        let paid_in = tables.paid_in(t);
        let throughput = tables.layout.throughput + t * dc_packs;
        let tolled = if terms.tolls.is_empty() { &[][..] } else { dcs };
        let all_dcs = tables.model.dcs().len();
        let mut spent = ZERO;
        let mut lost = ZERO;
        let mut fines = ZERO;
        let ways = &mut traffic.options[..=dcs.len()];
        let taken = &mut traffic.taken[..dcs.len()];
        for (k, product) in tables.products.iter().enumerate() {
            let at = t * tables.products.len() + k;
            let blur = terms.blur_of(k);
            let cell = &tables.cells[at];
            for ((start, taken), &dc) in traffic.starts.iter_mut().zip(&mut *taken).zip(dcs) {
                *start = traffic.on_hand_at[at * dc_packs..].element(dc) + prices[throughput..].element(dc) * product.volume;
                *taken = ZERO;
            }
            let mut cost = ZERO;
            for pack in 0..customer_packs {
                let sheet = |start: usize| tables.sheets[start + pack];
                let demand = sheet(cell.demand);
                let price = sheet(cell.price);
                let penalty = sheet(cell.penalty);
                for ((way, &dc), &start) in ways.iter_mut().zip(dcs).zip(&traffic.starts) {
                    keep_loop_scalar();
                    *way = sheet(cell.deliveries + dc * customer_packs) * money + start;
                }
                let toll = |dc: usize| (t * all_dcs + dc) * customer_packs + pack;
                for (way, &dc) in ways.iter_mut().zip(tolled) {
                    *way += terms.tolls[toll(dc)] * product.usual.cost as f32;
                }
                ways[dcs.len()] = price * terms.money[paid_in] as f32 + penalty * money + sheet(cell.fine);
                cost += choose(ways, blur) * demand;
                for ((&share, &dc), taken) in ways.iter().zip(dcs).zip(&mut *taken) {
                    *taken += share * demand;
                    spent += share * demand * sheet(cell.deliveries + dc * customer_packs);
                }
                for (&share, &dc) in ways.iter().zip(tolled) {
                    traffic.tolled[toll(dc)] += share * demand * product.usual.cost as f32;
                }
                let unmet = ways[dcs.len()] * demand;
                spent += unmet * penalty;
                lost += unmet * price;
                fines += unmet * sheet(cell.fine);
            }
            traffic.blurred_cost += f64::from(cost.total());
            let delivered = &mut traffic.delivered[at * dc_packs..][..dc_packs];
            delivered.fill(ZERO);
            for (taken, &dc) in taken.iter().zip(dcs) {
                keep_loop_scalar();
                *delivered.element_mut(dc) = taken.total();
            }
        }
        traffic.spent[t] += f64::from(spent.total());
        traffic.spent[paid_in] += f64::from(lost.total());
        traffic.fines += f64::from(fines.total());
    }

    /// Traces what a period's centres deliver and keep back to its sources.
    fn supply(traffic: &mut Traffic, terms: Terms<'_>, t: usize) {
        let Terms { tables, sites, .. } = terms;
        let layout = &tables.layout;
        let plant_packs = tables.plant_packs;
        let dc_packs = tables.dc_packs;
        let mut spent = ZERO;
        for (k, product) in tables.products.iter().enumerate() {
            let at = t * tables.products.len() + k;
            let cell = &tables.cells[at];
            let makers = if cell.offers.is_empty() { &[][..] } else { &sites.plants[t] };
            let output = &mut traffic.output[at * plant_packs..][..plant_packs];
            output.fill(ZERO);
            for pack in 0..dc_packs {
                let stock = &mut traffic.stock[k * dc_packs + pack];
                let delivered = traffic.delivered[at * dc_packs + pack];
                let on_hand = *stock + delivered;
                let shares = &traffic.source_shares[terms.sources(at, pack)..];
                traffic.on_hand[at * dc_packs + pack] = on_hand;
                traffic.used[layout.storage + t * dc_packs + pack] += *stock * product.volume;
                traffic.used[layout.throughput + t * dc_packs + pack] += delivered * product.volume;
                spent += *stock * tables.sheets[cell.holding + pack];
                *stock = on_hand * shares[0] * tables.sheets[cell.before_shrink + pack];
                if t == 0 {
                    traffic.used[layout.initial + k * dc_packs + pack] = *stock;
                }
                spent += on_hand * shares[1] * tables.sheets[cell.outsourcing + pack];
                let outsourced = (on_hand * shares[1]).total();
                *traffic.used[layout.outsource_max..].element_mut(k) += outsourced;
                *traffic.used[layout.outsource_min..].element_mut(k) -= outsourced;
                for (&share, &plant) in shares[2..].iter().zip(makers) {
                    spent += on_hand * share * tables.sheets[cell.transfers + plant * dc_packs + pack];
                    *output.element_mut(plant) += (on_hand * share).total();
                }
            }
            for (pack, &output) in output.iter().enumerate().filter(|_| !makers.is_empty()) {
                let mut load = ZERO;
                for (&share, offer) in traffic.offer_shares[terms.offer_shares(cell, pack)..].iter().zip(cell.offers.clone()) {
                    let (cost, raw) = sites.routes[offer * plant_packs + pack];
                    let offer = &tables.offers[offer];
                    spent += output * share * cost;
                    load += output * share * raw;
                    let bought = (output * share * raw).total();
                    *traffic.used.element_mut(offer.harvest) += bought * offer.harvest_use;
                    *traffic.used.element_mut(offer.period_capacity) += bought;
                }
                traffic.used[layout.capacity + t * plant_packs + pack] += load * product.raw_volume;
            }
        }
        traffic.spent[t] += f64::from(spent.total());
    }
}

/// Stock is left at the end as far as it is worth more than it costs.
fn leave_stock(traffic: &mut Traffic, terms: Terms<'_>) {
    let tables = terms.tables;
    let last = (tables.cells.len() - tables.products.len()) * tables.dc_packs;
    for (k, product) in tables.products.iter().enumerate() {
        for (pack, (&residual, &most)) in product.residual.iter().zip(&product.most_left).enumerate() {
            let at = k * tables.dc_packs + pack;
            let mut ways = [traffic.kept_at[last + at] - residual, ZERO];
            traffic.blurred_cost += f64::from((choose(&mut ways, terms.blur_of(k)) * most).total());
            traffic.stock[at] = ways[0] * most;
            traffic.stock_value += f64::from((traffic.stock[at] * residual).total());
        }
    }
}
