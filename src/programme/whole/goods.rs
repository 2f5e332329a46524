//! The columns that move goods, and the rows that limit them.

use rustc_hash::FxHashMap;

use super::{Label, Meaning, Whole};
use crate::model::grid::Grid;
use crate::model::schema::Key;
use crate::model::{CustomerId, DcId, LevelId, MaterialId, Model, Period, PlantId, ProductId, Site, SupplierId};
use crate::plan::Flow;

const ANY: f64 = f64::INFINITY;

struct Goods<'w, 'a> {
    whole: &'w mut Whole<'a>,
    /// By product: more than a best plan ever makes in a period or holds, and its rows of outsourcing.
    most: Vec<f64>,
    outsourced: Vec<[Option<usize>; 2]>,
    harvest: Grid<SupplierId, MaterialId, Option<usize>>,
    /// The columns of the stock that the last period left.
    stock: Grid<DcId, ProductId, Option<usize>>,
}

/// The budget, the credit, and all that could be sold.
fn all_money(model: &Model) -> f64 {
    let pairs = || model.customers().flat_map(|c| model.products().map(move |product| (c, product)));
    let sales =
        |t| pairs().map(move |(c, product)| model.at(t).demand(c, product) * model.at(t).sale_price(c, product));
    model.finance().budget() + model.finance().credit_limit() + model.calendar().periods().flat_map(sales).sum::<f64>()
}

/// All that can be sold, with what shrinks on the way, and where stock has a residual value all that limits and money allow.
fn most_of(model: &Model, product: ProductId) -> f64 {
    let periods = || model.calendar().periods();
    let kept =
        |t| model.dcs().map(|dc| 1.0 - model.at(t).shrink(dc, product)).filter(|&kept| kept > 0.0).fold(1.0, f64::min);
    let growth = (1.0 / periods().map(kept).product::<f64>()).min(1e4);
    let initial: f64 = model.dcs().map(|dc| model.initial_stock(dc, product)).sum();
    let sold = model.all_demand(product) * (growth + model.outsource_max(product)) + initial;
    let residual = model.dcs().map(|dc| model.residual_value(dc, product)).fold(0.0, f64::max);
    if residual == 0.0 {
        return sold;
    }
    let money = all_money(model);
    let made = |t: Period, plant: PlantId, level| {
        let today = model.at(t);
        let material = model.material(product);
        let from = |s| {
            let room = if model.raw_volume(product) > 0.0 {
                today.capacity(plant, level) / model.raw_volume(product)
            } else {
                ANY
            };
            let route = today.route(s, plant, level, product)?;
            let raw = today.can_sell(s, material, model.annual_capacity(s, material, t)).min(room);
            let pays = route.cost < route.product_yield * residual;
            Some(route.product_yield * if pays { raw.min(money / route.cost) } else { raw })
                .filter(|made| made.is_finite())
        };
        model.suppliers().filter_map(from).sum::<f64>()
    };
    let at_best = |t, plant| {
        model.usable_levels(Site::Plant(plant)).into_iter().map(|level| made(t, plant, level)).fold(0.0, f64::max)
    };
    let room = |dc| {
        model
            .usable_levels(Site::Dc(dc))
            .into_iter()
            .map(move |level| model.at(model.calendar().last()).storage(dc, level))
    };
    let stored: f64 =
        model.dcs().flat_map(room).map(|room| room / model.volume(product)).filter(|room| room.is_finite()).sum();
    sold + growth * stored + periods().flat_map(|t| model.plants().map(move |plant| at_best(t, plant))).sum::<f64>()
}

pub(super) fn add(whole: &mut Whole<'_>) {
    let model = whole.model;
    let shares = |product: ProductId| {
        let demand = model.all_demand(product);
        let keys = [(Key::Product, product.0)];
        let least = model.outsource_min(product) * demand;
        let least = (least > 0.0).then(|| whole.row(Label::new("outsource_min", &keys, None), least, ANY));
        [least, whole.at_most(Label::new("outsource_max", &keys, None), model.outsource_max(product) * demand)]
    };
    let outsourced = model.products().map(shares).collect();
    let most = model.products().map(|k| most_of(model, k)).collect();
    let mut goods =
        Goods { whole, most, outsourced, harvest: Grid::filled(model, None), stock: Grid::filled(model, None) };
    for period in model.calendar().periods() {
        let balances = goods.centres(period);
        goods.plants(period, &balances);
        goods.customers(period, &balances);
    }
}

