//! Turns stage 3's genes into flows (Eqs. 63 to 71), and values them (Eqs. 50 to 62). That value only steers the
//! search.

use super::context::StageContext;
use super::schedule::{PeriodTask, SupplyRoute};
use crate::finance::sites::{book_value, site_costs};
use crate::model::grid::Grid;
use crate::model::{DcId, MaterialId, Period, ProductId, SupplierId};
use crate::plan::{Design, Flow, Flows};

/// The penalty for a unit of money that cash is short.
const CASH_PENALTY: f64 = 10.0;

/// The result of decoding a chromosome.
pub(super) struct DecodedValue {
    /// Eq. 50, less the penalties for broken rules.
    pub value: f64,
    pub is_feasible: bool,
}

pub(super) struct FlowDecoder<'a> {
    context: &'a StageContext<'a>,
    /// By period and product.
    tasks: &'a [Vec<PeriodTask>],
    design: &'a Design,
    /// By product: how much more may be bought in (Eq. 66), and how much more must be.
    allowance: Vec<f64>,
    owed: Vec<f64>,
    /// By product: the demand still to come.
    to_come: Vec<f64>,
    stock: Grid<DcId, ProductId>,
    harvest: Grid<SupplierId, MaterialId>,
    /// What is left for the current period: by offer, by plant, and by centre.
    supply: Grid<SupplierId, MaterialId>,
    capacity: Vec<f64>,
    room: Vec<f64>,
    cash: f64,
    /// By period, and once more for the end.
    receipts: Vec<f64>,
    violation_cost: f64,
    /// By outlet: how much of the current product it still wants.
    wants: Vec<f64>,
    /// By period; empty where they are not wanted.
    pub flows: Vec<Flows>,
}

impl<'a> FlowDecoder<'a> {
    /// `level` places the outsourcing allowance between the model's minimum (0) and its maximum (1).
    pub fn new(context: &'a StageContext<'a>, tasks: &'a [Vec<PeriodTask>], design: &'a Design, level: f64) -> Self {
        let model = context.model;
        let demand = &context.lookahead.demand;
        let share = |k| model.outsource_min(k) + level * (model.outsource_max(k) - model.outsource_min(k));
        Self {
            context,
            tasks,
            design,
            allowance: model.products().map(|k| share(k) * demand[k.index()]).collect(),
            owed: model.products().map(|k| model.outsource_min(k) * demand[k.index()]).collect(),
            to_come: demand.clone(),
            stock: Grid::from_fn(model, |dc, k| model.initial_stock(dc, k)),
            harvest: Grid::filled(model, 0.0),
            supply: Grid::filled(model, 0.0),
            capacity: Vec::new(),
            room: Vec::new(),
            cash: model.finance().budget(),
            receipts: vec![0.0; context.space.periods + 1],
            violation_cost: 0.0,
            wants: Vec::new(),
            flows: Vec::new(),
        }
    }

    /// Both arguments are by period and product. `cover` is how many periods of demand are to be on hand once the
    /// plants have run. `forgone` is the share of optional demand for which nothing is bought in.
    pub fn decode(&mut self, cover: &[Vec<f32>], forgone: &[Vec<f32>]) -> DecodedValue {
        let model = self.context.model;
        let finance = self.context.model.finance();
        for (period, cover) in model.calendar().periods().zip(cover) {
            self.start_period(period);
            let mut products: Vec<ProductId> = model.products().collect();
            for &k in &products {
                self.make(period, k, f64::from(cover[k.index()]).min(1.0));
            }
            for &k in &products {
                self.sell(period, k, f64::from(forgone[period.index()][k.index()]));
            }
            // Stock is built in two rounds, so that no product takes all the room.
            products.sort_by(|a, b| cover[b.index()].total_cmp(&cover[a.index()]));
            for part in [0.5, 1.0] {
                for &k in &products {
                    let periods_ahead = (f64::from(cover[k.index()]) - 1.0).max(1e-9);
                    self.make(period, k, 1.0 + part * periods_ahead);
                }
            }
            self.violation_cost += CASH_PENALTY * (-self.cash - finance.credit_limit() * (1.0 + 1e-9) - 1e-7).max(0.0);
            self.cash += finance.interest_rate() * self.cash.min(0.0) + self.receipts[period.index() + 1];
        }
        self.violation_cost += self
            .owed
            .iter()
            .zip(&self.context.lookahead.violation_penalty)
            .map(|(owed, violation_penalty)| (owed - 1e-7).max(0.0) * violation_penalty)
            .sum::<f64>();
        let left = model.dcs().flat_map(|dc| model.products().map(move |k| (dc, k)));
        let residual: f64 = left.map(|(dc, k)| self.stock[(dc, k)] * model.residual_value(dc, k)).sum();
        DecodedValue {
            value: self.cash + residual + book_value(model, self.design) - self.violation_cost,
            is_feasible: self.violation_cost == 0.0,
        }
    }

