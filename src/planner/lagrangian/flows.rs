//! The relaxed problem: the best flows at given prices.
//!
//! With a price on every limit, each unit of demand takes its cheapest path. A softmin in base 2 smooths each choice:
//! an option that costs one temperature more than another gets half as much flow. A forward pass over the periods finds
//! the costs, and a backward pass the quantities.

use super::dense::{DenseModel, ProductPeriod, RouteCost};
use super::layout::NEVER;
use crate::simd::WIDTH;
use crate::simd::keep_loop_scalar;
use crate::simd::single::{Elements, F32x16, ZERO};
use crate::simd::vectorised;

/// The sites that flows may use.
#[derive(Clone, Debug)]
pub(super) struct OpenSites {
    /// By period: the open ones.
    pub plants: Vec<Vec<usize>>,
    pub dcs: Vec<Vec<usize>>,
    /// By period, then centre: a floor on the cost of goods there. [`NEVER`] if it is closed, and otherwise `-NEVER`.
    pub closed: Vec<F32x16>,
    /// By offer, then plant, at the plant's level.
    pub routes: Vec<RouteCost<F32x16>>,
}

impl OpenSites {
    /// The route from one offer to one plant.
    pub fn route(&self, dense: &DenseModel, offer: usize, plant: usize) -> RouteCost {
        let vector = &self.routes[offer * dense.plant_vectors + plant / WIDTH];
        RouteCost { cost: vector.cost.0[plant % WIDTH], raw: vector.raw.0[plant % WIDTH] }
    }
}

/// Everything that the choice of flows depends on.
#[derive(Clone, Copy)]
pub(super) struct FlowInputs<'a> {
    pub dense: &'a DenseModel,
    pub sites: &'a OpenSites,
    /// Each in the money of the horizon's end.
    pub prices: &'a [F32x16],
    /// By period, and once more for the end: what a unit of money is worth then.
    pub money_value: &'a [f64],
    /// The softmin temperature, as a share of a product's usual cost.
    pub temperature: f32,
    /// By period, centre and customer: a surcharge on deliveries, as a share of their usual cost.
    /// Empty except in the relaxation of the whole problem.
    pub lane_prices: &'a [F32x16],
}

/// The flows, and what they add up to. Vectors are by cell and then by site, unless they say otherwise.
#[derive(Clone, Debug, Default)]
pub(super) struct SmoothedFlows {
    /// What a unit costs as it leaves a plant.
    pub made_cost: Vec<F32x16>,
    /// What a unit on hand at a centre costs, and one kept to the period's end.
    pub on_hand_cost: Vec<F32x16>,
    pub kept_cost: Vec<F32x16>,
    /// By offer, then plant: its share of the plant's output.
    pub offer_shares: Vec<F32x16>,
    /// By cell, vector of centres and source: stock, outsourcing, and then each open plant.
    pub source_shares: Vec<F32x16>,
    pub delivered: Vec<F32x16>,
    pub on_hand: Vec<F32x16>,
    pub output: Vec<F32x16>,
    /// By price: how much of its limit is used.
    pub used: Vec<F32x16>,
    /// By lane price: the deliveries that pay it, at their usual cost.
    pub lane_use: Vec<F32x16>,
    /// By period, and once more for the end: costs paid and revenue lost.
    pub spent: Vec<f64>,
    /// The smoothed cost of meeting all demand at these prices, less what the last stock earns.
    pub smoothed_cost: f64,
    pub stock_value: f64,
    pub violation_cost: f64,
    /// By product, then centre: the stock at the end of the current period.
    stock: Vec<F32x16>,
    /// Scratch space for the current cell, by open centre.
    options: Vec<F32x16>,
    taken: Vec<F32x16>,
    starts: Vec<f32>,
}

/// Returns the smoothed minimum of the costs of some options, and replaces each cost by that option's share.
#[inline(always)]
fn softmin(options: &mut [F32x16], temperature: f32) -> F32x16 {
    let mut least = F32x16::from(NEVER);
    for option in options.iter_mut() {
        keep_loop_scalar();
        *option = option.min(NEVER);
        least = least.min(*option);
    }
    let mut total = ZERO;
    let inverse_temperature = 1.0 / temperature;
    for option in options.iter_mut() {
        *option = ((least - *option) * inverse_temperature).exp2();
        total += *option;
    }
    let total = total.max(1.0);
    let share = F32x16::from(1.0) / total;
    for option in options.iter_mut() {
        keep_loop_scalar();
        *option *= share;
    }
    least - total.log2() * temperature
}