/// A discard exists only where a plan gives it.
pub(super) fn add_discards(whole: &mut Whole<'_>, mut discards: Vec<(Flow, Period)>) {
    discards.sort_unstable_by_key(|&discard| discard);
    let rows: FxHashMap<Label, usize> =
        whole.rows.iter().enumerate().map(|(at, row)| (row.label.clone(), at)).collect();
    for (flow, period) in discards {
        let keys: Vec<_> = flow.keys().collect();
        let (word, balance, sign) = if matches!(flow, Flow::PlantDiscard(..)) {
            ("plant_discard", "output", -1.0)
        } else {
            ("dc_discard", "balance", 1.0)
        };
        if let Some(&row) = rows.get(&Label::new(balance, &keys, period)) {
            let column = whole.column(Label::new(word, &keys, period), Meaning::Flow(flow, period), ANY);
            whole.enter(row, column, sign);
        }
    }
}

impl Goods<'_, '_> {
    fn levels(&self, site: impl Into<Site>, period: Period) -> Vec<(LevelId, usize)> {
        let open = self.whole.open.get(&(site.into(), period)).into_iter().flatten();
        open.copied().filter(|&(_, column)| self.whole.columns[column].upper > 0.0).collect()
    }

    /// A row that is at most each open level's `size`, and 0 while the site is closed.
    fn while_open(
        &mut self,
        label: Label,
        levels: &[(LevelId, usize)],
        size: impl Fn(LevelId) -> f64,
    ) -> Option<usize> {
        let row =
            self.whole.at_most(label, if levels.iter().all(|&(level, _)| size(level).is_finite()) { 0.0 } else { ANY });
        levels.iter().for_each(|&(level, open)| self.whole.enter(row, open, -size(level)));
        row
    }

    fn flow(&mut self, word: &'static str, flow: Flow, period: Period, cost: f64) -> usize {
        let column = self.whole.column(
            Label::new(word, &flow.keys().collect::<Vec<_>>(), period),
            Meaning::Flow(flow, period),
            ANY,
        );
        self.whole.pay(column, period.index(), cost);
        column
    }

    /// Returns the rows in which what leaves a centre equals what it had and gets; none for one that cannot be open.
    fn centres(&mut self, period: Period) -> Grid<DcId, ProductId, Option<usize>> {
        let model = self.whole.model;
        let today = self.whole.model.at(period);
        let mut balances = Grid::filled(model, None);
        let most_volume = model.products().map(|k| self.most[k.index()] * model.volume(k)).sum::<f64>();
        for dc in model.dcs() {
            let levels = self.levels(dc, period);
            let label = Label::new("storage", &[(Key::Dc, dc.0)], period);
            let storage = (!levels.is_empty())
                .then(|| self.while_open(label, &levels, |level| today.storage(dc, level).min(most_volume)));
            for product in model.products() {
                let keys = [(Key::Dc, dc.0), (Key::Product, product.0)];
                let kept = 1.0 - today.shrink(dc, product);
                let initial = if period == Period::FIRST { model.initial_stock(dc, product) * kept } else { 0.0 };
                let before = self.stock[(dc, product)].take();
                if storage.is_none() && before.is_none() && initial == 0.0 {
                    continue;
                }
                let balance = self.whole.row(Label::new("balance", &keys, period), initial, initial);
                before.inspect(|&before| self.whole.enter(balance, before, -kept));
                let Some(storage) = storage else { continue };
                let stock = self.whole.column(Label::new("stock", &keys, period), Meaning::Goods(product), ANY);
                self.stock[(dc, product)] = Some(stock);
                balances[(dc, product)] = Some(balance);
                self.whole.pay(stock, period.index(), today.holding_cost(dc, product));
                self.whole.enter(balance, stock, 1.0);
                self.whole.enter(storage, stock, model.volume(product));
                if period == model.calendar().last() {
                    self.whole.columns[stock].gain += model.residual_value(dc, product);
                }
                if model.volume(product) == 0.0 {
                    let most = self.most[product.index()];
                    let row = self.while_open(Label::new("stock_if_open", &keys, period), &levels, |_| most);
                    self.whole.enter(row, stock, 1.0);
                }
                if let Some(price) = today.outsourcing_price(dc, product) {
                    let bought = self.flow("outsource", Flow::Outsourcing(dc, product), period, price);
                    self.whole.enter(balance, bought, -1.0);
                    self.outsourced[product.index()].into_iter().for_each(|row| self.whole.enter(row, bought, 1.0));
                }
            }
        }
        balances
    }