    fn record_flow(&mut self, period: Period, flow: Flow, quantity: f64) {
        if let Some(flows) = self.flows.get_mut(period.index()).filter(|_| quantity > 0.0) {
            flows.add(flow, quantity);
        }
    }

    fn start_period(&mut self, period: Period) {
        let model = self.context.model;
        let today = self.context.model.at(period);
        let design = self.design;
        if model.calendar().season_index(period) == 0 {
            self.harvest = Grid::from_fn(model, |s, m| model.annual_capacity(s, m, period));
        }
        self.supply = Grid::from_fn(model, |s, m| today.period_capacity(s, m));
        self.capacity = model
            .plants()
            .map(|plant| design.open_level(plant, period).map_or(-1.0, |level| today.capacity(plant, level)))
            .collect();
        self.room =
            model.dcs().map(|dc| design.open_level(dc, period).map_or(0.0, |level| today.storage(dc, level))).collect();
        self.cash -= site_costs(model, design, period).total();
        for (dc, k) in model.dcs().flat_map(|dc| model.products().map(move |k| (dc, k))) {
            if self.stock[(dc, k)] > 0.0 {
                self.stock[(dc, k)] *= 1.0 - today.shrink(dc, k);
                if design.open_level(dc, period).is_none() && self.stock[(dc, k)] > 1e-7 {
                    self.violation_cost += self.stock[(dc, k)] * self.context.lookahead.violation_penalty[k.index()];
                }
            }
        }
    }

    /// What a centre needs now for the periods from `from` to `until` after this one, while it stays open.
    fn needed(&self, period: Period, k: ProductId, dc: DcId, from: usize, until: f64) -> f64 {
        let mut needed = 0.0;
        let mut kept = 1.0;
        for (ahead, tasks) in self.tasks[period.index()..].iter().enumerate().take(until.ceil() as usize).skip(from) {
            let Some(outlet) = tasks[k.index()].outlets.iter().find(|outlet| outlet.dc == dc) else { break };
            if ahead > 0 {
                kept *= outlet.kept;
            }
            if kept > 1e-3 {
                needed += outlet.demand * (until - ahead as f64).min(1.0) / kept;
            }
        }
        needed
    }

    /// Produces what the centres lack. A `cover` up to 1 is a share of this period's demand. Above 1, it builds stock
    /// for the next `cover - 1` periods.
    fn make(&mut self, period: Period, k: ProductId, cover: f64) {
        let model = self.context.model;
        let task = &self.tasks[period.index()][k.index()];
        let is_stock = cover > 1.0;
        if task.sources.is_empty() {
            return;
        }
        self.wants.clear();
        for outlet in &task.outlets {
            let mut lack = self.needed(period, k, outlet.dc, usize::from(is_stock), cover) - self.stock[(outlet.dc, k)];
            if is_stock {
                lack = lack.min(self.room[outlet.dc.index()] / model.volume(k));
            }
            self.wants.push(lack.max(0.0));
        }
        // Eq. 65: no more than the demand to come, less the stock and what must yet be bought in.
        let in_stock: f64 = task.outlets.iter().map(|outlet| self.stock[(outlet.dc, k)]).sum();
        let most = if self.owed[k.index()] > 0.0 {
            self.to_come[k.index()] - in_stock - self.owed[k.index()]
        } else {
            f64::INFINITY
        };
        let wanted = self.wants.iter().sum::<f64>().min(most);
        let mut left = wanted;
        let by_shares =
            task.sources.iter().filter(|source| source.share > 0.0).map(|source| (source, source.share * wanted));
        for (source, most) in by_shares.chain(task.sources.iter().map(|source| (source, wanted))) {
            if left <= 1e-9 * wanted.abs() {
                break;
            }
            left -= self.produce_from(period, k, source, most.min(left), is_stock);
        }
    }