impl FlowInputs<'_> {
    #[inline(always)]
    pub fn temperature_of(&self, k: usize) -> f32 {
        self.temperature * self.dense.products[k].usual.cost as f32
    }

    /// What a raw unit of an offer pays for its use of the supplier's limits.
    #[inline(always)]
    pub fn supply_price(&self, offer: usize) -> f32 {
        let offer = &self.dense.offers[offer];
        self.prices.element(offer.harvest) * offer.harvest_use + self.prices.element(offer.period_capacity)
    }

    #[inline(always)]
    pub fn outsourcing_limit_price(&self, k: usize) -> f32 {
        let layout = &self.dense.layout;
        self.prices[layout.outsource_max..].element(k) - self.prices[layout.outsource_min..].element(k)
    }

    /// Where the shares of a vector of centres start in [`SmoothedFlows::source_shares`].
    #[inline(always)]
    pub fn sources(&self, cell: usize, vector: usize) -> usize {
        (cell * self.dense.dc_vectors + vector) * (self.dense.routes.len() + 2)
    }

    /// Where the shares of a vector of plants start in [`SmoothedFlows::offer_shares`].
    #[inline(always)]
    pub fn offer_shares(&self, cell: &ProductPeriod, vector: usize) -> usize {
        cell.offers.start * self.dense.plant_vectors + vector * cell.offers.len()
    }
}

impl SmoothedFlows {
    pub fn new(dense: &DenseModel) -> Self {
        let by_dc = vec![ZERO; dense.cells.len() * dense.dc_vectors];
        let by_plant = vec![ZERO; dense.cells.len() * dense.plant_vectors];
        let dcs = dense.dc_vectors * WIDTH;
        Self {
            made_cost: by_plant.clone(),
            output: by_plant,
            on_hand_cost: by_dc.clone(),
            kept_cost: by_dc.clone(),
            delivered: by_dc.clone(),
            source_shares: vec![ZERO; by_dc.len() * (dense.routes.len() + 2)],
            on_hand: by_dc,
            offer_shares: vec![ZERO; dense.offers.len() * dense.plant_vectors],
            used: vec![ZERO; dense.layout.vectors()],
            spent: vec![0.0; dense.periods + 1],
            stock: vec![ZERO; dense.products.len() * dense.dc_vectors],
            options: vec![ZERO; dcs + 1],
            taken: vec![ZERO; dcs],
            starts: vec![0.0; dcs],
            ..Self::default()
        }
    }

    pub fn solve(&mut self, inputs: FlowInputs<'_>) {
        self.used.fill(ZERO);
        self.spent.fill(0.0);
        self.lane_use.clear();
        self.lane_use.resize(inputs.lane_prices.len(), ZERO);
        self.smoothed_cost = 0.0;
        self.stock_value = 0.0;
        self.violation_cost = 0.0;
        for t in 0..inputs.dense.periods {
            cost_supply(self, inputs, t);
            assign_demand(self, inputs, t);
        }
        choose_final_stock(self, inputs);
        for t in (0..inputs.dense.periods).rev() {
            trace_supply(self, inputs, t);
        }
    }
}