    fn plants(&mut self, period: Period, balances: &Grid<DcId, ProductId, Option<usize>>) {
        let model = self.whole.model;
        let today = self.whole.model.at(period);
        let keys = |s: SupplierId, m: MaterialId| [(Key::Supplier, s.0), (Key::Material, m.0)];
        if model.calendar().season_index(period) == 0 {
            let year = Period::from_index(model.calendar().year_index(period));
            self.harvest = Grid::from_fn(model, |s, m| {
                self.whole.at_most(Label::new("harvest", &keys(s, m), year), model.annual_capacity(s, m, period))
            });
        }
        let supply = Grid::from_fn(model, |s, m| {
            let limit = if today.availability(s, m) > 0.0 { today.period_capacity(s, m) } else { ANY };
            self.whole.at_most(Label::new("supply", &keys(s, m), period), limit)
        });
        for plant in model.plants() {
            let mut outputs = vec![None; model.products().len()];
            for level in self.levels(plant, period) {
                self.purchases(period, plant, level, &supply, &mut outputs);
            }
            for (product, output) in model.products().zip(outputs).filter(|(_, output)| output.is_some()) {
                for dc in model.dcs() {
                    if let Some((balance, cost)) = balances[(dc, product)].zip(today.transfer_cost(plant, dc, product))
                    {
                        let sent = self.flow("transfer", Flow::Transfer(plant, dc, product), period, cost);
                        self.whole.enter(output, sent, -1.0);
                        self.whole.enter(balance, sent, -1.0);
                    }
                }
            }
        }
    }

    fn purchases(
        &mut self,
        period: Period,
        plant: PlantId,
        (level, open): (LevelId, usize),
        supply: &Grid<SupplierId, MaterialId, Option<usize>>,
        outputs: &mut [Option<usize>],
    ) {
        let model = self.whole.model;
        let today = self.whole.model.at(period);
        let site = [(Key::Plant, plant.0), (Key::PlantLevel, level.0)];
        let capacity = today.capacity(plant, level);
        // A capacity that nothing could fill counts as unlimited, which spares the solver a huge coefficient.
        let most_load = |product: ProductId| {
            let yields = model.suppliers().filter_map(|s| today.product_yield(s, plant, level, product));
            let least = yields.filter(|&product_yield| product_yield > 0.0).fold(ANY, f64::min);
            self.most[product.index()] / least * model.raw_volume(product)
        };
        let capacity = if capacity > model.products().map(most_load).sum() { ANY } else { capacity };
        let mut load = None;
        let mut if_open: FxHashMap<(SupplierId, MaterialId), Option<usize>> = FxHashMap::default();
        for (product, supplier) in
            model.products().flat_map(|product| model.suppliers().map(move |supplier| (product, supplier)))
        {
            let Some(route) = today.route(supplier, plant, level, product).filter(|route| route.product_yield > 0.0)
            else {
                continue;
            };
            let material = model.material(product);
            let raw_volume = model.raw_volume(product);
            let flow = Flow::Purchase(supplier, plant, product);
            let bought = self.flow("buy", flow, period, route.cost);
            self.whole.columns[bought].label.keys.insert(2, site[1]);
            let label = Label::new("output", &[site[0], (Key::Product, product.0)], period);
            let output = *outputs[product.index()].get_or_insert_with(|| self.whole.row(label, 0.0, 0.0));
            let load = *load.get_or_insert_with(|| {
                self.while_open(Label::new("capacity", &site, period), &[(level, open)], |_| capacity)
            });
            self.whole.enter(output, bought, route.product_yield);
            self.whole.enter(load, bought, raw_volume);
            self.whole.enter(self.harvest[(supplier, material)], bought, 1.0 / today.availability(supplier, material));
            self.whole.enter(supply[(supplier, material)], bought, 1.0);

            // Capacity alone lets a sliver of a large plant do much, or a closed one where it is unlimited.
            let offered = today.can_sell(supplier, material, model.annual_capacity(supplier, material, period));
            let needed = self.most[product.index()] / route.product_yield;
            let row = if offered <= needed && offered * raw_volume < capacity {
                let label = Label::new(
                    "material_if_open",
                    &[(Key::Supplier, supplier.0), site[0], site[1], (Key::Material, material.0)],
                    period,
                );
                *if_open
                    .entry((supplier, material))
                    .or_insert_with(|| self.while_open(label, &[(level, open)], |_| offered))
            } else if needed * raw_volume < capacity || raw_volume == 0.0 {
                let label = Label { word: "buy_if_open", ..self.whole.columns[bought].label.clone() };
                self.while_open(label, &[(level, open)], |_| needed)
            } else {
                None
            };
            self.whole.enter(row, bought, 1.0);
        }
    }