    /// Eqs. 68, 70 and 71: buys for up to `most`, and ships it in proportion to the wants. Returns how much it made.
    fn produce_from(&mut self, period: Period, k: ProductId, source: &SupplyRoute, most: f64, is_stock: bool) -> f64 {
        let model = self.context.model;
        let outlets = &self.tasks[period.index()][k.index()].outlets;
        let plant = source.plant.index();
        let offer = (source.supplier, model.material(k));
        let load = source.raw * model.raw_volume(k);
        let supply = (self.harvest[offer] * source.availability).min(self.supply[offer]);
        let most = most.min(supply / source.raw).min(self.capacity[plant] / load);
        if most <= 1e-9 {
            return 0.0;
        }
        let mut wanted = 0.0;
        let mut shipping = 0.0;
        for (outlet, &want) in outlets.iter().zip(&self.wants) {
            let Some(transfer) = outlet.transfers[plant] else { continue };
            let holding = if is_stock { outlet.holding } else { 0.0 };
            wanted += want;
            shipping += want * (transfer + holding);
        }
        let unit_cost = source.cost + shipping / wanted;
        let affordable =
            if is_stock { (self.cash + model.finance().credit_limit()) / unit_cost } else { f64::INFINITY };
        let quantity = most.min(wanted).min(affordable);
        if quantity <= 1e-9 {
            return 0.0;
        }
        self.harvest[offer] -= quantity * source.raw / source.availability;
        self.supply[offer] -= quantity * source.raw;
        self.capacity[plant] = (self.capacity[plant] - quantity * load).max(0.0);
        self.cash -= quantity * unit_cost;
        self.record_flow(period, Flow::Purchase(source.supplier, source.plant, k), quantity * source.raw);
        for (at, outlet) in outlets.iter().enumerate().filter(|(_, outlet)| outlet.transfers[plant].is_some()) {
            let sent = quantity * self.wants[at] / wanted;
            self.wants[at] = (self.wants[at] - sent).max(0.0);
            self.stock[(outlet.dc, k)] += sent;
            if is_stock {
                self.room[outlet.dc.index()] -= sent * model.volume(k);
            }
            self.record_flow(period, Flow::Transfer(source.plant, outlet.dc, k), sent);
        }
        quantity
    }

    /// Eq. 67: what a centre lacks is bought in, while the allowance lasts. Then it delivers, and holds the rest.
    fn sell(&mut self, period: Period, k: ProductId, forgone: f64) {
        let model = self.context.model;
        let task = &self.tasks[period.index()][k.index()];
        let at = k.index();
        let violation_penalty = self.context.lookahead.violation_penalty[at];
        let mut revenue = 0.0;
        self.cash -= task.penalties;
        self.violation_cost += task.unserved * violation_penalty;
        for outlet in &task.outlets {
            let dc = outlet.dc;
            let stock = self.stock[(outlet.dc, k)];
            let lack = (outlet.demand - stock).max(0.0);
            let bought =
                outlet.price.map_or(0.0, |_| (lack - forgone * outlet.optional).min(self.allowance[at]).max(0.0));
            self.allowance[at] -= bought;
            self.owed[at] -= bought;
            self.record_flow(period, Flow::Outsourcing(dc, k), bought);
            let held = (stock - outlet.demand).max(0.0);
            let mut short = lack - bought;
            self.stock[(dc, k)] = held;
            self.to_come[at] -= outlet.demand;
            self.cash -= bought * outlet.price.unwrap_or(0.0) + outlet.cost + held * outlet.holding;
            self.room[dc.index()] -= held * model.volume(k);
            if self.room[dc.index()] < -1e-7 {
                self.violation_cost += (-self.room[dc.index()] / model.volume(k)).min(held) * violation_penalty;
            }
            revenue += outlet.revenue;
            short = if short > 1e-9 * outlet.demand { short } else { 0.0 };
            if short == 0.0 && self.flows.is_empty() {
                // All orders are met, and there are no deliveries to record.
                continue;
            }
            for order in &outlet.orders {
                let unmet = short.min(order.quantity);
                short -= unmet;
                revenue -= unmet * order.price;
                self.cash += unmet * (order.cost - order.penalty.unwrap_or(0.0));
                if order.penalty.is_none() {
                    self.violation_cost += unmet * violation_penalty;
                }
                self.record_flow(period, Flow::Delivery(dc, order.customer, k), order.quantity - unmet);
            }
        }
        let paid_in = (period.index() + 1).saturating_add(model.finance().payment_delay());
        self.receipts[paid_in.min(self.context.space.periods)] += revenue;
    }
}