vectorised! {
    /// What a unit of each product costs at each site in a period.
    fn cost_supply(flows: &mut SmoothedFlows, inputs: FlowInputs<'_>, t: usize) {
        let FlowInputs { dense, sites, prices, .. } = inputs;
        let layout = &dense.layout;
        let money_value = inputs.money_value[t] as f32;
        let products = dense.products.len();
        let plant_vectors = dense.plant_vectors;
        let dc_vectors = dense.dc_vectors;
        for (k, product) in dense.products.iter().enumerate() {
            let at = t * products + k;
            let temperature = inputs.temperature_of(k);
            let cell = &dense.cells[at];
            let plants = if cell.offers.is_empty() { &[][..] } else { &sites.plants[t] };
            let vectors_in_use = if plants.is_empty() { 0 } else { plant_vectors };
            for vector in 0..vectors_in_use {
                let load_price = prices[layout.capacity + t * plant_vectors + vector] * product.raw_volume;
                let options = &mut flows.offer_shares[inputs.offer_shares(cell, vector)..][..cell.offers.len()];
                for (option, offer) in options.iter_mut().zip(cell.offers.clone()) {
                    keep_loop_scalar();
                    let RouteCost { cost, raw } = sites.routes[offer * plant_vectors + vector];
                    *option = cost * money_value + raw * (load_price + inputs.supply_price(offer));
                }
                flows.made_cost[at * plant_vectors + vector] = softmin(options, temperature);
            }
            for vector in 0..dc_vectors {
                let options = &mut flows.source_shares[inputs.sources(at, vector)..][..plants.len() + 2];
                let stock_cost = match t {
                    0 => prices[layout.initial + k * dc_vectors + vector],
                    _ => flows.kept_cost[(at - products) * dc_vectors + vector],
                };
                options[0] = stock_cost * dense.arrays[cell.before_shrink + vector];
                options[1] = dense.arrays[cell.outsourcing + vector] * money_value + inputs.outsourcing_limit_price(k);
                for (option, &plant) in options[2..].iter_mut().zip(plants) {
                    keep_loop_scalar();
                    let made_cost = flows.made_cost[at * plant_vectors..].element(plant);
                    *option = dense.arrays[cell.transfers + plant * dc_vectors + vector] * money_value + made_cost;
                }
                let on_hand_cost = softmin(options, temperature).max(sites.closed[t * dc_vectors + vector]);
                let room = prices[layout.storage + t * dc_vectors + vector] * product.volume;
                flows.on_hand_cost[at * dc_vectors + vector] = on_hand_cost;
                let holding = dense.arrays[cell.holding + vector] * money_value;
                flows.kept_cost[at * dc_vectors + vector] = on_hand_cost + holding + room;
            }
        }
    }

    /// Shares each demand of a period among the open centres and the option of leaving it unmet.
    fn assign_demand(flows: &mut SmoothedFlows, inputs: FlowInputs<'_>, t: usize) {
        let FlowInputs { dense, sites, prices, .. } = inputs;
        let dcs = &sites.dcs[t][..];
        let dc_vectors = dense.dc_vectors;
        let customer_vectors = dense.customer_vectors;
        let money_value = inputs.money_value[t] as f32;
        let paid_in = dense.paid_in(t);
        let throughput = dense.layout.throughput + t * dc_vectors;
        let priced_dcs = if inputs.lane_prices.is_empty() { &[][..] } else { dcs };
        let all_dcs = dense.model.dcs().len();
        let mut spent = ZERO;
        let mut lost = ZERO;
        let mut violation_cost = ZERO;
        let options = &mut flows.options[..=dcs.len()];
        let taken = &mut flows.taken[..dcs.len()];
        for (k, product) in dense.products.iter().enumerate() {
            let at = t * dense.products.len() + k;
            let temperature = inputs.temperature_of(k);
            let cell = &dense.cells[at];
            for ((start, taken), &dc) in flows.starts.iter_mut().zip(&mut *taken).zip(dcs) {
                let throughput_price = prices[throughput..].element(dc) * product.volume;
                *start = flows.on_hand_cost[at * dc_vectors..].element(dc) + throughput_price;
                *taken = ZERO;
            }
            let mut cost = ZERO;
            for vector in 0..customer_vectors {
                let array = |start: usize| dense.arrays[start + vector];
                let demand = array(cell.demand);
                let price = array(cell.price);
                let penalty = array(cell.penalty);
                for ((option, &dc), &start) in options.iter_mut().zip(dcs).zip(&flows.starts) {
                    keep_loop_scalar();
                    *option = array(cell.deliveries + dc * customer_vectors) * money_value + start;
                }
                let lane = |dc: usize| (t * all_dcs + dc) * customer_vectors + vector;
                for (option, &dc) in options.iter_mut().zip(priced_dcs) {
                    *option += inputs.lane_prices[lane(dc)] * product.usual.cost as f32;
                }
                let lost_sale = price * inputs.money_value[paid_in] as f32;
                options[dcs.len()] = lost_sale + penalty * money_value + array(cell.violation_penalty);
                cost += softmin(options, temperature) * demand;
                for ((&share, &dc), taken) in options.iter().zip(dcs).zip(&mut *taken) {
                    *taken += share * demand;
                    spent += share * demand * array(cell.deliveries + dc * customer_vectors);
                }
                for (&share, &dc) in options.iter().zip(priced_dcs) {
                    flows.lane_use[lane(dc)] += share * demand * product.usual.cost as f32;
                }
                let unmet = options[dcs.len()] * demand;
                spent += unmet * penalty;
                lost += unmet * price;
                violation_cost += unmet * array(cell.violation_penalty);
            }
            flows.smoothed_cost += f64::from(cost.total());
            let delivered = &mut flows.delivered[at * dc_vectors..][..dc_vectors];
            delivered.fill(ZERO);
            for (taken, &dc) in taken.iter().zip(dcs) {
                keep_loop_scalar();
                *delivered.element_mut(dc) = taken.total();
            }
        }
        flows.spent[t] += f64::from(spent.total());
        flows.spent[paid_in] += f64::from(lost.total());
        flows.violation_cost += f64::from(violation_cost.total());
    }

    /// Traces what a period's centres deliver and keep back to its sources.
    fn trace_supply(flows: &mut SmoothedFlows, inputs: FlowInputs<'_>, t: usize) {
        let FlowInputs { dense, sites, .. } = inputs;
        let layout = &dense.layout;
        let plant_vectors = dense.plant_vectors;
        let dc_vectors = dense.dc_vectors;
        let mut spent = ZERO;
        for (k, product) in dense.products.iter().enumerate() {
            let at = t * dense.products.len() + k;
            let cell = &dense.cells[at];
            let plants = if cell.offers.is_empty() { &[][..] } else { &sites.plants[t] };
            let output = &mut flows.output[at * plant_vectors..][..plant_vectors];
            output.fill(ZERO);
            for vector in 0..dc_vectors {
                let stock = &mut flows.stock[k * dc_vectors + vector];
                let delivered = flows.delivered[at * dc_vectors + vector];
                let on_hand = *stock + delivered;
                let shares = &flows.source_shares[inputs.sources(at, vector)..];
                flows.on_hand[at * dc_vectors + vector] = on_hand;
                flows.used[layout.storage + t * dc_vectors + vector] += *stock * product.volume;
                flows.used[layout.throughput + t * dc_vectors + vector] += delivered * product.volume;
                spent += *stock * dense.arrays[cell.holding + vector];
                *stock = on_hand * shares[0] * dense.arrays[cell.before_shrink + vector];
                if t == 0 {
                    flows.used[layout.initial + k * dc_vectors + vector] = *stock;
                }
                spent += on_hand * shares[1] * dense.arrays[cell.outsourcing + vector];
                let outsourced = (on_hand * shares[1]).total();
                *flows.used[layout.outsource_max..].element_mut(k) += outsourced;
                *flows.used[layout.outsource_min..].element_mut(k) -= outsourced;
                for (&share, &plant) in shares[2..].iter().zip(plants) {
                    spent += on_hand * share * dense.arrays[cell.transfers + plant * dc_vectors + vector];
                    *output.element_mut(plant) += (on_hand * share).total();
                }
            }
            for (vector, &output) in output.iter().enumerate().filter(|_| !plants.is_empty()) {
                let mut load = ZERO;
                let shares = &flows.offer_shares[inputs.offer_shares(cell, vector)..];
                for (&share, offer) in shares.iter().zip(cell.offers.clone()) {
                    let RouteCost { cost, raw } = sites.routes[offer * plant_vectors + vector];
                    let offer = &dense.offers[offer];
                    spent += output * share * cost;
                    load += output * share * raw;
                    let bought = (output * share * raw).total();
                    *flows.used.element_mut(offer.harvest) += bought * offer.harvest_use;
                    *flows.used.element_mut(offer.period_capacity) += bought;
                }
                flows.used[layout.capacity + t * plant_vectors + vector] += load * product.raw_volume;
            }
        }
        flows.spent[t] += f64::from(spent.total());
    }
}

/// Leaves stock at the end wherever its residual value exceeds its cost.
fn choose_final_stock(flows: &mut SmoothedFlows, inputs: FlowInputs<'_>) {
    let dense = inputs.dense;
    let last = (dense.cells.len() - dense.products.len()) * dense.dc_vectors;
    for (k, product) in dense.products.iter().enumerate() {
        for (vector, (&residual, &most)) in product.residual.iter().zip(&product.most_left).enumerate() {
            let at = k * dense.dc_vectors + vector;
            let mut options = [flows.kept_cost[last + at] - residual, ZERO];
            flows.smoothed_cost += f64::from((softmin(&mut options, inputs.temperature_of(k)) * most).total());
            flows.stock[at] = options[0] * most;
            flows.stock_value += f64::from((flows.stock[at] * residual).total());
        }
    }
}