    fn customers(&mut self, period: Period, balances: &Grid<DcId, ProductId, Option<usize>>) {
        let model = self.whole.model;
        let today = self.whole.model.at(period);
        let wanted = |c: CustomerId| model.products().filter(move |&product| today.demand(c, product) > 0.0);
        let demands = Grid::from_fn(model, |c: CustomerId, product: ProductId| {
            let keys = [(Key::Customer, c.0), (Key::Product, product.0)];
            let demand = today.demand(c, product);
            let row = (demand > 0.0).then(|| self.whole.row(Label::new("demand", &keys, period), demand, demand))?;
            if let Some(penalty) = today.shortage_penalty(c, product) {
                let unmet = self.whole.column(Label::new("unmet", &keys, period), Meaning::Goods(product), ANY);
                self.whole.enter(row, unmet, 1.0);
                self.whole.pay(unmet, period.index(), penalty);
            }
            Some(row)
        });
        let volume: f64 =
            model.customers().flat_map(|c| wanted(c).map(move |k| today.demand(c, k) * model.volume(k))).sum();
        let paid_in = (period.index() + 1).saturating_add(model.finance().payment_delay());
        for (dc, levels) in model.dcs().map(|dc| (dc, self.levels(dc, period))).collect::<Vec<_>>() {
            let label = Label::new("throughput", &[(Key::Dc, dc.0)], period);
            let limit = |level| today.throughput(dc, level).min(volume);
            let can_bind = levels.iter().any(|&(level, _)| limit(level) < volume);
            let throughput = can_bind.then(|| self.while_open(label, &levels, limit)).flatten();
            for c in model.customers().filter(|_| !levels.is_empty()) {
                let lanes: Vec<_> =
                    wanted(c).filter_map(|product| Some((product, today.delivery_cost(dc, c, product)?))).collect();
                let label = Label::new("deliver_if_open", &[(Key::Dc, dc.0), (Key::Customer, c.0)], period);
                let all = lanes.iter().map(|&(product, _)| today.demand(c, product)).sum();
                let if_open = (!lanes.is_empty()).then(|| self.while_open(label, &levels, |_| all)).flatten();
                for (product, cost) in lanes {
                    let delivered = self.flow("deliver", Flow::Delivery(dc, c, product), period, cost);
                    self.whole.pay(delivered, paid_in, -today.sale_price(c, product));
                    [balances[(dc, product)], demands[(c, product)], if_open]
                        .into_iter()
                        .for_each(|row| self.whole.enter(row, delivered, 1.0));
                    self.whole.enter(throughput, delivered, model.volume(product));
                }
            }
        }
    }
}
